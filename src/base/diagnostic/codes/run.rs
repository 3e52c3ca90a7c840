//! Codes 0700 to 0799.

codes! {
    /// A variable would leave its range.
    ///
    /// While the chart ran, an assignment gave a value outside the declared range, an `int` too
    /// large to be exact, or no finite number at all, as `1 / 0` does. Guard the transition, as in
    /// `arrive [n < K] / n++`, or declare a wider range.
    OUT_OF_RANGE = "E0701";

    /// The event queue overflowed.
    ///
    /// More events were waiting at one instant than the queue holds, which is 16 unless declared.
    /// Often a step sends more events than it uses up, again and again. If the chart really needs
    /// more room, declare it: `queue 64;`.
    QUEUE_OVERFLOW = "E0702";

    /// A weight is negative or not finite.
    ///
    /// Weights are read when their transition fires, so one that depends on a variable or on `-E`
    /// can go wrong during a run. With `1 - p`, check that `p` is at most 1.
    BAD_WEIGHT = "E0703";

    /// All weights of a transition are 0.
    ///
    /// The transition fired, but none of its branches can be taken. Give it a guard that is false
    /// while the weights are 0.
    ZERO_WEIGHTS = "E0704";

    /// A delay has a parameter that is out of range, or a rate is negative.
    ///
    /// A delay is drawn when its state is entered, even if its guard is false then. So
    /// `after(EXP[n * mu]) [n > 0]` fails while `n` is 0: write `rate(n * mu)`, which may be 0.
    /// A rate must be finite and not negative whenever the chart is stable and its guard holds.
    BAD_DELAY = "E0705";

    /// Steps go on for ever without time passing.
    ///
    /// Triggerless transitions, events that send each other, or delays of 0 form a cycle. A run is
    /// stopped after a million steps at one instant. Give a transition of the cycle an `after`, or
    /// a guard that ends it.
    TIMELESS = "E0706";

    /// A constant that a run needs has no value.
    ///
    /// A constant is open if it is declared without a value, or if a chart without declarations
    /// only reads the name. Set it with `-E NAME=VALUE`, or declare it: `const real p = 0.1;`.
    OPEN_CONSTANT = "E0707";

    /// A simulation needs to know when an input arrives.
    ///
    /// An event that the chart awaits, but never sends, comes from outside. Declare the gaps
    /// between its arrivals, as in `input request ~ EXP[2];`, or rule it out: `input reset never;`.
    /// `--declare` takes both on the command line.
    OPEN_INPUT = "E0708";

    /// An event given to `trace` is dropped, because nothing awaits it.
    ///
    /// Check its spelling; names are case-sensitive. Outputs, and inputs declared `never`, cannot
    /// come from outside. `stochart inspect` lists the events of a chart.
    NO_SUCH_INPUT = "W0709";

    /// A trace resolved an open choice at random.
    ///
    /// Two transitions of equal priority were enabled together, or two timers ran out at the same
    /// instant. The chart does not say which goes first, so another `--seed` may show the other.
    /// To decide it, make the guards exclude each other, or weight the ways with a diamond.
    OPEN_CHOICE = "W0710";

    /// A trace reached its limit of steps too early.
    ///
    /// Not all of `--events` had arrived, or the time of `--until` had not come. Allow more with
    /// `--steps`. If the time stands still in the last lines, the chart never becomes stable.
    TRACE_CUT_SHORT = "E0711";

    /// `explain` does not know the code.
    ///
    /// A code is a letter and four digits, as in the brackets of `error[E0701]`. `stochart explain`
    /// without a code lists them all.
    UNKNOWN_CODE = "E0712";
}
