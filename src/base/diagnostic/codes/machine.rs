//! Codes 1500 to 1599.

codes! {
    /// A constant of a MoDeST model has no value.
    ///
    /// The model leaves the constant open, and running it needs a value. Give one with
    /// `-E NAME=VALUE`.
    OPEN_CONSTANT = "E1500";

    /// `-E` does not fit the MoDeST model.
    ///
    /// The name must be that of a constant at the top level of the file, and the value a number of
    /// that constant's type and range, or `true` or `false`.
    BAD_SETTING = "E1501";

    /// An exception was thrown, and nothing caught it.
    ///
    /// In a generated model, `queue_overflow`, `out_of_range` and `negative_delay` stand for the
    /// chart's run-time errors of those names: mend the chart. In other models, put a `try` with a
    /// `catch` for the exception around the `throw`.
    UNCAUGHT = "E1502";

    /// The model reached `abort`.
    ///
    /// `abort` marks an error that the model does not handle. To end a process quietly, use `stop`.
    ABORTED = "E1503";

    /// A MoDeST variable would leave its range.
    ///
    /// Widen the range in its declaration, or guard the assignment. An `int` with no range holds
    /// whole numbers below 2^53, and no variable holds an infinity or the result of `0 / 0`. A call
    /// assigns its parameters as soon as it is reached, even under a `when` that is false.
    OUT_OF_RANGE = "E1504";

    /// The weights of a `palt`, or a `rate`, are not valid.
    ///
    /// Weights and rates must be finite and not negative, and the weights of one `palt` must add up
    /// to more than 0. Guard the step so that it is not taken with such values.
    BAD_WEIGHTS = "E1505";

    /// A value cannot be drawn or chosen.
    ///
    /// A parameter of the distribution breaks the rule that the message gives, or no value meets
    /// the condition of an `any`.
    BAD_PARAMETER = "E1506";

    /// An index lies outside its array.
    ///
    /// Indices run from 0 to the length minus 1. An array keeps the length of its initial value.
    BAD_INDEX = "E1507";

    /// One step gives a variable two different values.
    ///
    /// The assignments of a block are simultaneous, and so are those of all partners in a
    /// synchronisation. Let one of them assign, or order them, as in `{= 0: x = 1, 1: x = 2 =}`.
    CONFLICT = "E1508";

    /// The MoDeST model uses something that stochart cannot run.
    ///
    /// The message names the construct. `docs/modest.md` lists them all, with what to write instead.
    UNSUPPORTED = "E1509";

    /// Running the MoDeST model went past a limit.
    ///
    /// The usual cause is recursion that never returns. Make the recursive call the last thing that
    /// the process does, outside any `try` or `par`. `docs/modest.md` lists the limits.
    LIMIT = "E1510";

    /// Time cannot pass, and no step is enabled.
    ///
    /// A deadline holds, or a constraint fails, while every guard is false. A deadline holds whatever
    /// its guard, so write `when urgent(g) a` and not `when(g) urgent a`. One urgent partner makes an
    /// impatient action urgent even while another refuses it; declare the action `patient` to wait.
    ///
    /// In a generated model, a step of the chart takes no time. So a component that shares one of the
    /// chart's actions must be ready whenever the chart makes it: see `docs/components.md`.
    TIME_LOCK = "E1511";

    /// Steps of a MoDeST model go on for ever without time passing.
    ///
    /// A step is taken as soon as it is enabled, so a loop with no delay in it never lets time pass.
    /// Put a `rate`, or a guard on a clock, in the loop.
    ZENO = "E1512";

    /// A property cannot be measured on this MoDeST model.
    ///
    /// Properties read global variables and constants, but no clocks and no random draws. On a
    /// generated model they may use `isIn(State)`. A reward is an action's name, `S(e)` or `T(e)`.
    BAD_PROPERTY = "E1513";

    /// A generated MoDeST model has an input that nothing makes arrive.
    ///
    /// Declare its arrivals in the chart, as in `input request ~ EXP[2];`, or declare
    /// `input request never;`, and translate the chart again.
    ///
    /// If a component of yours is to send the input, declare neither. Say when it is sent, at each
    /// place where that component has it: `when urgent(c >= x) request`, `urgent request` or
    /// `rate(2) request`. See `docs/components.md`.
    OPEN_INPUT = "E1514";

    /// A step of a MoDeST model may wait, and was taken at once.
    ///
    /// The step is enabled but not urgent, so the model leaves open when it happens. Simulation takes
    /// it as soon as possible, which is one of many valid schedules: the result lies between the
    /// model's minimum and maximum. Write `urgent`, or `when urgent(g)`, to fix the time.
    OPEN_DELAY = "W1515";

    /// A property in the manifest of a generated model cannot be measured there.
    ///
    /// The translation keeps a property in the manifest where the dialect has no notation for it, and
    /// `simulate` reads it from there. This one names something that the model does not have, perhaps
    /// after an edit. Simulate the chart itself.
    PROPERTY_SKIPPED = "W1516";

    /// A hand edit sets a variable while the dispatcher sleeps.
    ///
    /// The dispatcher reads the guards of triggerless transitions, and the rates, after each step.
    /// Then it sleeps until a timer or an input starts the next, so the chart reacts too late. Wait
    /// until it sleeps, and wake it: `when urgent(turn == STABLE && c >= 1) {= hot = true, turn = DONE =}`.
    /// In a model that has the constant `SELECT`, set `turn` to that.
    UNNOTICED_WRITE = "W1520";

    /// A hand edit writes `turn`, the queue or an `isIn` flag out of order.
    ///
    /// These keep a generated model to its chart's steps. Only under the guard `turn == STABLE` may an
    /// edit set `turn = DONE`, and with it put an event in `queue_1`. A flag follows its state, and is
    /// never set from outside: send an input on which the chart changes its state.
    BROKEN_PROTOCOL = "W1521";

    /// A component that was written by hand cannot send or hear an action in this way.
    ///
    /// It can send an input that has no declared arrivals, if no other component sends it. An event
    /// that has arrivals, or that the chart sends itself, goes through the queue. To hear an output
    /// that several regions send, it must stand outside the `relabel`. See `docs/components.md`.
    MISSED_ACTION = "W1522";

    /// A hand edit can see the chart between two states.
    ///
    /// A step resets the flag of one state before it sets that of the next, so `!isInUp` can hold for a
    /// moment although the chart stays in `Up`. Add `turn == STABLE` to the guard. In a model without
    /// `turn`, test that another state is active.
    READ_INSIDE_STEP = "W1523";

    /// A trial run of an edited model met a time lock.
    ///
    /// `check` makes a few short runs of a generated model that has components written by hand. One
    /// of them could not go on, and `simulate` would stop there with error E1511. The usual cause is
    /// a component that is not ready for an output of the chart. A rare time lock may go unseen.
    TRIAL_LOCKED = "W1524";

    /// A region's variable is compared with a state of another region.
    ///
    /// In the compact form each region numbers its states from 1, so the test is about whichever state
    /// has that number. The usual cause is a change of the chart: a state has moved, or regions without
    /// names have changed places. Use the variable that holds the state now. A region that has a name,
    /// or a single state around its contents, keeps its variable.
    FOREIGN_STATE = "W1525";
}
