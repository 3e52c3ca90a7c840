//! Translates StoCharts, which are UML statecharts with probabilistic branches and random
//! delays, into MoDeST and JANI, and proves that the MoDeST means what the chart means.
//!
//! ```
//! use stochart::{Chart, Dialect};
//!
//! let drawing = std::fs::read("fixtures/repair.scd")?;
//! let chart = Chart::parse("repair.scd", drawing)?;
//! let model = chart.to_modest(Dialect::Modest)?;
//! assert!(model.text.contains("process Up()"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The library reads and writes no files. Simulation, pictures and the handling of hand edits are
//! in the `stochart` command, which prints JSON for scripts.

#![warn(missing_docs)]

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
mod selection;
mod simulate;
mod step;
mod threads;
mod trace;
mod translate;
mod verify;

pub use api::*;
#[doc(hidden)]
pub use cli::main;
pub use modest::Dialect;

#[cfg(test)]
#[doc(hidden)]
#[path = "../tests/sketch/mod.rs"]
pub mod sketch;
