//! Whether time can pass: deadlines, also of joint steps, and constraints.

use super::evaluate::Evaluator;
use super::fault::Fault;
use super::location::{LocationId, Offer, Rule, Slot, Synchronisation};
use super::moves::NO_SLOT;
use super::{Label, Machine, State};
use crate::base::diagnostic::Span;
use crate::base::time::Deadline;

impl Machine<'_> {
    /// Whether a deadline holds or a constraint fails.
    pub fn stops_time(&self, state: &State) -> Result<bool, Fault> {
        Ok(self.time_blocker(state, false)?.0.is_some())
    }

    /// The steps that the threads stand before, each with whether its own guard holds.
    pub fn offered_steps(&self, state: &State) -> Vec<(Span, bool)> {
        let mut evaluator = self.evaluator(state);
        let edges = state.locations.iter().flat_map(|&id| &self.tables.locations[id].edges);
        edges.map(|edge| (edge.span, evaluator.holds(&edge.guard))).collect()
    }

    /// The first step that each thread stands before.
    pub fn next_steps(&self, state: &State) -> impl Iterator<Item = Span> {
        state.locations.iter().filter_map(|&id| Some(self.tables.locations[id].edges.first()?.span))
    }

    /// What keeps time from passing; if nothing does, the first time at which that can change.
    /// `idle` says that no move is enabled, which rules out a deadline that is also its guard.
    #[inline]
    pub(super) fn time_blocker(&self, state: &State, idle: bool) -> Result<(Option<Span>, Deadline), Fault> {
        self.time_blocker_at(state.locations.iter().copied(), state, idle)
    }

    /// As [`Machine::time_blocker`], for the threads at `locations`.
    #[inline]
    pub(super) fn time_blocker_at(
        &self,
        locations: impl Iterator<Item = LocationId>,
        state: &State,
        idle: bool,
    ) -> Result<(Option<Span>, Deadline), Fault> {
        let mut evaluator = self.evaluator(state);
        for location in locations.map(|id| &self.tables.locations[id]) {
            for lead in if idle { &location.deadlines[..location.locking] } else { &location.deadlines } {
                // A joint step has its deadline whatever the guards of its partners say.
                if lead.guard.iter().all(|part| evaluator.holds(part))
                    && lead.joins.iter().all(|(join, own)| {
                        self.partners_have_edge(state, &mut evaluator, (join, *own), join.rule == Rule::Patient)
                    })
                {
                    return evaluator.finish((Some(location.edges[lead.edge as usize].span), state.now));
                }
            }
            for (constraint, span) in &location.constraints {
                if !evaluator.holds(constraint) || !evaluator.holds_on(constraint) {
                    return evaluator.finish((Some(*span), state.now));
                }
            }
        }
        let next_change = evaluator.next_change;
        evaluator.finish((None, next_change))
    }

    /// Whether the components of a join, but for one, have a joint edge; if `urgent`, one whose
    /// deadline holds.
    fn partners_have_edge(
        &self,
        state: &State,
        evaluator: &mut Evaluator,
        join: (&Synchronisation, Slot),
        urgent: bool,
    ) -> bool {
        let (join, except) = join;
        let mut slots = join.slots.iter().copied().filter(|&slot| slot != except);
        let mut has_edge = |slot, urgent| self.has_edge(state, evaluator, (slot, join.label), urgent);
        match join.rule {
            Rule::One => slots.any(|slot| has_edge(slot, urgent)),
            Rule::Patient => slots.all(|slot| has_edge(slot, urgent)),
            Rule::Impatient => {
                slots.clone().all(|slot| has_edge(slot, false)) && (!urgent || slots.any(|slot| has_edge(slot, true)))
            }
        }
    }

    fn has_edge(&self, state: &State, evaluator: &mut Evaluator, (slot, label): (Slot, Label), urgent: bool) -> bool {
        let location = &self.tables.locations[state.locations[slot as usize]];
        location.offers(label).any(|offer| match offer {
            Offer::Edge(edge) => !urgent || evaluator.holds(&location.edges[*edge as usize].deadline),
            Offer::Synchronisation(join) => self.partners_have_edge(state, evaluator, (join, NO_SLOT), urgent),
        })
    }
}
