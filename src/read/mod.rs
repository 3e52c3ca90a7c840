//! One reader for each file format. Knows nothing of MoDeST.

pub(crate) mod scxml;
