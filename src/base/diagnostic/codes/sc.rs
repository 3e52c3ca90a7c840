//! Codes 2200 to 2299: `.sc` files.

codes! {
    /// A `.sc` file cannot be read from here on.
    ///
    /// It has declarations, charts and MSCs in any order, and then `satisfies` with its lines. An
    /// or-state lists its states, then `init: [State]`, then each `tr name: statements [From -> To]`,
    /// and ends with `endsc` and its name. A bracket holds states only if `tr` or `endsc` follows it.
    SYNTAX = "E2201";

    /// A name in a `.sc` file is given twice.
    ///
    /// States, transitions, and data with MSCs are three name spaces. In each, a name is unique in
    /// the whole file. `message m` also declares the events `m_out` and `m_in`.
    DUPLICATE = "E2202";

    /// A name in a `.sc` file is unknown, or stands for something that cannot be used here.
    ///
    /// Everything is declared: `event e`, `action a: State`, `message m: Sender, Receiver` and
    /// `var x: 0..3`. A state is read as `in(State)`. Only `out(m)` and `in(m)` change a message and
    /// raise its events. Only requirements read `deadlock`.
    BAD_NAME = "E2203";

    /// The charts of a `.sc` file make no tree.
    ///
    /// Each chart but the main one is part of exactly one other, where it is defined or named by
    /// `sc Name`. Without `main`, the main chart is the only one that is part of no other.
    NO_TREE = "E2204";

    /// A transition or an `init` names states that it cannot leave or enter.
    ///
    /// Sources and targets lie strictly inside the or-state that declares the transition. Several
    /// sources, or several targets, lie in different regions of an and-state.
    BAD_ENDS = "E2205";

    /// A message or an action is used by the wrong state.
    ///
    /// After `message m: S, R`, `out(m)` stands only inside `S`, and `in(m)` only inside `R`. After
    /// `action a: S`, only `S` raises `a`. In an MSC they stand in the instances of just these
    /// states, and a message's partner is the declared one or `env`.
    WRONG_OWNER = "E2206";

    /// A `.sc` file has a number or an operation that it cannot compute with.
    ///
    /// Values are truth values and integers. A range is not empty, and holds its initial value.
    /// There is no division, `%` needs a positive number on its right, and no part of an expression
    /// may be able to pass 2^53 - 1.
    BAD_NUMBER = "E2207";

    /// A formula does not fit its line.
    ///
    /// `ltl:` speaks of all paths, and so has no `A` or `E`. `spec:` is read in the initial state, so
    /// each `X`, `F`, `G`, `U` and MSC stands under an `A` or an `E`. A `.sc` chart has no
    /// probabilities, so nothing holds `almost surely`.
    WRONG_LOGIC = "E2208";

    /// A `.sc` chart has no initial state.
    ///
    /// The statements of all `init`s that the start takes run at once. They read the declared values,
    /// no event and no active state. Each condition must hold, each value must be in range, and no
    /// variable may get two different values.
    NO_START = "E2209";

    /// A command or an option does not apply to a `.sc` file.
    ///
    /// Such a chart has Canver's steps, with no time, probabilities, inputs or constants, and it runs
    /// alone. `check`, `inspect`, `render`, `trace` and `prove` take it. To translate, simulate or
    /// solve a design, write it as a StoChart with delays.
    UNTIMED = "E2210";

    /// A `.sc` file is past a limit.
    ///
    /// It may have 16 MiB, 300 levels of states, and 1,000 items in one MSC. `prove` stops at a state
    /// from which more than 1,048,576 steps lead; any 21 regions that can all move at once have that many.
    TOO_LARGE = "E2211";

    /// A `.sc` file waits for something that nothing raises or sends.
    ///
    /// No event or message comes from outside such a chart. To model an environment, add a region
    /// whose transitions raise the event or send the message.
    NEVER_RAISED = "W2212";
}
