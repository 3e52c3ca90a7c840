//! Arithmetic on bounds against exact fractions, and their decimals.

use super::super::digits::figures;
use super::*;

#[test]
fn operations_hold_their_exact_results() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let mut operand = || {
        let base = [0.0, 1.0, -0.1, 3e200, 7e-200][random.random_range(0..5)];
        let low = (random.random::<f64>() - 0.5) * 10_f64.powi(random.random_range(-40..2));
        let high = low + low.abs() * [0.0, 1e-9, 3.0][random.random_range(0..3)];
        let end = if random.random() { low } else { high };
        (Bounds { base, rest: Interval { low, high } }, fraction(base) + fraction(end))
    };
    for _ in 0..300 {
        let ((a, x), (b, y)) = (operand(), operand());
        for (bounds, exact) in [(a + b, &x + &y), (a - b, &x - &y), (a * b, &x * &y), (a / b, &x / &y)] {
            let (Interval { low, high }, rest) = (bounds.rest, exact - fraction(bounds.base));
            let is_above = low == f64::NEG_INFINITY || fraction(low) <= rest;
            assert!(is_above && (high == f64::INFINITY || rest <= fraction(high)), "{a:?} and {b:?} gave {bounds:?}");
        }
    }
}

#[test]
fn bounds_are_shown_rounded_outwards() {
    let shown = |base, low, high| figures(Bounds { base, rest: Interval { low, high } }, 1e-6).join(" ");
    assert_eq!(shown(0.0, 0.123_456_78, 0.123_456_79), "0.1234568 0.1234567 0.1234568");
    assert_eq!(shown(0.0, -2.000_000_1e-9, -1.999_999_9e-9), "-2.000000e-9 -2.000001e-9 -1.999999e-9");
    assert_eq!(shown(1.0, -1.234_567_9e-6, -1.234_567_8e-6), "0.999998765432 0.999998765432 0.999998765433");
    assert_eq!(shown(0.0, 0.25, 0.75), "0.500 0.250 0.750");
    assert_eq!(shown(1200.0, 0.0, 0.0), "1200 1200 1200");
    assert_eq!(shown(0.0, 0.0, f64::INFINITY), "? 0 inf");
}
