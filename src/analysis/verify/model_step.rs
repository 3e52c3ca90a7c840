//! Lists all that the MoDeST machine can do in a step, which takes it many moves.

use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::binding::{Binding, Pace};
use super::model_side::{Flaw, Halt, ModelSide, Recorder, halt};
use super::outcome::{Choices, ErrorKind, MOST_OUTCOMES, Outcome, Outcomes, Start, Starts};
use super::verdict::Undecided;
use crate::base::diagnostic::Span;
use crate::chart::EventId;
use crate::modest::machine::{Fault, FaultKind, Label, Moves, State};
use crate::protocol::{NEGATIVE_DELAY, OUT_OF_RANGE, QUEUE_OVERFLOW};
use crate::run::step::TimerId;

/// Points in one run through a step at which the model can go several ways.
const MOST_FORKS: usize = 2000;
/// Moves in a row after which a run is watched for a cycle.
const MOVES_BEFORE_CYCLE_CHECK: usize = 1000;
/// The most moves in a row, beyond some for each state of the chart.
const MOST_MOVES: usize = 200_000;

/// One way through a step, so far.
#[derive(Clone)]
pub(super) struct Run {
    state: State,
    log: Log,
    has_moved: bool,
    /// Whether the last move started timers, and changed no flag.
    only_started_timers: bool,
    random_choices: usize,
    forks: usize,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Log {
    events: Vec<EventId>,
    starts: Starts,
    /// Whether `turn` has changed, or no flag was set at some time.
    has_begun: bool,
}

/// What is known of a point at which the model has an open choice.
enum Visit {
    /// It lies on the present run, after this many random choices.
    Open(usize),
    Done(Choices),
}

/// The listing of one step.
pub(super) struct Step<'s, 'a> {
    side: &'s mut ModelSide<'a>,
    outcomes: &'s mut Outcomes,
    /// Whether the chart is stable already, and the model only has to come to rest.
    is_settling: bool,
    /// While it settles: the chart's enabled timers, in ascending order.
    enabled: Vec<TimerId>,
    must_move: bool,
    first_turn: f64,
    most_events: usize,
    visits: FxHashMap<(Vec<u8>, Log), Visit>,
    ends: usize,
}

impl Run {
    /// At the start, clocks are at 0 without a reset.
    pub fn at_time_zero(mut self, binding: &Binding<'_>) -> Self {
        for timer in binding.steps.timers().filter(|&timer| !binding.races(timer)) {
            *self.log.starts.of(timer) =
                Start { delay: binding.timers[timer.index()].clock.implied(), resets_clock: true };
        }
        self
    }

    fn flaw(&self, flaw: Flaw, span: Span) -> Halt {
        Halt::Flaw(flaw, self.log.events.clone(), span)
    }
}

/// Where a move has led.
enum After {
    Inside,
    End,
    Error(ErrorKind),
}

impl<'s, 'a> Step<'s, 'a> {
    /// Begins a step from `state`, once `outcomes` has the chart's.
    pub fn begin(side: &'s mut ModelSide<'a>, state: &State, outcomes: &'s mut Outcomes) -> (Self, Run) {
        let binding = side.binding;
        let first_turn = if let Pace::Turn(turn) = binding.pace { binding.machine.get(state, turn) } else { 0.0 };
        let log = Log { has_begun: binding.pace == Pace::Flags && !side.has_flag(state), ..Log::default() };
        let run = Run {
            state: state.clone(),
            log,
            has_moved: false,
            only_started_timers: false,
            random_choices: 0,
            forks: 0,
        };
        let (most_events, visits) = (outcomes.most_events, FxHashMap::default());
        (
            Self {
                side,
                outcomes,
                is_settling: false,
                enabled: Vec::new(),
                must_move: false,
                first_turn,
                most_events,
                visits,
                ends: 0,
            },
            run,
        )
    }

    /// Runs the model until it waits for time or an input.
    pub fn settle(mut self, run: Run, enabled: &[TimerId]) -> Result<Choices, Halt> {
        (self.is_settling, self.enabled) = (true, enabled.to_vec());
        self.go_on(run)
    }

    /// Lists a step that the chart makes by itself.
    pub fn proceed(mut self, run: Run) -> Result<Choices, Halt> {
        self.must_move = true;
        self.go_on(run)
    }

    /// Lists the rest of the step.
    pub fn go_on(&mut self, mut run: Run) -> Result<Choices, Halt> {
        let mut checkpoint = Vec::new();
        for count in 0..MOST_MOVES + 100 * self.side.binding.flags.len() {
            let moves = self.side.moves(&run.state)?;
            let binding = self.side.binding;
            if !self.is_settling && (run.has_moved || !self.must_move) && self.side.has_ended_step(&run.state, &moves) {
                self.side.recycle(moves);
                return self.end(run, None);
            }
            let is_input = |index: &usize| binding.open_input(moves.label(*index)).is_some();
            if (0..moves.len()).all(|index| is_input(&index)) && self.side.is_resting(&run.state) {
                self.side.recycle(moves);
                if self.must_move && !run.has_moved {
                    return Err(run.flaw(Flaw::Waits, Span::NONE));
                }
                let has_bad_rate =
                    self.is_settling && binding.compact.is_some() && self.side.has_bad_rate(&run.state)?;
                return self.end(run, has_bad_rate.then_some(ErrorKind::BadDelay));
            }
            // Only a `turn` tells an input that the chart has queued from one that comes in too early.
            let shuts_out_inputs = (self.is_settling || self.side.assume_urgent) && self.side.is_resting(&run.state);
            self.check_inner_state(&mut run, &moves)?;
            let mut picks = (0..moves.len()).filter(|index| !shuts_out_inputs || !is_input(index));
            if moves.len() > 1 || self.side.binding.machine.outcomes(&moves, 0) > 1 {
                let picks: Vec<usize> = picks.collect();
                let choices = self.fork(run, &moves, &picks);
                self.side.recycle(moves);
                return choices;
            }
            let after = self.apply(&mut run, &moves, picks.next().unwrap_or(0), 0)?;
            let span =
                if count >= MOVES_BEFORE_CYCLE_CHECK { self.side.binding.machine.span(&moves, 0) } else { Span::NONE };
            self.side.recycle(moves);
            if !matches!(after, After::Inside) {
                return self.follow(run, after);
            }
            // Brent's way to find a cycle: compare with a state that is renewed ever more rarely.
            if count >= MOVES_BEFORE_CYCLE_CHECK {
                let here = self.side.encode(&run.state);
                if here == checkpoint {
                    return Err(self.endless(&run, span));
                }
                checkpoint = if count.is_power_of_two() { here } else { checkpoint };
            }
        }
        Err(Undecided::StepTooLarge.into())
    }

    /// Inside a step the model must have a move, let no time pass, and heed no timer.
    fn check_inner_state(&mut self, run: &mut Run, moves: &Moves) -> Result<(), Halt> {
        let side = &mut *self.side;
        if moves.is_empty() {
            return Err(run.flaw(Flaw::Blocks, Span::NONE));
        }
        if side.assume_urgent {
            return Ok(());
        }
        side.binding.machine.set(&mut run.state, side.binding.all_due, 1.0);
        let is_interrupted = side.count_moves(&run.state)? != moves.len();
        side.binding.machine.set(&mut run.state, side.binding.all_due, 0.0);
        let can_delay = !side.is_urgent(&run.state)?;
        let is_open = |index| side.binding.open_input(moves.label(index)).is_some();
        let is_open = self.is_settling && (0..moves.len()).any(is_open);
        if !is_interrupted && !can_delay && !is_open {
            return Ok(());
        }
        let span = side.binding.machine.span(moves, 0);
        if self.is_settling {
            // Such a move is harmless if it changes nothing, but the search tries it at one moment only.
            let what = "the model can move by itself while the chart waits".to_owned();
            side.doubt.get_or_insert(Undecided::CannotJudge { what, span });
            return Ok(());
        }
        for (index, timer) in side.binding.timers.iter().enumerate().filter(|_| is_interrupted) {
            if let Some(switch) = timer.switch
                && side.probe(&mut run.state, switch)?.0 != moves.len()
            {
                return Err(run.flaw(Flaw::Interrupts(index), Span::NONE));
            }
        }
        // Only a model that is not regular, and so in doubt already, heeds timers together but not alone.
        if can_delay { Err(run.flaw(Flaw::DelaysInStep, span)) } else { Ok(()) }
    }

    fn endless(&self, run: &Run, span: Span) -> Halt {
        if self.is_settling && self.side.is_resting(&run.state) {
            let what = "the model can move for ever while the chart waits".to_owned();
            return Undecided::CannotJudge { what, span }.into();
        }
        run.flaw(Flaw::Endless, span)
    }

    /// As [`Step::take_any`], but lists a point only once, however many orders of moves lead to it.
    fn fork(&mut self, mut run: Run, moves: &Moves, picks: &[usize]) -> Result<Choices, Halt> {
        run.forks += 1;
        if run.forks > MOST_FORKS {
            return Err(Undecided::StepTooLarge.into());
        }
        let key = (self.side.encode(&run.state), run.log.clone());
        let span = self.side.binding.machine.span(moves, 0);
        match self.visits.get(&key) {
            Some(Visit::Done(choices)) => return Ok(choices.clone()),
            Some(&Visit::Open(random_choices)) if random_choices == run.random_choices => {
                return Err(self.endless(&run, span));
            }
            Some(Visit::Open(_)) => {
                let what = "the model repeats a random choice inside a step".to_owned();
                return Err(Undecided::CannotJudge { what, span }.into());
            }
            None if self.visits.len() > MOST_OUTCOMES => return Err(Undecided::StepTooLarge.into()),
            None => self.visits.insert(key.clone(), Visit::Open(run.random_choices)),
        };
        let choices = self.take_any(run, moves, picks)?;
        self.visits.insert(key, Visit::Done(choices.clone()));
        Ok(choices)
    }

    /// Lists the rest of the step after each of the picked moves.
    pub fn take_any(&mut self, run: Run, moves: &Moves, picks: &[usize]) -> Result<Choices, Halt> {
        if let [only] = *picks {
            return self.take(run, moves, only);
        }
        let options = picks.iter().map(|&pick| self.take(run.clone(), moves, pick));
        Ok(Choices::any_of(options.collect::<Result<Vec<_>, _>>()?))
    }

    fn take(&mut self, mut run: Run, moves: &Moves, index: usize) -> Result<Choices, Halt> {
        if self.side.binding.machine.outcomes(moves, index) == 1 {
            let after = self.apply(&mut run, moves, index, 0)?;
            return self.follow(run, after);
        }
        let chances = match self.side.binding.machine.probabilities(&run.state, moves, index) {
            Ok(chances) => chances,
            Err(fault) => return self.error_of(&fault, &run).and_then(|kind| self.end(run, Some(kind))),
        };
        run.random_choices += 1;
        let mut branches = Vec::new();
        for (branch, chance) in chances.into_iter().enumerate().filter(|(_, chance)| !chance.is_zero()) {
            let mut run = run.clone();
            let after = self.apply(&mut run, moves, index, branch)?;
            branches.push((chance, self.follow(run, after)?));
        }
        Ok(Choices::mix(&branches)?)
    }

    fn follow(&mut self, run: Run, after: After) -> Result<Choices, Halt> {
        match after {
            After::Inside => self.go_on(run),
            After::End if self.side.binding.pace == Pace::Flags => {
                self.with_late_starts(run).and_then(|run| self.end(run, None))
            }
            After::End => self.end(run, None),
            After::Error(kind) => self.end(run, Some(kind)),
        }
    }

    fn apply(&mut self, run: &mut Run, moves: &Moves, index: usize, branch: usize) -> Result<After, Halt> {
        let (binding, machine) = (self.side.binding, &self.side.binding.machine);
        let span = || machine.span(moves, index);
        let was_resting = self.is_settling && matches!(binding.pace, Pace::Turn(_)) && self.side.is_resting(&run.state);
        run.has_moved = true;
        match (moves.label(index), binding.event(moves.label(index))) {
            (_, Some(event)) => run.log.events.push(event),
            (Label::Tau, None) => {}
            (label, None) => _ = self.side.foreign_labels.insert(label),
        }
        if run.log.events.len() > self.most_events {
            return Err(run.flaw(Flaw::ExtraEvents, span()));
        }
        let mut recorder = Recorder::new(binding, &mut run.log.starts);
        let result = machine.apply(&mut run.state, moves, index, branch, &mut recorder);
        recorder.check(span)?;
        let Recorder { stored, touches_flags, touches_timers, error, .. } = recorder;
        if let Err(fault) = result {
            return self.error_of(&fault, run).map(After::Error);
        } else if let Some(kind) = error {
            return Ok(After::Error(kind));
        }
        // The log has the delays now. Left in the state, they would only multiply it.
        stored.into_iter().for_each(|variable| machine.set(&mut run.state, variable, 0.0));
        run.only_started_timers = touches_timers && !touches_flags;
        let (is_busy, has_changed) = match binding.pace {
            Pace::Turn(turn) => (machine.get(&run.state, turn) > 0.0, machine.get(&run.state, turn) != self.first_turn),
            Pace::Flags if touches_flags => (!self.side.has_flag(&run.state), false),
            Pace::Lines if touches_flags && self.is_settling => (true, false),
            Pace::Flags | Pace::Lines | Pace::Stable => return Ok(After::Inside),
        };
        if self.is_settling {
            let wakes = was_resting && !self.side.is_resting(&run.state);
            return if is_busy || wakes { Err(run.flaw(Flaw::SpontaneousStep, span())) } else { Ok(After::Inside) };
        }
        run.log.has_begun |= is_busy || has_changed;
        Ok(if run.log.has_begun && !is_busy { After::End } else { After::Inside })
    }

    /// A flat chart's step ends when a flag is set. But a user may have split that block, and the
    /// moves that start the state's timers still belong to the step.
    fn with_late_starts(&mut self, mut run: Run) -> Result<Run, Halt> {
        for _ in 0..2 * self.side.binding.timers.len() {
            let moves = self.side.moves(&run.state)?;
            let is_plain = moves.len() == 1 && moves.label(0) == Label::Tau;
            let mut further = (is_plain && self.side.binding.machine.outcomes(&moves, 0) == 1).then(|| run.clone());
            if let Some(next) = &mut further
                && matches!(self.apply(next, &moves, 0, 0)?, After::Inside)
                && next.only_started_timers
            {
                self.check_inner_state(&mut run, &moves)?;
            } else {
                further = None;
            }
            self.side.recycle(moves);
            let Some(next) = further else { break };
            run = next;
        }
        Ok(run)
    }

    /// The run-time error of a chart that `fault` stands for.
    fn error_of(&self, fault: &Fault, run: &Run) -> Result<ErrorKind, Halt> {
        match &fault.kind {
            FaultKind::Uncaught(name) if name == QUEUE_OVERFLOW => Ok(ErrorKind::QueueOverflow),
            FaultKind::Uncaught(name) if name == OUT_OF_RANGE => Ok(ErrorKind::OutOfRange),
            FaultKind::Uncaught(name) if name == NEGATIVE_DELAY => Ok(ErrorKind::BadDelay),
            FaultKind::OutOfRange => Ok(ErrorKind::OutOfRange),
            FaultKind::BadWeights => Ok(ErrorKind::BadWeights),
            FaultKind::BadParameter => Ok(ErrorKind::BadDelay),
            _ => Err(halt(fault, &run.log.events)),
        }
    }

    fn end(&mut self, mut run: Run, error: Option<ErrorKind>) -> Result<Choices, Halt> {
        self.ends += 1;
        if self.ends > MOST_OUTCOMES {
            return Err(Undecided::StepTooLarge.into());
        }
        // Only the last draw of a rate counts, on the way to rest, and only if the chart waits for it.
        let counts = |timer| !self.side.binding.is_rate(timer) || self.enabled.binary_search(&timer).is_ok();
        run.log.starts.0.retain(|&(timer, _)| counts(timer));
        let end = error.map_or_else(|| Ok(self.side.snapshot(&run.state, run.log.starts)), Err);
        let number = self.outcomes.number(Outcome::new(self.side.binding.chart, run.log.events, end));
        let (states, state) = (&mut self.outcomes.list[number].model, self.side.encode(&run.state));
        if error.is_none() && !states.contains(&state) {
            states.push(state);
        }
        Ok(Choices::certain(number))
    }
}
