//! One test for each rule of the language, on the smallest model that shows it.

mod data;
mod parallel;
mod sequential;
mod timed;

use std::collections::BTreeSet;

use num_rational::BigRational;

use super::{Draw, Effects, Fault, FaultKind, Machine, Moves, State};
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::modest::ast::Model;
use crate::modest::{check, parse};

/// What every test model may use.
const PRELUDE: &str = "action a, b, c, d; patient action p; binary action m, n; exception e, f;
    int x, y; real r; clock t;";

fn model(text: &str) -> &'static Model {
    let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test.modest", format!("{PRELUDE}\n{text}"));
    let model = parse::parse(&sources, file, &mut d).inspect(|model| check::check(model, &mut d));
    assert!(!d.has_errors(), "{text}: {d:#?}");
    Box::leak(Box::new(model.unwrap()))
}

fn machine(text: &str) -> Machine<'static> {
    let mut d = Diagnostics::default();
    Machine::new(model(text), &[], &mut d).unwrap_or_else(|| panic!("{text}: {d:#?}"))
}

/// Answers the n-th draw with n, and each `any` with its last value.
#[derive(Default)]
struct Counting {
    draws: Vec<Draw>,
    choices: Vec<usize>,
}

impl Effects for Counting {
    fn draw(&mut self, draw: Draw) -> f64 {
        self.draws.push(draw);
        self.draws.len() as f64
    }

    fn choose(&mut self, count: usize) -> usize {
        self.choices.push(count);
        count - 1
    }
}

/// A model, led through its moves by hand.
struct Tour {
    machine: Machine<'static>,
    state: State,
    moves: Moves,
    effects: Counting,
}

fn tour(text: &str) -> Tour {
    let (machine, mut effects) = (machine(text), Counting::default());
    Tour { state: machine.start(&mut effects).unwrap(), machine, moves: Moves::default(), effects }
}

impl Tour {
    /// The labels of the enabled moves, sorted.
    fn offers(&mut self) -> String {
        self.machine.moves(&self.state, &mut self.moves).unwrap();
        let mut labels: Vec<_> =
            (0..self.moves.len()).map(|at| self.machine.label_name(self.moves.label(at))).collect();
        labels.sort();
        labels.join(" ")
    }

    fn find(&mut self, label: &str) -> Result<usize, Fault> {
        self.machine.moves(&self.state, &mut self.moves)?;
        let found = (0..self.moves.len()).find(|&at| self.machine.label_name(self.moves.label(at)) == label);
        Ok(found.unwrap_or_else(|| panic!("`{label}` is not among `{}`", self.offers())))
    }

    fn attempt(&mut self, label: &str, outcome: usize) -> Result<(), Fault> {
        let index = self.find(label)?;
        self.machine.apply(&mut self.state, &self.moves, index, outcome, &mut self.effects)
    }

    /// Takes a move with each of `labels`. Every state on the way goes through its compact form.
    fn take(mut self, labels: &str) -> Self {
        for label in labels.split_whitespace() {
            self.attempt(label, 0).unwrap();
            self.machine.decode(&self.code(), &mut self.state);
        }
        self
    }

    fn fault(mut self, label: &str) -> FaultKind {
        self.attempt(label, 0).unwrap_err().kind.clone()
    }

    fn wait(mut self, delay: f64) -> Self {
        self.state.now.time = self.state.time() + delay.into();
        self
    }

    fn code(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.machine.encode(&self.state, &mut bytes);
        bytes
    }

    fn value(&self, name: &str) -> f64 {
        self.machine.get(&self.state, self.machine.variable(name).unwrap())
    }

    fn xy(&self) -> (f64, f64) {
        (self.value("x"), self.value("y"))
    }

    fn is_stopped(&self) -> bool {
        self.machine.stops_time(&self.state).unwrap()
    }

    fn next_change(&self) -> f64 {
        let mut moves = Moves::default();
        self.machine.scan(&self.state, &mut moves).unwrap();
        let (_, change) = self.machine.time_blocker(&self.state, false).unwrap();
        (change.min(moves.next_change).time - self.state.time()).rounded()
    }

    fn probabilities(&mut self, label: &str) -> Result<String, Fault> {
        let index = self.find(label)?;
        let probabilities = self.machine.probabilities(&self.state, &self.moves, index)?;
        assert_eq!(probabilities.len(), self.machine.outcomes(&self.moves, index));
        Ok(probabilities.iter().map(BigRational::to_string).collect::<Vec<_>>().join(" "))
    }
}

/// Asserts the labels of all runs, each cut off after six moves.
#[track_caller]
fn runs(text: &str, expected: &[&str]) {
    let machine = machine(text);
    let mut pending = vec![(machine.start(&mut Counting::default()).unwrap(), Vec::new())];
    let (mut found, mut moves) = (BTreeSet::new(), Moves::default());
    while let Some((state, labels)) = pending.pop() {
        machine.moves(&state, &mut moves).unwrap();
        if moves.is_empty() || labels.len() == 6 {
            found.insert(labels.join(" "));
            continue;
        }
        for index in 0..moves.len() {
            for outcome in 0..machine.outcomes(&moves, index) {
                let (mut next, mut labels) = (state.clone(), labels.clone());
                labels.push(machine.label_name(moves.label(index)));
                match machine.apply(&mut next, &moves, index, outcome, &mut Counting::default()) {
                    Ok(()) => pending.push((next, labels)),
                    Err(_) => _ = found.insert(labels.join(" ") + " (fault)"),
                }
            }
        }
    }
    assert_eq!(found, expected.iter().map(|&run| run.to_owned()).collect(), "{text}");
}
