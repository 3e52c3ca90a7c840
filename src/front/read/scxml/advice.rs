//! How to follow, in SCXML, the advice that later stages give in the words of a drawing.

use crate::base::diagnostic::codes::{expr, lint, normalize};
use crate::base::diagnostic::{Code, Diagnostic};

const DIAMOND: &str = "a diamond is the `<st:branch>` elements of a transition, each with a `target` and a \
    `weight` or a `cond`; `[else]` is `cond=\"else\"`";
const AFTER: &str = "`after(d) [g]` is a transition with `st:after=\"d\"` and `cond=\"g\"`";
const RATE: &str = "`rate(r)` is `st:rate=\"r\"` in place of `st:after`";
const ESCAPES: &str = "`&&` is written `&amp;&amp;`, and `<` is `&lt;`";

const NOTES: [(&Code, &str); 16] = [
    (lint::GUARDED_AFTER, RATE),
    (lint::STALE_DELAY, RATE),
    (normalize::BAD_DELAY, RATE),
    (lint::GUARDED_AFTER, DIAMOND),
    (normalize::ASSIGNED_BEFORE_DIAMOND, DIAMOND),
    (normalize::DECISION_AFTER_WEIGHTS, DIAMOND),
    (normalize::TOO_MANY_BRANCHES, DIAMOND),
    (
        normalize::NOT_PARALLEL,
        "the regions are the children of a `<parallel>`, and alternatives are `<st:branch>` elements",
    ),
    (lint::TRIGGERLESS_CYCLE, AFTER),
    (normalize::BAD_DELAY, AFTER),
    (lint::DIVISION_BY_ZERO, ESCAPES),
    (expr::WRONG_TYPE, ESCAPES),
    (expr::WRONG_TYPE, "`floor` and `ceil` are `Math.floor` and `Math.ceil` in an `expr` or a `cond`"),
    (
        normalize::UNDECLARED,
        "a variable is a `<data>` or stands in `<st:declarations>`, and a `cond` has `In('A')` for `isIn(A)`",
    ),
    (normalize::BAD_HISTORY, "a history's edge is a `<transition>` with a `target` inside the `<history>`"),
    (normalize::EVENT_NAMED_LIKE_VALUE, "`cond` tests a value, and `<assign>` sets it"),
];

/// `problem`, which is one of an SCXML file, with notes on how its help is written there.
pub(crate) fn with_notation(problem: Diagnostic) -> Diagnostic {
    let id = problem.code.id;
    let notes = NOTES.iter().filter(|(code, _)| code.id == id);
    notes.fold(problem, |problem, (_, note)| problem.note(format!("in SCXML, {note}")))
}
