//! The shape of JANI models. Their meaning is checked with Storm, in `tests/outside`.

use serde_json::Value;
use stochart::Chart;

use crate::sketch::draw;

fn export(notation: &str) -> (Value, Vec<String>) {
    let translation = Chart::parse("a \"b\".scd", draw(notation)).unwrap().to_jani().unwrap();
    (
        serde_json::from_str(&translation.text).unwrap(),
        translation.warnings.iter().map(|warning| warning.code().to_owned()).collect(),
    )
}

#[test]
fn the_delays_decide_the_kind_of_model() {
    for (label, kind) in [("go", "mdp"), ("after(EXP[2])", "ma"), ("after(2)", "sta"), ("after(WEIBULL[2, 1])", "sta")]
    {
        let (model, warnings) = export(&format!("state *A\nA -> B : {label}"));
        assert_eq!(
            (model["type"].as_str(), model["name"].as_str(), warnings),
            (Some(kind), Some("a \"b\".scd"), vec![])
        );
    }
}

#[test]
fn what_a_model_checker_would_get_wrong_is_named() {
    assert_eq!(export("state *A\nA -> B : after(EXP[2])\nB -> A : go").1, ["W1101"]);
    let (model, warnings) =
        export("declare property Soon = P(<>[T<=1] isIn(B)); property Ever = P(<> isIn(B));\nstate *A\nA -> B : go");
    assert_eq!((warnings, model["properties"][0]["name"].as_str()), (vec!["W0507".to_owned()], Some("Ever")));
}

#[test]
fn its_size_is_linear_in_the_number_of_regions() {
    let size = |regions: usize| {
        let region = |n| format!("state *A{n}\nstate B{n}\nA{n} -> B{n} : after(EXP[1]) / e\nB{n} -> A{n} : e\n");
        let notation = format!("and *S {{\n{}}}", (0..regions).map(region).collect::<Vec<_>>().join("--\n"));
        export(&notation).0.to_string().len()
    };
    assert!(size(200) < 11 * size(20));
}

fn warnings_and_kind(properties: &str, chart: &str) -> (String, String) {
    let (model, warnings) = export(&format!("declare {properties}\n{chart}"));
    (warnings.join(" "), model["type"].as_str().unwrap().to_owned())
}

#[test]
fn a_question_about_a_point_in_time_gets_a_markov_chain_or_the_reason_for_none() {
    let at = "property Late = At(1, isIn(B)); int(0..3) n = 0;";
    let passes = "state *A\nA -> B : after(EXP[1])\nB -> C";
    let sends = "state *A\nA -> B : after(EXP[1]) / go; n = 1 - n\nB -> A : go [n < 1]";
    for (properties, chart, expected) in [
        (at, passes, ("", "ctmc")),
        (&format!("{at} property Ever = P(<> isIn(C));"), passes, ("", "ctmc")),
        (&format!("{at} property Ever = P(<> isIn(B));"), passes, ("W1102", "ma")),
        (&format!("{at} property Direct = P(isIn(A) U isIn(C));"), passes, ("W1102", "ma")),
        (at, &format!("{sends}\nB -> C : go [n == 1]"), ("", "ctmc")),
        (at, &format!("{sends}\nB -> C : go [n <= 1]"), ("W1102", "ma")),
        (at, "state *A\ndiamond d\nA -> d\nd -> B : 1\nd -> C : 1\nB -> C : after(EXP[1])", ("W1102", "ma")),
        (at, "state *A\nA -> B : after(1)", ("", "sta")),
    ] {
        let (warnings, kind) = warnings_and_kind(properties, chart);
        assert_eq!((warnings.as_str(), kind.as_str()), expected, "{properties} {chart}");
    }
}

#[test]
fn a_chain_has_an_edge_for_each_outcome_and_not_for_each_configuration() {
    let region =
        |n| format!("state *A{n}\nstate B{n}\nA{n} -> B{n} : after(EXP[1]) / e{n}\nB{n} -> A{n} : e{}\n", (n + 1) % 12);
    let regions = (0..12).map(region).collect::<Vec<_>>().join("--\n");
    let (model, _) = export(&format!("declare property Q = At(1, isIn(A0));\nand *S {{\n{regions}}}"));
    // The neighbour is reset or it is not; and one edge lets time pass when no delay runs.
    let edges = model["automata"][0]["edges"].as_array().unwrap();
    assert_eq!(edges.iter().filter(|edge| edge["location"] == "stable").count(), 12 * 2 + 1);
}

#[test]
fn what_jani_or_storm_cannot_say_is_left_out_with_a_warning() {
    for (query, is_kept) in [
        ("Quantile(0.5, isIn(B))", false),
        ("2 * X(T, isIn(B))", false),
        ("P([][T<=1] isIn(A))", false),
        ("P([][T<=1] isIn(A)) >= 0.3", true),
        ("1 - S(isIn(A))", true),
    ] {
        let (model, warnings) = export(&format!("declare property Q = {query};\nstate *A\nA -> B : after(EXP[1])"));
        assert_eq!((model["properties"][0]["name"] == "Q", warnings.is_empty()), (is_kept, is_kept), "{query}");
    }
}

#[test]
fn no_distribution_is_drawn_without_a_spread() {
    let deadline = |delay: &str| {
        let (model, _) = export(&format!("declare const real s = 0;\nstate *A\nA -> B : after({delay})"));
        let edges = model["automata"][0]["edges"].as_array().unwrap().iter();
        let mut assignments = edges.filter_map(|edge| edge["destinations"][0]["assignments"].as_array()).flatten();
        assignments.find(|it| it["ref"].as_str().unwrap().starts_with("timer")).unwrap()["value"].clone()
    };
    assert_eq!(deadline("NORM[5, 0]"), 5);
    assert_eq!(deadline("UNIF[2, 2]"), 2);
    assert_eq!(deadline("LOGNORM[1, 0]")["op"], "pow");
    assert_eq!(deadline("NORM[5, 1]")["distribution"], "Normal");
    let either = deadline("NORM[5, s]");
    assert_eq!((&either["then"]["distribution"], &either["else"]), (&"Normal".into(), &5.into()));
}

#[test]
fn the_compact_form_is_a_markov_chain_or_says_why_not() {
    for (label, kind, cause) in [
        ("after(EXP[1])", "ctmc", None),
        ("after(1)", "sta", Some("not exponential")),
        ("after(EXP[1])\nB -> A : go", "ma", Some("no arrivals")),
    ] {
        let chart = Chart::parse("c.scd", draw(&format!("state *A\nA -> B : {label}"))).unwrap();
        let translation = chart.to_compact_jani().unwrap();
        assert_eq!(serde_json::from_str::<Value>(&translation.text).unwrap()["type"], kind);
        let warning = translation.warnings.iter().find(|warning| warning.code() == "W1102");
        assert_eq!(warning.map(|it| cause.is_some_and(|cause| it.to_string().contains(cause))), cause.map(|_| true));
    }
}

#[test]
fn a_file_keeps_its_form() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("m.jani");
    for (form, kind) in [(&["--form", "compact"][..], "ctmc"), (&[], "ctmc"), (&["--form", "paper"], "ma"), (&[], "ma")]
    {
        crate::common::stochart(["translate", "fixtures/repair.scd", "-o", file.to_str().unwrap()].iter().chain(form))
            .exits(0);
        assert_eq!(serde_json::from_slice::<Value>(&std::fs::read(&file).unwrap()).unwrap()["type"], kind);
    }
}
