//! Codes 2500 to 2599.

codes! {
    /// A property names a scenario that is not there.
    ///
    /// `occurred(Name)` and `violated(Name)` read a scenario of the chart's own file, or of a file
    /// after `--scenarios`. Its name is the one after `@startuml`.
    UNKNOWN_SCENARIO = "E2501";

    /// A scenario cannot be measured in this way.
    ///
    /// `occurred(Name)` and `violated(Name)` can be read only in the properties of `simulate` and
    /// `solve`, and only a universal scenario can be violated. Both stay true once they are, so ask
    /// for the chance or the time of getting there, and not for a long-run average.
    NOT_MEASURABLE = "E2502";

    /// Two scenarios have one name.
    ///
    /// Verdicts and properties know a scenario by its name, in whichever file it stands.
    /// Rename one after its `@startuml`.
    SCENARIO_TWICE = "E2503";

    /// This command cannot follow a time bound of a scenario.
    ///
    /// `within` is a fixed delay, and a Markov chain has only exponential ones. Use `simulate`, or
    /// put the time into the property, as in `P(<>[T<=10] occurred(Name))`.
    UNSUPPORTED_BOUND = "E2504";

    /// A scenario names an event that the chart does not have.
    ///
    /// Events are matched by name, so this one never comes: a prechart with it never ends, and a main
    /// chart with it is never completed. Check the spelling.
    UNKNOWN_EVENT = "W2501";

    /// A lifeline is named like a part of the chart that does not send this event.
    ///
    /// Lifelines order a scenario's messages and never filter them: an arrow matches its event
    /// whoever sends it. So the scenario is checked as it stands, but its picture misleads.
    WRONG_SENDER = "W2502";

    /// In some runs, an input came when a scenario forbids it.
    ///
    /// An input that an actor sends is an assumption about the environment. A run that breaks it is
    /// cut off: from then on, no scenario occurs in it or is violated. To count those runs too,
    /// write `participant` in place of `actor`.
    ASSUMPTION_BROKEN = "W2503";

    /// A property that reads a scenario is not in the translation.
    ///
    /// The translated model is the chart alone. `simulate` and `solve` measure such properties.
    PROPERTY_LEFT_OUT = "W2504";

    /// No property reads a scenario.
    ///
    /// `--scenarios` only makes `occurred(Name)` and `violated(Name)` known. Ask for one of them, or
    /// leave out `-p` to get the probability of each scenario.
    SCENARIOS_UNREAD = "W2505";

    /// A universal scenario holds only because it never applies.
    ///
    /// No run gets through its prechart and the cold conditions after that, so its main chart was
    /// never tested. Check the order of the prechart's messages, and the assumptions.
    NEVER_APPLIES = "W2506";

    /// A universal scenario holds only because the runs that would break it are cut off.
    ///
    /// The chart can get to a state from which it never gives what the main chart requires. That is no
    /// violation, since every run from there is cut off: an input with arrivals must come again, and a
    /// scenario forbids it. Mend the chart, or assume nothing about the input: write `participant` in
    /// place of `actor`, and `header lsc: permissive` to let the input come at any time.
    SAVED_BY_CUT_OFF = "W2507";

    /// `violated(Name)` counts no message that never comes.
    ///
    /// A missing message counts once the run has come to rest, and a chart whose inputs have arrivals
    /// never does. Forbidden events, conditions and time bounds still count. Put what must come inside
    /// a `group within`, or make it cold if only its order matters. `prove` finds a missing message
    /// without a bound.
    NEVER_RESTS = "W2508";
}
