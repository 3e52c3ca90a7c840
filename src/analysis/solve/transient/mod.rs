//! Values with a time bound.

mod course;
mod fold;
mod poisson;
mod slices;
mod squaring;
mod uniformization;

use course::{Course, Weights};
use fold::{Chain, EARNINGS, FAILURE, GOAL};
use uniformization::Uniform;

use super::aim::Aim;
use super::automaton::{Automaton, Obstacle, Role, State};
use super::bounds::{Bounds, ROUNDING, spread};
use super::chain::{self, Start};
use super::signal::Parts;
use crate::base::interval::Interval;

/// Uniformization that needs more operations than the first gets only the second, in which it may come to rest.
const HOPELESS: f64 = 1e13;
const TRIAL: f64 = 2e10;

/// The course of `chain` up to `time`, with at most about `loss` lost.
fn course(chain: &Chain, time: f64, loss: f64, aim: Aim) -> Course {
    if time == 0.0 || chain.len() == 0 {
        let present = Weights { values: chain.start.clone(), factors: Some(start_factors(chain)) };
        let present = if chain.roundings == 0 { Weights { factors: None, ..present } } else { present };
        return Course { present, spent: Weights::default(), lost: 0.0, gained: 0.0, can_improve: false };
    }
    let uniform = Uniform::new(chain);
    let steps = uniform.rate * time;
    if chain.len() > squaring::MOST_STATES || !(1.0..1e25).contains(&steps) {
        let is_hopeless = steps * (chain.len() + chain.rates.nnz()) as f64 > HOPELESS;
        return uniform.run(time, loss, if is_hopeless { TRIAL } else { f64::INFINITY }, aim).0;
    }
    let (course, is_done) = uniform.run(time, loss, squaring::cost(chain, steps), aim);
    let is_precise = |weights: &Weights| weights.factors().high <= weights.factors().low * (1.0 + aim.precision / 2.0);
    if is_done && is_precise(&course.present) && is_precise(&course.spent) {
        return course;
    }
    squaring::run(chain, uniform.rate, time, aim.goes_on).unwrap_or(course)
}

fn start_factors(chain: &Chain) -> Interval {
    spread(chain.roundings as f64 * ROUNDING)
}

/// Calls `attempt` with ever less to lose, until its bounds will do. It says whether losing less can help.
fn tighten(aim: Aim, attempt: &dyn Fn(f64) -> Result<(Bounds, bool), Obstacle>) -> Result<Bounds, Obstacle> {
    const LEAST_LOSS: f64 = 1e-280;
    let mut loss = 1e-6 * aim.precision;
    let (mut best, mut can_improve) = attempt(loss)?;
    while can_improve && aim.shortfall(best) > 1.0 && loss > LEAST_LOSS && (aim.goes_on)() {
        let shortfall = aim.shortfall(best);
        loss = if shortfall.is_finite() { 1e-3 * loss / shortfall } else { loss * loss }.max(LEAST_LOSS);
        let (bounds, may_improve) = attempt(loss)?;
        can_improve = may_improve && bounds.width() < best.width() / 2.0;
        best = if bounds.width() < best.width() { bounds } else { best };
    }
    Ok(best)
}

/// The probabilities of having come to a goal, and of having failed.
fn decided(chain: &Chain, course: &Course) -> [Interval; 2] {
    [GOAL, FAILURE].map(|end| {
        Interval::point(chain.at_start[end]) * start_factors(chain)
            + course.spent.sum(&chain.extras[end], course.doubt(1.0))
    })
}

/// The probability of having come to a goal, and its complement.
fn success(chain: &Chain, course: &Course) -> [Interval; 2] {
    let [goal, failure] = decided(chain, course);
    [goal, failure + course.present.sum(&vec![1.0; chain.len()], course.doubt(1.0))]
}

/// The probability of coming to a goal by `time`.
fn success_by(chain: &Chain, time: f64, aim: Aim) -> Result<Bounds, Obstacle> {
    if chain.extras[GOAL].is_empty() && chain.at_start[GOAL] == 0.0 {
        return Ok(Bounds::exactly(0.0));
    }
    tighten(aim, &|loss| {
        let course = course(chain, time, loss, aim);
        let [value, complement] = success(chain, &course);
        Ok((Bounds::share(value, complement), course.can_improve))
    })
}

pub(super) fn reach(
    automaton: &Automaton,
    roles: &[Role],
    start: State,
    time: f64,
    aim: Aim,
) -> Result<Bounds, Obstacle> {
    success_by(&Chain::new(automaton, roles, &[(start, 1.0)], [&[]; 2])?, time, aim)
}

/// The probability of a goal within `span`, whose end may be infinite. Until that begins, `early_roles` hold.
pub(super) fn reach_later(
    automaton: &Automaton,
    [early_roles, roles]: [&[Role]; 2],
    start: State,
    span: Interval,
    aim: Aim,
) -> Result<Bounds, Obstacle> {
    let early = Chain::new(automaton, early_roles, &[(start, 1.0)], [&[]; 2])?;
    if !roles.contains(&Role::Goal) {
        return Ok(Bounds::exactly(0.0));
    }
    let half = Aim { precision: aim.precision / 2.0, ..aim };
    tighten(aim, &|loss| {
        let first = course(&early, span.low, loss, half);
        let masses = early.states.iter().copied().zip(first.present.values.iter().copied());
        // States without any probability stay in, so that no goal seems out of reach.
        let middle: Start = &masses.collect::<Vec<_>>();
        let join = |[value, complement]: [Interval; 2]| {
            let whole = |part: Interval| match part.high {
                0.0 => part,
                _ => part * first.present.factors() + first.doubt(1.0),
            };
            Bounds::share(whole(value), whole(complement) + decided(&early, &first)[1])
        };
        if span.high.is_finite() {
            let late = Chain::new(automaton, roles, middle, [&[]; 2])?;
            let second = course(&late, span.high - span.low, loss, half);
            return Ok((join(success(&late, &second)), first.can_improve || second.can_improve));
        }
        let roots = middle.iter().map(|&(state, _)| state);
        let components = automaton.components(roots, |state| roles[state as usize] == Role::Undecided);
        if let Some(state) = automaton.open_choice(components.nodes()) {
            return Err(Obstacle::OpenChoice(state));
        }
        Ok((chain::probability(automaton, roles, &components, middle, half, &join), first.can_improve))
    })
}

fn whole_chain(automaton: &Automaton, start: State, earnings: [&[f64]; 2]) -> Result<Chain, Obstacle> {
    Chain::new(automaton, &vec![Role::Undecided; automaton.len()], &[(start, 1.0)], earnings)
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

/// The expected value at `time`.
pub(super) fn value_at(
    automaton: &Automaton,
    start: State,
    values: &Parts,
    time: f64,
    aim: Aim,
) -> Result<Bounds, Obstacle> {
    let chain = whole_chain(automaton, start, [&[]; 2])?;
    tighten(aim, &|loss| {
        let course = course(&chain, time, loss, aim);
        let bounds = values.measure(|part| {
            let values: Vec<f64> = chain.states.iter().map(|&state| part[automaton.first(state)]).collect();
            course.present.sum(&values, course.doubt(largest(&values)))
        });
        Ok((bounds, course.can_improve))
    })
}

/// What is earned up to `time`, or on average in each unit of it.
pub(super) fn earned(
    automaton: &Automaton,
    start: State,
    earnings: &Parts,
    (time, is_average): (f64, bool),
    aim: Aim,
) -> Result<Bounds, Obstacle> {
    if time == 0.0 && is_average {
        return value_at(automaton, start, earnings, time, aim);
    }
    let chain = whole_chain(automaton, start, earnings.parts.each_ref().map(|part| &part[..]))?;
    let is_scaled = is_average || (earnings.is_share && time > 0.0);
    let bounds = tighten(aim, &|loss| {
        let course = course(&chain, time, loss, aim);
        let parts = EARNINGS.map(|part| {
            let later = course.spent.sum(&chain.extras[part], course.doubt(time * largest(&chain.extras[part])));
            Interval::point(chain.at_start[part]) * start_factors(&chain) + later
        });
        let bounds = if is_scaled {
            earnings.join(parts.map(|part| part / Interval::point(time)))
        } else {
            (parts[0] - parts[1]).into()
        };
        Ok((bounds, course.can_improve))
    })?;
    Ok(if is_scaled && !is_average { bounds * Bounds::exactly(time) } else { bounds })
}

/// The least time by which a goal is reached with the probability `level`. `ever` is the probability at all.
pub(super) fn quantile(
    automaton: &Automaton,
    roles: &[Role],
    start: State,
    (level, ever): (f64, Bounds),
    aim: Aim,
) -> Result<Bounds, Obstacle> {
    const MOST_TRIES: usize = 200;
    let chain = Chain::new(automaton, roles, &[(start, 1.0)], [&[]; 2])?;
    let surplus = |probability: Bounds| (probability - Bounds::exactly(level)).interval();
    let at_once = surplus(success_by(&chain, 0.0, aim)?);
    if at_once.low >= 0.0 {
        return Ok(Bounds::exactly(0.0));
    } else if surplus(ever).high < 0.0 {
        return Ok(Bounds::exactly(f64::INFINITY));
    } else if surplus(ever).low <= 0.0 {
        return Ok(Interval::NOT_NEGATIVE.into());
    }
    // The latest time that is too early and the earliest that is not, each with its distance in log odds.
    let mut ends = [(0.0, f64::NAN), (f64::INFINITY, f64::NAN)];
    let log_odds = |share: Bounds| (share.middle() / (Bounds::exactly(1.0) - share).middle()).ln();
    let aim_of_each =
        Aim { precision: aim.precision / 100.0, least_value: level, least_complement: 1.0 - level, ..aim };
    let try_time = |time: f64, ends: &mut [(f64, f64); 2]| {
        let share = success_by(&chain, time, aim_of_each)?;
        let side = [surplus(share).high < 0.0, surplus(share).low >= 0.0].iter().position(|&holds| holds);
        side.inspect(|&side| ends[side] = (time, log_odds(share) - log_odds(Bounds::exactly(level))));
        Ok(side)
    };
    let (step, mut last_side, first) = (1.0 + aim.precision / 3.0, None, Uniform::new(&chain).rate.recip());
    for _ in 0..MOST_TRIES {
        let [(early, below), (late, above)] = ends;
        if late <= early * step * step * (1.0 + aim.precision / 8.0) || !(aim.goes_on)() {
            break;
        }
        let time = match (early > 0.0, late.is_finite()) {
            (false, false) => first,
            (true, false) => 4.0 * early,
            (false, true) => late / 16.0,
            (true, true) => {
                let part = Some(below / (below - above)).filter(|part| (0.0..1.0).contains(part) && *part > 0.0);
                (early * (late / early).powf(part.unwrap_or(0.5))).max(early * step).min(late / step)
            }
        };
        let side = try_time(time, &mut ends)?;
        match side {
            // The Illinois rule: an end that stays counts for less.
            Some(side) if last_side == Some(side) => ends[1 - side].1 /= 2.0,
            Some(_) => {}
            // The bounds at this time hold the level, so look to either side until they no longer do.
            None => {
                for (side, direction) in [(0, -1.0), (1, 1.0)] {
                    let factors = (0..12).map(|doublings| step.powf(direction * 4_f64.powi(doublings)));
                    for near in factors.map(|factor| time * factor).take_while(|&near| early < near && near < late) {
                        if try_time(near, &mut ends)? == Some(side) {
                            break;
                        }
                    }
                }
                break;
            }
        }
        last_side = side;
    }
    Ok(Interval { low: ends[0].0, high: ends[1].0 }.into())
}
