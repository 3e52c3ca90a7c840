//! Problems in a picture: numbered discs where they are, and a list below.

use super::layout::Owners;
use super::scene::{Badge, Line, MARGIN, Scene};
use super::text::{LINE_HEIGHT, number, printable, wrap};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::front::drawing::Point;

pub(super) const LEGEND_WIDTH: f64 = 560.0;
pub(super) const BADGE_SIZE: f64 = 18.0;

/// Further problems are marked, but not listed.
const MOST_LISTED: usize = 50;
/// The most discs on one shape.
const MOST_BADGES: usize = 4;

pub(super) struct Marks<'a> {
    problems: &'a [&'a Diagnostic],
    /// Each place of each problem, in order.
    places: Vec<(Span, usize)>,
}

fn severity(problem: &Diagnostic) -> &'static str {
    if problem.is_error() { "error" } else { "warning" }
}

fn badge(problem: &Diagnostic, index: usize, at: Point) -> Badge {
    let help = problem.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
    let tooltip = printable(&format!("{}: {}{help}", problem.code.id, problem.message));
    Badge { class: severity(problem), number: index + 1, tooltip, x: number(at.x), y: number(at.y) }
}

impl<'a> Marks<'a> {
    /// `owners` are those of the files that have no drawing.
    pub fn new(problems: &'a [&'a Diagnostic], owners: &[Owners]) -> Self {
        let shape = |place: Span| owners.iter().find_map(|owners| owners.of(place)).unwrap_or(place);
        let places = problems.iter().enumerate();
        let mut places: Vec<_> = places
            .flat_map(|(index, problem)| problem.labels.iter().map(move |label| (shape(label.span), index)))
            .collect();
        places.sort_unstable();
        Self { problems, places }
    }

    /// The discs for the problems that lie in `span`, errors first, in a row that starts `at`.
    pub fn badges(&self, span: Span, at: Point) -> Vec<Badge> {
        let first = self.places.partition_point(|(place, _)| (place.file, place.start) < (span.file, span.start));
        let near =
            self.places[first..].iter().take_while(|(place, _)| place.file == span.file && place.start <= span.end);
        let mut found: Vec<usize> = near.filter(|(place, _)| place.end <= span.end).map(|&(_, index)| index).collect();
        found.sort_unstable_by_key(|&index| (!self.problems[index].is_error(), index));
        found.dedup();
        let row = found.into_iter().take(MOST_BADGES).enumerate();
        row.map(|(column, index)| {
            badge(self.problems[index], index, Point { x: at.x + column as f64 * BADGE_SIZE, ..at })
        })
        .collect()
    }
}

/// Lists the problems from `top` down, and gives the bottom of the list.
pub(super) fn legend(problems: &[&Diagnostic], scene: &mut Scene, width: f64, top: f64) -> f64 {
    let indent = BADGE_SIZE + 6.0;
    let mut y = top;
    for (index, problem) in problems.iter().enumerate().take(MOST_LISTED) {
        scene.badges.push(badge(problem, index, Point { x: MARGIN + BADGE_SIZE / 2.0, y: y + 9.0 }));
        let message = format!("{} {}: {}", severity(problem), problem.code.id, problem.message);
        let texts = std::iter::once(("start", &message)).chain(problem.help.iter().map(|help| ("start quiet", help)));
        for (class, line) in
            texts.flat_map(|(class, text)| wrap(text, width - indent).into_iter().map(move |line| (class, line)))
        {
            y += LINE_HEIGHT;
            scene.captions.push(Line::new(class, &line, MARGIN + indent, y));
        }
        y += 8.0;
    }
    if let Some(rest @ 1..) = problems.len().checked_sub(MOST_LISTED) {
        y += LINE_HEIGHT;
        scene.captions.push(Line::new("start", &format!("and {rest} more; `stochart check` lists them"), MARGIN, y));
    }
    y
}
