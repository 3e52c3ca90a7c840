//! The models of the benchmark, as charts, and what is known of them.
//!
//! In a ring, region `i` leaves `Up` at rate `i % 3 + 1`: for `Soft` if the region before it is up,
//! else for `Hard`. It returns from `Soft` at rate 10, and from `Hard` at rate 4.

use std::fmt::Write;
use std::sync::LazyLock;

use crate::{by_hand, sketch};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
    Ring(usize),
    /// `fixtures/three_regions.scd`, whose regions send events to each other.
    ThreeRegions,
}

/// One measurement.
#[derive(serde::Deserialize)]
pub struct Sample {
    /// Timers fired. The steps that their events cause are work too, but are not counted.
    pub jumps: f64,
    pub seconds: f64,
    /// The share of time in [`Model::observed`], if the simulator keeps time.
    pub share: Option<f64>,
}

/// The large ring cannot be solved, so a long run of the hand-written loop stands in.
static LARGE_RING: LazyLock<(f64, f64)> = LazyLock::new(|| {
    let jumps = 100_000_000;
    let run = by_hand::run(Model::Ring(100), jumps);
    (run.observed / run.time, jumps as f64 / run.time)
});

impl Model {
    pub fn name(self) -> String {
        match self {
            Self::Ring(regions) => format!("ring of {regions}"),
            Self::ThreeRegions => "three_regions.scd".to_owned(),
        }
    }

    pub fn observed(self) -> &'static str {
        if self == Self::ThreeRegions { "Warm" } else { "Up0" }
    }

    /// The long-run share of the observed state, and the timers that fire in a unit of time.
    fn solution(self) -> (f64, f64) {
        match self {
            Self::Ring(3) => (0.876620, 9.33406),
            Self::Ring(_) => *LARGE_RING,
            // The first region fires 4/3 times, and the second, which is busy for 1/5, 3/5 times.
            Self::ThreeRegions => (106.0 / 175.0, 4.0 / 3.0 + 3.0 / 5.0 + 0.5 * 106.0 / 175.0),
        }
    }

    pub fn jump_rate(self) -> f64 {
        self.solution().1
    }

    /// Panics if a simulator's answer shows that it ran some other model.
    pub fn check(self, simulator: &str, sample: &Sample) {
        let (exact, rate) = self.solution();
        let tolerance = 0.002 + 3.0 / (sample.jumps / rate).sqrt();
        let is_right = sample.share.is_none_or(|share| (share - exact).abs() <= tolerance);
        assert!(is_right, "{simulator} on the {}: {:?}, not {exact}", self.name(), sample.share);
    }

    pub fn chart(self) -> String {
        match self {
            Self::Ring(regions) => sketch::draw(&format!("and *Ring {{\n{}}}", ring_regions(regions))),
            Self::ThreeRegions => include_str!("../../fixtures/three_regions.scd").to_owned(),
        }
    }
}

pub fn failure_rate(region: usize) -> f64 {
    (region % 3 + 1) as f64
}

fn ring_regions(regions: usize) -> String {
    let region = |i: usize| {
        let (rate, before) = (failure_rate(i), (i + regions - 1) % regions);
        format!(
            "state *Up{i}\nstate Soft{i}\nstate Hard{i}\ndiamond d{i}
            Up{i} -> d{i} : after(EXP[{rate}])
            d{i} -> Soft{i} : [isIn(Up{before})]
            d{i} -> Hard{i} : [else]
            Soft{i} -> Up{i} : after(EXP[10])
            Hard{i} -> Up{i} : after(EXP[4])\n"
        )
    };
    (0..regions).map(region).collect::<Vec<_>>().join("--\n")
}

/// The small ring and a fourth region, whose inactive states have timers and guards that read the ring.
pub fn ring_beside_idle_states(states: usize) -> String {
    let mut idle = "declare input wake never;\nstate *Asleep\nAsleep -> S0 : wake\n".to_owned();
    for i in 0..states {
        let next = (i + 1) % states;
        writeln!(idle, "S{i} -> S{next} : {}", if i % 4 == 0 { "after(EXP[1])" } else { "[isIn(Hard0)]" }).unwrap();
    }
    sketch::draw(&format!("and *Ring {{\n{}--\n{idle}}}", ring_regions(3)))
}
