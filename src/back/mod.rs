//! From a [`Chart`](crate::chart::Chart) to a model.

pub(crate) mod bouter;
mod common;
mod compact;
mod complement;
pub(crate) mod generate;
pub(crate) mod jani;
mod names;
pub(crate) mod selection;
