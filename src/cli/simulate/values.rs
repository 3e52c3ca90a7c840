//! The values that the options of `simulate` and `solve` take, as people write them.

use std::time::Duration;

use crate::api::simulate::Share;
use crate::base::expr::LARGEST_INT;

/// `0.05` or `5%`, strictly between 0 and 1.
pub(in crate::cli) fn fraction(text: &str) -> Result<f64, String> {
    let number = match text.strip_suffix('%') {
        Some(percent) => format!("{}e-2", percent.trim()).parse(),
        None => text.parse(),
    };
    let fraction = number.ok().filter(|&fraction: &f64| fraction > 0.0 && fraction < 1.0);
    fraction.ok_or_else(|| "write a fraction between 0 and 1, such as `0.05`, or a percentage, such as `5%`".to_owned())
}

/// `1000`, `1_000` or `1e3`, from 1.
pub(in crate::cli) fn count(text: &str) -> Result<u64, String> {
    let is_count = |number: &f64| (1.0..=LARGEST_INT).contains(number) && number.fract() == 0.0;
    let number = text.replace('_', "").parse().ok().filter(is_count);
    number.map(|number| number as u64).ok_or_else(|| "write a whole number from 1, such as `1000` or `1e6`".to_owned())
}

pub(in crate::cli) fn model_time(text: &str) -> Result<f64, String> {
    let time = text.parse().ok().filter(|time| (1e-80..=1e80).contains(time));
    time.ok_or_else(|| "write a number above 0, in the model's time unit".to_owned())
}

/// Seconds, a number with a unit, or `none`.
pub(in crate::cli) fn duration(text: &str) -> Result<Duration, String> {
    if text == "none" {
        return Ok(Duration::MAX);
    }
    let units = [("ms", 0.001), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0), ("", 1.0)];
    let seconds =
        units.iter().find_map(|(unit, seconds)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds));
    let duration =
        seconds.filter(|&seconds| seconds > 0.0).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .ok_or_else(|| "write seconds, such as `90`, a time with a unit, such as `10min` or `2h`, or `none`".to_owned())
}

/// `I/N`, with `I` from 1.
pub(in crate::cli) fn share(text: &str) -> Result<Share, String> {
    let numbers = text.split_once('/').and_then(|(index, total)| count(index).ok().zip(count(total).ok()));
    let share = numbers.filter(|(index, count)| index <= count).map(|(index, count)| Share { index: index - 1, count });
    share.ok_or_else(|| "write `I/N` with I from 1 to N, such as `3/8`".to_owned())
}
