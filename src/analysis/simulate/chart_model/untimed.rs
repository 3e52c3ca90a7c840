//! What can follow from a state of a chart whatever its timers hold, to show that a goal is out of reach.

use super::{ChartModel, ChartRun};
use crate::analysis::simulate::model::Probes;
use crate::base::enumeration::Enumeration;
use crate::base::expr::Distribution;
use crate::chart::{Action, Chart, Expr, Ref, RewardRef, VariableId};
use crate::run::step::{Driver, Fault, Listener, Machine, TimerId, TimerKind, Values, Way};

/// A state with more successors is not explored.
const MOST_SUCCESSORS: usize = 4096;

/// For each variable, whether a probe, a guard, a weight, a rate or a delay reads it, or one that it feeds.
/// Also visits the expressions that read them so.
pub(super) fn variables_that_matter(
    chart: &Chart,
    probes: &Probes<Ref, RewardRef>,
    visit: &mut dyn FnMut(&Expr),
) -> Vec<bool> {
    let cases = || chart.transitions.values().flat_map(|transition| &transition.cases);
    let branches = || cases().flat_map(|case| &case.branches);
    let arrivals = chart.arrivals().map(|(_, gap)| gap);
    let delays = chart.transitions.values().filter_map(|transition| transition.delay()).chain(arrivals);
    let mut pending: Vec<&Expr> = probes.values.iter().collect();
    pending.extend(chart.transitions.values().map(|transition| &transition.guard));
    let rewards = probes.rewards.iter().filter_map(|reward| match reward {
        RewardRef::Declared(id) => Some(&chart.rewards[*id].conditional),
        RewardRef::Count(_) => None,
    });
    pending.extend(rewards.flatten().flat_map(|(condition, amount)| [condition, amount]));
    pending.extend(cases().map(|case| &case.guard));
    pending.extend(branches().map(|branch| &branch.weight));
    pending.extend(chart.transitions.values().filter_map(|transition| transition.rate()));
    pending.extend(delays.flat_map(|delay| &delay.arguments));

    let lists = chart.standing_actions().chain(branches().map(|branch| &branch.actions[..]));
    let mut assigned: Vec<Vec<&Expr>> = vec![Vec::new(); chart.variables.len()];
    for action in lists.flat_map(Action::flatten) {
        match action {
            Action::Assign { variable, value } => assigned[variable.index()].push(value),
            Action::If { condition, .. } => pending.push(condition),
            Action::Send(_) => {}
        }
    }

    let mut matters = vec![false; chart.variables.len()];
    while let Some(expr) = pending.pop() {
        visit(expr);
        for (leaf, _) in expr.leaves() {
            if let Ref::Variable(variable) = leaf {
                matters[variable.index()] = true;
                pending.append(&mut assigned[variable.index()]);
            }
        }
    }
    matters
}

/// Leaves out the timers that `can_win` rules out.
pub(super) fn successors<'m>(
    model: &ChartModel<'_>,
    run: &ChartRun<'m>,
    can_win: &dyn Fn(TimerKind) -> bool,
    visit: &mut dyn FnMut(&ChartRun<'m>),
) -> bool {
    let machine = run.timed.machine();
    let stimuli: Vec<Option<TimerId>> = if machine.is_settled() {
        machine
            .running_timers()
            .filter(|&timer| machine.is_enabled(timer) && can_win(model.program.timer(timer)))
            .map(Some)
            .collect()
    } else {
        vec![None]
    };
    let mut saved = Vec::new();
    machine.save(&mut saved);
    let (mut next, mut tried) = (run.clone(), 0);
    let matters = |variable: VariableId| model.matters[variable.index()];
    for stimulus in stimuli {
        let mut script = Script::default();
        loop {
            tried += 1;
            next.timed.machine_mut().restore(&saved);
            match stimulate(next.timed.machine_mut(), stimulus, &mut script) {
                _ if tried > MOST_SUCCESSORS => return false,
                Ok(()) => {
                    next.readings.reset();
                    model.tables.refresh(&mut next.readings, next.timed.machine());
                    visit(&next);
                }
                // Another run with the same key may get past this point.
                Err(Fault::OutOfRange { variable, .. }) if !matters(variable) => return false,
                Err(_) => {}
            }
            if !script.choices.has_next_run() {
                break;
            }
        }
    }
    true
}

/// One step, as the simulator counts them: an arrival and the step for its event are one.
fn stimulate(machine: &mut Machine<'_>, timer: Option<TimerId>, script: &mut Script) -> Result<(), Fault> {
    script.has_arrival = false;
    if let Some(timer) = timer {
        machine.fire(timer, script)?;
    }
    if timer.is_none() || script.has_arrival {
        machine.step(script)?;
    }
    Ok(())
}

/// Takes a step in each of the ways that it can go.
#[derive(Default)]
struct Script {
    choices: Enumeration,
    has_arrival: bool,
}

impl Listener for Script {
    fn arrived(&mut self, _event: crate::chart::EventId) {
        self.has_arrival = true;
    }
}

impl Driver for Script {
    fn choose(&mut self, options: &[Way]) -> usize {
        self.choices.choose(options.len())
    }

    fn branch(&mut self, _way: Way, cumulative: &[f64], _values: Values<'_>) -> usize {
        let possible =
            || (0..cumulative.len()).filter(|&at| cumulative[at] > if at == 0 { 0.0 } else { cumulative[at - 1] });
        let answer = self.choices.choose(possible().count());
        possible().nth(answer).expect("the answer is below the count")
    }

    fn draw(&mut self, _timer: TimerId, _distribution: Distribution, _arguments: [f64; 2]) {}

    fn cancel(&mut self, _timer: TimerId) {}
}
