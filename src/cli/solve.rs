//! `stochart solve`: values of properties, with bounds that hold.

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::console::Console;
use super::input::InputArgs;
use super::interrupt::{self, Watchdog, write_report};
use super::measuring::QuestionArgs;
use super::progress::Progress;
use super::simulate::{OutputArgs, values};
use super::{Failure, Outcome};
use crate::api::SolveOptions;
use crate::api::solve::{Calculation, is_limit};
use crate::base::diagnostic::Diagnostics;

const AFTER_HELP: &str = "\
It takes the properties of `stochart simulate --help`, for models whose delays are all EXP, rate or ERLANG.
Where the model leaves a choice open, it gives the minimum and the maximum of properties without a time bound.

`-E` also takes a list or a range (start, step, end), and then each value is solved.

Examples:
  stochart solve pump.scd
  stochart solve pump.scd -p '1 - S(isIn(Up))' -p 'X(T, isIn(Failed))'
  stochart solve pump.scd -p 'P(<>[T<=8760] isIn(Failed)) <= 1e-9'
  stochart solve pump.scd --scenarios rules.puml -p 'P(<>[T<=100] violated(Repaired))'
  stochart solve queue.scd -p 'S(n)' -E lambda=0.1:0.1:1 --csv

Exit codes: 0 fine; 1 the input is wrong or a threshold is missed; 2 wrong usage; 3 a limit was reached.";

const MEBIBYTE: usize = 1 << 20;

/// Compute a Markov model's properties, with bounds that hold
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    #[command(flatten)]
    asked: QuestionArgs,

    /// The distance between the bounds, relative to the value [default: 1e-6]
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction)]
    precision: Option<f64>,

    /// Stop after this long, such as `90` or `10min`, with the bounds known by then [default: none]
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    time_limit: Option<Duration>,

    /// Give up after this many states
    #[arg(long, value_name = "N", value_parser = values::count, default_value_t = SolveOptions::default().max_states as u64)]
    max_states: u64,

    /// Give up when the states take this much memory
    #[arg(long, value_name = "MIB", default_value_t = SolveOptions::default().max_bytes / MEBIBYTE)]
    max_memory: usize,

    #[command(flatten)]
    output: OutputArgs,

    /// Also write a page with the shaded diagram, the results, their curves and the MoDeST
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    report: Option<PathBuf>,

    #[command(flatten)]
    input: InputArgs,
}

impl Args {
    fn options(&self) -> SolveOptions {
        let default = SolveOptions::default();
        SolveOptions {
            properties: self.asked.properties.clone(),
            overview: self.asked.overview,
            precision: self.precision.unwrap_or(default.precision),
            time_limit: self.time_limit.unwrap_or(default.time_limit),
            max_states: usize::try_from(self.max_states).unwrap_or(usize::MAX),
            max_bytes: self.max_memory.saturating_mul(MEBIBYTE),
            report: self.report.is_some(),
        }
    }
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    let inputs = args.asked.scenarios.paths(&args.input);
    let results = console.require(args.output.admit(&inputs))?;
    let report = console.require(args.report.as_ref().map(|path| results.admit_report(path, &inputs)).transpose())?;
    let (request, options) = (args.asked.scenarios.read(&args.input, &mut console)?, args.options());
    let (messages, deadline) = (&args.input.messages, Instant::now().checked_add(options.time_limit));
    let watchdog = Watchdog::new(messages, deadline, "before the model was compiled");
    let loaded = Calculation::load(&mut console.sources, &request, &options, &mut console.diagnostics);
    let loaded = console.require(loaded)?;
    let calculation = console.finish(loaded)?;

    interrupt::catch();
    let (mut problems, progress) =
        (Diagnostics::default(), Mutex::new(Progress::new(args.input.messages.message_format)));
    let watcher = |states: Option<usize>| {
        watchdog.dismiss();
        let line = || states.map_or("solving".to_owned(), |states| format!("searched {states} states so far"));
        progress.lock().iter_mut().for_each(|progress| progress.spin(line));
        !interrupt::has_come()
    };
    let solution = calculation.run(&watcher, &mut problems);
    drop((progress, watchdog));
    let is_at_limit = problems.iter().any(is_limit);
    console.diagnostics = problems;
    let solution = console.finish(solution).map_err(|failure| if is_at_limit { Failure::Limit } else { failure })?;

    let shown = results.show(&mut console, &solution);
    if let Some(report) = &report {
        let draw = |sources: &mut _| calculation.report(&solution, sources, &|_| !interrupt::has_come());
        write_report(&mut console, report, (messages, deadline), draw)?;
    }
    shown
}
