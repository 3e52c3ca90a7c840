//! Random charts, searched by `prove` and by a plain reading of Canver's rules that shares nothing with it.

use std::collections::{BTreeMap, BTreeSet};

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use stochart::{Loader, Outcome, ProveOptions};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Basic,
    And,
    Or,
}

#[derive(Clone, Copy)]
enum Statement {
    IfIn(usize),
    IfBelow(i32),
    IfEvent(bool),
    Raise,
    Add(i32),
    Set(i32),
    Out,
    In,
}

/// A state, and `""`, `"h"` or `"h*"`.
type Target = (usize, &'static str);

#[derive(Clone, Default)]
struct Arrow {
    sources: Vec<usize>,
    statements: Vec<Statement>,
    targets: Vec<Target>,
}

struct Node {
    kind: Kind,
    children: Vec<usize>,
    init: Arrow,
    transitions: Vec<Arrow>,
}

/// With a variable `x: -1..1`, an event `e` and a message `m`.
struct Chart(Vec<Node>);

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    active: BTreeSet<usize>,
    last: BTreeMap<usize, usize>,
    x: i32,
    m: bool,
    e: bool,
}

impl Chart {
    fn grow(&mut self, depth: usize, random: &mut StdRng) -> usize {
        let kinds = [Kind::And, Kind::Or, Kind::Or, Kind::Basic, Kind::Basic, Kind::Basic];
        let kind = *kinds[[0..2, 1..4, 0..6, 1..6, 5..6][depth].clone()].choose(random).unwrap();
        let id = self.0.len();
        self.0.push(Node { kind, children: Vec::new(), init: Arrow::default(), transitions: Vec::new() });
        if kind != Kind::Basic {
            self.0[id].children = (0..2).map(|_| self.grow(depth + 1, random)).collect();
        }
        if kind == Kind::Or {
            self.0[id].init = self.arrow(id, &[""], 0.15, random);
            let arrow = |random: &mut _| self.arrow(id, &["", "", "h", "h*"], 0.5, random);
            self.0[id].transitions = (0..4).map(|_| arrow(random)).collect();
            // Each child has a way out, or most charts would soon be stuck.
            let Node { children, transitions, .. } = &mut self.0[id];
            transitions.iter_mut().zip(children).for_each(|(arrow, child)| arrow.sources = vec![*child]);
        }
        id
    }

    fn arrow(&self, scope: usize, entries: &[&'static str], density: f64, random: &mut StdRng) -> Arrow {
        use Statement::*;
        let (state, number) = (random.random_range(0..self.0.len()), random.random_range(-1..2));
        let all = [IfIn(state), IfBelow(number + 1), IfEvent(number < 0), Raise, Add(1), Add(-1), Set(number), Out, In];
        let count = (0..2).filter(|_| random.random_bool(density)).count();
        Arrow {
            statements: (0..count).map(|_| *all.choose(random).unwrap()).collect(),
            sources: self.ends_inside(scope, random),
            targets: self
                .ends_inside(scope, random)
                .into_iter()
                .map(|it| (it, *entries.choose(random).unwrap()))
                .collect(),
        }
    }

    fn ends_inside(&self, id: usize, random: &mut StdRng) -> Vec<usize> {
        let Node { kind, children, .. } = &self.0[id];
        let count = if *kind == Kind::And { random.random_range(1..3) } else { 1 };
        let chosen: Vec<usize> = children.sample(random, count).copied().collect();
        let ends = |child: usize| match self.0[child].kind != Kind::Basic && random.random() {
            true => self.ends_inside(child, random),
            false => vec![child],
        };
        chosen.into_iter().flat_map(ends).collect()
    }

    fn text(&self, id: usize) -> String {
        let statements = |arrow: &Arrow| {
            let each = arrow.statements.iter().map(|statement| match statement {
                Statement::IfIn(state) => format!("[in(S{state})]"),
                Statement::IfBelow(bound) => format!("[x < {bound}]"),
                Statement::IfEvent(is_present) => format!("[{}e]", if *is_present { "" } else { "not " }),
                Statement::Raise => "e".into(),
                Statement::Add(amount) => format!("x := x + {amount}"),
                Statement::Set(value) => format!("x := {value}"),
                Statement::Out => "out(m)".into(),
                Statement::In => "in(m)".into(),
            });
            each.collect::<Vec<_>>().join("; ")
        };
        let listed = |ends: &[Target]| {
            let each = ends.iter().map(|(id, h)| if h.is_empty() { format!("S{id}") } else { format!("{h}(S{id})") });
            each.collect::<Vec<_>>().join(", ")
        };
        let Node { kind, children, init, transitions } = &self.0[id];
        let inner: String = children.iter().map(|&child| self.text(child)).collect();
        let transitions = transitions.iter().enumerate().map(|(number, arrow)| {
            let sources: Vec<Target> = arrow.sources.iter().map(|&source| (source, "")).collect();
            format!("tr t{id}_{number}: {} [{} -> {}]\n", statements(arrow), listed(&sources), listed(&arrow.targets))
        });
        match kind {
            Kind::Basic => format!("sc S{id}: basic\n"),
            Kind::And => format!("sc S{id}: and\n{inner}endsc S{id}\n"),
            Kind::Or => {
                let (init, transitions) = ((statements(init), listed(&init.targets)), transitions.collect::<String>());
                format!("sc S{id}: or\n{inner}init: {} [{}]\n{transitions}endsc S{id}\n", init.0, init.1)
            }
        }
    }

    fn holds(&self, outer: usize, inner: usize) -> bool {
        outer == inner || self.0[outer].children.iter().any(|&child| self.holds(child, inner))
    }

    fn activate(&self, id: usize, targets: &[Target], new: &mut State, statements: &mut Vec<Statement>) {
        new.active.insert(id);
        let node = &self.0[id];
        let own = targets.iter().find(|target| target.0 == id).map_or("", |target| target.1);
        let below = |child| (child, if own == "h*" { own } else { "" });
        let mut inner: Vec<Target> = targets.iter().copied().filter(|it| it.0 != id && self.holds(id, it.0)).collect();
        match (node.kind, new.last.get(&id)) {
            _ if !inner.is_empty() => {}
            (Kind::Or, Some(&child)) if !own.is_empty() => inner.push(below(child)),
            (Kind::Or, _) => {
                statements.extend(&node.init.statements);
                inner.extend(&node.init.targets);
            }
            _ => inner.extend(node.children.iter().copied().map(below)),
        }
        for &child in &node.children {
            if node.kind == Kind::And || inner.iter().any(|target| self.holds(child, target.0)) {
                new.last.insert(id, child);
                self.activate(child, &inner, new, statements);
            }
        }
    }

    /// All sets of transitions inside `id` that lie in different regions and have their sources active.
    fn candidates(&self, id: usize, old: &State) -> Vec<Vec<(usize, &Arrow)>> {
        let mut sets = vec![Vec::new()];
        for &child in self.0[id].children.iter().filter(|child| old.active.contains(child)) {
            let inner = self.candidates(child, old);
            sets = sets.iter().flat_map(|set| inner.iter().map(|more| [&set[..], more].concat())).collect();
        }
        let own =
            self.0[id].transitions.iter().filter(|it| it.sources.iter().all(|source| old.active.contains(source)));
        sets.into_iter().chain(own.map(|arrow| vec![(id, arrow)])).collect()
    }

    fn steps(&self, old: &State) -> Vec<State> {
        let take = |set: Vec<(usize, &Arrow)>| {
            let (mut new, mut statements) = (old.clone(), Vec::new());
            for (scope, arrow) in set {
                new.active.retain(|&state| !self.holds(scope, state));
                statements.extend(&arrow.statements);
                self.activate(scope, &arrow.targets, &mut new, &mut statements);
            }
            run(&statements, old, new)
        };
        self.candidates(0, old).into_iter().filter(|set| !set.is_empty()).filter_map(take).collect()
    }

    /// Each reachable state, with its distance from the start and whether it is a deadlock.
    fn search(&self) -> Option<BTreeMap<State, (usize, bool)>> {
        let (mut start, mut statements) = (State::default(), Vec::new());
        self.activate(0, &[], &mut start, &mut statements);
        let (mut layer, mut found) = (BTreeSet::from([run(&statements, &State::default(), start)?]), BTreeMap::new());
        for distance in 0.. {
            let mut next = BTreeSet::new();
            for state in layer {
                let steps = self.steps(&state);
                found.insert(state.clone(), (distance, steps.is_empty()));
                next.extend(if steps.is_empty() { vec![State { e: false, ..state }] } else { steps });
            }
            next.retain(|state| !found.contains_key(state));
            if next.is_empty() {
                break;
            }
            layer = next;
        }
        Some(found)
    }
}

fn run(statements: &[Statement], old: &State, mut new: State) -> Option<State> {
    let mut values = BTreeSet::new();
    new.e = false;
    for &statement in statements {
        match statement {
            Statement::IfIn(state) if old.active.contains(&state) => {}
            Statement::IfBelow(bound) if old.x < bound => {}
            Statement::IfEvent(is_present) if old.e == is_present => {}
            Statement::Raise => new.e = true,
            Statement::Add(amount) => _ = values.insert(old.x + amount),
            Statement::Set(value) => _ = values.insert(value),
            Statement::Out if !old.m => new.m = true,
            Statement::In if old.m => new.m = false,
            _ => return None,
        }
    }
    new.x = values.pop_first().unwrap_or(old.x);
    (values.is_empty() && new.x.abs() <= 1).then_some(new)
}

#[test]
fn both_find_the_same_states_at_the_same_distances() {
    let charts = std::env::var("STOCHART_CHARTS").map_or(40, |count| count.parse().unwrap());
    let (mut states, mut refused) = (0, 0);
    for seed in 0..charts {
        let mut chart = Chart(Vec::new());
        chart.grow(0, &mut StdRng::seed_from_u64(seed));
        let text = format!("var x: -1..1 = 0\nevent e\nmessage m: S0, S0\n{}", chart.text(0));
        let loader = Loader::new("random.sc", &text);
        let Some(found) = chart.search() else {
            assert!(loader.prove(&ProveOptions::default()).unwrap_err().to_string().contains("E2209"), "{text}");
            refused += 1;
            continue;
        };
        let nearest = |is_goal: &dyn Fn(&State, bool) -> bool| {
            found.iter().filter(|(state, facts)| is_goal(state, facts.1)).map(|(_, facts)| facts.0).min()
        };
        let mut goals = vec![("deadlock".to_owned(), nearest(&|_, is_deadlock| is_deadlock))];
        goals.push(("e and m and x == -1".to_owned(), nearest(&|state, _| state.e && state.m && state.x == -1)));
        goals.extend((0..chart.0.len()).map(|id| (format!("in(S{id})"), nearest(&|it, _| it.active.contains(&id)))));
        let options =
            goals.iter().fold(ProveOptions::default(), |all, goal| all.requirement(&format!("E F ({})", goal.0)));
        let proof = loader.prove(&options).unwrap();
        let counted: BTreeSet<_> = found.keys().map(|state| (&state.active, state.x, state.m)).collect();
        assert_eq!(proof.states, counted.len(), "{text}");
        for ((goal, distance), result) in goals.iter().zip(&proof.results) {
            assert_eq!(result.outcome == Outcome::Holds, distance.is_some(), "{goal} in\n{text}");
            assert_eq!(result.run.as_ref().map(|run| run.steps.len() - 1), *distance, "{goal} in\n{text}");
        }
        states += proof.states;
    }
    println!("{states} states; {refused} charts had no start");
    assert!(states > 5 * charts as usize && 0 < refused && 2 * refused < charts, "{states} states, {refused} refused");
}
