//! What a user must be told about the answers, with its cause and a way out.

use rustc_hash::FxHashSet;

use super::estimate::Estimate;
use super::job::{Doubt, Method, Miss, Sample, Settings};
use super::output::figure;
use super::schedule::Record;
use super::verdict::{Undecided, verdict};
use crate::base::diagnostic::codes::simulate::{
    CUT_OFF, IMPRECISE, MISSED_GOAL, NOT_SETTLED, NOT_SPLIT, OPEN_CHOICE, THRESHOLD_MISSED, UNDECIDED, UNTRIED,
};
use crate::base::diagnostic::codes::watch::ASSUMPTION_BROKEN;
use crate::base::diagnostic::{Diagnostic, Span};

/// Why jobs that have not finished were stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    TimeLimit,
    Interrupt,
    ShortShard,
}

/// Each kind of warning comes once for a property, at the first point of a sweep that calls for it.
pub(crate) fn warnings(records: &[Record], settings: &Settings, cause: Cause) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let (mut told, mut told_choices) = (FxHashSet::default(), FxHashSet::default());
    for record in records {
        let estimates = record.estimates(settings);
        let parts = record.job.methods.iter().zip(&record.tally.samples);
        let about_parts = parts.flat_map(|(method, sample)| {
            [cut_off(record, sample, settings), missed(record, method, sample), unsplit(record, method, settings)]
        });
        let about_all = [
            broken_assumptions(record),
            untried(record),
            unsettled(record, &estimates),
            imprecise(record, &estimates, settings, cause),
            unmet(record, &estimates[0]),
        ];
        for warning in about_parts.chain(about_all).flatten() {
            if told.insert((warning.code.id, &record.job.property)) {
                let point: Vec<String> =
                    record.job.point.iter().map(|(name, value)| format!("{name}={value}")).collect();
                let place = format!("first with {}; the results mark each point", point.join(", "));
                warnings.push(if point.is_empty() { warning } else { warning.note(place) });
            }
        }
        let new_choices = record.tally.choices.iter().filter(|&&rivals| told_choices.insert(rivals));
        warnings.extend(new_choices.map(|&rivals| open_choice(record, rivals)));
    }
    warnings
}

fn cut_off(record: &Record, sample: &Sample, settings: &Settings) -> Option<Diagnostic> {
    let (property, runs) = (&record.job.property, record.tally.runs);
    let message =
        format!("{} of {runs} runs for {property} were cut off after {} steps", sample.cut_off, settings.max_steps);
    let warning = Diagnostic::new(CUT_OFF, message)
        .note("the interval allows for any way in which they might have gone on")
        .help("raise `--max-steps`, or ask about a shorter time, as in `P(<>[T<=100] ...)`");
    (sample.cut_off > 0).then_some(warning)
}

fn broken_assumptions(record: &Record) -> Option<Diagnostic> {
    let (property, runs, broken) = (&record.job.property, record.tally.runs, record.tally.broken_assumptions);
    (broken > 0).then(|| broken_assumption(&format!("{broken} of {runs} runs for {property} were")))
}

/// `runs` says how many, up to the words "cut off".
pub(crate) fn broken_assumption(runs: &str) -> Diagnostic {
    Diagnostic::new(ASSUMPTION_BROKEN, format!("{runs} cut off by an input that a scenario forbids"))
        .note("from then on, no scenario occurs in such a run or is violated")
        .help("to count the input as a violation, make its sender a `participant` and not an `actor`")
}

fn missed(record: &Record, method: &Method, sample: &Sample) -> Option<Diagnostic> {
    let (property, runs) = (&record.job.property, record.tally.runs);
    let message = match method {
        Method::Total(_) if sample.misses > 0 => {
            format!(
                "{} of {runs} runs can never reach the goal of {property}, so the expected value is infinite",
                sample.misses
            )
        }
        Method::Quantile(level) if sample.misses as f64 > (1.0 - level) * runs as f64 => {
            format!(
                "{} of {runs} runs can never reach the goal of {property}, too many for a finite quantile",
                sample.misses
            )
        }
        Method::Total(Miss::Surely) => format!(
            "the goal of {property} is missed with a chance above 0, though by none of {runs} runs, so the expected \
             value is infinite"
        ),
        Method::Total(Miss::Perhaps) => format!(
            "the model has a way that never reaches the goal of {property}; no run took it, but unless the delays \
             rule it out, the expected value is infinite"
        ),
        _ => return None,
    };
    let help = "ask `P(<> goal)` for the chance of getting there, or add the other ends to the goal with `||`";
    Some(Diagnostic::new(MISSED_GOAL, message).help(help))
}

fn unsplit(record: &Record, method: &Method, settings: &Settings) -> Option<Diagnostic> {
    let message = format!("`--rare` found no level at which to split the runs for {}", record.job.property);
    let warning = Diagnostic::new(NOT_SPLIT, message)
        .note("it was estimated from plain runs")
        .help("unless the goal is common, draw the way to it as several states, or give `--importance`");
    (settings.rare && *method == Method::Binomial { is_impossible: false }).then_some(warning)
}

fn untried(record: &Record) -> Option<Diagnostic> {
    const MOST_NAMED: usize = 8;
    let names = record.tally.untried(&record.job);
    let message = format!("no run for {} took {}", record.job.property, names.first()?);
    let warning = names
        .iter()
        .take(MOST_NAMED)
        .skip(1)
        .fold(Diagnostic::new(UNTRIED, message), |warning, name| warning.note(format!("nor {name}")));
    let warning = warning.note("the estimate and its interval leave out whatever reaches the goal that way");
    Some(warning.help("if that can matter, raise `--runs` until it is taken, or check the JANI with a model checker"))
}

fn unsettled(record: &Record, estimates: &[Estimate]) -> Option<Diagnostic> {
    let reason = match estimates.iter().find_map(|estimate| estimate.doubt.as_ref())? {
        Doubt::Drifting => "the value still drifts, and may have no limit".to_owned(),
        Doubt::Transient(_) => "they stay in a part of the model that they may yet leave for good".to_owned(),
        Doubt::Slow(Some(state)) => format!("`{state}` is entered and left too rarely"),
        Doubt::Slow(None) => "the value changes too slowly".to_owned(),
        Doubt::Unvisited(state) => format!("none was in `{state}`, which can be reached and holds a run for long"),
        Doubt::Constant => "the value never changed, though it may".to_owned(),
        Doubt::Seldom(Some(name)) => format!("a step that they seldom or never made has a lasting effect on `{name}`"),
        Doubt::Seldom(None) => "a step that they seldom or never made has a lasting effect".to_owned(),
        Doubt::Tail(tail) => format!("the tail of the delay `{tail}` is long beside them"),
        Doubt::Unfinished => "they were stopped before it was known how long they must be".to_owned(),
    };
    let warning =
        Diagnostic::new(NOT_SETTLED, format!("the runs for {} may be too short: {reason}", record.job.property));
    let limit = if record.is_from_pilot { "--time-limit" } else { "--max-steps" };
    let warning =
        warning.note("the estimate describes only the time that was simulated, and the interval holds any value");
    Some(warning.help(format!("raise `{limit}`, set the length with `--warm-up TIME`, or ask for `Avg(TIME, ...)`")))
}

fn imprecise(record: &Record, estimates: &[Estimate], settings: &Settings, cause: Cause) -> Option<Diagnostic> {
    // The warning that it is not settled says it all.
    if record.is_from_pilot {
        return None;
    }
    let (property, runs) = (&record.job.property, record.tally.runs);
    let is_precise = record.answers(settings).iter().all(|answer| answer.is_precise != Some(false));
    let is_explained = estimates.iter().any(|estimate| estimate.interval != estimate.noise);
    if record.is_finished && (is_precise || is_explained) {
        return None;
    }
    let aim = match (settings.precision, settings.runs) {
        (Some(precision), _) if !is_precise => format!("did not reach the precision of {}%", figure(100.0 * precision)),
        (None, Some(asked)) => format!("did not get its {asked} runs"),
        _ => "had too few runs to trust its interval".to_owned(),
    };
    let is_impossible = record.job.methods.first() == Some(&Method::Binomial { is_impossible: true });
    let is_zero = estimates.iter().all(|estimate| estimate.value == 0.0);
    let (why, help) = match cause {
        _ if is_impossible && is_zero => {
            ("its goal cannot be reached".to_owned(), "check the goal, and the guards on the way to it")
        }
        _ if is_zero && !settings.rare && matches!(record.job.methods[..], [Method::Binomial { .. }]) => {
            (format!("all {runs} runs gave 0"), "the upper bound holds; for a small `P`, try `--rare`")
        }
        _ if is_zero => (format!("all {runs} runs gave 0"), "raise `--time-limit` or `--runs`"),
        _ if record.is_finished => (format!("it stopped after {runs} runs"), "raise `--runs`"),
        Cause::TimeLimit if record.job.methods.is_empty() => (
            "the time was up before its first run".to_owned(),
            "raise `--time-limit`, or ask for it alone: the pilot runs of another property can keep a thread for long",
        ),
        Cause::TimeLimit => {
            (format!("the time was up after {runs} runs"), "raise `--time-limit`, or ask for less `--precision`")
        }
        Cause::Interrupt => (format!("it was interrupted after {runs} runs"), "run it again for a narrower interval"),
        Cause::ShortShard => (
            format!("a shard stopped early, so only {runs} runs count"),
            "run the shards again with a higher `--time-limit`, or with `--runs`",
        ),
    };
    Some(Diagnostic::new(IMPRECISE, format!("{property} {aim}: {why}")).help(help))
}

fn unmet(record: &Record, estimate: &Estimate) -> Option<Diagnostic> {
    let (job, tally) = (&record.job, &record.tally);
    let (number, truths) = job.comparison.filter(|_| job.is_check)?;
    let relation = match truths {
        [true, false, false] => "below",
        [true, true, false] => "at most",
        [false, true, true] => "at least",
        [false, false, true] => "above",
        [_, true, _] => "equal to",
        _ => "other than",
    };
    let claim = format!("{relation} {}", figure(number));
    let (why, help) = match verdict(job, tally, estimate.interval)? {
        Ok(true) => return None,
        Ok(false) => {
            let message = format!("{} fails: its value is not {claim}", job.property);
            return Some(Diagnostic::new(THRESHOLD_MISSED, message));
        }
        Err(Undecided::Interval) if truths[0] == truths[2] => {
            ("no interval can show that a value is exact", "compare with `<=` or `>=` and a margin")
        }
        Err(Undecided::Interval) if estimate.interval != estimate.noise || !record.is_finished => {
            ("its interval has values on both sides", "see the other warnings about this property")
        }
        Err(Undecided::Interval) => {
            ("its interval has values on both sides", "ask for a smaller `--precision`, or more `--runs`")
        }
        Err(Undecided::MayBeLarger) => {
            ("its interval leaves out ways that no run took", "check the JANI with a model checker")
        }
        Err(Undecided::OpenChoices) => (
            "that depends on how open choices are resolved",
            "decide them in the model, or check the JANI with a model checker",
        ),
    };
    let message = format!("the runs do not decide whether the value of {} is {claim}: {why}", job.property);
    Some(Diagnostic::new(UNDECIDED, message).help(help))
}

fn open_choice(record: &Record, rivals: [usize; 2]) -> Diagnostic {
    let [(first, first_span), (second, second_span)] =
        rivals.map(|place| record.places.get(&place).cloned().unwrap_or((String::new(), Span::NONE)));
    let between =
        if rivals[0] == rivals[1] { format!("within {first}") } else { format!("between {first} and {second}") };
    let mut warning = Diagnostic::new(OPEN_CHOICE, format!("an open choice {between} was resolved at random"))
        .at(first_span, "this one")
        .at(if rivals[0] == rivals[1] { Span::NONE } else { second_span }, "or this one")
        .note("each option was equally likely; another way to choose can give another result");
    if record.job.optimum {
        warning = warning.note("so the estimate is neither the `min` nor the `max`, but lies between them");
    }
    warning.help("decide it with guards, a weighted branch or different delays, or check the JANI with a model checker")
}
