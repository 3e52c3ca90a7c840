//! Selection, order of actions, history, snapshots and faults.

use super::chart;
use crate::base::expr::Distribution;
use crate::chart::{Chart, EventId};
use crate::run::step::{Driver, Fault, Listener, Machine, Program, TimerId, Values, Way};

/// Takes the last of all options, and notes sent events, draws and the sizes of choices.
struct Notes<'c> {
    chart: &'c Chart,
    words: Vec<String>,
}

impl Listener for Notes<'_> {
    fn sent(&mut self, event: EventId) {
        self.words.push(self.chart.events[event].name.clone());
    }
}

impl Driver for Notes<'_> {
    fn choose(&mut self, options: &[Way]) -> usize {
        self.words.push(format!("choice({})", options.len()));
        options.len() - 1
    }

    fn branch(&mut self, _: Way, cumulative: &[f64], _: Values<'_>) -> usize {
        self.words.push(format!("{cumulative:?}"));
        cumulative.len() - 1
    }

    fn draw(&mut self, _: TimerId, _: Distribution, [first, _]: [f64; 2]) {
        self.words.push(format!("draw({first})"));
    }

    fn cancel(&mut self, _: TimerId) {}
}

/// What the last of `events` does (the start, if there is none) up to stability, and where it ends.
/// A second machine goes through a snapshot before every step, and must do just the same.
fn try_run(notation: &str, events: &str) -> Result<String, Fault> {
    let chart = chart(notation);
    let program = Program::new(&chart).unwrap();
    let [direct, restored] = [false, true].map(|restores| {
        let (mut machine, mut notes) = (Machine::new(&program), Notes { chart: &chart, words: Vec::new() });
        for event in std::iter::once(None).chain(events.split_whitespace().map(Some)) {
            notes.words.clear();
            match event {
                None => machine.start(&mut notes)?,
                Some(name) => {
                    machine.input(chart.events.iter().find(|(_, e)| e.name == name).unwrap().0, &mut notes)?
                }
            }
            loop {
                if restores {
                    let mut bytes = Vec::new();
                    machine.save(&mut bytes);
                    machine = Machine::new(&program);
                    assert_eq!(machine.restore(&bytes), bytes.len());
                }
                let is_settled = machine.is_settled();
                assert_eq!(machine.step(&mut notes)?.is_none(), is_settled);
                if is_settled {
                    break;
                }
            }
        }
        let active = machine.active_basic_states().into_iter().map(|state| chart.states[state].name.clone());
        Ok(notes.words.into_iter().chain([">".to_owned()]).chain(active).collect::<Vec<_>>().join(" "))
    });
    assert_eq!(direct, restored);
    direct
}

#[track_caller]
fn check(notation: &str, events: &str, expected: &str) {
    assert_eq!(try_run(notation, events).unwrap(), expected);
}

const NESTED: &str = r"
    state *Outer : entry / inO\nexit / outO\nping / own {
        state *A : entry / inA\nexit / outA
        state B : entry / inB\nexit / outB
    }
    state C : entry / inC
    A -> B : go / inner
    Outer -> C : go / outer
    A -> B : ping
    A -> B : next
    A -> A : again / loop
    B -> C : out / cross
    C -> B : back";

#[test]
fn exits_run_from_inside_then_the_edge_then_entries_from_outside() {
    check(NESTED, "", "inO inA > A");
    check(NESTED, "again", "outA loop inA > A");
    check(NESTED, "next out", "outB outO cross inC > C");
    check(NESTED, "next out back", "inO inB > B");
}

#[test]
fn the_outer_scope_wins_unless_priority_is_inner() {
    check(NESTED, "go", "outA outO outer inC > C");
    check(NESTED, "ping", "own > A");
    let inner = format!("declare priority inner;{NESTED}");
    check(&inner, "go", "outA inner inB > B");
    check(&inner, "ping", "outA inB > B");
    check(&inner, "ping ping", "own > B");
}

#[test]
fn equal_scopes_leave_the_choice_open_even_between_regions() {
    let chart = "and *P {\nstate *A\n--\nstate *B\n}\nA -> X : go\nB -> Y : go";
    check(chart, "go", "choice(2) > Y");
    check(&format!("declare priority inner;\n{chart}"), "go", "> X");
}

#[test]
fn under_inner_priority_depth_alone_decides_nothing() {
    let regions = "declare priority inner;\nand *P {\nstate *A\n--\nstate *Q {\nstate *B\nstate C\n}\n}\nB -> C : go\n";
    check(&format!("{regions}A -> X : go"), "go", "> X");
    check(&format!("{regions}P -> X : go"), "go", "> A C");
}

#[test]
fn guards_are_read_before_any_transition_fires() {
    let chart = "declare bool busy = false;
        and *P {\nstate *A\nstate A2\n--\nstate *B\nstate B2\n}
        B -> B2 : go [!busy && isIn(A)] / second
        A -> A2 : go [!busy] / busy = true; first";
    check(chart, "go", "first second > A2 B2");
}

#[test]
fn triggerless_steps_come_before_the_queue_and_wake_when_their_guard_changes() {
    check("* -> A\nA -> B : go / e\nB -> C\nB -> Wrong : e\nC -> D : e", "go", "e > D");
    let chart = "declare int n = 0;\nand *P {\nstate *A : up / n++\n--\nstate *B\nstate C\n}\nB -> C : [n >= 2]";
    check(chart, "up", "> A B");
    check(chart, "up up", "> A C");
}

#[test]
fn large_audiences_follow_their_states() {
    let region = |n| format!("state *A{n}\nstate B{n}\nA{n} -> B{n} : tick [k >= {n}]\nB{n} -> A{n} : [k == 0]\n");
    let regions: Vec<String> = (1..=8).map(region).collect();
    let chart = format!("declare int k = 0;\nand *P : up / k += 3\\nreset / k = 0 {{\n{}}}", regions.join("--\n"));
    check(&chart, "up tick", "> B1 B2 B3 A4 A5 A6 A7 A8");
    check(&chart, "up tick up tick", "> B1 B2 B3 B4 B5 B6 A7 A8");
    check(&chart, "up tick up tick reset up tick", "> B1 B2 B3 A4 A5 A6 A7 A8");
}

#[test]
fn weights_are_read_before_exit_actions_and_delays_after_entry_actions() {
    let chart = r"declare int n = 1;
        state *A : exit / n = 5
        state B : entry / n++
        diamond d
        A -> d : go
        d -> A : 2
        d -> B : n
        B -> A : after(EXP[n])";
    check(chart, "go", "[2.0, 3.0] draw(6) > B");
}

#[test]
fn a_rest_that_only_rounding_makes_negative_is_zero() {
    let chart = chart("* -> A\ndiamond d\nA -> d : go\nd -> B : 0.9\nd -> C : 1 - 0.9 - 0.1");
    let program = Program::new(&chart).unwrap();
    let (mut machine, mut notes) = (Machine::new(&program), Notes { chart: &chart, words: Vec::new() });
    machine.start(&mut notes).unwrap();
    machine.input(EventId::new(0), &mut notes).unwrap();
    machine.step(&mut notes).unwrap();
    assert_eq!(notes.words, ["[0.9, 0.9]"]);
}

#[test]
fn history_restores_what_was_active_when_its_parent_was_last_left() {
    let chart = |history| {
        format!(
            "* -> Out\nstate P {{\nstate {history} as h\nstate *A\nstate Q {{\nstate *B\nstate C\n}}\n}}
            Out -> h : back\nP -> Out : leave\nA -> Q : a\nB -> C : b\nQ -> A : c\nA -> h : recall"
        )
    };
    check(&chart("H"), "back", "> A");
    check(&chart("H"), "back a b leave back", "> B");
    check(&chart("H*"), "back a b leave back", "> C");
    check(&chart("H*"), "back a b leave back c a c recall", "> C");
    check(&format!("{}\nh -> C : / first", chart("H")), "back", "first > C");
}

#[test]
fn forks_joins_and_completion_wait_for_every_region() {
    let both = "and P {\nstate A\nstate A2\n--\nstate B\nstate B2\n}\nA -> A2 : a\nB -> B2 : b";
    let bars = format!("* -> S\n{both}\nbar f\nS -> f : go\nf -> A\nf -> B\nbar j\nA2 -> j\nB2 -> j\nj -> E");
    check(&bars, "go b", "> A B2");
    check(&bars, "go b a", "> E");
    let finals = "and *P {\nstate *A\nfinal x\n--\nstate *B\nfinal y\n}\nA -> x : a\nB -> y : b\nP -> E : / done";
    assert!(!try_run(finals, "a").unwrap().contains("done"));
    check(finals, "a b", "done > E");
}

#[test]
fn values_survive_a_snapshot() {
    let chart = "declare real x = 0; int n = 0;\n* -> A\nA -> B : go / x = -0.1; n = -9007199254740991
        B -> C : [x == -0.1 && n == -9007199254740991]";
    check(chart, "go", "> C");
}

#[test]
fn run_time_errors_stop_the_machine() {
    let fault = |notation: &str| try_run(&format!("declare int(0..1) n = 0; real x = 0;\n* -> A\n{notation}"), "go go");
    assert!(matches!(fault("A -> A : go / n++"), Err(Fault::OutOfRange { value: 2.0, .. })));
    assert!(matches!(fault("A -> A : go / x = 1 / n"), Err(Fault::OutOfRange { .. })));
    assert!(matches!(fault("A -> A : go / e\nA -> A : e / e; e"), Err(Fault::QueueOverflow { .. })));
    assert!(matches!(fault("A -> B : go\nB -> A : after(EXP[n])"), Err(Fault::BadDelay { .. })));
    let weighted = |weight| fault(&format!("diamond d\nA -> d : go\nd -> A : n\nd -> B : {weight}"));
    assert!(matches!(weighted("x"), Err(Fault::ZeroWeights { .. })));
    assert!(matches!(weighted("x - 1"), Err(Fault::BadWeight { branch: 1, value: -1.0, .. })));
}

#[test]
fn only_the_open_constants_that_a_run_reads_are_missed() {
    let chart = chart("declare const real a; const real unused; const real b = 2 * a;\n* -> A\nA -> A : after(EXP[b])");
    let open = Program::new(&chart).unwrap_err();
    assert_eq!(open.iter().map(|&id| chart.constants[id].name.as_str()).collect::<Vec<_>>(), ["a"]);
}
