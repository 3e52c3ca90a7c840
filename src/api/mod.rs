//! Chains the stages, for the library and for the command line alike.
//!
//! Each command has a function here that works on `Sources` and `Diagnostics`, which the command line
//! shows as it goes. The public method calls the same function, and gives types of its own, so that
//! the stages can change.

mod chart;
pub(crate) mod check;
pub(crate) mod golden;
pub mod inspect;
pub(crate) mod loader;
pub(crate) mod merge;
mod problem;
pub(crate) mod prove;
pub(crate) mod render;
mod sc;
mod scenarios;
pub(crate) mod sequence;
pub(crate) mod simulate;
pub(crate) mod solve;
pub(crate) mod synthesize;
pub(crate) mod trace;
pub(crate) mod translate;
pub(crate) mod verify;
pub(crate) mod work;

pub use chart::{Chart, Translation};
pub use check::{check_modest, reprint_modest};
pub use loader::Loader;
pub use merge::{Merged, merge};
pub use problem::{Error, Problem};
pub use prove::{Finding, Outcome, Proof, ProveOptions, Run};
pub use render::Picture;
pub use simulate::{Estimate, SimulateOptions, Simulation, combine};
pub use solve::{Bounds, Solution, SolveOptions};
pub use synthesize::{BlockedEvent, Consistency, Deadlock, Play, Sabotage, Synthesis, SynthesizeOptions};
pub use trace::{Step, Trace, TraceEnd, TraceOptions, Value};
pub use verify::{Verdict, VerifyOptions};

pub use crate::modest::Dialect;
pub(crate) use crate::modest::emit::BUILT_IN as BUILT_IN_TEMPLATES;
pub use crate::run::sc::Scheduler;
