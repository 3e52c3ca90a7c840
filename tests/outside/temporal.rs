//! `prove` against Spin and Storm, on generated charts and formulas. Each run that it shows is replayed and evaluated.
//!
//! The peers get a chart's states from elsewhere: from a plain reading of the manual (`flat`), or from Storm's search of
//! the JANI export (`exported`). `STOCHART_CHARTS` sets the number of charts of each kind.

mod exported;
mod flat;
mod formula;
mod peers;

use std::collections::BTreeMap;
use std::path::PathBuf;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use serde_json::Value;

use crate::common::{command, run, stochart};
use formula::{Formula, Operators};
use peers::{Graph, Question};

/// A condition as a formula has it, and its truth after a line of `trace --json`.
struct Atom {
    text: String,
    holds: Box<dyn Fn(&Value) -> bool + Sync + Send>,
}

struct Case {
    file: PathBuf,
    atoms: Vec<Atom>,
    graph: Graph,
}

/// `A formula`, or `E formula`.
struct Requirement {
    is_universal: bool,
    formula: Formula,
}

fn charts(usually: u64) -> std::ops::Range<u64> {
    0..std::env::var("STOCHART_CHARTS").map_or(usually, |count| count.parse().unwrap())
}

fn lists(line: &Value, field: &str, name: &str) -> bool {
    line[field].as_array().is_some_and(|names| names.iter().any(|it| it == name))
}

impl Requirement {
    /// What a run must meet to be its counterexample or its witness.
    fn sought(&self) -> Formula {
        if self.is_universal { Formula::Not(self.formula.clone().into()) } else { self.formula.clone() }
    }
}

impl Case {
    fn text(&self, requirement: &Requirement) -> String {
        let atoms: Vec<&str> = self.atoms.iter().map(|atom| atom.text.as_str()).collect();
        let path = requirement.formula.stochart(&atoms);
        match (requirement.is_universal, requirement.formula.has_quantifier()) {
            (true, false) => path,
            // The `X true` makes it a path formula, whatever it was.
            (is_universal, _) => format!("{} ({path} and X true)", if is_universal { "A" } else { "E" }),
        }
    }

    /// The results of `prove --json`, which is saved beside the chart.
    fn prove(&self, requirements: &[Requirement], options: &[&str]) -> Vec<Value> {
        let texts = requirements.iter().map(|it| format!("-r={}", self.text(it)));
        let ran = run(command().args(["prove", "--json"]).arg(&self.file).args(options).args(texts));
        let printed: Value =
            serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{}", self.context(&ran.stderr)));
        std::fs::write(self.file.with_extension("json"), &ran.stdout).unwrap();
        assert_eq!(printed["results"].as_array().unwrap().len(), requirements.len());
        printed["results"].as_array().unwrap().clone()
    }

    /// As [`Case::prove`], and tests each run.
    fn prove_and_replay(&self, requirements: &[Requirement], options: &[&str]) -> Vec<Value> {
        let results = self.prove(requirements, options);
        let (file, saved) = (self.file.to_str().unwrap(), self.file.with_extension("json"));
        for (at, (result, requirement)) in results.iter().zip(requirements).enumerate() {
            let needs_run = result["verdict"] == if requirement.is_universal { "fails" } else { "holds" };
            assert_eq!(needs_run, result["trace"][0].is_object(), "{}", self.context(result));
            if needs_run {
                let number = (at + 1).to_string();
                let replay = ["trace", file, "--json", "--replay", saved.to_str().unwrap(), "--result", &number];
                let lines = stochart(replay).exits(0).stdout;
                let lines: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
                self.test_run(&lines, result, requirement);
            }
        }
        results
    }

    /// Chance decides few random formulas, so up to half of those chosen are ones for which `prove` says that it does.
    fn most_sensitive(&self, candidates: Vec<Requirement>, count: usize) -> Vec<Requirement> {
        let (plain, likely) = (self.prove(&candidates, &[]), self.prove(&candidates, &["--almost-surely"]));
        let is_sensitive = |(at, _): &(usize, _)| plain[*at]["verdict"] != likely[*at]["verdict"];
        let (sensitive, others): (Vec<_>, Vec<_>) = candidates.into_iter().enumerate().partition(is_sensitive);
        sensitive.into_iter().take(count / 2).chain(others).take(count).map(|(_, it)| it).collect()
    }

    fn test_run(&self, lines: &[Value], result: &Value, requirement: &Requirement) {
        assert_eq!(lines.len(), result["trace"].as_array().unwrap().len(), "{}", self.context(result));
        let (mut lines, loop_start) = (lines.to_vec(), result["loop"].as_u64().map(|at| at as usize + 1));
        for line in lines.iter_mut().filter(|line| line["trigger"] == "(time passes)") {
            line["trigger"] = Value::Null;
        }
        if loop_start == Some(lines.len()) {
            // It rests: the same state with no event.
            let last = &lines[lines.len() - 1];
            lines.push(serde_json::json!({ "active": last["active"], "variables": last["variables"] }));
        }
        if let Some(start) = loop_start {
            let closes = lines[start - 1]["active"] == lines[lines.len() - 1]["active"];
            assert!(closes, "the loop does not close: {}", self.context(result));
        }
        let word: Vec<Vec<bool>> =
            lines.iter().map(|line| self.atoms.iter().map(|it| (it.holds)(line)).collect()).collect();
        if !requirement.formula.has_quantifier() {
            assert!(
                requirement.sought().is_shown_by(&word, loop_start),
                "the run shows nothing: {}",
                self.context(result)
            );
        }
        let has_fairness = !self.graph.is_strong.is_empty();
        assert!(!has_fairness || self.graph.has_fair_run(&lines, loop_start), "no fair run: {}", self.context(result));
    }

    fn context(&self, problem: &dyn std::fmt::Display) -> String {
        let chart = std::fs::read_to_string(&self.file).unwrap();
        let chart = if chart.len() < 3000 { &chart } else { "" };
        format!("{problem}\nin {}\n{chart}", self.file.display())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Peer {
    Spin,
    Storm,
    /// Under `--almost-surely`.
    StormWithChance,
}

/// Asks `prove` and the peer so many random requirements of each case.
fn compare(cases: &[Case], peer: Peer, operators: Operators, each: usize) {
    let has_chance = peer == Peer::StormWithChance;
    let draw = |(at, case): (usize, &Case)| {
        let random = &mut StdRng::seed_from_u64(at as u64 * 3 + peer as u64);
        let requirement = || Requirement {
            is_universal: random.random_bool(0.75),
            formula: Formula::random(random, case.atoms.len(), operators, if peer == Peer::Spin { 2 } else { 3 }),
        };
        // Spin takes seconds to translate a formula with more temporal operators.
        let is_small = |it: &Requirement| peer != Peer::Spin || it.formula.spin().matches(['[', '<', 'U']).count() <= 3;
        let drawn = std::iter::repeat_with(requirement).filter(is_small);
        if has_chance { case.most_sensitive(drawn.take(8 * each).collect(), each) } else { drawn.take(each).collect() }
    };
    let asked: Vec<Vec<Requirement>> = cases.par_iter().enumerate().map(draw).collect();
    let questions: Vec<Question> = (cases.iter().zip(&asked))
        .map(|(case, asked)| Question { graph: &case.graph, paths: asked.iter().map(Requirement::sought).collect() })
        .collect();
    let found = if peer == Peer::Spin { peers::spin(&questions) } else { peers::storm(&questions, has_chance) };
    let options: &[&str] = if has_chance { &["--almost-surely"] } else { &[] };
    let results: Vec<_> =
        cases.par_iter().zip(&asked).map(|(case, asked)| case.prove_and_replay(asked, options)).collect();
    let (mut census, mut refused, mut unlikely) = (BTreeMap::<String, usize>::new(), 0, 0);
    for (at, case) in cases.iter().enumerate() {
        assert_eq!(found[at].len(), each);
        for (plain, likely) in has_chance.then(|| case.prove(&asked[at], &[])).iter().flatten().zip(&results[at]) {
            let is_unlikely = plain["verdict"] == "fails" && likely["verdict"] == "holds";
            assert_eq!(plain["notes"].to_string().contains("probability 0"), is_unlikely, "{}", case.context(plain));
            unlikely += usize::from(is_unlikely);
        }
        for ((requirement, result), &has_run) in asked[at].iter().zip(&results[at]).zip(&found[at]) {
            let Some(has_run) = has_run else {
                refused += 1;
                continue;
            };
            let expected = if has_run == requirement.is_universal { "fails" } else { "holds" };
            assert_eq!(result["verdict"], expected, "{}", case.context(result));
            let run =
                if result["loop"].is_u64() { "a lasso" } else { ["no run", "a finite run"][usize::from(has_run)] };
            *census.entry(format!("{expected} with {run}")).or_default() += 1;
        }
    }
    let states: usize = cases.iter().map(|case| case.graph.states.len()).sum();
    println!("{} charts, {states} states, {} formulas, {refused} refused: {census:?}", cases.len(), cases.len() * each);
    if has_chance {
        println!("{unlikely} of them fail only on runs of probability 0");
        assert!(unlikely > 0);
    }
    assert!(2 * refused < cases.len() * each);
    assert!(census.len() >= 5, "the formulas are too much alike: {census:?}");
}

const SPIN: Operators = Operators { next: false, quantifiers: false };
const ALL: Operators = Operators { next: true, quantifiers: true };

#[test]
fn spin_and_storm_agree_on_sc_files_with_fairness() {
    let folder = tempfile::tempdir().unwrap();
    let cases: Vec<Case> = charts(8).map(|seed| flat::sc_file(seed, folder.path())).collect();
    compare(&cases, Peer::Spin, SPIN, 6);
    compare(&cases, Peer::Storm, ALL, 8);
}

#[test]
fn spin_and_storm_agree_on_charts_with_timers_and_fairness() {
    let folder = tempfile::tempdir().unwrap();
    let cases: Vec<Case> = charts(8).map(|seed| flat::chart(seed, folder.path())).collect();
    compare(&cases, Peer::Spin, SPIN, 6);
    compare(&cases, Peer::Storm, ALL, 8);
    compare(&cases, Peer::StormWithChance, ALL, 8);
}

#[test]
fn spin_and_storm_agree_on_untimed_charts_of_any_shape() {
    let folder = tempfile::tempdir().unwrap();
    let cases = exported::untimed(charts(8), folder.path());
    compare(&cases, Peer::Spin, SPIN, 6);
    compare(&cases, Peer::StormWithChance, SPIN, 8);
}

#[test]
fn storm_agrees_on_what_markov_chains_do_almost_surely() {
    let folder = tempfile::tempdir().unwrap();
    compare(&exported::markov(charts(8), folder.path()), Peer::StormWithChance, SPIN, 8);
}
