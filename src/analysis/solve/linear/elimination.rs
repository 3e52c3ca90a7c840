//! State elimination without subtraction (Grassmann, Taksar and Heyman), cheapest state first.
//!
//! Its error does not depend on how stiff the chain is. Taking out a state changes each weight of its predecessors
//! by a few roundings, and by the matrix-tree theorem each such row moves the result by at most twice that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::scaled::Scaled;
use super::system::System;
use crate::analysis::solve::automaton::NONE;
use crate::analysis::solve::bounds::ROUNDING;

type Entries = Vec<(u32, Scaled)>;

/// A state as it was when it was taken out.
struct Pivot {
    row: usize,
    outflow: Scaled,
    successors: Entries,
    predecessors: Entries,
}

pub(super) struct Factors {
    pivots: Vec<Pivot>,
    /// The relative error of each time, for a start without negative entries.
    pub error: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// Entries that are read or written, and entries that are stored.
    pub work: usize,
    pub entries: usize,
}

struct Remainder {
    rows: Vec<Entries>,
    exits: Vec<Scaled>,
    /// May name rows that are gone.
    predecessors: Vec<Vec<u32>>,
    in_degrees: Vec<u32>,
    is_gone: Vec<bool>,
    /// Where each column stands in the pivot's row.
    places: Vec<u32>,
    spent: Budget,
}

impl Factors {
    /// `None` if that takes more than `budget`, or is no longer wanted.
    pub fn new(system: &System, budget: Budget, goes_on: &dyn Fn() -> bool) -> Option<Self> {
        const ASK_EVERY: usize = 1 << 22;
        let mut rest = Remainder::new(system);
        let mut queue: BinaryHeap<_> = (0..system.len()).map(|row| Reverse((rest.cost(row), row))).collect();
        let (mut pivots, mut roundings, mut asked) = (Vec::with_capacity(system.len()), 0, 0);
        while let Some(Reverse((cost, row))) = queue.pop() {
            if rest.is_gone[row] || cost < rest.cost(row) {
                queue.extend((!rest.is_gone[row]).then(|| Reverse((rest.cost(row), row))));
                continue;
            }
            let pivot = rest.take_out(row);
            let is_due = rest.spent.work / ASK_EVERY > std::mem::replace(&mut asked, rest.spent.work / ASK_EVERY);
            let is_too_dear = rest.spent.work > budget.work || rest.spent.entries > budget.entries;
            if pivot.outflow.is_zero() || is_too_dear || (is_due && !goes_on()) {
                return None;
            }
            // A neighbour that got dearer is put back when its turn comes.
            let neighbours = pivot.successors.iter().chain(&pivot.predecessors).map(|&(row, _)| row as usize);
            queue.extend(neighbours.filter(|&row| rest.cost(row) <= cost).map(|row| Reverse((rest.cost(row), row))));
            // The start is one more row, and the way back adds up the predecessors.
            let (rows, in_a_weight) = (pivot.predecessors.len() + 1, (pivot.successors.len() + 1).ilog2() as usize + 6);
            roundings += 2 * rows * in_a_weight + rows + in_a_weight;
            pivots.push(pivot);
        }
        Some(Self { pivots, error: roundings as f64 * ROUNDING })
    }

    /// Solves `x A = start`.
    pub fn times(&self, start: &[f64]) -> Vec<Scaled> {
        self.substitute(start, |pivot| [&pivot.successors, &pivot.predecessors])
    }

    /// Solves `A x = earnings`.
    pub fn values(&self, earnings: &[f64]) -> Vec<Scaled> {
        self.substitute(earnings, |pivot| [&pivot.predecessors, &pivot.successors])
    }

    fn substitute(&self, given: &[f64], sides: fn(&Pivot) -> [&Entries; 2]) -> Vec<Scaled> {
        let mut x: Vec<Scaled> = given.iter().map(|&value| value.into()).collect();
        for pivot in &self.pivots {
            let part = x[pivot.row] / pivot.outflow;
            sides(pivot)[0].iter().for_each(|&(row, weight)| x[row as usize] = x[row as usize] + part * weight);
        }
        for pivot in self.pivots.iter().rev() {
            let sum = sides(pivot)[1].iter().fold(x[pivot.row], |sum, &(row, weight)| sum + x[row as usize] * weight);
            x[pivot.row] = sum / pivot.outflow;
        }
        x
    }
}

impl Remainder {
    fn new(system: &System) -> Self {
        let size = system.len();
        let entries = |row| system.row(row).map(|(column, weight)| (column as u32, weight.into())).collect();
        let rows: Vec<Entries> = (0..size).map(entries).collect();
        let mut predecessors = vec![Vec::new(); size];
        for (row, entries) in (0..).zip(&rows) {
            entries.iter().for_each(|&(column, _)| predecessors[column as usize].push(row));
        }
        Self {
            exits: system.exits.iter().map(|&exit| exit.into()).collect(),
            in_degrees: predecessors.iter().map(|rows| rows.len() as u32).collect(),
            is_gone: vec![false; size],
            places: vec![NONE; size],
            spent: Budget { work: 0, entries: system.lower.nnz() + system.upper.nnz() },
            rows,
            predecessors,
        }
    }

    /// Markowitz's bound on the entries that taking `row` out would add.
    fn cost(&self, row: usize) -> usize {
        self.rows[row].len() * self.in_degrees[row] as usize
    }

    fn take_out(&mut self, row: usize) -> Pivot {
        let (mut successors, exit) = (std::mem::take(&mut self.rows[row]), self.exits[row]);
        successors.shrink_to_fit();
        let outflow = exit + pairwise_sum(&successors);
        self.is_gone[row] = true;
        for (place, &(column, _)) in (0..).zip(&successors) {
            self.places[column as usize] = place;
            self.in_degrees[column as usize] -= 1;
        }
        let mut predecessors = Vec::with_capacity(self.in_degrees[row] as usize);
        let mut last_met = vec![NONE; successors.len()];
        for before in std::mem::take(&mut self.predecessors[row]) {
            let entries = &mut self.rows[before as usize];
            let Some(place) = entries.iter().position(|&(column, _)| column as usize == row) else { continue };
            let (_, weight) = entries.swap_remove(place);
            let part = weight / outflow;
            predecessors.push((before, weight));
            self.exits[before as usize] = self.exits[before as usize] + part * exit;
            for (column, weight) in entries.iter_mut() {
                let place = self.places[*column as usize] as usize;
                if let Some(&(_, onward)) = successors.get(place) {
                    (*weight, last_met[place]) = (*weight + part * onward, before);
                }
            }
            // The way back to `before` is a loop, which changes no value.
            for (&(column, onward), _) in successors.iter().zip(&last_met).filter(|&(_, &met)| met != before) {
                if column != before {
                    entries.push((column, part * onward));
                    self.predecessors[column as usize].push(before);
                    self.in_degrees[column as usize] += 1;
                    self.spent.entries += 1;
                }
            }
            self.spent.work += entries.len() + successors.len();
        }
        successors.iter().for_each(|&(column, _)| self.places[column as usize] = NONE);
        Pivot { row, outflow, successors, predecessors }
    }
}

fn pairwise_sum(entries: &[(u32, Scaled)]) -> Scaled {
    match entries {
        [] => Scaled::default(),
        [(_, only)] => *only,
        _ => pairwise_sum(&entries[..entries.len() / 2]) + pairwise_sum(&entries[entries.len() / 2..]),
    }
}
