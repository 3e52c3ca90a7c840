//! Codes 0600 to 0699.

codes! {
    /// The text is not MoDeST.
    ///
    /// The message says what was expected. A file holds declarations, each ending with `;`,
    /// processes, and one behaviour. Both dialects may be mixed. A file is read as MoDeST if its name
    /// ends in `.modest`, or if it starts as a model does.
    SYNTAX = "E0601";

    /// The model uses a part of MoDeST that stochart lacks.
    ///
    /// Another tool may accept the model. To check, trace, simulate or verify it here, rewrite
    /// the construct as the message suggests.
    UNSUPPORTED = "E0602";

    /// Some text has no effect, or not the one that it seems to have.
    ///
    /// A `;` with nothing after it is skipped, though other tools may refuse it. An `option` line
    /// is skipped too. Remove either to silence the warning. For a binary action, `restrict { a }`
    /// forbids the meeting of `a!` and `a?`; to force it, write `restrict { a!, a? }`.
    DOUBTFUL_SYNTAX = "W0603";

    /// A name is not declared.
    ///
    /// Declare it or mend its spelling. Actions, exceptions, processes, functions and values each
    /// have names of their own, and what a process declares is known only inside it. In a file
    /// with hand edits, the state or event that an edit names may have left the chart.
    UNDECLARED = "E0610";

    /// A name is given twice.
    ///
    /// Two things of one kind in one scope need different names. Likewise, a `try` catches an
    /// exception once, and a `relabel` renames an action once.
    DUPLICATE = "E0611";

    /// A call has the wrong number of arguments.
    ///
    /// Give one value for each parameter of the process or function.
    ARGUMENT_COUNT = "E0612";

    /// A value must be known before the model runs.
    ///
    /// Constants, bounds, lengths of arrays, the initial values of global variables and the times
    /// in properties may use only numbers, constants, and functions that read no variable.
    NOT_CONSTANT = "E0613";

    /// Something stands where it has no meaning.
    ///
    /// Sampling and `any` belong in assignments: store the value, then use the variable. A rate
    /// cannot read a clock, and a guard, deadline or constraint must be linear in clocks. `break`
    /// needs a `do` around it in the same process. Constants cannot be assigned.
    MISPLACED = "E0614";

    /// A definition depends on itself.
    ///
    /// A process must take a step, such as `tau`, before it can call itself again, directly or
    /// through others; a guard is no step. A constant cannot be defined by its own value.
    CIRCULAR = "E0615";

    /// A file needs exactly one behaviour.
    ///
    /// Besides its declarations, a file says what runs: a call such as `Main()`, or a `par` of
    /// several. Join two behaviours with `;` or in a `par`.
    MAIN_BEHAVIOUR = "E0616";

    /// An action is used against its kind.
    ///
    /// A `binary action` is sent as `a!` and received as `a?`. Any other stands alone, as `a`.
    /// `relabel` keeps an action's kind.
    ACTION_KIND = "E0617";

    /// One block assigns a variable twice.
    ///
    /// The assignments of a block are simultaneous, so two different values are an error when the
    /// step is taken. Keep one, or order them: `{= 0: x = 1, 1: x = x + 1 =}`.
    ASSIGNED_TWICE = "W0618";
}
