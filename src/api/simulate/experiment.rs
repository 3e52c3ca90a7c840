//! A loaded model with its options: runs it against the clock.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::session::{Order, Session};
use super::{Share, SimulateOptions, Simulation, Status};
use crate::analysis::simulate::job::Settings;
use crate::analysis::simulate::schedule::Machine;
use crate::analysis::simulate::shard::{self, Shard};
use crate::analysis::simulate::warnings::Cause;
use crate::api::loader::Request;
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};

/// Hears now and then how far the runs are, and interrupts them by returning false.
pub(crate) type Watcher<'a> = &'a dyn Fn(Status) -> bool;

/// The part of a time limit that is left to the runs if a report must follow within it.
const BEFORE_REPORT: f64 = 0.8;

pub(crate) struct Experiment<'a> {
    /// The time limit counts from here.
    pub(super) began: Instant,
    /// How long it took to read the model.
    pub(super) reading: Duration,
    pub(super) options: &'a SimulateOptions,
    pub(super) order: Order,
    pub(super) session: Session,
}

impl<'a> Experiment<'a> {
    /// `Err` if the options are wrong, and `None` if the model is.
    pub fn load(
        sources: &mut Sources,
        request: &Request,
        options: &'a SimulateOptions,
        d: &mut Diagnostics,
    ) -> Result<Option<Self>, Diagnostic> {
        let began = Instant::now();
        options.check()?;
        let order = Order::new(sources, request, &options.properties, options.overview)?;
        let order = Order { importance: options.importance.clone(), ..order };
        let Some(session) = Session::load(sources, &order, d).filter(|_| !d.has_errors()) else { return Ok(None) };
        if options.rare && !session.asks_for_a_probability() {
            let error =
                Diagnostic::new(USAGE, "`--rare` estimates probabilities of reaching a goal, and none is asked");
            return Err(error.help("add one, as in `-p 'P(<>[T<=100] isIn(Failed))'`, or leave out `--rare`"));
        }
        Ok(Some(Self { began, reading: began.elapsed(), options, order, session }))
    }

    pub fn run(&self, watcher: Watcher, d: &mut Diagnostics) -> Option<Simulation> {
        let limit = self.report_limit().map_or(self.options.time_allowed(), |limit| limit.mul_f64(BEFORE_REPORT));
        self.run_session(&self.session, self.options.settings(), limit, watcher, d)
    }

    /// The time by which the report must be done. Only a limit that the user gave holds for it.
    pub(super) fn report_limit(&self) -> Option<Duration> {
        self.options.time_limit.filter(|&limit| self.options.report && limit < Duration::MAX)
    }

    pub(super) fn run_session(
        &self,
        session: &Session,
        settings: Settings,
        time_limit: Duration,
        watcher: Watcher,
        d: &mut Diagnostics,
    ) -> Option<Simulation> {
        let cause = Cell::new(Cause::TimeLimit);
        let watch = |status: Status| {
            let elapsed = self.began.elapsed();
            if !watcher(Status { done: status.done.max(elapsed.div_duration_f64(time_limit)), ..status }) {
                cause.set(Cause::Interrupt);
            }
            elapsed < time_limit && cause.get() != Cause::Interrupt
        };
        let machine = Machine { threads: self.options.thread_count(), share: self.options.shard, watch: &watch };
        let findings = session.simulate(&settings, machine, d)?;
        let has_choices = findings.records.iter().any(|record| record.tally.runs_with_choices > 0);
        let mut quantities = session.questions().iter().flat_map(|question| &question.quantities);
        let can_be_solved =
            session.is_markov() && !(has_choices && quantities.any(|quantity| quantity.has_time_bound()));
        Some(Simulation { can_be_solved, ..Simulation::new(findings, settings, cause.get()) })
    }

    /// The text of a partial result.
    pub fn shard(&self, simulation: Simulation, share: Share, sources: &Sources) -> String {
        Shard::new(self.fingerprint(sources), &simulation.settings, share, simulation.findings).to_json()
    }

    /// Covers all that the model is made from, but not the folders of its files.
    fn fingerprint(&self, sources: &Sources) -> String {
        let order = &self.order;
        let request = &order.request;
        let text = |file| sources.text(file);
        let charts = request.charts.iter().flat_map(|chart| {
            let region = if request.charts.len() > 1 { chart.name.as_str() } else { "" };
            [region, text(chart.file), chart.declarations.map_or("", text)]
        });
        let constants = order.points.iter().flat_map(|point| &point.all).flat_map(|(name, value)| [&name[..], value]);
        let options = [&request.page, &order.importance].map(|option| option.as_deref().unwrap_or_default());
        let options = options.into_iter().chain(request.chart.as_deref());
        let others = request.declarations.iter().chain(&request.scenarios).copied().map(text);
        shard::fingerprint(charts.chain(others).chain(constants).chain(options))
    }
}
