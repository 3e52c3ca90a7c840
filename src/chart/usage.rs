//! How a chart uses its events, its queue, its histories and its rewards: what every exporter must know.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Action, Arrivals, Chart, Delay, EventId, EventKind, Expr, Ref, Reward, RewardRef, StateId, StateKind, Transition,
    TransitionId, Trigger, VariableId,
};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::run::OPEN_INPUT;
use crate::base::expr::{BinaryOp, ExprKind, LARGEST_INT, Type};

/// What the transitions of one step have in common, unless it is a timer's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Stimulus {
    /// They have no trigger.
    Proceed,
    Event(EventId),
}

/// A `rate(r)`, with the conditions that an exporter must write.
pub(crate) struct Rate<'c> {
    pub transition: TransitionId,
    pub value: &'c Expr,
    pub is_positive: Expr,
    /// That the transition is enabled, and its rate above 0.
    pub runs: Expr,
    /// That the rate is not negative, or the transition not enabled.
    pub is_valid: Expr,
    /// A rate that can be drawn from at any time: its own while it runs, and else 1.
    pub drawn: Expr,
}

impl Transition {
    /// That its sources are active, and its guard and that of some case hold.
    fn is_enabled(&self) -> Expr {
        let active = self.sources.iter().map(|&source| Expr::leaf(Ref::IsIn(source)));
        let some_case = Expr::any(self.cases.iter().map(|case| case.guard.clone()));
        Expr::all(active.chain([self.guard.clone(), some_case]))
    }

    /// The `r` of `rate(r)`.
    pub fn rate(&self) -> Option<&Expr> {
        self.delay()?.rate()
    }

    /// The `D` of `after(D)`.
    pub fn drawn_delay(&self) -> Option<&Delay> {
        self.delay().filter(|delay| !delay.is_rate)
    }

    pub fn stimuli(&self) -> impl Iterator<Item = Stimulus> {
        let proceed = matches!(self.trigger, Trigger::None).then_some(Stimulus::Proceed);
        proceed.into_iter().chain(self.events().iter().copied().map(Stimulus::Event))
    }
}

impl Action {
    /// The events that `actions` may send.
    pub fn sent(actions: &[Self]) -> impl Iterator<Item = EventId> {
        Self::flatten(actions).filter_map(|action| match action {
            Self::Send(event) => Some(*event),
            _ => None,
        })
    }
}

/// What a reward pays for.
pub(crate) struct Earnings {
    /// What is earned in a unit of time, unless only events count.
    pub rate: Option<Expr>,
    /// One sum for each event.
    pub on_events: BTreeMap<EventId, Expr>,
}

impl Reward {
    /// What each of the conditional terms earns in a unit of time.
    pub fn conditional_rates(&self) -> impl Iterator<Item = Expr> {
        self.conditional.iter().map(|(condition, amount)| earned_while(condition.clone(), amount))
    }
}

fn earned_while(condition: Expr, amount: &Expr) -> Expr {
    if condition.is(true) { amount.clone() } else { Expr::choice(condition, amount.clone(), Expr::int(0)) }
}

impl Chart {
    /// For each state, the transitions that it owns.
    pub fn owned(&self) -> Vec<Vec<TransitionId>> {
        self.by_state(|transition| Some(transition.owner))
    }

    /// For each state, the transitions whose timers it draws when it is entered.
    pub fn timers(&self) -> Vec<Vec<TransitionId>> {
        self.by_state(|transition| transition.drawn_delay().map(|_| transition.holder))
    }

    /// Each `rate(r)`, in the order of the transitions.
    pub fn rates(&self) -> Vec<Rate<'_>> {
        let constants = self.constant_values();
        let rates = self.transitions.iter().filter_map(|(id, transition)| Some((id, transition, transition.rate()?)));
        let rates = rates.map(|(id, transition, value)| {
            let compared = |op| value.clone().binary(op, Expr::int(0));
            let enabled = transition.is_enabled();
            let known = value.value(&mut |leaf| *leaf.constant_in(&constants)?);
            let is_positive = if known > Some(0.0) { true.into() } else { compared(BinaryOp::Greater) };
            let runs = Expr::all([enabled.clone(), is_positive.clone()]);
            let is_valid = match self.lower_bound(value, &constants) >= Some(0.0) {
                true => true.into(),
                false => Expr::any([!enabled, compared(BinaryOp::GreaterOrEqual)]),
            };
            // It may be only the guard that keeps a rate such as `1 / n` finite.
            let is_constant = value.leaves().all(|(leaf, _)| matches!(leaf, Ref::Constant(_)));
            let drawn = match if is_constant { &is_positive } else { &runs } {
                is_usable if is_usable.is(true) => value.clone(),
                is_usable => Expr::choice(is_usable.clone(), value.clone(), Expr::int(1)),
            };
            Rate { transition: id, value, is_positive, runs, is_valid, drawn }
        });
        rates.collect()
    }

    /// `after(EXP[2])` or `rate(2)`.
    pub fn show_trigger(&self, delay: &Delay) -> String {
        match delay.rate() {
            Some(rate) => format!("rate({})", self.show(rate)),
            None => format!("after({})", self.show_delay(delay)),
        }
    }

    fn by_state(&self, state_of: impl Fn(&Transition) -> Option<StateId>) -> Vec<Vec<TransitionId>> {
        let mut lists = vec![Vec::new(); self.states.len()];
        for (id, transition) in self.transitions.iter() {
            state_of(transition).into_iter().for_each(|state| lists[state.index()].push(id));
        }
        lists
    }

    pub fn earnings(&self, reward: RewardRef) -> Earnings {
        let reward = match reward {
            RewardRef::Count(event) => {
                return Earnings { rate: None, on_events: [(event, Expr::int(1))].into() };
            }
            RewardRef::Declared(id) => &self.rewards[id],
        };
        let mut on_events: BTreeMap<EventId, Expr> = BTreeMap::new();
        for (event, amount) in &reward.on_events {
            let earlier = on_events.remove(event).into_iter();
            on_events
                .insert(*event, earlier.fold(amount.clone(), |amount, earlier| earlier.binary(BinaryOp::Add, amount)));
        }
        let in_states =
            reward.in_states.iter().map(|(state, amount)| earned_while(Expr::leaf(Ref::IsIn(*state)), amount));
        let rates: Vec<Expr> = in_states.chain(reward.conditional_rates()).collect();
        Earnings { rate: (!rates.is_empty()).then(|| Expr::sum(rates)), on_events }
    }

    /// The inputs that arrive again and again, with their gaps.
    pub fn arrivals(&self) -> impl Iterator<Item = (EventId, &Delay)> {
        self.events.iter().filter_map(|(id, event)| match &event.kind {
            EventKind::Input(Arrivals::Every(gap)) => Some((id, gap)),
            _ => None,
        })
    }

    /// The actions that belong to no transition: those of entries, exits and defaults.
    pub fn standing_actions(&self) -> impl Iterator<Item = &[Action]> {
        let defaults = self
            .states
            .values()
            .map(|state| &state.default)
            .chain(self.histories.values().map(|history| &history.default));
        let of_states = self.states.values().flat_map(|state| [&state.entry[..], &state.exit[..]]);
        of_states.chain(defaults.flatten().map(|default| &default.actions[..]))
    }

    /// An error for each input whose arrivals a run in time would need.
    pub fn open_input_errors(&self) -> impl Iterator<Item = Diagnostic> {
        let open = self.events.values().filter(|event| event.kind == EventKind::Input(Arrivals::Open));
        open.filter(|event| !event.is_optional).map(|event| {
            let name = event.as_declared();
            Diagnostic::new(OPEN_INPUT, format!("nothing says when the input `{}` arrives", event.name))
                .at(event.span, "comes from outside the chart")
                .help(format!(
                    "add `--declare 'input {name} ~ EXP[1];'` with its rate, or `--declare 'input {name} never;'`"
                ))
        })
    }

    /// All actions, also those inside others.
    pub fn all_actions(&self) -> impl Iterator<Item = &Action> {
        let of_branches = self.transitions.values().flat_map(Transition::branches).map(|branch| &branch.actions[..]);
        self.standing_actions().chain(of_branches).flat_map(Action::flatten)
    }

    /// For each variable, whether one of `read`, a guard, a weight, a rate or a delay reads it, or one
    /// that it feeds. Also visits the expressions that read them so.
    pub fn variables_that_matter<'c>(&'c self, read: Vec<&'c Expr>, visit: &mut dyn FnMut(&Expr)) -> Vec<bool> {
        let cases = || self.transitions.values().flat_map(|transition| &transition.cases);
        let arrivals = self.arrivals().map(|(_, gap)| gap);
        let delays = self.transitions.values().filter_map(Transition::delay).chain(arrivals);
        let mut pending = read;
        pending.extend(self.transitions.values().map(|transition| &transition.guard));
        pending.extend(cases().map(|case| &case.guard));
        pending.extend(cases().flat_map(|case| &case.branches).map(|branch| &branch.weight));
        pending.extend(delays.flat_map(|delay| &delay.arguments));

        let mut assigned: Vec<Vec<&Expr>> = vec![Vec::new(); self.variables.len()];
        for action in self.all_actions() {
            match action {
                Action::Assign { variable, value } => assigned[variable.index()].push(value),
                Action::If { condition, .. } => pending.push(condition),
                Action::Send(_) => {}
            }
        }

        let mut matters = vec![false; self.variables.len()];
        while let Some(expr) = pending.pop() {
            visit(expr);
            for variable in expr.leaves().filter_map(|(leaf, _)| leaf.variable()) {
                matters[variable.index()] = true;
                pending.append(&mut assigned[variable.index()]);
            }
        }
        matters
    }

    /// Those that an assignment may take out of their range. A counter without a range that moves
    /// in small steps is not among them: it would take billions of steps.
    pub fn variables_that_may_fail(&self) -> BTreeSet<VariableId> {
        const SMALL_STEP: f64 = 1e6;
        let constants = self.constant_values();
        let lies_in = |expr: &Expr, low: f64, high: f64| {
            self.range_of(expr, &constants).is_some_and(|range| low <= range.low && range.high <= high)
        };
        let is_safe = |id: VariableId, value: &Expr| match (&self.variables[id], &value.kind) {
            (variable, _) if variable.ty == Type::Bool => true,
            (variable, _) if variable.range.is_some() => {
                let range = self.range_of_ref(Ref::Variable(id), &constants);
                lies_in(value, range.low, range.high)
            }
            (_, ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, parts))
                if parts[0].kind == ExprKind::Leaf(Ref::Variable(id)) =>
            {
                lies_in(&parts[1], -SMALL_STEP, SMALL_STEP)
            }
            _ => lies_in(value, -LARGEST_INT / 2.0, LARGEST_INT / 2.0),
        };
        let unsafe_target = |action: &Action| match action {
            Action::Assign { variable, value } if !is_safe(*variable, value) => Some(*variable),
            _ => None,
        };
        self.all_actions().filter_map(unsafe_target).collect()
    }

    fn enqueued(&self, actions: &[Action]) -> impl Iterator<Item = EventId> {
        Action::sent(actions).filter(|&event| self.events[event].kind != EventKind::Output)
    }

    /// The events that an action or an arrival puts in the queue.
    pub fn queued_events(&self) -> BTreeSet<EventId> {
        let of_branches = self.transitions.values().flat_map(Transition::branches).map(|branch| &branch.actions[..]);
        let sent = self.standing_actions().chain(of_branches).flat_map(|actions| self.enqueued(actions));
        sent.chain(self.arrivals().map(|(id, _)| id)).collect()
    }

    /// False only if the queue is sure to be empty whenever an event is sent.
    pub fn can_queue_several(&self) -> bool {
        let mut senders: BTreeMap<Stimulus, Vec<&Transition>> = BTreeMap::new();
        for transition in self.transitions.values() {
            match transition.branches().map(|branch| self.enqueued(&branch.actions).count()).max() {
                None | Some(0) => {}
                Some(1) => {
                    transition.stimuli().for_each(|stimulus| senders.entry(stimulus).or_default().push(transition))
                }
                Some(_) => return true,
            }
        }
        let fire_together = |senders: &mut Vec<&Transition>| {
            senders.sort_by_key(|transition| transition.owner);
            senders.windows(2).any(|pair| {
                let meeting = &self.states[self.common_ancestor(pair[0].owner, pair[1].owner)];
                meeting.kind == StateKind::And || pair.iter().any(|transition| transition.is_internal())
            })
        };
        senders.contains_key(&Stimulus::Proceed)
            || senders.values_mut().any(fire_together)
            || self.standing_actions().any(|actions| self.enqueued(actions).next().is_some())
    }

    /// Each state that has a history, and whether it has a deep one.
    pub fn history_parents(&self) -> BTreeMap<StateId, bool> {
        let mut parents: BTreeMap<StateId, bool> = BTreeMap::new();
        for history in self.histories.values() {
            *parents.entry(history.parent).or_default() |= history.deep;
        }
        parents
    }

    /// For each state with a history, the states whose activity it must remember. An only child
    /// is not among them.
    pub fn remembered(&self) -> BTreeMap<StateId, Vec<StateId>> {
        let choices = |region: StateId| {
            let state = &self.states[region];
            state.children.iter().copied().filter(|_| state.kind == StateKind::Or && state.children.len() > 1)
        };
        let reach = |parent, deep| self.subtree(parent).take(if deep { usize::MAX } else { 1 });
        self.history_parents()
            .into_iter()
            .map(|(parent, deep)| (parent, reach(parent, deep).flat_map(choices).collect()))
            .collect()
    }
}
