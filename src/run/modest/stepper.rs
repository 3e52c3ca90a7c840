//! Groups the moves of the MoDeST machine into steps.

use std::borrow::Cow;

use rand::Rng;
use rustc_hash::FxHashSet;

use super::locks::Locks;
use super::sites::Sites;
use super::symbols::{Role, Stepping, Symbols};
use super::{ModelFile, breaches};
use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::expr;
use crate::base::time::Time;
use crate::modest::ast::{ItemKind, Model, Type};
use crate::modest::machine::{
    self, Advance, Draw, Fault, Kind, Label, Machine, Policy, Relevance, Source, State, Variable, Watch,
};
use crate::protocol::{DONE, PROCEED, TURN, queue_code, queue_slot};

/// The states inside one step that are explored without time.
const INNER_STATES: usize = 200_000;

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
    /// By state.
    flags: Vec<Variable>,
    /// What traces show, each with its name and type.
    shown: Vec<(String, Variable, expr::Type)>,
    /// The variable `turn`, and the value of `DONE`.
    turn: Option<(Variable, f64)>,
    /// For each action, the value that stands for it in the queue.
    codes: Vec<Option<f64>>,
    /// The same the other way round.
    queued: Vec<Option<u32>>,
    proceed: Option<Label>,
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
        let code = |action| machine.constant(&queue_code(action)).filter(|_| symbols.stepping == Stepping::Token);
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
        let input_steps = (symbols.stepping == Stepping::Token).then(|| input_steps.collect());
        Some(Self {
            inputs,
            locks: Locks::new(&symbols, &sites, &breaches::find(model, &symbols, &sites)),
            policy: Policy {
                inputs: open_inputs,
                input_steps,
                expects_time: symbols.stepping != Stepping::Plain,
                reports_delays: false,
            },
            roles: machine.variables().map(role).collect(),
            flags: symbols.states.iter().filter_map(|state| machine.variable(state.variable)).collect(),
            shown: shown(model, &machine, &symbols),
            turn: machine.variable(TURN).zip(machine.constant(DONE)).filter(|_| symbols.stepping == Stepping::Token),
            proceed: machine.action(PROCEED).filter(|_| symbols.stepping == Stepping::Token),
            codes,
            queued,
            machine,
            symbols,
            sites,
        })
    }

    /// Starts `run` afresh, and enters the initial configuration.
    pub fn start(&self, run: &mut Run, random: &mut impl Rng, hearer: &mut impl Hearer) -> Result<(), Fault> {
        let mut tracker = Tracker::new(self, Step { is_under_way: true, ..Step::default() }, hearer);
        self.machine.begin(&mut run.inner, random, &mut tracker)?;
        run.step = tracker.step;
        if self.symbols.stepping != Stepping::Plain {
            self.step(run, 0.0, random, hearer)?;
        }
        run.step.is_under_way = false;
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
            let horizon = if looks_for_stall { until.min(run.state().now()) } else { until };
            let advance = self.machine.next(&mut run.inner, horizon, &self.policy, random, &mut tracker);
            let advance = advance.map_err(|fault| self.locks.blame(fault, &self.machine, &self.sites, run.state()))?;
            if looks_for_stall && advance != Advance::Moved {
                self.locks
                    .stall(tracker.step.flags > 0, &self.machine, &self.sites, run.state())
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
        if let Some(((code, oldest), (turn, done))) = self.codes[action as usize].zip(oldest).zip(self.turn) {
            self.machine.set(run.state_mut(), oldest, code);
            self.machine.set(run.state_mut(), turn, done);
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
        if let Some((turn, done)) = self.turn.filter(|&(turn, done)| self.machine.get(&state, turn) < done) {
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
        let is_set = |&state: &usize| self.machine.get(run.state(), self.flags[state]) != 0.0;
        (0..self.flags.len()).filter(is_set).filter(|&state| self.symbols.states[state].is_basic)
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

/// Follows the moves of one step.
struct Tracker<'a, 'm, H> {
    stepper: &'a Stepper<'m>,
    hearer: &'a mut H,
    step: Step,
    now: Time,
    current: Move,
}

impl Clone for Tracker<'_, '_, ()> {
    fn clone(&self) -> Self {
        // A box of nothing takes no memory.
        Self { hearer: Box::leak(Box::new(())), ..*self }
    }
}

/// What the present move has done.
#[derive(Clone, Copy, Default)]
struct Move {
    sets_turn: bool,
    sets_users: bool,
    /// It throws, or takes a trigger: more must follow.
    commits: bool,
    /// How many slots of the queue it writes, and the last value. Sending writes one.
    slots: u32,
    queued: f64,
}

impl<'a, 'm, H: Hearer> Tracker<'a, 'm, H> {
    #[inline]
    fn new(stepper: &'a Stepper<'m>, step: Step, hearer: &'a mut H) -> Self {
        Self { stepper, hearer, step, now: Time::ZERO, current: Move::default() }
    }

    /// Called after each move.
    #[inline]
    fn ends_step(&mut self, state: &State) -> bool {
        let is_between_steps = match self.stepper.turn {
            Some((turn, done)) => self.stepper.machine.get(state, turn) <= done,
            None => self.stepper.symbols.stepping == Stepping::Plain || (self.step.flags > 0 && !self.current.commits),
        };
        // The dispatcher's moves from `DONE` to `STABLE` and back are no steps.
        let is_chore = !self.step.is_under_way && self.current.sets_turn && !self.current.sets_users;
        self.step.is_under_way = !is_between_steps;
        is_between_steps && !is_chore
    }

    #[inline(never)]
    fn act(&mut self, label: Label, mut sources: impl Iterator<Item = Source>) {
        let (Label::Action(action) | Label::Send(action) | Label::Receive(action)) = label else { return };
        let (stepper, is_first) = (self.stepper, !self.step.is_under_way);
        if !stepper.is_queued(action) {
            self.hearer.occurred(action, !is_first);
        }
        if is_first && (stepper.is_queued(action) || stepper.inputs.binary_search(&label).is_ok()) {
            self.step.is_dropped = sources.all(|source| stepper.sites.petals.contains(&source.span));
            self.current.commits = !self.step.is_dropped;
        } else if !is_first {
            self.step.is_dropped = false;
        }
    }
}

impl<H: Hearer> Watch for Tracker<'_, '_, H> {
    #[inline]
    fn moving(&mut self, now: Time, label: Label, mut sources: impl Iterator<Item = Source>) {
        let Some(leader) = sources.next() else { return };
        (self.now, self.current) = (now, Move::default());
        if !self.step.is_under_way {
            (self.step.cause, self.step.is_dropped) = (Some((label, leader.span)), false);
        }
        if let Some(exception) = leader.thrown {
            self.current.commits = true;
            self.hearer.thrown(exception);
        } else if label != Label::Tau {
            self.act(label, std::iter::once(leader).chain(sources));
        }
    }

    #[inline]
    fn replaced(&mut self, variable: Variable, before: f64, value: f64) {
        let (was_on, is_on) = (before != 0.0, value != 0.0);
        match self.stepper.roles.get(variable.0 as usize).copied().unwrap_or(Role::User) {
            Role::State(state) if was_on != is_on => {
                self.step.flags = self.step.flags + u32::from(is_on) - u32::from(was_on);
                self.hearer.flagged(state as usize, is_on, self.now);
            }
            Role::State(_) | Role::Internal => {}
            Role::Turn => self.current.sets_turn = true,
            Role::Queue => (self.current.slots, self.current.queued) = (self.current.slots + 1, value),
            Role::User => {
                (self.current.sets_users, self.step.is_dropped) = (true, false);
                if was_on != is_on {
                    self.hearer.switched(variable, is_on, self.now);
                }
            }
        }
    }

    #[inline]
    fn moved(&mut self, state: &State) {
        if self.current.slots == 1
            && let Some(&Some(action)) = self.stepper.queued.get(self.current.queued as usize)
        {
            self.step.is_dropped = false;
            self.hearer.occurred(action, self.step.is_under_way);
        }
        self.hearer.moved(state);
    }

    #[inline]
    fn drew(&mut self, draw: Draw, value: f64) {
        self.hearer.drew(draw, value, self.now.rounded());
    }

    #[inline]
    fn open_choice(&mut self, rivals: [Span; 2]) {
        self.hearer.open_choice(rivals);
    }

    #[inline]
    fn open_delay(&mut self, step: Span) {
        self.hearer.open_delay(step);
    }
}
