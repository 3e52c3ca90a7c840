//! Golden files: what each fixture should translate to, and how the stored files differ from that.
//!
//! Does no I/O. Paths are relative to their folder and written with `/`, so results do not depend
//! on where a project is checked out.

mod junit;
pub(crate) mod layout;
mod messages;
mod report;
pub(crate) mod settings;
mod verdict;

pub(crate) use junit::junit;
pub(crate) use report::{describe, summary};
pub(crate) use verdict::Verdict;

use self::layout::Shelf;
use crate::tools::merge::lacks_only_the_manifest;

/// The outcome for one golden file.
pub(crate) struct Finding {
    /// Under the golden folder; for [`Status::Broken`] and [`Status::Part`], the fixture's name.
    pub path: String,
    pub status: Status,
}

pub(crate) enum Status {
    Same,
    /// It differs only in the places of its messages, or lacks only the manifest. Blessing renews it.
    AsGood {
        expected: String,
    },
    /// Only MoDeST files have a verdict.
    Changed {
        stored: String,
        expected: String,
        verdict: Option<Verdict>,
    },
    Missing {
        expected: String,
    },
    /// Nothing gives this file, for the reason held.
    Orphaned(&'static str),
    /// The fixture could not be tried, as the rendered error says. Blessing does not mend that.
    Broken(String),
    /// The chart does not stand alone, and is compared within this fixture.
    Part(String),
}

impl Status {
    /// Compares a stored file with what is expected; `None` if there is neither.
    pub fn of(
        shelf: Shelf,
        stored: Option<String>,
        expected: Option<String>,
        why_unexpected: &'static str,
        judge: impl FnOnce(&str, &str) -> Option<Verdict>,
    ) -> Option<Self> {
        let is_as_good = if shelf == Shelf::Diagnostics { messages::are_same } else { lacks_only_the_manifest };
        Some(match (stored, expected) {
            (None, None) => return None,
            (Some(_), None) => Self::Orphaned(why_unexpected),
            (None, Some(expected)) => Self::Missing { expected },
            (Some(stored), Some(expected)) if stored == expected => Self::Same,
            (Some(stored), Some(expected)) if is_as_good(&stored, &expected) => Self::AsGood { expected },
            (Some(stored), Some(expected)) => Self::Changed { verdict: judge(&stored, &expected), stored, expected },
        })
    }

    pub fn passes(&self) -> bool {
        matches!(self, Self::Same | Self::AsGood { .. } | Self::Part(_))
    }

    pub fn word(&self) -> &'static str {
        match self {
            Self::Same | Self::AsGood { .. } => "unchanged",
            Self::Changed { .. } => "changed",
            Self::Missing { .. } => "missing",
            Self::Orphaned(_) => "orphaned",
            Self::Broken(_) => "broken",
            Self::Part(_) => "not alone",
        }
    }
}
