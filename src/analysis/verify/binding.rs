//! Prepares a model for the search, and finds the chart's states, variables, events and timers in it.
//!
//! What the model lacks is not an error here. A missing flag is never set and a missing timer is
//! never started, so the search shows the difference with a trace.

use num_rational::BigRational;
use num_traits::Zero;
use rustc_hash::{FxHashMap, FxHashSet};

use super::observers;
use super::untime::{self, ALL_DUE, TimerNames};
use super::verdict::{LeftOut, Undecided};
use crate::base::diagnostic::{Diagnostics, Span};
use crate::chart::{Arrivals, Chart, EventId, EventKind, Ref, StateId, StateKind};
use crate::modest::ast::{Expr, ItemKind, Model, Type};
use crate::modest::machine::{Label, Machine, Variable};
use crate::protocol::{self, TURN, queue_slot};
use crate::run::step::{self, TimerId, TimerKind};

/// How the end of a step shows in a model.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// This variable is positive during a step, 0 after it, and negative while time may pass.
    Turn(Variable),
    /// The chart is flat: no flag is set during a step.
    Flags,
    /// It does not show, so the sides are compared only when they are stable.
    Stable,
}

/// What a variable of the model is to a timer. A timer that the chart lacks has no id.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Clock(Option<TimerId>),
    Delay(Option<TimerId>),
    /// It is the flag of a state.
    Flag,
    Other,
}

pub(super) struct Timer<'a> {
    /// 1 while the timer is due.
    pub switch: Option<Variable>,
    pub clock_name: &'a str,
    pub id: Option<TimerId>,
    /// The state with a box that must be active for it to run.
    pub holder: Option<StateId>,
}

pub(super) struct Binding<'a> {
    pub chart: &'a Chart,
    pub exact_constants: Vec<Option<BigRational>>,
    pub steps: &'a step::Program,
    pub machine: Machine<'a>,
    pub pace: Pace,
    pub all_due: Variable,
    /// Every state with a box.
    pub flags: Vec<(StateId, Option<Variable>)>,
    /// By the chart's variable; for one that the model lacks, its first value.
    pub variables: Vec<Result<Variable, f64>>,
    pub queue: Vec<Variable>,
    pub queue_codes: Vec<(f64, EventId)>,
    /// The chart's by their ids, then those that only the model has.
    pub timers: Vec<Timer<'a>>,
    /// The open inputs that the chart awaits or the model knows.
    pub inputs: Vec<EventId>,
    /// Why finding no difference would prove nothing.
    pub doubt: Option<Undecided>,
    events: FxHashMap<Label, EventId>,
    parts: Vec<Part>,
}

/// A model without observers and without time.
pub(super) struct Prepared {
    model: Model,
    timers: Vec<TimerNames>,
    pub left_out: LeftOut,
    doubt: Option<Undecided>,
}

impl Prepared {
    pub fn new(chart: &Chart, steps: &step::Program, model: &Model) -> Result<Self, Undecided> {
        let mut model = model.clone();
        close_constants(&mut model, chart);
        let timers = timer_names(chart, steps, &model)?;
        let compared = (flag_names(chart).map(|(_, flag)| flag))
            .chain(chart.variables.values().map(|variable| variable.ident.clone()))
            .chain(timers.iter().flat_map(|timer| [timer.clock.clone(), timer.delay.clone()]))
            .chain(slot_names().take(chart.queue_length))
            .chain([TURN.to_owned()]);
        let left_out = observers::remove(&mut model, compared);
        let doubt = untime::untime(&mut model, &timers)?;
        Ok(Self { model, timers, left_out, doubt })
    }
}

impl<'a> Binding<'a> {
    pub fn new(chart: &'a Chart, steps: &'a step::Program, prepared: &'a Prepared) -> Result<Self, Undecided> {
        let mut diagnostics = Diagnostics::default();
        let machine =
            Machine::new(&prepared.model, &[], &mut diagnostics).ok_or_else(|| Undecided::invalid(&diagnostics))?;

        let flags: Vec<_> = flag_names(chart).map(|(state, name)| (state, machine.variable(&name))).collect();
        let mut parts = vec![Part::Other; machine.variables().map(|it| it.1.0 as usize + 1).max().unwrap_or(0)];
        flags.iter().filter_map(|&(_, flag)| flag).for_each(|flag| parts[flag.0 as usize] = Part::Flag);
        let ids = steps.timers().map(Some).chain(std::iter::repeat(None));
        let timers = prepared.timers.iter().zip(ids).map(|(names, id)| {
            let switch = machine.variable(&names.clock);
            switch.iter().for_each(|clock| parts[clock.0 as usize] = Part::Clock(id));
            machine.variable(&names.delay).iter().for_each(|delay| parts[delay.0 as usize] = Part::Delay(id));
            let holder = id.and_then(|id| match steps.timer(id) {
                TimerKind::After(after) => {
                    chart.path_up(chart.transitions[after].holder).find(|&it| !chart.is_boxless(it))
                }
                TimerKind::Arrival(_) => None,
            });
            Timer { switch, clock_name: &names.clock, id, holder }
        });
        let timers = timers.collect();

        let constants = chart.constant_values();
        let constant = &mut |leaf: &Ref| *leaf.constant_in(&constants)?;
        let variables = chart.variables.values().map(|variable| {
            let unknown = || Undecided::CannotJudge {
                what: format!("the model lacks `{}`, whose first value is not known", variable.ident),
                span: Span::NONE,
            };
            let first_value = || variable.initial.value(constant).map(Err).ok_or_else(unknown);
            machine.variable(&variable.ident).map(Ok).map_or_else(first_value, Ok)
        });
        let awaited: FxHashSet<EventId> = chart.transitions.values().flat_map(|it| it.events()).copied().collect();
        let inputs = chart.events.iter().filter(|(id, event)| {
            event.kind == EventKind::Input(Arrivals::Open)
                && (awaited.contains(id) || machine.action(&event.ident).is_some())
        });
        let codes = chart
            .events
            .iter()
            .filter_map(|(id, event)| Some((machine.constant(&protocol::queue_code(&event.ident))?, id)));
        Ok(Self {
            chart,
            pace: machine.variable(TURN).map_or(if is_flat(chart) { Pace::Flags } else { Pace::Stable }, Pace::Turn),
            all_due: machine.variable(ALL_DUE).ok_or_else(|| Undecided::invalid(&diagnostics))?,
            flags,
            variables: variables.collect::<Result<_, _>>()?,
            queue: slot_names().map_while(|slot| machine.variable(&slot)).collect(),
            queue_codes: codes.collect(),
            timers,
            inputs: inputs.map(|(id, _)| id).collect(),
            events: chart.events.iter().filter_map(|(id, event)| Some((machine.action(&event.ident)?, id))).collect(),
            exact_constants: chart.exact_constants(),
            doubt: prepared.doubt.clone(),
            steps,
            parts,
            machine,
        })
    }

    pub fn part(&self, variable: Variable) -> Part {
        self.parts.get(variable.0 as usize).copied().unwrap_or(Part::Other)
    }

    /// The chart's event that a move shows. Every other action is silent.
    pub fn event(&self, label: Label) -> Option<EventId> {
        if label == Label::Tau { None } else { self.events.get(&label).copied() }
    }

    pub fn open_input(&self, label: Label) -> Option<EventId> {
        self.event(label).filter(|&event| self.chart.events[event].kind == EventKind::Input(Arrivals::Open))
    }

    /// Whether `timer` is that of a `rate`, which is drawn whenever the chart comes to rest.
    pub fn is_rate(&self, timer: TimerId) -> bool {
        self.steps.timer(timer).delay(self.chart).is_some_and(|delay| delay.is_rate)
    }

    /// Whether `timer` runs while these states, in ascending order, are active.
    pub fn is_running(&self, timer: TimerId, active: &[StateId]) -> bool {
        self.timers[timer.index()].holder.is_none_or(|holder| active.binary_search(&holder).is_ok())
    }
}

fn flag_names(chart: &Chart) -> impl Iterator<Item = (StateId, String)> {
    let boxed = chart.states.ids().filter(|&state| !chart.is_boxless(state));
    boxed.map(|state| (state, protocol::flag(&chart.states[state].ident)))
}

fn slot_names() -> impl Iterator<Item = String> {
    (1..).map(queue_slot)
}

/// Whether one basic state is active at a time, and nothing is ever queued.
fn is_flat(chart: &Chart) -> bool {
    let is_queued = |kind: &EventKind| matches!(kind, EventKind::Internal | EventKind::Input(Arrivals::Every(_)));
    chart.states.values().skip(1).all(|state| state.kind == StateKind::Basic)
        && !chart.events.values().any(|event| is_queued(&event.kind))
}

/// Gives the model's open constants the values that the chart has for them.
fn close_constants(model: &mut Model, chart: &Chart) {
    let names = chart.constants.values().map(|constant| &*constant.ident);
    let values: FxHashMap<&str, _> = names.zip(chart.exact_constants()).collect();
    for item in &mut model.items {
        if let ItemKind::Constant { name, ty, value: value @ None } = &mut item.kind
            && let Some(Some(known)) = values.get(&*name.text)
        {
            *value = if *ty == Type::Bool { Some(Expr::from(!known.is_zero())) } else { Expr::rational(known) };
        }
    }
}

/// The names of the chart's timers by their ids, then of the pairs that only the model has.
fn timer_names(chart: &Chart, steps: &step::Program, model: &Model) -> Result<Vec<TimerNames>, Undecided> {
    let variables = model.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Variable { name, ty, .. } => Some((&*name.text, ty)),
        _ => None,
    });
    let constants = chart.constant_values();
    let declared: FxHashSet<&str> = variables.clone().map(|(name, _)| name).collect();
    let own = steps.timers().map(|timer| {
        let kind = steps.timer(timer);
        let (clock, delay) = match kind {
            TimerKind::After(transition) => protocol::timer(&chart.transitions[transition].key),
            TimerKind::Arrival(input) => protocol::arrival(&chart.events[input].ident),
        };
        let drawn = kind.delay(chart).filter(|_| declared.contains(&*delay));
        let typical = drawn.and_then(|drawn| {
            let arguments = drawn.values(&mut |leaf| *leaf.constant_in(&constants)?)?;
            Some(drawn.distribution.mean_delay(arguments)).filter(|mean| mean.is_finite())
        });
        TimerNames { clock, delay, typical }
    });
    let mut timers: Vec<TimerNames> = own.collect();

    let known: FxHashSet<&str> = timers.iter().map(|timer| &*timer.clock).collect();
    let clocks = variables.filter(|(name, ty)| **ty == Type::Clock && !known.contains(name));
    let pairs = clocks.map(|(name, _)| TimerNames {
        clock: name.into(),
        delay: name.replacen("clock_", "timer_", 1),
        typical: None,
    });
    let foreign: Vec<TimerNames> = pairs.filter(|it| it.clock != it.delay && declared.contains(&*it.delay)).collect();
    // An edge that was drawn again has a new id, and may well mean the same.
    if let Some((missing, other)) = timers.iter().find(|timer| !declared.contains(&*timer.clock)).zip(foreign.first()) {
        let what =
            format!("the model has `{}` but no `{}`, so its timers cannot be matched", other.clock, missing.clock);
        return Err(Undecided::CannotJudge { what, span: Span::NONE });
    }
    timers.extend(foreign);
    Ok(timers)
}
