//! The results of `solve`, as the library gives them and as the command prints them.

use std::fmt;

use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::output;
use crate::analysis::solve;
use crate::api::Problem;
use crate::api::simulate::Figures;
use crate::base::diagnostic::Diagnostic;

/// What `solve` found. It displays as the command's table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Point by point of a sweep, and for each in the order of the properties.
    pub results: Vec<Bounds>,
    /// About the chart, and about bounds that are wider than was asked.
    pub warnings: Vec<Problem>,
    /// The HTML page, if [`SolveOptions::report`](crate::SolveOptions::report) asked for it.
    pub report: Option<String>,
    pub(super) answers: Vec<Answer>,
    precision: f64,
    seconds: f64,
    was_stopped: bool,
    /// Why the last points of a sweep are missing.
    pub(super) cut: Option<Diagnostic>,
}

/// The value of one property, or of one line of the overview.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// As it was asked.
    pub property: String,
    /// The swept constants and their values.
    pub constants: Vec<(String, String)>,
    /// Midway between the bounds. NaN if open choices change it, or if a bound is missing.
    pub value: f64,
    /// The value is at least this, however open choices are resolved.
    pub low: f64,
    /// And at most this.
    pub high: f64,
    /// The least and the greatest value, if open choices change it.
    pub extremes: Option<(f64, f64)>,
    /// How many states the model has.
    pub states: usize,
    /// Whether the property's comparison holds, if it has one and the bounds decide it.
    pub holds: Option<bool>,
    /// What a reader must know beside the figures, such as `precision not reached`.
    pub remarks: Vec<String>,
}

impl Solution {
    pub(super) fn new(answers: Vec<Answer>, precision: f64, seconds: f64, was_stopped: bool) -> Self {
        let bounds = |answer: &Answer| Bounds {
            property: answer.property(),
            constants: answer.point.clone(),
            value: answer.estimate,
            low: answer.interval.low,
            high: answer.interval.high,
            extremes: answer.solved.as_ref().and_then(|solved| solved.extremes).map(|[min, max]| (min.0, max.0)),
            states: answer.size() as usize,
            holds: answer.verdict.flatten(),
            remarks: answer.remarks(),
        };
        let results = answers.iter().map(bounds).collect();
        Self { results, warnings: Vec::new(), report: None, answers, precision, seconds, was_stopped, cut: None }
    }

    /// What `--json` prints.
    pub fn to_json(&self) -> String {
        solve::json(&self.answers, self.precision, self.seconds)
    }

    /// What `--csv` prints.
    pub fn to_csv(&self) -> String {
        output::csv(&self.answers)
    }
}

impl Figures for Solution {
    fn answers(&self) -> &[Answer] {
        &self.answers
    }

    fn json(&self) -> String {
        self.to_json()
    }

    fn doubts(&self) -> Vec<Diagnostic> {
        solve::warnings(&self.answers, self.precision, self.was_stopped).into_iter().chain(self.cut.clone()).collect()
    }

    fn lacks_an_answer(&self) -> bool {
        self.cut.is_some()
            || self.answers.iter().any(|answer| {
                let is_vague = answer.solved.as_ref().is_some_and(|solved| solved.is_vague);
                answer.is_undecided() || (answer.is_precise == Some(false) && (is_vague || self.was_stopped))
            })
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&output::table(&self.answers, "bounds"))
    }
}
