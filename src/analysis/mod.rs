//! Answers about many runs, or about all.

pub(crate) mod simulate;
pub(crate) mod verify;
