//! The yardstick: for each model, a tight loop that can simulate nothing else.

use std::hint::select_unpredictable;

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::child::timed;
use crate::models::{Model, Sample, failure_rate};

pub struct Run {
    pub time: f64,
    /// The time spent in the observed state.
    pub observed: f64,
}

pub fn measure(model: Model, jumps: u64) -> Sample {
    let (seconds, run) = timed(|| run(model, jumps));
    let rate = jumps as f64 / run.time;
    assert!((rate / model.jump_rate() - 1.0).abs() < 0.005, "{}: {rate} timers in a unit of time", model.name());
    Sample { jumps: jumps as f64, seconds, share: Some(run.observed / run.time) }
}

pub fn run(model: Model, jumps: u64) -> Run {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(jumps);
    let exp = move || random.sample::<f64, _>(Exp1);
    match model {
        Model::Ring(3) => small_ring(jumps, exp),
        Model::Ring(_) => large_ring(jumps, exp),
        Model::ThreeRegions => three_regions(jumps, exp),
    }
}

const UP: usize = 0;
/// By a region's state, and by whether the region before it is up.
const NEXT: [[usize; 2]; 3] = [[2, 1], [UP, UP], [UP, UP]];

fn mean_stays<const N: usize>() -> [[f64; 3]; N] {
    std::array::from_fn(|region| [1.0 / failure_rate(region), 0.1, 0.25])
}

/// A time's bits order like the time, and integers compare faster.
#[inline(always)]
fn earlier(a: (u64, usize), b: (u64, usize)) -> (u64, usize) {
    (a.0.min(b.0), select_unpredictable(b.0 < a.0, b.1, a.1))
}

#[inline(always)]
fn earliest(deadlines: &[f64; 3]) -> (f64, usize) {
    let [a, b, c] = [0, 1, 2].map(|region| (deadlines[region].to_bits(), region));
    let (time, region) = earlier(earlier(a, b), c);
    (f64::from_bits(time), region)
}

fn small_ring(jumps: u64, mut exp: impl FnMut() -> f64) -> Run {
    let means = mean_stays::<3>();
    let (mut states, mut deadlines) = ([UP; 3], means.map(|means| exp() * means[UP]));
    let mut run = Run { time: 0.0, observed: 0.0 };
    for _ in 0..jumps {
        let (time, region) = earliest(&deadlines);
        run.observed += (time - run.time) * [1.0, 0.0, 0.0][states[0]];
        run.time = time;
        states[region] = NEXT[states[region]][usize::from(states[[2, 0, 1][region]] == UP)];
        deadlines[region] = time + exp() * means[region][states[region]];
    }
    run
}

fn large_ring(jumps: u64, mut exp: impl FnMut() -> f64) -> Run {
    const REGIONS: usize = 100;
    const LEAVES: usize = 128;
    let means = mean_stays::<REGIONS>();
    let mut states = [UP; REGIONS];
    let mut tree = [(u64::MAX, 0); 2 * LEAVES];
    let mut set = |region: usize, deadline: f64| {
        let (mut node, mut best) = (LEAVES + region % LEAVES, (deadline.to_bits(), region));
        for _ in 0..LEAVES.ilog2() {
            tree[node] = best;
            best = earlier(best, tree[node ^ 1]);
            node /= 2;
        }
        best
    };
    let mut first = (0..REGIONS).fold((0, 0), |_, region| set(region, exp() * means[region][UP]));
    let mut run = Run { time: 0.0, observed: 0.0 };
    for _ in 0..jumps {
        let (time, region) = (f64::from_bits(first.0), first.1);
        run.observed += (time - run.time) * [1.0, 0.0, 0.0][states[0]];
        run.time = time;
        let before = if region == 0 { REGIONS - 1 } else { region - 1 };
        states[region] = NEXT[states[region]][usize::from(states[before] == UP)];
        first = set(region, time + exp() * means[region][states[region]]);
    }
    run
}

/// The second and third regions are in `Busy` and `Warm` exactly while they have a deadline.
fn three_regions(jumps: u64, mut exp: impl FnMut() -> f64) -> Run {
    const NEVER: f64 = f64::INFINITY;
    let (mut is_on, mut deadlines) = (false, [exp(), NEVER, NEVER]);
    let mut run = Run { time: 0.0, observed: 0.0 };
    for _ in 0..jumps {
        let (time, region) = earliest(&deadlines);
        run.observed += select_unpredictable(deadlines[2] < NEVER, time - run.time, 0.0);
        run.time = time;
        match region {
            0 => {
                if is_on && deadlines[1] == NEVER {
                    deadlines[1] = time + exp() * (1.0 / 3.0);
                }
                is_on = !is_on;
                deadlines[0] = time + exp() * if is_on { 0.5 } else { 1.0 };
            }
            1 => {
                deadlines[1] = NEVER;
                if deadlines[2] == NEVER {
                    deadlines[2] = time + exp() * 2.0;
                }
            }
            _ => deadlines[2] = NEVER,
        }
    }
    run
}
