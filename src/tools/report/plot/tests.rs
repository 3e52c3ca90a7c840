use super::*;

fn ticks(values: &[f64]) -> Vec<String> {
    Axis::new(values, &[], ACROSS).ticks().into_iter().map(|tick| tick.text).collect()
}

#[test]
fn axes_have_round_ticks_around_their_values() {
    assert_eq!(ticks(&[0.0, 0.93]), ["0", "0.2", "0.4", "0.6", "0.8", "1"]);
    assert_eq!(ticks(&[0.1, 0.3]), ["0.1", "0.15", "0.2", "0.25", "0.3"]);
    assert_eq!(ticks(&[2e-8, 3e-6]), ["1e-8", "1e-7", "1e-6", "1e-5"]);
    assert_eq!(ticks(&[5.0]), ["4.4", "4.6", "4.8", "5", "5.2", "5.4", "5.6"]);
    assert_eq!(Axis::new(&[1.0, 100.0], &[(0.0, 2.0)], [0.0, 80.0]).pixel(10.0), "40");
}

/// The ticks for the values 1, 2 and 3 with intervals of these half widths, and how many are cut.
fn with_intervals(half_widths: [f64; 3]) -> (Vec<String>, usize) {
    let sample = |(y, half): (f64, f64)| Sample { x: y, y, interval: Some((y - half, y + half)) };
    let samples = [1.0, 2.0, 3.0].into_iter().zip(half_widths).map(sample).collect();
    let plot = plot("", ["x", "y"], &[], vec![Series { name: String::new(), samples }]).unwrap();
    (plot.y_ticks.into_iter().map(|tick| tick.text).collect(), plot.intervals_cut)
}

#[test]
fn one_wide_interval_does_not_flatten_a_plot() {
    let (narrow, cut) = with_intervals([0.1; 3]);
    assert_eq!(cut, 0);
    for wide in [500.0, f64::INFINITY] {
        assert_eq!(with_intervals([0.1, wide, 0.1]), (narrow.clone(), 1));
    }
    // Where all are wide, that is the finding.
    assert_eq!(with_intervals([500.0; 3]).1, 0);
}
