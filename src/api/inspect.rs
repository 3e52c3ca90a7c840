//! A chart as it was understood: what `stochart inspect --json` prints, as types.

use super::loader::{Request, load_chart};
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::tools::inspect::summary::Summary;

pub(crate) fn inspect(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<Summary> {
    load_chart(sources, request, d).map(|chart| Summary::new(&chart, sources, d))
}
