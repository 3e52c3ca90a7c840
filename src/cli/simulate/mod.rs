//! `stochart simulate`: estimates of properties, with confidence intervals.

mod report;
mod results;
mod values;
mod watch;

use std::path::PathBuf;
use std::time::Duration;

pub(super) use results::OutputArgs;
use watch::Watch;

use super::console::{Console, MessageFormat};
use super::input::InputArgs;
use super::{Failure, Outcome};
use crate::analysis::simulate::job::{Settings, Share};
use crate::analysis::simulate::schedule::{Findings, Machine};
use crate::analysis::simulate::shard::{self, Shard};
use crate::analysis::simulate::sweep;
use crate::analysis::simulate::warnings::Cause;
use crate::api::session::{Order, Overview, Session};
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::base::threads::cores;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
const MOST_THREADS: usize = 1024;

const AFTER_HELP: &str = "\
Properties:
  P(<> e), P(<>[T<=t] e)   the probability of reaching e, at all or by time t
  X(T, e), X(R, e)         the expected time, or total of the reward R, until e
  S(e), S(R)               the long-run average of e, or the reward for each unit of time
  At(t, e), Avg(t, e)      the expected value of e at time t, or averaged up to t
  S(lost) / S(arrive)      a ratio of two of these

`-E` also takes a list or a range (start, step, end), and then each value is simulated.

Examples:
  stochart simulate pump.scd
  stochart simulate pump.scd -p 'S(isIn(Up))' -p 'X(T, isIn(Failed))'
  stochart simulate pump.scd --report pump.html
  stochart simulate queue.scd -p 'S(n)' -E lambda=0.1:0.1:1 --csv
  stochart simulate radio.scd -p 'P(<>[T<=3600] isIn(Braking))' --rare --precision 10%
  stochart simulate pump.modest --runs 1e8 --shard 3/8 -o part3.json";

/// Estimate a model's properties by simulation
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// A property, or the name of one in the model [default: the model's, or else the overview]
    #[arg(short, long = "property", value_name = "PROPERTY")]
    properties: Vec<String>,

    /// Add each state's share of time, each transition's rate, and the rate of dropped events
    #[arg(long)]
    overview: bool,

    /// Stop at this half-width of the interval, relative to the estimate [default: 1%, without --runs]
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction)]
    precision: Option<f64>,

    /// Stop after this many runs
    #[arg(long, value_name = "N", value_parser = values::count)]
    runs: Option<u64>,

    /// How often an interval should hold the true value
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction, default_value_t = Settings::default().confidence)]
    confidence: f64,

    /// Stop after this long, such as `90`, `10min` or `none` [default: 60 s, and none for a shard]
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    time_limit: Option<Duration>,

    /// Cut a run off after this many steps [default: 1e7, or more on the way to a time bound]
    #[arg(long, value_name = "N", value_parser = values::count)]
    max_steps: Option<u64>,

    /// For long-run values, skip at least this much model time, and measure four times as much
    /// [default: found by pilot runs]
    #[arg(long, value_name = "TIME", value_parser = values::model_time)]
    warm_up: Option<f64>,

    /// Estimate small probabilities by importance splitting
    #[arg(long)]
    rare: bool,

    /// For --rare: a number that grows by 1 with each step towards the goal [default: derived from the model]
    #[arg(long, value_name = "EXPRESSION", requires = "rare", allow_hyphen_values = true)]
    importance: Option<String>,

    /// The same seed gives the same figures
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    seed: u64,

    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::count)]
    threads: Option<u64>,

    /// Make the I-th of N parts of the runs, from 1, and write a partial result for `combine`
    #[arg(long, value_name = "I/N", value_parser = values::share, conflicts_with_all = ["json", "csv"])]
    shard: Option<Share>,

    #[command(flatten)]
    output: OutputArgs,

    /// Also write a page with the shaded diagram, the results, their curves and the MoDeST
    #[arg(long, value_name = "FILE.html", conflicts_with = "shard", help_heading = "Output")]
    report: Option<PathBuf>,

    #[command(flatten)]
    input: InputArgs,
}

impl Args {
    fn settings(&self) -> Settings {
        Settings {
            seed: self.seed,
            confidence: self.confidence,
            precision: self.precision.or(Settings::default().precision.filter(|_| self.runs.is_none())),
            runs: self.runs,
            max_steps: self.max_steps.unwrap_or(Settings::default().max_steps),
            spares_bounded_runs: self.max_steps.is_none(),
            warm_up: self.warm_up,
            rare: self.rare,
            gives_up: self.runs.is_none() && (self.time_limit.is_none() || self.shard.is_some()),
            keeps_times: self.report.is_some(),
        }
    }

    fn order(&self, sources: &mut Sources) -> Result<Order, Diagnostic> {
        let points = sweep::points(&self.input.settings()?)?;
        let mut request = self.input.request(sources)?;
        request.queries = self.properties.iter().map(|text| sources.add("-p", text)).collect();
        let overview = if self.overview { Overview::Also } else { Overview::ByDefault };
        Ok(Order { request, points, importance: self.importance.clone(), overview })
    }

    /// The findings, and why any job was stopped.
    fn simulate(
        &self,
        session: &Session,
        settings: &Settings,
        time_limit: Duration,
        d: &mut Diagnostics,
    ) -> (Option<Findings>, Cause) {
        let watch = Watch::new(time_limit, self.input.messages.message_format == MessageFormat::Human);
        let threads = self.threads.map_or_else(cores, |threads| threads as usize).min(MOST_THREADS);
        let machine = Machine { threads, share: self.shard, watch: &|status| watch.goes_on(status) };
        let findings = session.simulate(settings, machine, d);
        (findings, if watch.finish() { Cause::Interrupt } else { Cause::TimeLimit })
    }
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    let inputs = args.input.paths();
    let results = console.require(args.output.admit(&inputs))?;
    let report = console.require(args.report.as_ref().map(|path| results.admit_report(path, &inputs)).transpose())?;
    let order = args.order(&mut console.sources);
    let order = console.require(order)?;
    let session = Session::load(&mut console.sources, &order, &mut console.diagnostics);
    let session = console.finish(session)?;
    if args.rare && !session.asks_for_a_probability() {
        let error = Diagnostic::new(USAGE, "`--rare` estimates probabilities of reaching a goal, and none is asked");
        return Err(console.fail(error.help("add one, as in `-p 'P(<>[T<=100] isIn(Failed))'`, or leave out `--rare`")));
    }
    let settings = args.settings();
    let time_limit = args.time_limit.unwrap_or(if args.shard.is_some() { Duration::MAX } else { DEFAULT_TIME_LIMIT });
    let (findings, cause) = args.simulate(&session, &settings, time_limit, &mut console.diagnostics);
    let findings = console.finish(findings)?;
    let is_finished = findings.records.iter().all(|record| record.is_finished);
    if let Some(share) = args.shard {
        let shard = Shard::new(fingerprint(&console.sources, &order), &settings, share, findings);
        results.write(&mut console, &shard.to_json())?;
        if !is_finished {
            console.status("this shard stopped early; `combine` can use only as many runs from each of the others");
            return Err(Failure::Limit);
        }
        return Ok(());
    }
    let shown = results.show(&mut console, &findings, &settings, cause);
    if let Some(report) = &report {
        let page = report::page(args, &mut console, &order, session.is_of_charts(), findings.answers(&settings));
        console.require(report.write(&page))?;
    }
    shown?;
    if cause == Cause::Interrupt && !is_finished { Err(Failure::Limit) } else { Ok(()) }
}

/// Covers all that the model is made from, but not the folders of its files.
fn fingerprint(sources: &Sources, order: &Order) -> String {
    let request = &order.request;
    let text = |file| sources.text(file);
    let charts = request.charts.iter().flat_map(|chart| {
        let region = if request.charts.len() > 1 { chart.name.as_str() } else { "" };
        [region, text(chart.file), chart.declarations.map_or("", text)]
    });
    let constants = order.points.iter().flat_map(|point| &point.all).flat_map(|(name, value)| [&name[..], value]);
    let options = [&request.page, &order.importance].map(|option| option.as_deref().unwrap_or_default());
    shard::fingerprint(charts.chain(request.declarations.iter().copied().map(text)).chain(constants).chain(options))
}
