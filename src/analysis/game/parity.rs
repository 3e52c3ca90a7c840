//! Zielonka's algorithm, for the colours 1 to 4.
//!
//! The system moves at odd colours and wins with even ones, so nobody has a choice at a colour of their own.

use super::specification::Player;
use crate::analysis::explore::{Graph, Node};

const HIGHEST: u8 = 4;
const OUTSIDE: u32 = u32::MAX;

pub(super) struct Strategies {
    winners: Vec<Player>,
    edges: Vec<u32>,
}

impl Strategies {
    pub fn winner(&self, node: Node) -> Player {
        self.winners[node as usize]
    }

    /// The winning move, at a vertex whose winner moves.
    pub fn edge(&self, node: Node) -> usize {
        self.edges[node as usize] as usize
    }
}

/// Each vertex of `graph` has a successor.
pub(super) fn solve(graph: &Graph, colours: &[u8]) -> Strategies {
    let count = graph.len();
    let mut solver = Solver {
        graph,
        colours,
        predecessors: Predecessors::new(graph),
        subgame: vec![HIGHEST; count],
        distances: vec![OUTSIDE; count],
        escapes: vec![0; count],
        found: Strategies { winners: vec![Player::System; count], edges: vec![0; count] },
    };
    solver.solve((0..count as Node).collect(), HIGHEST);
    solver.found
}

fn favoured_by(colour: u8) -> Player {
    if colour.is_multiple_of(2) { Player::System } else { Player::Environment }
}

struct Predecessors {
    starts: Vec<u32>,
    sources: Vec<Node>,
}

impl Predecessors {
    fn new(graph: &Graph) -> Self {
        let mut starts = vec![0; graph.len() + 1];
        graph.targets().iter().for_each(|&target| starts[target as usize] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut sources = vec![0; graph.targets().len()];
        for source in 0..graph.len() as Node {
            for &target in graph.successors(source) {
                starts[target as usize] -= 1;
                sources[starts[target as usize] as usize] = source;
            }
        }
        Self { starts, sources }
    }

    fn of(&self, node: Node) -> &[Node] {
        &self.sources[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

struct Solver<'a> {
    graph: &'a Graph,
    colours: &'a [u8],
    predecessors: Predecessors,
    /// The vertices of the subgame at hand have its highest colour here, and all others a higher one.
    subgame: Vec<u8>,
    /// In the attractor at hand: the moves to its targets, and the moves by which the opponent may still avoid it.
    distances: Vec<u32>,
    escapes: Vec<u32>,
    found: Strategies,
}

impl Solver<'_> {
    fn solve(&mut self, mut vertices: Vec<Node>, highest: u8) {
        while !vertices.is_empty() {
            let player = favoured_by(highest);
            self.mark(&vertices, highest);
            let targets = vertices.iter().copied().filter(|&node| self.colours[node as usize] == highest).collect();
            let rest = self.attract(&vertices, targets, player, highest);
            self.solve(rest.clone(), highest - 1);
            let lost: Vec<Node> = rest.into_iter().filter(|&node| self.found.winner(node) != player).collect();
            if lost.is_empty() {
                return;
            }
            self.mark(&vertices, highest);
            let rest = self.attract(&vertices, lost, player.other(), highest);
            self.mark(&vertices, highest + 1);
            vertices = rest;
        }
    }

    fn mark(&mut self, vertices: &[Node], subgame: u8) {
        vertices.iter().for_each(|&node| self.subgame[node as usize] = subgame);
    }

    /// Gives `player` the vertices from which it can force the play to `targets`, by the shortest ways.
    /// Returns the other `vertices`.
    fn attract(&mut self, vertices: &[Node], targets: Vec<Node>, player: Player, highest: u8) -> Vec<Node> {
        let Self { graph, colours, predecessors, subgame, distances, escapes, found } = self;
        let is_inside = |node: Node| subgame[node as usize] == highest;
        targets.iter().for_each(|&node| distances[node as usize] = 0);
        let (mut attracted, mut next) = (targets, 0);
        while let Some(&node) = attracted.get(next) {
            next += 1;
            let distance = distances[node as usize];
            for &source in predecessors.of(node) {
                let at = source as usize;
                if !is_inside(source) || distances[at] != OUTSIDE {
                    continue;
                }
                if favoured_by(colours[at]) != player {
                    // Always the first of the best moves, so that like positions get like answers.
                    let is_best = |&edge: &usize| distances[graph.targets()[edge] as usize] == distance;
                    found.edges[at] = graph.edges(source).find(is_best).expect("one leads to `node`") as u32;
                } else {
                    if escapes[at] == 0 {
                        escapes[at] = graph.successors(source).iter().filter(|&&it| is_inside(it)).count() as u32;
                    }
                    escapes[at] -= 1;
                    if escapes[at] > 0 {
                        continue;
                    }
                }
                distances[at] = distance + 1;
                attracted.push(source);
            }
        }
        attracted.iter().for_each(|&node| found.winners[node as usize] = player);
        let rest = vertices.iter().copied().filter(|&node| distances[node as usize] == OUTSIDE).collect();
        vertices.iter().for_each(|&node| (distances[node as usize], escapes[node as usize]) = (OUTSIDE, 0));
        rest
    }
}
