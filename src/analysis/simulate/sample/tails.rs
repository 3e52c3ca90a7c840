//! The heavy-tailed delays that a pilot run draws, and whether their long draws get to run out.

use rustc_hash::FxHashMap;

use crate::analysis::simulate::model::Drawn;
use crate::analysis::simulate::statistics::HeavyTail;

/// A tail counts as cut off once so many draws were cancelled that are longer than all that were not.
const CANCELLED: usize = 32;

#[derive(Default)]
pub(super) struct Tails {
    /// In the order of their first draws, which no numbering of the timers can change.
    timers: Vec<Timer>,
    places: FxHashMap<usize, usize>,
}

struct Timer {
    id: usize,
    /// Of those that it was drawn with, the one with the largest mean.
    tail: HeavyTail,
    /// Since [`Tails::start_window`].
    draws: u64,
    /// The start and the length of the last draw.
    last: [f64; 2],
    /// The longest draw that had the time to run out before the next.
    longest: f64,
    /// The longest of the others, in rising order.
    cancelled: Vec<f64>,
}

impl Tails {
    #[inline]
    pub fn note(&mut self, drawn: Drawn, now: f64) {
        if let Some(tail) = HeavyTail::of(drawn.distribution, drawn.arguments) {
            self.add(drawn.timer, tail, [now, drawn.delay]);
        }
    }

    fn add(&mut self, id: usize, tail: HeavyTail, draw: [f64; 2]) {
        let place = *self.places.entry(id).or_insert_with(|| {
            self.timers.push(Timer { id, tail, draws: 0, last: [0.0; 2], longest: 0.0, cancelled: Vec::new() });
            self.timers.len() - 1
        });
        let timer = &mut self.timers[place];
        timer.draws += 1;
        if tail != timer.tail && tail.mean() > timer.tail.mean() {
            timer.tail = tail;
        }
        let [start, length] = std::mem::replace(&mut timer.last, draw);
        // The slack is for a timer that is drawn again as it runs out, at a rounded time.
        if draw[0] * (1.0 + 1e-12) >= start + length {
            timer.longest = timer.longest.max(length);
        } else if length > timer.longest {
            timer.cancelled.insert(timer.cancelled.partition_point(|&other| other < length), length);
            timer.cancelled.drain(..timer.cancelled.len().saturating_sub(CANCELLED));
        }
    }

    pub fn start_window(&mut self) {
        self.timers.iter_mut().for_each(|timer| timer.draws = 0);
    }

    /// The tails that `runs` drew from in this window and do not cut off, each with the number of draws.
    pub fn uncut<'t>(runs: impl Iterator<Item = &'t Self>) -> Vec<(HeavyTail, u64)> {
        let (mut groups, mut places) = (Vec::<Vec<&Timer>>::new(), FxHashMap::default());
        for timer in runs.flat_map(|run| &run.timers) {
            let place = *places.entry(timer.id).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(timer);
        }
        let is_uncut = |group: &&Vec<&Timer>| {
            let longest = group.iter().map(|timer| timer.longest).fold(0.0, f64::max);
            group.iter().flat_map(|timer| &timer.cancelled).filter(|&&length| length > longest).count() < CANCELLED
        };
        let mut tails: Vec<(HeavyTail, u64)> = Vec::new();
        for group in groups.iter().filter(is_uncut) {
            let tail = group.iter().map(|timer| timer.tail).max_by(|a, b| a.mean().total_cmp(&b.mean()));
            let draws = group.iter().map(|timer| timer.draws).sum();
            match tails.iter_mut().find(|(known, _)| Some(*known) == tail) {
                Some((_, count)) => *count += draws,
                None => tails.extend(tail.filter(|_| draws > 0).map(|tail| (tail, draws))),
            }
        }
        tails
    }
}
