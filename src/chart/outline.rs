//! Which states of a chart can still become active, and which values its variables can take.
//!
//! The chart becomes rules that derive facts, such as "this state may be entered". Facts are never
//! taken back and ranges only grow, so order and time play no part, and the cost is linear.

use super::bounds::{bounds, truth};
use crate::base::expr::Distribution;
use crate::base::interval::Interval;
use crate::chart::{
    Action, Arrivals, Chart, Entry, EventId, EventKind, Expr, Ref, StateId, StateKind, Target, Transition,
    TransitionId, Trigger, VariableId,
};

/// How often a variable's range may grow before it is taken to grow without end.
const PATIENCE: u8 = 4;

/// Something that may happen from now on.
#[derive(Clone, Copy)]
enum Fact {
    Active(StateId),
    Entered(StateId),
    EnteredByDefault(StateId),
    /// Entered with anything inside it, by a history.
    Restored(StateId),
    Left(StateId),
    Queued(EventId),
    Triggered(TransitionId),
    /// Holds from the start, and is derived again whenever the variable's range grows.
    Ranges(VariableId),
}

#[derive(Default)]
struct Rule<'c> {
    needs: Vec<Fact>,
    /// Each must be able to differ from 0.
    conditions: Vec<&'c Expr>,
    gives: Vec<Fact>,
    assigns: Vec<(VariableId, &'c Expr)>,
}

pub(crate) struct Outline<'c> {
    pub chart: &'c Chart,
    constants: Vec<Option<f64>>,
    rules: Vec<Rule<'c>>,
    /// By fact: the rules to look at again when it is derived.
    readers: Vec<Vec<usize>>,
}

/// All that may happen from one point of a run.
pub(crate) struct Future<'o> {
    outline: &'o Outline<'o>,
    facts: Vec<bool>,
    was_active: Vec<bool>,
    /// Each with how often it has grown.
    ranges: Vec<(Interval, u8)>,
}

impl<'c> Rule<'c> {
    fn new(needs: impl Into<Vec<Fact>>, gives: impl IntoIterator<Item = Fact>) -> Self {
        Self { needs: needs.into(), gives: gives.into_iter().collect(), ..Self::default() }
    }

    fn running(mut self, actions: &'c [Action]) -> Self {
        for action in Action::flatten(actions) {
            match action {
                Action::Send(event) => self.gives.push(Fact::Queued(*event)),
                Action::Assign { variable, value } => self.assigns.push((*variable, value)),
                Action::If { .. } => {}
            }
        }
        self
    }

    /// Also enters `targets`, and the states between them and `scope`.
    fn entering(mut self, chart: &Chart, scope: Option<StateId>, targets: &[Target]) -> Self {
        for &target in targets {
            let (innermost, fact): (_, fn(_) -> _) = match target {
                Target::State(state) => (state, Fact::EnteredByDefault),
                Target::History(history) => (chart.histories[history].parent, Fact::Restored),
            };
            self.gives.push(fact(innermost));
            for state in chart.path_up(innermost).skip(1).take_while(|&state| Some(state) > scope) {
                let has_regions = chart.states[state].kind == StateKind::And;
                self.gives.push(if has_regions { Fact::EnteredByDefault(state) } else { Fact::Entered(state) });
            }
        }
        self
    }

    fn following(self, chart: &Chart, state: StateId, entry: Option<&'c Entry>) -> Self {
        let Some(entry) = entry else { return self };
        self.running(&entry.actions).entering(chart, Some(state), &entry.targets)
    }
}

impl<'c> Outline<'c> {
    pub fn new(chart: &'c Chart) -> Self {
        let mut outline = Self { chart, constants: chart.constant_values(), rules: Vec::new(), readers: Vec::new() };
        outline.add_states();
        outline.add_transitions();
        let mut readers = vec![Vec::new(); outline.index(Fact::Ranges(VariableId::new(chart.variables.len())))];
        for (number, rule) in outline.rules.iter().enumerate() {
            let read = rule.conditions.iter().copied().chain(rule.assigns.iter().map(|&(_, value)| value));
            let read = read.flat_map(Expr::leaves).flat_map(|(leaf, _)| match *leaf {
                Ref::IsIn(state) => [Some(Fact::Active(state)), Some(Fact::Left(state))],
                Ref::Variable(variable) => [Some(Fact::Ranges(variable)), None],
                Ref::Constant(_) => [None, None],
            });
            rule.needs.iter().copied().chain(read.flatten()).for_each(|fact| readers[outline.index(fact)].push(number));
        }
        Self { readers, ..outline }
    }

    fn add_states(&mut self) {
        use Fact::*;
        let chart = self.chart;
        for (id, state) in chart.states.iter() {
            let children = || state.children.iter().copied();
            let regions = children().filter(|_| state.kind == StateKind::And).map(EnteredByDefault);
            let by_default = Rule::new([EnteredByDefault(id)], regions.chain([Entered(id)]));
            self.rules.extend([
                Rule::new([Entered(id)], [Active(id)]).running(&state.entry),
                by_default.following(chart, id, state.default.as_ref()),
                Rule::new([Restored(id)], children().map(Restored).chain([EnteredByDefault(id)])),
                Rule::new([Left(id), Active(id)], children().map(Left)).running(&state.exit),
            ]);
        }
        for history in chart.histories.values() {
            let rule = Rule::new([Restored(history.parent)], []);
            self.rules.push(rule.following(chart, history.parent, history.default.as_ref()));
        }
        for (id, event) in chart.events.iter() {
            if matches!(event.kind, EventKind::Input(Arrivals::Open | Arrivals::Every(_))) {
                self.rules.push(Rule::new([], [Queued(id)]));
            }
        }
    }

    fn add_transitions(&mut self) {
        let chart = self.chart;
        let deadlines = self.deadlines();
        for (id, transition) in chart.transitions.iter() {
            if self.delay_range(transition).is_some_and(|delay| delay.low > deadlines[transition.holder.index()]) {
                continue;
            }
            let triggered = Fact::Triggered(id);
            match &transition.trigger {
                Trigger::Events(events) => {
                    self.rules.extend(events.iter().map(|&event| Rule::new([Fact::Queued(event)], [triggered])));
                }
                _ => self.rules.push(Rule::new([], [triggered])),
            }
            let needs: Vec<Fact> = transition.sources.iter().copied().map(Fact::Active).chain([triggered]).collect();
            let left = (!transition.is_internal()).then_some(Fact::Left(transition.owner));
            for case in &transition.cases {
                for branch in &case.branches {
                    let conditions = vec![&transition.guard, &case.guard];
                    let rule = Rule { conditions, ..Rule::new(needs.clone(), left) };
                    let mut rule = rule.entering(chart, chart.states[transition.owner].parent, &branch.targets);
                    rule.conditions.push(&branch.weight);
                    self.rules.push(rule.running(&branch.actions));
                }
            }
        }
    }

    /// By state, the time by which an unguarded timer of its own or of an ancestor has left it.
    fn deadlines(&self) -> Vec<f64> {
        self.least_inherited(|transition| {
            let is_sure = transition.guard.is(true) && transition.cases.iter().any(|case| case.guard.is(true));
            let delay = self.delay_range(transition).filter(|_| is_sure && transition.sources == [transition.holder]);
            (transition.holder, delay.map_or(f64::INFINITY, |delay| delay.high))
        })
    }

    /// The basic states, each with roughly how long a run stays there, and 0 where that is unknown.
    pub fn stays(&self) -> impl Iterator<Item = (usize, f64)> {
        let stays = self.least_inherited(|transition| {
            let mean = self.delay(transition).map(|(distribution, arguments)| distribution.mean_delay(arguments));
            (transition.owner, mean.unwrap_or(0.0))
        });
        stays.into_iter().enumerate().filter(|&(state, _)| self.chart.states[StateId::new(state)].children.is_empty())
    }

    /// By state, the least time that `rate` gives it or an ancestor, over the transitions that leave one.
    fn least_inherited(&self, rate: impl Fn(&Transition) -> (StateId, f64)) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.chart.states.len()];
        for (state, time) in self.chart.transitions.values().filter(|transition| !transition.is_internal()).map(rate) {
            least[state.index()] = least[state.index()].min(time);
        }
        for (id, state) in self.chart.states.iter() {
            least[id.index()] = least[id.index()].min(least[state.parent.unwrap_or(id).index()]);
        }
        least
    }

    fn delay(&self, transition: &Transition) -> Option<(Distribution, [f64; 2])> {
        let delay = transition.delay()?;
        let arguments = delay.values(&mut |leaf| *leaf.constant_in(&self.constants)?)?;
        delay.distribution.check_delay(arguments).is_ok().then_some((delay.distribution, arguments))
    }

    fn delay_range(&self, transition: &Transition) -> Option<Interval> {
        match self.delay(transition)? {
            (Distribution::Fixed, [delay, _]) => Some(Interval::point(delay)),
            (Distribution::Uniform, [low, high]) => Some(Interval { low, high }),
            _ => None,
        }
    }

    fn index(&self, fact: Fact) -> usize {
        let (states, events) = (self.chart.states.len(), self.chart.events.len());
        match fact {
            Fact::Active(state) => state.index(),
            Fact::Entered(state) => states + state.index(),
            Fact::EnteredByDefault(state) => 2 * states + state.index(),
            Fact::Restored(state) => 3 * states + state.index(),
            Fact::Left(state) => 4 * states + state.index(),
            Fact::Queued(event) => 5 * states + event.index(),
            Fact::Triggered(transition) => 5 * states + events + transition.index(),
            Fact::Ranges(variable) => 5 * states + events + self.chart.transitions.len() + variable.index(),
        }
    }

    /// Whether all delays are exponential, so that timers can run out in any order.
    pub fn is_memoryless(&self) -> bool {
        let arrivals = self.chart.events.values().filter_map(|event| match &event.kind {
            EventKind::Input(Arrivals::Every(gap)) => Some(gap),
            _ => None,
        });
        let mut delays = self.chart.transitions.values().filter_map(Transition::delay).chain(arrivals);
        delays.all(|delay| delay.distribution == Distribution::Exponential)
    }

    /// A measure of what [`Outline::future`] costs.
    pub fn size(&self) -> usize {
        self.rules.len()
    }

    /// What may follow from `slots`, as a running model gives them.
    pub fn future(&self, slots: &[f64]) -> Future<'_> {
        let (active, rest) = slots.split_at(self.chart.states.len());
        let (variables, queued) = rest.split_at(self.chart.variables.len());
        let mut future = Future {
            outline: self,
            facts: vec![false; self.readers.len()],
            was_active: active.iter().map(|&flag| flag != 0.0).collect(),
            ranges: variables.iter().map(|&value| (Interval::point(value), 0)).collect(),
        };
        future.facts[..active.len()].copy_from_slice(&future.was_active);
        for (event, &flag) in self.chart.events.ids().zip(queued) {
            future.facts[self.index(Fact::Queued(event))] = flag != 0.0;
        }
        let mut pending: Vec<usize> = (0..self.rules.len()).rev().collect();
        let mut has_applied = vec![false; self.rules.len()];
        while let Some(number) = pending.pop() {
            let rule = &self.rules[number];
            if has_applied[number] || future.allows(rule) {
                let gives = if std::mem::replace(&mut has_applied[number], true) { &[] } else { &rule.gives[..] };
                future.apply(gives, &rule.assigns, &mut pending);
            }
        }
        future
    }
}

impl Future<'_> {
    pub fn may_be_active(&self, state: usize) -> bool {
        self.holds(Fact::Active(StateId::new(state)))
    }

    pub fn may_hold(&self, condition: &Expr) -> bool {
        truth(self.range(condition)).high > 0.0
    }

    pub fn is_constant(&self, expr: &Expr) -> bool {
        self.range(expr).is_some_and(|range| range.low == range.high)
    }

    fn range(&self, expr: &Expr) -> Option<Interval> {
        bounds(expr, &|leaf| match *leaf {
            Ref::Constant(constant) => self.outline.constants[constant.index()].map(Interval::point),
            Ref::Variable(variable) => Some(self.ranges[variable.index()].0),
            Ref::IsIn(state) => Some(Interval {
                low: f64::from(self.was_active[state.index()] && !self.holds(Fact::Left(state))),
                high: f64::from(self.holds(Fact::Active(state))),
            }),
        })
    }

    fn holds(&self, fact: Fact) -> bool {
        self.facts[self.outline.index(fact)]
    }

    fn allows(&self, rule: &Rule) -> bool {
        rule.needs.iter().all(|&fact| self.holds(fact)) && rule.conditions.iter().all(|&guard| self.may_hold(guard))
    }

    /// Adds to `pending` the rules that read what changes.
    fn apply(&mut self, gives: &[Fact], assigns: &[(VariableId, &Expr)], pending: &mut Vec<usize>) {
        let outline = self.outline;
        for index in gives.iter().map(|&fact| outline.index(fact)) {
            if !std::mem::replace(&mut self.facts[index], true) {
                pending.extend(&outline.readers[index]);
            }
        }
        for &(variable, value) in assigns {
            let (old, growth) = self.ranges[variable.index()];
            let mut new = old.hull(self.range(value).unwrap_or(Interval::ALL));
            if new != old {
                if growth >= PATIENCE {
                    new.low = if new.low < old.low { f64::NEG_INFINITY } else { new.low };
                    new.high = if new.high > old.high { f64::INFINITY } else { new.high };
                }
                self.ranges[variable.index()] = (new, growth + 1);
                pending.extend(&outline.readers[outline.index(Fact::Ranges(variable))]);
            }
        }
    }
}
