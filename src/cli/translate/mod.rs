//! `stochart translate`.

mod output;
pub(super) mod stored;
#[cfg(test)]
mod tests;
mod watch;

use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;

use self::output::Output;
use self::stored::FileSystem;
use super::console::Console;
use super::destination::{Destination, Product};
use super::input::InputArgs;
use super::{Outcome, files, templates};
use crate::back::generate::{Options, Target, generate};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::USAGE;
use crate::tools::merge::Ids;

const AFTER_HELP: &str = "\
Hand edits in a MoDeST output are kept. They are merged against the text last generated, which is
stored in FILE.base: commit that with FILE.

Examples:
  stochart translate pump.scd
  stochart translate pump.scd --to modest -o pump.modest
  stochart translate pump.scd -o pump.modest --watch
  stochart translate pump.scd -o pump.modest --check
  stochart translate Left=pump.scd Right=pump.scd -E lambda=0.1 -o pumps.jani";

/// Translate charts into MoDeST or JANI
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// MoDeST for MoTor or for the Modest Toolset, or JANI [default: what the output holds, jani
    /// for `-o *.jani`, or else motor]
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    to: Option<Target>,

    /// Follow Bouter's paper without its corrections, for comparison
    #[arg(long)]
    literal: bool,

    /// A folder of templates that replace built-in ones; see `stochart templates`
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,

    /// Overwrite a model that cannot be merged, and keep it as FILE.bak
    #[arg(long, requires = "output", conflicts_with_all = ["check", "watch"])]
    force: bool,

    /// Write nothing, and fail if the output is out of date
    #[arg(long, requires = "output", conflicts_with = "watch")]
    check: bool,

    /// Translate again whenever an input is saved, until interrupted
    #[arg(long, requires = "output")]
    watch: bool,

    #[command(flatten)]
    input: InputArgs,
}

impl clap::ValueEnum for Target {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

impl Args {
    fn output_file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !files::is_standard(path) && *path != Path::new("/dev/stdout"))
    }

    fn target(&self) -> Target {
        let is_named_jani = self.output_file().is_some_and(|path| files::has_extension(path, "jani"));
        // A forgotten `--to` must not change the dialect around someone's edits.
        let named_in = |path: &Path| {
            let earlier = files::read_bytes(Some(path).filter(|path| path.is_file())?).ok()?;
            crate::back::bouter::dialect_of(&String::from_utf8_lossy(&earlier)).map(Target::Modest)
        };
        let as_before =
            || self.output_file().and_then(|path| named_in(path).or_else(|| named_in(&stored::base_of(path))));
        self.to.or(is_named_jani.then_some(Target::Jani)).or_else(as_before).unwrap_or_default()
    }

    /// Every file that the translation reads, as things stand.
    fn inputs(&self) -> Vec<PathBuf> {
        let mut inputs = self.input.paths();
        inputs.extend(self.templates.iter().flat_map(|folder| templates::paths(folder)));
        inputs
    }

    fn destination(&self, path: &Path) -> Result<Destination, Diagnostic> {
        let admit = if self.check { Destination::unwritten } else { Destination::new };
        admit(path, Product::Translation, &self.inputs())
    }

    fn check_usage(&self) -> Result<(), Diagnostic> {
        let (message, help) = if self.target() == Target::Jani && (self.literal || self.templates.is_some()) {
            (
                "`--literal` and `--templates` are ways to write MoDeST, not JANI",
                "leave them out, or choose a MoDeST dialect",
            )
        } else if (self.check || self.watch) && self.output_file().is_none() {
            ("`--check` and `--watch` need an output file", "name it with `-o FILE`")
        } else if self.watch && self.input.paths().iter().any(|path| files::is_standard(path)) {
            ("standard input cannot be watched", "name the file")
        } else {
            return self.input.settings().map(drop);
        };
        Err(Diagnostic::new(USAGE, message).help(help))
    }
}

pub(super) fn run(args: &Args) -> Outcome {
    Console::new(&args.input.messages).require(args.check_usage())?;
    match args.output_file() {
        Some(output) if args.watch => watch::watch(args, output),
        _ => translate(args),
    }
}

fn translate(args: &Args) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    let destination = console.require(args.output_file().map(|path| args.destination(path)).transpose())?;
    // The turn covers all reading of the output and its base, from the dialect on.
    let _turn = destination.as_ref().and_then(Destination::wait_for_turn);
    let templates = templates::read(&mut console.sources, args.templates.as_deref());
    let options = Options { target: args.target(), literal: args.literal, templates: console.require(templates)? };
    let request = args.input.read(&mut console)?;
    let chart = console.run(|sources, d| crate::api::loader::load_chart(sources, &request, d))?;
    let text = generate(&chart, &options, &console.sources, &mut console.diagnostics);
    let text = console.finish(text)?;
    let Some(path) = args.output_file() else { return console.print(&text) };
    if !args.check && path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        // A device or a pipe has no earlier text to keep.
        return console.require(files::write(path, text.as_bytes()));
    }
    let output = Output { disk: &FileSystem, path, is_jani: options.target == Target::Jani, ids: Ids::of(&chart) };
    if args.check {
        return output.check(&text, &mut console);
    }
    let is_changed = output.update(&text, args.force, &mut console)?;
    if args.watch {
        console.status(&format!("{} {}", path.display(), if is_changed { "is updated" } else { "is up to date" }));
    }
    Ok(())
}
