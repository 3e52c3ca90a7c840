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
