//! Runs that are given move by move: in the words of a trace, and made again from those words.
//!
//! A replay shares nothing with the search that found the run. It tries every move of the machine, and
//! holds the recorded times against the delays.

use rustc_hash::FxHashMap;

use super::Line;
use super::cast::{Cast, Regions};
use super::chart::state_line;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::prove::NO_SUCH_RUN;
use crate::base::enumeration::Enumeration;
use crate::base::time::NEARBY;
use crate::chart::{Arrivals, Chart, EventKind};
use crate::run::step::{Effects, Machine, Program, Prompt, TimerId, TimerKind, Way, words};

pub(crate) const WAITING: &str = "(time passes)";

pub(crate) struct Narrator<'a> {
    chart: &'a Chart,
    program: &'a Program,
    states: Vec<String>,
    regions: Regions,
}

impl<'a> Narrator<'a> {
    pub fn new(chart: &'a Chart, program: &'a Program) -> Self {
        Self { chart, program, states: words::state_names(chart), regions: Regions::new(chart) }
    }

    /// The line of a move that has led to `machine`, at time 0.
    pub fn line(&self, prompt: Prompt, effects: &Effects, machine: &Machine<'_>) -> Line {
        let chart = self.chart;
        let trigger = match prompt {
            Prompt::Wait => Some(WAITING.to_owned()),
            Prompt::Timer(timer) if let TimerKind::After(id) = self.program.timer(timer) => {
                chart.transitions[id].delay().map(|delay| chart.show_trigger(delay))
            }
            _ => effects.taken.map(|event| chart.events[event].name.clone()),
        };
        let key = |&(way, branch): &(Way, usize)| {
            let case = &chart.transitions[way.transition].cases[way.case];
            if case.branches.len() > 1 { format!("{}/{}", case.key, branch + 1) } else { case.key.clone() }
        };
        let is_error = effects.fault.is_some();
        Line {
            trigger,
            is_dropped: effects.taken.is_some() && effects.fired.is_empty() && !is_error,
            is_error,
            sent: effects.sent.iter().map(|&event| chart.events[event].name.clone()).collect(),
            fired: effects.fired.iter().map(key).collect(),
            cast: Cast::new(&effects.deeds, chart, &self.regions),
            ..if is_error { Line::default() } else { state_line(chart, &self.states, machine) }
        }
    }
}

struct Replay<'a> {
    narrator: Narrator<'a>,
    machine: Machine<'a>,
    /// For each timer that was drawn, the earliest and the latest time at which it runs out.
    windows: FxHashMap<TimerId, [f64; 2]>,
    now: f64,
}

/// Makes the run that `steps` describe, and hands each line to `show`. Fails at the first that the chart
/// cannot make, or with the run-time error in which the run ends.
pub(crate) fn replay<E>(
    chart: &Chart,
    program: &Program,
    (steps, loop_start): (&[Line], Option<usize>),
    mut show: impl FnMut(&Line) -> Result<(), E>,
) -> Result<Result<(), Diagnostic>, E> {
    let (narrator, machine) = (Narrator::new(chart, program), Machine::new(program));
    let mut replay = Replay { narrator, machine, windows: FxHashMap::default(), now: 0.0 };
    let mut at_loop_start = None;
    for (index, wanted) in steps.iter().enumerate() {
        let (line, effects) = match replay.step(wanted, index == 0) {
            Ok(made) => made,
            Err(why) => return Ok(Err(departs(format!("the chart cannot make step {index} of the run: {why}")))),
        };
        show(&line)?;
        if let Some(fault) = effects.fault {
            return Ok(Err(fault.diagnostic(chart).note("in the last step shown")));
        }
        if loop_start == Some(index) {
            at_loop_start = Some(replay.machine.clone());
        }
    }
    let Some(loop_start) = loop_start else { return Ok(Ok(())) };
    Ok(if !at_loop_start.is_some_and(|earlier| are_alike(chart, &earlier, &replay.machine)) {
        Err(departs(format!("the run does not lead back to the state after step {loop_start}")))
    } else if loop_start + 1 == steps.len() && (!replay.machine.is_settled() || replay.enabled().next().is_some()) {
        Err(departs("the chart cannot rest where the run does".to_owned()))
    } else {
        Ok(())
    })
}

/// The history of an active state is left out: it is written anew when that state is left.
fn are_alike(chart: &Chart, a: &Machine<'_>, b: &Machine<'_>) -> bool {
    let mut histories = chart.histories.iter().filter(|(_, history)| !a.values().is_in(history.parent));
    a.values().all() == b.values().all()
        && a.queue().eq(b.queue())
        && histories.all(|(id, _)| a.remembered(id) == b.remembered(id))
}

fn departs(message: String) -> Diagnostic {
    Diagnostic::new(NO_SUCH_RUN, message)
        .help("give the files and constants that `prove` had; if the chart has changed, run `prove` again")
}

impl Replay<'_> {
    fn enabled(&self) -> impl Iterator<Item = TimerId> {
        self.machine.running_timers().filter(|&timer| self.machine.is_enabled(timer))
    }

    fn prompts(&self, is_first: bool) -> Vec<Prompt> {
        if is_first || !self.machine.is_settled() {
            return vec![if is_first { Prompt::Start } else { Prompt::Step }];
        }
        let inputs = self.narrator.chart.events.iter().filter(|(_, it)| it.kind == EventKind::Input(Arrivals::Open));
        let inputs = inputs.map(|(event, _)| Prompt::Input(event));
        self.enabled().map(Prompt::Timer).chain(inputs).chain([Prompt::Wait]).collect()
    }

    fn step(&mut self, wanted: &Line, is_first: bool) -> Result<(Line, Effects), String> {
        let record = wanted.record();
        for prompt in self.prompts(is_first) {
            let mut runs = Enumeration::default();
            loop {
                let mut machine = self.machine.clone();
                let effects = machine.play(prompt, &mut |options| options[runs.choose(options.len())]);
                let line = self.narrator.line(prompt, &effects, &machine);
                let line = Line { time: wanted.time, waited: wanted.waited, ..line };
                if line.record() == record {
                    self.pass_time(prompt, wanted.time)?;
                    effects.cancelled.iter().for_each(|timer| _ = self.windows.remove(timer));
                    for &(timer, distribution, arguments) in &effects.started {
                        self.windows.insert(timer, distribution.range(arguments).map(|delay| self.now + delay));
                    }
                    self.machine = machine;
                    return Ok((line, effects));
                }
                if !runs.has_next_run() {
                    break;
                }
            }
        }
        let trigger = wanted.trigger.as_ref().map(|trigger| format!(" on `{trigger}`")).unwrap_or_default();
        Err(format!("none{trigger} leads to `{}` with the recorded values", wanted.active.join("`, `")))
    }

    fn pass_time(&mut self, prompt: Prompt, time: f64) -> Result<(), String> {
        let Narrator { chart, program, .. } = self.narrator;
        let is_before = |early: f64, late: f64| late - early > NEARBY * early.abs();
        let place = |timer| program.timer(timer).place(chart).0;
        if is_before(time, self.now) || (is_before(self.now, time) && matches!(prompt, Prompt::Start | Prompt::Step)) {
            return Err(format!("it cannot come at time {time}, when the time is {}", self.now));
        }
        let is_overdue = |timer: &TimerId| self.windows.get(timer).is_some_and(|&[_, last]| is_before(last, time));
        if let Some(timer) = self.enabled().find(is_overdue).filter(|_| is_before(self.now, time)) {
            return Err(format!("{} comes before time {time}", place(timer)));
        }
        if let Prompt::Timer(timer) = prompt
            && self.windows.get(&timer).is_some_and(|&[first, _]| is_before(time, first))
        {
            return Err(format!("{} comes after time {time}", place(timer)));
        }
        self.now = time;
        Ok(())
    }
}
