//! One scenario as it sees the steps of a chart: their letters, and a table of what those do to the copies.
//!
//! The table is the subset construction, made as far as runs come. So a step that was seen before costs one look-up.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Breach, Letter, Outcome};
use super::copies::{Copies, Passage};
use crate::base::time::Time;
use crate::chart::{Chart, EventId, EventKind, Watched};
use crate::run::step::{Formula, Scope, Values};
use crate::scenario::{Need, Points};

/// The events of a chart's start, of one step, or of a dropped event.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Events<'a> {
    pub arrived: Option<EventId>,
    pub taken: Option<EventId>,
    /// In order.
    pub sent: &'a [EventId],
}

#[derive(Debug)]
pub(crate) struct Monitor {
    pub automaton: Automaton,
    /// The time of each bound.
    pub times: Vec<Time>,
    guards: Vec<Formula>,
    /// By event of the chart.
    signals: Vec<EventSignals>,
}

#[derive(Clone, Copy, Debug, Default)]
struct EventSignals {
    sending: u128,
    reception: u128,
    is_output: bool,
    /// From 1 for the events that the scenario names, and 0 for all others.
    number: u8,
}

/// A set of copies, with what is worth knowing about it.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub copies: Copies,
    /// Whether a copy must still move on.
    pub is_hot: bool,
    pub required: u128,
    /// The signals that violate a copy if they come alone.
    pub forbidden: u128,
    /// Each bound that is open, with the cut of its copy.
    pub clocks: Vec<(Points, usize)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub passage: Passage,
    pub clock_moves: Vec<ClockMove>,
}

/// Where one of the [`State::clocks`] after a step comes from. Copies that meet give it several of these.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClockMove {
    pub to: usize,
    /// `None` if the step opened the bound.
    pub from: Option<usize>,
    pub is_binding: bool,
    pub time: Time,
}

/// What most steps need to know of an [`Edge`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrow {
    pub to: u32,
    pub edge: u32,
    pub is_completed: bool,
    pub is_violated: bool,
    pub is_hot: bool,
    pub moves_clocks: bool,
}

/// Copies of a run share it until one of them adds to it.
#[derive(Clone, Debug)]
pub(crate) struct Table(Arc<Rows>);

#[derive(Clone, Debug)]
struct Rows {
    states: Vec<State>,
    numbers: FxHashMap<Copies, u32>,
    edges: Vec<Edge>,
    /// By state, [`Monitor::word`] and truths; or by state, [`EXPIRY`] and cut.
    arrows: FxHashMap<(u32, u64, u128), Arrow>,
    /// By state, letters and truths, for the steps that have no word.
    long_arrows: FxHashMap<(u32, Vec<u128>, u128), Arrow>,
}

/// No word has a byte above 128.
const EXPIRY: u64 = u64::MAX;

impl Monitor {
    pub fn new(chart: &Chart, watched: &Watched, scope: &mut Scope<'_>) -> Self {
        let automaton = Automaton::new(&watched.scenario);
        let (mut signals, mut named) = (vec![EventSignals::default(); chart.events.len()], 0);
        for (index, signal) in automaton.signals().iter().enumerate() {
            let Some(event) = chart.event_called(&signal.event) else { continue };
            let entry = &mut signals[event.index()];
            *(if signal.is_reception { &mut entry.reception } else { &mut entry.sending }) |= 1 << index;
            entry.is_output = chart.events[event].kind == EventKind::Output;
            if entry.number == 0 {
                named += 1;
                entry.number = named;
            }
        }
        let guards = watched.guards.iter().map(|guard| scope.formula(guard)).collect();
        let times = watched.times.iter().map(|time| Time::as_written(scope.constant(time))).collect();
        Self { automaton, times, guards, signals }
    }

    /// The bit of `event!`, or 0 if the scenario ignores it.
    #[inline]
    pub fn sending(&self, event: EventId) -> u128 {
        self.signals[event.index()].sending
    }

    /// Whether `event!` is on a hot point of a universal scenario's main chart.
    pub fn can_require(&self, event: EventId) -> bool {
        let scenario = self.automaton.scenario();
        let hot = (scenario.last_cut() - scenario.prechart).iter().filter(|&point| scenario.points[point].is_hot);
        scenario.is_universal && self.automaton.needs(hot.collect()) & self.sending(event) != 0
    }

    pub fn has_joined_points(&self) -> bool {
        let mut needs = self.automaton.scenario().points.values().map(|point| &point.need);
        needs.any(|need| matches!(need, Need::Send(events) if events.len() > 1))
    }

    #[inline(always)]
    pub fn truths(&self, values: Values<'_>) -> u128 {
        self.guards.iter().rev().fold(0, |truths, guard| truths << 1 | u128::from(values.of(guard) != 0.0))
    }

    /// The events that the scenario names, a byte for each; 0 if it names none, and `None` if they do not fit.
    #[inline(always)]
    pub fn word(&self, events: Events<'_>) -> Option<u64> {
        let number = |event: EventId| u64::from(self.signals[event.index()].number);
        let mut sent = 0;
        for number in events.sent.iter().map(|&event| number(event)).filter(|&number| number != 0) {
            if sent >> 40 != 0 {
                return None;
            }
            sent = sent << 8 | number;
        }
        Some(sent << 16 | events.arrived.map_or(0, number) << 8 | events.taken.map_or(0, number))
    }

    /// The signals of each letter before the closing one. A letter without any changes nothing, and is left out.
    fn letters(&self, events: Events<'_>) -> Vec<u128> {
        let of = |event: EventId| self.signals[event.index()];
        let mut letters: Vec<u128> = events.arrived.map(|event| of(event).sending).into_iter().collect();
        letters.extend(events.taken.map(|event| of(event).reception));
        let sent = events.sent.iter().map(|&event| of(event));
        let pairs = sent.map(|event| [event.sending, if event.is_output { event.reception } else { 0 }]);
        if self.has_joined_points() {
            letters.extend(pairs.fold([0, 0], |all, pair| [all[0] | pair[0], all[1] | pair[1]]));
        } else {
            letters.extend(pairs.flatten());
        }
        letters.retain(|&signals| signals != 0);
        letters
    }

    fn state(&self, copies: Copies) -> State {
        let (automaton, scenario) = (&self.automaton, self.automaton.scenario());
        let binding = || copies.cuts().iter().copied().filter(|&cut| automaton.is_binding(cut));
        // Without a prechart or a condition, a copy that has read no letter yet is binding too.
        let is_always_begun = !scenario.is_initial && !automaton.has_activation_condition();
        let fresh = Some(Points::NONE).filter(|&cut| is_always_begun && automaton.is_binding(cut));
        let is_forbidden = |&signal: &usize| {
            let letter = Letter { signals: 1 << signal, truths: 0, is_closing: false };
            let forbids = |cut| matches!(automaton.read(cut, letter), Outcome::Violated(Breach::Forbidden(_)));
            binding().chain(fresh).any(forbids)
        };
        let open = |&cut: &Points| {
            let bounds = scenario.bounds.iter().enumerate();
            bounds.filter(move |(_, bound)| bound.group.is_open(cut)).map(move |(index, _)| (cut, index))
        };
        State {
            is_hot: binding().any(|cut| scenario.is_hot(cut)),
            required: binding().fold(0, |all, cut| all | automaton.required(cut)),
            forbidden: (0..automaton.signals().len()).filter(is_forbidden).fold(0, |all, signal| all | 1 << signal),
            clocks: copies.cuts().iter().flat_map(open).collect(),
            copies,
        }
    }
}

impl Default for Table {
    fn default() -> Self {
        let (numbers, arrows, long_arrows) = Default::default();
        Self(Arc::new(Rows { states: vec![State::default()], numbers, edges: Vec::new(), arrows, long_arrows }))
    }
}

impl Table {
    /// The state before the chart has started.
    pub const UNSTARTED: u32 = 0;

    #[inline]
    pub fn state(&self, state: u32) -> &State {
        &self.0.states[state as usize]
    }

    #[inline]
    pub fn edge(&self, arrow: Arrow) -> &Edge {
        &self.0.edges[arrow.edge as usize]
    }

    pub fn edge_count(&self) -> usize {
        self.0.edges.len()
    }

    /// Forgets all but `state`, and gives its new number.
    pub fn keep_only(&mut self, monitor: &Monitor, state: u32) -> u32 {
        let copies = self.state(state).copies.clone();
        *self = Self::default();
        if state == Self::UNSTARTED { state } else { Arc::make_mut(&mut self.0).number(monitor, copies) }
    }

    /// What a step with these `events`, whose word is `word`, does at `state`.
    #[inline(always)]
    pub fn follow(&mut self, monitor: &Monitor, state: u32, events: Events, word: Option<u64>, truths: u128) -> Arrow {
        match word.and_then(|word| self.0.arrows.get(&(state, word, truths))) {
            Some(&arrow) => arrow,
            None => self.learn(monitor, state, events, truths),
        }
    }

    #[cold]
    fn learn(&mut self, monitor: &Monitor, state: u32, events: Events<'_>, truths: u128) -> Arrow {
        let key = (state, monitor.letters(events), truths);
        if let Some(&arrow) = self.0.long_arrows.get(&key) {
            return arrow;
        }
        let before = (state != Self::UNSTARTED).then(|| &self.state(state).copies);
        let passage = Copies::step(before, &monitor.automaton, &key.1, truths);
        let rows = Arc::make_mut(&mut self.0);
        let arrow = rows.add(monitor, state, passage);
        match monitor.word(events) {
            Some(word) => rows.arrows.insert((state, word, truths), arrow),
            None => rows.long_arrows.insert(key, arrow),
        };
        arrow
    }

    /// Discards the copy at `cut`, whose time is up.
    pub fn expire(&mut self, monitor: &Monitor, state: u32, cut: Points) -> Arrow {
        self.0.arrows.get(&(state, EXPIRY, cut.0)).copied().unwrap_or_else(|| {
            let passage = self.state(state).copies.without(cut);
            let rows = Arc::make_mut(&mut self.0);
            let arrow = rows.add(monitor, state, passage);
            rows.arrows.insert((state, EXPIRY, cut.0), arrow);
            arrow
        })
    }
}

impl Rows {
    fn number(&mut self, monitor: &Monitor, copies: Copies) -> u32 {
        *self.numbers.entry(copies).or_insert_with_key(|copies| {
            self.states.push(monitor.state(copies.clone()));
            self.states.len() as u32 - 1
        })
    }

    fn add(&mut self, monitor: &Monitor, from: u32, passage: Passage) -> Arrow {
        let to = self.number(monitor, passage.copies.clone());
        let [before, after] = [from, to].map(|state| &self.states[state as usize].clocks);
        let mut clock_moves = Vec::new();
        for (to, &(cut, bound)) in after.iter().enumerate() {
            for &(origin, _) in passage.moves.iter().filter(|&&(_, target)| target == cut) {
                let from = origin.and_then(|origin| before.iter().position(|&clock| clock == (origin, bound)));
                let (is_binding, time) = (monitor.automaton.is_binding(cut), monitor.times[bound]);
                clock_moves.push(ClockMove { to, from, is_binding, time });
            }
        }
        // Of copies that can be violated, the oldest counts, and one that opens its bound only now is the youngest.
        let running: Vec<usize> = clock_moves.iter().filter(|it| it.from.is_some()).map(|it| it.to).collect();
        clock_moves.retain(|it| it.from.is_some() || !it.is_binding || !running.contains(&it.to));
        let arrow = Arrow {
            to,
            edge: self.edges.len() as u32,
            is_completed: passage.is_completed(),
            is_violated: passage.violation.is_some(),
            is_hot: self.states[to as usize].is_hot,
            moves_clocks: before != after || clock_moves.iter().any(|it| it.from != Some(it.to)),
        };
        self.edges.push(Edge { passage, clock_moves });
        arrow
    }
}
