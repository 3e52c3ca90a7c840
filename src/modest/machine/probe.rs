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
        can_fail(&self.0)
    }
}

fn can_fail(code: &Code) -> bool {
    code.contains(&|part| matches!(part, Code::Index(_) | Code::Apply(..)))
}

impl Machine<'_> {
    pub fn probe(&self, expr: &Expr) -> Result<Probe, Fault> {
        match self.builder().data.lower(GLOBALS).scalar(expr)? {
            code if code.reads_time() => Err(Fault::unsupported(expr.span, "reading a clock in a property")),
            code if code.is_random() => Err(Fault::unsupported(expr.span, "a draw in a property")),
            code if can_fail(&code) => Ok(Probe(code)),
            code => {
                // The order is free then, and a list with a flag for each state should come last.
                let mut parts = code.conjuncts().to_vec();
                parts.sort_by_key(|part| if let Code::Any(list) = part { list.len() } else { 0 });
                Ok(Probe(if parts.len() > 1 { Code::all(parts) } else { code }))
            }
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
