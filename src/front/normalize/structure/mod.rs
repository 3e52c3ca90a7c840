//! A drawing's shapes and arrows as states, defaults, histories and transitions.
//!
//! Resolves no names, and knows of no other file.

mod captions;
mod diamonds;
mod graph;
mod routes;
mod states;

use graph::Graph;
use routes::{Route, RouteEnd};
use states::Tree;

use crate::base::diagnostic::codes::normalize::{BAD_BAR, STRAY_ELSE};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::front::draft::{Action, Draft, End, Gaps, Leg, Target, Transition};
use crate::front::drawing::Drawing;
use crate::front::geometry::Nesting;
use crate::front::keys::{self, Identity};
use crate::front::label::{self, Expr, Guard, InternalTransition, Trigger};

/// The draft of a drawing, without its declarations. With no `nesting`, this only reports what is
/// wrong with texts and arrows. `is_number` knows the declared numbers of all files.
pub(crate) fn draft(
    drawing: &Drawing,
    nesting: Option<&Nesting>,
    is_number: &dyn Fn(&str) -> bool,
    d: &mut Diagnostics,
) -> Option<Draft> {
    let errors = d.error_count();
    let graph = Graph::new(drawing, is_number, d);
    captions::warn_of_captions(&graph, d);
    let routes = routes::find(&graph, d);
    let tree = Tree::new(&graph, &routes, nesting?, d);
    let (diamonds, diamond_of) = diamonds::collect(&graph, &routes, &tree, is_number, d);

    let mut transitions = Vec::new();
    for route in routes.iter().flatten() {
        let leg = || leg(&graph, route, &tree, &diamond_of);
        transitions
            .extend(d.noting(|| graph.place_of_edge(route.labelled), |d| transition(&graph, route, &tree, leg, d)));
    }
    for (node, text) in graph.texts.iter().enumerate() {
        let (Some(text), Some(Target::State(state))) = (text, tree.target_of[node]) else { continue };
        for (line, key) in text.internal.iter().zip(internal_keys(drawing, node, &text.internal)) {
            transitions.push(Transition {
                key,
                sources: vec![state],
                holder: state,
                trigger: line.label.trigger.clone(),
                guard: d.noting(|| graph.place_of_node(node), |d| plain_guard(line.label.guard.as_ref(), d)),
                leg: Leg { actions: actions(&line.label.actions), end: End::Targets(Vec::new()) },
                label: line.text.clone(),
                span: line.span,
            });
        }
    }
    let gaps = Gaps { labels: d.error_count() > errors, ..Gaps::default() };
    Some(Draft { states: tree.states, histories: tree.histories, transitions, diamonds, gaps, ..Draft::default() })
}

/// In a text the lines of a state are as easily reordered as its arrows, so there they go by what they say.
fn internal_keys(drawing: &Drawing, node: usize, lines: &[InternalTransition]) -> Vec<String> {
    let key = &drawing.nodes[node].key;
    if !drawing.is_written {
        return (1..=lines.len()).map(|number| format!("{key}_{number}")).collect();
    }
    let identities = lines.iter().map(|line| Identity::of_transition(&[key, "internal"], &line.text));
    keys::distinct(&identities.collect::<Vec<_>>())
}

/// The transition that starts with `route`, if that starts at states.
fn transition(
    graph: &Graph,
    route: &Route,
    tree: &Tree,
    leg: impl Fn() -> Leg,
    d: &mut Diagnostics,
) -> Option<Transition> {
    let state = |&node: &usize| match tree.target_of[node]? {
        Target::State(state) => Some(state),
        Target::History(_) => None,
    };
    let sources: Vec<usize> = route.sources.iter().map(state).collect::<Option<_>>()?;
    let (label, text) = (&graph.labels[route.labelled], &graph.drawing.edges[route.labelled].label);
    if let (Trigger::After(delay), 2..) = (&label.trigger, sources.len())
        && !delay.is_rate
    {
        d.push(
            Diagnostic::new(BAD_BAR, "a join cannot have `after`")
                .at(delay.span, "no single entry starts this timer")
                .help(
                    "write `rate(r)`; or lead the join to a new state, and put the `after` on an edge that leaves that",
                ),
        );
    }
    Some(Transition {
        key: graph.drawing.edges[route.first].key.clone(),
        holder: sources[0],
        sources,
        trigger: label.trigger.clone(),
        guard: plain_guard(label.guard.as_ref(), d),
        leg: leg(),
        label: label::one_line(text.as_str()),
        span: text.span(),
    })
}

/// `diamond_of` has, for each node that is a sound diamond, its index in the draft.
fn leg(graph: &Graph, route: &Route, tree: &Tree, diamond_of: &[Option<usize>]) -> Leg {
    let end = match route.end {
        RouteEnd::Diamond(node) => diamond_of[node].map_or(End::Targets(Vec::new()), End::Diamond),
        _ => End::Targets(tree.targets(route)),
    };
    Leg { actions: route.actions(graph), end }
}

/// The guard of something that leaves no diamond.
fn plain_guard(guard: Option<&Guard>, d: &mut Diagnostics) -> Option<Expr> {
    match guard? {
        Guard::Holds(condition) => Some(condition.clone()),
        Guard::Else(span) => {
            d.push(
                Diagnostic::new(STRAY_ELSE, "`[else]` is for an edge that leaves a diamond")
                    .at(*span, "the opposite of what?")
                    .help(
                        "lead the trigger into a diamond and put the guards on its edges, or spell the condition out",
                    ),
            );
            None
        }
    }
}

fn actions(typed: &[label::Action]) -> Vec<Action> {
    typed.iter().cloned().map(Action::from).collect()
}
