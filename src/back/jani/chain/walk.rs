//! Symbolic execution of the automaton, from one state in which time passes to the next.
//!
//! Paths that reach a region's turn with the same values are joined there. Otherwise each region
//! that a step merely looks at would multiply them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::fold::{apply, fold, size};
use super::obstacle::Obstacle;
use super::solver::{Condition, Solver};
use crate::back::jani::json::{all, any, not};
use crate::back::jani::layout::Layout;
use crate::back::jani::locations::{CHOOSE, DONE, FAILED, STABLE};
use crate::chart::StateKind;

/// Steps in a row without a delay.
const MOST_STEPS: usize = 64;
/// Operators and operands in the value of one variable.
const LARGEST_VALUE: usize = 500;
/// Paths that wait at one location.
const MOST_PATHS: usize = 2000;

/// The variables that have changed, in terms of those at the start of the path.
pub(super) type Store = BTreeMap<String, Value>;

/// What a path has done.
#[derive(Clone, PartialEq)]
pub(super) struct Effect {
    pub location: String,
    pub store: Store,
    /// The product of the probabilities of its branches.
    pub weight: Value,
    /// Which branch it took at each draw. Two that do the same stay apart, since both count.
    branches: Vec<usize>,
    /// The store before each of its steps, which properties see too.
    pub seen: Vec<Store>,
}

/// What must hold at the start for a path to be taken.
#[derive(Clone, Default)]
pub(super) struct Guard(Vec<(Value, Condition)>);

impl Guard {
    pub fn expression(&self) -> Value {
        all(self.0.iter().map(|(part, _)| part.clone()))
    }
}

/// Paths that have done the same.
type Meeting = (Effect, Vec<Guard>);

pub(super) struct Walker<'w> {
    pub solver: Solver,
    /// The value of each constant that has one, and of each working variable while time passes.
    pub resting: FxHashMap<String, Value>,
    /// The edges that take no time, by their location.
    edges: FxHashMap<&'w str, Vec<&'w Value>>,
    layout: &'w Layout<'w>,
    /// The locations where paths wait for each other, numbered in the order in which a step passes them.
    meetings: FxHashMap<String, usize>,
}

impl<'w> Walker<'w> {
    pub fn new(layout: &'w Layout<'w>, all: &'w [Value], resting: FxHashMap<String, Value>, solver: Solver) -> Self {
        let mut edges: FxHashMap<&str, Vec<&Value>> = FxHashMap::default();
        for edge in all.iter().filter(|edge| edge.get("rate").is_none()) {
            edges.entry(text(&edge["location"])).or_default().push(edge);
        }
        let chart = layout.chart;
        let regions = || chart.states.ids().filter(|&id| chart.states[id].kind == StateKind::Or);
        let walks =
            [CHOOSE, "empty", "turn"].into_iter().flat_map(|walk| regions().map(|id| layout.location(walk, id)));
        let meetings = walks.chain([DONE.to_owned(), STABLE.to_owned()]).zip(1..).collect();
        Self { solver, resting, edges, layout, meetings }
    }

    pub fn edges_from(&self, location: &str) -> Vec<&'w Value> {
        self.edges.get(location).cloned().unwrap_or_default()
    }

    pub fn value(&mut self, expression: &Value, store: &Store) -> Result<Value, Obstacle> {
        let value = fold(expression, &|name| store.get(name).or_else(|| self.resting.get(name)));
        self.solver.spend(size(expression) + 4 * size(&value)).map(|()| value)
    }

    pub fn guard_of(&mut self, edge: &Value, store: &Store) -> Result<Value, Obstacle> {
        edge.get("guard").map_or(Ok(true.into()), |guard| self.value(&guard["exp"], store))
    }

    pub fn can_hold(&mut self, asked: &Value, guard: &Guard) -> Result<bool, Obstacle> {
        self.solver.can_hold(asked, guard.0.iter().map(|(_, condition)| condition))
    }

    /// `guard` and `further`, unless that adds nothing; `None` if they exclude each other.
    pub fn narrowed(&mut self, guard: &Guard, further: Value) -> Result<Option<Guard>, Obstacle> {
        if !self.can_hold(&further, guard)? {
            return Ok(None);
        }
        let mut narrowed = guard.clone();
        if self.can_hold(&not(further.clone()), guard)? {
            let condition = self.solver.condition(&further);
            narrowed.0.push((further, condition));
        }
        Ok(Some(narrowed))
    }

    /// That one of `guards` holds.
    pub fn joined(&mut self, mut guards: Vec<Guard>) -> Result<Option<Guard>, Obstacle> {
        if guards.len() < 2 {
            return Ok(guards.pop());
        }
        let is_shared =
            |at: &usize| guards.iter().all(|guard| guard.0.get(*at).is_some_and(|part| part.0 == guards[0].0[*at].0));
        let shared = (0..guards[0].0.len()).take_while(is_shared).count();
        let either = any(guards.iter_mut().map(|guard| Guard(guard.0.split_off(shared)).expression()));
        self.narrowed(&guards[0], either)
    }

    /// All that can come of taking `edge`: each ends where time passes, or in a run-time error.
    pub fn outcomes(&mut self, edge: &Value, guard: Guard, store: Store) -> Result<Vec<(Effect, Guard)>, Obstacle> {
        let start = Effect { location: String::new(), store, weight: 1.into(), branches: Vec::new(), seen: Vec::new() };
        let mut arrived = self.take(edge, &start, &guard)?;
        let mut waiting: BTreeMap<(usize, usize), Vec<Meeting>> = BTreeMap::new();
        let mut outcomes = Vec::new();
        loop {
            for (effect, guard) in arrived.drain(..) {
                // Any other location is passed at once.
                let order = self.meetings.get(&effect.location).map_or((0, 0), |&place| (effect.seen.len(), place));
                let rivals = waiting.entry(order).or_default();
                if effect.seen.len() > MOST_STEPS || rivals.len() > MOST_PATHS {
                    return Err(Obstacle::Size);
                }
                self.solver.spend(rivals.len() + 4 * effect.store.len() * (1 + effect.seen.len()))?;
                match rivals.iter_mut().find(|(other, _)| *other == effect) {
                    Some((_, guards)) => guards.push(guard),
                    None => rivals.push((effect, vec![guard])),
                }
            }
            let Some((_, paths)) = waiting.pop_first() else { return Ok(outcomes) };
            for (effect, guards) in paths {
                let Some(guard) = self.joined(guards)? else { continue };
                let mut taken = Vec::new();
                for edge in self.edges_from(&effect.location) {
                    let own = self.guard_of(edge, &effect.store)?;
                    let Some(narrowed) = self.narrowed(&guard, own.clone())? else { continue };
                    if self.can_hold(&any(taken.iter().cloned()), &narrowed)? {
                        return Err(Obstacle::OpenChoice);
                    }
                    arrived.extend(self.take(edge, &effect, &narrowed)?);
                    taken.push(own);
                }
                if [STABLE, FAILED].contains(&effect.location.as_str()) {
                    outcomes.extend(self.narrowed(&guard, not(any(taken)))?.map(|guard| (effect, guard)));
                }
            }
        }
    }

    /// The path through each destination of `edge`.
    fn take(&mut self, edge: &Value, before: &Effect, guard: &Guard) -> Result<Vec<(Effect, Guard)>, Obstacle> {
        let mut paths = Vec::new();
        for (index, destination) in list(&edge["destinations"]).enumerate() {
            let mut after = Effect { location: text(&destination["location"]).to_owned(), ..before.clone() };
            let mut guard = guard.clone();
            if let Some(probability) = destination.get("probability") {
                let probability = self.value(&probability["exp"], &before.store)?;
                let Some(narrowed) = self.narrowed(&guard, apply(probability.clone(), ">", 0.into()))? else {
                    continue;
                };
                (after.weight, guard) = (apply(after.weight, "*", probability), narrowed);
                after.branches.push(index);
            }
            for assignment in list(&destination["assignments"]) {
                let value = self.value(&assignment["value"], &before.store)?;
                self.assign(text(&assignment["ref"]), value, before, &mut after)?;
            }
            paths.push((after, guard));
        }
        Ok(paths)
    }

    fn assign(&self, name: &str, mut value: Value, before: &Effect, after: &mut Effect) -> Result<(), Obstacle> {
        if name == self.layout.names.in_step && value == true {
            after.seen.push(before.store.clone());
        }
        if self.layout.rewards.variables.iter().any(|(reward, _)| reward == name) {
            value = apply(before.store.get(name).cloned().unwrap_or(0.into()), "+", value);
        }
        if size(&value) > LARGEST_VALUE {
            return Err(Obstacle::Size);
        }
        if value == name || self.resting.get(name) == Some(&value) {
            after.store.remove(name);
        } else {
            after.store.insert(name.to_owned(), value);
        }
        Ok(())
    }
}

/// The items of a list that the export has written, or has left out because it is empty.
pub(super) fn list(field: &Value) -> impl Iterator<Item = &Value> {
    field.as_array().into_iter().flatten()
}

pub(super) fn text(field: &Value) -> &str {
    field.as_str().expect("the export writes a name here")
}
