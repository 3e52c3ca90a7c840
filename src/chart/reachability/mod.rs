//! Which states of a chart can still become active, and which values its variables can take.
//!
//! An abstract interpretation: facts such as "this state may be entered" are never taken back, and
//! ranges only grow. So order and time play no part, and the cost is linear.

mod future;

pub(crate) use future::{Future, Index};

use crate::base::expr::Distribution;
use crate::base::interval::Interval;
use crate::chart::{Chart, StateId, Transition};

pub(crate) struct Reachability<'c> {
    pub chart: &'c Chart,
    index: Index<'c>,
}

impl<'c> Reachability<'c> {
    /// For the runs of a simulation.
    pub fn new(chart: &'c Chart) -> Self {
        let mut reachability = Self { chart, index: Index::new(chart, |_| false) };
        let losers = reachability.losers();
        reachability.index = Index::new(chart, |id| !losers[id.index()]).with_readers();
        reachability
    }

    /// By transition, whether its state is always left before its delay is over.
    pub fn losers(&self) -> Vec<bool> {
        let deadlines = self.deadlines();
        let loses = |transition: &Transition| {
            self.delay_range(transition).is_some_and(|delay| delay.low > deadlines[transition.holder.index()])
        };
        self.chart.transitions.values().map(loses).collect()
    }

    /// By state, the time by which an unguarded timer of its own or of an ancestor has left it.
    fn deadlines(&self) -> Vec<f64> {
        self.least_inherited(|transition| {
            let is_sure = transition.guard.is(true) && transition.cases.iter().any(|case| case.guard.is(true));
            let delay = self.delay_range(transition).filter(|_| is_sure && transition.sources == [transition.holder]);
            (transition.holder, delay.map_or(f64::INFINITY, |delay| delay.high))
        })
    }

    /// The basic states, each with roughly how long a run stays there, and 0 where that is unknown.
    pub fn stays(&self) -> impl Iterator<Item = (usize, f64)> {
        let stays = self.least_inherited(|transition| {
            let mean = self.delay(transition).map(|(distribution, arguments)| distribution.mean_delay(arguments));
            (transition.owner, mean.unwrap_or(0.0))
        });
        stays.into_iter().enumerate().filter(|&(state, _)| self.chart.states[StateId::new(state)].children.is_empty())
    }

    /// By state, the least time that `rate` gives it or an ancestor, over the transitions that leave one.
    fn least_inherited(&self, rate: impl Fn(&Transition) -> (StateId, f64)) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.chart.states.len()];
        for (state, time) in self.chart.transitions.values().filter(|transition| !transition.is_internal()).map(rate) {
            least[state.index()] = least[state.index()].min(time);
        }
        for (id, state) in self.chart.states.iter() {
            least[id.index()] = least[id.index()].min(least[state.parent.unwrap_or(id).index()]);
        }
        least
    }

    fn delay(&self, transition: &Transition) -> Option<(Distribution, [f64; 2])> {
        let delay = transition.delay()?;
        let arguments = delay.values(&mut |leaf| *leaf.constant_in(&self.index.constants)?)?;
        delay.distribution.check_delay(arguments).is_ok().then_some((delay.distribution, arguments))
    }

    fn delay_range(&self, transition: &Transition) -> Option<Interval> {
        match self.delay(transition)? {
            (Distribution::Fixed, [delay, _]) => Some(Interval::point(delay)),
            (Distribution::Uniform, [low, high]) => Some(Interval { low, high }),
            _ => None,
        }
    }

    /// Whether all delays are exponential, so that timers can run out in any order.
    pub fn is_memoryless(&self) -> bool {
        let arrivals = self.chart.arrivals().map(|(_, gap)| gap);
        let mut delays = self.chart.transitions.values().filter_map(Transition::delay).chain(arrivals);
        delays.all(|delay| delay.distribution == Distribution::Exponential)
            && self.chart.scenarios.list.iter().all(|watched| watched.times.is_empty())
    }

    /// A measure of what [`Reachability::future`] costs.
    pub fn size(&self) -> usize {
        4 * self.chart.states.len() + 2 * self.chart.transitions.len()
    }

    /// What may follow from `slots`, as a running model gives them.
    pub fn future(&self, slots: &[f64]) -> Future<'_> {
        Future::after(&self.index, slots)
    }
}
