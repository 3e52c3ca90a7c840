//! Scenarios beside a run with real times: each open bound has a deadline.
//!
//! Copies that meet at a cut become one. Where they can be violated, the earliest deadline counts. Elsewhere the
//! latest does, which is exact because an older copy is never behind a younger one.

use super::monitor::{Events, Table};
use super::shortcuts::{Clocks, Shortcuts};
use super::watch::{Position, Watch};
use crate::base::time::{Deadline, NEARBY, Time};
use crate::run::step::{Machine, Timed};

/// A table starts afresh at this size, so that a long run cannot fill the memory with it.
const MOST_EDGES: usize = 1 << 12;

/// Where the scenarios of a [`Watch`] stand in a timed run.
#[derive(Clone, Debug)]
pub(crate) struct Watching {
    positions: Vec<Position>,
    /// For each scenario, those of its state's clocks.
    deadlines: Vec<Vec<Deadline>>,
    spare: Vec<Deadline>,
    /// The first that would violate a scenario, and the first that would discard a copy.
    violation: Deadline,
    expiry: Deadline,
    is_over: bool,
    shortcuts: Shortcuts,
}

impl Watching {
    pub fn new(watch: &Watch) -> Self {
        let (positions, deadlines) = (watch.positions(), vec![Vec::new(); watch.scenarios.len()]);
        let (violation, expiry) = (Deadline::NEVER, Deadline::NEVER);
        Self {
            positions,
            deadlines,
            spare: Vec::new(),
            violation,
            expiry,
            is_over: false,
            shortcuts: Shortcuts::default(),
        }
    }

    /// For a run that is about to start.
    #[inline]
    pub fn reset(&mut self) {
        self.positions.iter_mut().for_each(|position| position.go_to(Table::UNSTARTED));
        self.deadlines.iter_mut().for_each(Vec::clear);
        (self.violation, self.expiry, self.is_over) = (Deadline::NEVER, Deadline::NEVER, false);
    }

    /// Whether no flag can change any more.
    #[inline(always)]
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// How far time may pass before a bound is violated, if that is no later than `until`. It lies just
    /// past the deadline, since a step at that very instant is still in time.
    #[inline(always)]
    pub fn alarm(&self, until: f64) -> Option<f64> {
        let deadline = self.violation.time.rounded();
        if deadline * (1.0 + 2.0 * NEARBY) < until {
            return Some(deadline * (1.0 + NEARBY));
        }
        (deadline < f64::INFINITY && !self.violation.is_beyond(until)).then(|| until.min(deadline * (1.0 + NEARBY)))
    }

    #[inline]
    pub fn has_deadline(&self) -> bool {
        self.violation.time.rounded().is_finite()
    }

    /// Time has passed up to the [`Watching::alarm`], with no step.
    pub fn ring(&mut self, watch: &Watch, machine: &mut Machine<'_>) {
        let first = self.violation;
        self.violate(watch, machine, &|deadline| !deadline.is_after(first));
        self.review(watch, machine);
    }

    /// Follows the step that `run` has just made. Says whether that has raised a flag.
    #[inline(always)]
    pub fn step(&mut self, watch: &Watch, events: Events<'_>, run: &mut Timed<'_>) -> bool {
        let is_late = run.now() >= self.violation.time.rounded() || run.now() >= self.expiry.time.rounded();
        let ([member], [position], [deadlines], false) =
            (&watch.scenarios[..], &mut self.positions[..], &mut self.deadlines[..], is_late)
        else {
            return self.step_in_full(watch, events, run, None);
        };
        let key = Shortcuts::key(&member.monitor, position.state, events, run.machine().values());
        let Some(shortcut) = key.and_then(|key| self.shortcuts.get(key)).filter(|it| !it.is_hot || !run.is_at_rest())
        else {
            return self.step_in_full(watch, events, run, key);
        };
        position.skip_to(shortcut.to, shortcut.is_hot);
        if shortcut.clocks != Clocks::Keep {
            deadlines.clear();
            (self.violation, self.expiry) = (Deadline::NEVER, Deadline::NEVER);
            if shortcut.clocks != Clocks::Close {
                let deadline = Deadline::fixed(run.time() + shortcut.time, shortcut.time.rounded());
                deadlines.push(deadline);
                if shortcut.clocks == Clocks::OpenDiscarding {
                    self.expiry = deadline;
                } else if member.can_be_violated(run.machine()) {
                    self.violation = deadline;
                }
            }
        }
        false
    }

    /// With a `key`, there is one scenario, and no bound has run out.
    #[inline(never)]
    fn step_in_full(&mut self, watch: &Watch, events: Events<'_>, run: &mut Timed<'_>, key: Option<u64>) -> bool {
        let now = run.time();
        let is_late = now.rounded() >= self.violation.time.rounded().min(self.expiry.time.rounded());
        let mut has_raised = is_late && self.catch_up(watch, now, run.machine_mut());
        has_raised |= watch.measure(&mut self.positions, events, run.machine_mut());
        if let Some(key) = key.filter(|_| !watch.is_cut_off(run.machine()) && !has_raised) {
            self.shortcuts.learn(key, &watch.scenarios[0], &self.positions[0]);
        }
        if watch.is_waiting(&self.positions) && run.is_at_rest() {
            has_raised |= watch.rest(&self.positions, run.machine_mut());
        }
        let needs_care =
            |it: &Position| it.last.is_some_and(|arrow| arrow.moves_clocks | (arrow.edge as usize > MOST_EDGES));
        if has_raised || self.positions.iter().any(needs_care) {
            self.follow(watch, now, run.machine());
        }
        has_raised
    }

    #[inline(never)]
    fn follow(&mut self, watch: &Watch, now: Time, machine: &Machine<'_>) {
        if watch.is_over(machine) {
            (self.violation, self.expiry, self.is_over) = (Deadline::NEVER, Deadline::NEVER, true);
            return;
        }
        for (index, member) in watch.scenarios.iter().enumerate() {
            self.move_clocks(index, now);
            let position = &mut self.positions[index];
            if position.table.edge_count() > MOST_EDGES {
                let state = position.table.keep_only(&member.monitor, position.state);
                position.go_to(state);
                self.shortcuts = Shortcuts::default();
            }
        }
        self.find_first_deadlines(watch, machine);
    }

    /// Deals with the bounds that ran out before `now`.
    #[inline(never)]
    fn catch_up(&mut self, watch: &Watch, now: Time, machine: &mut Machine<'_>) -> bool {
        let is_past = |deadline: Deadline| Deadline::limit(now).is_after(deadline);
        let has_raised = self.violate(watch, machine, &is_past);
        for (index, member) in watch.scenarios.iter().enumerate() {
            let is_spent = |&(&(cut, _), &deadline): &(&(_, usize), &Deadline)| {
                !member.monitor.automaton.is_binding(cut) && is_past(deadline)
            };
            while let Some((&(cut, _), _)) =
                self.positions[index].now().clocks.iter().zip(&self.deadlines[index]).find(is_spent)
            {
                self.positions[index].expire(&member.monitor, cut);
                self.move_clocks(index, now);
            }
        }
        self.find_first_deadlines(watch, machine);
        has_raised
    }

    /// A late copy stays, so that what it assumes of the environment still counts.
    fn violate(&self, watch: &Watch, machine: &mut Machine<'_>, is_late: &dyn Fn(Deadline) -> bool) -> bool {
        let mut has_raised = false;
        for ((member, position), deadlines) in watch.scenarios.iter().zip(&self.positions).zip(&self.deadlines) {
            let mut clocks = position.now().clocks.iter().zip(deadlines);
            if clocks.any(|(&(cut, _), &deadline)| member.monitor.automaton.is_binding(cut) && is_late(deadline)) {
                has_raised |= machine.raise(member.violated);
            }
        }
        has_raised
    }

    fn move_clocks(&mut self, index: usize, now: Time) {
        let (position, deadlines) = (&mut self.positions[index], &mut self.deadlines[index]);
        let Some(arrow) = position.last.take().filter(|arrow| arrow.moves_clocks) else { return };
        self.spare.clear();
        for clock in &position.table.edge(arrow).clock_moves {
            let time = clock.time;
            let deadline =
                clock.from.map_or_else(|| Deadline::fixed(now + time, time.rounded()), |from| deadlines[from]);
            match self.spare.get_mut(clock.to) {
                Some(other) if (deadline.time < other.time) == clock.is_binding => *other = deadline,
                Some(_) => {}
                None => self.spare.push(deadline),
            }
        }
        std::mem::swap(deadlines, &mut self.spare);
    }

    fn review(&mut self, watch: &Watch, machine: &Machine<'_>) {
        self.is_over = watch.is_over(machine);
        self.find_first_deadlines(watch, machine);
    }

    fn find_first_deadlines(&mut self, watch: &Watch, machine: &Machine<'_>) {
        (self.violation, self.expiry) = (Deadline::NEVER, Deadline::NEVER);
        for ((member, position), deadlines) in watch.scenarios.iter().zip(&self.positions).zip(&self.deadlines) {
            for (&(cut, _), &deadline) in position.now().clocks.iter().zip(deadlines) {
                if !member.monitor.automaton.is_binding(cut) {
                    self.expiry = self.expiry.min(deadline);
                } else if member.can_be_violated(machine) {
                    self.violation = self.violation.min(deadline);
                }
            }
        }
    }

    /// Appends the cuts of all copies, without their deadlines.
    pub fn untimed_key(&self, key: &mut Vec<u64>) {
        for position in self.positions.iter().filter(|_| !self.is_over) {
            let cuts = position.now().copies.cuts();
            key.push(cuts.len() as u64);
            key.extend(cuts.iter().flat_map(|cut| [cut.0 as u64, (cut.0 >> 64) as u64]));
        }
    }

    /// As [`Watching::step`], for a machine whose time is unknown. No bound has a deadline afterwards.
    pub fn untimed_step(&mut self, watch: &Watch, events: Events<'_>, machine: &mut Machine<'_>) {
        if !self.is_over {
            watch.measure_untimed(&mut self.positions, events, machine);
            self.forget_deadlines(watch, machine);
        }
    }

    /// How many bounds are open.
    pub fn open_bounds(&self) -> usize {
        self.positions.iter().filter(|_| !self.is_over).map(|position| position.now().clocks.len()).sum()
    }

    /// Lets one of the [`Watching::open_bounds`] run out.
    pub fn untimed_expiry(&mut self, watch: &Watch, bound: usize, machine: &mut Machine<'_>) {
        let positions = self.positions.iter().enumerate();
        let mut clocks = positions.flat_map(|(index, it)| it.now().clocks.iter().map(move |&(cut, _)| (index, cut)));
        let (index, cut) = clocks.nth(bound).expect("the bound is open");
        drop(clocks);
        let member = &watch.scenarios[index];
        if member.monitor.automaton.is_binding(cut) {
            machine.raise(member.violated);
        } else {
            self.positions[index].expire(&member.monitor, cut);
        }
        self.forget_deadlines(watch, machine);
    }

    fn forget_deadlines(&mut self, watch: &Watch, machine: &Machine<'_>) {
        for (position, deadlines) in self.positions.iter().zip(&mut self.deadlines) {
            *deadlines = vec![Deadline::NEVER; position.now().clocks.len()];
        }
        self.review(watch, machine);
    }
}
