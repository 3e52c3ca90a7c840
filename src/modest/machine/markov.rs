//! A model without clocks as a Markov automaton: all that can follow a state, and how likely.

use num_traits::{ToPrimitive, Zero};

use super::fault::{Fault, FaultKind};
use super::{Draw, Effects, Machine, Moves, Policy, State, Variable, Watch};
use crate::base::diagnostic::Span;
use crate::base::enumeration::Enumeration;
use crate::base::expr::Distribution;

/// Combinations of the branches and draws of one move.
const MOST_OUTCOMES: usize = 100_000;

/// A move with one of its outcomes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    index: usize,
    number: usize,
    /// A rate or a probability.
    pub weight: f64,
}

/// What can happen in a state.
#[derive(Debug)]
pub(crate) enum Future {
    /// Time passes until one of these wins. If there is none, it passes for ever.
    Race(Vec<Outcome>),
    /// One of these moves is made at once.
    Choice(Vec<Vec<Outcome>>),
}

/// Takes the draws of a move as the enumeration says.
struct Script<'a, W> {
    draws: &'a mut Enumeration,
    combinations: f64,
    /// What the move does that has no finite list of probabilities.
    obstacle: Option<(&'static str, &'static str)>,
    watch: &'a mut W,
}

impl<W: Watch> Effects for Script<'_, W> {
    fn draw(&mut self, Draw { distribution, arguments: [low, high], .. }: Draw) -> f64 {
        self.combinations *= high - low + 1.0;
        if distribution == Distribution::DiscreteUniform && self.combinations <= MOST_OUTCOMES as f64 {
            return low + self.draws.choose((high - low + 1.0) as usize) as f64;
        }
        self.obstacle =
            Some(("a draw with so many values", "draw from a few with `DiscreteUniform`, or use `simulate`"));
        distribution.mean_delay([low, high])
    }

    fn choose(&mut self, _: usize) -> usize {
        self.obstacle = Some(("`any`", "write its values as the branches of an `alt`"));
        0
    }

    fn replaced(&mut self, variable: Variable, before: f64, value: f64) {
        self.watch.replaced(variable, before, value);
    }
}

fn refusal(span: Span, (what, help): (&str, &str)) -> Fault {
    Fault::new(FaultKind::Unsupported, span, format!("{what} cannot be solved exactly")).with_help(help)
}

impl Machine<'_> {
    /// Lists `moves`, to which the outcomes refer. Those without a rate win over all others.
    pub fn future(&self, state: &State, policy: &Policy, moves: &mut Moves) -> Result<Future, Fault> {
        self.moves(state, moves)?;
        self.withhold_inputs(policy, moves);
        let is_instant = |&index: &usize| moves.parts(index).iter().all(|&part| self.edge(part).rate.is_none());
        let instant = (0..moves.len()).filter(is_instant).map(|index| self.weighted(state, moves, index, 1.0));
        let instant = instant.collect::<Result<Vec<_>, _>>()?;
        if !instant.is_empty() {
            return Ok(Future::Choice(instant));
        }
        if let (Some(span), _) = self.time_blocker(state, policy.inputs.is_empty())? {
            return Err(Fault::new(FaultKind::TimeLock, span, "time cannot pass, and no step is enabled"));
        }
        let mut race = Vec::new();
        for index in 0..moves.len() {
            if let Some(rate) = self.rate(state, moves, index)?.filter(|&rate| rate > 0.0) {
                race.extend(self.weighted(state, moves, index, rate)?);
            }
        }
        Ok(Future::Race(race))
    }

    fn weighted(&self, state: &State, moves: &Moves, index: usize, total: f64) -> Result<Vec<Outcome>, Fault> {
        if moves.parts(index).iter().all(|&part| self.edge(part).weights.is_none()) {
            return Ok(vec![Outcome { index, number: 0, weight: total }]);
        }
        if self.outcomes(moves, index) > MOST_OUTCOMES {
            return Err(refusal(self.span(moves, index), ("a step with so many outcomes", "use `simulate`")));
        }
        let shares = self.probabilities(state, moves, index)?;
        let possible = shares.iter().enumerate().filter(|(_, share)| !share.is_zero());
        let weight = |share: &num_rational::BigRational| total * share.to_f64().expect("it lies between 0 and 1");
        Ok(possible.map(|(number, share)| Outcome { index, number, weight: weight(share) }).collect())
    }

    /// Takes `outcome` with the next of its `draws`, and gives the weight of both together.
    pub fn take_drawn(
        &self,
        state: &mut State,
        (moves, outcome): (&Moves, Outcome),
        draws: &mut Enumeration,
        watch: &mut impl Watch,
    ) -> Result<f64, Fault> {
        let sources = moves.parts(outcome.index).iter().map(|&part| self.edge(part).source());
        watch.moving(state.time(), moves.label(outcome.index), sources);
        let mut script = Script { draws, combinations: 1.0, obstacle: None, watch };
        let taken = self.take_outcome(state, moves, outcome.index, outcome.number, &mut script);
        // A fault may come from the value that stood in for a draw.
        script.obstacle.map_or(taken, |obstacle| Err(refusal(self.span(moves, outcome.index), obstacle)))?;
        let weight = outcome.weight / script.combinations;
        watch.moved(state);
        state.forget_transients();
        Ok(weight)
    }
}
