//! Two flat regions with a counter and an event, as a `.sc` file or as a chart, and their states by the manual's rules.

use std::collections::BTreeMap;
use std::path::Path;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::peers::{Graph, State};
use super::{Atom, Case, lists};
use crate::common::plantuml;

const REGIONS: [&str; 2] = ["L", "R"];
const SIZE: usize = 3;
const TIMER: &str = "after(EXP[1])";
const INPUTS: [&str; 2] = ["go", "stop"];

#[derive(Clone, Copy, PartialEq)]
enum Guard {
    None,
    Below(u8),
    /// The other region's state.
    Beside(usize),
    /// In a `.sc` file: whether the last step raised `e`.
    Event(bool),
}

#[derive(Clone, Copy, PartialEq)]
enum Effect {
    None,
    Count,
    Reset,
    Send,
}

struct Transition {
    region: usize,
    from: usize,
    /// In a chart, two are a random draw.
    to: Vec<usize>,
    /// In a chart.
    trigger: &'static str,
    guard: Guard,
    effect: Effect,
}

/// A state, with the step that led to it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    active: [usize; 2],
    n: u8,
    queued: usize,
    trigger: Option<&'static str>,
    sent: usize,
    /// Each transition with its target.
    fired: Vec<(usize, usize)>,
}

fn name(region: usize, state: usize) -> String {
    format!("{}{state}", REGIONS[region])
}

impl Transition {
    fn random(random: &mut StdRng, at: usize, guards: &[Guard]) -> Self {
        // The first of each region make a ring, so that runs go far.
        let (region, from) = (at % 2, if at < 2 * SIZE { at / 2 } else { random.random_range(0..SIZE) });
        let to = if at < 2 * SIZE - 2 { from + 1 } else { random.random_range(0..SIZE) };
        let effect = *[Effect::None, Effect::Count, Effect::Reset, Effect::Send].choose(random).unwrap();
        let guard = if random.random_bool(0.5) { *guards.choose(random).unwrap() } else { Guard::None };
        Self { region, from, to: vec![to], trigger: "", guard, effect }
    }

    fn is_enabled(&self, node: &Node) -> bool {
        node.active[self.region] == self.from
            && match self.guard {
                Guard::None => true,
                Guard::Below(bound) => node.n < bound,
                Guard::Beside(state) => node.active[1 - self.region] == state,
                Guard::Event(is_present) => (node.sent > 0) == is_present,
            }
    }

    fn guard(&self) -> String {
        match self.guard {
            Guard::None => String::new(),
            Guard::Below(bound) => format!("[n < {bound}]"),
            Guard::Beside(state) => format!("[isIn({})]", name(1 - self.region, state)),
            Guard::Event(is_present) => format!("[{}e]", if is_present { "" } else { "not " }),
        }
    }

    fn effect(&self) -> &'static str {
        ["", "n := (n + 1) % 3", "n := 0", "e"][self.effect as usize]
    }

    fn value(&self, n: u8) -> Option<u8> {
        [None, Some((n + 1) % 3), Some(0), None][self.effect as usize]
    }
}

impl Node {
    fn line(&self) -> Value {
        json!({ "active": [name(0, self.active[0]), name(1, self.active[1])], "variables": { "n": self.n } })
    }

    fn before_step(&self) -> Self {
        Self { active: self.active, n: self.n, queued: self.queued, ..Self::default() }
    }
}

fn atoms(random: &mut StdRng, event: Atom) -> Vec<Atom> {
    let in_state = |region| {
        let name = name(region, random.random_range(0..SIZE));
        Atom { text: format!("isIn({name})"), holds: Box::new(move |line| lists(line, "active", &name)) }
    };
    let zero = Atom { text: "n == 0".into(), holds: Box::new(|line| line["variables"]["n"] == 0) };
    (0..2).map(in_state).chain([zero, event]).collect()
}

fn sent() -> Atom {
    Atom { text: "e".into(), holds: Box::new(|line| lists(line, "sent", "e")) }
}

/// Whether an action is enabled in a state with these successors, and whether the step into the state took it.
type Action<'a> = (bool, Box<dyn Fn(&Node, &[Node]) -> (bool, bool) + 'a>);

/// A state that is not stable does not excuse a weakly fair action.
fn declared<'a>(is_strong: bool, takes: impl Fn(&Node) -> bool + 'a) -> Action<'a> {
    (
        is_strong,
        Box::new(move |node, successors| {
            (successors.iter().any(&takes) || (!is_strong && node.queued > 0), takes(node))
        }),
    )
}

fn explore(
    choices: impl Fn(&Node) -> Vec<Vec<Node>>,
    line: impl Fn(&Node) -> Value,
    atoms: &[Atom],
    actions: &[Action],
) -> Graph {
    let (mut nodes, mut numbers) = (vec![Node::default()], BTreeMap::from([(Node::default(), 0)]));
    let mut states = Vec::new();
    while let Some(node) = nodes.get(states.len()).cloned() {
        let (choices, line) = (choices(&node), line(&node));
        let mut state =
            State { atoms: atoms.iter().map(|atom| (atom.holds)(&line)).collect(), line, ..State::default() };
        for (at, (_, action)) in actions.iter().enumerate() {
            let (is_enabled, is_taken) = action(&node, &choices.concat());
            state.enabled |= u32::from(is_enabled) << at;
            state.taken |= u32::from(is_taken) << at;
        }
        let mut number = |node: &Node| {
            *numbers.entry(node.clone()).or_insert_with(|| {
                nodes.push(node.clone());
                nodes.len() - 1
            })
        };
        state.choices = choices.iter().map(|draw| draw.iter().map(&mut number).collect()).collect();
        states.push(state);
    }
    Graph { initial: vec![0], states, is_strong: actions.iter().map(|action| action.0).collect() }
}

/// For each region, its enabled transitions that pass `test`, or else nothing; with `may_wait`, nothing too.
fn selections(all: &[Transition], node: &Node, may_wait: bool, test: impl Fn(&Transition) -> bool) -> Vec<Vec<usize>> {
    let [left, right] = [0, 1].map(|region| {
        let enabled =
            (0..all.len()).filter(|&at| all[at].region == region && all[at].is_enabled(node) && test(&all[at]));
        let mut options: Vec<Vec<usize>> = enabled.map(|at| vec![at]).collect();
        options.extend((may_wait || options.is_empty()).then(Vec::new));
        options
    });
    left.iter().flat_map(|left| right.iter().map(move |right| [&left[..], right].concat())).collect()
}

fn strength(is_strong: bool) -> &'static str {
    if is_strong { "strong" } else { "weak" }
}

pub fn sc_file(seed: u64, folder: &Path) -> Case {
    let random = &mut StdRng::seed_from_u64(seed);
    let guards = [Guard::Below(1), Guard::Below(2), Guard::Beside(0), Guard::Event(true), Guard::Event(false)];
    let all: Vec<Transition> = (0..9).map(|at| Transition::random(random, at, &guards)).collect();
    let mut text = "var n: 0..2\nevent e\nmain sc top: and\n".to_owned();
    for (region, id) in REGIONS.iter().enumerate() {
        text += &format!("sc {id}: or\n");
        text.extend((0..SIZE).map(|state| format!("sc {id}{state}: basic\n")));
        text += &format!("init: [{id}0]\n");
        for (at, it) in all.iter().enumerate().filter(|(_, it)| it.region == region) {
            text += &format!("tr t{at}: {} {} [{id}{} -> {id}{}]\n", it.guard(), it.effect(), it.from, it.to[0]);
        }
        text += &format!("endsc {id}\n");
    }
    text += "endsc top\nsatisfies\n";
    let mut actions = Vec::new();
    for _ in 0..seed % 4 {
        let (is_strong, members) = (random.random(), [0; 2].map(|_| random.random_range(0..all.len())));
        text += &format!("fair {} t{}, t{}\n", strength(is_strong), members[0], members[1]);
        actions.push(declared(is_strong, move |node| node.fired.iter().any(|(at, _)| members.contains(at))));
    }
    let choices = |node: &Node| {
        let step = |selected: Vec<usize>| {
            let values: Vec<u8> = selected.iter().filter_map(|&at| all[at].value(node.n)).collect();
            let mut next = Node { n: values.first().copied().unwrap_or(node.n), ..node.before_step() };
            for at in selected {
                next.active[all[at].region] = all[at].to[0];
                next.sent |= usize::from(all[at].effect == Effect::Send);
                next.fired.push((at, all[at].to[0]));
            }
            (!next.fired.is_empty() && values.iter().all(|&value| value == next.n)).then(|| vec![next])
        };
        let steps: Vec<_> = selections(&all, node, true, |_| true).into_iter().filter_map(step).collect();
        if steps.is_empty() { vec![vec![node.before_step()]] } else { steps }
    };
    let line = |node: &Node| {
        let mut line = node.line();
        line["sent"] = vec!["e"; node.sent].into();
        line["fired"] = node.fired.iter().map(|(at, _)| format!("t{at}")).collect();
        line
    };
    let (file, atoms) = (folder.join(format!("{seed}.sc")), atoms(random, sent()));
    std::fs::write(&file, text).unwrap();
    Case { file, graph: explore(choices, line, &atoms, &actions), atoms }
}

pub fn chart(seed: u64, folder: &Path) -> Case {
    let random = &mut StdRng::seed_from_u64(seed);
    let guards = [Guard::Below(1), Guard::Below(2), Guard::Beside(0), Guard::Beside(1)];
    let mut all: Vec<Transition> = (0..9).map(|at| Transition::random(random, at, &guards)).collect();
    for (at, it) in all.iter_mut().enumerate() {
        // Storm's time grows steeply with the number of fair actions, so only some may have a timer.
        let triggers = match at {
            0 => &[TIMER, INPUTS[0]][..],
            1..4 => &[TIMER, TIMER, TIMER, INPUTS[0], "e"],
            _ => &[INPUTS[0], INPUTS[1], "e"],
        };
        it.trigger = triggers.choose(random).unwrap();
        it.to.extend(random.random_bool(0.5).then(|| random.random_range(0..SIZE)));
        it.guard = if it.trigger == TIMER { Guard::None } else { it.guard };
        it.effect = match it.effect {
            // This makes `e` an internal event.
            _ if at == 0 => Effect::Send,
            Effect::Send if it.trigger == "e" => Effect::None,
            effect => effect,
        };
    }
    let mut lines = "state Top {\n".to_owned();
    for (region, id) in REGIONS.iter().enumerate() {
        lines += &format!("{}[*] --> {id}0\n", if region == 0 { "" } else { "--\n" });
        for (at, it) in all.iter().enumerate().filter(|(_, it)| it.region == region) {
            let effect = if it.effect == Effect::None { String::new() } else { format!(" / {}", it.effect()) };
            let label = format!("{} {}{effect}", it.trigger, it.guard()).replace(":=", "=");
            lines += &match it.to[..] {
                [to] => format!("{id}{} --> {id}{to} : {label}\n", it.from),
                _ => format!("state c{at} <<choice>>\n{id}{} --> c{at} : {label}\n", it.from),
            };
            lines.extend(it.to.iter().filter(|_| it.to.len() > 1).map(|to| format!("c{at} --> {id}{to} : 0.5\n")));
        }
    }
    lines += "}\n[*] --> Top";
    let (all, mut declarations) = (&all, "int(0..2) n = 0;\ninput go;\ninput stop;\n".to_owned());
    let mut actions: Vec<Action> = Vec::new();
    for it in all.iter().filter(|it| it.trigger == TIMER) {
        // It runs while its source is active, and ends when any transition leaves that.
        let leaves = |&(at, _): &(usize, usize)| (all[at].region, all[at].from) == (it.region, it.from);
        actions.push((false, Box::new(move |node, _| (it.is_enabled(node), node.fired.iter().any(leaves)))));
    }
    for _ in 0..(seed as usize % 3).min(4 - actions.len()) {
        let (is_strong, it) = (random.random(), all.choose(random).unwrap());
        if INPUTS.contains(&it.trigger) && random.random() {
            declarations += &format!("fair {} {};\n", strength(is_strong), it.trigger);
            actions.push(declared(is_strong, |node| node.trigger == Some(it.trigger) && !node.fired.is_empty()));
        } else {
            let [from, to] = [it.from, it.to[0]].map(|state| name(it.region, state));
            declarations += &format!("fair {} {from} -> {to};\n", strength(is_strong));
            let is_it =
                |&(at, to): &(usize, usize)| (all[at].region, all[at].from, to) == (it.region, it.from, it.to[0]);
            actions.push(declared(is_strong, move |node| node.fired.iter().any(is_it)));
        }
    }
    let line = |node: &Node| {
        let mut line = node.line();
        line["sent"] = vec!["e"; node.sent].into();
        line["trigger"] = node.trigger.into();
        line
    };
    let arrived = Atom { text: INPUTS[0].into(), holds: Box::new(|line| line["trigger"] == INPUTS[0]) };
    let (file, atoms) =
        (folder.join(format!("{seed}.puml")), atoms(random, if seed.is_multiple_of(2) { sent() } else { arrived }));
    std::fs::write(&file, plantuml(&declarations, &lines)).unwrap();
    Case { file, graph: explore(|node| choices_of_chart(all, node), line, &atoms, &actions), atoms }
}

fn choices_of_chart(all: &[Transition], node: &Node) -> Vec<Vec<Node>> {
    let is_queued = all.iter().any(|it| it.trigger == "e");
    let outcomes = |trigger, selected: &[usize]| {
        let start = Node { trigger: Some(trigger), queued: node.queued.saturating_sub(1), ..node.before_step() };
        selected.iter().fold(vec![start], |so_far, &at| {
            let fire = |before: &Node, to: usize| {
                let (mut next, sends) = (before.clone(), usize::from(all[at].effect == Effect::Send));
                (next.active[all[at].region], next.n) = (to, all[at].value(next.n).unwrap_or(next.n));
                (next.sent, next.queued) = (next.sent + sends, next.queued + sends * usize::from(is_queued));
                next.fired.push((at, to));
                next
            };
            so_far.iter().flat_map(|before| all[at].to.iter().map(move |&to| fire(before, to))).collect()
        })
    };
    let taking = |event: &'static str| {
        selections(all, node, false, |it| it.trigger == event)
            .into_iter()
            .map(move |selected| outcomes(event, &selected))
    };
    if node.queued > 0 {
        return taking("e").collect();
    }
    let timers = (0..all.len()).filter(|&at| all[at].trigger == TIMER && all[at].is_enabled(node));
    // Exponential delays race, so which of them ends first is a random draw.
    let race: Vec<Node> = timers.flat_map(|at| outcomes(TIMER, &[at])).collect();
    let waiting = if race.is_empty() { vec![node.before_step()] } else { race };
    INPUTS.into_iter().flat_map(taking).chain([waiting]).collect()
}
