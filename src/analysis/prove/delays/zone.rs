//! The values that the running clocks may have together, as a difference bound matrix.

use super::clocks::{Beat, Bound, Clock, Limit, Pause};
use crate::base::limits::ZONE_CLOCKS;

/// At the instant of a step. Never empty, and always in canonical form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Zone {
    /// By key.
    clocks: Vec<Clock>,
    /// Row `i`, column `j` bounds `x[i] - x[j]`, where `x[0]` is 0 and `x[i + 1]` is clock `i`.
    bounds: Vec<Bound>,
}

impl Default for Zone {
    fn default() -> Self {
        Self { clocks: Vec::new(), bounds: vec![Bound::ZERO] }
    }
}

impl Zone {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.clocks[..]) + size_of_val(&self.bounds[..])
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(own, other)| own >= other) && self.clocks == other.clocks
    }

    /// Whether the zones after `beat` are small enough to be made.
    pub fn has_room_for(&self, beat: &Beat) -> bool {
        self.clocks.len() + beat.started.len() <= ZONE_CLOCKS
            || self.kept_by(beat).count() + beat.started.len() <= ZONE_CLOCKS
    }

    /// The zones after `beat`: none if the delays rule it out, and two if it matters whether a timer is overdue.
    pub fn after(&self, beat: &Beat) -> Vec<(Pause, Self)> {
        let mut zones = Vec::from_iter(self.after_pause(beat, Pause::InTime).map(|zone| (Pause::InTime, zone)));
        let may_be_overdue = |clock: &Clock| {
            clock.is_guarded && clock.high.is_some() && beat.wait.iter().any(|wait| wait.enabled.contains(&clock.key))
        };
        if self.clocks.iter().any(may_be_overdue)
            && let Some(zone) = self.after_pause(beat, Pause::None)
            && !zones.iter().any(|(_, known)| known.includes(&zone))
        {
            zones.push((Pause::None, zone));
        }
        zones
    }

    pub fn after_pause(&self, beat: &Beat, pause: Pause) -> Option<Self> {
        let mut zone = self.waited(beat, pause)?;
        beat.limits(&self.clocks, pause).into_iter().try_for_each(|limit| zone.restrict(limit))?;
        let mut zone = zone.with_clocks_of(beat);
        zone.widen();
        Some(zone)
    }

    /// The key of a timer that must fire before `beat` can come.
    pub fn obstacle(&self, beat: &Beat) -> Option<usize> {
        let mut zone = self.waited(beat, Pause::InTime)?;
        let mut limits = beat.limits(&self.clocks, Pause::InTime);
        limits.sort_by_key(|limit| limit.is_upper);
        limits.into_iter().find(|&limit| zone.restrict(limit).is_none()).map(|limit| self.clocks[limit.clock].key)
    }

    fn size(&self) -> usize {
        self.clocks.len() + 1
    }

    fn waited(&self, beat: &Beat, pause: Pause) -> Option<Self> {
        let (mut zone, size, is_random) = (self.clone(), self.size(), beat.is_random(&self.clocks));
        if beat.wait.is_none() || pause == Pause::None {
            return (!is_random).then_some(zone);
        }
        for clock in 1..size {
            zone.bounds[clock * size] = Bound::NONE;
            if is_random {
                zone.bounds[clock] = Bound::new(zone.bounds[clock].ticks(), true);
            }
        }
        Some(zone)
    }

    /// `None` if nothing is left.
    fn restrict(&mut self, Limit { clock, is_upper, bound }: Limit) -> Option<()> {
        let (size, (row, column)) = (self.size(), if is_upper { (clock + 1, 0) } else { (0, clock + 1) });
        if bound.plus(self.bounds[column * size + row]) < Bound::ZERO {
            return None;
        }
        if bound < self.bounds[row * size + column] {
            self.bounds[row * size + column] = bound;
            self.tighten_through(row);
            self.tighten_through(column);
        }
        Some(())
    }

    fn tighten_through(&mut self, middle: usize) {
        let size = self.size();
        for row in 0..size {
            let first = self.bounds[row * size + middle];
            for column in (0..size).filter(|_| first != Bound::NONE) {
                let through = first.plus(self.bounds[middle * size + column]);
                self.bounds[row * size + column] = self.bounds[row * size + column].min(through);
            }
        }
    }

    /// The clocks that run on, each with its row.
    fn kept_by(&self, beat: &Beat) -> impl Iterator<Item = (Clock, usize)> {
        let goes_on = |key| !beat.stopped.contains(&key) && beat.started.iter().all(|new| new.key != key);
        self.clocks.iter().copied().zip(1..).filter(move |(clock, _)| goes_on(clock.key))
    }

    fn with_clocks_of(&self, beat: &Beat) -> Self {
        let kept = self.kept_by(beat);
        // A new clock is 0, and so takes the row and the column of `x[0]`.
        let mut clocks: Vec<(Clock, usize)> = kept.chain(beat.started.iter().map(|&clock| (clock, 0))).collect();
        clocks.sort_unstable_by_key(|(clock, _)| clock.key);
        let origins = || std::iter::once(0).chain(clocks.iter().map(|&(_, origin)| origin));
        let bounds = origins().flat_map(|row| origins().map(move |column| self.bounds[row * self.size() + column]));
        Self { bounds: bounds.collect(), clocks: clocks.iter().map(|&(clock, _)| clock).collect() }
    }

    /// Forgets what no later step can tell, which leaves finitely many zones and allows no new run:
    /// the extrapolation `Extra+LU` of Behrmann, Bouyer, Larsen and Pelánek.
    fn widen(&mut self) {
        let size = self.size();
        let least: Vec<i128> = self.bounds[..size].iter().map(|bound| -bound.ticks()).collect();
        let low = |index: usize| index.checked_sub(1).map_or(0, |clock| self.clocks[clock].low);
        let high = |index: usize| index.checked_sub(1).map_or(Some(0), |clock| self.clocks[clock].high);
        let mut has_changed = false;
        for (at, bound) in self.bounds.iter_mut().enumerate() {
            let (row, column) = (at / size, at % size);
            let is_past_high = high(column).is_none_or(|high| least[column] > high);
            let widened = match row {
                _ if row == column => continue,
                0 if is_past_high => high(column).map_or(Bound::ZERO, |high| Bound::new(-high, true)),
                1.. if is_past_high || bound.ticks() > low(row) || least[row] > low(row) => Bound::NONE,
                _ => continue,
            };
            has_changed |= std::mem::replace(bound, widened) != widened;
        }
        if has_changed {
            (0..size).for_each(|middle| self.tighten_through(middle));
        }
    }
}
