//! Prepares a model for the search, and finds the chart's states, variables, events and timers in it.
//!
//! What the model lacks is not an error here. A missing flag is never set and a missing timer is
//! never started, so the search shows the difference with a trace.

use num_rational::BigRational;
use num_traits::Zero;
use rustc_hash::{FxHashMap, FxHashSet};

use super::compact::{Compact, Keeping};
use super::observers;
use super::outcome::{ErrorKind, Number};
use super::untime::{self, ALL_DUE, TimerNames};
use super::verdict::{LeftOut, Undecided};
use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::expr::Distribution;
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
    /// The model is compact, and has no `turn`: a step goes on while a later move of a line is enabled.
    Lines,
    /// It does not show, so the sides are compared only when they are stable.
    Stable,
}

/// What a variable of the model is to a timer. A timer that the chart lacks has no id.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Clock(Option<TimerId>),
    Delay(Option<TimerId>),
    /// It shows which states are active.
    Flag,
    /// Setting it is a run-time error.
    Error(ErrorKind),
    Other,
}

/// How a model shows that a state is active.
#[derive(Clone, Copy)]
pub(super) enum Flag {
    IsSet(Variable),
    Has(Variable, f64),
    Always,
    Never,
}

/// How a model keeps a timer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Clock {
    /// With a variable for its delay, or not at all.
    Drawn,
    /// A clock against this constant.
    Fixed(f64),
    /// A flag that is set at this rate, or else at the rate that a variable keeps.
    Flag { rate: Option<f64> },
    /// A move with this rate, or else with the one that the chart's `rate` has at the moment.
    Race { rate: Option<f64> },
}

impl Clock {
    /// The delay that starts with a reset, since the model draws none.
    pub fn implied(self) -> Option<(Distribution, [Number; 2])> {
        match self {
            Self::Fixed(delay) => Some((Distribution::Fixed, [delay, 0.0].map(Number::new))),
            Self::Flag { rate: Some(rate) } => Some((Distribution::Exponential, [rate, 0.0].map(Number::new))),
            _ => None,
        }
    }
}

pub(super) struct Timer<'a> {
    /// 1 while the timer is due.
    pub switch: Option<Variable>,
    pub clock_name: &'a str,
    pub clock: Clock,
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
    pub flags: Vec<(StateId, Flag)>,
    /// None if the model has the paper's flags.
    pub compact: Option<&'a Compact>,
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
    compact: Option<Compact>,
    pub left_out: LeftOut,
    doubt: Option<Undecided>,
}

impl Prepared {
    pub fn new(chart: &Chart, steps: &step::Program, model: &Model) -> Result<Self, Undecided> {
        let mut model = model.clone();
        close_constants(&mut model, chart);
        let flags: FxHashSet<String> = flag_names(chart).map(|(_, flag)| flag).collect();
        let has_flags = model
            .items
            .iter()
            .any(|it| matches!(&it.kind, ItemKind::Variable { name, .. } if flags.contains(&name.text)));
        let names: Vec<TimerNames> = steps.timers().map(|timer| names_of(chart, steps.timer(timer))).collect();
        let compact = (!has_flags).then(|| Compact::new(&mut model, &names)).transpose()?;
        let timers = timer_names(chart, steps, &model, names)?;
        let errors = compact.iter().flat_map(|compact| &compact.errors).map(|(error, _)| (*error).to_owned());
        let compared = (flags.into_iter().chain(errors))
            .chain(compact.iter().flat_map(|_| state_variables(chart).into_values()))
            .chain(chart.variables.values().map(|variable| variable.ident.clone()))
            .chain(timers.iter().flat_map(|timer| [timer.clock.clone(), timer.delay.clone()]))
            .chain(slot_names().take(chart.queue_length))
            .chain([TURN.to_owned()]);
        let left_out = observers::remove(&mut model, compared);
        let doubt = untime::untime(&mut model, &timers, compact.is_some())?;
        Ok(Self { model, timers, compact, left_out, doubt })
    }
}

impl<'a> Binding<'a> {
    pub fn new(chart: &'a Chart, steps: &'a step::Program, prepared: &'a Prepared) -> Result<Self, Undecided> {
        let mut diagnostics = Diagnostics::default();
        let machine =
            Machine::new(&prepared.model, &[], &mut diagnostics).ok_or_else(|| Undecided::invalid(&diagnostics))?;

        let (compact, constants) = (prepared.compact.as_ref(), chart.constant_values());
        let flags = flags(chart, &machine, compact.is_some());
        let mut parts = vec![Part::Other; machine.variables().map(|it| it.1.0 as usize + 1).max().unwrap_or(0)];
        for &(_, flag) in &flags {
            if let Flag::IsSet(variable) | Flag::Has(variable, _) = flag {
                parts[variable.0 as usize] = Part::Flag;
            }
        }
        for &(error, kind) in compact.iter().flat_map(|compact| &compact.errors) {
            machine.variable(error).iter().for_each(|error| parts[error.0 as usize] = Part::Error(kind));
        }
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
            let clock = match compact.zip(id) {
                Some((compact, id)) => {
                    let delay = steps.timer(id).delay(chart).filter(|it| it.distribution == Distribution::Exponential);
                    let rate = delay.map(|delay| {
                        (delay.is_rate, delay.arguments[0].value(&mut |leaf| *leaf.constant_in(&constants)?))
                    });
                    clock(compact.keepings.get(&id.index()), switch.is_some(), rate, &machine, &names.clock)?
                }
                None => Clock::Drawn,
            };
            Ok(Timer { switch, clock_name: &names.clock, clock, id, holder })
        });
        let timers = timers.collect::<Result<_, Undecided>>()?;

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
            pace: match machine.variable(TURN) {
                Some(turn) => Pace::Turn(turn),
                None if compact.is_some() => Pace::Lines,
                None if is_flat(chart) => Pace::Flags,
                None => Pace::Stable,
            },
            compact,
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

    /// Whether the model has a move with a rate for `timer`, which needs no start.
    pub fn races(&self, timer: TimerId) -> bool {
        matches!(self.timers[timer.index()].clock, Clock::Race { .. })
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

/// The compact form's variable for each or-state with several children.
fn state_variables(chart: &Chart) -> FxHashMap<StateId, String> {
    let namer = &mut protocol::namer().beside(chart.idents());
    let regions = chart.states.iter().filter(|&(id, _)| chart.has_alternatives(id));
    regions.map(|(id, state)| (id, protocol::state_variable(state.parent.map(|_| &*state.ident), namer))).collect()
}

fn flags(chart: &Chart, machine: &Machine<'_>, is_compact: bool) -> Vec<(StateId, Flag)> {
    let variables = if is_compact { state_variables(chart) } else { FxHashMap::default() };
    let flag = |state: StateId, name: &str| {
        if !is_compact {
            return machine.variable(name).map(Flag::IsSet);
        }
        let Some(tested) = chart.alternative_around(state).map(|id| &chart.states[id]) else {
            return Some(Flag::Always);
        };
        Some(Flag::Has(machine.variable(&variables[&tested.parent?])?, machine.constant(&tested.ident)?))
    };
    flag_names(chart).map(|(state, name)| (state, flag(state, &name).unwrap_or(Flag::Never))).collect()
}

/// How a compact model keeps a timer. For an exponential one, `rate` says whether it is a chart's `rate`, and has its
/// value if that is constant.
fn clock(
    keeping: Option<&Keeping>,
    has_clock: bool,
    rate: Option<(bool, Option<f64>)>,
    machine: &Machine<'_>,
    name: &str,
) -> Result<Clock, Undecided> {
    let unfit = || Undecided::CannotJudge {
        what: format!("the model has no variable for the delay of `{name}`"),
        span: Span::NONE,
    };
    Ok(match (keeping, rate) {
        (Some(Keeping::Fixed(delay)), _) => {
            Clock::Fixed(machine.probe(delay).ok().and_then(|it| it.constant()).ok_or_else(unfit)?)
        }
        (Some(Keeping::Flag { keeps_rate: true }), _) => Clock::Flag { rate: None },
        (Some(Keeping::Flag { .. }), Some((false, rate @ Some(_)))) => Clock::Flag { rate },
        (Some(Keeping::Flag { .. }), _) => return Err(unfit()),
        (None, Some((true, _))) if !has_clock => Clock::Race { rate: None },
        (None, Some((false, rate))) if !has_clock => Clock::Race { rate: Some(rate.ok_or_else(unfit)?) },
        (None, _) => Clock::Drawn,
    })
}

fn names_of(chart: &Chart, timer: TimerKind) -> TimerNames {
    let (clock, delay) = match timer {
        TimerKind::After(transition) => protocol::timer(&chart.transitions[transition].key),
        TimerKind::Arrival(input) => protocol::arrival(&chart.events[input].ident),
    };
    TimerNames { clock, delay, typical: None }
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
fn timer_names(
    chart: &Chart,
    steps: &step::Program,
    model: &Model,
    names: Vec<TimerNames>,
) -> Result<Vec<TimerNames>, Undecided> {
    let variables = model.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Variable { name, ty, .. } => Some((&*name.text, ty)),
        _ => None,
    });
    let constants = chart.constant_values();
    let declared: FxHashSet<&str> = variables.clone().map(|(name, _)| name).collect();
    let own = steps.timers().zip(names).map(|(timer, TimerNames { clock, delay, .. })| {
        let drawn = steps.timer(timer).delay(chart).filter(|_| declared.contains(&*delay));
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
