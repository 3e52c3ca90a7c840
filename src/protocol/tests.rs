use super::*;

#[test]
fn prose_and_reserved_words_become_distinct_identifiers() {
    let mut namer = namer();
    let cases = [
        ("Voice_released", "Voice_released"),
        ("Voice released", "Voice_released_2"),
        ("Turning(i)", "Turning_i"),
        ("Störung", "Stoerung"),
        ("level < min", "level_lt_min"),
        ("!rst", "not_rst"),
        ("stop", "stop_"),
        ("with", "with_"),
        ("E", "E_"),
        ("turn", "turn_"),
        ("2nd", "n_2nd"),
        ("???", "n_"),
        ("isInA", "n_isInA"),
        ("clock_5", "n_clock_5"),
        ("timer", "timer"),
        ("timer", "n_timer_2"),
    ];
    for (text, ident) in cases {
        assert_eq!(namer.fresh(text), ident);
    }
}
