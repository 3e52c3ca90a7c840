//! The meaning of formulas by their definition, on each short lasso in turn. Has no automaton and no component.

use super::{Graph, MSC_AS_FORMULA, parsed};
use crate::base::expr::Expr;
use crate::base::temporal::{Formula, FormulaKind};

#[derive(Clone, Debug)]
pub(super) struct Lasso {
    pub states: Vec<u32>,
    pub loop_start: usize,
}

pub(super) struct Oracle<'g> {
    graph: &'g Graph,
    /// The fair ones from each state.
    pub lassos: Vec<Vec<Lasso>>,
    msc: Formula<Expr<char>>,
}

/// A formula with its atoms and quantified parts replaced by the states in which they hold.
pub(super) type Labelled = Formula<Vec<bool>>;

impl<'g> Oracle<'g> {
    pub fn new(graph: &'g Graph, longest: usize) -> Self {
        let mut oracle = Self { graph, lassos: Vec::new(), msc: parsed(MSC_AS_FORMULA) };
        for start in 0..graph.labels.len() as u32 {
            let (mut lassos, mut walks) = (Vec::new(), vec![Vec::new()]);
            while let Some(walk) = walks.pop() {
                lassos.extend((0..walk.len()).filter_map(|loop_start| oracle.fair_lasso(start, &walk, loop_start)));
                let end = walk.last().map_or(start, |&edge| graph.targets[edge as usize]);
                let edges = oracle.edges(end).filter(|_| walk.len() < longest);
                walks.extend(edges.map(|edge| [&walk[..], &[edge]].concat()));
            }
            oracle.lassos.push(lassos);
        }
        oracle
    }

    fn edges(&self, state: u32) -> std::ops::Range<u32> {
        self.graph.rows[state as usize]..self.graph.rows[state as usize + 1]
    }

    /// The states that `edges` pass, which must join up.
    pub fn replay(&self, start: u32, edges: &[u32]) -> Vec<u32> {
        let mut states = vec![start];
        for edge in edges {
            assert!(self.edges(states[states.len() - 1]).contains(edge));
            states.push(self.graph.targets[*edge as usize]);
        }
        states
    }

    /// `None` if the loop does not close, or is not fair.
    pub fn fair_lasso(&self, start: u32, edges: &[u32], loop_start: usize) -> Option<Lasso> {
        let mut states = self.replay(start, edges);
        let is_closed = states.pop() == Some(states[loop_start]);
        let is_fair = self.graph.actions.iter().all(|(is_strong, action)| {
            let is_disabled = |&state: &u32| !self.edges(state).any(|edge| action.contains(&edge));
            let mut cycle = states[loop_start..].iter();
            let is_excused = if *is_strong { cycle.all(is_disabled) } else { cycle.any(is_disabled) };
            is_excused || edges[loop_start..].iter().any(|edge| action.contains(edge))
        });
        (is_closed && is_fair).then_some(Lasso { states, loop_start })
    }

    pub fn labelled(&self, formula: &Formula<Expr<char>>) -> Labelled {
        use FormulaKind::*;
        let mut parts = formula.operands().iter().map(|part| self.labelled(part));
        let mut next = || parts.next().unwrap();
        let states = 0..self.graph.labels.len();
        Formula::from(match &formula.kind {
            Atom(atom) => Atom(states.map(|state| self.graph.holds(state as u32, atom)).collect()),
            Msc(_) => return self.labelled(&self.msc),
            All(_) | Exists(_) => {
                let (path, wanted) = (next(), matches!(formula.kind, Exists(_)));
                let holds = |state: usize| self.lassos[state].iter().any(|it| it.meets(&path) == wanted) == wanted;
                Atom(states.map(holds).collect())
            }
            Not(_) => Not(next().into()),
            Next(_) => Next(next().into()),
            Eventually(_) => Eventually(next().into()),
            Always(_) => Always(next().into()),
            Implies(_) => Implies([next(), next()].into()),
            Until(_) => Until([next(), next()].into()),
            LeadsTo(_) => LeadsTo([next(), next()].into()),
            And(_) => And(parts.collect()),
            Or(_) => Or(parts.collect()),
            AlmostSurely(_) => unreachable!("the random formulas have no probabilities"),
        })
    }
}

impl Lasso {
    pub fn meets(&self, formula: &Labelled) -> bool {
        self.positions(formula) & 1 == 1
    }

    /// Bit `i` tells whether `formula` holds from position `i`.
    fn positions(&self, formula: &Labelled) -> u64 {
        use FormulaKind::*;
        let length = self.states.len();
        let all = (1 << length) - 1;
        let next = |set: u64| set >> 1 | (set >> self.loop_start & 1) << (length - 1);
        let until = |first: u64, second: u64| (0..length).fold(second, |set, _| second | (first & next(set)));
        let always = |set: u64| all & !until(all, all & !set);
        let part = |at: usize| self.positions(&formula.operands()[at]);
        match &formula.kind {
            Atom(truths) => (0..length).map(|at| u64::from(truths[self.states[at] as usize]) << at).sum(),
            Not(_) => all & !part(0),
            And(parts) => (0..parts.len()).fold(all, |set, at| set & part(at)),
            Or(parts) => (0..parts.len()).fold(0, |set, at| set | part(at)),
            Implies(_) => all & !part(0) | part(1),
            Next(_) => next(part(0)),
            Eventually(_) => until(all, part(0)),
            Always(_) => always(part(0)),
            Until(_) => until(part(0), part(1)),
            LeadsTo(_) => always(all & !part(0) | until(all, part(1))),
            Msc(_) | All(_) | Exists(_) | AlmostSurely(_) => unreachable!(),
        }
    }
}
