//! What a comparison found, as data that prints itself.

use std::fmt;

use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Proved(Proof),
    Differs(Difference),
    Undecided(Undecided),
}

#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// Pairs of a chart's and a model's state, each at the end of a step.
    pub states: usize,
    /// Steps compared: one for each state and stimulus.
    pub steps: usize,
    /// The first run-time error of each kind that both sides can run into.
    pub errors: Vec<RunTimeError>,
    pub left_out: LeftOut,
}

/// What the model has, and the proof does not cover.
#[derive(Clone, Debug, Default, serde::Serialize)]
pub(crate) struct LeftOut {
    /// Its own variables that nothing depends on.
    pub observers: Vec<String>,
    /// The actions that it performs, and that are no events of the chart. They count as silent.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub properties: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct RunTimeError {
    /// What the chart machine reports.
    pub cause: Diagnostic,
    /// A shortest run that leads to it, a line for each step.
    pub trace: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Difference {
    pub summary: String,
    /// A shortest run that leads to it, a line for each step.
    pub trace: Vec<String>,
    /// What each side does at the end of the trace.
    pub chart: Vec<String>,
    pub model: Vec<String>,
    /// The place in the model, if one is to blame.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Undecided {
    /// The chart's behaviour depends on these.
    OpenConstants(Vec<String>),
    /// No difference in this many states, which are all those within `depth` steps of the start.
    TooManyStates {
        states: usize,
        depth: usize,
        is_memory: bool,
    },
    /// One step has more outcomes or moves than can be listed.
    StepTooLarge,
    CannotJudge {
        what: String,
        span: Span,
    },
    /// The model has an error.
    Invalid {
        message: String,
        span: Span,
    },
}

impl Undecided {
    pub fn invalid(diagnostics: &Diagnostics) -> Self {
        let error = diagnostics.sorted().into_iter().find(|diagnostic| diagnostic.is_error());
        let (message, span) = error.map_or((String::new(), Span::NONE), |error| (error.message.clone(), error.span()));
        Self::Invalid { message, span }
    }

    /// Whether the search ran into a limit, rather than into something that it cannot judge.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::TooManyStates { .. } | Self::StepTooLarge)
    }
}

impl fmt::Display for Undecided {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OpenConstants(names) => write!(f, "the chart needs a value for `{}`", names.join("`, `")),
            Self::TooManyStates { states, depth, is_memory } => {
                let limit = if *is_memory { "memory" } else { "states" };
                write!(f, "stopped at the limit of {limit}, with {states} states found; ")?;
                write!(f, "no run of up to {depth} steps shows a difference")
            }
            Self::StepTooLarge => f.write_str("one step has too many outcomes or moves to list them all"),
            Self::CannotJudge { what, .. } => f.write_str(what),
            Self::Invalid { message, .. } => write!(f, "the model has an error: {message}"),
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.summary)?;
        for (number, line) in self.trace.iter().enumerate() {
            write!(f, "\n{:>4}. {line}", number + 1)?;
        }
        for (side, lines) in [("chart", &self.chart), ("model", &self.model)] {
            write!(f, "\n  the {side}:")?;
            lines.iter().try_for_each(|line| write!(f, "\n      {line}"))?;
        }
        Ok(())
    }
}
