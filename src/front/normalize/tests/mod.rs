//! What charts mean, from sketch to [`Chart`]. Both machines trust this stage, so these tests
//! state each result by hand.

mod errors;
mod names;
mod numbers;
mod structure;
mod wiring;

use crate::base::diagnostic::codes::normalize::NO_STATES;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::chart::{Action, Chart, Entry, StateId, Target, Transition};
use crate::front::load::{self, ChartFile, Loaded, Request};

/// A command line: sketches (or other texts) by region name, and options with their values.
fn run(files: &[(&str, &str)], options: &[(&str, &str)]) -> (Option<Loaded>, Vec<Diagnostic>) {
    let (mut sources, mut request, mut d) = (Sources::default(), Request::default(), Diagnostics::default());
    for (index, &(name, notation)) in files.iter().enumerate() {
        let file = match files[..index].iter().position(|&(_, earlier)| earlier == notation) {
            Some(earlier) => request.charts[earlier].file,
            None if notation.starts_with(['<', '?']) => sources.add(name, notation),
            None => sources.add(name, crate::sketch::draw(&notation.replace(" | ", "\n"))),
        };
        request.charts.push(ChartFile {
            name: name.into(),
            file_name: format!("{name}.scd"),
            file,
            declarations: None,
        });
    }
    for &(option, text) in options {
        let list = match option {
            "--declare" => &mut request.declarations,
            "-E" => &mut request.constants,
            _ => &mut request.queries,
        };
        list.push(sources.add(option, text));
    }
    let loaded = load::load(&mut sources, &request, &mut d);
    assert_eq!(loaded.is_none(), d.has_errors(), "{d:#?}");
    // Labels and lint have their own tests.
    let is_ours = |problem: &&Diagnostic| problem.is_error() || problem.code.id[1..3] == NO_STATES.id[1..3];
    (loaded, d.sorted().into_iter().filter(is_ours).cloned().collect())
}

#[track_caller]
fn loaded(files: &[(&str, &str)], options: &[(&str, &str)]) -> Loaded {
    let (loaded, problems) = run(files, options);
    loaded.unwrap_or_else(|| panic!("{problems:#?}"))
}

/// The chart of a sketch, in which ` | ` ends a line.
#[track_caller]
fn chart(notation: &str) -> Chart {
    loaded(&[("test", notation)], &[]).chart
}

#[track_caller]
fn state(chart: &Chart, ident: &str) -> StateId {
    let found = chart.states.iter().find(|(_, state)| state.ident == ident);
    found.unwrap_or_else(|| panic!("no `{ident}` in {}", tree(chart, Chart::ROOT))).0
}

/// Such as `Root(A Both[Both_1(B) Both_2(C)])`.
fn tree(chart: &Chart, id: StateId) -> String {
    let state = &chart.states[id];
    let children: Vec<String> = state.children.iter().map(|&child| tree(chart, child)).collect();
    match state.kind {
        crate::chart::StateKind::Basic => state.ident.clone(),
        crate::chart::StateKind::Or => format!("{}({})", state.ident, children.join(" ")),
        crate::chart::StateKind::And => format!("{}[{}]", state.ident, children.join(" ")),
    }
}

/// Such as `n = n + 1; ping; -> A B`.
fn effect(chart: &Chart, actions: &[Action], targets: &[Target]) -> String {
    let actions = actions.iter().map(|action| match action {
        Action::Send(event) => format!("{}; ", chart.events[*event].name),
        Action::Assign { variable, value } => format!("{} = {}; ", chart.variables[*variable].name, chart.show(value)),
        Action::If { .. } => unreachable!("drawings have no `if`"),
    });
    let targets = targets.iter().map(|&target| format!(" {}", chart.target_name(target)));
    actions.chain(["->".to_owned()]).chain(targets).collect()
}

fn entry(chart: &Chart, entry: Option<&Entry>) -> String {
    entry.map_or_else(|| "none".to_owned(), |entry| effect(chart, &entry.actions, &entry.targets))
}

#[track_caller]
fn default_of(chart: &Chart, ident: &str) -> String {
    entry(chart, chart.states[state(chart, ident)].default.as_ref())
}

/// A line for each branch, such as `[n < 3] 0.9: ping; -> A`.
fn branches(chart: &Chart, transition: &Transition) -> Vec<String> {
    let lines = transition.cases.iter().flat_map(|case| {
        case.branches.iter().map(|branch| {
            let guard = if case.guard.is(true) { String::new() } else { format!("[{}] ", chart.show(&case.guard)) };
            format!("{guard}{}: {}", chart.show(&branch.weight), effect(chart, &branch.actions, &branch.targets))
        })
    });
    lines.collect()
}

#[track_caller]
fn labelled<'c>(chart: &'c Chart, start: &str) -> &'c Transition {
    chart.transitions.values().find(|transition| transition.label.starts_with(start)).expect("no such label")
}
