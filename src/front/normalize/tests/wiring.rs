//! Shapes wired at random give errors or a chart that keeps its promises, and never a panic.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::chart::StateKind;

const SHAPES: &str = "state *A | state Box { | state H as h | state B | and Both { | state C | state D | -- | \
    state H* as deep | state E | final f | } | }";
const ENDS: [&str; 10] = ["A", "Box", "B", "Both", "C", "D", "E", "f", "h", "deep"];

fn random_sketch(rng: &mut Xoshiro256PlusPlus) -> String {
    let mut sketch = SHAPES.to_owned();
    for (before, target) in [("state B |", "B"), ("state C |", "C"), ("state E |", "E")] {
        let target = if rng.random_bool(0.8) { target } else { ENDS.choose(rng).unwrap() };
        if rng.random_bool(0.8) {
            sketch = sketch.replace(before, &format!("{before} * -> {target} |"));
        }
    }
    let mut ends = ENDS.to_vec();
    for (kind, name, labels) in
        [("bar", "b", &[""][..]), ("diamond", "d", &[" : 1", " : 2"]), ("diamond", "e", &[" : [true]"])]
    {
        if rng.random_bool(0.4) {
            ends.push(name);
            sketch += &format!(" | {kind} {name} | {} -> {name}", ends.choose(rng).unwrap());
            for _ in 0..rng.random_range(1..3) {
                sketch += &format!(" | {name} -> {}{}", ends.choose(rng).unwrap(), labels.choose(rng).unwrap());
            }
        }
    }
    for _ in 0..rng.random_range(0..3) {
        let label = ["", " : go"].choose(rng).unwrap();
        sketch += &format!(" | {} -> {}{label}", ends.choose(rng).unwrap(), ends.choose(rng).unwrap());
    }
    sketch
}

/// Enters the active state `state` on the way to `targets`, with nothing remembered, by the rules
/// of the manual. Panics where those leave it stuck.
fn enter(chart: &Chart, state: StateId, targets: &[Target], defaults_left: usize) {
    assert!(defaults_left > 0, "defaults lead in a circle");
    let own = &chart.states[state];
    let leads_into = |outer: StateId, target: &Target| chart.contains(outer, chart.anchor(*target));
    let inside: Vec<Target> =
        targets.iter().copied().filter(|t| *t != Target::State(state) && leads_into(state, t)).collect();
    let on_the_way: Vec<_> =
        own.children.iter().filter(|&&child| inside.iter().any(|t| leads_into(child, t))).collect();
    match (own.kind, &inside[..], &on_the_way[..]) {
        (StateKind::Basic | StateKind::And, ..) => {
            own.children.iter().for_each(|&region| enter(chart, region, &inside, 9))
        }
        (_, _, [child]) => enter(chart, **child, &inside, 9),
        (_, [], []) => enter(chart, state, &own.default.as_ref().unwrap().targets, defaults_left - 1),
        (_, [Target::History(id)], []) => {
            let history = &chart.histories[*id];
            own.children.iter().filter(|_| !history.deep).for_each(|&child| enter(chart, child, &[], 9));
            enter(chart, state, history.default.as_ref().map_or(&[], |entry| &entry.targets), defaults_left - 1);
        }
        _ => panic!("two children of an or-state are entered"),
    }
}

#[test]
fn every_accepted_chart_can_be_entered_in_every_way() {
    let mut accepted = 0;
    for seed in 0..1500 {
        let sketch = random_sketch(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let Some(Loaded { chart, .. }) = run(&[("test", &sketch)], &[]).0 else { continue };
        accepted += 1;
        let entered = std::panic::catch_unwind(|| {
            enter(&chart, Chart::ROOT, &[], 9);
            chart
                .states
                .iter()
                .filter(|(_, state)| state.default.is_some())
                .for_each(|(id, _)| enter(&chart, id, &[], 9));
            for transition in chart.transitions.values() {
                let scope = chart.states[transition.owner].parent.unwrap();
                assert_eq!(chart.states[scope].kind, StateKind::Or);
                assert!(transition.sources.iter().all(|&source| chart.contains(transition.owner, source)));
                for branch in transition.branches() {
                    assert!(!branch.targets.is_empty());
                    enter(&chart, scope, &branch.targets, 9);
                }
            }
        });
        assert!(entered.is_ok(), "{sketch}");
    }
    assert!(accepted > 200, "{accepted}");
}
