//! A diagram as its editor stores it: shapes, arrows and their texts, with no meaning yet.
//!
//! All readers but that of SCXML make it; `normalize` and `render` read it. `y` grows downward.

use crate::base::diagnostic::{Span, Text};

#[derive(Clone, Debug, Default)]
pub(crate) struct Drawing {
    /// In the order of their ids.
    pub nodes: Vec<Node>,
    /// The transitions' arrows, in the order of their ids.
    pub edges: Vec<Edge>,
    pub and_lines: Vec<AndLine>,
    /// It was written as text. Then it has no coordinates, its reader gives its nesting, and notes come last.
    pub is_written: bool,
    /// The free texts that are known to be no label, as indices into `nodes`.
    pub remarks: Vec<usize>,
    /// Boxes that only group things for the eye, each with its title.
    pub frames: Vec<(String, Rect)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// From its id in the file: a digit, then letters, digits and `_`. Unique among nodes and edges.
    pub key: String,
    pub kind: NodeKind,
    /// Lines end in `\n`. Even an empty text has a span of its own.
    pub text: Text,
    pub bounds: Rect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// A basic state or an or-state.
    State,
    AndState,
    Dot,
    Final,
    Diamond,
    Bar,
    Note,
    /// Free text.
    Comment,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    /// As [`Node::key`].
    pub key: String,
    /// Indices into [`Drawing::nodes`].
    pub source: usize,
    pub target: usize,
    /// Even an empty label has a span of its own.
    pub label: Text,
    /// From source to target, curves flattened. Empty if the file gives none.
    pub points: Vec<Point>,
    /// The centre of the label.
    pub label_at: Option<Point>,
}

#[derive(Clone, Debug)]
pub(crate) struct AndLine {
    /// The and-state that it divides, as an index into [`Drawing::nodes`].
    pub state: usize,
    /// Curves flattened.
    pub points: Vec<Point>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl NodeKind {
    pub fn is_box(self) -> bool {
        matches!(self, Self::State | Self::AndState)
    }

    /// A node of this kind with `text`, as a message names it: "state `Idle`", "a diamond".
    pub fn describe(self, text: &str) -> String {
        let (article, noun) = match self {
            Self::State => ("an unnamed", "state"),
            Self::AndState => ("an unnamed", "and-state"),
            Self::Dot => ("a", "dot"),
            Self::Final => ("a", "final state"),
            Self::Diamond => ("a", "diamond"),
            Self::Bar => ("a", "bar"),
            Self::Note => ("a", "note"),
            Self::Comment => ("a", "text"),
        };
        const LONGEST: usize = 60;
        // A name may run over several lines; an empty line or one with an action ends it.
        let lines = text[..text.floor_char_boundary(4 * LONGEST)].trim().lines().map(str::trim).enumerate();
        let name = lines.take_while(|&(number, line)| number == 0 || !line.is_empty() && !line.contains(['/', ':']));
        match name.map(|(_, line)| line).collect::<Vec<_>>().join(" ") {
            name if name.is_empty() => format!("{article} {noun}"),
            name if name.len() > LONGEST => format!("{noun} `{}…`", &name[..name.floor_char_boundary(LONGEST)]),
            name => format!("{noun} `{name}`"),
        }
    }
}

impl Node {
    pub fn describe(&self) -> String {
        self.kind.describe(self.text.as_str())
    }
}

impl Point {
    pub fn distance(self, other: Self) -> f64 {
        (self.x - other.x).hypot(self.y - other.y)
    }

    /// The point at the share `t` of the way to `other`.
    pub fn towards(self, other: Self, t: f64) -> Self {
        Self { x: self.x + (other.x - self.x) * t, y: self.y + (other.y - self.y) * t }
    }
}

impl std::fmt::Display for Point {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "({:.0}, {:.0})", self.x, self.y)
    }
}

impl Rect {
    pub fn around(centre: Point, width: f64, height: f64) -> Self {
        let (dx, dy) = (width / 2.0, height / 2.0);
        Self { left: centre.x - dx, top: centre.y - dy, right: centre.x + dx, bottom: centre.y + dy }
    }

    /// The least that holds all of `points`.
    pub fn spanning(points: impl IntoIterator<Item = Point>) -> Self {
        let single = |Point { x, y }| Self { left: x, top: y, right: x, bottom: y };
        let both = |a: Self, b: Self| Self {
            left: a.left.min(b.left),
            top: a.top.min(b.top),
            right: a.right.max(b.right),
            bottom: a.bottom.max(b.bottom),
        };
        points.into_iter().map(single).reduce(both).unwrap_or_default()
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        Point { x: self.left.midpoint(self.right), y: self.top.midpoint(self.bottom) }
    }

    /// Larger by `margin` on each side. A negative margin shrinks it, at most to its centre.
    pub fn grown(self, margin: f64) -> Self {
        Self::around(self.centre(), (self.width() + 2.0 * margin).max(0.0), (self.height() + 2.0 * margin).max(0.0))
    }

    /// The border counts as inside.
    pub fn holds(self, point: Point) -> bool {
        (self.left..=self.right).contains(&point.x) && (self.top..=self.bottom).contains(&point.y)
    }

    pub fn encloses(self, other: Self) -> bool {
        self.left <= other.left && other.right <= self.right && self.top <= other.top && other.bottom <= self.bottom
    }
}

/// A cubic Bézier curve as a chain of straight pieces.
pub(crate) fn flatten_cubic([start, first, second, end]: [Point; 4]) -> Vec<Point> {
    const PIECES: u8 = 32;
    let at = |t: f64| {
        let middle = first.towards(second, t);
        start.towards(first, t).towards(middle, t).towards(middle.towards(second.towards(end, t), t), t)
    };
    (0..=PIECES).map(|piece| at(f64::from(piece) / f64::from(PIECES))).collect()
}
