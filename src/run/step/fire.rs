//! Firing one transition: its branch, the states that it leaves, its actions, the states that it enters.

use super::driver::{Driver, Way};
use super::fault::Fault;
use super::formula::Formula;
use super::machine::{Machine, Route};
use super::program::{Arguments, Entry, Goal, Op, TimerId, Weights, add_weight};
use crate::base::diagnostic::Span;
use crate::chart::{EventId, HistoryId, StateId, StateKind, Target, TransitionId, VariableId};

impl Machine<'_> {
    /// Fires an enabled transition that makes a step by itself.
    #[inline(always)]
    pub(super) fn fire_alone(&mut self, transition: TransitionId, driver: &mut impl Driver) -> Result<(), Fault> {
        match &self.program.rules[transition.index()].fast_path {
            Some(fast_path) => self.fire_fast(fast_path, driver).map(drop),
            None => {
                let case = self.choose_case(transition, driver);
                self.fire_way(Way { transition, case }, driver)
            }
        }
    }

    pub(super) fn fire_way(&mut self, way: Way, driver: &mut impl Driver) -> Result<(), Fault> {
        let program = self.program;
        let rule = &program.rules[way.transition.index()];
        let case = &rule.cases[way.case];
        let picked = match &case.weights {
            Weights::Certain => 0,
            Weights::Fixed(cumulative) => driver.branch(way, cumulative, self.values()),
            Weights::Computed(weights) => self.weigh(way, weights, driver)?,
        };
        driver.fired(way, picked);
        let branch = &case.branches[picked];
        if rule.is_internal {
            self.run(&branch.actions, driver)?;
            return rule.timer.map_or(Ok(()), |timer| self.draw(timer, driver));
        }
        self.leave(rule.top, driver)?;
        self.run(&branch.actions, driver)?;
        let scope = program.nodes[rule.top.index()].parent;
        match &branch.goal {
            &Goal::Sibling(target) => {
                self.child[scope.index()] = target;
                self.enter(target, driver)
            }
            Goal::Targets(targets) => {
                targets.iter().for_each(|&target| self.aim(target, scope));
                self.enter_inside(scope, driver)
            }
        }
    }

    fn weigh(&mut self, way: Way, weights: &[Formula], driver: &mut impl Driver) -> Result<usize, Fault> {
        self.scratch.weights.clear();
        let mut total = 0.0;
        for (branch, weight) in weights.iter().enumerate() {
            let value = self.compute(weight, driver);
            total = add_weight(total, value);
            if value < 0.0 || !total.is_finite() {
                return Err(Fault::BadWeight { way, branch, value });
            }
            self.scratch.weights.push(total);
        }
        match weights.len() {
            _ if total == 0.0 => Err(Fault::ZeroWeights { way }),
            1 => Ok(0),
            _ => Ok(driver.branch(way, &self.scratch.weights, self.values())),
        }
    }

    #[inline(always)]
    fn leave(&mut self, state: StateId, driver: &mut impl Driver) -> Result<(), Fault> {
        let node = &self.program.nodes[state.index()];
        if !node.is_plain {
            self.prepare_to_leave(state, driver)?;
        }
        self.slots[state.index()] = 0.0;
        driver.left(state);
        for timer in node.timers.clone() {
            driver.cancel(TimerId::new(timer as usize));
        }
        Ok(())
    }

    fn prepare_to_leave(&mut self, state: StateId, driver: &mut impl Driver) -> Result<(), Fault> {
        let program = self.program;
        let details = &program.details[state.index()];
        details.histories.iter().for_each(|&history| self.record(history));
        match program.nodes[state.index()].kind {
            StateKind::Basic => {}
            StateKind::Or => self.leave(self.child[state.index()], driver)?,
            StateKind::And => program.children(state).try_for_each(|region| self.leave(region, driver))?,
        }
        self.run(&details.exit, driver)?;
        details.memberships.iter().for_each(|&membership| self.active_sets.leave(membership));
        self.changed(state.index(), driver);
        Ok(())
    }

    fn record(&mut self, id: HistoryId) {
        let history = &self.program.histories[id.index()];
        let mut record = std::mem::take(&mut self.records[id.index()]);
        record.clear();
        if history.deep {
            record.extend(self.basic_states(history.parent));
        } else {
            // One region of an and-state stands for all: the others are entered by default too.
            record.extend(self.next_active(history.parent, history.parent));
        }
        self.records[id.index()] = record;
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, state: StateId, driver: &mut impl Driver) -> Result<(), Fault> {
        if self.program.nodes[state.index()].is_plain {
            self.activate(state, driver)
        } else {
            self.enter_in_full(state, driver)
        }
    }

    fn enter_in_full(&mut self, state: StateId, driver: &mut impl Driver) -> Result<(), Fault> {
        self.run(&self.program.details[state.index()].entry, driver)?;
        self.activate(state, driver)?;
        self.register(state);
        self.changed(state.index(), driver);
        if self.program.nodes[state.index()].kind == StateKind::Basic {
            Ok(())
        } else {
            self.enter_inside(state, driver)
        }
    }

    #[inline(always)]
    fn activate(&mut self, state: StateId, driver: &mut impl Driver) -> Result<(), Fault> {
        self.slots[state.index()] = 1.0;
        driver.entered(state);
        for timer in self.program.nodes[state.index()].timers.clone() {
            self.draw(TimerId::new(timer as usize), driver)?;
        }
        Ok(())
    }

    /// Makes the transitions of a newly active state known.
    #[inline]
    pub(super) fn register(&mut self, state: StateId) {
        let details = &self.program.details[state.index()];
        details.memberships.iter().for_each(|&membership| self.active_sets.join(membership));
        for &transition in &details.triggerless {
            add_candidate(transition, &mut self.candidates, &mut self.is_candidate);
        }
    }

    /// Enters the children of a composite state, along the routes that are laid, or else by default.
    fn enter_inside(&mut self, state: StateId, driver: &mut impl Driver) -> Result<(), Fault> {
        let program = self.program;
        loop {
            let default = program.details[state.index()].default.as_ref();
            let route = std::mem::take(&mut self.scratch.routes[state.index()]);
            if let Route::History(id) = route {
                driver.recalled(id);
            }
            let entry = match route {
                Route::Directed => break,
                Route::Default => default,
                Route::History(id) if self.records[id.index()].is_empty() => {
                    program.histories[id.index()].default.as_ref().or(default)
                }
                Route::History(id) => {
                    for at in 0..self.records[id.index()].len() {
                        self.lay_route(self.records[id.index()][at], state);
                    }
                    continue;
                }
            };
            let Some(Entry { actions, targets }) = entry else {
                self.child[state.index()] = StateId::new(state.index() + 1);
                break;
            };
            self.run(actions, driver)?;
            targets.iter().for_each(|&target| self.aim(target, state));
        }
        if program.nodes[state.index()].kind == StateKind::And {
            program.children(state).try_for_each(|region| self.enter(region, driver))
        } else {
            self.enter(self.child[state.index()], driver)
        }
    }

    /// Lays the route from `top` down to `target`.
    fn aim(&mut self, target: Target, top: StateId) {
        match target {
            Target::State(state) => self.lay_route(state, top),
            Target::History(id) => {
                let parent = self.program.histories[id.index()].parent;
                self.lay_route(parent, top);
                self.scratch.routes[parent.index()] = Route::History(id);
            }
        }
    }

    fn lay_route(&mut self, mut state: StateId, top: StateId) {
        while state > top {
            let parent = self.program.nodes[state.index()].parent;
            self.child[parent.index()] = state;
            if self.scratch.routes[parent.index()] != Route::Default {
                break;
            }
            self.scratch.routes[parent.index()] = Route::Directed;
            state = parent;
        }
    }

    #[inline(always)]
    pub(super) fn draw(&self, id: TimerId, driver: &mut impl Driver) -> Result<(), Fault> {
        let timer = &self.program.timers[id.index()];
        let arguments = match &timer.arguments {
            Arguments::Fixed(arguments) => *arguments,
            Arguments::Computed(formulas) => {
                let arguments = [self.compute(&formulas[0], driver), self.compute(&formulas[1], driver)];
                let checked = timer.distribution.check_delay(arguments);
                checked.map_err(|rule| Fault::BadDelay { timer: timer.kind, arguments, rule })?;
                arguments
            }
            Arguments::Rate(_) => {
                driver.reconsider(id);
                return Ok(());
            }
        };
        driver.draw(id, timer.distribution, arguments);
        Ok(())
    }

    #[inline(always)]
    fn compute(&self, formula: &Formula, driver: &mut impl Driver) -> f64 {
        if driver.hears_reads() {
            formula.reads(&self.slots, &mut |slot| driver.read(slot));
        }
        formula.value(&self.slots)
    }

    #[inline(always)]
    fn run(&mut self, ops: &[Op], driver: &mut impl Driver) -> Result<(), Fault> {
        if ops.is_empty() { Ok(()) } else { self.run_each(ops, driver) }
    }

    pub(super) fn run_each(&mut self, ops: &[Op], driver: &mut impl Driver) -> Result<(), Fault> {
        for op in ops {
            match op {
                Op::Queue(event) => self.send(*event, driver)?,
                Op::Output(event) => driver.sent(*event),
                Op::Assign { variable, value, span } => {
                    let slot = self.store(*variable, self.compute(value, driver), *span)?;
                    driver.assigned(*variable, self.slots[slot]);
                    self.changed(slot, driver);
                }
                Op::If(parts) => {
                    if driver.hears_reads() {
                        parts.0.reads(&self.slots, &mut |slot| driver.read(slot));
                    }
                    self.run(&parts.1[usize::from(parts.0.holds(&self.slots))], driver)?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn send(&mut self, event: EventId, driver: &mut impl Driver) -> Result<(), Fault> {
        self.enqueue(event)?;
        driver.sent(event);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn enqueue(&mut self, event: EventId) -> Result<(), Fault> {
        if self.queue.len() >= self.program.queue_length {
            return Err(Fault::QueueOverflow { event });
        }
        self.queue.push_back(event);
        Ok(())
    }

    /// Returns the variable's slot.
    #[inline]
    pub(super) fn store(&mut self, variable: VariableId, value: f64, span: Span) -> Result<usize, Fault> {
        let range = &self.program.variables[variable.index()];
        if !(range.low..=range.high).contains(&value) {
            return Err(Fault::OutOfRange { variable, value, span });
        }
        let slot = self.program.nodes.len() + variable.index();
        // Adding 0 turns -0 into 0, so that equal states have equal bytes.
        self.slots[slot] = value + 0.0;
        Ok(slot)
    }

    #[inline]
    fn changed(&mut self, slot: usize, driver: &mut impl Driver) {
        self.alert(slot, |timer| driver.reconsider(timer));
    }

    /// Alerts the waiting transitions whose guards or rates read `slot`.
    #[inline(always)]
    pub(super) fn alert(&mut self, slot: usize, mut reconsider: impl FnMut(TimerId)) {
        for member in self.program.dependents.reading(slot, &self.active_sets) {
            let rule = &self.program.rules[member.transition.index()];
            match rule.timer {
                _ if !self.is_active(rule.holder) => {}
                Some(timer) => reconsider(timer),
                None => add_candidate(member.transition, &mut self.candidates, &mut self.is_candidate),
            }
        }
    }
}

#[inline]
fn add_candidate(transition: TransitionId, candidates: &mut Vec<TransitionId>, is_candidate: &mut [bool]) {
    if !std::mem::replace(&mut is_candidate[transition.index()], true) {
        candidates.push(transition);
    }
}
