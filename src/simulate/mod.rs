//! Simulation: runs, estimators and threads, generic over the machines of charts and of MoDeST.

pub(crate) mod chart_model;
pub(crate) mod model;
pub(crate) mod modest_model;
