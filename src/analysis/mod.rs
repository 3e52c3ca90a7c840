//! Answers about many runs, or about all.

pub(crate) mod explore;
pub(crate) mod game;
pub(crate) mod prove;
pub(crate) mod simulate;
pub(crate) mod solve;
pub(crate) mod verify;
