//! Tells the components that were written by hand from those of the chart, and lists their moves.
//!
//! A component is a branch of a `par` in the file's behaviour. It is the chart's if it can call a
//! state's process or the dispatcher.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::{Stepping, Symbols};
use crate::base::diagnostic::Span;
use crate::modest::ast::{Action, Assignment, Behaviour, BehaviourKind as Kind, Expr, Item, ItemKind, Model, Process};
use crate::modest::machine::walk;
use crate::protocol::{STABLE, TURN};

#[derive(Default)]
pub(crate) struct Components<'m> {
    pub dispatcher: Option<&'m Process>,
    /// The processes that the chart's components can call.
    pub chart: Vec<&'m Process>,
    /// The chart's steps that have an action, by its name outside any `relabel`.
    pub chart_steps: FxHashMap<Span, &'m str>,
    /// What was written by hand: in components, and as lines of the chart's own loops.
    pub moves: Vec<Move<'m>>,
}

/// A step that was written by hand.
pub(crate) struct Move<'m> {
    /// The step, or the call by which it is borrowed from one of the chart's processes.
    pub span: Span,
    /// The branch of a `par` that makes it; none for a line in one of the chart's loops.
    pub component: Option<Span>,
    pub action: Option<&'m str>,
    /// The binary action that it receives.
    pub receives: Option<&'m str>,
    /// Whether it stands inside the `relabel` that gives the chart's action this name.
    pub is_inside_relabel: bool,
    /// The conjuncts of its guards, but for those that read local variables alone.
    pub guards: Vec<&'m Expr>,
    /// Whether a deadline, a constraint or a rate says when it happens.
    pub is_timed: bool,
    /// Its assignments to global variables, each with the variable's name.
    pub writes: Vec<(&'m str, &'m Assignment)>,
}

impl<'m> Components<'m> {
    pub fn new(model: &'m Model, symbols: &Symbols<'m>) -> Self {
        let main = walk::mains(&model.items).next();
        let Some(main) = main.filter(|_| symbols.stepping != Stepping::Plain) else { return Self::default() };
        let mut search = Search::default();
        search.declare(&model.items, &[]);
        let dispatcher = match symbols.is_compact {
            true => symbols.dispatcher,
            false => dispatcher(model).filter(|_| symbols.stepping == Stepping::Token),
        };
        let has_list = symbols.states.iter().any(|state| state.is_listed);
        let states = symbols.states.iter().filter(|state| state.is_listed || !has_list);
        let roots = states.filter_map(|state| state.process).chain(symbols.loops.iter().copied());
        search.roots = roots.chain(dispatcher).map(|it| &*it.name.text).collect();
        search.find_callers();
        search.split(main);

        let chart = search.chart_processes(model);
        let mut chart_steps = FxHashMap::default();
        for process in &chart {
            walk::behaviours(&process.body, &mut |behaviour| {
                let action = action_of(behaviour).map(|name| search.relabelled.get(name).copied().unwrap_or(name));
                chart_steps.extend(action.map(|action| (behaviour.span, action)));
                if dispatcher.is_some() && !symbols.is_compact && search.roots.contains(&*process.name.text) {
                    let context =
                        Context { locals: search.processes[&*process.name.text].1.clone(), ..Context::default() };
                    search.pending.extend(added_lines(behaviour).map(|line| (line, context.clone())));
                }
            });
        }
        while let Some((behaviour, context)) = search.pending.pop() {
            search.visit(behaviour, context);
        }
        search.moves.sort_by_key(|it| (it.span, it.component));
        Self { dispatcher, chart, chart_steps, moves: search.moves }
    }

    /// The steps of components on `action` that meet the chart's.
    pub fn meeting(&self, action: &str) -> impl Iterator<Item = &Move<'m>> {
        self.moves.iter().filter(move |it| it.action == Some(action) && it.component.is_some() && !it.is_inside_relabel)
    }

    /// A step of each component that says when `action` happens. One that may also wait for it only listens.
    pub fn senders(&self, action: &str) -> Vec<&Move<'m>> {
        let mut seen: FxHashSet<_> = self.meeting(action).filter(|it| !it.is_timed).map(|it| it.component).collect();
        self.meeting(action).filter(|it| seen.insert(it.component)).collect()
    }
}

/// The process that sets `turn` to `STABLE`. If an edit does so too, the name decides.
fn dispatcher(model: &Model) -> Option<&Process> {
    let settling = walk::processes(&model.items).filter(|process| {
        let mut settles = false;
        walk::behaviours(&process.body, &mut |step| settles |= is_settling(step));
        settles
    });
    settling.min_by_key(|process| !process.name.text.starts_with("Dispatcher"))
}

/// Whether `step` sets `turn` to `STABLE`.
pub(super) fn is_settling(step: &Behaviour) -> bool {
    walk::block(step).iter().any(|it| [&it.target, &it.value].map(walk::as_name) == [Some(TURN), Some(STABLE)])
}

fn plain(action: &Action) -> Option<&str> {
    if let Action::Plain(name) = action { Some(&name.text) } else { None }
}

fn action_of(step: &Behaviour) -> Option<&str> {
    match &step.kind {
        Kind::Step { action, .. } | Kind::Palt { action, .. } => plain(action.as_ref()?),
        _ => None,
    }
}

/// The `a` of a step on `a?`.
pub(super) fn received(step: &Behaviour) -> Option<&str> {
    match &step.kind {
        Kind::Step { action: Some(Action::Receive(name)), .. }
        | Kind::Palt { action: Some(Action::Receive(name)), .. } => Some(&name.text),
        _ => None,
    }
}

/// What a prefix, a choice or a sequence runs.
fn inner(behaviour: &Behaviour) -> Vec<&Behaviour> {
    match &behaviour.kind {
        Kind::Sequence(parts) => parts.iter().collect(),
        Kind::Alt(lines) => lines.iter().map(|line| &line.body).collect(),
        Kind::Else(body) | Kind::When(_, body) | Kind::Urgent(_, body) | Kind::Rate(_, body) => vec![body],
        Kind::Constrain { body, .. } | Kind::Try { body, .. } => vec![body],
        Kind::Hide(_, body) | Kind::Extend(_, body) | Kind::Restrict(_, body) | Kind::Relabel(_, body) => vec![body],
        _ => Vec::new(),
    }
}

fn calls<'m>(behaviour: &'m Behaviour) -> Vec<&'m str> {
    let mut called = Vec::new();
    walk::behaviours(behaviour, &mut |part: &'m Behaviour| {
        if let Kind::Call { process, .. } = &part.kind {
            called.push(process.text.as_str());
        }
    });
    called
}

/// The lines of a state's or the dispatcher's loop that start silently, and neither have the turn nor take it.
/// The translation writes none.
fn added_lines(behaviour: &Behaviour) -> impl Iterator<Item = &Behaviour> {
    fn is_added(line: &Behaviour) -> bool {
        let is_turn = |expr: &Expr| walk::as_name(expr) == Some(TURN);
        let has_turn = |part: &Expr| {
            let sides = part.operands();
            sides.iter().any(is_turn) && sides.iter().all(|side| walk::as_name(side) != Some(STABLE))
        };
        match &line.kind {
            Kind::When(guard, body) => !walk::conjuncts(guard).into_iter().any(has_turn) && is_added(body),
            Kind::Urgent(_, body) | Kind::Rate(_, body) | Kind::Constrain { body, .. } => is_added(body),
            Kind::Sequence(parts) => is_added(&parts[0]),
            Kind::Step { action: None | Some(Action::Tau), .. } => {
                !walk::block(line).iter().any(|it| is_turn(&it.target))
            }
            _ => false,
        }
    }
    let lines = if let Kind::Do(lines) = &behaviour.kind { &lines[..] } else { &[] };
    let lines = lines.iter().flat_map(|line| match &line.body.kind {
        Kind::Alt(inner) => &inner[..],
        _ => std::slice::from_ref(line),
    });
    lines.map(|line| &line.body).filter(|line| is_added(line))
}

/// What surrounds a behaviour that was written by hand.
#[derive(Clone, Default)]
struct Context<'m> {
    component: Option<Span>,
    /// The call by which one of the chart's processes was entered.
    borrowed_at: Option<Span>,
    is_inside_relabel: bool,
    /// Each `hide` and `relabel`, from the outside in.
    renamings: Vec<&'m Behaviour>,
    locals: Rc<[&'m str]>,
    /// These two hold for its first move.
    guards: Vec<&'m Expr>,
    is_timed: bool,
}

impl<'m> Context<'m> {
    fn after_a_move(&self) -> Self {
        Self { guards: Vec::new(), is_timed: false, ..self.clone() }
    }

    fn guarded(mut self, guard: &'m Expr) -> Self {
        let reads_a_global = |part: &&Expr| {
            let mut found = false;
            walk::names(part, &mut |name| found |= !self.locals.contains(&name));
            found
        };
        let parts: Vec<&Expr> = walk::conjuncts(guard).into_iter().filter(reads_a_global).collect();
        self.guards.extend(parts);
        self
    }

    /// The name under which other components see `action`.
    fn outside(&self, action: &'m str) -> Option<&'m str> {
        self.renamings.iter().rev().try_fold(action, |action, renaming| match &renaming.kind {
            Kind::Hide(hidden, _) => hidden.iter().all(|it| plain(it) != Some(action)).then_some(action),
            Kind::Relabel(pairs, _) => {
                pairs.iter().find(|(old, _)| plain(old) == Some(action)).map_or(Some(action), |(_, new)| plain(new))
            }
            _ => Some(action),
        })
    }

    /// The assignments of `step` to global variables.
    fn writes(&self, step: &'m Behaviour) -> impl Iterator<Item = (&'m str, &'m Assignment)> {
        let named = walk::block(step).iter().filter_map(|assignment| {
            let mut variable = None;
            walk::names(&assignment.target, &mut |name| variable = variable.or(Some(name)));
            Some((variable?, assignment))
        });
        named.filter(|(variable, _)| !self.locals.contains(variable))
    }
}

#[derive(Default)]
struct Search<'m> {
    /// Each with the names of the variables that hide global ones in it.
    processes: FxHashMap<&'m str, (&'m Process, Rc<[&'m str]>)>,
    /// The states' processes and the dispatcher.
    roots: FxHashSet<&'m str>,
    /// Those, and the processes that can call them.
    callers: FxHashSet<&'m str>,
    /// The processes that the chart's components can call.
    chart: FxHashSet<&'m str>,
    /// The new names of the outputs that several regions send.
    relabelled: FxHashMap<&'m str, &'m str>,
    pending: Vec<(&'m Behaviour, Context<'m>)>,
    /// Each process is followed once for each context that can make a difference.
    followed: FxHashSet<(&'m str, [Option<Span>; 4], bool)>,
    moves: Vec<Move<'m>>,
}

impl<'m> Search<'m> {
    fn declare(&mut self, items: &'m [Item], outer: &[&'m str]) {
        for process in walk::processes(items) {
            let variables = process.locals.iter().filter_map(|item| match &item.kind {
                ItemKind::Variable { name, .. } | ItemKind::Constant { name, .. } => Some(name),
                _ => None,
            });
            let own = process.parameters.iter().map(|it| &it.name).chain(variables).map(|name| name.text.as_str());
            let locals: Rc<[&str]> = outer.iter().copied().chain(own).collect();
            self.declare(&process.locals, &locals);
            if outer.is_empty() || !self.processes.contains_key(&*process.name.text) {
                self.processes.insert(&process.name.text, (process, locals));
            }
        }
    }

    fn find_callers(&mut self) {
        let mut called_by: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for (&name, (process, _)) in &self.processes {
            calls(&process.body).into_iter().for_each(|called| called_by.entry(called).or_default().push(name));
        }
        let mut pending: Vec<&str> = self.roots.iter().copied().collect();
        while let Some(name) = pending.pop() {
            if self.callers.insert(name) {
                pending.extend(called_by.remove(name).into_iter().flatten());
            }
        }
    }

    /// Goes down from the file's behaviour to the states, and notes the components on the way.
    fn split(&mut self, main: &'m Behaviour) {
        let (mut pending, mut entered) = (vec![(main, false)], FxHashSet::default());
        while let Some((behaviour, mut is_inside_relabel)) = pending.pop() {
            match &behaviour.kind {
                Kind::Par(branches) => {
                    for branch in branches.iter().map(|branch| &branch.body) {
                        if calls(branch).iter().any(|name| self.callers.contains(name)) {
                            pending.push((branch, is_inside_relabel));
                        } else {
                            let component = Some(branch.span);
                            self.pending.push((branch, Context { component, is_inside_relabel, ..Context::default() }));
                        }
                    }
                    continue;
                }
                Kind::Call { process, .. } => {
                    let name = process.text.as_str();
                    if self.callers.contains(name) && !self.roots.contains(name) && entered.insert(name) {
                        pending.push((&self.processes[name].0.body, is_inside_relabel));
                    } else if self.roots.contains(name) {
                        self.chart.insert(name);
                    }
                }
                Kind::Relabel(pairs, _) => {
                    self.relabelled.extend(pairs.iter().filter_map(|(old, new)| plain(old).zip(plain(new))));
                    is_inside_relabel = true;
                }
                _ => {}
            }
            pending.extend(inner(behaviour).into_iter().map(|child| (child, is_inside_relabel)));
        }
    }

    /// In the order of the file.
    fn chart_processes(&mut self, model: &'m Model) -> Vec<&'m Process> {
        let mut pending: Vec<&str> = self.chart.drain().collect();
        while let Some(name) = pending.pop() {
            if let Some((process, _)) = self.processes.get(name)
                && self.chart.insert(name)
            {
                pending.extend(calls(&process.body));
            }
        }
        walk::processes(&model.items).filter(|process| self.chart.contains(&*process.name.text)).collect()
    }

    fn visit(&mut self, behaviour: &'m Behaviour, mut context: Context<'m>) {
        let pending = &mut self.pending;
        match &behaviour.kind {
            Kind::Step { .. } => self.record(behaviour, &context, context.writes(behaviour).collect()),
            Kind::Palt { branches, .. } => {
                let mut writes = Vec::new();
                for branch in branches {
                    let parts = match &branch.body.kind {
                        Kind::Sequence(parts) => &parts[..],
                        _ => std::slice::from_ref(&branch.body),
                    };
                    let is_shared = matches!(parts[0].kind, Kind::Step { action: None, .. });
                    writes.push(context.writes(&parts[0]).filter(|_| is_shared).collect());
                    pending.extend(parts[usize::from(is_shared)..].iter().map(|part| (part, context.after_a_move())));
                }
                writes.into_iter().for_each(|writes| self.record(behaviour, &context, writes));
            }
            Kind::Sequence(parts) => {
                pending.extend(parts[1..].iter().map(|part| (part, context.after_a_move())));
                pending.push((&parts[0], context));
            }
            Kind::Try { body, catches } => {
                pending.extend(catches.iter().map(|catch| (&catch.body, context.after_a_move())));
                pending.push((body, context));
            }
            Kind::Par(branches) => pending.extend(branches.iter().map(|branch| {
                let component = context.component.and(Some(branch.body.span));
                (&branch.body, Context { component, ..context.after_a_move() })
            })),
            // What stands before a loop holds for its first round only.
            Kind::Do(lines) => pending.extend(lines.iter().map(|line| (&line.body, context.after_a_move()))),
            Kind::If { condition, then, otherwise } => {
                pending.extend(otherwise.iter().map(|otherwise| (&**otherwise, context.clone())));
                pending.push((then, context.guarded(condition)));
            }
            Kind::When(guard, body) => pending.push((body, context.guarded(guard))),
            Kind::Call { process, .. } => self.follow(&process.text, behaviour.span, context),
            other => {
                context.is_timed |= matches!(other, Kind::Urgent(..) | Kind::Rate(..) | Kind::Constrain { .. });
                context.renamings.extend(matches!(other, Kind::Hide(..) | Kind::Relabel(..)).then_some(behaviour));
                pending.extend(inner(behaviour).into_iter().map(|child| (child, context.clone())));
            }
        }
    }

    fn follow(&mut self, name: &'m str, call: Span, mut context: Context<'m>) {
        let Some((process, locals)) = self.processes.get(name).filter(|_| !self.callers.contains(name)) else { return };
        context.locals = locals.clone();
        context.borrowed_at = context.borrowed_at.or(self.chart.contains(name).then_some(call));
        let (guard, renaming) = (context.guards.last().map(|it| it.span), context.renamings.last().map(|it| it.span));
        if self.followed.insert((name, [context.component, context.borrowed_at, guard, renaming], context.is_timed)) {
            self.pending.push((&process.body, context));
        }
    }

    fn record(&mut self, step: &'m Behaviour, context: &Context<'m>, writes: Vec<(&'m str, &'m Assignment)>) {
        let action = action_of(step).and_then(|action| context.outside(action));
        let is_relabelled = |action| self.relabelled.values().any(|&new| new == action);
        self.moves.push(Move {
            span: context.borrowed_at.unwrap_or(step.span),
            component: context.component,
            action,
            receives: received(step),
            is_inside_relabel: context.is_inside_relabel && action.is_some_and(is_relabelled),
            guards: context.guards.clone(),
            is_timed: context.is_timed,
            writes,
        });
    }
}
