use super::*;

#[test]
fn rounding_hides_neither_a_rare_event_nor_its_opposite() {
    let shares = [0.0, 1.31e-8, 0.027027, 0.9, 0.99999, 1.0];
    assert_eq!(shares.map(percentage), ["0%", "1.31e-6%", "2.7%", "90%", "99.999%", "100%"]);
}
