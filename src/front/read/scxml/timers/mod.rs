//! Delayed sends as what a chart already has: hidden regions with `after`, beside all other states.
//!
//! Each send has one timer for each time that it can be pending. A timer is a variable, which `<send>` and
//! `<cancel>` set, and a region that follows the variable in the next step, before any event is taken. So it
//! runs on when the sender's state is left, and its event is queued only when the chart is stable.

mod sites;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use self::sites::{Block, Site, Sites};
use super::send::MOST_PENDING;
use crate::base::diagnostic::codes::scxml::{TOO_LARGE, TOO_MANY_PENDING};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{BinaryOp, Distribution, Function};
use crate::base::limits::SCXML_EXPANSION;
use crate::base::namer::Namer;
use crate::chart::StateKind;
use crate::front::draft::{Action, Data, Draft, End, Entry, Leg, State, Target, Transition};
use crate::front::label::{Declaration, Delay, Expr, Leaf, Name, Trigger};
use crate::protocol;

/// The values of a timer's variable. A send adds `SENT`, and so leaves the range unless the timer is free.
const FREE: i64 = 0;
const RUNNING: i64 = 1;
const SENT: i64 = 2;

struct Timer {
    variable: Name,
    /// The variable that keeps a computed delay from the send until the timer starts.
    amount: Option<Name>,
}

fn read(variable: &Name) -> Expr {
    Expr::leaf(Leaf::Name(variable.text.clone()))
}

impl Timer {
    fn compare(&self, op: BinaryOp, value: i64) -> Expr {
        read(&self.variable).binary(op, Expr::int(value))
    }

    fn set(&self, value: Expr) -> Action {
        Action::Assign { variable: self.variable.clone(), value }
    }
}

/// `draft` with timers in place of its delayed sends and cancels. Their names start with `prefix`.
pub(crate) fn with_timers<'d>(draft: &'d Draft, prefix: &str, d: &mut Diagnostics) -> Option<Cow<'d, Draft>> {
    let Some(sites) = Sites::of(draft) else { return Some(Cow::Borrowed(draft)) };
    let timers = name_timers(draft, &sites, prefix);
    let mut lowering = Lowering { sites: &sites, timers: &timers, items: 0 };
    let mut lowered = draft.clone();
    for block in Block::all(draft) {
        let actions = block.actions_mut(&mut lowered);
        *actions = lowering.actions(std::mem::take(actions), block);
        // An outermost final state ends the run, and what is pending is lost.
        if matches!(block, Block::Entry(state) if draft.states[state].is_final && draft.states[state].parent == Some(0))
        {
            let outliving = (0..sites.list.len()).filter(|&site| sites.list[site].confined_to.is_none());
            actions.extend(lowering.cancel(outliving));
        }
        if lowering.items > SCXML_EXPANSION {
            let message = format!("delayed sends and their cancels add more than {SCXML_EXPANSION} items");
            let help = "give each `<send>` an `id` of its own, and cancel it in the `<onexit>` of its state";
            d.push(Diagnostic::new(TOO_LARGE, message).at(sites.list[0].send.span, "").help(help));
            return None;
        }
    }
    if !sites.list.is_empty() {
        add_regions(&mut lowered, &sites, &timers);
    }
    Some(Cow::Owned(lowered))
}

/// By site, its timers.
fn name_timers(draft: &Draft, sites: &Sites<'_>, prefix: &str) -> Vec<Vec<Timer>> {
    let mut namer: Namer = protocol::namer();
    let declared = draft.declarations.iter().filter_map(Declaration::value_name);
    declared.chain(draft.data.iter().map(|data| &data.name)).for_each(|name| drop(namer.fresh(&name.text)));
    let mut numbers = FxHashMap::<&str, usize>::default();
    let mut name = |text: String| Name { text: namer.fresh(&text), span: Span::NONE };
    let mut timers = Vec::new();
    for Site { send, timers: count, is_computed, .. } in &sites.list {
        let number = numbers.entry(&send.event.text).or_default();
        let timer = |_| {
            *number += 1;
            let stem = format!("{prefix} {}", send.event.text);
            let variable = name(format!("{stem} timer {number}"));
            Timer { variable, amount: is_computed.then(|| name(format!("{stem} delay {number}"))) }
        };
        timers.push((0..*count).map(timer).collect());
    }
    timers
}

struct Lowering<'a> {
    sites: &'a Sites<'a>,
    timers: &'a [Vec<Timer>],
    /// How many assignments have been made.
    items: usize,
}

impl Lowering<'_> {
    fn actions(&mut self, actions: Vec<Action>, block: Block) -> Vec<Action> {
        let (sites, mut lowered) = (self.sites, Vec::new());
        for action in actions {
            match action {
                _ if self.items > SCXML_EXPANSION => break,
                Action::SendLater(send) => lowered.extend(self.send(sites.index_of(&send, block))),
                Action::Cancel(id) => lowered.extend(self.cancel(sites.cancelled_by(&id.text, block))),
                Action::If { condition, then, otherwise } => {
                    let (then, otherwise) = (self.actions(then, block), self.actions(otherwise, block));
                    lowered.push(Action::If { condition, then, otherwise });
                }
                Action::Send(_) | Action::Assign { .. } => lowered.push(action),
            }
        }
        lowered
    }

    /// Takes the first free timer. The last is taken in any case, which is an error if it is not free.
    fn send(&mut self, site: usize) -> Vec<Action> {
        let send = self.sites.list[site].send;
        self.items += self.timers[site].len();
        self.timers[site].iter().rev().fold(Vec::new(), |otherwise, timer| {
            let is_last = otherwise.is_empty();
            let value = if is_last { timer.compare(BinaryOp::Add, SENT) } else { Expr::int(SENT) };
            let kept = timer.amount.clone().map(|variable| Action::Assign { variable, value: send.amount.clone() });
            let then = [timer.set(value.at(send.span))].into_iter().chain(kept).collect();
            if is_last {
                then
            } else {
                vec![Action::If { condition: timer.compare(BinaryOp::Equal, FREE), then, otherwise }]
            }
        })
    }

    fn cancel(&mut self, sites: impl Iterator<Item = usize>) -> Vec<Action> {
        let freed: Vec<Action> =
            sites.flat_map(|site| &self.timers[site]).map(|timer| timer.set(Expr::int(FREE))).collect();
        self.items += freed.len();
        freed
    }
}

fn add_hidden(draft: &mut Draft, kind: StateKind, parent: usize, name: String, span: Span) -> usize {
    draft.states.push(State { name, is_hidden: true, ..State::new(kind, Some(parent), span) });
    draft.states.len() - 1
}

/// Makes the file's states the first region of an and-state, whose other regions are the timers.
fn add_regions(draft: &mut Draft, sites: &Sites<'_>, timers: &[Vec<Timer>]) {
    let (all, own) = (draft.states.len(), draft.states.len() + 1);
    draft.states.iter_mut().filter(|state| state.parent == Some(0)).for_each(|state| state.parent = Some(own));
    add_hidden(draft, StateKind::And, 0, String::new(), Span::NONE);
    add_hidden(draft, StateKind::Or, all, String::new(), Span::NONE);
    draft.states[own].default = draft.states[0].default.take();
    for (site, own) in sites.list.iter().zip(timers) {
        let turn = site.follows.map(|earlier| timers[earlier][0].compare(BinaryOp::NotEqual, RUNNING));
        for (number, timer) in own.iter().enumerate() {
            add_region(draft, all, site, timer, turn.clone());
            let hidden = |name: &Name| Data { is_hidden: true, ..Data::new(name.clone(), Some(Expr::int(FREE))) };
            let range = Some((Expr::int(FREE), Expr::int(SENT)));
            let overflow = (number + 1 == own.len()).then(|| Box::new(overflow(site)));
            draft.data.push(Data { range, overflow, ..hidden(&timer.variable) });
            draft.data.extend(timer.amount.iter().map(hidden));
        }
    }
}

/// `turn` holds once the timer may fire.
fn add_region(draft: &mut Draft, all: usize, site: &Site<'_>, timer: &Timer, turn: Option<Expr>) {
    let (send, name) = (site.send, &timer.variable.text);
    let region = add_hidden(draft, StateKind::Or, all, String::new(), Span::NONE);
    let [idle, running] = ["idle", "running"]
        .map(|phase| add_hidden(draft, StateKind::Basic, region, format!("{name} {phase}"), send.span));
    draft.states[region].default =
        Some(Entry { actions: Vec::new(), targets: vec![Target::State(idle)], span: send.span });

    let amount = timer.amount.as_ref().map_or_else(|| send.amount.clone(), read);
    let arguments = vec![Expr::leaf(Leaf::Duration(Box::new(amount), send.unit)).at(send.amount.span)];
    let delay =
        Delay { distribution: Distribution::Fixed, arguments, given_as: None, is_rate: false, span: send.amount.span };
    let mut add = |what: &str, [source, target]: [usize; 2], trigger, guard, actions| {
        draft.transitions.push(Transition {
            key: format!("0_{name}_{what}"),
            sources: vec![source],
            holder: source,
            trigger,
            guard,
            leg: Leg { actions, end: End::Targets(vec![Target::State(target)]) },
            label: format!("the delay of {} {what}", send.event.text),
            span: send.span,
        });
    };
    // Another transition of the same step may have cancelled it after the guard was read.
    let started = Expr::call(Function::Min, vec![read(&timer.variable), Expr::int(RUNNING)]);
    let is_sent = timer.compare(BinaryOp::Equal, SENT);
    add("starts", [idle, running], Trigger::None, Some(is_sent), vec![timer.set(started)]);
    let delivery = vec![timer.set(Expr::int(FREE)), Action::Send(send.event.clone())];
    add("ends", [running, idle], Trigger::After(delay), turn, delivery);
    if site.can_be_cancelled {
        add("stops", [running, idle], Trigger::None, Some(timer.compare(BinaryOp::NotEqual, RUNNING)), Vec::new());
    }
}

fn overflow(site: &Site<'_>) -> Diagnostic {
    let Site { send, timers, .. } = *site;
    let message = format!("`{}` is sent with a delay while this `<send>` has {timers} pending", send.event.text);
    let mut help = "to replace the pending one, give the `<send>` an `id`, and `<cancel>` that before it".to_owned();
    if timers < MOST_PENDING {
        let more = (4 * timers).min(MOST_PENDING);
        help += &format!("; to keep more, give it `st:pending=\"{more}\"` with `xmlns:st=\"urn:stochart:1\"`");
    }
    Diagnostic::new(TOO_MANY_PENDING, message).at(send.span, "no timer is free").help(help)
}
