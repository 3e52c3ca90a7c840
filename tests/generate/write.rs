//! Writes a generated chart in the notation of `sketch`.

use super::{Action, Arrivals, Chart, Guard, Kind, LARGEST, Route, SWITCH, Transition, Trigger, VARIABLES};
use crate::sketch;

/// The edges so far, and for each state the diamonds and bars that stand in it.
struct Wiring<'a> {
    chart: &'a Chart,
    edges: Vec<String>,
    nodes: Vec<Vec<String>>,
}

impl Chart {
    pub fn scd(&self) -> String {
        sketch::draw_varied(&self.notation(), self.layout)
    }

    pub fn notation(&self) -> String {
        let mut lines = vec!["declare const real p = 0.3;".to_owned()];
        if self.has_variables {
            lines.extend(VARIABLES.map(|name| format!("declare int(0..{LARGEST}) {name} = 0;")));
            lines.push(format!("declare bool {SWITCH} = false;"));
        }
        lines.extend(self.inputs.iter().map(|(name, arrivals)| match arrivals {
            Arrivals::Open => format!("declare input {name};"),
            Arrivals::Never => format!("declare input {name} never;"),
            Arrivals::Every(gap) => format!("declare input {name} ~ {gap};"),
        }));
        lines.extend(self.declarations.iter().map(|declaration| format!("declare {declaration}")));
        lines.extend(self.has_inner_priority.then(|| "declare priority inner;".to_owned()));
        lines.extend(self.queue.map(|length| format!("declare queue {length};")));

        let mut wiring = Wiring { chart: self, edges: Vec::new(), nodes: vec![Vec::new(); self.states.len()] };
        self.transitions.iter().for_each(|transition| wiring.transition(transition));
        self.write_state(0, &wiring.nodes, &mut lines);
        lines.extend(wiring.edges);
        lines.join("\n") + "\n"
    }

    fn write_state(&self, number: usize, nodes: &[Vec<String>], lines: &mut Vec<String>) {
        let state = &self.states[number];
        let name = &state.name;
        let mut text: Vec<String> = [("entry", &state.entry), ("exit", &state.exit)]
            .into_iter()
            .filter(|(_, actions)| !actions.is_empty())
            .map(|(word, actions)| label(word.to_owned(), actions))
            .collect();
        let internal = self.transitions.iter().filter(|it| matches!(it.route, Route::Stay) && it.sources == [number]);
        text.extend(internal.map(|transition| self.label(transition)));
        let text = if text.is_empty() { String::new() } else { format!(" : {}", text.join("\\n")) };
        lines.extend(match state.kind {
            Kind::Basic => Some(format!("state {name}{text}")),
            Kind::Or => Some(format!("state {name}{text} {{")),
            Kind::And => Some(format!("and {name}{text} {{")),
            Kind::Final => Some(format!("final {name}")),
            Kind::History { deep } => Some(format!("state H{} as {name}", if deep { "*" } else { "" })),
            Kind::Region => None,
        });
        if let Some(default) = state.default {
            let from = if matches!(state.kind, Kind::History { .. }) { name } else { "*" };
            lines.push(edge(from, &self.states[default].name, &label(String::new(), &state.default_actions)));
        }
        for (place, &child) in state.children.iter().enumerate() {
            // Four regions make a square; others stand in a row or in a column.
            let is_beside =
                if state.children.len() == 4 { place % 2 == 1 } else { (self.layout + number as u64) % 2 == 1 };
            lines
                .extend((state.kind == Kind::And && place > 0).then(|| if is_beside { "||" } else { "--" }.to_owned()));
            self.write_state(child, nodes, lines);
        }
        lines.extend(nodes[number].iter().cloned());
        lines.extend(matches!(state.kind, Kind::Or | Kind::And).then(|| "}".to_owned()));
    }

    fn label(&self, transition: &Transition) -> String {
        let trigger = match &transition.trigger {
            Trigger::None => String::new(),
            Trigger::Events(events) => events.join(", "),
            Trigger::After(delay) => format!("after({delay})"),
            Trigger::Rate(rate) => format!("rate({rate})"),
        };
        let guard = transition.guard.as_ref().map(|guard| format!(" [{}]", self.condition(guard)));
        label(trigger + &guard.unwrap_or_default(), &transition.actions)
    }

    fn condition(&self, guard: &Guard) -> String {
        match guard {
            Guard::In(state) => format!("isIn({})", self.states[*state].name),
            Guard::Data(condition) => condition.clone(),
            Guard::Not(inner) => format!("!({})", self.condition(inner)),
            Guard::And(parts) => format!("({} && {})", self.condition(&parts[0]), self.condition(&parts[1])),
            Guard::Or(parts) => format!("({} || {})", self.condition(&parts[0]), self.condition(&parts[1])),
        }
    }
}

impl Wiring<'_> {
    fn transition(&mut self, transition: &Transition) {
        let chart = self.chart;
        let (block, text) = (chart.states[transition.sources[0]].parent, chart.label(transition));
        match (&transition.sources[..], &transition.route) {
            (&[source], route) => self.route(&chart.states[source].name, &text, route, block),
            (sources, route) => {
                let bar = self.node("bar", block);
                for (place, &source) in sources.iter().enumerate() {
                    self.edges.push(edge(&chart.states[source].name, &bar, if place == 0 { &text } else { "" }));
                }
                self.edges.extend(route.targets().map(|target| edge(&bar, &chart.states[target].name, "")));
            }
        }
    }

    fn route(&mut self, from: &str, text: &str, route: &Route, block: usize) {
        let chart = self.chart;
        let legs: Vec<_> = match route {
            Route::Stay => return,
            Route::To(targets) if targets.len() == 1 => {
                return self.edges.push(edge(from, &chart.states[targets[0]].name, text));
            }
            Route::To(targets) => {
                let bar = self.node("bar", block);
                self.edges.push(edge(from, &bar, text));
                return self.edges.extend(targets.iter().map(|&target| edge(&bar, &chart.states[target].name, "")));
            }
            Route::Weighted(legs) => legs.iter().map(|(weight, leg)| ((*weight).to_owned(), leg)).collect(),
            Route::Decision(legs) => {
                let shown = |guard: &Option<Guard>| guard.as_ref().map_or("else".into(), |it| chart.condition(it));
                legs.iter().map(|(guard, leg)| (format!("[{}]", shown(guard)), leg)).collect()
            }
        };
        let diamond = self.node("diamond", block);
        self.edges.push(edge(from, &diamond, text));
        for (head, leg) in legs {
            self.route(&diamond, &label(head, &leg.actions), &leg.route, block);
        }
    }

    /// Declares a diamond or bar, named after the next edge.
    fn node(&mut self, kind: &str, block: usize) -> String {
        let name = format!("{kind}{}", self.edges.len());
        self.nodes[block].push(format!("{kind} {name}"));
        name
    }
}

fn label(head: String, actions: &[Action]) -> String {
    let actions = actions.iter().map(|action| match action {
        Action::Send(event) => (*event).to_owned(),
        Action::Assign(variable, value) => format!("{variable} = {value}"),
    });
    let actions = actions.collect::<Vec<_>>().join("; ");
    if actions.is_empty() { head } else { format!("{head} / {actions}") }.trim().to_owned()
}

fn edge(from: &str, to: &str, label: &str) -> String {
    if label.is_empty() { format!("{from} -> {to}") } else { format!("{from} -> {to} : {label}") }
}
