//! Translates StoCharts into MoDeST.

mod api;
mod chart;
mod cli;
mod diagnostic;
mod draft;
mod drawing;
mod expr;
mod generate;
mod geometry;
mod golden;
mod inspect;
mod jani;
mod label;
mod limits;
mod lint;
mod load;
mod merge;
mod modest;
mod normalize;
mod read;
mod render;
mod report;
mod simulate;
mod step;
mod trace;
mod translate;
mod verify;

#[doc(hidden)]
pub use cli::main;
pub use modest::Dialect;

#[cfg(test)]
#[path = "../tests/sketch/mod.rs"]
pub mod sketch;
