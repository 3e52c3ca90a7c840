//! What the forms of MoDeST share: ways to build trees, and all that does not depend on how a step is made.

pub(super) mod build;
pub(super) mod comments;
pub(super) mod counters;
pub(super) mod declarations;
pub(super) mod manifest;
pub(super) mod motor;
pub(super) mod properties;
pub(super) mod weights;
