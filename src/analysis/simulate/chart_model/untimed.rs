//! What can follow from a state of a chart whatever its timers hold, to show that a goal is out of reach.

use super::watched::Heard;
use super::{ChartModel, ChartRun};
use crate::analysis::simulate::model::Probes;
use crate::base::enumeration::Enumeration;
use crate::base::expr::Distribution;
use crate::chart::{Chart, EventId, Expr, Ref, RewardRef, VariableId};
use crate::run::step::{Cause, Driver, Fault, Listener, Machine, TimerId, TimerKind, Values, Way};

/// A state with more successors is not explored.
const MOST_SUCCESSORS: usize = 4096;

/// [`Chart::variables_that_matter`] to `probes`.
pub(super) fn variables_that_matter(
    chart: &Chart,
    probes: &Probes<Ref, RewardRef>,
    visit: &mut dyn FnMut(&Expr),
) -> Vec<bool> {
    let rewards = probes.rewards.iter().filter_map(|reward| match reward {
        RewardRef::Declared(id) => Some(&chart.rewards[*id].conditional),
        RewardRef::Count(_) => None,
    });
    let rewards = rewards.flatten().flat_map(|(condition, amount)| [condition, amount]);
    chart.variables_that_matter(probes.values.iter().chain(rewards).collect(), visit)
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
                Ok(cause) => {
                    next.scenarios.clone_from(&run.scenarios);
                    if let Some((watch, scenarios)) = model.watch.as_ref().zip(next.scenarios.as_mut()) {
                        scenarios.watching.untimed_step(watch, script.heard.events(cause), next.timed.machine_mut());
                    }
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
    if let Some((watch, scenarios)) = model.watch.as_ref().zip(run.scenarios.as_ref()).filter(|_| machine.is_settled())
    {
        for bound in 0..scenarios.watching.open_bounds() {
            let (mut next, mut scenarios) = (run.clone(), scenarios.clone());
            scenarios.watching.untimed_expiry(watch, bound, next.timed.machine_mut());
            next.scenarios = Some(scenarios);
            model.tables.read_all(&mut next.readings, next.timed.machine());
            visit(&next);
        }
    }
    true
}

/// One step, as the simulator counts them: an arrival and the step for its event are one.
fn stimulate(machine: &mut Machine<'_>, timer: Option<TimerId>, script: &mut Script) -> Result<Option<Cause>, Fault> {
    script.heard.clear();
    if let Some(timer) = timer {
        machine.fire(timer, script)?;
    }
    if timer.is_none() || script.heard.arrived.is_some() { machine.step(script) } else { Ok(None) }
}

/// Takes a step in each of the ways that it can go.
#[derive(Default)]
struct Script {
    choices: Enumeration,
    heard: Heard,
}

impl Listener for Script {
    fn sent(&mut self, event: EventId) {
        self.heard.sent.push(event);
    }

    fn arrived(&mut self, event: EventId) {
        self.heard.arrived = Some(event);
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
