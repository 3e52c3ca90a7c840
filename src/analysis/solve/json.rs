//! The answers as JSON, with the fields of `simulate` that have a meaning without runs.

use serde::Serialize;
use serde_json::{Map, Value};

use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::output::{headings, json_constants};
use crate::base::interval::Interval;

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Results<'a> {
    version: u32,
    results: Vec<JsonAnswer<'a>>,
    /// The most at any point of a sweep.
    states: u64,
    precision: f64,
    seconds: f64,
}

#[derive(Serialize)]
struct JsonAnswer<'a> {
    property: String,
    #[serde(flatten)]
    bounds: JsonBounds,
    states: u64,
    kind: &'static str,
    name: &'a str,
    constants: Map<String, Value>,
    precision_reached: Option<bool>,
    open_choices: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    broken_assumptions: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<JsonBounds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<JsonBounds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    holds: Option<Option<bool>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    threshold: Option<f64>,
}

/// JSON has no infinity: an infinite or missing number is written as `null`.
#[derive(Serialize)]
struct JsonBounds {
    estimate: f64,
    low: f64,
    high: f64,
    infinite: bool,
}

fn bounds((estimate, Interval { low, high }): (f64, Interval)) -> JsonBounds {
    JsonBounds { estimate, low, high, infinite: estimate.is_infinite() }
}

pub(crate) fn json(answers: &[Answer], precision: f64, seconds: f64) -> String {
    let results = answers.iter().map(|answer| {
        let extremes = answer.solved.as_ref().and_then(|solved| solved.extremes);
        JsonAnswer {
            property: answer.property(),
            bounds: bounds((answer.estimate, answer.interval)),
            states: answer.size(),
            kind: headings(answer.subject)[0],
            name: &answer.name,
            constants: json_constants(answer),
            precision_reached: answer.is_precise,
            open_choices: answer.solved.as_ref().is_some_and(|solved| solved.is_open),
            broken_assumptions: answer.solved.as_ref().and_then(|solved| solved.cut_off),
            min: extremes.map(|[min, _]| bounds(min)),
            max: extremes.map(|[_, max]| bounds(max)),
            holds: answer.verdict,
            threshold: answer.threshold,
        }
    });
    let states = answers.iter().map(Answer::size).max().unwrap_or(0);
    format!(
        "{:#}\n",
        serde_json::json!(Results { version: VERSION, results: results.collect(), states, precision, seconds })
    )
}
