//! End-to-end tests of the binary. They need only Rust and this repository.

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../games/mod.rs"]
pub mod games;
#[path = "../generate/mod.rs"]
pub mod generate;
#[path = "../sketch/mod.rs"]
pub mod sketch;

mod advice;
mod check;
mod compact;
mod copies;
mod destinations;
mod drawio;
mod edits;
mod golden;
mod inspect;
mod interrupt;
mod jani;
mod library;
mod lint;
mod machine;
mod manual;
mod modest;
mod prove;
mod released;
mod render;
mod rooms;
mod sc;
mod scd;
mod scenario_files;
mod scxml;
mod ship;
mod simulate;
mod solve;
mod synthesize;
mod text;
mod trace;
mod translate;
mod verify;
mod watch;
