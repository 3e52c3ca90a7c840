//! Between steps: what starts the next one, and when time passes.

use serde_json::{Value, json};

use super::automaton::{Assignment, Jump, Label, set, to};
use super::builder::Builder;
use super::json::{all, any, binary, is, not};
use super::layout::{Kind, TimerState};
use super::locations::{CHOOSE, DONE, STABLE, START, case_location};
use crate::chart::{Arrivals, Chart, EventKind, Stimulus, TimerKind, TransitionId, Trigger};
use crate::protocol::queue_slot;

impl Builder<'_> {
    pub(super) fn dispatch(&mut self) {
        let (chart, layout) = (self.chart, self.layout);
        self.automaton.declare(&layout.names.in_step, "bool".into(), true);
        self.declare_timers();
        let arrivals = chart.arrivals().map(|(input, _)| TimerKind::Arrival(input));
        let start = self.start_timers(Vec::new(), arrivals, to(layout.location("turn", Chart::ROOT)));
        self.automaton.edge(START, true.into(), start);
        self.next_step();
        self.inputs();
        let drawn = layout.timers.iter().filter(|(_, timer)| !timer.delay.is_rate);
        let mut timers: Vec<Value> = drawn.map(|(&timer, _)| self.timer(timer)).collect();
        timers.extend(self.rates());
        self.automaton.rest_in(STABLE, all(timers), layout.rewards.rates(layout));
    }

    fn step_on(&mut self, code: impl Into<Value>, also: Vec<Assignment>) -> Jump {
        let names = &self.layout.names;
        self.automaton
            .before([set(&names.in_step, true), set(&names.trigger, code)].into_iter().chain(also), to(CHOOSE))
    }

    /// Triggerless transitions come first, and then the oldest event.
    fn next_step(&mut self) {
        let (chart, layout) = (self.chart, self.layout);
        let triggerless =
            chart.transitions.iter().filter(|(_, transition)| matches!(transition.trigger, Trigger::None));
        let can_proceed = any(triggerless.map(|(id, _)| layout.condition(&layout.selection.enabled(id, Chart::ROOT))));
        let proceed = self.step_on(layout.code(Stimulus::Proceed), Vec::new());
        self.automaton.edge(DONE, can_proceed.clone(), proceed);
        let mut is_empty = Value::Bool(true);
        if layout.slots > 0 {
            let behind =
                |place: usize| if place < layout.slots { queue_slot(place + 1).into() } else { Value::from(0) };
            let take = self.step_on(
                queue_slot(1),
                (1..=layout.slots).map(|place| set(&queue_slot(place), behind(place))).collect(),
            );
            self.automaton.edge(DONE, all([not(can_proceed.clone()), binary(queue_slot(1), "≠", 0)]), take);
            is_empty = is(&queue_slot(1), 0);
        }
        let stable = self.read_rates();
        self.automaton.edge(DONE, all([not(can_proceed), is_empty]), stable);
    }

    fn inputs(&mut self) {
        let (chart, layout) = (self.chart, self.layout);
        let mut open =
            chart.events.iter().filter(|(_, event)| event.kind == EventKind::Input(Arrivals::Open)).peekable();
        if open.peek().is_some() && layout.kind == Kind::Untimed {
            // An input need not come, and this model has no time in which to wait for it.
            self.automaton.edge(STABLE, true.into(), to(STABLE));
        }
        for (id, event) in open {
            let step = self.step_on(layout.code(Stimulus::Event(id)), layout.rewards.count(layout, id));
            self.automaton.full_edge(STABLE, Label::Action(&event.ident), true.into(), vec![(None, step)]);
        }
    }

    /// Adds what happens when `timer` runs out, and gives the condition under which time passes.
    fn timer(&mut self, timer: TimerKind) -> Value {
        let layout = self.layout;
        match timer {
            TimerKind::Arrival(input) => {
                let mut arrive = layout.rewards.count(layout, input);
                arrive.push(set(&queue_slot(1), layout.code(Stimulus::Event(input))));
                let next = self.start_timers(arrive, [timer], to(DONE));
                // Storm does not weight a reward on an edge with a rate when it merges such edges.
                let next = self.automaton.shared(next);
                self.run_out(timer, true.into(), true.into(), next)
            }
            TimerKind::After(id) => {
                let next = self.timed_step(id);
                let may_fire = layout.condition(&layout.selection.enabled(id, Chart::ROOT));
                self.run_out(timer, layout.is_in(self.chart.transitions[id].holder), may_fire, next)
            }
        }
    }

    /// The way into `stable`, on which the rates are read. With clocks, each draws its delay anew there.
    fn read_rates(&mut self) -> Jump {
        let layout = self.layout;
        let (mut draws, mut checks) = (Vec::new(), Vec::new());
        for rate in self.chart.rates() {
            let timer = layout.timers.get(&TimerKind::After(rate.transition));
            if let Some(TimerState::Clock { clock, deadline }) = timer.map(|timer| &timer.state) {
                let draw = json!({"distribution": "Exponential", "args": [layout.expr(&rate.drawn)]});
                draws.extend([set(deadline, draw), set(clock, 0)]);
            }
            checks.push(layout.expr(&rate.is_valid));
        }
        let stable = self.automaton.before(draws, to(STABLE));
        self.checked(all(checks), stable)
    }

    /// Adds the edge of each `rate`, and gives the conditions under which they let time pass.
    fn rates(&mut self) -> Vec<Value> {
        let (layout, mut conditions) = (self.layout, Vec::new());
        for rate in self.chart.rates() {
            let (timer, runs) = (TimerKind::After(rate.transition), layout.expr(&rate.runs));
            let next = self.timed_step(rate.transition);
            if layout.timers.contains_key(&timer) {
                conditions.push(self.run_out(timer, runs.clone(), runs, next));
            } else {
                self.automaton.full_edge(STABLE, Label::Rate(layout.expr(rate.value)), runs, vec![(None, next)]);
            }
        }
        conditions
    }

    fn timed_step(&mut self, id: TransitionId) -> Jump {
        let cases = self.timed_cases(id);
        self.automaton.before([set(&self.layout.names.in_step, true)], cases)
    }

    fn timed_cases(&mut self, id: TransitionId) -> Jump {
        let cases = &self.chart.transitions[id].cases;
        if let [only] = &cases[..] {
            return to(case_location(only));
        }
        let location = self.automaton.temporary();
        for (case, condition) in cases.iter().zip(self.layout.selection.cases(id, None)) {
            self.automaton.edge(&location, self.layout.condition(&condition), to(case_location(case)));
        }
        to(location)
    }
}
