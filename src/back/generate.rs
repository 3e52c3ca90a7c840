//! From a chart to the text of a model, in any of the output languages.

use crate::back::{bouter, compact, jani};
use crate::base::diagnostic::codes::watch::PROPERTY_LEFT_OUT;
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources};
use crate::chart::Chart;
use crate::modest::Dialect;
use crate::modest::emit::{self, Layout, Overrides};
use crate::protocol::manifest::{self, Arguments, Form};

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
    pub form: Form,
    /// The user's templates, by paths such as `motor/throw.tera`. Only for MoDeST.
    pub templates: Vec<(String, FileId)>,
    /// What the manifest is to remember.
    pub arguments: Arguments,
}

/// `None` if the target cannot say what the chart means, which is then in `diagnostics`.
pub(crate) fn generate(
    chart: &Chart,
    options: &Options,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    diagnostics.extend(chart.scenarios.unmeasured.iter().map(|property| {
        Diagnostic::new(PROPERTY_LEFT_OUT, format!("the property `{}` is left out of the model", property.text))
            .at(property.span, "reads a scenario")
            .help("measure it with `stochart simulate` or `stochart solve`")
    }));
    let Target::Modest(dialect) = options.target else {
        let is_compact = options.form == Form::Compact;
        return Some(manifest::jani::write(
            jani::export(chart, is_compact, diagnostics),
            is_compact,
            &options.arguments,
        ));
    };
    let ((model, mut manifest), layout) = match options.form {
        Form::Compact => (compact::translate(chart, dialect, diagnostics)?, Layout::Dense),
        form => (bouter::translate(chart, form, dialect, diagnostics)?, Layout::Spacious),
    };
    manifest.arguments = options.arguments.clone();
    // Templates that equal the built-in ones change nothing, so there is nothing to remember.
    let is_built_in = |(path, file): &(String, FileId)| emit::BUILT_IN.contains(&(path, sources.text(*file)));
    let overrides = if options.templates.iter().all(is_built_in) {
        manifest.arguments.templates = None;
        None
    } else {
        Some(Overrides { templates: &options.templates, sources, manifest: tera::Value::from_serializable(&manifest) })
    };
    let code = diagnostics.ok(emit::emit(&model, dialect, layout, overrides))?;
    Some(format!("{code}\n{manifest}"))
}
