//! Answers about many runs, or about all.

#[allow(dead_code)]
pub(crate) mod prove;
pub(crate) mod simulate;
pub(crate) mod verify;
