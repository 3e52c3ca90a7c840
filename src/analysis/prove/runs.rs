//! Tests a chart's run against the delays, and gives it times and words.

use rustc_hash::{FxHashMap, FxHashSet};

use super::delays::{Beat, Clock, Pause, Ruler, Wait, Zone, schedule};
use super::finding::Run;
use crate::base::limits::ZONE_CLOCKS;
use crate::chart::Chart;
use crate::run::step::{Effects, Fault, Machine, Move, Program, Prompt, TimerId, TimerKind};
use crate::run::trace::Line;
use crate::run::trace::replay::Narrator;

/// A loop whose zones have not repeated after so many steps is not known to go on for ever.
const MOST_LOOP_STEPS: usize = 200_000;

pub(super) const NO_COMMON_MEASURE: &str =
    "the delays differ too much in size or in their digits to be compared exactly";

pub(super) fn too_many_clocks() -> String {
    format!("more than {ZONE_CLOCKS} bounded or guarded delays run at once")
}

/// Why a run gets no times, as a clause.
pub(crate) enum Objection {
    RuledOut(String),
    /// It may still be possible.
    Untested(String),
}

impl Objection {
    /// `run` says what kind of run it is.
    pub fn note(&self, run: &str) -> String {
        match self {
            Self::RuledOut(why) => format!("the delays rule out the {run} that was found: {why}"),
            Self::Untested(why) => format!("the {run} that was found could not be tested against the delays: {why}"),
        }
    }
}

/// Asks that more than `length` passes between two moves, or else that no more does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub from: usize,
    pub to: usize,
    pub length: f64,
    pub is_longer: bool,
}

/// A run that takes no account of time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Untimed<'a> {
    /// The first is the start.
    pub moves: &'a [Move],
    /// The moves after this one repeat for ever.
    pub loop_start: Option<usize>,
    pub gaps: &'a [Gap],
    /// Whether to rule out that a uniform delay takes a bound, or ends together with another.
    pub is_likely: bool,
}

/// One move as the machine made it.
struct Made {
    line: Line,
    effects: Effects,
    wait: Option<Wait>,
    /// The move that drew the delay which has ended, and its mean.
    usual: (usize, f64),
}

/// The run with times.
pub(crate) fn realise(chart: &Chart, program: &Program, run: Untimed<'_>) -> Result<Run, Objection> {
    let Untimed { mut moves, mut loop_start, gaps, is_likely } = run;
    if loop_start.is_some_and(|start| moves[start + 1..].iter().all(|it| it.prompt == Prompt::Wait)) {
        let is_needed = |at: usize| moves[at].prompt != Prompt::Wait || gaps.iter().any(|gap| gap.to == at);
        moves = &moves[..=(0..moves.len()).rfind(|&at| is_needed(at)).unwrap_or(0)];
        loop_start = Some(moves.len() - 1);
    }
    if let Some(gap) = gaps.iter().find(|gap| gap.is_longer && gap.from >= gap.to) {
        return Err(Objection::RuledOut(format!("no time passes before step {}", gap.to)));
    }
    let made = make(chart, program, moves);
    let mut ruler = Ruler::new(chart, program, !is_likely);
    let beats =
        beats(&made, gaps, program, &mut ruler).ok_or_else(|| Objection::Untested(NO_COMMON_MEASURE.to_owned()))?;
    let test = Test { chart, program, beats: &beats };
    let pauses = test.pauses(loop_start)?;
    let usual: Vec<(usize, f64)> = made.iter().map(|made| made.usual).collect();
    let timed = made.into_iter().zip(schedule(&beats, &pauses, &usual, &ruler));
    let steps = timed.map(|(made, (time, waited))| Line { time, ..made.line }.after(waited)).collect();
    Ok(Run { steps, loop_start, moves: moves.to_vec() })
}

fn make(chart: &Chart, program: &Program, moves: &[Move]) -> Vec<Made> {
    let (narrator, mut machine) = (Narrator::new(chart, program), Machine::new(program));
    let mut drawn: FxHashMap<TimerId, (usize, f64)> = FxHashMap::default();
    let make = |(index, next): (usize, &Move)| {
        let fires = if let Prompt::Timer(timer) = next.prompt { Some(timer) } else { None };
        let wait = (!matches!(next.prompt, Prompt::Start | Prompt::Step)).then(|| {
            let enabled = machine.running_timers().filter(|&timer| machine.is_enabled(timer));
            Wait { enabled: enabled.map(TimerId::index).collect(), fires: fires.map(TimerId::index) }
        });
        let of_rate = |timer| (index - 1, machine.rate(timer).map_or(1.0, f64::recip));
        let usual = fires.map(|timer| drawn.get(&timer).copied().unwrap_or_else(|| of_rate(timer)));
        let effects = machine.make(next);
        for &(timer, distribution, arguments) in &effects.started {
            drawn.insert(timer, (index, distribution.mean_delay(arguments).min(f64::MAX.sqrt())));
        }
        Made {
            line: narrator.line(next.prompt, &effects, &machine),
            // A rate is read as soon as the chart is stable.
            wait: wait.filter(|_| !matches!(effects.fault, Some(Fault::BadRate { .. }))),
            usual: usual.unwrap_or((index.saturating_sub(1), 0.0)),
            effects,
        }
    };
    moves.iter().enumerate().map(make).collect()
}

fn beats(made: &[Made], gaps: &[Gap], program: &Program, ruler: &mut Ruler) -> Option<Vec<Beat>> {
    let started = made.iter().flat_map(|made| &made.effects.started);
    let delays = started.flat_map(|&(_, distribution, arguments)| distribution.range(arguments));
    let delays: FxHashSet<u64> = delays.chain(gaps.iter().map(|gap| gap.length)).map(f64::to_bits).collect();
    delays.into_iter().try_for_each(|bits| ruler.admit(f64::from_bits(bits)).map(drop))?;
    let beat = |Made { effects, wait, .. }: &Made| {
        let stopped = effects.cancelled.iter().map(|timer| timer.index()).collect();
        Some(Beat { wait: wait.clone(), measured: Vec::new(), stopped, started: ruler.clocks(&effects.started)? })
    };
    let mut beats: Vec<Beat> = made.iter().map(beat).collect::<Option<_>>()?;
    for (gap, key) in gaps.iter().zip(program.timers().count()..).filter(|(gap, _)| gap.to < made.len()) {
        let length = ruler.ticks(gap.length)?;
        let (low, high) = if gap.is_longer { (length, None) } else { (0, Some(length)) };
        if gap.from < gap.to {
            beats[gap.from].started.push(Clock { key, low, high, is_open: gap.is_longer, is_guarded: false });
            beats[gap.to].measured.push(key);
            beats[gap.to].stopped.push(key);
        }
    }
    Some(beats)
}

struct Test<'a> {
    chart: &'a Chart,
    program: &'a Program,
    beats: &'a [Beat],
}

/// How a zone was reached: from which zone before it, and by which pause.
type Origin = (usize, Pause);

impl Test<'_> {
    /// A pause before each beat, with which the run is possible.
    fn pauses(&self, loop_start: Option<usize>) -> Result<Vec<Pause>, Objection> {
        let (mut zones, mut origins) = (vec![Zone::default()], Vec::new());
        for (index, beat) in self.beats.iter().enumerate() {
            if !zones[0].has_room_for(beat) {
                return Err(Objection::Untested(too_many_clocks()));
            }
            let (from, next) = successors(&zones, beat, false);
            if next.is_empty() {
                return Err(Objection::RuledOut(self.why_not(index, &zones[0])));
            }
            origins.push(from);
            zones = next;
        }
        if let Some(start) = loop_start.filter(|start| start + 1 < self.beats.len()) {
            self.repeat(start + 1, zones)?;
        }
        let mut zone = 0;
        let back = origins.iter().rev().map(|origins| {
            let (earlier, pause) = origins[zone];
            zone = earlier;
            pause
        });
        Ok(back.collect::<Vec<_>>().into_iter().rev().collect())
    }

    /// Goes round the loop from `first` on until its zones repeat.
    fn repeat(&self, first: usize, mut zones: Vec<Zone>) -> Result<(), Objection> {
        let round = &self.beats[first..];
        let ends = round
            .iter()
            .flat_map(|beat| beat.stopped.iter().copied().chain(beat.wait.as_ref().and_then(|it| it.fires)));
        let ends: FxHashSet<usize> = ends.collect();
        // A timer that is never cancelled runs out in the end, and from then on no time passes while it is enabled.
        let overdue = |beat: &Beat| {
            let mut enabled = beat.wait.iter().flat_map(|wait| &wait.enabled).copied();
            enabled.find(|&timer| !ends.contains(&timer) && !self.is_rate(timer))
        };
        let mut seen = FxHashSet::default();
        while seen.insert(zones.clone()) {
            if seen.len() * round.len() > MOST_LOOP_STEPS.max(4 * round.len()) {
                return Err(Objection::Untested("its loop could not be shown to go on for ever".to_owned()));
            }
            for (index, beat) in (first..).zip(round) {
                let next = successors(&zones, beat, overdue(beat).is_some()).1;
                if next.is_empty() {
                    return Err(Objection::RuledOut(match overdue(beat) {
                        Some(timer) => format!("its loop keeps {} waiting for ever", self.place(timer)),
                        None => format!("in a later round of its loop, {}", self.why_not(index, &zones[0])),
                    }));
                }
                zones = next;
            }
        }
        Ok(())
    }

    /// A rate runs only while it is enabled, and so is never overdue.
    fn is_rate(&self, timer: usize) -> bool {
        self.kind(timer).delay(self.chart).is_some_and(|delay| delay.is_rate)
    }

    fn kind(&self, timer: usize) -> TimerKind {
        self.program.timer(TimerId::new(timer))
    }

    fn place(&self, timer: usize) -> String {
        self.kind(timer).place(self.chart).0
    }

    fn why_not(&self, index: usize, zone: &Zone) -> String {
        let beat = &self.beats[index];
        let obstacle = zone.obstacle(beat).filter(|&key| key < self.program.timers().count());
        match (beat.wait.as_ref().and_then(|wait| wait.fires), obstacle) {
            (Some(timer), Some(obstacle)) if timer != obstacle && beat.measured.is_empty() => {
                format!("{} cannot come before {}", self.place(timer), self.place(obstacle))
            }
            (_, Some(obstacle)) => format!("{} comes too soon for step {index}", self.place(obstacle)),
            (_, None) => format!("step {index} cannot come in time"),
        }
    }
}

/// The zones after `beat`, none of which includes another.
fn successors(zones: &[Zone], beat: &Beat, is_at_once: bool) -> (Vec<Origin>, Vec<Zone>) {
    let mut found: Vec<(Origin, Zone)> = Vec::new();
    for (index, zone) in zones.iter().enumerate() {
        let at_once = || Vec::from_iter(zone.after_pause(beat, Pause::None).map(|zone| (Pause::None, zone)));
        for (pause, next) in if is_at_once { at_once() } else { zone.after(beat) } {
            if !found.iter().any(|(_, known)| known.includes(&next)) {
                found.retain(|(_, known)| !next.includes(known));
                found.push(((index, pause), next));
            }
        }
    }
    found.into_iter().unzip()
}
