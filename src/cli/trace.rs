//! `stochart trace`.

use std::path::PathBuf;

use super::console::Console;
use super::destination::{Destination, Product};
use super::input::InputArgs;
use super::{Failure, Outcome, files};
use crate::api::prove::record;
use crate::api::trace::Subject;
use crate::api::{Scheduler, Step, TraceEnd, TraceOptions, sequence};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::run::TRACE_CUT_SHORT;

const AFTER_HELP: &str = "\
The events arrive first, each once the chart is stable, and all at time 0. Then time passes until
nothing more can happen, or up to `--until`, or else for about 100 steps.

Examples:
  stochart trace pump.scd
  stochart trace door.scd --events open,close,lock --until 0
  stochart trace bridge.sc --scheduler priority-list --steps 20
  stochart trace pump.scd --until 500 --seed 7 --json
  stochart trace pump.scd --steps 20 --sequence run.puml
  stochart prove pump.scd --json | stochart trace pump.scd --replay -";

/// Lines are written in pieces of about this many bytes.
const BUFFER: usize = 1 << 13;

/// Print one run of a chart or a MoDeST model, step by step
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Inputs to send, in order
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    events: Vec<String>,

    /// Stop at this time, in the model's unit
    #[arg(long, value_name = "T", value_parser = time, allow_negative_numbers = true)]
    until: Option<f64>,

    /// Stop after this many steps and dropped events
    #[arg(long, value_name = "N")]
    steps: Option<usize>,

    /// The seed of the random numbers; one seed always gives the same run
    #[arg(long, value_name = "S", default_value_t = TraceOptions::default().seed)]
    seed: u64,

    /// Make a counterexample or a witness again, from the output of `prove --json`
    #[arg(long, value_name = "FILE.json", conflicts_with_all = ["events", "until", "steps", "seed"])]
    replay: Option<PathBuf>,

    /// The result to replay, by its name or its number from 1; by default the first that fails
    #[arg(long, value_name = "NAME", requires = "replay")]
    result: Option<String>,

    /// For a `.sc` file: how to keep to its `fair` lines. Without this, each step is random
    #[arg(long, value_name = "NAME", conflicts_with = "replay")]
    scheduler: Option<SchedulerName>,

    /// Print one JSON object for the start and for each step
    #[arg(long)]
    json: bool,

    /// With `--json`, also print an object for each dropped event
    #[arg(long, requires = "json")]
    dropped: bool,

    /// Also write the run as a sequence diagram in PlantUML, with a lifeline for each region
    #[arg(long, value_name = "FILE.puml")]
    sequence: Option<PathBuf>,

    #[command(flatten)]
    input: InputArgs,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum SchedulerName {
    /// Offers each step to the next `fair` line in turn: weakly fair
    RoundRobin,
    /// Takes the first enabled line of a list, and moves it to the end: strongly fair
    PriorityList,
}

fn time(text: &str) -> Result<f64, &'static str> {
    let time = text.trim().parse().ok().filter(|time: &f64| *time >= 0.0);
    time.ok_or("write a number that is not negative, in the model's time unit")
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    let inputs = [args.input.paths(), Vec::from_iter(args.replay.clone())].concat();
    let diagram = args.sequence.as_ref().map(|path| Destination::new(path, Product::Other, &inputs));
    let diagram = console.require(diagram.transpose())?;
    let request = args.input.read(&mut console)?;
    let subject = console.run(|sources, d| Subject::load(sources, &request, d))?;
    let recorded = args.replay.as_ref().map(|path| {
        let file = files::read(&mut console.sources, path)?;
        record::read(&console.sources, file, args.result.as_deref())
    });
    let replay = console.require(recorded.transpose())?;
    let scheduler = args.scheduler.map(|name| match name {
        SchedulerName::RoundRobin => Scheduler::RoundRobin,
        SchedulerName::PriorityList => Scheduler::PriorityList,
    });
    let options = TraceOptions {
        events: args.events.clone(),
        until: args.until,
        steps: args.steps,
        seed: args.seed,
        scheduler,
        replay,
    };
    let mut problems = std::mem::take(&mut console.diagnostics);
    let mut text = String::new();
    let mut previous: Option<Step> = None;
    let mut steps = Vec::new();
    let end = subject.trace(&options, &mut problems, |line| {
        steps.extend(diagram.as_ref().map(|_| line.clone()));
        if !args.json {
            text += if previous.is_none() { line.heading() } else { "" };
            text += &line.row(previous.as_ref());
            previous = Some(line.clone());
        } else if args.dropped || args.replay.is_some() || !line.is_dropped {
            text += &line.json();
        }
        if text.len() < BUFFER { Ok(()) } else { console.print(&std::mem::take(&mut text)) }
    })?;
    console.print(&text)?;
    console.diagnostics = problems;
    if let Some(diagram) = diagram.filter(|_| !steps.is_empty()) {
        let loop_start = options.replay.as_ref().filter(|_| end.is_some()).and_then(|run| run.loop_start);
        console.require(diagram.write(&sequence::of_steps(&steps, loop_start)))?;
    }
    let status = match end {
        None | Some(TraceEnd::Failed(_)) => return console.finish(None),
        Some(_) if let Some(run) = &options.replay => match run.loop_start {
            None => "That is the whole run.".to_owned(),
            Some(start) if start + 1 == run.steps.len() => "The run rests there for ever.".to_owned(),
            Some(start) => format!("The steps after step {start} repeat for ever."),
        },
        Some(TraceEnd::Halted) if matches!(subject, Subject::Sc(_)) => {
            "No transition can be taken any more.".to_owned()
        }
        Some(TraceEnd::Enough) if matches!(subject, Subject::Sc(_)) => {
            "The run goes on; `--steps` shows more.".to_owned()
        }
        Some(TraceEnd::Halted) => "Nothing more can happen without an input.".to_owned(),
        Some(TraceEnd::Until(time)) => format!("Stopped at time {time}."),
        Some(TraceEnd::Enough) => "The run goes on; `--until` or `--steps` shows more of it.".to_owned(),
        Some(TraceEnd::CutShort) => {
            let error =
                Diagnostic::new(TRACE_CUT_SHORT, "`--steps` ended the trace before `--events` or `--until` did");
            console.fail(error.help("allow more steps, or leave out `--steps`"));
            return Err(Failure::Limit);
        }
    };
    console.report()?;
    console.status(&status);
    Ok(())
}
