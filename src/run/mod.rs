//! What a model does next. Never knows a back end, so that the machines can check those.

pub(crate) mod modest;
pub(crate) mod sc;
pub(crate) mod scenario;
pub(crate) mod step;
pub(crate) mod trace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// Time passed, perhaps none, and then one step was made. A dropped event is a step too.
    Stepped,
    /// The next step comes after `until`. The time is now `until`, and the run can go on.
    Waiting,
    /// No step can follow without an input. The time is unchanged.
    Halted,
}
