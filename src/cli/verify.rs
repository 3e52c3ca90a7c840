//! `stochart verify`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::console::Console;
use super::input::InputArgs;
use super::progress::Progress;
use super::{Failure, Outcome, files};
use crate::api::Dialect;
use crate::api::loader::{load_chart, read_modest};
use crate::api::translate::{Form, forgotten_constants};
use crate::api::verify::{self, Options, words};
use crate::base::diagnostic::Diagnostic;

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
    #[arg(long, value_name = "DIALECT", default_value = "motor", value_parser = dialect())]
    to: Dialect,

    /// Compare with this file, in either dialect, instead of a new translation
    #[arg(long, value_name = "FILE.modest", conflicts_with_all = ["to", "form", "literal"])]
    against: Option<PathBuf>,

    /// The form to translate into [default: paper]
    #[arg(long, value_enum, value_name = "FORM")]
    form: Option<Form>,

    /// Judge the paper's scheme, uncorrected
    #[arg(long, conflicts_with = "form")]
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

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    let named = |name: String| Dialect::ALL.into_iter().find(|dialect| dialect.name() == name).ok_or("no dialect");
    PossibleValuesParser::new(Dialect::ALL.map(Dialect::name)).try_map(named)
}

pub(super) fn run(args: &Args) -> Outcome {
    let console = &mut Console::new(&args.input.messages);
    let request = args.input.read(console)?;
    let chart = console.run(|sources, d| load_chart(sources, &request, d))?;
    let form = if args.literal { Form::Literal } else { args.form.unwrap_or_default() };
    let file = console.run(|sources, d| match &args.against {
        Some(path) => d.ok(files::read(sources, path)),
        None => verify::translation(&chart, args.to, form, sources, d),
    })?;
    let name = console.sources.name(file);
    let subject = if args.against.is_some() { format!("`{name}`") } else { name.to_owned() };
    let model = console.run(|sources, d| read_modest(sources, file, d))?;

    let options = Options { max_states: args.max_states, assume_urgent: args.assume_urgent };
    let mut progress = Progress::new(args.input.messages.message_format);
    let mut show = |states| progress.show(console, || format!("compared {states} states so far"));
    let verdict = verify::verify(&chart, &model, &options, &mut show);
    drop(progress);

    let text = if args.json { words::json(&verdict) } else { words::prose(&verdict, &subject, args.assume_urgent) };
    // The verdict decides the exit code even if nobody reads it.
    let printed = console.print(&format!("{text}\n"));
    let given = console.require(args.input.settings())?;
    let forgotten = forgotten_constants(console.sources.text(file), &given);
    let noted =
        |problem: Diagnostic| forgotten.iter().filter(|_| problem.is_error()).fold(problem.clone(), Diagnostic::note);
    console.diagnostics.extend(words::problems(&verdict, &chart, args.max_states).into_iter().map(noted));
    let reported = console.report();
    if verify::is_out_of_reach(&verdict) { Err(Failure::Limit) } else { reported.and(printed) }
}
