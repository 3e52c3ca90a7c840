//! Decides whether conditions can hold together: a backtracking search over finite domains.
//!
//! A comparison that reads one bounded variable is understood exactly. Any other is a truth value
//! of its own, so the answer "they cannot" is sure, and "they can" is not.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::fold::{fold, operands, size};
use super::obstacle::Obstacle;
use crate::back::jani::json::{binary, not};

/// Operators and operands that one reduction may look at. This bounds its time and its result.
const MOST_WORK: usize = 20_000_000;

/// A set of places in the domain of one unknown.
type Places = Rc<[bool]>;

enum Formula {
    /// The unknown with this index has one of these values.
    Among(usize, Places),
    /// With `true`, all of them hold; with `false`, one does.
    Join(bool, Vec<Formula>),
}

/// A condition as the solver sees it.
#[derive(Clone)]
pub(super) struct Condition {
    formula: Rc<Formula>,
    unknowns: Rc<BTreeSet<usize>>,
}

pub(super) struct Solver {
    /// The values of each bounded variable, and its index among the unknowns.
    domains: FxHashMap<String, (usize, Vec<Value>)>,
    /// What each unknown can still be.
    possible: Vec<Places>,
    atoms: FxHashMap<Value, (usize, Places)>,
    /// What holds in every state that is asked about.
    facts: Vec<Condition>,
    work: usize,
}

impl Solver {
    pub fn new(domains: impl Iterator<Item = (String, Vec<Value>)>) -> Self {
        let mut possible = Vec::new();
        let index = |(name, values): (String, Vec<Value>)| {
            possible.push(vec![true; values.len()].into());
            (name, (possible.len() - 1, values))
        };
        let domains = domains.map(index).collect();
        Self { domains, possible, atoms: FxHashMap::default(), facts: Vec::new(), work: 0 }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), Obstacle> {
        self.work += work;
        if self.work > MOST_WORK { Err(Obstacle::Size) } else { Ok(()) }
    }

    /// Takes `fact` for granted from now on.
    pub fn assume(&mut self, fact: &Value) {
        match fact["op"].as_str() {
            Some("∧") => operands(fact).for_each(|part| self.assume(part)),
            Some("¬") if fact["exp"]["op"] == "∨" => {
                operands(&fact["exp"]).for_each(|part| self.assume(&not(part.clone())));
            }
            _ => {
                let fact = self.condition(fact);
                self.facts.push(fact);
            }
        }
    }

    pub fn condition(&mut self, expression: &Value) -> Condition {
        let mut unknowns = BTreeSet::new();
        let formula = self.formula(expression, true, &mut unknowns);
        Condition { formula: Rc::new(formula), unknowns: Rc::new(unknowns) }
    }

    /// That `expression` has the value `truth`.
    fn formula(&mut self, expression: &Value, truth: bool, unknowns: &mut BTreeSet<usize>) -> Formula {
        self.work += 1;
        let (left, right) = (|| expression["left"].clone(), || expression["right"].clone());
        // `a < b` and `a >= b` share one atom.
        let (atom, truth) = match expression["op"].as_str() {
            None if expression.is_boolean() => return Formula::Join(*expression == truth, Vec::new()),
            Some("¬") => return self.formula(&expression["exp"], !truth, unknowns),
            Some(op @ ("∧" | "∨")) => {
                let parts = operands(expression).map(|part| self.formula(part, truth, unknowns));
                return Formula::Join((op == "∧") == truth, parts.collect());
            }
            Some("≠") => (binary(left(), "=", right()), !truth),
            Some("≥") => (binary(left(), "<", right()), !truth),
            Some(">") => (binary(right(), "<", left()), truth),
            Some("≤") => (binary(right(), "<", left()), !truth),
            _ => (expression.clone(), truth),
        };
        let (unknown, places) = self.atom(atom);
        let places: Places = places.iter().map(|&holds| holds == truth).collect();
        if places.iter().all(|&holds| holds == places[0]) {
            return Formula::Join(places[0], Vec::new());
        }
        unknowns.insert(unknown);
        Formula::Among(unknown, places)
    }

    fn atom(&mut self, atom: Value) -> (usize, Places) {
        if let Some(known) = self.atoms.get(&atom) {
            return known.clone();
        }
        let exact = first_name(&atom).and_then(|name| {
            let (unknown, values) = self.domains.get(name)?;
            self.work += values.len() * size(&atom);
            let holds = |value| fold(&atom, &|other| (other == name).then_some(value)).as_bool();
            Some((*unknown, values.iter().map(holds).collect::<Option<Places>>()?))
        });
        let meaning = exact.unwrap_or_else(|| {
            self.possible.push([true, true].into());
            (self.possible.len() - 1, [false, true].into())
        });
        self.atoms.insert(atom, meaning.clone());
        meaning
    }

    /// Whether `asked` can hold beside the facts and `given`, which are known to be possible.
    pub fn can_hold<'c>(
        &mut self,
        asked: &Value,
        given: impl IntoIterator<Item = &'c Condition>,
    ) -> Result<bool, Obstacle> {
        if let Some(truth) = asked.as_bool() {
            return Ok(truth);
        }
        let mut related = vec![self.condition(asked)];
        let mut others: Vec<Condition> = given.into_iter().cloned().chain(self.facts.iter().cloned()).collect();
        let mut next = 0;
        while let Some(unknowns) = related.get(next).map(|condition| condition.unknowns.clone()) {
            self.spend(others.len())?;
            related.extend(others.extract_if(.., |other| !other.unknowns.is_disjoint(&unknowns)));
            next += 1;
        }
        let formulas: Vec<&Formula> = related.iter().map(|condition| &*condition.formula).collect();
        self.search(&formulas, 0)
    }

    fn search(&mut self, formulas: &[&Formula], depth: usize) -> Result<bool, Obstacle> {
        const DEEPEST: usize = 1000;
        self.spend(if depth > DEEPEST { MOST_WORK } else { 1 })?;
        let (mut open, mut split) = (Vec::new(), None);
        for &formula in formulas {
            match self.evaluate(formula) {
                Ok(false) => return Ok(false),
                Ok(true) => {}
                Err(atom) => {
                    open.push(formula);
                    split.get_or_insert(atom);
                }
            }
        }
        let Some((unknown, places)) = split else { return Ok(true) };
        let before = self.possible[unknown].clone();
        for side in [true, false] {
            self.possible[unknown] = before.iter().zip(places).map(|(&can, &is)| can && is == side).collect();
            let found = self.search(&open, depth + 1);
            self.possible[unknown] = before.clone();
            if found? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Its truth, or else the first atom on which that depends.
    fn evaluate<'f>(&mut self, formula: &'f Formula) -> Result<bool, (usize, &'f [bool])> {
        self.work += 1;
        match formula {
            Formula::Among(unknown, places) => {
                let mut truths = self.possible[*unknown].iter().zip(&**places).filter(|(can, _)| **can);
                let (_, &first) = truths.next().expect("a split leaves values on both sides");
                if truths.all(|(_, &holds)| holds == first) { Ok(first) } else { Err((*unknown, places)) }
            }
            Formula::Join(neutral, parts) => {
                let mut result = Ok(*neutral);
                for part in parts {
                    match self.evaluate(part) {
                        Ok(truth) if truth != *neutral => return Ok(truth),
                        Err(atom) if result.is_ok() => result = Err(atom),
                        _ => {}
                    }
                }
                result
            }
        }
    }
}

fn first_name(expression: &Value) -> Option<&str> {
    expression.as_str().or_else(|| operands(expression).find_map(first_name))
}
