//! The expressions of charts: their leaves, their units, and advice for common slips.

use nom::Parser;
use nom::combinator::opt;

use super::scan::{self, first_word, keyword, one_line, shown};
use super::{Expr, Fate, Leaf, Unit};
use crate::base::diagnostic::{Code, Diagnostic, Span, Text};
pub(super) use crate::base::expr::parse::failure;
use crate::base::expr::parse::{ExprParser, Grammar, Parsed, SyntaxError, expression, number};
use crate::base::expr::{BinaryOp, ExprKind};

pub(super) type Failure<'a> = nom::Err<SyntaxError<'a>>;

#[derive(Clone, Copy)]
pub(super) struct ChartGrammar<'t> {
    pub text: &'t Text,
    /// Whether `5 min` and `2/h` are allowed.
    pub units: bool,
    /// Whether `//` and `/*` start comments.
    pub comments: bool,
    /// In a weight: whether a slash before this text divides.
    pub divides: Option<&'t dyn Fn(&str) -> bool>,
}

impl<'t> ChartGrammar<'t> {
    pub fn new(text: &'t Text) -> Self {
        Self { text, units: false, comments: false, divides: None }
    }

    pub fn with_units(self) -> Self {
        Self { units: true, ..self }
    }

    /// The longest expression at the start of `input`.
    pub fn expression<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (rest, expr) = expression(self, input)?;
        if has_chained_comparison(&expr) {
            let at = input[..input.len() - rest.len()].trim();
            let help = format!("compare twice, as in `{}`", unchained(at).as_deref().unwrap_or("0 < n && n < K"));
            return Err(failure(at, "comparisons cannot be chained", help));
        }
        Ok((rest, expr))
    }

    /// The expression that is all of `input`.
    pub fn whole<'a>(&self, input: &'a str) -> Result<Expr, Failure<'a>> {
        let (rest, expr) = self.expression(input)?;
        match self.skip(rest) {
            "" => Ok(expr),
            rest => Err(self.unexpected(rest, "an operator")),
        }
    }

    /// The input after `token`, which must come next.
    pub fn expect<'a>(&self, input: &'a str, token: &str) -> Result<&'a str, Failure<'a>> {
        let input = self.skip(input);
        input.strip_prefix(token).ok_or_else(|| self.unexpected(input, &format!("`{token}`")))
    }

    /// The error for `rest`, which follows an expression in place of `wanted`.
    pub fn unexpected<'a>(&self, rest: &'a str, wanted: &str) -> Failure<'a> {
        let after_digit = self.before(rest).ends_with(|c: char| c.is_ascii_digit());
        let help = match first_word(rest) {
            _ if after_digit && rest.strip_prefix(',').is_some_and(scan::starts_with_number) => DECIMAL_POINT,
            _ if rest.starts_with(['&', '|']) => "write `&&` for and, and `||` for or",
            _ if rest.starts_with('^') => "write a power as `pow(x, y)`",
            Some((word, _)) if !self.units && after_digit && Unit::named(word).is_some() => {
                "units stand in delays: give a bare number here, and its unit where it is used, as in `EXP[mttf h]`"
            }
            Some(_) if self.units && after_digit => {
                "the units are `ms`, `s`, `min`, `h` and `d`; write a product with `*`"
            }
            _ => return SyntaxError::expected(rest, wanted),
        };
        SyntaxError::expected(rest, wanted).map(|error| SyntaxError { help: Some(help.into()), ..error })
    }

    /// `failure` as a diagnostic; `help` serves if it has no advice of its own.
    pub fn report(&self, code: &'static Code, failure: Failure<'_>, help: &str) -> Diagnostic {
        let (span, message, own_help) = match failure {
            nom::Err::Error(error) | nom::Err::Failure(error) => (self.span(error.at), error.message, error.help),
            nom::Err::Incomplete(_) => (self.text.span(), String::new(), None),
        };
        let message = if message.is_empty() { "this cannot be read".to_owned() } else { message };
        Diagnostic::new(code, message).at(span, "").help(own_help.as_deref().unwrap_or(help))
    }

    /// The text before `part`, without the space between them.
    fn before(&self, part: &str) -> &str {
        let all = self.text.as_str();
        all.get(..part.as_ptr().addr().wrapping_sub(all.as_ptr().addr())).unwrap_or_default().trim_end()
    }

    /// `amount`, which is written as `typed`, with the unit that `rest` may start with.
    fn with_unit<'a>(&self, typed: &'a str, rest: &'a str, amount: ExprKind<Leaf>) -> Parsed<'a, ExprKind<Leaf>> {
        let per = keyword(self.skip(rest), "per");
        let next = first_word(self.skip(per.unwrap_or(rest))).filter(|_| self.units);
        let Some((unit, after)) = next.and_then(|(word, after)| Some((Unit::named(word)?, after))) else {
            return Ok((rest, amount));
        };
        if self.before(typed).ends_with('/') {
            let (amount, unit) = (shown(typed), unit.symbol());
            let help = format!(
                "to divide by that time, write `({amount} {unit})`, as in the rate `1/({amount} {unit})`; \
                 for a duration, write `(1/{amount}) {unit}`; `EXP[{amount} {unit}]` has a mean of {amount} {unit}"
            );
            return Err(failure(typed, "this unit can belong to the divisor or to the whole quotient", help));
        }
        let amount = Expr { kind: amount, span: self.span(typed) };
        if per.is_none() {
            return Ok((after, ExprKind::Leaf(Leaf::Duration(Box::new(amount), unit))));
        }
        let one = Expr::leaf(Leaf::Duration(Box::new(Expr::int(1)), unit)).at(amount.span);
        Ok((after, amount.binary(BinaryOp::Divide, one).kind))
    }
}

pub(super) const DECIMAL_POINT: &str = "write numbers with a decimal point and no separators, as in `0.5` and `1000`";
pub(super) const NO_ARRAYS: &str =
    "use a variable for each element, such as `a1` and `a2`; the variable `a` of a copy is `Station[i].a`";

fn has_chained_comparison(expr: &Expr) -> bool {
    use BinaryOp::{Greater, GreaterOrEqual, Less, LessOrEqual};
    let orders = |expr: &Expr| matches!(expr.kind, ExprKind::Binary(Less | LessOrEqual | Greater | GreaterOrEqual, _));
    expr.operands().iter().any(|operand| (orders(expr) && orders(operand)) || has_chained_comparison(operand))
}

/// `3 < n && n < 8` for `3 < n < 8`. `None` if it has no such chain, or a `not` that would then cover less.
pub(super) fn unchained(condition: &str) -> Option<String> {
    let typed = shown(condition);
    let (mut mended, mut rest) = (String::new(), typed.as_str());
    // For each open bracket: where the right side of the last comparison starts in `mended`.
    let mut middles: Vec<Option<usize>> = vec![None];
    while let Some(first) = rest.chars().next() {
        let symbol = ["<=", ">=", "<>"].into_iter().find(|symbol| rest.starts_with(symbol));
        let token = symbol.or(first_word(rest).map(|(word, _)| word)).unwrap_or(&rest[..first.len_utf8()]);
        rest = &rest[token.len()..];
        match token.to_lowercase().as_str() {
            "not" if !rest.trim_start().starts_with('(') => return None,
            "(" => middles.push(None),
            ")" => drop(middles.pop()),
            "&" | "|" | "and" | "or" | "?" | ":" | "," => *middles.last_mut()? = None,
            "<" | "<=" | ">" | ">=" | "≤" | "≥" => {
                if let Some(start) = *middles.last()? {
                    mended = format!("{} && {}", mended.trim_end(), mended[start..].trim_start());
                }
                *middles.last_mut()? = Some(mended.len() + token.len());
            }
            _ => {}
        }
        mended.push_str(token);
    }
    (mended != typed).then_some(mended)
}

/// The names of `Left.Idle`. A dot with a space beside it is punctuation.
pub(super) fn state_path(path: &str) -> Vec<String> {
    let path = path.trim();
    let is_tight = |at: usize| {
        let solid = |c: char| !c.is_whitespace() && c != '.';
        path[..at].ends_with(solid) && path[at + 1..].starts_with(solid)
    };
    let dots = scan::pieces(path).filter(|&(at, piece)| piece == "." && is_tight(at)).map(|(at, _)| at);
    let mut start = 0;
    let part = |end: usize| {
        let part = &path[std::mem::replace(&mut start, end + 1)..end];
        one_line(scan::wholly_quoted(part).unwrap_or(part))
    };
    dots.chain([path.len()]).map(part).collect()
}

impl Grammar for ChartGrammar<'_> {
    type Leaf = Leaf;
    const INFORMAL: bool = true;

    fn span(&self, part: &str) -> Span {
        self.text.span_of_part(part)
    }

    fn skip<'a>(&self, input: &'a str) -> &'a str {
        let mut rest = input.trim_start();
        while self.comments && rest.starts_with('/') {
            let end = match rest.get(..2) {
                Some("//") => rest.find('\n').unwrap_or(rest.len()),
                Some("/*") if let Some(length) = rest[2..].find("*/") => length + 4,
                _ => break,
            };
            rest = rest[end..].trim_start();
        }
        rest
    }

    fn continues(&self, op: BinaryOp, rest: &str) -> bool {
        op != BinaryOp::Divide || self.divides.is_none_or(|divides| divides(rest))
    }

    fn operand<'a>(&self, parser: &ExprParser<'_, Self>, input: &'a str) -> Parsed<'a, Option<ExprKind<Leaf>>> {
        if let Some((inside, rest)) = scan::quoted(input) {
            return Ok((rest, Some(ExprKind::Leaf(Leaf::Name(one_line(inside))))));
        }
        if let (rest, Some(leaf)) = super::of_copies(parser, input)? {
            let typed = &input[..input.len() - rest.len()];
            return self.with_unit(typed, rest, ExprKind::Leaf(leaf)).map(|(rest, kind)| (rest, Some(kind)));
        }
        let (rest, amount) = match input.strip_prefix('(') {
            Some(inside) if self.units => {
                let (rest, inner) = parser.inner(inside)?;
                (self.expect(rest, ")")?, inner.kind)
            }
            _ => match opt(number).parse(input)? {
                (rest, Some(amount)) => (rest, amount),
                (_, None) => return Ok((input, None)),
            },
        };
        // No value after a comma starts with `00` or `05`: this is `1,000` or `0,05`.
        if let [b',', b'0', b'0'..=b'9', ..] = rest.as_bytes() {
            return Err(SyntaxError::with_help(rest, "a number cannot hold a comma here", DECIMAL_POINT));
        }
        self.with_unit(&input[..input.len() - rest.len()], rest, amount).map(|(rest, kind)| (rest, Some(kind)))
    }

    fn name<'a>(&self, _: &ExprParser<'_, Self>, name: &'a str, rest: &'a str) -> Parsed<'a, ExprKind<Leaf>> {
        let lowered = name.to_lowercase();
        let next = self.skip(rest);
        if matches!(lowered.as_str(), "isin" | "in" | "is_in") && next.starts_with('(') {
            let length = scan::group_length(next).filter(|&length| !next[1..length - 1].trim().is_empty());
            let length =
                length.ok_or_else(|| failure(name, "expected a state's name and `)`", "write `isIn(Idle)`"))?;
            return Ok((&next[length..], ExprKind::Leaf(Leaf::IsIn(state_path(&next[1..length - 1])))));
        }
        if let Some(fate) = Fate::named(&lowered).filter(|_| rest.starts_with('(')) {
            let length = scan::group_length(rest).filter(|&length| !rest[1..length - 1].trim().is_empty());
            let help = format!("write `{}`", fate.of("Name"));
            let length = length.ok_or_else(|| failure(name, "expected a scenario's name and `)`", help))?;
            let scenario = scan::name(self.text, &rest[1..length - 1]).text;
            return Ok((&rest[length..], ExprKind::Leaf(Leaf::Scenario(fate, scenario))));
        }
        let (message, help) = match lowered.as_str() {
            "isin" => ("`isIn` needs a state's name in round brackets".to_owned(), "write `isIn(Idle)`"),
            "and" | "or" => return Err(SyntaxError::expected(name, "a number, a name or `(`")),
            "else" => ("`else` cannot be part of an expression".to_owned(), "write `else` alone"),
            _ if rest.starts_with('[') => (format!("`{name}[...]` is an array, and charts have none"), NO_ARRAYS),
            _ if rest.starts_with('(') => (
                format!("there is no function `{name}`"),
                "the functions are `isIn`, `min`, `max`, `abs`, `floor`, `ceil`, `pow`, `sqrt`, `exp` and `log`",
            ),
            _ => {
                let is_divisor = self.units && self.before(name).ends_with('/');
                // `1/D` and `1/S` divide by constants, declared or not.
                let unit = Unit::named(name).filter(|_| is_divisor && (name.len() > 1 || name == lowered));
                if let Some(unit) = unit {
                    return Ok((rest, ExprKind::Leaf(Leaf::Unit { unit, spelling: name.to_owned() })));
                }
                return self.with_unit(name, rest, ExprKind::Leaf(Leaf::Name(name.to_owned())));
            }
        };
        Err(failure(name, message, help))
    }
}
