//! The fast path for the commonest transition: from one plain state to another in the same region.
//!
//! It does just what `fire` would do, from one row of a table, and takes a decision without a jump.

use super::driver::{Driver, Way};
use super::fault::Fault;
use super::formula::Interval;
use super::machine::Machine;
use super::program::{
    Arguments, Decision, FastPath, Goal, OnlyReceiver, Op, Program, Rule, SimpleCase, TimerId, TimerKind, Weights,
};
use crate::chart::{EventId, StateId, TransitionId};

impl Program {
    pub(super) fn add_fast_paths(&mut self) {
        for index in 0..self.rules.len() {
            let rule = &self.rules[index];
            let test = match rule.decision {
                Decision::None => Some(Interval::ALL),
                Decision::EitherOr => rule.cases[0].guard.interval(),
                Decision::General => None,
            };
            let simple_cases = (0..rule.cases.len()).map(|case| self.simple_case(TransitionId::new(index), rule, case));
            if let Some((test, simple_cases)) =
                test.and_then(|test| Some((test, simple_cases.collect::<Option<Vec<SimpleCase>>>()?)))
            {
                let acts = simple_cases.iter().any(|simple| !simple.actions.is_empty());
                let draws = simple_cases.iter().any(|simple| simple.drawn.is_some());
                self.rules[index].fast_path =
                    Some(FastPath { test, first: self.simple_cases.len() as u32, acts, draws });
                self.has_fast_decisions |= simple_cases.len() > 1;
                self.simple_cases.extend(simple_cases);
            }
        }
        for (event, receiver) in self.only_receivers.iter_mut().enumerate() {
            let rule = self.dependents.only_awaiting(EventId::new(event)).map(|only| &self.rules[only.index()]);
            let rule = rule.filter(|rule| rule.decision == Decision::None && rule.guard.is_true());
            *receiver = rule.and_then(|rule| Some(OnlyReceiver { source: rule.holder, case: rule.fast_path?.first }));
        }
        for (timer, summary) in self.timers.iter().zip(&mut self.summaries) {
            if let TimerKind::After(transition) = timer.kind {
                summary.fast_path = self.rules[transition.index()].fast_path;
            }
        }
    }

    fn simple_case(&self, transition: TransitionId, rule: &Rule, case: usize) -> Option<SimpleCase> {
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
                Arguments::Computed(_) | Arguments::Rate(_) => return None,
            },
            None => None,
        };
        let (source, scope) = (rule.top, self.nodes[rule.top.index()].parent);
        let (cancelled, actions) = (only_timer(source)?, branch.actions.clone());
        Some(SimpleCase { transition, case: case as u8, scope, source, target, cancelled, drawn, actions })
    }
}

impl Machine<'_> {
    /// Fires an enabled transition by itself, and says which that was.
    #[inline(always)]
    pub(super) fn fire_fast(&mut self, fast_path: &FastPath, driver: &mut impl Driver) -> Result<TransitionId, Fault> {
        let is_second = self.program.has_fast_decisions && !fast_path.test.holds(&self.slots);
        let simple = fast_path.first as usize + usize::from(is_second);
        self.fire_simple(&self.program.simple_cases[simple], [fast_path.acts, fast_path.draws], driver)
    }

    #[inline(always)]
    pub(super) fn fire_only_receiver(
        &mut self,
        receiver: OnlyReceiver,
        driver: &mut impl Driver,
    ) -> Result<TransitionId, Fault> {
        let simple = &self.program.simple_cases[receiver.case as usize];
        self.fire_simple(simple, [!simple.actions.is_empty(), true], driver)
    }

    #[inline(always)]
    fn fire_simple(
        &mut self,
        simple: &SimpleCase,
        [acts, draws]: [bool; 2],
        driver: &mut impl Driver,
    ) -> Result<TransitionId, Fault> {
        driver.fired(Way { transition: simple.transition, case: simple.case.into() }, 0);
        self.slots[simple.source.index()] = 0.0;
        driver.left(simple.source);
        match simple.actions[..] {
            _ if !acts => {}
            [Op::Queue(event)] => self.send(event, driver)?,
            _ => self.run_each(&simple.actions, driver)?,
        }
        self.child[simple.scope.index()] = simple.target;
        self.slots[simple.target.index()] = 1.0;
        driver.entered(simple.target);
        // The two timers share a lane, so drawing the new one cancels the old.
        if draws && let Some((timer, distribution, arguments)) = simple.drawn {
            driver.draw(timer, distribution, arguments);
        } else if let Some(timer) = simple.cancelled {
            driver.cancel(timer);
        }
        Ok(simple.transition)
    }
}
