//! The 95% intervals hold the true value about 95% of the time, when they stop by their own rule.

use super::{Drawn, Results, asking, assert_coverage};

/// `fixtures/repair.scd`, with a count, a reward and an end.
const REPAIR: &str = "declare int(0..1) hard = 0; reward Cost = 2 in Soft, 5 in Hard, 1 on failed;
    diamond d
    * -> Up
    Up -> d : after(EXP[0.1]) / failed
    d -> Soft : 0.8
    d -> Hard : 0.2 / hard = 1
    Soft -> Up : after(EXP[2])
    Hard -> Up : after(EXP[0.25]) / hard = 0";

const LAMP: &str = "declare int(0..1000) n = 0;
    * -> Off
    Off -> On : after(EXP[1]) / n = min(n + 1, 2)
    On -> Off : after(EXP[3])";

/// Two ends, of which one has a long-run share of 0.8 in `Up`.
const FORK: &str = "diamond d
    * -> Start
    Start -> d : after(EXP[1])
    d -> Up : 0.6
    d -> Dead : 0.4
    Up -> Down : after(EXP[1])
    Down -> Up : after(EXP[4])";

#[test]
fn probabilities_and_values_in_time() {
    let at = (1.0 - (-2.0f64).exp()) / 4.0;
    let properties = ["P(<>[T<=0.5] n == 1)", "At(0.5, isIn(On))", "Avg(0.5, isIn(On))", "At(0.5, n > 0 ? 7 : 2)"];
    let reached = 1.0 - (-0.5f64).exp();
    let values = [reached, at, 0.25 - at / 2.0, 2.0 + 5.0 * reached];
    assert_coverage(&asking(&Drawn::new(LAMP), &properties, &["--precision", "5%"]), &values, 1000);
}

#[test]
fn until_totals_quantiles_and_arithmetic() {
    let properties = [
        "P(n == 0 U[T>=0.2, T<=1] isIn(On))",
        "Total(0.5, isIn(On))",
        "Quantile(0.9, isIn(On))",
        "-log(1 - P(<>[T<=0.5] n == 1))",
    ];
    let values = [(-0.2f64).exp() - (-1.0f64).exp(), 0.125 - (1.0 - (-2.0f64).exp()) / 16.0, 10f64.ln(), 0.5];
    assert_coverage(&asking(&Drawn::new(LAMP), &properties, &["--precision", "10%"]), &values, 1000);
}

#[test]
fn totals_and_their_ratio() {
    let properties = ["X(T, isIn(Hard))", "X(Cost, isIn(Hard))", "X(T, isIn(Hard)) / X(failed, isIn(Hard))"];
    assert_coverage(&asking(&Drawn::new(REPAIR), &properties, &["--precision", "10%"]), &[52.0, 9.0, 10.4], 1000);
}

#[test]
fn long_run_values_and_their_ratio() {
    let properties = ["S(isIn(Up))", "S(3 * hard)", "S(Cost)", "S(isIn(Hard)) / S(failed)"];
    let values = [10.0 / 11.2, 2.4 / 11.2, 5.8 / 11.2, 0.8];
    assert_coverage(&asking(&Drawn::new(REPAIR), &properties, &["--precision", "5%"]), &values, 300);
}

#[test]
fn runs_that_settle_in_different_parts() {
    let properties = ["P(<> isIn(Dead))", "S(isIn(Up))"];
    assert_coverage(&asking(&Drawn::new(FORK), &properties, &["--precision", "10%"]), &[0.4, 0.48], 300);
}

/// The queue starts empty, and takes some thousand steps to forget that.
#[test]
fn a_queue_that_forgets_its_start_slowly() {
    let arguments = ["fixtures/textbook/queue.scd", "-E", "load=1,K=20", "-p", "Length", "--precision", "5%"];
    assert_coverage(&arguments, &[10.0], 100);
}

#[test]
fn clockwork() {
    let chart = Drawn::new("* -> Red\nRed -> Green : after(3)\nGreen -> Red : after(4.1) / go");
    assert_coverage(&asking(&chart, &["S(isIn(Red))", "S(go)"], &["--precision", "10%"]), &[3.0 / 7.1, 1.0 / 7.1], 100);
}

/// Student's interval alone holds the mean of so few and so skewed values far less often.
#[test]
fn few_runs_of_a_skewed_time() {
    let chart = Drawn::new("* -> A\nA -> B : after(LOGNORM[0, 1])");
    assert_coverage(&asking(&chart, &["X(T, isIn(B))"], &["--runs", "30"]), &[0.5f64.exp()], 1000);
}

/// A bias that the intervals above hide shows at a precision that is twenty times finer.
#[test]
fn the_warm_up_leaves_no_bias() {
    Results::of(&asking(&Drawn::new(REPAIR), &["S(isIn(Hard))"], &["--precision", "0.25%", "--confidence", "0.999"]))
        .give(&[0.8 / 11.2]);
}
