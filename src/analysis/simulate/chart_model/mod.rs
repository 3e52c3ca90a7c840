//! Charts for the simulator: the timed chart machine, with the probes that properties read.

mod chances;
mod probes;
mod untimed;
mod view;
mod watched;

use probes::{ProbeTables, Readings};
use watched::Scenarios;

use super::job::Chance;
use super::model::{Drawn, Fault, Model, Observer, Parts, Probes, Progress, Random, Signal};
use super::view::View;
use crate::base::diagnostic::codes::watch::UNSUPPORTED_BOUND;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::Distribution;
use crate::base::time::Time;
use crate::chart::{Chart, EventId, EventKind, Ref, RewardRef, StateId, Target, TransitionId, VariableId};
use crate::run::scenario::{Member, Watch};
use crate::run::step::{self, Advance, Listener, Program, Scope, Timed, TimedListener, TimerId, TimerKind, Way, words};

/// A chart and its probes as tables. Runs borrow from it, so the [`Model`] is a reference to it.
pub(crate) struct ChartModel<'c> {
    chart: &'c Chart,
    program: Program,
    probes: Probes<Ref, RewardRef>,
    tables: ProbeTables,
    /// For each variable, whether it can have any effect on a probe.
    matters: Vec<bool>,
    state_names: Vec<String>,
    watch: Option<Watch>,
}

#[derive(Clone)]
pub(crate) struct ChartRun<'m> {
    timed: Timed<'m>,
    readings: Readings,
    scenarios: Option<Box<Scenarios>>,
}

impl<'c> ChartModel<'c> {
    /// Reports every open constant that is needed, and every input without arrivals.
    /// Its runs watch the scenarios that raise these `flags`. All other flags stay false.
    pub fn new(
        chart: &'c Chart,
        probes: &Probes<Ref, RewardRef>,
        flags: &[VariableId],
        d: &mut Diagnostics,
    ) -> Option<Self> {
        let errors = d.error_count();
        let mut scope = Scope::new(chart);
        let watch = (!flags.is_empty()).then(|| Watch::of_flags(chart, flags, &mut scope));
        let members = || watch.iter().flat_map(|watch| &watch.scenarios);
        d.extend(members().filter_map(crossing_copies));
        let tables = ProbeTables::new(chart, probes, &mut scope);
        let mut open = scope.open_constants();
        let program = Program::new(chart).map_err(|more| open.extend(more));
        open.sort_unstable();
        open.dedup();
        d.extend(open.into_iter().map(|id| step::open_constant(chart, id)));
        d.extend(chart.open_input_errors());
        let program = program.ok().filter(|_| d.error_count() == errors)?;
        let mut read = probes.clone();
        read.values.extend(members().flat_map(|member| chart.scenarios.list[member.index].guards.clone()));
        let mut matters = untimed::variables_that_matter(chart, &read, &mut |_| {});
        chart.scenarios.flags().for_each(|flag| matters[flag.index()] = true);
        let state_names = words::state_names(chart);
        Some(Self { chart, program, probes: probes.clone(), tables, matters, state_names, watch })
    }

    /// Such as `Up -> Soft | Hard: after(EXP[1])`.
    fn transition_name(&self, id: TransitionId) -> String {
        let transition = &self.chart.transitions[id];
        let name = |target: &Target| match *target {
            Target::State(state) => self.state_names[state.index()].clone(),
            Target::History(_) => self.chart.target_name(*target),
        };
        let list = |targets: &[Target]| targets.iter().map(name).collect::<Vec<_>>().join(", ");
        let mut goals: Vec<String> = Vec::new();
        for goal in transition.branches().map(|branch| list(&branch.targets)) {
            match goals.len() {
                _ if goals.contains(&goal) => {}
                ..4 => goals.push(goal),
                _ => {
                    goals.push("…".to_owned());
                    break;
                }
            }
        }
        let sources: Vec<Target> = transition.sources.iter().copied().map(Target::State).collect();
        let arrow = if transition.is_internal() { String::new() } else { format!(" -> {}", goals.join(" | ")) };
        let colon = if transition.label.is_empty() { "" } else { ": " };
        format!("{}{arrow}{colon}{}", list(&sources), transition.label)
    }

    #[cold]
    fn fault(&self, run: &Timed<'_>, fault: &step::Fault) -> Fault {
        Box::new(run.diagnostic(fault, self.chart))
    }
}

/// Refuses the one kind of scenario in which a younger copy can get ahead of an older one, while both have
/// two clocks that can discard them. One deadline for each cut and bound would then not be exact.
fn crossing_copies(member: &Member) -> Option<Diagnostic> {
    let scenario = member.monitor.automaton.scenario();
    let second = &scenario.bounds[member.monitor.automaton.discarding_bounds().nth(1)?];
    (member.monitor.has_joined_points() && !scenario.is_strict && !scenario.is_initial).then(|| {
        Diagnostic::new(
            UNSUPPORTED_BOUND,
            format!("`{}` is permissive, and has `&` and two such bounds", scenario.name.text),
        )
        .at(second.group.span, "a second bound that only discards a copy")
        .help("make the scenario strict or initial, or keep one of these bounds")
    })
}

impl<'m> Model for &'m ChartModel<'_> {
    type Run = ChartRun<'m>;

    fn new_run(&self) -> Self::Run {
        let scenarios = self.watch.as_ref().map(Scenarios::new);
        ChartRun { timed: Timed::new(&self.program), readings: self.tables.readings(), scenarios }
    }

    fn start(&self, run: &mut Self::Run, random: &mut Random, observer: &mut impl Observer) -> Result<(), Fault> {
        run.readings.reset();
        if let Some(watch) = &self.watch {
            return self.start_watched(watch, run, random, observer);
        }
        let mut relay = Relay { model: self, readings: &mut run.readings, observer, time: Time::ZERO };
        run.timed.start(random, &mut relay).map_err(|fault| self.fault(&run.timed, &fault))?;
        self.tables.refresh(&mut run.readings, run.timed.machine());
        Ok(())
    }

    #[inline(always)]
    fn step(
        &self,
        run: &mut Self::Run,
        until: f64,
        random: &mut Random,
        observer: &mut impl Observer,
    ) -> Result<Progress, Fault> {
        self.stride(run, until, &mut 0, random, observer)
    }

    #[inline(always)]
    fn stride(
        &self,
        run: &mut Self::Run,
        until: f64,
        spare: &mut u64,
        random: &mut Random,
        observer: &mut impl Observer,
    ) -> Result<Progress, Fault> {
        if let Some(watch) = &self.watch
            && run.scenarios.as_ref().is_some_and(|scenarios| !scenarios.watching.is_over())
        {
            return self.step_watched(watch, run, (until, spare), random, observer);
        }
        let mut relay = Relay { model: self, readings: &mut run.readings, observer, time: Time::ZERO };
        loop {
            match run.timed.advance(until, random, &mut relay) {
                Ok(Advance::Arrived) => {}
                Ok(Advance::Stepped(_) | Advance::Fired(_)) if run.timed.machine().has_events() && *spare > 0 => {
                    *spare -= 1
                }
                Ok(Advance::Stepped(_) | Advance::Fired(_)) => break,
                Ok(Advance::Waiting) => return Ok(Progress::Waiting),
                Ok(Advance::Halted) => return Ok(Progress::Halted),
                Err(fault) => return Err(self.fault(&run.timed, &fault)),
            }
        }
        self.tables.refresh(&mut run.readings, run.timed.machine());
        Ok(Progress::Stepped)
    }

    #[inline(always)]
    fn time(&self, run: &Self::Run) -> Time {
        run.timed.time()
    }

    #[inline(always)]
    fn value(&self, run: &Self::Run, probe: usize) -> f64 {
        self.tables.value(probe, &run.readings, run.timed.machine().values())
    }

    #[inline]
    fn reward_rate(&self, run: &Self::Run, reward: usize) -> f64 {
        self.tables.rate(reward, &run.readings, run.timed.machine().values())
    }

    #[inline]
    fn reward_impulses(&self, run: &Self::Run, reward: usize) -> f64 {
        run.readings.impulses(reward)
    }

    fn redraw(&self, run: &mut Self::Run, random: &mut Random) {
        run.timed.redraw(random);
    }

    fn untimed_key(&self, run: &Self::Run, key: &mut Vec<u64>) {
        run.scenarios.iter().for_each(|scenarios| scenarios.watching.untimed_key(key));
        let mut bytes = Vec::new();
        run.timed.machine().save_some(&mut bytes, |variable| self.matters[variable.index()]);
        key.extend(bytes.chunks(8).map(|chunk| chunk.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))));
    }

    fn untimed_successors(&self, run: &Self::Run, visit: &mut dyn FnMut(&Self::Run)) -> bool {
        untimed::successors(self, run, &|_| true, visit)
    }

    fn slots(&self, run: &Self::Run, slots: &mut Vec<f64>) {
        let machine = run.timed.machine();
        slots.extend(machine.values().all());
        let first_event = slots.len();
        slots.resize(first_event + self.chart.events.len(), 0.0);
        machine.queue().for_each(|event| slots[first_event + event.index()] = 1.0);
    }

    fn view(&self, signal: Signal) -> Box<dyn View<Self::Run> + '_> {
        Box::new(view::ChartView::new(self, signal))
    }

    fn parts(&self) -> Parts {
        let can_be_dropped = |kind: &EventKind| *kind != EventKind::Output;
        let events = self.chart.events.values();
        let unless_hidden =
            |state: StateId, name: String| if self.chart.states[state].is_hidden { String::new() } else { name };
        let transitions = self.chart.transitions.iter();
        Parts {
            states: self.chart.states.ids().map(|id| unless_hidden(id, self.state_names[id.index()].clone())).collect(),
            transitions: transitions.map(|(id, it)| unless_hidden(it.holder, self.transition_name(id))).collect(),
            events: events
                .map(|event| if can_be_dropped(&event.kind) { event.name.clone() } else { String::new() })
                .collect(),
        }
    }

    fn chances(&self) -> Vec<Chance> {
        chances::chances(self.chart)
    }

    fn place(&self, place: usize) -> (String, Span) {
        match place.checked_sub(self.chart.transitions.len()) {
            Some(event) => TimerKind::Arrival(EventId::new(event)).place(self.chart),
            None => TimerKind::After(TransitionId::new(place)).place(self.chart),
        }
    }

    fn describe(&self, run: &Self::Run) -> String {
        let machine = run.timed.machine();
        let mut states = machine.active_basic_states();
        states.retain(|&state| !self.chart.states[state].is_hidden);
        let states: Vec<&str> = states.iter().map(|state| self.state_names[state.index()].as_str()).collect();
        let variables =
            self.chart.variables.iter().filter(|(_, variable)| !variable.is_hidden).map(|(id, variable)| {
                format!(
                    "{} = {}",
                    variable.name,
                    crate::run::trace::Value::new(variable.ty, machine.values().variable(id))
                )
            });
        let variables = variables.collect::<Vec<_>>().join(", ");
        format!("{}{}{variables}", states.join(", "), if variables.is_empty() { "" } else { "; " })
    }
}

/// Passes what the machine does on to the probes and to the simulator's observer.
struct Relay<'a, O> {
    model: &'a ChartModel<'a>,
    readings: &'a mut Readings,
    observer: &'a mut O,
    time: Time,
}

impl<O: Observer> TimedListener for Relay<'_, O> {
    #[inline(always)]
    fn time_is(&mut self, time: Time) {
        self.time = time;
    }
}

impl<O: Observer> Listener for Relay<'_, O> {
    #[inline(always)]
    fn sent(&mut self, event: EventId) {
        self.model.tables.count(event, self.readings);
    }

    #[inline(always)]
    fn arrived(&mut self, event: EventId) {
        self.model.tables.count(event, self.readings);
    }

    #[inline(always)]
    fn entered(&mut self, state: StateId) {
        self.model.tables.state_changed(state, true, self.readings);
        self.observer.entered(state.index(), self.time);
    }

    #[inline(always)]
    fn left(&mut self, state: StateId) {
        self.model.tables.state_changed(state, false, self.readings);
        self.observer.left(state.index(), self.time);
    }

    #[inline(always)]
    fn assigned(&mut self, variable: VariableId, _value: f64) {
        self.model.tables.variable_changed(variable, self.readings);
    }

    #[inline(always)]
    fn fired(&mut self, way: Way, branch: usize) {
        self.observer.fired(way.transition.index());
        self.observer.branched([way.transition.index(), way.case, branch]);
    }

    #[inline(always)]
    fn dropped(&mut self, event: EventId) {
        self.observer.dropped(event.index());
    }

    #[inline(always)]
    fn drew(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2], delay: f64) {
        self.observer.drew(Drawn { timer: timer.index(), distribution, arguments, delay }, self.time.rounded());
    }

    fn left_open(&mut self, rivals: [TimerKind; 2]) {
        self.observer.open_choice(rivals.map(|rival| match rival {
            TimerKind::After(transition) => transition.index(),
            TimerKind::Arrival(event) => self.model.chart.transitions.len() + event.index(),
        }));
    }
}
