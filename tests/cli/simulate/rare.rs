//! `--rare`.

use super::{roughly, run};

/// A walk from 1 that goes up at the rate 1 and down at the rate 3, and stops at 0.
const WALK: &str = "declare int(0..100) n = 1;
    * -> Walking
    Walking -> Walking : after(EXP[1]) / n++
    Walking -> Walking : after(EXP[3]) / n--
    Walking -> Ruined : [n == 0]";

#[test]
fn splitting_finds_the_gamblers_chance_with_any_importance() {
    let chance = 2.0 / (3f64.powi(12) - 1.0);
    // Derived; exact; skipping levels; with wide levels.
    for importance in [&[][..], &["--importance", "n"], &["--importance", "3 * n"], &["--importance", "n / 2"]] {
        roughly(WALK, &[&["-p", "P(<> n == 12)", "--rare", "--precision", "40%"], importance].concat()).give(&[chance]);
    }
}

#[test]
fn a_goal_without_levels_falls_back_to_plain_runs() {
    let results = roughly("* -> A\nA -> B : after(EXP[1])", &["-p", "P(<>[T<=1] isIn(B))", "--rare"]);
    assert!(results.stderr.contains("W1055") && results.covers(0, 1.0 - (-1f64).exp()), "{results:?}");
}

#[test]
fn rare_needs_a_probability() {
    assert!(run(WALK, &["-p", "S(n)", "--rare"]).exits(2).stderr.contains("none is asked"));
}

#[test]
fn a_way_that_no_split_run_took_is_named() {
    let with =
        |more: &str| roughly(&format!("{WALK}\n{more}"), &["-p", "P(<> n == 8)", "--rare", "--precision", "40%"]);
    let shock = with("Walking -> Shock : after(EXP[1e-12])\nShock -> Walking : after(EXP[1]) / n = 8");
    assert!(shock.stderr.contains("W1056") && shock.stderr.contains("from `Walking` to `Shock`"), "{shock:?}");
    assert!(!shock.stderr.contains("from `Shock`"), "no run stood there: {shock:?}");

    let slip = with("diamond d\nWalking -> d : after(EXP[1])\nd -> Walking : 1\nd -> Ruined : 1e-12");
    assert!(slip.stderr.contains("the branch from `Walking` to `Ruined`"), "{slip:?}");

    // Neither what constants switch off, nor what follows the goal.
    let quiet = with("Walking -> Off : after(EXP[1]) [false]\nWalking -> Won : [n == 8]\nWon -> Ruined : after(1)");
    assert!(!quiet.stderr.contains("W1056"), "{quiet:?}");
}

#[test]
fn a_few_split_runs_never_give_a_bound_below_the_truth() {
    let chance = 2.0 / (3f64.powi(12) - 1.0);
    let chart = super::Drawn::new(WALK);
    for seed in 1..=4 {
        // With such wide levels, few runs hit the goal, and their weights differ greatly.
        let options = ["--rare", "--importance", "n / 3", "--runs", "3", "--seed", &seed.to_string()];
        let results = super::Results::of(&[&[chart.path(), "-p", "P(<> n == 12)"], &options[..]].concat());
        assert!(results.covers(0, chance) && results.list[0]["high"].as_f64().unwrap() > 0.5, "{results:?}");
    }
}
