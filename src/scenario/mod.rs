//! A Live Sequence Chart as plain data. Whoever holds a [`Scenario`] holds a valid one: its order has no
//! cycle, and points that share an event are ordered.
//!
//! Knows no file format and no chart: conditions and times are texts, which a chart resolves.

mod points;

pub(crate) use points::Points;

use crate::base::arena::{Arena, Id};
use crate::base::diagnostic::{Name, Span, Text};

pub(crate) type LifelineId = Id<Lifeline>;
pub(crate) type PointId = Id<Point>;
/// A condition's text in [`Scenario::guards`].
pub(crate) type GuardId = Id<Text>;

#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    /// No other scenario of its file has the same. Its span is the line that starts the diagram.
    pub name: Name,
    pub is_universal: bool,
    /// Whether its only copy begins at the start letter.
    pub is_initial: bool,
    pub is_strict: bool,
    /// The events after `restricts`.
    pub restricts: Vec<Name>,
    pub lifelines: Arena<Lifeline>,
    /// The arrows, from the top.
    pub messages: Vec<Message>,
    /// At most [`Points::CAPACITY`]. Each comes after its predecessors.
    pub points: Arena<Point>,
    /// Empty if it has none.
    pub prechart: Points,
    pub conditions: Vec<Condition>,
    pub invariants: Vec<Invariant>,
    pub bounds: Vec<Bound>,
    /// What its conditions, invariants and `await` points test. Each is a well-formed guard.
    pub guards: Arena<Text>,
}

#[derive(Clone, Debug)]
pub(crate) struct Lifeline {
    pub name: Name,
    /// Whether it is the environment's.
    pub is_actor: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Message {
    pub event: Name,
    pub sender: LifelineId,
    pub receiver: LifelineId,
    pub is_hot: bool,
    pub sending: PointId,
    /// Only an asynchronous message has one.
    pub reception: Option<PointId>,
    /// Its line.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub need: Need,
    pub is_hot: bool,
    /// All points that come before it, not only the nearest. In the main chart, these include the prechart.
    pub predecessors: Points,
    /// Its line, or the first of those that `&` joins.
    pub span: Span,
}

/// What a letter must have to satisfy a point.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Need {
    /// `m!` for each of these distinct events. There are several only where `&` joins arrows.
    Send(Vec<String>),
    /// `m?`
    Receive(String),
    Await(GuardId),
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub guard: GuardId,
    pub is_hot: bool,
    /// Empty at the very top, and at the top of the main chart: there it is read on the letter that
    /// begins the copy or ends the prechart.
    pub anchor: Points,
    pub is_in_prechart: bool,
    /// Its line.
    pub span: Span,
}

/// The extent of a `while` or a `within`.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    /// At the top of the main chart it is the prechart, and so empty if there is none.
    pub anchor: Points,
    /// At least one.
    pub points: Points,
    pub is_in_prechart: bool,
    /// Its first line.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Invariant {
    pub guard: GuardId,
    pub is_hot: bool,
    pub group: Group,
}

#[derive(Clone, Debug)]
pub(crate) struct Bound {
    /// Such as `30 s`: a well-formed fixed delay.
    pub time: Text,
    pub group: Group,
}

impl Group {
    pub fn is_open(&self, cut: Points) -> bool {
        cut.includes(self.anchor) && !cut.includes(self.points)
    }
}

impl Scenario {
    pub fn last_cut(&self) -> Points {
        self.points.ids().collect()
    }

    /// The points that can be added to `cut`.
    pub fn enabled(&self, cut: Points) -> Points {
        let can_be_added = |&(id, point): &(PointId, &Point)| !cut.contains(id) && cut.includes(point.predecessors);
        self.points.iter().filter(can_be_added).map(|(id, _)| id).collect()
    }

    /// Whether a hot point is enabled or a time bound is open.
    pub fn is_hot(&self, cut: Points) -> bool {
        self.enabled(cut).iter().any(|point| self.points[point].is_hot)
            || self.bounds.iter().any(|bound| bound.group.is_open(cut))
    }

    pub fn is_in_main_chart(&self, cut: Points) -> bool {
        cut.includes(self.prechart)
    }
}
