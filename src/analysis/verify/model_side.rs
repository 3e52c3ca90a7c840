//! The MoDeST machine as the search sees it: its moves, what they write, and what can go wrong.

use std::collections::BTreeSet;

use super::binding::{Binding, Clock, Flag, Pace, Part};
use super::outcome::{ErrorKind, Number, Snapshot, Starts};
use super::verdict::Undecided;
use crate::base::diagnostic::Span;
use crate::base::expr::Distribution;
use crate::chart::EventId;
use crate::modest::machine::{Draw, Effects, Fault, FaultKind, Label, Moves, State, Variable};
use crate::run::step::TimerId;

/// What no chart ever does.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Flaw {
    Blocks,
    Endless,
    /// It waits where the chart makes a step by itself.
    Waits,
    /// It begins a step where the chart waits.
    SpontaneousStep,
    /// Time can pass inside a step.
    DelaysInStep,
    /// A timer that is due can move inside a step. The index is into [`Binding::timers`].
    Interrupts(usize),
    /// It shows more events than any outcome of the chart.
    ExtraEvents,
    Fails(String),
    Refuses(EventId),
    StopsTime,
    /// A timer that the chart does not wait for enables a move, or stops time.
    ReactsToDisabled(usize),
    /// Nothing happens when a timer runs out.
    Ignores(TimerId),
    /// Time can pass after a timer has run out.
    Overruns(TimerId),
    /// An exponential delay has another rate.
    Rate {
        timer: TimerId,
        chart: f64,
        model: f64,
    },
    /// It has a move with this rate that stands for no timer.
    ExtraRate(f64),
}

/// Why a step was not listed to its end.
pub(super) enum Halt {
    /// With the events of the step so far, and the place to blame.
    Flaw(Flaw, Vec<EventId>, Span),
    Undecided(Undecided),
}

impl From<Undecided> for Halt {
    fn from(reason: Undecided) -> Self {
        Self::Undecided(reason)
    }
}

pub(super) struct ModelSide<'a> {
    pub binding: &'a Binding<'a>,
    pub assume_urgent: bool,
    /// Why finding no difference would prove nothing.
    pub doubt: Option<Undecided>,
    /// The labels of the moves so far that are no events of the chart.
    pub foreign_labels: BTreeSet<Label>,
    spare_moves: Vec<Moves>,
}

impl<'a> ModelSide<'a> {
    pub fn new(binding: &'a Binding<'a>, assume_urgent: bool) -> Self {
        Self { binding, assume_urgent, doubt: None, foreign_labels: BTreeSet::new(), spare_moves: Vec::new() }
    }

    pub fn first_state(&self) -> Result<State, Halt> {
        let mut starts = Starts::default();
        let mut recorder = Recorder::new(self.binding, &mut starts);
        let state = self.binding.machine.start(&mut recorder).map_err(|fault| halt(&fault, &[]))?;
        recorder.check(|| Span::NONE)?;
        Ok(state)
    }

    /// The moves without a rate that are enabled in `state`; hand them to [`ModelSide::recycle`] afterwards.
    pub fn moves(&mut self, state: &State) -> Result<Moves, Halt> {
        let mut moves = self.spare_moves.pop().unwrap_or_default();
        self.binding.machine.moves(state, &mut moves).map_err(|fault| halt(&fault, &[]))?;
        self.binding.machine.keep_immediate(&mut moves);
        Ok(moves)
    }

    pub fn recycle(&mut self, moves: Moves) {
        self.spare_moves.push(moves);
    }

    pub fn stops_time(&mut self, state: &State) -> Result<bool, Halt> {
        self.binding.machine.stops_time(state).map_err(|fault| halt(&fault, &[]))
    }

    /// Whether time cannot pass in `state`, where some move is enabled that is no input from outside.
    pub fn is_urgent(&mut self, state: &State) -> Result<bool, Halt> {
        Ok(self.binding.compact.is_some_and(|compact| compact.is_markov) || self.stops_time(state)?)
    }

    /// Whether the step of a compact model is over in `state`, which has these `moves`.
    pub fn has_ended_step(&self, state: &State, moves: &Moves) -> bool {
        let (Some(compact), machine) = (self.binding.compact, &self.binding.machine) else { return false };
        match self.binding.pace {
            Pace::Turn(turn) => machine.get(state, turn) <= 0.0,
            _ => !(0..moves.len()).flat_map(|index| machine.spans(moves, index)).any(|it| compact.later.contains(&it)),
        }
    }

    /// Whether a move that is enabled in `state` has a rate that is negative or not finite.
    pub fn has_bad_rate(&mut self, state: &State) -> Result<bool, Halt> {
        let (machine, mut moves) = (&self.binding.machine, self.spare_moves.pop().unwrap_or_default());
        machine.moves(state, &mut moves).map_err(|fault| halt(&fault, &[]))?;
        let is_bad = (0..moves.len())
            .any(|it| machine.rate(state, &moves, it).is_err_and(|it| it.kind == FaultKind::BadWeights));
        self.recycle(moves);
        Ok(is_bad)
    }

    /// How many moves are enabled, and whether time is stopped, once `switch` makes timers due.
    pub fn probe(&mut self, state: &mut State, switch: Variable) -> Result<(usize, bool), Halt> {
        self.binding.machine.set(state, switch, 1.0);
        let found = (self.count_moves(state)?, self.stops_time(state)?);
        self.binding.machine.set(state, switch, 0.0);
        Ok(found)
    }

    pub fn count_moves(&mut self, state: &State) -> Result<usize, Halt> {
        let moves = self.moves(state)?;
        let count = moves.len();
        self.recycle(moves);
        Ok(count)
    }

    /// Whether `state` lies outside every step, as far as the model shows that.
    pub fn is_resting(&self, state: &State) -> bool {
        match self.binding.pace {
            Pace::Turn(turn) => self.binding.machine.get(state, turn) < 0.0,
            Pace::Flags => self.has_flag(state),
            Pace::Lines | Pace::Stable => true,
        }
    }

    pub fn has_flag(&self, state: &State) -> bool {
        self.binding.flags.iter().any(|&(_, flag)| self.shows(state, flag))
    }

    #[inline(always)]
    fn shows(&self, state: &State, flag: Flag) -> bool {
        match flag {
            Flag::IsSet(flag) => self.binding.machine.get(state, flag) != 0.0,
            Flag::Has(variable, value) => self.binding.machine.get(state, variable) == value,
            Flag::Always => true,
            Flag::Never => false,
        }
    }

    pub fn encode(&self, state: &State) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(64);
        self.binding.machine.encode(state, &mut bytes);
        bytes
    }

    pub fn snapshot(&self, state: &State, Starts(mut started): Starts) -> Snapshot {
        let binding = self.binding;
        let get = |variable| self.binding.machine.get(state, variable);
        let set = binding.flags.iter().filter(|&&(_, flag)| self.shows(state, flag));
        let active: Vec<_> = set.map(|&(state, _)| state).collect();
        started.retain(|&(timer, _)| binding.is_running(timer, &active));
        let codes = binding.queue.iter().map(|&slot| get(slot)).take_while(|&code| code != 0.0);
        Snapshot {
            values: binding.variables.iter().map(|it| Number::new(it.map_or_else(|first| first, get))).collect(),
            queue: codes.map(|code| binding.queue_codes.iter().find(|it| it.0 == code).map(|it| it.1)).collect(),
            active,
            started,
        }
    }
}

/// Notes what one move does to timers and flags.
pub(super) struct Recorder<'s, 'a> {
    binding: &'a Binding<'a>,
    starts: &'s mut Starts,
    /// The delays that were drawn, and are about to be stored.
    drawn: Vec<Variable>,
    /// The timers' variables that no longer hold 0.
    pub stored: Vec<Variable>,
    pub touches_timers: bool,
    pub touches_flags: bool,
    pub error: Option<ErrorKind>,
    strange: Option<&'static str>,
}

impl<'s, 'a> Recorder<'s, 'a> {
    pub fn new(binding: &'a Binding<'a>, starts: &'s mut Starts) -> Self {
        let (drawn, stored) = (Vec::new(), Vec::new());
        Self { binding, starts, drawn, stored, touches_timers: false, touches_flags: false, error: None, strange: None }
    }

    /// Fails if the move made a choice that the search cannot list.
    pub fn check(&self, span: impl FnOnce() -> Span) -> Result<(), Undecided> {
        self.strange.map_or(Ok(()), |what| Err(Undecided::CannotJudge { what: what.to_owned(), span: span() }))
    }
}

impl Effects for Recorder<'_, '_> {
    fn draw(&mut self, draw: Draw) -> f64 {
        match draw.into.filter(|_| draw.whole).map(|into| (into, self.binding.part(into))) {
            Some((into, Part::Delay(timer)))
                if timer.is_none_or(|it| self.binding.timers[it.index()].clock == Clock::Drawn) =>
            {
                self.drawn.push(into);
                let delay = Some((draw.distribution, draw.arguments.map(Number::new)));
                timer.into_iter().for_each(|timer| self.starts.of(timer).delay = delay);
            }
            _ => self.strange = Some("the model depends on a sample that is not a timer's whole delay"),
        }
        draw.arguments[0]
    }

    fn choose(&mut self, _count: usize) -> usize {
        self.strange = Some("the model chooses a value with `any`");
        0
    }

    fn wrote(&mut self, variable: Variable, value: f64) {
        match self.binding.part(variable) {
            Part::Other => return,
            Part::Flag => return self.touches_flags = true,
            Part::Error(kind) => return self.error = self.error.or((value != 0.0).then_some(kind)),
            Part::Clock(Some(timer)) => {
                let start = self.starts.of(timer);
                start.resets_clock = value == 0.0;
                start.delay = self.binding.timers[timer.index()].clock.implied().or(start.delay);
            }
            Part::Delay(Some(timer)) => match self.drawn.iter().position(|&drawn| drawn == variable) {
                Some(place) => _ = self.drawn.swap_remove(place),
                None => {
                    let is_rate = matches!(self.binding.timers[timer.index()].clock, Clock::Flag { .. });
                    let distribution = if is_rate { Distribution::Exponential } else { Distribution::Fixed };
                    self.starts.of(timer).delay = Some((distribution, [value, 0.0].map(Number::new)));
                }
            },
            Part::Clock(None) | Part::Delay(None) => {}
        }
        self.touches_timers = true;
        self.stored.extend((value != 0.0).then_some(variable));
    }
}

pub(super) fn halt(fault: &Fault, events: &[EventId]) -> Halt {
    match fault.kind {
        FaultKind::Unsupported | FaultKind::Limit | FaultKind::Open(_) => {
            Undecided::CannotJudge { what: fault.message.clone(), span: fault.span }.into()
        }
        _ => Halt::Flaw(Flaw::Fails(fault.message.clone()), events.to_vec(), fault.span),
    }
}
