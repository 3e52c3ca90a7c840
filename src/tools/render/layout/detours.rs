//! Leads an edge from a box deep inside a state out of that state, past the boxes in between.

use super::layers::Flow;
use super::{Layout, nearest_border};
use crate::front::drawing::Point;
use crate::front::geometry::Segment;

/// In a state with more shapes, edges go straight: looking at each for each edge would take too long.
const MOST_OBSTACLES: usize = 200;
/// The lanes along a state's border, as distances from it. They fit into the padding around it.
const LANES: [f64; 3] = [5.0, 9.0, 13.0];

impl Layout {
    /// The bends on the way from `node` to `goal`, which lies before or after `outer` in `flow`.
    pub(super) fn way_out(&self, node: usize, outer: usize, goal: Point, edge: usize, flow: Flow) -> Vec<Point> {
        let (bounds, goal) = (|node: usize| flow.rect(self.drawing.nodes[node].bounds), flow.point(goal));
        let mut around: Vec<usize> = self.path_up(node).take_while(|&node| node != outer).collect();
        around.push(outer);
        let mut inside = vec![outer];
        for next in 0.. {
            let Some(&next) = inside.get(next) else { break };
            inside.extend(self.nesting.areas[next].iter().flat_map(|area| &area.nodes).take(MOST_OBSTACLES));
            if inside.len() > MOST_OBSTACLES {
                return Vec::new();
            }
        }
        inside.retain(|other| !around.contains(other));

        let (rect, lane) = (bounds(node), edge % LANES.len());
        let y = rect.centre().y + (lane as f64 - 1.0) * rect.height().min(32.0) / 4.0;
        let exit = if goal.y < y { bounds(outer).top - LANES[lane] } else { bounds(outer).bottom + LANES[lane] };
        let lanes =
            around.iter().flat_map(|&state| [bounds(state).left - LANES[lane], bounds(state).right + LANES[lane]]);
        let detours = lanes.map(|x| vec![Point { x, y }, Point { x, y: exit }]);
        let cost = |bends: &Vec<Point>| {
            let start = nearest_border(rect, bends.first().copied().unwrap_or(goal));
            let points: Vec<Point> = std::iter::once(start).chain(bends.iter().copied()).chain([goal]).collect();
            let is_hit = |&&other: &&usize| {
                points
                    .array_windows()
                    .any(|&[from, to]| Segment { from, to }.clipped(bounds(other).grown(2.0)).is_some())
            };
            let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
            (inside.iter().filter(is_hit).count(), length as u64)
        };
        std::iter::once(Vec::new())
            .chain(detours)
            .min_by_key(cost)
            .into_iter()
            .flatten()
            .map(|bend| flow.point(bend))
            .collect()
    }
}
