//! The Büchi automata of scenarios, drawn as flat charts. A fair state has a double border.

use rustc_hash::FxHashSet;

use super::summary::{Cut, Scenario, Tests, fired_set_count};
use crate::base::diagnostic::codes::scenario::TOO_LARGE;
use crate::base::diagnostic::{Diagnostic, Span, Text};
use crate::base::limits::DRAWN_FIRED_SETS;
use crate::front::drawing::{Drawing, Edge, Node, NodeKind, Rect};
use crate::front::geometry::Nesting;
use crate::front::load::Document;
use crate::tools::render::{self, Picture};

/// Each scenario comes with the line that starts it.
pub(crate) fn svg(scenarios: &[(Scenario, Span)]) -> Result<String, Diagnostic> {
    let (mut documents, mut doubled) = (Vec::new(), FxHashSet::default());
    for (number, (scenario, start)) in scenarios.iter().enumerate() {
        let cuts =
            scenario.cuts.as_ref().filter(|cuts| fired_set_count(cuts) <= DRAWN_FIRED_SETS).ok_or_else(|| {
                let message =
                    format!("`{}` has more than {DRAWN_FIRED_SETS} fired-sets, too many to draw", scenario.name);
                Diagnostic::new(TOO_LARGE, message)
                    .at(*start, "")
                    .help("draw another scenario with `--page`, or split this one")
            })?;
        let mut sketch =
            Sketch { number, drawing: Drawing { is_written: true, ..Drawing::default() }, doubled: &mut doubled };
        sketch.automaton(scenario, cuts);
        let (drawing, count) = (sketch.drawing.clone(), sketch.drawing.nodes.len());
        documents.push(Document {
            file: start.file,
            file_name: scenario.name.clone(),
            drawing: Some(drawing),
            nesting: Some(Nesting { top: (0..count).collect(), areas: vec![Vec::new(); count] }),
            draft: None,
        });
    }
    Ok(render::svg(&Picture { kind: "Automaton", doubled, ..Picture::new(&documents, None) }))
}

struct Sketch<'a> {
    /// Keeps the keys of several drawings apart.
    number: usize,
    drawing: Drawing,
    doubled: &'a mut FxHashSet<String>,
}

impl Sketch<'_> {
    fn automaton(&mut self, scenario: &Scenario, cuts: &[Cut]) {
        for (number, cut) in cuts.iter().enumerate() {
            self.node(NodeKind::State, format!("q{number}\n{}", cut.caption().join("\n")), cut.fair);
        }
        let start = self.node(NodeKind::Dot, String::new(), false);
        let mut moves: Vec<(usize, usize, String, &Tests)> = vec![(start, 0, String::new(), &scenario.activation)];
        for (number, cut) in cuts.iter().enumerate() {
            moves.extend(cut.fired_sets.iter().map(|it| (number, it.target, scenario.needs(&it.points), &it.tests)));
            moves.push((number, number, cut.other_letters().to_owned(), &cut.staying));
        }
        let mut exit = None;
        for (source, target, letter, tests) in moves {
            self.edge(source, target, format!("{letter}{tests}"));
            if !tests.cold.is_empty() {
                let exit = *exit.get_or_insert_with(|| self.node(NodeKind::State, "exit".to_owned(), true));
                // Up to the top of the main chart, a false cold test goes before a false hot one.
                let is_binding = cuts.get(source).is_some_and(|cut| !cut.in_prechart);
                let hot = Tests { hot: if is_binding { tests.hot.clone() } else { Vec::new() }, cold: Vec::new() };
                let failures: Vec<String> = tests.cold.iter().map(|test| format!("!({test})")).collect();
                self.edge(source, exit, format!("{letter}{hot} [{}]", failures.join(" || ")));
            }
        }
        exit.into_iter().for_each(|exit| self.edge(exit, exit, "anything".to_owned()));
    }

    fn node(&mut self, kind: NodeKind, text: String, is_fair: bool) -> usize {
        let key = format!("{}_{}", self.number, self.drawing.nodes.len());
        self.doubled.extend(is_fair.then(|| key.clone()));
        self.drawing.nodes.push(Node { key, kind, text: Text::new(text, Span::NONE), bounds: Rect::default() });
        self.drawing.nodes.len() - 1
    }

    fn edge(&mut self, source: usize, target: usize, label: String) {
        let (key, label) = (format!("{}_edge_{}", self.number, self.drawing.edges.len()), Text::new(label, Span::NONE));
        self.drawing.edges.push(Edge { key, source, target, label, points: Vec::new(), label_at: None });
    }
}
