//! Transitions that can never fire: their guard is false, or another always comes first.

use rustc_hash::FxHashMap;

use super::values::Values;
use super::{at_transition, needs_only_holder};
use crate::base::diagnostic::Diagnostics;
use crate::base::diagnostic::codes::lint::NEVER_FIRES;
use crate::base::expr::Distribution;
use crate::chart::{Chart, EventId, Priority, StateId, Transition, TransitionId, Trigger};

/// Warns, and returns for each transition whether it is dead.
pub(super) fn check(chart: &Chart, values: &Values<'_>, d: &mut Diagnostics) -> Vec<bool> {
    let rivals = Rivals::new(chart, values);
    let is_dead = |(id, transition): (TransitionId, &Transition)| {
        let is_false = |guard| values.excludes(&transition.guard, guard) || values.excludes(guard, guard);
        if is_false(&transition.guard) || transition.cases.iter().all(|case| is_false(&case.guard)) {
            let warning =
                at_transition(chart, id, NEVER_FIRES, "this transition's guard never holds".into(), "never fires");
            d.push(warning.help("check the comparisons, and the ranges of the variables that they read"));
            return true;
        }
        let Some((winner, reason)) = rivals.winner_over(id) else { return false };
        let warning = at_transition(chart, id, NEVER_FIRES, "this transition can never win".into(), "never fires")
            .at(chart.transitions[winner].span, "always comes first")
            .note(format!("{} {reason}", chart.place_of(winner)));
        d.push(warning.help("give the other transition a guard or a different trigger, or remove this one"));
        true
    };
    chart.transitions.iter().map(is_dead).collect()
}

/// The transitions that are always enabled, by their holders.
struct Rivals<'a> {
    chart: &'a Chart,
    values: &'a Values<'a>,
    /// The strongest for each event, and for no trigger.
    strongest: FxHashMap<(StateId, Option<EventId>), TransitionId>,
    /// The timer that leaves its holder soonest at the latest, and that time.
    deadlines: FxHashMap<StateId, (TransitionId, f64)>,
}

/// Its events, or `None` once if it has no trigger.
pub(super) fn occasions(transition: &Transition) -> impl Iterator<Item = Option<EventId>> {
    let triggerless = matches!(transition.trigger, Trigger::None).then_some(None);
    transition.events().iter().copied().map(Some).chain(triggerless)
}

/// Under outer priority, the lower of two on one path wins.
fn rank(transition: &Transition) -> (StateId, bool) {
    (transition.owner, transition.is_internal())
}

impl<'a> Rivals<'a> {
    fn new(chart: &'a Chart, values: &'a Values<'a>) -> Self {
        let mut rivals = Self { chart, values, strongest: FxHashMap::default(), deadlines: FxHashMap::default() };
        for (id, transition) in chart.transitions.iter() {
            if !needs_only_holder(chart, transition) || !values.is_unguarded(transition) {
                continue;
            }
            for occasion in occasions(transition) {
                let strongest = rivals.strongest.entry((transition.holder, occasion)).or_insert(id);
                if chart.priority == Priority::Outer && rank(transition) < rank(&chart.transitions[*strongest]) {
                    *strongest = id;
                }
            }
            if let Some((_, latest)) = rivals.delay_bounds(transition).filter(|_| !transition.is_internal()) {
                let deadline = rivals.deadlines.entry(transition.holder).or_insert((id, latest));
                if latest < deadline.1 {
                    *deadline = (id, latest);
                }
            }
        }
        rivals
    }

    fn delay_bounds(&self, transition: &Transition) -> Option<(f64, f64)> {
        let delay = transition.delay()?;
        match (delay.distribution, delay.values(&mut |&leaf| self.values.constant(leaf))?) {
            (Distribution::Fixed, [time, _]) => Some((time, time)),
            (Distribution::Uniform, [low, high]) => Some((low, high)),
            _ => None,
        }
    }

    /// The always enabled transitions for `occasion` at the holder of `transition` and around it.
    fn around(&self, transition: &Transition, occasion: Option<EventId>) -> impl Iterator<Item = TransitionId> {
        self.chart.path_up(transition.holder).filter_map(move |state| self.strongest.get(&(state, occasion)).copied())
    }

    fn winner_over(&self, id: TransitionId) -> Option<(TransitionId, &'static str)> {
        let transition = &self.chart.transitions[id];
        if !matches!(transition.trigger, Trigger::None)
            && let Some(winner) = self.around(transition, None).next()
        {
            return Some((winner, "has no trigger and no guard, so it is taken at once"));
        }
        if let Some((earliest, _)) = self.delay_bounds(transition) {
            let mut deadlines = self.chart.path_up(transition.holder).filter_map(|state| self.deadlines.get(&state));
            let &(winner, _) = deadlines.find(|(_, latest)| *latest < earliest)?;
            return Some((winner, "has a shorter delay, and cancels this timer"));
        }
        let mut winners = occasions(transition).map(|occasion| self.winner_at(id, occasion));
        let first = winners.next()??;
        winners.all(|winner| winner.is_some()).then_some(first)
    }

    fn winner_at(&self, id: TransitionId, occasion: Option<EventId>) -> Option<(TransitionId, &'static str)> {
        let transition = &self.chart.transitions[id];
        if self.chart.priority == Priority::Outer {
            let mut rivals = self.around(transition, occasion);
            let winner = rivals.find(|&rival| rank(&self.chart.transitions[rival]) < rank(transition))?;
            return Some((winner, "has the same trigger and no guard, and the outer transition wins"));
        }
        match self.strongest.get(&(transition.holder, occasion)) {
            Some(&winner) if winner < id => Some((winner, "has the same trigger and no guard, and stands earlier")),
            _ => Some((
                self.hidden_by(transition.holder, occasion)?,
                "wins as the inner one, as one does in every other state inside",
            )),
        }
    }

    /// A transition inside `state`, if every basic state in there prefers such a one.
    fn hidden_by(&self, state: StateId, occasion: Option<EventId>) -> Option<TransitionId> {
        let own = |child| self.strongest.get(&(child, occasion)).copied();
        let mut winners = self.chart.states[state]
            .children
            .iter()
            .map(|&child| own(child).or_else(|| self.hidden_by(child, occasion)));
        let first = winners.next()??;
        winners.all(|winner| winner.is_some()).then_some(first)
    }
}
