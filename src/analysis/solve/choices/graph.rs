//! What the graph alone says about an automaton with choices.

use crate::analysis::solve::automaton::{Automaton, NONE, State};
use crate::base::components::Components;

/// The edges, backwards.
pub(super) struct Predecessors {
    starts: Vec<u32>,
    /// Each a state and its choice.
    sources: Vec<(State, u32)>,
}

impl Predecessors {
    pub fn new(automaton: &Automaton) -> Self {
        let mut starts = vec![0; automaton.len() + 1];
        automaton.targets.iter().for_each(|&target| starts[target as usize] += 1);
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let mut sources = vec![(NONE, NONE); automaton.targets.len()];
        for state in automaton.states() {
            for choice in automaton.choices(state) {
                for (target, _) in automaton.edges(choice) {
                    starts[target as usize] -= 1;
                    sources[starts[target as usize] as usize] = (state, choice as u32);
                }
            }
        }
        Self { starts, sources }
    }

    pub fn of(&self, state: State) -> impl Iterator<Item = (State, usize)> {
        let range = self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize;
        self.sources[range].iter().map(|&(source, choice)| (source, choice as usize))
    }

    /// Changes `policy` so that all states lead to `root`, if they can. Those that already do keep their choice.
    pub fn steer(&self, root: State, policy: &mut [usize]) {
        let (mut arrives, mut queue) = (vec![false; policy.len()], vec![root]);
        arrives[root as usize] = true;
        for may_change in [false, true] {
            let mut next = 0;
            while let Some(&state) = queue.get(next) {
                for (source, choice) in self.of(state) {
                    if !arrives[source as usize] && (may_change || policy[source as usize] == choice) {
                        (arrives[source as usize], policy[source as usize]) = (true, choice);
                        queue.push(source);
                    }
                }
                next += 1;
            }
        }
    }

    /// Strikes each choice that can lead to a state which has lost one of its choices, or with `needs_one`, all.
    /// Gives the states that are left. `spared` is left in any case.
    pub fn prune(&self, automaton: &Automaton, is_kept: &mut [bool], needs_one: bool, spared: State) -> Vec<bool> {
        let kept = |state| automaton.choices(state).filter(|&choice| is_kept[choice]).count();
        let mut counts: Vec<usize> = automaton.states().map(kept).collect();
        let survives = |state: State, count: usize| {
            state == spared || if needs_one { count > 0 } else { count == automaton.choices(state).len() }
        };
        let mut is_left: Vec<bool> = automaton.states().map(|state| survives(state, counts[state as usize])).collect();
        let mut fallen: Vec<State> = automaton.states().filter(|&state| !is_left[state as usize]).collect();
        while let Some(state) = fallen.pop() {
            for (source, choice) in self.of(state) {
                counts[source as usize] -= usize::from(std::mem::take(&mut is_kept[choice]));
                if !survives(source, counts[source as usize]) && std::mem::take(&mut is_left[source as usize]) {
                    fallen.push(source);
                }
            }
        }
        is_left
    }
}

/// The largest sets of states in which some way of choosing can keep a run for ever.
pub(super) struct EndComponents {
    pub components: Components,
    /// By choice: whether it keeps a run in its component.
    pub stays: Vec<bool>,
}

impl EndComponents {
    /// Those that use only the choices that are `allowed`.
    pub fn new(automaton: &Automaton, predecessors: &Predecessors, allowed: impl Fn(State, usize) -> bool) -> Self {
        let choices =
            || automaton.states().flat_map(|state| automaton.choices(state).map(move |choice| (state, choice)));
        let mut stays: Vec<bool> = choices().map(|(state, choice)| allowed(state, choice)).collect();
        let mut is_followed = vec![false; automaton.targets.len()];
        loop {
            let is_left = predecessors.prune(automaton, &mut stays, true, NONE);
            (0..stays.len())
                .for_each(|choice| is_followed[automaton.edge_range(choice..choice + 1)].fill(stays[choice]));
            let components = Components::new(
                automaton.len(),
                automaton.states().filter(|&state| is_left[state as usize]),
                |state| automaton.edge_range(automaton.choices(state)),
                |edge| is_followed[edge].then(|| automaton.targets[edge]),
            );
            let mut is_stable = true;
            for (state, choice) in choices() {
                if stays[choice] && automaton.edges(choice).any(|(to, _)| components.of(to) != components.of(state)) {
                    (stays[choice], is_stable) = (false, false);
                }
            }
            if is_stable {
                return Self { components, stays };
            }
        }
    }
}
