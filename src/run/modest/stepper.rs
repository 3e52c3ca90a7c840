//! Groups the moves of the MoDeST machine into steps.

mod markov;
mod tracker;

use std::borrow::Cow;

use rand::Rng;
use rustc_hash::FxHashSet;

use self::tracker::Tracker;
use super::locks::Locks;
use super::sites::Sites;
use super::symbols::{Role, StateFlag, Stepping, Symbols};
use super::{ModelFile, breaches};
use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::expr;
use crate::base::time::Time;
use crate::modest::ast::{ItemKind, Model, Type};
use crate::modest::machine::{self, Advance, Draw, Fault, Kind, Label, Machine, Policy, Relevance, State, Variable};
use crate::protocol::{DONE, PROCEED, TURN, queue_code, queue_slot};

/// The states inside one step that are explored without time.
const INNER_STATES: usize = 200_000;
/// From this many loops on, it pays to remember which of them only wait.
const MANY_LOOPS: usize = 8;

/// Hears what the steps do. Actions and exceptions come as the machine's numbers.
pub(crate) trait Hearer {
    /// A flag of [`Symbols::states`] was set or reset.
    #[inline]
    fn flagged(&mut self, _state: usize, _is_active: bool, _now: Time) {}
    /// Any other variable that is the user's went from 0 to another value, or back.
    #[inline]
    fn switched(&mut self, _variable: Variable, _is_on: bool, _now: Time) {}
    #[inline]
    fn thrown(&mut self, _exception: u32) {}
    /// In the compact form, a line has begun. `transition` is an index into its loops' transitions.
    #[inline]
    fn fired(&mut self, _transition: u32) {}
    /// An action happened, or its event was put in the queue; taking it from there does not count.
    #[inline]
    fn occurred(&mut self, _action: u32, _is_inside_step: bool) {}
    /// After each move, while transient variables hold what it assigned.
    #[inline]
    fn moved(&mut self, _state: &State) {}
    #[inline]
    fn drew(&mut self, _draw: Draw, _value: f64, _now: f64) {}
    #[inline]
    fn open_choice(&mut self, _rivals: [Span; 2]) {}
    #[inline]
    fn open_delay(&mut self, _step: Span) {}
}

impl Hearer for () {}

/// How far a step has come, and what it has been so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    /// The label and the place of its first move; none at the start.
    pub cause: Option<(Label, Span)>,
    /// Whether it began with an event, which no transition has taken.
    pub is_dropped: bool,
    is_under_way: bool,
    /// The number of flags that are set.
    flags: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Run {
    inner: machine::Run,
    /// The last one.
    pub step: Step,
}

impl Clone for Run {
    fn clone(&self) -> Self {
        Self { inner: self.inner.clone(), step: self.step }
    }

    fn clone_from(&mut self, source: &Self) {
        self.inner.clone_from(&source.inner);
        self.step = source.step;
    }
}

impl Run {
    #[inline]
    pub fn state(&self) -> &State {
        &self.inner.state
    }

    pub fn state_mut(&mut self) -> &mut State {
        &mut self.inner.state
    }
}

pub(crate) struct Stepper<'m> {
    pub machine: Machine<'m>,
    pub symbols: Symbols<'m>,
    pub sites: Sites<'m>,
    pub policy: Policy,
    /// The inputs without arrivals, whether or not a component sends them. Sorted.
    inputs: Vec<Label>,
    locks: Locks<'m>,
    /// By variable; elements of arrays come after the end.
    roles: Vec<Role>,
    /// By state: its variable, and the value that this has in it, unless it is a flag. None if it is always active.
    flags: Vec<Option<(Variable, Option<f64>)>>,
    /// By variable: for each of its values, the states that are active with it.
    regions: Vec<Vec<Vec<u32>>>,
    /// What traces show, each with its name and type.
    shown: Vec<(String, Variable, expr::Type)>,
    /// The variable `turn`, and the value of `DONE`.
    turn: Option<(Variable, f64)>,
    /// For each action, the value that stands for it in the queue.
    codes: Vec<Option<f64>>,
    /// The same the other way round.
    queued: Vec<Option<u32>>,
    proceed: Option<Label>,
    /// The action on which the processes of a compact model start together.
    start: Option<Label>,
}

impl<'m> Stepper<'m> {
    /// `settings` are the names and values of `-E`.
    pub fn new(file: &'m ModelFile, settings: &[(String, String)], d: &mut Diagnostics) -> Option<Self> {
        let (model, symbols) = (&file.model, Symbols::new(file));
        let sites = Sites::new(model, &symbols);
        let settings: Vec<_> =
            settings.iter().map(|(name, value)| (symbols.ident(name).to_owned(), value.clone())).collect();
        let machine = match settings.iter().find(|(name, _)| !has_constant(model, name)) {
            Some((name, value)) if file.manifest.states.iter().any(|state| state.path.contains('[')) => d.noting(
                || format!("a number of copies is set in the chart: translate that again with `-E {name}={value}`"),
                |d| Machine::new(model, &settings, d),
            ),
            _ => Machine::new(model, &settings, d),
        }?;
        let role = |(name, _, kind)| {
            if matches!(kind, Kind::Clock | Kind::Transient) { Role::Internal } else { symbols.role(name) }
        };
        let has_queue = matches!(symbols.stepping, Stepping::Token | Stepping::Lines);
        let code = |action| machine.constant(&queue_code(action)).filter(|_| has_queue);
        let codes: Vec<Option<f64>> = machine.actions().map(code).collect();
        let mut queued = vec![None; codes.len() + 1];
        for (action, code) in (0..).zip(&codes) {
            code.and_then(|code| queued.get_mut(code as usize)).into_iter().for_each(|slot| *slot = Some(action));
        }
        let [inputs, open_inputs] = [&sites.inputs, &sites.open_inputs].map(|inputs| {
            let mut labels: Vec<Label> = inputs.iter().filter_map(|(name, _)| machine.action(name)).collect();
            labels.sort();
            labels
        });
        // The dispatcher also takes an input from the queue, if the chart has sent it.
        // Otherwise a component that listens to it may lead the move.
        let input_steps = sites.open_inputs.iter().flat_map(|&(name, step)| {
            let listeners = sites.components.meeting(name).filter(move |_| code(name).is_none());
            listeners.map(|listener| listener.span).chain([step])
        });
        let has_dispatcher =
            symbols.stepping == Stepping::Token && (!symbols.is_compact || symbols.dispatcher.is_some());
        let input_steps = has_dispatcher.then(|| input_steps.collect());
        let flag = |state: &StateFlag| {
            Some((machine.variable(state.variable)?, state.value.and_then(|it| machine.constant(it))))
        };
        let flags: Vec<_> = symbols.states.iter().map(flag).collect();
        Some(Self {
            inputs,
            locks: Locks::new(&symbols, &sites, &breaches::find(model, &symbols, &sites)),
            policy: Policy {
                inputs: open_inputs,
                input_steps,
                expects_time: symbols.stepping != Stepping::Plain,
                reports_delays: false,
                keeps_agenda: symbols.stepping == Stepping::Lines && symbols.loops.len() >= MANY_LOOPS,
            },
            roles: machine.variables().map(role).collect(),
            regions: regions(&flags),
            flags,
            shown: shown(model, &machine, &symbols),
            turn: machine.variable(TURN).zip(machine.constant(DONE)).filter(|_| symbols.stepping == Stepping::Token),
            proceed: machine.action(PROCEED).filter(|_| symbols.stepping == Stepping::Token),
            start: sites.loops.start.and_then(|action| machine.action(action)),
            codes,
            queued,
            machine,
            symbols,
            sites,
        })
    }

    /// Starts `run` afresh, and enters the initial configuration.
    pub fn start(&self, run: &mut Run, random: &mut impl Rng, hearer: &mut impl Hearer) -> Result<(), Fault> {
        self.begin(run, random, hearer)?;
        if run.step.is_under_way {
            self.step(run, 0.0, random, hearer)?;
        }
        run.step.is_under_way = false;
        Ok(())
    }

    /// Gives the variables their initial values. If the start has moves, it is then under way.
    pub fn begin(&self, run: &mut Run, random: &mut impl Rng, hearer: &mut impl Hearer) -> Result<(), Fault> {
        let mut tracker = Tracker::new(self, Step { is_under_way: true, ..Step::default() }, hearer);
        self.machine.begin(&mut run.inner, random, &mut tracker)?;
        let is_over = tracker.needs_no_start(run.state());
        run.step = tracker.step;
        (0..self.flags.len())
            .filter(|&state| self.flags[state].is_none())
            .for_each(|state| hearer.flagged(state, true, Time::ZERO));
        run.step.is_under_way = self.symbols.stepping != Stepping::Plain && !is_over;
        Ok(())
    }

    /// Makes the next step, if that comes no later than `until`.
    #[inline]
    pub fn step(
        &self,
        run: &mut Run,
        until: f64,
        random: &mut impl Rng,
        hearer: &mut impl Hearer,
    ) -> Result<Advance, Fault> {
        let mut tracker = Tracker::new(self, run.step, hearer);
        // Then all moves of this instant come first, and time passes only if the chart is not inside a step.
        let mut looks_for_stall = self.locks.can_stall;
        let advance = loop {
            let must_move = self.symbols.is_compact && tracker.step.is_under_way;
            let horizon = if looks_for_stall || must_move { until.min(run.state().now()) } else { until };
            let advance = self.machine.next(&mut run.inner, horizon, &self.policy, random, &mut tracker);
            let advance = advance.map_err(|fault| self.locks.blame(fault, &self.machine, &self.sites, run.state()))?;
            if must_move && advance != Advance::Moved {
                return Err(self.locks.halt(&self.machine, &self.sites, run.state()));
            } else if looks_for_stall && advance != Advance::Moved {
                self.locks
                    .stall(tracker.step.flags > 0 || self.symbols.is_compact, &self.machine, &self.sites, run.state())
                    .map_or(Ok(()), Err)?;
                looks_for_stall = false;
                continue;
            }
            looks_for_stall = self.locks.can_stall;
            if advance != Advance::Moved || tracker.ends_step(run.state()) {
                break advance;
            }
        };
        run.step = tracker.step;
        Ok(advance)
    }

    /// Lets `action` come from outside, and makes the step that follows. False if nothing accepts it.
    pub fn input(
        &self,
        run: &mut Run,
        action: u32,
        random: &mut impl Rng,
        hearer: &mut impl Hearer,
    ) -> Result<bool, Fault> {
        let oldest = self.machine.variable(&queue_slot(1));
        if let Some((code, oldest)) = self.codes[action as usize].zip(oldest) {
            self.machine.set(run.state_mut(), oldest, code);
            self.turn.into_iter().for_each(|(turn, done)| self.machine.set(run.state_mut(), turn, done));
        } else {
            let mut tracker = Tracker::new(self, run.step, hearer);
            let is_taken = self.machine.offer(&mut run.inner, Label::Action(action), random, &mut tracker)?;
            let is_over = !is_taken || tracker.ends_step(run.state());
            run.step = tracker.step;
            if is_over {
                return Ok(is_taken);
            }
        }
        self.step(run, run.state().now(), random, hearer).map(|_| true)
    }

    /// The state of `run` as its last step left it. Since then, the dispatcher may have let time pass.
    pub fn after_step<'r>(&self, run: &'r Run) -> Cow<'r, State> {
        let mut state = Cow::Borrowed(run.state());
        let turn = self.turn.filter(|_| !self.symbols.is_compact || self.symbols.dispatcher.is_some());
        if let Some((turn, done)) = turn.filter(|&(turn, done)| self.machine.get(&state, turn) < done) {
            self.machine.set(state.to_mut(), turn, done);
        }
        state
    }

    /// Visits each run that one step could lead to, whatever the clocks hold. False if there are too many.
    pub fn untimed_successors(&self, run: &Run, relevance: &Relevance, visit: &mut dyn FnMut(&Run)) -> bool {
        let mut pending = vec![(self.after_step(run).into_owned(), run.step)];
        let (mut seen, mut next) = (FxHashSet::default(), Run::default());
        while let Some((state, step)) = pending.pop() {
            let mut nobody = ();
            let tracker = Tracker::new(self, step, &mut nobody);
            let successors = self.machine.untimed_successors(&state, relevance, &self.policy, &tracker);
            let Some(successors) = successors.filter(|_| seen.len() < INNER_STATES) else { return false };
            for (state, mut tracker) in successors {
                let is_over = tracker.ends_step(&state);
                let mut key = vec![u8::from(is_over), u8::from(tracker.step.is_under_way)];
                self.machine.encode_untimed(&state, relevance, &mut key);
                if !seen.insert(key) {
                    continue;
                }
                if is_over {
                    (next.inner.state, next.step) = (state, tracker.step);
                    visit(&next);
                } else {
                    pending.push((state, tracker.step));
                }
            }
        }
        true
    }

    /// Whether `action` is an event that waits in the queue.
    pub fn is_queued(&self, action: u32) -> bool {
        self.codes[action as usize].is_some()
    }

    pub fn is_proceed(&self, label: Label) -> bool {
        self.proceed == Some(label)
    }

    /// The active basic states, as indices into [`Symbols::states`].
    pub fn active(&self, run: &Run) -> impl Iterator<Item = usize> {
        (0..self.flags.len()).filter(|&state| self.is_active(run, state) && self.symbols.states[state].is_basic)
    }

    pub fn is_active(&self, run: &Run, state: usize) -> bool {
        match self.flags[state] {
            Some((variable, Some(value))) => self.machine.get(run.state(), variable) == value,
            Some((flag, None)) => self.machine.get(run.state(), flag) != 0.0,
            None => true,
        }
    }

    /// The user's global variables, without clocks, each as `make` builds it from its type and value.
    pub fn variables<V>(&self, run: &Run, make: fn(expr::Type, f64) -> V) -> Vec<(String, V)> {
        let value = |variable| self.machine.get(run.state(), variable);
        self.shown.iter().map(|(name, variable, ty)| (name.clone(), make(*ty, value(*variable)))).collect()
    }
}

fn has_constant(model: &Model, wanted: &str) -> bool {
    model.items.iter().any(|item| matches!(&item.kind, ItemKind::Constant { name, .. } if name.text == wanted))
}

fn regions(flags: &[Option<(Variable, Option<f64>)>]) -> Vec<Vec<Vec<u32>>> {
    let mut regions: Vec<Vec<Vec<u32>>> = Vec::new();
    for (state, flag) in (0..).zip(flags) {
        // An edit may number states as it likes, but a table has its limits.
        let Some((Variable(variable), Some(value @ 0.0..1e6))) = *flag else { continue };
        regions.resize(regions.len().max(variable as usize + 1), Vec::new());
        let values = &mut regions[variable as usize];
        values.resize(values.len().max(value as usize + 1), Vec::new());
        values[value as usize].push(state);
    }
    regions
}

fn shown(model: &Model, machine: &Machine, symbols: &Symbols) -> Vec<(String, Variable, expr::Type)> {
    let mut shown = Vec::new();
    for item in &model.items {
        let ItemKind::Variable { name, ty, transient: false, .. } = &item.kind else { continue };
        let ty = match machine::walk::element_type(ty) {
            _ if symbols.role(&name.text) != Role::User => continue,
            Type::Bool => expr::Type::Bool,
            Type::Int | Type::Bounded(_) => expr::Type::Int,
            Type::Real => expr::Type::Real,
            Type::Clock | Type::Array(_) => continue,
        };
        let (spelling, elements) = (symbols.spelling(&name.text), machine.elements(&name.text));
        shown.extend(elements.into_iter().map(|(indices, variable)| (format!("{spelling}{indices}"), variable, ty)));
    }
    shown
}
