//! Each kind of property against a closed form.

use super::support::{Drawn, Results, check_known_values};
use super::{roughly, run};
use crate::common::stochart;

const LAMP: &str = "declare int n = 0; reward Cost = 3 in On, 10 on flash;
    * -> Off
    Off -> On : after(EXP[1]) / flash; n++
    On -> Off : after(EXP[3])";

#[test]
fn the_fixtures_give_their_known_values() {
    check_known_values(&["--precision", "20%"]);
}

#[test]
fn values_at_a_time_and_up_to_it() {
    // P(On at t) = (1 - exp(-4t)) / 4, and n counts the time in Off at rate 1.
    let at = (1.0 - (-2.0f64).exp()) / 4.0;
    let average = 0.25 - at / 2.0;
    let properties = ["-p", "At(0.5, isIn(On))", "-p", "Avg(0.5, isIn(On))", "-p", "At(0.5, n)"];
    roughly(LAMP, &properties).give(&[at, average, 0.5 * (1.0 - average)]);
}

#[test]
fn rewards_and_ratios() {
    let properties =
        ["-p", "S(Cost)", "-p", "X(Cost, n == 3)", "-p", "S(isIn(On)) / S(flash)", "-p", "S(-2 * (isIn(On) ? 1 : 0))"];
    roughly(LAMP, &properties).give(&[0.75 + 7.5, 2.0 + 30.0, 1.0 / 3.0, -0.5]);
}

#[test]
fn the_overview_has_shares_rates_and_drops() {
    let results = roughly(
        "declare input poke ~ EXP[2];
        * -> Idle
        Idle -> Busy : poke
        Busy -> Idle : after(EXP[6])",
        &[],
    );
    let names: Vec<&str> = results.list.iter().map(|result| result["property"].as_str().unwrap()).collect();
    let rates = ["rate(Idle -> Busy: poke)", "rate(Busy -> Idle: after(EXP[6]))", "dropped(poke)"];
    assert_eq!(names, [&["S(isIn(Idle))", "S(isIn(Busy))"], &rates[..]].concat());
    results.give(&[0.75, 0.25, 1.5, 1.5, 0.5]);
}

#[test]
fn a_state_that_is_passed_at_once_counts_as_reached() {
    let chart = "* -> A\nA -> B : after(1)\nB -> C";
    roughly(chart, &["-p", "P(<>[T<=1] isIn(B))", "-p", "At(1, isIn(C))", "-p", "X(T, isIn(B))"])
        .give(&[1.0, 1.0, 1.0]);
}

#[test]
fn no_hit_gives_an_upper_bound() {
    let results = roughly(LAMP, &["-p", "P(<>[T<=1] n > 50)", "--runs", "100"]);
    let [low, estimate, high] = results.figures(0);
    assert_eq!([low, estimate], [0.0, 0.0]);
    assert!((high - (1.0 - 0.0005f64.powf(0.01))).abs() < 1e-12);
    assert!(results.stderr.contains("all 100 runs gave 0"), "{}", results.stderr);
}

#[test]
fn equal_runs_do_not_give_an_interval_of_no_width() {
    let chart = "diamond d\n* -> A\nA -> d : after(2)\nd -> B : 0.9999\nd -> Slow : 0.0001\nSlow -> B : after(2)";
    let results = roughly(chart, &["-p", "X(T, isIn(B))", "--runs", "50"]);
    assert!(results.figures(0)[1] == 2.0 && results.covers(0, 2.0002), "{results:?}");
}

#[test]
fn values_that_are_no_numbers_are_errors() {
    for (property, code) in [("At(0, 1 / n)", "E1001"), ("S(1 / (n - n))", "E1001")] {
        let stderr = run(LAMP, &["-p", property, "--max-steps", "1000"]).exits(1).stderr;
        assert!(stderr.contains(code) && stderr.contains(property), "{stderr}");
    }
}

#[test]
fn a_declared_reward_works_on_the_generated_model() {
    let chart =
        Drawn::new(&LAMP.replace("declare", "declare const real h = 2; reward Small = h in On, 1 / h on flash;"));
    for dialect in ["motor", "modest"] {
        let model = chart.beside(&format!("{dialect}.modest"));
        stochart(["translate", chart.path(), "--to", dialect, "-o", &model]).exits(0);
        let asked = ["-p", "S(Cost)", "-p", "X(Cost, n == 3)", "-p", "S(Small) / S(flash)"];
        Results::of(&[&[&model, "--precision", "10%", "--confidence", "0.999"], &asked[..]].concat()).give(&[
            0.75 + 7.5,
            2.0 + 30.0,
            (0.5 + 0.375) / 0.75,
        ]);
    }
}

#[test]
fn each_use_of_a_file_has_its_own_properties_in_motor() {
    let chart = Drawn::new(
        "declare property Av = S(isIn(Up));\n* -> Up\nUp -> Down : after(EXP[1])\nDown -> Up : after(EXP[3])",
    );
    let model = chart.beside("two.modest");
    stochart(["translate", &format!("A={}", chart.path()), &format!("B={}", chart.path()), "-o", &model]).exits(0);
    let options = [&model, "--precision", "10%", "--confidence", "0.999"];
    Results::of(&options).give(&[0.75, 0.75]);
    Results::of(&[&options[..], &["-p", "B_Av"]].concat()).give(&[0.75]);
}
