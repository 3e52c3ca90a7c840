//! Codes 0400 to 0499.

codes! {
    /// A state can never be entered.
    ///
    /// No default and no edge that can fire leads to it. Look for an edge that is missing or points
    /// the wrong way, and for an event that is sent only after it has been awaited.
    UNREACHABLE = "W0401";

    /// A transition can never fire.
    ///
    /// Its guard never holds, or another transition always comes first. The outer one wins a conflict,
    /// or under `priority inner` the inner and then the earlier one. An edge with no trigger and no
    /// guard is taken at once, and a shorter timer cancels a longer one. Give the winner a guard.
    NEVER_FIRES = "W0402";

    /// Transitions with no trigger form a cycle.
    ///
    /// They fire as soon as they can, so the chart can step for ever without time passing. Give one
    /// of them an event or an `after`, or a guard that the cycle makes false.
    TRIGGERLESS_CYCLE = "W0403";

    /// Two names look like one.
    ///
    /// They differ in case, in spacing or by one letter, and so are different things: an event that is
    /// sent under one spelling does not trigger the other. Spell them alike, or clearly apart.
    SIMILAR_NAMES = "W0404";

    /// Two transitions of one step race for a variable, or for a state.
    ///
    /// All guards are read before anything changes, so two regions that react to
    /// `[!busy] / busy = true` both fire. Their actions then run in drawing order. Let one region own
    /// the variable, and have the other send it an event. Likewise, two regions that each wait for
    /// the other to be out of a state both enter theirs. Let one guard yield to the other's source.
    RACE = "W0405";

    /// An `after` has a guard.
    ///
    /// Once the delay has run out, the transition waits, and fires as soon as the guard holds. No new
    /// delay is drawn. An exponential delay that runs only while the guard holds, as the arrivals of a
    /// full queue do, is `rate(r) [guard]`; in SCXML, `st:rate` in place of `st:after`. To try again
    /// after any other delay, lead the edge into a diamond, with the guard on one edge and `[else]` on
    /// an edge back to the state.
    GUARDED_AFTER = "W0406";

    /// A branch leaves more states than it seems to.
    ///
    /// All branches of a transition share one scope. If one branch leaves a state, the others leave and
    /// re-enter it too, which restarts its timers and its other regions. To avoid that, lead the far
    /// branch to a new state nearby, and leave that state by an edge with no trigger.
    WIDENED_BRANCH = "W0407";

    /// A guard can divide by zero.
    ///
    /// A guard never fails here: `1 / 0` is infinite, and `0 / 0` and `1 % 0` are unequal to everything.
    /// Other tools may stop instead. Test the divisor first, as in `[n != 0 && k / n > 1]`, or give
    /// it a range without 0.
    DIVISION_BY_ZERO = "W0408";

    /// A delay reads a variable that can change while the delay runs.
    ///
    /// A delay is drawn once, when its state is entered. A later change of a variable that it read does
    /// not speed it up or slow it down, as a rate of a Markov chain would. `rate(r)` does follow; in
    /// SCXML, that is `st:rate` in place of `st:after`. To draw any other delay anew, send an event with
    /// each change, and give the state an edge to itself on that event.
    STALE_DELAY = "W0409";
}
