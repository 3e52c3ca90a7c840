//! Whether a change to a MoDeST golden file is one of behaviour.

use std::fmt;

use crate::chart::Chart;
use crate::diagnostic::{Diagnostics, Sources};
use crate::modest::ast::{ItemKind, Property};
use crate::modest::parse::parse;
use crate::verify;

pub(crate) enum Verdict {
    /// The stored and the new text both mean what the chart means.
    TextOnly {
        properties_changed: bool,
    },
    /// Which of the two does not, and the shortest trace that shows it.
    Differs(&'static str, String),
    Undecided(String),
}

impl Verdict {
    /// The new text is verified too: else a fault in it would pass as a change of text only.
    pub fn of(chart: &Chart, stored: &str, new: &str, max_states: usize) -> Self {
        let options = verify::Options { max_states, ..verify::Options::default() };
        for (text, which) in [(stored, "the old golden file"), (new, "the new translation")] {
            match verify::verify_text(chart, text, &options, &mut |_| {}) {
                verify::Verdict::Proved(_) => {}
                verify::Verdict::Differs(difference) => return Self::Differs(which, difference.to_string()),
                verify::Verdict::Undecided(reason) => return Self::Undecided(format!("for {which}, {reason}")),
            }
        }
        Self::TextOnly { properties_changed: properties(stored) != properties(new) }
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
            Self::TextOnly { properties_changed } => {
                let caveat = if *properties_changed { ", but its properties have changed" } else { "" };
                write!(f, "the old golden file still means what the chart means{caveat}")
            }
            Self::Differs(which, trace) => {
                write!(f, "{which} does not mean what the chart means\n{}", trace.trim_end())
            }
            Self::Undecided(reason) => f.write_str(reason),
        }
    }
}

fn properties(text: &str) -> Vec<Property> {
    let mut sources = Sources::default();
    let file = sources.add("", text);
    let items = parse(&sources, file, &mut Diagnostics::default()).unwrap_or_default().items;
    items.into_iter().filter_map(|item| if let ItemKind::Property(it) = item.kind { Some(*it) } else { None }).collect()
}
