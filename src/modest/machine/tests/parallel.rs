//! `par`, synchronisation and renaming.

use super::{FaultKind, runs, tour};

#[test]
fn shared_actions_need_all_who_have_them_and_the_rest_interleave() {
    runs("par { :: a; c :: b; c :: c; d }", &["a b c d", "b a c d"]);
    runs("par { :: tau; a :: tau; a }", &["tau tau a"]);
}

#[test]
fn the_alphabet_is_static_and_reaches_through_calls() {
    runs("process P() { b; when(false) Q() } process Q() { a; P() } par { :: a :: P() }", &["b"]);
    runs("par { :: a; a; b :: a }", &["a"]);
    runs("par { :: a; a; b :: a; stop }", &["a"]);
}

#[test]
fn guards_are_joined_weights_multiplied_and_blocks_merged() {
    runs("par { :: when(x == 0) a :: when(y == 1) a }", &[""]);
    let text =
        "par { :: a palt { :1: {= x = y + 1 =} :2: {= x = 7 =} } :: a palt { :1: {= y = x + 2 =} :4: {= y = 9 =} } }";
    assert_eq!(tour(text).probabilities("a").unwrap(), "1/15 2/15 4/15 8/15");
    for (outcome, values) in [(1.0, 2.0), (7.0, 2.0), (1.0, 9.0), (7.0, 9.0)].into_iter().enumerate() {
        let mut run = tour(text);
        run.attempt("a", outcome).unwrap();
        assert_eq!(run.xy(), values);
    }
}

#[test]
fn partners_blocks_are_merged_index_by_index() {
    assert_eq!(tour("par { :: a {= 0: x = 1, 2: r = y =} :: a {= 1: y = x + 1 =} }").take("a").value("r"), 2.0);
    assert_eq!(tour("par { :: a {= x = 1 =} :: a {= x = 2 =} }").fault("a"), FaultKind::Conflict);
    assert_eq!(tour("par { :: a {= x = 1 =} :: a {= x = 1 =} }").take("a").value("x"), 1.0);
}

#[test]
fn each_combination_of_partners_is_a_move_at_any_depth() {
    let text = "par { :: alt { :: a :: a; stop } :: par { :: alt { :: a; b :: a; c } :: alt { :: a :: a; d :: when(false) a } } }";
    assert_eq!(tour(text).offers(), "a a a a a a a a");
    runs(text, &["a b", "a c", "a b d", "a d b", "a c d", "a d c"]);
}

#[test]
fn each_instance_has_its_own_locals() {
    let text = "process P(int k) { int own; a {= own = k =}; {= x = x + own =} } par { :: P(1) :: P(20) }";
    assert_eq!(tour(text).take("a tau tau").value("x"), 21.0);
}

#[test]
fn one_urgent_partner_makes_an_impatient_action_urgent_even_while_another_refuses() {
    let mut locked = tour("par { :: when(x == 1) a :: urgent a }");
    assert!(locked.is_stopped() && locked.offers().is_empty());
    assert!(!tour("par { :: b; a :: urgent a }").is_stopped());
    assert!(!tour("par { :: par { :: a :: b; a } :: urgent a }").is_stopped());
    assert!(tour("par { :: par { :: a :: b; a } :: urgent a }").take("b").is_stopped());
}

#[test]
fn a_patient_action_is_urgent_only_if_all_partners_are() {
    for (text, is_urgent) in
        [("p :: urgent p", false), ("urgent p :: urgent p", true), ("urgent p :: par { :: urgent p :: p }", false)]
    {
        assert_eq!(tour(&format!("par {{ :: {text} }}")).is_stopped(), is_urgent, "{text}");
    }
}

#[test]
fn a_send_meets_one_receive_and_each_can_occur_alone_unless_restricted() {
    assert_eq!(tour("par { :: m! :: m? :: m? }").offers(), "m m m! m? m?");
    runs(
        "restrict { m!, m? } par { :: m!; c :: m?; a :: par { :: m?; b :: stop } }",
        &["m a c", "m c a", "m b c", "m c b"],
    );
    runs("restrict { m!, m? } par { :: alt { :: m! :: m? } :: stop }", &[""]);
    assert!(tour("restrict { m!, m? } par { :: m! :: urgent m? }").is_stopped());
    assert!(!tour("restrict { m!, m? } par { :: a; m! :: urgent m? }").is_stopped());
}

#[test]
fn a_receiver_reads_what_the_sender_wrote() {
    let text = "transient int v; restrict { m!, m? } par { :: m? {= x = v =}; a {= y = v =} :: m! {= v = 3 =} }";
    assert_eq!(tour(text).take("m a").xy(), (3.0, 0.0));
}

#[test]
fn a_par_terminates_with_its_last_component() {
    runs("par { :: a :: par { :: b :: b } }; c", &["a b c", "b a c"]);
    runs("process P() { par { :: a :: a; b }; P() } P()", &["a b a b a b"]);
    runs("do { par { :: a :: a } }", &["a a a a a a"]);
}

#[test]
fn the_first_step_of_a_par_decides_the_choice_around_it() {
    runs("alt { :: par { :: a :: b } :: par { :: c :: d } :: p }", &["a b", "b a", "c d", "d c", "p"]);
    runs("when(x == 0) par { :: a {= x = 1 =} :: b }", &["a b", "b a"]);
    runs("par { :: when(x == 1) par { :: a :: b } :: c {= x = 1 =}; a }", &["c a b", "c b a"]);
    runs("alt { :: par { :: alt { :: par { :: a :: a; b } :: c } :: stop } :: d }", &["a b", "c", "d"]);
    let first = tour("urgent par { :: a :: b }");
    assert!(first.is_stopped() && !first.take("a").is_stopped());
}

#[test]
fn relabel_renames_all_at_once_and_may_join_two_names() {
    runs("relabel { a, b } by { b, a } { a; b; c }", &["b a c"]);
    runs("par { :: relabel { a, b } by { c, c } par { :: a :: b } :: c; d; c }", &["c d c"]);
    runs("par { :: c; c; d :: relabel { a, b } by { c, c } par { :: a :: b } }", &["c c d"]);
    runs("restrict { n!, n? } par { :: relabel { m } by { n } m! :: n? }", &["n"]);
}

#[test]
fn hide_makes_an_action_silent_and_private() {
    runs("par { :: hide { a } par { :: a :: a; b } :: b; a }", &["tau b a"]);
}

#[test]
fn extend_blocks() {
    runs("par { :: extend { a } b :: alt { :: a :: c } }", &["b c", "c b"]);
}

#[test]
fn recursion_through_a_renaming_has_the_renamed_alphabet() {
    runs("process P() { a; relabel { a } by { b } P() } par { :: P() :: b; c }", &["a b c"]);
}

#[test]
fn an_exception_ends_the_whole_par_and_the_first_throw_wins() {
    let text = "try { par { :: a; throw(e) :: par { :: throw(f) :: a } } } catch e { b } catch f { c }";
    runs(text, &["a tau b", "a tau c", "tau c"]);
    runs("try { par { :: throw(e) :: throw(e) } } catch e { a }", &["tau a"]);
    runs("par { :: try { throw(e) } catch e { a } :: a; b }", &["tau a b"]);
}

#[test]
fn break_ends_a_par_inside_its_loop() {
    runs("do { par { :: a; break :: a; stop } }; b", &["a tau b"]);
}

#[test]
fn guards_on_the_indexed_variable_are_found_in_every_thread() {
    let ring: String =
        (0..100).map(|i| format!(":: do {{ when(x == {i} && y >= 0) a{i} {{= x = {} =}} }}", (i + 1) % 100)).collect();
    let actions: Vec<String> = (0..100).map(|i| format!("a{i}")).collect();
    let mut run = tour(&format!("action {}; par {{ {ring} }}", actions.join(", ")));
    for action in actions.iter().cycle().take(200) {
        assert_eq!(run.offers(), *action);
        run = run.take(action);
    }
}
