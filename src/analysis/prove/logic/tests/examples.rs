//! Small graphs whose answers can be seen.

use super::super::{Fairness, Limit, Verdict, Warning};
use super::Graph;

fn verdicts(graph: &Graph, formulas: &[&str]) -> String {
    let letter = |text: &&str| match graph.check(text).verdict {
        Verdict::Holds => 'T',
        Verdict::Fails => 'F',
        Verdict::Undecided(_) => '?',
    };
    formulas.iter().map(letter).collect()
}

fn run(graph: &Graph, text: &str) -> (Vec<u32>, Option<usize>) {
    let run = graph.check(text).run.unwrap();
    (run.edges.iter().map(|&edge| graph.targets[edge as usize]).collect(), run.loop_start)
}

#[test]
fn linear_and_branching_time_differ() {
    assert_eq!(verdicts(&Graph::new("p: 0 1; : 2; p: 2"), &["F G p", "A F A G p", "A G E F p", "E G p"]), "TFTT");
}

#[test]
fn strong_fairness_takes_what_is_enabled_now_and_then() {
    let flickering = Graph::new(": 1 2; : 0; p: 2");
    assert_eq!(verdicts(&flickering.clone().fair(false, &[1]), &["F p", "E G not p"]), "FT");
    assert_eq!(verdicts(&flickering.fair(true, &[1]), &["F p", "E G not p"]), "TF");
}

#[test]
fn a_counterexample_is_shortest_and_follows_inner_quantifiers() {
    let graph = Graph::new(": 1 3; : 2; : 4; : 4; p: 5 0; : 6; : 5 7; q: 7");
    assert_eq!(run(&graph, "G not p"), (vec![3, 4], None));
    assert_eq!(run(&graph, "G (p -> X X not q -> X X X not q)"), (vec![3, 4, 5, 6, 7], None));
    assert_eq!(run(&graph, "E F (p and E F q)"), (vec![3, 4, 5, 6, 7], None));
    assert_eq!(run(&graph, "A G (p -> A F (q or X p or X X p or X X X p or X X X X p))").1, Some(3));
    assert_eq!(
        run(&Graph::new(": 1; p: 2; : 3; : 2 0"), "A G (p -> A F p and A X A F p)"),
        (vec![1, 2, 3, 2], Some(2))
    );
}

#[test]
fn a_verdict_tells_whether_it_rests_on_other_runs() {
    let graph = Graph::new(": 1 2; p: 1; q: 2");
    let formulas = ["G not p", "A G E F p", "E F p", "G true", "A G E F (p or q)", "E F p and E F q", "not E F r"];
    assert_eq!(
        formulas.map(|text| graph.check(text).needs_other_runs),
        [false, false, false, false, true, true, false]
    );
}

#[test]
fn losing_each_message_has_probability_zero() {
    let outcome = Graph::new(": 0|1; p: 1").check("F p");
    assert_eq!((outcome.verdict, outcome.holds_almost_surely), (Verdict::Fails, true));
    assert_eq!(verdicts(&Graph::new(": 0|1; p: 1"), &["almost surely F p", "almost surely E G not p"]), "TF");
    // A scheduler can avoid the draw, unless it must be fair to it.
    let avoidable = Graph::new(": 0|1 0; p: 1");
    assert!(!avoidable.check("F p").holds_almost_surely);
    assert!(avoidable.fair(false, &[0, 1]).check("F p").holds_almost_surely);
}

#[test]
fn almost_surely_needs_no_knowledge_of_the_next_draw() {
    // The automaton of the negation must guess each toss, yet all runs meet it.
    let coin = Graph::new("p: 0|1; : 0|1");
    assert_eq!(
        verdicts(&coin, &["almost surely not G (X p or X not p)", "almost surely G F (p and X p and X X p)"]),
        "FT"
    );
    // A scheduler can repeat the toss that it has seen, but cannot foretell one.
    let guess = Graph::new(": 1 2; q: 3|4; : 3|4; rp: 0; r: 0");
    let formulas = ["almost surely F (X r and not (q and X p or not q and X not p))", "almost surely F (p and X X q)"];
    assert_eq!(verdicts(&guess, &formulas), "TF");
}

#[test]
fn a_long_random_walk_is_peeled_in_one_round() {
    // Each state may wait or step. One component a round would exceed the limit on effort.
    let walk: String = (1..20_000).map(|at| format!("; : {at} {}|{}", at - 1, at + 1)).collect();
    let graph = Graph::new(&format!("q: 1{walk}; p: 20000"));
    assert_eq!(verdicts(&graph, &["almost surely F G not q"]), "T");
}

#[test]
fn a_premise_that_never_holds_is_told() {
    let graph = Graph::new(": 1; p: 2; q: 2");
    let premises = |text| {
        let length = |warning: &Warning| if let Warning::Vacuous { premise } = warning { premise.end } else { 0 };
        graph.check(text).warnings.iter().map(length).collect::<Vec<_>>()
    };
    assert_eq!(premises("p ~> q"), [0; 0]);
    assert_eq!(premises("p and q ~> q"), ["p and q".len() as u32]);
    assert_eq!(premises("p -> F r"), [1]);
    assert_eq!(premises("A G (r -> A G (p and q -> r))"), [1]);
    assert_eq!(premises("G (p -> G (p and q -> r))"), ["p and q".len() as u32]);
}

#[test]
fn an_assumption_that_a_run_can_forfeit_is_told() {
    let hopeless = |graph: &str, text| match &Graph::new(graph).check(text).warnings[..] {
        [Warning::NotMachineClosed { steps, .. }] => Some(*steps),
        [] => None,
        other => panic!("{other:?}"),
    };
    assert_eq!(hopeless(": 0 1; pq: 0", "G F p -> F q"), None);
    assert_eq!(hopeless(": 0 1; pq: 0 2; : 2", "G F p -> G F q"), Some(2));
    // What has been met stays met.
    assert_eq!(hopeless(": 0 1; pq: 0 2; : 2", "F p -> F q"), None);
}

#[test]
fn a_timer_that_can_never_run_out_excuses_no_run() {
    let timer = Fairness { is_strong: false, enabled: [0, 1].into_iter().collect(), taken: [1].into_iter().collect() };
    assert_eq!(Graph::new(": 1 2; : 1; p: 2").check_with("F p", &[timer], 1 << 20).verdict, Verdict::Fails);
}

#[test]
fn a_part_of_a_graph_decides_only_by_its_runs() {
    let part = Graph::new(": 1 7; p: 1 8");
    let formulas = ["G not p", "G not q", "E F p", "E F q", "G F not p", "A G E F p", "E F q or E F p"];
    assert_eq!(verdicts(&part, &formulas), "F?T?F?T");
}

#[test]
fn limits_give_no_verdict() {
    let graph = Graph::new("p: 0 1; : 0 1");
    assert_eq!(graph.check_with("G F p", &[], 100).verdict, Verdict::Undecided(Limit::Memory));
    let far = format!("G (p -> {} (q or not q))", "X ".repeat(60));
    assert_eq!(graph.check_with(&format!("not {far}"), &[], 1 << 16).verdict, Verdict::Undecided(Limit::Memory));
}
