//! The models as reaction networks for rebop, given at run time, with a species for each state.

use rebop::gillespie::{Gillespie, Rate};

use crate::child::timed;
use crate::models::{Model, Sample, failure_rate};

/// A rate, the species that it needs, those that it removes, and those that it adds.
type Reaction = (f64, Vec<usize>, Vec<usize>, Vec<usize>);

pub fn measure(model: Model) -> Sample {
    let (start, reactions, observed) = if let Model::Ring(regions) = model { ring(regions) } else { three_regions() };
    let mut network = Gillespie::new_with_seed(&start, true, 1);
    for (rate, needed, removed, added) in &reactions {
        let count = |list: &[usize], species| list.iter().filter(|&&listed| listed == species).count();
        let needs: Vec<u32> = (0..start.len()).map(|species| count(needed, species) as u32).collect();
        let change = |species| count(added, species) as isize - count(removed, species) as isize;
        network.add_reaction(Rate::lma(*rate, needs), (0..start.len()).map(change).collect::<Vec<_>>());
    }
    // It looks at the observed state only now and then, which costs it next to nothing.
    let (looks, gap) = (2000, (3e4 / reactions.len() as f64 / model.jump_rate()).max(1.0));
    let mut look = |at: u32| {
        network.advance_until(f64::from(at) * gap);
        network.get_species(observed) as f64
    };
    let (seconds, seen) = timed(|| (1..=looks).map(&mut look).sum::<f64>());
    let jumps = f64::from(looks) * gap * model.jump_rate();
    model.check("rebop", &Sample { jumps: jumps / gap, seconds, share: Some(seen / f64::from(looks)) });
    Sample { jumps, seconds, share: None }
}

fn ring(regions: usize) -> (Vec<isize>, Vec<Reaction>, usize) {
    let species = |region: usize| [0, 1, 2, 3].map(|state| 4 * region + state);
    let reactions = (0..regions).flat_map(|region| {
        let ([up, soft, hard, down], rate) = (species(region), failure_rate(region));
        let [other_up, _, _, other_down] = species((region + regions - 1) % regions);
        [
            (rate, vec![up, other_up], vec![up], vec![soft, down]),
            (rate, vec![up, other_down], vec![up], vec![hard, down]),
            (10.0, vec![soft], vec![soft, down], vec![up]),
            (4.0, vec![hard], vec![hard, down], vec![up]),
        ]
    });
    ([1, 0, 0, 0].repeat(regions), reactions.collect(), 0)
}

fn three_regions() -> (Vec<isize>, Vec<Reaction>, usize) {
    let [off, on, free, busy, cool, warm] = [0, 1, 2, 3, 4, 5];
    let reactions = vec![
        (1.0, vec![off], vec![off], vec![on]),
        (2.0, vec![on, free], vec![on, free], vec![off, busy]),
        (2.0, vec![on, busy], vec![on], vec![off]),
        (3.0, vec![busy, cool], vec![busy, cool], vec![free, warm]),
        (3.0, vec![busy, warm], vec![busy], vec![free]),
        (0.5, vec![warm], vec![warm], vec![cool]),
    ];
    ([1, 0].repeat(3), reactions, warm)
}
