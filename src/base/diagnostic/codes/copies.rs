//! Codes 1800 to 1899: copies and formulas.

codes! {
    /// Copies are declared or named in a way that has no meaning.
    ///
    /// `copies Station[i in 1..N] { ... }` names one state, or a file given as `Station=FILE`. The numbers
    /// come from constants that have values. The braces declare what each copy has for itself, and
    /// others name that as `Station[k].name`.
    BAD_COPIES = "E1801";

    /// Each copy has this name, and the text does not say whose is meant.
    ///
    /// Write `Station[k].n` or `isIn(Station[k].Full)` for one copy. `count(Station.Full)` counts the
    /// copies in a state, and `sum`, `all` and `any` ask each, as in `sum(Station, n)`. A trigger or a
    /// reward takes `Station.done` for the event of any copy. To tell all copies, send a shared event.
    NOT_ONE_COPY = "E1802";

    /// A number may name a copy that is not there.
    ///
    /// A computed number must stay among those of the copies, as the declared ranges of its variables
    /// show: with `int(1..N) s`, both `Station[s]` and `Station[s % N + 1]` do. Where only a guard keeps it
    /// there, use `min` and `max`. Inside a copy, test its own number first: `[i < N] / Station[i + 1].go`.
    NO_SUCH_COPY = "E1803";

    /// The chart has too many copies, or grows too large when they are spelt out.
    ///
    /// The message names the limit. If components are alike and only their number matters, keep that
    /// number in a variable, as in `rate(up * lambda) / up -= 1`.
    TOO_MANY_COPIES = "E1804";

    /// A formula cannot be spelt out.
    ///
    /// A formula stands for its expression wherever it is named, so it cannot depend on itself, and its
    /// levels count towards those of the expression around it.
    BAD_FORMULA = "E1805";

    /// Copies share an event or a variable that looks like each one's own.
    ///
    /// Events and variables are shared, also by two uses of one file, unless the braces of `copies`
    /// declare them. Every copy then takes an event that was meant for one. Write
    /// `copies Station[N] { event served; }` and send `Station[k].served`. If sharing is meant, declare
    /// `shared served;`.
    LOOKS_PRIVATE = "W1850";

    /// Nothing sends an event that each copy has for itself.
    ///
    /// What is declared with `event` never comes from outside. Send it, as `Station[k].go` or inside a
    /// copy as `go`, or declare it with `input`.
    NEVER_SENT = "W1851";
}
