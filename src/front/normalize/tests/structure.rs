//! Trees, defaults, scopes, bars, histories, completion and decisions.

use super::*;
use crate::chart::Trigger;

#[test]
fn a_face_without_states_is_no_region_and_a_box_without_states_is_basic() {
    let chart = chart(
        "and *Both { | state A | -- | diamond d | -- | state B | } | state Box { | diamond e | } | A -> d : go | d -> e | e -> Box",
    );
    assert_eq!(tree(&chart, Chart::ROOT), "Root(Both[Both_1(A) Both_2(B)] Box)");
    assert_eq!(branches(&chart, labelled(&chart, "go")), ["1: -> Box"]);
}

#[test]
fn defaults_come_from_dots_declarations_and_only_children() {
    let chart = chart(
        "declare initial C; | * -> Deep : / hello | state Outer { | state Other | state Inner { | state Deep | } | } | \
         state Declared { | state B | state C | } | Deep -> Declared : go",
    );
    assert_eq!(default_of(&chart, "Root"), "hello; -> Deep");
    assert_eq!(default_of(&chart, "Outer"), "none");
    assert_eq!(default_of(&chart, "Inner"), "-> Deep");
    assert_eq!(default_of(&chart, "Declared"), "-> C");
}

#[test]
fn a_default_that_nothing_takes_may_be_unfinished_and_is_then_dropped() {
    let chart = chart("state *A | state Outer { | state *Inner { | state B | state C | } | state D | } | A -> B : go");
    assert_eq!([default_of(&chart, "Outer"), default_of(&chart, "Inner")], ["none", "none"]);
}

#[test]
fn a_dot_that_waits_or_chooses_is_a_state() {
    for edges in ["d -> A : go", "d -> A : [true]", "d -> A | d -> B", "diamond c | d -> c | c -> A : 1 | c -> B : 1"] {
        let chart = chart(&format!("dot d #7 | state A | state B | {edges}"));
        assert_eq!(default_of(&chart, "Root"), "-> p_7", "{edges}");
        assert!(chart.transitions.values().all(|transition| transition.holder == state(&chart, "p_7")));
    }
}

#[test]
fn the_owner_is_the_outermost_state_that_is_left() {
    let chart = chart(
        "state *Outer { | and *Both { | state *A | state B | state H as h | -- | state *C | } | state D | } | state E | diamond d | \
         A -> B : sibling | A -> A : loop | A -> C : across | A -> Both : up | Both -> A : down | A -> E : out | E -> A : back | \
         Outer -> D : inward | A -> h : beside | Both -> h : own | A -> d : mixed | d -> B : 1 | d -> D : 1",
    );
    let owners = [
        ("sibling", "A"),
        ("loop", "A"),
        ("across", "Both"),
        ("up", "Both"),
        ("down", "Both"),
        ("out", "Outer"),
        ("back", "E_"),
        ("inward", "Outer"),
        ("beside", "A"),
        ("own", "Both"),
        ("mixed", "Both"),
    ];
    for (label, owner) in owners {
        assert_eq!(chart.states[labelled(&chart, label).owner].ident, owner, "{label}");
    }
}

const KITCHEN: &str = "state *Idle | and Cook { | state A | state B | -- | state C | state D | } | bar f | bar j";

#[test]
fn any_edge_of_a_bar_may_hold_the_label() {
    for position in 0..3 {
        let [x, y, z] = [0, 1, 2].map(|edge| if edge == position { " : go / ring" } else { "" });
        let chart =
            chart(&format!("{KITCHEN} | Idle -> f{x} | f -> A{y} | f -> C{z} | B -> j{x} | D -> j{y} | j -> Idle{z}"));
        let [fork, join] = &chart.transitions.values().collect::<Vec<_>>()[..] else { panic!() };
        assert_eq!([branches(&chart, fork), branches(&chart, join)], [["1: ring; -> A C"], ["1: ring; -> Idle"]]);
        assert_eq!(join.sources, [state(&chart, "B"), state(&chart, "D")]);
        assert_eq!((join.owner, join.events().len(), fork.events().len()), (state(&chart, "Cook"), 1, 1));
    }
}

#[test]
fn bars_combine_with_diamonds_dots_and_each_other() {
    let through = chart(&format!(
        "{KITCHEN} | diamond d | B -> j : go / a | D -> j | j -> d | d -> Idle : 3 | d -> f : 1 / b | f -> A : / c | f -> C"
    ));
    assert_eq!(branches(&through, labelled(&through, "go")), ["3: a; -> Idle", "1: a; b; c; -> A C"]);
    let chained = chart(&format!("{KITCHEN} | B -> j | D -> j | j -> f : go | f -> A | f -> C"));
    assert_eq!(branches(&chained, labelled(&chained, "go")), ["1: -> A C"]);
    let started =
        chart("and Cook { | state A | state B | -- | state C | state D | } | bar f | * -> f | f -> B | f -> D : / a");
    assert_eq!(default_of(&started, "Root"), "a; -> B D");
}

#[test]
fn histories_are_no_states_and_have_their_own_defaults() {
    let chart = chart(
        "state *Off | state On { | state H as h | state H* as deep | state *A | state B | } | h -> B : / first | Off -> h : a | Off -> deep : b",
    );
    assert_eq!(tree(&chart, Chart::ROOT), "Root(Off On(A B))");
    let histories: Vec<_> =
        chart.histories.values().map(|history| (history.deep, entry(&chart, history.default.as_ref()))).collect();
    assert_eq!(histories, [(false, "first; -> B".into()), (true, "none".into())]);
    assert_eq!(branches(&chart, labelled(&chart, "b")), ["1: -> H*(On)"]);
    assert_eq!(chart.transitions.len(), 2);
}

#[test]
fn only_triggerless_transitions_wait_for_the_final_states_of_their_own_source() {
    let chart = chart(
        "declare bool ok; | and *Both { | state *A | final x #11 | final y #12 | -- | state *B { | final inner #13 | } | final z #14 | } | \
         state Plain { | state Nested { | final deep | } | } | \
         Both -> Plain : [ok] | Both -> Plain : abort | B -> z : / b | Plain -> Both : / plain",
    );
    let guard = |label| chart.show(&labelled(&chart, label).guard);
    assert_eq!(guard("[ok]"), "(isIn(p_11) || isIn(p_12)) && isIn(p_14) && ok");
    assert_eq!([guard("abort"), guard("/ b"), guard("/ plain")], ["true", "isIn(p_13)", "true"]);
}

#[test]
fn lines_of_a_state_become_actions_and_internal_transitions() {
    let chart = chart(r"declare int n; | state *A : entry / a\nexit / b\ntick [n < 3] / n++\nafter(2) / c\ndo: wait");
    let a = &chart.states[state(&chart, "A")];
    assert_eq!([effect(&chart, &a.entry, &[]), effect(&chart, &a.exit, &[])], ["a; ->", "b; ->"]);
    assert_eq!(a.prose, ["do: wait"]);
    let (tick, timer) = (labelled(&chart, "tick"), labelled(&chart, "after"));
    assert_eq!(branches(&chart, tick), ["1: n = n + 1; ->"]);
    assert_eq!((chart.show(&tick.guard), tick.owner), ("n < 3".into(), state(&chart, "A")));
    assert!(matches!(timer.trigger, Trigger::After(_)) && timer.is_internal() && timer.key != tick.key);
}

#[test]
fn chained_decisions_are_one_transition_with_a_case_for_each_way() {
    let chart = chart(
        "declare int n; bool b; | state *A | diamond d | diamond e | diamond w | A -> d #50 : go [n > 0] / x | \
         d -> B #51 : [n < 3] | d -> C #52 : [n == 5] | d -> e #53 : [else] / y | e -> D #54 : [b] | e -> w #55 : else | \
         w -> E : 2 / n = 0 | w -> F : 3",
    );
    let transition = labelled(&chart, "go");
    assert_eq!(
        branches(&chart, transition),
        [
            "[n < 3] 1: x; -> B",
            "[n == 5] 1: x; -> C",
            "[!(n < 3 || n == 5) && b] 1: x; y; -> D",
            "[!(n < 3 || n == 5) && !b] 2: x; y; n = 0; -> E",
            "[!(n < 3 || n == 5) && !b] 3: x; y; -> F",
        ]
    );
    let keys: Vec<&str> = transition.cases.iter().map(|case| case.key.as_str()).collect();
    assert_eq!(keys, ["50_51", "50_52", "50_53_54", "50_53_55"]);
    assert_eq!((chart.show(&transition.guard), chart.transitions.len()), ("n > 0".into(), 1));
}

#[test]
fn each_edge_into_a_diamond_makes_its_own_transition() {
    let chart = chart("state *A | diamond d | A -> d : a / x | B -> d : b / y | d -> B : 1 | d -> B : 2 / z");
    assert_eq!(branches(&chart, labelled(&chart, "a")), ["1: x; -> B", "2: x; z; -> B"]);
    assert_eq!(branches(&chart, labelled(&chart, "b")), ["1: y; -> B", "2: y; z; -> B"]);
}
