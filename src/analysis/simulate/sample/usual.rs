//! The states and values that a run keeps coming back to.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::simulate::view::{Fact, Slot};
use crate::base::interval::Interval;

/// A run is watched for this many spans of time. What holds at some point in most of them is usual.
pub(super) const SPANS: usize = 16;
const MOST_SPANS: u32 = 13;

/// A variable with more values than this is judged by their range.
const FEW_VALUES: usize = 16;

/// A counter has passed its thresholds if it has moved this many times as far in all spans together.
const THRESHOLDS_PASSED: f64 = 4.0;

fn key(fact: Fact) -> (Slot, u64) {
    (fact.slot, (fact.value + 0.0).to_bits())
}

/// What has held in each span.
#[derive(Default)]
pub(super) struct Sightings {
    /// With a bit for each span.
    facts: FxHashMap<(Slot, u64), u16>,
    variables: FxHashMap<Slot, Spread>,
}

#[derive(Default)]
struct Spread {
    values: usize,
    ranges: [Option<Interval>; SPANS],
}

pub(super) struct Usual {
    facts: FxHashSet<(Slot, u64)>,
    /// For the variables with many values. It has none for one that has not settled.
    ranges: FxHashMap<Slot, Option<Interval>>,
    /// How many values each slot was seen to have.
    values: FxHashMap<Slot, usize>,
}

impl Sightings {
    pub fn add(&mut self, facts: &[Fact], span: usize) {
        for &fact in facts {
            let is_variable = matches!(fact.slot, Slot::Variable(_));
            let mut spread = is_variable.then(|| self.variables.entry(fact.slot).or_default());
            if let Some(Spread { values, ranges }) = &mut spread {
                let point = Interval::point(fact.value);
                ranges[span] = Some(ranges[span].map_or(point, |range| range.hull(point)));
                if *values > FEW_VALUES {
                    continue;
                }
            }
            let spans = self.facts.entry(key(fact)).or_default();
            spread.into_iter().for_each(|spread| spread.values += usize::from(*spans == 0));
            *spans |= 1 << span;
        }
    }

    /// `threshold` gives the largest constant that a variable meets.
    pub fn usual(self, threshold: impl Fn(Slot) -> f64) -> Usual {
        let wide = self.variables.iter().filter(|(_, spread)| spread.values > FEW_VALUES);
        let narrow = self.variables.values().filter(|spread| spread.values <= FEW_VALUES);
        // A counter may be compared with another variable, too.
        let largest = narrow.flat_map(|spread| spread.ranges.iter().flatten()).map(|&range| size(range));
        let largest = largest.fold(0.0, f64::max);
        let mut values = FxHashMap::default();
        self.facts.keys().for_each(|&(slot, _)| *values.entry(slot).or_default() += 1);
        Usual {
            values,
            ranges: wide.map(|(&slot, spread)| (slot, spread.usual_range(threshold(slot).max(largest)))).collect(),
            facts: self
                .facts
                .iter()
                .filter(|(_, spans)| spans.count_ones() >= MOST_SPANS)
                .map(|(&key, _)| key)
                .collect(),
        }
    }
}

fn size(range: Interval) -> f64 {
    range.low.abs().max(range.high.abs())
}

impl Spread {
    /// The typical range of a span if most spans overlap. All values are usual for a counter that
    /// has left `threshold` far behind.
    fn usual_range(&self, threshold: f64) -> Option<Interval> {
        let ranges: Vec<Interval> = self.ranges.iter().flatten().copied().collect();
        let sorted = |end: fn(&Interval) -> f64| {
            let mut ends: Vec<f64> = ranges.iter().map(end).collect();
            ends.sort_by(f64::total_cmp);
            ends
        };
        let (lows, highs, last) = (sorted(|range| range.low), sorted(|range| range.high), ranges.len() - 1);
        if lows[last - last / 4] <= highs[last / 4] {
            return Some(Interval { low: lows[last / 2], high: highs[last - last / 2] });
        }
        let grows = ranges.is_sorted_by(|&earlier, &later| size(earlier) < size(later));
        (grows && size(ranges[last]) - size(ranges[0]) > THRESHOLDS_PASSED * threshold).then_some(Interval::ALL)
    }
}

impl Usual {
    pub fn never_changed(&self, slot: Slot) -> bool {
        self.values.get(&slot) == Some(&1)
    }

    pub fn has(&self, fact: Fact) -> bool {
        match self.ranges.get(&fact.slot) {
            Some(range) => range.is_some_and(|range| range.contains(fact.value)),
            None => self.facts.contains(&key(fact)),
        }
    }
}
