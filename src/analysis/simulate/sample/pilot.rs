//! Finds how long a model takes to forget its start.
//!
//! A few runs go on side by side through windows of time that double, until two windows in a row
//! give no reason for doubt, and the runs pass the check of `recovery`. If the steps run out first, the doubt goes into the answer.

use super::occupancy::Occupancy;
use super::recovery::Recovery;
use super::study::Study;
use super::tails::Tails;
use super::walker::{Abort, Limits, Stream, Walker};
use crate::analysis::simulate::job::{Column, Doubt, Horizon, Subject, Unseen};
use crate::analysis::simulate::model::{Model, Progress, Signal};
use crate::analysis::simulate::reach::{BottomComponents, Graph};
use crate::analysis::simulate::statistics::{HeavyTail, Moments, student_quantile};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::simulate::NO_LONG_RUN;
use crate::base::interval::Interval;

pub(super) const RUNS: u64 = 24;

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

/// The part of the precision that may be lost with the draws of a delay that outlast three warm-ups.
const TAIL_BIAS: f64 = 0.25;

pub(super) struct Pilot<'a, M> {
    pub study: &'a Study<'a, M>,
    pub graph: &'a Graph,
    pub ends: &'a BottomComponents,
    /// [`Signal::Time`] for the overview.
    pub signal: Signal,
}

struct PilotRun<'a, M: Model> {
    walker: Walker<'a, M>,
    occupancy: Occupancy,
    /// The last window but one, and the last.
    windows: [Window; 2],
    /// Where it stood at the end of the last window.
    node: Option<usize>,
    slots: Vec<f64>,
    has_halted: bool,
    /// The end of its last window, and the part of the common time at which its windows end.
    time: f64,
    pace: f64,
}

/// Averages over a window.
#[derive(Default)]
struct Window {
    value: f64,
    square: f64,
    columns: Vec<f64>,
}

impl<M: Model> Pilot<'_, M> {
    /// For a warm-up that the user has set.
    pub fn given(&self, warm_up: f64) -> Horizon {
        let has_one_end = self.graph.is_complete() && self.ends.parts.len() == 1;
        let unseen = Unseen { outliers: self.values_in_ends(|_| !has_one_end), ..Unseen::default() };
        Horizon { warm_up, has_one_end, unseen, ..Horizon::default() }
    }

    /// Also gives the averages of the last window, by column. `start` stands at the start of a run.
    pub fn horizon(&self, start: &mut Walker<M>, stream: Stream) -> Result<(Horizon, Vec<Moments>), Abort> {
        let limits = Limits { max_steps: (start.limits.max_steps / STEPS_DIVISOR).max(FIRST_STEPS), ..start.limits };
        let first = self.first_window(limits, stream)?;
        let mut runners = Vec::new();
        for number in 0..RUNS {
            let (mut walker, mut occupancy) =
                (Walker::new(&self.study.model, limits), Occupancy::new(&self.study.parts));
            occupancy.tails = Some(Tails::default());
            walker.start(stream.run(number), &mut occupancy)?;
            let (windows, slots) = Default::default();
            runners.push(PilotRun {
                walker,
                occupancy,
                windows,
                node: None,
                slots,
                has_halted: false,
                time: 0.0,
                pace: 1.0,
            });
        }
        let range = self.probe().filter(|_| self.graph.is_complete()).and_then(|probe| hull(self.graph.values(probe)));
        let mut horizon = Horizon { warm_up: first, doubt: Some(Doubt::Slow(None)), range, ..Horizon::default() };
        let mut values = Vec::new();
        match self.lengthen(&mut runners, start, stream, &mut horizon, &mut values) {
            Err(Abort::Stopped) if !values.is_empty() => {}
            outcome => outcome?,
        }
        Ok((horizon, values))
    }

    /// Doubles the window, and keeps `horizon` and `values` up to date for whenever it has to stop.
    fn lengthen(
        &self,
        runners: &mut [PilotRun<M>],
        start: &mut Walker<M>,
        stream: Stream,
        horizon: &mut Horizon,
        values: &mut Vec<Moments>,
    ) -> Result<(), Abort> {
        let columns = self.study.parts.columns();
        let (mut window, mut passed_windows, mut tails) = ([0.0, horizon.warm_up], 0, Vec::new());
        loop {
            let is_last = match runners.iter_mut().try_for_each(|runner| runner.pass(self, &columns, window[1])) {
                Err(Abort::CutOff) => true,
                passed => passed.map(|()| window[1] >= Moments::LARGEST)?,
            };
            if !is_last && window[0] > 0.0 {
                tails = Tails::uncut(runners.iter().filter_map(|runner| runner.occupancy.tails.as_ref()));
                *values = self.averages(runners);
                horizon.warm_up = window[0];
                horizon.has_one_end = self.graph.is_complete()
                    && self.ends.parts.len() == 1
                    && runners.iter().all(|runner| runner.node.is_some());
                horizon.doubt = self.doubt(runners, &columns, &tails, window);
                passed_windows = if horizon.doubt.is_some() || self.suspects(runners) { 0 } else { passed_windows + 1 };
            }
            // The measured runs may yet see a constant value change, and then count as settled.
            if (is_last || passed_windows >= 2) && matches!(horizon.doubt, None | Some(Doubt::Constant)) {
                match self.recovery(runners, start, stream, horizon.warm_up)? {
                    Ok(unseen) => {
                        self.conclude(horizon, unseen, &tails, runners, start);
                        return Ok(());
                    }
                    Err(doubt) => {
                        horizon.doubt = Some(doubt);
                        // Runs that met a slow fixed timer in the same phase would seem to drift.
                        runners
                            .iter_mut()
                            .zip(0..)
                            .for_each(|(runner, index)| runner.pace = 1.0 - f64::from(index) / 64.0);
                    }
                }
            }
            if is_last {
                return Ok(());
            }
            window = [window[1], 2.0 * window[1]];
        }
    }

    fn probe(&self) -> Option<usize> {
        if let Signal::Condition(probe) | Signal::Number(probe) = self.signal { Some(probe) } else { None }
    }

    fn averages(&self, runners: &[PilotRun<M>]) -> Vec<Moments> {
        let over_runs = |read: &dyn Fn(&Window) -> f64| runners.iter().map(|runner| read(&runner.windows[1])).collect();
        if self.signal != Signal::Time {
            return vec![over_runs(&|window| window.value)];
        }
        (0..runners[0].windows[1].columns.len()).map(|column| over_runs(&|window| window.columns[column])).collect()
    }

    fn recovery(
        &self,
        runners: &[PilotRun<M>],
        start: &Walker<M>,
        stream: Stream,
        warm_up: f64,
    ) -> Result<Result<Unseen, Doubt>, Abort> {
        let mut walker = Walker::new(&self.study.model, start.limits);
        // Each length gets other random numbers.
        walker.start(stream.run(warm_up.to_bits()), &mut ())?;
        let size = 16 + self.study.parts.states.len() + self.study.parts.transitions.len();
        let runs = runners.iter().map(|runner| (&runner.walker.path, runner.windows[1].value));
        Recovery::new(walker, self.signal, warm_up, size).check(runs)
    }

    /// Adds to `horizon` what the measured runs may miss.
    fn conclude(
        &self,
        horizon: &mut Horizon,
        unseen: Unseen,
        tails: &[(HeavyTail, u64)],
        runners: &[PilotRun<M>],
        start: &mut Walker<M>,
    ) {
        // The pilot's last window is as long as a warm-up, and a run is measured for four.
        let tails = tails.iter().map(|&(tail, draws)| (tail, 4.0 * draws as f64 / RUNS as f64)).collect();
        if self.signal == Signal::Time {
            return horizon.unseen = Unseen { tails, ..Unseen::default() };
        }
        let is_unreached =
            |part: &[usize]| !runners.iter().filter_map(|runner| runner.node).any(|node| part.contains(&node));
        let outliers: Vec<f64> =
            [unseen.outliers, self.values_in_ends(is_unreached)].into_iter().flatten().flatten().collect();
        horizon.unseen = Unseen { outliers: hull(&outliers), tails, ..unseen };
        let is_fixed_in_graph = self.graph.is_complete()
            && runners.iter().all(|runner| runner.node.is_some())
            && self.values_in_ends(|_| true).is_some_and(|[low, high]| low == high);
        let reachability = self.study.reachability.as_ref().zip(self.probe());
        horizon.is_fixed = is_fixed_in_graph
            || reachability
                .is_some_and(|((known, probes), probe)| known.future(start.slots()).is_constant(&probes[probe]));
    }

    /// The least and the greatest value in those parts that a run cannot leave and that `count`.
    fn values_in_ends(&self, counts: impl Fn(&[usize]) -> bool) -> Option<[f64; 2]> {
        let values = self.graph.values(self.probe()?);
        let nodes = self.ends.parts.iter().filter(|part| counts(part)).flatten();
        hull(&nodes.map(|&node| values[node]).collect::<Vec<_>>())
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

    /// The gravest reason to think that runs are too short that have just passed `window`.
    fn doubt(
        &self,
        runners: &[PilotRun<M>],
        columns: &[Column],
        tails: &[(HeavyTail, u64)],
        window: [f64; 2],
    ) -> Option<Doubt> {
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
            return Some(Doubt::Transient(None));
        }
        let most = TAIL_BIAS * self.study.settings.finest_precision();
        if let Some(&(tail, _)) = tails.iter().find(|(tail, _)| tail.share_beyond(3.0 * window[0]) > most) {
            return Some(Doubt::Tail(tail));
        }
        let changes = |index: usize, runner: &PilotRun<M>| {
            (runner.windows[1].columns[index] - runner.windows[0].columns[index]).abs() > SHARE_CHANGE
        };
        let mut states = columns.iter().enumerate().filter(|(_, column)| matches!(column.subject, Subject::State(_)));
        if let Some((_, state)) = states.find(|&(index, _)| runners.iter().any(|runner| changes(index, runner))) {
            return Some(Doubt::Slow(Some(state.name.clone())));
        }
        self.unvisited(runners, window[1]).or_else(|| self.doubt_value(runners))
    }

    fn unvisited(&self, runners: &[PilotRun<M>], end: f64) -> Option<Doubt> {
        let (reachability, _) = self.study.reachability.as_ref()?;
        // Where it is complete, the graph knows better whether a state without a way out is reached.
        let is_long = |stay: f64| stay > end / 8.0 && (stay.is_finite() || !self.graph.is_complete());
        let is_empty = |state| runners.iter().all(|runner| !runner.occupancy.is_active(state));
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

    fn doubt_value(&self, runners: &[PilotRun<M>]) -> Option<Doubt> {
        let probe = self.probe()?;
        let (mut change, mut variance, mut square) = (0.0, 0.0, 0.0);
        for PilotRun { windows: [before, last], .. } in runners {
            change += (last.value - before.value).powi(2);
            variance += last.square.midpoint(before.square) - last.value.midpoint(before.value).powi(2);
            square += last.square;
        }
        if variance > 1e-10 * square {
            return (change > VALUE_CHANGE * variance).then_some(Doubt::Slow(None));
        }
        let values = self.graph.values(probe);
        let is_flat = |part: &Vec<usize>| part.iter().all(|&node| values[node] == values[part[0]]);
        let is_fixed = |runner: &PilotRun<M>| {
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
    fn suspects(&self, runners: &[PilotRun<M>]) -> bool {
        let moving: Vec<&PilotRun<M>> = runners.iter().filter(|runner| !runner.has_halted).collect();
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

impl<M: Model> PilotRun<'_, M> {
    fn pass(&mut self, pilot: &Pilot<M>, columns: &[Column], until: f64) -> Result<(), Abort> {
        let window = [self.time, until * self.pace];
        self.time = window[1];
        self.occupancy.tails.iter_mut().for_each(Tails::start_window);
        let integral = self.walker.integrate(pilot.signal, window, &mut self.occupancy)?;
        let length = window[1] - window[0];
        self.has_halted = integral.has_halted;
        self.node = pilot.graph.find(self.walker.model, &self.walker.path.run, &mut self.walker.key);
        self.walker.slots().clone_into(&mut self.slots);
        self.windows.swap(0, 1);
        let columns = self.occupancy.close(columns, window);
        self.windows[1] = Window { value: integral.total / length, square: integral.squares / length, columns };
        Ok(())
    }
}

/// Whether the last two windows differ by more than `quantile` standard errors, and by more than
/// the edges of a window can explain in a model that runs like clockwork.
fn drifts<M: Model>(runners: &[PilotRun<M>], quantile: f64, read: impl Fn(&Window) -> f64) -> bool {
    let changes = runners.iter().map(|runner| read(&runner.windows[1]) - read(&runner.windows[0]));
    let change = changes.collect::<Moments>().summary(RUNS);
    let size = runners.iter().map(|runner| read(&runner.windows[1]).abs()).sum::<f64>() / RUNS as f64;
    change.mean.abs() > (quantile * change.error).max(0.01 * size)
}

/// The least and the greatest of `values`, if there are any and all are finite.
fn hull(values: &[f64]) -> Option<[f64; 2]> {
    let range = values.iter().copied().map(Interval::point).reduce(Interval::hull)?;
    values.iter().all(|value| value.is_finite()).then_some([range.low, range.high])
}

fn timeless(steps: u64) -> Abort {
    let error =
        Diagnostic::new(NO_LONG_RUN, format!("no time has passed after {steps} steps, so there is no long run"))
            .help("ask for a probability, such as `-p 'P(<> done)'`, or give the model delays");
    Abort::Fault(error.into(), steps)
}
