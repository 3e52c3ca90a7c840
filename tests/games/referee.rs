//! Judges a strategy of either player by the cycles of its plays. It has no counters and no colours, and
//! follows the scenarios as they were generated, not as they were read.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use stochart::{Play, Sabotage};

use super::rules::{Arrow, Rule, Rules, is_system, name, number};

/// A block, and how many arrows of each of its branches have been seen.
type Cut = (usize, [usize; 2]);
/// The copies of each rule.
type State = Vec<BTreeSet<Cut>>;
/// A bit for each event.
type Events = u32;

const SYSTEM: Events = 0xaaaa_aaaa;
const ENVIRONMENT: Events = !SYSTEM;

pub struct Referee<'a>(pub &'a Rules);

/// Of a chart that wins.
#[derive(Debug, Default)]
pub struct Findings {
    pub reaches_deadlock: bool,
    /// Whether it sends an event that is not required.
    pub volunteers: bool,
}

/// An edge in a graph of plays.
#[derive(Clone, Copy)]
struct Stretch {
    /// The events that it sends, or that are not required somewhere on it.
    discharged: Events,
    has_yield: bool,
}

fn enabled(rule: &Rule, (block, seen): Cut) -> impl Iterator<Item = (usize, Arrow)> {
    rule.blocks[block].iter().enumerate().filter_map(move |(branch, arrows)| Some((branch, *arrows.get(seen[branch])?)))
}

impl Referee<'_> {
    fn start(&self) -> State {
        vec![BTreeSet::from([Cut::default()]); self.0.rules.len()]
    }

    fn after(&self, state: &State, event: usize) -> Option<State> {
        let moved = |(rule, copies): (&Rule, &BTreeSet<Cut>)| {
            let is_own = rule.is_strict && rule.arrows().any(|arrow| arrow.event == event);
            let mut after = BTreeSet::from_iter((!rule.is_initial).then(Cut::default));
            for &(mut cut) in copies {
                if let Some((branch, _)) = enabled(rule, cut).find(|(_, arrow)| arrow.event == event) {
                    cut.1[branch] += 1;
                    cut = if enabled(rule, cut).next().is_some() { cut } else { (cut.0 + 1, [0, 0]) };
                    after.extend((cut.0 < rule.blocks.len()).then_some(cut));
                } else if !is_own && !rule.restricts.contains(&event) {
                    after.insert(cut);
                } else if cut.0 >= rule.prechart {
                    return None;
                }
            }
            Some(after)
        };
        self.0.rules.iter().zip(state).map(moved).collect()
    }

    fn required(&self, state: &State) -> Events {
        let copies = self.0.rules.iter().zip(state).flat_map(|(rule, cuts)| cuts.iter().map(move |&cut| (rule, cut)));
        let arrows = copies.filter(|(rule, cut)| cut.0 >= rule.prechart).flat_map(|(rule, cut)| enabled(rule, cut));
        arrows.filter(|(_, arrow)| arrow.is_hot).fold(0, |all, (_, arrow)| all | 1 << arrow.event)
    }

    /// The state after `word`, and the events that it discharges.
    fn follow(&self, state: &State, word: &[usize]) -> Result<(State, Events), String> {
        word.iter().try_fold((state.clone(), !self.required(state)), |(state, discharged), &event| {
            let after = self.after(&state, event).ok_or(format!("{} is sent though it is forbidden", name(event)))?;
            let discharged = discharged | 1 << event | !self.required(&after);
            Ok((after, discharged))
        })
    }

    fn is_deadlock(&self, state: &State) -> bool {
        let (required, mut seen, mut pending) = (self.required(state), HashSet::new(), vec![state.clone()]);
        while let Some(state) = pending.pop() {
            for (event, after) in self.0.events().into_iter().filter_map(|it| Some((it, self.after(&state, it)?))) {
                if required == 0 || required >> event & 1 != 0 {
                    return false;
                }
                pending.extend(seen.insert(after.clone()).then_some(after));
            }
        }
        required != 0
    }

    /// `way` leads into a deadlock, and no shorter word does in which the system sends only required events.
    pub fn judge_deadlock(&self, way: Option<&[String]>) {
        let dutiful = |state: &State, event: usize| {
            self.after(state, event).filter(|_| !is_system(event) || self.required(state) >> event & 1 != 0)
        };
        let (mut layer, mut seen, mut depth) = (vec![self.start()], HashSet::from([self.start()]), 0);
        while !layer.is_empty() && !layer.iter().any(|state| self.is_deadlock(state)) {
            let next = layer.iter().flat_map(|state| self.0.events().into_iter().filter_map(|it| dutiful(state, it)));
            (layer, depth) = (next.filter(|state| seen.insert(state.clone())).collect(), depth + 1);
        }
        assert_eq!(way.map(<[String]>::len), (!layer.is_empty()).then_some(depth));
        if let Some(way) = way {
            assert!(self.is_deadlock(&way.iter().fold(self.start(), |state, it| dutiful(&state, number(it)).unwrap())));
        }
    }

    /// In each play in which the system yields again and again, the environment does its duties and the system does not.
    pub fn judge_plan(&self, sabotage: &Sabotage) -> Result<(), String> {
        let word = |names: Vec<&str>| match names.into_iter().map(number).collect::<Vec<_>>() {
            word if word.iter().any(|&event| is_system(event)) => Err("the plan sends an event of the system"),
            word => Ok(word),
        };
        let mut plays: HashMap<usize, Play<'_>> = HashMap::from([(0, sabotage.play())]);
        let first = (self.follow(&self.start(), &word(sabotage.opening())?)?.0, 0);
        let graph = explore(first, |(state, position)| {
            let (here, mut moves) = (plays[position], Vec::new());
            let owed = here.required().into_iter().fold(0, |all, event| all | 1 << number(event));
            if owed != self.required(state) & SYSTEM {
                return Err("the plan is wrong about what is required".to_owned());
            }
            for event in self.0.events().into_iter().filter(|&event| is_system(event)) {
                let mut play = here;
                match (play.send(&name(event)), self.follow(state, &[event])) {
                    (Ok(()), Ok(followed)) => moves.push((play, followed, false)),
                    (Err(_), Err(_)) => {}
                    _ => return Err(format!("the plan is wrong about whether {} is forbidden", name(event))),
                }
            }
            let mut play = here;
            let followed = self.follow(state, &word(play.end_turn())?)?;
            moves.push((play, followed, true));
            plays.extend(moves.iter().map(|(play, ..)| (play.position(), *play)));
            let edge = |(play, (after, discharged), has_yield): (Play<'_>, _, _)| {
                ((after, play.position()), Stretch { discharged, has_yield })
            };
            Ok(moves.into_iter().map(edge).collect())
        })?;
        if cycles(&graph, 0).iter().any(|discharged| discharged & SYSTEM == SYSTEM) {
            return Err("the system can do all its duties".to_owned());
        }
        match self.0.events().into_iter().find(|&it| !is_system(it) && !cycles(&graph, 1 << it).is_empty()) {
            Some(event) => Err(format!("the environment can be kept from sending {}", name(event))),
            None => Ok(()),
        }
    }

    /// No run violates a rule, or leaves the system in debt for ever unless the environment is. No two states are alike.
    pub fn judge_chart(&self, chart: &str) -> Result<Findings, String> {
        let arrows = arrows(chart);
        let react = |source: &str, trigger: &str| {
            arrows.get(&(source, trigger)).cloned().unwrap_or_else(|| (source.to_owned(), Vec::new()))
        };
        let inputs = self.0.events().into_iter().filter(|&event| !is_system(event));
        let triggers: Vec<(String, Option<usize>)> =
            inputs.map(|input| (name(input), Some(input))).chain([("after(1)".to_owned(), None)]).collect();
        let (first, opening) = react("[*]", "");
        let mut findings = Findings { volunteers: self.volunteers(&self.start(), &opening), ..Findings::default() };
        let graph = explore((self.follow(&self.start(), &opening)?.0, first), |(state, source)| {
            findings.reaches_deadlock |= self.is_deadlock(state);
            let mut edges = Vec::new();
            for (trigger, input) in
                triggers.iter().filter(|(_, it)| it.is_none_or(|it| self.after(state, it).is_some()))
            {
                let (target, outputs) = react(source, trigger);
                let word: Vec<usize> = input.iter().copied().chain(outputs).collect();
                let (after, discharged) = self.follow(state, &word)?;
                findings.volunteers |= self.volunteers(state, &word);
                edges.push(((after, target), Stretch { discharged, has_yield: true }));
            }
            Ok(edges)
        })?;
        for event in self.0.events().into_iter().filter(|&event| is_system(event)) {
            if cycles(&graph, 1 << event).iter().any(|discharged| discharged & ENVIRONMENT == ENVIRONMENT) {
                return Err(format!("{} can be owed for ever", name(event)));
            }
        }

        let states: BTreeSet<&String> = arrows.values().map(|(target, _)| target).collect();
        let are_alike = |one: &String, other: &String| {
            let pairs = explore((one.clone(), other.clone()), |(one, other)| {
                let step = |(trigger, _): &(String, _)| match (react(one, trigger), react(other, trigger)) {
                    ((one, these), (other, those)) if these == those => {
                        Ok(((one, other), Stretch { discharged: 0, has_yield: true }))
                    }
                    _ => Err(String::new()),
                };
                triggers.iter().map(step).collect()
            });
            pairs.is_ok()
        };
        match states.iter().find(|&&one| states.iter().any(|&other| one < other && are_alike(one, other))) {
            Some(state) => Err(format!("{state} could be merged with another state")),
            None => Ok(findings),
        }
    }

    fn volunteers(&self, state: &State, word: &[usize]) -> bool {
        let is_owed =
            |at: usize| self.follow(state, &word[..at]).is_ok_and(|(it, _)| self.required(&it) >> word[at] & 1 != 0);
        (0..word.len()).any(|at| is_system(word[at]) && !is_owed(at))
    }
}

/// For each source and trigger of a flat chart, the target and the outputs.
fn arrows(chart: &str) -> HashMap<(&str, &str), (String, Vec<usize>)> {
    let mut arrows = HashMap::new();
    for (source, rest) in chart.lines().filter_map(|line| line.split_once(" --> ")) {
        let (target, label) = rest.split_once(" : ").unwrap_or((rest, ""));
        let (triggers, outputs) = label.split_once("/ ").unwrap_or((label, ""));
        let outputs: Vec<usize> = outputs.split_terminator(", ").map(number).collect();
        for trigger in triggers.trim().split(", ") {
            assert!(arrows.insert((source, trigger), (target.to_owned(), outputs.clone())).is_none());
        }
    }
    arrows
}

fn explore<N: Clone + Eq + Hash>(
    first: N,
    mut edges: impl FnMut(&N) -> Result<Vec<(N, Stretch)>, String>,
) -> Result<DiGraph<(), Stretch>, String> {
    let mut graph = DiGraph::new();
    let (mut nodes, mut pending) = (HashMap::from([(first.clone(), graph.add_node(()))]), vec![first]);
    while let Some(node) = pending.pop() {
        let source = nodes[&node];
        for (next, stretch) in edges(&node)? {
            let target = *nodes.entry(next.clone()).or_insert_with(|| {
                pending.push(next);
                graph.add_node(())
            });
            graph.add_edge(source, target, stretch);
        }
    }
    Ok(graph)
}

/// For each way to go round for ever, with yields, and never discharge `withheld`: the most that it discharges.
fn cycles(graph: &DiGraph<(), Stretch>, withheld: Events) -> Vec<Events> {
    let graph =
        graph.filter_map(|_, _| Some(()), |_, &stretch| (stretch.discharged & withheld == 0).then_some(stretch));
    let inner = |component: Vec<NodeIndex>| {
        let members: HashSet<NodeIndex> = component.into_iter().collect();
        let edges = members.iter().flat_map(|&node| graph.edges(node)).filter(|edge| members.contains(&edge.target()));
        let stretches: Vec<Stretch> = edges.map(|edge| *edge.weight()).collect();
        stretches.iter().any(|it| it.has_yield).then(|| stretches.iter().fold(0, |all, it| all | it.discharged))
    };
    kosaraju_scc(&graph).into_iter().filter_map(inner).collect()
}
