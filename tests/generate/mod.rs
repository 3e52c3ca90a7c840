//! Seeded random charts, valid by construction, as data and as `.scd` text.
//!
//! `chart(seed, &Features::ALL).scd()` is all that most tests need. A chart grows from [`Genes`],
//! in which a byte of 0 always means the plainest choice, so that a property test can shrink them.

mod census;
mod copies;
mod genes;
mod grow;
mod write;

pub use genes::Genes;

pub fn chart(seed: u64, features: &Features) -> Chart {
    Chart::grow(&Genes::random(seed), features)
}

/// What a chart may use. Restrict it as in `Features { history: false, ..Features::ALL }`.
#[derive(Clone, Copy, Debug)]
pub struct Features {
    pub nesting: bool,
    pub regions: bool,
    /// Edges between states that have different parents.
    pub border_crossings: bool,
    pub guards: bool,
    pub variables: bool,
    /// Exponential delays and rates, unless more is allowed below.
    pub timers: bool,
    /// Fixed, uniform and normal delays.
    pub other_delays: bool,
    /// Erlang, Weibull and log-normal delays, which MoTor lacks.
    pub modern_delays: bool,
    /// Actions that send an event which a trigger may await.
    pub sent_events: bool,
    /// Without them, every input has arrivals.
    pub open_inputs: bool,
    pub arrivals: bool,
    pub weights: bool,
    pub decisions: bool,
    pub bars: bool,
    pub history: bool,
    /// Entry and exit actions, and actions on a dot's edge.
    pub state_actions: bool,
    pub internal_transitions: bool,
    pub triggerless: bool,
    pub finals: bool,
    /// Whether some charts declare `priority inner`.
    pub inner_priority: bool,
    /// Conflicts of equal priority.
    pub open_choices: bool,
    /// Without them, values stay in range, steps come to an end, and the queue is long enough.
    pub run_time_errors: bool,
    /// No feature, but a bias: start in a composite state and leave no dead end, so that runs go far.
    pub lively: bool,
}

impl Features {
    pub const ALL: Self = Self {
        nesting: true,
        regions: true,
        border_crossings: true,
        guards: true,
        variables: true,
        timers: true,
        other_delays: true,
        modern_delays: true,
        sent_events: true,
        open_inputs: true,
        arrivals: true,
        weights: true,
        decisions: true,
        bars: true,
        history: true,
        state_actions: true,
        internal_transitions: true,
        triggerless: true,
        finals: true,
        inner_priority: true,
        open_choices: true,
        run_time_errors: true,
        lively: false,
    };

    /// Closed, exponential and without open choices: a continuous-time Markov chain.
    pub const MARKOV: Self = Self {
        other_delays: false,
        modern_delays: false,
        open_inputs: false,
        open_choices: false,
        run_time_errors: false,
        ..Self::ALL
    };

    /// Without time, chance or open choices: the inputs decide the run.
    pub const DETERMINISTIC: Self = Self {
        timers: false,
        arrivals: false,
        weights: false,
        open_choices: false,
        run_time_errors: false,
        ..Self::ALL
    };
}

/// The variables of every chart that has any. Both are `int(0..LARGEST)` and start at 0.
pub const VARIABLES: [&str; 2] = ["m", "n"];
pub const LARGEST: u8 = 2;
/// A `bool` beside them, which starts false.
pub const SWITCH: &str = "b";

#[derive(Clone, Debug)]
pub struct Chart {
    /// The root first, and each state after its parent. All other numbers of states point here.
    pub states: Vec<State>,
    /// In the order of their ids, apart from the internal ones, which stand in their states.
    pub transitions: Vec<Transition>,
    /// The declared inputs. Any other event that is awaited is also sent.
    pub inputs: Vec<(&'static str, Arrivals)>,
    /// Those of copies and formulas.
    pub declarations: Vec<String>,
    pub has_variables: bool,
    pub has_inner_priority: bool,
    pub queue: Option<usize>,
    /// The seed of the geometry.
    pub layout: u64,
}

#[derive(Clone, Debug)]
pub struct State {
    /// Unique. Those of the root, regions, final states and histories are not drawn.
    pub name: String,
    pub kind: Kind,
    /// 0 for the root.
    pub parent: usize,
    /// Regions stand in drawing order.
    pub children: Vec<usize>,
    /// Where the dot of an or-state or region points, or the edge of a history.
    pub default: Option<usize>,
    pub default_actions: Vec<Action>,
    pub entry: Vec<Action>,
    pub exit: Vec<Action>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Basic,
    Or,
    And,
    /// The root, or a child of an and-state.
    Region,
    Final,
    History {
        deep: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Transition {
    /// Several for a join.
    pub sources: Vec<usize>,
    pub trigger: Trigger,
    pub guard: Option<Guard>,
    pub actions: Vec<Action>,
    pub route: Route,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Trigger {
    None,
    /// Any one of them.
    Events(Vec<&'static str>),
    /// A delay as a label has it.
    After(&'static str),
    Rate(&'static str),
}

#[derive(Clone, Debug)]
pub enum Route {
    /// An internal transition.
    Stay,
    /// Several targets are a fork.
    To(Vec<usize>),
    /// A diamond, with each weight as a label has it.
    Weighted(Vec<(&'static str, Leg)>),
    /// A diamond with guards; `None` is `[else]`.
    Decision(Vec<(Option<Guard>, Leg)>),
}

/// An edge from a diamond.
#[derive(Clone, Debug)]
pub struct Leg {
    pub actions: Vec<Action>,
    pub route: Route,
}

#[derive(Clone, Debug)]
pub enum Guard {
    In(usize),
    /// A condition on variables that C and Python read alike, such as `n < 2` or `b`.
    Data(String),
    Not(Box<Guard>),
    And(Box<[Guard; 2]>),
    Or(Box<[Guard; 2]>),
}

#[derive(Clone, Debug)]
pub enum Action {
    /// It is an output if nothing awaits it.
    Send(&'static str),
    /// A variable, and an expression that C and Python read alike, such as `(n + 1) % 3`.
    Assign(&'static str, String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrivals {
    Open,
    Never,
    Every(&'static str),
}

impl Chart {
    /// `state`, its parent, and so on up to the root.
    pub fn path_up(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), |&state| (state != 0).then(|| self.states[state].parent))
    }

    /// The outermost state that `transition` leaves, or the state of an internal one.
    pub fn owner(&self, transition: &Transition) -> usize {
        let ends: Vec<usize> = transition.sources.iter().copied().chain(transition.route.targets()).collect();
        let is_scope = |scope: usize| {
            self.states[scope].kind != Kind::And
                && ends.iter().all(|&end| self.path_up(end).skip(1).any(|it| it == scope))
        };
        self.path_up(ends[0]).find(|&state| is_scope(self.states[state].parent)).unwrap()
    }

    /// Every action, wherever it stands.
    pub fn actions(&self) -> Vec<&Action> {
        let of_states = self.states.iter().flat_map(|it| it.default_actions.iter().chain(&it.entry).chain(&it.exit));
        let of_legs = self.transitions.iter().flat_map(|it| it.route.legs()).flat_map(|leg| &leg.actions);
        of_states.chain(self.transitions.iter().flat_map(|it| &it.actions)).chain(of_legs).collect()
    }

    pub fn sends(&self, event: &str) -> bool {
        self.actions().iter().any(|action| matches!(action, Action::Send(sent) if *sent == event))
    }

    pub fn awaits(&self, event: &str) -> bool {
        self.transitions.iter().any(|it| matches!(&it.trigger, Trigger::Events(events) if events.contains(&event)))
    }
}

impl Route {
    /// The edges from its diamonds, at any depth.
    pub fn legs(&self) -> Vec<&Leg> {
        let own: Vec<&Leg> = match self {
            Self::Stay | Self::To(_) => Vec::new(),
            Self::Weighted(legs) => legs.iter().map(|(_, leg)| leg).collect(),
            Self::Decision(legs) => legs.iter().map(|(_, leg)| leg).collect(),
        };
        own.into_iter().flat_map(|leg| [leg].into_iter().chain(leg.route.legs())).collect()
    }

    /// Itself, and the routes that follow its diamonds.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.legs().into_iter().map(|leg| &leg.route))
    }

    pub fn targets(&self) -> impl Iterator<Item = usize> {
        self.parts().flat_map(|route| if let Self::To(targets) = route { targets.clone() } else { Vec::new() })
    }
}
