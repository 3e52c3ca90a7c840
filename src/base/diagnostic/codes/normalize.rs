//! Codes 0300 to 0399.

codes! {
    /// A chart has no states.
    ///
    /// Draw at least one state. In a draw.io file with several pages, choose one with `--page`.
    NO_STATES = "E0301";

    /// A state is entered, and nothing says which of its children starts.
    ///
    /// Draw a dot beside the children, with an edge to the one that starts, or declare it:
    /// `initial Idle;`. An only child needs neither, and nor does a state that every edge enters
    /// past its border. Where one state is the evident start, it is taken, with warning W0380.
    NO_DEFAULT = "E0302";

    /// A state has two defaults.
    ///
    /// One state or region has one dot, or one `initial`. For parts that start together, draw an
    /// and-state and give each part a region. For a choice, draw one dot with several edges. Of several
    /// charts on one page, `--chart` picks one.
    TWO_DEFAULTS = "E0303";

    /// A default leads out of its state.
    ///
    /// A dot, and the edge that leaves a history, say how the state around them is entered, so
    /// they must point to something inside that state or region. Move the dot beside its target.
    DEFAULT_OUTSIDE = "E0304";

    /// An edge ends at a start dot.
    ///
    /// A dot only marks where a state starts. Lead the edge to the state around the dot, or to the
    /// dot's target. Where a run should end, draw a final state; where edges meet, a diamond.
    EDGE_INTO_DOT = "E0305";

    /// A diamond or a bar lacks a way in or a way out.
    ///
    /// Nothing can stay in a diamond or a bar, so each needs an edge in and an edge out. Draw the
    /// missing edge, or delete the shape with its edges.
    DEAD_END = "E0306";

    /// Diamonds or bars form a loop.
    ///
    /// A transition passes its diamonds and bars in one step, so it cannot come back to one of
    /// them. Put a state on the way back; its outgoing edge needs no trigger.
    LOOP = "E0307";

    /// The edges of a diamond do not fit together.
    ///
    /// Either each edge that leaves a diamond has a weight (`0.9`, `1/3`, `p`), or each has a guard
    /// (`[n < 3]`). One of them may say `else` instead. For both, draw a decision whose edges lead to
    /// weighted diamonds. The trigger belongs on the edge into the diamond.
    MIXED_DIAMOND = "E0308";

    /// A decision follows a weighted diamond.
    ///
    /// Guards are read before the step, and weights in it. Put the decision first, or put a state
    /// between the two diamonds; its outgoing edge needs no trigger.
    DECISION_AFTER_WEIGHTS = "E0309";

    /// An edge assigns what the diamond after it reads.
    ///
    /// Tools disagree on whether the diamond sees the old value or the new one. For the old value,
    /// move the assignment to the edges that leave the diamond. For the new one, put a state before
    /// the diamond; its outgoing edge needs no trigger.
    ASSIGNED_BEFORE_DIAMOND = "E0310";

    /// A transition is past a limit.
    ///
    /// One transition may pass 64 diamonds in a row, and have 10,000 branches once they are
    /// multiplied out. Put a state between two of the diamonds; its outgoing edge needs no trigger.
    TOO_MANY_BRANCHES = "E0311";

    /// `[else]` stands on an edge that leaves no diamond.
    ///
    /// Lead one edge with the trigger into a diamond, and put the guards and `[else]` on the edges
    /// that leave it. Or spell the condition out, as in `[!(n < 3)]`.
    STRAY_ELSE = "E0312";

    /// A bar's edges do not make one transition.
    ///
    /// A bar joins edges that come from states, and forks to states or histories. Just one of its
    /// edges has a label. A join cannot have `after`, since no single entry would start its timer.
    BAD_BAR = "E0313";

    /// States that cannot be active together are joined or entered together.
    ///
    /// The sources of a join, and the targets of a fork, lie in different regions of an and-state.
    /// For alternatives, draw separate edges or a diamond in place of the bar.
    NOT_PARALLEL = "E0314";

    /// A history is drawn wrongly.
    ///
    /// An empty state named `H` or `H*` is a history. It stands beside other states, and has at most
    /// one outgoing edge, with no trigger or guard, which is taken while there is nothing to
    /// remember. If you meant an ordinary state, give it another name.
    BAD_HISTORY = "E0315";

    /// A weight is not valid.
    ///
    /// Weights are finite and not negative, and those of one diamond do not all equal 0. `else` is
    /// what the others leave of 1, so they must not add up to more.
    BAD_WEIGHT = "E0316";

    /// A delay's parameter is out of range.
    ///
    /// A rate is greater than 0, a lower bound does not exceed the upper one, and a fixed delay is
    /// not negative. A delay is drawn whatever its guard, so to switch an edge off by the rate 0, write
    /// `after(EXP[r > 0 ? r : 1]) [r > 0]`.
    BAD_DELAY = "E0317";

    /// Units do not fit.
    ///
    /// A duration is written `10 min` and a rate `2/h`. A bare number is in the model's time unit.
    /// A shape or a count has no unit, and nor have the parameters of `LOGNORM`.
    BAD_UNIT = "E0318";

    /// A name is not declared.
    ///
    /// Once a chart declares any variable or constant, it must declare them all, so that a typo
    /// cannot become a new one. A property can read only what the chart has.
    UNDECLARED = "E0319";

    /// No state has this name.
    ///
    /// Write the name as it stands in the box. `stochart inspect` lists the states.
    UNKNOWN_STATE = "E0320";

    /// Several states have this name.
    ///
    /// Put the names of the states around it in front, as in `isIn(Left.Idle)`. A region that is a
    /// file counts too. If the states around them have no names, rename one of the two.
    AMBIGUOUS_STATE = "E0321";

    /// An expression reads what it cannot read there.
    ///
    /// `isIn` is for guards and properties: actions, weights and delays are read while states
    /// change. Constants, ranges, initial values, rewards and time bounds read only constants.
    NOT_READABLE = "E0322";

    /// A constant is assigned.
    ///
    /// Declare it without `const`, or assign another name.
    ASSIGNED_CONSTANT = "E0323";

    /// Two declarations disagree.
    ///
    /// All files of a chart share their names and settings. The same declaration may stand in
    /// several of them, but must be the same. To change a constant for one run, use `-E`.
    CONFLICTING_DECLARATIONS = "E0324";

    /// A declared value is not valid.
    ///
    /// A constant is finite and does not depend on itself. A range is not empty, and holds the
    /// variable's initial value, which is 0 unless one is given.
    BAD_VALUE = "E0325";

    /// `-E` names no constant.
    ///
    /// `-E NAME=VALUE` sets a constant of the chart, once. For a variable's initial value, declare a
    /// constant and start the variable with it.
    BAD_SETTING = "E0326";

    /// A property or a reward names something that the chart lacks.
    ///
    /// `-p` takes a property, such as `S(isIn(Up))`, or the name of a declared one. A reward is a
    /// declared one, or an event that the chart sends, awaits or declares.
    UNKNOWN_MEASURE = "E0327";

    /// Files cannot run in parallel as they are given.
    ///
    /// Each file is a region with a name of its own: write `Left=pump.scd Right=pump.scd`. SCXML has
    /// inner priority, so drawings beside it must declare `priority inner;`. Variables are shared, so
    /// two SCXML files must not have `<data>` of one name.
    BAD_COMPOSITION = "E0328";

    /// A file is not a chart.
    ///
    /// A chart is a file saved by TSCD or draw.io, an SCXML document, or a state diagram in PlantUML or
    /// Mermaid, also inside Markdown. Its content tells which. Only `check`, `simulate` and `trace`
    /// also read MoDeST, which they know by its first word or by the extension `.modest`.
    NOT_A_CHART = "E0329";

    /// `--chart` names no single chart of the page.
    ///
    /// A chart is a group of outermost shapes that edges join. Give its number in the order of the
    /// file, counted from 1, the title of the frame around it, or the name of a state that no other
    /// chart has. An SCXML file holds just one chart.
    NO_SUCH_CHART = "E0345";

    /// A name is spelt differently in the model.
    ///
    /// A name in prose, or a word that MoDeST reserves, becomes a legal identifier. The chart means
    /// the same. To choose the spelling yourself, use letters, digits and `_`.
    RENAMED = "W0350";

    /// An undeclared name is taken for a variable.
    ///
    /// It is assigned somewhere, so it becomes a variable that starts at 0 or false. Declare it to
    /// choose its type, range and initial value: `int(0..5) retries = 0;`.
    GUESSED_VARIABLE = "W0351";

    /// An undeclared name, or a guard in prose, is taken for an open constant.
    ///
    /// Nothing assigns it, so it keeps one value for a whole run. Set it with `-E NAME=VALUE`, or
    /// declare it: `const real p = 0.1;`.
    GUESSED_CONSTANT = "W0352";

    /// An action in prose is taken for an output.
    ///
    /// It changes no variable, and nothing awaits it. To assign, write `name = value`. To send an
    /// event, give that a name of one word.
    GUESSED_OUTPUT = "W0353";

    /// Fractions do not add up to 1.
    ///
    /// Weights are relative, so each is divided by their sum. Correct them, write `else` for what
    /// is left of 1, or use whole numbers.
    WEIGHTS_NOT_ONE = "W0354";

    /// Delays with and without units are mixed.
    ///
    /// A bare number counts in the model's time unit, which is the second unless `timeunit` is
    /// declared. Declare it, as in `timeunit h;`, or give each delay a unit. A unit belongs to one
    /// number only: write `UNIF[5 min, 10 min]`, not `UNIF[5, 10 min]`.
    MIXED_UNITS = "W0355";

    /// A transition waits for a region that cannot finish.
    ///
    /// An edge with no trigger waits until each region of its source is in a final state, if any
    /// region has one. Add a final state to the other regions, or give the edge a trigger.
    NEVER_COMPLETES = "W0356";

    /// Free text is taken for an edge's label, or looks like one and is left out.
    ///
    /// It becomes the label of an edge that has none, if it stands close to that edge and clearly
    /// closer than to any other, and no other text does. The message says which was done. Type a
    /// label on the edge itself, and start a remark with `//`.
    LOOSE_LABEL = "W0357";

    /// A dot has no edge.
    ///
    /// It marks nothing, and is left out. Draw an edge from it to the state that starts.
    IDLE_DOT = "W0358";

    /// An outermost state is named like a history.
    ///
    /// A history remembers what was active when the state around it was left. No state is around
    /// this one, so it is taken for an ordinary state. Move it into a state, or rename it.
    OUTERMOST_HISTORY = "W0359";

    /// An event has the name of a variable or a constant.
    ///
    /// The two have nothing to do with each other. To test a variable, write `[name]`; to set it,
    /// write `name = value`. Otherwise rename one of them.
    EVENT_NAMED_LIKE_VALUE = "W0360";

    /// The text of a dot, a diamond or a bar looks like a label.
    ///
    /// These shapes have no text that means anything. Put triggers, guards and actions on their edges.
    IGNORED_TEXT = "W0361";

    /// One file's `timeunit` or `priority` changes the meaning of another.
    ///
    /// These hold for all files that run together. Declare them in each file, or once with
    /// `--declare`. Delays that have units mean the same under any `timeunit`.
    BORROWED_SETTING = "W0362";

    /// A rate is named like a mean.
    ///
    /// `EXP[x]` takes a rate, so its mean is `1/x`. For the mean `mttf`, write `EXP[mean=mttf]`. If
    /// it is a rate after all, write `EXP[rate=mttf]`.
    MEAN_AS_RATE = "W0363";

    /// Nothing marks a start, and the evident state is taken for it.
    ///
    /// That is the only state to which no edge leads from a state beside it. If every state has such
    /// an edge, it is the only one named `Start`, `Begin`, `Init` or `Initial`, or else `Idle`, `S0` or
    /// `q0`. It must lead to all the others that have edges. Mark the start, or declare `initial Idle;`.
    GUESSED_START = "W0380";
}
