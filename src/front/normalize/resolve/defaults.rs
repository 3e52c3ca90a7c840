//! Defaults: drawn, declared, implied or guessed, and the proof that each one that is needed exists.

mod guess;

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use self::guess::{Guess, Moves};
use super::{Instance, Resolver};
use crate::base::diagnostic::codes::normalize::{
    BAD_HISTORY, DEFAULT_OUTSIDE, GUESSED_START, NO_DEFAULT, TWO_DEFAULTS,
};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::chart::{Chart, Entry, HistoryId, StateId, StateKind, Target};
use crate::front::draft;
use crate::front::label::Declaration;

fn entry_to(child: StateId) -> Entry {
    Entry { actions: Vec::new(), targets: vec![Target::State(child)] }
}

impl Resolver<'_> {
    pub(super) fn add_defaults(&mut self, d: &mut Diagnostics) {
        let mut marked_at = FxHashMap::default();
        for home in self.instances {
            for (state, &id) in home.part.draft.states.iter().zip(&home.states) {
                let Some(entry) = &state.default else { continue };
                self.chart.states[id].default = Some(self.entry(entry, Target::State(id), home, d));
                marked_at.insert(id, entry.span);
            }
            for (index, history) in home.part.draft.histories.iter().enumerate() {
                let id = HistoryId::new(home.first_history + index);
                let entry = history.default.as_ref().map(|entry| self.entry(entry, Target::History(id), home, d));
                self.chart.histories[id].default = entry;
            }
        }
        self.add_declared_defaults(&mut marked_at, d);
        for id in self.chart.states.ids() {
            let state = &mut self.chart.states[id];
            if let (StateKind::Or, None, &[only]) = (state.kind, &state.default, &state.children[..]) {
                state.default = Some(entry_to(only));
            }
        }
        self.break_history_loops(d);
        self.require_defaults(d);
    }

    /// The default of `entered`. After an error it has no targets.
    fn entry(&self, entry: &draft::Entry, entered: Target, home: &Instance, d: &mut Diagnostics) -> Entry {
        let (chart, outer) = (&self.chart, self.chart.anchor(entered));
        let resolve = |d: &mut Diagnostics| {
            let actions = self.actions(&entry.actions, Some(home), d);
            let mut targets = self.parallel_targets(&entry.targets, entry.span, home, d).unwrap_or_default();
            let is_inside = |target: Target| match (target, chart.anchor(target) == outer) {
                (Target::History(_), true) => entered == Target::State(outer),
                (_, is_outer) => !is_outer && chart.contains(outer, chart.anchor(target)),
            };
            if let Some(&stray) = targets.iter().find(|&&target| !is_inside(target)) {
                let message = format!("a default must lead to a state inside {}", self.describe(outer));
                d.push(
                    Diagnostic::new(DEFAULT_OUTSIDE, message)
                        .at(entry.span, format!("this leads to {}", self.describe_target(stray)))
                        .help("let it point to a state beside it, or move it beside its target"),
                );
                targets.clear();
            }
            Entry { actions, targets }
        };
        d.noting(|| format!("on the default of {}", self.describe_target(entered)), resolve)
    }

    fn add_declared_defaults(&mut self, marked_at: &mut FxHashMap<StateId, Span>, d: &mut Diagnostics) {
        for &(home, declaration) in &self.declarations {
            let Declaration::Initial(path) = declaration else { continue };
            // A file that serves several times starts alike each time.
            let mut states = self.states_named(&path.parts.join("."), home).to_vec();
            let span_of = |&id: &StateId| self.chart.states[id].span;
            if states.is_empty() || states.iter().any(|id| span_of(id) != span_of(&states[0])) {
                self.state_named(&path.parts, path.span, home, d);
                self.gaps.declarations = true;
                states.clear();
            }
            for state in states {
                let Some(parent) = self.chart.states[state].parent.filter(|_| !self.chart.is_boxless(state)) else {
                    continue;
                };
                let first = *marked_at.entry(parent).or_insert(path.span);
                let targets = &self.chart.states[parent].default.get_or_insert_with(|| entry_to(state)).targets;
                if !targets.is_empty() && *targets != [Target::State(state)] {
                    d.push(
                        Diagnostic::new(TWO_DEFAULTS, format!("{} has two defaults", self.describe(parent)))
                            .at(path.span, "declared here")
                            .at(first, "another one")
                            .help("keep one of the two"),
                    );
                }
            }
        }
    }

    /// A history that is its parent's default cannot fall back on that default.
    fn break_history_loops(&mut self, d: &mut Diagnostics) {
        for id in self.chart.histories.ids() {
            let history = &self.chart.histories[id];
            let parent = &self.chart.states[history.parent];
            let is_default = parent.default.as_ref().is_some_and(|entry| entry.targets.contains(&Target::History(id)));
            if history.default.is_some() || !is_default {
                continue;
            }
            if parent.children.len() > 1 {
                d.push(
                    Diagnostic::new(BAD_HISTORY, "this history is the default, so nothing says which state starts")
                        .at(history.span, "has nothing to remember at first")
                        .note(format!("in {}", self.describe(history.parent)))
                        .help("draw an edge from the history to the state that starts"),
                );
            }
            self.chart.histories[id].default = parent.children.first().copied().map(entry_to);
        }
    }

    fn require_defaults(&mut self, d: &mut Diagnostics) {
        let chart = &self.chart;
        let mut demand = Demand::new(chart);
        demand.need(Chart::ROOT, Span::NONE);
        for transition in chart.transitions.values() {
            let scope = chart.states[transition.owner].parent.unwrap_or(Chart::ROOT);
            transition.branches().for_each(|branch| demand.enter(scope, &branch.targets, branch.span));
        }
        for history in chart.histories.values() {
            match &history.default {
                Some(entry) => demand.enter(history.parent, &entry.targets, history.span),
                None => demand.need(history.parent, history.span),
            }
            let restored = chart.states[history.parent].children.iter().filter(|_| !history.deep);
            restored.for_each(|&child| demand.need(child, history.span));
        }
        let moves = LazyCell::new(|| Moves::new(chart));
        let lacking = demand.lacking(|id| moves.guess(chart, id));
        // A declaration that could not be read may have named the start.
        d.extend(
            lacking
                .iter()
                .filter(|_| !self.gaps.declarations)
                .map(|(id, cause, guess)| self.no_default(*id, *cause, guess)),
        );
        for (id, _, guess) in lacking {
            if let Guess::Evident(child, _) = guess {
                self.chart.states[id].default = Some(entry_to(child));
            }
        }
        self.drop_unfinished_defaults();
    }

    /// The error for the or-state `id`, which `cause` enters, or the warning if its start is evident.
    fn no_default(&self, id: StateId, cause: Span, guess: &Guess) -> Diagnostic {
        let (states, outer) = (&self.chart.states, self.describe(id));
        let advice = |children: &[StateId]| match children.iter().find_map(|&child| self.path_to_declare(child)) {
            Some(path) => {
                format!("draw a dot with an edge to the state that starts, or declare it, as in `initial {path};`")
            }
            None => "draw a dot with an edge to the state that starts".to_owned(),
        };
        if let Guess::Evident(child, evidence) = *guess {
            return Diagnostic::new(GUESSED_START, format!("{outer} is taken to start in {}", self.describe(child)))
                .at(states[child].span, evidence)
                .help(advice(&[child]));
        }
        let first_child = states[id].children.first().map_or(Span::NONE, |&child| states[child].span);
        let (span, mark) =
            if self.is_file(id) { (first_child, "this one?") } else { (states[id].span, "has no default") };
        let error = Diagnostic::new(NO_DEFAULT, format!("nothing says in which state {outer} starts"))
            .at(span, mark)
            .at(cause, "entered from here")
            .help(advice(&states[id].children));
        match *guess {
            Guess::SeveralCharts(child) if self.is_file(id) => {
                let (name, option) =
                    (self.describe(child), "if these are several charts, choose one, as in `--chart 1`");
                error.note(format!("no edges join {name} to some of the other states; {option}"))
            }
            _ => error,
        }
    }

    /// Removes the defaults that nothing takes and that could not be followed to their end, so
    /// that later stages can follow any default that they find.
    fn drop_unfinished_defaults(&mut self) {
        let mut can_start = vec![true; self.chart.states.len()];
        for id in self.chart.states.ids().rev() {
            let state = &self.chart.states[id];
            let starts = |id: &StateId| can_start[id.index()];
            can_start[id.index()] = match (&state.default, state.kind) {
                (Some(entry), _) => {
                    let way = WayIn::new(&self.chart, id, &entry.targets);
                    let regions = way.and_states.iter().flat_map(|&id| &self.chart.states[id].children);
                    regions.filter(|region| !way.passed.contains(region)).chain(&way.ends).all(starts)
                }
                (None, StateKind::Or) => false,
                (None, _) => state.children.iter().all(starts),
            };
            if !can_start[id.index()] {
                self.chart.states[id].default = None;
            }
        }
    }
}

/// The states between a scope and some targets.
#[derive(Default)]
struct WayIn {
    /// The targets that are no histories.
    ends: Vec<StateId>,
    /// The states on the way, with the targets.
    passed: FxHashSet<StateId>,
    /// The and-states above the targets. Their regions that are not passed start by default.
    and_states: Vec<StateId>,
}

impl WayIn {
    fn new(chart: &Chart, scope: StateId, targets: &[Target]) -> Self {
        let mut way = Self::default();
        for &target in targets {
            let end = chart.anchor(target);
            way.ends.extend((target == Target::State(end)).then_some(end));
            for id in chart.path_up(end).take_while(|&id| id > scope) {
                if way.passed.insert(id) && id != end && chart.states[id].kind == StateKind::And {
                    way.and_states.push(id);
                }
            }
        }
        // Only an and-state's own history enters from it.
        if chart.states[scope].kind == StateKind::And && !way.passed.is_empty() {
            way.and_states.push(scope);
        }
        way
    }
}

/// Finds the states that something enters by default.
struct Demand<'a> {
    chart: &'a Chart,
    is_needed: Vec<bool>,
    /// Each with the place that needs it.
    pending: Vec<(StateId, Span)>,
    /// The regions of an and-state that every way in so far had a target in. Looking only at
    /// those keeps many edges into many regions linear.
    aimed_at: FxHashMap<StateId, Vec<StateId>>,
}

impl<'a> Demand<'a> {
    fn new(chart: &'a Chart) -> Self {
        Self { chart, is_needed: vec![false; chart.states.len()], pending: Vec::new(), aimed_at: FxHashMap::default() }
    }

    fn need(&mut self, state: StateId, cause: Span) {
        if !std::mem::replace(&mut self.is_needed[state.index()], true) {
            self.pending.push((state, cause));
        }
    }

    /// Enters `targets` from `scope`, which is or becomes active.
    fn enter(&mut self, scope: StateId, targets: &[Target], cause: Span) {
        let chart = self.chart;
        let WayIn { ends, passed, and_states } = WayIn::new(chart, scope, targets);
        ends.into_iter().for_each(|state| self.need(state, cause));
        for state in and_states {
            let regions = self.aimed_at.remove(&state).unwrap_or_else(|| chart.states[state].children.clone());
            let (aimed_at, others): (Vec<_>, Vec<_>) = regions.into_iter().partition(|region| passed.contains(region));
            self.aimed_at.insert(state, aimed_at);
            others.into_iter().for_each(|region| self.need(region, cause));
        }
    }

    /// The or-states that are needed and have no default, each with the place that needs it.
    fn lacking(mut self, guess: impl Fn(StateId) -> Guess) -> Vec<(StateId, Span, Guess)> {
        let mut lacking = Vec::new();
        while let Some((id, cause)) = self.pending.pop() {
            let state = &self.chart.states[id];
            match (&state.default, state.kind) {
                (Some(entry), _) => self.enter(id, &entry.targets, cause),
                (None, StateKind::Or) => {
                    let guess = guess(id);
                    if let Guess::Evident(child, _) = guess {
                        self.need(child, cause);
                    }
                    lacking.push((id, cause, guess));
                }
                (None, _) => state.children.iter().for_each(|&region| self.need(region, cause)),
            }
        }
        lacking
    }
}
