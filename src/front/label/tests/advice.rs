//! Each text that a message offers is pasted in, and must then be read as it says.

use super::*;

type Reader = fn(&Text, &mut Diagnostics) -> Option<String>;

/// Each case is a label, the part of it that the advice replaces, and how the label is read after each offer.
#[track_caller]
fn follow(read: Reader, cases: &[(&str, &str, &[&str])]) {
    for &(typed, replaced, expected) in cases {
        let (_, d) = run(typed, read);
        let help = d.iter().next().and_then(|problem| problem.help.clone()).expect(typed);
        let offers = help.split("write `").chain(help.split("twice, as in `")).filter(|&rest| !help.starts_with(rest));
        let found: Vec<String> = offers
            .map(|rest| {
                let mended = typed.replacen(replaced, rest.split('`').next().unwrap(), 1);
                let (shown, d) = run(&mended, read);
                assert!(d.is_empty(), "{typed:?} became {mended:?}: {d:?}");
                shown.unwrap().trim().to_owned()
            })
            .collect();
        assert_eq!(found, expected, "{typed:?}: {help}");
    }
}

fn an_edge(text: &Text, d: &mut Diagnostics) -> Option<String> {
    edge(text, d).as_ref().map(show_edge)
}

#[test]
fn a_trigger_that_looks_like_something_else() {
    let cases: [(&str, &[&str]); 27] = [
        ("3 < level < 8", &["[3 < level && level < 8]", "<3 < level < 8>"]),
        ("0≤a<b+1<=9", &["[0 <= a && a < b + 1 && b + 1 <= 9]", "<0≤a<b+1<=9>"]),
        ("when (8 > n > 3)", &["[8 > n && n > 3]", "<when (8 > n > 3)>"]),
        ("go if n > 3", &["<go> [n > 3]", "<go if n > 3>"]),
        ("go if ok", &["<go> [ok]", "<go if ok>"]),
        ("go when door open", &["<go> ['door open']", "<go when door open>"]),
        ("a = 1, b = 0", &["[a == 1 && b == 0]", "a:=1 b:=0", "<a = 1, b = 0>"]),
        ("a = 1 and b = 0", &["[a == 1 && b == 0]", "<a = 1 and b = 0>"]),
        ("n++", &["n:=n + 1", "<n++>"]),
        ("tank level > 3", &["<tank level > 3>"]),
        ("!rst", &["[!rst]", "<!rst>"]),
        ("isIn(A)", &["[isIn(A)]", "<isIn(A)>"]),
        ("go; n++", &["<go> n:=n + 1", "<go; n++>"]),
        ("fail after 5 h", &["DET({5 h})", "<fail after 5 h>"]),
        ("timeout 5 ticks", &["<timeout 5 ticks>"]),
        ("after 5 s", &["DET({5 s})", "<after 5 s>"]),
        ("25%", &["<25%>"]),
        ("0.5", &["rate(0.5)", "DET(0.5)", "<0.5>"]),
        ("rate = 0.1", &["rate(0.1)", "[rate == 0.1]", "rate:=0.1", "<rate = 0.1>"]),
        ("rate: 2", &["rate(2)", "<rate: 2>"]),
        ("rate=3/h", &["rate(3 / {h})", "<rate=3/h>"]),
        ("5 s", &["DET({5 s})", "<5 s>"]),
        ("EXP[2]", &["EXP(2)", "<EXP[2]>"]),
        ("afer(5)", &["DET(5)", "<afer(5)>"]),
        ("overheat\nunplugged", &["<overheat><unplugged>", "<overheat unplugged>"]),
        ("door opened\npower lost", &["<door opened><power lost>", "<door opened power lost>"]),
        ("I/O error", &["<I> !O error", "<I/O error>"]),
    ];
    follow(an_edge, &cases.map(|(typed, expected)| (typed, typed, expected)));
}

#[test]
fn a_part_of_a_label_that_is_wrong() {
    follow(
        an_edge,
        &[
            ("go [0<n<K] / a", "0<n<K", &["<go> [0 < n && n < K] !a"]),
            ("[ok && (1 < n < 3)]", "ok && (1 < n < 3)", &["[ok && (1 < n && n < 3)]"]),
            ("a, b\nc / x", "b\nc", &["<a><b><c> !x", "<a><b c> !x"]),
            ("- / n--", "-", &["<-> n:=n - 1"]),
            ("[flag not set]", "[flag not set]", &["[!'flag set']"]),
            ("/ n == 3", "n == 3", &["n:=3"]),
            ("/ n =- 1", "n =- 1", &["n:=n - 1", "n:=-1"]),
            ("coin / 1", "1", &["<coin> !1"]),
            ("/ set level = 3", "set level = 3", &["!set level = 3"]),
            ("after(EXP[2, 5])", "EXP[2, 5]", &["UNIF(2, 5)", "EXP(2.5)"]),
        ],
    );
}

#[test]
fn a_condition_in_place_of_a_weight() {
    let a_branch: Reader = |text, d| {
        let label = branch(text, &|_| false, d)?;
        let choice = match &label.choice {
            Choice::Weight(weight) => show(weight),
            Choice::Guard(guard) => format!("[{}]", show(guard)),
            _ => String::new(),
        };
        Some(choice + &show_actions(&label.actions))
    };
    follow(
        a_branch,
        &[
            ("3 < n < 8 / a", "3 < n < 8", &["[3 < n && n < 8] !a"]),
            ("n < 3", "n < 3", &["[n < 3]"]),
            ("n = 3", "n = 3", &["[n == 3]", "n:=3"]),
            ("[0.5] / a", "[0.5]", &["0.5 !a"]),
            ("card valid", "card valid", &["['card valid']"]),
        ],
    );
}

#[test]
fn a_second_label_is_sent_to_an_edge_of_its_own() {
    for typed in ["go / a\nstop / b", "go / x = 1\nstop / x = 2", "go / a\nstop [ok] / b", "go / a()\nstop / b()"] {
        let (_, d) = run(typed, edge);
        assert!(d.iter().any(|problem| problem.help.as_ref().unwrap().contains("an edge of its own")), "{d:?}");
    }
}
