//! All runs of a chart, whatever its delays: any enabled timer may run out next, and any input may come.

use super::codec::{Codec, Packed};
use super::step::{Step, Stimulus};
use super::stepper::{Answer, Stepper};
use crate::analysis::explore::packing::Layout;
use crate::analysis::explore::space::{Choices, Label, Owner, Space};
use crate::base::diagnostic::Diagnostic;
use crate::chart::{Arrivals, Chart, EventId, EventKind, StateId, TimerKind};
use crate::run::step::{Formula, Machine, Program};

/// Its states lie between steps, so not all are stable. Weights are the probabilities of branches.
///
/// A run-time error leads to the one state that [`ChartSpace::is_error`], which has no successor.
/// Its methods read only the first words of a state, so that of a product serves too.
pub(crate) struct ChartSpace<'a> {
    stepper: Stepper<'a>,
    /// All that can come from outside.
    inputs: Vec<(Owner, Stimulus, EventId)>,
}

impl<'a> ChartSpace<'a> {
    pub fn new(chart: &'a Chart, program: &'a Program) -> Self {
        let mut layout = Layout::default();
        let codec = Codec::new(chart, &mut layout, None);
        let arrivals = program.timers().filter_map(|timer| match program.timer(timer) {
            TimerKind::Arrival(event) => Some((Owner::Timer, Stimulus::Timer(timer), event)),
            TimerKind::After(_) => None,
        });
        let open = chart.events.ids().filter(|&event| chart.events[event].kind == EventKind::Input(Arrivals::Open));
        let inputs = arrivals.chain(open.map(|event| (Owner::Environment, Stimulus::Input(event), event))).collect();
        Self { stepper: Stepper::new(chart, program, codec, layout.words()), inputs }
    }

    #[inline]
    pub fn step(&self, label: Label) -> &Step {
        &self.stepper.steps.list[label as usize]
    }

    /// The labels so far are those below this.
    #[inline]
    pub fn labels(&self) -> usize {
        self.stepper.steps.list.len()
    }

    /// The machine in `state`.
    #[inline]
    pub fn load(&mut self, state: &[u64]) -> &Machine<'a> {
        self.stepper.load(state)
    }

    /// A step, and the machine in the `state` after it.
    pub fn load_after(&mut self, label: Label, state: &[u64]) -> (&Step, &Machine<'a>) {
        let (step, machine) = self.stepper.load_after(label, state);
        (step, machine)
    }

    #[inline]
    pub fn value(&self, state: &[u64], formula: &Formula) -> f64 {
        formula.value_by(&Packed(&self.stepper.codec, state))
    }

    #[inline]
    pub fn is_error(&self, state: &[u64]) -> bool {
        self.stepper.codec.error.get(state) != 0
    }

    pub fn is_in(&self, state: &[u64], id: StateId) -> bool {
        !self.is_error(state) && self.stepper.codec.is_in(state, id)
    }

    #[inline(always)]
    fn offer(&self, owner: Owner, answer: Answer, state: &[u64], out: &mut Choices) {
        for at in answer.outcomes() {
            let outcome = self.stepper.outcomes[at];
            if outcome.begins_choice {
                out.open(owner);
            }
            self.stepper.apply(at, out.push(state, outcome.probability, outcome.label));
        }
    }
}

impl Space for ChartSpace<'_> {
    fn words(&self) -> usize {
        self.stepper.words
    }

    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic> {
        let outcome = self.stepper.start()?;
        self.stepper.apply(outcome, out.push(&[], 1.0, self.stepper.outcomes[outcome].label));
        Ok(())
    }

    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        let state = &state[..self.stepper.words];
        if self.is_error(state) {
            return Ok(());
        }
        self.stepper.begin();
        if let Some(answer) = self.stepper.instant(state)? {
            self.offer(Owner::System, answer, state, out);
            return Ok(());
        }
        for lane in 0..self.stepper.timer_lanes {
            let answer = self.stepper.timer(lane, state)?;
            // A bad rate is an error as soon as the chart is stable, so nothing else can happen.
            if answer.rate.is_nan() {
                out.clear();
                self.offer(Owner::System, answer, state, out);
                return Ok(());
            }
            self.offer(Owner::Timer, answer, state, out);
        }
        for at in 0..self.inputs.len() {
            let (owner, stimulus, event) = self.inputs[at];
            let answer = self.stepper.arrival(stimulus, event, state)?;
            self.offer(owner, answer, state, out);
        }
        Ok(())
    }

    fn variables(&mut self, state: &[u64], each: &mut dyn FnMut(&str, f64)) {
        self.stepper.codec.name_variables(state, each);
    }

    fn bytes(&self) -> usize {
        self.stepper.bytes()
    }
}
