//! Random specifications for `synthesize`, and a referee for its answers that shares no code with it.

mod referee;
mod rules;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
pub use referee::Referee;
pub use rules::{Arrow, Rule, Rules};
use stochart::{Chart, Consistency, Dialect, Loader, Outcome, ProveOptions, SynthesizeOptions};

/// Synthesises `count` specifications, checks each answer, and counts those of each kind.
pub fn check_generated(count: u64) -> std::collections::BTreeMap<&'static str, u64> {
    let kinds = (0..count).into_par_iter().map(|seed| {
        let rules = Rules::random(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        std::panic::catch_unwind(|| check(&rules)).unwrap_or_else(|_| panic!("with seed {seed}:\n{}", rules.text()))
    });
    let mut tally = std::collections::BTreeMap::new();
    kinds.collect::<Vec<_>>().concat().into_iter().for_each(|kind| *tally.entry(kind).or_default() += 1);
    tally
}

fn synthesize(text: &str) -> stochart::Synthesis {
    Loader::new("rules.puml", text).synthesize(SynthesizeOptions::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn check(rules: &Rules) -> Vec<&'static str> {
    let (text, referee) = (rules.text(), Referee(rules));
    let synthesis = synthesize(&text);
    let kinds = match synthesis.consistency {
        Consistency::Consistent { chart: Some(chart), .. } => {
            let findings = referee.judge_chart(&chart).unwrap_or_else(|fault| panic!("{fault}:\n{chart}"));
            let is_warned = synthesis.warnings.iter().any(|warning| warning.code() == "W2424");
            assert_eq!(is_warned, findings.reaches_deadlock, "{chart}");
            check_with_the_other_commands(&chart, &text, rules.rules.len());
            vec![
                (true, "consistent"),
                (chart.contains("after(1)"), "with a timer"),
                (findings.volunteers, "with an event that is not required"),
                (is_warned, "with a deadlock in the chart"),
            ]
        }
        Consistency::Inconsistent { conflict, is_smallest, deadlock, sabotage, .. } => {
            referee.judge_plan(&sabotage).unwrap_or_else(|fault| panic!("{fault}:\n{sabotage}"));
            referee.judge_deadlock(deadlock.as_ref().map(|deadlock| &deadlock.way[..]));
            assert!(is_smallest);
            check_conflict(rules, &conflict);
            vec![(true, "inconsistent"), (deadlock.is_none(), "without a deadlock")]
        }
        other => panic!("{other}"),
    };
    kinds.into_iter().filter_map(|(applies, kind)| applies.then_some(kind)).collect()
}

fn check_with_the_other_commands(chart: &str, scenarios: &str, count: usize) {
    let loader = Loader::new("chart.puml", chart).scenarios("rules.puml", scenarios);
    let proof = loader.prove(&ProveOptions::default()).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(proof.results.len(), count);
    assert!(proof.results.iter().all(|finding| finding.outcome == Outcome::Holds), "{proof:#?}\n{chart}");
    let chart = Chart::parse("chart.puml", chart).unwrap();
    let verdict = chart.verify(&chart.to_modest(Dialect::Modest).unwrap().text);
    assert!(verdict.is_proved(), "{verdict}");
}

/// The conflict is inconsistent by itself, and each smaller set is consistent.
fn check_conflict(rules: &Rules, conflict: &[String]) {
    let named = conflict.iter().fold(0_u32, |set, name| set | 1 << name[1..].parse::<u32>().unwrap());
    for set in (1..1_u32 << rules.rules.len()).filter(|&set| set == named || set.count_ones() < named.count_ones()) {
        let is_consistent = matches!(synthesize(&rules.text_of_some(set)).consistency, Consistency::Consistent { .. });
        assert_eq!(is_consistent, set != named, "{set:b}, where the conflict is {named:b}");
    }
}
