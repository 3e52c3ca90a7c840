//! From bytes to a [`Chart`](crate::chart::Chart).

pub(crate) mod draft;
pub(crate) mod drawing;
mod free_text;
pub(crate) mod geometry;
pub(crate) mod keys;
pub(crate) mod label;
pub(crate) mod load;
pub(crate) mod normalize;
mod pick;
pub(crate) mod read;
mod scenarios;
