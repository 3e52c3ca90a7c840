//! A step of uniformization for all states at once, with less memory traffic and few branches.
//!
//! A chart has few different rates, so a byte tells an edge's. States with equally many predecessors are put side
//! by side, and their sums grow in lock step.

use rustc_hash::FxHashMap;

use crate::analysis::solve::linear::{Matrix, Rows};

const LANES: usize = 4;
/// States change places only within so many, which keeps neighbours close.
const WINDOW: usize = 256;
/// Smaller probabilities are dropped, since subnormal numbers are slow.
const TINY: f64 = 1e-300;

/// For each lane, an edge's source and the number of its probability.
type Edges = ([u32; LANES], [u8; LANES]);
/// The number of its [`Edges`], and the places of its states in their window.
type Slice = (u32, [u8; LANES]);

pub(super) struct Slices {
    /// The first is 0, and fills the lanes that have no more edges.
    probabilities: [f64; 256],
    edges: Vec<Edges>,
    slices: Vec<Slice>,
}

impl Slices {
    /// `None` if there are too many different rates.
    pub fn new(rates: &Matrix, uniform_rate: f64) -> Option<Self> {
        let size = rates.rows();
        let mut degrees = vec![0_u32; size.next_multiple_of(WINDOW)];
        rates.indices().iter().for_each(|&target| degrees[target as usize] += 1);
        // For each state, where its next edge goes.
        let (mut slices, mut places, mut length) = (Vec::new(), vec![0; degrees.len()], 0);
        for (degrees, places) in degrees.chunks(WINDOW).zip(places.chunks_mut(WINDOW)) {
            let mut order: Vec<u8> = (0..=u8::MAX).collect();
            order.sort_by_key(|&place| degrees[place as usize]);
            for &slice in order.as_chunks::<LANES>().0 {
                (0..LANES).for_each(|lane| places[slice[lane] as usize] = length * LANES + lane);
                let longest = degrees[slice[LANES - 1] as usize];
                slices.push((longest, slice));
                length += longest as usize;
            }
        }
        let (mut probabilities, mut numbers, mut edges) =
            ([0.0; 256], FxHashMap::default(), vec![([0; LANES], [0; LANES]); length]);
        for source in 0..size {
            for (target, rate) in Rows::of(rates).row(source) {
                let fresh = numbers.len() + 1;
                let number = *numbers.entry(rate.to_bits()).or_insert(fresh);
                *probabilities.get_mut(number)? = rate / uniform_rate;
                let ((sources, numbers), lane) = (&mut edges[places[target] / LANES], places[target] % LANES);
                (sources[lane], numbers[lane]) = (source as u32, number as u8);
                places[target] += LANES;
            }
        }
        Some(Self { probabilities, edges, slices })
    }

    /// Overwrites `next`, and adds `share` of `now` to `spent`.
    pub fn step(&self, now: &[f64], stays: &[f64], next: &mut [f64], spent: &mut [f64], share: f64) {
        let (mut edges, mut inflow) = (&self.edges[..], [0.0; WINDOW]);
        let windows =
            now.chunks(WINDOW).zip(stays.chunks(WINDOW)).zip(next.chunks_mut(WINDOW).zip(spent.chunks_mut(WINDOW)));
        for (slices, ((own, stays), (next, spent))) in self.slices.chunks(WINDOW / LANES).zip(windows) {
            edges = self.gather(slices, edges, now, &mut inflow);
            finish([own, stays, &inflow], next, spent, share);
        }
    }

    /// Sums what flows into the states of one window, and gives the edges of the later ones.
    #[inline(never)]
    fn gather<'e>(
        &self,
        slices: &[Slice],
        mut edges: &'e [Edges],
        now: &[f64],
        inflow: &mut [f64; WINDOW],
    ) -> &'e [Edges] {
        for &(length, places) in slices {
            let (own, later) = edges.split_at(length as usize);
            let mut sums = [0.0; LANES];
            for (sources, numbers) in own {
                for lane in 0..LANES {
                    sums[lane] += self.probabilities[numbers[lane] as usize] * now[sources[lane] as usize];
                }
            }
            (0..LANES).for_each(|lane| inflow[places[lane] as usize] = sums[lane]);
            edges = later;
        }
        edges
    }
}

/// Apart from its caller, the compiler sees that the slices do not overlap, and uses vector instructions.
#[inline(never)]
fn finish([now, stays, inflow]: [&[f64]; 3], next: &mut [f64], spent: &mut [f64], share: f64) {
    let size = next.len();
    let (now, stays, inflow, spent) = (&now[..size], &stays[..size], &inflow[..size], &mut spent[..size]);
    for state in 0..size {
        let probability = inflow[state] + now[state] * stays[state];
        next[state] = if probability < TINY { 0.0 } else { probability };
        spent[state] += share * now[state];
    }
}
