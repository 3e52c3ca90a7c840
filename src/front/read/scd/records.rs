//! The sections of a statechart as subjects and shapes, which still refer to each other by id.

use super::syntax::{Field, Section, Token};
use crate::base::diagnostic::codes::read::{BAD_FIELD, IGNORED, NEWER_FORMAT, WRONG_KIND};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span, Text};
use crate::front::drawing::{NodeKind, Point, flatten_cubic};

const STATECHART: &str = "Statechart Diagram";
const NEWEST_FORMAT: f64 = 1.33;

/// An id, and where it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Id {
    pub value: u64,
    pub span: Span,
}

pub(super) struct Subject {
    pub id: u64,
    /// The class and the id.
    pub span: Span,
    pub name: Text,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Node(NodeKind),
    Transition(Id, Id),
    AndLine(Id, Id),
    /// With those of its ends that it names.
    NoteConnector([Option<Id>; 2]),
    Unknown,
}

pub(super) struct Shape {
    pub span: Span,
    pub view: Option<u64>,
    pub subject: Id,
    /// The centre of a node, or of a line's label.
    pub position: Option<Point>,
    pub size: Option<Point>,
    pub points: Vec<Point>,
}

#[derive(Default)]
pub(super) struct Records {
    pub subjects: Vec<Subject>,
    pub shapes: Vec<Shape>,
    /// The view that the editor opens.
    pub top_view: Option<u64>,
}

/// Refuses the documents of TCM's other editors, whose bodies have other classes and fields.
pub(super) fn check_kind(section: &Section<'_, '_>) -> Result<(), Diagnostic> {
    if !matches!(section.class.text, "Document" | "Diagram") {
        return Ok(());
    }
    match section.all("Type").find_map(|field| field.values.first().map(|kind| kind.unquoted())) {
        Some(kind) if !kind.text.is_empty() && !kind.text.trim().eq_ignore_ascii_case(STATECHART) => {
            Err(Diagnostic::new(WRONG_KIND, format!("this is a TCM `{}`, not a statechart", kind.text))
                .at(kind.span, format!("expected `{STATECHART}`"))
                .help("draw the chart in TSCD, TCM's statechart editor (`tscd`), which saves `.scd` files"))
        }
        _ => Ok(()),
    }
}

impl Records {
    pub fn add(&mut self, section: &Section<'_, '_>, d: &mut Diagnostics) -> Result<(), Diagnostic> {
        let ends = || Ok((end(section, "Subject1", "Node1")?, end(section, "Subject2", "Node2")?));
        d.extend(annotated_behaviour(section));
        let role = match section.class.text {
            "Storage" => {
                d.extend(newer_format(section));
                return Ok(());
            }
            "Document" | "Diagram" | "Page" | "Scale" => return Ok(()),
            "View" => {
                let is_top = id_field(section, "Parent")?.is_none_or(|parent| parent.value == 0);
                if is_top && self.top_view.is_none() {
                    self.top_view = section.id.map(id).transpose()?.map(|id| id.value);
                }
                return Ok(());
            }
            "SCDOrState" => Role::Node(NodeKind::State),
            "SCDAndState" => Role::Node(NodeKind::AndState),
            // The editor spells it the first way.
            "SDCDefaultState" | "SCDDefaultState" => Role::Node(NodeKind::Dot),
            "SCDFinalState" => Role::Node(NodeKind::Final),
            "SCDDecisionState" => Role::Node(NodeKind::Diamond),
            "SCDSynchronizationState" => Role::Node(NodeKind::Bar),
            "Note" => Role::Node(NodeKind::Note),
            "Comment" => Role::Node(NodeKind::Comment),
            "SCDTransitionEdge" => ends().map(|(source, target)| Role::Transition(source, target))?,
            "SCDAndEdge" => ends().map(|(source, target)| Role::AndLine(source, target))?,
            "CommentLink" | "NoteBoxPath" | "NoteBoxLink" => Role::NoteConnector(
                [("Subject1", "Node1"), ("Subject2", "Node2")].map(|(key, old)| end(section, key, old).ok()),
            ),
            _ => match id_field(section, "Subject")? {
                Some(subject) => {
                    self.shapes.push(shape(section, subject)?);
                    return Ok(());
                }
                None if section.id.is_none() => return Ok(()),
                None => Role::Unknown,
            },
        };
        let missing = || bad_field(section.span(), format!("this `{}` has no id", section.class.text));
        let id = id(section.id.ok_or_else(missing)?)?.value;
        self.subjects.push(Subject { id, span: section.span(), name: name(section)?, role });
        Ok(())
    }
}

/// An annotation is prose that the drawing does not show.
fn annotated_behaviour(section: &Section<'_, '_>) -> Option<Diagnostic> {
    let annotation = section.all("Annotation").next()?.values.first()?.unescaped();
    let acts = |line: &str| {
        let line: String = line.to_lowercase().split_whitespace().collect();
        line.trim_end_matches(':') == "declarations"
            || ["entry/", "exit/", "after("].iter().any(|start| line.starts_with(start))
    };
    annotation.as_str().lines().any(acts).then(|| {
        Diagnostic::new(IGNORED, "an annotation is only a remark")
            .at(annotation.span(), "left out")
            .help("type actions into the state, a delay on its edge, and declarations into a note")
    })
}

fn newer_format(section: &Section<'_, '_>) -> Option<Diagnostic> {
    let format = section.all("Format").next()?.values.first()?;
    (format.text.parse::<f64>().ok()? > NEWEST_FORMAT).then(|| {
        Diagnostic::new(NEWER_FORMAT, format!("format {} is newer than {NEWEST_FORMAT}", format.text))
            .at(format.span, "")
            .help("check with `stochart inspect` that the chart is read as you drew it")
    })
}

fn shape(section: &Section<'_, '_>, subject: Id) -> Result<Shape, Diagnostic> {
    let pair = |key| single(section, key)?.map(|field| point(&field)).transpose();
    let mut points = section.all("Point").map(|field| point(&field)).collect::<Result<Vec<_>, _>>()?;
    let is_true = |field: Field<'_, '_>| field.values.first().is_some_and(|value| value.text == "True");
    if let (&[start, first, second, end], true) = (&points[..], single(section, "Curved")?.is_some_and(is_true)) {
        points = flatten_cubic([start, first, second, end]);
    }
    Ok(Shape {
        span: section.span(),
        view: id_field(section, "View")?.map(|view| view.value),
        subject,
        position: pair(if points.is_empty() { "Position" } else { "NamePosition" })?,
        size: pair("Size")?,
        points,
    })
}

fn name(section: &Section<'_, '_>) -> Result<Text, Diagnostic> {
    match single(section, "Name")?.map(|field| field.values) {
        None | Some([]) => Ok(Text::new("", section.span())),
        Some([name]) => Ok(name.unescaped()),
        Some([first, .., last]) => Err(Diagnostic::new(BAD_FIELD, "a name must be one string")
            .at(first.span.to(last.span), "")
            .help("put the whole text in double quotes, and write a quote inside it as `\\\"`")),
    }
}

/// The field `key`, which may be missing but not repeated.
fn single<'s, 'a>(section: &Section<'s, 'a>, key: &str) -> Result<Option<Field<'s, 'a>>, Diagnostic> {
    let mut fields = section.all(key);
    match (fields.next(), fields.next()) {
        (Some(first), Some(second)) => Err(Diagnostic::new(BAD_FIELD, format!("the field `{key}` is given twice"))
            .at(second.key.span, "again")
            .at(first.key.span, "first here")
            .help("delete one of the two")),
        (first, _) => Ok(first),
    }
}

/// One end of an edge; formats before 1.25 use `old_key`.
fn end(section: &Section<'_, '_>, key: &str, old_key: &str) -> Result<Id, Diagnostic> {
    let missing = || bad_field(section.span(), format!("this edge has no `{key}`, so one of its ends is unknown"));
    id_field(section, key)?.or(id_field(section, old_key)?).ok_or_else(missing)
}

fn id_field(section: &Section<'_, '_>, key: &str) -> Result<Option<Id>, Diagnostic> {
    let read = |field: Field<'_, '_>| match field.values {
        [value] => id(*value),
        _ => Err(bad_field(field.key.span, format!("`{key}` takes one id"))),
    };
    single(section, key)?.map(read).transpose()
}

fn id(token: Token<'_>) -> Result<Id, Diagnostic> {
    match token.text.parse() {
        Ok(value) => Ok(Id { value, span: token.span }),
        Err(_) => Err(bad_field(token.span, "an id must be a whole number, and not negative".to_owned())),
    }
}

fn point(field: &Field<'_, '_>) -> Result<Point, Diagnostic> {
    // Like the editor, drop a fraction.
    let number = |token: &Token<'_>| match token.text.split('.').next().map(str::parse::<i32>) {
        Some(Ok(value)) => Ok(f64::from(value)),
        _ => Err(bad_field(token.span, format!("a coordinate must be a number within ±{}", i32::MAX))),
    };
    match field.values {
        [x, y] => Ok(Point { x: number(x)?, y: number(y)? }),
        _ => Err(bad_field(field.key.span, format!("`{}` takes two numbers", field.key.text))),
    }
}

pub(super) fn bad_field(span: Span, message: String) -> Diagnostic {
    Diagnostic::new(BAD_FIELD, message).at(span, "").help("mend it in a text editor, or restore a copy that TSCD saved")
}
