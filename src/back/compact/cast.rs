//! The names of processes, of the token's values, and of the outputs that several processes send.

use std::collections::{BTreeMap, BTreeSet};

use super::lines::Lane;
use super::moves::{Label, Move, Piece, visit};
use super::plan::{Plan, SHORT_QUEUE, Scheme};
use crate::base::namer::Namer;
use crate::chart::{Chart, EventId, Stimulus};
use crate::modest::Dialect;

pub(super) struct Cast {
    pub processes: BTreeMap<Lane, String>,
    /// The value of `turn` for each lane that ever waits for it.
    pub turns: BTreeMap<Lane, String>,
    /// The value of `turn` while a process goes on with the step that it has begun.
    pub busy: String,
    /// The value of `turn` at which the dispatcher works out the flags of priority.
    pub select: String,
    pub start: String,
    pub send: String,
    /// The parameter of `send`.
    pub event: String,
    pub shift: String,
    /// Processes that share a plain action must take it together. So for the Toolset an output with several senders is
    /// a binary action, which the process `outputs` receives.
    pub binary: BTreeSet<EventId>,
    pub outputs: String,
    /// For MoTor each sender has a name of its own for it.
    pub aliases: BTreeMap<(EventId, Lane), String>,
    /// A routine with outputs is written once for each lane that calls it.
    pub routines: BTreeMap<(usize, Option<Lane>), String>,
    has_outputs: Vec<bool>,
}

impl Cast {
    pub fn new(plan: &Plan<'_>, namer: &mut Namer) -> Self {
        let chart = plan.layout.chart;
        let mut lanes: BTreeSet<Lane> = plan.lines.iter().map(|line| line.lane).collect();
        if plan.has_dispatcher {
            lanes.insert(Lane::Dispatcher);
        } else if lanes.is_empty() {
            lanes.insert(Lane::Region { region: Chart::ROOT, is_main: true });
        }
        let mut process = |lane| match lane {
            Lane::Dispatcher => namer.fresh("Dispatcher"),
            Lane::Region { region, is_main: true } => chart.states[region].ident.clone(),
            Lane::Region { region, is_main: false } => namer.fresh(&format!("{}_internal", chart.states[region].ident)),
        };
        let processes: BTreeMap<Lane, String> = lanes.into_iter().map(|lane| (lane, process(lane))).collect();
        let ordered = plan.steps.iter().filter(|(_, step)| step.scheme == Scheme::InTurn);
        let waiting =
            ordered.flat_map(|(&stimulus, step)| step.listeners.iter().skip(usize::from(!has_chores(plan, stimulus))));
        let waiting: BTreeSet<Lane> = waiting.map(|(lane, _)| *lane).collect();
        let mut cast = Self {
            turns: waiting.into_iter().map(|lane| (lane, namer.fresh(&processes[&lane].to_uppercase()))).collect(),
            busy: namer.fresh("BUSY"),
            select: namer.fresh("SELECT"),
            start: namer.fresh("start"),
            send: namer.fresh("Send"),
            event: namer.fresh("event"),
            shift: namer.fresh("Shift"),
            binary: BTreeSet::new(),
            outputs: namer.fresh("Outputs"),
            aliases: BTreeMap::new(),
            routines: BTreeMap::new(),
            has_outputs: Vec::new(),
            processes,
        };
        for (_, body) in &plan.routines {
            let (outputs, calls) = outputs_and_calls(body);
            cast.has_outputs.push(!outputs.is_empty() || calls.iter().any(|&called| cast.has_outputs[called]));
        }
        cast.name_outputs(plan, namer);
        cast
    }

    /// The process that makes the first moves, and takes the inputs that nobody awaits.
    pub fn host(&self) -> Lane {
        self.processes.keys().next().copied().unwrap_or(Lane::Dispatcher)
    }

    pub fn routine(&self, index: usize, caller: Lane) -> (usize, Option<Lane>) {
        (index, self.has_outputs[index].then_some(caller))
    }

    fn name_outputs(&mut self, plan: &Plan<'_>, namer: &mut Namer) {
        let chart = plan.layout.chart;
        let mut pending: Vec<(Lane, &[Piece])> = vec![(self.host(), &plan.first_moves)];
        pending.extend(plan.steps.values().map(|step| (Lane::Dispatcher, &step.early[..])));
        pending.extend(plan.lines.iter().zip(&plan.bodies).map(|(line, body)| (line.lane, &body[..])));
        let mut senders: BTreeMap<EventId, BTreeSet<Lane>> = BTreeMap::new();
        while let Some((lane, body)) = pending.pop() {
            let (outputs, calls) = outputs_and_calls(body);
            outputs.into_iter().for_each(|output| _ = senders.entry(output).or_default().insert(lane));
            for index in calls {
                let ((verb, state), body) = &plan.routines[index];
                let key = self.routine(index, lane);
                self.routines.entry(key).or_insert_with(|| {
                    pending.push((lane, body));
                    namer.fresh(&format!("{verb}_{}", chart.states[*state].ident))
                });
            }
        }
        for (output, lanes) in senders.into_iter().filter(|(_, lanes)| lanes.len() > 1) {
            if plan.layout.dialect == Dialect::Modest {
                self.binary.insert(output);
                continue;
            }
            for lane in lanes {
                let alias = namer.fresh(&format!("{}_{}", chart.events[output].ident, self.processes[&lane]));
                self.aliases.insert((output, lane), alias);
            }
        }
    }
}

/// Whether the dispatcher makes moves of its own between the trigger and the first region's turn.
pub(super) fn has_chores(plan: &Plan<'_>, stimulus: Stimulus) -> bool {
    !plan.steps[&stimulus].early.is_empty() || (plan.is_queued(stimulus) && plan.slots > SHORT_QUEUE)
}

fn outputs_and_calls(pieces: &[Piece]) -> (Vec<EventId>, Vec<usize>) {
    let (mut outputs, mut calls) = (Vec::new(), Vec::new());
    visit(pieces, &mut |piece| match piece {
        Piece::Move(Move { label: Some(Label::Output(event)), .. }) => outputs.push(*event),
        Piece::Call(routine) => calls.push(*routine),
        _ => {}
    });
    (outputs, calls)
}
