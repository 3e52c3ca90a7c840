//! Multiplies diamonds out: decisions into cases, and weighted ones into branches.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::expressions::Reach;
use super::{Instance, Resolver};
use crate::base::diagnostic::codes::normalize::{ASSIGNED_BEFORE_DIAMOND, DECISION_AFTER_WEIGHTS, TOO_MANY_BRANCHES};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::Type;
use crate::base::limits::BRANCHES;
use crate::chart::{Action, Branch, Case, Expr, VariableId};
use crate::front::draft::{self, Diamond, DiamondKind, End, Leg};

/// All the ways on from a diamond or an edge. A case's key is what it adds to its transition's.
#[derive(Clone)]
pub(super) struct Ways {
    pub cases: Vec<Case>,
    /// The sum of the weights, if there is no decision.
    total: Expr,
    /// A guard of the first decision on the way.
    decision: Option<Span>,
    /// The variables that guards and weights read, and a place where.
    reads: BTreeMap<VariableId, Span>,
}

impl Ways {
    fn plain(branches: Vec<Branch>, total: Expr) -> Self {
        let case = Case { key: String::new(), guard: true.into(), branches, label: String::new() };
        Self { cases: vec![case], total, decision: None, reads: BTreeMap::new() }
    }

    fn count(&self) -> usize {
        self.cases.iter().map(|case| case.branches.len()).sum()
    }
}

/// An edge's actions, and the ways on from its end.
pub(super) struct Onward<'w>(Vec<Action>, Cow<'w, Ways>);

impl Onward<'_> {
    pub fn into_ways(self) -> Ways {
        let mut ways = self.1.into_owned();
        for branch in ways.cases.iter_mut().flat_map(|case| &mut case.branches) {
            branch.actions.splice(..0, self.0.iter().cloned());
        }
        ways
    }
}

impl Resolver<'_> {
    /// The ways on from each diamond of `home`; `None` for one with an error in or after it.
    pub(super) fn diamonds(&self, home: &Instance, d: &mut Diagnostics) -> Vec<Option<Ways>> {
        let mut all = Vec::new();
        for diamond in &home.part.draft.diamonds {
            all.push(self.diamond(diamond, &all, home, d));
        }
        all
    }

    /// Follows the edge whose label is at `span`.
    pub(super) fn onward<'w>(
        &self,
        (leg, span): (&Leg, Span),
        diamonds: &'w [Option<Ways>],
        home: &Instance,
        d: &mut Diagnostics,
    ) -> Option<Onward<'w>> {
        let actions = self.actions(&leg.actions, Some(home), d);
        let ways = match &leg.end {
            End::Targets(targets) => {
                let targets = self.parallel_targets(targets, span, home, d)?;
                let branch = Branch { weight: Expr::int(1), actions: Vec::new(), targets, span };
                Cow::Owned(Ways::plain(vec![branch], Expr::int(1)))
            }
            End::Diamond(index) => Cow::Borrowed(diamonds[*index].as_ref()?),
        };
        for action in Action::flatten(&actions) {
            let Action::Assign { variable, .. } = action else { continue };
            let Some(&read) = ways.reads.get(variable) else { continue };
            let name = &self.chart.variables[*variable].name;
            d.push(
                Diagnostic::new(ASSIGNED_BEFORE_DIAMOND, format!("this edge assigns `{name}`, which a diamond after it reads"))
                    .at(span, "assigned here")
                    .at(read, "the old value or the new one?")
                    .help("for the old value, move the assignment to the edges that leave the diamond; for the new one, put a state before the diamond"),
            );
        }
        Some(Onward(actions, ways))
    }

    fn diamond(
        &self,
        diamond: &Diamond,
        earlier: &[Option<Ways>],
        home: &Instance,
        d: &mut Diagnostics,
    ) -> Option<Ways> {
        let is_decision = diamond.kind == DiamondKind::Decision;
        let (wanted, reach) = if is_decision { (Type::Bool, Reach::States) } else { (Type::Real, Reach::Variables) };
        let place = |exit: &draft::Exit| self.place_of_leg("a diamond", &exit.leg, home);
        let exits = diamond.exits.iter().map(|exit| {
            d.noting(
                || place(exit),
                |d| {
                    let value = exit.value.as_ref().map(|value| self.typed(value, wanted, reach, Some(home), d));
                    let onward = self.onward((&exit.leg, exit.span), earlier, home, d);
                    (value.map_or(Some(None), |value| value.map(Some)).map(|value| (value, exit.span)), onward)
                },
            )
        });
        let (values, onward): (Vec<_>, Vec<_>) = exits.unzip();
        let values: Vec<(Option<Expr>, Span)> = values.into_iter().collect::<Option<_>>()?;
        let leaves = values.iter().filter_map(|(value, _)| value.as_ref()).flat_map(Expr::leaves);
        let mut reads: BTreeMap<_, _> = leaves.filter_map(|(leaf, span)| Some((leaf.variable()?, span))).collect();
        let first = diamond.exits.first()?;
        let (values, total) = match diamond.kind {
            DiamondKind::Merge => return onward.into_iter().next()?.map(Onward::into_ways),
            DiamondKind::Weighted => d.noting(
                || format!("at the diamond before {}", self.describe_end(&first.leg.end, home)),
                |d| self.weights(values, d),
            )?,
            DiamondKind::Decision => (guards(&values), Expr::int(1)),
        };

        let onward: Vec<Onward> = onward.into_iter().collect::<Option<_>>()?;
        if onward.iter().map(|next| next.1.count()).sum::<usize>() > BRANCHES {
            d.push(
                Diagnostic::new(TOO_MANY_BRANCHES, format!("this diamond has more than {BRANCHES} ways on"))
                    .at(diamond.span, "with the diamonds after it")
                    .note(place(first))
                    .help("put a state between two of the diamonds; the edge that leaves it needs no trigger"),
            );
            return None;
        }
        onward.iter().for_each(|next| reads.extend(&next.1.reads));
        let exits = diamond.exits.iter().zip(values).zip(onward.into_iter().map(Onward::into_ways));
        if is_decision {
            let cases = exits.flat_map(|((exit, guard), ways)| {
                ways.cases.into_iter().map(move |case| Case {
                    key: format!("_{}{}", exit.key, case.key),
                    guard: Expr::all([guard.clone(), case.guard]),
                    branches: case.branches,
                    label: format!("{} {}", exit.label, case.label).trim_end().to_owned(),
                })
            });
            return Some(Ways { cases: cases.collect(), total, decision: Some(first.span), reads });
        }
        let mut branches = Vec::new();
        for ((exit, weight), ways) in exits {
            if let Some(decision) = ways.decision {
                d.push(
                    Diagnostic::new(DECISION_AFTER_WEIGHTS, "a decision follows a weighted diamond")
                        .at(decision, "this guard is read before the step")
                        .at(exit.span, "this branch is picked in it")
                        .note(place(exit))
                        .help("put the decision first, or put a state between the two diamonds"),
                );
                return None;
            }
            let inner = ways.cases.into_iter().flat_map(|case| case.branches);
            branches.extend(
                inner.map(|branch| Branch { weight: self.chained(&weight, branch.weight, &ways.total), ..branch }),
            );
        }
        Some(Ways { reads, ..Ways::plain(branches, total) })
    }
}

/// The guards of a decision, with `[else]` (`None`) spelt out.
fn guards(given: &[(Option<Expr>, Span)]) -> Vec<Expr> {
    let stated = || given.iter().filter_map(|(guard, _)| guard.clone());
    given.iter().map(|(guard, span)| guard.clone().unwrap_or_else(|| (!Expr::any(stated())).at(*span))).collect()
}
