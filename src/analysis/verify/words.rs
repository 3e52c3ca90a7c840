//! Steps, outcomes and differences in the chart's own words.

use num_traits::One;

use super::binding::Binding;
use super::model_side::Flaw;
use super::outcome::{Choices, ErrorKind, Outcome, OutcomeDistribution, Outcomes, Snapshot, Start, Stimulus};
use crate::base::expr::Type;
use crate::chart::{Chart, EventId, EventKind, StateId, StateKind, VariableId};
use crate::run::step::words::state_names;
use crate::run::step::{TimerId, TimerKind};

/// Items in one list, and lines for one side.
const MOST_SHOWN: usize = 12;

pub(super) struct Words<'a> {
    binding: &'a Binding<'a>,
    chart: &'a Chart,
    states: Vec<String>,
}

impl<'a> Words<'a> {
    pub fn new(binding: &'a Binding<'a>) -> Self {
        Self { binding, chart: binding.chart, states: state_names(binding.chart) }
    }

    pub fn stimulus(&self, stimulus: Stimulus) -> String {
        match stimulus {
            Stimulus::Start => "the chart starts".to_owned(),
            Stimulus::Itself => "the chart goes on at once".to_owned(),
            Stimulus::Input(input) => format!("{} comes in", self.event(input)),
            Stimulus::Timer(timer) => match self.binding.steps.timer(timer) {
                TimerKind::After(_) => format!("{} runs out", self.timer(timer)),
                TimerKind::Arrival(input) => format!("{} arrives", self.event(input)),
            },
        }
    }

    /// A line of a trace.
    pub fn step(&self, stimulus: Stimulus, outcome: &Outcome) -> String {
        format!("{}: {}", self.stimulus(stimulus), self.outcome(outcome, false))
    }

    /// What one side can do. What the `other` side cannot do comes first, in case the list is cut.
    pub fn choices(&self, choices: &Choices, other: &Choices, outcomes: &Outcomes) -> Vec<String> {
        let mut distributions: Vec<&OutcomeDistribution> = choices.0.iter().collect();
        distributions.sort_by_key(|distribution| other.0.binary_search(distribution).is_ok());
        let lines = distributions.iter().enumerate().flat_map(|(index, distribution)| {
            let mut entries: Vec<_> = distribution.iter().collect();
            entries.sort_by_key(|entry| other.0.first().is_some_and(|theirs| theirs.binary_search(entry).is_ok()));
            entries.into_iter().map(move |(outcome, chance)| {
                let choice = if choices.0.len() > 1 { format!("choice {}: ", index + 1) } else { String::new() };
                let chance = if chance.is_one() { String::new() } else { format!("with probability {chance}: ") };
                format!("{choice}{chance}{}", self.outcome(&outcomes.list[*outcome].outcome, true))
            })
        });
        shortened(lines, choices.0.iter().map(Vec::len).sum())
    }

    /// Why two sets of distributions are not the same.
    pub fn mismatch(&self, expected: &Choices, found: &Choices, outcomes: &Outcomes) -> String {
        let possible = |choices: &Choices| {
            let mut numbers: Vec<usize> = choices.0.iter().flatten().map(|&(number, _)| number).collect();
            numbers.sort_unstable();
            numbers.dedup();
            numbers
        };
        let (chart, model) = (possible(expected), possible(found));
        let only_in = |these: &[usize], those: &[usize]| -> Vec<&Outcome> {
            these.iter().filter(|it| those.binary_search(it).is_err()).map(|&it| &outcomes.list[it].outcome).collect()
        };
        let (missing, extra) = (only_in(&chart, &model), only_in(&model, &chart));
        let contrasts = extra.first().into_iter().flat_map(|extra| missing.iter().map(|it| self.contrasts(it, extra)));
        match contrasts.min_by_key(Vec::len).and_then(|contrasts| contrasts.into_iter().next()) {
            Some(contrast) => contrast,
            None if !extra.is_empty() => "the model can do something that the chart cannot".to_owned(),
            None if !missing.is_empty() => "the chart can do something that the model cannot".to_owned(),
            None if expected.0.len() == found.0.len() => "the probabilities differ".to_owned(),
            None => "the open choices differ".to_owned(),
        }
    }

    /// The ways in which the model's outcome is not the chart's.
    fn contrasts(&self, chart: &Outcome, model: &Outcome) -> Vec<String> {
        let mut found = Vec::new();
        let mut contrast = |theirs: String, ours: String| {
            found.extend((theirs != ours).then(|| format!("the model {theirs}, but the chart {ours}")));
        };
        let events = |outcome: &Outcome| self.events(&outcome.events).unwrap_or("shows no event".to_owned());
        let (Ok(ours), Ok(theirs)) = (&chart.end, &model.end) else {
            let end =
                |outcome: &Outcome| outcome.end.as_ref().map_or_else(|&kind| error(kind), |_| "goes on").to_owned();
            contrast(end(model), end(chart));
            contrast(events(model), events(chart));
            return found;
        };
        let has = |snapshot: &Snapshot, state: &StateId| snapshot.active.binary_search(state).is_ok();
        for state in theirs.active.iter().chain(&ours.active).filter(|it| has(ours, it) != has(theirs, it)) {
            let name = self.state(*state);
            let (model, chart) = if has(ours, state) { ("is not", "is") } else { ("is", "is not") };
            contrast(format!("{model} in {name}"), chart.to_owned());
        }
        contrast(events(model), events(chart));
        for variable in self.chart.variables.ids() {
            contrast(format!("has {}", self.value(variable, theirs)), format!("has {}", self.value(variable, ours)));
        }
        let queue = |snapshot| self.queue(snapshot).map_or("queues nothing".to_owned(), |it| format!("queues {it}"));
        contrast(queue(theirs), queue(ours));
        for &(timer, _) in ours.started.iter().chain(&theirs.started) {
            let start = |snapshot: &Snapshot| {
                let start = snapshot.started.iter().find(|(other, _)| *other == timer);
                self.start(timer, start.map_or(Start::default(), |&(_, start)| start))
            };
            contrast(start(theirs), start(ours));
        }
        found
    }

    /// The summary of a flaw, and what the model does.
    pub fn flaw(&self, flaw: &Flaw, events: &[EventId]) -> (String, String) {
        let by_index = |index: usize| {
            let timer = &self.binding.timers[index];
            timer.id.map_or_else(|| format!("the timer of `{}`", timer.clock_name), |id| self.timer(id))
        };
        let what = match flaw {
            Flaw::Blocks => "blocks inside a step".to_owned(),
            Flaw::Endless => "can move for ever inside a step".to_owned(),
            Flaw::Waits => "waits where the chart goes on at once".to_owned(),
            Flaw::SpontaneousStep => "can begin a step while the chart waits".to_owned(),
            Flaw::DelaysInStep => "lets time pass inside a step".to_owned(),
            Flaw::Interrupts(timer) => format!("lets {} fire inside a step", by_index(*timer)),
            Flaw::ExtraEvents if let Some(what) = self.events(events) => {
                return (format!("the model {what}, which the chart does not"), what);
            }
            Flaw::ExtraEvents => "shows more events than the chart".to_owned(),
            Flaw::Fails(message) => format!("fails: {message}"),
            Flaw::Refuses(input) => format!("blocks the input {}", self.event(*input)),
            Flaw::StopsTime => "stops time while the chart waits".to_owned(),
            Flaw::ReactsToDisabled(timer) => format!("reacts to {}, which cannot fire here", by_index(*timer)),
            Flaw::Ignores(timer) => format!("does not move when {} runs out", self.timer(*timer)),
            Flaw::Rate { timer, chart, model } => {
                format!("has the rate {model} for {}, and not {chart}", self.timer(*timer))
            }
            Flaw::ExtraRate(rate) => format!("has a move at the rate {rate} that the chart lacks"),
            Flaw::Overruns(timer) => format!("lets time pass after {} has run out", self.timer(*timer)),
        };
        let before = self.events(events).map(|events| format!("{events}, then ")).unwrap_or_default();
        (format!("the model {what}"), before + &what)
    }

    fn outcome(&self, outcome: &Outcome, with_timers: bool) -> String {
        let mut parts: Vec<String> = self.events(&outcome.events).into_iter().collect();
        match &outcome.end {
            Err(kind) => parts.push(error(*kind).to_owned()),
            Ok(snapshot) => {
                let basic = snapshot.active.iter().filter(|&&state| self.chart.states[state].kind == StateKind::Basic);
                let states = list(basic.map(|&state| self.state(state)));
                parts.push(format!("in {}", states.as_deref().unwrap_or("no basic state")));
                parts.extend(list(self.chart.variables.ids().map(|variable| self.value(variable, snapshot))));
                parts.extend(self.queue(snapshot).map(|queue| format!("queued {queue}")));
                let started = snapshot.started.iter().map(|&(timer, start)| self.start(timer, start));
                parts.extend(list(started).filter(|_| with_timers));
            }
        }
        parts.join("; ")
    }

    fn events(&self, events: &[EventId]) -> Option<String> {
        list(events.iter().map(|&event| {
            let verb = if self.chart.events[event].kind == EventKind::Output { "sends" } else { "takes" };
            format!("{verb} {}", self.event(event))
        }))
    }

    fn queue(&self, snapshot: &Snapshot) -> Option<String> {
        list(snapshot.queue.iter().map(|event| event.map_or("an unknown event".to_owned(), |event| self.event(event))))
    }

    fn value(&self, variable: VariableId, snapshot: &Snapshot) -> String {
        let (value, variable) = (snapshot.values[variable.index()].value(), &self.chart.variables[variable]);
        if variable.ty == Type::Bool && (value == 0.0 || value == 1.0) {
            return format!("{} = {}", variable.name, value == 1.0);
        }
        format!("{} = {value}", variable.name)
    }

    fn start(&self, timer: TimerId, start: Start) -> String {
        let timer = self.timer(timer);
        let Some((distribution, arguments)) = start.delay else { return format!("draws no delay for {timer}") };
        let arguments = arguments.iter().take(distribution.parameters().len()).map(|it| it.value().to_string());
        let delay = format!("{}[{}]", distribution.keyword(), arguments.collect::<Vec<_>>().join(", "));
        format!("draws {delay} for {timer}{}", if start.resets_clock { "" } else { " without resetting its clock" })
    }

    fn timer(&self, timer: TimerId) -> String {
        match self.binding.steps.timer(timer) {
            TimerKind::After(transition) => {
                let holder = self.state(self.chart.transitions[transition].holder);
                let delay = self.chart.transitions[transition].delay().map(|delay| self.chart.show_trigger(delay));
                delay.map_or_else(|| format!("a timer of {holder}"), |delay| format!("`{delay}` of {holder}"))
            }
            TimerKind::Arrival(input) => format!("the gap before {}", self.event(input)),
        }
    }

    fn state(&self, state: StateId) -> String {
        format!("`{}`", self.states[state.index()])
    }

    fn event(&self, event: EventId) -> String {
        format!("`{}`", self.chart.events[event].name)
    }
}

fn error(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::OutOfRange => "fails on a value out of range",
        ErrorKind::QueueOverflow => "fails on a full queue",
        ErrorKind::BadWeights => "fails on its weights",
        ErrorKind::BadDelay => "fails on a delay's parameter",
    }
}

/// The items with commas between them; `None` if there are none.
fn list(items: impl Iterator<Item = String>) -> Option<String> {
    let items: Vec<String> = items.collect();
    let count = items.len();
    (count > 0).then(|| shortened(items.into_iter(), count).join(", "))
}

fn shortened(items: impl Iterator<Item = String>, count: usize) -> Vec<String> {
    items.take(MOST_SHOWN).chain((count > MOST_SHOWN).then(|| format!("and {} more", count - MOST_SHOWN))).collect()
}
