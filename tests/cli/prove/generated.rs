//! Random formulas on random charts. A counterexample must replay and break its formula, and what a sampled run
//! does must never be proved impossible. Formulas are evaluated here, by their definition.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use stochart::{Chart, Outcome, Run, Step, TraceOptions};

use super::{asking, proof};
use crate::generate::{self, Features};

enum Ltl {
    In(String),
    Not(Box<Ltl>),
    Or(Box<[Ltl; 2]>),
    Next(Box<Ltl>),
    Always(Box<Ltl>),
    Eventually(Box<Ltl>),
    Until(Box<[Ltl; 2]>),
}

impl Ltl {
    fn random(depth: usize, states: &[String], random: &mut Xoshiro256PlusPlus) -> Self {
        if depth == 0 {
            return Self::In(states[random.random_range(0..states.len())].clone());
        }
        let kind = random.random_range(0..6);
        let mut part = || Self::random(random.random_range(depth / 2..depth), states, random);
        match kind {
            0 => Self::Not(part().into()),
            1 => Self::Or([part(), part()].into()),
            2 => Self::Next(part().into()),
            3 => Self::Always(part().into()),
            4 => Self::Eventually(part().into()),
            _ => Self::Until([part(), part()].into()),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::In(state) => format!("isIn({state})"),
            Self::Not(inner) => format!("!({})", inner.text()),
            Self::Or(parts) => format!("({}) || ({})", parts[0].text(), parts[1].text()),
            Self::Next(inner) => format!("X ({})", inner.text()),
            Self::Always(inner) => format!("G ({})", inner.text()),
            Self::Eventually(inner) => format!("F ({})", inner.text()),
            Self::Until(parts) => format!("({}) U ({})", parts[0].text(), parts[1].text()),
        }
    }

    /// A run without a loop may go on in any way, so here it stays in its last state.
    fn holds(&self, run: &Run, at: usize) -> bool {
        let last = run.steps.len() - 1;
        let next =
            |at: usize| if at < last { at + 1 } else { run.loop_start.map_or(last, |start| last.min(start + 1)) };
        let mut future = std::iter::successors(Some(at), |&at| Some(next(at))).take(last + 1);
        match self {
            Self::In(state) => run.steps[at].active.contains(state),
            Self::Not(inner) => !inner.holds(run, at),
            Self::Or(parts) => parts.iter().any(|part| part.holds(run, at)),
            Self::Next(inner) => inner.holds(run, next(at)),
            Self::Always(inner) => future.all(|at| inner.holds(run, at)),
            Self::Eventually(inner) => future.any(|at| inner.holds(run, at)),
            Self::Until(parts) => {
                let end = future.find(|&at| parts[1].holds(run, at) || !parts[0].holds(run, at));
                end.is_some_and(|at| parts[1].holds(run, at))
            }
        }
    }
}

fn condition(step: &Step) -> String {
    let values = step.variables.iter().map(|(name, value)| format!("{name} == {value}"));
    step.active.iter().map(|state| format!("isIn({state})")).chain(values).collect::<Vec<_>>().join(" && ")
}

#[test]
fn counterexamples_replay_and_sampled_runs_are_possible() {
    let charts = std::env::var("STOCHART_CHARTS").map_or(16, |count| count.parse().unwrap());
    let (mut refuted, mut lassos, mut reached) = (0, 0, 0);
    for seed in 0..charts {
        let generated = generate::chart(seed, &Features { run_time_errors: seed % 4 == 0, ..Features::ALL });
        let chart = Chart::parse("chart.scd", generated.scd()).unwrap();
        let sample =
            |seed| chart.trace(&TraceOptions::default().steps(40).seed(seed)).map_or(Vec::new(), |it| it.steps);
        let is_named = |step: &Step| step.paths.is_empty() && step.active.iter().all(|name| !name.starts_with("p_"));
        let steps: Vec<Step> = (0..3).flat_map(sample).filter(is_named).collect();
        let states: Vec<String> = steps.iter().flat_map(|step| step.active.clone()).collect();
        if states.is_empty() {
            continue;
        }
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let formulas: Vec<Ltl> = (0..6).map(|_| Ltl::random(3, &states, random)).collect();
        let mut texts: Vec<String> = formulas.iter().map(Ltl::text).collect();
        texts.extend(steps.iter().rev().step_by(13).map(|step| format!("almost surely E F ({})", condition(step))));
        let options = asking(&texts.iter().map(String::as_str).collect::<Vec<_>>()).max_states(1000);

        proof(&chart, &asking(&[]).max_states(1000));
        let results = proof(&chart, &options).results;
        for (formula, finding) in formulas.iter().zip(&results).filter(|(_, it)| it.outcome == Outcome::Fails) {
            let run = finding.run.as_ref().unwrap();
            assert!(!formula.holds(run, 0), "seed {seed}: {finding:#?}\n{}", generated.notation());
            (refuted, lassos) = (refuted + 1, lassos + usize::from(run.loop_start.is_some()));
        }
        for finding in &results[formulas.len()..] {
            assert_ne!(finding.outcome, Outcome::Fails, "seed {seed}: {}\n{}", finding.name, generated.notation());
            reached += usize::from(finding.outcome == Outcome::Holds);
        }
    }
    println!("{refuted} counterexamples, {lassos} of them endless; {reached} sampled states reached");
    assert!(refuted > 20 && lassos > 5 && reached > 20);
}
