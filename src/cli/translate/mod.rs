//! `stochart translate`.

mod memory;
mod output;
#[cfg(test)]
mod tests;
mod watch;

use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;

use self::memory::Memory;
use self::output::Output;
use super::console::Console;
use super::destination::{Destination, Product};
use super::input::InputArgs;
use super::stored::FileSystem;
use super::{Outcome, files, templates};
use crate::api::loader::{Request, load_chart};
use crate::api::translate::{self as api, Arguments, Form, Options, Target};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::USAGE;

const AFTER_HELP: &str = "\
Hand edits in a MoDeST output are kept. They are merged against the text last generated, which is
stored in FILE.base: commit that with FILE. The output remembers its form, `-E` and `--templates`.

Examples:
  stochart translate pump.scd
  stochart translate pump.scd --to modest -o pump.modest
  stochart translate pump.scd --to modest --form compact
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

    /// The paper's processes, or a short loop for each region [default: what the output holds, or else paper]
    #[arg(long, value_enum, value_name = "FORM")]
    form: Option<Form>,

    /// Follow Bouter's paper without its corrections, for comparison
    #[arg(long, conflicts_with = "form")]
    literal: bool,

    /// A folder of templates that replace built-in ones; see `stochart templates`
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,

    /// Do not use the `-E` and `--templates` that the output remembers
    #[arg(long, requires = "output")]
    forget: bool,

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

impl clap::ValueEnum for Form {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Paper, Self::Compact]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

impl Args {
    fn output_file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !files::is_standard(path) && *path != Path::new("/dev/stdout"))
    }

    fn is_jani(&self) -> bool {
        let is_named_jani = || self.output_file().is_some_and(|path| files::has_extension(path, "jani"));
        self.to.map_or_else(is_named_jani, |target| target == Target::Jani)
    }

    /// What the output remembers, as far as it is to be used.
    fn memory(&self) -> Memory {
        let memory = self.output_file().map_or_else(Memory::default, Memory::of);
        let templates = memory.templates.filter(|_| !self.forget && !self.is_jani() && self.templates.is_none());
        Memory { templates, constants: if self.forget { Vec::new() } else { memory.constants }, ..memory }
    }

    /// Reads what is to be translated, and how.
    fn read(&self, console: &mut Console) -> Outcome<(Request, Options)> {
        let (Memory { dialect, form, mut constants, templates: remembered }, output) =
            (self.memory(), self.output_file());
        let given = console.require(self.input.settings())?;
        constants.retain(|(name, _)| given.iter().all(|(given, _)| given != name));
        let settings: Vec<String> = constants.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let reused = (settings.iter().map(|setting| format!("-E {setting}")))
            .chain(remembered.iter().map(|folder| format!("--templates {}", folder.display())));
        let name = output.map_or(String::new(), |path| path.display().to_string());
        console.diagnostics.extend(api::remembered(&reused.collect::<Vec<_>>(), &name));

        let folder = self.templates.as_ref().or(remembered.as_ref());
        let templates = templates::read(&mut console.sources, folder.map(PathBuf::as_path));
        let templates = console.require(templates)?;
        // What goes to standard output is most likely saved beside its chart.
        let model = output.map(Path::to_owned).or_else(|| self.input.paths().into_iter().next());
        let way = folder.zip(model).map(|(folder, model)| memory::way_to(folder, &model));
        let arguments = Arguments { templates: way, ..Arguments::default() };
        // A forgotten `--to` or `--form` must not change the model around someone's edits.
        let target = self.to.or(self.is_jani().then_some(Target::Jani)).or(dialect.map(Target::Modest));
        let form = if self.literal { Form::Literal } else { self.form.or(form).unwrap_or_default() };

        let mut request = self.input.read(console)?;
        let place = format!("the manifest of {name}");
        request.constants.extend(settings.into_iter().map(|setting| console.sources.add(&place, setting)));
        Ok((request, Options { target: target.unwrap_or_default(), form, templates, arguments }))
    }

    /// Every file that the translation reads, as things stand.
    fn inputs(&self) -> Vec<PathBuf> {
        let mut inputs = self.input.paths();
        inputs
            .extend(self.templates.iter().chain(&self.memory().templates).flat_map(|folder| templates::paths(folder)));
        inputs
    }

    fn destination(&self, path: &Path) -> Result<Destination, Diagnostic> {
        let admit = if self.check { Destination::unwritten } else { Destination::new };
        admit(path, Product::Translation, &self.inputs())
    }

    fn check_usage(&self) -> Result<(), Diagnostic> {
        let (message, help) = if self.is_jani() && (self.literal || self.templates.is_some()) {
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
    let (request, options) = args.read(&mut console)?;
    let chart = console.run(|sources, d| load_chart(sources, &request, d))?;
    let generated = console.run(|sources, d| api::translate(&chart, &request, options, sources, d))?;
    let Some(path) = args.output_file() else { return console.print(&generated.text) };
    if !args.check && path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        // A device or a pipe has no earlier text to keep.
        return console.require(files::write(path, generated.text.as_bytes()));
    }
    let output = Output { disk: &FileSystem, path, is_jani: args.is_jani() };
    if args.check {
        return output.check(&generated, &mut console);
    }
    let is_changed = output.update(&generated, args.force, &mut console)?;
    if args.watch {
        console.status(&format!("{} {}", path.display(), if is_changed { "is updated" } else { "is up to date" }));
    }
    Ok(())
}
