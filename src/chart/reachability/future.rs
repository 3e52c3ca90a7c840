//! The search for all that may happen, from the start of a chart or from a point of a run.

use std::mem::replace;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::interval::Interval;
use crate::chart::bounds::{bounds, truth};
use crate::chart::{
    Action, Arrivals, Chart, Entry, EventId, EventKind, Expr, HistoryId, Ref, StateId, StateKind, Target, TransitionId,
    VariableId,
};

/// How often a variable's range may grow before it is widened to infinity.
const WIDENING_DELAY: u8 = 4;

/// The transitions that can fire, by what they wait for.
pub(crate) struct Index<'c> {
    chart: &'c Chart,
    pub(super) constants: Vec<Option<f64>>,
    live: Vec<TransitionId>,
    at_state: Vec<Vec<TransitionId>>,
    at_event: Vec<Vec<TransitionId>>,
    /// By what their guards and weights read.
    readers: FxHashMap<Ref, Vec<TransitionId>>,
}

impl<'c> Index<'c> {
    pub fn new(chart: &'c Chart, is_live: impl Fn(TransitionId) -> bool) -> Self {
        let live: Vec<TransitionId> = chart.transitions.ids().filter(|&id| is_live(id)).collect();
        let (mut at_state, mut at_event) = (vec![Vec::new(); chart.states.len()], vec![Vec::new(); chart.events.len()]);
        for &id in &live {
            chart.transitions[id].sources.iter().for_each(|source| at_state[source.index()].push(id));
            chart.transitions[id].events().iter().for_each(|event| at_event[event.index()].push(id));
        }
        Self { chart, constants: chart.constant_values(), live, at_state, at_event, readers: FxHashMap::default() }
    }

    pub(super) fn with_readers(mut self) -> Self {
        for &id in &self.live {
            let transition = &self.chart.transitions[id];
            let guards = transition.cases.iter().map(|case| &case.guard).chain([&transition.guard]);
            let read = guards.chain(transition.branches().map(|branch| &branch.weight)).flat_map(Expr::leaves);
            for leaf in read.map(|(&leaf, _)| leaf).collect::<FxHashSet<Ref>>() {
                self.readers.entry(leaf).or_default().push(id);
            }
        }
        self
    }
}

/// Something that may happen from now on.
#[derive(Clone, Copy)]
enum Fact<'c> {
    Active(StateId),
    Entered(StateId),
    EnteredByDefault(StateId),
    /// Entered with anything inside it, by a history whose memory is unknown.
    Restored(StateId),
    Recalled(HistoryId),
    Left(StateId),
    Occurs(EventId),
    /// Its sources, its trigger or what it reads have changed.
    Tried(TransitionId),
    Assigned(VariableId, &'c Expr),
}

/// The facts that hold of one state.
#[derive(Clone, Copy, Default)]
struct Marks {
    was_active: bool,
    active: bool,
    entered: bool,
    entered_by_default: bool,
    restored: bool,
    left: bool,
    /// A shallow history can enter its children by default.
    restores_children: bool,
}

pub(crate) struct Future<'c> {
    index: &'c Index<'c>,
    pending: Vec<Fact<'c>>,
    states: Vec<Marks>,
    recalled: Vec<bool>,
    occurs: Vec<bool>,
    /// By and-state: the regions that nothing has entered by default yet.
    open_regions: FxHashMap<StateId, Vec<StateId>>,
    /// By transition: how many sources it still waits for, and whether for an event.
    waits: Vec<(usize, bool)>,
    /// The branches that may be taken, by their numbers in their transitions.
    taken: FxHashSet<(TransitionId, usize)>,
    /// By variable, each with how often it has grown. `None` from the start, where any guard may hold.
    ranges: Option<Vec<(Interval, u8)>>,
    /// The assignments that may run, by what they read.
    assignments: FxHashMap<Ref, Vec<Fact<'c>>>,
}

impl<'c> Future<'c> {
    /// What may follow the start, if every guard holds at some time and every input comes.
    pub fn of_start(index: &'c Index<'c>) -> Self {
        let inputs = index.chart.events.iter().filter(|(_, event)| matches!(event.kind, EventKind::Input(_)));
        let facts = inputs.map(|(id, _)| Fact::Occurs(id)).chain([Fact::EnteredByDefault(Chart::ROOT)]);
        Self::new(index, facts.collect(), None).search()
    }

    /// What may follow from `slots`: a flag for each state, the variables, and a flag for each queued event.
    pub(super) fn after(index: &'c Index<'c>, slots: &[f64]) -> Self {
        let chart = index.chart;
        let (active, rest) = slots.split_at(chart.states.len());
        let (variables, queued) = rest.split_at(chart.variables.len());
        let states = || chart.states.ids().filter(|id| active[id.index()] != 0.0);
        let events = chart.events.iter().filter(|(id, event)| {
            matches!(event.kind, EventKind::Input(Arrivals::Open | Arrivals::Every(_))) || queued[id.index()] != 0.0
        });
        let facts = states().map(Fact::Active).chain(events.map(|(id, _)| Fact::Occurs(id)));
        let mut ranges: Vec<_> = variables.iter().map(|&value| (Interval::point(value), 0)).collect();
        chart.scenarios.flags().for_each(|flag| ranges[flag.index()].0.high = 1.0);
        let mut future = Self::new(index, facts.collect(), Some(ranges));
        states().for_each(|id| future.states[id.index()].was_active = true);
        future.search()
    }

    fn new(index: &'c Index<'c>, pending: Vec<Fact<'c>>, ranges: Option<Vec<(Interval, u8)>>) -> Self {
        let chart = index.chart;
        let waits =
            chart.transitions.values().map(|transition| (transition.sources.len(), !transition.events().is_empty()));
        Self {
            index,
            pending,
            states: vec![Marks::default(); chart.states.len()],
            recalled: vec![false; chart.histories.len()],
            occurs: vec![false; chart.events.len()],
            open_regions: FxHashMap::default(),
            waits: waits.collect(),
            taken: FxHashSet::default(),
            ranges,
            assignments: FxHashMap::default(),
        }
    }

    pub fn may_be_active(&self, state: usize) -> bool {
        self.states[state].active
    }

    pub fn may_occur(&self, event: EventId) -> bool {
        self.occurs[event.index()]
    }

    pub fn may_hold(&self, condition: &Expr) -> bool {
        truth(self.range(condition)).high > 0.0
    }

    pub fn is_constant(&self, expr: &Expr) -> bool {
        self.range(expr).is_some_and(|range| range.low == range.high)
    }

    fn range(&self, expr: &Expr) -> Option<Interval> {
        let ranges = self.ranges.as_ref()?;
        bounds(expr, &|leaf| match *leaf {
            Ref::Constant(constant) => self.index.constants[constant.index()].map(Interval::point),
            Ref::Variable(variable) => Some(ranges[variable.index()].0),
            Ref::IsIn(state) => {
                let Marks { was_active, active, left, .. } = self.states[state.index()];
                Some(Interval { low: f64::from(was_active && !left), high: f64::from(was_active || active) })
            }
        })
    }

    fn search(mut self) -> Self {
        while let Some(fact) = self.pending.pop() {
            self.learn(fact);
        }
        self
    }

    fn learn(&mut self, fact: Fact<'c>) {
        let (index, chart) = (self.index, self.index.chart);
        match fact {
            Fact::Active(id) if !replace(&mut self.states[id.index()].active, true) => {
                for &transition in &index.at_state[id.index()] {
                    self.waits[transition.index()].0 -= 1;
                    self.pending.push(Fact::Tried(transition));
                }
                if chart.states[id].parent.is_some_and(|parent| self.states[parent.index()].restores_children) {
                    self.pending.push(Fact::EnteredByDefault(id));
                }
                self.state_changed(id);
            }
            Fact::Left(id) if !replace(&mut self.states[id.index()].left, true) => self.state_changed(id),
            Fact::Entered(id) if !replace(&mut self.states[id.index()].entered, true) => {
                self.pending.push(Fact::Active(id));
                self.run(&chart.states[id].entry);
            }
            Fact::EnteredByDefault(id) if !replace(&mut self.states[id.index()].entered_by_default, true) => {
                self.pending.push(Fact::Entered(id));
                self.enter_regions(id, &FxHashSet::default());
                chart.states[id].default.iter().for_each(|default| self.follow(default, id));
            }
            Fact::Restored(id) if !replace(&mut self.states[id.index()].restored, true) => {
                self.pending.push(Fact::EnteredByDefault(id));
                self.pending.extend(chart.states[id].children.iter().copied().map(Fact::Restored));
            }
            Fact::Recalled(id) if !replace(&mut self.recalled[id.index()], true) => self.recall(id),
            Fact::Occurs(id) if !replace(&mut self.occurs[id.index()], true) => {
                for &transition in &index.at_event[id.index()] {
                    if replace(&mut self.waits[transition.index()].1, false) {
                        self.pending.push(Fact::Tried(transition));
                    }
                }
            }
            Fact::Tried(id) if self.waits[id.index()] == (0, false) => self.fire(id),
            Fact::Assigned(variable, value) => self.assign(variable, value),
            _ => {}
        }
    }

    /// After it has become possible that `state` is active, or that it is left.
    fn state_changed(&mut self, id: StateId) {
        self.read_again(Ref::IsIn(id));
        let (marks, state) = (self.states[id.index()], &self.index.chart.states[id]);
        if marks.active && marks.left {
            self.run(&state.exit);
            self.pending.extend(state.children.iter().copied().map(Fact::Left));
        }
    }

    fn read_again(&mut self, changed: Ref) {
        self.pending.extend(self.index.readers.get(&changed).into_iter().flatten().copied().map(Fact::Tried));
        self.pending.extend(self.assignments.get(&changed).into_iter().flatten());
    }

    fn fire(&mut self, id: TransitionId) {
        let (chart, transition) = (self.index.chart, &self.index.chart.transitions[id]);
        if !self.may_hold(&transition.guard) {
            return;
        }
        let branches = transition.cases.iter().flat_map(|case| case.branches.iter().map(move |branch| (case, branch)));
        for (number, (case, branch)) in branches.enumerate() {
            if self.may_hold(&case.guard) && self.may_hold(&branch.weight) && self.taken.insert((id, number)) {
                self.pending.extend((!branch.targets.is_empty()).then_some(Fact::Left(transition.owner)));
                self.run(&branch.actions);
                self.enter(&branch.targets, chart.scope_of(transition));
            }
        }
    }

    fn run(&mut self, actions: &'c [Action]) {
        for action in Action::flatten(actions) {
            match action {
                Action::Send(event) => self.pending.push(Fact::Occurs(*event)),
                Action::Assign { variable, value } if self.ranges.is_some() => {
                    let fact = Fact::Assigned(*variable, value);
                    value.leaves().for_each(|(&leaf, _)| self.assignments.entry(leaf).or_default().push(fact));
                    self.pending.push(fact);
                }
                Action::Assign { .. } | Action::If { .. } => {}
            }
        }
    }

    fn assign(&mut self, variable: VariableId, value: &Expr) {
        let assigned = self.range(value).unwrap_or(Interval::ALL);
        let Some(ranges) = &mut self.ranges else { return };
        let (old, growth) = ranges[variable.index()];
        let mut new = old.hull(assigned);
        if new != old {
            if growth >= WIDENING_DELAY {
                new.low = if new.low < old.low { f64::NEG_INFINITY } else { new.low };
                new.high = if new.high > old.high { f64::INFINITY } else { new.high };
            }
            ranges[variable.index()] = (new, growth + 1);
            self.read_again(Ref::Variable(variable));
        }
    }

    fn follow(&mut self, default: &'c Entry, state: StateId) {
        self.run(&default.actions);
        self.enter(&default.targets, state);
    }

    /// Enters `targets` from `scope`, and by default the regions that they leave open.
    fn enter(&mut self, targets: &[Target], scope: StateId) {
        let (chart, mut on_the_way) = (self.index.chart, FxHashSet::default());
        for &target in targets {
            let (around, fact) = match target {
                Target::State(state) => (chart.states[state].parent.unwrap_or(scope), Fact::EnteredByDefault(state)),
                Target::History(history) => (chart.histories[history].parent, Fact::Recalled(history)),
            };
            on_the_way.extend(chart.path_up(around).take_while(|&state| state > scope));
            self.pending.push(fact);
        }
        for &state in &on_the_way {
            self.pending.push(Fact::Entered(state));
            self.enter_regions(state, &on_the_way);
        }
    }

    fn enter_regions(&mut self, id: StateId, except: &FxHashSet<StateId>) {
        let state = &self.index.chart.states[id];
        if state.kind == StateKind::And {
            let open = self.open_regions.entry(id).or_insert_with(|| state.children.clone());
            self.pending.extend(open.extract_if(.., |region| !except.contains(region)).map(Fact::EnteredByDefault));
        }
    }

    fn recall(&mut self, id: HistoryId) {
        let (chart, history) = (self.index.chart, &self.index.chart.histories[id]);
        match &history.default {
            Some(default) => self.follow(default, history.parent),
            None => self.pending.push(Fact::EnteredByDefault(history.parent)),
        }
        // In the midst of a run it may remember anything; from the start, only what has been active.
        if self.ranges.is_some() {
            self.pending.push(Fact::Restored(history.parent));
        } else if !history.deep && !replace(&mut self.states[history.parent.index()].restores_children, true) {
            let visited =
                chart.states[history.parent].children.iter().filter(|child| self.states[child.index()].active);
            self.pending.extend(visited.copied().map(Fact::EnteredByDefault));
        }
    }
}
