//! Runs a MoDeST model in steps: those of the chart if it was generated from one, else move by move.

mod breaches;
pub(crate) mod components;
mod locks;
pub(crate) mod loops;
pub(crate) mod sites;
pub(crate) mod stepper;
pub(crate) mod symbols;
pub(crate) mod trial;

use self::sites::Sites;
use self::symbols::Symbols;
use crate::base::diagnostic::codes::machine::OPEN_DELAY;
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources, Span};
use crate::modest::ast::Model;
use crate::modest::{check, parse};
use crate::protocol::manifest::Manifest;

/// A model that passes all checks, and what its file says about it.
#[derive(Clone, Debug)]
pub(crate) struct ModelFile {
    pub model: Model,
    pub manifest: Manifest,
}

impl ModelFile {
    pub fn read(sources: &Sources, file: FileId, d: &mut Diagnostics) -> Option<Self> {
        let errors = d.error_count();
        let model = parse::parse(sources, file, d)?;
        check::check(&model, d);
        let manifest = d.ok(Manifest::of(sources.text(file)).map_err(|malformed| malformed.diagnostic(file)))?;
        let file = (d.error_count() == errors).then_some(Self { model, manifest })?;
        let symbols = Symbols::new(&file);
        d.extend(breaches::find(&file.model, &symbols, &Sites::new(&file.model, &symbols)));
        Some(file)
    }
}

/// The warning for a step that could have waited.
pub(crate) fn open_delay(step: Span) -> Diagnostic {
    Diagnostic::new(OPEN_DELAY, "the model leaves delays open, and each step is taken as soon as it is enabled")
        .at(step, "the first that could have waited")
        .help("other schedules may give other results; `urgent` or `when urgent(..)` fixes a step's time")
}
