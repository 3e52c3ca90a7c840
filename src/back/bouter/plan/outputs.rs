//! The names of outputs. Parallel processes that shared one would have to meet on it, so each
//! gets a name of its own, and a `relabel` around them all gives the chart's name back.

use std::collections::{BTreeMap, BTreeSet};

use crate::back::selection::Selection;
use crate::base::namer::Namer;
use crate::chart::{Action, Chart, EventId, EventKind, StateId, StateKind};

/// The part of the model in which an action is written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::back::bouter) enum Speaker {
    /// The processes of this or-state's children, and its start.
    Region(StateId),
    Dispatcher,
}

pub(in crate::back::bouter) struct Outputs(BTreeMap<(EventId, Speaker), String>);

impl Outputs {
    pub fn new(chart: &Chart, selection: &Selection<'_>, namer: &mut Namer) -> Self {
        let outputs = |actions| Action::sent(actions).filter(|&event| chart.events[event].kind == EventKind::Output);
        let mut speakers: BTreeMap<EventId, BTreeSet<Speaker>> = BTreeMap::new();
        let mut hear = |speaker, actions| {
            outputs(actions).for_each(|event| _ = speakers.entry(event).or_default().insert(speaker))
        };
        for (id, state) in chart.states.iter() {
            state.default.iter().for_each(|default| hear(Speaker::Region(id), &default.actions));
            if let Some(parent) = state.parent {
                hear(Speaker::Region(parent), &state.entry);
                hear(Speaker::Region(parent), &state.exit);
            }
        }
        for history in chart.histories.values() {
            let region = Speaker::Region(chart.first_region(history.parent));
            history.default.iter().for_each(|default| hear(region, &default.actions));
        }
        // An internal transition runs beside the children of its state.
        let mut beside_children = Vec::new();
        for (id, transition) in chart.transitions.iter() {
            for branch in transition.branches() {
                hear(Speaker::Region(chart.scope_of(transition)), &branch.actions);
                if transition.stimuli().any(|stimulus| selection.early_flag(id, stimulus).is_some()) {
                    hear(Speaker::Dispatcher, &branch.actions);
                }
                if branch.targets.is_empty() {
                    beside_children.extend(outputs(&branch.actions).map(|event| (event, transition.owner)));
                }
            }
        }
        let spoken_inside = |&(event, state): &(EventId, StateId)| {
            let next = speakers[&event].range(Speaker::Region(state)..).next();
            matches!(next, Some(&Speaker::Region(region)) if chart.contains(state, region))
        };
        let nested: BTreeSet<EventId> =
            beside_children.into_iter().filter(spoken_inside).map(|(event, _)| event).collect();
        let mut names = BTreeMap::new();
        for (&event, speakers) in
            speakers.iter().filter(|(event, speakers)| nested.contains(event) || are_parallel(chart, speakers))
        {
            for &speaker in speakers {
                let suffix = match speaker {
                    Speaker::Region(region) if region == Chart::ROOT => "Top",
                    Speaker::Region(region) => &chart.states[region].ident,
                    Speaker::Dispatcher => "Dispatcher",
                };
                names.insert((event, speaker), namer.fresh(&format!("{}_{suffix}", chart.events[event].ident)));
            }
        }
        Self(names)
    }

    pub fn name<'a>(&'a self, chart: &'a Chart, output: EventId, speaker: Speaker) -> &'a str {
        self.0.get(&(output, speaker)).unwrap_or(&chart.events[output].ident)
    }

    /// Each name that was made up, with the output that it stands for.
    pub fn renamings<'a>(&'a self, chart: &'a Chart) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.0.iter().map(|(&(event, _), name)| (name.as_str(), chart.events[event].ident.as_str()))
    }
}

/// If any two of a sorted set lie in different regions of an and-state, two neighbours do.
fn are_parallel(chart: &Chart, speakers: &BTreeSet<Speaker>) -> bool {
    speakers.iter().zip(speakers.iter().skip(1)).any(|pair| match pair {
        (&Speaker::Region(a), &Speaker::Region(b)) => chart.states[chart.common_ancestor(a, b)].kind == StateKind::And,
        _ => true,
    })
}
