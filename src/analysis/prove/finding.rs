//! What `prove` says of one requirement, and of all, as plain data.

use crate::run::step::Move;
use crate::run::trace::Line;

/// Whether a requirement is met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It is proved.
    Holds,
    /// It is refuted.
    Fails,
    /// Neither. The notes of its [`Finding`] say why.
    Undecided,
}

impl Outcome {
    pub(crate) fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Undecided => "undecided",
        }
    }
}

/// A counterexample or a witness.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// The start, and then each step and dropped event.
    pub steps: Vec<Line>,
    /// For an endless run: the last step leads back to the state after the step with this index, and the steps
    /// after that one repeat. If it is the last index, the run rests there.
    pub loop_start: Option<usize>,
    /// For a chart, what makes its machine take each step.
    pub(crate) moves: Vec<Move>,
}

impl Run {
    /// What a table of at most `most` steps says below this one, or `None` if it leaves that out.
    pub(crate) fn remarks(&self, step: usize, most: usize) -> Option<Vec<String>> {
        let hidden = most / 2..self.steps.len().saturating_sub(most / 2);
        let mut remarks = Vec::new();
        if self.loop_start == Some(step) {
            let rests = step + 1 == self.steps.len();
            remarks.push(if rests { "and rests there for ever" } else { "and then, again and again:" }.to_owned());
        }
        if step + 1 == hidden.start && !hidden.is_empty() {
            let with_loop = self.loop_start.is_some_and(|start| hidden.contains(&start));
            let among = if with_loop { ", among which an endless loop begins" } else { "" };
            remarks.push(format!("({} more steps{among}; `--json` lists them)", hidden.len()));
        }
        (!hidden.contains(&step)).then_some(remarks)
    }
}

/// The answer for one requirement or built-in check.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Its declared name, or else its formula.
    pub name: String,
    /// Its formula as typed, unless that is its name.
    pub formula: Option<String>,
    /// Whether it is met.
    pub outcome: Outcome,
    /// For an LTL formula: `safety`, `liveness`, `both` or `neither`.
    pub class: Option<&'static str>,
    /// A counterexample if it fails, and a witness if it holds, where one run can show that.
    pub run: Option<Run>,
    /// What else there is to know, in sentences.
    pub notes: Vec<String>,
}

impl Finding {
    pub(crate) fn new(name: impl Into<String>, outcome: Outcome) -> Self {
        Self { name: name.into(), formula: None, outcome, class: None, run: None, notes: Vec::new() }
    }

    #[must_use]
    pub(crate) fn with_run(self, run: Run) -> Self {
        Self { run: Some(run), ..self }
    }

    #[must_use]
    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub states: usize,
    /// In the order asked or written.
    pub results: Vec<Finding>,
    /// A run-time error that was met while other things were asked.
    pub error: Option<Finding>,
    /// About the search, such as the limit that ended it.
    pub notes: Vec<String>,
}

impl Findings {
    /// The worst of all.
    pub fn outcome(&self) -> Outcome {
        let has = |outcome| self.results.iter().chain(&self.error).any(|finding| finding.outcome == outcome);
        [Outcome::Fails, Outcome::Undecided].into_iter().find(|&outcome| has(outcome)).unwrap_or(Outcome::Holds)
    }
}

/// Hears of a search while it goes on.
pub(crate) trait Observer {
    fn progress(&mut self, _states: usize) {}
    /// A violation, as soon as it is met. It is among the results too.
    fn found(&mut self, _finding: &Finding) {}
}

impl Observer for () {}
