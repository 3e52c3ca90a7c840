//! Which transitions make a step: guards, conflicts and both priorities. Changes no state of the chart.

use super::driver::{Driver, Way};
use super::fault::Fault;
use super::machine::Machine;
use super::program::{Arguments, Decision, Program, Rule};
use crate::chart::{EventId, Priority, StateId, StateKind, TransitionId};

impl Program {
    #[inline(always)]
    fn rule(&self, way: Way) -> &Rule {
        &self.rules[way.transition.index()]
    }

    /// Whether `inner` is `outer` or lies inside it.
    #[inline]
    fn contains(&self, outer: StateId, inner: StateId) -> bool {
        outer <= inner && inner < self.nodes[outer.index()].end
    }

    /// Appends the enabled cases of `transition`, and says whether there are any.
    #[inline(always)]
    fn add_enabled(&self, transition: TransitionId, slots: &[f64], ways: &mut Vec<Way>) -> bool {
        let rule = &self.rules[transition.index()];
        if slots[rule.holder.index()] == 0.0 || !rule.guard.holds(slots) {
            return false;
        }
        if rule.decision == Decision::None {
            ways.push(Way { transition, case: 0 });
            return true;
        }
        self.add_cases(transition, slots, ways)
    }

    fn add_cases(&self, transition: TransitionId, slots: &[f64], ways: &mut Vec<Way>) -> bool {
        let cases = self.rules[transition.index()].cases.iter().enumerate();
        let enabled = cases.filter(|(_, case)| case.guard.holds(slots)).map(|(case, _)| Way { transition, case });
        let before = ways.len();
        ways.extend(enabled.take(if self.priority == Priority::Inner { 1 } else { usize::MAX }));
        ways.len() > before
    }
}

impl Machine<'_> {
    /// Whether `transition` is enabled, its trigger aside.
    #[inline(always)]
    pub fn can_fire(&self, transition: TransitionId) -> bool {
        let rule = &self.program.rules[transition.index()];
        self.is_active(rule.holder)
            && rule.guard.holds(&self.slots)
            && (rule.decision != Decision::General || rule.cases.iter().any(|case| case.guard.holds(&self.slots)))
    }

    /// Names the slots that settle [`Machine::can_fire`] while the holder is active.
    pub fn enabling_reads(&self, transition: TransitionId, note: &mut dyn FnMut(usize)) {
        let rule = &self.program.rules[transition.index()];
        rule.guard.reads(&self.slots, note);
        if rule.decision == Decision::General && rule.guard.holds(&self.slots) {
            rule.cases.iter().for_each(|case| case.guard.reads(&self.slots, note));
        }
    }

    /// Names the slots that settle the cases and the rate of `transition`, if it is enabled.
    pub fn firing_reads(&self, transition: TransitionId, note: &mut dyn FnMut(usize)) {
        let rule = &self.program.rules[transition.index()];
        if !self.can_fire(transition) {
            return;
        }
        if rule.decision != Decision::None {
            rule.cases.iter().for_each(|case| case.guard.reads(&self.slots, note));
        }
        if let Some(Arguments::Rate(rate)) = rule.timer.map(|timer| &self.program.timers[timer.index()].arguments) {
            rate.reads(&self.slots, note);
        }
    }

    /// The case that an enabled transition takes when it makes a step by itself.
    #[inline(always)]
    pub(super) fn choose_case(&mut self, transition: TransitionId, driver: &mut impl Driver) -> usize {
        let rule = &self.program.rules[transition.index()];
        match rule.decision {
            Decision::None => 0,
            Decision::EitherOr => usize::from(!rule.cases[0].guard.holds(&self.slots)),
            Decision::General => {
                let ways = &mut self.scratch.ways;
                ways.clear();
                self.program.add_cases(transition, &self.slots, ways);
                pick(ways, driver).case
            }
        }
    }

    /// Collects the enabled triggerless ways, and says whether there are any.
    pub(super) fn find_triggerless(&mut self) -> bool {
        self.scratch.ways.clear();
        self.candidates.retain(|&candidate| {
            let is_enabled = self.program.add_enabled(candidate, &self.slots, &mut self.scratch.ways);
            self.is_candidate[candidate.index()] = is_enabled;
            is_enabled
        });
        !self.candidates.is_empty()
    }

    /// Collects the ways that `event` enables.
    pub(super) fn find_awaiting(&mut self, event: EventId) {
        self.scratch.ways.clear();
        for member in self.program.dependents.awaiting(event, &self.active_sets) {
            self.program.add_enabled(member.transition, &self.slots, &mut self.scratch.ways);
        }
    }

    /// Makes a step of the ways that were collected.
    #[inline(never)]
    pub(super) fn fire_found(&mut self, driver: &mut impl Driver) -> Result<(), Fault> {
        if self.scratch.ways.len() > 1 {
            match self.program.priority {
                Priority::Outer => self.keep_outermost(driver),
                Priority::Inner => self.keep_innermost(),
            }
        }
        for at in 0..self.scratch.ways.len() {
            self.fire_way(self.scratch.ways[at], driver)?;
        }
        Ok(())
    }

    /// From the top down, a state's leaving transitions beat its internal ones, and both beat all
    /// that lie inside it.
    fn keep_outermost(&mut self, driver: &mut impl Driver) {
        let (program, ways) = (self.program, &mut self.scratch.ways);
        let rank = |way: Way| (program.rule(way).top, program.rule(way).is_internal);
        ways.sort_unstable_by_key(|&way| (rank(way), way));
        let (mut kept, mut next) = (0, 0);
        while let Some(&first) = ways.get(next) {
            let rivals = ways[next..].iter().take_while(|&&way| rank(way) == rank(first)).count();
            let winner = pick(&ways[next..next + rivals], driver);
            let top = program.rule(first).top;
            next += ways[next..].iter().take_while(|&&way| program.contains(top, program.rule(way).top)).count();
            ways[kept] = winner;
            kept += 1;
        }
        ways.truncate(kept);
    }

    /// `selectTransitions` of SCXML 1.0, appendix D. Only basic states below an enabled transition
    /// can offer one, so only those are visited.
    fn keep_innermost(&mut self) {
        let (program, scratch) = (self.program, &mut self.scratch);
        scratch.ways.sort_unstable_by_key(|&way| (program.rule(way).holder, way));
        scratch.ways.dedup_by_key(|way| program.rule(*way).holder);
        scratch.leaving.clear();
        scratch.staying.clear();
        scratch.is_offered.clear();
        scratch.is_offered.resize(scratch.ways.len(), false);
        let mut next = 0;
        while let Some(&way) = self.scratch.ways.get(next) {
            self.gather_offers(program.rule(way).holder, next, &mut next);
        }

        let scratch = &mut self.scratch;
        let is_left = |way: Way| {
            let state = program.rule(way).top;
            let before = scratch.leaving.partition_point(|&leaving| program.rule(leaving).top <= state);
            before > 0 && program.contains(program.rule(scratch.leaving[before - 1]).top, state)
        };
        scratch.ways.clear();
        scratch.ways.extend(scratch.staying.iter().chain(&scratch.leaving));
        scratch
            .ways
            .sort_unstable_by_key(|&way| (!(program.rule(way).is_internal && is_left(way)), program.rule(way).top));
    }

    /// Lets each active basic state in `state` offer the way of its nearest holder. `nearest` is
    /// that of the states above, and `next` the first way whose holder has not been visited.
    fn gather_offers(&mut self, state: StateId, mut nearest: usize, next: &mut usize) {
        let program = self.program;
        if self.scratch.ways.get(*next).is_some_and(|&way| program.rule(way).holder == state) {
            nearest = *next;
            *next += 1;
        }
        match program.nodes[state.index()].kind {
            StateKind::Or => self.gather_offers(self.child[state.index()], nearest, next),
            StateKind::And => program.children(state).for_each(|region| self.gather_offers(region, nearest, next)),
            StateKind::Basic if std::mem::replace(&mut self.scratch.is_offered[nearest], true) => {}
            StateKind::Basic => self.admit(self.scratch.ways[nearest]),
        }
    }

    /// One round of `removeConflictingTransitions`. Offers come in document order, so those that
    /// leave a state which `offer` leaves too are the last ones admitted.
    fn admit(&mut self, offer: Way) {
        let (program, rule) = (self.program, self.program.rule(offer));
        if rule.is_internal {
            return self.scratch.staying.push(offer);
        }
        let mut kept = self.scratch.leaving.len();
        for earlier in self.scratch.leaving.iter().rev().map(|&way| program.rule(way)) {
            if !program.contains(earlier.top, rule.top) && !program.contains(rule.top, earlier.top) {
                break;
            }
            if !program.contains(earlier.holder, rule.holder) {
                return;
            }
            kept -= 1;
        }
        self.scratch.leaving.truncate(kept);
        self.scratch.leaving.push(offer);
    }
}

#[inline]
fn pick(options: &[Way], driver: &mut impl Driver) -> Way {
    options[if options.len() > 1 { driver.choose(options) } else { 0 }]
}
