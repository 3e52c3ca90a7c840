//! Codes 0800 to 0899.

codes! {
    /// The model does not mean what the chart means.
    ///
    /// `verify` has printed a shortest run after which they differ. If you edited the model or its
    /// templates, `stochart diff` shows the edits. If not, and `--literal` was not given, the
    /// translation is at fault: please report it with the chart.
    DIFFERS = "E0801";

    /// `verify` reached a limit before it had an answer.
    ///
    /// Nothing is proved. The usual cause is a variable that grows without bound: give it a range
    /// and a guard, or make the chart smaller with `-E`. `--max-states` raises the limit on states.
    VERIFY_LIMIT = "E0802";

    /// The model has something that `verify` cannot judge.
    ///
    /// Nothing is proved, and no difference was found. `verify` treats time through the chart's
    /// timers alone, so it cannot judge a `rate`, another clock or sample that behaviour depends on,
    /// or a process that moves by itself. Variables that only watch are fine.
    CANNOT_JUDGE = "E0803";

    /// The chart can run into a run-time error.
    ///
    /// The model has the same error, so the translation is right. `verify` lets timers run out in
    /// any order, so the run that it shows may be one that the chart's delays rule out.
    REACHES_ERROR = "W0801";
}
