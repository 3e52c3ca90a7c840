//! Codes 0200 to 0299.

codes! {
    /// An expression cannot be read.
    ///
    /// Expressions have numbers, `true`, `false`, names, `isIn(State)`, the operators of C, and
    /// `min`, `max`, `abs`, `floor`, `ceil`, `pow`, `sqrt`, `exp` and `log`. There are no arrays.
    /// A guard that holds an operator is never taken as prose; put prose in quotes to combine it,
    /// as in `["door open" and n < 3]`.
    EXPRESSION = "E0201";

    /// A label's brackets do not match.
    ///
    /// Close each `(` and `[`. If the bracket belongs to an event's name, put the name in quotes.
    BRACKETS = "E0202";

    /// A trigger cannot be read.
    ///
    /// A label is `trigger [guard] / actions`, and each part is optional. A trigger is `after(...)`,
    /// an event, or several events joined by `,` or `or`. Events come one at a time, so `and` cannot
    /// join them. A weight belongs on an edge that leaves a diamond. Any text in quotes is one event.
    TRIGGER = "E0203";

    /// An action cannot be read.
    ///
    /// Actions are separated by `;` or `,`; a line break is only a space. Each sends an event (`ack`,
    /// `send ack`) or assigns a variable (`x = e`, `x := e`, `x++`, `x--`, `x += e`).
    ACTION = "E0204";

    /// The label of an edge that leaves a diamond cannot be read.
    ///
    /// It is `weight / actions` or `[guard] / actions`. Weights are `3`, `0.9`, `0,9`, `1/3`, `25%`,
    /// `p`, `1-p` or `else`. The trigger belongs on the edge that enters the diamond.
    WEIGHT = "E0205";

    /// A declaration cannot be read.
    ///
    /// The forms are `const real p = 0.1;`, `int(0..5) n = 0;`, `bool busy;`, `input go ~ EXP[2];`,
    /// `input reset never;`, `initial Idle;`, `timeunit h;`, `priority inner;`, `queue 16;`,
    /// `reward Energy = 3 in Busy, 10 on repair;` and `property Up = S(isIn(Running));`.
    DECLARATION = "E0206";

    /// A property cannot be read.
    ///
    /// The measures are `P(<> e)`, `P([] e)`, `P(a U e)`, `X(T, e)`, `X(Reward, e)`, `S(e)`, `S(Reward)`,
    /// `At(t, e)`, `Avg(t, e)`, `Total(t, e)`, `Total(t, Reward)` and `Quantile(0.99, e)`. A bound on the
    /// time follows `<>`, `[]` or `U`, as in `P(a U[T<=10] e)`. `P`, `X` and `S` also take `min` or `max`,
    /// as in `Pmax(<> e)`. Measures, constants and earlier properties can be joined by arithmetic, and
    /// one threshold may follow: `1 - S(e) <= 1e-3`.
    PROPERTY = "E0207";

    /// A delay cannot be read.
    ///
    /// Write `after(5)`, `after(5 min)`, or `after(D)` with one of `EXP[rate]`, `EXP[mean=m]`,
    /// `UNIF[low, high]`, `NORM[mean, deviation]`, `DET[d]`, `ERLANG[k, rate]`, `WEIBULL[shape, scale]`
    /// and `LOGNORM[mu, sigma]`. A comma always separates values. The units are `ms`, `s`, `min`, `h`
    /// and `d`; a rate is written `2/h`.
    DELAY = "E0214";

    /// A slash inside a word starts the actions.
    ///
    /// `I/O error` is the trigger `I` with the action `O error`, and the weight `1/n` sends the event
    /// `n` unless `n` is a declared number. If that is meant, put spaces around the slash. If not,
    /// put the event's name in quotes, or declare the number.
    SLASH_IN_WORD = "W0220";

    /// A trigger is read as an event's name, but looks like something else.
    ///
    /// A condition stands in square brackets (`[level < min]`), a delay in `after(...)`, and actions
    /// after a slash. `entry / ...` and `exit / ...` are spelt so, and each has a line of its own in a
    /// state's text. A line break is only a space, so several events need commas between them. Put the
    /// text in quotes if it is an event's name.
    DOUBTFUL_EVENT = "W0221";

    /// `UNIF` or `NORM` has only one value.
    ///
    /// `UNIF[b]` is read as `UNIF[0, b]`, and `NORM[m]` as `NORM[m, 1]`. Write both values.
    ONE_VALUE = "W0222";

    /// An action is read as one event in prose, but looks like something else.
    ///
    /// `set level = 3` assigns nothing; write `level = 3`. Names on separate lines are one name; put
    /// `;` between them. `defer` defers nothing: note the event in a variable, and send it again later.
    /// Put the text in quotes if it is one event's name.
    PROSE_ACTION = "W0223";

    /// A note reads like declarations, but is ignored.
    ///
    /// A note holds declarations only if its first line is `declarations`. TSCD starts a new note
    /// with the words `edit this`, and typing appends to them: delete them first.
    IGNORED_NOTE = "W0224";

    /// A line of a state's text looks like an action, but is only a comment.
    ///
    /// After the name, a state takes `entry / actions`, `exit / actions` and
    /// `trigger [guard] / actions`, each on one line. Other lines mean nothing. Start a line with `//`
    /// to mark it as a comment.
    IGNORED_LINE = "W0225";

    /// A guard in prose is read as the opposite of another.
    ///
    /// `[flag not set]` is read as `[not "flag set"]`, so that it never holds together with
    /// `[flag set]`. To be exact, declare a `bool` and write `[flag]` and `[!flag]`.
    NEGATED_PROSE = "W0226";

    /// `=-` assigns a negative value.
    ///
    /// `n =- 1` is read as `n = -1`. To subtract, write `n -= 1`.
    ASSIGNED_NEGATIVE = "W0227";

    /// A line of a state's text has no trigger, and the line above looks like one.
    ///
    /// Each line stands alone, so the actions run at once, and again as long as the guard holds. Write
    /// `trigger [guard] / actions` on one line, or put an empty line between the two.
    WRAPPED_LINE = "W0228";
}
