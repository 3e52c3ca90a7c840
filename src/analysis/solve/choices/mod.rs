//! The least and the greatest value over all ways to resolve open choices, without a time bound.
//!
//! Each question becomes one for the greatest expected total in a quotient, whose end components are single states.

mod graph;
mod policy;

use graph::{EndComponents, Predecessors};
use policy::Objective;

use super::aim::Aim;
use super::automaton::{Automaton, NONE, Obstacle, Role, State};
use super::bounds::{Bounds, spread};
use crate::base::components::Components;

use super::signal::Parts;
use crate::base::expr::Optimum;
use crate::base::interval::Interval;

pub(super) struct Choices<'a> {
    automaton: &'a Automaton,
    predecessors: Predecessors,
    start: State,
}

/// A part of an automaton, in which some states are merged. All that lies outside is its last state.
struct Quotient {
    automaton: Automaton,
    /// By state of the whole.
    states: Vec<State>,
    origins: Vec<Origin>,
}

#[derive(Clone, Copy)]
enum Origin {
    Choice(usize),
    /// To stay for ever in the end component of this number.
    Stay(usize),
    End,
}

impl Quotient {
    /// Of the states `inside`, with the choices that are `allowed`. `ends` are merged, and a run `may_stay` there.
    fn new(
        whole: &Automaton,
        inside: &[State],
        ends: &EndComponents,
        may_stay: bool,
        allowed: &dyn Fn(usize) -> bool,
    ) -> Self {
        let alone = inside.iter().filter(|&&state| ends.components.of(state).is_none());
        let groups: Vec<&[State]> = ends.components.iter().chain(alone.map(std::slice::from_ref)).collect();
        let end = groups.len() as State;
        let mut states = vec![end; whole.len()];
        (0..).zip(&groups).for_each(|(number, group)| group.iter().for_each(|&state| states[state as usize] = number));
        let (mut automaton, mut origins) = (Automaton::default(), Vec::new());
        for (number, group) in groups.iter().enumerate() {
            for choice in group.iter().flat_map(|&state| whole.choices(state)).filter(|&choice| allowed(choice)) {
                let edges = whole.edges(choice).map(|(target, weight)| (states[target as usize], weight));
                let edges = edges.filter(|&(target, _)| target as usize != number);
                if edges.clone().next().is_some() {
                    automaton.add_choice(edges);
                    origins.push(Origin::Choice(choice));
                }
            }
            if may_stay && number < ends.components.len() {
                automaton.add_choice([(end, 1.0)]);
                origins.push(Origin::Stay(number));
            }
            automaton.end_state(false);
        }
        automaton.add_choice([]);
        automaton.end_state(false);
        origins.push(Origin::End);
        Self { automaton, states, origins }
    }

    fn end(&self) -> State {
        self.automaton.len() as State - 1
    }

    fn earnings(&self, of_choice: impl Fn(usize) -> f64, of_stay: impl Fn(usize) -> f64) -> Vec<f64> {
        let earning = |origin: &Origin| match *origin {
            Origin::Choice(choice) => of_choice(choice),
            Origin::Stay(number) => of_stay(number),
            Origin::End => 0.0,
        };
        self.origins.iter().map(earning).collect()
    }

    /// The states from which nothing is earned, for `earnings` that are not negative.
    fn earns_nothing(&self, earnings: &[f64], optimum: Optimum) -> Vec<bool> {
        let mut is_free: Vec<bool> = earnings.iter().map(|&earning| earning == 0.0).collect();
        Predecessors::new(&self.automaton).prune(&self.automaton, &mut is_free, optimum == Optimum::Min, self.end())
    }

    /// The best expected total from `start`, a state of the whole.
    fn total(&self, start: State, earnings: &[f64], optimum: Optimum, aim: Aim) -> Interval {
        let is_positive = earnings.iter().all(|&earning| earning >= 0.0);
        let is_zero = self.earns_nothing(earnings, if is_positive { optimum } else { Optimum::Max });
        let (start, end) = (self.states[start as usize], self.end());
        if is_zero[start as usize] {
            return Interval::point(0.0);
        }
        let (mut automaton, mut kept) = (Automaton::default(), Vec::new());
        for state in self.automaton.states() {
            if is_zero[state as usize] {
                automaton.add_choice((state != end).then_some((end, 1.0)));
                kept.push(0.0);
            } else {
                self.automaton.choices(state).for_each(|choice| automaton.add_choice(self.automaton.edges(choice)));
                kept.extend(&earnings[self.automaton.choices(state)]);
            }
            automaton.end_state(false);
        }
        best(&automaton, kept, Objective::Total { start, end }, optimum, aim)
    }
}

fn best(automaton: &Automaton, mut earnings: Vec<f64>, objective: Objective, optimum: Optimum, aim: Aim) -> Interval {
    let is_positive = earnings.iter().all(|&earning| earning >= 0.0);
    earnings.iter_mut().filter(|_| optimum == Optimum::Min).for_each(|earning| *earning = -*earning);
    let aim = Aim { precision: aim.precision / 8.0, ..aim };
    let automaton = &merged(automaton);
    let maximum = policy::maximum(automaton, &Predecessors::new(automaton), &earnings, objective, aim);
    let found = if optimum == Optimum::Min { -maximum } else { maximum };
    found.within(if is_positive { Interval::NOT_NEGATIVE } else { Interval::ALL })
}

/// With one edge from a choice to each target. The equations would otherwise round their sums, and the proof would not.
fn merged(automaton: &Automaton) -> Automaton {
    let mut merged = Automaton::default();
    for state in automaton.states() {
        for choice in automaton.choices(state) {
            let mut edges: Vec<(State, f64)> = automaton.edges(choice).collect();
            edges.sort_unstable_by_key(|&(target, _)| target);
            let alike = edges.chunk_by(|a, b| a.0 == b.0);
            merged.add_choice(alike.map(|same| (same[0].0, same.iter().map(|&(_, weight)| weight).sum::<f64>())));
        }
        merged.end_state(automaton.is_timed[state as usize]);
    }
    merged
}

impl<'a> Choices<'a> {
    pub fn new(automaton: &'a Automaton, start: State) -> Self {
        Self { automaton, predecessors: Predecessors::new(automaton), start }
    }

    fn ends(&self, allowed: impl Fn(State, usize) -> bool) -> EndComponents {
        EndComponents::new(self.automaton, &self.predecessors, allowed)
    }

    fn rounded(&self, bounds: Interval) -> Interval {
        bounds * spread(2.0 * self.automaton.input_error())
    }

    /// The quotient of the `undecided` states, with what it earns for success and for failure.
    fn outcomes(&self, roles: &[Role], undecided: &Components) -> (Quotient, [Vec<f64>; 2]) {
        let ends = self.ends(|state, _| undecided.of(state).is_some());
        let quotient = Quotient::new(self.automaton, undecided.nodes(), &ends, true, &|_| true);
        let earnings = [Role::Goal, Role::Failure].map(|role| {
            let flow = |choice| self.automaton.flow(choice, |target| f64::from(roles[target as usize] == role));
            quotient.earnings(flow, |_| f64::from(role == Role::Failure))
        });
        (quotient, earnings)
    }

    /// The start must be among the `undecided` states.
    pub fn probability(&self, roles: &[Role], undecided: &Components, optimum: Optimum, aim: Aim) -> Bounds {
        let (quotient, [success, failure]) = self.outcomes(roles, undecided);
        if quotient.earns_nothing(&failure, optimum.opposite())[quotient.states[self.start as usize] as usize] {
            return Bounds::exactly(1.0);
        }
        share(aim, |is_complement, aim| {
            let (earnings, optimum) = if is_complement { (&failure, optimum.opposite()) } else { (&success, optimum) };
            self.rounded(quotient.total(self.start, earnings, optimum, aim))
        })
    }

    /// What is earned until a goal. A way of choosing that may miss the goal counts as infinite.
    pub fn total(
        &self,
        roles: &[Role],
        undecided: &Components,
        earnings: &Parts,
        optimum: Optimum,
        aim: Aim,
    ) -> Result<Bounds, Obstacle> {
        let (outcomes, [_, failure]) = self.outcomes(roles, undecided);
        let is_safe = outcomes.earns_nothing(&failure, optimum);
        let is_safe = |state: State| is_safe[outcomes.states[state as usize] as usize];
        if !is_safe(self.start) {
            return Ok(Bounds::exactly(f64::INFINITY));
        }
        let earnings = earnings.signed();
        let allowed = |choice| self.automaton.edges(choice).all(|(target, _)| is_safe(target));
        let is_inside = |state| undecided.of(state).is_some() && is_safe(state);
        let inside: Vec<State> = undecided.nodes().iter().copied().filter(|&state| is_safe(state)).collect();
        let cycles = self.ends(|state, choice| is_inside(state) && allowed(choice));
        let loses =
            |&state: &State| self.automaton.choices(state).any(|choice| cycles.stays[choice] && earnings[choice] < 0.0);
        if let Some(state) = inside.iter().copied().find(loses) {
            return Err(Obstacle::NegativeCycle(state));
        }
        let free = self.ends(|_, choice| cycles.stays[choice] && earnings[choice] == 0.0);
        let quotient = Quotient::new(self.automaton, &inside, &free, false, &allowed);
        let earnings = quotient.earnings(|choice| earnings[choice], |_| 0.0);
        Ok(self.rounded(quotient.total(self.start, &earnings, optimum, aim)).into())
    }

    /// What is earned in each unit of time, in the long run.
    pub fn average(&self, earnings: &Parts, optimum: Optimum, aim: Aim) -> Result<Bounds, Obstacle> {
        let instants = self.ends(|state, _| !self.automaton.is_timed[state as usize]);
        if let Some(&state) = instants.components.nodes().first() {
            return Err(Obstacle::TimeStops(state));
        }
        let ends = self.ends(|_, _| true);
        let states: Vec<State> = self.automaton.states().collect();
        let quotient = Quotient::new(self.automaton, &states, &ends, true, &|_| true);
        let average = |earnings: &[f64], optimum, aim: Aim| {
            let averages = self.averages_within(&ends, earnings, optimum, aim);
            if let [only] = averages[..] {
                return self.rounded(only);
            } else if averages.iter().any(|average| !average.half_width().is_finite()) {
                return Interval::ALL;
            }
            let overall = |end: fn(Interval) -> f64| {
                end(quotient.total(
                    self.start,
                    &quotient.earnings(|_| 0.0, |number| end(averages[number])),
                    optimum,
                    aim,
                ))
            };
            self.rounded(Interval { low: overall(|bounds| bounds.low), high: overall(|bounds| bounds.high) })
        };
        Ok(match earnings.is_share {
            true => share(aim, |is_complement, aim| {
                let optimum = if is_complement { optimum.opposite() } else { optimum };
                average(&earnings.parts[usize::from(is_complement)], optimum, aim)
            }),
            false => average(&earnings.signed(), optimum, aim).into(),
        })
    }

    /// For each end component, the best average of runs that stay there.
    fn averages_within(&self, ends: &EndComponents, earnings: &[f64], optimum: Optimum, aim: Aim) -> Vec<Interval> {
        let whole = self.automaton;
        let free = self.ends(|_, choice| ends.stays[choice] && earnings[choice] == 0.0);
        let mut numbers = vec![NONE; whole.len()];
        let average = |members: &[State]| {
            (0..).zip(members).for_each(|(number, &state)| numbers[state as usize] = number);
            let (mut part, mut kept) = (Automaton::default(), Vec::new());
            for &state in members {
                for choice in whole.choices(state).filter(|&choice| ends.stays[choice]) {
                    part.add_choice(whole.edges(choice).map(|(target, weight)| (numbers[target as usize], weight)));
                    kept.push(earnings[choice]);
                }
                part.end_state(whole.is_timed[state as usize]);
            }
            let cannot_beat_zero =
                kept.iter().all(|&earning| earning == 0.0 || (earning > 0.0) == (optimum == Optimum::Min));
            if cannot_beat_zero && members.iter().any(|&state| free.components.of(state).is_some()) {
                return Interval::point(0.0);
            }
            if members.len() == 1 {
                Interval::point(kept[0])
            } else {
                best(&part, kept, Objective::Average, optimum, aim)
            }
        };
        ends.components.iter().map(average).collect()
    }
}

/// A probability, with its complement if that is the smaller. `bounds` is told which is wanted.
fn share(aim: Aim, bounds: impl Fn(bool, Aim) -> Interval) -> Bounds {
    let value = bounds(false, aim);
    let complement =
        if value.high > 0.5 { bounds(true, Aim { least_value: aim.least_complement, ..aim }) } else { Interval::UNIT };
    Bounds::share(value, complement)
}
