//! Gathers what the page of `--report` shows beside the answers.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::session::{Order, Overview, Session};
use super::{Experiment, Simulation, Status, Watcher};
use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::job::{Settings, Subject};
use crate::analysis::simulate::output::figure;
use crate::back::generate::{self, Target};
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::base::threads;
use crate::front::load::{self, Request, ScenarioUse};
use crate::modest::Dialect;
use crate::tools::report::{self, Meanings, Report};

/// Shares that nobody asked for need only be good enough for a colour.
const SHADING_PRECISION: f64 = 0.05;
const SHADING_STEPS: u64 = 1_000_000;
const SHADING_TIME: Duration = Duration::from_secs(20);

/// The part of a time limit by which the shares must be known, and how long the drawing may outlast it or Ctrl-C.
const SHADING_PART: f64 = 0.9;
const GRACE: Duration = Duration::from_millis(300);

pub(crate) struct Page {
    pub html: String,
    /// What it lacks, and why.
    pub shortfall: Option<String>,
}

impl Page {
    pub(in crate::api) fn unshaded(why: &str) -> String {
        format!("the diagram in the report is not shaded: {why}")
    }
}

/// All that a page is made from. It owns its parts, since a drawing that takes too long is left behind.
pub(in crate::api) struct Contents {
    pub sources: Sources,
    pub request: Request,
    pub is_chart: bool,
    pub facts: Vec<(String, String)>,
    pub confidence: Option<f64>,
    pub answers: Vec<Answer>,
}

impl Contents {
    fn tables(&self, why: &str) -> Report<'_> {
        let files: Vec<&str> = self.request.charts.iter().map(|chart| chart.file_name.as_str()).collect();
        Report {
            title: files.join(", "),
            facts: self.facts.clone(),
            confidence: self.confidence,
            chart: None,
            modest: Err(why.to_owned()),
            answers: &self.answers,
            meanings: Meanings::default(),
        }
    }

    pub fn whole_page(&self) -> String {
        let (sources, request) = (&mut self.sources.clone(), &self.request);
        // The warnings have been shown already.
        let d = &mut Diagnostics::default();
        let (loaded, documents) =
            if self.is_chart { load::load_with_documents(sources, request, d) } else { (None, Vec::new()) };
        let modest = match &loaded {
            Some(loaded) => {
                let options = generate::Options { target: Target::Modest(Dialect::Modest), ..Default::default() };
                // A model is the chart alone, without the flags of scenarios.
                let alone = Request { queries: Vec::new(), scenario_use: ScenarioUse::Ignored, ..request.clone() };
                let alone = loaded.chart.scenarios.cut_off.and_then(|_| load::load(sources, &alone, d));
                generate::generate(&alone.as_ref().unwrap_or(loaded).chart, &options, sources, d)
                    .ok_or_else(|| first_error(d))
            }
            None => Ok(request.charts.iter().map(|given| sources.text(given.file)).collect()),
        };
        let asked = request.queries.iter().map(|&file| sources.text(file).trim());
        let meanings = match &loaded {
            Some(loaded) => Meanings::of_chart(&loaded.chart, asked.zip(&loaded.queries)),
            None => Meanings::of_modest(sources, request.charts[0].file),
        };
        let chart = loaded.as_ref().map(|loaded| (&loaded.chart, &documents[..]));
        report::page(&Report { chart, modest, meanings, ..self.tables("") })
    }
}

impl Experiment<'_> {
    /// The diagram and the MoDeST are those of the first point of a sweep.
    pub fn report(&self, simulation: &Simulation, sources: &mut Sources, watcher: Watcher) -> Page {
        let (first_point, is_chart) = (self.order.points[0].clone(), self.session.is_of_charts());
        let request = self.order.request_at(&first_point, sources);
        let (mut answers, mut shortfall) = (simulation.answers.clone(), None);
        if is_chart && answers.iter().all(|answer| answer.subject == Subject::Property) {
            let request = request.clone();
            let order = Order { points: vec![first_point], importance: None, overview: Overview::Alone, request };
            match self.shares(&order, sources, watcher) {
                Ok(shares) => answers.extend(shares),
                Err(why) => shortfall = Some(Page::unshaded(&why)),
            }
        }
        self.share_asked_figures(&mut answers);
        let (facts, confidence) = (self.facts(sources), Some(self.options.confidence));
        let contents = Arc::new(Contents { sources: sources.clone(), request, is_chart, facts, confidence, answers });
        let (shared, given_up) = (Arc::clone(&contents), OnceCell::new());
        let is_wanted = || {
            let is_in_time = self.goes_on(self.report_limit().unwrap_or(Duration::MAX), watcher);
            is_in_time || given_up.get_or_init(Instant::now).elapsed() < GRACE
        };
        match threads::while_wanted(move || shared.whole_page(), is_wanted) {
            Some(html) => Page { html, shortfall },
            None => Page {
                html: report::page(&contents.tables("There was no time left for the diagram and the MoDeST.")),
                shortfall: Some("the report has no diagram and no MoDeST: there was no time left".to_owned()),
            },
        }
    }

    fn goes_on(&self, limit: Duration, watcher: Watcher) -> bool {
        watcher(Status { done: 1.0, runs: 0 }) && self.began.elapsed() < limit
    }

    /// Gives a state whose share was asked for the same figures in the overview, and so in the diagram.
    fn share_asked_figures(&self, answers: &mut [Answer]) {
        for (index, state) in self.session.asked_shares() {
            let asked = answers[index].clone();
            let is_same = |answer: &&mut Answer| answer.subject == Subject::State(state.index());
            if let Some(answer) = answers.iter_mut().find(is_same).filter(|_| asked.runs > 0) {
                *answer = Answer {
                    name: answer.name.clone(),
                    subject: answer.subject,
                    verdict: None,
                    threshold: None,
                    ..asked
                };
            }
        }
    }

    /// The overview, or why there is none: a run-time error may lie beyond the properties' runs.
    fn shares(&self, order: &Order, sources: &mut Sources, watcher: Watcher) -> Result<Vec<Answer>, String> {
        let limit = self.report_limit().map_or(Duration::MAX, |limit| limit.mul_f64(SHADING_PART));
        let limit = limit.min(self.began.elapsed() + SHADING_TIME);
        // Reading the chart again cannot stop halfway.
        if !self.goes_on(limit.saturating_sub(self.reading), watcher) {
            return Err("there was no time left".to_owned());
        }
        let d = &mut Diagnostics::default();
        let (precision, max_steps) = (Some(SHADING_PRECISION), self.options.max_steps.unwrap_or(SHADING_STEPS));
        let settings = Settings { precision, runs: None, max_steps, rare: false, ..self.options.settings() };
        let session = Session::load(sources, order, d);
        let simulation = session.and_then(|session| self.run_session(&session, settings, limit, watcher, d));
        let answers = simulation.ok_or_else(|| first_error(d))?.answers;
        if answers.iter().any(|answer| answer.runs == 0) {
            Err("no run finished in time".to_owned())
        } else {
            Ok(answers)
        }
    }

    fn facts(&self, sources: &Sources) -> Vec<(String, String)> {
        let options = self.options;
        let facts = [
            ("Precision", options.settings().precision.map(|precision| format!("{}%", figure(100.0 * precision)))),
            ("Method", options.rare.then(|| "importance splitting".to_owned())),
            ("Seed", Some(options.seed.to_string())),
        ];
        let facts = facts.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        given_facts(&self.order.request, sources).into_iter().chain(facts).collect()
    }
}

/// The constants and declarations that stand in no file, and would otherwise be lost to a reader.
pub(in crate::api) fn given_facts(request: &Request, sources: &Sources) -> Vec<(String, String)> {
    let constants = request.constants.iter().map(|&setting| sources.text(setting));
    let typed =
        request.declarations.iter().filter(|&&text| ["--declare", "declarations"].contains(&sources.name(text)));
    let facts = [
        ("Constants", constants.collect::<Vec<_>>().join(", ")),
        ("Declarations", typed.map(|&text| sources.text(text)).collect::<Vec<_>>().join(" ")),
    ];
    facts.into_iter().filter(|(_, value)| !value.is_empty()).map(|(name, value)| (name.to_owned(), value)).collect()
}

pub(in crate::api) fn first_error(d: &Diagnostics) -> String {
    d.iter().filter(|problem| problem.is_error()).take(1).map(|error| error.message.as_str()).collect()
}
