//! Canver's textual statecharts, with their MSCs and requirements.

mod draft;
mod names;
mod parse;
mod resolve;
mod scope;
mod syntax;
mod tokens;
mod tree;

pub(crate) use draft::draft;
use scope::{Data, Scope};

use crate::base::diagnostic::codes::sc::{TOO_LARGE, UNTIMED};
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources, Span, Text};
use crate::base::limits::SC_SIZE;
use crate::chart::sc::{Chart, Requirement};

/// Whether `text` begins as a `.sc` file can, and closes a state as only such a file does.
pub(super) fn is_sc(text: &str) -> bool {
    let begins = |word: &&str| tokens::keyword(text, word).is_some();
    ["sc", "main", "event", "action", "message", "var", "msc", "beginprelude"].iter().any(begins)
        && text
            .lines()
            .flat_map(|line| line.split("//").next())
            .any(|code| code.split_whitespace().any(|word| word == "endsc"))
}

/// The chart in `file`, if its states make a tree. After an error it lacks what was wrong, and is fit only to be drawn.
pub(crate) fn read(sources: &Sources, file: FileId, d: &mut Diagnostics) -> Option<Chart> {
    let (text, start) = (sources.text(file), Span::new(file, 0..0));
    if text.len() > SC_SIZE {
        let error =
            Diagnostic::new(TOO_LARGE, format!("`{}` is larger than {} MiB", sources.name(file), SC_SIZE >> 20));
        return d.ok(Err(error.help("check that this is the file that you meant")));
    }
    let written = d.ok(parse::file(&Text::whole(file, text)))?;
    let (chart, definitions) = tree::grow(&written, start, d)?;
    Some(resolve::resolve(&written, chart, &definitions, d))
}

/// The formula that is all of `file`, as a requirement on `chart`.
pub(crate) fn requirement(sources: &Sources, file: FileId, chart: &Chart) -> Result<Requirement, Diagnostic> {
    let scope = Scope::of(chart);
    let msc = |name: &str| if let Data::Msc(index) = scope.data.get(name)? { Some(index) } else { None };
    scope.requirement(chart, &parse::requirement(&Text::whole(file, sources.text(file)), &msc)?)
}

/// The error of a command that needs a StoChart.
pub(crate) fn untimed(file_name: &str) -> Diagnostic {
    Diagnostic::new(UNTIMED, format!("this needs time and probabilities, and the `.sc` file `{file_name}` has neither"))
        .note("its steps are Canver's: any enabled transitions may be taken together, and none has to")
        .help("`check`, `inspect`, `render`, `trace` and `prove` take it; for numbers, write a StoChart with delays")
}
