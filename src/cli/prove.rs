//! `stochart prove`.

use std::path::PathBuf;

use super::console::Console;
use super::destination::{Destination, Product};
use super::input::InputArgs;
use super::interrupt::{self, Watchdog, write_report};
use super::progress::Progress;
use super::scenarios::ScenarioArgs;
use super::{Failure, Outcome, files};
use crate::api::prove::{self, Finding, Observer, ProveOptions, Questions, Subject, words};
use crate::api::sequence;
use crate::api::simulate::Page;
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics};

const AFTER_HELP: &str = "\
Checks the requirements of `-r`, or else the declared ones. If there are none, it looks for
deadlocks, stuck regions, run-time errors, and states and transitions that never occur.

Examples:
  stochart prove pump.scd
  stochart prove pump.scd -r 'G !(isIn(Pumping) && isIn(Dry))' -r 'alarm ~> isIn(Off)'
  stochart prove pump.scd -r 'A G E F isIn(Idle)' --report pump.html
  stochart prove pump.scd --scenarios rules.puml --sequence runs.puml

Exit codes: 0 all holds; 1 something fails, or the input is wrong; 2 wrong usage; 3 undecided.";

const MEBIBYTE: usize = 1 << 20;

/// Look for deadlocks, and check requirements in temporal logic, in every run of a chart
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// A formula of LTL, CTL or both, or the name of a declared requirement
    #[arg(short, long = "requirement", value_name = "FORMULA", allow_hyphen_values = true)]
    requirements: Vec<String>,

    #[command(flatten)]
    scenarios: ScenarioArgs,

    /// Make the built-in checks, though there are declared requirements
    #[arg(long, conflicts_with = "requirements")]
    built_in: bool,

    /// Ignore runs of probability 0, such as losing every message
    #[arg(long)]
    almost_surely: bool,

    /// Decide every formula on the runs that the delays allow, and not only invariants and reachability
    #[arg(long)]
    zones: bool,

    /// Give up after this many states
    #[arg(long, value_name = "N", default_value_t = ProveOptions::default().max_states)]
    max_states: usize,

    /// Give up when the states take this much memory
    #[arg(long, value_name = "MIB", default_value_t = ProveOptions::default().max_bytes / MEBIBYTE)]
    max_memory: usize,

    /// Also write a page that steps through each run on the diagram
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Print the results as JSON
    #[arg(long)]
    json: bool,

    /// Also write each run that is shown as a sequence diagram in PlantUML, with a lifeline for each region
    #[arg(long, value_name = "FILE.puml")]
    sequence: Option<PathBuf>,

    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let console = &mut Console::new(&args.input.messages);
    let (request, inputs) = (args.scenarios.read(&args.input, console)?, args.scenarios.paths(&args.input));
    if args.report.as_deref().is_some_and(files::is_standard) {
        let error = Diagnostic::new(USAGE, "`--report` needs a file of its own");
        return Err(console.fail(error.help("write `--report runs.html`")));
    }
    let admit = |path: &Option<PathBuf>| path.as_ref().map(|path| Destination::new(path, Product::Other, &inputs));
    let report = console.require(admit(&args.report).transpose())?;
    let diagrams = console.require(admit(&args.sequence).transpose())?;
    if report.as_ref().zip(args.sequence.as_ref()).is_some_and(|(report, path)| report.is(path)) {
        let error = Diagnostic::new(USAGE, "`--report` and `--sequence` name the same file");
        return console.require(Err(error.help("give each its own")));
    }
    let options = ProveOptions {
        requirements: args.requirements.clone(),
        is_built_in: args.built_in,
        almost_surely: args.almost_surely,
        trusts_zones: args.zones,
        max_states: args.max_states,
        max_bytes: args.max_memory.saturating_mul(MEBIBYTE),
    };
    let questions = Questions { watch: Some(&|_| !interrupt::has_come()), ..options.questions(&mut console.sources) };
    let subject = console.run(|sources, d| Subject::load(sources, &request, &questions, d))?;

    interrupt::catch();
    let watchdog = Watchdog::new(&args.input.messages, None, "before the states so far were judged");
    let mut problems = Diagnostics::default();
    let progress = Progress::new(args.input.messages.message_format);
    let mut terminal = Terminal { console, progress, untold: Vec::new() };
    let findings = subject.prove(&questions, &console.sources, &mut terminal, &mut problems);
    drop((terminal, watchdog));
    console.diagnostics = problems;
    let Some(findings) = findings else { return console.finish(None) };

    // The verdicts decide the exit code even if nobody reads them.
    let printed = console.print(&if args.json { words::json(&findings) } else { words::prose(&findings) });
    if let Some(diagrams) = diagrams {
        console.require(diagrams.write(&sequence::of_findings(&findings)))?;
    }
    if let Some(report) = report {
        let draw = |sources: &mut _| Page { html: subject.report(&findings, sources, &request), shortfall: None };
        write_report(console, &report, (&args.input.messages, None), draw)?;
    }
    console.report()?;
    match findings.outcome() {
        prove::Outcome::Holds => printed,
        prove::Outcome::Fails => Err(Failure::Input),
        prove::Outcome::Undecided => Err(Failure::Limit),
    }
}

/// Shows progress, and the violations so far once the search turns out to be long.
struct Terminal<'a> {
    console: &'a Console,
    progress: Progress,
    untold: Vec<String>,
}

impl Observer for Terminal<'_> {
    fn progress(&mut self, states: usize) {
        if self.progress.has_begun() {
            self.untold.drain(..).for_each(|text| self.progress.tell(self.console, text.trim_end()));
        }
        self.progress.show(self.console, || format!("searched {states} states so far"));
    }

    fn found(&mut self, finding: &Finding) {
        self.untold.push(words::finding(finding));
    }
}
