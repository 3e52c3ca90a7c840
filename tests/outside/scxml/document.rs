//! Random SCXML files, as plain data and as text.

use std::fmt::Write;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub const VARIABLES: [&str; 3] = ["x", "y", "z"];
const INPUTS: [&str; 4] = ["a", "a.one", "b", "other"];

const SEND_IDS: [&str; 2] = ["t", "u"];

/// What a file may use. Each includes the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Reach {
    Untimed,
    DelayedSends,
    /// stochart's own, which the W3C's algorithm does not know.
    Extensions,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Root,
    State,
    Parallel,
    Final,
    History { deep: bool },
}

pub struct Node {
    pub kind: Kind,
    pub parent: Option<usize>,
    /// Without its histories.
    pub children: Vec<usize>,
    pub histories: Vec<usize>,
    pub entry: Vec<Action>,
    pub exit: Vec<Action>,
    /// Of a compound state or a history.
    pub default: Option<Transition>,
    pub transitions: Vec<Transition>,
}

#[derive(Default)]
pub struct Transition {
    pub source: usize,
    pub descriptor: Option<String>,
    pub condition: Option<Condition>,
    pub is_internal: bool,
    pub targets: Vec<usize>,
    pub actions: Vec<Action>,
    /// An attribute that takes the place of `event`.
    pub timing: Option<&'static str>,
    /// In place of `targets`, each with its `weight` or `cond` attribute.
    pub branches: Vec<(String, Transition)>,
}

#[derive(Clone, Copy)]
pub enum Condition {
    In(usize),
    /// The variable leaves this remainder when divided by 3.
    Remainder(usize, i64),
}

pub enum Action {
    Raise(&'static str),
    Send(&'static str),
    SendLater {
        event: &'static str,
        milliseconds: u32,
        id: Option<&'static str>,
    },
    Cancel(&'static str),
    Count(usize),
    /// `variable = (variable * 3 + other + constant) % 101`, which hardly ever commutes.
    Mix {
        variable: usize,
        other: usize,
        constant: i64,
    },
    If(Condition, Box<[Action; 2]>),
}

/// Its nodes stand in document order, and node `n` has the id `sn`.
pub struct Document {
    pub nodes: Vec<Node>,
    pub events: Vec<&'static str>,
    reach: Reach,
    has_outer_priority: bool,
    rng: Xoshiro256PlusPlus,
    /// How many blocks have actions; sparse files are seldom warned of, and so test the most.
    density: f64,
}

impl Document {
    pub fn random(seed: u64, reach: Reach) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let events = (0..8).map(|_| *INPUTS.choose(&mut rng).unwrap()).collect();
        let (density, has_outer_priority) = (rng.random_range(0.02..0.4), reach == Reach::Extensions && rng.random());
        let mut document = Self { nodes: Vec::new(), events, reach, has_outer_priority, density, rng };
        document.grow(Kind::Root, None, 0);
        for index in 0..document.nodes.len() {
            document.furnish(index);
        }
        document
    }

    pub fn path_up(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    /// Whether `inner` is a proper descendant of `outer`.
    pub fn is_inside(&self, inner: usize, outer: usize) -> bool {
        self.path_up(inner).skip(1).any(|node| node == outer)
    }

    pub fn is_history(&self, node: usize) -> bool {
        matches!(self.nodes[node].kind, Kind::History { .. })
    }

    fn grow(&mut self, kind: Kind, parent: Option<usize>, depth: usize) -> usize {
        let index = self.nodes.len();
        let (children, histories, entry, exit, transitions) = Default::default();
        self.nodes.push(Node { kind, parent, children, histories, entry, exit, default: None, transitions });
        let has_children = match kind {
            Kind::Root | Kind::Parallel => true,
            Kind::State => depth < 4 && self.rng.random_bool(0.8 - 0.17 * depth as f64),
            Kind::Final | Kind::History { .. } => false,
        };
        if has_children && kind != Kind::Root && self.rng.random_bool(0.25) {
            let deep = self.rng.random();
            let history = self.grow(Kind::History { deep }, Some(index), depth + 1);
            self.nodes[index].histories.push(history);
        }
        for number in (0..2).filter(|_| has_children) {
            let child = if depth < 3 && self.rng.random_bool(if depth == 0 { 0.5 } else { 0.15 }) {
                Kind::Parallel
            } else if number > 0 && kind != Kind::Parallel && self.rng.random_bool(if depth == 0 { 0.1 } else { 0.45 })
            {
                Kind::Final
            } else {
                Kind::State
            };
            let child = self.grow(child, Some(index), depth + 1);
            self.nodes[index].children.push(child);
        }
        index
    }

    fn furnish(&mut self, index: usize) {
        let kind = self.nodes[index].kind;
        let is_compound = matches!(kind, Kind::Root | Kind::State) && !self.nodes[index].children.is_empty();
        if is_compound || self.is_history(index) {
            let outer = if is_compound { index } else { self.nodes[index].parent.unwrap() };
            let targets = if self.rng.random_bool(0.7) {
                vec![self.nodes[outer].children[0]]
            } else {
                self.targets(outer, is_compound)
            };
            let actions = if kind == Kind::Root { Vec::new() } else { self.actions() };
            self.nodes[index].default = Some(Transition { source: index, targets, actions, ..Transition::default() });
        }
        if matches!(kind, Kind::State | Kind::Parallel | Kind::Final) {
            (self.nodes[index].entry, self.nodes[index].exit) = (self.actions(), self.actions());
            // The usual timeout.
            if self.reach >= Reach::DelayedSends && self.rng.random_bool(0.15) {
                let send = self.send_later(SEND_IDS[0]);
                self.nodes[index].entry.push(send);
                self.nodes[index].exit.push(Action::Cancel(SEND_IDS[0]));
            }
        }
        if matches!(kind, Kind::State | Kind::Parallel) {
            let most = if self.nodes[index].children.is_empty() { 4 } else { 2 };
            self.nodes[index].transitions =
                (0..self.rng.random_range(0..=most)).map(|_| self.transition(index)).collect();
        }
    }

    /// One or two nodes inside `outer` that can be entered together.
    fn targets(&mut self, outer: usize, with_histories: bool) -> Vec<usize> {
        let fits = |&node: &usize| self.is_inside(node, outer) && (with_histories || !self.is_history(node));
        let inside: Vec<usize> = (0..self.nodes.len()).filter(fits).collect();
        let [first, second] = [(); 2].map(|()| *inside.choose(&mut self.rng).unwrap());
        let [a, b] =
            [first, second].map(|node| if self.is_history(node) { self.nodes[node].parent.unwrap() } else { node });
        let common = self.path_up(a).find(|&node| node == b || self.is_inside(b, node)).unwrap();
        let are_parallel = common != a && common != b && self.nodes[common].kind == Kind::Parallel;
        if are_parallel { vec![first, second] } else { vec![first] }
    }

    fn transition(&mut self, source: usize) -> Transition {
        let is_compound = !self.nodes[source].children.is_empty();
        let descriptor = match self.rng.random_range(0..20) {
            0 => None,
            1..8 if is_compound => Some(format!("done.state.s{source}")),
            1 => Some(["*", "done.*"].choose(&mut self.rng).unwrap().to_string()),
            _ => Some(["a", "a.*", "a.one", "b", "b", "r", "r.two b"].choose(&mut self.rng).unwrap().to_string()),
        };
        let condition = (descriptor.is_none() || self.rng.random_bool(0.2)).then(|| self.condition(true));
        let around: Vec<usize> = self.path_up(source).skip(usize::from(!is_compound)).collect();
        let outer = if self.rng.random_bool(0.6) { around[0] } else { *around.choose(&mut self.rng).unwrap() };
        let targets = if self.rng.random_bool(0.15) { Vec::new() } else { self.targets(outer, true) };
        let mut actions = self.actions();
        actions.extend(targets.is_empty().then(|| self.action()));
        let is_internal = self.rng.random_bool(0.4);
        let mut transition =
            Transition { source, descriptor, condition, is_internal, targets, actions, ..Transition::default() };
        if self.reach == Reach::Extensions {
            self.extend(&mut transition, outer);
        }
        transition
    }

    /// May give it a delay or a rate, and branches to states inside `outer`.
    fn extend(&mut self, transition: &mut Transition, outer: usize) {
        if self.rng.random_bool(0.2) {
            let timings = ["st:after='EXP[2/s]'", "st:after='3 s'", "st:rate='2/s'", "st:rate='(x % 3)/s'"];
            let timing = *timings.choose(&mut self.rng).unwrap();
            (transition.descriptor, transition.timing) = (None, Some(timing));
            transition.is_internal &= timing.starts_with("st:rate");
        }
        if self.rng.random_bool(0.3) {
            (transition.targets, transition.actions) = (Vec::new(), Vec::new());
            transition.branches = self.branches(outer, true);
        }
    }

    fn branches(&mut self, outer: usize, may_decide: bool) -> Vec<(String, Transition)> {
        let decides = may_decide && self.rng.random_bool(0.7);
        let branch = |number| {
            let attribute = match (decides, number == 1 && self.rng.random()) {
                (true, true) => "cond='else'".to_owned(),
                (true, false) => format!("cond=\"{}\"", condition_text(self.condition(true))),
                (false, _) => format!("weight='{}'", self.rng.random_range(1..4)),
            };
            let branch = match decides && self.rng.random_bool(0.2) {
                true => Transition { branches: self.branches(outer, false), ..Transition::default() },
                false => {
                    Transition { targets: self.targets(outer, true), actions: self.actions(), ..Transition::default() }
                }
            };
            (attribute, branch)
        };
        (0..2).map(branch).collect()
    }

    fn condition(&mut self, asks_states: bool) -> Condition {
        let state = self.rng.random_range(1..self.nodes.len());
        if asks_states && !self.is_history(state) && self.rng.random() {
            Condition::In(state)
        } else {
            Condition::Remainder(self.rng.random_range(0..VARIABLES.len()), self.rng.random_range(0..3))
        }
    }

    fn actions(&mut self) -> Vec<Action> {
        std::iter::from_fn(|| self.rng.random_bool(self.density).then(|| self.action())).collect()
    }

    fn action(&mut self) -> Action {
        let variable = self.rng.random_range(0..VARIABLES.len());
        let event = *["r", "r.two", "out"].choose(&mut self.rng).unwrap();
        if self.reach >= Reach::DelayedSends && self.rng.random_bool(0.4) {
            let id = *SEND_IDS.choose(&mut self.rng).unwrap();
            return if self.rng.random_bool(0.3) { Action::Cancel(id) } else { self.send_later(id) };
        }
        match self.rng.random_range(0..20) {
            0 => Action::Send(event),
            1..4 => Action::Raise(event),
            4..6 => Action::If(self.condition(false), Box::new([self.action(), self.action()])),
            6..11 => Action::Count(variable),
            11..13 => Action::Mix { variable, other: self.rng.random_range(0..VARIABLES.len()), constant: 1 },
            constant => Action::Mix { variable, other: variable, constant },
        }
    }

    fn send_later(&mut self, id: &'static str) -> Action {
        let event = *["a", "a.one", "b", "r"].choose(&mut self.rng).unwrap();
        let id = self.rng.random_bool(0.7).then_some(id);
        Action::SendLater { event, milliseconds: self.rng.random_range(500..3000), id }
    }

    pub fn xml(&self) -> String {
        let data = VARIABLES.map(|name| format!("<data id='{name}' expr='0'/>")).concat();
        let initial = ids(&self.nodes[0].default.as_ref().unwrap().targets);
        let states: String = self.nodes[0].children.iter().map(|&child| self.element(child)).collect();
        let priority = if self.has_outer_priority { "<st:declarations>priority outer;</st:declarations>" } else { "" };
        format!(
            "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:st='urn:stochart:1' initial='{initial}'>\n\
             {priority}<datamodel>{data}</datamodel>\n{states}</scxml>"
        )
    }

    fn element(&self, index: usize) -> String {
        let node = &self.nodes[index];
        let (tag, depth) = match node.kind {
            Kind::History { deep } => ("history", if deep { " type='deep'" } else { "" }),
            Kind::Parallel => ("parallel", ""),
            Kind::Final => ("final", ""),
            Kind::Root | Kind::State => ("state", ""),
        };
        let mut xml = format!("<{tag} id='s{index}'{depth}>\n");
        match node.default.as_ref().map(transition_xml) {
            Some(default) if tag == "history" => xml += &default,
            Some(default) => writeln!(xml, "<initial>{}</initial>", default.trim_end()).unwrap(),
            None => {}
        }
        for (tag, actions) in
            [("onentry", &node.entry), ("onexit", &node.exit)].into_iter().filter(|(_, actions)| !actions.is_empty())
        {
            writeln!(xml, "<{tag}>{}</{tag}>", actions.iter().map(action_xml).collect::<String>()).unwrap();
        }
        xml.extend(node.transitions.iter().map(transition_xml));
        xml.extend(node.histories.iter().chain(&node.children).map(|&child| self.element(child)));
        xml + &format!("</{tag}>\n")
    }
}

fn ids(nodes: &[usize]) -> String {
    nodes.iter().map(|node| format!("s{node}")).collect::<Vec<_>>().join(" ")
}

fn transition_xml(transition: &Transition) -> String {
    leg_xml("transition", "", transition) + "\n"
}

fn leg_xml(tag: &str, choice: &str, transition: &Transition) -> String {
    let attributes = [
        transition.timing.map(|timing| format!(" {timing}")),
        transition.descriptor.as_ref().map(|descriptor| format!(" event='{descriptor}'")),
        transition.condition.map(|condition| format!(" cond=\"{}\"", condition_text(condition))),
        (!transition.targets.is_empty()).then(|| format!(" target='{}'", ids(&transition.targets))),
        transition.is_internal.then(|| " type='internal'".to_owned()),
    ];
    let attributes: String = attributes.into_iter().flatten().collect();
    let branches = transition.branches.iter().map(|(choice, branch)| leg_xml("st:branch", choice, branch));
    let content: String = transition.actions.iter().map(action_xml).chain(branches).collect();
    format!("<{tag} {choice}{attributes}>{content}</{tag}>")
}

fn condition_text(condition: Condition) -> String {
    match condition {
        Condition::In(state) => format!("In('s{state}')"),
        Condition::Remainder(variable, remainder) => format!("{} % 3 === {remainder}", VARIABLES[variable]),
    }
}

fn action_xml(action: &Action) -> String {
    match action {
        Action::Raise(event) => format!("<raise event='{event}'/>"),
        Action::Send(event) => format!("<send event='{event}'/>"),
        Action::SendLater { event, milliseconds, id } => {
            let id = id.map_or_else(String::new, |id| format!(" id='{id}'"));
            format!("<send event='{event}' delay='{milliseconds}ms'{id}/>")
        }
        Action::Cancel(id) => format!("<cancel sendid='{id}'/>"),
        Action::Count(variable) => format!("<assign location='{0}' expr='{0} + 1'/>", VARIABLES[*variable]),
        Action::Mix { variable, other, constant } => {
            format!(
                "<assign location='{0}' expr='({0} * 3 + {1} + {constant}) % 101'/>",
                VARIABLES[*variable], VARIABLES[*other]
            )
        }
        Action::If(condition, branches) => {
            format!(
                "<if cond='{}'>{}<else/>{}</if>",
                condition_text(*condition),
                action_xml(&branches[0]),
                action_xml(&branches[1])
            )
        }
    }
}
