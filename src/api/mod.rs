//! The public library: a thin face on the stages, with types of its own, so that they can change.

mod chart;
mod problem;
pub(crate) mod session;
mod verify;
pub(crate) mod work;

pub use chart::{Chart, Loader, Translation};
pub use problem::{Error, Problem};
pub use verify::{Verdict, VerifyOptions};

use crate::modest;

/// Checks the syntax, names and types of MoDeST in either dialect, and gives its warnings.
/// `name` is what messages call the text.
///
/// ```
/// assert!(stochart::check_modest("a.modest", "action a; a; stop").is_ok());
/// assert!(stochart::check_modest("b.modest", "b; stop").is_err());
/// ```
pub fn check_modest(name: &str, text: impl AsRef<[u8]>) -> Result<Vec<Problem>, Error> {
    let mut sources = crate::base::diagnostic::Sources::default();
    let file = sources.add_bytes(name, problem::within_limit(name, text.as_ref())?);
    let checked = problem::run(&sources, |diagnostics| {
        modest::parse::parse(&sources, file, diagnostics).map(|model| modest::check::check(&model, diagnostics))
    });
    checked.map(|((), warnings)| warnings)
}

/// Parses MoDeST and emits it again, for round-trip tests and fuzzing. No part of the stable API.
#[doc(hidden)]
pub fn reprint_modest(text: &[u8], dialect: modest::Dialect) -> Result<String, Error> {
    let mut sources = crate::base::diagnostic::Sources::default();
    let file = sources.add_bytes("model", problem::within_limit("model", text)?);
    let reprinted = problem::run(&sources, |diagnostics| {
        let model = modest::parse::parse(&sources, file, diagnostics)?;
        diagnostics.ok(modest::emit::emit(&model, dialect, &[], &sources))
    });
    reprinted.map(|(text, _)| text)
}
