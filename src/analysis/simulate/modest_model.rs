//! The MoDeST machine as a [`Model`].

mod markov;
mod view;

use rand::SeedableRng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{Drawn, Fault, Model, Observer, Parts, Probes, Progress, Random, Signal};
use super::view::View;
use crate::base::diagnostic::codes::machine::OPEN_INPUT;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{Distribution, ExprKind};
use crate::base::time::Time;
use crate::modest::ast::{self, Accumulation, ItemKind, Term};
use crate::modest::machine::{self, Advance, Draw, Kind, Label, Machine, Probe, Relevance, State, Variable};
use crate::protocol::manifest::Manifest;
use crate::protocol::{clock_of, exception};
use crate::run::modest::stepper::{self as steps, Hearer, Stepper};
use crate::run::modest::symbols::Stepping;
use crate::run::modest::{ModelFile, open_delay};
use crate::run::trace::Value;

/// The length of the run that looks for open delays.
const PILOT_STEPS: usize = 10_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reward {
    Sum(Accumulation),
    /// How often the action of this name happens, or its event is sent or arrives.
    Count(String),
    /// A chart's: a rate, and for some actions an amount.
    Declared(ast::Expr, Vec<(String, ast::Expr)>),
}

pub(crate) struct ModestModel<'m> {
    stepper: Stepper<'m>,
    manifest: &'m Manifest,
    tree: &'m ast::Model,
    probes: Probes<Term, Reward>,
    values: Vec<Probe>,
    /// By reward.
    rates: Vec<Option<Probe>>,
    /// The rewards that moves earn, each with its amount.
    per_move: Vec<(usize, Probe)>,
    /// The rewards that an action earns, each with that action and its amount.
    counts: Vec<(usize, u32, f64)>,
    /// The probes that are read after each step, since [`Model::value`] cannot report a fault.
    fallible: Vec<Probe>,
    /// Clocks, their timers, and the constant rates of the exponential delays in those.
    memoryless: Vec<(Variable, Variable, f64)>,
    /// Without states: by variable, its place among the `bool`s, which the overview lists instead.
    switches: Vec<Option<usize>>,
    relevance: Relevance<'m>,
    /// Any place in the file.
    anchor: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Run {
    steps: steps::Run,
    /// By reward.
    impulses: Vec<f64>,
}

impl Run {
    /// Called after each step.
    #[inline]
    fn report_dropped(&self, observer: &mut impl Observer) {
        if let steps::Step { cause: Some((Label::Action(action), _)), is_dropped: true, .. } = self.steps.step {
            observer.dropped(action as usize);
        }
    }
}

impl Clone for Run {
    fn clone(&self) -> Self {
        Self { steps: self.steps.clone(), impulses: self.impulses.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.steps.clone_from(&source.steps);
        self.impulses.clone_from(&source.impulses);
    }
}

impl<'m> ModestModel<'m> {
    /// `settings` are the names and values of `-E`.
    pub fn new(
        file: &'m ModelFile,
        settings: &[(String, String)],
        probes: &Probes<Term, Reward>,
        d: &mut Diagnostics,
    ) -> Option<Self> {
        let errors = d.error_count();
        let (ModelFile { model, manifest }, mut stepper) = (file, Stepper::new(file, settings, d)?);
        let optional: FxHashSet<&str> = manifest.optional.iter().map(String::as_str).collect();
        let is_left_open_by_hand = |ident| stepper.sites.components.meeting(ident).any(|edit| !edit.is_timed);
        let needed = stepper
            .sites
            .open_inputs
            .iter()
            .filter(|&&(ident, _)| !optional.contains(ident) || is_left_open_by_hand(ident));
        d.extend(needed.map(|&(ident, span)| open_input(&stepper, ident, span)));
        if stepper.symbols.stepping == Stepping::Plain {
            d.extend(first_open_delay(&mut stepper).map(open_delay));
        }
        let one = ast::Expr::int(1);
        let (machine, mut watched) = (&stepper.machine, Vec::new());
        let mut compile = |expr| {
            watched.push(expr);
            d.ok(machine.probe(expr).map_err(|fault| fault.diagnostic()))
        };
        let values: Vec<Probe> = probes.values.iter().filter_map(&mut compile).collect();
        let (mut rates, mut per_move, mut counts) = (vec![None; probes.rewards.len()], Vec::new(), Vec::new());
        for (index, reward) in probes.rewards.iter().enumerate() {
            let mut on_actions = Vec::new();
            match reward {
                Reward::Sum(Accumulation::Time(rate)) => rates[index] = compile(rate),
                Reward::Sum(Accumulation::Steps(amount)) => {
                    per_move.extend(compile(amount).map(|probe| (index, probe)))
                }
                Reward::Count(name) => on_actions.push((name, &one)),
                Reward::Declared(rate, amounts) => {
                    rates[index] = compile(rate);
                    on_actions.extend(amounts.iter().map(|(name, amount)| (name, amount)));
                }
            }
            for (name, amount) in on_actions {
                if let Some(Label::Action(action)) = machine.action(name) {
                    // An amount that is no constant has been refused.
                    counts.extend(compile(amount).map(|probe| (index, action, probe.constant().unwrap_or(f64::NAN))));
                }
            }
        }
        if d.error_count() > errors {
            return None;
        }
        let mut places = 0..;
        let is_switch = |kind| kind == Kind::Bool && stepper.symbols.states.is_empty();
        let anchor = model
            .items
            .iter()
            .find_map(|item| if let ItemKind::Main(main) = &item.kind { Some(main.span) } else { None });
        Some(Self {
            fallible: values.iter().chain(rates.iter().flatten()).filter(|probe| probe.can_fail()).cloned().collect(),
            memoryless: memoryless(&stepper),
            switches: machine
                .variables()
                .map(|(_, _, kind)| is_switch(kind).then(|| places.next()).flatten())
                .collect(),
            relevance: Relevance::new(machine, model, watched.into_iter()),
            anchor: anchor.unwrap_or(Span::NONE),
            stepper,
            manifest,
            tree: model,
            probes: probes.clone(),
            values,
            rates,
            per_move,
            counts,
        })
    }

    #[inline]
    fn read(&self, run: &Run, probe: &Probe) -> f64 {
        self.stepper.machine.read(run.steps.state(), probe).unwrap_or(f64::NAN)
    }

    fn successors(&self, run: &Run, relevance: &Relevance, visit: &mut dyn FnMut(&Run)) -> bool {
        let mut next = self.new_run();
        self.stepper.untimed_successors(&run.steps, relevance, &mut |steps| {
            next.steps.clone_from(steps);
            visit(&next);
        })
    }

    /// Runs `work` with a hearer, and then reports what reading the probes would get wrong.
    #[inline]
    fn relayed<O: Observer, T>(
        &self,
        run: &mut Run,
        observer: &mut O,
        work: impl FnOnce(&mut steps::Run, &mut Relay<'_, 'm, O>) -> Result<T, machine::Fault>,
    ) -> Result<T, Fault> {
        let mut relay = Relay { model: self, impulses: &mut run.impulses, observer, fault: None };
        let result = work(&mut run.steps, &mut relay)?;
        relay.fault.map_or(Ok(()), Err)?;
        self.fallible.iter().try_for_each(|probe| self.stepper.machine.read(run.steps.state(), probe).map(drop))?;
        Ok(result)
    }
}

/// A step that a first run takes before it must.
fn first_open_delay(stepper: &mut Stepper<'_>) -> Option<Span> {
    struct First(Option<Span>);
    impl Hearer for First {
        fn open_delay(&mut self, step: Span) {
            self.0.get_or_insert(step);
        }
    }
    let (mut run, mut random, mut first) = (steps::Run::default(), Random::seed_from_u64(0), First(None));
    stepper.start(&mut run, &mut random, &mut first).ok()?;
    stepper.policy.reports_delays = true;
    for _ in 0..PILOT_STEPS {
        if stepper.step(&mut run, f64::INFINITY, &mut random, &mut first) != Ok(Advance::Moved) || first.0.is_some() {
            break;
        }
    }
    stepper.policy.reports_delays = false;
    first.0
}

fn memoryless(Stepper { machine, sites, .. }: &Stepper<'_>) -> Vec<(Variable, Variable, f64)> {
    let rate = |machine: &Machine, value: &ast::Expr| match &value.kind {
        ExprKind::Leaf(Term::Sample(Distribution::Exponential, rate)) => {
            let mut is_global = true;
            machine::walk::names(&rate[0], &mut |name| is_global &= machine.constant(name).is_some());
            machine.probe(&rate[0]).ok().filter(|_| is_global)?.constant().filter(|&rate| rate > 0.0)
        }
        _ => None,
    };
    let timers = machine.variables().filter_map(|(name, timer, _)| {
        let (first, others) = sites.delays.get(name)?.split_first()?;
        let rate = rate(machine, first).filter(|_| others.iter().all(|other| other == first))?;
        Some((machine.variable(&clock_of(name)?)?, timer, rate))
    });
    timers.collect()
}

/// The error for the input `ident`, which the chart takes at `span` and nothing sends.
fn open_input(stepper: &Stepper<'_>, ident: &str, span: Span) -> Diagnostic {
    let name = stepper.symbols.spelling(ident);
    let declared = if name == ident { name.to_owned() } else { format!("\"{name}\"") };
    let open = Diagnostic::new(OPEN_INPUT, format!("nothing says when the input `{name}` arrives"));
    // Arrivals would wait for a component that was meant to send the input, and lock time.
    match stepper.sites.components.meeting(ident).find(|edit| !edit.is_timed) {
        Some(edit) => open.at(edit.span, "this may wait for any time").help(format!(
            "to send it from here, write `urgent {ident}`, or `when urgent(g) {ident}` under a guard `g`"
        )),
        None => open.at(span, "could happen at any time").help(format!(
            "declare `input {declared} ~ EXP[1];` or `input {declared} never;` in the chart, and translate it again"
        )),
    }
}

impl Model for ModestModel<'_> {
    type Run = Run;

    fn new_run(&self) -> Run {
        Run { steps: steps::Run::default(), impulses: vec![0.0; self.rates.len()] }
    }

    fn start(&self, run: &mut Run, random: &mut Random, observer: &mut impl Observer) -> Result<(), Fault> {
        run.impulses.fill(0.0);
        self.relayed(run, observer, |run, relay| self.stepper.start(run, random, relay))
    }

    #[inline]
    fn step(
        &self,
        run: &mut Run,
        until: f64,
        random: &mut Random,
        observer: &mut impl Observer,
    ) -> Result<Progress, Fault> {
        Ok(match self.relayed(run, observer, |run, relay| self.stepper.step(run, until, random, relay))? {
            Advance::Moved => {
                run.report_dropped(observer);
                Progress::Stepped
            }
            Advance::Waiting => Progress::Waiting,
            Advance::Halted => Progress::Halted,
        })
    }

    #[inline]
    fn time(&self, run: &Run) -> Time {
        run.steps.state().time()
    }

    #[inline]
    fn value(&self, run: &Run, probe: usize) -> f64 {
        self.read(run, &self.values[probe])
    }

    #[inline]
    fn reward_rate(&self, run: &Run, reward: usize) -> f64 {
        self.rates[reward].as_ref().map_or(0.0, |rate| self.read(run, rate))
    }

    #[inline]
    fn reward_impulses(&self, run: &Run, reward: usize) -> f64 {
        run.impulses[reward]
    }

    fn redraw(&self, run: &mut Run, random: &mut Random) {
        let (machine, state) = (&self.stepper.machine, run.steps.state_mut());
        for &(clock, timer, rate) in &self.memoryless {
            let waited = machine.get(state, clock);
            if waited < machine.get(state, timer) {
                machine.set(state, timer, waited + Distribution::Exponential.sample([rate, 0.0], random));
            }
        }
    }

    fn untimed_key(&self, run: &Run, key: &mut Vec<u64>) {
        let mut bytes = Vec::new();
        self.stepper.machine.encode_untimed(&self.stepper.after_step(&run.steps), &self.relevance, &mut bytes);
        key.extend(bytes.chunks(8).map(|chunk| chunk.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))));
    }

    fn untimed_successors(&self, run: &Run, visit: &mut dyn FnMut(&Run)) -> bool {
        self.successors(run, &self.relevance, visit)
    }

    fn view(&self, signal: Signal) -> Box<dyn View<Run> + '_> {
        Box::new(view::ModestView::new(self, signal))
    }

    fn parts(&self) -> Parts {
        let Stepper { machine, symbols, sites, .. } = &self.stepper;
        let switches = machine.variables().zip(&self.switches).filter_map(|((name, ..), place)| place.map(|_| name));
        let states = symbols.distinct_names().into_iter().chain(switches).map(str::to_owned).collect();
        if symbols.stepping == Stepping::Plain {
            return Parts { states, transitions: machine.actions().map(str::to_owned).collect(), events: Vec::new() };
        }
        let event =
            |(action, name)| if self.stepper.is_queued(action) { symbols.spelling(name) } else { "" }.to_owned();
        let events = (0..).zip(machine.actions()).map(event).collect();
        if symbols.is_compact {
            return Parts { states, transitions: sites.loops.transitions.clone(), events };
        }
        let listed: FxHashMap<String, _> = self.manifest.transitions().map(|it| (exception(&it.key), it)).collect();
        // An error is no transition, and gets no name.
        let transition = |&name: &&str| match listed.get(name) {
            Some(transition) => transition.to_string(),
            None => if sites.caught.contains(name) { name } else { "" }.to_owned(),
        };
        Parts { states, transitions: machine.exceptions().iter().map(transition).collect(), events }
    }

    fn place(&self, place: usize) -> (String, Span) {
        let [start, end] = [place as u64 >> 32, place as u64].map(|half| half as u32);
        ("a step".to_owned(), Span { start, end, ..self.anchor })
    }

    fn describe(&self, run: &Run) -> String {
        let Stepper { machine, symbols, .. } = &self.stepper;
        let active: Vec<&str> = match symbols.states.is_empty() {
            true => machine.processes(run.steps.state()),
            false => self.stepper.active(&run.steps).map(|state| symbols.states[state].path).collect(),
        };
        let variables = self.stepper.variables(&run.steps, Value::new);
        let variables: Vec<String> = variables.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let parts = [active.join(", "), variables.join(", ")];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")
    }
}

/// Passes what the steps do on to the rewards and to the simulator's observer.
struct Relay<'a, 'm, O> {
    model: &'a ModestModel<'m>,
    impulses: &'a mut [f64],
    observer: &'a mut O,
    fault: Option<machine::Fault>,
}

impl<O: Observer> Hearer for Relay<'_, '_, O> {
    #[inline]
    fn flagged(&mut self, state: usize, is_active: bool, now: Time) {
        if is_active { self.observer.entered(state, now) } else { self.observer.left(state, now) }
    }

    #[inline]
    fn switched(&mut self, variable: Variable, is_on: bool, now: Time) {
        if let Some(&Some(place)) = self.model.switches.get(variable.0 as usize) {
            self.flagged(place, is_on, now);
        }
    }

    #[inline]
    fn thrown(&mut self, exception: u32) {
        if self.model.stepper.symbols.stepping != Stepping::Plain {
            self.observer.fired(exception as usize);
        }
    }

    #[inline]
    fn fired(&mut self, transition: u32) {
        self.observer.fired(transition as usize);
    }

    #[inline]
    fn occurred(&mut self, action: u32, _: bool) {
        if self.model.stepper.symbols.stepping == Stepping::Plain {
            self.observer.fired(action as usize);
        }
        for &(reward, _, amount) in self.model.counts.iter().filter(|&&(_, counted, _)| counted == action) {
            self.impulses[reward] += amount;
        }
    }

    #[inline]
    fn moved(&mut self, state: &State) {
        for (reward, amount) in &self.model.per_move {
            match self.model.stepper.machine.read(state, amount) {
                Ok(amount) => self.impulses[*reward] += amount,
                Err(fault) => self.fault = Some(fault),
            }
        }
    }

    #[inline]
    fn drew(&mut self, Draw { address, distribution, arguments, .. }: Draw, delay: f64, now: f64) {
        if let Some(address) = address {
            self.observer.drew(Drawn { timer: address as usize, distribution, arguments, delay }, now);
        }
    }

    /// A place is its range in the file, which is the same in every shard.
    #[inline]
    fn open_choice(&mut self, rivals: [Span; 2]) {
        self.observer.open_choice(rivals.map(|span| (u64::from(span.start) << 32 | u64::from(span.end)) as usize));
    }
}
