mod classes;
mod examples;
mod oracle;
mod random;

use fixedbitset::FixedBitSet;

use super::{Fairness, Kripke, Model, Outcome, check};
use crate::base::diagnostic::Span;
use crate::base::expr::parse::{ExprParser, Grammar, Parsed};
use crate::base::expr::{Expr, ExprKind};
use crate::base::temporal::{Automaton, Formula, Move, parse};

/// Expressions whose names are single letters.
struct Letters;

impl Grammar for Letters {
    type Leaf = char;

    fn span(&self, part: &str) -> Span {
        Span { end: part.len() as u32, ..Span::NONE }
    }

    fn name<'a>(&self, _: &ExprParser<'_, Self>, name: &'a str, rest: &'a str) -> Parsed<'a, ExprKind<char>> {
        Ok((rest, ExprKind::Leaf(name.parse().unwrap())))
    }
}

/// `m` is the MSC.
fn parsed(text: &str) -> Formula<Expr<char>> {
    let (rest, formula) = parse::formula(&Letters, &|name| (name == "m").then_some(0), text).unwrap();
    assert_eq!(rest, "");
    formula
}

/// An instance that sees `p` and `q`: first `p` alone, then a state with `r`, then `q` alone.
const MSC_AS_FORMULA: &str = "X (not (p or q) U (p and not q and ((r and X (not (p or q) U (q and not p))) or \
    X ((not (p or q) and not r) U (not (p or q) and r and X (not (p or q) U (q and not p)))))))";

fn instance() -> Automaton<Expr<char>> {
    let go = |guard: &str, advances, to| Move { guard: parsed(guard).condition(), advances, to };
    let states = vec![
        vec![go("true", true, 1)],
        vec![go("not (p or q)", true, 1), go("p and not q", false, 2)],
        vec![go("r", false, 4), go("true", true, 3)],
        vec![go("not (p or q or r)", true, 3), go("not (p or q) and r", false, 4)],
        vec![go("true", true, 5)],
        vec![go("not (p or q)", true, 5), go("q and not p", false, 6)],
    ];
    Automaton { states }
}

#[derive(Clone, Debug, Default)]
struct Graph {
    /// The letters that hold in each state.
    labels: Vec<String>,
    rows: Vec<u32>,
    targets: Vec<u32>,
    same_draw: FixedBitSet,
    /// Whether it is strong, and its edges.
    actions: Vec<(bool, Vec<u32>)>,
}

impl Graph {
    /// States such as `pq: 1 2|3`, with `;` between them. `2|3` is a random draw.
    fn new(text: &str) -> Self {
        let mut graph = Self { rows: vec![0], ..Self::default() };
        for (label, draws) in text.split(';').map(|state| state.split_once(':').unwrap()) {
            for (at, target) in draws.split_whitespace().flat_map(|draw| draw.split('|').enumerate()) {
                graph.same_draw.grow(graph.targets.len() + 1);
                graph.same_draw.set(graph.targets.len(), at > 0);
                graph.targets.push(target.parse().unwrap());
            }
            graph.labels.push(label.trim().into());
            graph.rows.push(graph.targets.len() as u32);
        }
        graph
    }

    fn fair(mut self, is_strong: bool, edges: &[u32]) -> Self {
        self.actions.push((is_strong, edges.into()));
        self
    }

    fn kripke(&self) -> Kripke<'_> {
        Kripke { initial: &[0], rows: &self.rows, targets: &self.targets, same_draw: Some(&self.same_draw) }
    }

    fn holds(&self, state: u32, atom: &Expr<char>) -> bool {
        atom.value(&mut |&letter| Some(self.labels[state as usize].contains(letter).into())) == Some(1.0)
    }

    fn check(&self, text: &str) -> Outcome {
        let action = |(is_strong, edges): &(bool, Vec<u32>)| {
            Fairness::of_edges(&self.kripke(), *is_strong, edges.iter().map(|&edge| edge as usize).collect())
        };
        self.check_with(text, &self.actions.iter().map(action).collect::<Vec<_>>(), 1 << 30)
    }

    fn check_with(&self, text: &str, fairness: &[Fairness], max_bytes: usize) -> Outcome {
        let mut atoms = Vec::new();
        let formula = parsed(text).numbered(&mut atoms);
        let mscs = &[vec![instance().numbered(&mut atoms)]];
        let states = |atom| (0..self.labels.len()).filter(|&state| self.holds(state as u32, atom)).collect();
        let atoms: &Vec<_> = &atoms.iter().map(states).collect();
        check(&Model { kripke: self.kripke(), fairness, atoms, mscs, max_bytes }, &formula)
    }
}
