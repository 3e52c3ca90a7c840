//! The scenarios that a game is made from, and whose events are whose.

use rustc_hash::FxHashMap;

use crate::base::arena::{Arena, Id};
use crate::base::diagnostic::codes::scenario::{BOTH_SIDES, NO_ARROW, NOT_IN_GAME};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Name, closest};
use crate::run::scenario::Automaton;
use crate::scenario::{Need, Scenario};

pub(crate) type EventId = Id<Event>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Player {
    Environment,
    System,
}

impl Player {
    pub fn other(self) -> Self {
        if self == Self::System { Self::Environment } else { Self::System }
    }
}

pub(crate) struct Event {
    /// At its first arrow.
    pub name: Name,
    pub sender: Player,
}

pub(crate) struct Specification {
    /// Those of all scenarios, in the order of their first arrows.
    pub events: Arena<Event>,
    /// The universal scenarios.
    pub automata: Vec<Automaton>,
    /// For each of those, the event of each signal.
    pub(super) alphabets: Vec<Vec<EventId>>,
}

impl Specification {
    pub fn new(scenarios: &[Scenario], d: &mut Diagnostics) -> Option<Self> {
        let errors = d.error_count();
        let (mut events, mut ids) = (Arena::default(), FxHashMap::default());
        for (scenario, message) in scenarios.iter().flat_map(|it| it.messages.iter().map(move |message| (it, message)))
        {
            let lifeline = &scenario.lifelines[message.sender];
            let sender = if lifeline.is_actor { Player::Environment } else { Player::System };
            let name = &message.event;
            let id = *ids.entry(&name.text[..]).or_insert_with(|| events.push(Event { name: name.clone(), sender }));
            if events[id].sender != sender {
                d.push(both_sides(&events[id], name));
            }
        }
        let universal = || scenarios.iter().filter(|scenario| scenario.is_universal);
        d.extend(universal().flat_map(beyond_the_game));
        let restricted = universal().flat_map(|scenario| &scenario.restricts);
        d.extend(restricted.filter(|name| !ids.contains_key(&name.text[..])).map(|name| {
            let help = match closest(&name.text, ids.keys().copied()) {
                Some(meant) => format!("write `{meant}`, if that is meant"),
                None => "draw it in some scenario, which may be an existential one".to_owned(),
            };
            let error = Diagnostic::new(NO_ARROW, format!("no arrow tells who sends `{}`", name.text));
            error.at(name.span, "only restricted").help(help)
        }));
        (d.error_count() == errors).then(|| {
            let automata: Vec<Automaton> = universal().map(Automaton::new).collect();
            let alphabet = |it: &Automaton| it.signals().iter().map(|signal| ids[&signal.event[..]]).collect();
            Self { events, alphabets: automata.iter().map(alphabet).collect(), automata }
        })
    }

    pub fn name(&self, event: EventId) -> &str {
        &self.events[event].name.text
    }

    pub fn scenario_name(&self, scenario: usize) -> &str {
        &self.automata[scenario].scenario().name.text
    }

    pub fn events_of(&self, player: Player) -> impl Iterator<Item = EventId> {
        self.events.ids().filter(move |&event| self.events[event].sender == player)
    }
}

fn both_sides(first: &Event, again: &Name) -> Diagnostic {
    let side = |player| if player == Player::System { "sent by the system" } else { "sent by an actor" };
    Diagnostic::new(BOTH_SIDES, format!("both the system and its environment send `{}`", again.text))
        .at(again.span, side(first.sender.other()))
        .at(first.name.span, side(first.sender))
        .help("declare each lifeline of the environment with `actor` in every scenario, or rename one of the events")
}

/// The errors for what a universal scenario has besides plain arrows, `par`, a prechart and a header.
fn beyond_the_game(scenario: &Scenario) -> impl Iterator<Item = Diagnostic> {
    let messages = &scenario.messages;
    let asynchronous = messages.iter().filter(|it| it.reception.is_some()).map(|it| (it.span, "asynchronous messages"));
    let joined = messages.array_windows().filter(|[above, below]| above.sending == below.sending);
    let awaits = scenario.points.values().filter(|point| matches!(point.need, Need::Await(_)));
    let found = asynchronous
        .chain(joined.map(|[_, below]| (below.span, "`&`")))
        .chain(awaits.map(|point| (point.span, "`await`")))
        .chain(scenario.conditions.iter().map(|condition| (condition.span, "conditions")))
        .chain(scenario.invariants.iter().map(|invariant| (invariant.group.span, "`while`")))
        .chain(scenario.bounds.iter().map(|bound| (bound.group.span, "`within`")));
    found.map(|(span, what)| {
        Diagnostic::new(NOT_IN_GAME, format!("synthesis does not take {what} in a universal scenario"))
            .at(span, "")
            .help(
                "use only synchronous messages, `par`, a prechart and the header; keep the rest in another file, and \
             check the chart against it with `prove --scenarios`",
            )
    })
}
