//! A chart as it was understood, in the user's own names: for people, and as JSON for scripts.

pub(crate) mod summary;
mod text;
