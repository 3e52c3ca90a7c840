//! The emitter: walks the syntax tree, and renders each node with its template.
//!
//! Changes no meaning. What a dialect cannot say must be gone before a tree gets here.

mod behaviour;
mod expression;
mod templates;

pub(crate) use templates::BUILT_IN;
use templates::Templates;

use super::Dialect;
use super::ast::{ActionKind, Expr, Item, ItemKind, Model, Name, Parameter, Process, Type};
use crate::base::diagnostic::{Diagnostic, FileId, Sources};
use crate::base::threads;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// A line for each declaration and each comment.
    Spacious,
    /// Declarations share lines, and the comment of an alternative stands beside it.
    Dense,
}

impl Layout {
    /// Text past this many characters is broken into lines where the language has a place for it.
    fn width(self) -> usize {
        match self {
            Self::Spacious => 96,
            Self::Dense => 124,
        }
    }
}

/// Items for one thread at a time. Rendering is most of the work of translating a large chart.
const BATCH: usize = 4096;

type Emitted = Result<String, Diagnostic>;

/// The user's templates.
pub(crate) struct Overrides<'a> {
    /// By path.
    pub templates: &'a [(String, FileId)],
    pub sources: &'a Sources,
    /// The variable of that name in `model` and `process`.
    pub manifest: tera::Value,
}

/// The text of `model`. Only `overrides` can fail.
pub(crate) fn emit(model: &Model, dialect: Dialect, layout: Layout, overrides: Option<Overrides<'_>>) -> Emitted {
    let none = Sources::default();
    let Overrides { templates, sources, manifest } =
        overrides.unwrap_or(Overrides { templates: &[], sources: &none, manifest: tera::Value::none() });
    let emitter = Emitter { dialect, layout, templates: Templates::new(dialect, templates, sources)?, manifest };
    let batches: Vec<&[Item]> = model.items.chunks(BATCH).collect();
    let texts = threads::map_in_parallel(&batches, |batch| emitter.items(batch));
    let items = emitter.joined(batches.iter().map(|batch| &batch[0]).zip(texts), false)?;
    Ok(emitter.templates.render("model", [("items", items.into()), ("manifest", emitter.manifest.clone())])? + "\n")
}

struct Emitter<'a> {
    dialect: Dialect,
    layout: Layout,
    templates: Templates<'a>,
    manifest: tera::Value,
}

/// Emits each of `parts`, as a list for a template.
fn each<T>(parts: impl IntoIterator<Item = T>, emit: impl FnMut(T) -> Emitted) -> Result<Vec<String>, Diagnostic> {
    parts.into_iter().map(emit).collect()
}

/// The value of an `int` constant, if that is a literal.
fn number(item: &ItemKind) -> Option<f64> {
    match item {
        ItemKind::Constant { ty: Type::Int, value: Some(value), .. } => value.value(&mut |_| None),
        _ => None,
    }
}

/// Whether one declaration may name both: actions, constants that count up, or variables without a value.
fn are_alike(before: &Item, item: &Item) -> bool {
    let is_alike = match (&before.kind, &item.kind) {
        (ItemKind::Action { kind, .. }, ItemKind::Action { kind: other, .. }) => kind == other,
        (
            ItemKind::Variable { ty, initial: None, transient: false, .. },
            ItemKind::Variable { ty: other, initial: None, transient: false, .. },
        ) => ty == other,
        (before, own) => number(before).zip(number(own)).is_some_and(|(before, own)| own == before + 1.0),
    };
    is_alike && !item.spaced && before.comments.is_empty() && item.comments.is_empty()
}

/// Whether two declarations may share a line: variables follow their values, and each other.
fn belongs_with(before: &ItemKind, item: &ItemKind) -> bool {
    matches!(item, ItemKind::Variable { .. })
        && (matches!(before, ItemKind::Variable { .. }) || number(before).is_some())
}

impl Emitter<'_> {
    /// Texts below or beside each other. Each comes with its first item, which may ask for a blank line above.
    fn joined<'a>(&self, parts: impl Iterator<Item = (&'a Item, Emitted)>, may_share: bool) -> Emitted {
        let (mut text, mut room, mut last) = (String::new(), 0, None);
        for (first, part) in parts {
            let part = part?;
            let part = part.trim_end();
            // A template may have put a comment at the end.
            let shares = may_share && self.layout == Layout::Dense && !part.contains('\n') && !part.contains("//");
            let before = last.replace(&first.kind);
            if shares && !first.spaced && part.len() < room && before.is_some_and(|it| belongs_with(it, &first.kind)) {
                text.push(' ');
            } else {
                room = if shares { self.layout.width() - 4 } else { 0 };
                text.push_str(before.map_or("", |_| if first.spaced { "\n\n" } else { "\n" }));
            }
            room = room.saturating_sub(part.len() + 1);
            text.push_str(part);
        }
        Ok(text)
    }

    fn items(&self, items: &[Item]) -> Emitted {
        let mut texts = Vec::new();
        for alike in items.chunk_by(|before, item| self.layout == Layout::Dense && are_alike(before, item)) {
            let (mut first, mut earlier) = (0, String::new());
            for (place, item) in alike.iter().enumerate() {
                let text = self.item(&item.kind, &earlier)?;
                if place + 1 < alike.len() && text.len() + 24 < self.layout.width() {
                    earlier += &self.declarator(&item.kind)?;
                } else {
                    texts.push((&alike[first], self.commented(&item.comments, text)));
                    (first, earlier) = (place + 1, String::new());
                }
            }
        }
        self.joined(texts.into_iter(), true)
    }

    /// What stands for `item` in a declaration that goes on with another name.
    fn declarator(&self, item: &ItemKind) -> Emitted {
        Ok(match item {
            ItemKind::Constant { name, value: Some(value), .. } => format!("{} = {}, ", name.text, self.expr(value)?),
            ItemKind::Action { name, .. } | ItemKind::Variable { name, .. } => format!("{}, ", name.text),
            _ => String::new(),
        })
    }

    /// `text` below its comment lines.
    fn commented(&self, comments: &[String], text: String) -> Emitted {
        let mut lines = each(comments, |line| self.templates.render("comment", [("text", line.as_str().into())]))?;
        if lines.is_empty() {
            return Ok(text);
        }
        lines.push(text);
        Ok(lines.join("\n"))
    }

    /// `earlier` are the names that its declaration has before its own.
    fn item(&self, item: &ItemKind, earlier: &str) -> Emitted {
        let names = |name: &Name| format!("{earlier}{}", name.text);
        let templates = &self.templates;
        let optional = |value: &Option<Expr>| value.as_ref().map_or(Ok(String::new()), |value| self.expr(value));
        match item {
            ItemKind::Remark => Ok(String::new()),
            ItemKind::Action { name, kind } => {
                let kind = kind.map_or("", |kind| match kind {
                    ActionKind::Patient => "patient",
                    ActionKind::Impatient => "impatient",
                    ActionKind::Binary => "binary",
                });
                templates.render("action", [("name", names(name).into()), ("kind", kind.into())])
            }
            ItemKind::Exception(name) => templates.render("exception", [("name", name.text.as_str().into())]),
            ItemKind::Constant { name, ty, value } => templates.render(
                "constant",
                [("name", names(name).into()), ("type", self.ty(ty, 0)?.into()), ("value", optional(value)?.into())],
            ),
            ItemKind::Variable { name, ty, initial, transient } => templates.render(
                "variable",
                [
                    ("name", names(name).into()),
                    ("type", self.ty(ty, 0)?.into()),
                    ("value", optional(initial)?.into()),
                    ("transient", (*transient).into()),
                ],
            ),
            ItemKind::Function { name, result, parameters, body } => templates.render(
                "function",
                [
                    ("name", name.text.as_str().into()),
                    ("type", self.ty(result, 0)?.into()),
                    ("parameters", self.parameters(parameters)?.into()),
                    ("body", self.expr(body)?.into()),
                ],
            ),
            ItemKind::Property(property) => templates.render(
                "property",
                [("name", property.name.text.as_str().into()), ("query", self.property(property)?.into())],
            ),
            ItemKind::Process(process) => self.process(process),
            ItemKind::Main(behaviour) => self.lines(behaviour),
        }
    }

    fn process(&self, process: &Process) -> Emitted {
        let mut body = self.process_body(&process.body)?;
        if !process.locals.is_empty() {
            body = format!("{}\n\n{body}", self.items(&process.locals)?);
        }
        let parameters = self.parameters(&process.parameters)?;
        self.templates.render(
            "process",
            [
                ("name", process.name.text.as_str().into()),
                ("parameters", parameters.into()),
                ("body", body.into()),
                ("manifest", self.manifest.clone()),
            ],
        )
    }

    fn parameters(&self, parameters: &[Parameter]) -> Result<Vec<String>, Diagnostic> {
        each(parameters, |parameter| Ok(format!("{} {}", self.ty(&parameter.ty, 0)?, parameter.name.text)))
    }

    fn ty(&self, ty: &Type, dimensions: usize) -> Emitted {
        let (name, low, high) = match ty {
            Type::Array(element) => return self.ty(element, dimensions + 1),
            Type::Bounded(bounds) => ("int", self.expr(&bounds[0])?, self.expr(&bounds[1])?),
            Type::Bool => ("bool", String::new(), String::new()),
            Type::Int => ("int", String::new(), String::new()),
            Type::Real => ("real", String::new(), String::new()),
            Type::Clock => ("clock", String::new(), String::new()),
        };
        let brackets = "[]".repeat(dimensions);
        self.templates.render(
            "type",
            [("name", name.into()), ("low", low.into()), ("high", high.into()), ("brackets", brackets.into())],
        )
    }
}
