//! The variables that can decide what happens and when, apart from clocks and the delays drawn for them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::data::GLOBALS;
use super::location::Slot;
use super::untimed::draws_a_real;
use super::{Kind, Machine, Relevance, State, walk};
use crate::base::expr::ExprKind;
use crate::modest::ast::{BehaviourKind, Expr, ItemKind, Model, Type};

/// Variables of one name count as one.
pub(crate) struct Influence<'m> {
    /// For trying out steps: a continuous draw gives its mean, so the steps listed are not all there are.
    pub relevance: Relevance<'m>,
    /// Each with the largest constant that it is compared or computed with.
    thresholds: FxHashMap<&'m str, f64>,
    /// The addresses and names of the globals among them, in rising order.
    globals: Vec<(usize, &'m str)>,
}

impl<'m> Influence<'m> {
    /// `watched` are the expressions whose values matter to the caller.
    pub fn new(machine: &Machine<'m>, model: &'m Model, watched: &[&Expr]) -> Self {
        let relevance = Relevance::new(machine, model, watched.iter().copied()).taken_as_discrete();
        let (mut variables, mut clocks) = (FxHashSet::default(), FxHashSet::default());
        walk::variables(&model.items, &mut |name, ty| {
            if *walk::element_type(ty) == Type::Clock { &mut clocks } else { &mut variables }.insert(name);
        });
        let (mut pending, mut sources) = (watched.to_vec(), FxHashMap::<&str, Vec<&Expr>>::default());
        walk::items(&model.items, &mut |item| {
            if let ItemKind::Variable { name, initial: Some(value), .. }
            | ItemKind::Function { name, body: value, .. } = item
            {
                sources.entry(&name.text).or_default().push(value);
            }
        });
        walk::all_behaviours(&model.items, &mut |behaviour| match &behaviour.kind {
            BehaviourKind::Step { .. } => {
                for assignment in walk::block(behaviour) {
                    walk::names(&assignment.target, &mut |name| {
                        sources.entry(name).or_default().push(&assignment.value)
                    });
                }
            }
            _ => walk::expressions(behaviour, &mut |expr| pending.push(expr)),
        });

        let (mut thresholds, mut timers) = (FxHashMap::<&'m str, f64>::default(), FxHashSet::default());
        while let Some(expr) = pending.pop() {
            if matches!(expr.kind, ExprKind::All(_) | ExprKind::Any(_) | ExprKind::Not(_) | ExprKind::If(_)) {
                pending.extend(expr.operands());
                continue;
            }
            let largest = largest_constant(machine, expr);
            walk::names(expr, &mut |name| {
                if let Some(&name) = variables.get(name) {
                    let threshold = thresholds.entry(name).or_default();
                    *threshold = threshold.max(largest);
                }
                for source in sources.remove(name).into_iter().flatten() {
                    let mut is_timed = draws_a_real(source);
                    walk::names(source, &mut |read| is_timed |= clocks.contains(read));
                    timers.extend((is_timed && !relevance.has(name)).then_some(name));
                    pending.push(source);
                }
            });
        }
        thresholds.retain(|name, _| !timers.contains(name));
        let mut globals = Vec::new();
        for (&name, place) in &machine.builder().data.env(GLOBALS).places {
            if thresholds.contains_key(name) && !matches!(place.declared.kind, Kind::Clock | Kind::Transient) {
                globals.extend((place.address as usize..).take(place.size() as usize).map(|address| (address, name)));
            }
        }
        globals.sort_unstable();
        Self { relevance, thresholds, globals }
    }

    /// The addresses and names of the global variables.
    pub fn globals(&self) -> &[(usize, &'m str)] {
        &self.globals
    }

    /// The name of the global at `address`.
    pub fn name(&self, address: usize) -> Option<&'m str> {
        self.globals.binary_search_by_key(&address, |&(address, _)| address).ok().map(|index| self.globals[index].1)
    }

    /// The largest constant that the variable at `address` meets; for a local one, that any variable does.
    pub fn threshold(&self, address: usize) -> f64 {
        self.name(address)
            .map_or_else(|| self.thresholds.values().copied().fold(0.0, f64::max), |name| self.thresholds[name])
    }
}

fn largest_constant(machine: &Machine<'_>, expr: &Expr) -> f64 {
    let mut is_constant = !draws_a_real(expr);
    walk::names(expr, &mut |name| is_constant = is_constant && machine.constant(name).is_some());
    let value = is_constant.then(|| machine.probe(expr).ok()?.constant()).flatten();
    let mut largest = value.map_or(0.0, f64::abs);
    if value.is_none() {
        walk::operands(expr, &mut |operand| largest = largest.max(largest_constant(machine, operand)));
    }
    largest
}

/// What one thread is doing.
#[derive(Clone, Copy)]
pub(crate) enum ThreadFact {
    At { thread: usize, location: usize },
    Local { address: usize, value: f64 },
}

impl Machine<'_> {
    /// Visits the location of each thread, and the local variables that will be read and have `influence`.
    pub fn visit_thread_facts(&self, state: &State, influence: &Influence, visit: &mut dyn FnMut(ThreadFact)) {
        self.visit_thread(state, 0, influence, visit);
    }

    fn visit_thread(&self, state: &State, slot: Slot, influence: &Influence, visit: &mut dyn FnMut(ThreadFact)) {
        let id = state.locations[slot as usize];
        visit(ThreadFact::At { thread: slot as usize, location: id as usize });
        let location = &self.tables.locations[id];
        for (address, declared) in &location.live {
            if declared.kind != Kind::Clock && influence.thresholds.contains_key(declared.name.as_str()) {
                visit(ThreadFact::Local { address: *address as usize, value: state.values[*address as usize] });
            }
        }
        location.children.iter().for_each(|&child| self.visit_thread(state, child, influence, visit));
    }
}
