//! Fills a [`Summary`] from the chart of a `.sc` file.

use super::types::*;
use crate::chart::StateKind;
use crate::chart::sc::{self, Chart, Entry, Expr, Item, Leg, StateId};

impl Summary {
    /// `active` says of each state whether it is active at the start.
    pub(crate) fn of_sc(chart: &Chart, active: &[bool]) -> Self {
        let mut writer = Writer { chart, histories: Vec::new() };
        let states = chart.states.values().zip(active).map(|(state, &initial)| writer.state(state, initial)).collect();
        let transitions = chart.transitions.values().map(|transition| writer.transition(transition)).collect();
        let history = |target: &sc::Target| History {
            parent: target.state.index(),
            deep: target.entry == Entry::DeepHistory,
            default: None,
        };
        let events = chart.events.values().filter(|event| event.owner.is_none());
        Self {
            version: VERSION,
            files: vec![chart.file_name.clone()],
            time_unit: "none",
            priority: "none",
            queue: 0,
            states,
            histories: writer.histories.iter().map(history).collect(),
            transitions,
            inputs: Vec::new(),
            internal_events: events.map(|event| event.name.clone()).collect(),
            outputs: Vec::new(),
            constants: Vec::new(),
            variables: chart.variables.values().filter(|variable| variable.message.is_none()).map(variable).collect(),
            rewards: Vec::new(),
            properties: Vec::new(),
            sc: Some(writer.parts()),
            guesses: Vec::new(),
        }
    }
}

fn variable(variable: &sc::Variable) -> Variable {
    let sc::Variable { is_bool, low, high, initial, .. } = *variable;
    Variable {
        name: variable.name.clone(),
        ty: if is_bool { "bool" } else { "int" }.to_owned(),
        range: (!is_bool).then(|| [low.to_string(), high.to_string()]),
        initial: if is_bool { (initial != 0).to_string() } else { initial.to_string() },
    }
}

struct Writer<'a> {
    chart: &'a Chart,
    /// Those that some transition enters.
    histories: Vec<sc::Target>,
}

impl Writer<'_> {
    fn state(&mut self, state: &sc::State, initial: bool) -> State {
        let default = state.init.as_ref().map(|init| {
            let mut way = self.way(init);
            way.actions.splice(..0, self.guard(init).map(|guard| format!("[{guard}]")));
            way
        });
        State {
            name: state.name.clone(),
            identifier: state.name.clone(),
            kind: match state.kind {
                StateKind::Basic => "basic",
                StateKind::Or => "or",
                StateKind::And => "and",
            },
            parent: state.parent.map(StateId::index),
            initial,
            is_final: false,
            default,
            entry: Vec::new(),
            exit: Vec::new(),
        }
    }

    fn guard(&self, leg: &Leg) -> Option<String> {
        (!leg.conditions.is_empty()).then(|| self.chart.show(&Expr::all(leg.conditions.iter().cloned())))
    }

    fn way(&mut self, leg: &Leg) -> Way {
        let actions = leg.actions.iter().map(|(action, _)| self.chart.show_action(action)).collect();
        let mut way = Way { actions, targets: Vec::new(), histories: Vec::new() };
        for target in &leg.targets {
            if target.entry == Entry::Default {
                way.targets.push(target.state.index());
            } else {
                way.histories.push(self.histories.iter().position(|known| known == target).unwrap_or_else(|| {
                    self.histories.push(*target);
                    self.histories.len() - 1
                }));
            }
        }
        way
    }

    fn transition(&mut self, transition: &sc::Transition) -> Transition {
        let children = &self.chart.states[transition.scope].children;
        let left = children[children.partition_point(|&child| child <= transition.sources[0]) - 1];
        let way = self.way(&transition.leg);
        Transition {
            id: transition.name.clone(),
            label: transition.leg.label.clone(),
            sources: transition.sources.iter().map(|source| source.index()).collect(),
            scope: Some(transition.scope.index()),
            leaves: Some(left.index()),
            events: Vec::new(),
            delay: None,
            rate: None,
            guard: self.guard(&transition.leg),
            branches: vec![Branch { guard: None, weight: "1".to_owned(), probability: Some(1.0), way }],
        }
    }

    fn parts(&self) -> ScParts {
        let chart = self.chart;
        let message = |(id, message): (_, &sc::Message)| Message {
            name: chart.message_name(id).to_owned(),
            sender: message.sender.index(),
            receiver: message.receiver.index(),
        };
        let action = |event: &sc::Event| Some(Action { name: event.name.clone(), owner: event.owner?.index() });
        let instance = |instance: &sc::Instance| Instance {
            state: instance.state.index(),
            items: instance.items.iter().map(|item| self.item(item)).collect(),
        };
        let msc =
            |msc: &sc::Msc| Msc { name: msc.name.clone(), instances: msc.instances.iter().map(instance).collect() };
        let requirement = |requirement: &sc::Requirement| Requirement {
            logic: if requirement.is_ltl { "ltl" } else { "spec" },
            formula: requirement.text.clone(),
        };
        let fairness = |fairness: &sc::Fairness| Fairness {
            strength: if fairness.is_strong { "strong" } else { "weak" },
            transitions: fairness.transitions.iter().map(|&id| chart.transitions[id].name.clone()).collect(),
        };
        ScParts {
            messages: chart.messages.iter().map(message).collect(),
            actions: chart.events.values().filter(|event| event.message.is_none()).filter_map(action).collect(),
            mscs: chart.mscs.iter().map(msc).collect(),
            requirements: chart.requirements.iter().map(requirement).collect(),
            fairness: chart.fairness.iter().map(fairness).collect(),
        }
    }

    fn item(&self, item: &Item) -> String {
        let chart = self.chart;
        match *item {
            Item::Condition(ref condition) => format!("cond {}", chart.show(condition)),
            Item::Event(event) => match chart.events[event].message {
                None => format!("action {}", chart.events[event].name),
                Some(id) if chart.messages[id].sent == event => format!("out {}", chart.message_name(id)),
                Some(id) => format!("in {}", chart.message_name(id)),
            },
        }
    }
}
