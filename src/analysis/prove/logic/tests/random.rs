//! Random graphs and formulas, against the oracle. `STOCHART_GRAPHS` sets how many.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::super::Verdict;
use super::oracle::{Lasso, Oracle};
use super::{Graph, parsed};

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("STOCHART_GRAPHS").map_or(60, |count| count.parse().unwrap())
}

fn graph(random: &mut Random, separator: &str) -> Graph {
    let size = random.random_range(2..=5);
    let state = |_| {
        let label: String = "pqr".chars().filter(|_| random.random_bool(0.45)).collect();
        let targets = (0..random.random_range(1..=2)).map(|_| random.random_range(0..size).to_string());
        format!("{label}: {}", targets.collect::<Vec<_>>().join(separator))
    };
    Graph::new(&(0..size).map(state).collect::<Vec<_>>().join(";"))
}

fn with_fairness(random: &mut Random, graph: Graph) -> Graph {
    (0..random.random_range(0..3)).fold(graph, |graph, _| {
        let edges: Vec<u32> = (0..graph.targets.len() as u32).filter(|_| random.random_bool(0.3)).collect();
        graph.fair(random.random_bool(0.5), &edges)
    })
}

fn path(random: &mut Random, depth: usize, nests: bool) -> String {
    if depth == 0 {
        return ["p", "q", "r", "not p", "not q", "p", "q", "m"][random.random_range(0..8)].into();
    }
    let shallower = random.random_range(0..depth);
    let (mut a, mut b) = (path(random, depth - 1, nests), path(random, shallower, nests));
    if random.random_bool(0.5) && shallower > 0 {
        (a, b) = (b, a);
    }
    match random.random_range(0..if nests { 16 } else { 10 }) {
        at @ 0..5 => format!("({} {a})", ["not", "X", "F", "G", "G F"][at]),
        at @ 5..10 => format!("({a} {} {b})", ["and", "or", "->", "U", "~>"][at - 5]),
        at @ 10..14 => format!("({} {a})", ["E X", "E G", "E F", "A F"][at - 10]),
        at => format!("({} ({a} U {b}))", ["A", "E"][at - 14]),
    }
}

#[test]
fn verdicts_and_runs_agree_with_the_definition() {
    let mut seen = [0; 3];
    for seed in seeds() {
        let random = &mut Random::seed_from_u64(seed);
        let graph = graph(random, " ");
        let graph = with_fairness(random, graph);
        let (short, long) = (Oracle::new(&graph, 6), std::cell::LazyCell::new(|| Oracle::new(&graph, 14)));
        for round in 0..16 {
            let text = path(random, 3, round % 2 == 1);
            let outcome = graph.check(&format!("A ({text} and X true)"));
            let (context, formula) = (format!("seed {seed}: {text} on {graph:?}: {outcome:?}"), parsed(&text));
            let agrees = |oracle: &Oracle| {
                let path = oracle.labelled(&formula);
                let Some(run) = &outcome.run else {
                    return outcome.verdict == Verdict::Holds && oracle.lassos[0].iter().all(|it| it.meets(&path));
                };
                assert_eq!((outcome.verdict, run.start), (Verdict::Fails, 0));
                if let Some(loop_start) = run.loop_start {
                    return !oracle.fair_lasso(0, &run.edges, loop_start).expect(&context).meets(&path);
                }
                let mut stem = oracle.replay(0, &run.edges);
                let rests = &oracle.lassos[stem.pop().unwrap() as usize];
                let joined = |rest: &Lasso| Lasso {
                    states: [&stem[..], &rest.states].concat(),
                    loop_start: stem.len() + rest.loop_start,
                };
                !rests.is_empty() && rests.iter().all(|rest| !joined(rest).meets(&path))
            };
            // An inner `E` may need a longer lasso than the first oracle tries.
            assert!(
                agrees(&short) || (formula.has_quantifier() || outcome.run.is_some()) && agrees(&long),
                "{context}"
            );
            seen[outcome.run.map_or(0, |run| 1 + usize::from(run.loop_start.is_some()))] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 50), "holds, finite runs, lassos: {seen:?}");
}

/// A Markov chain meets a formula almost surely just if its runs that are fair to each finite sequence of edges do. For
/// formulas without `X` and `U`, which cannot tell such sequences apart, strong fairness to each edge is enough.
#[test]
fn almost_surely_on_a_markov_chain_is_strong_fairness() {
    let mut only_almost_surely = 0;
    for seed in seeds() {
        let random = &mut Random::seed_from_u64(seed);
        let chain = graph(random, "|");
        let fair = (0..chain.targets.len() as u32).fold(chain.clone(), |graph, edge| graph.fair(true, &[edge]));
        let texts = std::iter::repeat_with(|| path(random, 3, true));
        for text in texts.filter(|text| !text.contains(['X', 'U', 'm'])).take(16) {
            let (plain, expected) = (chain.check(&text), fair.check(&text).verdict);
            assert_eq!(chain.check(&format!("almost surely {text}")).verdict, expected, "{text} on {chain:?}");
            assert_eq!(plain.holds_almost_surely, (plain.verdict, expected) == (Verdict::Fails, Verdict::Holds));
            only_almost_surely += usize::from(plain.holds_almost_surely);
        }
    }
    assert!(only_almost_surely > 10, "{only_almost_surely}");
}
