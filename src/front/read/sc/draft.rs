//! A `.sc` chart as a draft, which is fit only to be drawn.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Name, Span};
use crate::chart::StateKind;
use crate::chart::sc::{self, Chart, Entry, StateId};
use crate::front::draft::{self, Action, Draft, End, History, Leg, State, Target, Transition};

pub(crate) fn draft(chart: &Chart) -> Draft {
    let entered = chart.legs().flat_map(|leg| &leg.targets).filter(|target| target.entry == Entry::Default);
    let sources = chart.transitions.values().flat_map(|transition| transition.sources.iter().copied());
    let ends: FxHashSet<StateId> = entered.map(|target| target.state).chain(sources).collect();
    let mut drafter = Drafter { draft: Draft::default(), places: Vec::new(), histories: FxHashMap::default() };
    let states = &mut drafter.draft.states;
    states.push(State::new(StateKind::Or, None, Span::NONE));
    for (id, state) in chart.states.iter() {
        let mut parent = state.parent.map_or(0, |parent| drafter.places[parent.index()]);
        // A region is drawn without a box, and so can neither be another kind of state nor end an arrow.
        if states[parent].kind == StateKind::And && (state.kind != StateKind::Or || ends.contains(&id)) {
            states.push(State::new(StateKind::Or, Some(parent), Span::NONE));
            parent = states.len() - 1;
        }
        drafter.places.push(states.len());
        let (key, name) = (state.name.clone(), state.name.clone());
        states.push(State { key, name, ..State::new(state.kind, Some(parent), state.span) });
    }
    for (id, init) in chart.states.iter().filter_map(|(id, state)| Some((id, state.init.as_ref()?))) {
        let actions = Vec::from_iter((!init.label.is_empty()).then(|| Action::Send(Name::from(&init.label))));
        let default = draft::Entry { actions, targets: drafter.targets(&init.targets), span: Span::NONE };
        drafter.draft.states[drafter.places[id.index()]].default = Some(default);
    }
    chart.transitions.values().for_each(|transition| drafter.add_arrows(chart, transition));
    drafter.draft
}

struct Drafter {
    draft: Draft,
    /// By state: its index in the draft.
    places: Vec<usize>,
    histories: FxHashMap<sc::Target, usize>,
}

impl Drafter {
    fn targets(&mut self, targets: &[sc::Target]) -> Vec<Target> {
        let drawn = targets.iter().map(|&target| {
            let (place, deep) = (self.places[target.state.index()], target.entry == Entry::DeepHistory);
            match self.draft.states[place].kind {
                _ if target.entry == Entry::Default => Target::State(place),
                StateKind::Basic => Target::State(place),
                StateKind::And if !deep => Target::State(place),
                _ => Target::History(*self.histories.entry(target).or_insert_with(|| {
                    self.draft.histories.push(History { parent: place, deep, default: None, span: Span::NONE });
                    self.draft.histories.len() - 1
                })),
            }
        });
        drawn.collect()
    }

    /// An arrow from each source. The first has the statements, and those of a join only its name.
    fn add_arrows(&mut self, chart: &Chart, transition: &sc::Transition) {
        let sc::Transition { name, scope, sources, leg, span } = transition;
        let mut targets = self.targets(&leg.targets);
        let mut label = if leg.label.is_empty() { name.clone() } else { format!("{name}: {}", leg.label) };
        // The arrow alone would suggest that the state around its ends stays active.
        let ends = || sources.iter().copied().chain(leg.targets.iter().map(|target| target.state));
        let holds_ends = |&&child: &&StateId| ends().all(|end| end != child && chart.contains(child, end));
        if let Some(&left) = chart.states[*scope].children.iter().find(holds_ends) {
            label += &format!(" (leaves {})", chart.states[left].name);
        }
        for (index, source) in sources.iter().enumerate().filter(|_| !leg.targets.is_empty()) {
            let holder = self.places[source.index()];
            let point = span.start + index as u32;
            self.draft.transitions.push(Transition {
                key: name.clone(),
                sources: vec![holder],
                holder,
                trigger: Default::default(),
                guard: None,
                leg: Leg { actions: Vec::new(), end: End::Targets(targets.clone()) },
                label: std::mem::replace(&mut label, format!("(and {name})")),
                span: if index == 0 { *span } else { Span { start: point, end: point, ..*span } },
            });
            targets.truncate(1);
        }
    }
}
