//! Starts that are drawn without a dot of their own, and filled circles that are no start.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arrows::{self, Arrow, End};
use super::cell::{Cell, Role};
use super::scene::{Figure, Scene};
use crate::base::diagnostic::codes::drawio::START_ARROW;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text};
use crate::front::drawing::{NodeKind, Point, Rect};

/// An arrow whose tail is nearer than this to some other shape may have slipped off it.
const CLEARANCE: f64 = 30.0;

fn says_start(text: &str) -> bool {
    matches!(&*text.trim().to_lowercase(), "start" | "begin" | "init" | "initial" | "reset" | "rst")
}

/// An arrow into a state that starts at none.
struct Candidate {
    line: usize,
    tail: Point,
    /// The state around its tail.
    within: Option<usize>,
    target: usize,
}

/// Gives a dot to each arrow that marks a start. The result has that dot for the arrow's cell.
///
/// An arrow with a filled circle at its tail is one. So is an arrow from nowhere, as automata are
/// drawn, if nothing else beside it can be the start.
pub(super) fn add_dots(scene: &mut Scene<'_, '_>, d: &mut Diagnostics) -> FxHashMap<usize, usize> {
    let mut labels: FxHashMap<usize, Vec<&str>> = FxHashMap::default();
    for (number, cell) in scene.cells.iter().enumerate().filter(|(_, cell)| !cell.label.text.as_str().is_empty()) {
        let line = if cell.role == Role::EdgeLabel { cell.parent } else { Some(number) };
        line.into_iter().for_each(|line| labels.entry(line).or_default().push(cell.label.text.as_str()));
    }
    let lines = scene.cells.iter().enumerate().filter(|(_, cell)| cell.role == Role::Edge);
    let (dotted, plain): (Vec<_>, Vec<_>) = lines
        .filter_map(|(number, line)| candidate(scene, number, line))
        .partition(|found| has_dot(&scene.cells[found.line]));
    let dots = scene.figures.iter().filter(|figure| figure.kind == Some(NodeKind::Dot)).map(|dot| dot.within);
    let mut starts_in: FxHashMap<Option<usize>, usize> = FxHashMap::default();
    for within in dots.chain(dotted.iter().chain(&plain).map(|found| found.within)) {
        *starts_in.entry(within).or_default() += 1;
    }
    let is_evident = |found: &Candidate| {
        let is_around =
            |figure: &Figure| figure.is_composite && figure.bounds.grown(-CLEARANCE / 3.0).holds(found.tail);
        let is_harmless = |&figure: &usize| {
            figure == found.target || scene.figures[figure].is_prose() || is_around(&scene.figures[figure])
        };
        starts_in[&found.within] == 1
            && labels.get(&found.line).is_none_or(|texts| texts.iter().all(|text| says_start(text)))
            && scene.near(found.tail, CLEARANCE).iter().all(is_harmless)
    };
    let evident: Vec<Candidate> = plain.into_iter().filter(is_evident).collect();
    d.extend(evident.iter().map(|found| {
        let target = scene.figures[found.target].describe();
        Diagnostic::new(START_ARROW, format!("the arrow from nowhere to {target} is taken to mark the start"))
            .at(scene.cells[found.line].span, format!("its tail is at {}", found.tail))
            .help("attach its tail to a start dot, or to a state if it is a transition")
    }));
    let add = |Candidate { line, tail, within, .. }| {
        scene.figures.push(Figure {
            cell: line,
            id: format!("{} dot", scene.cells[line].id),
            kind: Some(NodeKind::Dot),
            text: Text::new("", scene.cells[line].span),
            bounds: Rect::around(tail, 8.0, 8.0),
            within,
            is_composite: false,
            point_of: None,
        });
        (line, scene.figures.len() - 1)
    };
    dotted.into_iter().chain(evident).map(add).collect()
}

/// 0 if a line points from its source to its target, and 1 if the other way.
pub(super) fn tail_side(line: &Cell<'_>) -> usize {
    usize::from(line.style.heads() == [true, false])
}

fn has_dot(line: &Cell<'_>) -> bool {
    let [marker, fill] = [["startArrow", "startFill"], ["endArrow", "endFill"]][tail_side(line)];
    matches!(line.style.get(marker), Some("oval" | "circle")) && line.style.get(fill) != Some("0")
}

fn candidate(scene: &Scene<'_, '_>, number: usize, line: &Cell<'_>) -> Option<Candidate> {
    let ([at_source, at_target], side) = (line.style.heads(), tail_side(line));
    let target = arrows::end(scene, line, 1 - side).figure().filter(|&figure| scene.figures[figure].is_state())?;
    let stored = line.geometry.ends[side].filter(|_| line.ends[side].is_none()).map(|point| line.frame.on_page(point));
    let tail = match arrows::end(scene, line, side) {
        _ if at_source == at_target || line.style.is_on("dashed") => None,
        End::Loose(_) => stored,
        End::Touching(state) if has_dot(line) && scene.figures[target].within == Some(state) => stored,
        End::Attached(text) if scene.figures[text].kind == Some(NodeKind::Comment) => {
            says_start(scene.figures[text].text.as_str()).then(|| scene.figures[text].bounds.centre())
        }
        _ => None,
    }?;
    let within = scene.innermost(tail, |_, state| state.is_composite);
    Some(Candidate { line: number, tail, within, target })
}

/// The word on a start arrow without a dot, such as `reset`, is no trigger.
pub(super) fn drop_captions(scene: &Scene<'_, '_>, arrows: &mut [Arrow]) {
    for arrow in arrows.iter_mut().filter(|arrow| scene.figures[arrow.ends[0]].cell == arrow.cell) {
        if !has_dot(&scene.cells[arrow.cell]) {
            arrow.label = Text::new("", arrow.label.span());
        }
    }
}

/// UML's junction is a filled circle too. One with arrows in and out is a junction if it branches
/// on guards or weights, or if a true start stands beside it.
pub(super) fn find_junctions(scene: &mut Scene<'_, '_>, arrows: &[Arrow]) {
    let is_dot = |&figure: &usize| scene.figures[figure].kind == Some(NodeKind::Dot);
    let entered: FxHashSet<usize> = arrows.iter().map(|arrow| arrow.ends[1]).filter(is_dot).collect();
    let mut leaving: FxHashMap<usize, Vec<&str>> = FxHashMap::default();
    for arrow in arrows.iter().filter(|arrow| is_dot(&arrow.ends[0])) {
        leaving.entry(arrow.ends[0]).or_default().push(arrow.label.as_str());
    }
    let has_start: FxHashSet<Option<usize>> =
        leaving.keys().filter(|dot| !entered.contains(dot)).map(|&dot| scene.figures[dot].within).collect();
    for (&dot, labels) in leaving.iter().filter(|(dot, _)| entered.contains(dot)) {
        let is_choice =
            |label: &&str| label.starts_with(|c: char| c == '[' || c.is_ascii_digit()) || label.starts_with("else");
        let figure = &mut scene.figures[dot];
        if scene.cells[figure.cell].style.shape() != "startState"
            && (has_start.contains(&figure.within) || labels.len() > 1 && labels.iter().all(is_choice))
        {
            figure.kind = Some(NodeKind::Diamond);
        }
    }
}
