//! Long-run values of families with closed forms, from easy to hopeless. An interval without a warning
//! holds the true value, and one that is `not settled` always does.

use super::{Drawn, Results};
use crate::common::stochart;

/// The runs of each model. Every fourth is of the MoDeST that is generated from it.
const SEEDS: usize = 40;

/// Bounds the work of each run and their number, so that no result depends on the clock.
const OPTIONS: &str = "--precision 10% --max-steps 2e5 --runs 2000 --time-limit none --threads 1";

/// A chart, a property and its value.
type Member = (String, &'static str, f64);

fn assert_honest(family: &str, members: &[Member]) {
    let (mut seed, mut silent, mut held, mut warned) = (0, 0, 0, 0);
    for (notation, property, value) in members {
        let chart = Drawn::new(notation);
        let model = chart.beside("chart.modest");
        stochart(["translate", chart.path(), "--to", "modest", "-o", &model]).exits(0);
        for _ in 0..crate::sample(SEEDS, 4) {
            seed += 1;
            let (file, seed) = (if seed % 4 == 0 { &model } else { chart.path() }, seed.to_string());
            let arguments = [file, "-p", property, "--seed", &seed].into_iter().chain(OPTIONS.split(' '));
            let results = Results::of(&arguments.collect::<Vec<_>>());
            let holds = results.covers(0, *value);
            assert!(holds || results.list[0]["settled"] == true, "{notation}\n{value}: {results:?}");
            if results.stderr.contains("[W105") {
                warned += 1;
            } else {
                (silent, held) = (silent + 1, held + u32::from(holds));
            }
        }
    }
    println!("{family}: {held} of {silent} without a warning hold the value; {warned} come with one");
    assert!(10 * held >= 9 * silent && 2 * silent >= warned, "{family}: {held} of {silent}, and {warned} warned");
}

#[test]
fn stiff_chains() {
    let mut members = Vec::new();
    for rate in [1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9] {
        let work = "* -> Idle\nIdle -> Busy : after(EXP[1])\nBusy -> Idle : after(EXP[1])";
        let modes = format!(
            "{work}\nIdle -> SlowIdle : after(EXP[{rate:e}])\nSlowIdle -> Idle : after(EXP[{rate:e}])
            SlowIdle -> SlowBusy : after(EXP[1])\nSlowBusy -> SlowIdle : after(EXP[3])"
        );
        let outage = format!("{work}\nBusy -> Down : after(EXP[{rate:e}])\nDown -> Busy : after(EXP[0.1])");
        members.extend([(modes, "S(isIn(Idle))", 0.3), (outage, "S(isIn(Idle))", 1.0 / (2.0 + 10.0 * rate))]);
    }
    assert_honest("stiff chains", &members);
}

#[test]
fn slow_switches() {
    let mut members = Vec::new();
    let work = "Pick -> Busy : [day]\nPick -> Idle : [!day]\nBusy -> Idle : after(EXP[1])";
    for period in [30.0, 300.0, 1000.0, 1e4, 1e7] {
        let beside = |declarations: &str, clock: &str| {
            let states = "and All {\nstate *Idle\nstate Pick\nstate Busy\n--\nstate *Clock\n}";
            format!("declare bool day = true; {declarations}\n{states}\nIdle -> Pick : after(EXP[1])\n{work}\n{clock}")
        };
        // By day the share rises from 0 to 1/2 at the rate 2, and by night it falls at the rate 1.
        let daily = 0.25 + 0.125 / period;
        let ticks = format!("Clock -> Clock : after(1) / t++; day = t % (2 * {period}) < {period}");
        // As many visits to `Idle` fall in the day as in the night.
        let branch = format!(
            "declare bool day = true;\ndiamond d\n* -> Idle\nIdle -> d : after(EXP[1])\nd -> Pick : {period}
            d -> Pick : 1 / day = !day\n{work}"
        );
        members.extend([
            (beside("", &format!("Clock -> Clock : after({period}) / day = !day")), "S(isIn(Busy))", daily),
            (beside("int t = 0;", &ticks), "S(isIn(Busy))", daily),
            (branch, "S(isIn(Busy))", 1.0 / 3.0),
        ]);
    }
    assert_honest("slow switches", &members);
}

#[test]
fn long_tails() {
    let log_normal =
        [0.5f64, 1.0, 1.5, 2.0, 3.0].map(|sigma| (format!("LOGNORM[0, {sigma}]"), (sigma * sigma / 2.0).exp()));
    // At the shape 1/k the mean is k!.
    let weibull = [(2, 2.0), (3, 6.0), (4, 24.0), (5, 120.0), (8, 40320.0)];
    let weibull = weibull.map(|(k, mean)| (format!("WEIBULL[1/{k}, 1]"), mean));
    let mut members = Vec::new();
    for (delay, mean) in log_normal.into_iter().chain(weibull) {
        let chart = |up: f64| format!("* -> Down\nDown -> Up : after({delay})\nUp -> Down : after(EXP[1/{up}])");
        members.extend([
            (chart(1.0), "S(isIn(Up))", 1.0 / (1.0 + mean)),
            (chart(1e6), "S(isIn(Down))", mean / (1e6 + mean)),
        ]);
    }
    assert_honest("log-normal and Weibull tails", &members);
}

#[test]
fn late_races() {
    let mut members = Vec::new();
    for up in [1.0, 1e3, 1e6, 1e9, 1e12] {
        let race = |first: &str, second: &str| {
            format!(
                "* -> Up\nUp -> Race : after(EXP[1/{up:e}])\nRace -> Up : after({first})\nRace -> Up : after({second}) / lost"
            )
        };
        members.extend([
            (race("EXP[99000]", "EXP[1000]"), "S(lost)", 0.01 / (up + 1e-5)),
            // The uniform delay wins a fifth of the races, which last 18 microseconds on average.
            (race("2e-5", "UNIF[0, 1e-4]"), "S(lost)", 0.2 / (up + 1.8e-5)),
            (race("EXP[99000]", "EXP[1000]"), "S(isIn(Race))", 1e-5 / (up + 1e-5)),
        ]);
    }
    assert_honest("late races", &members);
}
