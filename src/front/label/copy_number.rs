//! The `k` of `Station[k].n`. It is read only once `Station` is known to be a name of copies.

use super::Expr;
use super::grammar::ChartGrammar;
use crate::base::diagnostic::codes::label::EXPRESSION;
use crate::base::diagnostic::{Diagnostics, Span, Text};

/// The expression in the brackets of a step of the path at `span`.
pub(crate) fn copy_number(number: &str, span: Span, d: &mut Diagnostics) -> Option<Expr> {
    let text = Text::new(number, Span::NONE);
    let grammar = ChartGrammar::new(&text);
    let help = "write the number of a copy, as in `Station[2]` or `Station[next + 1]`";
    let parsed = grammar.whole(text.as_str()).map_err(|failure| grammar.report(EXPRESSION, failure, help));
    let mut number = d.ok(parsed.map_err(|error| error.at(span, "in the square brackets")))?;
    move_to(&mut number, span);
    Some(number)
}

fn move_to(expr: &mut Expr, span: Span) {
    expr.span = span;
    expr.operands_mut().iter_mut().for_each(|operand| move_to(operand, span));
}
