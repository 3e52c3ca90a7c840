//! The chart's space as requirements see it: with the events of the last step, with an idle step where the chart
//! may rest, and perhaps with clock zones.

use rustc_hash::FxHashMap;

use super::subject::Subject;
use super::tracker::Tracker;
use crate::analysis::explore::{ChartSpace, Choices, Field, Interner, Label, Layout, Owner, Space, Step, Stimulus};
use crate::analysis::prove::delays::{Beat, Pause, Ruler, Wait, Zone};
use crate::analysis::prove::runs::{NO_COMMON_MEASURE, too_many_clocks};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::explore::TOO_WIDE;
use crate::base::expr::Distribution;
use crate::chart::{Arrivals, Chart, EventId, EventKind, TimerKind};
use crate::run::step::{Fault, Move, Program, Prompt, TimerId, is_unguarded};

/// No timer is enabled, and no input comes.
const IDLE: Label = Label::MAX;

/// The labels from this one on let a time bound of a scenario run out, each one of those that are open.
const FIRST_EXPIRY: Label = 1 << 31;

/// The number of the bound that runs out, if `label` says so.
pub(super) fn expiry(label: Label) -> Option<usize> {
    (FIRST_EXPIRY..IDLE).contains(&label).then(|| (label - FIRST_EXPIRY) as usize)
}

/// How a search keeps time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Clocks {
    /// Whether ties and bounds of probability 0 are ruled out.
    pub is_likely: bool,
    /// Whether a known zone stands in for one that it includes. The same states and steps are met then, but only the
    /// shortest paths are runs.
    pub may_cover: bool,
}

pub(super) struct View<'a> {
    pub inner: ChartSpace<'a>,
    program: &'a Program,
    events: Vec<(EventId, Field)>,
    has_idle_steps: bool,
    pub is_memoryless: Vec<bool>,
    zones: Option<Zones>,
    pub tracker: Option<Tracker<'a>>,
    words: usize,
    /// For the chart's own choices, unless they can be passed on as they are.
    buffer: Option<Choices>,
    /// Of the state that was expanded last.
    pub is_stable: bool,
    /// No transition can ever fire again.
    pub is_at_rest: bool,
    /// Known only with idle steps or zones.
    pub enabled: Vec<usize>,
}

struct Zones {
    ruler: Ruler,
    field: Field,
    all: Interner<Zone>,
    waits: Interner<Vec<usize>>,
    /// By zone, enabled timers and step: the next zone, and the one if no time may pass.
    after: FxHashMap<(u32, Option<u32>, Label), [Option<u32>; 2]>,
    /// By the rest of a state, its zones so far.
    covers: Option<FxHashMap<Box<[u64]>, Vec<u32>>>,
    bytes: usize,
    /// The search looks at the memory only now and then, and the zones after a single state may fill it.
    most_bytes: usize,
    /// The ruler has changed, so the zones so far are of no use.
    is_outdated: bool,
}

/// By timer: whether it wins a race with a chance that nothing in the past can bring near to 0.
fn memoryless(chart: &Chart, program: &Program) -> Vec<bool> {
    let is_memoryless = |timer| {
        let kind = program.timer(timer);
        let is_free = !matches!(kind, TimerKind::After(id) if !is_unguarded(&chart.transitions[id]));
        kind.delay(chart).is_some_and(|delay| {
            delay.is_rate || (is_free && matches!(delay.distribution, Distribution::Exponential | Distribution::Erlang))
        })
    };
    program.timers().map(is_memoryless).collect()
}

/// What makes a machine take `step`. Without one, only time passes.
pub(super) fn as_move(step: Option<&Step>) -> Move {
    let step = step.filter(|step| !matches!(step.fault, Some(Fault::BadRate { .. })));
    let Some(step) = step else { return Move { prompt: Prompt::Wait, picks: Vec::new() } };
    let prompt = match step.stimulus {
        Stimulus::Start => Prompt::Start,
        Stimulus::Triggerless | Stimulus::Event(_) => Prompt::Step,
        Stimulus::Input(event) => Prompt::Input(event),
        Stimulus::Timer(timer) => Prompt::Timer(timer),
    };
    Move { prompt, picks: step.picks.clone() }
}

impl<'a> View<'a> {
    /// With `keeps_edges`, every run is endless, and the races of memoryless timers come first among the choices.
    pub fn new(subject: Subject<'a>, events: &[EventId], keeps_edges: bool, clocks: Option<Clocks>) -> Self {
        let Subject { chart, program, case, limits, .. } = subject;
        let inner = ChartSpace::new(chart, program);
        let mut layout = Layout::after(inner.words());
        let events: Vec<(EventId, Field)> = events.iter().map(|&event| (event, layout.field(1))).collect();
        let is_memoryless = memoryless(chart, program);
        let is_mixed = is_memoryless.contains(&true) && is_memoryless.contains(&false);
        let zones =
            clocks.map(|clocks| Zones::new(chart, program, clocks, layout.field(u32::MAX.into()), limits.bytes));
        let tracker = case.map(|case| Tracker::new(case, layout.field(u32::MAX.into())));
        // Resting comes before the inputs, so that a counterexample rests where it could also drop inputs for ever.
        let has_inputs = chart.events.values().any(|event| event.kind == EventKind::Input(Arrivals::Open));
        let is_direct =
            events.is_empty() && zones.is_none() && tracker.is_none() && !(keeps_edges && (is_mixed || has_inputs));
        Self {
            buffer: (!is_direct).then(|| Choices::new(inner.words())),
            words: layout.words().max(inner.words()),
            has_idle_steps: keeps_edges || !events.is_empty(),
            inner,
            program,
            events,
            is_memoryless,
            zones,
            tracker,
            is_stable: false,
            is_at_rest: false,
            enabled: Vec::new(),
        }
    }

    pub fn step(&self, label: Label) -> Option<&Step> {
        (label < FIRST_EXPIRY).then(|| self.inner.step(label))
    }

    /// The timer that makes this step.
    pub fn timer(&self, label: Label) -> Option<TimerId> {
        if let Stimulus::Timer(timer) = self.step(label)?.stimulus { Some(timer) } else { None }
    }

    /// Whether the step into `state` had the event with this index.
    pub fn has_event(&self, state: &[u64], index: usize) -> bool {
        self.events[index].1.get(state) != 0
    }

    /// Whether there is no memory for another zone.
    pub fn is_full(&self) -> bool {
        self.zones.as_ref().is_some_and(Zones::is_full)
    }

    /// Whether a search that has stopped with an error should begin again.
    pub fn asks_for_restart(&mut self) -> bool {
        self.zones.as_mut().is_some_and(|zones| {
            let is_outdated = zones.is_outdated;
            if is_outdated {
                zones.forget();
            }
            is_outdated
        })
    }

    #[inline]
    fn take_note(&mut self, state: &[u64], choices: &Choices) {
        self.is_stable =
            choices.choices().next().map_or(!self.inner.is_error(state), |(owner, _)| owner != Owner::System);
        self.is_at_rest =
            self.is_stable && choices.successors().all(|next| self.inner.step(next.label).dropped().is_some());
        self.enabled.clear();
        if self.has_idle_steps || self.zones.is_some() {
            for (_, successors) in choices.choices().filter(|(owner, _)| *owner == Owner::Timer) {
                let timer = self.timer(choices.successor(successors.start).label).map(TimerId::index);
                self.enabled.extend(timer);
            }
            self.enabled.dedup();
        }
    }

    #[inline]
    fn offer_rest(&mut self, state: &[u64], is_end: bool, out: &mut Choices) {
        if self.has_idle_steps && ((self.is_stable && self.enabled.is_empty()) || is_end) {
            out.open(Owner::Environment);
            let idle = out.push(state, 1.0, IDLE);
            self.events.iter().for_each(|(_, field)| field.set(idle, 0));
            self.tracker.iter_mut().filter(|_| self.is_stable).for_each(|tracker| tracker.idle(state, idle));
        }
    }

    /// Passes on the chart's `choices` in the state `from`.
    fn pass_on(&mut self, choices: &Choices, from: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        let zone = self.zones.as_ref().map_or(0, |zones| zones.field.get(from) as u32);
        let wait = self.zones.as_mut().filter(|_| self.is_stable).map(|zones| zones.waits.intern(&self.enabled[..]));
        let pauses = if self.zones.is_some() { 2 } else { 1 };
        for is_first in [true, false] {
            for (owner, successors) in choices.choices() {
                let timer = self.timer(choices.successor(successors.start).label);
                if timer.is_some_and(|timer| self.is_memoryless[timer.index()]) != is_first {
                    continue;
                }
                for pause in 0..pauses {
                    out.open(owner);
                    for next in successors.clone().map(|at| choices.successor(at)) {
                        let step = self.inner.step(next.label);
                        let zone = match &mut self.zones {
                            Some(zones) => zones.after((zone, wait, next.label), step, self.program)?[pause],
                            None => Some(0),
                        };
                        let Some(zone) = zone else { continue };
                        if let Some(tracker) = &mut self.tracker
                            && tracker.cuts_off(from, step)
                        {
                            tracker.cut_off(out.push(&[], next.weight, next.label));
                            continue;
                        }
                        let state = out.push(next.state, next.weight, next.label);
                        if step.fault.is_none() {
                            for &(event, field) in &self.events {
                                field.set(state, u64::from(step.arrived == Some(event) || step.sent.contains(&event)));
                            }
                            if let Some(tracker) = &mut self.tracker {
                                let (step, machine) = self.inner.load_after(next.label, next.state);
                                tracker.step(from, step, machine.values(), state);
                            }
                            self.zones.iter_mut().for_each(|zones| zones.put(zone, state));
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

impl Space for View<'_> {
    fn words(&self) -> usize {
        self.words
    }

    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic> {
        let mut choices = Choices::new(self.inner.words());
        self.inner.start(&mut choices)?;
        self.is_stable = false;
        self.pass_on(&choices, &vec![0; self.words], out)
    }

    #[inline]
    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        if self.tracker.as_ref().is_some_and(|tracker| tracker.is_end(state)) {
            self.take_note(state, out);
            self.offer_rest(state, true, out);
        } else if let Some(mut choices) = self.buffer.take() {
            choices.clear();
            let passed = self.inner.expand(state, &mut choices).and_then(|()| {
                self.take_note(state, &choices);
                self.offer_rest(state, choices.is_empty(), out);
                self.pass_on(&choices, state, out)
            });
            self.buffer = Some(choices);
            passed?;
        } else {
            self.inner.expand(state, out)?;
            self.take_note(state, out);
            self.offer_rest(state, out.is_empty(), out);
        }
        if let Some(tracker) = self.tracker.as_mut().filter(|tracker| self.is_stable && !tracker.is_end(state)) {
            for bound in 0..tracker.open_bounds(state) {
                out.open(Owner::Environment);
                tracker.expire(state, bound, out.push(state, 1.0, FIRST_EXPIRY + bound as Label));
            }
        }
        Ok(())
    }

    fn variables(&mut self, state: &[u64], each: &mut dyn FnMut(&str, f64)) {
        self.inner.variables(state, each);
    }

    fn bytes(&self) -> usize {
        self.inner.bytes()
            + self.zones.as_ref().map_or(0, |zones| zones.bytes)
            + self.tracker.as_ref().map_or(0, Tracker::bytes)
    }
}

impl Zones {
    /// What an entry of a table costs beside its contents, roughly.
    const ENTRY: usize = 64;

    fn new(chart: &Chart, program: &Program, clocks: Clocks, field: Field, limit: usize) -> Self {
        let (mut ruler, constants) = (Ruler::new(chart, program, !clocks.is_likely), chart.constant_values());
        for delay in program.timers().filter_map(|timer| program.timer(timer).delay(chart)) {
            let arguments = delay.values(&mut |leaf| *leaf.constant_in(&constants)?);
            // One that cannot be admitted is an obstacle only if it is ever drawn.
            arguments.into_iter().flat_map(|it| delay.distribution.range(it)).for_each(|end| _ = ruler.admit(end));
        }
        let (all, waits, after) = Default::default();
        let covers = clocks.may_cover.then(FxHashMap::default);
        // The extra quarter is for testing the states that are left over at the limit.
        let most_bytes = limit.saturating_add(limit / 4);
        let mut zones = Self { ruler, field, all, waits, after, covers, bytes: 0, most_bytes, is_outdated: false };
        zones.forget();
        zones
    }

    fn is_full(&self) -> bool {
        self.bytes > self.most_bytes
    }

    fn forget(&mut self) {
        (self.all, self.after, self.bytes, self.is_outdated) = Default::default();
        self.covers.iter_mut().for_each(FxHashMap::clear);
        self.all.intern(&Zone::default());
    }

    fn after(
        &mut self,
        key: (u32, Option<u32>, Label),
        step: &Step,
        program: &Program,
    ) -> Result<[Option<u32>; 2], Diagnostic> {
        if let Some(&known) = self.after.get(&key) {
            return Ok(known);
        }
        let unmeasurable = || Diagnostic::new(TOO_WIDE, NO_COMMON_MEASURE);
        let mut started = step.started.clone();
        started.retain(|&(timer, ..)| !program.is_rate(timer));
        for end in started.iter().flat_map(|&(_, distribution, arguments)| distribution.range(arguments)) {
            self.is_outdated |= self.ruler.ticks(end).is_none() && self.ruler.admit(end).ok_or_else(unmeasurable)?;
        }
        let fires = if let Stimulus::Timer(timer) = step.stimulus { Some(timer.index()) } else { None };
        let beat = Beat {
            wait: key.1.map(|wait| Wait { enabled: self.waits[wait].clone(), fires }),
            measured: Vec::new(),
            stopped: step.cancelled.iter().map(|timer| timer.index()).collect(),
            started: self.ruler.clocks(&started).filter(|_| !self.is_outdated).ok_or_else(unmeasurable)?,
        };
        if self.is_full() {
            return Err(Diagnostic::new(TOO_WIDE, "the clock zones fill the memory"));
        } else if !self.all[key.0].has_room_for(&beat) {
            return Err(Diagnostic::new(TOO_WIDE, too_many_clocks()));
        }
        let mut next = [None; 2];
        for (pause, zone) in self.all[key.0].after(&beat) {
            let known = self.all.len();
            next[usize::from(pause == Pause::None)] = Some(self.all.intern(&zone));
            self.bytes += (self.all.len() - known) * (2 * zone.bytes() + Self::ENTRY);
        }
        self.bytes += Self::ENTRY;
        self.after.insert(key, next);
        Ok(next)
    }

    /// Gives `state` this zone, or one that covers it.
    fn put(&mut self, mut zone: u32, state: &mut [u64]) {
        if let Some(covers) = &mut self.covers {
            if !covers.contains_key(&*state) {
                self.bytes += 2 * Self::ENTRY + size_of_val(state);
                covers.insert((&*state).into(), Vec::new());
            }
            let known = covers.get_mut(&*state).expect("it has just been added");
            if !known.contains(&zone) {
                match known.iter().find(|&&larger| self.all[larger].includes(&self.all[zone])) {
                    Some(&larger) => zone = larger,
                    None => known.push(zone),
                }
            }
        }
        self.field.set(state, zone.into());
    }
}
