//! The chart machine.
