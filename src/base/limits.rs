//! The stated limits. Input past one is refused where it is read, so later passes may recurse.

/// Bytes in one input file, and in one inflated draw.io page.
pub(crate) const FILE_SIZE: usize = 512 << 20;

/// Bytes in a file of PlantUML, Mermaid or Markdown, which says much more in a byte than XML does.
pub(crate) const TEXT_SIZE: usize = 64 << 20;

/// Lines in such a file. Mermaid allows several statements on one, so each `{`, `}` and `;` counts too.
pub(crate) const TEXT_LINES: usize = 1_000_000;

/// Bytes in a `.sc` file.
pub(crate) const SC_SIZE: usize = 16 << 20;

/// Messages, actions and conditions in one MSC of such a file.
pub(crate) const MSC_ITEMS: usize = 1000;

/// Levels of boxes inside boxes.
pub(crate) const NESTING: usize = 300;

/// Levels in an expression. A chain such as `a + a + …` counts a level for each operator,
/// except one of `&&` or of `||`.
pub(crate) const EXPRESSION_DEPTH: usize = 200;

/// Operators in one temporal formula, outside its expressions.
pub(crate) const FORMULA_SIZE: usize = 1000;

/// Results, numbers and operators in one property, with those of the properties that it names.
pub(crate) const CALCULATION_SIZE: usize = 200;

/// Diamonds that one transition passes in a row.
pub(crate) const CHAINED_DIAMONDS: usize = 64;

/// Branches of one transition, once its diamonds are multiplied out.
pub(crate) const BRANCHES: usize = 10_000;

/// Items that spelling out an SCXML file's wildcards and internal transitions may add.
pub(crate) const SCXML_EXPANSION: usize = 2_000_000;

/// Copies of states and files in one chart.
pub(crate) const COPIES: usize = 100_000;

/// Levels of copies inside copies.
pub(crate) const NESTED_COPIES: usize = 8;

/// States, transitions and parts of expressions, once copies and formulas are spelt out.
pub(crate) const EXPANSION: usize = 3_000_000;

/// Timers that run at once, or states that await one event at once, in a search of all runs.
pub(crate) const CONCURRENT_TRIGGERS: usize = 10_000;

/// Clocks in one zone of `prove`, which then takes 64 MB.
pub(crate) const ZONE_CLOCKS: usize = 2000;

/// Ways in which one step can go, in such a search.
pub(crate) const STEP_OUTCOMES: usize = 1 << 16;

/// The largest `queue` that a chart may declare.
pub(crate) const QUEUE_LENGTH: usize = 1024;

/// Points in one scenario; also its events, and its conditions. A set of them is one 128-bit number.
pub(crate) const SCENARIO_POINTS: usize = 128;

/// Lines of one scenario that mean something.
pub(crate) const SCENARIO_LINES: usize = 1000;

/// Scenarios in one file.
pub(crate) const SCENARIOS: usize = 1000;

/// Cuts of one scenario that `inspect` lists.
pub(crate) const LISTED_CUTS: usize = 10_000;

/// Fired-sets of one scenario that `inspect` lists.
pub(crate) const LISTED_FIRED_SETS: usize = 100_000;

/// Fired-sets of one scenario that `render` draws.
pub(crate) const DRAWN_FIRED_SETS: usize = 1000;

/// Events in the scenarios of one synthesis.
pub(crate) const GAME_EVENTS: usize = 1000;
