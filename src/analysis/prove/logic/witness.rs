//! The runs that meet a path formula, found in the product of the graph and the formula's automaton.

use fixedbitset::FixedBitSet;

use super::breakpoint::Breakpoint;
use super::cycles::FairComponents;
use super::lasso::{lasso, shortened};
use super::model::{Limit, Model, Run, set_of};
use super::paths::Predecessors;
use super::product::{OnFinish, Product};
use super::tableau::Tableau;

/// Which runs a quantifier ranges over.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Runs {
    Fair,
    /// The fair runs, but for any set of them that has probability 0 under every scheduler.
    Likely,
}

pub(super) struct Search<'s, 't> {
    model: &'s Model<'s>,
    runs: Runs,
    pub tableau: &'s mut Tableau<'t>,
    pub product: Product,
}

/// The deterministic continuation of a product, from the nodes of its fair components.
struct Continuation {
    product: Product,
    fair: FairComponents,
    /// The nodes of the first product from which the second accepts with positive probability, with their nodes in it.
    entries: Vec<(u32, u32)>,
}

impl<'s, 't> Search<'s, 't> {
    /// The first nodes of the product are those of `starts`.
    pub fn new(model: &'s Model, runs: Runs, tableau: &'s mut Tableau<'t>, starts: &[u32], keeps_edges: bool) -> Self {
        let mut product = Product::new(model.kripke.states(), model.max_bytes, keeps_edges);
        for &state in starts {
            product.start((state, tableau.start));
        }
        Self { model, runs, tableau, product }
    }

    /// A shortest finite run that decides the formula, if there is one, and else a short lasso.
    pub fn witness(mut self) -> Result<Option<Run>, Limit> {
        let starts: Vec<u32> = (0..self.product.nodes.len() as u32).collect();
        self.product.explore(&self.model.kripke, self.tableau, OnFinish::Stop)?;
        if let Some(node) = self.product.first_finished() {
            return Ok(Some(self.product.run_to(node)));
        } else if self.product.view().targets.is_empty() {
            return Ok(None);
        }
        let fair = self.fair_components()?;
        if self.runs == Runs::Fair {
            return Ok(lasso(&self.product.view(), &starts, &fair, self.model.fairness).map(shortened));
        } else if !self.model.kripke.is_complete() {
            return Err(Limit::Partial);
        }
        let Continuation { product, fair, entries } = self.continuation(&fair)?;
        Ok(entries.first().and_then(|&(node, entry)| {
            let (stem, rest) =
                (self.product.run_to(node), lasso(&product.view(), &[entry], &fair, self.model.fairness)?);
            let loop_start = rest.loop_start.map(|start| stem.edges.len() + start);
            Some(shortened(Run { start: stem.start, edges: [stem.edges, rest.edges].concat(), loop_start }))
        }))
    }

    /// The nodes of the product from which the automaton accepts a run.
    pub fn accepting(&mut self) -> Result<FixedBitSet, Limit> {
        self.product.explore(&self.model.kripke, self.tableau, OnFinish::Note)?;
        let (fair, mut goal) = (self.fair_components()?, self.product.finished());
        match self.runs {
            Runs::Fair => goal.union_with(&fair.nodes),
            Runs::Likely => goal.extend(self.continuation(&fair)?.entries.iter().map(|&(node, _)| node as usize)),
        }
        Ok(Predecessors::new(&self.product.view()).reaching(goal, None))
    }

    /// The states, all of which were starts, from which a run meets the formula.
    pub fn states(mut self) -> Result<FixedBitSet, Limit> {
        let accepting = self.accepting()?;
        Ok(set_of(self.model.kripke.states(), |state| accepting.contains(state as usize)))
    }

    fn fair_components(&self) -> Result<FairComponents, Limit> {
        let view = self.product.view();
        FairComponents::new(&view, self.model.fairness, view.everything(), None)
    }

    fn continuation(&mut self, fair: &FairComponents) -> Result<Continuation, Limit> {
        let kripke = &self.model.kripke;
        let mut automaton = Breakpoint::new(self.tableau);
        let mut product = Product::new(kripke.states(), self.model.max_bytes - self.product.bytes(), true);
        let entry = |node: usize| {
            let (state, obligations) = self.product.nodes[node];
            (node as u32, product.start((state, automaton.from(obligations))))
        };
        let mut entries: Vec<(u32, u32)> = fair.nodes.ones().map(entry).collect();
        product.explore(kripke, &mut automaton, OnFinish::Ignore)?;
        let view = product.view();
        let fair = FairComponents::new(&view, self.model.fairness, view.everything(), kripke.same_draw)?;
        let accepting = Predecessors::new(&view).reaching(fair.nodes.clone(), None);
        entries.retain(|&(_, entry)| accepting.contains(entry as usize));
        Ok(Continuation { product, fair, entries })
    }
}
