//! Executes a checked MoDeST model by the language's own rules. Knows nothing of charts.
//!
//! The model is compiled as far as runs reach it: `control`, `unfold` and `route` turn behaviours
//! into the tables of `location`, and `lower` turns expressions into `code`. `moves`, `time` and
//! `apply` run on those tables, and `run` lets time pass and draws at random.

mod agenda;
mod alphabet;
mod apply;
mod code;
mod control;
mod data;
mod evaluate;
mod fault;
mod influence;
mod live;
mod location;
mod lower;
mod markov;
mod moves;
mod node;
mod point;
mod probe;
mod route;
mod run;
mod scope;
mod settings;
mod state;
mod table;
#[cfg(test)]
mod tests;
mod time;
mod unfold;
mod untimed;

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

pub(crate) use super::walk;
use code::Address;
use control::{Builder, ROOT};
use data::{Data, GLOBALS};
use evaluate::Evaluator;
pub(crate) use fault::{Fault, FaultKind};
pub(crate) use influence::{Influence, ThreadFact};
use location::{Block, IDLE, Location, Next, TERMINATED, Tables};
pub(crate) use markov::{Future, Outcome};
pub(crate) use moves::{Moves, Policy};
use node::Node;
use point::{Goal, Point};
pub(crate) use probe::Probe;
pub(crate) use run::{Advance, Run, Source, Watch};
use scope::{GLOBAL, Scopes, Sort};
pub(crate) use state::State;
pub(crate) use untimed::Relevance;

use super::ast::{BehaviourKind, ItemKind, Model, Type};
use crate::base::diagnostic::Diagnostics;
use crate::base::expr::{BinaryOp, Distribution, ExprKind};

/// What a move shows to the outside. Actions and exceptions are numbered as they are declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Label {
    /// Also `break`, and a `throw` that is caught.
    Tau,
    Action(u32),
    Send(u32),
    Receive(u32),
    /// A `throw` that nothing catches.
    Exception(u32),
    Abort,
}

/// A global variable, or an element of a global array. They are numbered from 0 without gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Variable(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bool,
    Int,
    Real,
    Clock,
    /// Of any type: it has its initial value except during a step.
    Transient,
}

/// A sample that an assignment asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Draw {
    /// The variable that is being assigned, if it is global.
    pub into: Option<Variable>,
    /// Tells it from all other variables, also if it is local.
    pub address: Option<u32>,
    /// Whether the sample is the whole value that is assigned.
    pub whole: bool,
    pub distribution: Distribution,
    /// They have passed [`Distribution::check`].
    pub arguments: [f64; 2],
}

/// Settles what a step leaves to chance, and hears what it assigns.
pub(crate) trait Effects {
    fn draw(&mut self, draw: Draw) -> f64;

    /// Picks one of the `count` values that an `any` allows.
    fn choose(&mut self, count: usize) -> usize;

    /// Called for each assignment to a global, and for its initial value.
    #[inline]
    fn wrote(&mut self, _variable: Variable, _value: f64) {}

    /// [`Effects::wrote`], for those who need the value before, which means nothing for a clock.
    #[inline]
    fn replaced(&mut self, variable: Variable, _before: f64, value: f64) {
        self.wrote(variable, value);
    }
}

/// A model that can be run. Threads may share it.
pub(crate) struct Machine<'m> {
    scopes: Arc<Scopes<'m>>,
    tables: Arc<Tables<'m>>,
    builder: Mutex<Builder<'m>>,
    /// The globals that are no arrays, in the order of the file.
    variables: Vec<(&'m str, Variable, Kind)>,
    variables_by_name: FxHashMap<&'m str, Variable>,
    /// By address, for all globals.
    kinds: Vec<Kind>,
    /// The variable by whose value guards are indexed.
    key: Option<Address>,
    pub has_rates: bool,
    has_clocks: bool,
    initial: Vec<Block>,
    main: Next<'m>,
}

impl<'m> Machine<'m> {
    /// `settings` are the names and values of `-E`.
    pub fn new(model: &'m Model, settings: &[(String, String)], d: &mut Diagnostics) -> Option<Self> {
        let (scopes, tables) = (Arc::new(Scopes::new(model)), Arc::new(Tables::default()));
        tables.locations.set(IDLE, Location::default());
        tables.locations.set(TERMINATED, Location::default());
        let mut data = Data::new(scopes.clone(), tables.clone());
        let errors = d.error_count();
        settings::settle(&mut data, model, settings, d);
        if d.error_count() > errors {
            return None;
        }
        d.ok(data.allocate_variables(GLOBALS).map_err(|fault| fault.diagnostic()))?;

        let globals = data.env(GLOBALS);
        let (mut variables, mut kinds) = (Vec::new(), vec![Kind::Real; data.size as usize]);
        for (&name, place) in &globals.places {
            kinds[place.address as usize..][..place.size() as usize].fill(place.declared.kind);
            variables.extend(place.shape.is_empty().then_some((name, Variable(place.address), place.declared.kind)));
        }
        variables.sort_by_key(|&(_, variable, _)| variable);
        let variables_by_name = variables.iter().map(|&(name, variable, _)| (name, variable)).collect();
        let key = most_tested(model, &variables_by_name, &kinds);
        let main = walk::mains(&model.items)
            .next()
            .map(|main| Goal::Enter(Point { node: Node(main), env: GLOBALS, frame: ROOT }));
        let (mut has_rates, mut has_clocks) = (false, false);
        walk::all_behaviours(&model.items, &mut |behaviour| {
            has_rates |= matches!(behaviour.kind, BehaviourKind::Rate(..))
        });
        walk::variables(&model.items, &mut |_, ty| has_clocks |= *walk::element_type(ty) == Type::Clock);
        Some(Self {
            has_rates,
            has_clocks,
            scopes,
            tables,
            variables,
            variables_by_name,
            kinds,
            key,
            initial: globals.initial.clone(),
            main: main.unwrap_or(Goal::Return(ROOT)).into(),
            builder: Mutex::new(Builder::new(data, key)),
        })
    }

    /// The global variable `name`, unless it is an array.
    pub fn variable(&self, name: &str) -> Option<Variable> {
        self.variables_by_name.get(name).copied()
    }

    /// The global variables that are no arrays, in the order of the file.
    pub fn variables(&self) -> impl Iterator<Item = (&'m str, Variable, Kind)> {
        self.variables.iter().copied()
    }

    /// The value of the global constant `name`, if it has one and is no array.
    pub fn constant(&self, name: &str) -> Option<f64> {
        let item =
            self.scopes.item(GLOBAL, Sort::Data, name)?.1.filter(|item| matches!(item, ItemKind::Constant { .. }));
        let constant = self.builder().data.constant(GLOBALS, item?).ok()?;
        constant.value.items.first().filter(|_| constant.value.shape.is_empty())?.constant()
    }

    /// The global action `name`.
    pub fn action(&self, name: &str) -> Option<Label> {
        self.scopes.find(GLOBAL, Sort::Action, name).map(|(_, action)| Label::Action(action))
    }

    /// The names of all actions, by their numbers.
    pub fn actions(&self) -> impl Iterator<Item = &'m str> {
        self.scopes.actions.iter().map(|&(name, _)| name)
    }

    /// The names of all exceptions, by their numbers.
    pub fn exceptions(&self) -> &[&'m str] {
        &self.scopes.exceptions
    }

    /// The label as the model writes it.
    pub fn label_name(&self, label: Label) -> String {
        let action = |action: u32| self.scopes.actions[action as usize].0;
        match label {
            Label::Tau => "tau".to_owned(),
            Label::Action(number) => action(number).to_owned(),
            Label::Send(number) => format!("{}!", action(number)),
            Label::Receive(number) => format!("{}?", action(number)),
            Label::Exception(number) => self.scopes.exceptions[number as usize].to_owned(),
            Label::Abort => "abort".to_owned(),
        }
    }

    fn builder(&self) -> std::sync::MutexGuard<'_, Builder<'m>> {
        self.builder.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    #[inline]
    fn evaluator<'a>(&'a self, state: &'a State) -> Evaluator<'a> {
        Evaluator::new(&self.tables.functions, state)
    }
}

/// The global `int` that the most guards compare with one value. Any choice here is correct.
fn most_tested(model: &Model, variables: &FxHashMap<&str, Variable>, kinds: &[Kind]) -> Option<Address> {
    let mut tests: FxHashMap<Variable, usize> = FxHashMap::default();
    walk::all_behaviours(&model.items, &mut |behaviour| {
        let BehaviourKind::When(guard, _) = &behaviour.kind else { return };
        for part in walk::conjuncts(guard) {
            if let ExprKind::Binary(BinaryOp::Equal, sides) = &part.kind {
                let tested = sides.iter().filter_map(|side| variables.get(walk::as_name(side)?));
                tested.for_each(|&variable| *tests.entry(variable).or_default() += 1);
            }
        }
    });
    let whole = tests.into_iter().filter(|(variable, _)| kinds[variable.0 as usize] == Kind::Int);
    whole.max_by_key(|&(variable, count)| (count, std::cmp::Reverse(variable))).map(|(variable, _)| variable.0)
}
