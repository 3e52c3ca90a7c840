//! What the template of a picture reads. Numbers are already text.

use serde::Serialize;

use super::text::{LINE_HEIGHT, number, printable};
use crate::front::drawing::{Point, Rect};

/// The space around the picture and between its parts.
pub(super) const MARGIN: f64 = 16.0;
/// The space around a label that lies on its arrow.
pub(super) const LABEL_MARGIN: f64 = 3.0;
/// The height of the tab that holds an and-state's name, if that has one line.
pub(super) const TAB_HEIGHT: f64 = LINE_HEIGHT + 5.0;

#[derive(Default, Serialize)]
pub(super) struct Scene {
    pub title: String,
    pub width: String,
    pub height: String,
    pub panels: Vec<Panel>,
    /// The titles of panels, and the list of problems.
    pub captions: Vec<Line>,
    pub badges: Vec<Badge>,
}

/// One drawing, in its own coordinates.
#[derive(Default, Serialize)]
pub(super) struct Panel {
    pub shift: String,
    /// From back to front.
    pub figures: Vec<Figure>,
    pub badges: Vec<Badge>,
}

/// A shape or an arrow, with its texts.
#[derive(Default, Serialize)]
pub(super) struct Figure {
    pub class: String,
    /// Shown on pointing at it.
    pub tooltip: String,
    /// The id of the element that it links to, and its own.
    pub link: Option<String>,
    pub id: String,
    pub paths: Vec<Path>,
    pub lines: Vec<Line>,
}

#[derive(Serialize)]
pub(super) struct Path {
    pub class: String,
    pub data: String,
    /// Empty unless it shades a state.
    pub opacity: String,
}

#[derive(Serialize)]
pub(super) struct Line {
    pub class: &'static str,
    pub text: String,
    pub x: String,
    /// The baseline.
    pub y: String,
}

/// The number of a problem, in a disc.
#[derive(Serialize)]
pub(super) struct Badge {
    pub class: &'static str,
    pub number: usize,
    pub tooltip: String,
    pub x: String,
    pub y: String,
}

impl Line {
    pub fn new(class: &'static str, text: &str, x: f64, y: f64) -> Self {
        Self { class, text: printable(text), x: number(x), y: number(y) }
    }
}

impl Path {
    fn new(class: &str, data: String) -> Self {
        Self { class: class.to_owned(), data, opacity: String::new() }
    }

    pub fn open(class: &str, points: &[Point]) -> Self {
        let pairs: Vec<String> =
            points.iter().map(|point| format!("{} {}", number(point.x), number(point.y))).collect();
        Self::new(class, format!("M{}", pairs.join("L")))
    }

    /// As [`Path::open`], with its corners rounded off.
    pub fn smooth(class: &str, points: &[Point]) -> Self {
        const RADIUS: f64 = 10.0;
        let pair = |point: Point| format!("{} {}", number(point.x), number(point.y));
        let corners = points.array_windows().map(|&[before, corner, after]| {
            let [from, to] =
                [before, after].map(|next| corner.towards(next, (RADIUS / corner.distance(next)).min(0.5)));
            format!("L{}Q{} {}", pair(from), pair(corner), pair(to))
        });
        Self::new(
            class,
            format!("M{}{}L{}", pair(points[0]), corners.collect::<String>(), pair(points[points.len() - 1])),
        )
    }

    pub fn closed(class: &str, points: &[Point]) -> Self {
        let mut path = Self::open(class, points);
        path.data.push('Z');
        path
    }

    /// A rectangle with round corners, which is a disc if it is square and `radius` is large.
    pub fn rounded(class: &str, rect: Rect, radius: f64) -> Self {
        let radius = radius.min(rect.width() / 2.0).min(rect.height() / 2.0);
        let [x, y, r] = [rect.left + radius, rect.top, radius].map(number);
        let [w, h] = [rect.width(), rect.height()].map(|side| number((side - 2.0 * radius).max(0.0)));
        let arc = format!("a{r} {r} 0 0 1");
        Self::new(class, format!("M{x} {y}h{w}{arc} {r} {r}v{h}{arc} -{r} {r}h-{w}{arc} -{r} -{r}v-{h}{arc} {r} -{r}Z"))
    }
}

/// Where the ray from the centre of `rect` through `other` crosses its border.
pub(super) fn border_towards(rect: Rect, other: Point) -> Point {
    let centre = rect.centre();
    let reach = |half: f64, distance: f64| if distance == 0.0 { f64::INFINITY } else { half / distance.abs() };
    let share = reach(rect.width() / 2.0, other.x - centre.x).min(reach(rect.height() / 2.0, other.y - centre.y));
    if share.is_finite() { centre.towards(other, share) } else { Point { y: rect.top, ..centre } }
}

/// The smallest rectangle around all that has been drawn.
#[derive(Default)]
pub(super) struct Bounds(Option<Rect>);

impl Bounds {
    pub fn cover(&mut self, rect: Rect) {
        let Rect { left, top, right, bottom } = self.0.unwrap_or(rect);
        self.0 = Some(Rect {
            left: left.min(rect.left),
            top: top.min(rect.top),
            right: right.max(rect.right),
            bottom: bottom.max(rect.bottom),
        });
    }

    pub fn rect(&self) -> Option<Rect> {
        self.0
    }
}
