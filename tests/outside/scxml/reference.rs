//! An interpreter that follows the algorithm in appendix D of SCXML 1.0. It shares no code with the reader.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, VecDeque};

use super::Configuration;
use super::document::{Action, Condition, Document, Kind, Transition, VARIABLES};

type Values = [i64; VARIABLES.len()];

/// The time in milliseconds, the basic states and the data.
pub type Observation = (u32, Configuration, Values);

/// In milliseconds.
pub const HORIZON: u32 = 10_000;

/// What holds at the start and after each microstep up to [`HORIZON`]. `None` if the chart does not come to
/// rest soon, goes past a limit that stochart states, or has different events due at one time.
pub fn run(document: &Document) -> Option<Vec<Observation>> {
    let (active, recorded, internal, external, pending, now, values, seen) = Default::default();
    let mut machine =
        Machine { document, active, recorded, internal, external, pending, now, values, seen, has_overflowed: false };
    machine.microstep(&[document.nodes[0].default.as_ref()?]);
    machine.settle()?;
    for event in &document.events {
        machine.external.push_back(event.to_string());
        machine.settle()?;
    }
    loop {
        machine.pending.sort_by_key(|send| Reverse(send.due));
        let Some(next) = machine.pending.pop().filter(|send| send.due <= HORIZON) else { break };
        if machine.pending.iter().any(|other| other.due == next.due && other.event != next.event) {
            return None;
        }
        machine.now = next.due;
        machine.external.push_back(next.event.to_owned());
        machine.settle()?;
    }
    Some(machine.seen)
}

struct Pending {
    due: u32,
    event: &'static str,
    id: Option<&'static str>,
    sender: *const Action,
}

struct Machine<'a> {
    document: &'a Document,
    active: BTreeSet<usize>,
    recorded: HashMap<usize, Vec<usize>>,
    internal: VecDeque<String>,
    external: VecDeque<String>,
    pending: Vec<Pending>,
    /// Whether one send has been pending more than four times.
    has_overflowed: bool,
    now: u32,
    values: Values,
    seen: Vec<Observation>,
}

#[derive(Default)]
struct EntrySet<'a> {
    states: BTreeSet<usize>,
    by_default: BTreeSet<usize>,
    history_actions: HashMap<usize, &'a [Action]>,
}

fn matches(descriptors: &str, event: &str) -> bool {
    let mut stems = descriptors.split(' ').map(|descriptor| descriptor.trim_end_matches(".*"));
    stems.any(|stem| stem == "*" || format!("{event}.").starts_with(&format!("{stem}.")))
}

impl<'a> Machine<'a> {
    fn settle(&mut self) -> Option<()> {
        for _ in 0..40 {
            if self.internal.len() + self.external.len() > 12 || self.has_overflowed {
                return None;
            }
            let mut enabled = self.select(None);
            if enabled.is_empty() {
                let Some(event) = self.internal.pop_front().or_else(|| self.external.pop_front()) else {
                    return Some(());
                };
                enabled = self.select(Some(&event));
            }
            if !enabled.is_empty() {
                self.microstep(&enabled);
            }
        }
        None
    }

    fn microstep(&mut self, transitions: &[&Transition]) {
        self.exit(transitions);
        transitions.iter().for_each(|transition| self.execute(&transition.actions));
        self.enter(transitions);
        self.seen.push((self.now, self.atomic().map(|state| format!("s{state}")).collect(), self.values));
    }

    fn atomic(&self) -> impl Iterator<Item = usize> {
        self.active.iter().copied().filter(|&state| self.document.nodes[state].children.is_empty())
    }

    fn holds(&self, condition: Condition) -> bool {
        match condition {
            Condition::In(state) => self.active.contains(&state),
            Condition::Remainder(variable, remainder) => self.values[variable] % 3 == remainder,
        }
    }

    fn execute(&mut self, actions: &[Action]) {
        for action in actions {
            match *action {
                Action::Raise(event) => self.internal.push_back(event.to_owned()),
                Action::Send(event) => self.external.push_back(event.to_owned()),
                Action::SendLater { event, milliseconds, id } => {
                    self.pending.push(Pending { due: self.now + milliseconds, event, id, sender: action });
                    self.has_overflowed |=
                        self.pending.iter().filter(|send| std::ptr::eq(send.sender, action)).count() > 4;
                }
                Action::Cancel(id) => self.pending.retain(|send| send.id != Some(id)),
                Action::Count(variable) => self.values[variable] += 1,
                Action::Mix { variable, other, constant } => {
                    self.values[variable] = (self.values[variable] * 3 + self.values[other] + constant) % 101;
                }
                Action::If(condition, ref branches) => {
                    self.execute(std::slice::from_ref(&branches[usize::from(!self.holds(condition))]))
                }
            }
        }
    }

    fn select(&self, event: Option<&str>) -> Vec<&'a Transition> {
        let document = self.document;
        let is_enabled = |transition: &&Transition| {
            let is_triggered = match (&transition.descriptor, event) {
                (Some(descriptors), Some(event)) => matches(descriptors, event),
                (descriptors, event) => descriptors.is_none() && event.is_none(),
            };
            is_triggered && transition.condition.is_none_or(|condition| self.holds(condition))
        };
        let mut offered: Vec<&Transition> = Vec::new();
        for state in self.atomic() {
            let first = document.path_up(state).flat_map(|node| &document.nodes[node].transitions).find(is_enabled);
            offered.extend(first.filter(|&first| !offered.iter().any(|&other| std::ptr::eq(other, first))));
        }
        let mut kept: Vec<&Transition> = Vec::new();
        for transition in offered {
            let conflicts = |other: &Transition| !self.exit_set(&[transition]).is_disjoint(&self.exit_set(&[other]));
            if kept.iter().all(|other| !conflicts(other) || document.is_inside(transition.source, other.source)) {
                kept.retain(|other| !conflicts(other));
                kept.push(transition);
            }
        }
        kept
    }

    fn effective_targets(&self, transition: &Transition) -> Vec<usize> {
        let expand = |&target: &usize| match (self.recorded.get(&target), &self.document.nodes[target].default) {
            (Some(states), _) => states.clone(),
            (None, Some(default)) if self.document.is_history(target) => self.effective_targets(default),
            _ => vec![target],
        };
        transition.targets.iter().flat_map(expand).collect()
    }

    fn domain(&self, transition: &Transition) -> Option<usize> {
        let (document, targets) = (self.document, self.effective_targets(transition));
        let may_be_source = transition.is_internal || transition.source == 0;
        document.path_up(transition.source).skip(usize::from(!may_be_source)).find(|&node| {
            let holds_all = targets.iter().all(|&target| document.is_inside(target, node));
            document.nodes[node].kind != Kind::Parallel && holds_all && !targets.is_empty()
        })
    }

    fn exit_set(&self, transitions: &[&Transition]) -> BTreeSet<usize> {
        let domains: Vec<usize> = transitions.iter().filter_map(|transition| self.domain(transition)).collect();
        self.active
            .iter()
            .copied()
            .filter(|&state| domains.iter().any(|&domain| self.document.is_inside(state, domain)))
            .collect()
    }

    fn exit(&mut self, transitions: &[&Transition]) {
        let (document, left) = (self.document, self.exit_set(transitions));
        for &state in &left {
            for &history in &document.nodes[state].histories {
                let states = if document.nodes[history].kind == (Kind::History { deep: true }) {
                    self.atomic().filter(|&inner| document.is_inside(inner, state)).collect()
                } else {
                    document.nodes[state].children.iter().copied().filter(|child| self.active.contains(child)).collect()
                };
                self.recorded.insert(history, states);
            }
        }
        for state in left.into_iter().rev() {
            self.execute(&document.nodes[state].exit);
            self.active.remove(&state);
        }
    }

    fn enter(&mut self, transitions: &[&Transition]) {
        let mut set = EntrySet::default();
        for transition in transitions {
            let Some(domain) = self.domain(transition) else { continue };
            transition.targets.iter().for_each(|&target| self.add_descendants(target, &mut set));
            self.effective_targets(transition)
                .into_iter()
                .for_each(|target| self.add_ancestors(target, domain, &mut set));
        }
        let nodes = &self.document.nodes;
        for &state in &set.states {
            self.active.insert(state);
            self.execute(&nodes[state].entry);
            if let Some(default) = nodes[state].default.as_ref().filter(|_| set.by_default.contains(&state)) {
                self.execute(&default.actions);
            }
            self.execute(set.history_actions.get(&state).copied().unwrap_or_default());
            match nodes[state].parent.filter(|_| nodes[state].kind == Kind::Final) {
                Some(0) => {
                    self.execute(&nodes[state].exit);
                    self.pending.clear();
                }
                Some(parent) => {
                    let finished = nodes[parent]
                        .parent
                        .filter(|&outer| nodes[outer].kind == Kind::Parallel && self.is_finished(outer));
                    self.internal
                        .extend([parent].into_iter().chain(finished).map(|state| format!("done.state.s{state}")));
                }
                None => {}
            }
        }
    }

    fn is_finished(&self, state: usize) -> bool {
        let nodes = &self.document.nodes;
        if nodes[state].kind == Kind::Parallel {
            nodes[state].children.iter().all(|&child| self.is_finished(child))
        } else {
            nodes[state].children.iter().any(|child| nodes[*child].kind == Kind::Final && self.active.contains(child))
        }
    }

    fn add_all(&self, targets: &[usize], outer: usize, set: &mut EntrySet<'a>) {
        targets.iter().for_each(|&target| self.add_descendants(target, set));
        targets.iter().for_each(|&target| self.add_ancestors(target, outer, set));
    }

    fn add_descendants(&self, state: usize, set: &mut EntrySet<'a>) {
        let node = &self.document.nodes[state];
        match (&node.default, node.parent) {
            (Some(default), Some(parent)) if self.document.is_history(state) => {
                let targets = self.recorded.get(&state).unwrap_or_else(|| {
                    set.history_actions.insert(parent, &default.actions);
                    &default.targets
                });
                self.add_all(targets, parent, set);
            }
            (Some(default), _) => {
                set.states.insert(state);
                set.by_default.insert(state);
                self.add_all(&default.targets, state, set);
            }
            (None, _) => self.add_with_regions(state, set),
        }
    }

    fn add_ancestors(&self, state: usize, outer: usize, set: &mut EntrySet<'a>) {
        self.document
            .path_up(state)
            .skip(1)
            .take_while(|&node| node != outer)
            .for_each(|node| self.add_with_regions(node, set));
    }

    fn add_with_regions(&self, state: usize, set: &mut EntrySet<'a>) {
        set.states.insert(state);
        let node = &self.document.nodes[state];
        for &region in node.children.iter().filter(|_| node.kind == Kind::Parallel) {
            if !set.states.iter().any(|&other| other == region || self.document.is_inside(other, region)) {
                self.add_descendants(region, set);
            }
        }
    }
}
