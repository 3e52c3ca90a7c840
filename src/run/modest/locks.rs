//! Finds the hand edit that keeps a step of the chart from ending.

use rustc_hash::FxHashSet;

use super::sites::Sites;
use super::symbols::{Stepping, Symbols};
use crate::base::diagnostic::codes::machine::{BROKEN_PROTOCOL, MISSED_ACTION};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::modest::ast::BehaviourKind;
use crate::modest::machine::{Fault, FaultKind, Machine, State, walk};
use crate::protocol::{STABLE, TURN};

pub(super) struct Locks<'m> {
    /// The chart's steps that must be made at once, and whose action a component shares.
    shared: Vec<(Span, &'m str)>,
    /// The first edit that breaks the protocol, and the remedy.
    breach: Option<(Span, String)>,
    /// Whether a blocked step would let time pass, since no dispatcher stops it.
    pub can_stall: bool,
}

impl<'m> Locks<'m> {
    pub fn new(symbols: &Symbols<'m>, sites: &Sites<'m>, breaches: &[Diagnostic]) -> Self {
        let mut breach = breaches.iter().filter(|it| it.code == BROKEN_PROTOCOL || it.code == MISSED_ACTION);
        let breach = breach.find_map(|it| Some((it.span(), it.help.clone()?)));
        let components = &sites.components;
        let used: FxHashSet<&str> = components.moves.iter().filter_map(|edit| edit.action).collect();
        let mut triggers: FxHashSet<&str> = sites.inputs.iter().map(|&(input, _)| input).collect();
        let mut own = FxHashSet::default();
        if let Some(dispatcher) = components.dispatcher {
            walk::behaviours(&dispatcher.body, &mut |step| {
                triggers.extend(components.chart_steps.get(&step.span));
                own.insert(step.span);
            });
        }
        // States wait for their triggers. Only the dispatcher starts one, and it may wait for an input.
        sites.inputs.iter().for_each(|(_, step)| _ = own.remove(step));
        let steps = components.chart_steps.iter().map(|(&step, &action)| (step, action));
        let mut shared: Vec<_> = steps
            .filter(|(step, action)| used.contains(action) && (own.contains(step) || !triggers.contains(action)))
            .collect();
        shared.sort();
        Self {
            can_stall: (symbols.stepping == Stepping::Flat || symbols.is_compact) && !components.moves.is_empty(),
            shared,
            breach,
        }
    }

    /// In a state with no move: the fault of a component that refuses an action of the chart.
    fn refusal(&self, machine: &Machine<'_>, sites: &Sites<'m>, state: &State) -> Option<Fault> {
        let offered = machine.offered_steps(state);
        let action = offered.iter().filter(|(_, is_enabled)| *is_enabled).find_map(|(step, _)| {
            self.shared.binary_search_by_key(step, |&(step, _)| step).ok().map(|index| self.shared[index].1)
        })?;
        let steps = || sites.components.meeting(action);
        let ready: FxHashSet<_> =
            steps().filter(|it| offered.contains(&(it.span, true))).map(|it| it.component).collect();
        let edit = steps().find(|it| !ready.contains(&it.component))?;
        let message = format!(
            "at time {}, the chart cannot finish its step: this component is not ready for `{action}`",
            state.now()
        );
        let help = format!(
            "accept `{action}` at all times: make the component one `do` loop, with a line `:: {action} {{= … =}}` \
             that has no guard"
        );
        Some(Fault::new(FaultKind::TimeLock, edit.span, message).with_help(help))
    }

    /// For a flat model with no move at this instant: the fault of an edit that has stopped it inside a step.
    pub fn stall(&self, is_in_a_state: bool, machine: &Machine<'_>, sites: &Sites<'m>, state: &State) -> Option<Fault> {
        if is_in_a_state {
            return self.refusal(machine, sites, state);
        }
        let message = format!("at time {}, the chart is in none of its states, and cannot go on", state.now());
        let fault = self.blame(Fault::new(FaultKind::TimeLock, Span::NONE, message), machine, sites, state);
        (fault.span != Span::NONE).then_some(fault)
    }

    /// The fault of a compact model that has no move inside a step.
    pub fn halt(&self, machine: &Machine<'_>, sites: &Sites<'m>, state: &State) -> Fault {
        let message = format!("at time {}, the chart cannot finish its step", state.now());
        self.blame(Fault::new(FaultKind::TimeLock, Span::NONE, message), machine, sites, state)
    }

    /// Moves a time lock from the dispatcher's deadline to the edit that causes it. Other faults stay.
    #[cold]
    pub fn blame(&self, fault: Fault, machine: &Machine<'_>, sites: &Sites<'m>, state: &State) -> Fault {
        if fault.kind != FaultKind::TimeLock || sites.components.chart.is_empty() {
            return fault;
        }
        let at = |span, help: &str| Fault::new(FaultKind::TimeLock, span, &fault.message).with_help(help);
        if let Some((span, help)) = &self.breach {
            return at(*span, help);
        }
        if let Some(refusal) = self.refusal(machine, sites, state) {
            return refusal;
        }
        if sites.components.moves.iter().any(|edit| edit.span == fault.span) {
            return fault;
        }
        // Generated handlers never wait.
        let mut in_handlers = FxHashSet::default();
        for process in &sites.components.chart {
            walk::behaviours(&process.body, &mut |part| {
                let BehaviourKind::Try { catches, .. } = &part.kind else { return };
                catches.iter().for_each(|it| walk::behaviours(&it.body, &mut |step| _ = in_handlers.insert(step.span)));
            });
        }
        let is_waiting = |step: &Span| sites.loops.later.contains(step) && !sites.turn_steps.contains(step);
        match machine.offered_steps(state).into_iter().find(|(step, _)| in_handlers.contains(step) || is_waiting(step))
        {
            Some((step, _)) => at(
                step,
                &format!(
                    "a step of the chart takes no time, so nothing in it may wait: use `if` with `else`, or wait in a \
                     component of your own{}",
                    machine.variable(TURN).map_or(String::new(), |_| format!(", under `{TURN} == {STABLE}`"))
                ),
            ),
            None => fault,
        }
    }
}
