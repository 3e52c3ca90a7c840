//! Whether a property meets its threshold. There is no verdict but one that the whole interval supports.

use super::job::{Job, Method, Miss, Tally};
use crate::base::interval::Interval;

/// Why the runs do not decide a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Undecided {
    /// The interval has values on both sides.
    Interval,
    /// The value can be larger than the interval shows: it may be infinite, or leave out untried ways.
    MayBeLarger,
    OpenChoices,
}

/// `None` if `job` compares nothing.
pub(crate) fn verdict(job: &Job, tally: &Tally, interval: Interval) -> Option<Result<bool, Undecided>> {
    let (number, truths) = job.comparison?;
    let decide = |interval: Interval| {
        let meets = [interval.low < number, interval.contains(number), interval.high > number];
        let mut truths = truths.into_iter().zip(meets).filter(|&(_, meets)| meets).map(|(truth, _)| truth);
        truths.next().filter(|&first| truths.all(|truth| truth == first))
    };
    let is_plain = job.methods.len() == 1 && job.formula.is_none();
    let is_proved_zero = is_plain && job.methods[0] == Method::Binomial { is_impossible: true } && interval.low == 0.0;
    let Some(holds) = decide(if is_proved_zero { Interval::point(0.0) } else { interval }) else {
        return Some(Err(Undecided::Interval));
    };
    let may_be_larger = job.methods.contains(&Method::Total(Miss::Perhaps)) || !tally.untried(job).is_empty();
    if may_be_larger && (!is_plain || decide(Interval { high: f64::INFINITY, ..interval }).is_none()) {
        return Some(Err(Undecided::MayBeLarger));
    }
    // Choosing at random is one way to choose: it can break a claim about all ways, and bear out one about some.
    let is_shown = is_proved_zero || tally.runs_with_choices == 0 || job.claims_all_choices == Some(!holds);
    Some(if is_shown { Ok(holds) } else { Err(Undecided::OpenChoices) })
}
