use super::clocks::{Bound, Clock};
use super::{Beat, Wait, Zone};

fn clock(key: usize, low: i128, high: i128) -> Clock {
    Clock { key, low, high: Some(high), is_open: false, is_guarded: false }
}

fn started(clocks: &[Clock]) -> Zone {
    Zone::default().after(&Beat { started: clocks.to_vec(), ..Beat::default() }).remove(0).1
}

/// `timer` fires among the `enabled` ones, and is drawn again.
fn firing(timer: Clock, enabled: &[usize]) -> Beat {
    let wait = Wait { enabled: enabled.to_vec(), fires: Some(timer.key) };
    Beat { wait: Some(wait), started: vec![timer], ..Beat::default() }
}

/// How often `timer` can fire in a row.
fn firings(timer: Clock, rival: Clock) -> usize {
    let next = |zone: &Zone| zone.after(&firing(timer, &[0, 1])).pop().map(|(_, zone)| zone);
    std::iter::successors(Some(started(&[timer, rival])), next).take(100).count() - 1
}

#[test]
fn a_sum_of_bounds_is_strict_if_either_is() {
    for (left, right) in [(false, false), (false, true), (true, false), (true, true)] {
        assert_eq!(Bound::new(-3, left).plus(Bound::new(5, right)), Bound::new(2, left || right));
    }
}

#[test]
fn a_timer_fires_as_often_as_its_least_delay_fits_into_its_rivals_greatest() {
    assert_eq!(firings(clock(0, 50, 50), clock(1, 20, 20)), 0);
    assert_eq!(firings(clock(0, 3, 7), clock(1, 1, 20)), 6);
    assert_eq!(firings(clock(0, 5, 9), clock(1, 20, 20)), 4);
    assert_eq!(firings(Clock { is_open: true, ..clock(0, 5, 9) }, clock(1, 20, 20)), 3);
}

#[test]
fn a_guarded_timer_may_be_overdue_but_then_lets_no_time_pass() {
    let (tick, guarded) = (clock(0, 10, 10), Clock { is_guarded: true, ..clock(1, 3, 3) });
    let (_, late) = started(&[tick, guarded]).after(&firing(tick, &[0])).remove(0);
    assert_eq!(late.after(&firing(guarded, &[0, 1])).len(), 1);
    assert_eq!(late.after(&firing(tick, &[0, 1])), []);
    assert_eq!(late.obstacle(&firing(tick, &[0, 1])), Some(1));
}
