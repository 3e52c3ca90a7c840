//! The delays that a chart and its MoDeST really wait have the right distributions.

use statrs::distribution::{ChiSquared, ContinuousCDF, Erlang, Exp, LogNormal, Normal, Uniform, Weibull};

use super::{Drawn, Results};
use crate::common::stochart;

const RUNS: f64 = 50_000.0;
const BINS: usize = 20;

/// The chance of a fit as bad as that of `model`'s delay, by Pearson's test on bins of equal chance.
/// One seed gives the same runs for each bound, so the bounds cut one sample into bins.
fn p_value(model: &str, law: &dyn ContinuousCDF<f64, f64>) -> f64 {
    // A negative draw counts as 0, so the first bin takes all of those.
    let bounds: Vec<f64> =
        (1..BINS).map(|bin| law.inverse_cdf(bin as f64 / BINS as f64)).filter(|&bound| bound > 0.0).collect();
    let properties: Vec<String> = bounds.iter().map(|bound| format!("-pP(<>[T<={bound}] isIn(Done))")).collect();
    let runs = RUNS.to_string();
    let arguments: Vec<&str> =
        [model, "--runs", &runs].into_iter().chain(properties.iter().map(String::as_str)).collect();
    let results = Results::of(&arguments);
    let shares = bounds.iter().enumerate().map(|(index, &bound)| (results.figures(index)[1], law.cdf(bound)));
    let shares: Vec<(f64, f64)> = [(0.0, 0.0)].into_iter().chain(shares).chain([(1.0, 1.0)]).collect();
    let bins = shares.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
    let statistic: f64 = bins.map(|(found, expected)| RUNS * (found - expected).powi(2) / expected).sum();
    ChiSquared::new(bounds.len() as f64).unwrap().sf(statistic)
}

#[test]
fn each_distribution_passes_a_chi_squared_test() {
    let laws: [(&str, &dyn ContinuousCDF<f64, f64>); 9] = [
        ("EXP[2]", &Exp::new(2.0).unwrap()),
        ("EXP[mean=4]", &Exp::new(0.25).unwrap()),
        ("UNIF[1, 3]", &Uniform::new(1.0, 3.0).unwrap()),
        ("NORM[10, 2]", &Normal::new(10.0, 2.0).unwrap()),
        ("NORM[1, 2]", &Normal::new(1.0, 2.0).unwrap()),
        ("ERLANG[3, 2]", &Erlang::new(3, 2.0).unwrap()),
        ("WEIBULL[1.5, 4]", &Weibull::new(1.5, 4.0).unwrap()),
        ("WEIBULL[0.5, 2]", &Weibull::new(0.5, 2.0).unwrap()),
        ("LOGNORM[1, 0.5]", &LogNormal::new(1.0, 0.5).unwrap()),
    ];
    for (delay, law) in laws {
        let chart = Drawn::new(&format!("* -> Waiting\nWaiting -> Done : after({delay})"));
        let modest = chart.beside("chart.modest");
        stochart(["translate", chart.path(), "--to", "modest", "-o", &modest]).exits(0);
        let p_values = [chart.path(), &modest].map(|model| p_value(model, law));
        println!("{delay}: p = {p_values:.3?}");
        assert!(p_values.iter().all(|&p| p > 0.001), "{delay}: {p_values:?}");
    }
}

#[test]
fn the_test_notices_a_rate_that_is_off_by_five_percent() {
    let chart = Drawn::new("* -> Waiting\nWaiting -> Done : after(EXP[2.1])");
    assert!(p_value(chart.path(), &Exp::new(2.0).unwrap()) < 1e-6);
}
