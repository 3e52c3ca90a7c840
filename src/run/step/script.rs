//! A run as the prompts and choices that make a machine take it.

use super::driver::{Driver, Listener, Values, Way};
use super::fault::Fault;
use super::machine::Machine;
use super::program::{TimerId, TimerKind};
use crate::base::expr::Distribution;
use crate::chart::{EventId, StateId};

/// What sets a machine in motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prompt {
    Start,
    /// Triggerless transitions, or else the oldest event.
    Step,
    /// An `after` fires, or an arrival is queued and taken.
    Timer(TimerId),
    /// The event is queued and taken.
    Input(EventId),
    /// Only time passes.
    Wait,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Move {
    pub prompt: Prompt,
    /// The answers to [`Driver::choose`] and [`Driver::branch`], in order.
    pub picks: Vec<usize>,
}

/// One thing that a step does. Their order tells who sent an event.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Deed {
    Fired(Way),
    Sent(EventId),
    Left(StateId),
    Entered(StateId),
}

/// What one move did.
#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    /// The event that was taken or dropped.
    pub taken: Option<EventId>,
    /// Each with its branch.
    pub fired: Vec<(Way, usize)>,
    pub sent: Vec<EventId>,
    pub deeds: Vec<Deed>,
    /// Drawn in this move, and still running after it.
    pub started: Vec<(TimerId, Distribution, [f64; 2])>,
    pub cancelled: Vec<TimerId>,
    pub fault: Option<Fault>,
}

struct Player<'a> {
    pick: &'a mut dyn FnMut(&[usize]) -> usize,
    effects: Effects,
}

impl Machine<'_> {
    /// Makes a move that the machine can make.
    pub fn make(&mut self, Move { prompt, picks }: &Move) -> Effects {
        let mut picks = picks.iter().copied();
        self.play(*prompt, &mut |_| picks.next().expect("a move has a pick for each choice"))
    }

    /// Follows `prompt`. At each choice, `pick` gets the possible answers and returns one of them.
    pub fn play(&mut self, prompt: Prompt, pick: &mut dyn FnMut(&[usize]) -> usize) -> Effects {
        let mut player = Player { pick, effects: Effects::default() };
        player.effects.fault = self.follow(prompt, &mut player).err();
        player.effects
    }

    /// The fault of a stable machine in which some rate has no valid value.
    fn check_rates(&self) -> Result<(), Fault> {
        let mut rates = self.running_timers().filter(|timer| self.program.summaries[timer.index()].is_rate);
        rates.try_for_each(|timer| self.rate(timer).map(drop))
    }

    fn follow(&mut self, prompt: Prompt, player: &mut Player<'_>) -> Result<(), Fault> {
        if prompt != Prompt::Start && self.is_settled() {
            self.check_rates()?;
        }
        match prompt {
            Prompt::Start => return self.start(player),
            Prompt::Wait => return Ok(()),
            Prompt::Step => {}
            Prompt::Input(event) => self.input(event, player)?,
            Prompt::Timer(timer) => {
                self.fire(timer, player)?;
                if let TimerKind::After(_) = self.program.timer(timer) {
                    return Ok(());
                }
            }
        }
        // After a fault, the queue is all that tells which event it was.
        let (oldest, waiting) = (self.queue.front().copied(), self.find_triggerless());
        player.effects.taken = oldest.filter(|_| !waiting);
        self.step(player).map(drop)
    }
}

impl Listener for Player<'_> {
    fn sent(&mut self, event: EventId) {
        self.effects.sent.push(event);
        self.effects.deeds.push(Deed::Sent(event));
    }

    fn entered(&mut self, state: StateId) {
        self.effects.deeds.push(Deed::Entered(state));
    }

    fn left(&mut self, state: StateId) {
        self.effects.deeds.push(Deed::Left(state));
    }

    fn fired(&mut self, way: Way, branch: usize) {
        self.effects.fired.push((way, branch));
        self.effects.deeds.push(Deed::Fired(way));
    }
}

impl Driver for Player<'_> {
    fn choose(&mut self, options: &[Way]) -> usize {
        (self.pick)(&(0..options.len()).collect::<Vec<_>>())
    }

    fn branch(&mut self, _: Way, cumulative: &[f64], _: Values<'_>) -> usize {
        let has_weight = |&at: &usize| cumulative[at] > at.checked_sub(1).map_or(0.0, |before| cumulative[before]);
        (self.pick)(&(0..cumulative.len()).filter(has_weight).collect::<Vec<_>>())
    }

    fn draw(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2]) {
        self.cancel(timer);
        self.effects.started.push((timer, distribution, arguments));
    }

    fn cancel(&mut self, timer: TimerId) {
        self.effects.started.retain(|&(started, ..)| started != timer);
        self.effects.cancelled.push(timer);
    }
}
