use num_rational::BigRational;
use num_traits::ToPrimitive;
use proptest::prelude::*;

use super::*;

proptest! {
    #[test]
    fn a_sum_is_the_exact_one_rounded_however_it_is_split(
        terms in prop::collection::vec((-9i32..9, -60i32..60), 1..30),
        cut in 0usize..30,
    ) {
        let values: Vec<f64> = terms.iter().map(|&(digit, power)| f64::from(digit) * 2f64.powi(power)).collect();
        let exact: BigRational = values.iter().map(|&value| BigRational::from_float(value).unwrap()).sum();
        let (first, second) = values.split_at(cut.min(values.len()));
        let mut moments: Moments = second.iter().copied().collect();
        moments.merge(&first.iter().copied().collect());
        prop_assert_eq!(moments.powers[0].rounded(), exact.to_f64().unwrap());
    }
}

#[test]
fn the_summary_of_one_hit_in_four() {
    let summary = [0.0, 0.0, 0.0, 8.0].into_iter().collect::<Moments>().summary(4);
    assert_eq!((summary.mean, summary.error), (2.0, 2.0));
    // A Bernoulli variable has the skewness (q - p) / sqrt(pq).
    assert!((summary.skew - 0.5 / (3.0f64 / 16.0).sqrt() / 2.0).abs() < 1e-12);
}

#[test]
fn a_tiny_spread_near_one_is_measured() {
    let step = 2f64.powi(-35);
    let summary = [1.0, 1.0 - 2.0 * step].into_iter().collect::<Moments>().summary(2);
    assert_eq!((summary.mean, summary.error), (1.0 - step, step));
}

#[test]
fn equal_values_have_no_error() {
    assert_eq!(std::iter::repeat_n(0.1, 1000).collect::<Moments>().summary(1000).error, 0.0);
}
