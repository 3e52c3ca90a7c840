//! From a chart to the text of a model, and what an earlier text remembers of how it was made.

use super::Dialect;
use super::loader::{self, Request};
use crate::back::generate::generate;
pub(crate) use crate::back::generate::{Options, Target};
use crate::base::diagnostic::codes::merge::REMEMBERED;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::chart::Chart;
pub(crate) use crate::protocol::manifest::{Arguments, Form};
use crate::protocol::manifest::{Manifest, jani};
use crate::tools::merge::Ids;

/// A new translation, with what a merge must know of it.
#[derive(Clone, Debug)]
pub(crate) struct Generated {
    pub text: String,
    pub ids: Ids,
}

/// Translates `chart`, which was loaded from `request`.
pub(crate) fn translate(
    chart: &Chart,
    request: &Request,
    mut options: Options,
    sources: &Sources,
    d: &mut Diagnostics,
) -> Option<Generated> {
    let constants = loader::constants(sources, request).into_iter();
    options.arguments.constants = constants.map(|(name, value)| (name.trim().into(), value.trim().into())).collect();
    Some(Generated { text: generate(chart, &options, sources, d)?, ids: Ids::of(chart) })
}

/// The dialect of a generated text.
pub(crate) fn dialect_of(text: &str) -> Option<Dialect> {
    let name = Manifest::of(text).ok()?.dialect?;
    Dialect::ALL.into_iter().find(|dialect| dialect.name() == name)
}

/// The form of a generated text, unless it is the literal one, which is only for comparison.
pub(crate) fn form_of(text: &str) -> Option<Form> {
    jani::read(text)
        .map(|(form, _)| form)
        .or_else(|| Manifest::of(text).ok()?.form)
        .filter(|&form| form != Form::Literal)
}

/// The arguments with which `text` was generated.
pub(crate) fn arguments_of(text: &str) -> Option<Arguments> {
    jani::read(text).map(|(_, arguments)| arguments).or_else(|| Some(Manifest::of(text).ok()?.arguments))
}

/// The advice for a model that differs from its chart, if it was generated with constants that `given` lacks.
pub(crate) fn forgotten_constants(model: &str, given: &[(&str, &str)]) -> Option<String> {
    let mut constants = arguments_of(model)?.constants;
    constants.retain(|name, _| given.iter().all(|(given, _)| given != name));
    let settings: Vec<String> = constants.iter().map(|(name, value)| format!("-E {name}={value}")).collect();
    (!settings.is_empty()).then(|| format!("the model was generated with `{}`: give that here too", settings.join(" ")))
}

/// The warning that `arguments` are not given, but taken from `output`.
pub(crate) fn remembered(arguments: &[String], output: &str) -> Option<Diagnostic> {
    let message = format!("`{output}` was generated with `{}`, which is used again", arguments.join(" "));
    let help = "give that again to confirm it, or give another value; `--forget` translates without it";
    (!arguments.is_empty()).then(|| Diagnostic::new(REMEMBERED, message).help(help))
}
