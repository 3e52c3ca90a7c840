//! Warnings about a checked chart.
