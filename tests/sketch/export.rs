//! Writes a sketch in the other formats that have boxes and arrows.

use std::collections::HashSet;

use super::layout::{Frame, Layout};
use super::notation::{Kind, Sketch};

pub fn drawio(sketch: &Sketch, layout: &Layout) -> String {
    let cell = |id: String, text: &str, style: &str, role: &str, geometry: String| {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('\'', "&apos;").replace('\n', "&#10;");
        format!("<mxCell id='{id}' value='{text}' style='{style}' parent='1' {role}>{geometry}</mxCell>\n")
    };
    let mut cells = String::new();
    for (index, (node, frame)) in sketch.nodes.iter().zip(&layout.frames).enumerate().skip(1) {
        let style = match node.kind {
            Kind::State | Kind::And => "rounded=1",
            Kind::Dot => "shape=startState",
            Kind::Final => "shape=endState",
            Kind::Diamond => "rhombus",
            Kind::Bar => "shape=line;strokeWidth=6",
            Kind::Note => "shape=note",
            Kind::Comment => "text",
        };
        let Frame { left, top, width, height } = frame;
        let geometry = format!("<mxGeometry x='{left}' y='{top}' width='{width}' height='{height}' as='geometry'/>");
        cells += &cell(format!("n{index}"), &node.text, style, "vertex='1'", geometry);
    }
    for (index, (_, route)) in layout.and_lines.iter().enumerate() {
        let ends = [("source", route.points[0]), ("target", route.points[route.points.len() - 1])];
        let points = ends.map(|(role, (x, y))| format!("<mxPoint x='{x}' y='{y}' as='{role}Point'/>")).concat();
        let geometry = format!("<mxGeometry relative='1' as='geometry'>{points}</mxGeometry>");
        cells += &cell(format!("l{index}"), "", "endArrow=none;dashed=1", "edge='1'", geometry);
    }
    for (index, edge) in sketch.edges.iter().enumerate().filter(|(_, edge)| !edge.is_connector) {
        let role = format!("edge='1' source='n{}' target='n{}'", edge.from, edge.to);
        cells += &cell(format!("e{index}"), &edge.label, "", &role, String::new());
    }
    let layers = "<mxCell id='0'/><mxCell id='1' parent='0'/>";
    format!("<mxfile><diagram><mxGraphModel><root>{layers}\n{cells}</root></mxGraphModel></diagram></mxfile>\n")
}

/// PlantUML or Mermaid.
pub fn text(sketch: &Sketch, is_mermaid: bool) -> String {
    let mut taken = HashSet::new();
    let ids = sketch.nodes.iter().enumerate().map(|(index, node)| {
        let name = node.text.lines().next().unwrap_or_default();
        match node.kind {
            Kind::Dot | Kind::Final => "[*]".to_owned(),
            _ if !name.is_empty() && name.chars().all(char::is_alphanumeric) && taken.insert(name) => name.to_owned(),
            _ => format!("n{index}"),
        }
    });
    let writer = Writer { sketch, ids: ids.collect(), is_mermaid };
    let mut body = writer.region(&sketch.nodes[0].regions.concat().concat());
    // Both languages move a state into a block that names it, so arrows across borders stay outside all blocks.
    for edge in sketch.edges.iter().filter(|edge| sketch.nodes[edge.from].parent != sketch.nodes[edge.to].parent) {
        body += &writer.arrow(edge.from, edge.to, &edge.label);
    }
    let first = sketch.nodes.iter().skip(1).position(|node| matches!(node.kind, Kind::State | Kind::And));
    for note in sketch.nodes.iter().filter(|node| node.kind == Kind::Note) {
        body += &format!("note left of {}\n{}\nend note\n", writer.ids[first.unwrap() + 1], note.text);
    }
    if is_mermaid { format!("stateDiagram-v2\n{body}") } else { format!("@startuml\n{body}@enduml\n") }
}

struct Writer<'a> {
    sketch: &'a Sketch,
    ids: Vec<String>,
    is_mermaid: bool,
}

impl Writer<'_> {
    fn label(&self, text: &str) -> String {
        if self.is_mermaid { text.replace(';', "#59;").replace('\n', "<br>") } else { text.replace('\n', "\\n") }
    }

    fn arrow(&self, from: usize, to: usize, label: &str) -> String {
        let colon = if label.is_empty() { "" } else { " : " };
        format!("{} --> {}{colon}{}\n", self.ids[from], self.ids[to], self.label(label))
    }

    fn region(&self, members: &[usize]) -> String {
        let inside = self.sketch.edges.iter().filter(|edge| members.contains(&edge.from) && members.contains(&edge.to));
        let arrows = inside.filter(|edge| !edge.is_connector).map(|edge| self.arrow(edge.from, edge.to, &edge.label));
        members.iter().map(|&member| self.node(member)).chain(arrows).collect()
    }

    fn node(&self, index: usize) -> String {
        let (node, id) = (&self.sketch.nodes[index], &self.ids[index]);
        let (name, more) = node.text.split_once('\n').unwrap_or((&node.text, ""));
        let head = match node.kind {
            Kind::Diamond => return format!("state {id} <<choice>>\n"),
            Kind::Bar => return format!("state {id} <<fork>>\n"),
            Kind::Dot | Kind::Final | Kind::Note | Kind::Comment => return String::new(),
            Kind::State | Kind::And => format!("state \"{name}\" as {id}"),
        };
        let regions: Vec<String> = node.regions.iter().flatten().map(|members| self.region(members)).collect();
        let block =
            if regions.concat().is_empty() { String::new() } else { format!(" {{\n{}}}", regions.join("--\n")) };
        let more = if more.is_empty() { String::new() } else { format!("{id} : {}\n", self.label(more)) };
        format!("{head}{block}\n{more}")
    }
}
