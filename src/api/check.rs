//! The problems of charts and of MoDeST files, and nothing else.

use super::loader::Request;
use super::problem::{self, Error, Problem};
use super::sc;
use super::scenarios;
use crate::base::diagnostic::{Diagnostics, FileId, Sources};
use crate::modest;
use crate::run::modest::{ModelFile, trial};

/// Checks the charts and scenarios together, and each MoDeST file alone.
pub(crate) fn check(sources: &mut Sources, mut request: Request, d: &mut Diagnostics) {
    for model in request.charts.extract_if(.., |given| given.is_modest(sources)) {
        read_and_try(sources, model.file, d);
    }
    if sc::is_named(sources, &request) {
        sc::load(sources, &request, d);
    } else if !request.charts.is_empty() {
        scenarios::check(sources, &request, d);
    }
}

fn read_and_try(sources: &Sources, file: FileId, d: &mut Diagnostics) -> Option<()> {
    let file = ModelFile::read(sources, file, d)?;
    d.extend(trial::time_lock(&file));
    Some(())
}

/// Checks the syntax, names and types of MoDeST in either dialect, and gives its warnings.
/// `name` is what messages call the text.
///
/// ```
/// assert!(stochart::check_modest("a.modest", "action a; a; stop").is_ok());
/// assert!(stochart::check_modest("b.modest", "b; stop").is_err());
/// ```
pub fn check_modest(name: &str, text: impl AsRef<[u8]>) -> Result<Vec<Problem>, Error> {
    let mut sources = Sources::default();
    let file = sources.add_bytes(name, problem::within_limit(name, text.as_ref())?);
    problem::run(&sources, |diagnostics| read_and_try(&sources, file, diagnostics)).map(|(_, warnings)| warnings)
}

/// Parses MoDeST and emits it again, for round-trip tests and fuzzing. No part of the stable API.
#[doc(hidden)]
pub fn reprint_modest(text: &[u8], dialect: modest::Dialect) -> Result<String, Error> {
    let mut sources = Sources::default();
    let file = sources.add_bytes("model", problem::within_limit("model", text)?);
    let reprinted = problem::run(&sources, |diagnostics| {
        let model = modest::parse::parse(&sources, file, diagnostics)?;
        diagnostics.ok(modest::emit::emit(&model, dialect, modest::emit::Layout::Spacious, None))
    });
    reprinted.map(|(text, _)| text)
}
