//! A model at one point of a sweep, with what is known of it before any run.

use std::sync::OnceLock;

use super::walker::Walker;
use crate::analysis::simulate::job::Settings;
use crate::analysis::simulate::model::{Model, Parts};
use crate::analysis::simulate::question::Questions;
use crate::analysis::simulate::reach::{Graph, Reachability};
use crate::chart::{Chart, Expr};

/// The work that the graph of a model may take, in words copied; about a tenth of a second.
const GRAPH_WORK: u64 = 1 << 21;

/// How much larger it may be if splitting takes its importance from it.
const RARE_FACTOR: u64 = 16;

/// Sweeps with more points than this share the work for that many graphs.
const FULL_GRAPHS: usize = 8;

pub(crate) struct Study<'a, M> {
    pub(super) model: M,
    pub(super) settings: &'a Settings,
    pub(super) parts: Parts,
    pub(super) probes: usize,
    pub(super) importance: Option<usize>,
    /// For a chart, with the expressions of its probes.
    pub(super) reachability: Option<(Reachability<'a>, &'a [Expr])>,
    graph_work: u64,
    graph: OnceLock<Graph>,
    large_graph: OnceLock<Graph>,
}

impl<'a, M: Model> Study<'a, M> {
    /// `model` was compiled for `questions`, and is one of `points`.
    pub fn new<L, R>(model: M, questions: &Questions<L, R>, settings: &'a Settings, points: usize) -> Self {
        let (probes, importance) = (questions.probes.values.len(), questions.importance);
        let graph_work = GRAPH_WORK / points.div_ceil(FULL_GRAPHS) as u64;
        let parts = model.parts();
        let (graph, large_graph) = Default::default();
        Self { model, settings, parts, probes, importance, reachability: None, graph_work, graph, large_graph }
    }

    #[must_use]
    pub fn of_chart(self, chart: &'a Chart, probes: &'a [Expr]) -> Self {
        Self { reachability: Some((Reachability::new(chart), probes)), ..self }
    }

    /// The graph from where `start` stands, which must be the same for all callers.
    pub(super) fn graph(&self, start: &Walker<M>) -> &Graph {
        self.graph.get_or_init(|| self.explore(start, self.graph_work))
    }

    /// As [`Study::graph`], for splitting where that does not reach as far as the goal.
    pub(super) fn large_graph(&self, start: &Walker<M>) -> &Graph {
        self.large_graph.get_or_init(|| self.explore(start, RARE_FACTOR * self.graph_work))
    }

    pub(super) fn explore(&self, walker: &Walker<M>, work: u64) -> Graph {
        let edge_cost = 16 + self.probes + (self.parts.states.len() + self.parts.transitions.len()) / 2;
        Graph::explore(&self.model, &walker.path.run, self.probes, work / edge_cost as u64, walker.limits.stop)
    }
}
