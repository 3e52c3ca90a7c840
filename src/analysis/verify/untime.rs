//! Takes time out of a model: each timer's clock becomes a switch, 1 while the timer is due.
//!
//! The search tries one timer at a time, and all at once. That covers every set of due timers if
//! the model is *regular*: a move reads at most one timer and synchronises with nothing if it
//! does, and a timer that becomes due can only enable moves and stop time. In any other model
//! the search can still find a difference, but proves nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::verdict::Undecided;
use crate::base::diagnostic::Span;
use crate::base::expr::{BinaryOp, Distribution, ExprKind, Function};
use crate::modest::ast::{Action, Behaviour, BehaviourKind, Expr, Item, ItemKind, Model, Term, Type};
use crate::modest::walk;

/// A new variable that makes every timer due. No model can declare this name.
pub(super) const ALL_DUE: &str = "all due";

/// How much of its delay has passed for a timer that is not due, where a model asks.
const ALMOST: f64 = 0.999;

/// A clock, with the variable that holds its delay.
pub(super) struct TimerNames {
    pub clock: String,
    pub delay: String,
    /// A delay that it can draw, to stand for all in a comparison that is not regular.
    pub typical: Option<f64>,
}

/// What a condition says, which decides how it may compare a clock with its delay.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Guard,
    Deadline,
    Constraint,
    /// Both it and its negation guard moves.
    Test,
}

struct Untimer<'a> {
    timers: &'a [TimerNames],
    by_name: FxHashMap<&'a str, usize>,
    /// Whether the search compares rates.
    knows_rates: bool,
    /// The actions in which no second process that reads a timer can take part.
    private: FxHashSet<String>,
    doubt: Option<Undecided>,
    refusal: Option<Undecided>,
}

/// Rewrites `model`, and returns why it is not regular, if it is not.
pub(super) fn untime(
    model: &mut Model,
    timers: &[TimerNames],
    is_compact: bool,
) -> Result<Option<Undecided>, Undecided> {
    let names = timers.iter().enumerate().flat_map(|(index, it)| [(&*it.clock, index), (&*it.delay, index)]);
    let mut untimer = Untimer {
        timers,
        by_name: names.collect(),
        knows_rates: is_compact,
        private: FxHashSet::default(),
        doubt: None,
        refusal: None,
    };
    if is_compact {
        untimer.private = untimer.private_actions(model).unwrap_or_default();
    }
    walk::items_mut(&mut model.items, false, &mut |item, is_local| untimer.declaration(item, is_local));
    walk::all_behaviours_mut(&mut model.items, &mut |behaviour| untimer.behaviour(behaviour));
    let kind = ItemKind::Variable { name: ALL_DUE.into(), ty: Type::Bool, initial: None, transient: false };
    model.items.push(Item { spaced: false, comments: Vec::new(), kind });
    untimer.refusal.map_or(Ok(untimer.doubt), Err)
}

impl Untimer<'_> {
    fn refuse(&mut self, span: Span, what: String) {
        self.refusal.get_or_insert(Undecided::CannotJudge { what, span });
    }

    fn doubt(&mut self, span: Span, what: &str) {
        self.doubt.get_or_insert_with(|| Undecided::CannotJudge { what: what.to_owned(), span });
    }

    fn timers_in(&self, expr: &Expr) -> Vec<usize> {
        walk::values_read(expr).filter_map(|name| self.by_name.get(name).copied()).collect()
    }

    /// The actions of just one of the processes that read timers. `None` if such a process may run twice, or if a
    /// renaming may join two actions before a `par` does.
    fn private_actions(&self, model: &Model) -> Option<FxHashSet<String>> {
        let (mut calls, mut renamings) = (FxHashMap::<&str, usize>::default(), Vec::new());
        walk::all_behaviours(&model.items, &mut |part| match &part.kind {
            BehaviourKind::Call { process, .. } => *calls.entry(&process.text).or_default() += 1,
            BehaviourKind::Relabel(pairs, _) => renamings.push(pairs),
            _ => {}
        });
        let is_timed = |body: &Behaviour| {
            let mut is_timed = false;
            walk::behaviours(body, &mut |part| {
                is_timed |= matches!(&part.kind, BehaviourKind::When(guard, _) if !self.timers_in(guard).is_empty());
            });
            is_timed
        };
        let main = walk::mains(&model.items).next().filter(|main| !is_timed(main))?;
        let mut started = FxHashSet::default();
        walk::behaviours(main, &mut |part| {
            if let BehaviourKind::Call { process, .. } = &part.kind {
                started.insert(process.text.as_str());
            }
        });
        let (mut users, mut processes) = (FxHashMap::<&str, FxHashSet<usize>>::default(), Vec::new());
        walk::items(&model.items, &mut |item| {
            processes.extend(if let ItemKind::Process(it) = item { Some(it) } else { None })
        });
        for (index, process) in processes.into_iter().enumerate().filter(|(_, process)| is_timed(&process.body)) {
            (started.contains(&*process.name.text) && calls.get(&*process.name.text) == Some(&1)).then_some(())?;
            walk::behaviours(&process.body, &mut |part| {
                let (BehaviourKind::Step { action, .. } | BehaviourKind::Palt { action, .. }) = &part.kind else {
                    return;
                };
                // Senders do not meet each other, so all count as one user, and a receiver as two.
                match action {
                    Some(Action::Plain(name)) => users.entry(&name.text).or_default().extend([index]),
                    Some(Action::Send(name)) => users.entry(&name.text).or_default().extend([0]),
                    Some(Action::Receive(name)) => users.entry(&name.text).or_default().extend([0, 1]),
                    _ => {}
                }
            });
        }
        let mut new_names = renamings.iter().copied().flatten().map(|(_, new)| new);
        let joins = new_names.any(|new| !matches!(new, Action::Plain(name) if !users.contains_key(&*name.text)));
        let is_outermost = |pairs: &&Vec<(Action, Action)>| {
            let mut is_found = false;
            walk::behaviours(main, &mut |part| {
                is_found |= matches!(&part.kind, BehaviourKind::Relabel(own, _) if std::ptr::eq(own, *pairs));
            });
            is_found
        };
        let private = users.iter().filter(|(_, users)| users.len() == 1).map(|(action, _)| (*action).to_owned());
        (renamings.len() <= 1 && renamings.iter().all(is_outermost) && !joins).then(|| private.collect())
    }

    fn forbid_timers(&mut self, expr: &Expr) {
        if let Some(name) = walk::values_read(expr).find(|name| self.by_name.contains_key(name)) {
            self.refuse(expr.span, format!("the model computes with `{name}`"));
        }
    }

    fn declaration(&mut self, item: &mut ItemKind, is_local: bool) {
        match item {
            ItemKind::Variable { name, ty, initial, transient } => {
                initial.iter().for_each(|value| self.forbid_timers(value));
                let Some(&timer) = self.by_name.get(&*name.text) else {
                    return self.other_name(&name.text, ty, name.span);
                };
                let fits = match ty {
                    Type::Clock => self.timers[timer].clock == name.text,
                    Type::Real | Type::Int => self.timers[timer].delay == name.text,
                    _ => false,
                };
                let starts_at_zero = initial.take().is_none_or(|value| value.value(&mut |_| None) == Some(0.0));
                if is_local || *transient || !fits || !starts_at_zero {
                    self.refuse(name.span, format!("`{}` is not declared as a timer's variables are", name.text));
                }
                *ty = Type::Real;
            }
            ItemKind::Constant { name, ty, .. } => self.other_name(&name.text, ty, name.span),
            ItemKind::Function { body, .. } => self.forbid_timers(body),
            ItemKind::Process(process) => {
                process.parameters.iter().for_each(|it| self.other_name(&it.name.text, &it.ty, it.name.span));
            }
            _ => {}
        }
    }

    fn other_name(&mut self, name: &str, ty: &Type, span: Span) {
        match ty {
            Type::Array(element) => self.other_name(name, element, span),
            Type::Clock => self.refuse(span, format!("the model depends on the clock `{name}`, which is no timer's")),
            _ if self.by_name.contains_key(name) => self.refuse(span, format!("`{name}` is not the timer's variable")),
            _ => {}
        }
    }

    fn behaviour(&mut self, behaviour: &mut Behaviour) {
        let span = behaviour.span;
        match &mut behaviour.kind {
            BehaviourKind::When(guard, body) => {
                if let Some(&timer) = self.timers_in(guard).first() {
                    let is_alone = self.timers_in(guard).iter().all(|&other| other == timer);
                    if !is_alone || !self.is_private(body, timer) {
                        self.doubt(guard.span, "a move waits for several timers, or for a timer and for partners");
                    }
                    self.condition(guard, Role::Guard, true);
                }
            }
            BehaviourKind::Urgent(deadline, _) => self.condition(deadline, Role::Deadline, true),
            BehaviourKind::Constrain { condition, .. } => self.condition(condition, Role::Constraint, false),
            BehaviourKind::If { condition, .. } => self.condition(condition, Role::Test, true),
            BehaviourKind::Rate(rate, body) if self.knows_rates => {
                self.forbid_timers(rate);
                if self.may_wait(body) {
                    self.doubt(span, "a move with a rate may wait for a timer");
                }
            }
            BehaviourKind::Rate(..) => self.refuse(span, "the model has a `rate`, which is no timer".to_owned()),
            BehaviourKind::Alt(parts) | BehaviourKind::Do(parts) => {
                let has_else = parts.iter().any(|part| matches!(part.body.kind, BehaviourKind::Else(_)));
                if has_else && parts.iter_mut().any(|part| self.may_wait(&mut part.body)) {
                    self.doubt(span, "an `else` may stand beside a move that waits for a timer");
                }
            }
            BehaviourKind::Step { block, .. } => {
                for assignment in block.iter_mut().flatten() {
                    self.forbid_timers(&assignment.value);
                    match walk::as_name(&assignment.target) {
                        Some(name) if self.by_name.contains_key(name) => unclamp(&mut assignment.value),
                        Some(_) => {}
                        None => self.forbid_timers(&assignment.target),
                    }
                }
            }
            _ => walk::expressions(behaviour, &mut |expr| self.forbid_timers(expr)),
        }
    }

    /// Whether the first moves of `behaviour` need no partner, and no timer but `timer`.
    fn is_private(&self, behaviour: &mut Behaviour, timer: usize) -> bool {
        let is_own = match &behaviour.kind {
            BehaviourKind::Step { action, .. } | BehaviourKind::Palt { action, .. } => {
                matches!(action, None | Some(Action::Tau))
                    || matches!(action, Some(Action::Plain(name) | Action::Send(name)) if self.private.contains(&name.text))
            }
            BehaviourKind::When(guard, _) => self.timers_in(guard).iter().all(|&other| other == timer),
            BehaviourKind::Call { .. } | BehaviourKind::Rate(..) => false,
            _ => true,
        };
        is_own && walk::heads_mut(behaviour).into_iter().all(|head| self.is_private(head, timer))
    }

    /// Whether the guards that an `else` negates may read a timer.
    fn may_wait(&self, behaviour: &mut Behaviour) -> bool {
        match &behaviour.kind {
            BehaviourKind::Else(_) => false,
            BehaviourKind::Call { .. } => true,
            BehaviourKind::When(guard, _) if !self.timers_in(guard).is_empty() => true,
            _ => walk::heads_mut(behaviour).into_iter().any(|head| self.may_wait(head)),
        }
    }

    /// `rises` says whether `expr` may become true when a timer becomes due, or else false.
    fn condition(&mut self, expr: &mut Expr, role: Role, rises: bool) {
        if let Some(timer) = self.regular_comparison(expr, role, rises) {
            let due = self.is_due(timer);
            *expr = if rises { due } else { !due }.at(expr.span);
            return;
        }
        let is_timed = !self.timers_in(expr).is_empty();
        match &mut expr.kind {
            _ if !is_timed => {}
            ExprKind::Not(inner) => self.condition(inner, role, !rises),
            ExprKind::All(parts) | ExprKind::Any(parts) => {
                parts.iter_mut().for_each(|part| self.condition(part, role, rises));
            }
            _ => {
                self.doubt(expr.span, "a clock is read in another way than `clock >= timer`");
                match expr.try_map(&mut |term, _| self.at_typical_delay(term).ok_or(())) {
                    Ok(typical) => *expr = typical,
                    Err(()) => self.forbid_timers(expr),
                }
            }
        }
    }

    fn regular_comparison(&self, expr: &Expr, role: Role, rises: bool) -> Option<usize> {
        use BinaryOp::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let ExprKind::Binary(op, sides) = &expr.kind else { return None };
        let (left, right) = (walk::as_name(&sides[0])?, walk::as_name(&sides[1])?);
        let timer = *self.by_name.get(left)?;
        if left == right || self.by_name.get(right) != Some(&timer) {
            return None;
        }
        // Whether it holds once the clock is past the delay, and whether it changes at the delay itself.
        let (holds_later, changes_on_time) = match (op, left == self.timers[timer].clock) {
            (GreaterOrEqual, true) | (LessOrEqual, false) => (true, true),
            (Greater, true) | (Less, false) => (true, false),
            (Less, true) | (Greater, false) => (false, true),
            (LessOrEqual, true) | (GreaterOrEqual, false) => (false, false),
            _ => return None,
        };
        let is_timely = match role {
            Role::Guard => changes_on_time,
            Role::Deadline => true,
            Role::Constraint => !changes_on_time,
            Role::Test => false,
        };
        (holds_later == rises && is_timely).then_some(timer)
    }

    fn is_due(&self, timer: usize) -> Expr {
        let switch = Expr::leaf(Term::Name(self.timers[timer].clock.clone()));
        Expr::any([Expr::leaf(Term::Name(ALL_DUE.to_owned())), switch.binary(BinaryOp::Equal, Expr::int(1))])
    }

    /// `term`, with a number for a delay or its clock.
    fn at_typical_delay(&self, term: &Term) -> Option<Expr> {
        let same = Expr::leaf(term.clone());
        let Some(&timer) = self.timers_in(&same).first() else { return Some(same) };
        let typical = self.timers[timer].typical.filter(|&delay| delay > 0.0)?;
        if walk::as_name(&same)? == self.timers[timer].delay {
            return Expr::real(typical);
        }
        Some(Expr::choice(self.is_due(timer), Expr::real(typical)?, Expr::real(typical * ALMOST)?))
    }
}

/// A negative delay is due at once, so `max(0, Normal(…))` is the same timer as `Normal(…)`.
fn unclamp(value: &mut Expr) {
    let ExprKind::Call(Function::Max, parts) = &value.kind else { return };
    let normal = parts.iter().find(|part| matches!(part.kind, ExprKind::Leaf(Term::Sample(Distribution::Normal, _))));
    if let Some(normal) = normal.filter(|_| parts.iter().any(|part| part.value(&mut |_| None) == Some(0.0))) {
        *value = normal.clone();
    }
}
