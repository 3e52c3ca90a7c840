//! Expressions over the globals, read from outside the model.

use super::code::Code;
use super::data::GLOBALS;
use super::fault::Fault;
use super::{Machine, State, Variable};
use crate::modest::ast::Expr;

/// An expression whose value changes only with a move.
#[derive(Clone, Debug)]
pub(crate) struct Probe(Code);

impl Probe {
    pub fn constant(&self) -> Option<f64> {
        self.0.constant()
    }

    /// Whether reading it can be a fault: it has an index, or calls a function.
    pub fn can_fail(&self) -> bool {
        self.0.contains(&|part| matches!(part, Code::Index(_) | Code::Apply(..)))
    }
}

impl Machine<'_> {
    pub fn probe(&self, expr: &Expr) -> Result<Probe, Fault> {
        match self.builder().data.lower(GLOBALS).scalar(expr)? {
            code if code.reads_time() => Err(Fault::unsupported(expr.span, "reading a clock in a property")),
            code if code.is_random() => Err(Fault::unsupported(expr.span, "a draw in a property")),
            code => Ok(Probe(code)),
        }
    }

    #[inline]
    pub fn read(&self, state: &State, probe: &Probe) -> Result<f64, Fault> {
        let mut evaluator = self.evaluator(state);
        let value = evaluator.value(&probe.0);
        evaluator.finish(value)
    }

    /// Each element of the global array `name`, with its indices as they are written after the name.
    pub fn elements(&self, name: &str) -> Vec<(String, Variable)> {
        let Some(place) = self.builder().data.env(GLOBALS).places.get(name).cloned() else { return Vec::new() };
        let indices = place.shape.iter().fold(vec![String::new()], |outer, &length| {
            outer.iter().flat_map(|outer| (0..length).map(move |index| format!("{outer}[{index}]"))).collect()
        });
        indices.into_iter().zip((place.address..).map(Variable)).collect()
    }
}
