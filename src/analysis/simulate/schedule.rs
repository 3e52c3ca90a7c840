//! Shares the jobs' runs among threads.
//!
//! Threads take runs in pieces of any size and may work ahead, but results are counted checkpoint
//! by checkpoint, in order. So timing decides nothing but where an interruption falls.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::job::{Job, Settings, Share, Tally, checkpoint_after};
use super::model::Fault;
use super::sample::{Interruption, Sampler, Task};
use super::stopping;
use crate::base::diagnostic::Span;
use crate::base::threads;

/// How long a piece of work should take.
const PIECE: Duration = Duration::from_millis(10);
const WATCH_EVERY: Duration = Duration::from_millis(50);

/// Jobs get this many runs one after another, so that an early stop leaves answers; then equal time.
const FIRST_RUNS: u64 = 8;

/// All that is known about one job.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub job: Job,
    pub tally: Tally,
    /// Whether it stopped by its own rule.
    pub is_finished: bool,
    /// Whether the tally is that of pilot runs, since there was no time for others.
    pub is_from_pilot: bool,
    /// Only for a shard: what was added at each checkpoint.
    pub rounds: Vec<Tally>,
    /// The rivals in the tally's open choices.
    pub places: BTreeMap<usize, (String, Span)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub records: Vec<Record>,
    /// For how long runs were going on.
    pub seconds: f64,
}

/// For a progress bar.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    /// From 0 to 1.
    pub done: f64,
    pub runs: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Machine<'a> {
    pub threads: usize,
    /// Set for a shard.
    pub share: Option<Share>,
    /// Called now and then; all work stops once it returns false.
    pub watch: &'a dyn Fn(Status) -> bool,
}

/// The runs between two checkpoints.
struct Round {
    checkpoint: u64,
    /// The share's own runs that no thread has taken.
    untaken: Range<u64>,
    unfinished: u64,
    tally: Tally,
    /// That of the lowest run.
    fault: Option<(u64, Fault)>,
}

#[derive(Default)]
struct JobState {
    record: Record,
    is_preparing: bool,
    rounds: VecDeque<Round>,
    /// The end of the last round that was opened.
    checkpoint: u64,
    taken: u64,
    made: u64,
    spent: Duration,
    done: f64,
}

#[derive(Default)]
struct State {
    jobs: Vec<JobState>,
    fault: Option<Fault>,
    is_over: bool,
    sampling_threads: usize,
    sampling_since: Option<Instant>,
    sampling_time: Duration,
}

struct Slot<'a> {
    task: &'a dyn Task,
    sampler: OnceLock<Box<dyn Sampler + 'a>>,
    stop: AtomicBool,
}

struct Scheduler<'a> {
    slots: Vec<Slot<'a>>,
    settings: &'a Settings,
    share: Share,
    keeps_rounds: bool,
    state: Mutex<State>,
    changed: Condvar,
}

/// Runs `tasks` until each has had enough, `machine.watch` says to stop, or one has a fault.
pub(crate) fn run(tasks: &[&dyn Task], settings: &Settings, machine: Machine) -> Result<Findings, Fault> {
    let entry = |task: &&dyn Task| JobState {
        record: Record { job: task.heading(), ..Record::default() },
        ..JobState::default()
    };
    let scheduler = Scheduler {
        slots: tasks.iter().map(|&task| Slot { task, sampler: OnceLock::new(), stop: false.into() }).collect(),
        settings,
        share: machine.share.unwrap_or(Share::WHOLE),
        keeps_rounds: machine.share.is_some(),
        state: State { jobs: tasks.iter().map(entry).collect(), is_over: tasks.is_empty(), ..State::default() }.into(),
        changed: Condvar::new(),
    };
    std::thread::scope(|scope| {
        let spawn =
            |_| std::thread::Builder::new().stack_size(threads::STACK_SIZE).spawn_scoped(scope, || scheduler.work());
        let workers: Vec<_> = (0..machine.threads).map(spawn).map_while(Result::ok).collect();
        if workers.is_empty() {
            // The system grants no threads: the work gets done, but nobody watches it.
            scheduler.work();
        }
        // A worker that ends early has panicked, which the scope passes on.
        scheduler.supervise(|status| !workers.iter().any(|worker| worker.is_finished()) && (machine.watch)(status));
    });
    let state = std::mem::take(&mut *scheduler.lock());
    let mut records: Vec<Record> = state.jobs.into_iter().map(|entry| entry.record).collect();
    for (record, Slot { task, sampler, .. }) in records.iter_mut().zip(&scheduler.slots) {
        let is_empty = record.tally.runs == 0 && machine.share.is_none();
        if let Some((job, tally)) = sampler.get().filter(|_| is_empty).and_then(|sampler| sampler.pilot_results()) {
            (record.job, record.tally, record.is_from_pilot) = (job, tally, true);
        }
        let choices = record.rounds.iter().chain([&record.tally]).flat_map(|tally| &tally.choices);
        record.places = choices.flatten().map(|&place| (place, task.place(place))).collect();
    }
    state.fault.map_or(Ok(Findings { records, seconds: state.sampling_time.as_secs_f64() }), Err)
}

impl Scheduler<'_> {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn supervise(&self, goes_on: impl Fn(Status) -> bool) {
        loop {
            let waited = self.changed.wait_timeout_while(self.lock(), WATCH_EVERY, |state| !state.is_over);
            let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
            if state.is_over {
                return;
            }
            let done = state.jobs.iter().map(|entry| entry.done).sum::<f64>() / state.jobs.len() as f64;
            let status = Status { done, runs: state.jobs.iter().map(|entry| entry.made).sum() };
            drop(state);
            if !goes_on(status) {
                self.end(&mut self.lock());
            }
        }
    }

    fn end(&self, state: &mut State) {
        state.is_over = true;
        self.slots.iter().for_each(|slot| slot.stop.store(true, Ordering::Relaxed));
        self.changed.notify_all();
    }

    fn work(&self) {
        let mut state = self.lock();
        while !state.is_over {
            let turn = |&(_, entry): &(usize, &JobState)| (entry.taken >= FIRST_RUNS).then_some(entry.spent);
            let next = state.jobs.iter().enumerate().filter(|(_, entry)| self.has_work(entry)).min_by_key(turn);
            state = match next {
                Some((job, _)) => match self.slots[job].sampler.get() {
                    Some(sampler) => self.sample(state, job, sampler.as_ref()),
                    None => self.prepare(state, job),
                },
                None => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }

    fn has_work(&self, entry: &JobState) -> bool {
        let is_all_taken = self.settings.runs == Some(entry.checkpoint)
            && entry.rounds.back().is_none_or(|round| round.untaken.is_empty());
        !(entry.is_preparing || entry.record.is_finished || is_all_taken)
    }

    fn prepare<'s>(&'s self, mut state: MutexGuard<'s, State>, job: usize) -> MutexGuard<'s, State> {
        state.jobs[job].is_preparing = true;
        drop(state);
        let slot = &self.slots[job];
        let prepared = slot.task.prepare(&slot.stop);
        let mut state = self.lock();
        match prepared {
            // A stop cuts analyses short, so another shard could have planned otherwise.
            Ok(_) if state.is_over && self.keeps_rounds => {}
            Ok(sampler) => {
                let entry = &mut state.jobs[job];
                entry.record.job = slot.sampler.get_or_init(|| sampler).job().clone();
                entry.record.tally = Tally::new(&entry.record.job);
                entry.is_preparing = false;
                self.changed.notify_all();
            }
            Err(Interruption::Fault(_, fault)) => {
                state.fault.get_or_insert(fault);
                self.end(&mut state);
            }
            Err(Interruption::Stopped) => {}
        }
        state
    }

    fn sample<'s>(
        &'s self,
        mut state: MutexGuard<'s, State>,
        job: usize,
        sampler: &dyn Sampler,
    ) -> MutexGuard<'s, State> {
        let (checkpoint, own) = self.take_piece(&mut state.jobs[job]);
        let began = Instant::now();
        state.sampling_threads += 1;
        state.sampling_since.get_or_insert(began);
        drop(state);
        let sampled = sampler.sample(self.share, own.clone(), &self.slots[job].stop);
        let mut state = self.lock();
        state.sampling_threads -= 1;
        if state.sampling_threads == 0 {
            let stretch = state.sampling_since.take().map_or(Duration::ZERO, |since| since.elapsed());
            state.sampling_time += stretch;
        }
        let entry = &mut state.jobs[job];
        entry.spent += began.elapsed();
        entry.made += own.end - own.start;
        let Some(round) = entry.rounds.iter_mut().find(|round| round.checkpoint == checkpoint) else { return state };
        match sampled {
            Ok(tally) => round.tally.merge(&tally),
            Err(Interruption::Fault(run, fault)) => {
                round.fault = round.fault.take().into_iter().chain([(run, fault)]).min_by_key(|&(run, _)| run);
            }
            Err(Interruption::Stopped) => return state,
        }
        round.unfinished -= own.end - own.start;
        self.count_rounds(&mut state, job);
        state
    }

    /// The checkpoint of a round, and some of its runs; none if the share has no run in it.
    fn take_piece(&self, entry: &mut JobState) -> (u64, Range<u64>) {
        let open = entry.rounds.pop_back_if(|round| !round.untaken.is_empty());
        let mut round = open.unwrap_or_else(|| {
            let checkpoint = checkpoint_after(entry.checkpoint, self.settings);
            let untaken =
                self.share.of(std::mem::replace(&mut entry.checkpoint, checkpoint))..self.share.of(checkpoint);
            let (unfinished, tally) = (untaken.end - untaken.start, Tally::new(&entry.record.job));
            Round { checkpoint, untaken, unfinished, tally, fault: None }
        });
        let fitting = (entry.made as f64 * PIECE.div_duration_f64(entry.spent)) as u64;
        let own = round.untaken.start..round.untaken.end.min(round.untaken.start.saturating_add(fitting.max(1)));
        round.untaken.start = own.end;
        entry.taken += own.end - own.start;
        let checkpoint = round.checkpoint;
        entry.rounds.push_back(round);
        (checkpoint, own)
    }

    /// Counts the rounds that are complete and next in order, until the job has had enough.
    fn count_rounds(&self, state: &mut State, job: usize) {
        let entry = &mut state.jobs[job];
        while let Some(round) = entry.rounds.pop_front_if(|round| round.unfinished == 0) {
            if let Some((_, fault)) = round.fault {
                entry.rounds.clear();
                state.fault.get_or_insert(fault);
                return self.end(state);
            }
            let record = &mut entry.record;
            record.tally.merge(&round.tally);
            record.rounds.extend(self.keeps_rounds.then_some(round.tally));
            let done = stopping::progress(&record.job, &record.tally, round.checkpoint, self.settings, self.share);
            entry.done = done.unwrap_or(1.0);
            if done.is_none() {
                record.is_finished = true;
                entry.rounds.clear();
                self.slots[job].stop.store(true, Ordering::Relaxed);
            }
        }
        if state.jobs.iter().all(|entry| entry.record.is_finished) {
            self.end(state);
        }
    }
}
