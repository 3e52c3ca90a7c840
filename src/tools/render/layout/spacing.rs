//! Places things along a line, in a given order and as near to where they belong as they can be.

/// How often each layer is drawn towards its neighbours.
const SWEEPS: usize = 40;

/// The places nearest to `wishes` that keep their order, where `gap(n)` lies between place `n - 1` and place `n`.
///
/// Each wish has a weight. This is isotonic regression, by pooling adjacent violators.
pub(super) fn in_order(wishes: &[(f64, f64)], gap: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut offsets = vec![0.0; wishes.len()];
    (1..wishes.len()).for_each(|index| offsets[index] = offsets[index - 1] + gap(index));
    // Each pool has a mean, a weight and a number of members.
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for (&(wish, weight), offset) in wishes.iter().zip(&offsets) {
        let mut pool = (wish - offset, weight, 1);
        while let Some(last) = pools.pop_if(|last| last.0 > pool.0) {
            pool = ((last.0 * last.1 + pool.0 * pool.1) / (last.1 + pool.1), last.1 + pool.1, last.2 + pool.2);
        }
        pools.push(pool);
    }
    let means = pools.into_iter().flat_map(|(mean, _, count)| std::iter::repeat_n(mean, count));
    means.zip(offsets).map(|(mean, offset)| mean + offset).collect()
}

/// Moves each vertex of `layers` towards its `neighbours`, each with its pull, which shortens edges and closes gaps.
/// `gap` is the least distance between two vertices that stand side by side.
pub(super) fn compact(
    places: &mut [f64],
    layers: &[Vec<usize>],
    neighbours: &[Vec<(usize, f64)>],
    gap: impl Fn(usize, usize) -> f64,
) {
    for sweep in 0..SWEEPS {
        for layer in layers.iter().chain(layers.iter().rev()) {
            let wish = |&vertex: &usize| {
                // In the later sweeps the nearest pull hardest, which makes lines straight.
                let pull = |&(other, pull): &(usize, f64)| {
                    if 2 * sweep < SWEEPS { pull } else { pull / (0.5 + (places[other] - places[vertex]).abs()) }
                };
                let weight: f64 = neighbours[vertex].iter().map(pull).sum();
                let sum: f64 = neighbours[vertex].iter().map(|other| pull(other) * places[other.0]).sum();
                if weight > 0.0 { (sum / weight, weight) } else { (places[vertex], 1.0) }
            };
            let wishes: Vec<(f64, f64)> = layer.iter().map(wish).collect();
            let found = in_order(&wishes, |index| gap(layer[index - 1], layer[index]));
            layer.iter().zip(found).for_each(|(&vertex, place)| places[vertex] = place);
        }
    }
}
