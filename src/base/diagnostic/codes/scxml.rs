//! Codes 1200 to 1299.

codes! {
    /// An SCXML feature has no counterpart in a chart.
    ///
    /// Scripts, `invoke`, `foreach`, event data, a `send` to others, XInclude and custom actions are
    /// refused, since leaving them out would change what the file means. Use `assign`, `raise`, `send`
    /// and `if`, and keep all states in one file.
    UNSUPPORTED = "E1201";

    /// The file is not valid SCXML.
    ///
    /// An element or an attribute is unknown, missing or out of place. An editor's layout, in a
    /// namespace of its own, is ignored.
    INVALID = "E1202";

    /// An id is unknown, or is used twice.
    ///
    /// `target` and `initial` list the ids of states or histories, separated by spaces. Ids are
    /// unique in a file, and case matters.
    BAD_ID = "E1203";

    /// An ECMAScript expression goes beyond numbers and conditions.
    ///
    /// Expressions have numbers, `true`, `false`, the ids of `<data>`, `In('id')`, the operators
    /// `! - * / % + < <= > >= == != === !== && || ?:`, and `Math.min`, `max`, `abs`, `floor`, `ceil`,
    /// `round`, `pow`, `sqrt`, `exp` and `log`. There are no strings, objects, arrays or `_event`.
    EXPRESSION = "E1204";

    /// A delay, a weight or a declaration is attached wrongly.
    ///
    /// With `xmlns:st="urn:stochart:1"`, a `<transition>` takes `st:after="EXP[2]"` in place of `event`,
    /// and `<st:branch weight="0.9" target="a"/>` elements in place of `target`; with `cond` for
    /// `weight` they are a decision. `<st:declarations>` stands directly in `<scxml>`.
    EXTENSION = "E1205";

    /// An SCXML file is past a limit.
    ///
    /// States nest at most 300 deep. Wildcards and prefixes are spelt out for each event that they
    /// match, and `type="internal"` for each child of its source; that may add 2,000,000 items in all.
    /// So may delayed sends, since each `<cancel>` is spelt out for every `<send>` of its id.
    TOO_LARGE = "E1206";

    /// A delayed `<send>` is made while all its timers run.
    ///
    /// A send that is made again does not replace the one that is pending: both arrive. A model has four
    /// timers for each `<send>`, or as many as its `st:pending` says, up to 64. To replace the pending
    /// one, give the `<send>` an `id`, and put a `<cancel>` before it or into its state's `<onexit>`.
    TOO_MANY_PENDING = "E1207";

    /// Actions run in another order than in SCXML, and the order may matter.
    ///
    /// SCXML runs all exits of a step, last region first, then all transitions' actions, then all
    /// entries. Here each transition runs whole before the next, and regions are left first to last.
    /// The results are equal unless two of these share a variable, or both queue events. Let one
    /// region own the variable, or move the actions into the transitions themselves.
    ORDER = "W1220";

    /// `<send>` and `<raise>` share one queue here.
    ///
    /// SCXML handles all raised events and `done.state` events before any that was sent. Here they
    /// are handled in the order in which they were queued. Use only `<raise>` to get SCXML's order.
    TWO_QUEUES = "W1221";

    /// `<data>` has no value.
    ///
    /// In ECMAScript it is `undefined` until it is assigned. Here it starts at 0 or false, which gives
    /// another result if it is read first. Give it an `expr`.
    UNDEFINED = "W1222";

    /// A transition leads to a history from inside that history's state.
    ///
    /// Here it leaves the active child of that state, and runs the default's actions if nothing is
    /// recorded. SCXML leaves only as much as the recorded states require, and skips those actions.
    /// Start the transition at the state that holds the history, or name its targets.
    INNER_HISTORY = "W1223";

    /// A transition stands directly in `<scxml>`, and is left out.
    ///
    /// SCXML 1.0 does not allow it there. This one has no target and changes nothing. Remove it, or
    /// wrap all states in one `<state>` that holds it.
    ROOT_TRANSITION = "W1224";

    /// A `done.state` event is awaited, and is not raised, or not always.
    ///
    /// Entering a `<final>` raises it for the parent, and for the `<parallel>` around that once all
    /// regions have finished. The W3C's algorithm looks no further up, so a `<parallel>` directly inside
    /// another does not finish the outer one. Put the inner one's regions into the outer one.
    NEVER_DONE = "W1225";

    /// An element or an attribute of another namespace is ignored.
    ///
    /// It is not known to be an editor's layout, so it may mean something to the tool that the file was
    /// written for. If it does, say that in plain SCXML. Each name is reported once.
    FOREIGN = "W1226";

    /// A `<cancel>` can cancel nothing.
    ///
    /// Its `sendid` must be the `id` of a `<send>` with a delay in the same file, not the name of the
    /// event. An event that was sent with no delay is queued at once, and stays.
    NOTHING_TO_CANCEL = "W1227";

    /// The expression of a `<log>` would fail.
    ///
    /// It reads a name that is no `<data>`. SCXML then raises `error.execution`, and skips the actions
    /// after it in the same block. Here a `<log>` does nothing, and those run. A text needs quotes.
    FAILING_LOG = "W1228";
}
