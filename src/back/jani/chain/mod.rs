//! The Markov automaton as a continuous-time Markov chain: one edge for all that follows a delay.
//!
//! A model checker then meets no state inside a step, and Storm can answer about a point in time.
//! The result has the same values, or there is none.

mod fold;
mod obstacle;
mod solver;
mod walk;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde_json::Value;

use self::fold::{apply, fold, number};
pub(super) use self::obstacle::Obstacle;
use self::solver::Solver;
use self::walk::{Effect, Guard, Store, Walker, list, text};
use super::automaton::{Automaton, Label, set, to};
use super::json::{all, any, binary, not};
use super::layout::Layout;
use super::locations::{CHOOSE, DONE, FAILED, STABLE, START};
use crate::base::expr::{Measure, Type};
use crate::chart::{Chart, StateId, StateKind};
use crate::protocol::queue_slot;

/// Bytes in the edges of an automaton that is worth a try.
const LARGEST_AUTOMATON: usize = 2 << 20;
/// Values of a variable that the solver goes through.
const LARGEST_DOMAIN: i64 = 5000;

pub(super) struct Chain {
    pub automaton: Automaton,
    /// What has been put in place of constants and working variables.
    replaced: FxHashMap<String, Value>,
    /// The number of each `At(t, number)` that is written as a total, by the name of its reward.
    ///
    /// Storm gives a wrong value for a point in time if that value is below 1. So the reward pays each
    /// change of the number, and its initial value in the course of `t`.
    totals: BTreeMap<String, Value>,
}

impl Chain {
    pub fn new(layout: &Layout<'_>, automaton: &Automaton) -> Result<Self, Obstacle> {
        if automaton.edges.iter().map(String::len).sum::<usize>() > LARGEST_AUTOMATON {
            return Err(Obstacle::Size);
        }
        let edges: Result<Vec<Value>, _> = automaton.edges.iter().map(|edge| serde_json::from_str(edge)).collect();
        // The parser has a limit on depth.
        let edges = edges.map_err(|_| Obstacle::Size)?;
        if edges.iter().any(|edge| edge["location"] == STABLE && edge.get("action").is_some()) {
            return Err(Obstacle::OpenInput);
        }
        let mut chain =
            Self { automaton: Automaton::default(), replaced: fixed_values(layout), totals: BTreeMap::new() };
        let kept = automaton.variables.iter().filter(|variable| !chain.lacks(text(&variable["name"])));
        chain.automaton.variables = kept.map(|variable| chain.declaration(variable)).collect();
        let solver = Solver::new(domains(layout, &chain.automaton.variables));
        let walker = &mut Walker::new(layout, &edges, chain.replaced.clone(), solver);
        chain.start(layout, walker)?;
        assume_rest(layout, walker)?;
        chain.set_rates(layout);
        for edge in edges.iter().filter(|edge| edge.get("rate").is_some()) {
            chain.add_edges(layout, walker, edge)?;
        }
        Ok(chain)
    }

    /// Whether a constant or a variable of the automaton is gone.
    pub fn lacks(&self, name: &str) -> bool {
        self.replaced.contains_key(name)
    }

    /// Whether the `At` that reads the reward `name` must ask for its total.
    pub fn is_total(&self, name: &str) -> bool {
        self.totals.contains_key(name)
    }

    /// An expression over the automaton's names, for the chain.
    pub fn rewritten(&self, expression: &Value) -> Value {
        fold(expression, &|name| self.replaced.get(name))
    }

    fn declaration(&self, variable: &Value) -> Value {
        let mut variable = variable.clone();
        for path in ["/initial-value", "/type/lower-bound", "/type/upper-bound"] {
            variable.pointer_mut(path).into_iter().for_each(|value| *value = self.rewritten(value));
        }
        variable
    }

    /// Gives each variable the value that it has when time first passes.
    fn start(&mut self, layout: &Layout<'_>, walker: &mut Walker<'_>) -> Result<(), Obstacle> {
        let variables = || self.automaton.variables.iter().filter(|variable| variable["transient"] != true);
        let initial =
            variables().map(|variable| (text(&variable["name"]).to_owned(), variable["initial-value"].clone()));
        let outcomes = walker.outcomes(walker.edges_from(START)[0], Guard::default(), initial.collect())?;
        let [(effect, guard)] = &outcomes[..] else { return Err(Obstacle::Start) };
        let has_earned = layout.rewards.variables.iter().any(|(reward, _)| effect.store.contains_key(reward));
        if effect.location == FAILED || has_earned {
            return Err(Obstacle::Start);
        }
        check_properties(layout, walker, effect, guard, false)?;
        for variable in &mut self.automaton.variables {
            if let Some(value) = effect.store.get(text(&variable["name"])) {
                variable["initial-value"] = value.clone();
            }
        }
        Ok(())
    }

    /// Gives the rewards their values while time passes. The initial values must be final.
    fn set_rates(&mut self, layout: &Layout<'_>) {
        let rates = layout.rewards.rates(layout).into_iter().map(|(name, rate)| (name, self.rewritten(&rate)));
        let mut rates: Store = rates.collect();
        let variables = self.automaton.variables.iter();
        let initial: FxHashMap<&str, &Value> = variables.map(|it| (text(&it["name"]), &it["initial-value"])).collect();
        for (query, reward) in layout.queries.iter().zip(&layout.rewards.of_property) {
            let (Measure::At { time, value }, Some(reward)) = (&query.measure, reward) else { continue };
            let (name, time) = (&layout.rewards.variables[*reward].0, self.rewritten(&layout.expr(time)));
            if time.as_f64() != Some(0.0) && !layout.chart.has_type(value, Type::Bool) {
                let first = apply(1.0.into(), "*", fold(&rates[name], &|name| initial.get(name).copied()));
                self.totals.extend(rates.insert(name.clone(), apply(first, "/", time)).map(|it| (name.clone(), it)));
            }
        }
        self.automaton.rest_in(STABLE, true.into(), rates.into_iter().collect());
    }

    /// An edge for each outcome of the delay of `edge`.
    fn add_edges(&mut self, layout: &Layout<'_>, walker: &mut Walker<'_>, edge: &Value) -> Result<(), Obstacle> {
        let own = walker.guard_of(edge, &Store::new())?;
        let Some(guard) = walker.narrowed(&Guard::default(), own)? else { return Ok(()) };
        let rate = self.rewritten(&edge["rate"]["exp"]);
        for (effect, guard) in walker.outcomes(edge, guard, Store::new())? {
            let assignments = if effect.location == FAILED {
                vec![set(&layout.names.failed, true)]
            } else {
                check_properties(layout, walker, &effect, &guard, true)?;
                let mut changes = Vec::new();
                for (name, before) in &self.totals {
                    let after = walker.value(before, &effect.store)?;
                    changes.extend((after != *before).then(|| set(name, apply(after, "-", before.clone()))));
                }
                effect.store.into_iter().filter(|(name, _)| !self.lacks(name)).chain(changes).collect()
            };
            let jump = self.automaton.before(assignments, to(effect.location));
            let rate = Label::Rate(apply(effect.weight, "*", rate.clone()));
            self.automaton.full_edge(STABLE, rate, guard.expression(), vec![(None, jump)]);
        }
        Ok(())
    }
}

/// The constants that have values, and the variables that are in use only while no time passes.
/// Which edges there are depends on the constants, so they must not seem open to change.
fn fixed_values(layout: &Layout<'_>) -> FxHashMap<String, Value> {
    let constants = layout.chart.constants.values().zip(&layout.constants).filter_map(|(constant, &value)| {
        let value = match constant.ty {
            Type::Bool => (value? != 0.0).into(),
            ty => number(value?, ty == Type::Int)?,
        };
        Some((constant.ident.clone(), value))
    });
    let names = &layout.names;
    let of_regions = layout.regions.values().flat_map(|region| [&region.next, &region.chosen]);
    let counters = [&names.trigger, &names.leaving, &names.sent, &names.resume].into_iter().chain(of_regions).cloned();
    let counters = counters.chain((1..=layout.slots).map(queue_slot)).map(|name| (name, 0.into()));
    let flags = layout.selection.flags().iter().map(|flag| &flag.name).chain([&names.in_step]);
    constants.chain(counters).chain(flags.map(|name| (name.clone(), false.into()))).collect()
}

/// Whether `state` is active in every configuration.
fn is_permanent(chart: &Chart, state: StateId) -> bool {
    let has_no_choice =
        |above: StateId| chart.states[above].kind == StateKind::And || chart.states[above].children.len() == 1;
    chart.path_up(state).skip(1).all(has_no_choice)
}

/// The values that each bounded variable can have while time passes.
fn domains(layout: &Layout<'_>, variables: &[Value]) -> impl Iterator<Item = (String, Vec<Value>)> {
    let permanent = layout.regions.iter().filter(|(id, _)| is_permanent(layout.chart, **id));
    let never_empty: Vec<&str> = permanent.map(|(_, region)| region.active.as_str()).collect();
    variables.iter().filter_map(move |variable| {
        let (name, ty) = (text(&variable["name"]), &variable["type"]);
        let low = if never_empty.contains(&name) { 1 } else { ty["lower-bound"].as_i64()? };
        let high = ty["upper-bound"].as_i64().filter(|high| (0..LARGEST_DOMAIN).contains(&(high - low)))?;
        Some((name.to_owned(), (low..=high).map(Value::from).collect()))
    })
}

/// Tells the solver what holds while time passes: the configuration is whole, and no step is due.
fn assume_rest(layout: &Layout<'_>, walker: &mut Walker<'_>) -> Result<(), Obstacle> {
    let mut facts = Vec::new();
    for id in layout.chart.states.ids().filter(|id| layout.regions.contains_key(id)) {
        let (is_active, has_child) = (layout.is_in(id), binary(layout.regions[&id].active.as_str(), "≠", 0));
        facts.extend([any([not(is_active.clone()), has_child.clone()]), any([is_active, not(has_child)])]);
    }
    for edge in walker.edges_from(STABLE) {
        facts.push(not(walker.guard_of(edge, &Store::new())?));
    }
    for edge in walker.edges_from(DONE) {
        if list(&edge["destinations"]).all(|destination| destination["location"] == CHOOSE) {
            facts.push(not(walker.guard_of(edge, &Store::new())?));
        }
    }
    facts.iter().for_each(|fact| walker.solver.assume(fact));
    Ok(())
}

/// Makes sure that no property depends on the states that a path passes between its steps.
/// `has_source` is false for the path from the start.
fn check_properties(
    layout: &Layout<'_>,
    walker: &mut Walker<'_>,
    effect: &Effect,
    guard: &Guard,
    has_source: bool,
) -> Result<(), Obstacle> {
    let source = Store::new();
    for (index, query) in layout.queries.iter().enumerate() {
        let (goal, holding, has_earliest) = match &query.measure {
            Measure::Reach { goal, holding, from, .. } => (goal, holding.as_ref(), from.is_some()),
            Measure::Total { goal, .. } => (goal, None, false),
            _ => continue,
        };
        let conditions = [layout.expr(goal), holding.map_or(true.into(), |holding| layout.expr(holding))];
        let read = |walker: &mut Walker<'_>, store: &Store| -> Result<[Value; 2], Obstacle> {
            Ok([walker.value(&conditions[0], store)?, walker.value(&conditions[1], store)?])
        };
        let [was_reached, has_held] = if has_source { read(walker, &source)? } else { [false.into(), true.into()] };
        let [ends_reached, ends_holding] = read(walker, &effect.store)?;
        let reward = layout.rewards.of_property[index].map(|reward| &layout.rewards.variables[reward].0);
        for store in &effect.seen {
            let [is_reached, holds] = read(walker, store)?;
            let earns_more = reward.is_some_and(|reward| store.get(reward) != effect.store.get(reward));
            let lost_success = all([is_reached.clone(), any([not(ends_reached.clone()), earns_more.into()])]);
            let lost_failure =
                all([not(holds.clone()), not(is_reached), any([ends_reached.clone(), ends_holding.clone()])]);
            // Before the earliest time, the goal counts for nothing.
            let lost_early = all([has_earliest.into(), not(holds), ends_holding.clone()]);
            let undecided = all([not(was_reached.clone()), any([lost_success, lost_failure])]);
            if walker.can_hold(&all([has_held.clone(), any([undecided, lost_early])]), guard)? {
                return Err(Obstacle::Fleeting(index));
            }
        }
    }
    Ok(())
}
