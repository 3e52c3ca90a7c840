//! The results of `prove` as one HTML page, which steps through each run on the diagram.

use base64::Engine;
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::analysis::prove::{Finding, Findings, Run};
use crate::base::diagnostic::Span;
use crate::chart::{self, Chart, StateId, sc};
use crate::front::load::Document;
use crate::run::step::{Machine, Program};
use crate::run::trace::Line;
use crate::tools::render::sequence::{self, Diagram};
use crate::tools::render::text::{fill_template, printable};
use crate::tools::render::{self, Picture, handle, view_of};

/// Of a longer run, only both ends are shown.
const MOST_ROWS: usize = 2000;

const SCRIPT: &str = include_str!("../../../templates/report/runs.js");

#[derive(Clone, Copy)]
pub(crate) enum Drawn<'a> {
    Chart(&'a Chart),
    Sc(&'a sc::Chart),
}

#[derive(Serialize)]
struct Page<'a> {
    title: String,
    summary: &'a str,
    notes: &'a [String],
    /// Markup, in which all text is already escaped.
    diagram: String,
    results: Vec<Section<'a>>,
    script: &'static str,
    /// No other script may run.
    script_hash: String,
}

#[derive(Serialize)]
struct Section<'a> {
    name: &'a str,
    verdict: &'static str,
    formula: Option<&'a str>,
    class: Option<&'static str>,
    notes: &'a [String],
    heading: &'static str,
    rows: Vec<Row>,
    last: usize,
    /// The step that follows the last, if one does.
    repeat: String,
    /// The run as a sequence diagram: markup, in which all text is already escaped.
    sequence: Option<String>,
}

#[derive(Serialize)]
struct Row {
    step: usize,
    text: String,
    values: String,
    marks: Marks,
    /// Stand below it.
    remarks: Vec<String>,
}

/// Handles of figures, with spaces between them.
#[derive(Clone, Default, Serialize)]
struct Marks {
    active: String,
    /// The active states that hold others.
    composite: String,
    fired: String,
}

impl Marks {
    fn add_state(&mut self, view: StateId, span: Span, is_composite: bool) {
        add(&mut self.active, view, span);
        if is_composite {
            add(&mut self.composite, view, span);
        }
    }
}

fn add(list: &mut String, view: StateId, span: Span) {
    list.extend(handle(view, span).map(|handle| handle + " "));
}

pub(crate) fn page(findings: &Findings, summary: &str, drawn: Drawn<'_>, documents: &[Document]) -> String {
    let chart = if let Drawn::Chart(chart) = drawn { Some(chart) } else { None };
    let files: Vec<&str> = documents.iter().map(|document| document.file_name.as_str()).collect();
    let page = Page {
        title: files.join(", "),
        summary,
        notes: &findings.notes,
        diagram: render::svg(&Picture { has_handles: true, ..Picture::new(documents, chart) }),
        results: findings.results.iter().chain(&findings.error).map(|finding| section(finding, drawn)).collect(),
        script: SCRIPT,
        script_hash: base64::engine::general_purpose::STANDARD.encode(Sha256::digest(SCRIPT.replace('\r', ""))),
    };
    printable(&fill_template(include_str!("../../../templates/report/runs.html.tera"), &page))
}

fn section<'a>(finding: &'a Finding, drawn: Drawn<'_>) -> Section<'a> {
    let (steps, loop_start) = finding.run.as_ref().map_or((&[][..], None), |run| (&run.steps[..], run.loop_start));
    Section {
        name: &finding.name,
        verdict: finding.outcome.name(),
        formula: finding.formula.as_deref(),
        class: finding.class,
        notes: &finding.notes,
        heading: steps.first().map_or("", Line::heading).trim_end(),
        rows: finding.run.as_ref().map(|run| rows(run, drawn)).unwrap_or_default(),
        sequence: finding.run.as_ref().map(|_| sequence::svg(&Diagram::new(&finding.name, steps, loop_start))),
        last: steps.len().saturating_sub(1),
        repeat: loop_start.map(|start| (start + 1).to_string()).unwrap_or_default(),
    }
}

fn rows(run: &Run, drawn: Drawn<'_>) -> Vec<Row> {
    let program = if let Drawn::Chart(chart) = drawn { Program::new(chart).ok() } else { None };
    let mut machine = program.as_ref().map(Machine::new);
    let (mut rows, mut marks) = (Vec::new(), Marks::default());
    for (step, line) in run.steps.iter().enumerate() {
        match (drawn, machine.as_mut().zip(run.moves.get(step))) {
            (Drawn::Chart(chart), Some((machine, next))) => {
                let effects = machine.make(next);
                // The states before an error stay marked.
                marks = if line.is_error { Marks { fired: String::new(), ..marks } } else { active(chart, machine) };
                for &(way, branch) in &effects.fired {
                    let chart::Transition { holder, span, cases, .. } = &chart.transitions[way.transition];
                    for span in [*span, cases[way.case].branches[branch].span] {
                        add(&mut marks.fired, view_of(chart, *holder), span);
                    }
                }
            }
            (Drawn::Sc(chart), _) => marks = of_sc(chart, line),
            (Drawn::Chart(_), None) => {}
        }
        if let Some(remarks) = run.remarks(step, MOST_ROWS) {
            let text = line.row(step.checked_sub(1).map(|previous| &run.steps[previous])).trim_end().to_owned();
            let values: Vec<String> = line.variables.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            rows.push(Row { step, text, values: values.join(", "), marks: marks.clone(), remarks });
        }
    }
    rows
}

fn active(chart: &Chart, machine: &Machine<'_>) -> Marks {
    let mut marks = Marks::default();
    for (id, state) in chart.states.iter().filter(|&(id, _)| machine.values().is_in(id) && !chart.is_boxless(id)) {
        marks.add_state(view_of(chart, id), state.span, !state.children.is_empty());
    }
    marks
}

fn of_sc(chart: &sc::Chart, line: &Line) -> Marks {
    let mut marks = Marks::default();
    for basic in chart.states.values().filter(|state| line.active.contains(&state.name)) {
        for state in std::iter::successors(Some(basic), |state| state.parent.map(|parent| &chart.states[parent])) {
            marks.add_state(Chart::ROOT, state.span, !state.children.is_empty());
        }
    }
    let fired = chart.transitions.values().filter(|transition| line.fired.contains(&transition.name));
    fired.for_each(|transition| add(&mut marks.fired, Chart::ROOT, transition.span));
    marks
}
