//! The part of ECMAScript whose values are numbers and conditions, and mean the same in a chart.
//!
//! What converts between the two, such as `cond="n"`, is left to the type check to refuse.

use super::problem;
use crate::base::diagnostic::codes::scxml::EXPRESSION;
use crate::base::diagnostic::{Diagnostic, Span, Text};
use crate::base::expr::parse::{self, ExprParser, Grammar, Parsed, SyntaxError, word};
use crate::base::expr::{BinaryOp, ExprKind, Function};
use crate::front::label::{Expr, Leaf};

const QUOTES: [char; 3] = ['\'', '"', '`'];
const REACH: &str =
    "use numbers, `true`, `false`, the ids of `<data>`, `In('id')`, arithmetic, comparisons and `Math` functions";

pub(super) fn expression(text: &Text) -> Result<Expr, Diagnostic> {
    // Types never mix here, so the strict operators equal the plain ones. The lengths stay.
    let source = text.as_str().replace("===", "== ").replace("!==", "!= ");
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

/// Whether `source` has `=`, `+=`, `++` or their like outside its strings.
pub(super) fn assigns(source: &str) -> bool {
    let mut code = String::new();
    let mut rest = source;
    while let Some(at) = rest.find(QUOTES) {
        code += &rest[..at];
        code.push(' ');
        rest = rest[at + 1..].split_once(&rest[at..=at]).map_or("", |(_, after)| after);
    }
    code += rest;
    let code = ["===", "!==", "==", "!=", "<=", ">=", "=>"]
        .iter()
        .fold(code, |code, comparison| code.replace(comparison, " "));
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

    fn operand<'a>(&self, _: &ExprParser<'_, Self>, input: &'a str) -> Parsed<'a, Option<ExprKind<Leaf>>> {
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
                let (id, rest) =
                    inside.split_once(')').ok_or_else(|| SyntaxError::expected(inside, "an id and `)`"))?;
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
    Ok((rest, ExprKind::Call(function, arguments)))
}
