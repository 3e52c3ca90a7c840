//! From a chart to the compact form of MoDeST: a loop for each parallel region, with a line for each transition.
//!
//! [`effects`] says what a transition does, [`moves`] packs that into blocks, and [`plan`] decides from those whether
//! the chart needs a token or a dispatcher. The other files write the tree. `docs/compact.md` has the protocol.

mod cast;
mod declarations;
mod dispatcher;
mod effects;
mod facts;
mod layout;
mod lines;
mod moves;
mod plan;
mod queue;
mod regions;
mod rivals;
mod start;
mod writer;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use self::cast::Cast;
use self::layout::Layout;
use self::lines::{Cause, Lane};
use self::moves::{Label, Move, Piece, pass_turn};
use self::plan::Plan;
use self::writer::Writer;
use crate::back::common::build::{Sections, action, call, item, noted, par, process, repeat, sequence, step, when};
use crate::back::common::comments::header;
use crate::back::common::properties::{self, Vocabulary};
use crate::back::common::{manifest, motor};
use crate::back::names::ChartNames;
use crate::base::diagnostic::Diagnostics;
use crate::base::expr::{BinaryOp, ExprKind};
use crate::chart::{Arrivals, Chart, EventId, EventKind, StateId};
use crate::modest::Dialect;
use crate::modest::ast::{Action, Behaviour, BehaviourKind, Item, ItemKind, Model};
use crate::modest::walk;
use crate::protocol::manifest::{Form, Manifest, Region};

/// `None` if the dialect cannot say what the chart means, which is then in `d`.
pub(crate) fn translate(chart: &Chart, dialect: Dialect, d: &mut Diagnostics) -> Option<(Model, Manifest)> {
    let namer = &mut chart.namer();
    let layout = Layout::new(chart, dialect, namer, d)?;
    let plan = Plan::new(&layout);
    let cast = Cast::new(&plan, namer);
    let writer = Writer::new(&plan, &cast);
    let starts = first_moves(&writer);
    let starts_together = starts.len() > 1;
    let processes = processes(&writer, starts);
    let helpers: Vec<Item> = routines(&writer).into_iter().chain(dispatcher::queue_processes(&writer)).collect();

    let mut sections = Sections::default();
    sections.remark(vec![header(chart, dialect, "").join(" ")]);
    sections.group(declarations::data(&writer));
    // MoTor may need a name to be declared before it is used, and any region can read the states of any other.
    let states = declarations::by_region(&writer).into_values().flatten();
    let protocol = declarations::protocol(&writer, processes.values().chain(&helpers));
    let shared = declarations::actions(&writer, starts_together).into_iter().chain(protocol);
    sections.group(shared.chain(states));
    let between_steps = if plan.has_token { properties::has_no_turn() } else { true.into() };
    let spell = &|expr: &_| layout.expression(expr);
    sections.group(properties::declare(
        &Vocabulary { chart, dialect, counters: &layout.counters, between_steps, spell, only_proven: true },
        d,
    ));
    sections.each_alone(helpers);
    sections.each_alone(
        processes.into_values().chain(outputs(&writer)).chain([item(ItemKind::Main(main(&writer)))]).collect(),
    );
    let model = motor::adapt(sections.finish(), dialect, &layout.weights.folded_constants(chart));
    let manifest = described(&writer, manifest::manifest(chart, &model, Form::Compact, dialect, spell));
    Some((model, manifest))
}

fn processes(writer: &Writer<'_>, mut starts: BTreeMap<Lane, Vec<Piece>>) -> BTreeMap<Lane, Item> {
    let (chart, plan) = (writer.chart, writer.plan);
    let mut loops = regions::loops(writer);
    if plan.has_dispatcher {
        loops.insert(Lane::Dispatcher, dispatcher::lines(writer));
    }
    let never = chart
        .events
        .iter()
        .filter(|(id, it)| it.kind == EventKind::Input(Arrivals::Never) && !plan.queued.contains(id));
    let refusals = never.map(|(_, event)| noted("never arrives", when(false.into(), step(&event.ident, Vec::new()))));
    loops.entry(writer.cast.host()).or_default().extend(refusals);
    let each = writer.cast.processes.iter().map(|(&lane, name)| {
        // The deadline of one process is enough for a move that all make together.
        let start = match starts.remove(&lane) {
            Some(moves) if lane == writer.cast.host() => writer.later(&moves, lane),
            moves => Vec::from_iter(moves.map(|moves| writer.line(&moves, lane))),
        };
        let lines = loops.remove(&lane).filter(|lines| !lines.is_empty());
        let body = sequence(start.into_iter().chain([lines.map_or(BehaviourKind::Stop.into(), repeat)]));
        (lane, process(name, None, Vec::new(), body))
    });
    each.collect()
}

/// What each process does before its loop. Without a token, all wait for each other in one move.
fn first_moves(writer: &Writer<'_>) -> BTreeMap<Lane, Vec<Piece>> {
    let (plan, cast) = (writer.plan, writer.cast);
    let mut moves = plan.first_moves.clone();
    let whole = match &moves[..] {
        [] => return BTreeMap::new(),
        [Piece::Move(whole)] if !plan.has_token && cast.processes.len() > 1 => whole,
        _ => {
            if plan.has_token {
                pass_turn(&mut moves, writer.rest());
            }
            return [(cast.host(), moves)].into();
        }
    };
    let timed = plan.lines.iter().filter_map(|line| match line.cause {
        Cause::Timer(timer) => Some((writer.layout.timers[&timer].timer.as_str(), line.lane)),
        Cause::Stimulus(_) => None,
    });
    let lanes: FxHashMap<&str, Lane> = timed.collect();
    let mut parts: BTreeMap<Lane, Move> = cast.processes.keys().map(|&lane| (lane, Move::default())).collect();
    for (target, value, role) in &whole.block {
        let lane = lanes.get(target.as_str()).copied().filter(|_| whole.tests.is_empty());
        parts.entry(lane.unwrap_or(cast.host())).or_default().set(target, value.clone(), *role);
    }
    let host = parts.entry(cast.host()).or_default();
    (host.error, host.tests) = (whole.error, whole.tests.clone());
    parts.values_mut().for_each(|part| part.label = Some(Label::Start));
    parts.into_iter().map(|(lane, part)| (lane, vec![Piece::Move(part)])).collect()
}

/// The process that receives the outputs which have several senders.
fn outputs(writer: &Writer<'_>) -> Option<Item> {
    let receive = |&event: &EventId| {
        let action = Some(Action::Receive(writer.chart.events[event].ident.as_str().into()));
        Behaviour::from(BehaviourKind::Step { action, block: None })
    };
    let note = "Receives the outputs that several regions send. To act on one, add a block to its line.".to_owned();
    let cast = writer.cast;
    (!cast.binary.is_empty()).then(|| process(&cast.outputs, None, vec![note], repeat(cast.binary.iter().map(receive))))
}

fn routines(writer: &Writer<'_>) -> Vec<Item> {
    let each = writer.cast.routines.iter().map(|(&(index, caller), name)| {
        let lane = caller.unwrap_or(Lane::Region { region: Chart::ROOT, is_main: true });
        process(name, None, Vec::new(), writer.line(&writer.plan.routines[index].1, lane))
    });
    each.collect()
}

/// The file's behaviour.
fn main(writer: &Writer<'_>) -> Behaviour {
    let cast = writer.cast;
    let outputs = (!cast.binary.is_empty()).then_some(&cast.outputs);
    let mut calls: Vec<Behaviour> = cast.processes.values().chain(outputs).map(|process| call(process, [])).collect();
    let halves = cast.binary.iter().map(|&event| writer.chart.events[event].ident.as_str());
    let halves = halves.flat_map(|output| [Action::Send(output.into()), Action::Receive(output.into())]);
    let pairs =
        cast.aliases.iter().map(|((event, _), alias)| (action(alias), action(&writer.chart.events[*event].ident)));
    match calls.len() {
        1 => calls.remove(0),
        _ if outputs.is_some() => BehaviourKind::Restrict(halves.collect(), Box::new(par(calls))).into(),
        _ if cast.aliases.is_empty() => par(calls),
        _ => BehaviourKind::Relabel(pairs.collect(), Box::new(par(calls))).into(),
    }
}

/// `manifest` with the variables of the states, and with a transition for each line, under the state that it tests first.
fn described(writer: &Writer<'_>, mut manifest: Manifest) -> Manifest {
    let Writer { chart, layout, plan, cast, .. } = *writer;
    manifest.dispatcher = cast.processes.get(&Lane::Dispatcher).cloned();
    manifest.loops =
        cast.processes.iter().filter(|(lane, _)| **lane != Lane::Dispatcher).map(|(_, name)| name.clone()).collect();
    manifest.loops.extend((!cast.binary.is_empty()).then(|| cast.outputs.clone()));
    let inputs = chart.events.values().filter(|event| event.kind == EventKind::Input(Arrivals::Open));
    manifest.inputs = inputs.map(|event| event.ident.clone()).collect();
    let ident = |&id: &StateId| chart.states[id].ident.clone();
    let region = |(&id, variable): (&StateId, &String)| Region {
        variable: variable.clone(),
        states: chart.states[id].children.iter().map(ident).collect(),
    };
    manifest.regions = layout.variables.iter().map(region).collect();
    let boxed: Vec<StateId> = chart.states.ids().filter(|&id| !chart.is_boxless(id)).collect();
    let within = boxed.iter().filter_map(|id| Some((id, chart.alternative_around(*id).filter(|outer| outer != id)?)));
    manifest.within = within.map(|(id, outer)| (ident(id), ident(&outer))).collect();
    let known: FxHashSet<&String> = layout.variables.values().collect();
    manifest.internal.retain(|variable| !known.contains(variable));
    manifest.states.iter_mut().for_each(|state| state.transitions.clear());
    let places: FxHashMap<&str, usize> =
        boxed.iter().enumerate().map(|(at, &id)| (&*chart.states[id].ident, at)).collect();
    for line in &plan.lines {
        let tested = match &walk::conjuncts(&line.guard)[0].kind {
            ExprKind::Binary(BinaryOp::Equal, sides) => walk::as_name(&sides[1]).and_then(|state| places.get(state)),
            _ => None,
        };
        manifest.states[tested.copied().unwrap_or(0)].transitions.push(line.entry.clone());
    }
    manifest
}
