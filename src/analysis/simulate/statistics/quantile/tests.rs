use super::Histogram;
use crate::base::interval::Interval;

fn times(count: u32) -> Histogram {
    let mut histogram = Histogram::default();
    (1..=count).for_each(|time| histogram.add(time.into(), 10));
    histogram
}

#[test]
fn the_median_of_100_lies_between_the_ranks_that_tables_give() {
    let ranks = Interval { low: 40.0, high: 61.0 };
    assert_eq!(times(100).quantile(0.5, 100, 0, 0.05), (50.0, [ranks; 2]));
}

#[test]
fn the_99th_percentile_has_an_upper_bound_from_368_runs() {
    // 0.99^368 is the first power below 2.5%.
    let high = |runs: u32| times(runs).quantile(0.99, runs.into(), 0, 0.05).1[0].high;
    assert_eq!([high(367), high(368)], [f64::INFINITY, 368.0]);
}

#[test]
fn runs_that_were_cut_off_may_have_ended_at_any_later_time() {
    let mut histogram = times(45);
    histogram.add_cut(20.5);
    let (value, [interval, _]) = histogram.quantile(0.5, 100, 55, 0.05);
    assert!(value.is_nan());
    assert_eq!(interval, Interval { low: 20.5, high: f64::INFINITY });
}
