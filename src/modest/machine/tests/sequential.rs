//! Steps, choices, loops, calls and exceptions within one thread.

use super::{Counting, FaultKind, runs, tour};

#[test]
fn a_step_is_made_once_and_a_block_alone_is_a_step_of_its_own() {
    runs("a", &["a"]);
    runs("a; {= x = 1 =}; tau; b", &["a tau tau b"]);
}

#[test]
fn stop_never_terminates_and_lets_time_pass() {
    runs("a; stop; b", &["a"]);
    assert!(!tour("stop").is_stopped());
}

#[test]
fn abort_is_an_error() {
    assert_eq!(tour("a; abort").take("a").fault("abort"), FaultKind::Abort);
}

#[test]
fn the_first_step_decides_an_alt() {
    runs("alt { :: a; b :: a; c :: alt { :: d :: stop } }; a", &["a b a", "a c a", "d a"]);
}

#[test]
fn else_is_guarded_by_the_negation_of_the_others() {
    let text =
        |start| format!("{{= x = {start} =}}; alt {{ :: when(x == 1) a :: else b :: alt {{ :: when(x == 2) c }} }}");
    [(0, "tau b"), (1, "tau a"), (2, "tau c")].into_iter().for_each(|(start, run)| runs(&text(start), &[run]));
    runs("when(x == 1) alt { :: when(y == 1) a :: else b }", &[""]);
}

#[test]
fn the_test_of_an_if_is_no_step_and_is_made_with_the_first_step() {
    runs("if(x == 0) { a } else { b }; c", &["a c"]);
    runs("par { :: if(x == 0) { a } else { b } :: c {= x = 1 =} }", &["a c", "c b"]);
    runs("if(x == 1) { a }; c", &["tau c"]);
}

#[test]
fn a_do_begins_again_without_a_step() {
    runs("do { a; b }", &["a b a b a b"]);
    let start = tour("do { a; b }");
    assert_eq!(start.code(), start.take("a b").code());
}

#[test]
fn break_is_a_silent_step_that_is_not_urgent_and_ends_the_nearest_do() {
    runs("do { do { a; break; c }; b; break }; d", &["a tau b tau d"]);
    assert!(!tour("do { break }").is_stopped());
}

#[test]
fn a_guard_holds_for_first_steps_only() {
    runs("when(x == 0) { a {= x = 1 =}; b }", &["a b"]);
    runs("when(x == 1) alt { :: a :: b }", &[""]);
    runs("when(x < 2) do { a {= x++ =} }", &["a a a a a a"]);
}

#[test]
fn a_block_at_the_head_of_a_branch_is_part_of_the_palt() {
    runs(
        "a palt { :1: {= x = 1 =}; when(x == 1) b :1: tau; c :1: d {= x = 2 =} :1: {==} }",
        &["a b", "a tau c", "a d", "a"],
    );
}

#[test]
fn weights_are_exact_relative_and_read_before_the_step() {
    let mut thirds =
        tour("const real q = 0.1; {= x = 2 =}; a palt { :q: {= x = 7 =} :x / 10: {==} :0: {==} }").take("tau");
    assert_eq!(thirds.probabilities("a").unwrap(), "1/3 2/3 0");
    assert_eq!(tour("a palt { :0.9: b :0.1: c :1 - 0.9 - 0.1: d }").probabilities("a").unwrap(), "9/10 1/10 0");
}

#[test]
fn bad_weights_are_errors() {
    for weights in [":x - 1: b :2: c", ":x: b :0: c", ":1 / x: b :1: c"] {
        let fault = tour(&format!("a palt {{ {weights} }}")).probabilities("a").unwrap_err();
        assert_eq!(fault.kind, FaultKind::BadWeights, "{weights}");
    }
}

#[test]
fn a_call_is_no_step_and_passes_values_after_the_steps_own_assignments() {
    let passed = tour("process P(int k) { b {= y = k, x = 9 =}; c {= x = k =} } a {= x = 4 =}; P(x + 1)").take("a b c");
    assert_eq!(passed.xy(), (5.0, 5.0));
}

#[test]
fn parameters_can_be_assigned_and_are_passed_all_at_once() {
    let text = "process P(int i, int j) { a {= x = i, y = j, j++ =}; P(j, i) } P(1, 5)";
    assert_eq!(tour(text).take("a a").xy(), (6.0, 1.0));
}

#[test]
fn locals_start_anew_on_each_call() {
    let text = "process P() { int k = 3; clock u; a {= k++ =}; b {= x = k, r = u =}; P() } P()";
    let second = tour(text).wait(5.0).take("a b").wait(2.0).take("a b");
    assert_eq!((second.value("x"), second.value("r")), (4.0, 2.0));
}

#[test]
fn calls_in_two_alternatives_keep_their_own_arguments() {
    let text =
        "process P(int k) { alt { :: when(k == 1) a :: when(k == 2) b }; c {= x = k =} } alt { :: P(1) :: P(2) }";
    assert_eq!(tour(text).take("a c").value("x"), 1.0);
    assert_eq!(tour(text).take("b c").value("x"), 2.0);
}

#[test]
fn a_call_that_returns_finds_its_callers_variables_as_they_were() {
    let text = "process P(int k) { if(k > 0) { a; P(k - 1); b {= x = 10 * x + k =} } else { c } } P(3)";
    assert_eq!(tour(text).take("a a a c b b b").value("x"), 123.0);
}

#[test]
fn an_inner_process_sees_the_outer_ones_variables_and_hides_globals() {
    let text = "process P(int x) { process Q() { a {= x++ =} } Q(); Q(); b {= y = x =} } P(5)";
    assert_eq!(tour(text).take("a a b").xy(), (0.0, 7.0));
}

#[test]
fn tail_recursion_returns_to_the_same_state() {
    for body in
        ["a; P(k)", "try { a; throw(e) } catch e { P(k) }", "hide { b } constrain(x == 0) { hide { b } a }; P(k)"]
    {
        let mut run = tour(&format!("process P(int k) {{ {body} }} P(1)"));
        let start = run.code();
        run = run.take("a");
        run = if run.code() == start { run } else { run.take("tau") };
        assert_eq!(run.code(), start, "{body}");
    }
    for body in ["hide { b } { a; P() }", "constrain(x == 0) { a; P() }"] {
        let once = tour(&format!("process P() {{ {body} }} P()")).take("a");
        assert_eq!(once.code(), once.take("a").code(), "{body}");
    }
}

#[test]
fn states_that_differ_only_in_dead_locals_are_equal() {
    let text = "process P(int k) { a {= y = k * 0 =}; do { b } } alt { :: c; P(1) :: d; P(2) }";
    let (mut first, mut moves) = (tour(text), super::Moves::default());
    let mut second = first.state.clone();
    first = first.take("c");
    first.machine.moves(&second, &mut moves).unwrap();
    first.machine.apply(&mut second, &moves, 1, 0, &mut Counting::default()).unwrap();
    let before = std::mem::replace(&mut first.state, second);
    let (code, other) = (first.code(), first.take("a"));
    let after = other.code();
    let other = super::Tour { state: before, ..other };
    assert_ne!(other.code(), code);
    assert_eq!(other.take("a").code(), after);
}

#[test]
fn endless_growth_is_a_limit() {
    let mut run = tour("process P() { a; P(); b } P()");
    let fault = (0..10_000).find_map(|_| run.attempt("a", 0).err());
    assert_eq!(fault.unwrap().kind, FaultKind::Limit);
}

#[test]
fn a_throw_is_one_silent_step_to_the_nearest_handler_and_is_not_urgent() {
    runs("try { try { a; throw(e); d } catch f { d }; d } catch f { d } catch e { b }; c", &["a tau b c"]);
    runs("try { try { throw(e) } catch e { a } } catch e { b }", &["tau a"]);
    assert!(!tour("try { throw(e) } catch e { a }").is_stopped());
}

#[test]
fn a_handler_runs_outside_its_try_which_ends_with_its_body() {
    runs("try { try { throw(e) } catch e { a; throw(e) } } catch e { b }", &["tau a tau b"]);
    runs("try { a } catch e { b }; throw(e)", &["a e (fault)"]);
}

#[test]
fn an_uncaught_exception_is_an_error_with_its_name() {
    assert_eq!(tour("process P() { throw(f) } try { P() } catch e { a }").fault("f"), FaultKind::Uncaught("f".into()));
}
