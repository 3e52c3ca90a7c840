//! Hands the formulas of a `.sc` chart to the checker, and words its answers.

use fixedbitset::FixedBitSet;

use super::runs;
use super::space::ScSpace;
use crate::analysis::explore::{Graph, Node};
use crate::analysis::prove::finding::{Finding, Outcome};
use crate::analysis::prove::logic::{self, Domain, Fairness, Kripke, Model, Place, Symbol, Verdict, Vocabulary};
use crate::base::diagnostic::Diagnostics;
use crate::base::expr;
use crate::base::temporal::{Automaton, Formula, FormulaKind};
use crate::chart::StateKind;
use crate::chart::sc::{self, Chart, Expr, Leaf, Requirement, StateId};

pub(super) struct Requirements<'a> {
    chart: &'a Chart,
    asked: &'a [(String, Requirement)],
    /// One for each of `asked`. Their atoms, and those of `mscs`, are indices into `atoms`.
    formulas: Vec<Formula<usize>>,
    /// An MSC that no formula names is left empty.
    mscs: Vec<Vec<Automaton<usize>>>,
    pub atoms: Vec<Expr>,
}

impl<'a> Requirements<'a> {
    pub fn new(chart: &'a Chart, asked: &'a [(String, Requirement)]) -> Self {
        let (mut atoms, mut mscs) = (Vec::new(), vec![Vec::new(); chart.mscs.len()]);
        let formulas: Vec<_> = asked.iter().map(|(_, it)| it.formula.numbered(&mut atoms)).collect();
        for part in formulas.iter().flat_map(Formula::parts) {
            if let FormulaKind::Msc(index) = part.kind
                && mscs[index].is_empty()
            {
                mscs[index] = chart.mscs[index].automata(chart).iter().map(|it| it.numbered(&mut atoms)).collect();
            }
        }
        Self { chart, asked, formulas, mscs, atoms }
    }

    pub fn check(&self, space: &mut ScSpace, graph: &Graph, max_bytes: usize, d: &mut Diagnostics) -> Vec<Finding> {
        let ends = (0..graph.expanded() as Node).map(|node| graph.edges(node).end as u32);
        let rows: Vec<u32> = std::iter::once(0).chain(ends).collect();
        let kripke = Kripke { initial: &[0], rows: &rows, targets: graph.targets(), same_draw: None };
        let fairness = self.chart.fairness.iter();
        let fairness: Vec<_> =
            fairness.map(|it| Fairness::of_edges(&kripke, it.is_strong, taking(it, space, graph))).collect();
        let atoms = self.valuations(space, graph);
        let model = Model { kripke, fairness: &fairness, atoms: &atoms, mscs: &self.mscs, max_bytes };
        let (symbols, vocabulary) = self.symbols();
        let answer = |(((name, requirement), formula), answer): ((&(String, Requirement), _), logic::Outcome)| {
            d.extend(answer.warnings.iter().map(logic::Warning::diagnostic));
            let mut finding = match answer.verdict {
                Verdict::Holds => Finding::new(name, Outcome::Holds),
                Verdict::Fails => Finding::new(name, Outcome::Fails),
                Verdict::Undecided(limit) => Finding::new(name, Outcome::Undecided).note(limit.to_string()),
            };
            finding.formula = Some(requirement.text.clone()).filter(|text| text != name);
            finding.run = answer.run.map(|run| {
                runs::along(
                    space,
                    run.edges.iter().map(|&edge| graph.labels()[edge as usize]).collect(),
                    run.loop_start,
                )
            });
            // `spec:` says by itself that the initial state is meant.
            if requirement.is_ltl && requirement.formula.condition().is_some() {
                finding.notes.push("this is read at the start only; for always, write `G (...)`".to_owned());
            }
            if requirement.is_ltl {
                finding.class = logic::class(formula, &symbols, &self.mscs, &vocabulary).map(logic::Class::name);
                finding.notes.extend(finding.class.is_none().then(|| "it is too large to be classed".to_owned()));
            }
            finding
        };
        let answers = logic::check_each(&model, &Vec::from_iter(&self.formulas));
        self.asked.iter().zip(&self.formulas).zip(answers).map(answer).collect()
    }

    /// For each atom, the states in which it holds.
    fn valuations(&self, space: &mut ScSpace, graph: &Graph) -> Vec<FixedBitSet> {
        let (machine, mut sets) = (space.machine, vec![FixedBitSet::with_capacity(graph.len()); self.atoms.len()]);
        for node in 0..graph.len() {
            let now = space.load(graph.state(node as Node));
            sets.iter_mut().zip(&self.atoms).for_each(|(set, atom)| set.set(node, machine.holds(now, atom)));
        }
        sets
    }

    /// The atoms over all legal states, in which the events and `deadlock` are free.
    fn symbols(&self) -> (Vec<expr::Expr<Symbol>>, Vocabulary) {
        let Chart { states, variables, events, .. } = self.chart;
        let symbol = &mut |leaf: &Leaf| {
            expr::Expr::leaf(match *leaf {
                Leaf::In(state) => Symbol::In(state.index()),
                Leaf::Variable(variable) => Symbol::Variable(variable.index()),
                Leaf::Event(event) => Symbol::Variable(variables.len() + event.index()),
                Leaf::Deadlock => Symbol::Variable(variables.len() + events.len()),
            })
        };
        let domains = variables.values().map(|it| if it.is_bool { Domain::Bool } else { Domain::Int(it.low, it.high) });
        let place = |it: &sc::State| Place { parent: it.parent.map(StateId::index), is_and: it.kind == StateKind::And };
        let vocabulary = Vocabulary {
            variables: domains.chain((0..=events.len()).map(|_| Domain::Bool)).collect(),
            states: states.values().map(place).collect(),
        };
        (self.atoms.iter().map(|atom| atom.map(symbol)).collect(), vocabulary)
    }
}

/// The edges that take `action`.
fn taking(action: &sc::Fairness, space: &ScSpace, graph: &Graph) -> FixedBitSet {
    let takes = |label| space.transitions(label).any(|transition| action.transitions.contains(&transition));
    let by_label: Vec<bool> = (0..space.labels() as u32).map(takes).collect();
    let mut edges = FixedBitSet::with_capacity(graph.labels().len());
    graph.labels().iter().enumerate().for_each(|(edge, &label)| edges.set(edge, by_label[label as usize]));
    edges
}
