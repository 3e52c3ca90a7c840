//! Each error and warning, alone: one mistake gives one message.

use super::*;
use crate::base::diagnostic::codes::expr::WRONG_TYPE;
use crate::base::diagnostic::codes::normalize::*;
use crate::base::diagnostic::{Code, codes};
use crate::base::limits;

const DIAMOND: &str = "declare int n; const real p = 0.5; | state *A | diamond d | A -> d : go";
const COOK: &str = "state *Idle | and Cook { | state *A | state B | -- | state *C | state D | } | bar b";
const HISTORY: &str = "state *Off | Off -> h : go | state On { | state H as h";

/// What it must report, and a sketch in which `$D`, `$C` and `$H` stand for the three above.
const SKETCHES: &[(&Code, &str)] = &[
    (NO_STATES, "note nothing yet"),
    (NO_DEFAULT, "A -> B : go | B -> A : back"),
    (NO_DEFAULT, "A -> C : go | B -> C : go"),
    (NO_DEFAULT, "A -> B : go | C -> D : go | D -> C : back"),
    (NO_DEFAULT, "A -> B : go | B -> A : back | B -> Idle : done"),
    (GUESSED_START, "A -> B : go"),
    (NO_DEFAULT, "state *A | state Box { | state B | state C | } | A -> Box : go | A -> Box : again"),
    (NO_DEFAULT, "state *A | and Box { | state B | state C | -- | state D | state F | } | A -> B : go"),
    (NO_DEFAULT, "$H | state A | state B | }"),
    (NO_DEFAULT, "$H | state *A | state Box { | state B | state C | } | } | A -> B : in"),
    (TWO_DEFAULTS, "state *A | state *B"),
    (TWO_DEFAULTS, "declare initial B; | state *A | state B"),
    (DEFAULT_OUTSIDE, "state *Box { | state A | state B | * -> C | } | state C"),
    (DEFAULT_OUTSIDE, "state *Box { | state A | state B | * -> Box | }"),
    (DEFAULT_OUTSIDE, "state *Box { | * -> C | } | state C"),
    (DEFAULT_OUTSIDE, "$H | state *A | } | h -> Off"),
    (EDGE_INTO_DOT, "dot d | state A | d -> A | A -> d : go"),
    (DEAD_END, "$D"),
    (DEAD_END, "state *A | diamond d | d -> A : 1"),
    (DEAD_END, "$C | A -> b | C -> b"),
    (LOOP, "$D | diamond e | d -> e : 1 | e -> d : 1 | e -> A : 1"),
    (LOOP, "state *A | bar a | bar b | a -> b | b -> a"),
    (MIXED_DIAMOND, "$D | d -> A : 1 | d -> B : [n > 0]"),
    (MIXED_DIAMOND, "$D | d -> A : 1 | d -> B"),
    (MIXED_DIAMOND, "$D | d -> A : else | d -> B : [else] | d -> C : p"),
    (MIXED_DIAMOND, "state *A | diamond d | A -> d : go | d -> A : yes | d -> B : no"),
    (DECISION_AFTER_WEIGHTS, "$D | diamond m | diamond e | d -> m : 1 | d -> A : 1 | m -> e | e -> A : [n > 0]"),
    (ASSIGNED_BEFORE_DIAMOND, "$D / n++ | d -> A : [n > 0] | d -> B : [else]"),
    (ASSIGNED_BEFORE_DIAMOND, "$D / n++ | diamond e | d -> e : 1 | d -> A : 1 | e -> A : n | e -> B : 1"),
    (ASSIGNED_BEFORE_DIAMOND, "$D | diamond e | d -> e : / n++ | e -> A : n | e -> B : 1"),
    (STRAY_ELSE, "state *A | A -> B : go [else]"),
    (BAD_BAR, "$C | Idle -> b : go | b -> A : / x | b -> C"),
    (BAD_BAR, "$C | A -> b : after(1) | C -> b | b -> Idle"),
    (BAD_BAR, "$C | diamond d | Idle -> b : go | b -> A | b -> d | d -> C"),
    (BAD_BAR, "$C | diamond d | A -> d : go | d -> b | C -> b | b -> Idle"),
    (NOT_PARALLEL, "$C | Idle -> b : go | b -> A | b -> C | b -> B"),
    (NOT_PARALLEL, "$C | Idle -> b : go | b -> Cook | b -> B"),
    (NOT_PARALLEL, "$C | Idle -> b : go | A -> b | b -> C"),
    (BAD_HISTORY, "$H | }"),
    (BAD_HISTORY, "$H | state *A | } | h -> A : back"),
    (BAD_HISTORY, "$H | * -> h | state A | state B | }"),
    (BAD_WEIGHT, "$D | d -> A : p - 1 | d -> B : 1"),
    (BAD_WEIGHT, "$D | d -> A : 1/0 | d -> B : else"),
    (BAD_WEIGHT, "$D | d -> A : 0 | d -> B : 0"),
    (BAD_WEIGHT, "$D | d -> A : 90 | d -> B : else"),
    (BAD_DELAY, "state *A | A -> B : after(EXP[0])"),
    (BAD_DELAY, "state *A | A -> B : after(EXP[mean=0])"),
    (BAD_DELAY, "declare const real t = 1; input a ~ UNIF[2, t]; | state *A"),
    (BAD_UNIT, "state *A | A -> B : after(DET[2/h])"),
    (BAD_UNIT, "state *A | A -> B : after(EXP[2/h + 1 h])"),
    (BAD_UNIT, "state *A | A -> B : after(ERLANG[2, 1 h])"),
    (BAD_UNIT, "state *A | A -> B : after(LOGNORM[1 h, 1])"),
    (UNDECLARED, "declare int count; | state *A | A -> B : go / cuont++"),
    (UNDECLARED, "declare const int K = 1; | state *A | A -> B : go [flag set]"),
    (UNDECLARED, "declare property Full = P(<> n == 3); | state *A"),
    (UNKNOWN_STATE, "state *Idle | Idle -> B : go [isIn(Idel)]"),
    (UNKNOWN_STATE, "declare initial Idel; | Idle -> B : go"),
    (AMBIGUOUS_STATE, "state *L { | state X as a | } | state R { | state X as b | } | L -> R : go [isIn(X)]"),
    (NOT_READABLE, "declare bool b; | state *A | A -> B : go / b = isIn(A)"),
    (NOT_READABLE, "declare int n; const int K = n; | state *A"),
    (NOT_READABLE, "declare real t; property Soon = P(<>[T<=t] isIn(A)); | state *A"),
    (ASSIGNED_CONSTANT, "$D / p = 1 | d -> A"),
    (WRONG_TYPE, "$D [n] | d -> A"),
    (WRONG_TYPE, "$D / n = n / 2 | d -> A"),
    (CONFLICTING_DECLARATIONS, "declare int n = 0; int n = 1; | state *A"),
    (CONFLICTING_DECLARATIONS, "declare timeunit h; timeunit s; | state *A"),
    (CONFLICTING_DECLARATIONS, "declare input a never; input a ~ EXP[1]; | state *A"),
    (CONFLICTING_DECLARATIONS, "declare reward R = 1 in A; reward R = 2 in A; | state *A"),
    (CONFLICTING_DECLARATIONS, "declare property Q = S(isIn(A)); property Q = S(!isIn(A)); | state *A"),
    (BAD_VALUE, "declare const int a = b; const int b = a + 1; | state *A"),
    (BAD_VALUE, "declare const real a = 1 / 0; | state *A"),
    (BAD_VALUE, "declare int(3..1) n = 2; | state *A"),
    (BAD_VALUE, "declare int(1..3) n; | state *A"),
    (BAD_VALUE, "declare property Never = Avg(0, isIn(A)); | state *A"),
    (UNKNOWN_MEASURE, "declare reward R = 1 on fial; | state *A | A -> B : fail"),
    (RENAMED, "state *Voice released"),
    (RENAMED, "state *A | A -> A : stop"),
    (GUESSED_VARIABLE, "state *A | A -> A : go / n++"),
    (GUESSED_CONSTANT, "state *A | A -> A : go [flag set]"),
    (GUESSED_OUTPUT, "state *A | A -> A : go / ring the bell"),
    (WEIGHTS_NOT_ONE, "$D | d -> A : p | d -> B : 0.4"),
    (WEIGHTS_NOT_ONE, "$D | d -> A : 50% | d -> B : 50"),
    (MIXED_UNITS, "state *A | A -> B : after(1 h) | B -> A : after(EXP[2])"),
    (MIXED_UNITS, "declare timeunit h; | state *A | A -> B : after(UNIF[5 min, 10])"),
    (MEAN_AS_RATE, "declare const real pump_MTTF = 9; | state *A | A -> B : after(EXP[pump_MTTF])"),
    (NEVER_COMPLETES, "and *Box { | state *A | final f | -- | state B | } | Box -> C"),
    (IDLE_DOT, "state *A | dot d"),
    (OUTERMOST_HISTORY, "state *A | A -> H : go | H -> A : back"),
    (EVENT_NAMED_LIKE_VALUE, "declare bool busy; | state *A | A -> B : busy"),
];

#[track_caller]
fn assert_reports(code: &Code, files: &[(&str, &str)], options: &[(&str, &str)]) {
    let (_, problems) = run(files, options);
    let found: Vec<&str> = problems.iter().map(|problem| problem.code.id).collect();
    assert_eq!(found, [code.id], "{files:?}: {problems:#?}");
    assert!(problems[0].help.is_some());
}

#[test]
fn each_mistake_in_a_drawing_gives_one_message_with_its_place() {
    for (code, notation) in SKETCHES {
        let notation = notation.replace("$D", DIAMOND).replace("$C", COOK).replace("$H", HISTORY);
        assert_reports(code, &[("test", &notation)], &[]);
        assert_eq!(run(&[("test", &notation)], &[]).1[0].labels.is_empty(), *code == NO_STATES, "{notation}");
    }
}

#[test]
fn every_code_has_a_case() {
    let tested_apart = [
        TOO_MANY_BRANCHES,
        BAD_SETTING,
        BAD_COMPOSITION,
        NOT_A_CHART,
        NO_SUCH_CHART,
        LOOSE_LABEL,
        IGNORED_TEXT,
        BORROWED_SETTING,
    ];
    for code in codes::all().filter(|code| code.id[1..3] == NO_STATES.id[1..3]) {
        assert!(SKETCHES.iter().any(|case| case.0 == code) || tested_apart.contains(&code), "{}", code.id);
    }
}

#[test]
fn mistakes_on_the_command_line() {
    let file = [("test", "declare int n; const int K = 1; | state *A | A -> A : go")];
    assert_reports(BAD_SETTING, &file, &[("-E", "k=2")]);
    assert_reports(BAD_SETTING, &file, &[("-E", "n=2")]);
    assert_reports(BAD_SETTING, &file, &[("-E", "K=2"), ("-E", "K=3")]);
    assert_reports(WRONG_TYPE, &file, &[("-E", "K=2.5")]);
    assert_reports(UNKNOWN_MEASURE, &file, &[("-p", "Missing")]);
    assert_reports(UNKNOWN_MEASURE, &file, &[("-p", "X(og, isIn(A))")]);
    assert_reports(UNDECLARED, &file, &[("-p", "S(A)")]);
    assert_reports(BAD_COMPOSITION, &[file[0], file[0]], &[]);
    assert_reports(AMBIGUOUS_STATE, &[("L", file[0].1), ("R", file[0].1)], &[("-p", "S(isIn(A))")]);
    let scxml = r#"<scxml><datamodel><data id="x"/></datamodel><state id="a"/></scxml>"#;
    assert_reports(BAD_COMPOSITION, &[("a", scxml), file[0]], &[]);
    let outer =
        r#"<scxml xmlns:st="urn:stochart:1"><st:declarations>priority outer;</st:declarations><state/></scxml>"#;
    assert_reports(BAD_COMPOSITION, &[("a", scxml), ("b", outer)], &[]);
    assert_reports(BAD_COMPOSITION, &[("a", scxml), ("b", scxml)], &[]);
    assert_reports(NOT_A_CHART, &[("test", "? no chart")], &[]);
}

#[test]
fn a_setting_that_changes_the_meaning_of_another_file_is_warned_of() {
    let plain = "state *Box { | state *X | X -> Y : after(2) | }";
    for setting in ["timeunit h;", "priority inner;"] {
        let (own, both) = (format!("declare {setting} | state *A"), format!("declare {setting} | {plain}"));
        assert_reports(BORROWED_SETTING, &[("own", &own), ("plain", plain)], &[]);
        assert_eq!(run(&[("own", &own), ("plain", plain)], &[("--declare", setting)]).1, []);
        assert_eq!(run(&[("own", &own), ("both", &both)], &[]).1, []);
        assert_eq!(run(&[("own", &own), ("united", "state *X | X -> Y : after(2 s)")], &[]).1, []);
    }
}

#[test]
fn chains_of_diamonds_have_limits() {
    let chain = |length: usize, edges: usize| {
        let links =
            (0..length).map(|at| format!(" | diamond d{at}{}", format!(" | d{at} -> d{} : 1", at + 1).repeat(edges)));
        format!("state *A | A -> d0 : go | state d{length}{}", links.collect::<String>())
    };
    assert_eq!(run(&[("test", &chain(limits::CHAINED_DIAMONDS, 1))], &[]).1, []);
    assert_reports(TOO_MANY_BRANCHES, &[("test", &chain(3 * limits::CHAINED_DIAMONDS, 1))], &[]);
    assert_reports(TOO_MANY_BRANCHES, &[("test", &chain(60, 2))], &[]);
}

#[test]
fn a_label_on_a_diamond_is_warned_of() {
    use crate::front::drawing::NodeKind;
    let mut sources = Sources::default();
    let file = sources.add("test", crate::sketch::draw("state *A\ndiamond d\nA -> d : go\nd -> A"));
    let mut d = Diagnostics::default();
    let mut drawing = crate::front::read::scd::read(&sources, file, &mut d).unwrap();
    let diamond = drawing.nodes.iter_mut().find(|node| node.kind == NodeKind::Diamond).unwrap();
    diamond.text = crate::base::diagnostic::Text::whole(file, "[n < 3]");
    crate::front::normalize::draft(&drawing, None, &|_| false, &mut d);
    assert_eq!(d.iter().map(|warning| warning.code).collect::<Vec<_>>(), [IGNORED_TEXT]);
}

#[test]
fn an_evident_start_is_guessed_and_can_be_declared_as_advised() {
    for (notation, parent, start) in [
        ("B -> C : go | C -> B : back | A -> B : up | A -> A : again | state Legend", "Root", "-> A"),
        ("Busy -> Idle : done | Idle -> Busy : job", "Root", "-> Idle"),
        ("Idle -> Init : reset | Init -> Idle : done", "Root", "-> Init"),
        ("Init -> Idle : done | Off -> Init : on", "Root", "-> Off"),
        ("state *A | state Box { | state C | state B | } | A -> Box : go | B -> C : on | C -> A : off", "Box", "-> B"),
        ("state *A | state Box { | state A as a | state B | } | A -> Box : go | a -> B : on", "Box", "-> A"),
        ("state On, locked as a | a -> B : go", "Root", "-> On, locked"),
    ] {
        let (guessed, problems) = run(&[("test", notation)], &[]);
        assert_eq!(default_of(&guessed.unwrap().chart, parent), start, "{notation}");
        let warning = problems.iter().find(|problem| problem.code == GUESSED_START).unwrap();
        let declaration = warning.help.as_ref().unwrap().split('`').nth(1).unwrap();
        let (declared, problems) = run(&[("test", notation)], &[("--declare", declaration)]);
        assert_eq!(default_of(&declared.unwrap().chart, parent), start, "{notation}");
        assert!(problems.iter().all(|problem| problem.code == RENAMED), "{problems:?}");
    }
}

#[test]
fn independent_mistakes_all_show_once_and_cause_no_others() {
    let codes_of = |files: &[(&str, &str)], options: &[(&str, &str)]| {
        let mut ids: Vec<&str> = run(files, options).1.iter().map(|problem| problem.code.id).collect();
        ids.sort_unstable();
        ids
    };
    let many = "declare int n; | A -> B : after(EXP[0]) | B -> A : go [m > 0 && isIn(C)] | diamond d | A -> d : stuck";
    let expected = [NO_DEFAULT, DEAD_END, BAD_DELAY, UNDECLARED, UNKNOWN_STATE].map(|code| code.id);
    assert_eq!(codes_of(&[("test", many)], &[]), expected);
    let twice = "declare int n; | state *A | A -> B : after(EXP[0]) [m > 0]";
    assert_eq!(codes_of(&[("L", twice), ("R", twice)], &[]), [BAD_DELAY.id, UNDECLARED.id]);

    // What a broken text would have declared, assigned or sent is not missed.
    let declaration = "declare int n = ; int m; | state *A | A -> B : go [n > 0]";
    assert_eq!(codes_of(&[("test", declaration)], &[]).len(), 1);
    let label = "* -> A : [n <] | state A | A -> B : go [n <] / k++, ping | B -> A : [k > 0]";
    assert_eq!(codes_of(&[("test", label)], &[("-p", "S(ping)"), ("-p", "S(n + 1)")]).len(), 2);
}

#[test]
fn ordinary_charts_get_no_warning() {
    for notation in [
        "$D | d -> A : 1/3 | d -> B : 1/3 | d -> C : 1/3",
        "$D | d -> A : 0.7 | d -> B : 0.2 | d -> C : 0.1",
        "$D | d -> A : p | d -> B : 3",
        "$D | d -> A : [n > 0] / n-- | d -> B : [else] / n++",
        "state *A | A -> B : after(1 h) | B -> A : after(UNIF[0, 5 min])",
        "declare timeunit h; | state *A | A -> B : after(5 min) | B -> A : after(2)",
        "declare timeunit h; | state *A | A -> B : after(UNIF[5, 10 h]) | B -> A : after(UNIF[0, 5 min])",
        "declare const real mttf = 9; | state *A | A -> B : after(EXP[1/mttf]) | B -> A : after(EXP[rate=mttf])",
        "$H | * -> h | state A | }",
        "state *A | and Box { | state B | state C | -- | state D | } | A -> B : go",
    ] {
        let notation = notation.replace("$D", DIAMOND).replace("$H", HISTORY);
        assert_eq!(run(&[("test", &notation)], &[]).1, [], "{notation}");
    }
}
