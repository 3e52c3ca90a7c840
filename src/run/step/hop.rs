//! A short cut for the commonest transition: from one plain state to another in the same region.
//!
//! It does just what `fire` would do, from one row of a table, and takes a decision without a jump.

use super::driver::{Driver, TimerKind, Way};
use super::fault::Fault;
use super::formula::Interval;
use super::machine::Machine;
use super::program::{Arguments, Decision, Goal, Op, Program, Rule, TimerId, Weights};
use crate::base::expr::Distribution;
use crate::chart::{EventId, StateId, TransitionId};

/// Leads to one [`Hop`] if the test holds, and else to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    test: Interval,
    first: u32,
    /// Whether either hop has actions. Asking here tells the processor sooner that it guessed wrong.
    acts: bool,
    /// The same for whether either draws a delay.
    draws: bool,
}

/// The one transition that awaits an event, if that is a hop and has no guard.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reflex {
    pub source: StateId,
    hop: u32,
}

/// One case of a transition, whose source and target have at most one timer each.
#[derive(Debug)]
pub(super) struct Hop {
    transition: TransitionId,
    case: u8,
    scope: StateId,
    source: StateId,
    target: StateId,
    cancelled: Option<TimerId>,
    drawn: Option<(TimerId, Distribution, [f64; 2])>,
    actions: Box<[Op]>,
}

impl Program {
    pub(super) fn add_shortcuts(&mut self) {
        for index in 0..self.rules.len() {
            let rule = &self.rules[index];
            let test = match rule.decision {
                Decision::None => Some(Interval::ALL),
                Decision::EitherOr => rule.cases[0].guard.interval(),
                Decision::General => None,
            };
            let hops = (0..rule.cases.len()).map(|case| self.hop(TransitionId::new(index), rule, case));
            if let Some((test, hops)) = test.and_then(|test| Some((test, hops.collect::<Option<Vec<Hop>>>()?))) {
                let acts = hops.iter().any(|hop| !hop.actions.is_empty());
                let draws = hops.iter().any(|hop| hop.drawn.is_some());
                self.rules[index].shortcut = Some(Shortcut { test, first: self.hops.len() as u32, acts, draws });
                self.hops.extend(hops);
            }
        }
        for (event, reflex) in self.reflexes.iter_mut().enumerate() {
            let rule = self.audiences.only_awaiting(EventId::new(event)).map(|only| &self.rules[only.index()]);
            let rule = rule.filter(|rule| rule.decision == Decision::None && rule.guard.is_true());
            *reflex = rule.and_then(|rule| Some(Reflex { source: rule.holder, hop: rule.shortcut?.first }));
        }
        for (timer, cue) in self.timers.iter().zip(&mut self.cues) {
            if let TimerKind::After(transition) = timer.kind {
                cue.shortcut = self.rules[transition.index()].shortcut;
            }
        }
    }

    fn hop(&self, transition: TransitionId, rule: &Rule, case: usize) -> Option<Hop> {
        let (Weights::Certain, [branch]) = (&rule.cases[case].weights, &rule.cases[case].branches[..]) else {
            return None;
        };
        let Goal::Sibling(target) = branch.goal else { return None };
        let only_timer = |state: StateId| {
            let node = &self.nodes[state.index()];
            (node.is_plain && node.timers.len() <= 1)
                .then(|| node.timers.clone().next().map(|at| TimerId::new(at as usize)))
        };
        let drawn = match only_timer(target)?.map(|id| (id, &self.timers[id.index()])) {
            Some((id, timer)) => match timer.arguments {
                Arguments::Fixed(arguments) => Some((id, timer.distribution, arguments)),
                Arguments::Computed(_) => return None,
            },
            None => None,
        };
        let (source, scope) = (rule.top, self.nodes[rule.top.index()].parent);
        let (cancelled, actions) = (only_timer(source)?, branch.actions.clone());
        Some(Hop { transition, case: case as u8, scope, source, target, cancelled, drawn, actions })
    }
}

impl Machine<'_> {
    /// Fires an enabled transition by itself, and says which that was.
    #[inline(always)]
    pub(super) fn hop(&mut self, shortcut: &Shortcut, driver: &mut impl Driver) -> Result<TransitionId, Fault> {
        let hop = shortcut.first as usize + usize::from(!shortcut.test.holds(&self.slots));
        self.follow(&self.program.hops[hop], [shortcut.acts, shortcut.draws], driver)
    }

    #[inline(always)]
    pub(super) fn react(&mut self, reflex: Reflex, driver: &mut impl Driver) -> Result<TransitionId, Fault> {
        let hop = &self.program.hops[reflex.hop as usize];
        self.follow(hop, [!hop.actions.is_empty(), true], driver)
    }

    #[inline(always)]
    fn follow(&mut self, hop: &Hop, [acts, draws]: [bool; 2], driver: &mut impl Driver) -> Result<TransitionId, Fault> {
        driver.fired(Way { transition: hop.transition, case: hop.case.into() }, 0);
        self.slots[hop.source.index()] = 0.0;
        driver.left(hop.source);
        match hop.actions[..] {
            _ if !acts => {}
            [Op::Queue(event)] => self.send(event, driver)?,
            _ => self.run_each(&hop.actions, driver)?,
        }
        self.child[hop.scope.index()] = hop.target;
        self.slots[hop.target.index()] = 1.0;
        driver.entered(hop.target);
        // The two timers share a lane, so drawing the new one cancels the old.
        if draws && let Some((timer, distribution, arguments)) = hop.drawn {
            driver.draw(timer, distribution, arguments);
        } else if let Some(timer) = hop.cancelled {
            driver.cancel(timer);
        }
        Ok(hop.transition)
    }
}
