//! Chooses how a quantity is estimated, and makes one run for it.

use super::goal::{End, Goal};
use super::long_run::LongRun;
use super::pilot::Pilot;
use super::splitting::Splitting;
use super::study::Study;
use super::walker::{Abort, Stream, Walker};
use crate::analysis::simulate::job::{Column, Method, Miss, Sample, Scale, Subject, time_bucket};
use crate::analysis::simulate::model::{Model, Random, Signal};
use crate::analysis::simulate::question::{Quantity, checked_level, checked_span, checked_time};
use crate::analysis::simulate::statistics::{Histogram, Moments};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::simulate::{BAD_TIME, NO_LONG_RUN, NOT_A_NUMBER};

pub(super) enum Plan<'a, M> {
    Reach(Goal<'a, M>),
    Splitting(Splitting<'a, M>),
    Total(Goal<'a, M>, Signal),
    /// With the digits that are kept of each time.
    Quantile(Goal<'a, M>, u32),
    /// The total of a reward up to a time.
    Earned(f64, Signal),
    At(f64, Signal),
    Average(f64, Signal),
    LongRun(LongRun<'a, M>),
}

impl<'a, M: Model> Plan<'a, M> {
    /// `start` stands at the start of a run. Pilot runs draw from `stream`.
    pub fn new(
        study: &'a Study<'a, M>,
        quantity: Quantity,
        start: &mut Walker<M>,
        stream: Stream,
    ) -> Result<(Self, Method), Abort> {
        Ok(match quantity {
            Quantity::Reach { goal, holding, from, within } => {
                let mut goal = Goal::new(study, study.graph(start), goal);
                let [from, within] = [from, within].map(|time| time.map(|probe| start.value(probe)));
                let span = checked_span(from, within).map_err(refusal)?;
                (goal.from, goal.within, goal.holding) = (span.low, span.high, holding);
                Self::reach(goal, start, stream)?
            }
            Quantity::Total { signal, goal } => {
                let graph = study.graph(start);
                let miss = match &study.reachability {
                    _ if !graph.can_miss(goal) => Miss::NoneKnown,
                    Some((reachability, _)) if reachability.is_memoryless() => Miss::Surely,
                    _ => Miss::Perhaps,
                };
                (Self::Total(Goal::new(study, graph, goal), signal), Method::Total(miss))
            }
            Quantity::Quantile { level, goal } => {
                let level = checked_level(start.value(level)).map_err(refusal)?;
                let digits = Histogram::digits_for(study.settings.finest_precision());
                (Self::Quantile(Goal::new(study, study.graph(start), goal), digits), Method::Quantile(level))
            }
            Quantity::Cumulative { time: end, signal: signal @ Signal::Reward(_) } => {
                (Self::Earned(time(start, end)?, signal), Method::Mean(Scale::Rate))
            }
            Quantity::Cumulative { time: end, signal } => {
                let end = time(start, end)?;
                let plan = if end > 0.0 { Self::Average(end, signal) } else { Self::At(end, Signal::Time) };
                (plan, Method::Integral(scale(signal), end))
            }
            Quantity::Average { time: end, signal } if time(start, end)? > 0.0 => {
                (Self::Average(time(start, end)?, signal), Method::Mean(scale(signal)))
            }
            Quantity::At { time: end, signal } | Quantity::Average { time: end, signal } => {
                let method = match scale(signal) {
                    Scale::Share => Method::Binomial { is_impossible: false },
                    scale => Method::Mean(scale),
                };
                (Self::At(time(start, end)?, signal), method)
            }
            Quantity::LongRun(signal) => {
                let column = Column { scale: scale(signal), subject: Subject::Property, name: String::new() };
                Self::long_run(study, signal, vec![column], start, stream)?
            }
            Quantity::Overview if study.parts.states.iter().chain(&study.parts.transitions).all(String::is_empty) => {
                let error = Diagnostic::new(NO_LONG_RUN, "the model has no property, and no state or action to list");
                return Err(Abort::Fault(error.help("ask for a property, as in `-p 'S(n)'`").into(), 0));
            }
            Quantity::Overview => Self::long_run(study, Signal::Time, study.parts.columns(), start, stream)?,
        })
    }

    fn reach(goal: Goal<'a, M>, start: &mut Walker<M>, stream: Stream) -> Result<(Self, Method), Abort> {
        let is_impossible = goal.is_impossible(start);
        if is_impossible || !goal.study.settings.rare {
            return Ok((Self::Reach(goal), Method::Binomial { is_impossible }));
        }
        let splitting = Splitting::new(goal, start, stream)?;
        if splitting.factors.iter().all(|&factor| factor == 1) {
            return Ok((Self::Reach(splitting.goal), Method::Binomial { is_impossible }));
        }
        let (factors, chances) = (splitting.factors.clone(), splitting.goal.study.model.chances());
        Ok((Self::Splitting(splitting), Method::Splitting { factors, chances }))
    }

    fn long_run(
        study: &'a Study<'a, M>,
        signal: Signal,
        columns: Vec<Column>,
        start: &mut Walker<M>,
        stream: Stream,
    ) -> Result<(Self, Method), Abort> {
        let graph = study.graph(start);
        let ends = graph.ends();
        let pilot = Pilot { study, graph, ends: &ends, signal };
        let (horizon, pilot_values) = match study.settings.warm_up {
            Some(warm_up) => (pilot.given(warm_up), Vec::new()),
            None => pilot.horizon(start, stream)?,
        };
        let is_transient = ends.is_transient.iter().map(|&is| is && study.settings.warm_up.is_none()).collect();
        let method = Method::LongRun { columns: columns.clone(), horizon: horizon.clone() };
        Ok((Self::LongRun(LongRun { study, graph, is_transient, signal, columns, horizon, pilot_values }), method))
    }

    /// What the pilot runs of a long-run value have measured.
    pub fn pilot_sample(&self) -> Option<Sample> {
        let Self::LongRun(LongRun { pilot_values: values, .. }) = self else { return None };
        let drifts = vec![Moments::default(); values.len()];
        (!values.is_empty()).then(|| Sample { values: values.clone(), drifts, ..Sample::default() })
    }

    /// The time by which a run ends, if the user has set one.
    pub fn time_bound(&self) -> Option<f64> {
        match self {
            Self::Reach(goal) | Self::Splitting(Splitting { goal, .. }) => {
                goal.within.is_finite().then_some(goal.within)
            }
            Self::Earned(time, _) | Self::At(time, _) | Self::Average(time, _) => Some(*time),
            Self::LongRun(long_run) => long_run.study.settings.warm_up,
            Self::Total(..) | Self::Quantile(..) => None,
        }
    }

    /// Makes one run and adds it to `sample`.
    pub fn run(&self, walker: &mut Walker<M>, random: Random, sample: &mut Sample) -> Result<(), Abort> {
        let measured = self.measure(walker, random, sample);
        if matches!(measured, Err(Abort::CutOff)) {
            sample.cut_off += 1;
            return Ok(());
        }
        measured
    }

    fn measure(&self, walker: &mut Walker<M>, random: Random, sample: &mut Sample) -> Result<(), Abort> {
        if !matches!(self, Self::LongRun(_) | Self::Splitting(_)) {
            walker.start(random.clone(), &mut ())?;
        }
        let value = match self {
            Self::Reach(goal) => return pursue(goal, Signal::Time, walker, sample).map(drop),
            Self::Total(goal, signal) => pursue(goal, *signal, walker, sample)?.1,
            Self::Quantile(goal, digits) => {
                match pursue(goal, Signal::Time, walker, sample)?.0 {
                    End::Hit => sample.ends.add(walker.now(), *digits),
                    End::CutOff => sample.ends.add_cut(walker.now()),
                    End::Miss => {}
                }
                return Ok(());
            }
            // What the start itself earns counts too.
            Self::Earned(time, signal) => {
                walker.impulses(*signal) + walker.integrate(*signal, [0.0, *time], &mut ())?.total
            }
            Self::Splitting(splitting) => {
                let (weight, was_cut_off) = splitting.weigh(walker, random, &mut sample.visited)?;
                sample.hits += u64::from(weight > 0.0);
                sample.cut_off += u64::from(was_cut_off);
                weight
            }
            Self::At(time, signal) => {
                walker.integrate(Signal::Time, [0.0, *time], &mut ())?;
                let value = walker.level(*signal);
                sample.hits += u64::from(value != 0.0);
                value
            }
            Self::Average(time, signal) => walker.integrate(*signal, [0.0, *time], &mut ())?.total / time,
            Self::LongRun(long_run) => {
                let [first, second] = long_run.measure(walker, random)?;
                for (column, (first, second)) in first.into_iter().zip(second).enumerate() {
                    sample.values[column].add(checked(first, walker)?.midpoint(checked(second, walker)?));
                    sample.drifts[column].add(second - first);
                }
                return Ok(());
            }
        };
        sample.values[0].add(checked(value, walker)?);
        Ok(())
    }
}

/// Runs to `goal`, and counts how that ended. Also gives the total of `signal`.
fn pursue<M: Model>(
    goal: &Goal<M>,
    signal: Signal,
    walker: &mut Walker<M>,
    sample: &mut Sample,
) -> Result<(End, f64), Abort> {
    let (end, total) = goal.pursue(walker, signal)?;
    *match end {
        End::Hit => &mut sample.hits,
        End::Miss => &mut sample.misses,
        End::CutOff => &mut sample.cut_off,
    } += 1;
    if end == End::Hit && goal.study.settings.keeps_times {
        *sample.times.entry(time_bucket(walker.now().max(goal.from))).or_default() += 1;
    }
    Ok((end, total))
}

pub(super) fn bad_number(message: String, help: &'static str) -> Abort {
    refusal(Diagnostic::new(BAD_TIME, message).help(help))
}

fn scale(signal: Signal) -> Scale {
    match signal {
        Signal::Time | Signal::Condition(_) => Scale::Share,
        Signal::Number(_) => Scale::Number,
        Signal::Reward(_) => Scale::Rate,
    }
}

fn time<M: Model>(start: &Walker<M>, probe: usize) -> Result<f64, Abort> {
    checked_time(start.value(probe)).map_err(refusal)
}

fn refusal(error: Diagnostic) -> Abort {
    Abort::Fault(error.into(), 0)
}

fn checked<M: Model>(value: f64, walker: &Walker<M>) -> Result<f64, Abort> {
    if value.abs() <= Moments::LARGEST {
        return Ok(value);
    }
    let error = Diagnostic::new(NOT_A_NUMBER, format!("a run gave the property the value {value:e}"));
    Err(walker.fail(error.help("look for a division by 0, and guard it, as in `n > 0 ? x / n : 0`").into()))
}
