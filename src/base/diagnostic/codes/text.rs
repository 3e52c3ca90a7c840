//! Codes 0130 to 0149: PlantUML and Mermaid.

codes! {
    /// A file has no state diagram.
    ///
    /// A PlantUML diagram is one of states if it has `[*]` or a `state` line; arrows alone make a
    /// sequence diagram. A Mermaid diagram must start with `stateDiagram-v2`. In Markdown, it stands
    /// in a fenced block that names `mermaid` or `plantuml`.
    NO_STATE_DIAGRAM = "E0130";

    /// A file has several state diagrams.
    ///
    /// Choose one with `--page`, by its number among the state diagrams or by its name. That is the
    /// word after `@startuml`, the `title` in Mermaid's front matter, or the Markdown heading above it.
    WHICH_DIAGRAM = "E0131";

    /// A line of PlantUML or Mermaid cannot be read.
    ///
    /// A line is an arrow (`A --> B : label`), a description (`A : entry / n++`), a `state`, a `note`,
    /// or a setting for the picture. An id is one word, without `-` or quotes. A line that is not
    /// understood is never skipped, since it may have been meant as a transition.
    UNREADABLE_LINE = "E0132";

    /// A diagram, a block, a note or a comment is never closed.
    ///
    /// `@startuml` needs `@enduml`, `{` needs `}`, and a note of several lines needs `end note`. If
    /// the end was there once, the file has been cut short.
    UNCLOSED = "E0133";

    /// A diagram uses PlantUML's preprocessor.
    ///
    /// stochart opens no file or address that a chart names, and runs no macros. Write the text out;
    /// `plantuml -preproc` does that. Numbers that vary are constants, which `-E` sets.
    PREPROCESSOR = "E0134";

    /// A diagram has something that charts do not have.
    ///
    /// Frames, pins, `remove` and `newpage` change the picture in ways that have no meaning as
    /// behaviour. A pseudo-state has one kind, and holds no states.
    UNSUPPORTED = "E0135";

    /// The blocks and ids of a diagram make no tree.
    ///
    /// Each `}` closes one `state A {`. In Mermaid, a state moves into the last block that names it,
    /// so two composite states that name each other end up inside each other.
    BAD_NESTING = "E0136";

    /// An id is used in places that suggest two states.
    ///
    /// Ids are global, so `Idle` in two blocks is one state. PlantUML puts it where it is first
    /// declared or described, or else where an arrow first names it. Mermaid puts it into the last
    /// block that names it. stochart does as they do. `state "Idle" as Idle2` makes a second `Idle`.
    SHARED_ID = "W0137";

    /// PlantUML or Mermaid draws something else than stochart reads.
    ///
    /// stochart reads what is evidently meant, but a reader of the picture would see another chart.
    /// Mermaid ends a label at `;`, and ignores a `<<choice>>` that comes after the first use of its
    /// id. PlantUML takes `B:go` for one id.
    OTHER_PICTURE = "W0138";

    /// An arrow stands outside the diagram.
    ///
    /// As in PlantUML, text before `@startuml` and after `@enduml` is skipped. If the arrow belongs
    /// to the chart, move it between the two.
    OUTSIDE_FRAME = "W0139";

    /// An arrow without a guard is taken for the `else` of its choice.
    ///
    /// All other arrows that leave the choice have guards. Write `[else]` to say that this one is
    /// taken when none of them holds, or give it a guard of its own.
    GUESSED_ELSE = "W0140";

    /// An arrow that leaves an entry or exit point waits for something.
    ///
    /// Such a point is an unnamed state inside its composite. An arrow with only actions leaves it at
    /// once. With a trigger or a guard the chart stays there, and nothing sends that event by itself.
    WAITING_POINT = "W0141";

    /// A file of PlantUML, Mermaid or Markdown is too long.
    ///
    /// It may have 64 MiB and 1,000,000 lines, where each `{`, `}` and `;` counts as a line too. That
    /// is room for over 100,000 states. Split the chart into several files, which run in parallel.
    TOO_LONG = "E0142";
}
