//! Leads an edge from a box deep inside a state out of that state, past the boxes in between.

use super::{Layout, nearest_border};
use crate::front::drawing::{Point, Rect};

/// In a state with more shapes, edges go straight: looking at each for each edge would take too long.
const MOST_OBSTACLES: usize = 200;
/// The lanes along a state's border, as distances from it. They fit into the padding around it.
const LANES: [f64; 3] = [5.0, 9.0, 13.0];

fn crosses(rect: Rect, from: Point, to: Point) -> bool {
    let within = |start: f64, end: f64, low: f64, high: f64| match (
        (low - start) / (end - start),
        (high - start) / (end - start),
    ) {
        _ if start == end && (low..=high).contains(&start) => (0.0, 1.0),
        _ if start == end => (1.0, 0.0),
        (a, b) => (a.min(b), a.max(b)),
    };
    let (x, y) = (within(from.x, to.x, rect.left, rect.right), within(from.y, to.y, rect.top, rect.bottom));
    x.0.max(y.0).max(0.0) < x.1.min(y.1).min(1.0)
}

impl Layout {
    /// The bends on the way from `node` to `goal`, which lies above or below `outer`.
    pub(super) fn way_out(&self, node: usize, outer: usize, goal: Point, edge: usize) -> Vec<Point> {
        let bounds = |node: usize| self.drawing.nodes[node].bounds;
        let mut around: Vec<usize> = self.path_up(node).take_while(|&node| node != outer).collect();
        around.push(outer);
        let mut inside = vec![outer];
        for next in 0.. {
            let Some(&next) = inside.get(next) else { break };
            inside.extend(self.nesting.areas[next].iter().flat_map(|area| &area.nodes).take(MOST_OBSTACLES));
            if node == outer || inside.len() > MOST_OBSTACLES {
                return Vec::new();
            }
        }
        inside.retain(|other| !around.contains(other));

        let (rect, lane) = (bounds(node), edge % LANES.len());
        let y = rect.centre().y + (lane as f64 - 1.0) * rect.height().min(32.0) / 4.0;
        let exit = if goal.y < y { bounds(outer).top - 4.0 } else { bounds(outer).bottom + 4.0 };
        let lanes =
            around.iter().flat_map(|&state| [bounds(state).left - LANES[lane], bounds(state).right + LANES[lane]]);
        let detours = lanes.map(|x| vec![Point { x, y }, Point { x, y: exit }]);
        let cost = |bends: &Vec<Point>| {
            let start = nearest_border(rect, bends.first().copied().unwrap_or(goal));
            let points: Vec<Point> = std::iter::once(start).chain(bends.iter().copied()).chain([goal]).collect();
            let is_hit =
                |&&other: &&usize| points.windows(2).any(|pair| crosses(bounds(other).grown(2.0), pair[0], pair[1]));
            let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
            (inside.iter().filter(is_hit).count(), length as u64)
        };
        std::iter::once(Vec::new()).chain(detours).min_by_key(cost).unwrap_or_default()
    }
}
