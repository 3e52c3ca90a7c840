//! The part of ECMAScript whose values are numbers and conditions, and mean the same in a chart.
//!
//! What converts between the two, such as `cond="n"`, is left to the type check to refuse.

use super::problem;
use crate::base::diagnostic::codes::scxml::EXPRESSION;
use crate::base::diagnostic::{Diagnostic, Span, Text};
use crate::base::expr::parse::{self, ExprParser, Grammar, Parsed, SyntaxError, word};
use crate::base::expr::{BinaryOp, ExprKind, Function};
use crate::front::label::{self, Expr, Leaf, Unit};

/// The parts of one call of `Math`, which may repeat its arguments.
const LARGEST_CALL: usize = 10_000;

const QUOTES: [char; 3] = ['\'', '"', '`'];
const REACH: &str =
    "use numbers, `true`, `false`, the ids of `<data>`, `In('id')`, arithmetic, comparisons and `Math` functions";

pub(super) fn expression(text: &Text) -> Result<Expr, Diagnostic> {
    parse_as(text, text.as_str())
}

/// The text of `source`, if that is one string with no escapes or placeholders.
pub(super) fn string(source: &str) -> Option<&str> {
    let inside = QUOTES.iter().find_map(|&quote| source.trim().strip_prefix(quote)?.strip_suffix(quote));
    inside.filter(|inside| !inside.contains(QUOTES) && !inside.contains(['\\', '$']))
}

/// SCXML writes `m` for minutes.
pub(super) fn unit_named(word: &str) -> Option<Unit> {
    if word == "m" { Some(Unit::Minute) } else { Unit::named(word) }
}

/// The amount and the unit of a delay that is written as `amount + 'ms'`.
pub(super) fn duration(text: &Text) -> Result<(Expr, Unit), Diagnostic> {
    let refusal = || {
        let help = "write a number and its unit, as in `delayexpr=\"(n + 1) + 'ms'\"`, or `delay=\"5s\"`";
        problem(EXPRESSION, text.span(), "this `delayexpr` is not supported", help)
    };
    let (amount, ending) = text.as_str().rsplit_once('+').ok_or_else(refusal)?;
    let unit = string(ending).and_then(|word| unit_named(word.trim())).ok_or_else(refusal)?;
    // With a number for the unit, the parser shows whether that `+` is the outermost operator.
    match parse_as(text, &format!("{amount}+{:<1$}", 0, ending.len()))?.kind {
        ExprKind::Binary(BinaryOp::Add, parts) => Ok((parts[0].clone(), unit)),
        _ => Err(refusal()),
    }
}

/// `source` stands for `text`, and is as long.
fn parse_as(text: &Text, source: &str) -> Result<Expr, Diagnostic> {
    // Types never mix here, so the strict operators equal the plain ones. The lengths stay.
    let source = source.replace("===", "== ").replace("!==", "!= ");
    let grammar = Script { text, source: &source };
    let parsed = match ["++", "--"].iter().find_map(|operator| source.find(operator)) {
        Some(at) if assigns(&source) => Err(SyntaxError::with_help(
            &source[at..],
            "`++` and `--` are not supported",
            "assign `x + 1` with `<assign>`",
        )),
        _ => parse::expression(&grammar, &source),
    };
    let whole = parsed.and_then(|(rest, expr)| match rest.trim_start() {
        rest if matches!(rest.trim_end(), "" | ";") => Ok(expr),
        rest if rest.starts_with('=') => {
            Err(SyntaxError::with_help(rest, "an expression cannot assign", "to compare, write `===`"))
        }
        rest => Err(SyntaxError::expected(rest, "an operator that is supported")),
    });
    whole.map_err(|failure| match failure {
        nom::Err::Failure(error) => {
            problem(EXPRESSION, grammar.span(error.at), error.message, error.help.unwrap_or(REACH.into()))
        }
        _ => problem(EXPRESSION, text.span(), "this expression cannot be read", REACH),
    })
}

fn without_strings(source: &str) -> String {
    let mut code = String::new();
    let mut rest = source;
    while let Some(at) = rest.find(QUOTES) {
        code += &rest[..at];
        code.push(' ');
        rest = rest[at + 1..].split_once(&rest[at..=at]).map_or("", |(_, after)| after);
    }
    code + rest
}

/// The first name outside the strings of `source` that is neither data nor ECMAScript's or SCXML's own.
pub(super) fn unknown_name(source: &str, is_data: impl Fn(&str) -> bool) -> Option<String> {
    const BUILT_IN: &str = "true false null undefined NaN Infinity typeof instanceof new in this void Math JSON Date \
        String Number Boolean Object Array parseInt parseFloat isNaN isFinite In _event _sessionid _name _ioprocessors _x";
    let code = without_strings(source);
    let paths = code.split(|c: char| !c.is_alphanumeric() && !"_$.".contains(c));
    let mut names = paths.filter_map(|path| match path.split('.').next()? {
        // Events carry no data.
        _ if path.starts_with("_event.data.") => Some(path),
        name => (!is_data(name) && !BUILT_IN.split(' ').any(|known| known == name)).then_some(name),
    });
    names.find(|name| name.starts_with(|c: char| !c.is_ascii_digit())).map(str::to_owned)
}

/// Whether `source` has `=`, `+=`, `++` or their like outside its strings.
pub(super) fn assigns(source: &str) -> bool {
    let code = ["===", "!==", "==", "!=", "<=", ">=", "=>"]
        .iter()
        .fold(without_strings(source), |code, comparison| code.replace(comparison, " "));
    ["=", "++", "--"].iter().any(|operator| code.contains(operator))
}

struct Script<'t> {
    text: &'t Text,
    /// What is parsed: as long as `text`.
    source: &'t str,
}

impl Grammar for Script<'_> {
    type Leaf = Leaf;

    fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr().saturating_sub(self.source.as_ptr().addr());
        self.text.span_of(start..start + part.len())
    }

    fn operand<'a>(&self, parser: &ExprParser<'_, Self>, input: &'a str) -> Parsed<'a, Option<ExprKind<Leaf>>> {
        if let (rest, Some(leaf)) = label::of_copies(parser, input)? {
            return Ok((rest, Some(ExprKind::Leaf(leaf))));
        }
        let unsupported = match input.as_bytes() {
            [b'\'' | b'"' | b'`', ..] => "strings",
            [b'[' | b'{', ..] => "objects and arrays",
            [b'0', b'0'..=b'9' | b'x' | b'X' | b'b' | b'o', ..] => "numbers in other bases than 10",
            _ if word(input).is_ok_and(|(rest, name)| name != "In" && rest.trim_start().starts_with('(')) => {
                "calls of functions"
            }
            _ => return Ok((input, None)),
        };
        Err(SyntaxError::at(input, format!("{unsupported} are not supported")))
    }

    fn name<'a>(&self, parser: &ExprParser<'_, Self>, name: &'a str, rest: &'a str) -> Parsed<'a, ExprKind<Leaf>> {
        let next = rest.trim_start();
        match name {
            "In" if let Some(inside) = next.strip_prefix('(') => {
                // The number of a copy, as in `Station[(k + 1) % N].Full`, can have brackets.
                let mut depth = 0;
                let closes = |c| {
                    depth += i32::from(c == '[') - i32::from(c == ']');
                    c == ')' && depth <= 0
                };
                let (id, rest) =
                    inside.split_once(closes).ok_or_else(|| SyntaxError::expected(inside, "an id and `)`"))?;
                let id = id.trim();
                let id = QUOTES.iter().find_map(|&quote| id.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(id);
                Ok((rest, ExprKind::Leaf(Leaf::IsIn(vec![id.to_owned()]))))
            }
            "Math" if let Some(member) = next.strip_prefix('.') => math(parser, member),
            "_event" => {
                Err(SyntaxError::with_help(name, "`_event` is not supported", "events carry no data: use a variable"))
            }
            "undefined" | "null" | "NaN" | "Infinity" | "typeof" | "new" | "function" | "this" | "_sessionid"
            | "_name" => Err(SyntaxError::at(name, format!("`{name}` is not supported"))),
            _ if next.starts_with(['.', '[']) => Err(SyntaxError::at(name, "objects and arrays are not supported")),
            _ => Ok((rest, ExprKind::Leaf(Leaf::Name(name.to_owned())))),
        }
    }
}

/// The call that follows `Math.`.
fn math<'a>(parser: &ExprParser<'_, Script<'_>>, member: &'a str) -> Parsed<'a, ExprKind<Leaf>> {
    let (rest, name) = word(member).map_err(|_| SyntaxError::expected(member, "a function's name"))?;
    let function = Function::named(if name == "round" { "floor" } else { name });
    let function = function.filter(|function| !matches!(function, Function::Sin | Function::Cos)).ok_or_else(|| {
        let help = "`Math` has `min`, `max`, `abs`, `floor`, `ceil`, `round`, `pow`, `sqrt`, `exp` and `log` here; \
            for a random choice, give a transition weighted branches";
        SyntaxError::with_help(member, format!("`Math.{name}` is not supported"), help)
    })?;
    let (rest, mut arguments) = parser.list(parser.expect(rest, '(')?, ')')?;
    if arguments.len() != function.arity() {
        let wanted = if function.arity() == 1 { "one value" } else { "two values" };
        return Err(SyntaxError::with_help(
            member,
            format!("`Math.{name}` takes {wanted} here"),
            "nest the calls for more",
        ));
    }
    if name == "round" {
        let half = Expr::int(1).binary(BinaryOp::Divide, Expr::int(2));
        arguments = arguments.into_iter().zip([half]).map(|(value, half)| value.binary(BinaryOp::Add, half)).collect();
    }
    let call = keeping_nan(function, arguments);
    if call.size() > LARGEST_CALL {
        let message = "too many calls of `Math` that may give NaN are nested here";
        return Err(SyntaxError::with_help(member, message, "assign an inner one to a `<data>` first"));
    }
    Ok((rest, call.kind))
}

/// The call as ECMAScript has it: a chart's `min` and `max` pass over NaN, and its `pow` of 1 is always 1.
fn keeping_nan(function: Function, arguments: Vec<Expr>) -> Expr {
    let differs = |a: &Expr, b: &Expr| a.clone().binary(BinaryOp::NotEqual, b.clone());
    match (function, &arguments[..]) {
        (Function::Min | Function::Max, [first, second]) if !(is_finite(first) && is_finite(second)) => {
            // A comparison with NaN is false, and so picks the second.
            let (first, second) = if is_finite(second) { (second, first) } else { (first, second) };
            let beats = if function == Function::Min { BinaryOp::Less } else { BinaryOp::Greater };
            let is_nan = (!is_finite(first)).then(|| differs(first, first));
            let wins = Expr::any([first.clone().binary(beats, second.clone())].into_iter().chain(is_nan));
            Expr::choice(wins, first.clone(), second.clone())
        }
        (Function::Pow, [base, power]) if !is_finite(power) && literal(base).is_none_or(|base| base.abs() == 1.0) => {
            let nan_unless_finite = power.clone().binary(BinaryOp::Multiply, Expr::int(0));
            let is_one = Expr::call(Function::Abs, vec![base.clone()]).binary(BinaryOp::Equal, Expr::int(1));
            let is_nan = Expr::all([is_one, differs(&nan_unless_finite, &Expr::int(0))]);
            Expr::choice(is_nan, nan_unless_finite, Expr::call(function, arguments))
        }
        _ => Expr::call(function, arguments),
    }
}

fn literal(expr: &Expr) -> Option<f64> {
    expr.value(&mut |_| None)
}

/// Whether `expr` is sure to be finite, short of an overflow. Variables and constants always are.
fn is_finite(expr: &Expr) -> bool {
    match &expr.kind {
        _ if let Some(value) = literal(expr) => value.is_finite(),
        ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, parts) => {
            is_finite(&parts[0]) && literal(&parts[1]).is_some_and(f64::is_normal)
        }
        ExprKind::Call(Function::Sqrt | Function::Log | Function::Pow | Function::Exp, _) => false,
        _ => expr.operands().iter().all(is_finite),
    }
}
