//! The equations of a set of states that runs surely leave.
//!
//! With `d` the whole weight out of each state and `W` the weights between them, the matrix is `A = diag(d) - W`.
//! `x A = start` gives the time spent in each state, and `A x = earnings` what is earned from each state on.

use sprs::CsMatI;

use crate::analysis::solve::automaton::{Automaton, NONE, State};
use crate::analysis::solve::bounds::{DOUBLE_ROUNDING, Double};

pub(in crate::analysis::solve) type Matrix = CsMatI<f64, u32>;

/// Builds a [`Matrix`] row by row.
pub(in crate::analysis::solve) struct MatrixBuilder {
    starts: Vec<u32>,
    columns: Vec<u32>,
    weights: Vec<f64>,
}

impl MatrixBuilder {
    pub fn with_capacity(entries: usize) -> Self {
        Self { starts: vec![0], columns: Vec::with_capacity(entries), weights: Vec::with_capacity(entries) }
    }

    /// The columns must be in order. Entries of one column are added.
    #[inline]
    pub fn add_row(&mut self, row: &[(u32, f64)]) {
        for same in row.chunk_by(|a, b| a.0 == b.0) {
            self.columns.push(same[0].0);
            self.weights.push(same.iter().map(|&(_, weight)| weight).sum());
        }
        self.starts.push(self.columns.len() as u32);
    }

    pub fn into_square(self) -> Matrix {
        let size = self.starts.len() - 1;
        Matrix::new((size, size), self.starts, self.columns, self.weights)
    }
}

/// The rows of a [`Matrix`] as plain slices, which hot loops index faster.
#[derive(Clone, Copy)]
pub(in crate::analysis::solve) struct Rows<'a> {
    starts: &'a [u32],
    columns: &'a [u32],
    weights: &'a [f64],
}

impl<'a> Rows<'a> {
    pub fn of(matrix: &'a Matrix) -> Self {
        Self { starts: matrix.indptr().into_raw_storage(), columns: matrix.indices(), weights: matrix.data() }
    }

    #[inline(always)]
    pub fn row(self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + 'a {
        let range = self.starts[row] as usize..self.starts[row + 1] as usize;
        self.columns[range.clone()].iter().zip(&self.weights[range]).map(|(&column, &weight)| (column as usize, weight))
    }
}

pub(in crate::analysis::solve) struct System {
    /// The state of each row. Its likely successors tend to come before it.
    pub states: Vec<State>,
    /// `W`, left and right of the diagonal.
    pub lower: Matrix,
    pub upper: Matrix,
    /// The weight that leaves the set, and `d`.
    pub exits: Vec<f64>,
    pub outflow: Vec<f64>,
}

/// What a [`System`] is taken from. Many small ones can be taken without a cost for the automaton's size.
pub(in crate::analysis::solve) struct Systems<'a> {
    pub automaton: &'a Automaton,
    rows: Vec<u32>,
}

impl<'a> Systems<'a> {
    pub fn new(automaton: &'a Automaton) -> Self {
        Self { automaton, rows: vec![NONE; automaton.len()] }
    }

    /// An edge to the state `cut` counts as leaving, so runs from there make one cycle.
    pub fn take(&mut self, states: &[State], choice: &dyn Fn(State) -> usize, cut: Option<State>) -> System {
        let (automaton, states) = (self.automaton, self.order(states, choice, cut));
        let entries = states.iter().map(|&state| automaton.edges(choice(state)).size_hint().0).sum();
        let [mut lower, mut upper] = [entries; 2].map(MatrixBuilder::with_capacity);
        let (mut exits, mut outflow, mut row) = (Vec::new(), Vec::new(), Vec::new());
        for (own, &state) in (0..).zip(&states) {
            let mut exit = 0.0;
            row.clear();
            for (target, weight) in automaton.edges(choice(state)) {
                match self.rows[target as usize] {
                    _ if target == state => {}
                    column if column == NONE || Some(target) == cut => exit += weight,
                    column => row.push((column, weight)),
                }
            }
            row.sort_unstable_by_key(|&(column, _)| column);
            let (left, right) = row.split_at(row.partition_point(|&(column, _)| column < own));
            lower.add_row(left);
            upper.add_row(right);
            exits.push(exit);
            outflow.push(row.iter().fold(exit, |sum, &(_, weight)| sum + weight));
        }
        states.iter().for_each(|&state| self.rows[state as usize] = NONE);
        System { states, lower: lower.into_square(), upper: upper.into_square(), exits, outflow }
    }

    /// Numbers the rows in the order in which a search along the likely edges is done with them. One sweep of
    /// the preconditioner then follows a likely path from end to end.
    fn order(&mut self, states: &[State], choice: &dyn Fn(State) -> usize, cut: Option<State>) -> Vec<State> {
        const WAITING: u32 = NONE - 1;
        const LIKELY: f64 = 0.25;
        let (automaton, rows) = (self.automaton, &mut self.rows);
        states.iter().for_each(|&state| rows[state as usize] = WAITING);
        let enter = |state: State, rows: &mut [u32]| {
            rows[state as usize] = 0;
            let onward = automaton.edges(choice(state)).filter(|&(target, _)| target != state);
            let least = LIKELY * onward.fold(0.0, |most, (_, weight)| weight.max(most));
            (state, least, automaton.edges(choice(state)))
        };
        let (mut order, mut path) = (Vec::with_capacity(states.len()), Vec::new());
        // Nothing in the set leads to the cut, so it comes last.
        cut.inspect(|&cut| rows[cut as usize] = 0);
        for &root in states {
            if rows[root as usize] == WAITING {
                path.push(enter(root, rows));
            }
            while let Some((state, least, edges)) = path.last_mut() {
                match edges.find(|&(target, weight)| weight >= *least && rows[target as usize] == WAITING) {
                    Some((target, _)) => path.push(enter(target, rows)),
                    None => {
                        order.push(*state);
                        path.pop();
                    }
                }
            }
        }
        order.extend(cut);
        (0..).zip(&order).for_each(|(row, &state)| rows[state as usize] = row);
        order
    }
}

impl System {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        Rows::of(&self.lower).row(row).chain(Rows::of(&self.upper).row(row))
    }

    /// `start - times A`, and a bound on the sum of the rounding errors in it.
    pub fn residual_of_times(&self, start: &[f64], times: &[Double]) -> (Vec<f64>, f64) {
        let mut residual: Vec<Double> = start.iter().map(|&mass| mass.into()).collect();
        let mut sizes = 0.0;
        for (row, &time) in times.iter().enumerate().filter(|(_, time)| time.rounded() != 0.0) {
            let mut out = time * self.exits[row].into();
            self.row(row).for_each(|(column, weight)| {
                let flow = time * weight.into();
                (out, residual[column]) = (out + flow, residual[column] + flow);
                sizes += out.rounded().abs() + residual[column].rounded().abs();
            });
            residual[row] = residual[row] - out;
            sizes += 4.0 * out.rounded().abs() + residual[row].rounded().abs();
        }
        (residual.into_iter().map(Double::rounded).collect(), sizes * DOUBLE_ROUNDING)
    }

    /// One row of `earnings - A values`.
    #[inline]
    pub fn residual_of_values(&self, row: usize, earning: Double, values: &[Double]) -> Gain {
        let onward = self.row(row).map(|(column, weight)| (values[column], weight));
        Gain::of(earning, values[row], onward.chain([(Double::ZERO, self.exits[row])]))
    }
}

/// What a choice earns beyond what the value of its state promises.
#[derive(Clone, Copy)]
pub(in crate::analysis::solve) struct Gain {
    pub amount: f64,
    /// Bounds the rounding error of `amount`, but for its last rounding, which keeps the sign.
    pub error: f64,
}

impl Gain {
    /// `onward` has the value of each successor, and its weight.
    #[inline]
    pub fn of(earning: Double, own: Double, onward: impl Iterator<Item = (Double, f64)>) -> Self {
        let (mut sum, mut sizes) = (earning, earning.rounded().abs());
        onward.for_each(|(value, weight)| {
            sum = sum + (value - own) * weight.into();
            sizes += sum.rounded().abs() + 2.0 * weight * (value.rounded().abs() + own.rounded().abs());
        });
        Self { amount: sum.rounded(), error: sizes * DOUBLE_ROUNDING + f64::MIN_POSITIVE }
    }
}
