//! Message sequence charts, and the automata that recognise them.

use super::{Chart, EventId, Expr, Leaf, StateId};
use crate::base::temporal::{Automaton, Move};

#[derive(Clone, Debug)]
pub(crate) struct Msc {
    pub name: String,
    pub instances: Vec<Instance>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub state: StateId,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    /// An `in`, an `out` or an `action`, as the event that it raises. The instance owns that.
    Event(EventId),
    Condition(Expr),
}

impl Msc {
    /// One for each instance. A path meets the MSC if all of them accept it.
    pub fn automata(&self, chart: &Chart) -> Vec<Automaton<Expr>> {
        self.instances.iter().map(|instance| instance.automaton(chart)).collect()
    }
}

impl Instance {
    /// Each item has a state in which it begins, and one in which it waits while the instance sees nothing.
    fn automaton(&self, chart: &Chart) -> Automaton<Expr> {
        let seen: Vec<EventId> = chart.events.ids().filter(|&id| chart.events[id].owner == Some(self.state)).collect();
        let exactly = |present: Option<EventId>| {
            Expr::all(seen.iter().map(|&event| match Expr::leaf(Leaf::Event(event)) {
                is_present if Some(event) == present => is_present,
                is_present => !is_present,
            }))
        };
        let mut states = Vec::new();
        for item in &self.items {
            let (waiting, next) = (states.len() + 1, states.len() + 2);
            let wait = |guard| Move { guard, advances: true, to: waiting };
            let pass = |guard| Move { guard: Some(guard), advances: false, to: next };
            states.extend(match item {
                Item::Event(event) => [vec![wait(None)], vec![pass(exactly(Some(*event))), wait(Some(exactly(None)))]],
                Item::Condition(condition) => {
                    let quietly = |condition| Expr::all([exactly(None), condition]);
                    [
                        vec![pass(condition.clone()), wait(None)],
                        vec![pass(quietly(condition.clone())), wait(Some(quietly(!condition.clone())))],
                    ]
                }
            });
        }
        Automaton { states }
    }
}
