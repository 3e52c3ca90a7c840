//! A chart as it was understood.
