//! What each transition does in a state, and which of them can make one step.

use crate::base::diagnostic::codes::sc::NO_START;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::chart::StateKind;
use crate::chart::sc::{Action, Chart, Entry, EventId, Expr, Leaf, Leg, StateId, Target, TransitionId, VariableId};

/// A state of the whole chart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Snapshot {
    /// By or-state: the child last entered. It is forgotten on leaving, unless a history can restore it.
    pub last: Vec<Option<StateId>>,
    /// By state. It follows from `last`.
    pub active: Vec<bool>,
    /// By variable.
    pub values: Vec<i64>,
    /// By event: whether the last step raised it.
    pub events: Vec<bool>,
}

/// What one transition does, with the `init`s that it takes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Effect {
    /// Changes to [`Snapshot::last`], in order.
    pub last: Vec<(StateId, Option<StateId>)>,
    pub values: Vec<(VariableId, i64)>,
    pub events: Vec<EventId>,
}

/// Why statements cannot run.
struct Obstacle {
    span: Span,
    cause: &'static str,
}

#[derive(Clone, Debug)]
pub(crate) struct Machine<'a> {
    pub chart: &'a Chart,
    /// By state: whether a history can restore its last child.
    remembers: Vec<bool>,
}

impl<'a> Machine<'a> {
    pub fn new(chart: &'a Chart) -> Self {
        let mut is_deep = vec![false; chart.states.len()];
        let mut remembers = is_deep.clone();
        for target in chart.legs().flat_map(|leg| &leg.targets) {
            remembers[target.state.index()] |= target.entry == Entry::History;
            is_deep[target.state.index()] |= target.entry == Entry::DeepHistory;
        }
        for (id, state) in chart.states.iter() {
            is_deep[id.index()] |= state.parent.is_some_and(|parent| is_deep[parent.index()]);
            remembers[id.index()] |= is_deep[id.index()];
        }
        Self { chart, remembers }
    }

    pub fn remembers(&self, state: StateId) -> bool {
        self.remembers[state.index()]
    }

    /// The declared values, no event and no active state.
    pub fn before_start(&self) -> Snapshot {
        let Chart { states, variables, events, .. } = self.chart;
        Snapshot {
            last: vec![None; states.len()],
            active: vec![false; states.len()],
            values: variables.values().map(|variable| variable.initial).collect(),
            events: vec![false; events.len()],
        }
    }

    pub fn start(&self) -> Result<Snapshot, Diagnostic> {
        let before = self.before_start();
        let mut firing = Firing { chart: self.chart, old: &before, effect: Effect::default() };
        match firing.enter(Chart::MAIN, Entry::Default) {
            Ok(()) => Ok(self.after(&before, [&firing.effect])),
            Err(Obstacle { span, cause }) => {
                Err(Diagnostic::new(NO_START, format!("the chart cannot start: {cause}")).at(span, "").help(
                    "the `init`s of the start run at once, and read the declared values, no event and no active state",
                ))
            }
        }
    }

    /// `None` if `transition` cannot be taken in `old`. Otherwise it is a step by itself.
    pub fn effect(&self, old: &Snapshot, transition: TransitionId) -> Option<Effect> {
        let transition = &self.chart.transitions[transition];
        if !transition.sources.iter().all(|source| old.active[source.index()]) {
            return None;
        }
        let mut firing = Firing { chart: self.chart, old, effect: Effect::default() };
        firing.run(&transition.leg).ok()?;
        self.leave(old, transition.scope, &mut firing.effect);
        firing.descend(transition.scope, &transition.leg.targets).ok().map(|()| firing.effect)
    }

    /// The transitions that can be taken, in the order of their scopes. Without any, `deadlock` holds.
    pub fn enabled(&self, old: &Snapshot) -> impl Iterator<Item = (TransitionId, Effect)> {
        self.chart.transitions.ids().filter_map(|id| Some((id, self.effect(old, id)?)))
    }

    /// Whether two transitions that can each be taken can be part of one step.
    pub fn go_together(&self, first: &(TransitionId, Effect), second: &(TransitionId, Effect)) -> bool {
        let scopes = [first, second].map(|(id, _)| self.chart.transitions[*id].scope);
        let agrees = |&(variable, value): &(VariableId, i64)| {
            second.1.values.iter().all(|&(other, other_value)| other != variable || other_value == value)
        };
        // Two active states lie in different regions unless one holds the other.
        !self.chart.contains(scopes[0], scopes[1])
            && !self.chart.contains(scopes[1], scopes[0])
            && first.1.values.iter().all(agrees)
    }

    /// The state after the step that has just these transitions, or `None` if there is no such step.
    /// The idle step has none.
    pub fn step(&self, old: &Snapshot, transitions: &[TransitionId]) -> Option<Snapshot> {
        let mut taken = Vec::new();
        for &id in transitions {
            let next = (id, self.effect(old, id)?);
            taken.iter().all(|earlier| self.go_together(earlier, &next)).then(|| taken.push(next))?;
        }
        (!taken.is_empty() || self.is_deadlock(old)).then(|| self.after(old, taken.iter().map(|(_, effect)| effect)))
    }

    pub fn is_deadlock(&self, now: &Snapshot) -> bool {
        self.enabled(now).next().is_none()
    }

    pub fn after<'e>(&self, old: &Snapshot, effects: impl IntoIterator<Item = &'e Effect>) -> Snapshot {
        let mut new = old.clone();
        new.events.fill(false);
        for effect in effects {
            effect.last.iter().for_each(|&(state, child)| new.last[state.index()] = child);
            effect.values.iter().for_each(|&(variable, value)| new.values[variable.index()] = value);
            effect.events.iter().for_each(|event| new.events[event.index()] = true);
        }
        self.find_active(&mut new);
        new
    }

    /// Sets [`Snapshot::active`] from [`Snapshot::last`].
    pub fn find_active(&self, now: &mut Snapshot) {
        for (id, state) in self.chart.states.iter() {
            now.active[id.index()] = state.parent.is_none_or(|parent| {
                now.active[parent.index()]
                    && (self.chart.states[parent].kind == StateKind::And || now.last[parent.index()] == Some(id))
            });
        }
    }

    pub fn holds(&self, now: &Snapshot, condition: &Expr) -> bool {
        now.value(condition, &|| self.is_deadlock(now)) != 0
    }

    fn leave(&self, old: &Snapshot, id: StateId, effect: &mut Effect) {
        let state = &self.chart.states[id];
        if let Some(child) = old.last[id.index()] {
            effect.last.extend((!self.remembers(id)).then_some((id, None)));
            self.leave(old, child, effect);
        } else {
            state.children.iter().for_each(|&region| self.leave(old, region, effect));
        }
    }
}

impl Snapshot {
    fn value(&self, expr: &Expr, is_deadlock: &dyn Fn() -> bool) -> i64 {
        let value = expr.value(&mut |leaf| {
            Some(match *leaf {
                Leaf::Variable(variable) => self.values[variable.index()] as f64,
                Leaf::Event(event) => f64::from(self.events[event.index()]),
                Leaf::In(state) => f64::from(self.active[state.index()]),
                Leaf::Deadlock => f64::from(is_deadlock()),
            })
        });
        value.expect("every leaf has a value") as i64
    }
}

/// Collects an [`Effect`]. All statements read `old`.
struct Firing<'a> {
    chart: &'a Chart,
    old: &'a Snapshot,
    effect: Effect,
}

impl Firing<'_> {
    fn run(&mut self, leg: &Leg) -> Result<(), Obstacle> {
        let value = |expr| self.old.value(expr, &|| unreachable!("only requirements read `deadlock`"));
        if let Some(condition) = leg.conditions.iter().find(|condition| value(condition) == 0) {
            return Err(Obstacle { span: condition.span, cause: "this condition is false" });
        }
        for (action, span) in &leg.actions {
            let obstacle = |cause| Err(Obstacle { span: *span, cause });
            let (variable, new) = match *action {
                Action::Raise(event) => {
                    self.effect.events.push(event);
                    continue;
                }
                Action::Assign(variable, ref new) => (variable, value(new)),
                Action::Send(message) | Action::Receive(message) => {
                    let (message, sends) = (self.chart.messages[message], matches!(action, Action::Send(_)));
                    if self.old.values[message.pending.index()] == i64::from(sends) {
                        return obstacle(if sends { "this message is pending" } else { "this message is not pending" });
                    }
                    self.effect.events.push(if sends { message.sent } else { message.received });
                    (message.pending, i64::from(sends))
                }
            };
            let declared = &self.chart.variables[variable];
            if !(declared.low..=declared.high).contains(&new) {
                return obstacle("this value is out of range");
            }
            match self.effect.values.iter().find(|(earlier, _)| *earlier == variable) {
                Some(&(_, earlier)) if earlier != new => return obstacle("this variable gets two different values"),
                Some(_) => {}
                None => self.effect.values.push((variable, new)),
            }
        }
        Ok(())
    }

    /// Enters `id` and what leads to those of `targets` that it contains.
    fn descend(&mut self, id: StateId, targets: &[Target]) -> Result<(), Obstacle> {
        let state = &self.chart.states[id];
        match targets.iter().find(|target| self.chart.contains(id, target.state)) {
            None => self.enter(id, Entry::Default),
            Some(target) if target.state == id => self.enter(id, target.entry),
            Some(_) if state.kind == StateKind::And => {
                state.children.iter().try_for_each(|&region| self.descend(region, targets))
            }
            Some(target) => {
                let child = state.children[state.children.partition_point(|&child| child <= target.state) - 1];
                self.effect.last.push((id, Some(child)));
                self.descend(child, targets)
            }
        }
    }

    fn enter(&mut self, id: StateId, entry: Entry) -> Result<(), Obstacle> {
        let state = &self.chart.states[id];
        let below = if entry == Entry::DeepHistory { entry } else { Entry::Default };
        match (&state.init, self.old.last[id.index()].filter(|_| entry != Entry::Default)) {
            (None, _) => state.children.iter().try_for_each(|&region| self.enter(region, below)),
            (Some(_), Some(child)) => self.enter(child, below),
            (Some(init), None) => self.run(init).and_then(|()| self.descend(id, &init.targets)),
        }
    }
}
