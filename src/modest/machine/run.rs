//! Random runs in time. A step is taken as soon as it is enabled, and an open choice uniformly.

use rand::{Rng, RngExt};
use rand_distr::Exp1;

use super::agenda::Agenda;
use super::fault::{Fault, FaultKind};
use super::location::Edge;
use super::{Draw, Effects, Label, Machine, Moves, Policy, State, Variable};
use crate::base::diagnostic::Span;
use crate::base::time::{Deadline, Time};

/// Moves at one instant, after which a model with delays counts as never letting time pass.
const MOVES_IN_AN_INSTANT: u64 = 10_000_000;

#[derive(Debug, Default)]
pub(crate) struct Run {
    pub state: State,
    moves: Moves,
    agenda: Agenda,
    moves_in_this_instant: u64,
}

impl Clone for Run {
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), moves: Moves::default(), agenda: Agenda::default(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.state.clone_from(&source.state);
        self.moves_in_this_instant = source.moves_in_this_instant;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Advance {
    Moved,
    /// The next move comes after `until`, which is now the time.
    Waiting,
    /// No move can ever follow, and time can pass for ever.
    Halted,
}

/// An edge that takes part in a move.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    pub span: Span,
    /// The number of the exception that it throws.
    pub thrown: Option<u32>,
}

/// Hears what a run does.
pub(crate) trait Watch {
    /// A move begins. Its leading edge comes first.
    #[inline]
    fn moving(&mut self, _now: Time, _label: Label, _sources: impl Iterator<Item = Source>) {}
    #[inline]
    fn replaced(&mut self, _variable: Variable, _before: f64, _value: f64) {}
    /// The move is made, and transient variables still hold what it assigned.
    #[inline]
    fn moved(&mut self, _state: &State) {}
    #[inline]
    fn drew(&mut self, _draw: Draw, _value: f64) {}
    /// The first was picked at random, and the second was possible too. They are equal for an `any`.
    #[inline]
    fn open_choice(&mut self, _rivals: [Span; 2]) {}
    /// This step was taken at once, but could have waited.
    #[inline]
    fn open_delay(&mut self, _step: Span) {}
}

struct Sampler<'a, R, W> {
    random: &'a mut R,
    watch: &'a mut W,
    span: Span,
}

impl<R: Rng, W: Watch> Effects for Sampler<'_, R, W> {
    #[inline]
    fn draw(&mut self, draw: Draw) -> f64 {
        let value = draw.distribution.sample(draw.arguments, self.random);
        self.watch.drew(draw, value);
        value
    }

    fn choose(&mut self, count: usize) -> usize {
        self.watch.open_choice([self.span; 2]);
        self.random.random_range(0..count)
    }

    #[inline]
    fn replaced(&mut self, variable: Variable, before: f64, value: f64) {
        self.watch.replaced(variable, before, value);
    }
}

impl Edge<'_> {
    #[inline]
    pub(super) fn source(&self) -> Source {
        Source { span: self.span, thrown: self.thrown }
    }
}

impl<'m> Machine<'m> {
    /// Starts `run` afresh.
    pub fn begin(&self, run: &mut Run, random: &mut impl Rng, watch: &mut impl Watch) -> Result<(), Fault> {
        run.moves_in_this_instant = 0;
        self.restart(&mut run.state, &mut Sampler { random, watch, span: Span::NONE })
    }

    /// Makes the next move, if that comes no later than `until`.
    #[inline]
    pub fn next(
        &self,
        run: &mut Run,
        until: f64,
        policy: &Policy,
        random: &mut impl Rng,
        watch: &mut impl Watch,
    ) -> Result<Advance, Fault> {
        if let Some((label, edge)) = self.only_move(&run.state)
            && !policy.reports_delays
            && policy.inputs.binary_search(&label).is_err()
        {
            self.count_move(run, policy, |_| edge.span)?;
            self.take_edge(&mut run.state, label, edge, random, watch)?;
            end_move(&mut run.state, watch);
            return Ok(Advance::Moved);
        }
        self.search_next(run, until, policy, random, watch)
    }

    #[inline(never)]
    fn search_next(
        &self,
        run: &mut Run,
        until: f64,
        policy: &Policy,
        random: &mut impl Rng,
        watch: &mut impl Watch,
    ) -> Result<Advance, Fault> {
        let since = run.state.now;
        let index = loop {
            if policy.keeps_agenda {
                self.update(&mut run.agenda, &mut run.state);
                self.scan_threads(&run.state, &run.agenda.awake, &mut run.moves)?;
            } else {
                self.scan(&run.state, &mut run.moves)?;
            }
            if !policy.inputs.is_empty() {
                self.withhold_inputs(policy, &mut run.moves);
            }
            let rate = if self.has_rates { self.keep_fastest(run)? } else { None };
            if rate.is_none() && !run.moves.is_empty() {
                let index = self.pick(run, random, watch)?;
                if policy.reports_delays && self.has_clocks && self.time_blocker(&run.state, false)?.0.is_none() {
                    watch.open_delay(self.span(&run.moves, index));
                }
                break index;
            }
            let (time_blocker, change) = if policy.keeps_agenda {
                let awake = run.agenda.awake.iter().map(|&slot| run.state.locations[slot as usize]);
                let (time_blocker, change) = self.time_blocker_at(awake, &run.state, policy.inputs.is_empty())?;
                (time_blocker, change.min(run.agenda.next_change()))
            } else {
                self.time_blocker(&run.state, policy.inputs.is_empty())?
            };
            if let Some(span) = time_blocker {
                let message = format!("time cannot pass beyond {}, and no step is enabled", run.state.now());
                return Err(Fault::new(FaultKind::TimeLock, span, message));
            }
            let change = change.min(run.moves.next_change);
            let (listed, sleeping) = (rate.unwrap_or(0.0), if policy.keeps_agenda { run.agenda.rate() } else { 0.0 });
            let rate = listed + sleeping;
            // A race that something else interrupts is simply drawn again: it has no memory.
            let now = run.state.now;
            let race = (rate > 0.0).then(|| random.sample::<f64, _>(Exp1) / rate);
            let finish = race.map_or(Deadline::NEVER, |delay| Deadline::random(now.time + delay.into(), delay));
            let next = change.min(finish);
            if next.time == Time::NEVER {
                (run.state.now, run.state.is_watched) = (since, false);
                return Ok(Advance::Halted);
            }
            if next.is_beyond(until) {
                if until > now.time.rounded() {
                    (run.state.now, run.moves_in_this_instant) = (Deadline::limit(until.into()), 0);
                }
                return Ok(Advance::Waiting);
            }
            // Passing a strict bound is no progress.
            if next.is_after(Deadline { time: now.time, ..next }.next().next()) {
                run.moves_in_this_instant = 0;
            }
            if finish.time < change.time {
                let mut point = rate * random.random::<f64>();
                if sleeping > 0.0 && point >= listed {
                    let slot;
                    (slot, point) = run.agenda.winner(point - listed);
                    self.scan_threads(&run.state, &[slot], &mut run.moves)?;
                    self.keep_fastest(run)?;
                }
                run.state.now = next;
                break self.winner(run, point);
            }
            run.state.now = next;
        };
        self.count_move(run, policy, |moves| self.span(moves, index))?;
        self.take(run, index, random, watch).map(|()| Advance::Moved)
    }

    #[inline(always)]
    fn count_move(&self, run: &mut Run, policy: &Policy, span: impl FnOnce(&Moves) -> Span) -> Result<(), Fault> {
        run.moves_in_this_instant += 1;
        if run.moves_in_this_instant > MOVES_IN_AN_INSTANT && (policy.expects_time || self.has_clocks || self.has_rates)
        {
            let message = format!("{MOVES_IN_AN_INSTANT} steps were made at time {}, with no end", run.state.now());
            return Err(Fault::new(FaultKind::Zeno, span(&run.moves), message));
        }
        Ok(())
    }

    /// Makes a move with `label` now, and says whether one was enabled.
    pub fn offer(
        &self,
        run: &mut Run,
        label: Label,
        random: &mut impl Rng,
        watch: &mut impl Watch,
    ) -> Result<bool, Fault> {
        self.scan(&run.state, &mut run.moves)?;
        run.moves.list.retain(|found| found.label == label);
        if run.moves.is_empty() {
            return Ok(false);
        }
        let index = self.pick(run, random, watch)?;
        run.moves_in_this_instant = 0;
        self.take(run, index, random, watch).map(|()| true)
    }

    /// Keeps the moves without a rate, which win over all others. If there are none, gives each
    /// move its rate as its `ways`, and returns their sum.
    fn keep_fastest(&self, Run { state, moves, .. }: &mut Run) -> Result<Option<f64>, Fault> {
        if moves.list.iter().any(|found| found.ways > 1.0) {
            self.expand_combinations(state, moves)?;
        }
        let mut any_at_once = false;
        for index in 0..moves.len() {
            let has_rate = moves.parts(index).iter().any(|&part| self.edge(part).rate.is_some());
            moves.list[index].ways = f64::from(!has_rate);
            any_at_once |= !has_rate;
        }
        if any_at_once {
            moves.list.retain(|found| found.ways > 0.0);
            return Ok(None);
        }
        let mut total = 0.0;
        for index in 0..moves.len() {
            moves.list[index].ways = self.rate(state, moves, index)?.unwrap_or(0.0);
            total += moves.list[index].ways;
        }
        Ok(Some(total))
    }

    /// The move in whose share of all `ways` the number `point` falls.
    fn winner(&self, run: &Run, point: f64) -> usize {
        share_of(run.moves.list.iter().map(|found| found.ways), point)
    }

    #[inline]
    fn pick(&self, run: &mut Run, random: &mut impl Rng, watch: &mut impl Watch) -> Result<usize, Fault> {
        match &run.moves.list[..] {
            [only] if only.ways == 1.0 => Ok(0),
            _ => self.pick_among_several(run, random, watch),
        }
    }

    #[inline(never)]
    fn pick_among_several(&self, run: &mut Run, random: &mut impl Rng, watch: &mut impl Watch) -> Result<usize, Fault> {
        let total: f64 = run.moves.list.iter().map(|found| found.ways).sum();
        let index = self.winner(run, total * random.random::<f64>());
        let Run { state, moves, .. } = run;
        let ways = moves.list[index].ways;
        if ways == 1.0 {
            watch.open_choice([index, usize::from(index == 0)].map(|index| self.span(moves, index)));
            return Ok(index);
        }
        // The first and the last combination differ wherever a partner has a choice.
        let first = moves.parts(index).to_vec();
        self.combine::<false>(state, moves, index, ways - 1.0, &mut |_, ways| ways - 1.0)?;
        let rivals = first.iter().zip(moves.parts(index)).find(|(first, last)| first != last);
        watch.open_choice(
            rivals.map_or([first[0]; 2], |(&first, &last)| [first, last]).map(|part| self.edge(part).span),
        );
        self.combine::<false>(state, moves, index, 0.0, &mut |_, ways| (ways * random.random::<f64>()).floor())?;
        Ok(index)
    }

    #[inline]
    fn take(&self, run: &mut Run, index: usize, random: &mut impl Rng, watch: &mut impl Watch) -> Result<(), Fault> {
        let Run { state, moves, .. } = run;
        let (label, parts) = (moves.label(index), moves.parts(index));
        let leader = self.edge(parts[0]);
        if parts.len() == 1 {
            self.take_edge(state, label, leader, random, watch)?;
        } else {
            watch.moving(state.time(), label, parts.iter().map(|&part| self.edge(part).source()));
            let mut branches = std::mem::take(&mut state.branches);
            branches.clear();
            for &part in parts {
                branches.push(self.draw_branch(state, self.edge(part), random)?);
            }
            self.take_together(state, parts, &branches, &mut Sampler { random, watch, span: leader.span })?;
            state.branches = branches;
        }
        end_move(state, watch);
        Ok(())
    }

    #[inline(always)]
    fn take_edge(
        &self,
        state: &mut State,
        label: Label,
        edge: &Edge<'m>,
        random: &mut impl Rng,
        watch: &mut impl Watch,
    ) -> Result<(), Fault> {
        watch.moving(state.time(), label, std::iter::once(edge.source()));
        let branch = if edge.weights.is_some() { self.draw_branch(state, edge, random)? } else { 0 };
        self.take_alone(state, edge, branch, &mut Sampler { random, watch, span: edge.span })
    }

    fn draw_branch(&self, state: &State, edge: &Edge<'m>, random: &mut impl Rng) -> Result<usize, Fault> {
        let Some(weights) = &edge.weights else { return Ok(0) };
        let mut evaluator = self.evaluator(state);
        let values = weights.rounded.iter().map(|weight| evaluator.value(weight));
        let total: f64 = values.map(|value| if value >= 0.0 { value } else { f64::NAN }).sum();
        if !(total > 0.0 && total.is_finite()) {
            evaluator.finish(())?;
            return Err(self.bad_weights(state, edge, &weights.rounded));
        }
        let point = if weights.rounded.len() > 1 { total * random.random::<f64>() } else { 0.0 };
        let branch = share_of(weights.rounded.iter().map(|weight| evaluator.value(weight)), point);
        evaluator.finish(branch)
    }
}

#[inline(always)]
fn end_move(state: &mut State, watch: &mut impl Watch) {
    watch.moved(state);
    state.forget_transients();
}

/// The share in which `point` falls; the last that is not empty, if rounding has put it beyond all.
#[inline]
fn share_of(shares: impl Iterator<Item = f64>, mut point: f64) -> usize {
    let mut last = 0;
    for (index, share) in shares.enumerate().filter(|&(_, share)| share > 0.0) {
        if point < share {
            return index;
        }
        (point, last) = (point - share, index);
    }
    last
}
