use super::*;

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-5 * expected, "{found} is not {expected}");
}

/// The expected values are `scipy.stats.beta.ppf`.
#[test]
fn binomial_intervals_are_the_exact_ones() {
    let cases = [
        (0, 100, 0.000000e+00, 3.621669e-02),
        (3, 10, 6.673951e-02, 6.524529e-01),
        (10, 10, 6.915029e-01, 1.000000e+00),
        (1, 1_000_000_000, 2.531781e-11, 5.571643e-09),
        (400, 1_000_000_000, 3.617563e-07, 4.411866e-07),
        (20_000, 40_000, 4.950877e-01, 5.049123e-01),
        (99_999, 200_000, 4.978012e-01, 5.021888e-01),
        (99_999, 1_000_000_000, 9.938019e-05, 1.006207e-04),
        (100_000, 1_000_000_000, 9.938118e-05, 1.006217e-04),
        (300_000_000, 1_000_000_000, 2.999716e-01, 3.000284e-01),
    ];
    for (hits, runs, low, high) in cases {
        let interval = binomial(hits, runs, 0.05);
        assert_close(interval.low, low);
        assert_close(interval.high, high);
    }
}

/// The expected values are `scipy.stats.t.ppf`.
#[test]
fn student_quantiles_hold_for_any_count() {
    for (count, quantile) in
        [(2, 12.706205), (10, 2.262157), (5_000, 1.960439), (20_000, 1.960083), (100_000_000, 1.959964)]
    {
        assert_close(student_quantile(count, 0.05), quantile);
    }
}

#[test]
fn a_ratio_is_unbounded_if_its_divisor_may_be_zero() {
    let some = (2.0, Interval { low: 1.0, high: 4.0 });
    let none = (0.0, Interval { low: 0.0, high: 0.5 });
    assert_eq!(ratio(none, some), none.1);
    assert_eq!(ratio(some, none), Interval { low: 2.0, high: f64::INFINITY });
    assert_eq!(ratio(none, none), Interval::NOT_NEGATIVE);
    assert_eq!(ratio(some, (0.1, Interval { low: -1.0, high: 1.0 })), Interval::ALL);
}
