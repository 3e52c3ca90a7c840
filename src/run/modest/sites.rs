//! The places in a generated model's code that take inputs, drop triggers and wait for timers.
//!
//! They are found by the shapes that the translation writes, so that hand edits count.

use std::slice::from_ref;

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::{Components, is_settling};
use super::loops::{Loops, Wait, show, show_after};
use super::symbols::{Stepping, Symbols};
use crate::base::diagnostic::Span;
use crate::base::expr::{BinaryOp, Distribution, ExprKind};
use crate::modest::ast::{Action, Behaviour, BehaviourKind as Kind, Expr, Model, Term};
use crate::modest::machine::walk;
use crate::protocol::{PROCEED, STABLE, TURN, clock_of};

#[derive(Default)]
pub(crate) struct Sites<'m> {
    pub components: Components<'m>,
    /// Empty unless the model is compact.
    pub loops: Loops<'m>,
    /// The inputs without arrivals, each with a place where the chart takes it.
    pub inputs: Vec<(&'m str, Span)>,
    /// Those that no component sends, so that the environment may offer them at any time.
    pub open_inputs: Vec<(&'m str, Span)>,
    pub never: FxHashSet<&'m str>,
    /// The exceptions that have a handler.
    pub caught: FxHashSet<&'m str>,
    /// The steps that take part in a trigger and fire nothing: those of flowers, the dispatcher and components.
    pub petals: FxHashSet<Span>,
    /// The steps that wait for a timer, and its name.
    timer_steps: FxHashMap<Span, &'m str>,
    /// The steps that wait for the token.
    pub turn_steps: FxHashSet<Span>,
    /// The values that each timer is given.
    pub delays: FxHashMap<&'m str, Vec<&'m Expr>>,
    /// The timers that are drawn on the way to `STABLE`, as those of a chart's `rate` are.
    rates: FxHashSet<&'m str>,
}

impl<'m> Sites<'m> {
    pub fn new(model: &'m Model, symbols: &Symbols<'m>) -> Self {
        let mut sites = Self::default();
        if symbols.stepping == Stepping::Plain {
            return sites;
        }
        let components = Components::new(model, symbols);
        let edits = components.moves.iter().filter(|edit| edit.component.is_some());
        let edits: FxHashSet<Span> = edits.map(|edit| edit.span).collect();
        walk::all_behaviours(&model.items, &mut |behaviour| match &behaviour.kind {
            Kind::When(_, body) if edits.contains(&first_step(body).span) => {}
            Kind::When(guard, body) => sites.read_guard(guard, first_step(body)),
            Kind::Try { catches, .. } => sites.caught.extend(catches.iter().map(|catch| &*catch.exception.text)),
            Kind::Alt(lines) if symbols.stepping == Stepping::Flat => {
                let waiting =
                    lines.iter().map(|line| first_step(&line.body)).filter(|step| !edits.contains(&step.span));
                sites.inputs.extend(waiting.filter_map(|step| Some((action_of(step)?, step.span))));
            }
            _ => {
                let is_settling = is_settling(behaviour);
                for assignment in walk::block(behaviour) {
                    let timer = walk::as_name(&assignment.target).filter(|name| clock_of(name).is_some());
                    timer.into_iter().for_each(|timer| sites.delays.entry(timer).or_default().push(&assignment.value));
                    sites.rates.extend(timer.filter(|_| is_settling));
                }
            }
        });
        let states: FxHashSet<&str> = symbols.states.iter().filter_map(|it| Some(&*it.process?.name.text)).collect();
        for process in walk::processes(&model.items) {
            if process.name.text.starts_with("Flower")
                && !states.contains(&*process.name.text)
                && process.parameters.is_empty()
            {
                walk::behaviours(&process.body, &mut |step| sites.petals.extend(action_of(step).map(|_| step.span)));
            }
        }
        if symbols.is_compact {
            sites.read_loops(model, symbols, &components);
        }
        let mut seen = FxHashSet::default();
        sites.inputs.retain(|&(name, _)| name != PROCEED && seen.insert(name));
        sites.open_inputs =
            sites.inputs.iter().copied().filter(|(name, _)| components.senders(name).is_empty()).collect();
        sites.petals.extend(edits);
        if let Some(dispatcher) = components.dispatcher {
            walk::behaviours(&dispatcher.body, &mut |step| sites.petals.extend(action_of(step).map(|_| step.span)));
        }
        sites.components = components;
        sites
    }

    fn read_loops(&mut self, model: &'m Model, symbols: &Symbols<'m>, components: &Components<'m>) {
        let mut first_steps: FxHashMap<&str, Span> = FxHashMap::default();
        for (&step, &action) in &components.chart_steps {
            first_steps.entry(action).and_modify(|first| *first = step.min(*first)).or_insert(step);
        }
        // With a token and a dispatcher, the place is the dispatcher's line under `turn == STABLE`.
        let guarded: FxHashMap<&str, Span> = self.inputs.iter().rev().copied().collect();
        let place = |input: &str| guarded.get(input).or(first_steps.get(input)).copied();
        self.inputs = symbols.inputs.iter().filter_map(|input| Some((input.as_str(), place(input)?))).collect();
        let mut triggers: FxHashSet<&str> = self.inputs.iter().map(|&(input, _)| input).collect();
        if let Some(dispatcher) = symbols.dispatcher {
            walk::behaviours(&dispatcher.body, &mut |step| triggers.extend(action_of(step)));
        }
        self.loops = Loops::new(model, symbols, &triggers, &self.delays);
    }

    /// The delay that the move at `step` waits for, as a chart writes it.
    pub fn show_trigger(&self, step: Span, symbols: &Symbols<'_>) -> Option<String> {
        let timer = match self.loops.waits.get(&step) {
            Some(Wait::Rate(rate)) => return Some(format!("rate({})", show(rate, symbols))),
            Some(Wait::Exponential(rate)) => {
                return Some(show_after(Distribution::Exponential, from_ref(rate), symbols));
            }
            Some(Wait::Fixed(delay)) => return Some(show_after(Distribution::Fixed, from_ref(delay), symbols)),
            Some(Wait::Timer(timer)) => *timer,
            None => *self.timer_steps.get(&step)?,
        };
        let value = *self.delays.get(timer)?.first()?;
        let (distribution, arguments) = sample_in(value).unwrap_or((Distribution::Fixed, from_ref(value)));
        if let (Distribution::Exponential, [rate], true) = (distribution, arguments, self.rates.contains(timer)) {
            // A rate that can be 0 is drawn as `runs ? r : 1`.
            let rate = match &rate.kind {
                ExprKind::If(parts) if parts[2].kind == ExprKind::Int(1) => &parts[1],
                _ => rate,
            };
            return Some(format!("rate({})", show(rate, symbols)));
        }
        Some(show_after(distribution, arguments, symbols))
    }

    fn read_guard(&mut self, guard: &'m Expr, step: &'m Behaviour) {
        let sides = |part: &'m Expr, wanted| match &part.kind {
            ExprKind::Binary(op, sides) if *op == wanted => walk::as_name(&sides[0]).zip(walk::as_name(&sides[1])),
            _ => None,
        };
        let timers = walk::conjuncts(guard).into_iter().filter_map(|part| sides(part, BinaryOp::GreaterOrEqual));
        self.timer_steps
            .extend(timers.filter(|(_, timer)| clock_of(timer).is_some()).map(|(_, timer)| (step.span, timer)));
        if sides(guard, BinaryOp::Equal).is_some_and(|(variable, _)| variable == TURN) {
            walk::behaviours(step, &mut |part| _ = self.turn_steps.insert(part.span));
        }
        match action_of(step) {
            Some(action) if sides(guard, BinaryOp::Equal) == Some((TURN, STABLE)) => {
                self.inputs.push((action, step.span));
            }
            Some(action) if guard.is(false) => _ = self.never.insert(action),
            _ => {}
        }
    }
}

/// The first draw in `value`.
fn sample_in(value: &Expr) -> Option<(Distribution, &[Expr])> {
    value.leaves().find_map(|(term, _)| match term {
        Term::Sample(distribution, arguments) => Some((*distribution, &arguments[..])),
        _ => None,
    })
}

/// The step at the head of a line, unless it is urgent without a timer.
fn first_step(line: &Behaviour) -> &Behaviour {
    match &line.kind {
        Kind::When(_, body) => first_step(body),
        Kind::Urgent(deadline, body) if !deadline.is(true) => first_step(body),
        Kind::Sequence(parts) => first_step(&parts[0]),
        _ => line,
    }
}

fn action_of(step: &Behaviour) -> Option<&str> {
    match &step.kind {
        Kind::Step { action: Some(Action::Plain(name)), .. } => Some(&name.text),
        _ => None,
    }
}
