//! One replication for a long-run value: a warm-up, and then two windows that are measured.

use rand::RngExt;

use super::occupancy::Occupancy;
use super::study::Study;
use super::walker::{Abort, Walker};
use crate::analysis::simulate::job::{Column, Horizon};
use crate::analysis::simulate::model::{Model, Observer, Random, Signal};
use crate::analysis::simulate::reach::Graph;
use crate::analysis::simulate::statistics::Moments;

pub(super) struct LongRun<'a, M> {
    pub study: &'a Study<'a, M>,
    pub graph: &'a Graph,
    /// By node of the graph.
    pub is_transient: Vec<bool>,
    /// [`Signal::Time`] for the overview.
    pub signal: Signal,
    pub columns: Vec<Column>,
    pub horizon: Horizon,
    /// By column, the averages of the pilot runs' last window. Empty if there was none.
    pub pilot_values: Vec<Moments>,
}

impl<M: Model> LongRun<'_, M> {
    /// The averages of the columns over each window. A run that halts gives its values at rest.
    pub fn measure(&self, walker: &mut Walker<M>, random: Random) -> Result<[Vec<f64>; 2], Abort> {
        if self.signal != Signal::Time {
            let [first, second] = self.warm_up(walker, random, &mut ())?;
            let halves =
                [walker.integrate(self.signal, first, &mut ())?, walker.integrate(self.signal, second, &mut ())?];
            let at_rest = halves[1].has_halted.then(|| walker.level(self.signal));
            return Ok(halves.map(|half| vec![at_rest.unwrap_or(half.total / (first[1] - first[0]))]));
        }
        let mut occupancy = Occupancy::new(&self.study.parts);
        let [first, second] = self.warm_up(walker, random, &mut occupancy)?;
        occupancy.close(&[], [0.0, first[0]]);
        walker.integrate(Signal::Time, first, &mut occupancy)?;
        let before = occupancy.close(&self.columns, first);
        Ok(if walker.integrate(Signal::Time, second, &mut occupancy)?.has_halted {
            [occupancy.at_rest(&self.columns), occupancy.at_rest(&self.columns)]
        } else {
            [before, occupancy.close(&self.columns, second)]
        })
    }

    /// Starts a run and takes it to the first of the two windows, which it returns.
    fn warm_up(
        &self,
        walker: &mut Walker<M>,
        random: Random,
        observer: &mut impl Observer,
    ) -> Result<[[f64; 2]; 2], Abort> {
        walker.start(random, observer)?;
        let unit = self.horizon.warm_up;
        // A random end, so that a model that runs like clockwork is met in every phase.
        let mut end = unit * (1.0 + walker.random.random::<f64>());
        walker.integrate(Signal::Time, [0.0, end], observer)?;
        // A run that takes longer than all pilot runs to leave a passing phase is given that time.
        let mut is_late = self.horizon.doubt.is_none() && self.is_passing(walker);
        while is_late {
            is_late = self.is_passing(walker);
            is_late &= !walker.integrate(Signal::Time, [end, 2.0 * end], observer)?.has_halted;
            end *= 2.0;
        }
        Ok([[end, end + 2.0 * unit], [end + 2.0 * unit, end + 4.0 * unit]])
    }

    fn is_passing(&self, walker: &mut Walker<M>) -> bool {
        self.graph.find(walker.model, &walker.path.run, &mut walker.key).is_some_and(|node| self.is_transient[node])
    }
}
