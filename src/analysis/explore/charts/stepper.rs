//! What a stimulus can do in a packed state: recalled if it can be, and else asked of the machine.

use std::ops::Range;

use super::codec::Codec;
use super::lanes::{Lane, lanes};
use super::memo::{Memo, Place, Reads};
use super::recorder::{Patch, Recorder, Weights, apply, write};
use super::step::{Step, Steps, Stimulus};
use crate::analysis::explore::packing::Interner;
use crate::analysis::explore::space::Label;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::explore::TOO_WIDE;
use crate::base::enumeration::Enumeration;
use crate::base::limits::{CONCURRENT_TRIGGERS, STEP_OUTCOMES};
use crate::chart::{Chart, EventId, Priority, StateKind, TimerKind, TransitionId, Trigger};
use crate::run::step::{Fault, Machine, Program, TimerId};

/// The most words that the successors of one state may have.
const MOST_WORDS: usize = 1 << 25;

/// A limit on one state was met.
#[derive(Clone, Copy, Debug)]
enum TooWide {
    Triggers,
    Outcomes,
    Contents,
}

impl TooWide {
    #[cold]
    fn error(self) -> Diagnostic {
        let (message, help) = match self {
            Self::Triggers => (
                format!("more than {CONCURRENT_TRIGGERS} regions or timers wait at once"),
                "explore the chart with fewer copies, or use `simulate`",
            ),
            Self::Outcomes => (
                format!("one state has too many successors to list; a step may have {STEP_OUTCOMES}"),
                "let fewer regions branch on one event, or use `simulate`",
            ),
            Self::Contents => (
                "the queue or a history takes on more than 16 million different contents".to_owned(),
                "declare a shorter `queue`, or use `simulate`",
            ),
        };
        Diagnostic::new(TOO_WIDE, message).help(help)
    }
}

/// All that can follow from one stimulus. It is good until the next [`Stepper::begin`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Answer {
    /// The timer that runs in the lane that was asked about. It has outcomes if it is enabled.
    pub timer: Option<TimerId>,
    /// The timer's rate if this state alone settles it, else 0. NaN if it is a run-time error.
    pub rate: f64,
    pub choices: u32,
    first: u32,
    end: u32,
}

impl Answer {
    #[inline(always)]
    pub fn outcomes(self) -> Range<usize> {
        self.first as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub probability: f64,
    pub label: Label,
    pub begins_choice: bool,
}

pub(super) struct Stepper<'a> {
    pub chart: &'a Chart,
    pub program: &'a Program,
    pub codec: Codec<'a>,
    pub words: usize,
    pub steps: Steps,
    /// Those of the timers come first. Each has the tree of the same number.
    pub lanes: Vec<Lane>,
    pub timer_lanes: usize,
    triggerless: Range<usize>,
    awaiting: Vec<Range<usize>>,
    is_too_wide: bool,

    memo: Memo,
    answers: Vec<Answer>,
    pub outcomes: Vec<Outcome>,
    patches: Vec<[u64; 2]>,
    /// The outcomes after so many belong to no answer that is remembered.
    kept: usize,
    /// The transitions of a lane that can be enabled together; the empty set first.
    enabled_sets: Interner<Vec<TransitionId>>,
    /// Those that the stimulus in hand finds.
    enabled: Vec<u32>,

    machine: Machine<'a>,
    /// The state of the machine, if `is_loaded`.
    loaded: Vec<u64>,
    is_loaded: bool,
    weights: Weights<'a>,
    reads: Reads,
    step: Step,
    switched: Vec<crate::chart::StateId>,
    queue: Vec<EventId>,
}

impl<'a> Stepper<'a> {
    /// A state has `words`, of which `codec` may leave some bits to others.
    pub fn new(chart: &'a Chart, program: &'a Program, codec: Codec<'a>, words: usize) -> Self {
        let (mut timers, mut triggerless) = (Vec::new(), Vec::new());
        let mut awaiting = vec![Vec::new(); chart.events.len()];
        for state in chart.states.ids() {
            timers.extend(program.timers_of(state).map(|timer| (state, timer.index())));
        }
        for (id, transition) in chart.transitions.iter() {
            let member = (transition.holder, id.index());
            transition.events().iter().for_each(|event| awaiting[event.index()].push(member));
            triggerless.extend(matches!(transition.trigger, Trigger::None).then_some(member));
        }
        let (mut all, mut is_too_wide) = (Vec::new(), false);
        let mut add = |members, may_share| {
            let (first, new) = (all.len(), if is_too_wide { None } else { lanes(chart, members, may_share) });
            is_too_wide = new.is_none();
            all.extend(new.into_iter().flatten());
            first..all.len()
        };
        let (timer_lanes, triggerless) = (add(timers, false).end, add(triggerless, true));
        let awaiting = awaiting.into_iter().map(|members| add(members, true)).collect();
        let mut enabled_sets = Interner::default();
        enabled_sets.intern(&[][..]);
        Self {
            chart,
            program,
            codec,
            words,
            steps: Steps::default(),
            memo: Memo::new(all.len() + 1 + 2 * chart.events.len()),
            lanes: all,
            timer_lanes,
            triggerless,
            awaiting,
            is_too_wide,
            answers: Vec::new(),
            outcomes: Vec::new(),
            patches: Vec::new(),
            kept: 0,
            enabled_sets,
            enabled: Vec::new(),
            machine: Machine::new(program),
            loaded: vec![0; words],
            is_loaded: false,
            weights: Weights::new(chart),
            reads: Reads::new(words),
            step: Step::default(),
            switched: Vec::new(),
            queue: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.memo.bytes() + self.steps.bytes + self.codec.bytes()
    }

    pub fn has_triggerless(&self) -> bool {
        !self.triggerless.is_empty()
    }

    /// Comes before the questions about each state.
    #[inline]
    pub fn begin(&mut self) {
        self.memo.states += 1;
        self.outcomes.truncate(self.kept);
        self.patches.truncate(self.kept * self.words);
    }

    /// Makes `state` the successor that `outcome` leads to.
    #[inline(always)]
    pub fn apply(&self, outcome: usize, state: &mut [u64]) {
        match state {
            [word] if self.words == 1 => *word = *word & self.patches[outcome][0] | self.patches[outcome][1],
            _ => apply(&self.patches[outcome * self.words..][..self.words], state),
        }
    }

    /// The machine in `state`. Whoever changes a variable there must call [`Stepper::take_variables`].
    #[inline]
    pub fn load(&mut self, state: &[u64]) -> &mut Machine<'a> {
        let state = &state[..self.words];
        if !self.is_loaded {
            self.codec.load(&mut self.machine, state);
        } else if self.loaded.iter().zip(state).any(|(old, new)| old != new) {
            self.codec.reload(&mut self.machine, &self.loaded, state, &mut self.switched);
        }
        self.loaded.iter_mut().zip(state).for_each(|(old, new)| *old = *new);
        self.is_loaded = true;
        &mut self.machine
    }

    /// A step, and the machine in the `state` after it.
    pub fn load_after(&mut self, label: Label, state: &[u64]) -> (&Step, &mut Machine<'a>) {
        self.load(state);
        (&self.steps.list[label as usize], &mut self.machine)
    }

    /// Copies the machine's variables into `state`, which is the one that was loaded.
    pub fn take_variables(&mut self, state: &mut [u64]) {
        for (id, variable) in self.chart.variables.ids().zip(&self.codec.variables) {
            variable.field.set(state, variable.pack(self.machine.values().variable(id)));
        }
        self.loaded.copy_from_slice(state);
    }

    /// Its one outcome applies to a state of zeros.
    pub fn start(&mut self) -> Result<usize, Diagnostic> {
        if self.is_too_wide {
            return Err(TooWide::Triggers.error());
        }
        self.begin();
        Ok(self.enumerate(Stimulus::Start, &vec![0; self.words], false)?.outcomes().start)
    }

    /// The step that comes before time may pass; `None` if `state` is stable.
    #[inline]
    pub fn instant(&mut self, state: &[u64]) -> Result<Option<Answer>, Diagnostic> {
        if self.has_triggerless() {
            self.find_enabled(self.triggerless.clone(), state);
            if !self.enabled.is_empty() {
                return self.respond(Stimulus::Triggerless, 0, state).map(Some);
            }
        }
        match self.codec.queue.get(state) {
            0 => Ok(None),
            queue => {
                let event = self.codec.queues[queue as u32][0];
                self.find_enabled(self.awaiting[event.index()].clone(), state);
                self.respond(Stimulus::Event(event), 1 + 2 * event.index(), state).map(Some)
            }
        }
    }

    /// `event` comes from outside into a stable state, always with the same `stimulus`.
    pub fn arrival(&mut self, stimulus: Stimulus, event: EventId, state: &[u64]) -> Result<Answer, Diagnostic> {
        self.find_enabled(self.awaiting[event.index()].clone(), state);
        self.respond(stimulus, 2 + 2 * event.index(), state)
    }

    /// The timer of `lane` runs out in a stable state.
    #[inline(always)]
    pub fn timer(&mut self, lane: usize, state: &[u64]) -> Result<Answer, Diagnostic> {
        match self.memo.recall(lane as Place, state) {
            Some(answer) => Ok(self.answers[answer as usize]),
            None => self.ask_timer(lane, state),
        }
    }

    #[inline(never)]
    fn ask_timer(&mut self, lane: usize, state: &[u64]) -> Result<Answer, Diagnostic> {
        let (tree, mut answer) = (lane as Place, Answer::default());
        let learns = self.memo.may_learn(tree);
        self.reads.clear();
        if let &[(_, timer)] = self.lanes[lane].active(self.chart, &self.codec, state, &mut self.reads) {
            let timer = TimerId::new(timer);
            let TimerKind::After(transition) = self.program.timer(timer) else { unreachable!("no state holds these") };
            self.load(state);
            if learns {
                let mut note = |slot| self.codec.note_slot(state, slot, &mut self.reads);
                self.machine.enabling_reads(transition, &mut note);
                self.machine.firing_reads(transition, &mut note);
            }
            let is_rate = self.program.is_rate(timer);
            let rate = match self.program.constant_rate(timer) {
                _ if is_rate => self.machine.rate(timer).unwrap_or(f64::NAN),
                rate => rate.unwrap_or(0.0),
            };
            if rate != 0.0 || (!is_rate && self.machine.can_fire(transition)) {
                answer = self.enumerate(Stimulus::Timer(timer), state, learns)?;
            }
            (answer.timer, answer.rate) = (Some(timer), rate);
        }
        if learns {
            self.remember(tree, tree, state, answer);
        }
        Ok(answer)
    }

    #[inline]
    fn find_enabled(&mut self, lanes: Range<usize>, state: &[u64]) {
        self.enabled.clear();
        for lane in lanes {
            let set = self.memo.recall(lane as Place, state).unwrap_or_else(|| self.ask_enabled(lane, state));
            if set != 0 {
                self.enabled.push(set);
            }
        }
    }

    #[inline(never)]
    fn ask_enabled(&mut self, lane: usize, state: &[u64]) -> u32 {
        let (tree, mut enabled) = (lane as Place, Vec::new());
        let learns = self.memo.may_learn(tree);
        self.load(state);
        self.reads.clear();
        for &(_, index) in self.lanes[lane].active(self.chart, &self.codec, state, &mut self.reads) {
            let transition = TransitionId::new(index);
            if learns {
                self.machine.enabling_reads(transition, &mut |slot| self.codec.note_slot(state, slot, &mut self.reads));
            }
            enabled.extend(self.machine.can_fire(transition).then_some(transition));
        }
        let set = self.enabled_sets.intern(&enabled[..]);
        if learns {
            self.memo.learn(tree, tree, state, &mut self.reads, set);
        }
        set
    }

    /// The step of the transitions that were found enabled. Each stimulus has its own `question`.
    #[inline]
    fn respond(&mut self, stimulus: Stimulus, question: usize, state: &[u64]) -> Result<Answer, Diagnostic> {
        let tree = (self.lanes.len() + question) as Place;
        let place = self.memo.narrow(tree, &self.enabled);
        match place.and_then(|place| self.memo.recall(place, state)) {
            Some(answer) => Ok(self.answers[answer as usize]),
            None => self.ask_step(stimulus, tree, place.filter(|_| self.memo.may_learn(tree)), state),
        }
    }

    #[inline(never)]
    fn ask_step(
        &mut self,
        stimulus: Stimulus,
        tree: Place,
        place: Option<Place>,
        state: &[u64],
    ) -> Result<Answer, Diagnostic> {
        let Some(place) = place else { return self.enumerate(stimulus, state, false) };
        self.load(state);
        self.reads.clear();
        self.reads.note(self.codec.queue);
        for &transition in self.enabled.iter().flat_map(|&set| &self.enabled_sets[set]) {
            self.machine.firing_reads(transition, &mut |slot| self.codec.note_slot(state, slot, &mut self.reads));
            // The active basic states below a transition decide whether, and when, it is offered.
            if self.chart.priority == Priority::Inner && self.enabled.len() > 1 {
                let inside = self.machine.active_states(self.chart.transitions[transition].holder);
                let or_states = inside.filter(|&id| self.chart.states[id].kind == StateKind::Or);
                or_states.for_each(|id| self.reads.note(self.codec.children[id.index()]));
            }
        }
        let answer = self.enumerate(stimulus, state, true)?;
        self.remember(tree, place, state, answer);
        Ok(answer)
    }

    fn remember(&mut self, tree: Place, place: Place, state: &[u64], answer: Answer) {
        // A step that fails midway has not told all that it read.
        let fails = |outcome: &Outcome| self.steps.list[outcome.label as usize].fault.is_some();
        if self.outcomes[answer.outcomes()].iter().any(fails) {
            return;
        }
        self.memo.learn(tree, place, state, &mut self.reads, self.answers.len() as u32);
        self.answers.push(answer);
        self.kept = self.kept.max(answer.end as usize);
        let outcomes = self.kept * (size_of::<Outcome>() + self.words * size_of::<[u64; 2]>());
        self.memo.answer_bytes = size_of_val(&self.answers[..]) + outcomes;
    }

    /// Runs the machine through the step in every way.
    fn enumerate(&mut self, stimulus: Stimulus, state: &[u64], learns: bool) -> Result<Answer, Diagnostic> {
        let (mut runs, first, mut choices) = (Enumeration::default(), self.outcomes.len(), 0);
        loop {
            if self.outcomes.len() - first == STEP_OUTCOMES || self.patches.len() > MOST_WORDS {
                return Err(TooWide::Outcomes.error());
            }
            let outcome = self.run_once(stimulus, state, &mut runs, learns)?;
            choices += u32::from(outcome.begins_choice);
            self.outcomes.push(outcome);
            if runs.end_run_with((), |_, _| ()).is_some() {
                return Ok(Answer {
                    choices,
                    first: first as u32,
                    end: self.outcomes.len() as u32,
                    ..Answer::default()
                });
            }
        }
    }

    fn run_once(
        &mut self,
        stimulus: Stimulus,
        state: &[u64],
        runs: &mut Enumeration<Vec<(usize, f64)>>,
        learns: bool,
    ) -> Result<Outcome, Diagnostic> {
        self.load(state);
        self.is_loaded = false;
        self.step.reset(stimulus);
        let at = self.outcomes.len() * self.words;
        self.patches.truncate(at);
        self.patches.resize(at + self.words, [u64::MAX, 0]);
        let mut recorder = Recorder {
            program: self.program,
            codec: &self.codec,
            weights: &mut self.weights,
            runs,
            before: state,
            reads: learns.then_some(&mut self.reads),
            patch: &mut self.patches[at..],
            step: &mut self.step,
            probability: 1.0,
            is_first: true,
        };
        let result = stimulate(&mut self.machine, stimulus, &mut recorder);
        let Recorder { probability, is_first, .. } = recorder;
        self.step.fault = result.err();
        if result.is_ok() {
            self.finish_patch(at)?;
            apply(&self.patches[at..], &mut self.loaded);
            self.is_loaded = true;
        } else {
            self.patches[at..].fill([0, 0]);
            write(&mut self.patches[at..], self.codec.error, 1);
        }
        Ok(Outcome { probability, label: self.steps.label(&self.step), begins_choice: is_first })
    }

    /// Adds what the machine does not tell of as it goes.
    fn finish_patch(&mut self, at: usize) -> Result<(), Diagnostic> {
        let (codec, patch): (_, &mut Patch) = (&mut self.codec, &mut self.patches[at..]);
        if self.step.stimulus == Stimulus::Start {
            for (id, variable) in self.chart.variables.ids().zip(&codec.variables) {
                write(patch, variable.field, variable.pack(self.machine.values().variable(id)));
            }
        }
        self.queue.clear();
        self.queue.extend(self.machine.queue());
        write(patch, codec.queue, codec.number_queue(&self.queue).ok_or_else(|| TooWide::Contents.error())?);
        if codec.histories.is_empty() {
            return Ok(());
        }
        let (left, entered) = (self.step.left.iter(), self.step.entered.iter());
        for (state, is_recorded) in left.map(|state| (state, true)).chain(entered.map(|state| (state, false))) {
            for index in 0..codec.histories_of[state.index()].len() {
                let id = codec.histories_of[state.index()][index];
                if is_recorded || codec.is_forgotten_inside(id) {
                    let number = codec.number_record(id, &self.machine).ok_or_else(|| TooWide::Contents.error())?;
                    write(patch, codec.histories[id.index()].field, number);
                }
            }
        }
        Ok(())
    }
}

fn stimulate(machine: &mut Machine<'_>, stimulus: Stimulus, recorder: &mut Recorder<'_, '_>) -> Result<(), Fault> {
    match stimulus {
        Stimulus::Start => return machine.start(recorder),
        Stimulus::Triggerless => {}
        Stimulus::Event(event) => recorder.step.taken = Some(event),
        Stimulus::Input(event) => machine.input(event, recorder)?,
        Stimulus::Timer(timer) => {
            if recorder.program.is_rate(timer) {
                machine.rate(timer)?;
            }
            machine.fire(timer, recorder)?;
            if recorder.step.arrived.is_none() {
                if machine.is_running(timer) {
                    recorder.start_rate(timer);
                }
                return Ok(());
            }
        }
    }
    recorder.step.taken = recorder.step.taken.or(recorder.step.arrived);
    machine.step(recorder).map(drop)
}
