//! Declarations and properties: what Storm makes of them, in Markov automata and in Markov chains.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::Value;

use super::{assert_close, names, storm, text, translate};
use crate::common::stochart;
use crate::generate::{self, Features};
use crate::sketch::draw;

fn is_chain(file: &Path) -> bool {
    std::fs::read_to_string(file).unwrap().contains(r#""type": "ctmc""#)
}

/// `n` counts a Poisson process of rate 1 up to 4, where the chart comes to rest.
const COUNTER: &str = "declare const int N = 4; const int Alarm = N - 1; const real span = (Alarm - 1) / 2;
    declare int(0..N) n = 0; int(0..N) limit = Alarm; int(-5..5) zero = 0; bool armed = true; const real one = 1;
    declare reward Two = 2; reward Mixed = n - 1 while n < Alarm, -1 on tick; reward Each = Alarm on tick;
    state *Fill
    Fill -> Fill : after(EXP[1]) / n++; tick
    Fill -> Full : [n == N]";

#[test]
fn every_form_has_its_closed_form_in_both_kinds_of_model() {
    let e = (-1.0_f64).exp();
    // The mean of a Poisson count of mean 1 that stops at 4.
    let ticks = 4.0 - e * (4.0 + 3.0 + 1.0 + 1.0 / 6.0);
    let in_both = [
        ("X(T, n == Alarm)", 3.0),
        ("P(<>[T<=span] n >= Alarm)", 1.0 - 2.5 * e),
        ("X(T, n >= limit + zero && armed)", 3.0),
        ("S(limit)", 3.0),
        ("S(Alarm)", 3.0),
        ("S(one)", 1.0),
        ("S(1)", 1.0),
        ("S(n)", 4.0),
        ("S(Two)", 2.0),
        ("1 - S(isIn(Fill))", 1.0),
        ("X(Two, n == 3)", 6.0),
        ("X(Mixed, n == 3)", -3.0),
        ("X(Each, n == 2)", 6.0),
        ("P(n < 2 U n == 2)", 1.0),
        ("P(n < 1 U n == 2)", 0.0),
        ("P(n < 2 U[T<=1] n == 2)", 1.0 - 2.0 * e),
        ("P(<>[T<=1] n == 1) >= 63%", 1.0),
        ("P(<>[T<=1] n == 1) >= 64%", 0.0),
        ("P([][T<=1] n == 0) > 0.36", 1.0),
        ("P([][T<=1] n == 0) > 0.37", 0.0),
        ("X(T, n == 3) <= N - span / 2", 1.0),
    ];
    let in_chains = [
        ("At(1, n == 1)", e),
        ("At(span, n)", ticks),
        ("Avg(2, n == 0)", (1.0 - e * e) / 2.0),
        ("Total(1, tick)", ticks),
        ("Total(1, n == 0)", 1.0 - e),
        ("Total(100, Two)", 200.0),
        ("P(<>[T>=1] n == 1)", 2.0 * e),
        ("P(n < 2 U[T>=1] n == 2)", 2.0 * e),
        ("P(n < 1 U[T>=1, T<=2] n == 1)", e - e * e),
        ("P(n != 1 U[T>=1, T<=2] n >= 1)", e - e * e),
        ("At(1, limit - n)", 3.0 - ticks),
        ("At(0, limit - n)", 3.0),
        ("At(0, n == 0)", 1.0),
        ("At(1, n == 1 ? 1e-6 : 0) >= 3.67e-7", 1.0),
        ("At(1, n == 1 ? 1e-6 : 0) >= 3.68e-7", 0.0),
    ];
    let folder = tempfile::tempdir().unwrap();
    let chart = folder.path().join("counter.scd");
    std::fs::write(&chart, draw(COUNTER)).unwrap();
    let all = [&in_both[..], &in_chains].concat();
    for (cases, needs_chain) in [(&in_both[..], false), (&all, true)] {
        let asked: Vec<String> = cases.iter().map(|(query, _)| query.to_string()).collect();
        let file = translate(&chart, "jani", &asked, &[], chart.with_extension("jani"));
        assert_eq!(is_chain(&file), needs_chain);
        let values = &storm(&[], &[file])[0];
        for (index, (query, expected)) in cases.iter().enumerate() {
            assert_close(&values[format!("Q{index}")], *expected, query);
        }
    }
}

/// Declarations for a generated chart; properties that Storm checks in any Markov automaton; and
/// those that need a chain.
fn questions(chart: &generate::Chart, seed: usize) -> (String, Vec<String>, Vec<String>) {
    let names = names(chart);
    let [a, b, c] = [1, 3, 7].map(|step| names[(seed / step + step) % names.len()]);
    let level = if chart.has_variables { "m + n" } else { "spare" };
    let events = ["e", "f", "g", "h", "x", "y"].into_iter().filter(|event| chart.sends(event) || chart.awaits(event));
    let on_events: String = events.zip(1..).map(|(event, amount)| format!(", {amount} * rest on {event}")).collect();
    let declarations = format!(
        "const int K = 3; const int Limit = K - 1; const real rest = 1 - p; const real span = rest * Limit;
        int(-2..K) spare = Limit - 1; bool armed = true;
        reward Cost = span in {a}, {level} while !isIn({b}){on_events};"
    );
    let anywhere = [
        format!("P(!isIn({a}) U[T<=span] isIn({b}) && armed)"),
        format!("P(isIn({b}) || {level} < spare U[T<=Limit] !isIn({c}))"),
        format!("P(<>[T<=span] isIn({c}) && {level} >= Limit - spare)"),
        format!("S({level} + (isIn({a}) ? span : 0))"),
        format!("1 - S(isIn({c}))"),
        "S(Cost)".to_owned(),
    ];
    let in_chains = [
        format!("At(span, isIn({b}))"),
        format!("At(rest, {level} + (isIn({a}) ? 0.5 : 0))"),
        format!("Avg(Limit, {level})"),
        "Total(span, Cost)".to_owned(),
        format!("P(!isIn({c}) U[T>=rest, T<=K] isIn({a}))"),
    ];
    (declarations, anywhere.into(), in_chains.into())
}

/// Asserts that Storm's values lie in the intervals from simulating `model`. Counts those that are no whole numbers.
fn compare(model: &Path, declared: &[&str], asked: &[String], exact: &Value) -> usize {
    let mut fractions = 0;
    for (is_long, runs) in [(false, "2000"), (true, "50")] {
        let chosen: Vec<usize> = (0..asked.len()).filter(|&index| asked[index].contains("S(") == is_long).collect();
        let effort = ["--threads", "1", "--confidence", "0.999999", "--runs", runs, "--warm-up", "50"];
        let options = ["simulate", text(model), "--json"].into_iter().chain(effort).chain(declared.iter().copied());
        let printed = stochart(options.chain(chosen.iter().flat_map(|&index| ["-p", &asked[index]]))).exits(0).stdout;
        let results: Value = serde_json::from_str(&printed).unwrap();
        for (index, result) in chosen.into_iter().zip(results["results"].as_array().unwrap()) {
            let value = &exact[format!("Q{index}")];
            if value.is_string() {
                continue;
            }
            let value = value.as_f64().unwrap_or_else(|| panic!("{} of {model:?} is {value}", asked[index]));
            let (low, high) = (result["low"].as_f64().unwrap_or(f64::MIN), result["high"].as_f64().unwrap_or(f64::MAX));
            let query = &asked[index];
            assert!(
                low - 1e-3 <= value && value <= high + 1e-3,
                "{query} of {model:?}: Storm has {value}, but {result}"
            );
            fractions += usize::from((value - value.round()).abs() > 0.01);
        }
    }
    fractions
}

#[test]
fn storm_and_both_simulators_agree_on_generated_declarations() {
    let count = crate::sample(60, 3);
    let folder = tempfile::tempdir().unwrap();
    let features = Features { lively: true, ..Features::MARKOV };
    let charts = (0..).map(|seed| (seed, generate::chart(seed as u64, &features)));
    let is_timed =
        |(_, chart): &(usize, generate::Chart)| ["EXP", "rate("].iter().any(|it| chart.notation().contains(it));
    // Storm takes seconds for a long-run value in the automaton of a larger one.
    let is_small = |(_, chart): &(usize, generate::Chart)| chart.states.len() <= 10;
    let charts: Vec<_> = charts.filter(is_timed).filter(is_small).take(count).collect();
    let export = |(seed, generated): &(usize, generate::Chart)| {
        let chart = folder.path().join(format!("{seed}.scd"));
        std::fs::write(&chart, generated.scd()).unwrap();
        let (declarations, mut asked, in_chains) = questions(generated, *seed);
        let declared = ["--declare", &declarations];
        let automaton = translate(&chart, "jani", &asked, &declared, chart.with_extension("jani"));
        let all = [&asked[..], &in_chains].concat();
        let chain = translate(&chart, "jani", &all, &declared, chart.with_extension("chain.jani"));
        let chain = if is_chain(&chain) {
            asked = all;
            chain
        } else {
            automaton.clone()
        };
        (chart, declarations, asked, [automaton, chain])
    };
    let cases: Vec<_> = charts.par_iter().map(export).collect();
    let files: Vec<PathBuf> = cases.iter().flat_map(|(.., files)| files.clone()).collect();
    let values = storm(&["--limited"], &files);
    let check = |((chart, declarations, asked, _), values): (&(PathBuf, String, Vec<String>, _), &[Value])| {
        for (name, value) in values[0].as_object().unwrap() {
            let Some((one, other)) = value.as_f64().zip(values[1][name].as_f64()) else { continue };
            assert!((one - other).abs() < 1e-3 * one.abs().max(1.0), "{name} of {chart:?}: {one} or {other}");
        }
        let declared = ["--declare", declarations];
        let model = translate(chart, "modest", &[], &declared, chart.with_extension("modest"));
        compare(&model, &[], asked, &values[1]);
        compare(chart, &declared, asked, &values[1])
    };
    let fractions: usize = cases.par_iter().zip(values.par_chunks(2)).map(check).sum();
    let chains = cases.iter().filter(|(.., files)| is_chain(&files[1])).count();
    let properties: usize = cases.iter().map(|(_, _, asked, _)| asked.len()).sum();
    let unanswered = values.iter().flat_map(|it| it.as_object().unwrap().values()).filter(|it| it.is_string()).count();
    assert!(unanswered < properties / 25, "Storm gave no value for {unanswered} properties");
    println!("Storm gave no value {unanswered} times");
    println!("{count} charts, {chains} as chains; {properties} properties, {fractions} of them no whole numbers");
    assert!(chains > count / 2 && fractions > 2 * count);
}
