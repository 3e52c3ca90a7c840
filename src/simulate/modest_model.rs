//! The MoDeST machine as a [`Model`](super::model::Model).
