//! Codes 1900 to 1999.

codes! {
    /// One state of the chart is too much for a search of all runs.
    ///
    /// The search lists every successor of every state. When many regions branch on one event, their
    /// branches multiply, and that list becomes too long. `docs/limits.md` has the limits. Explore a
    /// smaller version of the chart, or use `simulate`, which follows one branch at a time.
    TOO_WIDE = "E1901";

    /// A delay is not exponential, so the chart is not a Markov chain.
    ///
    /// Exact answers need delays that have no memory, or consist of phases that have none: `EXP`,
    /// `rate` and `ERLANG`. `simulate` takes every delay. `ERLANG[k, mean=m]` comes closer to a fixed
    /// delay as `k` grows, at the price of up to `k` times as many states.
    NOT_MARKOV = "E1902";
}
