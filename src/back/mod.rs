//! From a [`Chart`](crate::chart::Chart) to a model.

pub(crate) mod bouter;
pub(crate) mod generate;
pub(crate) mod jani;
pub(crate) mod selection;
