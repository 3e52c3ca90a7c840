//! From bytes to a [`Chart`](crate::chart::Chart).

pub(crate) mod draft;
pub(crate) mod drawing;
pub(crate) mod geometry;
pub(crate) mod keys;
pub(crate) mod label;
pub(crate) mod load;
pub(crate) mod normalize;
pub(crate) mod read;
