//! What the names of a `.sc` file stand for, and the types and sizes of its expressions.

use super::names::Names;
use super::syntax;
use crate::base::diagnostic::codes::sc::{BAD_NAME, BAD_NUMBER, WRONG_LOGIC};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Name, Span};
use crate::base::expr::{BinaryOp, ExprKind, LARGEST_INT, Type};
use crate::base::temporal::{Formula, FormulaKind};
use crate::chart::sc::{Chart, EventId, Expr, Leaf, MessageId, Requirement, StateId, VariableId};

#[derive(Clone, Copy)]
pub(super) enum Data {
    Event(EventId),
    Variable(VariableId),
    Message(MessageId),
    Msc(usize),
}

pub(super) struct Scope {
    pub states: Names<StateId>,
    pub data: Names<Data>,
}

impl Scope {
    /// With the states of `chart`, and no data.
    pub fn new(chart: &Chart) -> Self {
        let mut states = Names::new("state");
        for (id, state) in chart.states.iter() {
            states.declare(&Name::from(&state.name), id, &mut Diagnostics::default());
        }
        Self { states, data: Names::new("name") }
    }

    /// With all names of a valid chart.
    pub fn of(chart: &Chart) -> Self {
        let mut scope = Self::new(chart);
        let events = chart.events.iter().map(|(id, event)| (&event.name, Data::Event(id)));
        let variables =
            chart.variables.iter().map(|(id, it)| (&it.name, it.message.map_or(Data::Variable(id), Data::Message)));
        let mscs = chart.mscs.iter().enumerate().map(|(index, msc)| (&msc.name, Data::Msc(index)));
        for (name, data) in events.chain(variables).chain(mscs) {
            scope.data.declare(&Name::from(name), data, &mut Diagnostics::default());
        }
        scope
    }

    pub fn find(&self, name: &Name) -> Result<Data, Diagnostic> {
        self.data.find(name).map_err(|error| match self.states.get(&name.text) {
            Some(_) => {
                Diagnostic::new(BAD_NAME, format!("`{}` is a state", name.text)).at(name.span, "").help(format!(
                    "`in({})` is true while it is active; a bracket holds states only if `tr` or `endsc` follows it",
                    name.text
                ))
            }
            None => error,
        })
    }

    pub fn expr(&self, chart: &Chart, written: &syntax::Expr, wanted: Type) -> Result<Expr, Diagnostic> {
        let expr = self.typed(chart, written, wanted)?;
        match expr.leaves().find(|(leaf, _)| **leaf == Leaf::Deadlock) {
            Some((_, span)) => Err(Diagnostic::new(BAD_NAME, "only requirements can read `deadlock`").at(span, "")),
            None => Ok(expr.clone()),
        }
    }

    pub fn requirement(&self, chart: &Chart, written: &syntax::Requirement) -> Result<Requirement, Diagnostic> {
        let formula = written.formula.try_map(&mut |atom| self.typed(chart, atom, Type::Bool))?;
        let is_ltl = written.is_ltl.unwrap_or(!formula.has_quantifier());
        check_logic(&formula, written.is_ltl)?;
        Ok(Requirement { text: written.text.clone(), is_ltl, formula })
    }

    fn typed(&self, chart: &Chart, written: &syntax::Expr, wanted: Type) -> Result<Expr, Diagnostic> {
        let expr = written.try_map(&mut |leaf, span| self.leaf(chart, leaf, span).map(Expr::leaf))?;
        magnitude(chart, &expr)?;
        expr.expect(wanted, &mut |leaf, _| match leaf {
            Leaf::Variable(variable) if !chart.variables[*variable].is_bool => Ok(Type::Int),
            _ => Ok(Type::Bool),
        })?;
        Ok(expr)
    }

    fn leaf(&self, chart: &Chart, leaf: &syntax::Leaf, span: Span) -> Result<Leaf, Diagnostic> {
        match leaf {
            syntax::Leaf::Deadlock => Ok(Leaf::Deadlock),
            syntax::Leaf::In(name) => self.states.find(name).map(Leaf::In).map_err(|error| {
                let Some(Data::Message(_)) = self.data.get(&name.text) else { return error };
                let text = &name.text;
                error
                    .help(format!("`{text}` is true while the message is pending; the statement `in({text})` takes it"))
            }),
            syntax::Leaf::Name(text) => match self.find(&Name { text: text.clone(), span })? {
                Data::Event(event) => Ok(Leaf::Event(event)),
                Data::Variable(variable) => Ok(Leaf::Variable(variable)),
                Data::Message(message) => Ok(Leaf::Variable(chart.messages[message].pending)),
                Data::Msc(_) => Err(Diagnostic::new(BAD_NAME, format!("the MSC `{text}` has no value in a state"))
                    .at(span, "")
                    .help(format!("it describes a path: write `E {text}` or `A {text}` in a requirement"))),
            },
        }
    }
}

fn check_logic(formula: &Formula<Expr>, is_ltl: Option<bool>) -> Result<(), Diagnostic> {
    let quantifier = formula.parts().find(|part| matches!(part.kind, FormulaKind::All(_) | FormulaKind::Exists(_)));
    let (span, message, help) = match (is_ltl, quantifier) {
        _ if matches!(formula.kind, FormulaKind::AlmostSurely(_)) => {
            (formula.span, "a `.sc` chart has no probabilities", "leave `almost surely` out, and add `fair` lines")
        }
        (Some(true), Some(part)) => {
            (part.span, "an `ltl:` formula has no `A` or `E`", "write `spec:` in place of `ltl:`")
        }
        (Some(false), _) if !formula.is_state_formula() => (
            formula.span,
            "this does not say which paths it speaks of",
            "put `A` (all paths) or `E` (some path) before each `X`, `F`, `G`, `U` and MSC, or write `ltl:`",
        ),
        _ => return Ok(()),
    };
    Err(Diagnostic::new(WRONG_LOGIC, message).at(span, "").help(help))
}

/// A bound on the size of `expr`'s value. Refuses what is no exact integer arithmetic.
fn magnitude(chart: &Chart, expr: &Expr) -> Result<f64, Diagnostic> {
    let refuse = |span, message, help| Err(Diagnostic::new(BAD_NUMBER, message).at(span, "").help(help));
    let parts = expr.operands().iter().map(|part| magnitude(chart, part)).collect::<Result<Vec<_>, _>>()?;
    let bound = match &expr.kind {
        ExprKind::Int(value) => *value as f64,
        ExprKind::Real(_) => {
            return refuse(expr.span, "a `.sc` file has only whole numbers, up to 2^53 - 1", "count in a smaller unit");
        }
        ExprKind::Leaf(Leaf::Variable(variable)) => {
            let variable = &chart.variables[*variable];
            variable.low.abs().max(variable.high.abs()) as f64
        }
        ExprKind::Binary(BinaryOp::Divide, _) => {
            return refuse(expr.span, "a `.sc` file has no division", "multiply the other side instead");
        }
        ExprKind::Binary(BinaryOp::Remainder, operands) if !matches!(operands[1].kind, ExprKind::Int(1..)) => {
            return refuse(operands[1].span, "`%` needs a positive number on its right", "write it as in `n % 3`");
        }
        ExprKind::Binary(BinaryOp::Remainder, _) => parts[0].min(parts[1]),
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, _) => parts[0] + parts[1],
        ExprKind::Binary(BinaryOp::Multiply, _) => parts[0] * parts[1],
        ExprKind::Negate(_) | ExprKind::If(_) => parts.iter().copied().fold(0.0, f64::max),
        _ => 1.0,
    };
    if bound > LARGEST_INT {
        refuse(expr.span, "this value might pass 2^53 - 1", "declare smaller ranges")
    } else {
        Ok(bound)
    }
}
