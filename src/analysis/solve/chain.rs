//! Values without a time bound, where no choice is open: all follow from the time spent in each state.

use rustc_hash::FxHashMap;

use super::aim::Aim;
use super::automaton::{Automaton, Obstacle, Role, State};
use super::bounds::{Bounds, spread};
use crate::base::components::Components;

use super::linear::{SMALL, Solver, Systems, Visits};
use super::signal::Parts;
use crate::base::interval::Interval;

/// States, each with its probability.
pub(super) type Start<'a> = &'a [(State, f64)];

/// The stay of runs in a set of states that they surely leave.
struct Stay {
    /// Until they leave, or come to the hub.
    approach: Visits,
    hub: Option<Hub>,
}

/// Where runs stay for very long, as before a rare failure, iteration can only solve for one cycle at a time.
struct Hub {
    state: State,
    start: f64,
    cycle: Visits,
    is_inside: Vec<bool>,
}

impl Stay {
    fn new(systems: &mut Systems, mut states: Vec<State>, start: Start) -> Self {
        let automaton = systems.automaton;
        let choice = &|state| automaton.first(state);
        let mut masses = FxHashMap::<State, f64>::default();
        start.iter().for_each(|&(state, mass)| *masses.entry(state).or_default() += mass);
        let mass = |state| masses.get(&state).copied().unwrap_or(0.0);
        states.sort_unstable();
        let mut is_inside = vec![false; automaton.len()];
        states.iter().for_each(|&state| is_inside[state as usize] = true);
        let first = start.iter().find(|&&(state, _)| is_inside[state as usize]).filter(|_| states.len() > SMALL);
        let hub =
            first.and_then(|&(first, _)| automaton.hub(first, states.len(), choice, &|to| is_inside[to as usize]));
        let hub = hub.map(|hub| {
            let solver = Solver::new(systems.take(&states, choice, Some(hub)));
            let cycle = Visits::new(solver, &|state| f64::from(state == hub), true);
            let before =
                automaton.components(masses.keys().copied(), |state| is_inside[state as usize] && state != hub);
            states.retain(|&state| before.of(state).is_some());
            Hub { state: hub, start: mass(hub), cycle, is_inside }
        });
        Self { approach: Visits::new(Solver::new(systems.take(&states, choice, None)), &mass, false), hub }
    }

    fn total(&self, automaton: &Automaton, rate: &dyn Fn(State) -> f64) -> Interval {
        let approach = self.approach.total(rate);
        let Some(hub) = &self.hub else { return approach };
        let arrivals =
            self.approach.total(|state| automaton.flow(automaton.first(state), |to| f64::from(to == hub.state)));
        let leaves = |state| automaton.flow(automaton.first(state), |to| f64::from(!hub.is_inside[to as usize]));
        approach + (arrivals + Interval::point(hub.start)) * (hub.cycle.total(rate) / hub.cycle.total(leaves))
    }

    /// The expected value of the state that runs go to.
    fn outcome(&self, automaton: &Automaton, start: Start, value: &dyn Fn(State) -> f64) -> Interval {
        let at_once = start.iter().map(|&(state, mass)| Interval::point(mass) * Interval::point(value(state)));
        at_once
            .fold(self.total(automaton, &|state| automaton.flow(automaton.first(state), value)), |sum, part| sum + part)
    }

    fn refine(&mut self, factor: f64, aim: Aim) -> bool {
        self.approach.refine(factor, aim.goes_on)
            | self.hub.as_mut().is_some_and(|hub| hub.cycle.refine(factor, aim.goes_on))
    }
}

/// Refines `solution` until `bounds` of it meet the aim, or cannot be improved.
fn tighten<S>(
    solution: &mut S,
    refine: fn(&mut S, f64, Aim) -> bool,
    aim: Aim,
    bounds: &dyn Fn(&S) -> Bounds,
) -> Bounds {
    loop {
        let found = bounds(solution);
        let shortfall = aim.shortfall(found);
        if shortfall <= 1.0 || !refine(solution, shortfall, aim) {
            return found;
        }
    }
}

/// The probability of a goal. `components` are those of the undecided states. `join` makes the answer from
/// bounds on the probability and on its complement, which need not add up to 1 if `start` does not.
pub(super) fn probability(
    automaton: &Automaton,
    roles: &[Role],
    components: &Components,
    start: Start,
    aim: Aim,
    join: &dyn Fn([Interval; 2]) -> Bounds,
) -> Bounds {
    let mut may_succeed: Vec<bool> = roles.iter().map(|&role| role == Role::Goal).collect();
    let mut states = Vec::new();
    for members in components.iter() {
        if members.iter().any(|&state| automaton.successors(state).iter().any(|&to| may_succeed[to as usize])) {
            members.iter().for_each(|&state| may_succeed[state as usize] = true);
            states.extend(members);
        }
    }
    let error = automaton.input_error();
    let ends: [&dyn Fn(State) -> f64; 2] =
        [&|state| f64::from(roles[state as usize] == Role::Goal), &|state| f64::from(!may_succeed[state as usize])];
    let may_fail = |state| automaton.successors(state).iter().any(|&to| !may_succeed[to as usize]);
    if matches!(start, &[(state, 1.0)] if may_succeed[state as usize]) && !states.iter().copied().any(may_fail) {
        return join([Interval::point(1.0), Interval::point(0.0)]);
    }
    let mut stay = Stay::new(&mut Systems::new(automaton), states, start);
    let bounds = |stay: &Stay| join(ends.map(|end| stay.outcome(automaton, start, end) * spread(error)));
    tighten(&mut stay, Stay::refine, aim.beside(2.0 * error), &bounds)
}

/// What is earned until a goal. It is infinite if runs can miss the goal.
pub(super) fn total(
    automaton: &Automaton,
    components: &Components,
    start: State,
    earnings: &Parts,
    aim: Aim,
) -> Bounds {
    if components.iter().any(|members| automaton.is_bottom(members, components)) {
        return Bounds::exactly(f64::INFINITY);
    }
    let error = automaton.input_error();
    let mut stay = Stay::new(&mut Systems::new(automaton), components.nodes().to_vec(), &[(start, 1.0)]);
    let bounds = |stay: &Stay| {
        earnings.measure(|part| stay.total(automaton, &|state| part[automaton.first(state)]) * spread(error))
    };
    tighten(&mut stay, Stay::refine, aim.beside(2.0 * error), &bounds)
}

/// Where runs end up, and how they share their time there. One solution serves all long-run values.
pub(super) struct LongRun {
    start: State,
    components: Components,
    /// The bottom components, by their numbers.
    bottoms: Vec<(usize, Bottom)>,
    /// The way to them, if there are several.
    approach: Option<Stay>,
}

enum Bottom {
    Rest(State),
    Cycle(Box<Visits>),
}

impl LongRun {
    pub fn new(automaton: &Automaton, start: State) -> Result<Self, Obstacle> {
        let (components, mut systems) = (automaton.components([start], |_| true), Systems::new(automaton));
        let (mut bottoms, mut passing, choice) = (Vec::new(), Vec::new(), &|state| automaton.first(state));
        for (number, members) in components.iter().enumerate() {
            // The first component leads to no other.
            if number > 0 && !automaton.is_bottom(members, &components) {
                passing.extend(members);
            } else if !members.iter().any(|&state| automaton.is_timed[state as usize]) {
                return Err(Obstacle::TimeStops(members[0]));
            } else if let &[only] = members {
                bottoms.push((number, Bottom::Rest(only)));
            } else {
                let mut members = members.to_vec();
                members.sort_unstable();
                let hub = automaton.hub(members[0], members.len(), choice, &|_| true).unwrap_or(members[0]);
                let solver = Solver::new(systems.take(&members, choice, Some(hub)));
                let cycle = Visits::new(solver, &|state| f64::from(state == hub), true);
                bottoms.push((number, Bottom::Cycle(Box::new(cycle))));
            }
        }
        let approach = (bottoms.len() > 1).then(|| Stay::new(&mut systems, passing, &[(start, 1.0)]));
        Ok(Self { start, components, bottoms, approach })
    }

    /// What is earned in each unit of time.
    pub fn average(&mut self, automaton: &Automaton, earnings: &Parts, aim: Aim) -> Bounds {
        let error = 2.0 * automaton.input_error();
        let bounds = |this: &Self| earnings.measure(|part| this.average_of(automaton, part) * spread(error));
        tighten(self, Self::refine, aim.beside(2.0 * error), &bounds)
    }

    fn average_of(&self, automaton: &Automaton, earnings: &[f64]) -> Interval {
        let rate = |state| earnings[automaton.first(state)];
        let average = |bottom: &Bottom| match bottom {
            &Bottom::Rest(state) => Interval::point(rate(state)),
            Bottom::Cycle(cycle) => {
                cycle.total(rate) / cycle.total(|state| f64::from(automaton.is_timed[state as usize]))
            }
        };
        let Some(approach) = &self.approach else { return average(&self.bottoms[0].1) };
        let mut averages = vec![Interval::point(0.0); self.components.len()];
        self.bottoms.iter().for_each(|(number, bottom)| averages[*number] = average(bottom));
        if averages.iter().any(|average| !average.high.is_finite()) {
            return Interval::NOT_NEGATIVE;
        }
        let outcome = |end: fn(Interval) -> f64| {
            let value = |state| self.components.of(state).map_or(0.0, |number| end(averages[number]));
            end(approach.outcome(automaton, &[(self.start, 1.0)], &value))
        };
        Interval { low: outcome(|bounds| bounds.low), high: outcome(|bounds| bounds.high) }
    }

    fn refine(&mut self, factor: f64, aim: Aim) -> bool {
        let mut is_better = self.approach.as_mut().is_some_and(|approach| approach.refine(factor, aim));
        for (_, bottom) in &mut self.bottoms {
            if let Bottom::Cycle(cycle) = bottom {
                is_better |= cycle.refine(factor, aim.goes_on);
            }
        }
        is_better
    }
}
