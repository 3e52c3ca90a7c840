//! The atoms of requirements, compiled, and which states wait to leave.

use super::tracker::Fact;
use crate::analysis::prove::logic::{Domain, Place, Symbol, Vocabulary};
use crate::base::expr::{Expr, ExprKind, LARGEST_INT, Type};
use crate::chart::{self, Atom, Chart, Condition, ConstantId, EventId, Ref, StateId, StateKind};
use crate::run::step::{Formula, Scope, Values};

/// A condition on one state. What reads only the chart's values is one [`Formula`].
pub(super) type Test = Expr<Probe>;

#[derive(Clone, Debug)]
pub(super) enum Probe {
    Value(Formula),
    /// An index into [`Compiler::events`].
    Event(usize),
    Deadlock,
    Scenario(Fact),
}

pub(super) struct Compiler<'c> {
    chart: &'c Chart,
    scope: Scope<'c>,
    /// Those that some test reads.
    pub events: Vec<EventId>,
}

impl<'c> Compiler<'c> {
    pub fn new(chart: &'c Chart) -> Self {
        Self { chart, scope: Scope::new(chart), events: Vec::new() }
    }

    pub fn test(&mut self, condition: &Condition) -> Test {
        let of_values = condition.try_map(&mut |atom, _| match *atom {
            Atom::Value(reference) => Ok(chart::Expr::leaf(reference)),
            Atom::Event(_) | Atom::Deadlock => Err(()),
        });
        if let Ok(expr) = of_values {
            return Test::leaf(Probe::Value(self.scope.formula(&expr)));
        }
        match &condition.kind {
            ExprKind::Not(inner) => !self.test(inner),
            ExprKind::All(parts) => Test::all(parts.iter().map(|part| self.test(part))),
            ExprKind::Any(parts) => Test::any(parts.iter().map(|part| self.test(part))),
            _ => condition.map(&mut |&atom| Test::leaf(self.probe(atom))),
        }
    }

    fn probe(&mut self, atom: Atom) -> Probe {
        match atom {
            Atom::Value(reference) => Probe::Value(self.scope.formula(&chart::Expr::leaf(reference))),
            Atom::Event(event) => {
                Probe::Event(self.events.iter().position(|&known| known == event).unwrap_or_else(|| {
                    self.events.push(event);
                    self.events.len() - 1
                }))
            }
            Atom::Deadlock => Probe::Deadlock,
        }
    }

    pub fn waiting(&mut self) -> Waiting {
        let chart = self.chart;
        let leaving = chart.transitions.values().filter(|it| !it.is_internal() && !chart.states[it.holder].is_hidden);
        let mut states: Vec<StateId> = leaving.flat_map(|transition| transition.sources.iter().copied()).collect();
        states.sort_unstable();
        states.dedup();
        let excuses = chart.requirements.resting_conditions.iter().map(|it| self.scope.formula(it)).collect();
        Waiting { states, excuses }
    }

    pub fn open_constants(self) -> Vec<ConstantId> {
        self.scope.open_constants()
    }
}

pub(super) struct Waiting {
    /// Those that some edge leaves.
    states: Vec<StateId>,
    excuses: Vec<Formula>,
}

impl Waiting {
    pub fn has_edge(&self, state: StateId) -> bool {
        self.states.binary_search(&state).is_ok()
    }

    /// The active states that wait to leave, and may not rest.
    pub fn among(&self, chart: &Chart, values: Values<'_>) -> Vec<StateId> {
        if self.excuses.iter().any(|excuse| values.of(excuse) != 0.0) {
            return Vec::new();
        }
        let resting = || chart.requirements.resting_states.iter().copied().filter(|&state| values.is_in(state));
        let may_rest =
            |state| resting().any(|resting| chart.contains(resting, state) || chart.contains(state, resting));
        self.states.iter().copied().filter(|&state| values.is_in(state) && !may_rest(state)).collect()
    }
}

/// What a legal state may be, and `atoms` in its terms. `None` if a constant has no finite value.
pub(super) fn vocabulary(chart: &Chart, atoms: &[Condition]) -> Option<(Vec<Expr<Symbol>>, Vocabulary)> {
    let constants = chart.constant_values();
    let value = |expr: &chart::Expr| expr.value(&mut |leaf| *leaf.constant_in(&constants)?);
    let domain = |variable: &chart::Variable| {
        Some(match (variable.ty, &variable.range) {
            (Type::Bool, _) => Domain::Bool,
            (Type::Real, _) => Domain::Real,
            (Type::Int, Some((low, high))) => Domain::Int(value(low)? as i64, value(high)? as i64),
            (Type::Int, None) => Domain::Int(-LARGEST_INT as i64, LARGEST_INT as i64),
        })
    };
    let mut variables: Vec<Domain> = chart.variables.values().map(domain).collect::<Option<_>>()?;
    let (deadlock, first_event) = (variables.len(), variables.len() + 1);
    variables.resize(first_event + chart.events.len(), Domain::Bool);
    let place = |state: &chart::State| Place {
        parent: state.parent.map(|it| it.index()),
        is_and: state.kind == StateKind::And,
    };
    let symbol = |atom: &Atom| {
        Some(Expr::leaf(match *atom {
            Atom::Value(Ref::Constant(id)) => {
                let value = constants[id.index()]?;
                return match chart.constants[id].ty {
                    Type::Bool => Some((value != 0.0).into()),
                    Type::Int => Some(Expr::int(value as i64)),
                    Type::Real => Expr::real(value),
                };
            }
            Atom::Value(Ref::Variable(id)) => Symbol::Variable(id.index()),
            Atom::Value(Ref::IsIn(id)) => Symbol::In(id.index()),
            Atom::Event(id) => Symbol::Variable(first_event + id.index()),
            Atom::Deadlock => Symbol::Variable(deadlock),
        }))
    };
    let atoms = atoms.iter().map(|atom| atom.try_map(&mut |leaf, _| symbol(leaf).ok_or(())).ok());
    Some((atoms.collect::<Option<_>>()?, Vocabulary { variables, states: chart.states.values().map(place).collect() }))
}
