//! Follows the moves of one step, and tells a hearer what they mean.

use super::{Hearer, Step, Stepper};
use crate::base::diagnostic::Span;
use crate::base::time::Time;
use crate::modest::machine::{Draw, Label, Source, State, Variable, Watch};
use crate::run::modest::symbols::{Role, Stepping};

pub(super) struct Tracker<'a, 'm, H> {
    stepper: &'a Stepper<'m>,
    hearer: &'a mut H,
    pub step: Step,
    now: Time,
    current: Move,
}

impl Clone for Tracker<'_, '_, ()> {
    fn clone(&self) -> Self {
        // A box of nothing takes no memory.
        Self { hearer: Box::leak(Box::new(())), ..*self }
    }
}

/// What the present move has done.
#[derive(Clone, Copy, Default)]
struct Move {
    /// It sets `turn`, or the queue of a compact model.
    wakes: bool,
    /// It sets a state or a variable of the user's, which a property can read.
    is_visible: bool,
    /// It throws, or takes a trigger: more must follow.
    commits: bool,
    /// These three are for the compact form. It begins a transition; it is no step; its line has further moves.
    fires: bool,
    is_chore: bool,
    goes_on: bool,
    /// How many slots of the queue it writes, and the last value. Sending writes one.
    slots: u32,
    queued: f64,
}

impl<'a, 'm, H: Hearer> Tracker<'a, 'm, H> {
    #[inline]
    pub fn new(stepper: &'a Stepper<'m>, step: Step, hearer: &'a mut H) -> Self {
        Self { stepper, hearer, step, now: Time::ZERO, current: Move::default() }
    }

    /// Whether the declarations of a compact model are all of its start.
    pub fn needs_no_start(&self, state: &State) -> bool {
        self.stepper.symbols.is_compact && self.is_between_steps(state)
    }

    #[inline(always)]
    fn is_between_steps(&self, state: &State) -> bool {
        match self.stepper.turn {
            Some((turn, done)) => self.stepper.machine.get(state, turn) <= done,
            None if self.stepper.symbols.is_compact => {
                !((self.current.goes_on || self.step.is_under_way) && self.is_inside_a_line(state))
            }
            None => self.stepper.symbols.stepping == Stepping::Plain || (self.step.flags > 0 && !self.current.commits),
        }
    }

    #[inline(never)]
    fn is_inside_a_line(&self, state: &State) -> bool {
        self.stepper.machine.next_steps(state).any(|step| self.stepper.sites.loops.later.contains(&step))
    }

    /// Called after each move.
    #[inline]
    pub fn ends_step(&mut self, state: &State) -> bool {
        let (is_between_steps, current) = (self.is_between_steps(state), &self.current);
        // The dispatcher's moves from `DONE` to `STABLE` and back are no steps, and neither is an arrival.
        let only_wakes = current.wakes && !current.commits;
        let is_chore = !self.step.is_under_way && !current.is_visible && (only_wakes || current.is_chore);
        self.step.is_under_way = !is_between_steps;
        is_between_steps && !is_chore
    }

    /// A move of the compact form.
    #[inline]
    fn take_lines(&mut self, label: Label, sources: impl Iterator<Item = Source>) {
        let (stepper, is_first) = (self.stepper, !self.step.is_under_way);
        let action = if let Label::Action(it) | Label::Send(it) | Label::Receive(it) = label { Some(it) } else { None };
        let is_trigger = action.is_some_and(|action| {
            stepper.is_queued(action) || stepper.is_proceed(label) || stepper.inputs.binary_search(&label).is_ok()
        });
        for source in sources {
            let Some(head) = stepper.sites.loops.heads.get(&source.span) else { continue };
            self.current.is_chore |= head.is_chore;
            self.current.goes_on |= head.goes_on;
            if let Some(transition) = head.transition {
                self.current.fires = true;
                self.hearer.fired(transition);
                // An action on the first move of a timer's line is its output.
                self.step.cause =
                    if is_first && !is_trigger { Some((Label::Tau, source.span)) } else { self.step.cause };
            }
        }
        self.current.commits = self.current.fires || action.is_some();
        let Some(action) = action else { return };
        self.step.is_dropped = is_first && is_trigger && !self.current.fires;
        if !stepper.is_queued(action) && stepper.start != Some(label) {
            self.hearer.occurred(action, !is_first || (self.current.fires && !is_trigger));
        }
    }

    #[inline(never)]
    fn act(&mut self, label: Label, mut sources: impl Iterator<Item = Source>) {
        let (Label::Action(action) | Label::Send(action) | Label::Receive(action)) = label else { return };
        let (stepper, is_first) = (self.stepper, !self.step.is_under_way);
        if !stepper.is_queued(action) {
            self.hearer.occurred(action, !is_first);
        }
        if is_first && (stepper.is_queued(action) || stepper.inputs.binary_search(&label).is_ok()) {
            self.step.is_dropped = sources.all(|source| stepper.sites.petals.contains(&source.span));
            self.current.commits = !self.step.is_dropped;
        } else if !is_first {
            self.step.is_dropped = false;
        }
    }
}

impl<H: Hearer> Watch for Tracker<'_, '_, H> {
    #[inline]
    fn moving(&mut self, now: Time, label: Label, mut sources: impl Iterator<Item = Source>) {
        let Some(leader) = sources.next() else { return };
        (self.now, self.current) = (now, Move::default());
        if !self.step.is_under_way {
            (self.step.cause, self.step.is_dropped) = (Some((label, leader.span)), false);
        }
        if self.stepper.symbols.is_compact {
            self.take_lines(label, std::iter::once(leader).chain(sources));
        } else if let Some(exception) = leader.thrown {
            self.current.commits = true;
            self.hearer.thrown(exception);
        } else if label != Label::Tau {
            self.act(label, std::iter::once(leader).chain(sources));
        }
    }

    #[inline]
    fn replaced(&mut self, variable: Variable, before: f64, value: f64) {
        let (was_on, is_on) = (before != 0.0, value != 0.0);
        match self.stepper.roles.get(variable.0 as usize).copied().unwrap_or(Role::User) {
            Role::State(state) if was_on != is_on => {
                self.step.flags = self.step.flags + u32::from(is_on) - u32::from(was_on);
                self.current.is_visible = true;
                self.hearer.flagged(state as usize, is_on, self.now);
            }
            Role::Region => {
                self.current.is_visible = true;
                let values = self.stepper.regions.get(variable.0 as usize);
                for (value, is_active) in [(before, false), (value, true)] {
                    let states = values.and_then(|values| values.get(value as usize)).into_iter().flatten();
                    states.for_each(|&state| self.hearer.flagged(state as usize, is_active, self.now));
                }
            }
            Role::State(_) | Role::Internal => {}
            Role::Turn => self.current.wakes = true,
            // One move may send several events. Taking one out fills no free slot.
            Role::Queue if self.stepper.symbols.is_compact => {
                self.current.wakes = true;
                if let Some(&Some(action)) = self.stepper.queued.get(value as usize).filter(|_| !was_on) {
                    self.step.is_dropped = false;
                    self.hearer.occurred(action, self.step.is_under_way || self.current.fires);
                }
            }
            Role::Queue => (self.current.slots, self.current.queued) = (self.current.slots + 1, value),
            Role::User => {
                (self.current.is_visible, self.step.is_dropped) = (true, false);
                if was_on != is_on {
                    self.hearer.switched(variable, is_on, self.now);
                }
            }
        }
    }

    #[inline]
    fn moved(&mut self, state: &State) {
        if self.current.slots == 1
            && let Some(&Some(action)) = self.stepper.queued.get(self.current.queued as usize)
        {
            self.step.is_dropped = false;
            self.hearer.occurred(action, self.step.is_under_way);
        }
        self.hearer.moved(state);
    }

    #[inline]
    fn drew(&mut self, draw: Draw, value: f64) {
        self.hearer.drew(draw, value, self.now.rounded());
    }

    #[inline]
    fn open_choice(&mut self, rivals: [Span; 2]) {
        self.hearer.open_choice(rivals);
    }

    #[inline]
    fn open_delay(&mut self, step: Span) {
        self.hearer.open_delay(step);
    }
}
