//! Each case is a text as typed, and how it is read: in a plain form, then its diagnostic codes.

mod advice;
mod plain;

use plain::*;

use super::*;
use crate::base::diagnostic::{Diagnostics, Sources, Text};

fn run<T>(typed: &str, read: impl Fn(&Text, &mut Diagnostics) -> T) -> (T, Diagnostics) {
    let text = Text::whole(Sources::default().add("label", typed), typed);
    let mut d = Diagnostics::default();
    (read(&text, &mut d), d)
}

/// Also reads every beginning and every end of each text, which must not panic.
#[track_caller]
fn check(cases: &[(&str, &str)], read: impl Fn(&Text, &mut Diagnostics) -> Option<String>) {
    let mut wrong = Vec::new();
    for &(typed, expected) in cases {
        let (shown, d) = run(typed, &read);
        let codes: String = d.iter().map(|diagnostic| format!(" {}", diagnostic.code.id)).collect();
        let found = shown.unwrap_or_default() + &codes;
        if found.trim() != expected {
            wrong.push(format!("{typed:?} gave {:?}, not {expected:?}", found.trim()));
        }
        for part in typed.char_indices().flat_map(|(at, _)| [&typed[..at], &typed[at..]]) {
            let (shown, d) = run(part, &read);
            assert!(shown.is_some() || d.has_errors(), "{part:?} failed in silence");
            assert!(d.iter().all(|problem| problem.help.is_some() && part.get(problem.span().range()).is_some()));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[track_caller]
fn edges(cases: &[(&str, &str)]) {
    check(cases, |text, d| edge(text, d).as_ref().map(show_edge));
}

#[test]
fn every_part_of_a_label_is_optional() {
    edges(&[
        ("", ""),
        (" / ", ""),
        ("coin / -", "<coin>"),
        ("coin [-] / –", "<coin>"),
        ("- / n--", "<-> n:=n - 1 W0221"),
        ("go", "<go>"),
        ("[n<3]", "[n < 3]"),
        ("/ a; b, n++;", "!a !b n:=n + 1"),
        ("go[ready]/x := 1", "<go> [ready] x:=1"),
        ("go / n--; --n; n += 2*k; n -= a - b", "<go> n:=n - 1 n:=n - 1 n:=n + 2 * k n:=n - (a - b)"),
        ("go / x = min(a, b), y = c ? 1 : 0", "<go> x:=min(a, b) y:=c ? 1 : 0"),
        (
            "[in(Left.Idle) && isIn(Turning(i)) || isIn(min. level)]",
            "[(isIn(Left|Idle) && isIn(Turning(i))) || isIn(min. level)]",
        ),
    ]);
}

#[test]
fn a_line_break_is_a_space_and_separates_nothing() {
    edges(&[
        ("Voice\nreleased\n[n <\n3]\n/\nack", "<Voice released> [n < 3] !ack W0221"),
        ("overheat,\nunplugged\n[ok]", "<overheat><unplugged> [ok]"),
        ("\"Voice\nreleased\"", "<Voice released>"),
        ("go / a\nstop / b", "<go> !a stop / b W0223"),
        ("/ x = 1\ny = 2", "E0204"),
        ("/ n++ ack", "E0204"),
        ("/ ack n++", "E0204"),
        ("/ ack\nx = 1", "E0204"),
        ("/ send a send b", "E0204"),
        ("/ ^a ^b", "E0204"),
        ("/ a()\nb", "E0204"),
        ("/ send\nack", "!ack"),
        ("/ ping\necho", "!ping echo W0223"),
        ("/ open the\ndoor", "!open the door"),
    ]);
}

#[test]
fn the_first_slash_outside_brackets_starts_the_actions() {
    edges(&[
        ("go / x = a/b", "<go> x:=a / b"),
        ("[a/b > 1] / c", "[a / b > 1] !c"),
        ("I/O error", "<I> !O error W0220"),
        ("\"I/O error\" / “a, b”", "<I/O error> !a, b"),
        ("go // remark", "E0204"),
        ("go / ack [n<3]", "E0204"),
        ("go [n<3 / ack", "E0202"),
        ("go n<3] / ack", "E0202"),
    ]);
}

#[test]
fn guards_are_informal_but_operators_are_never_prose() {
    edges(&[
        ("[n = 3]", "[n == 3]"),
        ("/ n == 3", "E0204"),
        ("[not a and b <> 1 OR c ≤ 2 or d ≥ 3 and e ≠ 4]", "[(!a && b != 1) || c <= 2 || (d >= 3 && e != 4)]"),
        ("[flag set]", "['flag set']"),
        ("[self-test passed]", "['self-test passed']"),
        ("[\"door open\" and n < 3]", "['door open' && n < 3]"),
        ("[door open and light on]", "E0201"),
        ("[0<n<K]", "E0201"),
        ("[n<]", "E0201"),
        ("[]", "E0201"),
        ("[min(a)]", "E0201"),
        ("[1e999]", "E0201"),
        ("[full(queue)]", "['full(queue)']"),
        ("[x < 0,5]", "E0201"),
        ("[isIn Idle]", "E0201"),
        ("[a[i] > 0]", "E0201"),
        ("[a[i]]", "E0201"),
        ("/ a[i] = 1", "E0204"),
        ("req[1]", "E0203"),
        ("[n<3] go", "E0203"),
        ("[n<3] [m<3]", "E0203"),
        ("[ELSE]", "[ELSE]"),
        ("[IsIn(A) == TRUE]", "[isIn(A) == true]"),
        ("/ x = 0,5", "E0204"),
        ("/ x = 1,000", "E0204"),
    ]);
}

#[test]
fn triggers_and_sends_have_several_spellings() {
    edges(&[
        ("ack, nak", "<ack><nak>"),
        ("ack OR nak || abort", "<ack><nak><abort>"),
        ("ack and nak", "E0203"),
        ("ack && nak", "E0203"),
        ("\"stop and go\"", "<stop and go>"),
        ("ack? / send ack; ^ack; ack!; ack(); SEND(ack)", "<ack> !ack !ack !ack !ack !ack"),
        ("/ send; send()", "!send !send"),
        ("level < min", "<level < min> W0221"),
        ("!rst", "<!rst> W0221"),
        ("isIn(A)", "<isIn(A)> W0221"),
        ("go; n++", "<go; n++> W0221"),
        ("fail after 5 h", "<fail after 5 h> W0221"),
        ("tm(5)", "<tm(5)> W0221"),
        ("go if ok", "<go if ok> W0221"),
        ("entry / a", "<entry> !a W0221"),
        ("timeout, exit / a", "<timeout><exit> !a"),
        ("/ n =- 1; n=- 1", "n:=-1 n:=-1 W0227 W0227"),
        ("/ n = -1; n=-1", "n:=-1 n:=-1"),
        ("5 cents", "<5 cents>"),
        ("afternoon", "<afternoon>"),
        ("normal [n < 3]", "<normal> [n < 3]"),
    ]);
}

#[test]
fn prose_that_strangers_drew_is_read() {
    edges(&[
        ("Time up\n[Hold flag not set]", "<Time up> [!'Hold flag set'] W0226"),
        ("Key struck\n/ set gain = Start", "<Key struck> !set gain = Start W0223"),
        ("[<-]or[->] held", "<[<-]or[->] held> W0221"),
        ("(Ctrl+[->]or[<-]) held", "<(Ctrl+[->]or[<-]) held> W0221"),
        ("[up]+[left]", "<[up]+[left]> W0221"),
        ("k==m:\nside = !side", "<k==m: side = !side> W0221"),
        ("Start walk(k)", "<Start walk(k)>"),
    ]);
}

#[test]
fn delays_have_distributions_and_units() {
    edges(&[
        ("after(5)", "DET(5)"),
        ("After (5 Seconds) [ok] / x", "DET({5 s}) [ok] !x"),
        ("after(det[2*d])", "DET(2 * d)"),
        ("after(exp(2))", "EXP(2)"),
        ("after(EXP[2/h])", "EXP(2 / {h})"),
        ("after(EXP[2 per hour])", "EXP(2 / {1 h})"),
        ("after(EXP[1/D])", "EXP(1 / D)"),
        ("after(EXP[10min])", "EXP({10 min})"),
        ("after(EXP[mean=mttf h])", "EXPMean({mttf h})"),
        ("after(EXP[1/(1000 h)])", "EXP(1 / {1000 h})"),
        ("after((a + b) ms)", "DET({a + b ms})"),
        ("after(min(a, b))", "DET(min(a, b))"),
        ("after(UNIF[2,8])", "UNIF(2, 8)"),
        ("after(UNIF[8])", "UNIF(0, 8) W0222"),
        ("after(NORM[8])", "NORM(8, 1) W0222"),
        ("after(ERLANG[3, rate=2])", "ERLANGRate(3, 2)"),
        ("after(Weibull(1.5, 2 d))", "WEIBULL(1.5, {2 d})"),
        ("after(LOGNORM[-1, 0.5])", "LOGNORM(-1, 0.5)"),
    ]);
}

#[test]
fn a_rate_is_the_whole_trigger_and_takes_no_other_name() {
    edges(&[
        ("rate(2)", "rate(2)"),
        ("Rate ( n * mu ) [n > 0] / n--", "rate(n * mu) [n > 0] n:=n - 1"),
        ("rate(3/h)", "rate(3 / {h})"),
        ("rate(isIn(Spare) ? a : exp(b))", "rate(isIn(Spare) ? a : exp(b))"),
        ("rate", "<rate>"),
        ("rate()", "<rate>"),
        ("rate (too high)", "<rate (too high)>"),
        ("rate(bpm) changed", "<rate(bpm) changed>"),
        ("\"rate(x)\"", "<rate(x)>"),
        ("rate 2", "<rate 2> W0221"),
        ("rate(2 +)", "E0214"),
        ("rate(EXP[2])", "E0214"),
        ("go, rate(2)", "E0203"),
    ]);
}

#[test]
fn what_starts_like_a_delay_or_a_weight_is_never_an_event() {
    let delays = [
        "after",
        "after 5",
        "after[5]",
        "after()",
        "after(0,5)",
        "after(5 m)",
        "after(5) s",
        "after(EXP)",
        "after(EXP[2, 5])",
        "after(EXP[1/1000 h])",
        "after(EXP[2] h)",
        "after(EPX[2])",
        "after(1 + EXP(2))",
        "after(2*EXP[2])",
        "after(NORM[1,000])",
        "after(UNIF[high=3, low=1])",
        "after(5), go",
    ];
    edges(&delays.map(|typed| (typed, "E0214")));
    let triggers =
        ["EXP[2]", "exp(2)", "UNIF[a,b]", "afer(5)", "wait(EXP[2])", "go, after(5)", "5 s", "0.9 / a", "25%", "1-p"];
    edges(&triggers.map(|typed| (typed, "E0203")));
}

#[test]
fn an_error_points_into_the_label_and_says_what_to_write() {
    for (typed, place, advice) in [
        ("after(EXP[2, 5]) / alarm", "5", "`UNIF[2, 5]`; for a rate of 2.5, write `EXP[2.5]`"),
        ("EXP[2]", "EXP", "`after(EXP[2])`"),
        ("after(EXP[1/1000 h])", "1000", "`1/(1000 h)`"),
        ("level < min", "level < min", "`[level < min]`"),
        ("2. inc [n > 3]", "2. inc", "write `inc`"),
        ("/ x = 1\ny = 2", "y = 2", "put `;` before"),
    ] {
        let (_, d) = run(typed, edge);
        let problem = d.iter().next().unwrap();
        assert_eq!(&typed[problem.span().range()], place);
        assert!(problem.help.as_ref().unwrap().contains(advice), "{problem:?}");
    }
}

#[test]
fn a_slash_in_a_weight_divides_only_before_a_number() {
    let cases = [
        ("", "None"),
        ("/ ack", "None !ack"),
        ("0.1 /\nlost", "0.1 !lost"),
        ("3 /", "3"),
        ("1/3 / n++", "1 / 3 n:=n + 1"),
        ("1/n", "1 / n"),
        ("1/(k+1)/ack", "1 / (k + 1) !ack"),
        ("p/lost", "p !lost"),
        ("1-p / n++", "1 - p n:=n + 1"),
        ("p / n = n/2", "p n:=n / 2"),
        ("1/k", "1 !k W0220"),
        ("0,9 / ok", "0.9 !ok"),
        ("0,125", "0.125"),
        ("25% / n--", "25 / 100 n:=n - 1"),
        ("2,5 %", "2.5 / 100"),
        ("7 % 3", "7 % 3"),
        ("Else / x", "ELSE !x"),
        ("[else]", "ELSE"),
        ("[n<3] / n++", "[n < 3] n:=n + 1"),
        ("1,000", "E0205"),
        ("1-0,9", "E0205"),
        ("0,5*p", "E0205"),
        ("1-25%", "E0205"),
        ("0.9 connect", "E0205"),
        ("0.5 [ok]", "E0205"),
        ("[0.5]", "E0205"),
        ("n < 3", "E0205"),
        ("card valid", "E0205"),
        ("after(3)", "E0205"),
    ];
    check(&cases, |text, d| {
        let label = branch(text, &|name| name == "n" || name == "p", d)?;
        let choice = match &label.choice {
            Choice::None => "None".to_owned(),
            Choice::Weight(weight) => show(weight),
            Choice::Guard(guard) => format!("[{}]", show(guard)),
            Choice::Else(_) => "ELSE".to_owned(),
        };
        Some(choice + &show_actions(&label.actions))
    });
}

#[test]
fn a_state_has_a_name_then_behaviour_and_prose() {
    let cases = [
        ("", ""),
        ("\nJob\n\n\n", "Job"),
        ("Waiting for\n  coin\n\nsome words", "Waiting for coin; some words"),
        ("I/O wait", "I/O wait"),
        ("Rise\n\ndo: read I/O\ndo / hum", "Rise; do: read I/O; do / hum"),
        ("Busy\nEntry / n++; on\nexit/off\nentry / x", "Busy; in n:=n + 1 !on !x; out !off"),
        ("entry / on", "; in !on"),
        ("Busy\ntick [n<3] / n++\nafter(2) / beep", "Busy; <tick> [n < 3] n:=n + 1; DET(2) !beep"),
        ("A\nentry / a\ntick\n[ok] / b", "A; in !a;  [ok] !b; tick W0225 W0228"),
        ("A\ntick\n/ b", "A tick;  !b W0228"),
        ("A\n[ok] / b", "A;  [ok] !b"),
        ("A\nentry / a\nalarm", "A; in !a; alarm W0225"),
        ("A\nentry / a\n// alarm\nwaits for the bell", "A; in !a; alarm; waits for the bell"),
        ("A\n\nexit n++", "A; exit n++ W0225"),
        ("A\nentry, exit / a", "A; <entry><exit> !a W0221"),
        ("A\nenter / a\nentyr / a\nexti [ok] / a", "A; <enter> !a; <entyr> !a; <exti> [ok] !a W0221 W0221 W0221"),
        ("A\nedit / a\n\"enter\" / a", "A; <edit> !a; <enter> !a"),
        ("A\nrequest / defer", "A; <request> !defer W0223"),
        ("Busy\nentry: n++", "Busy; entry: n++ W0225"),
        ("Busy\nentry / a;\nb", "Busy; in !a; b W0225"),
        ("Busy\nentry / x = 1\ny = 2", "Busy; in x:=1; y = 2 W0225"),
        ("Busy\nentry [ok] / a\nexit / n == 1", "Busy E0203 E0204"),
    ];
    check(&cases, |text, d| {
        let state = state(text, d);
        let actions = [("in", &state.entry), ("out", &state.exit)].into_iter().filter(|(_, list)| !list.is_empty());
        let parts = std::iter::once(state.name.text.clone())
            .chain(actions.map(|(moment, list)| format!("{moment}{}", show_actions(list))))
            .chain(state.internal.iter().map(|internal| show_edge(&internal.label)))
            .chain(state.prose.clone());
        Some(parts.collect::<Vec<_>>().join("; "))
    });
}

#[test]
fn declarations_are_read_and_one_error_hides_no_other() {
    let cases = [
        (
            "const real lambda = 0.1; // rate\nconst int N; const K = 2 /* c */ * N",
            "const Some(Real) lambda=0.1; const Some(Int) N; const None K=2 * N",
        ),
        ("int(0..N-1) a = 0, b\nBOOL busy;", "int(0..N - 1) a=0; int(0..N - 1) b; bool busy"),
        (
            "input request ~ EXP[2/h]; input Key struck never; input a, \"b;\"",
            "<request> EXP(2 / {h}); <Key struck> Never; <a> Open; <b;> Open",
        ),
        (
            "initial Left.Key struck; // first\ntimeunit hours; priority inner; queue 16;",
            "initial Left|Key struck; Hour; inner true; queue 16",
        ),
        ("property A = S(isIn(Up));", "A is S(isIn(Up))"),
        ("reward E = 3 in Busy, 0.5/h in L.Idle,\n 10 on repair;", "E 3@Busy 0.5 / {h}@L|Idle 10!repair"),
        ("cosnt int n = 3; int k; real x = ;\nqueue 0; n = 3; bool b", "int k; bool b E0206 E0206 E0206 E0206"),
        ("const real p = 0,5;", "const Some(Real) p=0 E0206"),
        ("const real t = 10 h;", "const Some(Real) t=10 E0206"),
        ("int a[3];", "E0206"),
        ("input go EXP[2];", "E0206"),
        ("input go ~ EXP[];", "E0214"),
        ("reward R = n while n > 0, 2 while isIn(A)", "R n?n > 0 2?isIn(A)"),
        ("reward R = a + b\nint n", "R a + b?true; int n"),
        ("reward R = 1 in A, 2", "E0206"),
        ("property A = S(x", "E0207"),
        ("int n; /* int k;", "int n E0206"),
    ];
    check(&cases, |text, d| Some(show_declarations(&declarations(text, d))));
}

#[test]
fn a_note_declares_only_under_its_heading() {
    let cases = [
        ("Declarations:\nint n;", "int n"),
        ("edit thisdeclarations\nint n;", "W0224"),
        ("const int n = 3;", "W0224"),
        ("timeunit h", "W0224"),
        ("real time\nqueue 3 is full", ""),
        ("declarations int n;", "W0224"),
        ("input from the operator\nEnvelope (A = Amplitude, F = Filter)", ""),
    ];
    check(&cases, |text, d| Some(show_declarations(&note(text, d))));
}

#[test]
fn settings_and_properties_come_from_the_command_line() {
    let settings = [("p=1/3", "p 1 / 3"), ("flag set=true", "flag set true"), ("p=0,5", "E0206")];
    check(&settings, |text, d| setting(text, d).map(|(name, value)| format!("{} {}", name.text, show(&value))));
    let properties = [
        ("Up", "Up"),
        ("P(<> n = 3)", "reach n == 3 by None"),
        ("Pmax(<>[T<=2 h] isIn(A))", "Max reach isIn(A) by Some({2 h})"),
        ("Xmin(T, done)", "Min total None to done"),
        ("X(Energy, done)", "total Some(Energy) to done"),
        ("S(lost) / S(\"Key struck\")", "<mean lost> / <mean Key struck>"),
        ("At(5, n)", "n at 5"),
        ("avg(1 d, isIn(A))", "isIn(A) over {1 d}"),
        ("P(isIn(A))", "E0207"),
        ("X(done)", "E0207"),
        ("P(a U b)", "reach b via a by None"),
        ("P(U until[T>=1 h, T<=T] !U)", "reach !U via U from {1 h} by Some(T)"),
        ("Pmin([][T<=5] up)", "1 - <Max reach !up by Some(5)>"),
        ("P(a U<=5 b)", "E0207"),
        ("P(<>[T<=1, T<=2] b)", "E0207"),
        ("Total(2 d, n)", "sum n to {2 d}"),
        ("Total(5, door.open)", "earn door.open to 5"),
        ("Quantile(99.9%, down)", "99.9 / 100 of times to down"),
        ("the 99th percentile until n > 2", "99 / 100 of times to n > 2"),
        ("(100% - S(up)) * (a + b) h / max(Other, 2)", "(100 / 100 - <mean up>) * {a + b h} / max(Other, 2)"),
        ("1e-3 >= P(<> down)", "reach down by None, <= 1.0e-3"),
        ("S(fail) < 2/h", "mean fail, < 2 / {h}"),
        ("Avail ≥ 99 %", "Avail, >= 99 / 100"),
        ("S(a) <= S(b)", "E0207"),
        ("0 < S(a) < 1", "E0207"),
        ("S(a) > 0 && S(b) > 0", "E0207"),
        ("floor(S(a))", "E0207"),
        ("isIn(Up)", "E0207"),
        ("1 + 2", "E0207"),
        ("P=? [ F down ]", "E0207"),
    ];
    check(&properties, |text, d| match question(text, d)? {
        Question::Named(name) => Some(name.text),
        Question::Query(query) => Some(show_query(&query)),
    });
}

#[test]
fn words_beside_a_decision_are_offered_as_its_action() {
    for (typed, advice) in
        [("[all up] elect", "`[all up] / elect`"), ("Stop VM [n > 3] / log", "`[n > 3] / Stop VM; log`")]
    {
        let (_, d) = run(typed, |text, d| branch(text, &|_| false, d));
        assert!(d.iter().any(|problem| problem.help.as_ref().unwrap().contains(advice)), "{d:?}");
    }
}

#[test]
fn a_guard_that_is_too_deep_is_no_prose() {
    let guard = format!("[{}true{}]", "(".repeat(201), ")".repeat(201));
    let (label, d) = crate::base::threads::with_deep_stack(|| run(&guard, edge));
    assert!(label.is_none() && d.iter().all(|problem| problem.message.contains("levels deep")));
}

#[test]
fn a_weight_divides_by_a_function() {
    let weight = |typed| run(typed, |text, d| branch(text, &|_| false, d).unwrap().actions.len()).0;
    assert_eq!(["1/pow(2, 3)", "1/max(2, 3) / a", "1 / log()", "1 / log"].map(weight), [0, 1, 1, 1]);
}

#[test]
fn other_editors_habits_get_advice_that_works() {
    let help = |d: Diagnostics| d.iter().next().unwrap().help.clone().unwrap();
    assert!(help(run("when(n>2)", edge).1).contains("write `[(n>2)]`"));
    assert!(help(run("A\nen: n++", state).1).contains("write `entry / n++`"));
}
