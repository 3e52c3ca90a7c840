//! Each static rule of `.sc` files, as an error at its place.

use stochart::{Chart, Problem};

const VALID: &str = "event e
action a: P
message m: P, Q
var x: 0..3
var b: bool
main sc Top: and
  sc P: or
    sc P1: basic
    sc P2: basic
    init: [P1]
    tr t: [not b] out(m); a; x := x + 1 [P1 -> P2]
  endsc P
  sc Q
endsc Top
sc Q: or
  sc Q1: basic
  init: [Q1]
  tr u: in(m); e [Q1 -> Q1]
endsc Q
msc story
  instance P; out m to Q; action a; cond x > 0; endinstance;
endmsc
satisfies
fair weak t, u
spec: E story
ltl: G x < 2
";

fn problems(text: &str) -> Vec<Problem> {
    Chart::parse("test.sc", text).map_or_else(|error| error.problems().to_vec(), |chart| chart.warnings().to_vec())
}

/// Each row replaces a piece of [`VALID`]. `@` marks where the only problem must point.
#[track_caller]
fn check(rows: &[(&str, &str, &str)]) {
    for &(old, new, expected) in rows {
        assert!(VALID.contains(old), "{old}");
        let marked = VALID.replacen(old, new, 1);
        let before = marked.split_once('@').unwrap().0;
        let place = ("test.sc", before.split('\n').count(), before.rsplit('\n').next().unwrap().len() + 1);
        let found = problems(&marked.replace('@', ""));
        let shown: String = found.iter().map(|problem| format!("{problem}\n")).collect();
        assert!(found.len() == 1 && shown.contains(expected) && found[0].place() == Some(place), "{new}:\n{shown}");
    }
}

#[test]
fn what_the_grammar_allows_is_read() {
    for (old, new) in [
        ("event e", "beginprelude\nanything: { at [all\nendprelude\nevent e;"),
        ("main sc Top", "sc Top"),
        ("endsc Q", "endsc Q;"),
        ("msc story", "msc story;"),
        ("endmsc", "endmsc;"),
        ("spec: E story", "spec: E (not story or story); // why\n"),
        ("to Q", "to env"),
        ("0..3", "-2 .. 3 = -1"),
        ("[not b]", ";; [isIn(Q1) && !x == 3 or (b and not m ? 1 : 0) * -2 < x % 2]"),
        ("x + 1 [P1", "x + 1; // ] tr\n [P1"),
        ("init: [P1]", "init: [x == 0] [P1] // no condition\n"),
        ("event e", "event e var A: bool var h: bool var U: bool var OR: bool var min: 0..1"),
        ("[P1 -> P2]", "[P1->h * (P2)]"),
    ] {
        let found = problems(&VALID.replacen(old, new, 1));
        assert!(VALID.contains(old) && found.is_empty(), "{new}: {}", found[0]);
    }
    let names = "var A: bool var F: 0..1 sc G: or sc h: basic init: [h] tr X: [not A] F := 1 [h -> h] endsc G
        satisfies spec: A G (in(G) and not [A] and [F < 2])";
    assert!(problems(names).is_empty());
    assert!(Chart::parse("no extension", VALID).is_ok());
}

#[test]
fn syntax_errors_say_what_was_expected() {
    check(&[
        ("event e", "event @in", "`in` is a keyword"),
        ("event e", "event e@, f", "repeat `event`"),
        ("event e", "@beginprelude event e", "`endprelude`"),
        ("0..3", "@int", "a prelude is skipped"),
        ("0..3", "0..@99999999999999999999", "too large"),
        ("b: bool", "b: bool = @1", "`true` or `false`"),
        ("[not b]", "[@ready(x)]", "no functions"),
        ("x := x + 1", "@inc(x; x)", "no operations"),
        ("x := x + 1", "x @= x + 1", "assign with `:=`"),
        ("[not b]", "[x @= 1]", "compare with `==`"),
        ("[not b]", "[b] @[b]", "put `;` before"),
        ("out(m); a", "out(m) @a", "`;` stands between"),
        ("    init: [P1]\n    ", "    @", "`init: [P1]`"),
        ("init: [P1]", "init: [@h(P1)]", "cannot enter a history"),
        ("[P1 -> P2]", "[P1@]", "expected `->`"),
        ("[P1 -> P2]", "[P1 -> P2]@;", "leave the `;` out"),
        ("endsc P", "endsc @Top", "expected `P`"),
        ("  endsc P\n  ", "  @", "close `P` first"),
        ("endsc Top", "@init: [P] endsc Top", "only an or-state"),
        ("sc Q1: basic", "sc Q1: or @init: [Q1]", "is `basic`"),
        ("out m to Q; action a; cond x > 0; ", "@", "one or more"),
        ("satisfies\n", "@", "put `satisfies` before"),
        ("fair weak ", "fair @", "`weak` or `strong`"),
        ("G x < 2", "G x < 2\n@event f", "all else stands before it"),
    ]);
}

#[test]
fn names_are_declared_once_and_used_as_what_they_are() {
    check(&[
        ("sc P2: basic", "sc P2: basic sc @P1: basic", "E2202"),
        ("tr u:", "tr @t: [Q1 -> Q1] tr u:", "E2202"),
        ("var b", "var @e: bool var b", "E2202"),
        ("var b", "event @m_out var b", "E2202"),
        ("var b", "message @m: P, Q var b", "E2202"),
        ("msc story", "var y: bool msc @y instance P; cond b; endinstance; endmsc msc story", "E2202"),
        ("m: P, Q", "m: @Pp, Q", "did you mean `P`?"),
        ("-> P2]", "-> @P3]", "the state `P3` is not declared"),
        ("[not b]", "[not @c]", "the name `c` is not declared"),
        ("[not b]", "[@Q1]", "`in(Q1)`"),
        ("[not b]", "[in(@m)]", "while the message is pending"),
        ("[not b]", "[@deadlock]", "only requirements"),
        ("[not b]", "[@story]", "has no value"),
        ("; a;", "; a; @x;", "`x` is a variable"),
        ("; a;", "; a; @m_out;", "`out(m)` and `in(m)` raise"),
        ("; a;", "; a; @m := true;", "`m` is a message"),
        ("; a;", "; a; out(@e);", "`e` is an event"),
        ("; a;", "; a; in(@Q1);", "`[in(Q1)]`"),
        ("weak t, u", "weak t, @P", "the transition `P`"),
    ]);
}

#[test]
fn the_charts_make_one_tree() {
    check(&[
        ("  sc Q\n", "  sc Q sc @Q\n", "used as a part twice"),
        ("  sc Q\n", "  sc Q sc @R\n", "not declared"),
        ("msc story", "sc @R: basic msc story", "no part of the main chart"),
        ("msc story", "main sc @Q msc story", "two main charts"),
        ("main sc Top", "sc R: basic sc @Top", "both part of no chart"),
        ("  sc Q1: basic", "  sc Q1: basic sc @Top", "is part of a chart"),
        ("msc story", "sc @R: and sc S endsc R sc S: and sc R endsc S msc story", "holds itself"),
    ]);
    assert!(problems("// nothing\nevent e")[0].message().contains("no chart"));
}

#[test]
fn ends_lie_inside_and_in_different_regions() {
    check(&[
        ("[P1 -> P2]", "[@Q1 -> P2]", "does not lie inside `P`"),
        ("[P1 -> P2]", "[P1 -> h(@P)]", "does not lie inside `P`"),
        ("init: [P1]", "init: [@Q1]", "does not lie inside `P`"),
        ("[P1 -> P2]", "[P1, @P2 -> P2]", "not in different regions"),
        ("[P1 -> P2]", "[P1 -> P2, @P2]", "not in different regions"),
        ("main sc Top", "main sc Z: or sc Top init: [Top, @P1] endsc Z sc Top", "leave `Top` out"),
        ("main sc Top", "main sc Z: or sc Top init: [P1, Q1, @P2] endsc Z sc Top", "one child of `P`"),
    ]);
}

#[test]
fn messages_and_actions_keep_to_their_owners() {
    check(&[
        ("in(m); e", "in(m); out(@m)", "only `P` can send `m`"),
        ("out(m); a", "out(m); in(@m); a", "only `Q` can receive `m`"),
        ("in(m); e", "in(m); @a", "only `P` can raise `a`"),
        ("out m to Q", "in @m from P", "only `Q` can receive `m`"),
        ("out m to Q", "out m to @P", "`m` goes to `Q`"),
        ("action a;", "action @e;", "no instance sees `e`"),
        ("endinstance;", "endinstance; instance P1; action @a; endinstance;", "only `P` can raise"),
        ("in(m); e", "[@e] in(m)", "nothing raises `e`"),
    ]);
}

#[test]
fn values_are_truth_values_or_exact_integers() {
    check(&[
        ("[not b]", "[@x]", "E1601"),
        ("x + 1", "@b + 1", "E1601"),
        ("x := x + 1", "b := @0", "E1601"),
        ("cond x > 0", "cond x == @b", "E1601"),
        ("x + 1", "@x / 2", "no division"),
        ("x + 1", "@0.5", "only whole numbers"),
        ("x + 1", "1 % @x", "a positive number"),
        ("x + 1", "x % @0", "a positive number"),
        ("x + 1", "@x * 9007199254740991", "2^53"),
        ("0..3", "@3..0", "empty"),
        ("0..3", "@0..3 = 4", "out of range"),
    ]);
}

#[test]
fn the_start_must_be_possible_and_formulas_fit_their_lines() {
    check(&[
        ("init: [P1]", "init: [@in(Top)] [P1]", "this condition is false"),
        ("init: [P1]", "init: @x := 4 [P1]", "out of range"),
        ("init: [P1]", "init: x := 1; @x := 2 [P1]", "two different values"),
        ("init: [Q1]", "init: @in(m) [Q1]", "not pending"),
        ("ltl: G x < 2", "ltl: G @E F x < 2", "write `spec:`"),
        ("spec: E story", "spec: @story", "which paths"),
        ("spec: E story", "spec: @G b", "which paths"),
        ("ltl: G x < 2", "ltl: @almost surely F b", "no probabilities"),
    ]);
}

#[test]
fn input_past_the_limits_is_refused() {
    let nested = |depth: usize| {
        let open: String = (0..depth).map(|level| format!("sc S{level}: and ")).collect();
        open + "sc Leaf: basic " + &(0..depth).rev().map(|level| format!("endsc S{level} ")).collect::<String>()
    };
    let chained: String =
        (0..400).map(|level| format!("sc S{level}: and sc S{} endsc S{level}\n", level + 1)).collect();
    for (text, expected) in [
        (nested(5000), "300 levels"),
        (chained + "sc S400: basic", "300 levels"),
        (VALID.replace("not b", &"(".repeat(5000)), "200 levels"),
        (VALID.replace("action a;", &"action a;".repeat(1000)), "1000 items"),
        (format!("sc S: basic //{}", "x".repeat(16 << 20)), "16 MiB"),
    ] {
        assert!(problems(&text)[0].message().contains(expected), "{expected}");
    }
    let deepest = Chart::parse("deep.sc", nested(300)).unwrap();
    assert!(deepest.render().unwrap().svg.contains("Leaf"));
}
