//! What leaving, acting and entering do to the model's variables, in the chart's order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Layout, Timing, is_constant, negated};
use crate::back::common::build::{equals, name};
use crate::back::common::motor;
use crate::base::expr::{BinaryOp, Distribution, ExprKind, Function, Type};
use crate::chart::{
    self, Action, Branch, Case, Chart, Entry, EventId, EventKind, HistoryId, StateId, StateKind, Target, TimerKind,
    TransitionId,
};
use crate::modest::Dialect;
use crate::modest::ast::{Expr, Term};
use crate::protocol::{self, NEGATIVE_DELAY, NONE, OUT_OF_RANGE};

/// Leaving or entering a state is written out at each transition unless it takes more effects than this.
const MOST_REPEATED: usize = 24;

#[derive(Clone)]
pub(super) enum Effect {
    Set(Set),
    Output(EventId),
    /// Puts the event in the queue.
    Send(EventId),
    /// The arm whose condition holds. One does, and several only if `is_open`.
    Switch {
        arms: Vec<(Expr, Vec<Effect>)>,
        is_open: bool,
    },
    /// One of the branches, by their weights.
    Palt {
        branches: Vec<(Expr, Vec<Effect>)>,
        can_fail: bool,
    },
    /// An index into [`Effects::routines`].
    Call(usize),
}

#[derive(Clone)]
pub(super) struct Set {
    pub target: String,
    pub value: Expr,
    pub role: Role,
    pub hazard: Option<Hazard>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A variable of the chart.
    Data,
    /// A state, a history, a flag or the token.
    Control,
    /// Starts a timer. If `is_constant`, that does no harm where its state is not entered.
    Timer {
        is_constant: bool,
    },
    Queue,
    Counter,
}

/// How an assignment can be a run-time error.
#[derive(Clone)]
pub(super) struct Hazard {
    /// The name of its variable.
    pub error: &'static str,
    /// What must hold.
    pub requirement: Expr,
    /// Whether the model has to test that, since MoDeST does not.
    pub is_tested: bool,
    /// Whether it can fail although that holds.
    pub is_incomplete: bool,
}

/// Effects that stand in a process of their own.
pub(super) struct Routine {
    /// What its name starts with, and the state that it is for.
    pub purpose: (&'static str, StateId),
    pub effects: Vec<Effect>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Passage {
    Leave(StateId),
    /// By default.
    Enter(StateId),
    /// By default, so many regions from this one on.
    EnterRegions(StateId, usize),
    Resume(HistoryId),
}

pub(super) struct Effects<'a> {
    layout: &'a Layout<'a>,
    chart: &'a Chart,
    /// For each state, the transitions whose timers it starts.
    timers: Vec<Vec<TransitionId>>,
    known: FxHashMap<Passage, Vec<Effect>>,
    pub routines: Vec<Routine>,
    /// At the start no history has a record, and nothing is written twice.
    is_start: bool,
}

pub(super) fn set(target: &str, value: Expr, role: Role) -> Effect {
    Effect::Set(Set { target: target.to_owned(), value, role, hazard: None })
}

/// One of `arms`, whose conditions exclude each other, or else nothing.
fn switch(mut arms: Vec<(Expr, Vec<Effect>)>) -> Option<Effect> {
    arms.retain(|(_, effects)| !effects.is_empty());
    let otherwise = negated(Expr::any(arms.iter().map(|(condition, _)| condition.clone())));
    (!arms.is_empty()).then(|| Effect::Switch { arms: [arms, vec![(otherwise, Vec::new())]].concat(), is_open: false })
}

pub(super) fn either(condition: Expr, then: Vec<Effect>, otherwise: Vec<Effect>) -> Effect {
    Effect::Switch { arms: vec![(condition.clone(), then), (negated(condition), otherwise)], is_open: false }
}

fn size(effects: &[Effect]) -> usize {
    let inner = |effect: &Effect| match effect {
        Effect::Switch { arms, .. } | Effect::Palt { branches: arms, .. } => arms.iter().map(|it| size(&it.1)).sum(),
        _ => 0,
    };
    effects.iter().map(|effect| 1 + inner(effect)).sum()
}

/// Takes the starts of timers that do no harm out of `effects`, and adds the new ones to `starts`.
fn hoist_timers(effects: &mut Vec<Effect>, starts: &mut Vec<Effect>, seen: &mut FxHashSet<String>) {
    let is_harmless =
        |effect: &mut Effect| matches!(effect, Effect::Set(Set { role: Role::Timer { is_constant: true }, .. }));
    let hoisted = effects.extract_if(.., is_harmless);
    starts.extend(hoisted.filter(|effect| matches!(effect, Effect::Set(set) if seen.insert(set.target.clone()))));
}

/// Whether `value` can be too large, or no number, although the values that it reads are in order.
fn can_overflow(value: &chart::Expr) -> bool {
    let is_risky = match &value.kind {
        ExprKind::Binary(op, _) => matches!(op, BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder),
        ExprKind::Call(function, _) => !matches!(function, Function::Min | Function::Max | Function::Abs),
        _ => false,
    };
    is_risky || value.operands().iter().any(can_overflow)
}

impl<'a> Effects<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Self {
        let (chart, known) = (layout.chart, FxHashMap::default());
        Self { layout, chart, timers: chart.timers(), known, routines: Vec::new(), is_start: false }
    }

    /// All that the chart does before its first step.
    pub fn start(&mut self) -> Vec<Effect> {
        let gaps = self.chart.arrivals().flat_map(|(input, _)| self.start_timer(TimerKind::Arrival(input)));
        let mut effects: Vec<Effect> = gaps.collect();
        self.is_start = true;
        effects.extend(self.enter(Chart::ROOT, &[]));
        self.is_start = false;
        effects
    }

    pub fn fire(&mut self, id: TransitionId, case: &Case) -> Vec<Effect> {
        let Some(weights) = self.layout.weights.of(case) else { return self.take(id, &case.branches[0]) };
        let branches = weights.iter().zip(&case.branches).map(|(weight, it)| (weight.clone(), self.take(id, it)));
        let can_fail = case.branches.iter().any(|branch| !is_constant(&branch.weight));
        vec![Effect::Palt { branches: branches.collect(), can_fail }]
    }

    fn take(&mut self, id: TransitionId, branch: &Branch) -> Vec<Effect> {
        let transition = &self.chart.transitions[id];
        let actions = self.actions(&branch.actions);
        if transition.is_internal() {
            let again = transition.drawn_delay().map(|_| self.start_timer(TimerKind::After(id)));
            return [actions, again.unwrap_or_default()].concat();
        }
        [self.leave(transition.owner), actions, self.enter_inside(self.chart.scope_of(transition), &branch.targets)]
            .concat()
    }

    pub fn actions(&self, actions: &[Action]) -> Vec<Effect> {
        let mut effects = Vec::new();
        for action in actions {
            match action {
                Action::Send(event) => {
                    let is_output = self.chart.events[*event].kind == EventKind::Output;
                    effects.push(if is_output { Effect::Output(*event) } else { Effect::Send(*event) });
                    effects.extend(self.count(*event));
                }
                Action::Assign { variable, value } => {
                    effects.push(self.assign(&self.chart.variables[*variable], value))
                }
                Action::If { condition, then, otherwise } => {
                    effects.push(either(
                        self.layout.expression(condition),
                        self.actions(then),
                        self.actions(otherwise),
                    ));
                }
            }
        }
        effects
    }

    /// What the properties need in order to count `event`.
    pub fn count(&self, event: EventId) -> Vec<Effect> {
        let counts = self.layout.counters.count(event).into_iter();
        let target = |target: &Expr| crate::modest::walk::as_name(target).map(str::to_owned);
        counts.filter_map(|count| Some(set(&target(&count.target)?, count.value, Role::Counter))).collect()
    }

    fn assign(&self, variable: &chart::Variable, value: &chart::Expr) -> Effect {
        let fits = motor::stays_in_range(self.chart, Dialect::Motor, variable, value);
        let bounds = if let ExprKind::All(bounds) = &fits.kind { &bounds[..] } else { std::slice::from_ref(&fits) };
        // Constants count as unknown, since they can be changed in the model.
        let open = bounds.iter().filter(|bound| self.chart.lower_bound(bound, &[]) != Some(1.0));
        let hazard = Hazard {
            error: OUT_OF_RANGE,
            requirement: self.layout.expression(&chart::Expr::all(open.cloned())),
            is_tested: self.layout.dialect == Dialect::Motor,
            is_incomplete: variable.ty != Type::Bool && variable.range.is_none() && can_overflow(value),
        };
        let (target, value) = (variable.ident.clone(), self.layout.expression(value));
        Effect::Set(Set { target, value, role: Role::Data, hazard: Some(hazard) })
    }

    pub fn start_timer(&self, kind: TimerKind) -> Vec<Effect> {
        let (layout, timer) = (self.layout, &self.layout.timers[&kind]);
        let delay = timer.delay;
        let known = delay.values(&mut |leaf| *leaf.constant_in(&layout.constants)?);
        let is_constant = known.is_some_and(|arguments| delay.distribution.check_delay(arguments).is_ok());
        let role = Role::Timer { is_constant: is_constant || timer.timing == Timing::Due { keeps_rate: false } };
        let mut arguments: Vec<Expr> = delay.arguments.iter().map(|argument| layout.expression(argument)).collect();
        let lowest = self.chart.lower_bound(&delay.arguments[0], &layout.constants);
        let first_is = |op, bound: Expr| layout.expression(&delay.arguments[0]).binary(op, bound);
        let store = |target: &str, value, requirement| {
            let hazard = Hazard { error: NEGATIVE_DELAY, requirement, is_tested: true, is_incomplete: true };
            Effect::Set(Set { target: target.to_owned(), value, role, hazard: (!is_constant).then_some(hazard) })
        };
        let (due, rate) = protocol::exponential(&timer.timer);
        let reset = set(&timer.clock, Expr::int(0), role);
        match timer.timing {
            Timing::Rate | Timing::Redrawn => Vec::new(),
            Timing::Fixed => vec![reset],
            Timing::Due { keeps_rate: false } => vec![set(&due, false.into(), role)],
            Timing::Due { keeps_rate: true } => {
                let positive = (lowest.is_none_or(|low| low <= 0.0)).then(|| first_is(BinaryOp::Greater, Expr::int(0)));
                let is_bounded =
                    self.chart.range_of(&delay.arguments[0], &layout.constants).is_some_and(|it| it.high.is_finite());
                let largest = Expr::real(1e308).filter(|_| !is_bounded && can_overflow(&delay.arguments[0]));
                let finite = largest.map(|largest| first_is(BinaryOp::LessOrEqual, largest));
                let requirement = Expr::all(positive.into_iter().chain(finite));
                vec![store(&rate, arguments.swap_remove(0), requirement), set(&due, false.into(), role)]
            }
            Timing::Drawn => {
                // MoDeST refuses other bad parameters itself, but would take a negative delay as 0.
                let can_be_negative = matches!(delay.distribution, Distribution::Fixed | Distribution::Uniform)
                    && lowest.is_none_or(|low| low < 0.0);
                let requirement =
                    if can_be_negative { first_is(BinaryOp::GreaterOrEqual, Expr::int(0)) } else { true.into() };
                let value = match delay.distribution {
                    Distribution::Fixed => arguments.swap_remove(0),
                    distribution => Expr::leaf(Term::Sample(distribution, arguments)),
                };
                vec![store(&timer.timer, value, requirement), reset]
            }
        }
    }

    /// The effects of `passage`, or the call of a routine if they are many.
    fn shared(&mut self, passage: Passage, work: impl FnOnce(&mut Self) -> Vec<Effect>) -> Vec<Effect> {
        if self.is_start {
            return work(self);
        } else if let Some(known) = self.known.get(&passage) {
            return known.clone();
        }
        let mut effects = work(self);
        if size(&effects) > MOST_REPEATED {
            let purpose = match passage {
                Passage::Leave(state) => ("Leave", state),
                Passage::Enter(state) => ("Enter", state),
                Passage::EnterRegions(first, _) => ("Enter_from", first),
                Passage::Resume(history) => ("Resume", self.chart.histories[history].parent),
            };
            let call = vec![Effect::Call(self.routines.len())];
            self.routines.push(Routine { purpose, effects: std::mem::replace(&mut effects, call) });
        }
        self.known.insert(passage, effects.clone());
        effects
    }

    /// Leaves `id` and all that is active in it. The variable of its parent keeps its value.
    fn leave(&mut self, id: StateId) -> Vec<Effect> {
        self.shared(Passage::Leave(id), |this| {
            let (layout, state) = (this.layout, &this.chart.states[id]);
            let mut effects = Vec::new();
            if let Some(record) = layout.records.get(&id) {
                effects.extend(record.was_left.iter().map(|flag| set(flag, true.into(), Role::Control)));
                effects
                    .extend(record.last.iter().map(|(id, last)| set(last, name(&layout.variables[id]), Role::Control)));
            }
            let inside: Vec<_> = state.children.iter().map(|&child| (child, this.leave(child))).collect();
            match layout.variables.get(&id) {
                Some(variable) => {
                    // What only empties variables may as well be done for a child that is not active.
                    let empties = |effect: &Effect| this.only_empties(effect);
                    let (plain, others): (Vec<_>, Vec<_>) = inside.into_iter().partition(|it| it.1.iter().all(empties));
                    effects.extend(switch(others.into_iter().map(|(child, arm)| (layout.is_in(child), arm)).collect()));
                    effects.extend(plain.into_iter().flat_map(|(_, resets)| resets));
                    effects.push(set(variable, name(NONE), Role::Control));
                }
                None => effects.extend(inside.into_iter().flat_map(|(_, effects)| effects)),
            }
            [effects, this.actions(&state.exit)].concat()
        })
    }

    fn only_empties(&self, effect: &Effect) -> bool {
        match effect {
            Effect::Set(set) => set.value == name(NONE),
            Effect::Call(routine) => self.routines[*routine].effects.iter().all(|inner| self.only_empties(inner)),
            _ => false,
        }
    }

    /// The entry actions and the timers of `id` itself.
    fn arrive(&self, id: StateId) -> Vec<Effect> {
        let timers = self.timers[id.index()].iter().flat_map(|&id| self.start_timer(TimerKind::After(id)));
        self.actions(&self.chart.states[id].entry).into_iter().chain(timers).collect()
    }

    /// Enters `id` and goes on towards `targets`. The variable of its parent is not set.
    fn enter(&mut self, id: StateId, targets: &[Target]) -> Vec<Effect> {
        let chart = self.chart;
        let leads_on = |target: &Target| *target != Target::State(id) && chart.contains(id, chart.anchor(*target));
        let inside: Vec<Target> = targets.iter().copied().filter(leads_on).collect();
        let work = |this: &mut Self| [this.arrive(id), this.enter_inside(id, &inside)].concat();
        if inside.is_empty() { self.shared(Passage::Enter(id), work) } else { work(self) }
    }

    /// All of `targets` lie inside `id`, or are a history of it.
    fn enter_inside(&mut self, id: StateId, targets: &[Target]) -> Vec<Effect> {
        let (chart, state) = (self.chart, &self.chart.states[id]);
        match (targets.first(), &state.default) {
            (Some(&Target::History(history)), _) if chart.histories[history].parent == id => self.resume(history),
            (None, Some(default)) => self.follow(id, default),
            (None, _) if state.kind != StateKind::Or => {
                state.children.iter().flat_map(|&it| self.enter(it, &[])).collect()
            }
            _ if state.kind != StateKind::Or => self.enter_regions(&state.children, targets),
            (target, _) => {
                let towards = target.map_or(state.children[0], |&target| chart.anchor(target));
                let child = state.children[state.children.partition_point(|&child| child <= towards) - 1];
                let variable = self.layout.variables.get(&id);
                let chosen = variable.map(|variable| set(variable, name(&chart.states[child].ident), Role::Control));
                chosen.into_iter().chain(self.enter(child, targets)).collect()
            }
        }
    }

    /// Halves `regions` until `targets` miss a half. Transitions into a wide state share those halves.
    fn enter_regions(&mut self, regions: &[StateId], targets: &[Target]) -> Vec<Effect> {
        let (first, last) = match *regions {
            [] => return Vec::new(),
            [only] => return self.enter(only, targets),
            [first, .., last] => (first, last),
        };
        let chart = self.chart;
        let lies_here = |target: &Target| {
            let anchor = chart.anchor(*target);
            (first..last).contains(&anchor) || chart.contains(last, anchor)
        };
        let inside: Vec<Target> = targets.iter().copied().filter(lies_here).collect();
        let (earlier, later) = regions.split_at(regions.len() / 2);
        let work =
            |this: &mut Self| [this.enter_regions(earlier, &inside), this.enter_regions(later, &inside)].concat();
        if inside.is_empty() { self.shared(Passage::EnterRegions(first, regions.len()), work) } else { work(self) }
    }

    fn follow(&mut self, id: StateId, entry: &Entry) -> Vec<Effect> {
        [self.actions(&entry.actions), self.enter_inside(id, &entry.targets)].concat()
    }

    fn resume(&mut self, id: HistoryId) -> Vec<Effect> {
        let history = &self.chart.histories[id];
        self.shared(Passage::Resume(id), |this| {
            let mut first_time = match &history.default {
                Some(default) => this.follow(history.parent, default),
                None => this.enter_inside(history.parent, &[]),
            };
            if this.is_start {
                return first_time;
            }
            let layout = this.layout;
            let last = layout.records[&history.parent].last.iter().filter(|it| history.deep || *it.0 == history.parent);
            // Without a record, the copies of the inner variables are as empty as those are.
            let (own, inner): (Vec<_>, Vec<_>) = last.partition(|it| *it.0 == history.parent);
            let copy = |(id, last): (&StateId, &String)| set(&layout.variables[id], name(last), Role::Control);
            let mut again: Vec<Effect> = own.into_iter().map(copy).collect();
            again.extend(this.restore(history, history.parent));
            let (mut effects, seen) = (Vec::new(), &mut FxHashSet::default());
            hoist_timers(&mut again, &mut effects, seen);
            hoist_timers(&mut first_time, &mut effects, seen);
            inner
                .into_iter()
                .map(copy)
                .chain([either(layout.was_left(history.parent), again, first_time)])
                .chain(effects)
                .collect()
        })
    }

    /// What entering the remembered children of `id` does, once their variables are set.
    fn restore(&mut self, history: &chart::History, id: StateId) -> Vec<Effect> {
        let (chart, layout) = (self.chart, self.layout);
        let inside = chart.states[id].children.iter().map(|&child| match history.deep {
            true => (child, [self.arrive(child), self.restore(history, child)].concat()),
            false => (child, self.enter(child, &[])),
        });
        let Some(last) = layout.records[&history.parent].last.get(&id) else {
            return inside.flat_map(|(_, effects)| effects).collect();
        };
        let mut arms: Vec<_> = inside.map(|(child, arm)| (equals(last, &chart.states[child].ident), arm)).collect();
        let (mut starts, seen) = (Vec::new(), &mut FxHashSet::default());
        arms.iter_mut().for_each(|(_, arm)| hoist_timers(arm, &mut starts, seen));
        switch(arms).into_iter().chain(starts).collect()
    }
}
