//! The Poisson distribution, by recurrence from its mode, down to 10⁻³⁰⁰ of that.

const NEGLIGIBLE: f64 = 1e-300;

pub(super) struct Poisson {
    mean: f64,
    /// Smaller counts are negligible, by Chernoff's bound.
    first: u64,
    /// From `first` on: the probability of each count, and of any larger one. Computed when first needed.
    table: Vec<[f64; 2]>,
}

impl Poisson {
    pub fn new(mean: f64) -> Self {
        Self { mean, first: (mean - 38.0 * mean.sqrt()).max(0.0) as u64, table: Vec::new() }
    }

    /// The probability of `count`, and of more.
    pub fn at(&mut self, count: u64) -> [f64; 2] {
        let Some(place) = count.checked_sub(self.first) else { return [0.0, 1.0] };
        if self.table.is_empty() {
            self.tabulate();
        }
        self.table.get(place as usize).copied().unwrap_or([0.0; 2])
    }

    /// How many roundings the results so far may be off.
    pub fn roundings(&self) -> f64 {
        6.0 * self.table.len() as f64
    }

    fn tabulate(&mut self) {
        let mode = self.mean as u64;
        let mut weights = vec![1.0];
        for count in (self.first + 1..=mode).rev() {
            weights.push(weights[weights.len() - 1] * (count as f64 / self.mean));
        }
        weights.reverse();
        for count in mode + 1.. {
            match weights[weights.len() - 1] * (self.mean / count as f64) {
                ..NEGLIGIBLE => break,
                weight => weights.push(weight),
            }
        }
        let (sum, mut more): (f64, f64) = (weights.iter().sum(), 0.0);
        for weight in weights.into_iter().rev() {
            self.table.push([weight / sum, more / sum]);
            more += weight;
        }
        self.table.reverse();
    }
}
