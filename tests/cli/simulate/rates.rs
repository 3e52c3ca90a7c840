//! `rate(r) [g]` against closed forms, on the chart and on its MoDeST in both dialects.

use super::forms;
use super::support::{Drawn, Results};
use crate::common::stochart;

#[track_caller]
fn check(notation: &str, property: &str, value: f64) {
    let chart = Drawn::new(notation);
    for file in forms(&chart) {
        Results::of(&[&file, "-p", property, "--precision", "8%", "--confidence", "0.999"]).give(&[value]);
    }
    stochart(["verify", chart.path(), "--strict"]).exits(0);
}

const QUEUE: &str = r"declare int(0..3) n = 0;
    state *Open : rate(1) [n < 3] / n++\nrate(min(n, 2)) / n--";

#[test]
fn a_queue_with_two_servers() {
    // Its four levels have the weights 1, 1, 1/2 and 1/4.
    check(QUEUE, "S(n)", (1.0 + 2.0 * 0.5 + 3.0 * 0.25) / 2.75);
}

#[test]
fn a_rate_follows_a_change_and_waits_for_its_guard() {
    let beside = |label| format!("and *P {{\nstate *A\nstate B\n--\nstate *X\nstate Y\n}}\nX -> Y : after(1)\n{label}");
    let late = (-1.0_f64).exp();
    check(&beside("A -> B : rate(isIn(X) ? 1 : 5)"), "X(T, isIn(B))", 1.0 - late + late / 5.0);
    check(&beside("A -> B : rate(1) [isIn(Y)]"), "X(T, isIn(B))", 2.0);
    check(
        &beside("state E\nbar j\nA -> j\nY -> j\nj -> E : rate(2)\nA -> B : after(9)"),
        "X(T, isIn(E) || isIn(B))",
        1.5,
    );
}

#[test]
fn splitting_follows_rates() {
    // A birth process whose rates are 1, 2, 3, … has passed n by the time t with (1 - e^-t)^n.
    let chart = Drawn::new(
        r"declare int(0..8) n = 0;
        state *A : rate(n + 1) [n < 8] / n++",
    );
    let options = ["--rare", "--precision", "40%", "--confidence", "0.999", "-p", "P(<>[T<=0.1] n == 8)"];
    let results = Results::of(&[&[chart.path()], &options[..]].concat());
    assert!(results.covers(0, (1.0 - (-0.1_f64).exp()).powi(8)) && results.figures(0)[0] > 0.0, "{results:?}");
}

#[test]
fn the_tandem_queue_has_its_published_length() {
    Results::of(&["fixtures/scxml/tandem.scxml", "--precision", "3%", "--confidence", "0.999"]).give(&[5.679_25]);
}

#[test]
fn every_form_shows_a_rate_and_fails_on_a_negative_one() {
    let chart = Drawn::new(
        r"declare int(0..3) n = 0;
        state *A : rate(1 - n) [n < 3] / n += 2",
    );
    for (file, code) in forms(&chart).iter().zip(["E0705", "negative_delay", "negative_delay"]) {
        let run = stochart(["trace", file]).exits(1);
        assert!(run.stdout.contains("rate(1 - n)") && run.stderr.contains(code), "{}{}", run.stdout, run.stderr);
    }
    let run = stochart(["verify", chart.path()]).exits(0);
    assert!(run.stderr.contains("`rate(1 - n)` is -1"), "{}", run.stderr);
    assert!(stochart(["inspect", chart.path()]).exits(0).stdout.contains("A: rate(1 - n) [n < 3]"));
    assert!(stochart(["translate", chart.path(), "--literal"]).exits(1).stderr.contains("no rule for `rate`"));
}

#[test]
fn an_event_that_is_named_like_a_rate_stays_one() {
    let chart = Drawn::new("* -> A\nA -> B : after(1) / rate(high)\nB -> C : rate(high)");
    let run = stochart(["trace", chart.path()]).exits(0);
    assert!(run.stdout.contains("1.0000  rate(high)"), "{}", run.stdout);
}

#[test]
fn the_rate_that_a_warning_offers_ends_it() {
    for (label, code) in [("after(EXP[2]) [n > 0]", "W0406"), ("after(EXP[n + 1])", "W0409")] {
        let chart = |label: &str| {
            let regions = "and *P {\nstate *A\nstate B\n--\nstate *X\nstate Y\n}";
            Drawn::new(&format!("declare int(0..1) n = 0;\n{regions}\nX -> Y : after(1) / n = 1\nA -> B : {label}"))
        };
        let warning = stochart(["check", chart(label).path()]).exits(0).stderr;
        let offer = warning.split('`').find(|part| part.starts_with("rate(")).filter(|_| warning.contains(code));
        let guard = &label[label.find("])").unwrap() + 2..];
        stochart(["check", "--strict", chart(&format!("{}{guard}", offer.expect(&warning))).path()]).exits(0);
    }
}
