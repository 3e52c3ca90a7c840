//! Codes 2000 to 2099.

codes! {
    /// A temporal formula cannot be read.
    ///
    /// Formulas join expressions with `not`, `and`, `or` and `->`; with `X` (next), `F` (in the end),
    /// `G` (always), `U` (until) and `~>` (leads to); and with `A` (on all runs) and `E` (on some run).
    /// `G p -> q` is `(G p) -> q`, so write `G (p -> q)`. An expression with a name that is one of these
    /// letters goes in square brackets: `G [F > 0]`.
    FORMULA = "E2001";

    /// A requirement holds only because its premise never does.
    ///
    /// It would hold whatever stood after the arrow, so it says nothing of what it was meant to test.
    /// Check the premise for a wrong name or value, and the chart for a missing way to get there.
    /// A premise outside `G` is read in the first state only: `p -> F q` is not `p ~> q`.
    VACUOUS = "W2001";

    /// An assumption rules out runs that the chart can begin.
    ///
    /// In `L -> f`, the assumption `L` is machine closed if each finite run can go on so that it meets
    /// `L`. This one is not: after some steps it can no longer hold, and the requirement excuses whatever
    /// happens on such a run. Declare fairness for transitions or events, which is always machine closed,
    /// or check that those runs may be ignored.
    NOT_MACHINE_CLOSED = "W2002";
}
