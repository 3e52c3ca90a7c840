//! CTL* on an explicit graph, with fairness and with "almost surely".
//!
//! Knows no chart: an atom is a set of states. State formulas are labelled from the inside out. A path formula that
//! is not one of CTL's becomes a Büchi automaton, built only for the letters that the graph has.

mod breakpoint;
mod class;
mod closure;
mod cycles;
mod labels;
mod lasso;
mod legal;
mod model;
mod paths;
mod product;
mod tableau;
mod terms;
#[cfg(test)]
mod tests;
mod verdict;
mod witness;

pub(crate) use class::{Class, class};
pub(crate) use legal::{Domain, Place, Symbol, Vocabulary};
pub(crate) use model::{Fairness, Kripke, Limit, Model, Run};
pub(crate) use verdict::{Outcome, Verdict, Warning, check, check_each, refute};
