//! Joins subjects and shapes by their ids into a [`Drawing`].

use rustc_hash::FxHashMap;

use super::records::{Id, Records, Role, Shape, Subject, bad_field};
use super::syntax::RESTORE;
use crate::base::diagnostic::codes::read::{BAD_REFERENCE, CUT_SHORT, DRAWN_TWICE, IGNORED, UNKNOWN_CLASS};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::front::drawing::{AndLine, Drawing, Edge, Node, NodeKind, Point, Rect};

pub(super) fn link(mut records: Records, d: &mut Diagnostics) -> Option<Drawing> {
    let errors = d.error_count();
    records.subjects.sort_by_key(|subject| subject.id);
    for [first, second] in records.subjects.array_windows().filter(|[first, second]| first.id == second.id) {
        d.push(
            Diagnostic::new(BAD_REFERENCE, format!("the id {} is used twice", first.id))
                .at(second.span, "again")
                .at(first.span, "first here")
                .help("give one of them an unused id, also in the sections that refer to it"),
        );
    }
    if d.error_count() > errors {
        return None;
    }
    let shapes = shape_of_each(&records, d);
    d.extend(missing_shapes(&records.subjects, &shapes));
    if d.error_count() > errors {
        return None;
    }
    let drawing = assemble(records.subjects, &shapes, records.shapes, d);
    (d.error_count() == errors).then_some(drawing)
}

/// For each subject, the index of its shape in the view that the editor opens.
fn shape_of_each(records: &Records, d: &mut Diagnostics) -> Vec<Option<usize>> {
    let mut chosen = vec![None::<usize>; records.subjects.len()];
    let mut hidden = None;
    for (index, shape) in records.shapes.iter().enumerate() {
        let Ok(at) = records.subjects.binary_search_by_key(&shape.subject.value, |subject| subject.id) else {
            d.push(dangling(shape.subject, "a node or an edge"));
            continue;
        };
        let subject = &records.subjects[at];
        if shape.view.zip(records.top_view).is_some_and(|(view, top)| view != top) {
            hidden = hidden.or(Some(shape.span));
            continue;
        }
        let place_matters = match subject.role {
            Role::Node(kind) => matches!(kind, NodeKind::State | NodeKind::AndState | NodeKind::Dot | NodeKind::Final),
            role => matches!(role, Role::AndLine(..)),
        };
        match chosen[at] {
            None => chosen[at] = Some(index),
            Some(first) if place_matters => d.push(
                Diagnostic::new(DRAWN_TWICE, format!("{} is drawn twice, so its place is unclear", describe(subject)))
                    .at(shape.span, "second shape")
                    .at(records.shapes[first].span, "first shape")
                    .help("delete one of the two shapes"),
            ),
            Some(_) => {}
        }
    }
    d.extend(hidden.map(|span| {
        Diagnostic::new(IGNORED, "only the top view of the diagram is read")
            .at(span, "this shape is in another view")
            .help("draw the whole chart in one view, and delete the others")
    }));
    chosen
}

/// Shapes come last in a file, so one that is cut between two sections shows here.
fn missing_shapes(subjects: &[Subject], shapes: &[Option<usize>]) -> Option<Diagnostic> {
    let needs_shape = |subject: &Subject| !matches!(subject.role, Role::Unknown | Role::NoteConnector(_));
    let mut missing = subjects.iter().zip(shapes).filter(|(subject, shape)| shape.is_none() && needs_shape(subject));
    let (first, _) = missing.next()?;
    let others = match missing.count() {
        0 => String::new(),
        count => format!(", and the same holds for {count} more"),
    };
    let message = format!("{} has no shape in the drawing{others}", describe(first));
    Some(Diagnostic::new(CUT_SHORT, message).at(first.span, "no shape has this `Subject`").help(RESTORE))
}

fn assemble(subjects: Vec<Subject>, chosen: &[Option<usize>], mut shapes: Vec<Shape>, d: &mut Diagnostics) -> Drawing {
    let kind_of = |subject: &Subject| if let Role::Node(kind) = subject.role { Some((subject.id, kind)) } else { None };
    let nodes: FxHashMap<u64, (usize, NodeKind)> =
        subjects.iter().filter_map(kind_of).enumerate().map(|(index, (id, kind))| (id, (index, kind))).collect();
    let node = |id: Id| nodes.get(&id.value).copied().ok_or_else(|| dangling(id, "a node"));
    let end = |id: Id| match node(id)? {
        (_, NodeKind::Note | NodeKind::Comment) => Err(dangling(id, "a state, a dot, a diamond or a bar")),
        found => Ok(found),
    };
    let mut drawing = Drawing::default();
    for (subject, shape) in subjects.into_iter().zip(chosen) {
        let key = subject.id.to_string();
        match (subject.role, shape.map(|index| &mut shapes[index])) {
            (Role::Node(kind), Some(shape)) => {
                let bounds = d.ok(bounds(kind, shape));
                drawing.nodes.extend(bounds.map(|bounds| Node { key, kind, text: subject.name, bounds }));
            }
            (Role::Transition(source, target), Some(shape)) => {
                if let (Some((source, _)), Some((target, _))) = (d.ok(end(source)), d.ok(end(target))) {
                    let (points, label_at) = (std::mem::take(&mut shape.points), shape.position);
                    drawing.edges.push(Edge { key, source, target, label: subject.name, points, label_at });
                }
            }
            (Role::AndLine(first, second), Some(shape)) => match d.ok(node(first)) {
                Some((state, NodeKind::AndState)) if first.value == second.value => {
                    drawing.and_lines.push(AndLine {
                        state,
                        points: std::mem::take(&mut shape.points),
                        span: shape.span,
                    });
                }
                Some(_) => d.push(
                    Diagnostic::new(BAD_REFERENCE, "an and-line must start and end at the same and-state")
                        .at(first.span, "its start")
                        .at(second.span, "its end")
                        .help("delete the line, and draw it again from border to border of one and-state"),
                ),
                None => {}
            },
            (Role::NoteConnector(ends), _) => {
                drawing
                    .remarks
                    .extend(ends.iter().flatten().filter_map(|id| nodes.get(&id.value)).map(|&(node, _)| node));
            }
            (Role::Unknown, Some(_)) => d.push(
                Diagnostic::new(UNKNOWN_CLASS, "the drawing holds a kind of object that statecharts do not have")
                    .at(subject.span, "unknown class")
                    .help("delete it, or draw it again with one of TSCD's own nodes and edges"),
            ),
            (Role::Unknown, None) => d.push(
                Diagnostic::new(IGNORED, "a section of an unknown class is ignored")
                    .at(subject.span, "")
                    .help("delete it, or mend the name of its class"),
            ),
            _ => {}
        }
    }
    drawing
}

fn bounds(kind: NodeKind, shape: &Shape) -> Result<Rect, Diagnostic> {
    let missing = || bad_field(shape.span, "this shape has no `Position`, so its place is unknown".to_owned());
    let (width, height) = match kind {
        NodeKind::State | NodeKind::Note => (80.0, 40.0),
        NodeKind::AndState => (160.0, 80.0),
        NodeKind::Dot => (8.0, 8.0),
        NodeKind::Final | NodeKind::Diamond | NodeKind::Comment => (20.0, 20.0),
        NodeKind::Bar => (80.0, 4.0),
    };
    let size = shape.size.unwrap_or(Point { x: width, y: height });
    Ok(Rect::around(shape.position.ok_or_else(missing)?, size.x.abs(), size.y.abs()))
}

fn describe(subject: &Subject) -> String {
    match subject.role {
        Role::Node(kind) => kind.describe(subject.name.as_str()),
        Role::AndLine(..) => "an and-line".to_owned(),
        _ => "an edge".to_owned(),
    }
}

fn dangling(id: Id, what: &str) -> Diagnostic {
    Diagnostic::new(BAD_REFERENCE, format!("{} is not the id of {what}", id.value))
        .at(id.span, "")
        .help("write the right id or delete this section, or restore a copy that TSCD saved")
}
