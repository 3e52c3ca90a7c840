use std::collections::{BTreeSet, HashSet};

use super::generate::{self, Features};
use super::{compiled, sketched};
use crate::analysis::explore::space::Successor;
use crate::analysis::explore::*;
use crate::base::enumeration::Enumeration;
use crate::base::expr::Distribution;
use crate::chart::{Arrivals, Chart, EventId, EventKind, TimerKind};
use crate::run::step::{Driver, Formula, Listener, Machine, Program, TimerId, Values, Way};

/// Drives a machine that is restored whole before each step, so that nothing is packed or remembered.
#[derive(Default)]
struct Plain {
    runs: Enumeration,
    picks: Vec<usize>,
    sent: Vec<EventId>,
    drawn: Vec<(TimerId, Distribution, [f64; 2])>,
    probability: f64,
}

impl Listener for Plain {
    fn sent(&mut self, event: EventId) {
        self.sent.push(event);
    }
}

impl Driver for Plain {
    fn choose(&mut self, options: &[Way]) -> usize {
        self.picks.push(self.runs.choose(options.len()));
        self.picks[self.picks.len() - 1]
    }

    fn branch(&mut self, _: Way, sums: &[f64], _: Values<'_>) -> usize {
        let weight = |at: usize| sums[at] - if at == 0 { 0.0 } else { sums[at - 1] };
        let possible: Vec<usize> = (0..sums.len()).filter(|&at| weight(at) > 0.0).collect();
        let pick = possible[self.runs.choose(possible.len())];
        self.probability *= weight(pick) / sums[sums.len() - 1];
        self.picks.push(pick);
        pick
    }

    fn draw(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2]) {
        self.drawn.push((timer, distribution, arguments));
    }

    fn cancel(&mut self, _: TimerId) {}
}

fn saved(machine: &Machine<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    machine.save(&mut bytes);
    bytes
}

/// Each edge in words; only "bad rate" if there is one.
fn plain_edges(chart: &Chart, program: &Program, state: &[u8]) -> BTreeSet<String> {
    let mut machine = Machine::new(program);
    machine.restore(state);
    let stimuli: Vec<Stimulus> = if machine.is_settled() {
        if machine.running_timers().any(|timer| program.is_rate(timer) && machine.rate(timer).is_err()) {
            return ["bad rate".to_owned()].into();
        }
        let timers = machine.running_timers().filter(|&timer| machine.is_enabled(timer)).map(Stimulus::Timer);
        let inputs = chart.events.ids().filter(|&id| chart.events[id].kind == EventKind::Input(Arrivals::Open));
        timers.chain(inputs.map(Stimulus::Input)).collect()
    } else {
        vec![Stimulus::Triggerless]
    };
    let mut edges = BTreeSet::new();
    for stimulus in stimuli {
        let mut runs = Enumeration::default();
        loop {
            machine.restore(state);
            let mut plain = Plain { runs, probability: 1.0, ..Plain::default() };
            let (first, steps_on) = match stimulus {
                Stimulus::Timer(id) => {
                    (machine.fire(id, &mut plain), matches!(program.timer(id), TimerKind::Arrival(_)))
                }
                Stimulus::Input(event) => (machine.input(event, &mut plain), true),
                _ => (Ok(()), true),
            };
            let end = first.and_then(|()| if steps_on { machine.step(&mut plain).map(drop) } else { Ok(()) });
            let Plain { picks, sent, drawn, probability, .. } = &plain;
            let end = end.map(|()| (saved(&machine), drawn));
            edges.insert(format!("{stimulus:?} {picks:?} {sent:?} {:.9} {end:?}", probability + 1e-11));
            runs = plain.runs;
            if !runs.has_next_run() {
                break;
            }
        }
    }
    edges
}

fn packed_edges(space: &mut ChartSpace<'_>, program: &Program, choices: &Choices) -> BTreeSet<String> {
    let words = |next: Successor<'_>| {
        let Step { stimulus, picks, sent, mut started, fault, .. } = space.step(next.label).clone();
        if matches!(fault, Some(crate::run::step::Fault::BadRate { .. })) {
            return "bad rate".to_owned();
        }
        assert_eq!(space.is_error(next.state), fault.is_some());
        started.retain(|&(timer, ..)| !program.is_rate(timer));
        let stimulus = if let Stimulus::Event(_) = stimulus { Stimulus::Triggerless } else { stimulus };
        let end = fault.map_or_else(|| Ok((saved(space.load(next.state)), started)), Err);
        format!("{stimulus:?} {picks:?} {sent:?} {:.9} {end:?}", next.weight + 1e-11)
    };
    choices.successors().map(words).collect()
}

/// The states that were compared.
fn compare_with_the_plain_machine(chart: &Chart, program: &Program, states: usize, name: &str) -> usize {
    let (mut space, mut seen) = (ChartSpace::new(chart, program), HashSet::new());
    let mut search = Search::new(&mut space, Keep::PATHS, Limits { states, ..Limits::default() });
    while let Some(node) = search.next(&mut space) {
        let state = search.graph().state(node);
        if space.is_error(state) {
            assert!(search.choices().is_empty());
            continue;
        }
        let bytes = saved(space.load(state));
        for (slot, value) in (0..).zip(space.load(state).values().all().to_vec()) {
            assert_eq!(space.value(state, &Formula::Slot(slot, 0.0)), value, "{name}");
        }
        assert_eq!(packed_edges(&mut space, program, search.choices()), plain_edges(chart, program, &bytes), "{name}");
        for (_, choice) in search.choices().choices() {
            assert!((choice.map(|at| search.choices().successor(at).weight).sum::<f64>() - 1.0).abs() < 1e-12);
        }
        assert!(seen.insert(bytes), "{name}: one state is packed in two ways");
    }
    assert!(matches!(search.graph().stop(), None | Some(Stop::States)), "{name}");
    seen.len()
}

#[test]
fn generated_charts_have_the_edges_of_the_plain_machine() {
    let charts = std::env::var("STOCHART_CHARTS").map_or(120, |count| count.parse().unwrap());
    let compare = |seed: u64| {
        let features = Features { run_time_errors: seed.is_multiple_of(3), lively: true, ..Features::ALL };
        let (chart, program) = compiled(&generate::chart(seed, &features).scd());
        compare_with_the_plain_machine(&chart, &program, 250, &format!("seed {seed}"))
    };
    let states: usize = (0..charts).map(compare).sum();
    assert!(states > 10 * charts as usize, "{states}");
}

#[test]
fn steps_that_read_too_much_to_be_remembered_are_right_too() {
    let (chart, program) = sketched(
        "declare int(0..70) a = 0; int(-300..-230) b = -300; real sum = 0;
        state *S : after(1) [a < 70 && b < 0] / a++; sum = a + b\\nafter(1) [a >= 0 && b < -230] / b++; sum = a + b",
    );
    assert_eq!(compare_with_the_plain_machine(&chart, &program, 10_000, "counters"), 71 * 71);
}

#[test]
fn a_step_tells_its_timers_and_keeps_a_tiny_branch() {
    let (chart, program) = sketched(
        "declare const real p = 0.999999999999;
        * -> A\nA -> d : after(UNIF[1,2])\nA -> B : after(5)\ndiamond d\nd -> A : p\nd -> B : 1 - p / lost",
    );
    let mut space = ChartSpace::new(&chart, &program);
    let graph = explore(&mut space, Keep::ALL, Limits::default());
    assert_eq!(graph.weights(), [0.999999999999, 1e-12, 1.0]);
    let [again, lost] = [0, 1].map(|edge| space.step(graph.labels()[edge]));
    assert_eq!((again.cancelled.len(), again.started.len(), again.sent.len()), (2, 2, 0));
    assert_eq!((lost.cancelled.len(), lost.started.len(), lost.sent.len()), (2, 0, 1));
    assert!(graph.successors(1).is_empty());
}
