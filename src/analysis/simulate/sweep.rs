//! The values of `-E`: one, a list `1,2,5`, or a range `start:step:end`; and all their combinations.

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::expr::Decimal;

const MOST_POINTS: usize = 1000;

/// One value for each constant of `-E`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub all: Vec<(String, String)>,
    /// Those that were given as a list or a range.
    pub swept: Vec<(String, String)>,
}

/// Every combination of the values; the last constant varies fastest.
pub(crate) fn points(settings: &[(&str, &str)]) -> Result<Vec<Point>, Diagnostic> {
    let mut points = vec![Point::default()];
    for (index, &(name, text)) in settings.iter().enumerate() {
        let refuse = |why: &str| {
            Diagnostic::new(USAGE, format!("`-E {name}={text}` {why}"))
                .help(format!("write `{name}=0.5`, a list `{name}=1,2,5`, or start, step and end: `{name}=0.1:0.1:1`"))
        };
        if settings[..index].iter().any(|&(earlier, _)| earlier == name) {
            return Err(refuse("sets a constant that is already set"));
        }
        let mut values = Vec::new();
        for item in split_list(text) {
            values.extend(expand(item.trim()).map_err(refuse)?);
            if points.len() * values.len() > MOST_POINTS {
                return Err(refuse(&format!("makes more than {MOST_POINTS} points")));
            }
        }
        let is_swept = values != [text];
        let extend = |point: &Point, value: &String| {
            let mut point = point.clone();
            point.all.push((name.to_owned(), value.clone()));
            point.swept.extend(is_swept.then(|| (name.to_owned(), value.clone())));
            point
        };
        points = points.iter().flat_map(|point| values.iter().map(|value| extend(point, value))).collect();
    }
    Ok(points)
}

/// Splits at the commas outside brackets.
fn split_list(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    })
}

/// The values of a range, in exact steps, or else `item` itself.
fn expand(item: &str) -> Result<Vec<String>, &'static str> {
    if item.is_empty() {
        return Err("has an empty value");
    }
    if !item.contains(':') || item.contains('?') {
        return Ok(vec![item.to_owned()]);
    }
    let numbers: Option<Vec<BigRational>> = item.split(':').map(number).collect();
    let Some([start, step, end]) = numbers.as_deref() else { return Err("is not a range of three numbers") };
    if step.is_zero() || ((end - start) / step).is_negative() {
        return Err("has a step that does not lead from the start to the end");
    }
    let could_be_swapped = !end.is_zero() && (step - start) / end >= BigRational::one();
    if step.abs() > (end - start).abs() && could_be_swapped {
        return Err("has a step that leads past the end at once; the step comes second");
    }
    let steps = ((end - start) / step).to_integer().to_usize().unwrap_or(usize::MAX).min(MOST_POINTS);
    let value = |index: usize| start + step * BigRational::from_integer(index.into());
    Ok((0..=steps).filter_map(|index| value(index).to_f64()).map(|value| value.to_string()).collect())
}

fn number(text: &str) -> Option<BigRational> {
    match text.trim().strip_prefix('-') {
        Some(size) => Some(-Decimal::new(size)?.exact()),
        None => Some(Decimal::new(text.trim())?.exact()),
    }
}

#[cfg(test)]
mod tests;
