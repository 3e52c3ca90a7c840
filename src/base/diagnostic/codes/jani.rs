//! Codes 1100 to 1199.

codes! {
    /// A Markov automaton has an input with no arrivals.
    ///
    /// The input stays an open action, so that the model can be composed with another that sends
    /// it. Checked alone, a Markov automaton takes any action that it can before time passes, so
    /// no delay ever runs out. Declare `input NAME ~ EXP[rate];` or `input NAME never;`.
    OPEN_INPUT = "W1101";

    /// A property or `--form compact` needs a Markov chain, but the model is an automaton.
    ///
    /// Storm checks `At`, `Avg`, `Total` and a lower bound on the time only in a continuous-time
    /// Markov chain. A chart becomes one if its delays are exponential and it is seen to leave no
    /// choice open. The note says what stood in the way. The model is right as it is, and its other
    /// properties can be checked.
    NO_MARKOV_CHAIN = "W1102";
}
