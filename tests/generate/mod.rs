//! Random charts.
