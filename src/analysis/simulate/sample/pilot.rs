//! Finds how long a model takes to forget its start.
//!
//! A few runs go on side by side through windows of time that double, until two windows in a row
//! give no reason for doubt. If the steps run out first, the doubt goes into the answer.

use super::census::Census;
use super::study::Study;
use super::walker::{Abort, Limits, Stream, Walker};
use crate::analysis::simulate::job::{Column, Doubt, Horizon, Subject};
use crate::analysis::simulate::model::{Model, Progress};
use crate::analysis::simulate::question::Signal;
use crate::analysis::simulate::reach::{Ends, Graph};
use crate::analysis::simulate::statistics::{Moments, student_quantile};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::simulate::NO_LONG_RUN;
use crate::base::interval::Interval;

const RUNS: u64 = 24;

/// The steps that the first window takes, and that a run should have made in the end.
const FIRST_STEPS: u64 = 16;
const LEAST_STEPS: u64 = 512;

/// A pilot run may take this part of the steps of a full run, which is three times as long.
const STEPS_DIVISOR: u64 = 8;

/// The steps up to which runs are lengthened for a mere suspicion.
const SUSPICION_STEPS: u64 = 1 << 15;

/// The largest change of a state's share between two windows, and the largest mean square of the
/// value's change relative to its variance. Either means windows of some 20 relaxation times.
const SHARE_CHANGE: f64 = 0.5;
const VALUE_CHANGE: f64 = 0.25;

pub(super) struct Pilot<'a, M> {
    pub study: &'a Study<'a, M>,
    pub graph: &'a Graph,
    pub ends: &'a Ends,
    /// [`Signal::Time`] for the overview.
    pub signal: Signal,
}

struct Runner<'a, M: Model> {
    walker: Walker<'a, M>,
    census: Census,
    /// The last window but one, and the last.
    windows: [Window; 2],
    /// Where it stood at the end of the last window.
    node: Option<usize>,
    slots: Vec<f64>,
    has_halted: bool,
}

/// Averages over a window.
#[derive(Default)]
struct Window {
    value: f64,
    square: f64,
    columns: Vec<f64>,
}

impl<M: Model> Pilot<'_, M> {
    pub fn horizon(&self, limits: Limits, stream: Stream) -> Result<Horizon, Abort> {
        let limits = Limits { max_steps: (limits.max_steps / STEPS_DIVISOR).max(FIRST_STEPS), ..limits };
        let columns = Census::columns(&self.study.parts);
        let mut window = [0.0, self.first_window(limits, stream)?];
        let mut runners = Vec::new();
        for number in 0..RUNS {
            let (mut walker, mut census) = (Walker::new(&self.study.model, limits), Census::new(&self.study.parts));
            walker.start(stream.run(number), &mut census)?;
            runners.push(Runner {
                walker,
                census,
                windows: Default::default(),
                node: None,
                slots: Vec::new(),
                has_halted: false,
            });
        }
        let mut horizon = Horizon { warm_up: window[1], has_one_end: false, doubt: Some(Doubt::Slow(None)) };
        let mut calm_windows = 0;
        while calm_windows < 2 && window[1] < Moments::LARGEST {
            match runners.iter_mut().try_for_each(|runner| runner.pass(self, &columns, window)) {
                Err(Abort::CutOff) => break,
                passed => passed?,
            }
            if window[0] > 0.0 {
                horizon = Horizon {
                    warm_up: window[0],
                    has_one_end: self.graph.is_complete()
                        && self.ends.parts.len() == 1
                        && runners.iter().all(|runner| runner.node.is_some()),
                    doubt: self.doubt(&runners, &columns, window[1]),
                };
                calm_windows = if horizon.doubt.is_some() || self.suspects(&runners) { 0 } else { calm_windows + 1 };
            }
            window = [window[1], 2.0 * window[1]];
        }
        Ok(horizon)
    }

    /// A time in which no run makes many steps.
    fn first_window(&self, limits: Limits, stream: Stream) -> Result<f64, Abort> {
        let mut walker = Walker::new(&self.study.model, limits);
        let mut shortest = f64::INFINITY;
        for number in 0..RUNS {
            walker.start(stream.run(number), &mut ())?;
            while walker.path.steps < FIRST_STEPS || walker.now() == 0.0 {
                match walker.step(f64::INFINITY, &mut ()) {
                    Ok(Progress::Stepped) => {}
                    Ok(_) => break,
                    Err(Abort::CutOff) => return Err(timeless(limits.max_steps)),
                    Err(abort) => return Err(abort),
                }
            }
            shortest = if walker.now() > 0.0 { shortest.min(walker.now()) } else { shortest };
        }
        Ok(if shortest.is_finite() { shortest } else { 1.0 })
    }

    /// The gravest reason to think that runs up to the time `end` are too short.
    fn doubt(&self, runners: &[Runner<M>], columns: &[Column], end: f64) -> Option<Doubt> {
        if runners.iter().all(|runner| runner.has_halted) {
            return None;
        }
        let is_drifting = if self.signal == Signal::Time {
            let quantile = student_quantile(RUNS, 1e-3 / columns.len().max(1) as f64);
            (0..columns.len()).any(|column| drifts(runners, quantile, |window| window.columns[column]))
        } else {
            drifts(runners, student_quantile(RUNS, 1e-3), |window| window.value)
        };
        if is_drifting {
            return Some(Doubt::Drifting);
        }
        if runners.iter().filter_map(|runner| runner.node).any(|node| self.ends.is_transient[node]) {
            return Some(Doubt::Transient(self.values_at_ends()));
        }
        let changes = |index: usize, runner: &Runner<M>| {
            (runner.windows[1].columns[index] - runner.windows[0].columns[index]).abs() > SHARE_CHANGE
        };
        let mut states = columns.iter().enumerate().filter(|(_, column)| matches!(column.subject, Subject::State(_)));
        if let Some((_, state)) = states.find(|&(index, _)| runners.iter().any(|runner| changes(index, runner))) {
            return Some(Doubt::Slow(Some(state.name.clone())));
        }
        self.unvisited(runners, end).or_else(|| self.doubt_value(runners))
    }

    /// The lowest of the highest values in the parts that a run cannot leave, and the reverse.
    fn values_at_ends(&self) -> Option<[f64; 2]> {
        let (Signal::Condition(probe) | Signal::Number(probe)) = self.signal else { return None };
        let values = self.graph.values(probe);
        let range = |part: &Vec<usize>| part.iter().map(|&node| Interval::point(values[node])).reduce(Interval::hull);
        let ranges = self.ends.parts.iter().filter_map(range).map(|range| [range.high, range.low]);
        ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).filter(|ends| ends.iter().all(|end| end.is_finite()))
    }

    fn unvisited(&self, runners: &[Runner<M>], end: f64) -> Option<Doubt> {
        let (reachability, _) = self.study.reachability.as_ref()?;
        // Where it is complete, the graph knows better whether a state without a way out is reached.
        let is_long = |stay: f64| stay > end / 8.0 && (stay.is_finite() || !self.graph.is_complete());
        let is_empty = |state| runners.iter().all(|runner| !runner.census.is_active(state));
        let states: Vec<usize> = reachability
            .stays()
            .filter(|&(state, stay)| is_long(stay) && is_empty(state))
            .map(|(state, _)| state)
            .collect();
        let state = runners.iter().filter(|_| !states.is_empty()).find_map(|runner| {
            let future = reachability.future(&runner.slots);
            states.iter().copied().find(|&state| future.may_be_active(state))
        })?;
        Some(Doubt::Unvisited(self.study.parts.states[state].clone()))
    }

    fn doubt_value(&self, runners: &[Runner<M>]) -> Option<Doubt> {
        let (Signal::Condition(probe) | Signal::Number(probe)) = self.signal else { return None };
        let (mut change, mut variance, mut square) = (0.0, 0.0, 0.0);
        for Runner { windows: [before, last], .. } in runners {
            change += (last.value - before.value).powi(2);
            variance += last.square.midpoint(before.square) - last.value.midpoint(before.value).powi(2);
            square += last.square;
        }
        if variance > 1e-10 * square {
            return (change > VALUE_CHANGE * variance).then_some(Doubt::Slow(None));
        }
        let values = self.graph.values(probe);
        let is_flat = |part: &Vec<usize>| part.iter().all(|&node| values[node] == values[part[0]]);
        let is_fixed = |runner: &Runner<M>| {
            let reachability = self.study.reachability.as_ref();
            runner.has_halted
                || runner
                    .node
                    .is_some_and(|node| self.ends.parts.iter().any(|part| part.contains(&node) && is_flat(part)))
                || reachability.is_some_and(|(reachability, probes)| {
                    reachability.future(&runner.slots).is_constant(&probes[probe])
                })
        };
        (!runners.iter().all(is_fixed)).then_some(Doubt::Constant)
    }

    /// Whether longer runs are worth having while they are cheap: the runs are very short, or the
    /// value shows up rarely, or differs less between a run's windows than between runs.
    fn suspects(&self, runners: &[Runner<M>]) -> bool {
        let moving: Vec<&Runner<M>> = runners.iter().filter(|runner| !runner.has_halted).collect();
        let Some(steps) = moving.iter().map(|runner| runner.walker.path.steps).max() else { return false };
        let count = moving.len() as u64;
        let error = |of: fn(&[Window; 2]) -> f64| {
            moving.iter().map(|runner| of(&runner.windows)).collect::<Moments>().summary(count).error
        };
        let remembers = 2.0 * error(|[a, b]| b.value - a.value) < error(|[a, b]| b.value + a.value);
        let is_sparse = 4 * moving.iter().filter(|runner| runner.windows[1].value == 0.0).count() > moving.len();
        steps < LEAST_STEPS || (steps < SUSPICION_STEPS && self.ends.parts.len() <= 1 && (remembers || is_sparse))
    }
}

impl<M: Model> Runner<'_, M> {
    fn pass(&mut self, pilot: &Pilot<M>, columns: &[Column], window: [f64; 2]) -> Result<(), Abort> {
        let integral = self.walker.integrate(pilot.signal, window, &mut self.census)?;
        let length = window[1] - window[0];
        self.has_halted = integral.has_halted;
        self.node = pilot.graph.find(self.walker.model, &self.walker.path.run, &mut self.walker.key);
        self.walker.slots().clone_into(&mut self.slots);
        self.windows.swap(0, 1);
        let columns = self.census.close(columns, window);
        self.windows[1] = Window { value: integral.total / length, square: integral.squares / length, columns };
        Ok(())
    }
}

/// Whether the last two windows differ by more than `quantile` standard errors, and by more than
/// the edges of a window can explain in a model that runs like clockwork.
fn drifts<M: Model>(runners: &[Runner<M>], quantile: f64, read: impl Fn(&Window) -> f64) -> bool {
    let changes = runners.iter().map(|runner| read(&runner.windows[1]) - read(&runner.windows[0]));
    let change = changes.collect::<Moments>().summary(RUNS);
    let size = runners.iter().map(|runner| read(&runner.windows[1]).abs()).sum::<f64>() / RUNS as f64;
    change.mean.abs() > (quantile * change.error).max(0.01 * size)
}

fn timeless(steps: u64) -> Abort {
    let error =
        Diagnostic::new(NO_LONG_RUN, format!("no time has passed after {steps} steps, so there is no long run"))
            .help("ask for a probability, such as `-p 'P(<> done)'`, or give the model delays");
    Abort::Fault(error.into(), steps)
}
