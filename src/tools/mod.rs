//! Work on texts and results.

pub(crate) mod golden;
pub(crate) mod inspect;
pub(crate) mod merge;
pub(crate) mod properties;
pub(crate) mod render;
pub(crate) mod report;
pub(crate) mod scenario;
