//! The states and steps of a `.sc` chart, packed for the search.

use rustc_hash::FxHashSet;

use crate::analysis::explore::{Choices, Field, Graph, Interner, Label, Layout, Node, Space};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::sc::TOO_LARGE;
use crate::chart::StateKind;
use crate::chart::sc::{Expr, Leaf, Leg, StateId, TransitionId};
use crate::run::sc::{Effect, Machine, Snapshot};

/// The label of the idle step, and of the start.
pub(super) const IDLE: Label = 0;

/// The most steps from one state, and the most words in their successors.
const MOST_STEPS: usize = 1 << 20;
const MOST_WORDS: usize = 1 << 24;

pub(super) struct ScSpace<'a> {
    pub machine: &'a Machine<'a>,
    /// By state: the position from 1 of the child last entered.
    last: Vec<Field>,
    /// By variable: its distance from its lowest value.
    values: Vec<Field>,
    /// By event. One that nothing reads is not kept.
    events: Vec<Option<Field>>,
    words: usize,
    /// A step's label is 1 more than the number of its other transitions' label with its last transition.
    steps: Interner<(Label, TransitionId)>,
    now: Snapshot,
}

/// A step that later transitions may join.
#[derive(Clone, Copy)]
struct Step {
    /// Its last transition, among the enabled ones.
    last: usize,
    /// The step without that one.
    others: Option<usize>,
}

impl<'a> ScSpace<'a> {
    /// `atoms` are what will be evaluated in its states.
    pub fn new(machine: &'a Machine<'a>, atoms: &[Expr]) -> Self {
        let (chart, mut layout) = (machine.chart, Layout::default());
        let mut is_read = vec![false; chart.events.len()];
        for (leaf, _) in chart.legs().flat_map(Leg::expressions).chain(atoms).flat_map(Expr::leaves) {
            if let Leaf::Event(event) = leaf {
                is_read[event.index()] = true;
            }
        }
        let choices = chart.states.values().map(|it| if it.kind == StateKind::Or { it.children.len() } else { 0 });
        Self {
            machine,
            last: choices.map(|children| layout.field(children as u64)).collect(),
            values: chart
                .variables
                .values()
                .map(|variable| layout.field(variable.high.abs_diff(variable.low)))
                .collect(),
            events: is_read.into_iter().map(|is_read| is_read.then(|| layout.field(1))).collect(),
            words: layout.words(),
            steps: Interner::default(),
            now: machine.before_start(),
        }
    }

    pub fn load(&mut self, state: &[u64]) -> &Snapshot {
        let chart = self.machine.chart;
        for ((last, field), own) in self.now.last.iter_mut().zip(&self.last).zip(chart.states.values()) {
            *last = (field.get(state) as usize).checked_sub(1).map(|position| own.children[position]);
        }
        for ((value, field), variable) in self.now.values.iter_mut().zip(&self.values).zip(chart.variables.values()) {
            *value = variable.low + field.get(state) as i64;
        }
        for (is_present, field) in self.now.events.iter_mut().zip(&self.events) {
            *is_present = field.is_some_and(|field| field.get(state) == 1);
        }
        self.machine.find_active(&mut self.now);
        &self.now
    }

    /// The transitions of a step, the last one first.
    pub fn transitions(&self, label: Label) -> impl Iterator<Item = TransitionId> {
        let split = |label: Label| label.checked_sub(1).map(|number| self.steps[number]);
        std::iter::successors(split(label), move |&(others, _)| split(others)).map(|(_, transition)| transition)
    }

    /// Labels are the numbers below this one.
    pub fn labels(&self) -> usize {
        self.steps.len() + 1
    }

    /// The number of states in `graph` that differ in more than their events and histories.
    pub fn count(&mut self, graph: &Graph) -> usize {
        let chart = self.machine.chart;
        let has_history = chart.states.ids().any(|state| self.machine.remembers(state));
        if !has_history && self.events.iter().all(Option::is_none) {
            return graph.len();
        }
        let mut counted = Vec::with_capacity(graph.len() * self.words);
        for state in (0..graph.len() as Node).map(|node| graph.state(node)) {
            let start = counted.len();
            counted.extend_from_slice(state);
            self.load(state);
            let inactive = self.last.iter().zip(&self.now.active).filter(|(_, is_active)| !**is_active);
            let ignored = inactive.map(|(field, _)| field).chain(self.events.iter().flatten());
            ignored.for_each(|field| field.set(&mut counted[start..], 0));
        }
        counted.chunks(self.words).collect::<FxHashSet<_>>().len()
    }

    fn apply(&self, effect: &Effect, state: &mut [u64]) {
        let chart = self.machine.chart;
        for &(id, child) in &effect.last {
            let position = |child: StateId| chart.states[id].children.partition_point(|&other| other <= child);
            self.last[id.index()].set(state, child.map_or(0, position) as u64);
        }
        for &(id, value) in &effect.values {
            self.values[id.index()].set(state, value.abs_diff(chart.variables[id].low));
        }
        effect.events.iter().filter_map(|event| self.events[event.index()]).for_each(|field| field.set(state, 1));
    }
}

impl Space for ScSpace<'_> {
    fn words(&self) -> usize {
        self.words
    }

    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic> {
        let (chart, start) = (self.machine.chart, self.machine.start()?);
        let all = Effect {
            last: chart.states.ids().zip(start.last).collect(),
            values: chart.variables.ids().zip(start.values).collect(),
            events: chart.events.ids().filter(|event| start.events[event.index()]).collect(),
        };
        self.apply(&all, out.push(&[], 1.0, IDLE));
        Ok(())
    }

    /// Steps with fewer transitions come first, so that counterexamples prefer them.
    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        let (machine, chart) = (self.machine, self.machine.chart);
        let enabled: Vec<_> = machine.enabled(self.load(state)).collect();
        let scope = |index: usize| chart.transitions[enabled[index].0].scope;
        let mut before = state.to_vec();
        self.events.iter().flatten().for_each(|field| field.set(&mut before, 0));
        if enabled.is_empty() {
            out.push(&before, 1.0, IDLE);
        }
        let most = MOST_STEPS.min(MOST_WORDS / self.words).max(enabled.len());
        let mut steps: Vec<Step> = Vec::new();
        let (mut others, mut label, mut candidates) = (None, IDLE, 0..enabled.len());
        loop {
            for last in candidates {
                let mut earlier =
                    std::iter::successors(others.map(|at: usize| steps[at]), |it| Some(steps[it.others?]));
                let may_clash = !enabled[last].1.values.is_empty();
                if may_clash && !earlier.all(|it| machine.go_together(&enabled[it.last], &enabled[last])) {
                    continue;
                } else if steps.len() == most {
                    return Err(Diagnostic::new(TOO_LARGE, format!("more than {most} steps lead from one state")));
                }
                steps.push(Step { last, others });
                let label = 1 + self.steps.intern(&(label, enabled[last].0));
                self.apply(&enabled[last].1, out.push(&before, 1.0, label));
            }
            let next = others.map_or(0, |at| at + 1);
            let Some(step) = steps.get(next) else { return Ok(()) };
            // Scopes are in the order of the tree, so those past this one's end lie in other regions.
            let end = chart.states[scope(step.last)].end;
            candidates = enabled.partition_point(|(id, _)| chart.transitions[*id].scope < end)..enabled.len();
            before.copy_from_slice(out.successor(next).state);
            (others, label) = (Some(next), out.successor(next).label);
        }
    }

    fn variables(&mut self, state: &[u64], each: &mut dyn FnMut(&str, f64)) {
        let variables = self.machine.chart.variables.values();
        variables.zip(&self.load(state).values).for_each(|(variable, &value)| each(&variable.name, value as f64));
    }

    fn bytes(&self) -> usize {
        4 * size_of::<(Label, TransitionId)>() * self.steps.len()
    }
}
