//! Codes 2300 to 2399.

codes! {
    /// `solve` reached a limit before it had all states of the model.
    ///
    /// The usual cause is a variable that a property reads and that grows without bound: give it a range and a
    /// guard. Otherwise make the model smaller with `-E`, or raise `--max-states`, `--max-memory` or `--time-limit`.
    /// `stochart simulate` needs no states, and Storm's symbolic engines take the JANI of `translate --to jani`.
    TOO_LARGE = "E2300";

    /// A property that depends on time meets an open choice.
    ///
    /// `solve` gives the minimum and the maximum over open choices for `P`, `X` and `S` without a time bound.
    /// With one, and for `At`, `Avg`, `Total` and `Quantile`, the best choice can depend on the time that is left.
    /// Decide the choice in the model, let `simulate` resolve it at random, or give the JANI of
    /// `translate --to jani` to a model checker.
    TIMED_CHOICE = "E2301";

    /// Steps can go on for ever without time passing.
    ///
    /// The model has a cycle of steps that take no time, with no way out, or with one that an open choice can
    /// always pass by. A value that is measured over time then does not exist. Put a delay on the cycle.
    TIME_STOPS = "E2302";

    /// `solve` has no method for this property on this model.
    ///
    /// It folds at most 2,000 states that lie on one cycle of steps without time. And under open choices, a reward
    /// must not be negative on a cycle where a run can be kept for ever, since its total might have no bound.
    CANNOT_SOLVE = "E2303";

    /// `solve` got MoDeST that is no Markov automaton.
    ///
    /// All delays must be written as `rate(r)`, with no clock.
    /// `translate --to modest --form compact` writes that for a chart whose delays are `EXP` or `rate`.
    /// `stochart simulate` takes any model.
    NO_MARKOV_AUTOMATON = "E2304";

    /// The bounds are wider than `--precision` asks.
    ///
    /// They still hold. The work may have been stopped. Or the value is 0 only because its parts cancel, is below
    /// 1e-270, or is the result of a division by 0. A large chain can also be too stiff for a long time bound.
    /// The exit code is 3 if the work was stopped, or if the bounds are not even within 1% of the value.
    WIDE_BOUNDS = "W2350";

    /// The bounds do not decide whether a property meets its threshold.
    ///
    /// The exit code is 3. `solve` has already tightened them as far as it could, so the value is probably just
    /// the number that it is compared with: compare with a margin. A calculation on several results that depend on
    /// open choices is only enclosed; ask for the `min` or `max` of each.
    UNDECIDED_BOUNDS = "W2351";

    /// A sweep ended early, at a point where `solve` reached a limit.
    ///
    /// The results are those of the points before it, and the exit code is 3. E2300 explains the limits.
    SHORT_SWEEP = "W2352";
}
