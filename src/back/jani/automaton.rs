//! Locations, edges and variables, with a way to write straight-line code backwards as edges.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::json::{any, bounded, not, object};
use super::locations::{FAILED, UNUSED};

/// Simultaneous assignments, and the location that they lead to.
#[derive(Clone)]
pub(super) struct Jump {
    assignments: Vec<Assignment>,
    location: String,
}

pub(super) type Assignment = (String, Value);

pub(super) fn set(variable: &str, value: impl Into<Value>) -> Assignment {
    (variable.to_owned(), value.into())
}

pub(super) fn to(location: impl Into<String>) -> Jump {
    Jump { assignments: Vec::new(), location: location.into() }
}

/// What an edge has beside its guard and destinations.
pub(super) enum Label<'a> {
    Silent,
    Action(&'a str),
    Rate(Value),
}

#[derive(Default)]
pub(super) struct Automaton {
    pub variables: Vec<Value>,
    pub actions: BTreeSet<String>,
    /// As JSON text, which is far smaller than a tree.
    pub edges: Vec<String>,
    locations: Vec<String>,
    known: FxHashSet<String>,
    /// The conditions under which time passes, and the values of rewards meanwhile.
    resting: Option<(String, Value, Vec<Assignment>)>,
    temporaries: usize,
    /// The variables that some edge assigns.
    assigned: FxHashSet<String>,
    /// The guards of the edges that have a rate.
    delays: Vec<Value>,
}

impl Automaton {
    pub fn declare(&mut self, name: &str, ty: Value, initial: impl Into<Value>) {
        self.variables.push(json!({"name": name, "type": ty, "initial-value": initial.into()}));
    }

    /// Declares an integer that starts at 0 and goes up to `highest`.
    pub fn declare_counter(&mut self, name: &str, highest: usize) {
        self.declare(name, bounded(0.into(), highest.max(1).into()), 0);
    }

    pub fn declare_reward(&mut self, name: &str) {
        self.variables.push(json!({"name": name, "type": "real", "initial-value": 0, "transient": true}));
    }

    /// Lets time pass in `location` while `condition` holds, and gives rewards their rates there.
    pub fn rest_in(&mut self, location: &str, condition: Value, rates: Vec<Assignment>) {
        self.mention(location);
        self.resting = Some((location.to_owned(), condition, rates));
    }

    fn mention(&mut self, location: &str) {
        if !self.known.contains(location) {
            self.known.insert(location.to_owned());
            self.locations.push(location.to_owned());
        }
    }

    pub fn can_fail(&self) -> bool {
        self.known.contains(FAILED)
    }

    pub fn locations(&self, is_timed: bool) -> impl Iterator<Item = Value> {
        self.locations.iter().map(move |name| {
            let mut location = json!({"name": name});
            let resting = self.resting.as_ref().filter(|(resting, ..)| resting == name);
            if is_timed && name != FAILED {
                location["time-progress"] =
                    json!({"exp": resting.map_or(&Value::Bool(false), |(_, condition, _)| condition)});
            }
            if let Some((.., rates)) = resting.filter(|(.., rates)| !rates.is_empty()) {
                location["transient-values"] = assignments(rates);
            }
            location
        })
    }

    pub fn edge(&mut self, from: &str, guard: Value, jump: Jump) {
        self.full_edge(from, Label::Silent, guard, vec![(None, jump)]);
    }

    /// `jumps` have probabilities, unless there is only one.
    pub fn full_edge(&mut self, from: &str, label: Label<'_>, guard: Value, jumps: Vec<(Option<Value>, Jump)>) {
        self.mention(from);
        if guard == false {
            return;
        }
        let mut edge = json!({"location": from});
        match label {
            Label::Silent => {}
            Label::Action(action) => {
                self.actions.insert(action.to_owned());
                edge["action"] = action.into();
            }
            Label::Rate(rate) => {
                self.delays.push(guard.clone());
                edge["rate"] = object([("exp", rate)]);
            }
        }
        if guard != true {
            edge["guard"] = object([("exp", guard)]);
        }
        let destination = |(probability, jump): (Option<Value>, Jump)| {
            self.mention(&jump.location);
            let mut destination = json!({"location": jump.location});
            if let Some(probability) = probability {
                destination["probability"] = json!({"exp": probability});
            }
            if !jump.assignments.is_empty() {
                self.assigned.extend(jump.assignments.iter().map(|(name, _)| name.clone()));
                destination["assignments"] = assignments(&jump.assignments);
            }
            destination
        };
        edge["destinations"] = jumps.into_iter().map(destination).collect();
        self.edges.push(edge.to_string());
    }

    /// Lets time pass in `location` when no delay runs. Storm pays no reward in a state without edges.
    pub fn idle_in(&mut self, location: &str) {
        let is_idle = not(any(std::mem::take(&mut self.delays)));
        self.full_edge(location, Label::Rate(1.into()), is_idle, vec![(None, to(location))]);
    }

    /// Assigns each variable that no edge assigns to itself. Storm reads such a one as 0 in a property.
    pub fn assign_every_variable(&mut self, label: Label<'_>) {
        let is_zero = |value: &Value| *value == false || value.as_f64() == Some(0.0);
        let names = self.variables.iter().filter(|variable| !is_zero(&variable["initial-value"]));
        let unassigned =
            names.filter_map(|variable| variable["name"].as_str()).filter(|name| !self.assigned.contains(*name));
        let same: Vec<Assignment> = unassigned.map(|name| set(name, name)).collect();
        if !same.is_empty() {
            self.full_edge(UNUSED, label, true.into(), vec![(None, Jump { assignments: same, ..to(UNUSED) })]);
        }
    }

    /// A new location that only one jump leads to.
    pub fn temporary(&mut self) -> String {
        self.temporaries += 1;
        format!("l{}", self.temporaries)
    }

    /// `first`, all at once, and then `next`: in one jump if that comes to the same.
    pub fn before(&mut self, first: impl IntoIterator<Item = Assignment>, mut next: Jump) -> Jump {
        const MOST_MERGED: usize = 32;
        let mut first: Vec<Assignment> = first.into_iter().collect();
        let touches = |name: &str| next.assignments.iter().any(|(target, value)| target == name || reads(value, name));
        if !first.is_empty() && (next.assignments.len() > MOST_MERGED || first.iter().any(|(name, _)| touches(name))) {
            next = self.shared(next);
        }
        first.append(&mut next.assignments);
        Jump { assignments: first, location: next.location }
    }

    /// `jump` in a form that costs nothing to repeat.
    pub fn shared(&mut self, jump: Jump) -> Jump {
        if jump.assignments.is_empty() {
            return jump;
        }
        let location = self.temporary();
        self.edge(&location, true.into(), jump);
        to(location)
    }

    pub fn branch(&mut self, condition: Value, then: Jump, otherwise: Jump) -> Jump {
        if condition == true {
            return then;
        }
        let location = self.temporary();
        self.edge(&location, condition.clone(), then);
        self.edge(&location, not(condition), otherwise);
        to(location)
    }
}

fn assignments(list: &[Assignment]) -> Value {
    list.iter().map(|(name, value)| json!({"ref": name, "value": value})).collect()
}

fn reads(expression: &Value, name: &str) -> bool {
    match expression {
        Value::String(text) => text == name,
        Value::Array(parts) => parts.iter().any(|part| reads(part, name)),
        Value::Object(fields) => fields.values().any(|part| reads(part, name)),
        _ => false,
    }
}
