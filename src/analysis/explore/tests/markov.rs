use super::{compiled, sketched};
use crate::analysis::explore::*;
use crate::chart::{Chart, Expr, Ref};
use crate::run::step::{Program, Scope};

fn is_in(chart: &Chart, name: &str) -> Expr {
    Expr::leaf(Ref::IsIn(chart.states.ids().find(|&id| chart.states[id].name == name).unwrap()))
}

fn graph_of(chart: &Chart, program: &Program) -> Graph {
    explore(&mut MarkovSpace::new(chart, program, Asked::default()).unwrap(), Keep::ALL, Limits::default())
}

/// The number of states, and the least and the greatest expected time until the state `Goal`.
fn times(notation: &str) -> (usize, [f64; 2]) {
    let (chart, program) = sketched(notation);
    let goal = is_in(&chart, "Goal");
    let mut space = MarkovSpace::new(&chart, &program, Asked { goals: vec![&goal], ..Asked::default() }).unwrap();
    let (graph, goal) = (explore(&mut space, Keep::ALL, Limits::default()), Scope::new(&chart).formula(&goal));
    assert!(graph.is_complete() && graph.initial().len() == 1);
    let open: Vec<Node> =
        (0..graph.len() as Node).filter(|&node| space.value(graph.state(node), &goal) == 0.0).collect();
    let time = |best: fn(f64, f64) -> f64| {
        let mut times = vec![0.0; graph.len()];
        for &node in open.iter().rev().cycle().take(200 * open.len()) {
            let of_choice = |(owner, edges): (Owner, std::ops::Range<usize>)| {
                let later: f64 =
                    edges.clone().map(|at| graph.weights()[at] * times[graph.targets()[at] as usize]).sum();
                (f64::from(owner == Owner::Timer) + later) / graph.weights()[edges].iter().sum::<f64>()
            };
            times[node as usize] = graph.choices(node).map(of_choice).reduce(best).unwrap();
        }
        (times[0] * 1e9).round() / 1e9
    };
    (graph.len(), [time(f64::min), time(f64::max)])
}

#[test]
fn an_erlang_delay_has_its_phases_and_starts_again_with_its_state() {
    assert_eq!(times("* -> A\nA -> Goal : after(ERLANG[3, 2])"), (4, [1.5; 2]));
    // Two phases in a row, each won with probability 1/2, take 6 rounds of 1/2.
    assert_eq!(times("* -> A\nA -> Goal : after(ERLANG[2, 1])\nA -> A : after(EXP[1])"), (3, [3.0; 2]));
    assert_eq!(times("declare input go ~ ERLANG[2, 4];\n* -> A\nA -> B : go\nB -> Goal : go").1, [1.0; 2]);
}

#[test]
fn a_delay_keeps_the_rate_of_its_entry_and_a_rate_follows() {
    let chart =
        |trigger: &str| format!("declare int(1..4) n = 1;\nstate *A : rate(1) [n == 1] / n = 4\nA -> Goal : {trigger}");
    assert_eq!(times(&chart("after(EXP[n])")).1, [1.0; 2]);
    assert_eq!(times(&chart("rate(n)")).1, [0.5 + 0.5 * 0.25; 2]);
}

#[test]
fn a_guarded_timer_that_has_run_out_fires_when_its_guard_holds() {
    // The later of two exponential delays.
    let chart = "declare bool ok = false;\nstate *A : rate(1) [!ok] / ok = true\nA -> Goal : after(EXP[1]) [ok]";
    assert_eq!(times(chart), (4, [1.5; 2]));
}

#[test]
fn steps_that_take_no_time_are_folded_unless_they_show_a_goal_or_leave_a_choice() {
    let start = "* -> A\nA -> B : after(EXP[1])\n";
    let branches = "B -> d\ndiamond d\nd -> A : 1/2\nd -> C : 1/2\nC -> Goal";
    assert_eq!(times(&format!("{start}{branches}")), (2, [2.0; 2]));
    assert_eq!(times(&format!("{start}B -> Goal\nGoal -> A")), (2, [1.0; 2]));
    assert_eq!(times(&format!("{start}B -> Goal\nB -> C\nC -> Goal : after(EXP[2])")), (4, [1.0, 1.5]));
    assert_eq!(times(&format!("{start}B -> d\ndiamond d\nd -> B : 1/2\nd -> Goal : 1/2")), (3, [1.0; 2]));
    let by_an_arrival = "declare input go ~ EXP[1];\n* -> A\nA -> Goal : go\nA -> C : go\nC -> Goal : after(EXP[2])";
    assert_eq!(times(by_an_arrival), (4, [1.0, 1.5]));
    assert_eq!(
        times("* -> A\nA -> d\ndiamond d\nd -> Goal : 1/2\nd -> C : 1/2\nC -> Goal : after(EXP[1])").1,
        [0.5; 2]
    );
}

#[test]
fn an_edge_counts_the_events_of_all_its_steps() {
    let (chart, program) = sketched("* -> A\nA -> B : after(EXP[1]) / out\nB -> C : / out; out\nC -> A");
    let asked = Asked { counted: chart.events.ids().collect(), overview: true, ..Asked::default() };
    let mut space = MarkovSpace::new(&chart, &program, asked).unwrap();
    let graph = explore(&mut space, Keep::ALL, Limits::default());
    let effect = space.effect(graph.labels()[0]);
    assert_eq!((graph.len(), &effect.counts[..], effect.fired.len()), (1, &[3][..], 3));
}

#[test]
fn what_nothing_reads_is_not_kept_unless_it_can_fail() {
    let (chart, program) = sketched("declare int n = 0;\n* -> A\nA -> A : after(EXP[1]) / n++");
    assert_eq!(graph_of(&chart, &program).len(), 1);
    let (chart, program) = sketched("declare int(0..5) n = 0;\n* -> A\nA -> A : after(EXP[1]) / n++");
    assert!(matches!(graph_of(&chart, &program).stop(), Some(Stop::Error(Some(5), error)) if error.code.id == "E0701"));

    let (chart, program) = sketched(
        "state *On {\nstate *A\nstate H as h\nA -> B : rate(1)\nB -> C : rate(1)\nC -> A : rate(1)\n}
        On -> Off : rate(1)\nOff -> h : rate(1)",
    );
    assert_eq!(graph_of(&chart, &program).len(), 6);
}

#[test]
fn other_delays_and_open_inputs_are_refused() {
    let (chart, program) = sketched("* -> A\nA -> B : after(UNIF[1, 2])\nB -> A : go");
    let errors = MarkovSpace::new(&chart, &program, Asked::default()).err().unwrap();
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.code.id)), ["E1902", "E0708"]);
}

/// The numbers of states that the PRISM benchmark suite gives.
#[test]
fn the_benchmarks_have_their_published_numbers_of_states() {
    for (name, published) in [("cluster", 276), ("tandem", 66), ("polling", 36), ("embedded", 3478)] {
        let (chart, program) = compiled(&std::fs::read_to_string(format!("fixtures/benchmarks/{name}.puml")).unwrap());
        let variables: Vec<Expr> = chart.variables.ids().map(|id| Expr::leaf(Ref::Variable(id))).collect();
        let asked = Asked { read: variables.iter().collect(), ..Asked::default() };
        let graph = explore(&mut MarkovSpace::new(&chart, &program, asked).unwrap(), Keep::PATHS, Limits::default());
        assert!(graph.is_complete());
        assert_eq!(graph.len(), published, "{name}");
    }
}
