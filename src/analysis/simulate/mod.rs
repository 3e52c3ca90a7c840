//! Simulation: runs, estimators and threads, generic over the machines of charts and of MoDeST.
//!
//! A property becomes a `question`, and with a model a job. `sample` makes a job's runs, and
//! `schedule` shares them among threads until `stopping` is content. The tally of the runs, which a
//! `shard` can store, gives an `estimate`, and that an `answer`.

pub(crate) mod answer;
pub(crate) mod chart_model;
mod estimate;
mod formula;
pub(crate) mod job;
pub(crate) mod model;
pub(crate) mod modest_model;
pub(crate) mod output;
pub(crate) mod question;
mod reach;
pub(crate) mod sample;
pub(crate) mod schedule;
pub(crate) mod shard;
pub(crate) mod statistics;
mod stopping;
pub(crate) mod sweep;
mod verdict;
mod view;
pub(crate) mod warnings;
