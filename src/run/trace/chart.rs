//! Traces of charts.

use std::rc::Rc;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cast::{Cast, Regions};
use super::{Line, Progress, Traced, Value, no_such_input};
use crate::base::diagnostic::codes::run::{NO_SUCH_INPUT, OPEN_CHOICE};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::time::Time;
use crate::chart::{Arrivals, Chart, EventId, EventKind, StateId, TransitionId};
use crate::run::step::{Advance, Cause, Deed, Listener, Machine, Program, Timed, TimedListener, TimerKind, Way, words};

#[derive(Clone)]
pub(crate) struct ChartTrace<'a> {
    chart: &'a Chart,
    names: Rc<Names<'a>>,
    run: Timed<'a>,
    random: Xoshiro256PlusPlus,
    heard: Heard,
    /// What the last step was; none at the start.
    last: Option<Advance>,
    /// The name that an input came with, where a prefix matched it: while it is queued, and once taken.
    queued_name: Option<String>,
    taken_name: Option<String>,
}

struct Names<'a> {
    states: Vec<String>,
    regions: Regions,
    /// The events that something awaits, by name and by identifier.
    awaited: FxHashMap<&'a str, EventId>,
}

#[derive(Clone, Default)]
struct Heard {
    sent: Vec<EventId>,
    fired: Vec<TransitionId>,
    deeds: Vec<Deed>,
    known_choices: FxHashSet<[TimerKind; 2]>,
    new_choices: Vec<[TimerKind; 2]>,
}

impl Listener for Heard {
    fn sent(&mut self, event: EventId) {
        self.sent.push(event);
        self.deeds.push(Deed::Sent(event));
    }

    fn entered(&mut self, state: StateId) {
        self.deeds.push(Deed::Entered(state));
    }

    fn left(&mut self, state: StateId) {
        self.deeds.push(Deed::Left(state));
    }

    fn fired(&mut self, way: Way, _branch: usize) {
        self.fired.push(way.transition);
        self.deeds.push(Deed::Fired(way));
    }

    fn left_open(&mut self, [winner, rival]: [TimerKind; 2]) {
        if self.known_choices.insert([winner.min(rival), winner.max(rival)]) {
            self.new_choices.push([winner, rival]);
        }
    }
}

impl TimedListener for Heard {}

impl<'a> ChartTrace<'a> {
    pub fn new(chart: &'a Chart, program: &'a Program, seed: u64) -> Self {
        let events = || chart.events.iter().filter(|(_, event)| event.kind != EventKind::Output);
        let exact = events().filter(|(_, event)| !event.matches_longer_names);
        let by_ident = exact.map(|(id, event)| (event.ident.as_str(), id));
        let awaited = by_ident.chain(events().map(|(id, event)| (event.name.as_str(), id))).collect();
        Self {
            chart,
            names: Rc::new(Names { states: words::state_names(chart), regions: Regions::new(chart), awaited }),
            run: Timed::new(program),
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            heard: Heard::default(),
            last: None,
            queued_name: None,
            taken_name: None,
        }
    }

    fn event_named(&self, name: &str) -> Option<EventId> {
        let prefixes = name.rmatch_indices('.').map(|(dot, _)| &name[..dot]).chain(["*"]);
        let awaited = |name| self.names.awaited.get(name).copied();
        awaited(name).or_else(|| prefixes.filter_map(awaited).find(|&id| self.chart.events[id].matches_longer_names))
    }

    fn open_choice(&self, rivals: [TimerKind; 2]) -> Diagnostic {
        let [(winner, winner_span), (rival, rival_span)] = rivals.map(|rival| rival.place(self.chart));
        let choice = if rivals[0] == rivals[1] {
            Diagnostic::new(OPEN_CHOICE, format!("the choice between the guards of {winner} is open"))
                .at(winner_span, "several of its guards held")
        } else {
            Diagnostic::new(OPEN_CHOICE, format!("the choice between {winner} and {rival} is open"))
                .at(winner_span, "this was picked at random")
                .at(rival_span, "this was possible too")
        };
        choice.note(format!("first at time {}", self.run.now())).help("another `--seed` may go the other way")
    }
}

impl Traced for ChartTrace<'_> {
    fn start(&mut self, _: &mut Diagnostics) -> Result<(), Diagnostic> {
        self.run.start(&mut self.random, &mut self.heard).map_err(|fault| fault.diagnostic(self.chart))
    }

    fn advance(&mut self, until: f64, d: &mut Diagnostics) -> Result<Progress, Diagnostic> {
        self.heard.sent.clear();
        self.heard.deeds.clear();
        self.taken_name = self.queued_name.take();
        let is_hidden = |&id: &TransitionId| self.chart.states[self.chart.transitions[id].holder].is_hidden;
        loop {
            self.heard.fired.clear();
            let advance = self.run.advance(until, &mut self.random, &mut self.heard);
            d.extend(std::mem::take(&mut self.heard.new_choices).into_iter().map(|rivals| self.open_choice(rivals)));
            match advance.map_err(|fault| self.run.diagnostic(&fault, self.chart))? {
                Advance::Waiting => return Ok(Progress::Waiting),
                Advance::Halted => return Ok(Progress::Halted),
                Advance::Arrived => {}
                Advance::Stepped(Cause::Triggerless) if self.heard.fired.iter().all(is_hidden) => {}
                step => {
                    self.last = Some(step);
                    return Ok(Progress::Stepped);
                }
            }
        }
    }

    fn input(&mut self, name: &str, d: &mut Diagnostics) -> Result<(), Diagnostic> {
        match self.event_named(name).map(|id| (id, &self.chart.events[id])) {
            None => {
                let awaited = self.chart.events.values().filter(|event| event.kind != EventKind::Output);
                d.push(no_such_input(name, awaited.map(|event| event.name.as_str())));
            }
            Some((_, event)) if event.kind == EventKind::Input(Arrivals::Never) => d.push(
                Diagnostic::new(NO_SUCH_INPUT, format!("`{name}` never comes from outside, so it is dropped"))
                    .at(event.span, "declared `never`")
                    .help("remove `never` to let it arrive"),
            ),
            Some((id, event)) => {
                self.queued_name = event.matches_longer_names.then(|| name.to_owned());
                self.run.input(id, &mut self.heard).map_err(|fault| fault.diagnostic(self.chart))?;
            }
        }
        Ok(())
    }

    fn time(&self) -> Time {
        self.run.time()
    }

    fn line(&self) -> Line {
        let (chart, machine) = (self.chart, self.run.machine());
        let event_name = |event: EventId| chart.events[event].name.clone();
        let trigger = match self.last {
            Some(Advance::Stepped(Cause::Event(event) | Cause::Dropped(event))) => {
                self.taken_name.clone().or_else(|| Some(event_name(event)))
            }
            Some(Advance::Fired(transition)) => {
                chart.transitions[transition].delay().map(|delay| chart.show_trigger(delay))
            }
            _ => None,
        };
        Line {
            time: self.run.now(),
            trigger,
            is_dropped: matches!(self.last, Some(Advance::Stepped(Cause::Dropped(_)))),
            sent: self.heard.sent.iter().copied().map(event_name).collect(),
            cast: Cast::new(&self.heard.deeds, chart, &self.names.regions),
            ..state_line(chart, &self.names.states, machine)
        }
    }
}

/// A line with just the active states and the variables. `names` are those of [`words::state_names`].
pub(super) fn state_line(chart: &Chart, names: &[String], machine: &Machine<'_>) -> Line {
    let mut states = machine.active_basic_states();
    states.retain(|&state| !chart.states[state].is_hidden);
    let active: Vec<String> = states.iter().map(|&state| chart.states[state].display_name().to_owned()).collect();
    let paths: Vec<String> = states.iter().map(|state| names[state.index()].clone()).collect();
    let variables = chart.variables.iter().filter(|(_, variable)| !variable.is_hidden);
    Line {
        paths: if paths == active { Vec::new() } else { paths },
        active,
        variables: variables
            .map(|(id, variable)| (variable.name.clone(), Value::new(variable.ty, machine.values().variable(id))))
            .collect(),
        ..Line::default()
    }
}
