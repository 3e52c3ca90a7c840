//! Requirements: temporal formulas over a chart's expressions.

use super::Expr;
use super::grammar::ChartGrammar;
use crate::base::diagnostic::codes::logic::FORMULA;
use crate::base::diagnostic::{Diagnostic, Text};
use crate::base::expr::parse::{Grammar, Parsed};
use crate::base::temporal::{Formula, parse};

const FORMS: &str = "write a formula such as `G n <= 3`, `E F isIn(Done)`, `p U q` or `request ~> isIn(Served)`";

/// The formula that is all of `text`.
pub(crate) fn requirement(text: &Text) -> Result<Formula<Expr>, Diagnostic> {
    let grammar = ChartGrammar::new(text);
    let input = text.as_str().trim().trim_end_matches(';');
    let parsed = formula(&grammar, input).and_then(|(rest, formula)| match grammar.skip(rest) {
        "" => Ok(formula),
        rest => Err(grammar.unexpected(rest, "an operator")),
    });
    parsed.map_err(|failure| grammar.report(FORMULA, failure, FORMS))
}

/// The longest formula at the start of `input`.
pub(super) fn formula<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Formula<Expr>> {
    parse::formula(grammar, &|_| None, input)
}
