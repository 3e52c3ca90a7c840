//! Whether MoDeST means what its chart means.

pub(crate) mod words;

use std::fmt;

use super::{Chart, Dialect};
use crate::analysis::verify;
pub(crate) use crate::analysis::verify::{Options, verify};
use crate::back::generate::{self, Target};
use crate::base::diagnostic::{Diagnostics, FileId, Sources};
use crate::base::threads;
use crate::chart;
use crate::protocol::manifest::Form;

/// Translates `chart` afresh, into a text that is named for messages.
pub(crate) fn translation(
    chart: &chart::Chart,
    dialect: Dialect,
    form: Form,
    sources: &mut Sources,
    d: &mut Diagnostics,
) -> Option<FileId> {
    let options = generate::Options { target: Target::Modest(dialect), form, ..generate::Options::default() };
    let text = generate::generate(chart, &options, sources, d)?;
    let manner = if form == Form::Paper { String::new() } else { format!("{} ", form.name()) };
    Some(sources.add(format!("the {manner}`{}` translation", dialect.name()), text))
}

/// Whether nothing was decided, though the input is right.
pub(crate) fn is_out_of_reach(verdict: &verify::Verdict) -> bool {
    matches!(verdict, verify::Verdict::Undecided(reason) if !matches!(reason, verify::Undecided::OpenConstants(_)))
}

/// How far [`Chart::verify_with`] searches, and what it assumes.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct VerifyOptions(verify::Options);

impl VerifyOptions {
    /// Gives up after this many states, as `--max-states` does.
    pub fn max_states(self, max_states: usize) -> Self {
        Self(verify::Options { max_states, ..self.0 })
    }

    /// Lets every move happen as soon as it can, as `--assume-urgent` does.
    pub fn assume_urgent(self) -> Self {
        Self(verify::Options { assume_urgent: true, ..self.0 })
    }
}

/// Whether MoDeST means what a chart means. It displays as one line, or with a trace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub enum Verdict {
    /// They agree in every reachable state.
    #[non_exhaustive]
    Proved {
        /// How many states were compared.
        states: usize,
        /// The run-time errors that both can run into, one of each kind.
        errors: Vec<String>,
        /// What was not compared: the model's own variables and actions, and its properties.
        left_out: Vec<String>,
    },
    /// They differ.
    #[non_exhaustive]
    Differs {
        /// A line that says how, then a shortest trace.
        report: String,
    },
    /// Nothing is proved, and no difference was found.
    #[non_exhaustive]
    Undecided {
        /// Why, in one line.
        reason: String,
        /// Whether the search reached a limit.
        is_limit: bool,
    },
}

impl Verdict {
    /// Whether it is [`Verdict::Proved`].
    pub fn is_proved(&self) -> bool {
        matches!(self, Self::Proved { .. })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Proved { .. } => f.write_str("proved"),
            Self::Differs { report } => write!(f, "differs: {report}"),
            Self::Undecided { reason, .. } => write!(f, "undecided: {reason}"),
        }
    }
}

impl Chart {
    /// Compares the chart with MoDeST text in either dialect, in every reachable state.
    ///
    /// ```
    /// let chart = stochart::Chart::parse("coin.scd", std::fs::read("fixtures/coin.scd").unwrap())?;
    /// let model = chart.to_modest(stochart::Dialect::Modest)?.text;
    /// assert!(chart.verify(&model).is_proved());
    /// assert!(!chart.verify("stop").is_proved());
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn verify(&self, modest: &str) -> Verdict {
        self.verify_with(modest, VerifyOptions::default())
    }

    /// As [`Chart::verify`], with options.
    pub fn verify_with(&self, modest: &str, options: VerifyOptions) -> Verdict {
        let chart = match self.model.timed() {
            Ok(chart) => chart,
            Err(error) => return Verdict::Undecided { is_limit: false, reason: error.message },
        };
        match threads::with_deep_stack(|| verify::verify_text(chart, modest, &options.0, &mut |_| {})) {
            verify::Verdict::Proved(proof) => {
                let errors = proof.errors.into_iter().map(|error| error.cause.message).collect();
                let verify::LeftOut { observers, actions, properties } = proof.left_out;
                Verdict::Proved { states: proof.states, errors, left_out: [observers, actions, properties].concat() }
            }
            verify::Verdict::Differs(difference) => Verdict::Differs { report: difference.to_string() },
            verify::Verdict::Undecided(reason) => {
                Verdict::Undecided { is_limit: reason.is_limit(), reason: reason.to_string() }
            }
        }
    }
}
