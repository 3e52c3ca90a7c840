use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::base::diagnostic::codes::geometry::*;
use crate::base::diagnostic::{Diagnostic, Span, Text};
use crate::base::limits::NESTING;
use crate::front::drawing::{AndLine, Edge, Node, Rect, flatten_cubic};

type Place = (i32, i32);

fn point((x, y): Place) -> Point {
    Point { x: x.into(), y: y.into() }
}

#[derive(Clone, Default)]
struct Picture(Drawing);

impl Picture {
    /// The and-state `S` from (0, 0) to (600, 400), with a state of 40 × 20 at each of `states`,
    /// named from `a`.
    fn divided(lines: &[&[Place]], states: &[Place]) -> Self {
        let mut picture = Self::default().with(NodeKind::AndState, "S", (300, 200), (600, 400));
        for (&centre, name) in states.iter().zip('a'..) {
            picture = picture.with(NodeKind::State, &name.to_string(), centre, (40, 20));
        }
        lines.iter().fold(picture, |picture, line| picture.line(line.iter().copied().map(point).collect()))
    }

    fn with(mut self, kind: NodeKind, name: &str, centre: Place, (width, height): Place) -> Self {
        let bounds = Rect::around(point(centre), width.into(), height.into());
        self.0.nodes.push(Node { key: String::new(), kind, text: Text::new(name, Span::NONE), bounds });
        self
    }

    fn line(mut self, points: Vec<Point>) -> Self {
        self.0.and_lines.push(AndLine { state: 0, points, span: Span::NONE });
        self
    }

    /// A dot `*`, with an arrow to each of the nodes `targets`.
    fn dot(mut self, centre: Place, targets: &[usize]) -> Self {
        let (source, label) = (self.0.nodes.len(), Text::new("", Span::NONE));
        let edge = Edge { key: String::new(), source, target: 0, label, points: Vec::new(), label_at: None };
        self.0.edges.extend(targets.iter().map(|&target| Edge { target, ..edge.clone() }));
        self.with(NodeKind::Dot, "*", centre, (8, 8))
    }

    fn nested(&self) -> Result<Nesting, Diagnostic> {
        let mut d = Diagnostics::default();
        nest(&self.0, &mut d).ok_or_else(|| d.iter().next().unwrap().clone())
    }

    /// As `S(a b | c)`, or the code of the first error.
    fn tree(&self) -> String {
        let name = |node: usize| self.0.nodes[node].text.as_str().to_owned();
        self.nested().map_or_else(|error| error.code.id.to_owned(), |nesting| nesting.show(&nesting.top, &name))
    }
}

const CORNERS: [Place; 4] = [(60, 50), (540, 50), (60, 350), (540, 350)];
const LEVEL: &[Place] = &[(0, 200), (600, 200)];
const UPRIGHT: &[Place] = &[(300, 0), (300, 400)];

#[test]
fn every_kind_of_and_line_divides_as_it_looks() {
    let cases: &[(&str, &[&[Place]], &str)] = &[
        ("none", &[], "a b c d"),
        ("level", &[LEVEL], "a b | c d"),
        ("upright", &[UPRIGHT], "a c | b d"),
        ("an empty face", &[LEVEL, &[(600, 250), (0, 250)]], "a b | c d"),
        ("crossing", &[LEVEL, UPRIGHT], "a | b | c | d"),
        ("crossing askew", &[&[(0, 260), (600, 140)], &[(380, 0), (220, 400)]], "a | b | c | d"),
        ("three in a point", &[LEVEL, UPRIGHT, &[(100, 0), (500, 400)]], "a | b | c | d"),
        ("T", &[LEVEL, &[(300, 200), (300, 400)]], "a b | c | d"),
        ("T on its side", &[UPRIGHT, &[(0, 200), (300, 200)]], "a | b d | c"),
        ("T on a slant", &[&[(0, 170), (600, 231)], &[(301, 0), (301, 199)]], "a | b | c d"),
        ("T that stops short", &[LEVEL, &[(300, 225), (300, 400)]], "a b | c | d"),
        ("T that overshoots", &[LEVEL, &[(300, 180), (300, 400)]], "a b | c | d"),
        ("T that TSCD led back", &[UPRIGHT, &[(0, 200), (297, 200), (0, 201)]], "a | b d | c"),
        ("bent", &[&[(0, 200), (300, 200), (300, 0)]], "a | b c d"),
        ("two halves", &[&[(0, 200), (298, 200)], &[(303, 202), (600, 200)]], "a b | c d"),
        ("slanted up", &[&[(0, 300), (600, 100)]], "a b | c d"),
        ("slanted down", &[&[(0, 100), (600, 300)]], "a b | c d"),
        ("leaning", &[&[(450, 0), (150, 400)]], "a c | b d"),
        ("drawn twice", &[LEVEL, LEVEL, &[(600, 199), (0, 202)]], "a b | c d"),
        ("overlapping", &[&[(0, 200), (400, 200)], &[(200, 200), (600, 200)]], "a b | c d"),
        ("pieces of length 0", &[&[(0, 200), (0, 200), (9, 200), (9, 200), (600, 200), (600, 200)]], "a b | c d"),
        ("a little short", &[&[(4, 200), (590, 200)]], "a b | c d"),
        ("well short", &[&[(40, 200), (560, 200)]], "a b | c d"),
        ("too long", &[&[(-50, 190), (650, 210)]], "a b | c d"),
        ("along the border", &[&[(0, 0), (0, 200), (600, 200)]], "a b | c d"),
    ];
    for (name, lines, faces) in cases {
        assert_eq!(Picture::divided(lines, &CORNERS).tree(), format!("S({faces})"), "{name}");
    }
}

#[test]
fn a_curve_counts_and_its_control_points_do_not() {
    // The curve sags to y = 100 + 0.75 · 280 = 310.
    let curve = flatten_cubic([(0, 100), (200, 380), (400, 380), (600, 100)].map(point));
    assert_eq!(Picture::divided(&[], &[(300, 280), (300, 340), (40, 250)]).line(curve).tree(), "S(a | b c)");
}

#[test]
fn a_line_that_divides_nothing_is_an_error() {
    let ring: &[Place] = &[(200, 100), (400, 100), (400, 300), (200, 300), (200, 100)];
    let island: &[&[Place]] = &[&ring[..3], &ring[2..]];
    let half: &[Place] = &[(0, 200), (300, 200)];
    for lines in
        [&[half][..], &[&[(0, 200), (300, 200), (0, 200)]], &[ring], island, &[&[(0, 500), (600, 500)]], &[&[]]]
    {
        assert_eq!(Picture::divided(lines, &CORNERS).tree(), LOOSE_LINE.id, "{lines:?}");
    }
}

#[test]
fn faces_have_their_outlines_and_an_order_of_their_own() {
    let lines = [UPRIGHT, &[(300, 200), (600, 200)]];
    let picture = Picture::divided(&lines, &[(400, 230), (560, 170), (30, 380)]);
    assert_eq!(picture.tree(), "S(c | b | a)");
    assert_eq!(Picture::divided(&lines, &[(560, 380), (330, 20), (270, 30)]).tree(), "S(c | b | a)");
    let mut outline = picture.nested().unwrap().areas[0][1].outline.clone();
    let first = outline.iter().position(|&corner| corner == point((300, 0))).unwrap();
    outline.rotate_left(first);
    assert_eq!(outline, [(300, 0), (600, 0), (600, 200), (300, 200)].map(point));
}

/// Two points share a face of straight lines exactly if no line has them on different sides.
#[test]
fn random_lines_separate_what_lies_on_different_sides() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..300 {
        // A coarse grid makes many lines meet in a point, or coincide.
        let mut across = || match random.random_range(0..3) {
            0 => [(0, 50 * random.random_range(0..=8)), (600, 50 * random.random_range(0..=8))],
            1 => [(50 * random.random_range(0..=12), 0), (50 * random.random_range(0..=12), 400)],
            _ => [(0, random.random_range(0..400)), (random.random_range(1..600), 400)],
        };
        let lines: Vec<[Place; 2]> = (0..7).map(|_| across()).collect();
        let sides = |(x, y): Place| -> Option<Vec<bool>> {
            let side = |&[a, b]: &[Place; 2]| {
                let distance =
                    f64::from((b.0 - a.0) * (y - a.1) - (b.1 - a.1) * (x - a.0)) / point(a).distance(point(b));
                (distance.abs() > 24.0).then_some(distance > 0.0)
            };
            lines.iter().map(side).collect()
        };
        let grid = (1..12).flat_map(|x| (1..13).map(move |y| (50 * x, 31 * y)));
        let states: Vec<Place> = grid.filter(|&place| sides(place).is_some()).collect();
        let picture = Picture::divided(&lines.iter().map(|line| &line[..]).collect::<Vec<_>>(), &states);
        let mut seen = std::collections::HashSet::new();
        for area in &picture.nested().unwrap().areas[0] {
            let first = sides(states[area.nodes[0] - 1]);
            assert!(area.nodes.iter().all(|&node| sides(states[node - 1]) == first), "{lines:?}");
            assert!(seen.insert(first), "{lines:?}");
        }
    }
}

#[test]
fn a_straddling_box_is_an_error_that_names_both() {
    for (centre, message) in [
        ((590, 100), "state `a` straddles the border of and-state `S`"),
        ((100, 205), "state `a` straddles an and-line of and-state `S`"),
    ] {
        assert_eq!(Picture::divided(&[LEVEL], &[centre]).nested().unwrap_err().message, message);
    }
    assert_eq!(Picture::divided(&[], &[(100, 100), (120, 110)]).tree(), STRADDLES_BORDER.id);
    assert_eq!(Picture::divided(&[], &[(100, 100), (100, 100)]).tree(), SAME_PLACE.id);
    assert_eq!(Picture::divided(&[], &[]).with(NodeKind::Final, "f", (600, 100), (20, 20)).tree(), STRADDLES_BORDER.id);
}

#[test]
fn touching_is_not_straddling() {
    let states = [(20, 10), (60, 10), (581, 190), (100, 210), (619, 300)];
    assert_eq!(Picture::divided(&[LEVEL], &states).tree(), "S(a b c | d) e");
}

#[test]
fn diamonds_bars_and_notes_may_lie_anywhere() {
    let picture = Picture::divided(&[LEVEL], &[(100, 100), (100, 300)])
        .with(NodeKind::Diamond, "on_border", (598, 100), (20, 20))
        .with(NodeKind::Bar, "on_line", (300, 190), (4, 80))
        .with(NodeKind::Note, "note", (100, 200), (400, 600));
    assert_eq!(picture.tree(), "S(a on_line | b) on_border");
}

#[test]
fn a_dot_on_a_line_goes_where_its_arrow_leads() {
    let picture = Picture::divided(&[LEVEL], &[(100, 100), (100, 300), (700, 100)]);
    for (centre, targets, tree) in [
        ((50, 199), &[2][..], "S(a | b *) c"),
        ((50, 200), &[1], "S(a * | b) c"),
        ((50, 200), &[1, 2], UNCLEAR_DOT.id),
        ((50, 200), &[], UNCLEAR_DOT.id),
        ((0, 100), &[1], "S(a * | b) c"),
        ((-2, 100), &[1], UNCLEAR_DOT.id),
        ((1, 100), &[0], "S(a | b) c *"),
        ((599, 100), &[3], "S(a | b) c *"),
        ((600, 100), &[1, 3], UNCLEAR_DOT.id),
    ] {
        assert_eq!(picture.clone().dot(centre, targets).tree(), tree, "{centre:?} to {targets:?}");
    }
}

#[test]
fn nesting_is_limited() {
    let onion = |levels: usize| {
        let add = |picture: Picture, level| picture.with(NodeKind::State, "s", (0, 0), (10 * level, 10 * level));
        (1..=levels as i32).fold(Picture::default(), add).nested()
    };
    assert_eq!(onion(NESTING).unwrap().top, [NESTING - 1]);
    assert_eq!(onion(NESTING + 1).unwrap_err().code, TOO_DEEP);
    assert_eq!(onion(20_000).unwrap_err().code, TOO_DEEP);
}

#[test]
fn thousands_of_regions_keep_their_order() {
    const REGIONS: i32 = 5000;
    let mut picture = Picture::default().with(NodeKind::AndState, "S", (100, 50 * REGIONS), (200, 100 * REGIONS));
    for row in (0..REGIONS).rev() {
        picture = picture.with(NodeKind::State, "s", (30 + row % 7 * 20, 100 * row + 50), (40, 20));
        picture = picture.line(vec![point((0, 100 * row)), point((200, 100 * row + 3))]);
    }
    let nesting = picture.nested().unwrap();
    assert!(nesting.areas[0].iter().map(|area| &area.nodes[..]).eq((1..=REGIONS as usize).rev().map(|node| [node])));
}
