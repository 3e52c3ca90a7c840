//! The translation into MoDeST: each correction of the paper's scheme, and what a dialect cannot say.

use stochart::{Chart, Dialect, Loader};

use crate::common::stochart;
use crate::sketch::draw;

fn chart(notation: &str) -> Chart {
    Chart::parse("test.scd", draw(notation)).unwrap()
}

/// The translation, once it is proved to mean what the chart means.
#[track_caller]
fn proved(chart: &Chart, dialect: Dialect) -> String {
    let text = chart.to_modest(dialect).unwrap().text;
    let verdict = chart.verify(&text);
    assert!(verdict.is_proved(), "{verdict}\n{text}");
    text
}

fn weights(text: &str) -> Vec<&str> {
    let branches = text.lines().filter_map(|line| line.trim().strip_prefix(':')).filter(|line| !line.starts_with(':'));
    branches.map(|line| line.rsplit_once(": ").unwrap().0).collect()
}

fn diamond(declarations: &str, weights: &[&str]) -> String {
    let branches: String =
        weights.iter().enumerate().map(|(index, weight)| format!("d -> T{index} : {weight}\n")).collect();
    format!("declare {declarations}\nstate *A\ndiamond d\nA -> d : after(EXP[1])\n{branches}")
}

#[test]
fn each_flaw_of_the_paper_is_warned_of_and_shows_in_its_model() {
    let flaws = [
        ("1_flower", "blocks the input `poke`"),
        ("2_outward", "`Finished`"),
        ("3_priority", "blocks the input `tick`"),
        ("4_alphabet", "blocks the input `close`"),
        ("5_queue", "takes `echo`, takes `echo`"),
        ("6_urgency", "time"),
        ("7_token", "`Alarmed`"),
        ("8_decision", "with probability 1/4: in `Thorough`"),
    ];
    for (number, (name, symptom)) in (1..).zip(flaws) {
        let file = format!("fixtures/corrections/{name}.scd");
        // Flaw 6 is in every model, and would hide the others.
        let excuse = (number != 6).then_some("--assume-urgent");
        let run = stochart(["verify", "--literal", &file].into_iter().chain(excuse)).exits(1);
        assert!(run.stderr.contains(&format!("flaw {number} of")), "{name}: {}", run.stderr);
        assert!(run.stdout.starts_with("differs") && run.stdout.contains(symptom), "{name}: {}", run.stdout);
        for dialect in ["motor", "modest"] {
            stochart(["verify", &file, "--to", dialect]).exits(0);
        }
    }
}

#[test]
fn flaw_9_leaves_weights_as_typed() {
    let file = "fixtures/corrections/9_names_and_weights.scd";
    let literal = stochart(["translate", "--literal", file]).exits(0);
    assert!(literal.stderr.contains("flaw 9 of") && weights(&literal.stdout)[0] == "1.0 / 3");
    // 1/3, 1/4 and the rest are 4, 3 and 5 twelfths.
    assert_eq!(weights(&stochart(["translate", file]).exits(0).stdout), ["4", "3", "5"]);
}

#[test]
fn a_chart_is_warned_only_of_the_flaws_that_it_hits() {
    let warnings = chart("state *A\nA -> B : after(2)").to_literal_modest(Dialect::Motor).unwrap().warnings;
    assert_eq!(warnings.iter().map(|warning| &warning.message()[..6]).collect::<Vec<_>>(), ["flaw 6"]);
}

#[test]
fn the_literal_scheme_refuses_what_the_paper_lacks() {
    for name in ["features/history", "features/actions", "features/priority_inner", "fork_join"] {
        let run = stochart(["translate", "--literal", &format!("fixtures/{name}.scd")]).exits(1);
        assert!(run.stderr.contains("E0503") && run.stdout.is_empty(), "{name}");
    }
}

#[test]
fn weights_are_scaled_exactly_for_motor() {
    let cases: [(&str, &[&str], &[&str]); 6] = [
        ("const real p = 0.1;", &["p", "0.2", "1 - p - 0.2"], &["1", "2", "7"]),
        ("const int k = 2;", &["k", "6"], &["k", "6"]),
        ("int(0..4) n = 1;", &["n / 4", "1 - n / 4"], &["n", "4 - n"]),
        ("int(1..4) n = 3;", &["1 / n", "1 - 1 / n"], &["1", "n - 1"]),
        ("bool b = true;", &["b ? 0.5 : 0.25", "0.5"], &["(b == 1 ? 2 : 1)", "2"]),
        ("const real p = 1e-9;", &["p", "1 - p"], &["1", "999999999"]),
    ];
    for (declarations, typed, scaled) in cases {
        assert_eq!(weights(&proved(&chart(&diamond(declarations, typed)), Dialect::Motor)), scaled);
    }
}

#[test]
fn what_motor_cannot_say_is_an_error_with_a_way_out() {
    let cases = [
        (diamond("const real p;", &["p", "1 - p"]), "E0502", "-E p="),
        (diamond("real x = 0.5;", &["x", "1"]), "E0502", "`int` variables"),
        (diamond("int(0..3) n = 1;", &["1 / n", "1"]), "E0502", "range above 0"),
        (diamond("const real p = 1e-12;", &["p", "1 - p"]), "E0502", "fewer digits"),
        ("state *A\nA -> B : after(WEIBULL[2, 3])".to_owned(), "E0501", "`EXP`"),
        ("declare input go ~ ERLANG[2, 3];\nstate *A\nA -> B : go".to_owned(), "E0501", "`EXP`"),
    ];
    for (notation, code, advice) in cases {
        let chart = chart(&notation);
        let error = chart.to_modest(Dialect::Motor).unwrap_err();
        assert_eq!(error.problems()[0].code(), code);
        assert!(error.to_string().contains(advice) && error.to_string().contains("--to modest"), "{error}");
        chart.to_modest(Dialect::Modest).unwrap();
    }
    let with_value = Loader::new("test.scd", draw(&diamond("const real p;", &["p", "1 - p"]))).constant("p", "0.25");
    assert_eq!(weights(&proved(&with_value.load().unwrap(), Dialect::Motor)), ["1", "3"]);
}

#[test]
fn a_constant_that_went_into_weights_cannot_seem_to_be_set_in_motor() {
    let text = proved(&chart(&diamond("const real p = 0.25; const real q = 1 - p;", &["p", "q"])), Dialect::Motor);
    assert!(!text.contains("const float") && text.contains("// p = 0.25 is worked into"), "{text}");
}

#[test]
fn motor_gets_no_form_that_it_lacks() {
    let notation = "declare int(0..3) n = 0; bool b = false; real x = 0; const real r;
        state *A
        A -> A : after(EXP[r]) [!b] / n++; x = n / 2; b = n == 3";
    let text = chart(notation).to_modest(Dialect::Motor).unwrap().text;
    for form in [
        "extern const float r;",
        "int n = 0;",
        "x = 1.0 * n / 2",
        "b = n == 3 ? 1 : 0",
        "b == 0",
        "throw (out_of_range)",
    ] {
        assert!(text.contains(form), "{form} is not in\n{text}");
    }
    let code: String = text.lines().filter(|line| !line.trim().starts_with("//")).collect();
    for form in ["bool", "real", "..", "when urgent", "constrain", "false", "property"] {
        assert!(!code.contains(form), "{form} is in\n{text}");
    }
}

#[test]
fn run_time_errors_are_kept_in_both_dialects() {
    let cases = [
        ("declare int(0..1) n = 0;\nstate *A\nA -> A : after(1) / n++", "range"),
        ("declare int(-1..1) n = 1;\nstate *A\nA -> A : after(n) / n--", "negative"),
        ("declare queue 2;\nstate *A\nA -> A : after(1) / e; e; e\nA -> B : e", "queue"),
    ];
    for (notation, cause) in cases {
        for dialect in [Dialect::Motor, Dialect::Modest] {
            let chart = chart(notation);
            let stochart::Verdict::Proved { errors, .. } = chart.verify(&proved(&chart, dialect)) else {
                unreachable!()
            };
            assert!(errors[0].contains(cause), "{errors:?}");
        }
    }
}

#[test]
fn a_chart_pays_only_for_what_it_uses() {
    let pieces = ["Dispatcher", "Flower", "proceed", "queue_1", "queue_2", "Leave_", "relabel", "TO_"];
    let regions = |first: &str, second: &str| {
        format!("and *S {{\nstate *A\nstate B\n--\nstate *C\nstate D\n}}\nA -> B : {first}\nC -> D : {second}")
    };
    let cases = [
        ("state *A\nA -> B : after(1) / out".to_owned(), ""),
        ("state *A\nA -> B : go".to_owned(), "Flower"),
        (regions("after(1) / x", "after(2) / y"), "Dispatcher Flower"),
        (regions("after(1) / x", "after(2) / x"), "Dispatcher Flower relabel"),
        (regions("after(1) / e", "e"), "Dispatcher Flower queue_1"),
        (regions("after(1) / e; e", "e"), "Dispatcher Flower queue_1 queue_2"),
        (regions("after(1)", "[isIn(B)]"), "Dispatcher Flower proceed"),
    ];
    for (notation, expected) in cases {
        let text = proved(&chart(&notation), Dialect::Modest);
        assert_eq!(
            pieces.into_iter().filter(|piece| text.contains(piece)).collect::<Vec<_>>().join(" "),
            expected,
            "{text}"
        );
    }
}

#[test]
fn the_token_skips_the_regions_of_an_inactive_sibling() {
    let siblings = "state *P {\nstate *A\n}\nstate Q {\nstate *B\n}\nP -> Q : go";
    proved(&chart(siblings), Dialect::Modest);
    proved(&chart(&format!("and *S {{\n{siblings}\n--\nstate *C\n}}")), Dialect::Modest);
}

#[test]
fn text_in_labels_stays_a_comment() {
    let chart = chart(
        r#"state *"a */ b" as a : \ndo: ends in \
        a -> B : "go */ stop" / "x // y""#,
    );
    for dialect in [Dialect::Motor, Dialect::Modest] {
        assert!(!proved(&chart, dialect).lines().any(|line| line.ends_with('\\')));
    }
}

#[test]
fn properties_wait_for_the_end_of_a_step_or_are_named_as_left_out() {
    let declare =
        "property Soon = P(<>[T<=2] isIn(Writing)); property Cost = X(Energy, load == 2); property Rate = S(job);";
    let run = stochart(["translate", "--to", "modest", "fixtures/features/actions.scd", "--declare", declare]).exits(0);
    for line in [
        "property Soon = Pmax(<>[T<=2] (turn <= DONE && isInWriting));",
        "property Jobs = Xmax(S(count_job), turn <= DONE && load == 2);",
        "property Cost = Xmax(T((isInBusy ? 3 : 0) + (isInIdle ? 0.5 : 0)), turn <= DONE && load == 2);",
        "// @property Rate = S(job)",
    ] {
        assert!(run.stdout.lines().any(|written| written == line), "{line} is not in\n{}", run.stdout);
    }
    assert!(run.stderr.contains("W0507") && run.stderr.contains("`Rate`"));
}

#[test]
fn modest_gets_only_the_properties_that_the_toolset_is_known_to_read_alike() {
    let model = "declare int(0..1) n = 0; reward R = 2 in A;\nstate *A\nA -> B : after(EXP[1]) / n = 1";
    for (query, written) in [
        (
            "P(n == 0 U[T<=2] n == 1) >= 50%",
            Some("Pmin((!(isInA || isInB) || n == 0) U[T<=2] ((isInA || isInB) && n == 1)) >= 0.5"),
        ),
        ("1 - Smin(isIn(A))", Some("Smax(!isInA)")),
        ("S(n)", None),
        ("S(R)", None),
        ("P(<>[T>=1] n == 1)", None),
        ("Total(1, R)", None),
        ("Quantile(0.5, n == 1)", None),
        ("2 * X(T, n == 1)", None),
    ] {
        let translation = chart(&format!("declare property Q = {query};\n{model}")).to_modest(Dialect::Modest).unwrap();
        let line = written.map_or(format!("// @property Q = {query}"), |written| format!("property Q = {written};"));
        assert!(translation.text.lines().any(|it| it == line), "{line} is not in\n{}", translation.text);
        assert_eq!(translation.warnings.iter().any(|warning| warning.code() == "W0507"), written.is_none(), "{query}");
    }
}

#[test]
fn a_failed_run_and_a_clash_with_an_input_leave_files_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (drawing, output) = (folder.path().join("a.scd"), folder.path().join("a.modest"));
    let (drawing_name, output_name) = (drawing.to_str().unwrap(), output.to_str().unwrap());
    let text = draw("state *A\nA -> B : after(ERLANG[2, 1])");
    std::fs::write(&drawing, &text).unwrap();
    std::fs::write(&output, "precious").unwrap();
    stochart(["translate", drawing_name, "-o", output_name]).exits(1);
    assert!(
        stochart(["translate", "--to", "modest", drawing_name, "-o", drawing_name]).exits(1).stderr.contains("E0004")
    );
    assert_eq!(std::fs::read_to_string(output).unwrap(), "precious");
    assert_eq!(std::fs::read_to_string(drawing).unwrap(), text);
}
