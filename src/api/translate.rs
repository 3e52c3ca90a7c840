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
    Manifest::of(text).ok()?.form.filter(|&form| form != Form::Literal)
}

/// The arguments with which `text` was generated.
pub(crate) fn arguments_of(text: &str) -> Option<Arguments> {
    jani::read(text).or_else(|| Some(Manifest::of(text).ok()?.arguments))
}

/// The warning that `arguments` are not given, but taken from `output`.
pub(crate) fn remembered(arguments: &[String], output: &str) -> Option<Diagnostic> {
    let message = format!("`{output}` was generated with `{}`, which is used again", arguments.join(" "));
    let help = "give that again to confirm it, or give another value; `--forget` translates without it";
    (!arguments.is_empty()).then(|| Diagnostic::new(REMEMBERED, message).help(help))
}
