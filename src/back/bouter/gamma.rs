//! γ (Bouter §2.3.6): the lines of a state's `alt`. Each chooses a transition that the state
//! owns, waits for the token, and throws; the last is the region's flower.

use super::actions::{Mover, actions};
use super::after_init::after_init;
use super::plan::{Plan, Region};
use crate::back::common::build::{
    assign, block, call, equals, exception_of, expression, has_run_out, name, noted, sequence, step, throw,
    trigger_name, when, when_urgent,
};
use crate::back::names::ChartNames;
use crate::chart::{Case, StateId, Stimulus, TransitionId, Trigger};
use crate::modest::ast::{Alternative, Behaviour, Expr};
use crate::protocol::{STABLE, TURN};

pub(super) fn gamma(plan: &Plan<'_>, state: StateId) -> Vec<Alternative> {
    let Some(parent) = plan.chart.states[state].parent.filter(|&parent| !plan.regions.is_skipped(parent)) else {
        return Vec::new();
    };
    let lines = Lines { plan, region: plan.regions.first_in(parent), stable: is_stable(plan, state) };
    let mut alternatives = Vec::new();
    for &id in &plan.owned[state.index()] {
        let transition = &plan.chart.transitions[id];
        let timer = transition.delay().map(|_| None);
        for stimulus in transition.stimuli().map(Some).chain(timer) {
            for (case, condition) in transition.cases.iter().zip(plan.selection.cases(id, stimulus)) {
                let line = lines.line(id, stimulus, plan.guard(&condition), lines.firing(id, case));
                alternatives.push(if transition.is_internal() { noted(&transition.label, line) } else { line.into() });
            }
        }
    }
    let flower = call(&lines.region.flower, []);
    if !plan.is_flat() {
        alternatives.push(flower.into());
    } else if !lines.region.petals.is_empty() && !lines.stable.is(false) {
        alternatives.push(when(lines.stable, flower).into());
    }
    alternatives
}

/// That time may pass. A flat chart has no token, so it asks the state's triggerless transitions.
fn is_stable(plan: &Plan<'_>, state: StateId) -> Expr {
    if !plan.is_flat() {
        return equals(TURN, STABLE);
    }
    let triggerless =
        plan.owned[state.index()].iter().filter(|&&id| matches!(plan.chart.transitions[id].trigger, Trigger::None));
    !Expr::any(triggerless.map(|&id| plan.guard(&plan.selection.enabled(id, state))))
}

struct Lines<'a> {
    plan: &'a Plan<'a>,
    region: &'a Region,
    stable: Expr,
}

impl Lines<'_> {
    /// What happens once the token is here: a `throw`, or an internal transition's actions.
    fn firing(&self, id: TransitionId, case: &Case) -> Vec<Behaviour> {
        let transition = &self.plan.chart.transitions[id];
        if !transition.is_internal() {
            return vec![throw(&exception_of(case))];
        }
        let mut moves = actions(self.plan, &case.branches[0].actions, Mover::of_state(self.plan, transition.owner));
        moves.extend(transition.drawn_delay().map(|_| after_init(self.plan, None, &[id])));
        moves
    }

    /// Without a stimulus, the line is a timer's.
    fn line(&self, id: TransitionId, stimulus: Option<Stimulus>, guard: Expr, firing: Vec<Behaviour>) -> Behaviour {
        let (chart, token) = (self.plan.chart, &self.region.token);
        let is_flat = self.plan.is_flat();
        let Some(stimulus) = stimulus else {
            let is_on = self.plan.rates.get(&id).map_or(true.into(), |is_positive| expression(chart, is_positive));
            let due = Expr::all([self.stable.clone(), guard, is_on, has_run_out(chart.timer_names(id))]);
            let take_token = (!is_flat).then(|| block([assign(TURN, name(token))]));
            return when_urgent(due, sequence(take_token.into_iter().chain(firing)));
        };
        let trigger = step(trigger_name(chart, stimulus), Vec::new());
        match stimulus {
            Stimulus::Proceed if is_flat => when_urgent(guard, sequence(firing)),
            _ if is_flat => {
                let fire = Mover::of_region(self.plan, self.region.state).pace(sequence(firing));
                when(Expr::all([self.stable.clone(), guard]), sequence([trigger, fire]))
            }
            _ if firing.is_empty() => when(guard, trigger),
            _ => when(guard, sequence([trigger, when(equals(TURN, token), sequence(firing))])),
        }
    }
}
