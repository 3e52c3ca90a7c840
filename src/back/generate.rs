//! From a chart to the text of a model, in any of the output languages.

use crate::back::bouter;
use crate::back::jani;
use crate::base::diagnostic::{Diagnostics, FileId, Sources};
use crate::chart::Chart;
use crate::modest::{Dialect, emit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Target {
    Modest(Dialect),
    Jani,
}

impl Default for Target {
    fn default() -> Self {
        Self::Modest(Dialect::default())
    }
}

impl Target {
    pub const ALL: [Self; 3] = [Self::Modest(Dialect::Motor), Self::Modest(Dialect::Modest), Self::Jani];

    /// Its name after `--to`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Modest(dialect) => dialect.name(),
            Self::Jani => "jani",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub target: Target,
    /// The paper's scheme, uncorrected. Only for MoDeST.
    pub literal: bool,
    /// The user's templates, by paths such as `motor/throw.tera`. Only for MoDeST.
    pub templates: Vec<(String, FileId)>,
}

/// `None` if the target cannot say what the chart means, which is then in `diagnostics`.
pub(crate) fn generate(
    chart: &Chart,
    options: &Options,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    let Target::Modest(dialect) = options.target else { return Some(jani::export(chart, diagnostics)) };
    let translate = if options.literal { bouter::literally } else { bouter::translate };
    let model = translate(chart, dialect, diagnostics)?;
    diagnostics.ok(emit::emit(&model, dialect, &options.templates, sources))
}
