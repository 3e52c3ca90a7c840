//! Writes a laid-out sketch in format 1.33, with every field in the editor's order.

use std::collections::HashSet;
use std::fmt::{Arguments, Write};

use super::layout::{Layout, Route};
use super::notation::{Kind, Sketch};

/// `fields!(out, "Key {}", value)` writes the line `{ Key value }`.
macro_rules! fields {
    ($out:expr, $($field:literal $(, $value:expr)*);+) => { $(field($out, format_args!($field $(, $value)*));)+ };
}

/// A transition, connector or and-line.
struct Line<'a> {
    id: u64,
    ends: [usize; 2],
    label: &'a str,
    route: &'a Route,
    /// The subject's class, the shape's class, the arrowhead and the line style.
    look: [&'static str; 4],
}

pub fn save(sketch: &Sketch, layout: &Layout) -> String {
    let given = sketch.nodes.iter().map(|node| node.id).chain(sketch.edges.iter().map(|edge| edge.id));
    let taken: HashSet<u64> = given.flatten().collect();
    let mut free = (1..).filter(|id| !taken.contains(id));
    let mut id_or_fresh = |id: Option<u64>| id.or_else(|| free.next()).unwrap();
    let ids: Vec<u64> = [0].into_iter().chain(sketch.nodes[1..].iter().map(|node| id_or_fresh(node.id))).collect();
    let mut lines = Vec::new();
    for (state, route) in &layout.and_lines {
        let look = ["SCDAndEdge", "SCDAndLine", "Empty", "Dashed"];
        lines.push(Line { id: id_or_fresh(None), ends: [*state; 2], label: "", route, look });
    }
    for (edge, route) in sketch.edges.iter().zip(&layout.routes) {
        let look = if edge.is_connector {
            ["CommentLink", "Line", "Empty", "WideDotted"]
        } else {
            ["SCDTransitionEdge", "Line", "FilledArrow", "Solid"]
        };
        lines.push(Line { id: id_or_fresh(edge.id), ends: [edge.from, edge.to], label: &edge.label, route, look });
    }
    let view = id_or_fresh(None);
    let shapes: Vec<u64> = [0].into_iter().chain(ids[1..].iter().map(|_| id_or_fresh(None))).collect();

    let mut text = String::from("\n");
    let out = &mut text;
    header(out, &sketch.file);
    out.push_str("# GRAPH NODES\n\n");
    for (node, id) in sketch.nodes.iter().zip(&ids).skip(1) {
        section(out, classes(node.kind).0, id, |out| {
            fields!(out, "Name {}", quoted(&node.text); "Annotation \"\""; "Parent {}", ids[node.parent]; "Index \"\"");
        });
    }
    out.push_str("# GRAPH EDGES\n\n");
    for line in &lines {
        section(out, line.look[0], line.id, |out| {
            fields!(out, "Name {}", quoted(line.label); "Annotation \"\""; "Parent 0");
            fields!(out, "Subject1 {}", ids[line.ends[0]]; "Subject2 {}", ids[line.ends[1]]);
        });
    }
    out.push_str("# VIEWS AND GRAPHICAL SHAPES\n\n");
    section(out, "View", view, |out| {
        fields!(out, "Index \"0\""; "Parent 0");
    });
    for (index, (node, frame)) in sketch.nodes.iter().zip(&layout.frames).enumerate().skip(1) {
        let is_flat_bar = node.kind == Kind::Bar && frame.width > frame.height;
        section(out, if is_flat_bar { "SolidHorizontalBar" } else { classes(node.kind).1 }, shapes[index], |out| {
            let (x, y) = frame.centre();
            fields!(out, "View {view}"; "Subject {}", ids[index]; "Position {x} {y}");
            fields!(out, "Size {} {}", frame.width, frame.height; "Color \"black\""; "LineWidth 1"; "LineStyle Solid");
            fields!(out, "FillStyle Unfilled"; "FillColor \"white\"");
            let is_fixed = matches!(node.kind, Kind::Dot | Kind::Final | Kind::Diamond | Kind::Bar);
            text_style(out, is_fixed, if node.kind == Kind::Note { "Left" } else { "Center" });
        });
    }
    for Line { id, ends, route, look, .. } in lines {
        section(out, look[1], id_or_fresh(None), |out| {
            fields!(out, "View {view}"; "Subject {id}"; "FromShape {}", shapes[ends[0]]; "ToShape {}", shapes[ends[1]]);
            fields!(out, "Curved {}", boolean(route.is_curved); "End1 Empty"; "End2 {}", look[2]);
            fields!(out, "Points {}", route.points.len());
            for (x, y) in &route.points {
                fields!(out, "Point {x} {y}");
            }
            fields!(out, "NamePosition {} {}", route.label.0, route.label.1);
            fields!(out, "Color \"black\""; "LineWidth 1"; "LineStyle {}", look[3]);
            text_style(out, false, "Center");
        });
    }
    text
}

fn header(out: &mut String, file: &str) {
    section(out, "Storage", "", |out| {
        fields!(out, "Format 1.33"; "GeneratedFrom TSCD-version-2.20"; "WrittenBy stochart"; "WrittenOn \"\"");
    });
    section(out, "Document", "", |out| {
        fields!(out, "Type \"Statechart Diagram\""; "Name {file}"; "Author stochart"; "CreatedOn \"\"");
        fields!(out, "Annotation \"\""; "Hierarchy True");
    });
    section(out, "Page", "", |out| {
        fields!(out, "PageOrientation Portrait"; "PageSize A4");
        fields!(out, "ShowHeaders False"; "ShowFooters False"; "ShowNumbers False");
    });
    section(out, "Scale", "", |out| {
        fields!(out, "ScaleValue 1");
    });
}

fn text_style(out: &mut String, is_fixed: bool, alignment: &str) {
    fields!(out, "FixedName {}", boolean(is_fixed); "Font \"-*-courier-medium-r-normal--10*\"");
    fields!(out, "TextAlignment {alignment}"; "TextColor \"black\""; "NameUnderlined False");
}

/// The classes of the subject and of the shape.
fn classes(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::State => ("SCDOrState", "RoundedBox"),
        Kind::And => ("SCDAndState", "SCDAndStateBox"),
        Kind::Dot => ("SDCDefaultState", "BlackDot"),
        Kind::Final => ("SCDFinalState", "BullsEye"),
        Kind::Diamond => ("SCDDecisionState", "MiniDiamond"),
        Kind::Bar => ("SCDSynchronizationState", "SolidVerticalBar"),
        Kind::Note => ("Note", "NoteBox"),
        Kind::Comment => ("Comment", "TextBox"),
    }
}

fn section(out: &mut String, class: &str, id: impl std::fmt::Display, body: impl FnOnce(&mut String)) {
    writeln!(out, "{class} {id}\n{{").unwrap();
    body(out);
    out.push_str("}\n\n");
}

fn field(out: &mut String, content: Arguments) {
    writeln!(out, "\t{{ {content} }}").unwrap();
}

fn boolean(value: bool) -> &'static str {
    if value { "True" } else { "False" }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\r").replace('\t', "\\t"))
}
