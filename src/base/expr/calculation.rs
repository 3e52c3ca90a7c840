//! The parser of arithmetic on the results of properties, such as `1 - S(e)`.

use super::parse::{ExprParser, Grammar, Parsed, SyntaxError, expression, number, primary, word};
use super::{BinaryOp, Expr, ExprKind, Function, Operand, Query};
use crate::base::diagnostic::Span;
use crate::base::limits::CALCULATION_SIZE;

/// A language that has properties.
pub(crate) trait Measures: Grammar {
    type Reward;

    /// A measure such as `S(e)`, if one starts here.
    fn measure<'a>(&self, input: &'a str) -> Parsed<'a, Option<Query<Self::Leaf, Self::Reward>>>;
}

type Formula<G> = Expr<Operand<<G as Grammar>::Leaf, <G as Measures>::Reward>>;

/// The longest calculation at the start of `input`. It ends before a comparison.
pub(crate) fn calculation<'a, G: Measures>(grammar: &G, input: &'a str) -> Parsed<'a, Formula<G>> {
    let start = grammar.skip(input);
    let (rest, formula) = expression(&Calculator(grammar), start)?;
    let at = &start[..start.len() - rest.len()];
    let refuse = |message, help: &str| {
        Err(nom::Err::Failure(SyntaxError { at, message, help: Some(help.into()), is_unsupported: false }))
    };
    if !is_arithmetic(&formula) {
        let help = "use `+`, `-`, `*`, `/`, `min`, `max`, `abs`, `pow`, `sqrt`, `exp` and `log`; \
            one comparison may follow, outside all brackets";
        return refuse("this is not arithmetic on results".into(), help);
    }
    if formula.size() > CALCULATION_SIZE {
        return refuse(format!("this calculation has more than {CALCULATION_SIZE} parts"), "split it");
    }
    Ok((rest, formula))
}

/// The comparison that `input` starts with.
pub(crate) fn comparison<G: Grammar>(input: &str) -> Option<(&str, BinaryOp)> {
    use BinaryOp::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let formal = [Equal, NotEqual, LessOrEqual, GreaterOrEqual, Less, Greater].map(|op| (op.symbol(), op));
    let informal = [("≤", LessOrEqual), ("≥", GreaterOrEqual), ("≠", NotEqual), ("=", Equal)];
    let mut spellings = formal.into_iter().chain(informal.into_iter().filter(|_| G::INFORMAL));
    spellings.find_map(|(symbol, op)| Some((input.strip_prefix(symbol)?, op)))
}

/// Whether it is continuous, so that an interval for each result gives a useful one for the whole.
fn is_arithmetic<L>(formula: &Expr<L>) -> bool {
    use BinaryOp::{Add, Divide, Multiply, Subtract};
    use Function::{Abs, Exp, Log, Max, Min, Pow, Sqrt};
    let is_allowed = matches!(
        formula.kind,
        ExprKind::Int(_)
            | ExprKind::Real(_)
            | ExprKind::Leaf(_)
            | ExprKind::Negate(_)
            | ExprKind::Binary(Add | Subtract | Multiply | Divide, _)
            | ExprKind::Call(Min | Max | Abs | Pow | Sqrt | Exp | Log, _)
    );
    is_allowed && formula.operands().iter().all(is_arithmetic)
}

struct Calculator<'g, G>(&'g G);

impl<G: Measures> Grammar for Calculator<'_, G> {
    type Leaf = Operand<G::Leaf, G::Reward>;
    const INFORMAL: bool = G::INFORMAL;

    fn span(&self, part: &str) -> Span {
        self.0.span(part)
    }

    fn skip<'a>(&self, input: &'a str) -> &'a str {
        self.0.skip(input)
    }

    fn continues(&self, op: BinaryOp, _rest: &str) -> bool {
        !op.compares()
    }

    fn operand<'a>(&self, _: &ExprParser<'_, Self>, input: &'a str) -> Parsed<'a, Option<ExprKind<Self::Leaf>>> {
        if let (rest, Some(query)) = self.0.measure(input)? {
            return Ok((rest, Some(query.into_formula().kind)));
        }
        if let Ok((rest, amount)) = number(input)
            && let Some(rest) = rest.trim_start_matches(' ').strip_prefix('%').filter(|_| G::INFORMAL)
        {
            return Ok((rest, Some(Expr::from(amount).binary(BinaryOp::Divide, Expr::int(100)).kind)));
        }
        let is_call = word(input).is_ok_and(|(rest, name)| {
            Function::named(&name.to_lowercase()).is_some() && self.skip(rest).starts_with('(')
        });
        // Brackets can hold results, unless a unit follows them.
        let has_unit =
            || primary(self.0, input).is_ok_and(|(rest, _)| !input[..input.len() - rest.len()].ends_with(')'));
        if is_call || (input.starts_with('(') && !has_unit()) {
            return Ok((input, None));
        }
        let (rest, constant) = primary(self.0, input)?;
        let kind = match constant.kind {
            ExprKind::Int(value) => ExprKind::Int(value),
            ExprKind::Real(value) => ExprKind::Real(value),
            _ => ExprKind::Leaf(Operand::Constant(Box::new(constant))),
        };
        Ok((rest, Some(kind)))
    }

    /// Only a function that the language lacks gets here.
    fn name<'a>(&self, _: &ExprParser<'_, Self>, name: &'a str, _: &'a str) -> Parsed<'a, ExprKind<Self::Leaf>> {
        Err(SyntaxError::at(name, format!("there is no function `{name}`")))
    }
}
