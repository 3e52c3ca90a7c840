//! Firing a case: picking a branch, leaving the owner, and running the branch's actions.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde_json::Value;

use super::automaton::{Jump, Label, set, to};
use super::builder::Builder;
use super::json::{all, binary, is, not};
use super::locations::case_location;
use crate::base::expr::BinaryOp;
use crate::chart::{Case, Expr, StateId, TimerKind, TransitionId};

impl Builder<'_> {
    /// Each case's location, and the end of each routine that leaves a state.
    pub(super) fn fire(&mut self) {
        let mut branches = 0;
        for state in self.chart.states.ids().filter(|&state| !self.chart.is_boxless(state)) {
            let first = branches;
            for &id in &self.layout.owned[state.index()] {
                self.transition(id, &mut branches);
            }
            if self.has_routine(state) {
                self.return_to_parent(state, first + 1..=branches);
            }
        }
        self.automaton.declare_counter(&self.layout.names.leaving, branches);
    }

    /// `branches` counts those that must come back from a routine.
    fn transition(&mut self, id: TransitionId, branches: &mut usize) {
        let layout = self.layout;
        let transition = &self.chart.transitions[id];
        let (owner, scope) = (transition.owner, self.chart.scope_of(transition));
        for case in &transition.cases {
            let mut jumps = Vec::new();
            for branch in &case.branches {
                let next = if transition.is_internal() {
                    self.start_timers(
                        Vec::new(),
                        transition.drawn_delay().map(|_| TimerKind::After(id)),
                        to(layout.location("turn", scope)),
                    )
                } else {
                    self.head_for(scope, &branch.targets)
                };
                let rest = self.actions(&branch.actions, next);
                jumps.push(if transition.is_internal() { rest } else { self.leave_for(owner, rest, branches) });
            }
            self.pick(case, jumps);
        }
    }

    fn leave_for(&mut self, owner: StateId, rest: Jump, branches: &mut usize) -> Jump {
        let layout = self.layout;
        if !self.has_routine(owner) {
            return self.automaton.before([set(&layout.regions[&layout.place(owner).0].active, 0)], rest);
        }
        *branches += 1;
        let back = self.automaton.before([set(&layout.names.leaving, 0)], rest);
        self.automaton.edge(&layout.location("left", owner), is(&layout.names.leaving, *branches), back);
        self.automaton.before([set(&layout.names.leaving, *branches)], to(layout.location("leave", owner)))
    }

    fn pick(&mut self, case: &Case, jumps: Vec<Jump>) {
        let here = case_location(case);
        let weights: Vec<&Expr> = case.branches.iter().map(|branch| &branch.weight).collect();
        let total = Expr::sum(weights.iter().copied().cloned().collect());
        let lowest = |weight: &Expr| self.chart.lower_bound(weight, &self.layout.constants);
        let signs = weights
            .iter()
            .filter(|weight| lowest(weight) < Some(0.0))
            .map(|weight| binary(self.layout.expr(weight), "≥", 0));
        let is_positive = (lowest(&total) <= Some(0.0)).then(|| binary(self.layout.expr(&total), ">", 0));
        let are_valid = all(signs.chain(is_positive));
        let probabilities = self.probabilities(&weights, &total);
        self.automaton.full_edge(
            &here,
            Label::Silent,
            are_valid.clone(),
            probabilities.into_iter().zip(jumps).collect(),
        );
        if are_valid != true {
            let failure = self.failure();
            self.automaton.edge(&here, not(are_valid), failure);
        }
    }

    fn probabilities(&self, weights: &[&Expr], total: &Expr) -> Vec<Option<Value>> {
        if weights.len() == 1 {
            return vec![None];
        }
        let exact_total = total.exact(&mut |_| None);
        let quotient = |share: BigRational| Some(binary(share.numer().to_f64()?, "/", share.denom().to_f64()?));
        let probability = |weight: &&Expr| {
            let exact = weight
                .exact(&mut |_| None)
                .zip(exact_total.as_ref())
                .and_then(|(weight, total)| quotient(weight / total));
            exact.or_else(|| Some(self.layout.expr(&(*weight).clone().binary(BinaryOp::Divide, total.clone()))))
        };
        weights.iter().map(probability).collect()
    }
}
