//! The results of a simulation, as the library gives them and as the command prints them.

use std::fmt;

use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::job::Settings;
use crate::analysis::simulate::output;
use crate::analysis::simulate::schedule::Findings;
use crate::analysis::simulate::warnings::{Cause, warnings};
use crate::api::Problem;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::simulate::{MISSED_GOAL, THRESHOLD_MISSED};

/// What a simulation found. It displays as the command's table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// Point by point of a sweep, and for each in the order of the properties.
    pub estimates: Vec<Estimate>,
    /// Reasons to doubt the chart or a figure. Read them: an interval is a promise only without them.
    pub warnings: Vec<Problem>,
    /// The HTML page, if [`SimulateOptions::report`](crate::SimulateOptions::report) asked for it.
    pub report: Option<String>,
    pub(super) answers: Vec<Answer>,
    pub(super) findings: Findings,
    pub(super) settings: Settings,
    /// What ended the jobs that did not stop by their own rule.
    pub(super) cause: Cause,
    /// Whether `solve` takes the model and its properties, if there are not too many states.
    pub(super) can_be_solved: bool,
}

/// The results of `simulate` or `solve`, for the command line. They display as a table.
pub(crate) trait Figures: fmt::Display {
    fn answers(&self) -> &[Answer];

    fn json(&self) -> String;

    fn doubts(&self) -> Vec<Diagnostic>;

    /// Whether a limit or an interruption came before some answer, or some verdict.
    fn lacks_an_answer(&self) -> bool;

    fn csv(&self) -> String {
        output::csv(self.answers())
    }

    fn misses_a_threshold(&self) -> bool {
        self.answers().iter().any(|answer| answer.threshold.is_some() && answer.verdict == Some(Some(false)))
    }
}

/// The value of one property, or of one line of the overview.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// As it was asked.
    pub property: String,
    /// The swept constants and their values.
    pub constants: Vec<(String, String)>,
    /// NaN if there is none, and infinite for the expected total to a goal that runs miss.
    pub value: f64,
    /// The lower end of the confidence interval.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
    /// How many runs it rests on.
    pub runs: u64,
    /// Whether the property's comparison holds, if it has one and the interval decides it.
    pub holds: Option<bool>,
    /// What a reader must know beside the figures, such as `not settled`.
    pub remarks: Vec<String>,
}

impl Simulation {
    pub(super) fn new(findings: Findings, settings: Settings, cause: Cause) -> Self {
        let answers = findings.answers(&settings);
        let estimate = |answer: &Answer| Estimate {
            property: answer.property(),
            constants: answer.point.clone(),
            value: answer.estimate,
            low: answer.interval.low,
            high: answer.interval.high,
            runs: answer.runs,
            holds: answer.verdict.flatten(),
            remarks: answer.remarks(),
        };
        let estimates = answers.iter().map(estimate).collect();
        Self { estimates, warnings: Vec::new(), report: None, answers, findings, settings, cause, can_be_solved: false }
    }

    /// What `--json` prints.
    pub fn to_json(&self) -> String {
        output::json(&self.answers, &self.findings, &self.settings)
    }

    /// What `--csv` prints.
    pub fn to_csv(&self) -> String {
        output::csv(&self.answers)
    }

    /// That `solve` would serve, if it would.
    pub(crate) fn advice(&self) -> Option<&'static str> {
        let advice =
            "all delays are exponential or Erlang, so `stochart solve` gives exact bounds if the states fit in memory";
        self.can_be_solved.then_some(advice)
    }

    /// Whether every job stopped by its own rule.
    pub(crate) fn is_finished(&self) -> bool {
        self.findings.records.iter().all(|record| record.is_finished)
    }
}

impl Figures for Simulation {
    fn answers(&self) -> &[Answer] {
        &self.answers
    }

    fn json(&self) -> String {
        self.to_json()
    }

    fn doubts(&self) -> Vec<Diagnostic> {
        let advised = |warning: Diagnostic| match self.advice() {
            Some(advice) if ![MISSED_GOAL, THRESHOLD_MISSED].contains(&warning.code) => warning.note(advice),
            _ => warning,
        };
        warnings(&self.findings.records, &self.settings, self.cause).into_iter().map(advised).collect()
    }

    fn lacks_an_answer(&self) -> bool {
        let is_unanswered = |answer: &Answer| {
            answer.runs == 0 || answer.is_undecided() || (answer.estimate.is_nan() && answer.cut_off > 0)
        };
        self.answers.iter().any(is_unanswered) || (self.cause == Cause::Interrupt && !self.is_finished())
    }
}

impl fmt::Display for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let interval = format!("{}% interval", output::figure(100.0 * self.settings.confidence));
        f.write_str(&output::table(&self.answers, &interval))
    }
}
