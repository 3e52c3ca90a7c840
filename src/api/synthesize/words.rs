//! What `synthesize` prints: its verdict in prose and as JSON, and the course of a play.

use std::fmt;

use serde::Serialize;
use serde_json::json;

use super::sabotage::{Play, Sabotage, listed};
use super::{Consistency, Deadlock};

fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl fmt::Display for Consistency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Consistent { vertices, states, transitions, .. } => {
                let (states, transitions) = (counted(*states, "state"), counted(*transitions, "transition"));
                writeln!(
                    f,
                    "consistent: a chart of {states} and {transitions} meets the universal scenarios ({vertices} vertices)"
                )
            }
            Self::Inconsistent { vertices, conflict, is_smallest, deadlock, sabotage } => {
                writeln!(f, "inconsistent: the environment can defeat every system ({vertices} vertices)\n")?;
                match is_smallest {
                    true => writeln!(f, "A smallest set of scenarios that conflict: {}", conflict.join(", "))?,
                    false => writeln!(
                        f,
                        "Scenarios that conflict (the search for fewer met its limit): {}",
                        conflict.join(", ")
                    )?,
                }
                match deadlock {
                    Some(deadlock) => writeln!(f, "\n{deadlock}")?,
                    None => writeln!(f, "\nA system that sends only what is required meets no deadlock.\n")?,
                }
                write!(f, "{sabotage}")
            }
            Self::Undecided { reason } => writeln!(f, "undecided: {reason}"),
        }
    }
}

impl fmt::Display for Deadlock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.way[..] {
            [] => writeln!(f, "The start is a deadlock.")?,
            way => writeln!(f, "A shortest way into a deadlock: {}", way.join(", "))?,
        }
        self.required.iter().try_for_each(|it| {
            writeln!(
                f,
                "  {} is required by {} (line {}), and forbidden by {}",
                it.event, it.required_by, it.line, it.forbidden_by
            )
        })
    }
}

pub(crate) fn json(consistency: &Consistency) -> String {
    #[derive(Serialize)]
    struct Inconsistent<'a, S> {
        consistent: bool,
        vertices: usize,
        conflict: &'a [String],
        conflict_is_smallest: bool,
        deadlock: &'a Option<Deadlock>,
        sabotage: S,
    }
    let text = match consistency {
        Consistency::Consistent { vertices, chart, states, transitions } => serde_json::to_string_pretty(
            &json!({"consistent": true, "vertices": vertices, "states": states, "transitions": transitions, "chart": chart}),
        ),
        Consistency::Inconsistent { vertices, conflict, is_smallest, deadlock, sabotage } => {
            serde_json::to_string_pretty(&Inconsistent {
                consistent: false,
                vertices: *vertices,
                conflict,
                conflict_is_smallest: *is_smallest,
                deadlock,
                sabotage: sabotage.json(),
            })
        }
        Consistency::Undecided { reason } => {
            serde_json::to_string_pretty(&json!({"consistent": null, "reason": reason}))
        }
    };
    text.expect("it is plain data") + "\n"
}

/// A play in which a person types the system's turns.
pub(crate) struct Dialogue<'a>(Play<'a>);

impl<'a> Dialogue<'a> {
    /// With the words for the opening.
    pub fn new(sabotage: &'a Sabotage) -> (Self, String) {
        let dialogue = Self(sabotage.play());
        let opening = format!("environment: {}\n{}", listed(&sabotage.opening()), dialogue.situation());
        (dialogue, opening)
    }

    /// Sends the events of `line` and yields. If one is no move, the turn goes on from just before it.
    pub fn turn(&mut self, line: &str) -> String {
        let mut sent = Vec::new();
        for piece in line.split(',').map(str::trim).filter(|piece| !piece.is_empty()) {
            // A name may have spaces, and so may a list.
            let is_one = piece.starts_with('"') || self.0.allowed().contains(&piece);
            for event in if is_one { vec![piece.trim_matches('"')] } else { piece.split_whitespace().collect() } {
                if let Err(reason) = self.0.send(event) {
                    let made = if sent.is_empty() { String::new() } else { format!("system: {}\n", listed(&sent)) };
                    return format!("{made}  no move: {reason}\n{}", self.situation());
                }
                sent.push(event);
            }
        }
        let answer = self.0.end_turn();
        format!("system: {}\nenvironment: {}\n{}", listed(&sent), listed(&answer), self.situation())
    }

    fn situation(&self) -> String {
        let (required, allowed) = (listed(&self.0.required()), listed(&self.0.allowed()));
        format!("  at {}, the system owes {required}, and may send {allowed}\n", self.0.position())
    }
}
