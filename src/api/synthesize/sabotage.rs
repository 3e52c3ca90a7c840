//! The environment's winning strategy, to be read or played against.

use std::fmt;

use serde::ser::{Serialize, SerializeStruct, Serializer};
use serde_json::{Map, Value, json};

use crate::analysis::game::{EventId, Plan, Position, Reply, Specification};
use crate::base::diagnostic::closest;

/// People read no more of a plan. The JSON has it all.
const MOST_SHOWN: usize = 8;

/// How the environment defeats any system: what it sends in each of its turns.
///
/// ```
/// # use stochart::{Consistency, Loader, SynthesizeOptions};
/// let scenarios = Loader::new("starved.puml", std::fs::read("tests/scenarios/starved.puml").unwrap());
/// let synthesis = scenarios.synthesize(SynthesizeOptions::default())?;
/// let Consistency::Inconsistent { sabotage, .. } = synthesis.consistency else { panic!() };
/// let mut play = sabotage.play();
/// assert_eq!(play.required(), ["deliver"]);
/// assert_eq!(play.send("deliver").unwrap_err(), "Door forbids deliver");
/// play.end_turn();
/// assert_eq!(play.end_turn(), ["open", "close"]);
/// # Ok::<(), stochart::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sabotage {
    plan: Plan,
    events: Vec<String>,
    scenarios: Vec<String>,
}

/// A play against a [`Sabotage`] plan, in which it is the system's turn.
#[derive(Clone, Copy, Debug)]
pub struct Play<'a> {
    sabotage: &'a Sabotage,
    position: usize,
}

impl Sabotage {
    pub(super) fn new(plan: Plan, specification: &Specification) -> Self {
        let scenarios =
            (0..specification.automata.len()).map(|scenario| specification.scenario_name(scenario).to_owned());
        let events = specification.events.values().map(|event| event.name.text.clone()).collect();
        Self { plan, events, scenarios: scenarios.collect() }
    }

    /// What the environment sends in its first turn.
    pub fn opening(&self) -> Vec<&str> {
        self.names(&self.plan.opening)
    }

    /// Starts a play, after the opening.
    pub fn play(&self) -> Play<'_> {
        Play { sabotage: self, position: 0 }
    }

    fn names(&self, events: &[EventId]) -> Vec<&str> {
        events.iter().map(|event| &self.events[event.index()][..]).collect()
    }

    /// Each event of the system, and what comes of it at `position`.
    fn replies<'s>(&'s self, position: &'s Position) -> impl Iterator<Item = (&'s str, Reply)> {
        self.names(&self.plan.events).into_iter().zip(position.replies.iter().copied())
    }

    pub(super) fn json(&self) -> impl Serialize {
        Wire(self)
    }
}

impl<'a> Play<'a> {
    /// Its number in the plan, from 0. All that can follow depends only on this.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The events that the system owes.
    pub fn required(&self) -> Vec<&'a str> {
        self.sabotage.names(&self.here().required)
    }

    /// The events that the system may send.
    pub fn allowed(&self) -> Vec<&'a str> {
        let replies = self.sabotage.replies(self.here());
        replies.filter(|(_, reply)| matches!(reply, Reply::Position(_))).map(|(event, _)| event).collect()
    }

    /// Sends an event of the system, or says why that is no move.
    pub fn send(&mut self, event: &str) -> Result<(), String> {
        let replies = || self.sabotage.replies(self.here());
        let next = match replies().find(|&(name, _)| name == event) {
            Some((_, Reply::Position(next))) => next,
            Some((_, Reply::Forbidden(by))) => {
                return Err(format!("{} forbids {event}", self.sabotage.scenarios[by as usize]));
            }
            None => {
                let hint = closest(event, replies().map(|(name, _)| name)).map(|meant| format!("; it has {meant}"));
                return Err(format!("the system has no event {event}{}", hint.unwrap_or_default()));
            }
        };
        self.position = next as usize;
        Ok(())
    }

    /// Yields, and gives what the environment sends before it yields in turn.
    pub fn end_turn(&mut self) -> Vec<&'a str> {
        let Position { answer, next, .. } = self.here();
        self.position = *next as usize;
        self.sabotage.names(answer)
    }

    fn here(&self) -> &'a Position {
        &self.sabotage.plan.positions[self.position]
    }
}

pub(super) fn listed(events: &[&str]) -> String {
    if events.is_empty() { "nothing".to_owned() } else { events.join(", ") }
}

/// Its first positions. An event that changes nothing is left out.
impl fmt::Display for Sabotage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "The environment's plan: it sends {}, and the system is at 0.", listed(&self.opening()))?;
        for (number, position) in self.plan.positions.iter().enumerate().take(MOST_SHOWN) {
            let required = self.names(&position.required);
            writeln!(f, "  at {number}, the system owes {}", listed(&required))?;
            for (event, reply) in self.replies(position) {
                match reply {
                    Reply::Position(next) if next as usize != number => writeln!(f, "    {event} leads to {next}")?,
                    Reply::Forbidden(by) if required.contains(&event) => {
                        writeln!(f, "    {event} is forbidden by {}", self.scenarios[by as usize])?
                    }
                    _ => {}
                }
            }
            let answer = listed(&self.names(&position.answer));
            writeln!(f, "    if it yields, the environment sends {answer}, which leads to {}", position.next)?;
        }
        match self.plan.positions.len().saturating_sub(MOST_SHOWN) {
            0 => Ok(()),
            more => writeln!(f, "  and {more} more, which `--json` lists"),
        }
    }
}

/// A plan can be long, so only one position at a time becomes a JSON value.
struct Wire<'a>(&'a Sabotage);
struct WirePositions<'a>(&'a Sabotage);

impl Serialize for Wire<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Sabotage", 2)?;
        fields.serialize_field("opening", &self.0.opening())?;
        fields.serialize_field("positions", &WirePositions(self.0))?;
        fields.end()
    }
}

impl Serialize for WirePositions<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(sabotage) = self;
        serializer.collect_seq(sabotage.plan.positions.iter().map(|position| {
            let (mut allowed, mut forbidden) = (Map::new(), Map::new());
            for (event, reply) in sabotage.replies(position) {
                match reply {
                    Reply::Position(next) => allowed.insert(event.to_owned(), Value::from(next)),
                    Reply::Forbidden(by) => forbidden.insert(event.to_owned(), sabotage.scenarios[by as usize][..].into()),
                };
            }
            let (required, answer) = (sabotage.names(&position.required), sabotage.names(&position.answer));
            json!({"required": required, "allowed": allowed, "forbidden": forbidden, "answer": answer, "next": position.next})
        }))
    }
}
