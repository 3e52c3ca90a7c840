//! A file's items, and a process's own declarations.

use super::comments::{Paragraph, paragraphs};
use super::expression::DIMENSIONS;
use super::tokens::{DECLARING, brace_change, is_reserved, offset, skip, tokens};
use super::{Failure, Reader, eat, expect, list, next_word, unsupported};
use crate::base::diagnostic::closest;
use crate::base::expr::parse::{Parsed, SyntaxError};
use crate::modest::ast::{ActionKind, Expr, Item, ItemKind, Name, Parameter, Process, Term, Type};

/// Declarations of other versions of the language, each with a way out.
const UNSUPPORTED: [(&str, &str, &str); 7] = [
    ("broadcast", "broadcast actions are", "use a plain action, which every listener must always accept"),
    ("datatype", "`datatype` is", "declare a variable for each field"),
    ("struct", "`struct` is", "declare a variable for each field"),
    ("typedef", "`typedef` is", "write the type out"),
    ("include", "`include` is", "paste the other file's text here"),
    ("reward", "`reward` variables are", "declare a `transient real`, and ask for `Xmax(S(r), e)`"),
    ("var", "continuous variables are", "use a `clock`, or a `real` that changes in steps"),
];

/// Whether a declaration comes next, and not a behaviour.
pub(super) fn starts_declaration(input: &str) -> bool {
    let (first, rest) = next_word(input);
    let has_operand = || !matches!(next_word(rest).0, "" | "palt") || skip(rest).starts_with('"');
    DECLARING.contains(&first) || first == "option" || (UNSUPPORTED.iter().any(|row| row.0 == first) && has_operand())
}

/// Fails if a declaration of another version of the language comes next.
pub(super) fn refuse_unsupported(input: &str) -> Result<(), Failure<'_>> {
    match UNSUPPORTED.iter().find(|row| row.0 == next_word(input).0 && starts_declaration(input)) {
        Some((_, subject, help)) => Err(unsupported(input, subject, help)),
        None => Ok(()),
    }
}

impl Reader<'_> {
    pub(super) fn file<'a>(&self, input: &'a str) -> Result<Vec<Item>, Failure<'a>> {
        let (mut rest, mut items) = (input, Vec::new());
        while !self.has_too_many_errors() {
            let above = remarks(rest, rest.len() == input.len(), &mut items);
            let start = skip(rest);
            if start.is_empty() {
                items.extend((!above.lines.is_empty()).then(|| above.above(ItemKind::Remark)));
                return Ok(with_first_unspaced(items));
            }
            let parsed = if starts_declaration(start) {
                self.declaration(start)
            } else {
                misspelt_declaration(start, true)
                    .and_then(|()| self.sequence(start))
                    .map(|(rest, main)| (rest, vec![ItemKind::Main(main)]))
            };
            rest = match parsed {
                Ok((rest, kinds)) => {
                    push_items(&mut items, above, kinds);
                    rest
                }
                Err(failure) => self.after_broken_item(start, failure),
            };
            self.abandoned.set(false);
        }
        Err(SyntaxError::with_help(skip(rest), "too many errors to read on", "mend those above, and run this again"))
    }

    /// Reports `failure`, and skips the item that begins at `start`.
    fn after_broken_item<'a>(&self, start: &'a str, failure: Failure<'a>) -> &'a str {
        let error = start.len().saturating_sub(self.report(failure).len());
        let ends_with_brace = !starts_declaration(start) || next_word(start).0 == "process";
        let mut depth = 0;
        for token in tokens(start) {
            let at = offset(start, token);
            depth += brace_change(token);
            let is_past_error = at >= error && at > 0;
            if is_past_error && self.starts_line(token) && DECLARING.contains(&token) {
                return &start[at..];
            }
            let ends = if ends_with_brace { token == "}" && depth == 0 } else { token == ";" && depth <= 0 };
            if at >= error && ends && (starts_declaration(start) || starts_declaration(&start[at + 1..])) {
                return &start[at + 1..];
            }
        }
        ""
    }

    /// Whether `token` stands in the first column.
    pub(super) fn starts_line(&self, token: &str) -> bool {
        self.text[..offset(self.text, token)].ends_with('\n')
    }

    /// One declaration, as an item for each name in it.
    fn declaration<'a>(&self, start: &'a str) -> Parsed<'a, Vec<ItemKind>> {
        let (first, rest) = next_word(start);
        refuse_unsupported(start)?;
        let actions = |input, kind| {
            self.declarators(input, "an action", |name, rest| Ok((rest, ItemKind::Action { name, kind })))
        };
        match first {
            "action" => actions(rest, None),
            "patient" => actions(expect(rest, "action")?, Some(ActionKind::Patient)),
            "impatient" => actions(expect(rest, "action")?, Some(ActionKind::Impatient)),
            "binary" => actions(expect(rest, "action")?, Some(ActionKind::Binary)),
            "exception" => self.declarators(rest, "an exception", |name, rest| Ok((rest, ItemKind::Exception(name)))),
            "extern" => self.values(expect(rest, "const")?, "const"),
            "const" | "transient" => self.values(rest, first),
            "function" => self.function(rest).map(|(rest, function)| (rest, vec![function])),
            "property" => self.property(rest).map(|(rest, property)| (rest, vec![ItemKind::Property(property.into())])),
            "process" => self
                .nested(start, || self.process(rest))
                .map(|(rest, it)| (rest, vec![ItemKind::Process(Box::new(it))])),
            "option" => {
                let (_, rest) = expect(rest, "\"")?.split_once('"').ok_or_else(|| SyntaxError::expected("", "`\"`"))?;
                self.warn(first, "this `option` is ignored", "the model's own text decides how it behaves");
                Ok((self.end_of_declaration(rest)?, Vec::new()))
            }
            _ => self.values(start, ""),
        }
    }

    /// Names separated by commas, each with what `complete` reads behind it, and the `;`.
    fn declarators<'a>(
        &self,
        mut input: &'a str,
        what: &str,
        complete: impl Fn(Name, &'a str) -> Parsed<'a, ItemKind>,
    ) -> Parsed<'a, Vec<ItemKind>> {
        let (what, mut kinds) = (format!("the name of {what}"), Vec::new());
        loop {
            let (rest, name) = self.identifier(input, &what)?;
            let (rest, kind) = complete(name, rest)?;
            kinds.push(kind);
            match eat(rest, ",") {
                Some(rest) => input = rest,
                None => return Ok((self.end_of_declaration(rest)?, kinds)),
            }
        }
    }

    /// The input after the `;`. One that is missing at the end of a line is reported there.
    pub(super) fn end_of_declaration<'a>(&self, input: &'a str) -> Result<&'a str, Failure<'a>> {
        if eat(input, ";").is_none() && self.report_missing_semicolon(input) {
            return Ok(input);
        }
        expect(input, ";")
    }

    /// Reports a missing `;` before `input` if the line ends there, and says whether it did.
    pub(super) fn report_missing_semicolon(&self, input: &str) -> bool {
        let ends_line = input[..input.len() - skip(input).len()].contains('\n');
        let before = &self.text[..self.text.len() - input.len()];
        let Some((last, _)) = before.char_indices().next_back().filter(|_| ends_line) else { return false };
        self.report(SyntaxError::with_help(&before[last..], "expected `;` after this", "add `;`"));
        true
    }

    /// Constants or variables of one type, after their `modifier`.
    fn values<'a>(&self, input: &'a str, modifier: &str) -> Parsed<'a, Vec<ItemKind>> {
        let (rest, ty) = self.ty(input)?;
        self.declarators(rest, if modifier == "const" { "a constant" } else { "a variable" }, |name, rest| {
            let (mut rest, (ty, mut value)) = self.sized_as_in_c(rest, ty.clone())?;
            if let Some(after) = eat(rest, "=") {
                let (after, given) = self.expression(after)?;
                (rest, value) = (after, Some(given));
            }
            let kind = match modifier {
                "const" => ItemKind::Constant { name, ty, value },
                _ => ItemKind::Variable { name, ty, initial: value, transient: modifier == "transient" },
            };
            Ok((rest, kind))
        })
    }

    /// The type and initial value that MoTor's `[length]` behind a name gives.
    fn sized_as_in_c<'a>(&self, mut rest: &'a str, mut ty: Type) -> Parsed<'a, (Type, Option<Expr>)> {
        let mut lengths = Vec::new();
        while let Some(inside) = eat(rest, "[").filter(|_| lengths.len() < DIMENSIONS) {
            let (after, length) = self.expression(inside)?;
            lengths.push(length);
            rest = expect(after, "]")?;
        }
        let mut value = None;
        for length in lengths.into_iter().rev() {
            let element = value.unwrap_or_else(|| match &ty {
                Type::Bool => false.into(),
                Type::Bounded(bounds) => bounds[0].clone(),
                _ => Expr::int(0),
            });
            // The index must not hide a constant that the element needs.
            let index = if element.leaves().next().is_some() { "_index" } else { "i" };
            let span = length.span;
            value = Some(Expr::leaf(Term::Array(Box::new((index.into(), length, element)))).at(span));
            ty = Type::Array(Box::new(ty));
        }
        Ok((rest, (ty, value)))
    }

    fn ty<'a>(&self, input: &'a str) -> Parsed<'a, Type> {
        let (mut rest, mut ty) = match next_word(input) {
            ("bool", rest) => (rest, Type::Bool),
            ("clock", rest) => (rest, Type::Clock),
            ("real" | "float", rest) if eat(rest, "(").is_some() => {
                return Err(unsupported(input, "a bounded `real` is", "leave the bounds out"));
            }
            ("real" | "float", rest) => (rest, Type::Real),
            ("int", rest) => match eat(rest, "(") {
                None => (rest, Type::Int),
                Some(inside) => {
                    let (rest, low) = self.expression(inside)?;
                    let (rest, high) = self.expression(expect(rest, "..")?)?;
                    (expect(rest, ")")?, Type::Bounded(Box::new([low, high])))
                }
            },
            _ => return Err(SyntaxError::expected(skip(input), "`bool`, `int`, `real` or `clock`")),
        };
        for _ in 0..DIMENSIONS {
            let Some(inside) = eat(rest, "[") else { break };
            (rest, ty) = (expect(inside, "]")?, Type::Array(Box::new(ty)));
        }
        if eat(rest, "option").is_some() {
            return Err(unsupported(rest, "option types are", "keep a `bool` beside the value"));
        }
        Ok((rest, ty))
    }

    fn parameters<'a>(&self, input: &'a str) -> Parsed<'a, Vec<Parameter>> {
        list(expect(input, "(")?, ")", |input| {
            let (rest, ty) = self.ty(input)?;
            let (rest, name) = self.identifier(rest, "the name of a parameter")?;
            Ok((rest, Parameter { name, ty }))
        })
    }

    fn function<'a>(&self, input: &'a str) -> Parsed<'a, ItemKind> {
        let (rest, result) = self.ty(input)?;
        let (rest, name) = self.identifier(rest, "the name of a function")?;
        let (rest, parameters) = self.parameters(rest)?;
        let (rest, body) = self.expression(expect(rest, "=")?)?;
        Ok((self.end_of_declaration(rest)?, ItemKind::Function { name, result, parameters, body }))
    }

    fn process<'a>(&self, input: &'a str) -> Parsed<'a, Process> {
        let (rest, name) = self.identifier(input, "the name of a process")?;
        let (rest, parameters) = self.parameters(rest)?;
        let mut locals = Vec::new();
        let rest = self.locals(expect(rest, "{")?, &mut locals)?;
        misspelt_declaration(rest, false)?;
        let (mut rest, body) = self.sequence(rest)?;
        if starts_declaration(rest) && !self.lacks_brace {
            rest = self.locals(rest, &mut locals)?;
            if eat(rest, "}").is_none() {
                let help = "join its two parts with `;`, and put the declarations before or after them";
                return Err(SyntaxError::with_help(skip(rest), "a declaration splits this process's behaviour", help));
            }
        }
        let rest = self.closing_brace(rest)?;
        Ok((eat(rest, ";").unwrap_or(rest), Process { name, parameters, locals: with_first_unspaced(locals), body }))
    }

    /// Adds the declarations that come next in a process to `locals`.
    fn locals<'a>(&self, mut rest: &'a str, locals: &mut Vec<Item>) -> Result<&'a str, Failure<'a>> {
        loop {
            let above = remarks(rest, false, locals);
            if !starts_declaration(rest) {
                return Ok(rest);
            }
            rest = match self.declaration(skip(rest)) {
                Ok((rest, kinds)) => {
                    push_items(locals, above, kinds);
                    rest
                }
                Err(failure) if self.abandoned.get() || self.has_too_many_errors() => return Err(failure),
                Err(failure) => self.after_broken_item(skip(rest), failure),
            };
        }
    }
}

/// Two names in a row start no behaviour, so at the top level the first was meant as a keyword.
fn misspelt_declaration(input: &str, is_top_level: bool) -> Result<(), Failure<'_>> {
    let (first, rest) = next_word(input);
    let second = next_word(rest.trim_start_matches([' ', '\t'])).0;
    if first.is_empty() || is_reserved(first) || matches!(second, "" | "palt") || !rest.starts_with([' ', '\t']) {
        return Ok(());
    }
    let help = match closest(first, DECLARING) {
        Some(keyword) => format!("did you mean `{keyword}`?"),
        None if is_top_level => "the types are `bool`, `int`, `int(low..high)`, `real` and `clock`".to_owned(),
        None => return Ok(()),
    };
    Err(SyntaxError::with_help(first, format!("`{first}` starts no declaration"), help))
}

/// Adds the comments before the next token that stand alone, and returns those right above it.
fn remarks(input: &str, starts_line: bool, items: &mut Vec<Item>) -> Paragraph {
    let (alone, above) = paragraphs(input, starts_line);
    items.extend(alone.into_iter().map(|paragraph| paragraph.above(ItemKind::Remark)));
    above
}

fn push_items(items: &mut Vec<Item>, mut above: Paragraph, kinds: Vec<ItemKind>) {
    items.extend(kinds.into_iter().map(|kind| std::mem::take(&mut above).above(kind)));
}

fn with_first_unspaced(mut items: Vec<Item>) -> Vec<Item> {
    if let Some(first) = items.first_mut() {
        first.spaced = false;
    }
    items
}
