//! A chart as it was understood, in the user's own names: for people, and as JSON for scripts.

mod sc;
mod summary;
mod text;
pub(crate) mod types;
