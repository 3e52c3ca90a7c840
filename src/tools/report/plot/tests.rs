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
    assert_eq!(Axis::new(&[1.0, 100.0], &[0.0], [0.0, 80.0]).pixel(10.0), "40");
}
