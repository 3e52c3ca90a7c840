//! `require`, `fair` and `rest`, in each format and with copies.

use stochart::{Chart, Dialect, Loader};

use super::{asking, chart, letters, proof, verdicts};

const DECLARED: &str = "require Safe = G (isIn(A) || isIn(B)); require F isIn(B)\n fair weak go; rest in B;";

#[test]
fn every_format_can_declare_them() {
    let scxml = format!(
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:st="urn:stochart:1"><st:declarations>{DECLARED}</st:declarations>
           <state id="A"><transition event="go" target="B"/></state><state id="B"/></scxml>"#
    );
    let mermaid =
        format!("stateDiagram-v2\n[*] --> A\nA --> B : go\nnote right of A\ndeclarations\n{DECLARED}\nend note\n");
    let scd = crate::sketch::draw(&format!("declare {}\n* -> A\nA -> B : go", DECLARED.replace('\n', ";")));
    let others =
        [("a.scxml", scxml), ("a.mmd", mermaid), ("a.scd", scd)].map(|(name, text)| Chart::parse(name, text).unwrap());
    for chart in others.iter().chain([&chart(DECLARED, "[*] --> A | A --> B : go")]) {
        let proof = proof(chart, &asking(&[]));
        assert_eq!(letters(&proof), "TT");
        assert_eq!([&proof.results[0].name, &proof.results[1].name], ["Safe", "F isIn(B)"]);
        assert_eq!(letters(&super::proof(chart, &asking(&[]).built_in())), "TTTTT");
        assert_eq!(verdicts(chart, &["G isIn(A)", "Safe"]), "FT");
    }
}

fn stations(own: &str, shared: &str) -> Chart {
    let lines = "state Station { | [*] --> Empty | Empty --> Full : job | Full --> Empty : after(EXP[1]) / done | } | [*] --> Station";
    chart(&format!("copies Station[2] {{ input job; event done; {own} }}\n{shared}"), lines)
}

#[test]
fn copies_have_their_own_requirements_fairness_and_events() {
    let each = proof(&stations("require Busy = G F done; fair weak job;", ""), &asking(&[]));
    assert_eq!((letters(&each).as_str(), each.results[1].name.as_str()), ("TT", "Station[2].Busy"));
    assert_eq!(verdicts(&stations("require Busy = G F done;", ""), &["Station[2].Busy"]), "F");
    let formulas =
        ["G F any(Station, done)", "G F Station[1].done", "G count(Station.Full) <= 2", "G count(Station.Full) < 2"];
    assert_eq!(verdicts(&stations("", "fair weak Station.job;"), &formulas), "TFTF");
}

#[test]
fn they_change_no_translation() {
    let declared = stations("require G F done; fair weak job; rest in Empty;", "require G count(Station.Full) <= 2;");
    let texts = |chart: &Chart| [chart.to_modest(Dialect::Modest).unwrap().text, chart.to_jani().unwrap().text];
    assert_eq!(texts(&declared), texts(&stations("", "")));
}

#[test]
fn mistakes_in_them_get_a_place_and_advice() {
    for (declaration, advice) in [
        ("require G isIn(Sendin);", "did you mean `Sending`"),
        ("require G !Sending;", "isIn(Sending)"),
        ("require F akc;", "did you mean `ack`"),
        ("require G 3;", "number"),
        ("require Ends = F;", "require Answered"),
        ("require A1 = F ack; require A1 = F lost;", "A1"),
        ("fair ack;", "`weak` or `strong`"),
        ("fair weak akc;", "did you mean `ack`"),
        ("fair weak Ready -> Delivered;", "no edge leads from `Ready` to `Delivered`"),
        ("fair weak Ready ->;", "a source and a target"),
        ("rest Ready;", "`in` and states"),
    ] {
        let error =
            Loader::new("lossy.puml", include_str!("../../requirements/lossy.puml")).declare(declaration).load();
        let error = error.err().unwrap_or_else(|| panic!("{declaration}"));
        let problem = error.problems().iter().find(|problem| problem.is_error()).unwrap();
        assert!(problem.place().is_some() && problem.to_string().contains(advice), "{declaration}\n{problem}");
    }
}
