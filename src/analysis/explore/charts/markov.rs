//! A chart as a Markov automaton, with the steps that take no time folded into the ones before them.

use rustc_hash::FxHashMap;

use super::clocks::{Clocks, other_delays};
use super::codec::{Codec, Packed};
use super::step::{Step, Stimulus};
use super::stepper::{Answer, Stepper};
use crate::analysis::explore::packing::{Field, Interner, Layout};
use crate::analysis::explore::space::{Choices, Label, Owner, Space};
use crate::base::diagnostic::Diagnostic;
use crate::chart::{Chart, EventId, Expr, Ref, TimerKind, TransitionId};
use crate::run::step::{Formula, Machine, Program, Scope, TimerId};

/// The most states that are folded in a row, and in all, behind one outcome. The next one is kept.
const LONGEST_FOLD: usize = 64;
const LARGEST_FOLD: usize = 1024;

/// What will be asked of the automaton. All else may be left out of it.
#[derive(Default)]
pub(crate) struct Asked<'a> {
    /// Every expression that is evaluated in its states, besides the goals.
    pub read: Vec<&'a Expr>,
    /// The conditions that count even if they hold only between two steps of one instant.
    pub goals: Vec<&'a Expr>,
    pub counted: Vec<EventId>,
    /// Whether effects list the transitions that fire and the events that are dropped.
    pub overview: bool,
    pub monitor: Option<Box<dyn Monitor + 'a>>,
}

/// An automaton that runs beside the chart, and whose state is kept with the chart's.
pub(crate) trait Monitor {
    /// Its state after `step`. Before the start it is 0. It may set variables that no guard reads.
    fn step(&mut self, before: u32, step: &Step, after: &mut Machine<'_>) -> u32;
}

/// What happens along an edge. The label 0 stands for nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Effect {
    /// How often each of [`Asked::counted`] is sent or arrives.
    pub counts: Vec<u32>,
    pub fired: Vec<TransitionId>,
    pub dropped: Vec<EventId>,
}

/// It has one initial edge. A state has either one choice of the timers, whose weights are rates, or
/// choices of the system, which take no time and whose weights are probabilities.
///
/// Those are kept where a choice is open, where the start branches, on cycles and long chains, and
/// where a goal would be missed. A run-time error that can be reached ends the search.
pub(crate) struct MarkovSpace<'a> {
    stepper: Stepper<'a>,
    clocks: Clocks,
    arrivals: Vec<TimerId>,
    /// The timers that can run out before their guards hold.
    guarded: Vec<TimerId>,
    /// For each timer but the arrivals.
    lanes: Vec<usize>,
    /// 1 more than the timer that has run out, while the choice that its step leaves open is made.
    pending: Field,
    monitor: Option<Box<dyn Monitor + 'a>>,
    monitored: Field,
    /// A state that has none of these bits, in a chart that `is_plain`, is finished and stable.
    urgent_bits: Vec<u64>,
    is_plain: bool,

    goals: Vec<Formula>,
    counted: Vec<EventId>,
    overview: bool,
    effects: Interner<Effect>,
    /// For each of the stepper's labels.
    step_effects: Vec<Label>,
    joined: FxHashMap<(Label, Label), Label>,
    /// Room for the states that are being folded, and for the steps that a state must take.
    path: Vec<u64>,
    urgent: Vec<Answer>,
}

/// The states from the source of an edge to the one in hand.
struct Fold {
    path: Vec<u64>,
    is_start: bool,
    room: usize,
}

impl<'a> MarkovSpace<'a> {
    /// Fails on a delay of another kind, and on an input that has no arrivals.
    pub fn new(chart: &'a Chart, program: &'a Program, asked: Asked<'a>) -> Result<Self, Vec<Diagnostic>> {
        let mut errors = other_delays(chart, program);
        errors.extend(chart.open_input_errors());
        if !errors.is_empty() {
            return Err(errors);
        }
        let may_fail: Vec<Expr> =
            chart.variables_that_may_fail().into_iter().map(|id| Expr::leaf(Ref::Variable(id))).collect();
        let read = asked.read.iter().chain(&asked.goals).copied().chain(&may_fail);
        let matters = chart.variables_that_matter(read.collect(), &mut |_| {});

        let mut layout = Layout::default();
        let codec = Codec::new(chart, &mut layout, Some(&matters));
        let clocks = Clocks::new(chart, program, &mut layout);
        let pending = layout.field(program.timers().count() as u64);
        let monitored = layout.field(if asked.monitor.is_some() { u32::MAX.into() } else { 0 });
        let mut urgent_bits = vec![0; layout.words()];
        [codec.queue, codec.error].into_iter().for_each(|field| field.set(&mut urgent_bits, field.mask));
        let stepper = Stepper::new(chart, program, codec, layout.words());
        let mut lanes = vec![0; clocks.list.len()];
        for (lane, members) in stepper.lanes[..stepper.timer_lanes].iter().enumerate() {
            members.0.iter().for_each(|&(_, timer)| lanes[timer] = lane);
        }
        let (mut scope, mut effects) = (Scope::new(chart), Interner::default());
        effects.intern(&Effect { counts: vec![0; asked.counted.len()], ..Effect::default() });
        Ok(Self {
            arrivals: program.timers().filter(|&timer| matches!(program.timer(timer), TimerKind::Arrival(_))).collect(),
            guarded: program.timers().filter(|&timer| !program.fires_at_once(timer)).collect(),
            is_plain: !clocks.have_state && asked.monitor.is_none() && !stepper.has_triggerless(),
            goals: asked.goals.iter().map(|goal| scope.formula(goal)).collect(),
            stepper,
            clocks,
            lanes,
            pending,
            monitor: asked.monitor,
            monitored,
            urgent_bits,
            counted: asked.counted,
            overview: asked.overview,
            effects,
            step_effects: Vec::new(),
            joined: FxHashMap::default(),
            path: Vec::new(),
            urgent: Vec::new(),
        })
    }

    /// The machine in `state`. Variables that nothing was to read have arbitrary values.
    #[inline]
    pub fn load(&mut self, state: &[u64]) -> &Machine<'a> {
        self.stepper.load(state)
    }

    #[inline]
    pub fn value(&self, state: &[u64], formula: &Formula) -> f64 {
        formula.value_by(&Packed(&self.stepper.codec, state))
    }

    #[inline]
    pub fn effect(&self, label: Label) -> &Effect {
        &self.effects[label]
    }

    #[inline(always)]
    fn effect_of(&mut self, step: Label) -> Label {
        if self.step_effects.len() <= step as usize {
            self.add_effects();
        }
        self.step_effects[step as usize]
    }

    #[cold]
    fn add_effects(&mut self) {
        for step in &self.stepper.steps.list[self.step_effects.len()..] {
            let count = |event| step.sent.iter().chain(&step.arrived).filter(|&other| other == event).count() as u32;
            let mut effect = Effect { counts: self.counted.iter().map(count).collect(), ..Effect::default() };
            if self.overview {
                effect.fired.extend(step.fired.iter().map(|(way, _)| way.transition));
                effect.dropped.extend(step.dropped());
            }
            self.step_effects.push(self.effects.intern(&effect));
        }
    }

    fn join(&mut self, first: Label, second: Label) -> Label {
        if first == 0 || second == 0 {
            return first + second;
        }
        *self.joined.entry((first, second)).or_insert_with(|| {
            let (mut both, second) = (self.effects[first].clone(), &self.effects[second]);
            both.counts.iter_mut().zip(&second.counts).for_each(|(count, more)| *count += more);
            both.fired.extend(&second.fired);
            both.dropped.extend(&second.dropped);
            both.fired.sort_unstable();
            both.dropped.sort_unstable();
            self.effects.intern(&both)
        })
    }

    fn answer_of(&mut self, timer: TimerId, state: &[u64]) -> Result<Answer, Diagnostic> {
        match self.stepper.program.timer(timer) {
            TimerKind::Arrival(event) => self.stepper.arrival(Stimulus::Timer(timer), event, state),
            TimerKind::After(_) => self.stepper.timer(self.lanes[timer.index()], state),
        }
    }

    /// Lists the steps of which `state` must take one before time passes.
    #[inline]
    fn find_urgent(&mut self, state: &[u64]) -> Result<(), Diagnostic> {
        self.urgent.clear();
        let forced = match self.pending.get(state) {
            0 => self.stepper.instant(state)?,
            pending => Some(self.answer_of(TimerId::new(pending as usize - 1), state)?),
        };
        if let Some(answer) = forced {
            self.urgent.push(answer);
            return Ok(());
        }
        for at in 0..self.guarded.len() {
            let timer = self.guarded[at];
            if self.clocks.list[timer.index()].due.get(state) != 0 {
                let answer = self.answer_of(timer, state)?;
                self.urgent.extend((answer.choices > 0).then_some(answer));
            }
        }
        Ok(())
    }

    /// Appends to the path the state that `outcome` leads to from its last one, and says where it starts.
    fn advance(&mut self, outcome: usize, path: &mut Vec<u64>) -> Result<usize, Diagnostic> {
        let (at, label) = (path.len(), self.stepper.outcomes[outcome].label);
        path.extend_from_within(at - self.stepper.words..);
        let (state, step) = (&mut path[at..], &self.stepper.steps.list[label as usize]);
        if let Some(fault) = step.fault {
            return Err(fault.diagnostic(self.stepper.chart));
        }
        self.stepper.apply(outcome, state);
        self.pending.set(state, 0);
        if self.clocks.have_state {
            self.clocks.follow(step, state);
        }
        if let Some(monitor) = &mut self.monitor {
            let (step, machine) = self.stepper.load_after(label, state);
            let next = monitor.step(self.monitored.get(state) as u32, step, machine);
            self.monitored.set(state, next.into());
            self.stepper.take_variables(state);
        }
        Ok(at)
    }

    /// Adds the edges that begin with `outcome`.
    #[inline(always)]
    fn add_edges(&mut self, state: &[u64], outcome: usize, weight: f64, out: &mut Choices) -> Result<(), Diagnostic> {
        if self.is_plain {
            let taken = self.stepper.outcomes[outcome];
            let next = out.push(state, weight * taken.probability, self.effect_of(taken.label));
            self.stepper.apply(outcome, next);
            self.pending.set(next, 0);
            if next.iter().zip(&self.urgent_bits).all(|(word, urgent)| word & urgent == 0) {
                return Ok(());
            }
            out.pop();
        }
        self.add_folded(state, false, outcome, weight, out)
    }

    #[inline(never)]
    fn add_folded(
        &mut self,
        state: &[u64],
        is_start: bool,
        outcome: usize,
        weight: f64,
        out: &mut Choices,
    ) -> Result<(), Diagnostic> {
        let mut fold = Fold { path: std::mem::take(&mut self.path), is_start, room: LARGEST_FOLD };
        fold.path.clear();
        fold.path.extend_from_slice(state);
        let result = self.follow(&mut fold, outcome, weight, 0, out);
        self.path = fold.path;
        result
    }

    fn follow(
        &mut self,
        fold: &mut Fold,
        outcome: usize,
        weight: f64,
        effect: Label,
        out: &mut Choices,
    ) -> Result<(), Diagnostic> {
        let taken = self.stepper.outcomes[outcome];
        let (at, own_effect) = (self.advance(outcome, &mut fold.path)?, self.effect_of(taken.label));
        let (weight, effect) = (weight * taken.probability, self.join(effect, own_effect));
        match self.foldable(fold, at)? {
            Some(answer) => answer.outcomes().try_for_each(|next| self.follow(fold, next, weight, effect, out))?,
            None => drop(out.push(&fold.path[at..], weight, effect)),
        }
        fold.path.truncate(at);
        Ok(())
    }

    /// The step that must follow the last state of the path, if that state need not be kept.
    fn foldable(&mut self, fold: &mut Fold, at: usize) -> Result<Option<Answer>, Diagnostic> {
        let (words, (before, state)) = (self.stepper.words, fold.path.split_at(at));
        self.find_urgent(state)?;
        let &[answer @ Answer { choices: 1, .. }] = &self.urgent[..] else { return Ok(None) };
        let mut earlier = before.chunks_exact(words).skip(usize::from(fold.is_start));
        let is_cycle = earlier.any(|earlier| earlier.iter().zip(state).all(|(a, b)| a == b));
        let branches = answer.outcomes().len();
        if is_cycle || at > LONGEST_FOLD * words || branches > fold.room || (fold.is_start && branches > 1) {
            return Ok(None);
        }
        fold.room -= branches;
        if self.goals.is_empty() || (!fold.is_start && self.have_same_goals(&before[..words], state)) {
            return Ok(Some(answer));
        }
        // What it shows, the next state may show in its place, unless something is counted in between.
        for outcome in answer.outcomes() {
            let effect = self.effect_of(self.stepper.outcomes[outcome].label);
            let next = self.advance(outcome, &mut fold.path)?;
            let is_hidden = self.effects[effect].counts.iter().all(|&count| count == 0)
                && self.have_same_goals(&fold.path[at..next], &fold.path[next..]);
            fold.path.truncate(next);
            if !is_hidden {
                return Ok(None);
            }
        }
        Ok(Some(answer))
    }

    fn have_same_goals(&self, first: &[u64], second: &[u64]) -> bool {
        self.goals.iter().all(|goal| (self.value(first, goal) == 0.0) == (self.value(second, goal) == 0.0))
    }

    /// `timer` runs out at `rate`, and its step is `answer`.
    #[inline(always)]
    fn add_firing(
        &mut self,
        state: &[u64],
        timer: TimerId,
        answer: Answer,
        rate: f64,
        out: &mut Choices,
    ) -> Result<(), Diagnostic> {
        if answer.choices > 1 {
            self.pending.set(out.push(state, rate, 0), timer.index() as u64 + 1);
            return Ok(());
        }
        for outcome in answer.outcomes() {
            self.add_edges(state, outcome, rate, out)?;
        }
        Ok(())
    }

    /// A phase of `timer` ends.
    fn add_phase(
        &mut self,
        state: &[u64],
        timer: TimerId,
        answer: Answer,
        out: &mut Choices,
    ) -> Result<(), Diagnostic> {
        let clock = &self.clocks.list[timer.index()];
        if clock.due.get(state) != 0 {
            return Ok(());
        }
        match clock.phase_in(state) {
            (rate, false) => clock.phase.set(out.push(state, rate, 0), clock.phase.get(state) + 1),
            (rate, true) if answer.choices > 0 => self.add_firing(state, timer, answer, rate, out)?,
            (rate, true) => {
                let next = out.push(state, rate, 0);
                clock.stop(next);
                clock.due.set(next, 1);
            }
        }
        Ok(())
    }
}

impl Space for MarkovSpace<'_> {
    fn words(&self) -> usize {
        self.stepper.words
    }

    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic> {
        let outcome = self.stepper.start()?;
        self.add_folded(&vec![0; self.stepper.words], true, outcome, 1.0, out)
    }

    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        self.stepper.begin();
        self.find_urgent(state)?;
        if !self.urgent.is_empty() {
            for outcome in self.urgent.clone().into_iter().flat_map(Answer::outcomes) {
                if self.stepper.outcomes[outcome].begins_choice {
                    out.open(Owner::System);
                }
                self.add_edges(state, outcome, 1.0, out)?;
            }
            return Ok(());
        }
        out.open(Owner::Timer);
        for lane in 0..self.stepper.timer_lanes {
            let answer = self.stepper.timer(lane, state)?;
            match answer.timer {
                Some(timer) if answer.rate != 0.0 => self.add_firing(state, timer, answer, answer.rate, out)?,
                Some(timer) if !self.stepper.program.is_rate(timer) => self.add_phase(state, timer, answer, out)?,
                _ => {}
            }
        }
        for at in 0..self.arrivals.len() {
            let answer = self.answer_of(self.arrivals[at], state)?;
            self.add_phase(state, self.arrivals[at], answer, out)?;
        }
        Ok(())
    }

    fn variables(&mut self, state: &[u64], each: &mut dyn FnMut(&str, f64)) {
        self.stepper.codec.name_variables(state, each);
    }

    fn bytes(&self) -> usize {
        self.stepper.bytes() + 256 * self.effects.len()
    }
}
