//! `stochart render`: a picture of the chart, with its problems marked.

use std::path::{Path, PathBuf};

use super::console::Console;
use super::destination::{Destination, Product};
use super::input::InputArgs;
use super::{Outcome, files};
use crate::api::render;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::USAGE;

const AFTER_HELP: &str = "\
A chart with errors is drawn too, with each error marked where it is; the exit code is then 1.

Examples:
  stochart render pump.scd -o pump.svg
  stochart render Left=pump.scd Right=pump.scd crew.scd -E p=0.2 > plant.svg";

/// Draw a chart as SVG, with its regions, probabilities and problems
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Write the picture to this file, not to standard output
    #[arg(short, long, value_name = "FILE.svg")]
    output: Option<PathBuf>,

    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    let output = args.output.as_deref().filter(|path| !files::is_standard(path));
    let admit = |path| check_extension(path).and_then(|()| Destination::new(path, Product::Other, &args.input.paths()));
    let output = console.require(output.map(admit).transpose())?;
    let request = args.input.read(&mut console)?;
    let svg = render::svg(&mut console.sources, &request, &mut console.diagnostics);
    let outcome = console.report();
    match (svg, output) {
        (Some(svg), Some(output)) => console.require(output.write(&svg))?,
        (Some(svg), None) => console.print(&svg)?,
        // With nothing to draw, an earlier picture is better than an empty one.
        (None, _) => {}
    }
    outcome
}

fn check_extension(path: &Path) -> Result<(), Diagnostic> {
    let Some(other) =
        ["png", "jpg", "jpeg", "gif", "pdf", "eps"].into_iter().find(|&end| files::has_extension(path, end))
    else {
        return Ok(());
    };
    let error = Diagnostic::new(USAGE, format!("`render` writes SVG, not `.{other}`"));
    Err(error.help("write to a `.svg` file, and convert that with a tool such as `rsvg-convert` or Inkscape"))
}
