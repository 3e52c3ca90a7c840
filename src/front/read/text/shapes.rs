//! Statements as the nodes and edges of a drawing.

use std::collections::BTreeSet;

use nom::Parser;
use nom::character::complete::char;
use rustc_hash::FxHashMap;

use super::excerpt::{Excerpt, Language};
use super::markup;
use super::nesting::{Place, Tree};
use super::syntax::{Arrow, End, Statement, keyword, token};
use crate::base::diagnostic::codes::normalize::{BAD_HISTORY, IGNORED_TEXT};
use crate::base::diagnostic::codes::text::{GUESSED_ELSE, OTHER_PICTURE, UNSUPPORTED, WAITING_POINT};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span, Text, TextBuilder};
use crate::front::drawing::{Drawing, Edge, Node, NodeKind, Rect};
use crate::front::geometry::{Area, Nesting};
use crate::front::keys::{self, Identity};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    State,
    Choice,
    Bar,
    Start,
    End,
    History {
        is_deep: bool,
    },
    /// An entry or exit point, which is an unnamed state inside its composite.
    Point,
}

struct Shape<'a> {
    kind: Kind,
    /// Where it is first named, or else its `[*]` or `[H]`.
    name: &'a str,
    home: Place,
    caption: Option<&'a str>,
    descriptions: Vec<&'a str>,
}

impl<'a> Shape<'a> {
    fn new(kind: Kind, name: &'a str, home: Place) -> Self {
        Self { kind, name, home, caption: None, descriptions: Vec::new() }
    }
}

struct Link<'a> {
    source: usize,
    target: usize,
    arrow: &'a Arrow<'a>,
    label: Text,
}

pub(super) fn draw<'a>(
    excerpt: &'a Excerpt,
    statements: &'a [Statement<'a>],
    tree: &'a Tree<'a>,
    d: &mut Diagnostics,
) -> Option<(Drawing, Nesting)> {
    let errors = d.error_count();
    let shapes = tree.vertices.iter().map(|vertex| Shape::new(Kind::State, vertex.name, vertex.home)).collect();
    let mut sheet =
        Sheet { excerpt, tree, shapes, links: Vec::new(), marks: Default::default(), regions: Default::default(), d };
    let mut notes = Vec::new();
    for (statement, &place) in statements.iter().zip(&tree.places) {
        if let Statement::Divider(line) = *statement {
            sheet.regions.entry(place.state).or_insert(line);
        }
    }
    for (statement, &place) in statements.iter().zip(&tree.places) {
        match *statement {
            Statement::State(ref state) => {
                let shape = sheet.vertex(state.id)?;
                sheet.shapes[shape].caption = sheet.shapes[shape].caption.or(state.caption);
                sheet.shapes[shape].descriptions.extend(state.description);
                sheet.apply_stereotype(shape, state.id, state.stereotype);
            }
            Statement::Description { id, text } => {
                let shape = sheet.vertex(id)?;
                sheet.shapes[shape].descriptions.push(text);
            }
            Statement::Arrow(ref arrow) if !arrow.is_hidden => sheet.link(arrow, place),
            Statement::Note { text, .. } => notes.push(markup::note(excerpt, text)),
            Statement::Arrow(_) | Statement::Divider(_) | Statement::Close(_) => {}
        }
    }
    sheet.check_pseudo_states();
    sheet.check_texts_of_composites();
    sheet.complete_decisions();
    (sheet.d.error_count() == errors).then(|| sheet.finish(notes))
}

struct Sheet<'a, 'd> {
    excerpt: &'a Excerpt,
    tree: &'a Tree<'a>,
    /// The tree's vertices come first.
    shapes: Vec<Shape<'a>>,
    links: Vec<Link<'a>>,
    /// The shapes that have no id. Each place has at most one of each kind.
    marks: FxHashMap<(Place, Kind), usize>,
    /// For each state with several regions, and for the top level: the first divider.
    regions: FxHashMap<Option<usize>, &'a str>,
    d: &'d mut Diagnostics,
}

impl<'a> Sheet<'a, '_> {
    /// `None` for the id of a note.
    fn vertex(&self, id: &str) -> Option<usize> {
        self.tree.vertex_at.get(&self.excerpt.range(id).start).copied()
    }

    fn apply_stereotype(&mut self, index: usize, id: &str, stereotype: Option<&str>) {
        let (shape, is_mermaid) = (&self.shapes[index], self.excerpt.language == Language::Mermaid);
        let span = self.excerpt.span(stereotype.unwrap_or(id));
        let kind = match (stereotype.map(str::to_lowercase).as_deref(), shape.caption) {
            (Some("choice"), _) => Kind::Choice,
            (Some("fork" | "join"), _) => Kind::Bar,
            (Some("start"), _) => Kind::Start,
            (Some("end"), _) => Kind::End,
            (Some(word @ ("history" | "history*")), _) => Kind::History { is_deep: word.ends_with('*') },
            (Some("entrypoint" | "exitpoint"), _) => Kind::Point,
            (Some(pin @ ("inputpin" | "outputpin" | "expansioninput" | "expansionoutput")), _) => {
                let error = Diagnostic::new(UNSUPPORTED, format!("`<<{pin}>>` has no meaning in a chart"));
                return self.d.push(error.at(span, "").help("delete it, and lead the arrows straight to their states"));
            }
            // Mermaid has no histories, and this is how one is drawn there.
            (_, Some(caption @ ("H" | "H*"))) if is_mermaid && caption != id => {
                Kind::History { is_deep: caption == "H*" }
            }
            _ => return,
        };
        let is_late = shape.kind == Kind::State && self.excerpt.range(shape.name) != self.excerpt.range(id);
        let (is_drawn, has_stereotype) = (matches!(kind, Kind::Choice | Kind::Bar), stereotype.is_some());
        let help = match is_drawn {
            true => is_late.then_some("declare it before the first line that names it"),
            false => {
                has_stereotype.then_some("write `[*]` for a start or an end, and `state \"H\" as h` for a history")
            }
        };
        if let Some(help) = help.filter(|_| is_mermaid) {
            let warning = Diagnostic::new(OTHER_PICTURE, format!("Mermaid draws `{id}` as a plain state"));
            self.d.push(warning.at(span, "").help(help));
        }
        self.set_kind(index, kind, id);
    }

    fn set_kind(&mut self, index: usize, kind: Kind, id: &str) {
        let before = std::mem::replace(&mut self.shapes[index].kind, kind);
        if before != Kind::State && before != kind {
            let error = Diagnostic::new(UNSUPPORTED, format!("`{id}` is declared as two kinds of pseudo-state"));
            self.d.push(error.at(self.excerpt.span(id), "the second").help("give each an id of its own"));
        }
    }

    fn link(&mut self, arrow: &'a Arrow<'a>, place: Place) {
        if [arrow.source, arrow.target].iter().any(|end| end.id().is_some_and(|id| self.vertex(id).is_none())) {
            return;
        }
        let ends = self.end(arrow.source, Kind::Start, place).zip(self.end(arrow.target, Kind::End, place));
        let label = match arrow.label.filter(|label| !label.is_empty()) {
            Some(label) => markup::text(self.excerpt, label),
            None => Text::new("", self.excerpt.span(arrow.shaft)),
        };
        self.links.extend(ends.map(|(source, target)| Link { source, target, arrow, label }));
    }

    /// The shape at one end of an arrow that stands in `place`. `dot` is what `[*]` means there.
    fn end(&mut self, end: End<'a>, dot: Kind, place: Place) -> Option<usize> {
        let (kind, mark, home) = match end {
            End::Id(id) => return self.vertex(id),
            End::Bar(id) => return self.vertex(id).inspect(|&bar| self.set_kind(bar, Kind::Bar, id)),
            End::Dot(mark) => (dot, mark, place),
            End::History { of: None, mark, is_deep } => (Kind::History { is_deep }, mark, place),
            End::History { of: Some(id), mark, is_deep } => {
                let state = Some(self.vertex(id)?);
                if self.regions.contains_key(&state) {
                    self.d.push(
                        Diagnostic::new(BAD_HISTORY, format!("`{id}` has regions, and a history belongs to one"))
                            .at(self.excerpt.span(mark), "of which region?")
                            .help(format!(
                                "to restore all regions, put `{id}` into a state `Outer`, and write `Outer[H*]`"
                            )),
                    );
                }
                (Kind::History { is_deep }, mark, Place { state, region: 0 })
            }
        };
        Some(*self.marks.entry((home, kind)).or_insert_with(|| {
            self.shapes.push(Shape::new(kind, mark, home));
            self.shapes.len() - 1
        }))
    }

    fn check_pseudo_states(&mut self) {
        let span = |part| self.excerpt.span(part);
        for shape in &self.shapes {
            let outer = shape.home.state.map(|state| &self.shapes[state]);
            if let Some(outer) = outer.filter(|outer| outer.kind != Kind::State) {
                let error =
                    Diagnostic::new(UNSUPPORTED, format!("`{}` is a pseudo-state, and cannot hold states", outer.name));
                self.d.push(error.at(span(shape.name), "inside it").help("delete its stereotype, or its block"));
            }
            if shape.kind == Kind::Point && self.regions.contains_key(&shape.home.state) {
                self.d.push(
                    Diagnostic::new(UNSUPPORTED, "a state with regions cannot have an entry or exit point")
                        .at(span(shape.name), "")
                        .help("write `<<fork>>` for an entry point, and `<<join>>` for an exit point"),
                );
            }
            let acts = |text: &&&str| !matches!(shape.kind, Kind::State | Kind::End) && text.contains(['/', '[']);
            self.d.extend(shape.descriptions.iter().find(acts).map(|text| {
                Diagnostic::new(IGNORED_TEXT, format!("the text of the pseudo-state `{}` means nothing", shape.name))
                    .at(span(text), "left out")
                    .help("put triggers, guards and actions on its arrows")
            }));
        }
        for link in self.links.iter().filter(|link| self.shapes[link.source].kind == Kind::Point && !is_bare(link)) {
            let name = self.shapes[link.source].name;
            self.d.push(
                Diagnostic::new(WAITING_POINT, format!("the chart stays at the point `{name}` until this arrow fires"))
                    .at(link.label.span(), "a trigger or a guard")
                    .help("to pass through at once, leave only actions on this arrow; to wait, make it a plain state"),
            );
        }
    }

    fn check_texts_of_composites(&mut self) {
        let composites: BTreeSet<usize> = self.shapes.iter().filter_map(|shape| shape.home.state).collect();
        let composites = composites.into_iter().filter(|_| self.excerpt.language == Language::Mermaid);
        for shape in composites.map(|index| &self.shapes[index]) {
            self.d.extend(shape.caption.iter().chain(&shape.descriptions).nth(1).map(|second| {
                Diagnostic::new(OTHER_PICTURE, "Mermaid cannot draw a composite state with several texts")
                    .at(self.excerpt.span(second), "the second")
                    .help("join them into one, with `<br>` between them")
            }));
        }
    }

    /// Takes the one arrow without a guard, among others that have one, for the `else` of its choice.
    fn complete_decisions(&mut self) {
        let mut exits = FxHashMap::<usize, Vec<usize>>::default();
        for (index, link) in
            self.links.iter().enumerate().filter(|(_, link)| self.shapes[link.source].kind == Kind::Choice)
        {
            exits.entry(link.source).or_default().push(index);
        }
        let is_guarded = |link: &Link| {
            let guard = link.label.as_str().trim_start().strip_prefix('[').and_then(|rest| rest.split(']').next());
            guard.is_some_and(|guard| !guard.trim().eq_ignore_ascii_case("else"))
        };
        for exits in exits.into_values().filter(|exits| exits.len() > 1) {
            let others: Vec<usize> = exits.into_iter().filter(|&index| !is_guarded(&self.links[index])).collect();
            let [index] = others[..] else { continue };
            let link = &mut self.links[index];
            if is_bare(link) {
                let span = link.label.span();
                let mut label = TextBuilder::new(span);
                label.push("[else] ", span.start as usize);
                link.arrow.label.into_iter().for_each(|typed| markup::append(self.excerpt, typed, &mut label));
                link.label = label.finish();
                self.d.push(
                    Diagnostic::new(GUESSED_ELSE, "this arrow is taken when no other guard of its choice holds")
                        .at(span, "no guard")
                        .help("if that is meant, start its label with `[else]`"),
                );
            }
        }
    }

    /// As a drawing has it: the id, an empty line, and the caption and descriptions.
    fn text_of(&self, shape: &Shape<'_>) -> Text {
        let span = self.excerpt.span(shape.name);
        match shape.kind {
            Kind::State | Kind::End if shape.name != "[*]" => {}
            Kind::History { is_deep } => return Text::new(if is_deep { "H*" } else { "H" }, span),
            _ => return Text::new("", span),
        }
        let mut text = TextBuilder::new(self.excerpt.span(&self.excerpt.text));
        // Quotes keep an id from being read as a history or as an action.
        let quote = if matches!(shape.name, "H" | "H*") || shape.name.contains('/') { "\"" } else { "" };
        text.push(&format!("{quote}{}{quote}", shape.name), span.start as usize);
        text.push("\n\n", span.end as usize);
        let caption = shape.caption.map(|caption| (caption, true));
        for (part, is_caption) in caption.into_iter().chain(shape.descriptions.iter().map(|&part| (part, false))) {
            // Mermaid shows the first text in place of the id, so people repeat the id there.
            let (first, rest) = markup::first_line(part);
            let repeats_id = first.trim() == shape.name;
            let part = if repeats_id { rest } else { part };
            let is_action = (keyword("entry exit"), token(char('/'))).parse(first).is_ok();
            if is_caption && !repeats_id && !is_action {
                text.push("// ", self.excerpt.span(part).start as usize);
            }
            markup::append(self.excerpt, part, &mut text);
            text.push("\n", self.excerpt.span(part).end as usize);
        }
        text.finish().known_by(span)
    }

    /// What stands for the shape `index` in keys.
    fn word(&self, index: usize) -> &'a str {
        match (index < self.tree.vertices.len(), self.shapes[index].kind) {
            (false, Kind::Start) => "start",
            (false, Kind::End) => "end",
            (false, _) => "H",
            (true, _) => self.shapes[index].name,
        }
    }

    fn node_keys(&self) -> Vec<String> {
        let identities = self.shapes.iter().enumerate().map(|(index, shape)| {
            let outer = shape.home.state.map_or("", |state| self.shapes[state].name);
            let (word, region) = (self.word(index), shape.home.region + 1);
            let detail = format!("{outer} {region} {}", shape.name);
            match index < self.tree.vertices.len() {
                true => Identity { name: word.to_owned(), qualifier: outer.to_owned(), detail },
                false => Identity { name: format!("{word} {outer}"), qualifier: region.to_string(), detail },
            }
        });
        keys::distinct(&identities.collect::<Vec<_>>())
    }

    /// An arrow is known by its ends. One that leaves a choice only adds to the key of the arrow into it.
    fn edge_keys(&self, node_keys: &[String]) -> Vec<String> {
        let identities = self.links.iter().map(|link| {
            let [source, target] = [link.source, link.target].map(|shape| &node_keys[shape]);
            Identity::of_transition(&[source, target], link.label.as_str())
        });
        let keys = keys::distinct(&identities.collect::<Vec<_>>()).into_iter().zip(&self.links);
        keys.map(|(key, link)| match (self.shapes[link.source].kind, self.shapes[link.target].kind) {
            (Kind::Choice, _) => key.strip_prefix(&format!("{}_", node_keys[link.source])).unwrap_or(&key).to_owned(),
            // Whichever arrow into a bar comes first, it is one transition.
            (_, Kind::Bar) => keys::numbered(&node_keys[link.target]),
            _ => keys::numbered(&key),
        })
        .collect()
    }

    fn finish(self, notes: Vec<Text>) -> (Drawing, Nesting) {
        // Siblings stand in the order in which the text first names them.
        let mut first_named: Vec<Span> = self.shapes.iter().map(|shape| self.excerpt.span(shape.name)).collect();
        for (&offset, &vertex) in &self.tree.vertex_at {
            first_named[vertex] = first_named[vertex].min(self.excerpt.span(&self.excerpt.text[offset..offset]));
        }
        let mut order: Vec<usize> = (0..self.shapes.len()).collect();
        order.sort_by_key(|&shape| first_named[shape]);
        let mut node_of = vec![0; order.len()];
        order.iter().enumerate().for_each(|(node, &shape)| node_of[shape] = node);

        let (mut drawing, mut nesting) = (Drawing { is_written: true, ..Drawing::default() }, Nesting::default());
        let mut add = |key, kind, text| drawing.nodes.push(Node { key, kind, text, bounds: Rect::default() });
        let node_keys = self.node_keys();
        for &index in &order {
            let kind = match self.shapes[index].kind {
                Kind::State if self.regions.contains_key(&Some(index)) => NodeKind::AndState,
                Kind::State | Kind::Point | Kind::History { .. } => NodeKind::State,
                Kind::Choice => NodeKind::Diamond,
                Kind::Bar => NodeKind::Bar,
                Kind::Start => NodeKind::Dot,
                Kind::End => NodeKind::Final,
            };
            add(keys::numbered(&node_keys[index]), kind, self.text_of(&self.shapes[index]));
        }
        // Regions at the top level lie in an and-state that has no name.
        let top = self.regions.get(&None).map(|&divider| {
            add("0_top".to_owned(), NodeKind::AndState, Text::new("", self.excerpt.span(divider)));
            nesting.top.push(order.len());
            order.len()
        });
        notes.into_iter().enumerate().for_each(|(index, text)| add(format!("0_note_{index}"), NodeKind::Note, text));

        nesting.areas = vec![Vec::new(); drawing.nodes.len()];
        for (node, &shape) in order.iter().enumerate() {
            let Place { state, region } = self.shapes[shape].home;
            let Some(outer) = state.map(|state| node_of[state]).or(top) else {
                nesting.top.push(node);
                continue;
            };
            let areas = &mut nesting.areas[outer];
            areas.resize(areas.len().max(region + 1), Area::default());
            areas[region].nodes.push(node);
        }
        nesting.areas.iter_mut().for_each(|areas| areas.retain(|area| !area.nodes.is_empty()));

        let edge_keys = self.edge_keys(&node_keys);
        let edges = self.links.into_iter().zip(edge_keys).map(|(Link { source, target, label, .. }, key)| Edge {
            key,
            source: node_of[source],
            target: node_of[target],
            label,
            points: Vec::new(),
            label_at: None,
        });
        drawing.edges = edges.collect();
        (drawing, nesting)
    }
}

/// Whether an arrow has at most actions on it.
fn is_bare(link: &Link<'_>) -> bool {
    link.label.as_str().trim_start().chars().next().is_none_or(|first| first == '/')
}
