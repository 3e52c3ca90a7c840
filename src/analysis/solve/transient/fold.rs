//! The continuous-time chain of an automaton's undecided states, with the steps that take no time folded away.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::analysis::solve::automaton::{Automaton, NONE, Obstacle, Role, State};
use crate::analysis::solve::chain::Start;
use crate::analysis::solve::linear::{Matrix, MatrixBuilder};

/// States in one cycle of steps without time.
const LARGEST_TANGLE: usize = 2000;

/// A row has a column for each timed state, and then these.
pub(super) const GOAL: usize = 0;
pub(super) const FAILURE: usize = 1;
pub(super) const EARNINGS: [usize; 2] = [2, 3];
const EXTRAS: usize = 4;

type Row = Vec<(u32, f64)>;

pub(super) struct Chain {
    pub states: Vec<State>,
    /// Without loops.
    pub rates: Matrix,
    /// By state: the rates into the goal and into failure, and the earnings. Empty if all are 0.
    pub extras: [Vec<f64>; EXTRAS],
    /// By state; and what has happened before any time passes.
    pub start: Vec<f64>,
    pub at_start: [f64; EXTRAS],
    /// How many roundings any of these numbers may be off.
    pub roundings: usize,
}

struct Folder<'a> {
    automaton: &'a Automaton,
    earnings: [&'a [f64]; 2],
    /// By state; [`NONE`] where no time passes.
    columns: Vec<u32>,
    size: u32,
    /// Where each state without time leads, and its roundings.
    outcomes: FxHashMap<State, (Row, usize)>,
}

impl Chain {
    /// Either of `earnings` may be empty.
    pub fn new(automaton: &Automaton, roles: &[Role], start: Start, earnings: [&[f64]; 2]) -> Result<Self, Obstacle> {
        let (mut states, instants): (Vec<State>, Vec<State>) =
            reachable(automaton, roles, start).partition(|&state| automaton.is_timed[state as usize]);
        states.shrink_to_fit();
        let size = states.len() as u32;
        let column = |role: &Role| match role {
            Role::Undecided => NONE,
            Role::Goal => size + GOAL as u32,
            Role::Failure => size + FAILURE as u32,
        };
        let mut columns: Vec<u32> = roles.iter().map(column).collect();
        (0..).zip(&states).for_each(|(column, &state)| columns[state as usize] = column);
        let tangles = automaton.components(instants, |state| columns[state as usize] == NONE);
        let mut folder = Folder { automaton, earnings, columns, size, outcomes: FxHashMap::default() };
        tangles.iter().try_for_each(|members| folder.fold(members))?;

        let (mut rates, mut row) = (MatrixBuilder::with_capacity(automaton.targets.len()), Row::new());
        let mut extras: [Vec<f64>; EXTRAS] = Default::default();
        let mut roundings = folder.spread(start.iter().copied(), &mut row);
        let mut whole_start = vec![0.0; states.len() + EXTRAS];
        row.iter().for_each(|&(column, mass)| whole_start[column as usize] = mass);
        for (own, &state) in states.iter().enumerate() {
            roundings = roundings.max(folder.row(automaton.first(state), &mut row));
            while let Some((column, rate)) = row.pop_if(|&mut (column, _)| column >= size) {
                let extra = &mut extras[(column - size) as usize];
                extra.resize(states.len(), 0.0);
                extra[own] = rate;
            }
            row.retain(|&(column, _)| column as usize != own);
            rates.add_row(&row);
        }
        let at_start = std::array::from_fn(|extra| whole_start[states.len() + extra]);
        whole_start.truncate(states.len());
        Ok(Self { states, rates: rates.into_square(), extras, start: whole_start, at_start, roundings })
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    /// The rates at which `row` leads to a decision.
    pub fn exits(&self, row: usize) -> impl Iterator<Item = f64> {
        [GOAL, FAILURE].into_iter().filter_map(move |extra| self.extras[extra].get(row).copied())
    }
}

/// The undecided states that runs can come to before any other, in order.
fn reachable(automaton: &Automaton, roles: &[Role], start: Start) -> impl Iterator<Item = State> {
    let (mut is_reached, mut queue) = (vec![false; automaton.len()], Vec::new());
    let mut reach = |state: State, queue: &mut Vec<State>| {
        if roles[state as usize] == Role::Undecided && !std::mem::replace(&mut is_reached[state as usize], true) {
            queue.push(state);
        }
    };
    start.iter().for_each(|&(state, _)| reach(state, &mut queue));
    let mut next = 0;
    while let Some(&state) = queue.get(next) {
        automaton.successors(state).iter().for_each(|&target| reach(target, &mut queue));
        next += 1;
    }
    automaton.states().filter(move |&state| is_reached[state as usize])
}

impl Folder<'_> {
    /// Makes `row` what `edges` lead to, in order, and gives its roundings. A state that is being folded stands for itself.
    fn spread(&self, edges: impl Iterator<Item = (State, f64)>, row: &mut Row) -> usize {
        let mut roundings = 0;
        row.clear();
        for (target, weight) in edges {
            match self.columns[target as usize] {
                NONE if let Some((outcome, own)) = self.outcomes.get(&target) => {
                    row.extend(outcome.iter().map(|&(column, part)| (column, weight * part)));
                    roundings = roundings.max(own + usize::from(weight != 1.0));
                }
                NONE => row.push((self.own_column(target), weight)),
                column => row.push((column, weight)),
            }
        }
        roundings + merge(row)
    }

    fn own_column(&self, instant: State) -> u32 {
        self.size + EXTRAS as u32 + instant
    }

    fn row(&self, choice: usize, row: &mut Row) -> usize {
        let roundings = self.spread(self.automaton.edges(choice), row);
        let length = row.len();
        for (earnings, extra) in self.earnings.iter().zip(EARNINGS) {
            row.extend(
                earnings.get(choice).filter(|&&amount| amount > 0.0).map(|&amount| (self.size + extra as u32, amount)),
            );
        }
        roundings + if row.len() > length { merge(row) } else { 0 }
    }

    /// Drops the loop of `state`, and scales `row` to probabilities. Gives the roundings of that, if it leads anywhere.
    fn normalise(&self, state: State, row: &mut Row) -> Option<usize> {
        row.retain(|&(column, _)| column != self.own_column(state));
        let is_earning = |column: u32| EARNINGS.iter().any(|&extra| column == self.size + extra as u32);
        let sum: f64 = row.iter().filter(|&&(column, _)| !is_earning(column)).map(|&(_, weight)| weight).sum();
        row.iter_mut().for_each(|(_, weight)| *weight /= sum);
        (sum > 0.0).then_some(row.len())
    }

    fn fold(&mut self, members: &[State]) -> Result<(), Obstacle> {
        let &[state] = members else { return self.fold_tangle(members) };
        let mut outcomes = self.automaton.choices(state).map(|choice| {
            let mut row = Row::new();
            let roundings = self.row(choice, &mut row);
            let sum: f64 = self.automaton.flow(choice, |target| f64::from(target != state));
            row.retain(|&(column, _)| column != self.own_column(state));
            row.iter_mut().for_each(|(_, weight)| *weight /= sum);
            let edges = self.automaton.edges(choice).count();
            (sum > 0.0).then_some((row, roundings + if edges == 1 && sum == 1.0 { 0 } else { edges }))
        });
        let (first, mut roundings) = outcomes.next().flatten().ok_or(Obstacle::TimeStops(state))?;
        // Steps whose order makes no difference are no open choice.
        let mut most = roundings;
        for other in outcomes {
            let (other, own) = other.ok_or(Obstacle::TimeStops(state))?;
            let gaps = first.iter().zip(&other).map(|(a, b)| if a.0 == b.0 { (a.1 / b.1 - 1.0).abs() } else { 1.0 });
            let gap = (2.0 * gaps.fold(0.0, f64::max) / f64::EPSILON).ceil() as usize;
            if first.len() != other.len() || gap > roundings + own + 4 {
                return Err(Obstacle::OpenChoice(state));
            }
            most = most.max(own + gap);
        }
        roundings = most;
        self.outcomes.insert(state, (first, roundings));
        Ok(())
    }

    /// Gauss-Jordan elimination without subtraction, whose error adds up as in `linear::elimination`.
    fn fold_tangle(&mut self, members: &[State]) -> Result<(), Obstacle> {
        if let Some(state) = self.automaton.open_choice(members) {
            return Err(Obstacle::OpenChoice(state));
        } else if members.len() > LARGEST_TANGLE {
            return Err(Obstacle::Tangle(members[0]));
        }
        let (mut rows, mut roundings) = (BTreeMap::new(), 0);
        for &state in members {
            let row = rows.entry(state).or_default();
            roundings += 2 * self.row(self.automaton.first(state), row);
        }
        for &state in members {
            let mut pivot = rows.remove(&state).unwrap_or_default();
            let in_a_weight = self.normalise(state, &mut pivot).ok_or(Obstacle::TimeStops(state))? + 2;
            for row in rows.values_mut() {
                if let Ok(place) = row.binary_search_by_key(&self.own_column(state), |&(column, _)| column) {
                    let (_, weight) = row.remove(place);
                    row.extend(pivot.iter().map(|&(column, part)| (column, weight * part)));
                    merge(row);
                    roundings += 2 * in_a_weight;
                }
            }
            roundings += in_a_weight;
            rows.insert(state, pivot);
        }
        self.outcomes.extend(rows.into_iter().map(|(state, row)| (state, (row, roundings))));
        Ok(())
    }
}

/// Sorts `row` and adds the entries of each column. Gives the most additions for one column.
fn merge(row: &mut Row) -> usize {
    row.sort_unstable_by_key(|&(column, _)| column);
    let most = row.chunk_by(|a, b| a.0 == b.0).map(|same| same.len() - 1).max().unwrap_or(0);
    if most > 0 {
        row.dedup_by(|later, first| {
            first.1 += if first.0 == later.0 { later.1 } else { 0.0 };
            first.0 == later.0
        });
    }
    most
}
