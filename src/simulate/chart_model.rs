//! The chart machine as a [`Model`](super::model::Model).
