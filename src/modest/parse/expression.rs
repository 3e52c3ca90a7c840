//! The operands that only MoDeST's expressions have.

use super::tokens::{is_reserved, skip};
use super::{DEPTH, Reader, eat, expect, next_word, unsupported};
use crate::base::diagnostic::Span;
use crate::base::expr::parse::{ExprParser, Grammar, Parsed, SyntaxError, expression};
use crate::base::expr::{Distribution, ExprKind};
use crate::modest::ast::{Expr, Name, Term};

/// Indices in a row, and dimensions of an array.
pub(super) const DIMENSIONS: usize = 8;

fn distribution(name: &str) -> Option<Distribution> {
    use Distribution::*;
    match name {
        "Exp" => Some(Exponential),
        "Uni" => Some(Uniform),
        "Norm" => Some(Normal),
        _ => [Exponential, Uniform, Normal, Erlang, Weibull, LogNormal, DiscreteUniform]
            .into_iter()
            .find(|known| known.name() == name),
    }
}

impl Reader<'_> {
    pub(super) fn expression<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        expression(self, input)
    }

    /// `(expression)`.
    pub(super) fn bracketed<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (rest, expr) = self.expression(expect(input, "(")?)?;
        if eat(rest, "=").is_some() {
            return Err(SyntaxError::with_help(skip(rest), "expected `)`, found `=`", "to compare, write `==`"));
        }
        Ok((expect(rest, ")")?, expr))
    }

    /// `array` and any `[index]` after it, each read by `index`.
    pub(super) fn indexed<'a>(
        &self,
        mut array: Expr,
        mut rest: &'a str,
        index: impl Fn(&'a str) -> Parsed<'a, Expr>,
    ) -> Parsed<'a, Expr> {
        for _ in 0..=DIMENSIONS {
            let Some(inside) = eat(rest, "[") else { return Ok((rest, array)) };
            let (after, position) = index(inside)?;
            rest = expect(after, "]")?;
            let span = array.span.to(self.between(after, rest));
            array = Expr::leaf(Term::Index(Box::new([array, position]))).at(span);
        }
        Err(unsupported(rest, &format!("more than {DIMENSIONS} dimensions are"), "use fewer, longer ones"))
    }

    fn call<'a>(&self, parser: &ExprParser<'_, Self>, name: &'a str, input: &'a str) -> Parsed<'a, Term> {
        let (rest, arguments) = parser.list(input, ')')?;
        let Some(distribution) = distribution(name) else {
            return Ok((rest, Term::Apply(Box::new(Name { text: name.into(), span: self.place(name) }), arguments)));
        };
        let parameters = distribution.parameters();
        if arguments.len() != parameters.len() {
            let wanted = if parameters.len() == 1 { "one value" } else { "two values" };
            let message = format!("`{name}` takes {wanted}, but has {}", arguments.len());
            return Err(SyntaxError::with_help(name, message, format!("write `{name}({})`", parameters.join(", "))));
        }
        Ok((rest, Term::Sample(distribution, arguments)))
    }
}

impl Grammar for Reader<'_> {
    type Leaf = Term;

    const MAX_DEPTH: usize = DEPTH;

    fn span(&self, part: &str) -> Span {
        self.place(part)
    }

    fn skip<'a>(&self, input: &'a str) -> &'a str {
        skip(input)
    }

    fn operand<'a>(&self, parser: &ExprParser<'_, Self>, input: &'a str) -> Parsed<'a, Option<ExprKind<Term>>> {
        let leaf = |rest, term| Ok((rest, Some(ExprKind::Leaf(term))));
        if let Some(rest) = input.strip_prefix('[') {
            let (rest, elements) = parser.list(rest, ']')?;
            return leaf(rest, Term::List(elements));
        }
        if let Some(inside) = input.strip_prefix('(') {
            return match next_word(inside) {
                ("int", rest) => {
                    let (rest, value) = parser.prefixed(expect(rest, ")")?)?;
                    leaf(rest, Term::Truncate(Box::new(value)))
                }
                ("real" | "float" | "bool", _) => {
                    Err(unsupported(inside, "a cast other than `(int)` is", "an `int` serves as a `real` without one"))
                }
                _ => Ok((input, None)),
            };
        }
        match next_word(input) {
            ("if", rest) => {
                let (rest, condition) = parser.inner(rest)?;
                let (rest, then) = parser.inner(expect(rest, "then")?)?;
                let (rest, otherwise) = parser.inner(expect(rest, "else")?)?;
                Ok((rest, Some(ExprKind::If(Box::new([condition, then, otherwise])))))
            }
            ("array", rest) => {
                let (rest, index) = self.identifier(expect(rest, "(")?, "the name of an index")?;
                let (rest, length) = parser.inner(expect(rest, ",")?)?;
                let (rest, element) = parser.inner(expect(rest, ",")?)?;
                leaf(expect(rest, ")")?, Term::Array(Box::new((index, length, element))))
            }
            ("any", rest) => {
                let (rest, name) = self.identifier(expect(rest, "(")?, "a name for the value")?;
                let (rest, condition) = parser.inner(expect(rest, ",")?)?;
                leaf(expect(rest, ")")?, Term::Any(Box::new((name, condition))))
            }
            ("none" | "some", _) => Err(unsupported(input, "option values are", "keep a `bool` beside the value")),
            ("der", _) => {
                Err(unsupported(input, "derivatives are", "for a reward over time, write `T(r)` in a property"))
            }
            _ => Ok((input, None)),
        }
    }

    fn name<'a>(&self, parser: &ExprParser<'_, Self>, name: &'a str, rest: &'a str) -> Parsed<'a, ExprKind<Term>> {
        if is_reserved(name) {
            return Err(SyntaxError::at(name, format!("expected a value, found the keyword `{name}`")));
        }
        let (after, term) = match eat(rest, "(") {
            Some(inside) => self.call(parser, name, inside)?,
            None => (rest, Term::Name(name.to_owned())),
        };
        let mut span = self.place(name);
        span.end += (rest.len() - after.len()) as u32;
        let (rest, operand) = self.indexed(Expr::leaf(term).at(span), after, |input| parser.inner(input))?;
        if rest.starts_with("!.") || (rest.starts_with('.') && !rest.starts_with("..")) {
            return Err(unsupported(rest, "fields of records are", "declare a variable for each field"));
        }
        Ok((rest, operand.kind))
    }
}
