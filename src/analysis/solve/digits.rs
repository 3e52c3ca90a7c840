//! Bounds as decimals, rounded outwards.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::bounds::Bounds;

/// A complement that needs more decimals than this is better asked for by itself.
const MOST_DIGITS: i32 = 18;

/// The value and its bounds. They have the digits that `precision` asks for, or fewer if the bounds are wider.
pub(super) fn figures(bounds: Bounds, precision: f64) -> [String; 3] {
    let ends = bounds.interval();
    let size = [ends.low, ends.high].into_iter().filter(|end| end.is_finite()).map(f64::abs).fold(0.0, f64::max);
    let complement = bounds.rest.low.abs().max(bounds.rest.high.abs());
    let scale = if bounds.base != 0.0 && complement > bounds.width() { complement.min(size) } else { size };
    let magnitude = |value: f64| (value.max(f64::MIN_POSITIVE) * (1.0 + 1e-9)).log10().floor() as i32;
    let last =
        magnitude((precision * scale).max(bounds.width().min(size / 10.0) / 10.0)).max(magnitude(size) - MOST_DIGITS);
    let unit = BigRational::from_integer(10.into()).pow(last);
    let show = |rest: f64, round: fn(&BigRational) -> BigRational| {
        let exact = BigRational::from_float(bounds.base).zip(BigRational::from_float(rest));
        let Some((base, rest)) = exact else { return if rest.is_nan() { "?".to_owned() } else { rest.to_string() } };
        decimal(&round(&((base + rest) / &unit)).to_integer(), last, (1e-4..1e9).contains(&size), bounds.width() == 0.0)
    };
    let (low, high) = (bounds.rest.low, bounds.rest.high);
    let middle = if low == high { low } else { Bounds::from(bounds.rest).middle() };
    [show(middle, BigRational::round), show(low, BigRational::floor), show(high, BigRational::ceil)]
}

/// `units` times ten to the power `last`.
fn decimal(units: &BigInt, mut last: i32, is_plain: bool, drops_zeros: bool) -> String {
    if units.is_zero() {
        return "0".to_owned();
    }
    let (sign, mut digits) = (if units.is_negative() { "-" } else { "" }, units.abs().to_string());
    while drops_zeros && digits.ends_with('0') {
        digits.pop();
        last += 1;
    }
    if !is_plain {
        let point = if digits.len() > 1 { "." } else { "" };
        return format!("{sign}{}{point}{}e{}", &digits[..1], &digits[1..], last + digits.len() as i32 - 1);
    }
    if last >= 0 {
        return format!("{sign}{digits}{}", "0".repeat(last as usize));
    }
    let digits = format!("{digits:0>width$}", width = (1 - last) as usize);
    let (whole, fraction) = digits.split_at(digits.len() - -last as usize);
    format!("{sign}{whole}.{fraction}")
}
