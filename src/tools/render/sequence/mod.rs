//! A run as a sequence diagram, with a lifeline for each region and one for the environment.
//!
//! An arrow stands where its event is sent, as in a scenario, and points to each region that later takes it.

mod plantuml;
mod svg;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

pub(crate) use plantuml::{MARK, plantuml};
pub(crate) use svg::svg;

use super::text::rounded;
use crate::run::trace::Line;
use crate::run::trace::cast::{Cast, Role, Sending};
use crate::run::trace::replay::WAITING;

/// The one lifeline of a model that has no regions.
const MODEL: &str = "Model";

/// With more regions than this, those that do nothing after the start are left out.
const MOST_IDLE_REGIONS: usize = 12;

/// An event that no region takes gets at most so many arrows.
const MOST_ADDRESSEES: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Diagram {
    title: String,
    /// The first is the environment's.
    lifelines: Vec<String>,
    rows: Vec<Row>,
}

#[derive(Debug, PartialEq)]
enum Row {
    /// Time has passed.
    Time(String),
    /// What a region did.
    Note(usize, Vec<String>),
    Arrow {
        from: usize,
        to: usize,
        label: String,
    },
    /// The rows after this one repeat for ever.
    Loop,
    /// A last word on the run.
    Remark(&'static str),
}

const ENVIRONMENT: usize = 0;

impl Diagram {
    /// The steps after the one at `loop_start` repeat for ever; if that is the last, the run rests there.
    pub fn new(title: &str, steps: &[Line], loop_start: Option<usize>) -> Self {
        let casts: Vec<Cast> = steps.iter().map(cast_of).collect();
        let (takers, is_input) = match_events(steps, &casts, loop_start);
        let mut diagram = Self { title: title.to_owned(), lifelines: vec!["Environment".to_owned()], rows: Vec::new() };
        let lifelines = diagram.add_lifelines(&casts);
        let lifeline = |role: &Role| lifelines.get(role.region.as_str()).copied();
        let receivers = |at: usize, event: &String| {
            let takes = |role: &&Role| if steps[at].counts_steps { role.takes.contains(event) } else { role.reacts };
            casts[at].roles.iter().filter(takes).filter_map(lifeline).collect()
        };
        for (at, (step, cast)) in steps.iter().zip(&casts).enumerate() {
            let addressees = |event: &String| {
                let regions = cast.addressees.get(event).into_iter().flatten();
                regions.filter_map(|region| lifelines.get(region.as_str()).copied()).take(MOST_ADDRESSEES).collect()
            };
            let previous = at.checked_sub(1).map(|previous| &steps[previous]);
            if step.waited.is_some() || previous.is_some_and(|previous| previous.time != step.time) {
                let word = if step.counts_steps { "step" } else { "time" };
                diagram.rows.push(Row::Time(format!("{word} {}", rounded(step.time, 7))));
            }
            if let Some(input) = step.trigger.as_ref().filter(|_| is_input[at]) {
                diagram.add_arrows(ENVIRONMENT, input, Some(receivers(at, input)), addressees(input));
            }
            let mut changes = changes(step, previous);
            for (index, role) in cast.roles.iter().enumerate() {
                let Some(own) = lifeline(role) else { continue };
                let mut lines = Vec::from_iter(deed(step, role));
                // Variables belong to no region.
                if cast.roles[index + 1..].iter().all(|later| lifeline(later).is_none()) {
                    lines.append(&mut changes);
                }
                diagram.rows.extend((!lines.is_empty()).then_some(Row::Note(own, lines)));
            }
            for (index, Sending { event, sender, waits }) in cast.sent.iter().enumerate() {
                let taken = takers.get(&(at, index)).map(|&at| receivers(at, event));
                let to = taken.or((!waits || step.cast.roles.is_empty()).then(|| vec![ENVIRONMENT]));
                diagram.add_arrows(lifeline(&cast.roles[*sender]).unwrap_or(ENVIRONMENT), event, to, addressees(event));
            }
            diagram.rows.extend(step.is_error.then_some(Row::Remark("run-time error")));
            if loop_start == Some(at) {
                diagram.rows.push(if at + 1 == steps.len() { Row::Remark("rests for ever") } else { Row::Loop });
            }
        }
        diagram
    }

    /// Gives each region its place, in the order in which they first act.
    fn add_lifelines<'c>(&mut self, casts: &'c [Cast]) -> FxHashMap<&'c str, usize> {
        let Some((start, later)) = casts.split_first() else { return FxHashMap::default() };
        let is_busy = |&(index, role): &(usize, &Role)| {
            start.roles.len() <= MOST_IDLE_REGIONS
                || index == 0
                || start.sent.iter().any(|sending| sending.sender == index)
                || later.iter().flat_map(|cast| &cast.roles).any(|other| other.region == role.region)
        };
        let first = start.roles.iter().enumerate().filter(is_busy).map(|(_, role)| role);
        let mut places = FxHashMap::default();
        for role in first.chain(later.iter().flat_map(|cast| &cast.roles)) {
            places.entry(role.region.as_str()).or_insert_with(|| {
                self.lifelines.push(role.region.clone());
                self.lifelines.len() - 1
            });
        }
        places
    }

    /// Without `receivers`, the event still waits when the run ends. If none takes it, it points to its `addressees`.
    fn add_arrows(&mut self, from: usize, event: &str, receivers: Option<Vec<usize>>, addressees: Vec<usize>) {
        let addressees = if addressees.is_empty() { vec![from] } else { addressees };
        let (receivers, label) = match receivers {
            None => (addressees, format!("{event} (pending)")),
            Some(none) if none.is_empty() => (addressees, format!("{event} (dropped)")),
            Some(receivers) => (receivers, event.to_owned()),
        };
        self.rows.extend(receivers.into_iter().map(|to| Row::Arrow { from, to, label: label.clone() }));
    }

    /// Whether an arrow starts or ends at the environment, which is otherwise left out.
    fn has_environment(&self) -> bool {
        let touches = |row: &Row| matches!(*row, Row::Arrow { from, to, .. } if from.min(to) == ENVIRONMENT);
        self.rows.iter().any(touches) || self.lifelines.len() == 1
    }
}

/// A step without regions gets a single role. Its outputs are known only by never being taken.
fn cast_of(step: &Line) -> Cast {
    if !step.cast.roles.is_empty()
        || step.counts_steps
        || step.is_error
        || step.is_dropped
        || step.trigger.as_deref() == Some(WAITING)
    {
        return step.cast.clone();
    }
    let role = Role { region: MODEL.to_owned(), reacts: true, entered: step.active.clone(), ..Role::default() };
    let sent = step.sent.iter().map(|event| Sending { event: event.clone(), sender: 0, waits: true });
    Cast { roles: vec![role], sent: sent.collect(), ..Cast::default() }
}

/// For each event sent, by its step and its place there, the step that takes it; and for each step,
/// whether its trigger came from outside.
fn match_events(
    steps: &[Line],
    casts: &[Cast],
    loop_start: Option<usize>,
) -> (FxHashMap<(usize, usize), usize>, Vec<bool>) {
    let (mut takers, mut is_input) = (FxHashMap::default(), vec![false; steps.len()]);
    let mut queued = FxHashMap::<&str, VecDeque<(usize, usize)>>::default();
    let mut fleeting: Vec<(&String, (usize, usize))> = Vec::new();
    // What the last steps of a loop send, its first steps take.
    let again = loop_start.map_or(0..0, |start| start + 1..steps.len());
    for (turn, at) in (0..steps.len()).chain(again).enumerate() {
        let (step, cast) = (&steps[at], &casts[at]);
        let trigger = step.trigger.iter().filter(|trigger| !step.counts_steps && !is_delay(trigger));
        for event in trigger.chain(cast.roles.iter().flat_map(|role| &role.takes)) {
            takers.extend(fleeting.iter().filter(|(sent, _)| *sent == event).map(|&(_, sending)| (sending, at)));
            match queued.get_mut(event.as_str()).and_then(VecDeque::pop_front) {
                Some(sending) => _ = takers.insert(sending, at),
                None => is_input[at] |= turn == at && !step.counts_steps,
            }
        }
        fleeting.clear();
        for (index, sending) in cast.sent.iter().enumerate().filter(|_| turn == at) {
            match sending.waits {
                true => queued.entry(&sending.event).or_default().push_back((at, index)),
                false => fleeting.push((&sending.event, (at, index))),
            }
        }
    }
    (takers, is_input)
}

fn is_delay(trigger: &str) -> bool {
    trigger.starts_with("after(") || trigger.starts_with("rate(") || trigger == WAITING
}

/// Such as `ping → Lit`.
fn deed(step: &Line, role: &Role) -> Option<String> {
    let trigger = if role.fired.is_empty() { step.trigger.clone() } else { Some(role.fired.join(", ")) };
    let states = role.entered.join(", ");
    match trigger.filter(|_| role.reacts) {
        Some(trigger) if states.is_empty() => Some(trigger),
        Some(trigger) => Some(format!("{trigger} → {states}")),
        None => Some(states).filter(|states| !states.is_empty()),
    }
}

fn changes(step: &Line, previous: Option<&Line>) -> Vec<String> {
    let is_new = |&(at, variable): &(usize, _)| previous.and_then(|it| it.variables.get(at)) != Some(variable);
    step.variables.iter().enumerate().filter(is_new).map(|(_, (name, value))| format!("{name} = {value}")).collect()
}
