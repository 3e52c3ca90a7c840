//! The vertices of a page that mean something, and what lies around what.

use super::cell::{Cell, Role};
use super::shape::{self, Shape};
use crate::base::diagnostic::codes::drawio::{COLLAPSED, NOT_A_STATE, NOT_A_TRANSITION, ODD_SHAPE, PARENT_DISAGREES};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text};
use crate::base::limits::NESTING;
use crate::front::drawing::{NodeKind, Point, Rect};
use crate::front::geometry::Index;

/// More figures than this in one place are past the nesting limit or overlap, which is reported later.
const MOST_IN_ONE_PLACE: usize = 2 * NESTING;

/// The least scale at which a collapsed container's content still nests as it was drawn.
const LEAST_SCALE: f64 = 0.04;

/// How far from a state a block arrow may be and still seem to be a transition.
const ARROW_REACH: f64 = 60.0;

#[derive(Clone)]
pub(super) struct Figure {
    pub cell: usize,
    pub id: String,
    /// `None` once it has become a part of something else.
    pub kind: Option<NodeKind>,
    pub text: Text,
    pub bounds: Rect,
    /// The innermost state that encloses it.
    pub within: Option<usize>,
    /// Whether it encloses anything but text.
    pub is_composite: bool,
    /// The state on whose border it is an entry or exit point.
    pub point_of: Option<usize>,
}

impl Figure {
    pub fn is_state(&self) -> bool {
        self.kind.is_some_and(NodeKind::is_box)
    }

    pub fn is_prose(&self) -> bool {
        matches!(self.kind, Some(NodeKind::Note | NodeKind::Comment))
    }

    pub fn describe(&self) -> String {
        self.kind.unwrap_or(NodeKind::Comment).describe(self.text.as_str())
    }
}

pub(super) struct Scene<'c, 'a> {
    pub cells: &'c [Cell<'a>],
    pub figures: Vec<Figure>,
    /// For each cell, its figure.
    pub figure_of: Vec<Option<usize>>,
    /// The free texts that are known to be no label.
    pub remarks: Vec<usize>,
    index: Index,
}

impl<'c, 'a> Scene<'c, 'a> {
    pub fn new(cells: &'c [Cell<'a>], d: &mut Diagnostics) -> Self {
        let mut has_arrow = vec![false; cells.len()];
        for cell in cells.iter().filter(|cell| cell.role == Role::Edge && cell.style.heads() != [false; 2]) {
            cell.ends.iter().flatten().for_each(|&end| has_arrow[end] = true);
        }
        let (mut figures, mut shapes, mut figure_of) = (Vec::new(), Vec::new(), vec![None; cells.len()]);
        for (number, cell) in cells.iter().enumerate().filter(|(_, cell)| cell.role == Role::Vertex) {
            let (shape, text) = (shape::shape(cell), &cell.label.text);
            let kind = match shape {
                Shape::Node(kind) => kind,
                Shape::Circle if !text.as_str().is_empty() => NodeKind::State,
                Shape::Circle | Shape::Other if has_arrow[number] => NodeKind::State,
                Shape::Circle | Shape::Other => NodeKind::Comment,
                Shape::Decoration
                    if has_arrow[number] && cell.style.shape() == "line" && !cell.style.is_on("dashed") =>
                {
                    NodeKind::Bar
                }
                Shape::Decoration => continue,
            };
            figure_of[number] = Some(figures.len());
            shapes.push(shape);
            figures.push(Figure {
                cell: number,
                id: cell.id.to_string(),
                kind: Some(kind),
                text: text.clone(),
                bounds: shape::extent(cell),
                within: None,
                is_composite: false,
                point_of: None,
            });
        }
        let index = Index::new(figures.iter().map(|figure| figure.bounds).enumerate());
        let mut scene = Self { cells, figures, figure_of, remarks: Vec::new(), index };
        scene.find_surroundings(&shapes);
        d.extend(
            (0..shapes.len()).filter(|&figure| shapes[figure] == Shape::Other).filter_map(|figure| scene.doubt(figure)),
        );
        scene
    }

    /// The figures whose boxes lie within `reach` of `point`, in the order of the file.
    pub fn near(&self, point: Point, reach: f64) -> Vec<usize> {
        let mut near: Vec<usize> =
            self.index.touching(Rect::around(point, 2.0 * reach, 2.0 * reach)).take(MOST_IN_ONE_PLACE).collect();
        near.sort_unstable();
        near
    }

    /// Some or all of the states that lie wholly in `bounds`.
    pub fn states_in(&self, bounds: Rect) -> impl Iterator<Item = &Figure> {
        let figures = self.index.touching(bounds).take(MOST_IN_ONE_PLACE).map(|figure| &self.figures[figure]);
        figures.filter(move |figure| figure.is_state() && bounds.encloses(figure.bounds))
    }

    /// The smallest state over `point` that passes `test`.
    pub fn innermost(&self, point: Point, test: impl Fn(usize, &Figure) -> bool) -> Option<usize> {
        let size = |&state: &usize| self.figures[state].bounds.width() * self.figures[state].bounds.height();
        let states = self.near(point, 0.0).into_iter().filter(|&state| self.figures[state].is_state());
        states.filter(|&state| test(state, &self.figures[state])).min_by(|a, b| size(a).total_cmp(&size(b)))
    }

    /// The nearest figure that holds `cell` by `parent`, and passes `test`.
    pub fn owner(&self, cell: usize, test: impl Fn(&Figure) -> bool) -> Option<usize> {
        let lineage = std::iter::successors(self.cells[cell].parent, |&cell| self.cells[cell].parent);
        lineage.filter_map(|cell| self.figure_of[cell]).find(|&figure| test(&self.figures[figure]))
    }

    fn find_surroundings(&mut self, shapes: &[Shape]) {
        for (number, &shape) in shapes.iter().enumerate() {
            let Figure { bounds, .. } = self.figures[number];
            let encloses = |state, around: &Figure| state != number && around.bounds.grown(1.0).encloses(bounds);
            let within = self.innermost(bounds.centre(), encloses);
            if let Some(state) = within.filter(|_| !self.figures[number].is_prose()) {
                self.figures[state].is_composite = true;
            }
            self.figures[number].within = within;
            if shape == Shape::Circle && self.figures[number].is_state() {
                let is_on_border = |&state: &usize| {
                    let border = self.figures[state].bounds;
                    let reach = bounds.width() / 4.0;
                    let is_near =
                        border.grown(reach).holds(bounds.centre()) && !border.grown(-reach).holds(bounds.centre());
                    is_near && self.figures[state].is_state() && shapes[state] != Shape::Circle
                };
                self.figures[number].point_of =
                    self.near(bounds.centre(), bounds.width()).into_iter().find(is_on_border);
            }
        }
    }

    /// A warning if a person might take a figure of no known shape for something else than we do.
    fn doubt(&self, number: usize) -> Option<Diagnostic> {
        let (figure, cell) = (&self.figures[number], &self.cells[self.figures[number].cell]);
        let place = format!("drawn at {}", figure.bounds.centre());
        if figure.is_state() {
            let message = format!("the shape `{}` is taken for {}", cell.style.shape(), figure.describe());
            let help = "draw a state as a rounded box; take dots, diamonds and notes from the UML palette";
            return (!shape::is_box_or_oval(cell))
                .then(|| Diagnostic::new(ODD_SHAPE, message).at(cell.span, place).help(help));
        }
        if cell.style.shape().to_lowercase().contains("arrow") && self.states_in(figure.bounds).next().is_none() {
            let states = self.index.touching(figure.bounds.grown(ARROW_REACH)).take(MOST_IN_ONE_PLACE);
            return states.map(|state| &self.figures[state]).any(Figure::is_state).then(|| {
                Diagnostic::new(NOT_A_TRANSITION, "a shape that looks like an arrow is left out")
                    .at(cell.span, place)
                    .help("for a transition, drag a connector from one state to the other, and delete the shape")
            });
        }
        self.states_in(figure.bounds).next().map(|_| {
            Diagnostic::new(NOT_A_STATE, "a figure around states is not taken for a state")
                .at(cell.span, place)
                .note("it has no rounded corners, and no arrow is attached to it")
                .help("make it a rounded box if it is a state, and a UML frame if it is not")
        })
    }

    /// Warns where the file's `parent` tells another nesting than the picture.
    pub fn check_parents(&self, d: &mut Diagnostics) {
        for figure in self.figures.iter().filter(|figure| !figure.is_prose() && figure.point_of.is_none()) {
            let cell = &self.cells[figure.cell];
            if cell.frame.scale.x.min(cell.frame.scale.y) < LEAST_SCALE {
                d.push(collapsed(cell, &figure.describe()));
                continue;
            }
            if matches!(figure.kind, Some(NodeKind::Diamond | NodeKind::Bar)) {
                continue;
            }
            let owner = self.owner(figure.cell, Figure::is_state);
            // A plain box cannot be a `parent`, so it says nothing that it is none.
            let mut around = std::iter::successors(figure.within, |&state| self.figures[state].within).take(NESTING);
            let seen = around
                .find(|&state| Some(state) == owner || shape::is_container(&self.cells[self.figures[state].cell]));
            let is_on_border = owner.is_some_and(|owner| {
                let border = self.figures[owner].bounds;
                !border.encloses(figure.bounds) && border.holds(figure.bounds.centre())
            });
            if seen != owner && !is_on_border {
                let name =
                    |state: Option<usize>| state.map_or("no state".to_owned(), |state| self.figures[state].describe());
                let (seen, stored) = (name(figure.within), name(owner));
                d.push(
                    Diagnostic::new(
                        PARENT_DISAGREES,
                        format!("{} lies in {seen}, but the file puts it in {stored}", figure.describe()),
                    )
                    .at(cell.span, format!("drawn at {}", figure.bounds.centre()))
                    .note("the picture counts")
                    .help("drag it out of the box and drop it where it belongs, so that draw.io updates its `parent`"),
                );
            }
        }
    }
}

pub(super) fn collapsed(cell: &Cell<'_>, what: &str) -> Diagnostic {
    Diagnostic::new(COLLAPSED, format!("{what} is hidden in a collapsed container, where its place cannot be told"))
        .at(cell.span, "")
        .help("expand the container with the + in its corner, and move aside what it then covers")
}
