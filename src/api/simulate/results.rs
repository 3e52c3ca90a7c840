//! The results of a simulation, as the library gives them and as the command prints them.

use std::fmt;

use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::job::Settings;
use crate::analysis::simulate::output;
use crate::analysis::simulate::schedule::Findings;
use crate::analysis::simulate::warnings::{Cause, warnings};
use crate::api::Problem;
use crate::base::diagnostic::Diagnostic;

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
        Self { estimates, warnings: Vec::new(), report: None, answers, findings, settings, cause }
    }

    /// What `--json` prints.
    pub fn to_json(&self) -> String {
        output::json(&self.answers, &self.findings, &self.settings)
    }

    /// What `--csv` prints.
    pub fn to_csv(&self) -> String {
        output::csv(&self.answers)
    }

    pub(crate) fn doubts(&self) -> Vec<Diagnostic> {
        warnings(&self.findings.records, &self.settings, self.cause)
    }

    pub(crate) fn misses_a_threshold(&self) -> bool {
        self.answers.iter().any(|answer| answer.threshold.is_some() && answer.verdict == Some(Some(false)))
    }

    /// Whether a limit or an interruption came before some answer, or some verdict.
    pub(crate) fn lacks_an_answer(&self) -> bool {
        let is_unanswered = |answer: &Answer| {
            answer.runs == 0
                || (answer.threshold.is_some() && answer.verdict == Some(None))
                || (answer.estimate.is_nan() && answer.cut_off > 0)
        };
        self.answers.iter().any(is_unanswered) || (self.cause == Cause::Interrupt && !self.is_finished())
    }

    /// Whether every job stopped by its own rule.
    pub(crate) fn is_finished(&self) -> bool {
        self.findings.records.iter().all(|record| record.is_finished)
    }
}

impl fmt::Display for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&output::table(&self.answers, self.settings.confidence))
    }
}
