//! Gathers what the page of `--report` shows beside the answers.

use std::time::Duration;

use super::session::{Order, Overview, Session};
use super::{Experiment, Simulation, Watcher};
use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::job::{Settings, Subject};
use crate::analysis::simulate::output::figure;
use crate::back::generate::{self, Target};
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::front::load;
use crate::modest::Dialect;
use crate::tools::report::{self, Meanings, Report};

/// Shares that nobody asked for need only be good enough for a colour.
const SHADING_PRECISION: f64 = 0.05;
const SHADING_STEPS: u64 = 1_000_000;
const SHADING_TIME: Duration = Duration::from_secs(20);

pub(crate) struct Page {
    pub html: String,
    /// Why the diagram is not shaded, if it should be.
    pub unshaded: Option<String>,
}

impl Experiment<'_> {
    /// The diagram and the MoDeST are those of the first point of a sweep.
    pub fn report(&self, simulation: &Simulation, sources: &mut Sources, watcher: Watcher) -> Page {
        let (order, is_chart) = (&self.order, self.session.is_of_charts());
        let first_point = order.points.first().cloned().unwrap_or_default();
        let request = order.request_at(&first_point, sources);
        // The warnings have been shown already.
        let d = &mut Diagnostics::default();
        let (loaded, documents) =
            if is_chart { load::load_with_documents(sources, &request, d) } else { (None, Vec::new()) };
        let modest = match &loaded {
            Some(loaded) => {
                let options = generate::Options { target: Target::Modest(Dialect::Modest), ..Default::default() };
                generate::generate(&loaded.chart, &options, sources, d).ok_or_else(|| first_error(d))
            }
            None => Ok(request.charts.iter().map(|given| sources.text(given.file)).collect()),
        };
        let asked = request.queries.iter().map(|&file| sources.text(file).trim());
        let meanings = match &loaded {
            Some(loaded) => Meanings::of_chart(&loaded.chart, asked.zip(&loaded.queries)),
            None => Meanings::of_modest(sources, request.charts[0].file),
        };
        let (mut answers, mut unshaded) = (simulation.answers.clone(), None);
        if is_chart && answers.iter().all(|answer| answer.subject == Subject::Property) {
            let order = Order { points: vec![first_point], importance: None, overview: Overview::Alone, request };
            match self.shares(&order, sources, watcher) {
                Ok(shares) => answers.extend(shares),
                Err(why) => unshaded = Some(why),
            }
        }
        let files: Vec<&str> = order.request.charts.iter().map(|chart| chart.file_name.as_str()).collect();
        let html = report::page(&Report {
            title: files.join(", "),
            facts: self.facts(sources),
            confidence: self.options.confidence,
            chart: loaded.as_ref().map(|loaded| (&loaded.chart, &documents[..])),
            modest,
            answers: &answers,
            meanings,
        });
        Page { html, unshaded }
    }

    /// The overview, or why there is none: a run-time error may lie beyond the properties' runs.
    fn shares(&self, order: &Order, sources: &mut Sources, watcher: Watcher) -> Result<Vec<Answer>, String> {
        let d = &mut Diagnostics::default();
        let (precision, max_steps) = (Some(SHADING_PRECISION), self.options.max_steps.unwrap_or(SHADING_STEPS));
        let settings = Settings { precision, runs: None, max_steps, rare: false, ..self.options.settings() };
        let session = Session::load(sources, order, d);
        let simulation = session.and_then(|session| self.run_session(&session, settings, SHADING_TIME, watcher, d));
        let answers = simulation.ok_or_else(|| first_error(d))?.answers;
        if answers.iter().any(|answer| answer.runs == 0) {
            Err("no run finished in time".to_owned())
        } else {
            Ok(answers)
        }
    }

    fn facts(&self, sources: &Sources) -> Vec<(String, String)> {
        let (options, request) = (self.options, &self.order.request);
        let constants = request.constants.iter().map(|&setting| sources.text(setting));
        // Those that stand in no file would otherwise be lost to a reader.
        let typed =
            request.declarations.iter().filter(|&&text| ["--declare", "declarations"].contains(&sources.name(text)));
        let facts = [
            ("Constants", Some(constants.collect::<Vec<_>>().join(", "))),
            ("Declarations", Some(typed.map(|&text| sources.text(text)).collect::<Vec<_>>().join(" "))),
            ("Precision", options.settings().precision.map(|precision| format!("{}%", figure(100.0 * precision)))),
            ("Method", options.rare.then(|| "importance splitting".to_owned())),
            ("Seed", Some(options.seed.to_string())),
        ];
        let facts = facts.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        facts.filter(|(_, value)| !value.is_empty()).collect()
    }
}

fn first_error(d: &Diagnostics) -> String {
    d.iter().filter(|problem| problem.is_error()).take(1).map(|error| error.message.as_str()).collect()
}
