//! The arrows of a page, and the figures at their ends.

use std::collections::BTreeMap;

use super::cell::{Cell, Role};
use super::scene::{Figure, Scene};
use super::texts;
use crate::base::diagnostic::codes::drawio::{BORDER_POINT, LOOSE_END, TOUCHING_END};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text};
use crate::base::limits::BRANCHES;
use crate::front::drawing::{NodeKind, Point};

/// How far a loose end may be from a shape that it seems to touch: less than draw.io's grid.
const REACH: f64 = 8.0;

/// How much farther any other shape must be.
const LEAD: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Arrow {
    pub cell: usize,
    pub id: String,
    /// The figures at its tail and at its head.
    pub ends: [usize; 2],
    pub label: Text,
    pub points: Vec<Point>,
    pub label_at: Option<Point>,
    pub is_reversed: bool,
}

#[derive(Clone, Copy)]
pub(super) enum End {
    Attached(usize),
    /// Not attached, but on this figure and no other.
    Touching(usize),
    Loose(Option<Point>),
}

impl End {
    pub fn figure(self) -> Option<usize> {
        if let Self::Attached(figure) | Self::Touching(figure) = self { Some(figure) } else { None }
    }

    /// The note or the free text that it is at.
    pub fn prose(self, scene: &Scene<'_, '_>) -> Option<usize> {
        self.figure().filter(|&figure| scene.figures[figure].is_prose())
    }

    pub fn describe(self, scene: &Scene<'_, '_>) -> String {
        match self {
            Self::Attached(figure) | Self::Touching(figure) => scene.figures[figure].describe(),
            Self::Loose(Some(point)) => format!("the point {point}"),
            Self::Loose(None) => "nowhere".to_owned(),
        }
    }
}

/// What is at the source (`side` 0) or the target of `line`.
pub(super) fn end(scene: &Scene<'_, '_>, line: &Cell<'_>, side: usize) -> End {
    let Some(attached) = line.ends[side].filter(|&cell| scene.cells[cell].role == Role::Vertex) else {
        let point = line.geometry.ends[side].map(|point| line.frame.on_page(point));
        // At an end that is attached to another line, the stored point is stale.
        let touched = point.filter(|_| line.ends[side].is_none()).and_then(|point| touched(scene, line, point));
        return touched.map_or(End::Loose(point), End::Touching);
    };
    let bounds = scene.cells[attached].bounds;
    // A group that only wraps a state looks like that state.
    let fills =
        |_, state: &Figure| state.bounds.grown(REACH).encloses(bounds) && bounds.grown(REACH).encloses(state.bounds);
    match scene.figure_of[attached] {
        Some(figure) => End::Attached(texts::state_of(scene, figure).unwrap_or(figure)),
        None => scene.innermost(bounds.centre(), fills).map_or(End::Loose(Some(bounds.centre())), End::Attached),
    }
}

/// The one figure on which `point` lies; for a composite state, on whose border.
fn touched(scene: &Scene<'_, '_>, line: &Cell<'_>, point: Point) -> Option<usize> {
    let distance = |figure: &Figure| {
        let bounds = figure.bounds;
        let outside =
            (bounds.left - point.x).max(point.x - bounds.right).max(bounds.top - point.y).max(point.y - bounds.bottom);
        if figure.is_composite { outside.abs() } else { outside.max(0.0) }
    };
    let scale = line.frame.scale.x.min(line.frame.scale.y);
    let near = scene
        .near(point, REACH + LEAD)
        .into_iter()
        .filter(|&figure| scene.figures[figure].kind != Some(NodeKind::Comment));
    let mut near: Vec<(f64, usize)> = near.map(|figure| (distance(&scene.figures[figure]), figure)).collect();
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    let &(nearest, figure) = near.first()?;
    let is_clear = nearest <= REACH * scale && near.get(1).is_none_or(|&(next, _)| next >= nearest + LEAD * scale);
    // Only a dashed line is taken for a connector on such slight evidence.
    (is_clear && (line.style.is_on("dashed") && line.style.heads() != [false; 2] || !scene.figures[figure].is_prose()))
        .then_some(figure)
}

impl Arrow {
    /// Reports each end that is not attached. `None` if one cannot be placed.
    pub fn new(
        scene: &Scene<'_, '_>,
        cell: usize,
        mut ends: [End; 2],
        mut points: Vec<Point>,
        is_reversed: bool,
        d: &mut Diagnostics,
    ) -> Option<Self> {
        let line = &scene.cells[cell];
        let mut places = [points.first().copied(), points.last().copied()];
        if is_reversed {
            ends.reverse();
            points.reverse();
            places.reverse();
        }
        for ((end, place), part) in ends.into_iter().zip(places).zip(["tail", "head"]) {
            let report = |code, fault: &str| {
                let [from, to] = ends.map(|end| end.describe(scene));
                let label =
                    line.label.text.as_str().lines().next().map(|text| format!(" `{text}`")).unwrap_or_default();
                Diagnostic::new(code, format!("the {part} of the arrow{label} from {from} to {to} {fault}"))
                    .at(line.span, place.map(|place| format!("its {part} is at {place}")).unwrap_or_default())
            };
            match end {
                End::Attached(_) => {}
                End::Touching(_) => d.push(
                    report(TOUCHING_END, "is not attached, and is taken to be where it touches")
                        .help(format!("drag the {part} onto {} until its outline lights up", end.describe(scene))),
                ),
                End::Loose(_) => d
                    .push(report(LOOSE_END, "is not attached to a state").help(format!(
                        "drag the {part} onto a state until its outline lights up, or delete the arrow"
                    ))),
            }
        }
        let ends = [ends[0].figure()?, ends[1].figure()?];
        Some(Self {
            cell,
            id: line.id.to_string(),
            ends,
            label: line.label.text.clone(),
            points,
            label_at: None,
            is_reversed,
        })
    }
}

/// An entry or exit point passes each arrow on, as a diamond does. If it leads on by several
/// arrows without labels, it is a fork: each arrow into it gets a bar of its own.
pub(super) fn pass_through_points(scene: &mut Scene<'_, '_>, arrows: &mut Vec<Arrow>, d: &mut Diagnostics) {
    let mut points: BTreeMap<(usize, usize), [Vec<usize>; 2]> = BTreeMap::new();
    for (number, arrow) in arrows.iter().enumerate() {
        for (side, end) in arrow.ends.into_iter().enumerate() {
            if let Some(state) = scene.figures[end].point_of {
                points.entry((end, state)).or_default()[side].push(number);
            }
        }
    }
    for ((point, state), [leaving, arriving]) in points {
        let is_fork = leaving.len() > 1 && leaving.iter().all(|&arrow| arrows[arrow].label.as_str().is_empty());
        // Otherwise it stays a state on a border, which is an error.
        if leaving.is_empty() || arriving.is_empty() || is_fork && leaving.len() * arriving.len() > BRANCHES {
            continue;
        }
        let figure = &mut scene.figures[point];
        figure.kind = Some(if is_fork { NodeKind::Bar } else { NodeKind::Diamond });
        let (figure, meaning) = (
            figure.clone(),
            if is_fork { "all the arrows that leave it, as a fork" } else { "an arrow that leaves it" },
        );
        let state = scene.figures[state].describe();
        d.push(
            Diagnostic::new(
                BORDER_POINT,
                format!("a circle on the border of {state} is taken for an entry or exit point"),
            )
            .at(figure.text.span(), format!("drawn at {}", figure.bounds.centre()))
            .note(format!("each arrow into it goes on by {meaning}, without waiting for another"))
            .help("lead the arrows straight across the border, or through a diamond or a bar"),
        );
        for &arrow in arriving.iter().skip(1).filter(|_| is_fork) {
            let (bar, suffix) = (scene.figures.len(), arrows[arrow].id.clone());
            scene.figures.push(Figure { id: format!("{} {suffix}", figure.id), ..figure.clone() });
            arrows[arrow].ends[1] = bar;
            for &onward in &leaving {
                let onward = arrows[onward].clone();
                arrows.push(Arrow { id: format!("{} {suffix}", onward.id), ends: [bar, onward.ends[1]], ..onward });
            }
        }
    }
}
