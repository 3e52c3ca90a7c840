//! The time that a run spends in each state, and how often it fires transitions and drops events.

use super::tails::Tails;
use crate::analysis::simulate::job::{Column, Subject};
use crate::analysis::simulate::model::{Drawn, Observer, Parts};
use crate::base::time::Time;

pub(super) struct Occupancy {
    /// For each active state, the time from which it has not been counted.
    since: Vec<Option<Time>>,
    times: Vec<f64>,
    fired: Vec<f64>,
    dropped: Vec<f64>,
    /// Kept only for pilot runs.
    pub tails: Option<Tails>,
}

impl Occupancy {
    pub fn new(parts: &Parts) -> Self {
        Self {
            since: vec![None; parts.states.len()],
            times: vec![0.0; parts.states.len()],
            fired: vec![0.0; parts.transitions.len()],
            dropped: vec![0.0; parts.events.len()],
            tails: None,
        }
    }

    pub fn is_active(&self, state: usize) -> bool {
        self.since[state].is_some()
    }

    /// The averages of `columns` over `window`, which has just ended. Counting then starts anew.
    pub fn close(&mut self, columns: &[Column], [from, until]: [f64; 2]) -> Vec<f64> {
        for (since, time) in self.since.iter_mut().zip(&mut self.times) {
            if let Some(since) = since {
                *time += Time::from(until).since(std::mem::replace(since, until.into()));
            }
        }
        let total = |column: &Column| match column.subject {
            Subject::State(state) => self.times[state],
            Subject::Transition(transition) => self.fired[transition],
            Subject::Dropped(event) => self.dropped[event],
            Subject::Property => 0.0,
        };
        let averages = columns.iter().map(|column| total(column) / (until - from)).collect();
        [&mut self.times, &mut self.fired, &mut self.dropped].into_iter().for_each(|totals| totals.fill(0.0));
        averages
    }

    /// The values of `columns` for a run that stays where it is for ever.
    pub fn at_rest(&self, columns: &[Column]) -> Vec<f64> {
        let holds = |column: &Column| matches!(column.subject, Subject::State(state) if self.is_active(state));
        columns.iter().map(holds).map(f64::from).collect()
    }
}

impl Observer for Occupancy {
    #[inline]
    fn entered(&mut self, state: usize, time: Time) {
        self.since[state].get_or_insert(time);
    }

    #[inline]
    fn left(&mut self, state: usize, time: Time) {
        self.times[state] += self.since[state].take().map_or(0.0, |since| time.since(since));
    }

    #[inline]
    fn fired(&mut self, transition: usize) {
        self.fired[transition] += 1.0;
    }

    #[inline]
    fn dropped(&mut self, event: usize) {
        self.dropped[event] += 1.0;
    }

    #[inline]
    fn drew(&mut self, drawn: Drawn, now: f64) {
        if let Some(tails) = &mut self.tails {
            tails.note(drawn, now);
        }
    }
}
