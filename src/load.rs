//! From texts to a checked chart: picks each file's reader, then normalizes and lints.

use crate::chart::{Chart, Query};
use crate::diagnostic::{Diagnostics, FileId, Sources};

/// What a chart is made from. Every text is in [`Sources`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    /// Several are the regions of one and-state.
    pub charts: Vec<ChartFile>,
    /// From `--declarations` and `--declare`.
    pub declarations: Vec<FileId>,
    /// From `-E`: each text is one `NAME=VALUE`.
    pub constants: Vec<FileId>,
    /// Further texts, each a property or the name of a declared one.
    pub queries: Vec<FileId>,
    /// The name or number of the page of a draw.io file.
    pub page: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct ChartFile {
    /// The name of its region: `NAME` of `NAME=FILE`, or else the file's stem.
    pub name: String,
    /// The file's name without its folder.
    pub file_name: String,
    pub file: FileId,
    /// The `.decl` file beside it.
    pub declarations: Option<FileId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub chart: Chart,
    /// One for each of [`Request::queries`].
    pub queries: Vec<Query>,
}

/// `None` if there was an error, which is then in `diagnostics`.
pub(crate) fn load(_sources: &mut Sources, _request: &Request, _diagnostics: &mut Diagnostics) -> Option<Loaded> {
    None
}
