//! Finds the hand edits that break the protocol by which a generated model keeps to its chart's steps.

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::{Move, is_settling, received};
use super::sites::Sites;
use super::symbols::{Role, Stepping, Symbols};
use crate::base::diagnostic::codes::machine::{
    BROKEN_PROTOCOL, FOREIGN_STATE, MISSED_ACTION, READ_INSIDE_STEP, UNNOTICED_WRITE,
};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::{BinaryOp, ExprKind};
use crate::modest::ast::{Accumulation, Assignment, BehaviourKind as Kind, Expr, ItemKind, Model};
use crate::modest::machine::walk;
use crate::protocol::{self, DONE, PROCEED, STABLE, TURN, queue_code, queue_slot};

const SEND_AN_INPUT: &str =
    "give the chart a transition on a new input, and send that input in place of this assignment";

/// A warning for each, in the order of the file.
pub(super) fn find<'m>(model: &'m Model, symbols: &Symbols<'m>, sites: &Sites<'m>) -> Vec<Diagnostic> {
    let components = &sites.components;
    let mut found = foreign_flags(symbols, sites);
    found.extend(foreign_states(model, symbols));
    if !components.moves.is_empty() {
        let rules = Rules::new(model, symbols, sites);
        for edit in &components.moves {
            found.extend(
                [rules.writes(edit), rules.reads(edit), rules.action(edit), rules.receives(edit)].into_iter().flatten(),
            );
        }
    }
    found.sort_by_key(Diagnostic::span);
    found.dedup();
    found
}

/// The places where one state's process sets the flag of another.
fn foreign_flags(symbols: &Symbols<'_>, sites: &Sites<'_>) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for process in &sites.components.chart {
        walk::behaviours(&process.body, &mut |step| {
            for set in walk::block(step).iter().filter(|set| set.value.is(true) || set.value.kind == ExprKind::Int(1)) {
                if let Some(Role::State(state)) = walk::as_name(&set.target).map(|name| symbols.role(name))
                    && let state = &symbols.states[state as usize]
                    && state.is_listed
                    && state.process.is_some_and(|own| own.name.text != process.name.text)
                    && sites.components.moves.iter().all(|edit| edit.span != step.span)
                {
                    found.push(flag_written(state.variable, step.span));
                }
            }
        });
    }
    found
}

/// The comparisons of a region's variable with a state that is not among its values.
fn foreign_states(model: &Model, symbols: &Symbols<'_>) -> Vec<Diagnostic> {
    let owners: FxHashMap<&str, &str> =
        symbols.states.iter().filter(|it| it.value == Some(it.ident)).map(|it| (it.ident, it.variable)).collect();
    let mut found = Vec::new();
    if owners.is_empty() {
        return found;
    }
    let mut check = |expr: &Expr| {
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            walk::operands(expr, &mut |operand| pending.push(operand));
            let ExprKind::Binary(op, sides) = &expr.kind else { continue };
            let [Some(left), Some(right)] = [&sides[0], &sides[1]].map(walk::as_name) else { continue };
            for (variable, state) in [(left, right), (right, left)] {
                if let Some(owner) = owners.get(state).filter(|&&owner| owner != variable && op.compares())
                    && symbols.role(variable) == Role::Region
                {
                    let warning = Diagnostic::new(FOREIGN_STATE, format!("`{state}` is no state of `{variable}`"));
                    let help = format!("write `{owner}` in place of `{variable}`");
                    found.push(warning.at(expr.span, "this tests another state with the same number").help(help));
                }
            }
        }
    };
    walk::all_behaviours(&model.items, &mut |behaviour| walk::expressions(behaviour, &mut check));
    walk::items(&model.items, &mut |item| match item {
        ItemKind::Function { body, .. } => check(body),
        ItemKind::Property(property) => {
            property.query.expressions().iter().for_each(&mut check);
            for reward in property.query.measures().into_iter().filter_map(|query| query.measure.reward()) {
                let (Accumulation::Steps(amount) | Accumulation::Time(amount)) = reward;
                check(amount);
            }
        }
        _ => {}
    });
    found
}

fn flag_written(flag: &str, span: Span) -> Diagnostic {
    Diagnostic::new(BROKEN_PROTOCOL, format!("`{flag}` only shows whether its state is active"))
        .at(span, "this neither enters nor leaves the state")
        .help(SEND_AN_INPUT)
}

fn queue_written(span: Span, help: String) -> Diagnostic {
    let queue = Diagnostic::new(BROKEN_PROTOCOL, "this edit writes the queue behind the dispatcher's back");
    queue.at(span, "an event may be lost, or wait while time passes").help(help)
}

struct Rules<'a, 'm> {
    symbols: &'a Symbols<'m>,
    sites: &'a Sites<'m>,
    /// The value of `turn` at which the dispatcher looks at the variables anew.
    wake: &'m str,
    /// The variables that the dispatcher reads before it lets time pass, and not again until a step is over.
    watched: FxHashSet<&'m str>,
    /// The chart's actions.
    alphabet: FxHashSet<&'m str>,
    constants: FxHashSet<&'m str>,
}

impl<'a, 'm> Rules<'a, 'm> {
    fn new(model: &'m Model, symbols: &'a Symbols<'m>, sites: &'a Sites<'m>) -> Self {
        let (mut functions, mut constants) = (FxHashMap::default(), FxHashSet::default());
        for item in &model.items {
            match &item.kind {
                ItemKind::Function { name, body, .. } => _ = functions.insert(name.text.as_str(), body),
                ItemKind::Constant { name, .. } => _ = constants.insert(name.text.as_str()),
                _ => {}
            }
        }
        let (mut wake, mut read) = (DONE, Vec::new());
        let edits: FxHashSet<Span> =
            sites.components.moves.iter().flat_map(|it| &it.guards).map(|it| it.span).collect();
        if let Some(dispatcher) = sites.components.dispatcher.filter(|_| symbols.stepping == Stepping::Token) {
            walk::behaviours(&dispatcher.body, &mut |part| match &part.kind {
                Kind::When(guard, _) | Kind::If { condition: guard, .. } => {
                    // Under `priority inner`, a line of its own settles the conflicts before `DONE`.
                    let value = turn_compared(guard, BinaryOp::Equal);
                    wake = value.filter(|&value| value != DONE && value != STABLE).unwrap_or(wake);
                    read.extend(walk::conjuncts(guard).into_iter().filter(|it| !edits.contains(&it.span)));
                }
                _ => {
                    let is_flag =
                        |name: &str| symbols.role(name) == Role::Internal && protocol::clock_of(name).is_none();
                    let is_kept =
                        |it: &&Assignment| is_settling(part) || walk::as_name(&it.target).is_some_and(is_flag);
                    read.extend(walk::block(part).iter().filter(|it: &&'m Assignment| is_kept(it)).map(|it| &it.value));
                }
            });
        }
        let mut watched = FxHashSet::default();
        while let Some(expr) = read.pop() {
            walk::names(expr, &mut |name| {
                watched.insert(name);
                read.extend(functions.remove(name));
            });
        }
        let alphabet = sites.components.chart_steps.values().copied().collect();
        Self { symbols, sites, wake, watched, alphabet, constants }
    }

    /// Whether `edit` is made together with one of the chart's own moves.
    fn is_part_of_a_step(&self, edit: &Move<'_>) -> bool {
        !edit.is_inside_relabel && edit.action.is_some_and(|action| self.alphabet.contains(action))
    }

    fn writes(&self, edit: &Move<'m>) -> Option<Diagnostic> {
        let written = |is: fn(Role) -> bool| edit.writes.iter().filter(move |(name, _)| is(self.symbols.role(name)));
        if let Some((flag, _)) = written(|role| matches!(role, Role::State(_)))
            .find(|(flag, _)| self.symbols.states.iter().any(|state| state.variable == *flag && state.is_listed))
        {
            return Some(flag_written(flag, edit.span));
        }
        if let Some((variable, _)) = written(|role| role == Role::Region).next() {
            let state = Diagnostic::new(BROKEN_PROTOCOL, format!("`{variable}` only shows which state is active"));
            return Some(state.at(edit.span, "this runs no actions, and starts no timers").help(SEND_AN_INPUT));
        }
        let oldest = queue_slot(1);
        if self.symbols.stepping == Stepping::Lines {
            let is_empty = |guard: &&Expr| compared(guard, &oldest, BinaryOp::Equal) == Some(protocol::NONE);
            let is_safe = edit.guards.iter().any(is_empty) && !self.is_part_of_a_step(edit);
            let help = format!(
                "send an event in a move of its own: `when urgent({oldest} == NONE && …) {{= {oldest} = EV_… =}}`"
            );
            return written(|role| role == Role::Queue).find(|_| !is_safe).map(|_| queue_written(edit.span, help));
        } else if self.symbols.stepping != Stepping::Token {
            return None;
        }
        let (wake, is_joint) = (self.wake, self.is_part_of_a_step(edit));
        let is_stable = edit.guards.iter().any(|guard| turn_compared(guard, BinaryOp::Equal) == Some(STABLE));
        let turn = written(|role| role == Role::Turn).next().map(|(_, it)| walk::as_name(&it.value));
        let sets_turn_to = |value| is_stable && !is_joint && turn == Some(Some(value));
        let has_dispatcher = self.sites.components.dispatcher.is_some();
        let is_safe = has_dispatcher && (sets_turn_to(wake) || sets_turn_to(DONE));
        let guard = format!("add `{TURN} == {STABLE}` to its guard and its deadline");

        let is_event = |value| walk::as_name(value).is_none_or(|name| name != protocol::NONE);
        let is_wrong = |(slot, it): &&(&str, &'m Assignment)| !is_safe || *slot != oldest || !is_event(&it.value);
        if written(|role| role == Role::Queue).any(|write| is_wrong(&write)) {
            let help = format!(
                "send an event in a move of its own: `when urgent({TURN} == {STABLE} && …) \
                 {{= {oldest} = EV_…, {TURN} = {DONE} =}}`"
            );
            return Some(queue_written(edit.span, help));
        }
        if turn.is_some() && !is_safe {
            let help = match is_joint {
                true => format!("leave `{TURN}` alone here: this action is part of a step already"),
                false if !has_dispatcher => format!("leave `{TURN}` alone: this model has no dispatcher to wake"),
                false => {
                    format!("to wake the dispatcher, {guard}, and set `{TURN} = {wake}`; else leave `{TURN}` alone")
                }
            };
            let token =
                Diagnostic::new(BROKEN_PROTOCOL, format!("this edit sets `{TURN}`, which orders the chart's steps"));
            return Some(token.at(edit.span, "a step may be cut short, or never end").help(help));
        }
        let (variable, _) = written(|role| role == Role::User).find(|(name, _)| self.watched.contains(name))?;
        (!is_joint && !sets_turn_to(wake)).then(|| {
            let block = format!("set `{TURN} = {wake}` in the same block");
            Diagnostic::new(UNNOTICED_WRITE, format!("the chart does not notice when this edit sets `{variable}`"))
                .at(edit.span, "the dispatcher sleeps on until the next timer or input")
                .help(if is_stable { block } else { format!("{guard}, and {block}") })
        })
    }

    fn reads(&self, edit: &Move<'m>) -> Option<Diagnostic> {
        let tests =
            |wanted| edit.guards.iter().find_map(|&guard| Some((guard, self.tested_flag(guard, true, wanted)?)));
        let (guard, flag) = tests(false).filter(|_| !self.is_part_of_a_step(edit))?;
        let (is_between_steps, help) = match self.symbols.stepping {
            Stepping::Token => (
                edit.guards.iter().any(|guard| {
                    turn_compared(guard, BinaryOp::Equal) == Some(STABLE)
                        || turn_compared(guard, BinaryOp::LessOrEqual) == Some(DONE)
                }),
                format!("add `{TURN} == {STABLE}` to the guard and the deadline"),
            ),
            _ => (
                edit.guards.iter().any(|guard| {
                    self.tested_flag(guard, true, true).is_some() && self.tested_flag(guard, true, false).is_none()
                }),
                "test that one of the other states is active instead".to_owned(),
            ),
        };
        (!is_between_steps).then(|| {
            Diagnostic::new(READ_INSIDE_STEP, format!("`{flag}` is also reset for a moment inside a step"))
                .at(guard.span, "this can hold between leaving one state and entering the next")
                .help(help)
        })
    }

    /// A flag that helps `expr` to be `outcome` by being `value`.
    fn tested_flag(&self, expr: &'m Expr, outcome: bool, value: bool) -> Option<&'m str> {
        match &expr.kind {
            ExprKind::Not(inner) => self.tested_flag(inner, !outcome, value),
            ExprKind::All(parts) | ExprKind::Any(parts) => {
                parts.iter().find_map(|part| self.tested_flag(part, outcome, value))
            }
            ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), sides) => {
                let is_set = [false, true]
                    .into_iter()
                    .find(|&it| sides[1].is(it) || sides[1].kind == ExprKind::Int(it.into()))?;
                self.tested_flag(&sides[0], outcome == (is_set == (*op == BinaryOp::Equal)), value)
            }
            _ => {
                walk::as_name(expr).filter(|name| outcome == value && matches!(self.symbols.role(name), Role::State(_)))
            }
        }
    }

    /// In the compact form, one of the chart's processes receives the outputs that have several senders.
    fn receives(&self, edit: &Move<'m>) -> Option<Diagnostic> {
        let output = edit.receives?;
        let rival = self.symbols.loops.iter().find(|process| {
            let mut receives = false;
            walk::behaviours(&process.body, &mut |step| receives |= received(step) == Some(output));
            receives
        })?;
        let name = &rival.name.text;
        let missed =
            Diagnostic::new(MISSED_ACTION, format!("`{name}` receives `{output}` too, and only one of them gets it"));
        Some(
            missed
                .at(edit.span, "this misses some")
                .help(format!("delete the line `{output}?` of `{name}`, or put this block there")),
        )
    }

    fn action(&self, edit: &Move<'m>) -> Option<Diagnostic> {
        let action = edit.action.filter(|_| edit.component.is_some())?;
        let missed = |message: String, label| Diagnostic::new(MISSED_ACTION, message).at(edit.span, label);
        if edit.is_inside_relabel {
            let inside =
                missed(format!("this `{action}` does not meet the chart's"), "inside the `relabel` that names it");
            return Some(inside.help("put the component outside: `par { :: Mine() :: relabel … }`"));
        }
        let senders = self.sites.components.senders(action);
        let place = senders.iter().position(|sender| sender.span == edit.span && sender.component == edit.component)?;
        let (name, code) = (self.symbols.spelling(action), queue_code(action));
        if self.constants.contains(&*code) && self.symbols.stepping == Stepping::Token {
            let is_open = self.sites.inputs.iter().any(|&(input, _)| input == action);
            let declare =
                if is_open { format!("declare `input {name} never;` in the chart, and ") } else { String::new() };
            let send = format!("{{= {} = {code}, {TURN} = {DONE} =}}", queue_slot(1));
            let queued = missed(format!("`{action}` goes through the chart's queue"), "this does not put it there");
            Some(queued.help(format!(
                "{declare}write `{send}` in its place, with `{TURN} == {STABLE}` in the guard and the deadline"
            )))
        } else if self.constants.contains(&*code) && self.symbols.stepping == Stepping::Lines {
            let queued = missed(format!("`{action}` goes through the chart's queue"), "this does not put it there");
            let oldest = queue_slot(1);
            Some(queued.help(format!(
                "write `{{= {oldest} = {code} =}}` in its place, with `{oldest} == NONE` in the guard and the deadline"
            )))
        } else if self.sites.never.contains(action) {
            let never =
                missed(format!("the chart refuses `{action}`, which is declared `never`"), "this cannot happen");
            Some(never.help(format!("remove `input {name} never;` from the chart, and translate it again")))
        } else if action == PROCEED && self.alphabet.contains(action) {
            let own = missed(format!("only the dispatcher starts `{PROCEED}`"), "this cannot make it happen");
            Some(own.help(format!(
                "write `{{= {TURN} = {} =}}` in its place, with `{TURN} == {STABLE}` in the guard and the deadline",
                self.wake
            )))
        } else if place > 0 && self.sites.inputs.iter().any(|&(input, _)| input == action) {
            let twice = missed(format!("two components send `{action}`, so each waits for the other"), "one sender");
            Some(twice.at(senders[0].span, "the other").help("give each an input of its own, or send from one process"))
        } else {
            None
        }
    }
}

/// The name that `guard` compares `turn` with by `wanted`.
fn turn_compared(guard: &Expr, wanted: BinaryOp) -> Option<&str> {
    compared(guard, TURN, wanted)
}

fn compared<'e>(guard: &'e Expr, variable: &str, wanted: BinaryOp) -> Option<&'e str> {
    let ExprKind::Binary(op, sides) = &guard.kind else { return None };
    match [&sides[0], &sides[1]].map(walk::as_name) {
        [Some(name), value] if name == variable && *op == wanted => value,
        [value, Some(name)] if name == variable && *op == wanted && wanted == BinaryOp::Equal => value,
        _ => None,
    }
}
