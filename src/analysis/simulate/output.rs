//! Answers as a table, as JSON and as CSV.

use std::mem::discriminant;

use serde::Serialize;
use serde_json::{Map, Value};

use super::answer::Answer;
use super::job::{Settings, Subject};
use super::schedule::Findings;
use crate::base::interval::Interval;

const JSON_VERSION: u32 = 1;

/// JSON has no infinity: an infinite or missing number is written as `null`.
#[derive(Serialize)]
struct JsonResults<'a> {
    version: u32,
    results: Vec<JsonAnswer<'a>>,
    confidence: f64,
    seed: u64,
    steps: u64,
    seconds: f64,
}

#[derive(Serialize)]
struct JsonAnswer<'a> {
    property: String,
    estimate: f64,
    low: f64,
    high: f64,
    runs: u64,
    kind: &'static str,
    name: &'a str,
    constants: Map<String, Value>,
    infinite: bool,
    may_be_infinite: bool,
    precision_reached: Option<bool>,
    cut_off: u64,
    missed: u64,
    open_choices: u64,
    untried: usize,
    #[serde(skip_serializing_if = "num_traits::Zero::is_zero")]
    broken_assumptions: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    warm_up: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    settled: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    warm_up_given: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    holds: Option<Option<bool>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    threshold: Option<f64>,
}

pub(crate) fn json_constants(answer: &Answer) -> Map<String, Value> {
    let constant = |(name, value): &(String, String)| {
        (name.clone(), serde_json::from_str(value).unwrap_or_else(|_| Value::from(value.as_str())))
    };
    answer.point.iter().map(constant).collect()
}

pub(crate) fn json(answers: &[Answer], findings: &Findings, settings: &Settings) -> String {
    let results = answers.iter().map(|answer| JsonAnswer {
        property: answer.property(),
        estimate: answer.estimate,
        low: answer.interval.low,
        high: answer.interval.high,
        runs: answer.runs,
        kind: headings(answer.subject)[0],
        name: &answer.name,
        constants: json_constants(answer),
        infinite: answer.estimate.is_infinite(),
        may_be_infinite: answer.may_be_infinite,
        precision_reached: answer.is_precise,
        cut_off: answer.cut_off,
        missed: answer.missed,
        open_choices: answer.with_open_choices,
        untried: answer.untried,
        broken_assumptions: answer.broken_assumptions,
        warm_up: answer.warm_up,
        settled: answer.warm_up.map(|_| answer.is_settled),
        warm_up_given: answer.warm_up.map(|_| answer.is_warm_up_given),
        holds: answer.verdict,
        threshold: answer.threshold,
    });
    let results = JsonResults {
        version: JSON_VERSION,
        results: results.collect(),
        confidence: settings.confidence,
        seed: settings.seed,
        steps: findings.records.iter().map(|record| record.tally.steps).sum(),
        seconds: findings.seconds,
    };
    format!("{:#}\n", serde_json::json!(results))
}

pub(crate) fn csv(answers: &[Answer]) -> String {
    let constants = answers.first().into_iter().flat_map(|answer| &answer.point).map(|(name, _)| name.as_str());
    let size = answers.first().map_or("runs", Answer::size_name);
    let heading =
        constants.chain(["property", "estimate", "low", "high", size, "remarks"]).map(str::to_owned).collect();
    let row = |answer: &Answer| {
        let exact = |value: f64| if value.is_nan() { String::new() } else { format!("{value:?}") };
        let mut row: Vec<String> = answer.point.iter().map(|(_, value)| inert(value.clone())).collect();
        row.push(inert(answer.property()));
        row.extend([answer.estimate, answer.interval.low, answer.interval.high].map(exact));
        row.extend([answer.size().to_string(), answer.remarks().join("; ")]);
        row
    };
    let mut bytes = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut bytes);
    let mut rows = std::iter::once(heading).chain(answers.iter().map(row));
    rows.try_for_each(|row| writer.write_record(row)).expect("rows of one length can be written to memory");
    drop(writer);
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Keeps a spreadsheet from taking text for a formula.
fn inert(text: String) -> String {
    if text.starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err() { format!("'{text}") } else { text }
}

/// The heading of the names, and of the values.
pub(crate) fn headings(subject: Subject) -> [&'static str; 2] {
    match subject {
        Subject::Property => ["property", "estimate"],
        Subject::State(_) => ["state", "share of time"],
        Subject::Transition(_) => ["transition", "rate"],
        Subject::Dropped(_) => ["dropped event", "rate"],
    }
}

/// One table for the properties, and one for each part of the overview. `interval` heads the bounds.
pub(crate) fn table(answers: &[Answer], interval: &str) -> String {
    let kinds = [Subject::Property, Subject::State(0), Subject::Transition(0), Subject::Dropped(0)];
    let tables = kinds.into_iter().filter_map(|kind| {
        let mut answers =
            answers.iter().filter(|answer| discriminant(&answer.subject) == discriminant(&kind)).peekable();
        let mut heading: Vec<String> = answers.peek()?.point.iter().map(|(name, _)| name.clone()).collect();
        heading.extend(headings(kind).map(str::to_owned));
        heading.extend([interval, answers.peek()?.size_name(), ""].map(str::to_owned));
        Some(align(&std::iter::once(heading).chain(answers.map(row)).collect::<Vec<_>>()))
    });
    tables.collect::<Vec<_>>().join("\n")
}

fn row(answer: &Answer) -> Vec<String> {
    let [estimate, low, high] = figures(answer);
    let mut row: Vec<String> = answer.point.iter().map(|(_, value)| value.clone()).collect();
    let name = answer.name.replace(char::is_control, " ");
    row.extend([name, estimate, format!("[{low}, {high}]"), answer.size().to_string(), answer.remarks().join(", ")]);
    row
}

fn align(rows: &[Vec<String>]) -> String {
    /// One longer cell does not push all other rows aside.
    const WIDEST: usize = 100;
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).filter(|&width| width <= WIDEST).max();
    let widths: Vec<usize> = (0..rows[0].len()).map(|column| width(column).unwrap_or(0)).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<String> = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// The estimate and its bounds, to the second digit of the interval's half-width. Bounds are
/// rounded outwards.
pub(crate) fn figures(answer: &Answer) -> [String; 3] {
    if let Some(solved) = &answer.solved {
        return solved.figures.clone();
    }
    let (estimate, Interval { low, high }) = (answer.estimate, answer.interval);
    let size = [estimate, low, high].into_iter().filter(|value| value.is_finite()).map(f64::abs).fold(0.0, f64::max);
    let half_width = answer.interval.half_width();
    // An estimate that is tiny beside its bounds keeps its own digits.
    let own_size = if estimate.abs() < size / 10.0 { estimate.abs() } else { size };
    // The slack keeps a bound that is round already from moving by an error of the division.
    [
        rounded(estimate, own_size, half_width, f64::round),
        rounded(low, size, half_width, |units| (units + 1e-6).floor()),
        rounded(high, size, half_width, |units| (units - 1e-6).ceil()),
    ]
}

/// `value`, which is at most `size`, to the second digit of `half_width` or the third of `size`.
fn rounded(value: f64, size: f64, half_width: f64, round: fn(f64) -> f64) -> String {
    let resolution = half_width.min(size / 10.0).max(size * 1e-12);
    let last_digit = if size > 0.0 { resolution.log10().floor() as i32 - 1 } else { 0 };
    let unit = 10f64.powi(last_digit);
    let value = round(value / unit) * unit + 0.0;
    let first_digit = (value.abs() * (1.0 + 1e-12)).log10().floor() as i32;
    match value {
        _ if value.is_nan() => "?".to_owned(),
        _ if value.is_infinite() || value == 0.0 => value.to_string(),
        _ if (1e-4..1e9).contains(&size) => format!("{value:.*}", (-last_digit).max(0) as usize),
        _ => format!("{value:.*e}", (first_digit - last_digit).max(0) as usize),
    }
}

/// `value` without the noise of arithmetic in its last digits.
pub(crate) fn figure(value: f64) -> String {
    format!("{value:.11e}").parse::<f64>().unwrap_or(value).to_string()
}
