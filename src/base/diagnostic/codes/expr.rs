//! Codes 1600 to 1699.

codes! {
    /// A value has the wrong type.
    ///
    /// Guards need a condition, and weights and delays a number. An `int` serves as a `real`, but
    /// nothing else converts: compare a number to get a condition (`n > 0`), write `c ? 1 : 0` to
    /// count one, and round with `floor` or `ceil`. `/` always gives a `real`, also for `4 / 2`.
    WRONG_TYPE = "E1601";
}
