//! The steps that a run with one scenario makes again and again, each reduced to the little that it changes.

use super::monitor::{Events, Monitor};
use super::watch::{Member, Position};
use crate::base::time::Time;
use crate::run::step::Values;

const PLACES: usize = 64;

/// A step that raises no flag, and leaves at most one bound open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    key: u64,
    pub to: u32,
    pub is_hot: bool,
    pub clocks: Clocks,
    /// That of the bound which it opens.
    pub time: Time,
}

/// What a step does to the time bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clocks {
    Keep,
    /// None is open afterwards.
    Close,
    /// Just one is open afterwards, and is new. Running out, it violates the scenario.
    OpenBinding,
    /// The same, but it discards its copy.
    OpenDiscarding,
}

/// Each step has one place, and takes it from any other.
#[derive(Clone, Debug)]
pub(super) struct Shortcuts([Shortcut; PLACES]);

impl Default for Shortcuts {
    fn default() -> Self {
        Self([Shortcut { key: u64::MAX, to: 0, is_hot: false, clocks: Clocks::Keep, time: Time::ZERO }; PLACES])
    }
}

impl Shortcuts {
    /// All that decides what a step does at `state`, if it fits.
    #[inline(always)]
    pub fn key(monitor: &Monitor, state: u32, events: Events<'_>, values: Values<'_>) -> Option<u64> {
        let (word, truths) = (monitor.word(events)?, monitor.truths(values));
        let fits = word >> 40 | u64::from(state >> 13) == 0 && truths >> 10 == 0;
        fits.then_some((truths as u64) << 53 | word << 13 | u64::from(state))
    }

    #[inline(always)]
    fn place(key: u64) -> usize {
        (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - PLACES.ilog2())) as usize
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> Option<&Shortcut> {
        Some(&self.0[Self::place(key)]).filter(|shortcut| shortcut.key == key)
    }

    /// Remembers the step that `position` has just made, if it is simple enough.
    pub fn learn(&mut self, key: u64, member: &Member, position: &Position) {
        let (mut clocks, mut time) = (Clocks::Keep, Time::ZERO);
        if let Some(arrow) = position.last {
            if (arrow.is_completed && member.occurred.is_some()) || (arrow.is_violated && member.violated.is_some()) {
                return;
            }
            (clocks, time) = match position.table.edge(arrow).clock_moves[..] {
                _ if !arrow.moves_clocks => (Clocks::Keep, time),
                [] => (Clocks::Close, time),
                ref all if all.iter().any(|it| it.from.is_some() || it.to > 0) => return,
                [first, ..] => {
                    (if first.is_binding { Clocks::OpenBinding } else { Clocks::OpenDiscarding }, first.time)
                }
            };
        }
        self.0[Self::place(key)] = Shortcut { key, to: position.state, is_hot: position.now().is_hot, clocks, time };
    }
}
