//! Scenarios beside a Markov automaton, whose states then have the cuts of their copies too.

use crate::analysis::explore::{Interner, Monitor, Step};
use crate::analysis::simulate::question::{Quantity, Question, Questions};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::watch::UNSUPPORTED_BOUND;
use crate::chart::{Chart, Expr, Ref, RewardRef, VariableId};
use crate::run::scenario::{Events, Position, Watch};
use crate::run::step::{Machine, Scope, open_constant};

pub(super) struct Scenarios {
    pub watch: Watch,
    positions: Vec<Position>,
    /// The states of all `positions`; the first is that before the start.
    states: Interner<Vec<u32>>,
}

impl Scenarios {
    /// Those that raise `flags`. Fails on each time bound that bears on them.
    pub fn new(chart: &Chart, flags: &[VariableId]) -> Result<Self, Vec<Diagnostic>> {
        let mut scope = Scope::new(chart);
        let watch = Watch::of_flags(chart, flags, &mut scope);
        let mut errors: Vec<Diagnostic> =
            scope.open_constants().into_iter().map(|id| open_constant(chart, id)).collect();
        for member in &watch.scenarios {
            let (watched, automaton) = (&chart.scenarios.list[member.index], &member.monitor.automaton);
            let is_read = |flag: Option<VariableId>| flag.is_some_and(|flag| flags.contains(&flag));
            // A copy that is late still makes its assumptions, and can still be completed.
            let bound = if is_read(watched.violated) { watched.scenario.bounds.first() } else { None }
                .or(automaton.discarding_bounds().next().map(|bound| &watched.scenario.bounds[bound]));
            errors.extend(bound.map(|bound| {
                let message = format!("`solve` cannot follow the time bound of `{}`", watched.scenario.name.text);
                Diagnostic::new(UNSUPPORTED_BOUND, message)
                    .at(bound.group.span, "a fixed delay")
                    .help("use `stochart simulate`, or leave out `within` and bound the time in the property")
            }));
        }
        let mut scenarios = Self { positions: watch.positions(), watch, states: Interner::default() };
        scenarios.number();
        if errors.is_empty() { Ok(scenarios) } else { Err(errors) }
    }

    /// If an assumption can be broken, adds for each question the probability that a run is cut off before its
    /// `flags` are raised, and by its time. Says how many it has added.
    pub fn ask_for_cut_offs(
        &self,
        chart: &Chart,
        flags: &[VariableId],
        questions: &mut Questions<Ref, RewardRef>,
    ) -> usize {
        let can_cut_off = self.watch.scenarios.iter().any(|member| member.assumes);
        let Some(cut_off) = chart.scenarios.cut_off.filter(|_| can_cut_off) else { return 0 };
        let flag = |&flag: &VariableId| Expr::leaf(Ref::Variable(flag));
        let (goal, holding) =
            (questions.probe(&flag(&cut_off)), Some(questions.probe(&!Expr::all(flags.iter().map(flag)))));
        let added = questions.list.iter().map(|question| {
            let within = match question.quantities[..] {
                [Quantity::Reach { within, .. }] => within,
                [Quantity::At { time, .. } | Quantity::Average { time, .. } | Quantity::Cumulative { time, .. }] => {
                    Some(time)
                }
                _ => None,
            };
            let quantities = vec![Quantity::Reach { goal, from: None, within, holding }];
            Question {
                quantities,
                formula: None,
                optima: vec![None],
                comparison: None,
                is_check: false,
                ..question.clone()
            }
        });
        let added: Vec<Question> = added.collect();
        questions.list.extend_from_slice(&added);
        added.len()
    }

    fn number(&mut self) -> u32 {
        self.states.intern(&self.positions.iter().map(|position| position.state).collect::<Vec<_>>())
    }
}

impl Monitor for Scenarios {
    fn step(&mut self, before: u32, step: &Step, after: &mut Machine<'_>) -> u32 {
        if !self.watch.is_over(after) {
            self.positions.iter_mut().zip(&self.states[before]).for_each(|(position, &state)| position.go_to(state));
            let events = Events { arrived: step.arrived, taken: step.taken, sent: &step.sent };
            self.watch.measure_untimed(&mut self.positions, events, after);
        }
        // From then on the flags say all, and states that differ only in their cuts become one.
        if self.watch.is_over(after) { 0 } else { self.number() }
    }
}
