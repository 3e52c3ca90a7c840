//! The values and rewards that properties read, brought up to date only when their inputs change.

use crate::analysis::simulate::model::Probes;
use crate::chart::{Chart, EventId, Expr, Ref, RewardRef, StateId, VariableId};
use crate::run::step::{Formula, Machine, Scope, Values};

/// A set of probes. Probe `n` is bit `n % 64`, so beyond 64 a few are computed needlessly.
type Mask = u64;

/// A reward's index, and an amount.
type Earning = (usize, f64);

pub(super) struct ProbeTables {
    formulas: Vec<Formula>,
    /// Whether a change of state can concern any of this. A probe that is one slot is read directly.
    follows_states: bool,
    /// The probes that read each state, and each variable.
    state_readers: Vec<Mask>,
    variable_readers: Vec<Mask>,
    state_earnings: Vec<Vec<Earning>>,
    event_earnings: Vec<Vec<Earning>>,
    /// For each reward, the formula of its conditional terms. These come after the probes.
    conditional: Vec<Option<usize>>,
}

/// What the probes read in one run.
#[derive(Clone)]
pub(super) struct Readings {
    values: Vec<f64>,
    stale: Mask,
    rewards: Vec<RewardState>,
}

#[derive(Clone, Copy, Default)]
struct RewardState {
    rate: f64,
    /// What rounding has taken from `rate`, which would otherwise drift over billions of steps.
    rate_error: f64,
    earning_states: u32,
    impulses: f64,
}

impl ProbeTables {
    pub fn new(chart: &Chart, probes: &Probes<Ref, RewardRef>, scope: &mut Scope<'_>) -> Self {
        let mut values = probes.values.clone();
        let conditional = probes.rewards.iter().map(|&reward| {
            let RewardRef::Declared(id) = reward else { return None };
            let rates: Vec<Expr> = chart.rewards[id].conditional_rates().collect();
            (!rates.is_empty()).then(|| {
                values.push(Expr::sum(rates));
                values.len() - 1
            })
        });
        let mut tables = Self {
            conditional: conditional.collect(),
            formulas: values.iter().map(|value| scope.formula(value)).collect(),
            follows_states: false,
            state_readers: vec![0; chart.states.len()],
            variable_readers: vec![0; chart.variables.len()],
            state_earnings: vec![Vec::new(); chart.states.len()],
            event_earnings: vec![Vec::new(); chart.events.len()],
        };
        for (probe, value) in values.iter().enumerate().filter(|&(probe, _)| !tables.formulas[probe].is_direct()) {
            for (leaf, _) in value.leaves() {
                match leaf {
                    Ref::IsIn(state) => tables.state_readers[state.index()] |= 1 << (probe % 64),
                    Ref::Variable(variable) => tables.variable_readers[variable.index()] |= 1 << (probe % 64),
                    Ref::Constant(_) => {}
                }
            }
        }
        for (index, reward) in probes.rewards.iter().enumerate() {
            match *reward {
                RewardRef::Count(event) => tables.event_earnings[event.index()].push((index, 1.0)),
                RewardRef::Declared(id) => {
                    for (state, amount) in &chart.rewards[id].in_states {
                        tables.state_earnings[state.index()].push((index, scope.constant(amount)));
                    }
                    for (event, amount) in &chart.rewards[id].on_events {
                        tables.event_earnings[event.index()].push((index, scope.constant(amount)));
                    }
                }
            }
        }
        tables.follows_states = tables.state_readers.iter().any(|&readers| readers != 0)
            || tables.state_earnings.iter().any(|earnings| !earnings.is_empty());
        tables
    }

    /// Each amount that an event earns, with its reward.
    pub fn impulses(&self) -> impl Iterator<Item = Earning> {
        self.event_earnings.iter().flatten().copied()
    }

    pub fn readings(&self) -> Readings {
        let rewards = vec![RewardState::default(); self.conditional.len()];
        Readings { values: vec![0.0; self.formulas.len()], stale: Mask::MAX, rewards }
    }

    #[inline(always)]
    pub fn state_changed(&self, state: StateId, is_active: bool, readings: &mut Readings) {
        if self.follows_states {
            self.follow_state(state, is_active, readings);
        }
    }

    #[inline(never)]
    fn follow_state(&self, state: StateId, is_active: bool, readings: &mut Readings) {
        readings.stale |= self.state_readers[state.index()];
        for &(reward, amount) in &self.state_earnings[state.index()] {
            readings.rewards[reward].change_rate(amount, is_active);
        }
    }

    #[inline(always)]
    pub fn variable_changed(&self, variable: VariableId, readings: &mut Readings) {
        readings.stale |= self.variable_readers[variable.index()];
    }

    #[inline(always)]
    pub fn count(&self, event: EventId, readings: &mut Readings) {
        for &(reward, amount) in &self.event_earnings[event.index()] {
            readings.rewards[reward].impulses += amount;
        }
    }

    #[inline(always)]
    pub fn refresh(&self, readings: &mut Readings, machine: &Machine<'_>) {
        if readings.stale != 0 {
            self.compute_stale(readings, machine.values());
        }
    }

    /// After a change that no listener heard of.
    pub fn read_all(&self, readings: &mut Readings, machine: &Machine<'_>) {
        readings.stale = Mask::MAX;
        self.refresh(readings, machine);
    }

    fn compute_stale(&self, readings: &mut Readings, values: Values<'_>) {
        let mut stale = std::mem::take(&mut readings.stale);
        while (stale.trailing_zeros() as usize) < self.formulas.len().min(64) {
            for probe in (stale.trailing_zeros() as usize..self.formulas.len()).step_by(64) {
                readings.values[probe] = values.of(&self.formulas[probe]);
            }
            stale &= stale - 1;
        }
    }

    #[inline(always)]
    pub fn value(&self, probe: usize, readings: &Readings, values: Values<'_>) -> f64 {
        let formula = &self.formulas[probe];
        if formula.is_direct() { values.of(formula) } else { readings.values[probe] }
    }

    /// What a reward earns in a unit of time.
    #[inline]
    pub fn rate(&self, reward: usize, readings: &Readings, values: Values<'_>) -> f64 {
        let RewardState { rate, rate_error, .. } = readings.rewards[reward];
        rate + rate_error + self.conditional[reward].map_or(0.0, |probe| self.value(probe, readings, values))
    }
}

impl Readings {
    pub fn reset(&mut self) {
        self.stale = Mask::MAX;
        self.rewards.fill(RewardState::default());
    }

    #[inline]
    pub fn impulses(&self, reward: usize) -> f64 {
        self.rewards[reward].impulses
    }
}

impl RewardState {
    fn change_rate(&mut self, amount: f64, is_earning: bool) {
        self.earning_states = if is_earning { self.earning_states + 1 } else { self.earning_states - 1 };
        let change = if is_earning { amount } else { -amount };
        // Knuth's two-sum gives the rounding error of an addition exactly.
        let sum = self.rate + change;
        let added = sum - self.rate;
        self.rate_error += (self.rate - (sum - added)) + (change - added);
        self.rate = sum;
        if self.earning_states == 0 {
            (self.rate, self.rate_error) = (0.0, 0.0);
        }
    }
}
