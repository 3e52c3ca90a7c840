//! Codes 2100 to 2199.

codes! {
    /// A run cannot be replayed.
    ///
    /// `trace --replay` makes the steps that `prove --json` has recorded, at their times, and the chart
    /// cannot make one of them. Give the same files, declarations and constants that `prove` had. If you
    /// have mended the chart, this error is good news; `prove` tells whether other runs still fail.
    NO_SUCH_RUN = "E2101";

    /// The file for `--replay` holds no such run.
    ///
    /// It must be what `stochart prove --json` has printed. Only a result that has a `trace` can be
    /// replayed; `--result` picks one by its name, or by its number from 1.
    BAD_RECORD = "E2102";

    /// A fairness declaration names an edge that the chart does not have.
    ///
    /// `fair weak Idle -> Busy;` means every transition that leaves `Idle` and has `Busy` as a target,
    /// or enters a target inside it. `fair weak Idle -> Idle;` also means the internal ones.
    NO_SUCH_EDGE = "E2103";
}
