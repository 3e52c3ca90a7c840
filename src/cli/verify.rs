//! `stochart verify`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde::Serialize;

use super::console::{Console, MessageFormat};
use super::input::InputArgs;
use super::{Failure, Outcome, files};
use crate::analysis::verify::{self, Difference, Options, RunTimeError, Undecided, Verdict};
use crate::back::generate::{self, Target};
use crate::base::diagnostic::codes::verify::{CANNOT_JUDGE, DIFFERS, REACHES_ERROR, VERIFY_LIMIT};
use crate::base::diagnostic::{Diagnostic, FileId, Span};
use crate::chart::Chart;
use crate::modest::{Dialect, check, parse};
use crate::run::step;

const EXAMPLES: &str = "\
Examples:
  stochart verify pump.scd
  stochart verify pump.scd --to modest -E lambda=0.1
  stochart verify pump.scd --against edited.modest

Exit codes: 0 proved; 1 they differ, or the input is wrong; 2 wrong usage; 3 undecided.";

/// Prove that MoDeST means what its chart means
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The dialect to translate into
    #[arg(long, value_name = "DIALECT", default_value = "motor", value_parser = Dialect::ALL.map(Dialect::name))]
    to: String,

    /// Compare with this file, in either dialect, instead of a new translation
    #[arg(long, value_name = "FILE.modest", conflicts_with_all = ["to", "literal"])]
    against: Option<PathBuf>,

    /// Judge the paper's scheme, uncorrected
    #[arg(long)]
    literal: bool,

    /// Excuse missing deadlines: let every move happen as soon as it can, and a step end before the next begins
    #[arg(long)]
    assume_urgent: bool,

    /// Give up after this many states
    #[arg(long, value_name = "N", default_value_t = Options::default().max_states)]
    max_states: usize,

    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let console = &mut Console::new(&args.input.messages);
    let chart = args.input.chart(console)?;
    let (file, subject) = model_text(args, &chart, console)?;
    let model = parse::parse(&console.sources, file, &mut console.diagnostics);
    model.iter().for_each(|model| check::check(model, &mut console.diagnostics));
    let model = console.finish(model)?;

    let options = Options { max_states: args.max_states, assume_urgent: args.assume_urgent };
    let mut progress = Progress::new(args.input.messages.message_format);
    let verdict = verify::verify(&chart, &model, &options, &mut |states| progress.show(states, console));
    drop(progress);

    let (problems, failure) = problems(&verdict, &chart, args.max_states);
    let text = if args.json { json(&verdict) } else { prose(&verdict, &subject, args.assume_urgent) };
    // The verdict decides the exit code even if nobody reads it.
    let printed = console.print(&format!("{text}\n"));
    console.diagnostics.extend(problems);
    let reported = console.report();
    failure.map_or(reported.and(printed), Err)
}

/// The MoDeST to judge, and what to call it.
fn model_text(args: &Args, chart: &Chart, console: &mut Console) -> Outcome<(FileId, String)> {
    if let Some(path) = &args.against {
        let file = files::read(&mut console.sources, path);
        let file = console.require(file)?;
        return Ok((file, format!("`{}`", console.sources.name(file))));
    }
    let dialect = Dialect::ALL.into_iter().find(|dialect| dialect.name() == args.to).unwrap_or_default();
    let options = generate::Options { target: Target::Modest(dialect), literal: args.literal, templates: Vec::new() };
    let text = generate::generate(chart, &options, &console.sources, &mut console.diagnostics);
    let text = console.finish(text)?;
    let subject = format!("the {}`{}` translation", if args.literal { "literal " } else { "" }, args.to);
    Ok((console.sources.add(&subject, text), subject))
}

fn prose(verdict: &Verdict, subject: &str, assume_urgent: bool) -> String {
    let count = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    match verdict {
        Verdict::Proved(proof) => {
            let (states, steps) = (count(proof.states, "state"), count(proof.steps, "step"));
            let mut text = format!("proved: {subject} means what the chart means ({states}, {steps})");
            if assume_urgent {
                text += "\n  if every move happens as soon as it can";
            }
            if !proof.observers.is_empty() {
                text += &format!("\n  left out, since nothing depends on them: {}", proof.observers.join(", "));
            }
            text
        }
        Verdict::Differs(difference) => format!("differs: {difference}"),
        Verdict::Undecided(reason) => format!("undecided: {reason}"),
    }
}

/// What to tell on standard error, and how to exit.
fn problems(verdict: &Verdict, chart: &Chart, max_states: usize) -> (Vec<Diagnostic>, Option<Failure>) {
    let (problem, failure) = match verdict {
        Verdict::Proved(proof) => return (proof.errors.iter().map(warning).collect(), None),
        Verdict::Differs(Difference { summary, span, .. }) => {
            let error = Diagnostic::new(DIFFERS, "the model does not mean what the chart means").at(*span, summary);
            (error.help("the trace on standard output is a shortest run that shows it"), Failure::Input)
        }
        Verdict::Undecided(Undecided::OpenConstants(names)) => {
            let open = chart.constants.iter().filter(|(_, constant)| names.contains(&constant.name));
            return (open.map(|(id, _)| step::open_constant(chart, id)).collect(), Some(Failure::Input));
        }
        Verdict::Undecided(reason) if reason.is_limit() => {
            let unbounded =
                chart.variables.values().filter(|it| it.range.is_none() && it.ty != crate::base::expr::Type::Bool);
            let error = Diagnostic::new(VERIFY_LIMIT, "nothing is proved, since a limit was reached");
            let error =
                unbounded.take(8).fold(error, |error, it| error.at(it.span, format!("`{}` has no range", it.name)));
            let help = match reason {
                Undecided::TooManyStates { is_memory: false, .. } => {
                    format!(
                        "keep variables within a small range, or try `--max-states {}`",
                        max_states.saturating_mul(4).max(4)
                    )
                }
                _ => "verify a smaller chart of the same shape".to_owned(),
            };
            (error.help(help), Failure::Limit)
        }
        Verdict::Undecided(reason) => {
            let span = match reason {
                Undecided::CannotJudge { span, .. } | Undecided::Invalid { span, .. } => *span,
                _ => Span::NONE,
            };
            let error = Diagnostic::new(CANNOT_JUDGE, format!("nothing is proved: {reason}")).at(span, "");
            (error.help("verify a copy without this part, or compare the two with `stochart simulate`"), Failure::Limit)
        }
    };
    (vec![problem], Some(failure))
}

fn warning(error: &RunTimeError) -> Diagnostic {
    let steps: String = error.trace.iter().enumerate().map(|(at, line)| format!("\n{:>3}. {line}", at + 1)).collect();
    let message = format!("chart and model can both fail: {}", error.cause.message);
    Diagnostic { code: REACHES_ERROR, message, ..error.cause.clone() }.note(format!("a shortest run to it:{steps}"))
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
enum VerdictRecord<'a> {
    Proved { states: usize, steps: usize, errors: Vec<ErrorRecord<'a>>, observers: &'a [String] },
    Differs { summary: &'a str, trace: &'a [String], chart: &'a [String], model: &'a [String] },
    Undecided { reason: String, limit: bool },
}

#[derive(Serialize)]
struct ErrorRecord<'a> {
    code: &'static str,
    message: &'a str,
    trace: &'a [String],
}

fn json(verdict: &Verdict) -> String {
    let record = match verdict {
        Verdict::Proved(proof) => {
            let errors = proof.errors.iter();
            let errors =
                errors.map(|it| ErrorRecord { code: it.cause.code.id, message: &it.cause.message, trace: &it.trace });
            let (states, steps, observers) = (proof.states, proof.steps, &proof.observers);
            VerdictRecord::Proved { states, steps, errors: errors.collect(), observers }
        }
        Verdict::Differs(Difference { summary, trace, chart, model, .. }) => {
            VerdictRecord::Differs { summary, trace, chart, model }
        }
        Verdict::Undecided(reason) => VerdictRecord::Undecided { reason: reason.to_string(), limit: reason.is_limit() },
    };
    serde_json::to_string(&record).unwrap_or_default()
}

/// After a second, a line that updates itself on a terminal, and elsewhere a line now and then.
struct Progress {
    next: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    fn new(format: MessageFormat) -> Self {
        let is_watched = format == MessageFormat::Human && std::io::stderr().is_terminal();
        Self { next: Instant::now() + Duration::from_secs(1), bar: is_watched.then(ProgressBar::new_spinner) }
    }

    fn show(&mut self, states: usize, console: &Console) {
        if Instant::now() < self.next {
            return;
        }
        let line = format!("compared {states} states so far");
        match &self.bar {
            Some(bar) => bar.set_message(line),
            None => console.status(&line),
        }
        self.next = Instant::now() + Duration::from_millis(if self.bar.is_some() { 100 } else { 10_000 });
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
