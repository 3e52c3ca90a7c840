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
//! The library does what the commands do, and reads and writes no files:
//!
//! | command | library |
//! |---|---|
//! | `check` | [`Chart::warnings`], [`check_modest`] |
//! | `inspect` | [`Chart::inspect`], [`Loader::inspect_scenarios`] |
//! | `render` | [`Chart::render`], [`Loader::render`] |
//! | `trace` | [`Chart::trace`], [`Loader::trace`] |
//! | `translate` | [`Chart::to_modest`], [`Chart::to_compact_modest`], [`Chart::to_jani`]; over hand edits, [`merge()`] |
//! | `verify` | [`Chart::verify`] |
//! | `prove` | [`Chart::prove`], [`Loader::prove`] |
//! | `synthesize` | [`Loader::synthesize`] |
//! | `simulate`, `combine` | [`Chart::simulate`], [`Loader::simulate`], [`Loader::simulate_shard`], [`combine`] |
//! | `solve` | [`Chart::solve`], [`Loader::solve`] |

#![warn(missing_docs)]
#![cfg_attr(not(test), deny(clippy::disallowed_methods, clippy::disallowed_types))]
#![cfg_attr(not(test), deny(clippy::print_stdout, clippy::print_stderr, clippy::dbg_macro))]

mod analysis;
mod api;
mod back;
mod base;
mod chart;
#[allow(clippy::disallowed_methods, clippy::disallowed_types, clippy::print_stderr, reason = "all I/O is here")]
mod cli;
mod front;
mod modest;
mod protocol;
mod run;
mod scenario;
mod tools;

pub use api::*;
#[doc(hidden)]
pub use cli::main;

#[cfg(test)]
#[doc(hidden)]
#[path = "../tests/sketch/mod.rs"]
pub mod sketch;
