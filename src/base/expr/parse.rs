//! The parser of expressions, with C's precedence. A [`Grammar`] supplies the leaves.

use std::cell::Cell;

use nom::bytes::complete::take_while;
use nom::character::complete::{char, digit0, digit1, one_of, satisfy};
use nom::combinator::{not, opt};
use nom::error::{ErrorKind, ParseError};
use nom::{IResult, Parser, branch::alt};

use super::{BinaryOp, Decimal, Expr, ExprKind, Function, LARGEST_INT};
use crate::base::diagnostic::Span;
use crate::base::limits;

pub(crate) type Parsed<'a, T> = IResult<&'a str, T, SyntaxError<'a>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SyntaxError<'a> {
    /// The offending slice of the input; empty at its end.
    pub at: &'a str,
    /// Empty if a bare nom combinator failed.
    pub message: String,
    pub help: Option<String>,
    /// Whether the text is right in its language, and only beyond this parser.
    pub is_unsupported: bool,
}

impl<'a> SyntaxError<'a> {
    /// An error at the first token of `input`, which no alternative may recover from.
    pub fn at(input: &'a str, message: impl Into<String>) -> nom::Err<Self> {
        nom::Err::Failure(Self { at: first_token(input), message: message.into(), ..Self::default() })
    }

    /// As [`SyntaxError::at`], with a way out.
    pub fn with_help(input: &'a str, message: impl Into<String>, help: impl Into<String>) -> nom::Err<Self> {
        failure(first_token(input), message, help)
    }

    /// "expected `wanted`, found …".
    pub fn expected(input: &'a str, wanted: &str) -> nom::Err<Self> {
        match first_token(input) {
            "" => Self::at(input, format!("expected {wanted}, but the text ends here")),
            found => Self::at(input, format!("expected {wanted}, found `{}`", found.escape_debug())),
        }
    }
}

impl<'a> ParseError<&'a str> for SyntaxError<'a> {
    fn from_error_kind(input: &'a str, _: ErrorKind) -> Self {
        Self { at: &input[..input.chars().next().map_or(0, char::len_utf8)], ..Self::default() }
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

/// An error that underlines all of `at`.
pub(crate) fn failure(at: &str, message: impl Into<String>, help: impl Into<String>) -> nom::Err<SyntaxError<'_>> {
    nom::Err::Failure(SyntaxError { at, message: message.into(), help: Some(help.into()), is_unsupported: false })
}

pub(crate) fn first_token(input: &str) -> &str {
    let word = input.find(|c| !is_word_char(c)).unwrap_or(input.len());
    &input[..word.max(input.chars().next().map_or(0, char::len_utf8))]
}

pub(crate) fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The text that `parser` consumes. nom 8.0's `recognize` cuts it short at the end of the input,
/// where some parsers leave an empty rest that points back to their start.
pub(crate) fn matched<'a, P: Parser<&'a str>>(
    mut parser: P,
) -> impl FnMut(&'a str) -> IResult<&'a str, &'a str, P::Error> {
    move |input| {
        let (rest, _) = parser.parse(input)?;
        let (text, rest) = input.split_at(input.len() - rest.len());
        Ok((rest, text))
    }
}

/// A letter or `_`, then letters, digits and `_`.
pub(crate) fn word(input: &str) -> Parsed<'_, &str> {
    matched((satisfy(|c| c.is_alphabetic() || c == '_'), take_while(is_word_char))).parse(input)
}

/// An `Int` or a `Real`. In `0..N` it takes only the `0`.
pub(crate) fn number<L>(input: &str) -> Parsed<'_, ExprKind<L>> {
    let fraction = (char('.'), not(char('.')), digit0);
    let mantissa = alt((matched((digit1, opt(fraction))), matched((char('.'), digit1))));
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    let (rest, text) = matched((mantissa, opt(exponent))).parse(input)?;
    match (text.parse::<i64>(), Decimal::new(text)) {
        (Ok(value), _) if value as f64 <= LARGEST_INT => Ok((rest, ExprKind::Int(value))),
        (_, Some(decimal)) => Ok((rest, ExprKind::Real(decimal))),
        _ => Err(SyntaxError::with_help(input, "this number is out of range", "numbers reach from 1e-308 to 1e308")),
    }
}

/// What differs between the languages that have expressions.
pub(crate) trait Grammar: Sized {
    type Leaf;

    /// Whether `=`, `<>`, `≤`, `≥`, `≠`, `not`, `and` and `or` are operators too, and keywords
    /// ignore case.
    const INFORMAL: bool = false;

    /// Whether `not`, `and` and `or` are operators in just this spelling, and `!` is as loose as `not`.
    const WORDS: bool = false;

    const MAX_DEPTH: usize = limits::EXPRESSION_DEPTH;

    /// Where `part`, a slice of the input, stands in its file.
    fn span(&self, part: &str) -> Span;

    /// Skips white space, and comments if the language has them.
    fn skip<'a>(&self, input: &'a str) -> &'a str {
        input.trim_start()
    }

    /// Whether `op`, which `rest` follows, belongs to the expression. Not asked inside brackets.
    fn continues(&self, _op: BinaryOp, _rest: &str) -> bool {
        true
    }

    /// An operand that only this language has. It is tried first, so it can also claim a number
    /// or a bracket. `None` leaves the input to literals, built-in functions and [`Grammar::name`].
    fn operand<'a>(&self, _parser: &ExprParser<'_, Self>, input: &'a str) -> Parsed<'a, Option<ExprKind<Self::Leaf>>> {
        Ok((input, None))
    }

    /// The leaf that starts with the word `name`, which `rest` follows.
    fn name<'a>(&self, parser: &ExprParser<'_, Self>, name: &'a str, rest: &'a str)
    -> Parsed<'a, ExprKind<Self::Leaf>>;
}

/// Parses the longest expression at the start of `input`, and leaves the space after it.
pub(crate) fn expression<'a, G: Grammar>(grammar: &G, input: &'a str) -> Parsed<'a, Expr<G::Leaf>> {
    ExprParser::new(grammar).conditional(input).map(|(rest, (expr, _))| (rest, expr))
}

/// Parses an atom of a temporal formula: a comparison or something tighter, which ends before an arrow.
pub(crate) fn comparison<'a, G: Grammar>(grammar: &G, input: &'a str) -> Parsed<'a, Expr<G::Leaf>> {
    let parser = ExprParser { ends_at_arrow: true, ..ExprParser::new(grammar) };
    parser.infix(input, BinaryOp::Equal.precedence()).map(|(rest, (expr, _))| (rest, expr))
}

/// Whether `input` would continue a [`comparison`].
pub(crate) fn starts_with_operator<G: Grammar>(grammar: &G, input: &str) -> bool {
    let parser = ExprParser { ends_at_arrow: true, ..ExprParser::new(grammar) };
    matches!(parser.operator(grammar.skip(input)), Some((_, Infix::Binary(_))))
}

/// Parses one operand: a literal, a name, a call, or an expression in brackets.
pub(super) fn primary<'a, G: Grammar>(grammar: &G, input: &'a str) -> Parsed<'a, Expr<G::Leaf>> {
    ExprParser::new(grammar).primary(input).map(|(rest, (expr, _))| (rest, expr))
}

pub(crate) struct ExprParser<'g, G> {
    grammar: &'g G,
    depth: Cell<usize>,
    brackets: Cell<usize>,
    /// The height of the tallest expression inside the operand being read.
    inner_height: Cell<usize>,
    ends_at_arrow: bool,
}

/// An expression and the height of its tree.
type Tree<G> = (Expr<<G as Grammar>::Leaf>, usize);

#[derive(Clone, Copy)]
enum Infix {
    Or,
    And,
    Binary(BinaryOp),
}

impl Infix {
    fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::Binary(op) => op.precedence(),
        }
    }
}

impl<'g, G: Grammar> ExprParser<'g, G> {
    fn new(grammar: &'g G) -> Self {
        Self { grammar, depth: Cell::new(0), brackets: Cell::new(0), inner_height: Cell::new(0), ends_at_arrow: false }
    }

    /// An expression inside an operand's brackets.
    pub fn inner<'a>(&self, input: &'a str) -> Parsed<'a, Expr<G::Leaf>> {
        let tallest = self.inner_height.get();
        self.brackets.set(self.brackets.get() + 1);
        let parsed = self.conditional(input);
        self.brackets.set(self.brackets.get() - 1);
        let (rest, (expr, height)) = parsed?;
        self.inner_height.set(tallest.max(height));
        Ok((rest, expr))
    }

    /// Expressions separated by commas, up to and with `close`.
    pub fn list<'a>(&self, input: &'a str, close: char) -> Parsed<'a, Vec<Expr<G::Leaf>>> {
        let mut items = Vec::new();
        let mut rest = input;
        while !self.grammar.skip(rest).starts_with(close) {
            if !items.is_empty() {
                let next = self.grammar.skip(rest);
                rest =
                    next.strip_prefix(',').ok_or_else(|| SyntaxError::expected(next, &format!("`,` or `{close}`")))?;
            }
            let (after, item) = self.inner(rest)?;
            items.push(item);
            rest = after;
        }
        Ok((self.expect(rest, close)?, items))
    }

    /// The operand of a prefix that only this language has, such as a cast.
    pub fn prefixed<'a>(&self, input: &'a str) -> Parsed<'a, Expr<G::Leaf>> {
        let (rest, (expr, height)) = self.deeper(input, |input| self.unary(input))?;
        self.inner_height.set(height);
        Ok((rest, expr))
    }

    /// The input after `token`, which must come next.
    pub fn expect<'a>(&self, input: &'a str, token: char) -> Result<&'a str, nom::Err<SyntaxError<'a>>> {
        let input = self.grammar.skip(input);
        input.strip_prefix(token).ok_or_else(|| SyntaxError::expected(input, &format!("`{token}`")))
    }

    fn too_deep(input: &str) -> nom::Err<SyntaxError<'_>> {
        let message = format!("this expression is more than {} levels deep", G::MAX_DEPTH);
        SyntaxError::with_help(input, message, "split it, and give its parts names")
    }

    fn deeper<'a>(&self, input: &'a str, parse: impl FnOnce(&'a str) -> Parsed<'a, Tree<G>>) -> Parsed<'a, Tree<G>> {
        if self.depth.get() >= G::MAX_DEPTH {
            return Err(Self::too_deep(input));
        }
        self.depth.set(self.depth.get() + 1);
        let parsed = parse(self.grammar.skip(input));
        self.depth.set(self.depth.get() - 1);
        parsed
    }

    fn node<'a>(&self, start: &'a str, rest: &'a str, kind: ExprKind<G::Leaf>, height: usize) -> Parsed<'a, Tree<G>> {
        if height > G::MAX_DEPTH {
            return Err(Self::too_deep(start));
        }
        Ok((rest, (Expr { kind, span: self.grammar.span(&start[..start.len() - rest.len()]) }, height)))
    }

    fn conditional<'a>(&self, input: &'a str) -> Parsed<'a, Tree<G>> {
        self.deeper(input, |start| {
            let (rest, condition) = self.infix(start, 1)?;
            let Some(rest) = self.grammar.skip(rest).strip_prefix('?') else {
                return Ok((rest, condition));
            };
            let (rest, then) = self.conditional(rest)?;
            let (rest, otherwise) = self.conditional(self.expect(rest, ':')?)?;
            let height = condition.1.max(then.1).max(otherwise.1) + 1;
            self.node(start, rest, ExprKind::If(Box::new([condition.0, then.0, otherwise.0])), height)
        })
    }

    fn infix<'a>(&self, input: &'a str, weakest: u8) -> Parsed<'a, Tree<G>> {
        let start = self.grammar.skip(input);
        let (mut rest, (mut left, mut height)) = self.unary(start)?;
        let mut previous = 0;
        while let Some((after, op)) =
            self.operator(self.grammar.skip(rest)).filter(|(_, op)| op.precedence() >= weakest)
        {
            let (after, (right, right_height)) = self.infix(after, op.precedence() + 1)?;
            let extends = previous == op.precedence() && !matches!(op, Infix::Binary(_));
            previous = op.precedence();
            let kind = match (op, &mut left.kind) {
                (_, ExprKind::All(parts) | ExprKind::Any(parts)) if extends => {
                    parts.push(right);
                    left.kind
                }
                (Infix::Or, _) => ExprKind::Any(vec![left, right]),
                (Infix::And, _) => ExprKind::All(vec![left, right]),
                (Infix::Binary(op), _) => ExprKind::Binary(op, Box::new([left, right])),
            };
            let taller = (height + usize::from(!extends)).max(right_height + 1);
            (rest, (left, height)) = self.node(start, after, kind, taller)?;
        }
        Ok((rest, (left, height)))
    }

    fn operator<'a>(&self, input: &'a str) -> Option<(&'a str, Infix)> {
        use BinaryOp::*;
        const INFORMAL: [(&str, BinaryOp); 5] =
            [("<>", NotEqual), ("≠", NotEqual), ("≤", LessOrEqual), ("≥", GreaterOrEqual), ("==", Equal)];
        const FORMAL: [BinaryOp; 11] =
            [Equal, NotEqual, LessOrEqual, GreaterOrEqual, Less, Greater, Add, Subtract, Multiply, Divide, Remainder];
        for (symbol, word, op) in [("||", "or", Infix::Or), ("&&", "and", Infix::And)] {
            if let Some(rest) = input.strip_prefix(symbol).or_else(|| Self::word_operator(input, word)) {
                return Some((rest, op));
            }
        }
        if self.ends_at_arrow && ["->", "-->", "=>", "==>", "<->", "<=>"].iter().any(|arrow| input.starts_with(arrow)) {
            return None;
        }
        let informal = INFORMAL.into_iter().chain([("=", Equal)]).filter(|_| G::INFORMAL);
        let mut spellings = informal.chain(FORMAL.map(|op| (op.symbol(), op)));
        let (rest, op) = spellings.find_map(|(symbol, op)| Some((input.strip_prefix(symbol)?, op)))?;
        let assigns = !op.compares() && rest.starts_with('=');
        (!assigns && (self.brackets.get() > 0 || self.grammar.continues(op, rest))).then_some((rest, Infix::Binary(op)))
    }

    fn word_operator<'a>(input: &'a str, word: &str) -> Option<&'a str> {
        keyword(input, word).filter(|_| G::INFORMAL || (G::WORDS && input.starts_with(word)))
    }

    fn unary<'a>(&self, start: &'a str) -> Parsed<'a, Tree<G>> {
        if let Some(rest) = Self::word_operator(start, "not").or_else(|| start.strip_prefix('!').filter(|_| G::WORDS)) {
            // As in speech, `not n = 3` negates the comparison.
            let (rest, (operand, height)) = self.deeper(rest, |rest| self.infix(rest, BinaryOp::Equal.precedence()))?;
            return self.node(start, rest, ExprKind::Not(Box::new(operand)), height + 1);
        }
        let Some(rest) = start.strip_prefix(['!', '-']) else {
            return self.primary(start);
        };
        let (rest, (operand, height)) = self.deeper(rest, |rest| self.unary(rest))?;
        let wrap = if start.starts_with('!') { ExprKind::Not } else { ExprKind::Negate };
        self.node(start, rest, wrap(Box::new(operand)), height + 1)
    }

    fn primary<'a>(&self, start: &'a str) -> Parsed<'a, Tree<G>> {
        self.inner_height.set(0);
        let (rest, kind) = if let (rest, Some(kind)) = self.grammar.operand(self, start)? {
            (rest, kind)
        } else if let Some(rest) = start.strip_prefix('(') {
            let (rest, inner) = self.inner(rest)?;
            return self.node(start, self.expect(rest, ')')?, inner.kind, self.inner_height.get());
        } else if let (rest, Some(kind)) = opt(number).parse(start)? {
            (rest, kind)
        } else {
            self.named(start)?
        };
        self.node(start, rest, kind, self.inner_height.get() + 1)
    }

    fn named<'a>(&self, start: &'a str) -> Parsed<'a, ExprKind<G::Leaf>> {
        let (rest, name) = word(start).map_err(|_| SyntaxError::expected(start, "a number, a name or `(`"))?;
        let lowered = if G::INFORMAL { name.to_lowercase().into() } else { std::borrow::Cow::Borrowed(name) };
        if let Ok(value) = lowered.parse() {
            return Ok((rest, ExprKind::Bool(value)));
        }
        let call = Function::named(&lowered)
            .filter(|function| !G::INFORMAL || !matches!(function, Function::Sin | Function::Cos));
        let Some((function, rest)) = call.zip(self.grammar.skip(rest).strip_prefix('(')) else {
            return self.grammar.name(self, name, rest);
        };
        let (rest, arguments) = self.list(rest, ')')?;
        if arguments.len() != function.arity() {
            let (wanted, example) = if function.arity() == 1 { ("one value", "x") } else { ("two values", "x, y") };
            let message = format!("`{name}` takes {wanted}, but has {}", arguments.len());
            return Err(SyntaxError::with_help(start, message, format!("write `{}({example})`", function.name())));
        }
        Ok((rest, ExprKind::Call(function, arguments)))
    }
}

/// The rest of `input`, if it starts with the word `wanted` in any case.
pub(crate) fn keyword<'a>(input: &'a str, wanted: &str) -> Option<&'a str> {
    let (head, rest) = input.split_at_checked(wanted.len())?;
    (head.eq_ignore_ascii_case(wanted) && !rest.starts_with(is_word_char)).then_some(rest)
}
