//! What a model does next. Never knows a back end, so that the machines can check those.

pub(crate) mod modest;
pub(crate) mod step;
pub(crate) mod trace;
