//! P-transitions: their triggers, keys and owners, and the wait for final states.

use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::Ways;
use super::expressions::Reach;
use super::{Instance, Resolver};
use crate::base::diagnostic::codes::normalize::{NEVER_COMPLETES, NOT_PARALLEL};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::Type;
use crate::chart::{Case, Chart, Expr, Ref, StateId, StateKind, Target, Transition, Trigger};
use crate::front::{draft, label};

/// For each state asked about: when it has finished, and a region that keeps it from ever doing so.
type Completions = FxHashMap<StateId, (Expr, Option<StateId>)>;

impl Resolver<'_> {
    pub(super) fn add_transitions(&mut self, d: &mut Diagnostics) {
        let mut completions = Completions::default();
        for home in self.instances {
            let diamonds = self.diamonds(home, d);
            for draft in &home.part.draft.transitions {
                let place = || self.place_of_leg(&self.describe(home.states[draft.holder]), &draft.leg, home);
                if let Some(transition) =
                    d.noting(place, |d| self.transition(draft, &diamonds, &mut completions, home, d))
                {
                    self.chart.transitions.push(transition);
                }
            }
        }
        separate_keys(&mut self.chart);
    }

    fn transition(
        &self,
        draft: &draft::Transition,
        diamonds: &[Option<Ways>],
        completions: &mut Completions,
        home: &Instance,
        d: &mut Diagnostics,
    ) -> Option<Transition> {
        let span = draft.span;
        let trigger = match &draft.trigger {
            label::Trigger::None => Some(Trigger::None),
            label::Trigger::Events(names) => Some(Trigger::Events(self.awaited(names, home))),
            label::Trigger::After(delay) => self.delay(delay, Some(home), d).map(Trigger::After),
        };
        let guard = match &draft.guard {
            Some(guard) => self.typed(guard, Type::Bool, Reach::States, Some(home), d),
            None => Some(true.into()),
        };
        let onward = self.onward((&draft.leg, span), diamonds, home, d);
        let sources: Vec<StateId> = draft.sources.iter().map(|&index| home.states[index]).collect();
        if sources.len() > 1 && !home.rules().has_nested_sources {
            let joined: Vec<Target> = sources.iter().copied().map(Target::State).collect();
            self.require_parallel(&joined, "joined", span, d)?;
        }
        let (trigger, mut guard, cases) = (trigger?, guard?, onward?.into_ways().cases);

        if matches!(trigger, Trigger::None) && !home.rules().ignores_completion {
            for &source in sources.iter().filter(|&&id| self.chart.states[id].kind != StateKind::Basic) {
                let (finished, endless) = completions.entry(source).or_insert_with(|| completion(&self.chart, source));
                // A label that could not be read may have had a trigger.
                if let Some(region) = endless.filter(|_| !self.gaps.labels) {
                    let message =
                        format!("this transition waits for ever: {} has no final state", self.describe(region));
                    d.push(
                        Diagnostic::new(NEVER_COMPLETES, message)
                            .at(span, "with no trigger, it waits for all regions to finish")
                            .help("draw a final state in each region, or give the edge a trigger"),
                    );
                }
                guard = Expr::all([finished.clone(), guard]);
            }
        }
        let holder = home.states[draft.holder];
        Some(Transition {
            key: format!("{}{}", draft.key, home.key_suffix),
            has_positional_key: home.rules().has_positional_keys,
            owner: owner(&self.chart, &sources, &cases).unwrap_or(holder),
            sources,
            holder,
            trigger,
            guard,
            cases,
            label: draft.label.clone(),
            span,
        })
    }

    pub(super) fn parallel_targets(
        &self,
        targets: &[draft::Target],
        span: Span,
        home: &Instance,
        d: &mut Diagnostics,
    ) -> Option<Vec<Target>> {
        let targets: Vec<Target> = targets.iter().map(|&target| home.target(target)).collect();
        self.require_parallel(&targets, "entered together", span, d).map(|()| targets)
    }

    fn require_parallel(&self, ends: &[Target], verb: &str, span: Span, d: &mut Diagnostics) -> Option<()> {
        if ends.len() < 2 {
            return Some(());
        }
        let chart = &self.chart;
        let mut ends: Vec<(StateId, Target)> = ends.iter().map(|&end| (chart.anchor(end), end)).collect();
        // In preorder, neighbours have all the common ancestors that any two have.
        ends.sort_unstable();
        let clash = ends.windows(2).find(|pair| {
            let common = chart.common_ancestor(pair[0].0, pair[1].0);
            common == pair[0].0 || chart.states[common].kind != StateKind::And
        });
        let Some([(_, first), (_, second)]) = clash else { return Some(()) };
        let (first, second) = (self.describe_target(*first), self.describe_target(*second));
        d.push(
            Diagnostic::new(
                NOT_PARALLEL,
                format!("{first} and {second} are {verb}, but do not lie in different regions"),
            )
            .at(span, "")
            .help(
                "put them into different regions of an and-state; for alternatives, draw separate edges or a diamond",
            ),
        );
        None
    }
}

/// The child of the scope that holds the sources; `None` if there is no target.
fn owner(chart: &Chart, sources: &[StateId], cases: &[Case]) -> Option<StateId> {
    let mut targets = cases.iter().flat_map(|case| &case.branches).flat_map(|branch| &branch.targets).peekable();
    targets.peek()?;
    // A state contains an end strictly if it contains that end's parent.
    let parents = sources.iter().map(|&id| Target::State(id)).chain(targets.copied()).filter_map(|end| match end {
        Target::State(id) => chart.states[id].parent,
        Target::History(_) => Some(chart.anchor(end)),
    });
    let common = parents.reduce(|a, b| chart.common_ancestor(a, b))?;
    let scope = chart.path_up(common).find(|&id| chart.states[id].kind == StateKind::Or)?;
    chart.path_up(sources[0]).find(|&id| chart.states[id].parent == Some(scope))
}

fn completion(chart: &Chart, source: StateId) -> (Expr, Option<StateId>) {
    let regions = regions_of(chart, source);
    let finished = |region: StateId| {
        let finals = chart.states[region].children.iter().filter(|&&id| chart.states[id].is_final);
        Expr::any(finals.map(|&id| Expr::leaf(Ref::IsIn(id))))
    };
    let each: Vec<Expr> = regions.iter().copied().map(finished).collect();
    if each.iter().all(|finished| finished.is(false)) {
        return (true.into(), None);
    }
    let endless = each.iter().position(|finished| finished.is(false)).map(|index| regions[index]);
    (Expr::all(each), endless)
}

/// The or-states that must finish for `id` to have finished. A region that only holds a copy stands for that.
fn regions_of(chart: &Chart, id: StateId) -> Vec<StateId> {
    let state = &chart.states[id];
    match state.children[..] {
        _ if state.kind == StateKind::And => {
            state.children.iter().flat_map(|&region| regions_of(chart, region)).collect()
        }
        [only] if chart.states[only].is_copy => regions_of(chart, only),
        _ => vec![id],
    }
}

/// Gives each case its whole key, and makes all keys differ. Those of transitions go first.
fn separate_keys(chart: &mut Chart) {
    let mut taken = FxHashSet::default();
    let mut claim = |key: &mut String| {
        while !taken.insert(key.clone()) {
            key.push_str("_2");
        }
    };
    for id in chart.transitions.ids() {
        claim(&mut chart.transitions[id].key);
    }
    for id in chart.transitions.ids() {
        let Transition { key, cases, .. } = &mut chart.transitions[id];
        if let [only] = &mut cases[..] {
            only.key.clone_from(key);
            continue;
        }
        for case in cases {
            case.key.insert_str(0, key);
            claim(&mut case.key);
        }
    }
}
