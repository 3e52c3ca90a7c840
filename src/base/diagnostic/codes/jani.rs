//! Codes 1100 to 1199.

codes! {
    /// A Markov automaton has an input with no arrivals.
    ///
    /// The input stays an open action, so that the model can be composed with another that sends
    /// it. Checked alone, a Markov automaton takes any action that it can before time passes, so
    /// no delay ever runs out. Declare `input NAME ~ EXP[rate];` or `input NAME never;`.
    OPEN_INPUT = "W1101";
}
