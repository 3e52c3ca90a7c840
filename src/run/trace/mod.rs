//! One run, step by step, of a chart or of a MoDeST model.
//!
//! Decides when inputs arrive and when the run ends. What a step is, a [`Traced`] machine says.

pub(crate) mod cast;
pub(crate) mod chart;
mod line;
pub(crate) mod modest;
pub(crate) mod replay;

pub use line::{Line, Value};

use super::Progress;
use crate::base::diagnostic::codes::run::NO_SUCH_INPUT;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::time::Time;

/// Lines of a run that nothing else would end.
pub(crate) const USUAL_LENGTH: usize = 100;

/// After this many steps at one instant, the rest of it is first tried unseen, so that an error
/// there is not buried under a million lines.
const LONG_INSTANT: usize = 100;

/// A machine that can be traced. It holds its own random numbers.
pub(crate) trait Traced: Clone {
    /// Enters the initial configuration. Warnings go to `d`.
    fn start(&mut self, d: &mut Diagnostics) -> Result<(), Diagnostic>;

    /// Makes the next step, or drops the next event, unless that comes after `until`, which may be
    /// infinite. Steps that go on for ever at one instant must end in an error.
    fn advance(&mut self, until: f64, d: &mut Diagnostics) -> Result<Progress, Diagnostic>;

    /// Offers an input to the stable machine; the next `advance` deals with it. One that the model
    /// does not have gets a warning, such as [`no_such_input`].
    fn input(&mut self, name: &str, d: &mut Diagnostics) -> Result<(), Diagnostic>;

    fn time(&self) -> Time;

    /// What `start` or the last `advance` that stepped has done.
    fn line(&self) -> Line;
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// Each arrives once the machine is stable, all at time 0.
    pub events: Vec<String>,
    pub until: Option<f64>,
    /// The most lines after the first.
    pub steps: Option<usize>,
}

/// Why a trace has no more lines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    Halted,
    /// The time of [`Options::until`] has come.
    Until(f64),
    /// After [`Options::steps`] or [`USUAL_LENGTH`], and with nothing else asked for.
    Enough,
    /// After [`Options::steps`], with events or time left.
    CutShort,
}

/// Hands each line to `show`, and stops at the first error of that or of the run.
pub(crate) fn run<E>(
    mut machine: impl Traced,
    options: &Options,
    d: &mut Diagnostics,
    mut show: impl FnMut(&Line) -> Result<(), E>,
) -> Result<Result<End, Diagnostic>, E> {
    if let Err(error) = machine.start(d) {
        return Ok(Err(error.note("at the start of the run")));
    }
    show(&machine.line())?;
    let mut pace = Pace { options, events: &options.events, now: Time::ZERO, lines: 0, lines_in_instant: 0 };
    loop {
        match pace.next(&mut machine, d) {
            Ok(Ok(line)) => show(&line)?,
            Ok(Err(end)) => return Ok(Ok(end)),
            Err(error) => return Ok(Err(error)),
        }
    }
}

struct Pace<'a> {
    options: &'a Options,
    /// Those that have yet to arrive.
    events: &'a [String],
    now: Time,
    lines: usize,
    lines_in_instant: usize,
}

impl Pace<'_> {
    fn next(&mut self, machine: &mut impl Traced, d: &mut Diagnostics) -> Result<Result<Line, End>, Diagnostic> {
        let Options { until, steps, .. } = *self.options;
        if steps == Some(self.lines) {
            return Ok(Err(self.end_at_limit(machine.clone())));
        }
        if self.lines_in_instant == LONG_INSTANT && steps.is_none() {
            self.rehearse_instant(machine.clone())?;
        }
        let has_enough = until.is_none() && steps.is_none() && self.lines >= USUAL_LENGTH + self.options.events.len();
        loop {
            let horizon =
                if has_enough || !self.events.is_empty() { self.now.rounded() } else { until.unwrap_or(f64::INFINITY) };
            let progress = machine.advance(horizon, d).map_err(|error| error.note(self.whereabouts()))?;
            match (progress, self.events) {
                (Progress::Stepped, _) => break,
                (_, [event, later @ ..]) => {
                    (self.events, self.lines_in_instant) = (later, 0);
                    machine.input(event, d)?;
                }
                (Progress::Halted, []) => return Ok(Err(End::Halted)),
                (Progress::Waiting, []) => return Ok(Err(until.map_or(End::Enough, End::Until))),
            }
        }
        let waited = machine.time().since(self.now);
        self.lines_in_instant = if waited > 0.0 { 1 } else { self.lines_in_instant + 1 };
        (self.now, self.lines) = (machine.time(), self.lines + 1);
        Ok(Ok(machine.line().after(waited)))
    }

    fn whereabouts(&self) -> String {
        format!("in the step after the last one shown, which was at time {}", self.now.rounded())
    }

    fn rehearse_instant(&self, mut machine: impl Traced) -> Result<(), Diagnostic> {
        let mut unseen = 0;
        loop {
            match machine.advance(self.now.rounded(), &mut Diagnostics::default()) {
                Ok(Progress::Stepped) => unseen += 1,
                Err(error) if unseen > LONG_INSTANT => {
                    return Err(
                        error.note(format!("at time {}, after {unseen} more steps than are shown", self.now.rounded()))
                    );
                }
                _ => return Ok(()),
            }
        }
    }

    fn end_at_limit(&self, mut machine: impl Traced) -> End {
        match (
            machine.advance(self.options.until.unwrap_or(f64::INFINITY), &mut Diagnostics::default()),
            self.options.until,
        ) {
            _ if !self.events.is_empty() => End::CutShort,
            (Ok(Progress::Halted), _) => End::Halted,
            (_, None) => End::Enough,
            (Ok(Progress::Waiting), Some(until)) => End::Until(until),
            (_, Some(_)) => End::CutShort,
        }
    }
}

/// The warning for an event of [`Options::events`] that is none of `inputs`.
pub(crate) fn no_such_input<'a>(name: &str, inputs: impl Iterator<Item = &'a str> + Clone) -> Diagnostic {
    let listed: Vec<String> = inputs.clone().take(12).map(|input| format!("`{input}`")).collect();
    let help = match crate::base::diagnostic::closest(name, inputs) {
        Some(close) => format!("did you mean `{close}`?"),
        None if listed.is_empty() => "the model awaits no event; leave out `--events`".to_owned(),
        None => format!("the model awaits {}", listed.join(", ")),
    };
    Diagnostic::new(NO_SUCH_INPUT, format!("nothing awaits the event `{name}`, so it is dropped")).help(help)
}
