//! Texts and pictures that are made from scenarios.

pub(crate) mod chart_text;
pub(crate) mod picture;
pub(crate) mod summary;
mod text;
