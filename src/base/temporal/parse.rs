//! The parser of formulas. Comparisons, and all that binds tighter, are read by the language's own [`Grammar`].
//!
//! Tightest first: `not X F G A E`; `and`; `or`; `U`; `-> ~> ?:`. The last two levels group to the right.

use std::cell::Cell;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;

use super::{Formula, FormulaKind};
use crate::base::expr::parse::{
    Grammar, Parsed, SyntaxError, comparison, expression, failure, is_word_char, keyword, starts_with_operator, word,
};
use crate::base::expr::{Expr, ExprKind};
use crate::base::limits::{EXPRESSION_DEPTH, FORMULA_SIZE};

type Tree<G> = Formula<Expr<<G as Grammar>::Leaf>>;
type Kind<G> = FormulaKind<Expr<<G as Grammar>::Leaf>>;

/// Parses the longest formula at the start of `input`. Its atoms are expressions, each as large as it can be.
///
/// `msc` gives the number of the message sequence chart that has a name.
pub(crate) fn formula<'a, G: Grammar<Leaf: Clone>>(
    grammar: &G,
    msc: &dyn Fn(&str) -> Option<usize>,
    input: &'a str,
) -> Parsed<'a, Tree<G>> {
    let parser = FormulaParser { grammar, msc, depth: Cell::new(0), quantifiers: Cell::new(0), size: Cell::new(0) };
    let start = grammar.skip(input);
    let Some(rest) = parser.almost_surely(start) else { return parser.implication(start) };
    let (rest, inner) = parser.implication(rest)?;
    parser.node(start, rest, FormulaKind::AlmostSurely(Box::new(inner)))
}

struct FormulaParser<'g, G> {
    grammar: &'g G,
    msc: &'g dyn Fn(&str) -> Option<usize>,
    depth: Cell<usize>,
    /// How many `A` and `E` are open.
    quantifiers: Cell<usize>,
    /// The operators read, but for those in atoms.
    size: Cell<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Junction {
    And,
    Or,
}

/// The spellings of other tools, and ours.
const FOREIGN: [(&str, &str); 7] = [
    ("[]", "write `G p` for always"),
    ("<>", "write `F p` for eventually"),
    ("<->", "write `(p -> q) and (q -> p)`"),
    ("<=>", "write `(p -> q) and (q -> p)`"),
    ("=>", "write `p -> q` for an implication"),
    ("==>", "write `p -> q` for an implication"),
    ("-->", "write `p ~> q` for leads-to"),
];

const OTHER_UNTILS: [(&str, &str); 2] =
    [("W", "for the weak until, write `(p U q) or G p`"), ("R", "for release, write `not (not p U not q)`")];

const NUMBERS: &str = "`solve` and `simulate` give probabilities and take time bounds, as in `P(<>[T<=30] e)`";

fn refuse_foreign(input: &str) -> Parsed<'_, ()> {
    match FOREIGN.iter().find(|(symbol, _)| input.starts_with(symbol)) {
        Some((symbol, help)) => Err(failure(&input[..symbol.len()], format!("formulas have no `{symbol}`"), *help)),
        None => Ok((input, ())),
    }
}

fn symbol<'a>(input: &'a str, symbols: [&'static str; 2]) -> Option<(&'a str, &'a str)> {
    let parsed: Parsed<'a, &str> = alt((tag(symbols[0]), tag(symbols[1]))).parse(input);
    parsed.ok()
}

fn exact_word<'a>(input: &'a str, wanted: &str) -> Option<&'a str> {
    input.strip_prefix(wanted).filter(|rest| !rest.starts_with(is_word_char))
}

impl<G: Grammar<Leaf: Clone>> FormulaParser<'_, G> {
    fn keyword<'a>(&self, input: &'a str, wanted: &str) -> Option<&'a str> {
        let input = self.grammar.skip(input);
        if G::INFORMAL { keyword(input, wanted) } else { exact_word(input, wanted) }
    }

    fn almost_surely<'a>(&self, input: &'a str) -> Option<&'a str> {
        self.keyword(self.keyword(input, "almost")?, "surely")
    }

    fn after_not<'a>(&self, input: &'a str) -> Option<&'a str> {
        self.keyword(input, "not").or_else(|| self.grammar.skip(input).strip_prefix('!'))
    }

    fn after_junction<'a>(&self, input: &'a str, junction: Junction) -> Option<&'a str> {
        let (word, symbol) = if junction == Junction::And { ("and", "&&") } else { ("or", "||") };
        self.keyword(input, word).or_else(|| self.grammar.skip(input).strip_prefix(symbol))
    }

    fn after_until<'a>(&self, input: &'a str) -> Option<&'a str> {
        exact_word(self.grammar.skip(input), "U")
    }

    fn expect<'a>(&self, input: &'a str, token: char) -> Result<&'a str, nom::Err<SyntaxError<'a>>> {
        let input = self.grammar.skip(input);
        input.strip_prefix(token).ok_or_else(|| SyntaxError::expected(input, &format!("an operator or `{token}`")))
    }

    fn node<'a>(&self, start: &'a str, rest: &'a str, mut kind: Kind<G>) -> Parsed<'a, Tree<G>> {
        let span = self.grammar.span(&start[..start.len() - rest.len()]);
        let added = match &mut kind {
            FormulaKind::Atom(atom) => {
                atom.span = span;
                0
            }
            FormulaKind::And(parts) | FormulaKind::Or(parts) => parts.len() - 1,
            _ => 1,
        };
        self.size.set(self.size.get() + added);
        if self.size.get() > FORMULA_SIZE {
            let message = format!("this formula has more than {FORMULA_SIZE} operators outside its expressions");
            return Err(SyntaxError::with_help(start, message, "split it into several requirements"));
        }
        Ok((rest, Formula { kind, span }))
    }

    fn deeper<'a>(&self, input: &'a str, parse: impl FnOnce(&'a str) -> Parsed<'a, Tree<G>>) -> Parsed<'a, Tree<G>> {
        let input = self.grammar.skip(input);
        if self.depth.get() >= EXPRESSION_DEPTH {
            let message = format!("this formula is more than {EXPRESSION_DEPTH} levels deep");
            return Err(SyntaxError::with_help(input, message, "split it into several requirements"));
        }
        self.depth.set(self.depth.get() + 1);
        let parsed = parse(input);
        self.depth.set(self.depth.get() - 1);
        parsed
    }

    fn implication<'a>(&self, input: &'a str) -> Parsed<'a, Tree<G>> {
        self.deeper(input, |start| {
            let (rest, left) = self.until(start)?;
            let (next, ()) = refuse_foreign(self.grammar.skip(rest))?;
            if let Some((letter, help)) = OTHER_UNTILS.iter().find(|(letter, _)| exact_word(next, letter).is_some()) {
                return Err(SyntaxError::with_help(next, format!("formulas have no `{letter}`"), *help));
            } else if let Some(rest) = next.strip_prefix('?') {
                return self.conditional(start, rest, &left);
            }
            let Some((rest, arrow)) = symbol(next, ["->", "~>"]) else { return Ok((rest, left)) };
            let (rest, right) = self.implication(rest)?;
            let wrap = if arrow == "->" { FormulaKind::Implies } else { FormulaKind::LeadsTo };
            self.node(start, rest, wrap(Box::new([left, right])))
        })
    }

    fn conditional<'a>(&self, start: &'a str, input: &'a str, condition: &Tree<G>) -> Parsed<'a, Tree<G>> {
        let (rest, then) = self.implication(input)?;
        let (rest, otherwise) = self.implication(self.expect(rest, ':')?)?;
        let (Some(condition), Some(then), Some(otherwise)) =
            (condition.condition(), then.condition(), otherwise.condition())
        else {
            let help = "put the `?:` in brackets; between formulas, write `(c -> p) and (not c -> q)`";
            return Err(failure(&start[..start.len() - rest.len()], "`?:` chooses between expressions only", help));
        };
        self.node(start, rest, FormulaKind::Atom(Expr::choice(condition, then, otherwise)))
    }

    fn until<'a>(&self, start: &'a str) -> Parsed<'a, Tree<G>> {
        let (rest, first) = self.unary(start)?;
        let is_bare = !start.starts_with('(') && matches!(first.kind, FormulaKind::All(_) | FormulaKind::Exists(_));
        let (rest, left) = self.junctions(start, rest, first, Junction::Or, false)?;
        let Some(after) = self.after_until(rest) else { return Ok((rest, left)) };
        if is_bare && self.quantifiers.get() == 0 {
            let help = "put the whole path in brackets, as in `E ((F p) U q)`";
            return Err(SyntaxError::with_help(start, "this quantifier ends before the `U`", help));
        }
        self.rest_of_until(start, after, left)
    }

    fn rest_of_until<'a>(&self, start: &'a str, input: &'a str, left: Tree<G>) -> Parsed<'a, Tree<G>> {
        let (rest, right) = self.deeper(input, |input| self.until(input))?;
        self.node(start, rest, FormulaKind::Until(Box::new([left, right])))
    }

    /// Goes on after the operand `first` with operators as tight as `junction`, or tighter.
    fn junctions<'a>(
        &self,
        start: &'a str,
        input: &'a str,
        first: Tree<G>,
        junction: Junction,
        only_mscs: bool,
    ) -> Parsed<'a, Tree<G>> {
        let tighter = |start, rest, operand| match junction {
            Junction::Or => self.junctions(start, rest, operand, Junction::And, only_mscs),
            Junction::And => Ok((rest, operand)),
        };
        let (mut rest, first) = tighter(start, input, first)?;
        let next = |rest| self.after_junction(rest, junction).filter(|after| !only_mscs || self.is_of_mscs(after));
        if next(rest).is_none() {
            return Ok((rest, first));
        }
        let mut parts = vec![first];
        while let Some(start) = next(rest).map(|after| self.grammar.skip(after)) {
            let (after, operand) = self.unary(start)?;
            let (after, part) = tighter(start, after, operand)?;
            parts.push(part);
            rest = after;
        }
        let atom = |part: Tree<G>| if let FormulaKind::Atom(atom) = part.kind { Some(atom) } else { None };
        let kind = if parts.iter().all(|part| matches!(part.kind, FormulaKind::Atom(_))) {
            let wrap = if junction == Junction::And { ExprKind::All } else { ExprKind::Any };
            FormulaKind::Atom(wrap(parts.into_iter().filter_map(atom).collect()).into())
        } else if junction == Junction::And {
            FormulaKind::And(parts)
        } else {
            FormulaKind::Or(parts)
        };
        self.node(start, rest, kind)
    }

    /// Whether the next operand has only names of MSCs, with `not`, `and`, `or` and brackets.
    fn is_of_mscs(&self, mut input: &str) -> bool {
        let mut open = 0;
        loop {
            input = self.grammar.skip(input);
            let connective = || {
                let junction = |junction| self.after_junction(input, junction);
                self.after_not(input).or_else(|| junction(Junction::And)).or_else(|| junction(Junction::Or))
            };
            if let Some(rest) = input.strip_prefix('(') {
                (input, open) = (rest, open + 1);
                continue;
            } else if let Some(rest) = connective() {
                input = rest;
                continue;
            }
            match (input.strip_prefix(')'), word(input)) {
                (Some(rest), _) if open > 0 => (input, open) = (rest, open - 1),
                (_, Ok((rest, name))) if self.prefix(input).is_none() && (self.msc)(name).is_some() => input = rest,
                _ => return false,
            }
            if open == 0 {
                return true;
            }
        }
    }

    /// The letters of the operators that `input` starts with. `AG` is `A G` if an operand follows, and else a name.
    fn prefix<'a>(&self, input: &'a str) -> Option<&'a str> {
        let (rest, letters) = word(input).ok().filter(|(_, word)| word.chars().all(|c| "AEFGX".contains(c)))?;
        let next = self.grammar.skip(rest);
        // `spec:` and `fair` begin the next line of a `.sc` file.
        let ends = |(rest, word): (&str, &str)| {
            word == "U"
                || word == "fair"
                || (matches!(word, "spec" | "ltl") && self.grammar.skip(rest).starts_with(':'))
        };
        let is_infix = [Junction::And, Junction::Or].iter().any(|&it| self.after_junction(next, it).is_some());
        let begins = next.starts_with(['(', '[', '!', '"']) || next.starts_with(is_word_char);
        let has_operand = begins && !is_infix && !next.starts_with("!=") && !word(next).is_ok_and(ends);
        (letters.len() == 1 || has_operand).then_some(letters)
    }

    fn unary<'a>(&self, start: &'a str) -> Parsed<'a, Tree<G>> {
        if let Some(rest) = self.after_not(start) {
            let (rest, operand) = self.deeper(rest, |rest| self.unary(rest))?;
            let kind = match operand.kind {
                FormulaKind::Atom(atom) => FormulaKind::Atom(ExprKind::Not(Box::new(atom)).into()),
                _ => FormulaKind::Not(Box::new(operand)),
            };
            return self.node(start, rest, kind);
        }
        match self.prefix(start) {
            Some(letters) => self.prefixed(start, letters.len()),
            None => self.primary(start),
        }
    }

    /// `start` begins with so many letters of operators.
    fn prefixed<'a>(&self, start: &'a str, letters: usize) -> Parsed<'a, Tree<G>> {
        let (letter, rest) = start.split_at(1);
        let next = self.grammar.skip(rest);
        refuse_foreign(next)?;
        if letters == 1 && !next.starts_with('-') && starts_with_operator(self.grammar, next) {
            let help = format!("if `{letter}` is a name here, put the expression in square brackets: `[{letter} > 0]`");
            let is_bound = matches!(letter, "F" | "G") && next.starts_with('<');
            let help = if is_bound { format!("formulas have no time: {NUMBERS}; {help}") } else { help };
            return Err(SyntaxError::with_help(start, format!("the operator `{letter}` has no operand"), help));
        }
        let is_quantifier = matches!(letter, "A" | "E");
        self.quantifiers.set(self.quantifiers.get() + usize::from(is_quantifier));
        let (rest, operand) = self.deeper(rest, |rest| match letters {
            1 if is_quantifier => self.path(rest),
            1 => self.unary(rest),
            _ => self.prefixed(rest, letters - 1),
        })?;
        self.quantifiers.set(self.quantifiers.get() - usize::from(is_quantifier));
        let wrap = match letter {
            "A" => FormulaKind::All,
            "E" => FormulaKind::Exists,
            "F" => FormulaKind::Eventually,
            "G" => FormulaKind::Always,
            _ => FormulaKind::Next,
        };
        self.node(start, rest, wrap(Box::new(operand)))
    }

    /// What a quantifier takes: `A G p and q` is `(A G p) and q`, but `A p and q U r` is `A ((p and q) U r)`, and
    /// for MSCs `E m or n` is `E (m or n)`.
    fn path<'a>(&self, start: &'a str) -> Parsed<'a, Tree<G>> {
        let (after_first, first) = self.unary(start)?;
        if self.is_of_mscs(start) {
            return self.junctions(start, after_first, first, Junction::Or, true);
        } else if !first.is_state_formula() {
            return Ok((after_first, first));
        }
        let (rest, left) = self.junctions(start, after_first, first, Junction::Or, false)?;
        match self.after_until(rest) {
            Some(after) => self.rest_of_until(start, after, left),
            None => {
                let help = "write `A G p` for always, `A F p` for in the end, `E F p` for possibly, or `A p U q`";
                Err(failure(&start[..start.len() - rest.len()], "a quantifier needs `X`, `F`, `G` or `U`", help))
            }
        }
    }

    fn primary<'a>(&self, start: &'a str) -> Parsed<'a, Tree<G>> {
        refuse_foreign(start)?;
        if ["P(", "Pmin(", "Pmax(", "S("].iter().any(|measure| start.starts_with(measure)) {
            return Err(SyntaxError::with_help(
                start,
                "this asks for a number, and a formula is true or false",
                NUMBERS,
            ));
        } else if self.almost_surely(start).is_some() {
            return Err(SyntaxError::with_help(
                start,
                "`almost surely` covers a whole formula",
                "move it to the front",
            ));
        } else if self.after_until(start).is_some() {
            let help = "write `p U q`; if `U` is a name here, put the expression in square brackets: `[U > 0]`";
            return Err(SyntaxError::with_help(start, "the operator `U` has nothing on its left", help));
        }
        if let Ok((rest, name)) = word(start)
            && let Some(index) = (self.msc)(name)
        {
            return self.node(start, rest, FormulaKind::Msc(index));
        }
        let bracketed = if let Some(inside) = start.strip_prefix('(') {
            let (rest, inner) = self.implication(inside)?;
            Some((self.expect(rest, ')')?, inner))
        } else if let Some(inside) = start.strip_prefix('[') {
            let (rest, inner) = expression(self.grammar, inside)?;
            Some((self.expect(rest, ']')?, FormulaKind::Atom(inner).into()))
        } else {
            None
        };
        if let Some((rest, inner)) = bracketed {
            let (typed, is_atom) = (&start[..start.len() - rest.len()], matches!(inner.kind, FormulaKind::Atom(_)));
            match (starts_with_operator(self.grammar, rest), is_atom) {
                (false, true) => return self.node(start, rest, inner.kind),
                (false, false) => return Ok((rest, Formula { span: self.grammar.span(typed), ..inner })),
                // As in `(x + 1) < 3`, the brackets were those of an expression.
                (true, true) if start.starts_with('(') => {}
                (true, _) => {
                    let help = "join formulas with `and`, `or` or `->`, and use round brackets inside an expression";
                    return Err(failure(typed, "this is a formula, not a value", help));
                }
            }
        }
        let (rest, atom) = comparison(self.grammar, start)?;
        self.node(start, rest, FormulaKind::Atom(atom))
    }
}
