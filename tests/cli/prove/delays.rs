//! A run that the delays rule out is no counterexample, and no witness.

use stochart::{Chart, Outcome};

use super::{asking, chart, finding, letters, proof, says, verdicts};

fn race(reply: &str, timeout: &str) -> Chart {
    chart("", &format!("[*] --> Asking | Asking --> Fine : after({reply}) | Asking --> Late : after({timeout})"))
}

fn late_race(declarations: &str) -> Chart {
    let text = include_str!("../../requirements/late_race.scxml");
    stochart::Loader::new("late_race.scxml", text).declare(declarations).load().unwrap()
}

#[test]
fn a_timeout_of_50_ms_never_beats_a_reply_within_20() {
    assert_eq!(verdicts(&late_race(""), &["G !isIn(Outage)", "E F isIn(Outage)", "E F isIn(Spare)"]), "TFT");
    let built_in = proof(&late_race(""), &asking(&[]));
    assert_eq!(letters(&built_in), "TTTFF");
    says(&built_in.results[3], "`Outage`");
}

#[test]
fn a_race_is_decided_by_the_ranges_of_its_delays() {
    for (reply, timeout, always, almost_surely) in [
        ("UNIF[0, 20]", "50", "T", "T"),
        ("UNIF[0, 51]", "50", "F", "F"),
        ("UNIF[0, 50]", "50", "F", "T"),
        ("UNIF[0, 20]", "UNIF[20, 30]", "F", "T"),
        ("50", "50", "F", "F"),
        ("EXP[1000]", "50", "F", "F"),
        ("1", "EXP[0.001]", "F", "F"),
        ("0", "EXP[1000]", "T", "T"),
        ("0", "NORM[5, 1]", "F", "F"),
        ("NORM[5, 0]", "6", "T", "T"),
        ("1 / 3", "0.33333334", "T", "T"),
    ] {
        let (chart, options) = (race(reply, timeout), asking(&["G !isIn(Late)"]));
        assert_eq!(letters(&proof(&chart, &options)), always, "{reply} {timeout}");
        assert_eq!(letters(&proof(&chart, &options.almost_surely())), almost_surely, "{reply} {timeout}");
    }
    says(&finding(&race("UNIF[0, 50]", "50"), "G !isIn(Late)"), "probability 0");
}

#[test]
fn delays_add_up_exactly_and_bound_what_would_grow_for_ever() {
    for (tick, end, most) in
        [("0.1", "0.3", 3), ("1 / 17", "1", 17), ("UNIF[2, 9]", "9", 4), ("DET[1 / (n + 1)]", "2", 3)]
    {
        let lines = format!(
            "state On {{ | [*] --> A | A --> A : after({tick}) / n++ | }} | [*] --> On | On --> Off : after({end})"
        );
        let formulas = [format!("G n <= {most}"), format!("G n < {most}")];
        let options = asking(&[&formulas[0], &formulas[1]]).max_states(100);
        assert_eq!(letters(&proof(&chart("int n;", &lines), &options)), "TF", "{tick}");
    }
}

#[test]
fn a_timer_that_ran_out_behind_its_guard_fires_at_once() {
    let lines = "state Both { | [*] --> Shut | Shut --> Open : after(10) | Open --> Gone : after(1) | -- | \
                 [*] --> Waiting | Waiting --> In : after(UNIF[2, d]) [isIn(Open)] | } | [*] --> Both";
    for (latest, expected) in [(5.0, "T"), (10.5, "T"), (12.0, "F")] {
        let chart = chart(&format!("const real d = {latest};"), lines);
        assert_eq!(verdicts(&chart, &["G !(isIn(Gone) && isIn(Waiting))"]), expected, "{latest}");
    }
}

#[test]
fn a_longer_run_is_found_if_the_shortest_is_ruled_out() {
    let lines =
        "[*] --> A | A --> Bad : after(5) | A --> B : after(2) | B --> C : after(UNIF[1, 2]) | C --> Bad : after(4)";
    for formula in ["G !isIn(Bad)", "G (isIn(Bad) -> X !isIn(Bad))"] {
        let run = finding(&chart("", lines), formula).run.unwrap();
        let times: Vec<f64> = run.steps.iter().take(4).map(|step| step.time).collect();
        assert_eq!(times, [0.0, 2.0, 3.5, 7.5], "{formula}");
    }
}

#[test]
fn other_formulas_are_undecided_if_the_delays_would_change_their_verdict() {
    let formulas =
        ["G (isIn(Switching) -> X isIn(Spare))", "A G E F isIn(Outage)", "G F isIn(Up)", "A G E F isIn(Spare)"];
    let undecided = proof(&late_race(""), &asking(&formulas));
    assert_eq!(letters(&undecided), "??TT");
    says(&undecided.results[0], "from `Switching` to `Outage` cannot come before the edge from `Switching` to `Spare`");
    assert_eq!(letters(&proof(&late_race(""), &asking(&formulas).zones())), "TFTT");
}

#[test]
fn fairness_proves_nothing_by_an_edge_that_the_delays_rule_out() {
    assert_ne!(finding(&late_race("fair strong Switching -> Outage;"), "F isIn(Outage)").outcome, Outcome::Holds);
}

#[test]
fn a_loop_must_be_possible_in_every_round() {
    // `Slow` lags further behind in each round, so the two cannot take turns for ever.
    let lines = "state Both { | [*] --> Fast | Fast --> Fast : after(10) / fast | -- | \
                 [*] --> Slow | Slow --> Slow : after(11) / slow | } | [*] --> Both";
    let formula = "F (fast && X fast) || F (slow && X slow)";
    assert_eq!(verdicts(&chart("", lines), &[formula]), "?");
    assert_eq!(letters(&proof(&chart("", lines), &asking(&[formula]).zones())), "T");
}

#[test]
fn an_error_or_a_deadlock_that_the_delays_rule_out_is_none() {
    let lines = "[*] --> A | A --> A : after(1) | A --> B : after(2) / n = 5 | A --> C : after(3) | C --> A : [n > 0]";
    let chart = chart("int(0..1) n;", lines);
    assert_eq!(verdicts(&chart, &[]), "TTTFF");
    assert_eq!(verdicts(&chart, &["G n == 0", "G F !isIn(B)"]), "TT");
}
