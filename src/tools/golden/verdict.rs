//! Whether a change to a MoDeST golden file is one of behaviour.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::analysis::verify;
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::chart::Chart;
use crate::front::label::Unit;
use crate::modest::ast::ItemKind;
use crate::modest::parse::parse;
use crate::run::trace::modest::outline::Outline;
use crate::tools::merge::{Ids, Renaming};

pub(crate) enum Verdict {
    /// The stored and the new text both mean what the chart means.
    TextOnly {
        results_may_differ: bool,
    },
    /// Which of the two does not, and the shortest trace that shows it.
    Differs(&'static str, String),
    Undecided(String),
}

impl Verdict {
    /// The new text is verified too: else a fault in it would pass as a change of text only.
    pub fn of(chart: &Chart, stored: &str, new: &str, max_states: usize) -> Self {
        let options = verify::Options { max_states, ..verify::Options::default() };
        let judge = |text: &str| verify::verify_text(chart, text, &options, &mut |_| {});
        // `verify` goes by the ids of timers, which in SCXML change with the order of the transitions.
        let renamed =
            Some(Renaming::between(stored, new, Ids::of(chart)).apply(stored)).filter(|renamed| renamed != stored);
        let is_proved = renamed.is_some_and(|renamed| matches!(judge(&renamed), verify::Verdict::Proved(_)));
        let texts = [(stored, "the old golden file"), (new, "the new translation")];
        for (text, which) in texts.into_iter().skip(usize::from(is_proved)) {
            match judge(text) {
                verify::Verdict::Proved(_) => {}
                verify::Verdict::Differs(difference) => return Self::Differs(which, difference.to_string()),
                verify::Verdict::Undecided(reason) => return Self::Undecided(format!("for {which}, {reason}")),
            }
        }
        Self::TextOnly { results_may_differ: Reading::of(chart, stored) != Reading::of(chart, new) }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::TextOnly { .. } => "text only",
            Self::Differs(..) => "behaviour differs",
            Self::Undecided(_) => "undecided",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.name())?;
        match self {
            Self::TextOnly { results_may_differ } => {
                let caveat = if *results_may_differ {
                    ", but its properties, constants or unit of time have changed"
                } else {
                    ""
                };
                write!(f, "the old golden file still means what the chart means{caveat}")
            }
            Self::Differs(which, trace) => {
                write!(f, "{which} does not mean what the chart means\n{}", trace.trim_end())
            }
            Self::Undecided(reason) => f.write_str(reason),
        }
    }
}

/// What the results of a model depend on, besides the behaviour that `verify` compares.
#[derive(PartialEq)]
struct Reading {
    /// The properties, and the chart's constants.
    items: Vec<ItemKind>,
    /// The properties and rewards that stand in comments.
    comments: Vec<String>,
    time_unit: Option<Unit>,
}

impl Reading {
    fn of(chart: &Chart, text: &str) -> Self {
        let mut sources = Sources::default();
        let file = sources.add("", text);
        let model = parse(&sources, file, &mut Diagnostics::default()).unwrap_or_default();
        let Outline { properties, rewards, time_unit, .. } = Outline::new(&model);
        let properties = properties.into_iter().flat_map(|(name, text)| [name, text]);
        let comments = properties.chain(rewards).map(str::to_owned).collect();
        let constants: FxHashSet<&str> = chart.constants.values().map(|constant| constant.ident.as_str()).collect();
        let items = model.items.iter().map(|item| &item.kind).filter(|kind| match kind {
            ItemKind::Constant { name, .. } => constants.contains(name.text.as_str()),
            kind => matches!(kind, ItemKind::Property(_)),
        });
        Self { items: items.cloned().collect(), comments, time_unit }
    }
}
