//! Gathers what the page of `--report` shows beside the answers.

use std::time::Duration;

use super::Args;
use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::job::{Settings, Subject};
use crate::analysis::simulate::output::figure;
use crate::api::session::{Order, Overview, Session};
use crate::back::generate::{self, Target};
use crate::base::diagnostic::Diagnostics;
use crate::cli::console::Console;
use crate::front::load;
use crate::modest::Dialect;
use crate::tools::report::{self, Report};

/// Shares that nobody asked for need only be good enough for a colour.
const SHADING_PRECISION: f64 = 0.05;
const SHADING_STEPS: u64 = 1_000_000;
const SHADING_TIME: Duration = Duration::from_secs(20);

/// The diagram and the MoDeST are those of the first point of a sweep.
pub(super) fn page(
    args: &Args,
    console: &mut Console,
    order: &Order,
    is_chart: bool,
    mut answers: Vec<Answer>,
) -> String {
    let first_point = order.points.first().cloned().unwrap_or_default();
    let request = order.request_at(&first_point, &mut console.sources);
    // The warnings have been shown already.
    let d = &mut Diagnostics::default();
    let (loaded, documents) =
        if is_chart { load::load_with_documents(&mut console.sources, &request, d) } else { (None, Vec::new()) };
    let modest = match &loaded {
        Some(loaded) => {
            let options = generate::Options { target: Target::Modest(Dialect::Modest), ..generate::Options::default() };
            generate::generate(&loaded.chart, &options, &console.sources, d).ok_or_else(|| first_error(d))
        }
        None => Ok(request.charts.iter().map(|given| console.sources.text(given.file)).collect()),
    };
    if is_chart && answers.iter().all(|answer| answer.subject == Subject::Property) {
        let order = Order { points: vec![first_point], importance: None, overview: Overview::Alone, request };
        match shares(args, console, &order) {
            Ok(shares) => answers.extend(shares),
            Err(why) => console.status(&format!("the diagram in the report is not shaded: {why}")),
        }
    }
    let files: Vec<&str> = order.request.charts.iter().map(|chart| chart.file_name.as_str()).collect();
    report::page(&Report {
        title: files.join(", "),
        facts: facts(args),
        confidence: args.confidence,
        chart: loaded.as_ref().map(|loaded| (&loaded.chart, &documents[..])),
        modest,
        answers: &answers,
    })
}

/// The overview, or why there is none: a run-time error may lie beyond the properties' runs.
fn shares(args: &Args, console: &mut Console, order: &Order) -> Result<Vec<Answer>, String> {
    let d = &mut Diagnostics::default();
    let max_steps = args.max_steps.unwrap_or(SHADING_STEPS);
    let settings =
        Settings { precision: Some(SHADING_PRECISION), runs: None, max_steps, rare: false, ..args.settings() };
    let session = Session::load(&mut console.sources, order, d);
    let findings = session.and_then(|session| args.simulate(&session, &settings, SHADING_TIME, d).0);
    let answers = findings.ok_or_else(|| first_error(d))?.answers(&settings);
    if answers.iter().any(|answer| answer.runs == 0) { Err("no run finished in time".to_owned()) } else { Ok(answers) }
}

fn first_error(d: &Diagnostics) -> String {
    d.iter().find(|problem| problem.is_error()).map(|error| error.message.clone()).unwrap_or_default()
}

fn facts(args: &Args) -> Vec<(String, String)> {
    let facts = [
        ("Constants", Some(args.input.constants.join(", ")).filter(|text| !text.is_empty())),
        ("Declarations", Some(args.input.declare.join(" ")).filter(|text| !text.is_empty())),
        ("Precision", args.settings().precision.map(|precision| format!("{}%", figure(100.0 * precision)))),
        ("Method", args.rare.then(|| "importance splitting".to_owned())),
        ("Seed", Some(args.seed.to_string())),
    ];
    facts.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}
