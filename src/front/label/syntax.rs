//! What the texts of a chart say, with their names not yet resolved.

pub(crate) use crate::base::diagnostic::Name;
use crate::base::diagnostic::Span;
use crate::base::expr::{Distribution, Type};

pub(crate) type Expr = crate::base::expr::Expr<Leaf>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Leaf {
    /// A variable or a constant; in a property's `S(..)` also a reward or an event.
    Name(String),
    /// `isIn(Left.Idle)`: the end of a path of named states. A name may itself hold a dot
    /// (`isIn(v1.0)`), so parts joined by `.` can be one state's name too.
    IsIn(Vec<String>),
    /// A whole guard in prose, such as `[flag set]`.
    Prose(String),
    /// `10 min`, or `(a + b) h`: the amount times that unit. Only in delays and properties.
    Duration(Box<Expr>, Unit),
    /// The bare unit in `2/h`, which is `2` divided by this leaf. If a constant or a variable has
    /// the name `spelling`, that is meant. Only in delays, properties and rewards.
    Unit { unit: Unit, spelling: String },
    /// Gone once copies are spelt out.
    OfCopies(Box<OfCopies>),
    /// `violated(Prompt)`. Only in properties.
    Scenario(Fate, String),
}

/// What a property can ask about a scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Occurred,
    Violated,
}

impl Fate {
    pub fn named(word: &str) -> Option<Self> {
        [Self::Occurred, Self::Violated].into_iter().find(|fate| fate.word() == word)
    }

    /// As a property writes it.
    pub fn of(self, scenario: &str) -> String {
        format!("{}({scenario})", self.word())
    }

    fn word(self) -> &'static str {
        ["occurred", "violated"][self as usize]
    }
}

/// What an expression asks of copies. Paths are as typed, and [`super::steps`] cuts them up.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum OfCopies {
    /// `Station[k].n`.
    Member(String),
    /// `count(Station.Full)`.
    Count(String),
    /// `sum(Station, value)`, which reads `value` inside each copy, or `sum(number in Station, value)`.
    Fold { fold: Fold, number: Option<String>, copies: String, value: Expr },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fold {
    Count,
    Sum,
    All,
    Any,
}

impl Fold {
    pub fn named(word: &str) -> Option<Self> {
        [Self::Count, Self::Sum, Self::All, Self::Any].into_iter().find(|fold| fold.name().eq_ignore_ascii_case(word))
    }

    pub fn name(self) -> &'static str {
        ["count", "sum", "all", "any"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Millisecond,
    Second,
    Minute,
    Hour,
    Day,
}

impl Unit {
    /// The unit with one of its usual spellings, in any case.
    pub fn named(word: &str) -> Option<Self> {
        Some(match word.to_lowercase().as_str() {
            "ms" | "msec" | "msecs" | "millisecond" | "milliseconds" => Self::Millisecond,
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Second,
            "min" | "mins" | "minute" | "minutes" => Self::Minute,
            "h" | "hr" | "hrs" | "hour" | "hours" => Self::Hour,
            "d" | "day" | "days" => Self::Day,
            _ => return None,
        })
    }

    pub fn symbol(self) -> &'static str {
        ["ms", "s", "min", "h", "d"][self as usize]
    }

    pub fn milliseconds(self) -> i64 {
        [1, 1000, 60_000, 3_600_000, 86_400_000][self as usize]
    }
}

/// The one-value forms of `UNIF` and `NORM` are already completed, and warned of.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Delay {
    pub distribution: Distribution,
    /// As many as [`Distribution::parameters`] names.
    pub arguments: Vec<Expr>,
    /// What the last argument of `EXP` or `ERLANG` was called. Without a name it is a rate,
    /// unless it is a duration.
    pub given_as: Option<RateOrMean>,
    /// Whether it is `rate(r)`, as in [`crate::base::expr::Delay::is_rate`].
    pub is_rate: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RateOrMean {
    Rate,
    /// Of the whole delay.
    Mean,
}

/// `trigger [guard] / actions`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct EdgeLabel {
    pub trigger: Trigger,
    pub guard: Option<Guard>,
    pub actions: Vec<Action>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Trigger {
    #[default]
    None,
    /// Any one of these; at least one.
    Events(Vec<Name>),
    /// `after(D)` or `rate(r)`.
    After(Delay),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Guard {
    Holds(Expr),
    /// Accepted on every edge; it has a meaning only on one that leaves a diamond.
    Else(Span),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    /// Also an action in prose.
    Send(Name),
    /// `n++` and `n += e` are spelt out.
    Assign { variable: Name, value: Expr },
}

/// The label of an edge that leaves a diamond: `weight / actions` or `[guard] / actions`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct BranchLabel {
    pub choice: Choice,
    pub actions: Vec<Action>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Choice {
    /// Neither a weight nor a guard.
    #[default]
    None,
    /// `25%` is `25 / 100`, and `0,9` is `0.9`.
    Weight(Expr),
    Guard(Expr),
    /// `else` or `[else]`, whichever the diamond's other edges call for.
    Else(Span),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StateText {
    /// Empty for an unnamed box.
    pub name: Name,
    pub entry: Vec<Action>,
    pub exit: Vec<Action>,
    pub internal: Vec<InternalTransition>,
    pub prose: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InternalTransition {
    pub label: EdgeLabel,
    /// As typed, on one line.
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Declaration {
    /// The type is missing in `const N = 3;`, which then has a value.
    Constant {
        name: Name,
        ty: Option<Type>,
        value: Option<Expr>,
    },
    Variable {
        name: Name,
        ty: Type,
        range: Option<(Expr, Expr)>,
        initial: Option<Expr>,
    },
    Input {
        name: Name,
        arrivals: Arrivals,
    },
    Initial(StatePath),
    TimeUnit(Unit, Span),
    Priority {
        inner: bool,
        span: Span,
    },
    /// From 1 to [`crate::base::limits::QUEUE_LENGTH`].
    Queue(usize, Span),
    Property {
        name: Name,
        query: Query,
        text: String,
    },
    Reward {
        name: Name,
        in_states: Vec<(StatePath, Expr)>,
        /// A condition, and what is earned for each unit of time in which it holds.
        conditional: Vec<(Expr, Expr)>,
        on_events: Vec<(Name, Expr)>,
    },
    Formula {
        name: Name,
        value: Expr,
    },
    Copies(Copies),
    /// Only among what each copy owns.
    Event(Name),
    /// Says that copies are meant to share this event or variable.
    Shared(Name),
    Assertion(Assertion),
}

pub(crate) type Formula = crate::base::temporal::Formula<Expr>;

/// What only `prove` reads.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Assertion {
    /// One that has no name goes by its text.
    Requirement {
        name: Name,
        formula: Formula,
        text: String,
    },
    /// From `-r`: a formula, or what looks like one and is the name of a requirement.
    Asked {
        formula: Formula,
        text: String,
    },
    /// Each end of an edge is one path, until copies are spelt out.
    Fair {
        is_strong: bool,
        edges: Vec<[Vec<StatePath>; 2]>,
        events: Vec<Name>,
    },
    RestIn(Vec<StatePath>),
    RestWhile(Expr),
}

/// `copies name[number in low..high] { own }`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Copies {
    pub name: Name,
    pub number: Option<Name>,
    pub range: (Expr, Expr),
    pub own: Vec<Declaration>,
}

impl Declaration {
    /// The name of the constant or variable that it declares.
    pub fn value_name(&self) -> Option<&Name> {
        match self {
            Self::Constant { name, .. } | Self::Variable { name, .. } => Some(name),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Arrivals {
    Open,
    Never,
    Every(Delay),
}

/// As in [`Leaf::IsIn`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StatePath {
    pub parts: Vec<String>,
    pub span: Span,
}

/// `S(x)` is always a `LongRun` and `Total(t, x)` a `Cumulative`, also where
/// the name `x` turns out to be a reward or an event.
pub(crate) type Query = crate::base::expr::Query<Leaf, Name>;

/// What `-p` asks for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Question {
    /// A declared property.
    Named(Name),
    Query(Box<Query>),
}
