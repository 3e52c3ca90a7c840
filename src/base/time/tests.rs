use super::{Deadline, Time};

/// The end of `count` delays of `length`, from `start` on.
fn ticks(start: Time, length: f64, count: usize) -> Deadline {
    let tick = Time::as_written(length);
    Deadline::fixed((0..count).fold(start, |time, _| time + tick), length)
}

fn tie(a: Deadline, b: Deadline) -> bool {
    !a.is_after(b) && !b.is_after(a)
}

#[test]
fn fixed_delays_add_up_as_they_were_written() {
    let sums = [
        (0.1, 300_000, 30_000.0),
        (1e-6, 100_000, 0.1),
        (0.1 * 3.0, 10_000, 3000.0),
        (10.0 - 9.9, 10_000, 1000.0),
        (1.0 / 3.0, 30_000, 10_000.0),
        (0.02 / 3600.0, 180_000, 1.0),
        (123_456.789_012_345, 10_000, 1_234_567_890.123_45),
        (2.0_f64.sqrt(), 7, 7.0 * 2.0_f64.sqrt()),
    ];
    for start in [Time::ZERO, Time::from(1e10).after_random(0.123_456_789_123_456_78)] {
        for (length, count, total) in sums {
            let all = ticks(start, total, 1);
            assert!(tie(ticks(start, length, count), all), "{count} times {length} from {start:?}");
            assert!(all.is_after(ticks(start, length, count - 1)));
        }
    }
}

#[test]
fn a_microsecond_counts_however_late() {
    for start in [1e10, 1e15, 1e17].map(Time::from) {
        assert!(ticks(start, 2e-6, 1).is_after(ticks(start, 1e-6, 1)));
        assert!(ticks(start, 3_600.000_001, 1).is_after(ticks(start, 3600.0, 1)));
        assert!((start.after_random(1.234_567e-6).since(start) / 1.234_567e-6 - 1.0).abs() < 1e-15);
    }
    let late = ticks(Time::ZERO, 1e10, 1);
    assert!(!late.is_beyond(1e10) && !late.is_beyond(f64::INFINITY) && late.is_beyond(0.0));
    assert!(ticks(late.time, 1e-7, 1).is_beyond(1e10));
    assert!(!ticks(Time::ZERO, 0.1, 3).is_beyond(0.3));
}

#[test]
fn any_number_can_be_a_time() {
    for value in [0.0, -0.1, 5e-324, 1e-21, 3e-9, 1e15 - 0.125, 1e300, f64::INFINITY, std::f64::consts::PI] {
        assert_eq!(Time::as_written(value).rounded(), value);
    }
    assert_eq!(Time::from(f64::MAX) + f64::MAX.into(), Time::NEVER);
}
