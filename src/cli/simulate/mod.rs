//! `stochart simulate`: estimates of properties, with confidence intervals.

mod bar;
mod results;
pub(super) mod values;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::{Duration, Instant};

pub(super) use results::OutputArgs;

use super::console::{Console, MessageFormat};
use super::input::InputArgs;
use super::interrupt::{Watchdog, write_report};
use super::measuring::QuestionArgs;
use super::{Failure, Outcome};
use crate::api::SimulateOptions;
use crate::api::simulate::{Experiment, Figures, Share, Status};

const AFTER_HELP: &str = "\
Properties:
  P(<> e), P(<>[T<=t] e)   the probability of reaching e, at all or by time t
  P(a U e), P(a U[T<=t] e) the same while a holds; the bound can also be T>=t, or both
  X(T, e), X(R, e)         the expected time, or total of the reward R, until e
  S(e), S(R)               the long-run average of e, or the reward for each unit of time
  At(t, e), Avg(t, e)      the expected value of e at time t, or averaged up to t
  Total(t, e), Total(t, R) the expected total of e, or of the reward R, up to time t
  Quantile(99%, e)         the time by which e is reached with that probability
  1 - S(e), S(a) / S(b)    arithmetic on these
  occurred(S), violated(S) as e: whether the scenario S has been completed, or violated
  P(<> e) <= 1e-3          a threshold: the exit code is 0 if it holds, 1 if not, 3 if the runs cannot tell

`-E` also takes a list or a range (start, step, end), and then each value is simulated.
If all delays are EXP, rate or ERLANG, `stochart solve` computes the same properties exactly.

Examples:
  stochart simulate pump.scd
  stochart simulate pump.scd -p 'S(isIn(Up))' -p 'X(T, isIn(Failed))'
  stochart simulate pump.scd --report pump.html
  stochart simulate queue.scd -p 'S(n)' -E lambda=0.1:0.1:1 --csv
  stochart simulate radio.scd -p 'P(<>[T<=3600] isIn(Braking))' --rare --precision 10%
  stochart simulate pump.scd --scenarios rules.puml -p 'P(<>[T<=100] violated(Repaired))'
  stochart simulate pump.modest --runs 1e8 --shard 3/8 -o part3.json";

/// Estimate a model's properties by simulation
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    #[command(flatten)]
    asked: QuestionArgs,

    /// Stop at this half-width of the interval, relative to the estimate [default: 1%, without --runs]
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction)]
    precision: Option<f64>,

    /// Stop after this many runs
    #[arg(long, value_name = "N", value_parser = values::count)]
    runs: Option<u64>,

    /// How often an interval should hold the true value
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction, default_value_t = SimulateOptions::default().confidence)]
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
    #[arg(long, value_name = "N", default_value_t = SimulateOptions::default().seed)]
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
    fn options(&self) -> SimulateOptions {
        SimulateOptions {
            properties: self.asked.properties.clone(),
            overview: self.asked.overview,
            precision: self.precision,
            runs: self.runs,
            confidence: self.confidence,
            time_limit: self.time_limit,
            max_steps: self.max_steps,
            warm_up: self.warm_up,
            rare: self.rare,
            importance: self.importance.clone(),
            seed: self.seed,
            threads: self.threads.map(|threads| threads as usize),
            shard: self.shard,
            report: self.report.is_some(),
        }
    }

    fn watcher(&self) -> impl Fn(Status) -> bool {
        bar::watcher(self.input.messages.message_format == MessageFormat::Human)
    }
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    let inputs = args.asked.scenarios.paths(&args.input);
    let results = console.require(args.output.admit(&inputs))?;
    let report = console.require(args.report.as_ref().map(|path| results.admit_report(path, &inputs)).transpose())?;
    let (request, options) = (args.asked.scenarios.read(&args.input, &mut console)?, args.options());
    let (messages, began) = (&args.input.messages, Instant::now());
    let watchdog = Watchdog::new(messages, began.checked_add(options.time_allowed()), "before the first run");
    let loaded = Experiment::load(&mut console.sources, &request, &options, &mut console.diagnostics);
    let loaded = console.require(loaded)?;
    let experiment = console.finish(loaded)?;
    let simulation = console.run(|_, d| {
        let watcher = args.watcher();
        let watch = |status: Status| {
            (status.runs > 0).then(|| watchdog.dismiss());
            watcher(status)
        };
        experiment.run(&watch, d)
    })?;
    watchdog.dismiss();
    if let Some(share) = args.shard {
        let is_finished = simulation.is_finished();
        let shard = experiment.shard(simulation, share, &console.sources);
        results.write(&mut console, &shard)?;
        if !is_finished {
            console.status("this shard stopped early; `combine` can use only as many runs from each of the others");
            return Err(Failure::Limit);
        }
        return Ok(());
    }
    let shown = results.show(&mut console, &simulation);
    // A warning has given this advice already, and a script needs none.
    if simulation.doubts().is_empty() && std::io::stderr().is_terminal() {
        simulation.advice().inspect(|advice| console.status(advice));
    }
    if let Some(report) = &report {
        let deadline = options.time_limit.and_then(|limit| began.checked_add(limit));
        let draw = |sources: &mut _| experiment.report(&simulation, sources, &args.watcher());
        write_report(&mut console, report, (messages, deadline), draw)?;
    }
    shown
}
