//! What a Markov chain must keep of a timer: its phase, its rate as it was drawn, and whether it has run out.

use super::step::{Step, Stimulus};
use crate::analysis::explore::packing::{Field, Interner, Layout};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::explore::NOT_MARKOV;
use crate::base::expr::{Distribution, Type};
use crate::chart::{Chart, Delay, Expr, Ref};
use crate::run::step::{Program, TimerId, TimerKind};

/// Its fields are 0 while it does not run.
pub(super) struct Clock {
    is_erlang: bool,
    /// The arguments with which it has been drawn, as bits, and which of them it has now.
    drawn: Interner<[u64; 2]>,
    arguments: Field,
    /// The phases that have passed.
    pub phase: Field,
    /// It has run out, and waits for its guard.
    pub due: Field,
}

impl Clock {
    /// The rate of its present phase, and whether that is the last.
    #[inline]
    pub fn phase_in(&self, state: &[u64]) -> (f64, bool) {
        let [first, second] = self.drawn[self.arguments.get(state) as u32].map(f64::from_bits);
        if self.is_erlang { (second, (self.phase.get(state) + 1) as f64 >= first) } else { (first, true) }
    }

    pub fn stop(&self, state: &mut [u64]) {
        [self.arguments, self.phase, self.due].into_iter().for_each(|field| field.set(state, 0));
    }
}

/// A clock for each timer. One that has no bits keeps nothing but its constant rate.
pub(super) struct Clocks {
    pub list: Vec<Clock>,
    /// Whether there is anything to keep.
    pub have_state: bool,
}

/// An error for each delay that is not made of exponential phases.
pub(super) fn other_delays(chart: &Chart, program: &Program) -> Vec<Diagnostic> {
    let error = |timer: TimerId| {
        let timer = program.timer(timer);
        let (delay, (place, span)) = (timer.delay(chart)?, timer.place(chart));
        // The `delay` of a `<send>` takes no distribution, and its timer's states mean nothing to the user.
        let (place, erlang) = match timer {
            TimerKind::After(id) if chart.transitions[id].sources.iter().any(|&it| chart.states[it].is_hidden) => {
                ("a delayed `<send>`".to_owned(), "`st:after=\"ERLANG[k, mean=m]\"` on a transition, in its place")
            }
            _ => (place, "`ERLANG[k, mean=m]`"),
        };
        (![Distribution::Exponential, Distribution::Erlang].contains(&delay.distribution)).then(|| {
            Diagnostic::new(NOT_MARKOV, format!("`{}` is not a delay of a Markov chain", chart.show_delay(delay)))
                .at(span, "neither `EXP`, `rate` nor `ERLANG`")
                .note(format!("for {place}"))
                .help(format!("use `simulate`, which takes every delay; or come close to a mean `m` with {erlang}"))
        })
    };
    program.timers().filter_map(error).collect()
}

impl Clocks {
    pub fn new(chart: &Chart, program: &Program, layout: &mut Layout) -> Self {
        let constants = chart.constant_values();
        let clock = |timer: TimerId| {
            let delay = program.timer(timer).delay(chart).expect("a timer has a delay");
            let is_erlang = delay.distribution == Distribution::Erlang;
            let phases = chart.range_of(&delay.arguments[0], &constants).map_or(f64::INFINITY, |range| range.high);
            let mut drawn = Interner::default();
            let fixed = delay.values(&mut |leaf| *leaf.constant_in(&constants)?);
            drawn.intern(&fixed.unwrap_or_default().map(f64::to_bits));
            let is_copied = fixed.is_none() && !delay.is_rate;
            Clock {
                is_erlang,
                drawn,
                arguments: layout.field(if is_copied { valuations(chart, delay, &constants) } else { 0 }),
                // No search gets further than 32 bits.
                phase: layout.field(if is_erlang { u64::from((phases - 1.0) as u32) } else { 0 }),
                due: layout.field(u64::from(!program.fires_at_once(timer))),
            }
        };
        let list: Vec<Clock> = program.timers().map(clock).collect();
        Self {
            have_state: list.iter().any(|clock| clock.arguments.mask | clock.phase.mask | clock.due.mask != 0),
            list,
        }
    }

    /// Brings the clocks in `state` up to date with the `step` that led there.
    pub fn follow(&mut self, step: &Step, state: &mut [u64]) {
        if let Stimulus::Timer(timer) = step.stimulus {
            self.list[timer.index()].stop(state);
        }
        step.cancelled.iter().for_each(|timer| self.list[timer.index()].stop(state));
        for (timer, _, arguments) in &step.started {
            let clock = &mut self.list[timer.index()];
            if clock.arguments.mask != 0 {
                clock.arguments.set(state, clock.drawn.intern(&arguments.map(f64::to_bits)).into());
            }
        }
    }
}

/// A bound on the different arguments that `delay` can have.
fn valuations(chart: &Chart, delay: &Delay, constants: &[Option<f64>]) -> u64 {
    let mut leaves: Vec<Ref> = delay.arguments.iter().flat_map(Expr::leaves).map(|(&leaf, _)| leaf).collect();
    leaves.sort_unstable();
    leaves.dedup();
    let values = |leaf: Ref| match chart.range_of(&Expr::leaf(leaf), constants) {
        _ if matches!(leaf, Ref::Constant(_)) => 1.0,
        Some(range) if chart.type_of_ref(leaf) != Type::Real => range.high - range.low + 1.0,
        _ => f64::INFINITY,
    };
    u64::from(leaves.into_iter().map(values).product::<f64>() as u32).max(1)
}
