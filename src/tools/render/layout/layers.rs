//! Places the boxes of one region in layers, with `rust-sugiyama`.
//!
//! The library returns no courses for edges, so each label and each bend is a vertex of its own.

use std::collections::VecDeque;

use rust_sugiyama::configure::{Config, RankingType};

use crate::front::drawing::{Point, Rect};
use crate::tools::render::scene::Bounds;

/// Width and height.
pub(super) type Size = (f64, f64);

const SPACING: f64 = 16.0;
/// The library takes more than linear time, so a region with more vertices becomes a grid.
const MOST_VERTICES: usize = 600;

/// An edge between two different boxes.
pub(super) struct Link {
    pub ends: [usize; 2],
    pub label: Size,
}

/// Coordinates count from the top left corner.
pub(super) struct Layered {
    pub size: Size,
    pub centres: Vec<Point>,
    /// For each link, its bends from source to target and the centre of its label.
    pub courses: Vec<(Vec<Point>, Point)>,
}

/// The first box goes on top.
pub(super) fn arrange(boxes: &[Size], links: &[Link]) -> Layered {
    let mut layers = layers(boxes.len(), links);
    let span = |link: &Link| layers[link.ends[0]].abs_diff(layers[link.ends[1]]);
    if boxes.len() + links.iter().map(span).sum::<usize>() > MOST_VERTICES {
        return grid(boxes, links);
    }
    let (mut sizes, mut edges, mut chains) = (boxes.to_vec(), Vec::new(), Vec::new());
    for link in links {
        let [mut upper, mut lower] = link.ends;
        if layers[upper] > layers[lower] {
            (upper, lower) = (lower, upper);
        }
        let mut chain = Vec::new();
        for layer in layers[upper] + 1..layers[lower] {
            // The line runs through the middle, so the room for the label is on both sides.
            sizes.push(if chain.is_empty() { (2.0 * link.label.0 + 4.0, link.label.1) } else { (0.0, 0.0) });
            layers.push(layer);
            chain.push(sizes.len() - 1);
        }
        let path: Vec<usize> = std::iter::once(upper).chain(chain.iter().copied()).chain([lower]).collect();
        edges.extend(path.windows(2).map(|pair| (pair[0] as u32, pair[1] as u32)));
        chains.push((chain, upper != link.ends[0]));
    }
    let (centres, size) = place(&sizes, &edges);

    let mut heights = vec![0.0_f64; layers.iter().max().map_or(0, |last| last + 1)];
    sizes.iter().zip(&layers).for_each(|(size, &layer)| heights[layer] = heights[layer].max(size.1));
    let courses = links.iter().zip(chains).map(|(link, (chain, is_upward))| {
        let label = Point { x: centres[chain[0]].x + 4.0 + link.label.0 / 2.0, ..centres[chain[0]] };
        // Straight through each layer, a line passes the boxes beside it.
        let bends = chain.iter().flat_map(|&vertex| {
            let (Point { x, y }, half) = (centres[vertex], heights[layers[vertex]] / 2.0);
            [Point { x, y: y - half }, Point { x, y: y + half }]
        });
        (if is_upward { bends.rev().collect() } else { bends.collect() }, label)
    });
    Layered { size, courses: courses.collect(), centres: centres[..boxes.len()].to_vec() }
}

/// An even layer for each box, lower than those of its neighbours that a search finds earlier.
fn layers(count: usize, links: &[Link]) -> Vec<usize> {
    let (mut successors, mut neighbours) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &Link { ends: [from, to], .. } in links {
        successors[from].push(to);
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut layers: Vec<Option<usize>> = vec![None; count];
    let mut pending = VecDeque::new();
    for start in 0..count {
        pending.push_back(start);
        while let Some(next) = pending.pop_front() {
            if layers[next].is_none() {
                layers[next] =
                    Some(neighbours[next].iter().filter_map(|&other| Some(layers[other]? + 2)).max().unwrap_or(0));
                pending.extend(&successors[next]);
            }
        }
    }
    layers.into_iter().flatten().collect()
}

/// The centre of each vertex, and the size of the whole. Unconnected parts stand side by side.
fn place(sizes: &[Size], edges: &[(u32, u32)]) -> (Vec<Point>, Size) {
    let vertices: Vec<(u32, Size)> = (0..).zip(sizes.iter().copied()).collect();
    let config = Config { vertex_spacing: SPACING, ranking_type: RankingType::Up, ..Config::default() };
    let mut parts = rust_sugiyama::from_vertices_and_edges(&vertices, edges, &config);
    parts.sort_by_key(|(part, ..)| part.iter().map(|&(vertex, _)| vertex).min());
    let mut centres = vec![Point::default(); sizes.len()];
    let (mut left, mut height) = (0.0, 0.0_f64);
    for (part, ..) in parts {
        let mut bounds = Bounds::default();
        part.iter()
            .for_each(|&(vertex, (x, y))| bounds.cover(Rect::around(Point { x, y }, sizes[vertex].0, sizes[vertex].1)));
        let Some(rect) = bounds.rect() else { continue };
        for (vertex, (x, y)) in part {
            centres[vertex] = Point { x: left + x - rect.left, y: y - rect.top };
        }
        (left, height) = (left + rect.width() + SPACING, height.max(rect.height()));
    }
    (centres, ((left - SPACING).max(0.0), height))
}

/// Rows of boxes in their order, with straight edges.
fn grid(boxes: &[Size], links: &[Link]) -> Layered {
    let gap = links.iter().map(|link| link.label.0).fold(2.0 * SPACING, f64::max) + SPACING;
    let (mut centres, mut size) = (Vec::new(), (0.0_f64, 0.0));
    for row in boxes.chunks(boxes.len().isqrt().max(1)) {
        let (mut left, height) = (0.0, row.iter().map(|size| size.1).fold(0.0, f64::max) + 3.0 * SPACING);
        for &(width, _) in row {
            centres.push(Point { x: left + width / 2.0, y: size.1 + height / 2.0 });
            left += width + gap;
        }
        size = (size.0.max(left - gap), size.1 + height);
    }
    let courses = links.iter().map(|link| (Vec::new(), centres[link.ends[0]].towards(centres[link.ends[1]], 0.5)));
    Layered { size, courses: courses.collect(), centres }
}
