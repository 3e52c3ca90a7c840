//! Fills a [`Summary`] from a chart.

use super::types::*;
use crate::base::diagnostic::Record;
use crate::chart::{self, Action, Arrivals, Chart, EventKind, Priority, StateId, StateKind, Target};
use crate::front::{label, normalize};

impl Summary {
    /// `warnings` are those that loading `chart` gave; the guesses are among them.
    pub(crate) fn new(chart: &Chart, warnings: impl Iterator<Item = Record>) -> Self {
        let writer = Writer { chart, constants: chart.constant_values() };
        let events = |kind: EventKind| {
            chart.events.values().filter(|event| event.kind == kind).map(|event| event.name.clone()).collect()
        };
        let is_guess =
            |warning: &Record| normalize::GUESSES.iter().chain(label::GUESSES).any(|code| code.id == warning.code);
        let history = |history: &chart::History| History {
            parent: history.parent.index(),
            deep: history.deep,
            default: writer.default(history.default.as_ref()),
        };
        let property =
            |property: &chart::Property| Definition { name: property.name.clone(), definition: property.text.clone() };
        Self {
            version: VERSION,
            files: chart.files.clone(),
            time_unit: chart.time_unit,
            priority: if chart.priority == Priority::Inner { "inner" } else { "outer" },
            queue: chart.queue_length,
            states: chart
                .states
                .values()
                .zip(active_at_start(chart))
                .map(|(state, initial)| writer.state(state, initial))
                .collect(),
            histories: chart.histories.values().map(history).collect(),
            transitions: chart.transitions.values().map(|transition| writer.transition(transition)).collect(),
            inputs: chart.events.values().filter_map(|event| writer.input(event)).collect(),
            internal_events: events(EventKind::Internal),
            outputs: events(EventKind::Output),
            constants: chart
                .constants
                .values()
                .zip(&writer.constants)
                .map(|(constant, &value)| writer.constant(constant, value))
                .collect(),
            variables: chart.variables.values().map(|variable| writer.variable(variable)).collect(),
            rewards: chart.rewards.values().map(|reward| writer.reward(reward)).collect(),
            properties: chart.properties.iter().map(property).collect(),
            sc: None,
            guesses: warnings.filter(is_guess).collect(),
        }
    }
}

/// For each state, whether following the defaults from the root enters it.
fn active_at_start(chart: &Chart) -> Vec<bool> {
    let mut active = vec![false; chart.states.len()];
    active[Chart::ROOT.index()] = true;
    let mut pending: Vec<Target> = Vec::new();
    // In preorder, every default that reaches into a state has been followed before its turn.
    for (id, state) in chart.states.iter() {
        if active[id.index()] && state.kind == StateKind::And {
            pending.extend(state.children.iter().copied().map(Target::State));
        } else if active[id.index()] && !state.children.iter().any(|child| active[child.index()]) {
            pending.extend(state.default.iter().flat_map(|default| &default.targets));
        }
        while let Some(target) = pending.pop() {
            let entered = match target {
                Target::State(state) => state,
                Target::History(history) => {
                    pending.extend(chart.histories[history].default.iter().flat_map(|default| &default.targets));
                    chart.histories[history].parent
                }
            };
            chart.path_up(entered).take_while(|&state| state > id).for_each(|state| active[state.index()] = true);
        }
    }
    active
}

struct Writer<'a> {
    chart: &'a Chart,
    constants: Vec<Option<f64>>,
}

impl Writer<'_> {
    fn known(&self) -> impl FnMut(&chart::Ref) -> Option<f64> {
        |leaf| *leaf.constant_in(&self.constants)?
    }

    fn guard(&self, guard: &chart::Expr) -> Option<String> {
        (!guard.is(true)).then(|| self.chart.show(guard))
    }

    fn actions(&self, actions: &[Action]) -> Vec<String> {
        let action = |action: &Action| match action {
            Action::Send(event) => self.chart.events[*event].name.clone(),
            Action::Assign { variable, value } => {
                format!("{} = {}", self.chart.variables[*variable].name, self.chart.show(value))
            }
            Action::If { condition, then, otherwise } => {
                let block = |actions| format!("{{ {} }}", self.actions(actions).join("; "));
                let otherwise =
                    if otherwise.is_empty() { String::new() } else { format!(" else {}", block(otherwise)) };
                format!("if ({}) {}{otherwise}", self.chart.show(condition), block(then))
            }
        };
        actions.iter().map(action).collect()
    }

    fn way(&self, actions: &[Action], targets: &[Target]) -> Way {
        let mut way = Way { actions: self.actions(actions), targets: Vec::new(), histories: Vec::new() };
        for target in targets {
            match target {
                Target::State(state) => way.targets.push(state.index()),
                Target::History(history) => way.histories.push(history.index()),
            }
        }
        way
    }

    fn default(&self, default: Option<&chart::Entry>) -> Option<Way> {
        default.map(|default| self.way(&default.actions, &default.targets))
    }

    fn state(&self, state: &chart::State, initial: bool) -> State {
        State {
            name: state.name.clone(),
            identifier: state.ident.clone(),
            kind: match state.kind {
                StateKind::Basic => "basic",
                StateKind::Or => "or",
                StateKind::And => "and",
            },
            parent: state.parent.map(StateId::index),
            initial,
            is_final: state.is_final,
            default: self.default(state.default.as_ref()),
            entry: self.actions(&state.entry),
            exit: self.actions(&state.exit),
        }
    }

    fn delay(&self, delay: &chart::Delay) -> Delay {
        let arguments = delay.values(&mut self.known());
        Delay {
            distribution: self.chart.show_delay(delay),
            mean: arguments.map(|arguments| delay.distribution.mean_delay(arguments)).filter(|mean| mean.is_finite()),
        }
    }

    fn transition(&self, transition: &chart::Transition) -> Transition {
        let branches = transition.cases.iter().flat_map(|case| {
            let weight = |branch: &chart::Branch| branch.weight.value(&mut self.known());
            let total: Option<f64> = case.branches.iter().map(weight).sum();
            case.branches.iter().map(move |branch| Branch {
                guard: self.guard(&case.guard),
                weight: self.chart.show(&branch.weight),
                probability: weight(branch).zip(total).map(|(weight, total)| weight / total),
                way: self.way(&branch.actions, &branch.targets),
            })
        });
        let leaves = Some(transition.owner).filter(|_| !transition.is_internal());
        Transition {
            id: transition.key.clone(),
            label: transition.label.clone(),
            sources: transition.sources.iter().map(|source| source.index()).collect(),
            scope: leaves.and_then(|owner| self.chart.states[owner].parent).map(StateId::index),
            leaves: leaves.map(StateId::index),
            events: transition.events().iter().map(|&event| self.chart.events[event].name.clone()).collect(),
            delay: transition.delay().map(|delay| self.delay(delay)),
            rate: transition.rate().map(|rate| self.chart.show(rate)),
            guard: self.guard(&transition.guard),
            branches: branches.collect(),
        }
    }

    fn input(&self, event: &chart::Event) -> Option<Input> {
        let (arrivals, gaps) = match &event.kind {
            EventKind::Input(Arrivals::Open) => ("open", None),
            EventKind::Input(Arrivals::Never) => ("never", None),
            EventKind::Input(Arrivals::Every(gaps)) => ("repeated", Some(self.delay(gaps))),
            EventKind::Internal | EventKind::Output => return None,
        };
        Some(Input { name: event.name.clone(), arrivals, gaps })
    }

    fn constant(&self, constant: &chart::Constant, value: Option<f64>) -> Constant {
        let definition = constant.value.as_ref().map(|value| self.chart.show(value));
        Constant { name: constant.name.clone(), ty: constant.ty.to_string(), definition, value }
    }

    fn variable(&self, variable: &chart::Variable) -> Variable {
        Variable {
            name: variable.name.clone(),
            ty: variable.ty.to_string(),
            range: variable.range.as_ref().map(|(low, high)| [self.chart.show(low), self.chart.show(high)]),
            initial: self.chart.show(&variable.initial),
        }
    }

    fn reward(&self, reward: &chart::Reward) -> Definition {
        let chart = self.chart;
        let states = reward
            .in_states
            .iter()
            .map(|(state, amount)| (amount, "in", chart.states[*state].display_name().to_owned()));
        let events = reward.on_events.iter().map(|(event, amount)| (amount, "on", chart.events[*event].name.clone()));
        let conditional = reward.conditional.iter().map(|(holds, amount)| (amount, "while", chart.show(holds)));
        let parts = states.chain(conditional).chain(events);
        let parts: Vec<String> =
            parts.map(|(amount, word, name)| format!("{} {word} {name}", chart.show(amount))).collect();
        Definition { name: reward.name.clone(), definition: parts.join(", ") }
    }
}
