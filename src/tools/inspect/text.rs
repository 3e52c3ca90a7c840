//! A [`Summary`] for people: a section for each kind of thing that the chart has.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashMap;

use super::types::{
    Branch, Constant, Definition, Delay, Input, Msc, ScParts, State, Summary, Transition, Variable, Way,
};
use crate::base::diagnostic::Record;

impl Display for Summary {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let page = Page::new(self);
        let Self { time_unit, priority, queue, .. } = self;
        match self.sc {
            Some(_) => writeln!(f, "{}: Canver's steps, with no time, priority or queue", self.files.join(", "))?,
            None => {
                writeln!(f, "{}: time unit {time_unit}, priority {priority}, queue {queue}", self.files.join(", "))?
            }
        }
        section(f, "States (* is active at the start)", page.tree())?;
        section(f, "Transitions", self.transitions.iter().flat_map(|transition| page.transition(transition)))?;
        section(f, "Inputs", self.inputs.iter().map(|input| page.input(input)))?;
        section(f, "Internal events", &self.internal_events)?;
        section(f, "Outputs", &self.outputs)?;
        section(f, "Constants", self.constants.iter().map(constant))?;
        section(f, "Variables", self.variables.iter().map(variable))?;
        section(f, "Rewards", self.rewards.iter().map(definition))?;
        section(f, "Properties", self.properties.iter().map(definition))?;
        self.sc.iter().try_for_each(|parts| page.sc_sections(f, parts))?;
        section(f, "Guesses", self.guesses.iter().map(guess))
    }
}

fn section(f: &mut Formatter<'_>, title: &str, lines: impl IntoIterator<Item = impl Display>) -> fmt::Result {
    for (index, line) in lines.into_iter().enumerate() {
        if index == 0 {
            writeln!(f, "\n{title}")?;
        }
        writeln!(f, "  {line}")?;
    }
    Ok(())
}

struct Page<'a> {
    summary: &'a Summary,
    /// By state: a name that no other has.
    names: Vec<String>,
}

impl<'a> Page<'a> {
    fn new(summary: &'a Summary) -> Self {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        summary.states.iter().for_each(|state| *uses.entry(&state.name).or_default() += 1);
        let name = |state: &State| match state.name.as_str() {
            "" => state.identifier.clone(),
            name if uses[name] > 1 && name != state.identifier => format!("{name} ({})", state.identifier),
            name => name.to_owned(),
        };
        Self { summary, names: summary.states.iter().map(name).collect() }
    }

    fn tree(&self) -> Vec<String> {
        let states = &self.summary.states;
        let mut histories: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (index, history) in self.summary.histories.iter().enumerate() {
            histories.entry(history.parent).or_default().push(index);
        }
        let (mut lines, mut depths) = (Vec::new(), Vec::new());
        for (index, state) in states.iter().enumerate() {
            depths.push(state.parent.map_or(0, |parent| depths[parent] + 1));
            let indent = "  ".repeat(depths[index]);
            let mut facts = Vec::new();
            match state.kind {
                _ if state.is_final => facts.push("final".to_owned()),
                _ if state.parent.is_some_and(|parent| states[parent].kind == "and") => facts.push("region".to_owned()),
                "basic" => {}
                kind => facts.push(format!("{kind}-state")),
            }
            facts.extend(state.default.as_ref().map(|default| format!("default {}", self.way(default))));
            let facts = if facts.is_empty() { String::new() } else { format!(": {}", facts.join(", ")) };
            lines.push(format!("{indent}{}{}{facts}", self.names[index], if state.initial { " *" } else { "" }));
            for (moment, actions) in [("entry", &state.entry), ("exit", &state.exit)] {
                lines.extend((!actions.is_empty()).then(|| format!("{indent}  {moment} / {}", actions.join("; "))));
            }
            for &history in histories.get(&index).into_iter().flatten() {
                let default = self.summary.histories[history].default.as_ref();
                let default = default.map(|default| format!(", default {}", self.way(default))).unwrap_or_default();
                lines.push(format!("{indent}  {}: history{default}", self.history(history)));
            }
        }
        lines
    }

    fn history(&self, index: usize) -> String {
        let history = &self.summary.histories[index];
        format!("H{}({})", if history.deep { "*" } else { "" }, self.names[history.parent])
    }

    fn way(&self, way: &Way) -> String {
        let states = way.targets.iter().map(|&state| self.names[state].clone());
        let targets: Vec<String> = states.chain(way.histories.iter().map(|&history| self.history(history))).collect();
        let targets = if targets.is_empty() { "(stays)".to_owned() } else { targets.join(" and ") };
        if way.actions.is_empty() { targets } else { format!("{targets} / {}", way.actions.join("; ")) }
    }

    fn mean(&self, delay: &Delay) -> String {
        delay.mean.map_or_else(
            || "mean not known".to_owned(),
            |mean| format!("mean {} {}", rounded(mean), self.summary.time_unit),
        )
    }

    fn transition(&self, transition: &Transition) -> Vec<String> {
        let sources: Vec<&str> = transition.sources.iter().map(|&source| self.names[source].as_str()).collect();
        let trigger = match (&transition.rate, &transition.delay) {
            (Some(rate), _) => format!("rate({rate})"),
            (_, Some(delay)) => format!("after({})", delay.distribution),
            _ if self.summary.sc.is_some() => transition.id.clone(),
            _ if transition.events.is_empty() => "no trigger".to_owned(),
            _ => transition.events.join(" or "),
        };
        let guard = transition.guard.as_ref().map(|guard| format!(" [{guard}]")).unwrap_or_default();
        let mean = transition.delay.as_ref().map(|delay| format!("{}, ", self.mean(delay))).unwrap_or_default();
        let scope = match transition.scope.zip(transition.leaves) {
            Some((scope, left)) if transition.sources == [left] => format!("scope {}", self.names[scope]),
            Some((scope, left)) => format!("scope {}, leaves {}", self.names[scope], self.names[left]),
            None => "internal".to_owned(),
        };
        let id = if self.summary.sc.is_some() { String::new() } else { format!(", id {}", transition.id) };
        let head = format!("{}: {trigger}{guard}  ({mean}{scope}{id})", sources.join(" and "));
        std::iter::once(head).chain(transition.branches.iter().map(|branch| self.branch(branch))).collect()
    }

    fn branch(&self, branch: &Branch) -> String {
        let guard = branch.guard.as_ref().map(|guard| format!("[{guard}] ")).unwrap_or_default();
        let chance = match branch.probability {
            Some(1.0) => String::new(),
            Some(probability) => format!("{} ", rounded(probability)),
            None => format!("weight {} ", branch.weight),
        };
        format!("  {guard}{chance}-> {}", self.way(&branch.way))
    }

    fn sc_sections(&self, f: &mut Formatter<'_>, parts: &ScParts) -> fmt::Result {
        let ScParts { messages, actions, mscs, requirements, fairness } = parts;
        let names = &self.names;
        let msc = |msc: &Msc| {
            let instances = msc.instances.iter().map(|it| format!("  {}: {}", names[it.state], it.items.join("; ")));
            std::iter::once(msc.name.clone()).chain(instances).collect::<Vec<_>>()
        };
        let messages = messages.iter().map(|it| format!("{}: {} to {}", it.name, names[it.sender], names[it.receiver]));
        section(f, "Messages", messages)?;
        section(f, "Actions", actions.iter().map(|it| format!("{}: {}", it.name, names[it.owner])))?;
        section(f, "MSCs", mscs.iter().flat_map(msc))?;
        section(f, "Fairness", fairness.iter().map(|it| format!("{} {}", it.strength, it.transitions.join(", "))))?;
        section(
            f,
            "Requirements",
            requirements.iter().zip(1..).map(|(it, n)| format!("{n}. {}: {}", it.logic, it.formula)),
        )
    }

    fn input(&self, input: &Input) -> String {
        match &input.gaps {
            Some(gaps) => format!("{} ~ {}  ({})", input.name, gaps.distribution, self.mean(gaps)),
            None => format!("{}  ({})", input.name, input.arrivals),
        }
    }
}

fn constant(constant: &Constant) -> String {
    let Constant { name, ty, .. } = constant;
    match (&constant.definition, constant.value) {
        (None, _) => format!("{ty} {name}  (open)"),
        (Some(text), Some(value)) if ty != "bool" && text.parse::<f64>().is_err() => {
            format!("{ty} {name} = {text}  ({})", rounded(value))
        }
        (Some(text), _) => format!("{ty} {name} = {text}"),
    }
}

fn variable(variable: &Variable) -> String {
    let range = variable.range.as_ref().map(|[low, high]| format!("({low}..{high})")).unwrap_or_default();
    format!("{}{range} {} = {}", variable.ty, variable.name, variable.initial)
}

fn definition(item: &Definition) -> String {
    format!("{} = {}", item.name, item.definition)
}

fn guess(guess: &Record) -> String {
    let place = guess.labels.first().map(|place| format!("{}:{}: ", place.file, place.line)).unwrap_or_default();
    format!("{place}{} [{}]", guess.message, guess.code)
}

/// `value` to six significant digits.
fn rounded(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}
