//! Codes 2400 to 2499: reading scenarios, and synthesis.

codes! {
    /// A file has no scenario.
    ///
    /// A scenario is a sequence diagram in PlantUML or Mermaid, alone or in a fenced block of Markdown.
    /// A PlantUML diagram with `[*]` or a `state` line is a chart.
    NO_SCENARIO = "E2400";

    /// A line of a scenario cannot be read.
    ///
    /// A line is a message (`A -> B : m`), a lifeline (`actor A`), a condition (`hnote over A : e`),
    /// part of a `par` or a `group`, or a setting for the picture. A line that is not understood is
    /// never skipped, since it may have been meant as a requirement.
    UNREADABLE_LINE = "E2401";

    /// A sequence diagram has something that scenarios do not have.
    ///
    /// A scenario is one course of events. In place of `alt` or `opt`, write a scenario for each case,
    /// with the case in its prechart. A universal scenario applies again whenever its prechart is seen,
    /// so it needs no `loop`. Each message has one sender and one receiver.
    UNSUPPORTED = "E2402";

    /// The header of a scenario is wrong.
    ///
    /// After `header lsc:` stand, with `;` between them: `universal` or `existential`, `invariant` or
    /// `initial`, `strict` or `permissive`, and `restricts` with a list of events.
    HEADER = "E2403";

    /// The blocks of a scenario do not fit together.
    ///
    /// Each `par` and `group` has one `end`, and only a `par` has `else`. The prechart is the first thing
    /// drawn. A `while` or a `within` holds a message or an `await`, whose coming ends it. `&` stands
    /// directly below the arrow that it joins.
    BLOCKS = "E2404";

    /// A message does not name one event.
    ///
    /// Write the event after a colon, as in `A -> B : m`. A guard is a condition on a line of its own,
    /// and a second event has an arrow of its own. A name with `/`, `,` or `[` needs quotes.
    MESSAGE = "E2405";

    /// Two points of a scenario have the same event, and neither comes before the other.
    ///
    /// Events are matched by name, so nothing tells which of the two an occurrence is. Put them on a
    /// common lifeline and outside `par`, or give them different names.
    AMBIGUOUS_EVENT = "E2406";

    /// Two scenarios have one name, or a lifeline is declared for both sides.
    ///
    /// Verdicts are given under a scenario's name, which stands after `@startuml` or is its title. A
    /// lifeline is the environment's (`actor`) or the system's.
    NAMED_TWICE = "E2407";

    /// A scenario requires nothing.
    ///
    /// Below its prechart it needs a message, an `await` or a condition. To forbid what the prechart
    /// shows, write the condition `false` below it.
    EMPTY = "E2408";

    /// A scenario is too large, or a file has too many.
    ///
    /// A scenario may have 128 points, events and conditions, and 1,000 lines that mean something. A file
    /// may have 1,000 scenarios. `render` draws up to 1,000 fired-sets of one. Split it into several,
    /// where the end of one is the prechart of the next. A synthesised chart may be as long as any text.
    TOO_LARGE = "E2409";

    /// A line of a scenario may not mean what it seems to.
    ///
    /// Plain notes are skipped: a condition is an `hnote`, or in Mermaid a note in braces. A PlantUML
    /// diagram with no `[*]` and no `state` is a scenario, even if its arrows were meant as transitions.
    /// Diagrams of other kinds are skipped. Modes stand after `header lsc:`, or in Mermaid `%% lsc:`.
    /// A `par` frees only the order between its branches.
    DOUBTFUL = "W2410";

    /// A sequence diagram beside a chart is no valid scenario.
    ///
    /// Nothing in the file marks it as one, so it is taken for an illustration. With a line such as
    /// `header lsc: existential`, `check` reports each of its mistakes.
    ILLUSTRATION = "W2411";

    /// A universal scenario has something that synthesis does not take.
    ///
    /// The game is played with events alone. A universal scenario may use `->`, `-->`, `par`, a prechart
    /// and the header. Keep scenarios with conditions, time bounds, `&` or asynchronous messages in
    /// another file, and check the chart against that with `prove --scenarios`.
    NOT_IN_GAME = "E2420";

    /// Both the system and its environment send one event.
    ///
    /// Events are matched by name, and each belongs to one player. A lifeline is the environment's only
    /// in the scenarios that declare it with `actor`, so one of them may lack that line.
    BOTH_SIDES = "E2421";

    /// An event is restricted, but has no arrow.
    ///
    /// Synthesis must know whether the system or its environment sends it. Draw it in some scenario,
    /// which may be an existential one, or mend its spelling.
    NO_ARROW = "E2422";

    /// An event's name cannot stand in a synthesised chart.
    ///
    /// The chart is flat, so it has no copies whose events could be named as in `Pump[1].on`. A name
    /// cannot hold a quote either. Rename the event.
    UNWRITABLE_EVENT = "E2423";

    /// A synthesised chart can reach a deadlock.
    ///
    /// Events are required there, and none of them can ever be sent. The system still wins the game,
    /// because one of them is the environment's, which excuses it. That is seldom what was meant: look
    /// for two scenarios that each forbid what the other requires.
    REACHABLE_DEADLOCK = "W2424";

    /// An existential scenario does not hold in a synthesised chart, or that is not known.
    ///
    /// Only the universal scenarios shape the chart, and it does no more than they require. Add a
    /// universal scenario that leads to the missing behaviour, or edit the chart.
    UNMET_EXISTENTIAL = "W2425";

    /// The environment has no event.
    ///
    /// Only a lifeline that is declared with `actor` is the environment's. If the system sends every
    /// event, it can meet a scenario by never sending its prechart, and the chart may do nothing.
    NO_ENVIRONMENT = "W2426";
}
