//! Requirements, fairness and the places where resting is fine.

use rustc_hash::FxHashMap;

use super::expressions::Reach;
use super::settings::conflict;
use super::{Home, Resolver};
use crate::base::diagnostic::codes::normalize::UNKNOWN_MEASURE;
use crate::base::diagnostic::codes::prove::NO_SUCH_EDGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, closest};
use crate::base::expr::{ExprKind, Type};
use crate::base::temporal::FormulaKind;
use crate::chart::{Atom, Branch, Condition, EventId, Fairness, Requirement, Requirements, StateId, TransitionId};
use crate::front::label::{self, Assertion, Declaration, Leaf, Name, StatePath};

const DEADLOCK: &str = "deadlock";

impl Resolver<'_> {
    pub(super) fn add_requirements(&mut self, d: &mut Diagnostics) {
        let mut all = Requirements { declared: self.declared_requirements(d), ..Requirements::default() };
        for (home, assertion) in self.assertions() {
            match assertion {
                Assertion::Requirement { .. } => {}
                Assertion::Asked { formula, text } => {
                    let name = text.trim_matches('"');
                    let is_meant = |known: &&Requirement| {
                        let before = known.name.as_ref().and_then(|known| known.strip_suffix(name));
                        before.is_some_and(|before| before.is_empty() || before.ends_with('.'))
                    };
                    let named: Vec<Requirement> = all.declared.iter().filter(is_meant).cloned().collect();
                    if named.is_empty() {
                        all.asked.extend(self.asked(formula, text, &all.declared, d));
                    }
                    all.asked.extend(named);
                }
                Assertion::Fair { is_strong, edges, events } => {
                    let branches = edges.iter().flat_map(|edge| self.branches_between(edge, home, d)).collect();
                    let events = events.iter().filter_map(|event| self.fair_event(event, d)).collect();
                    all.fairness.push(Fairness { is_strong: *is_strong, branches, events });
                }
                Assertion::RestIn(paths) => all.resting_states.extend(self.each_state(paths, home, d)),
                Assertion::RestWhile(condition) => {
                    all.resting_conditions.extend(self.typed(condition, Type::Bool, Reach::States, home, d));
                }
            }
        }
        self.chart.requirements = all;
    }

    fn assertions(&self) -> impl Iterator<Item = (Home<'_>, &Assertion)> {
        self.declarations.iter().filter_map(|&(home, declaration)| match declaration {
            Declaration::Assertion(assertion) => Some((home, assertion)),
            _ => None,
        })
    }

    /// One that means something else in each instance is there for each, as `Region.Name`.
    fn declared_requirements(&self, d: &mut Diagnostics) -> Vec<Requirement> {
        let mut found: Vec<(Home, Requirement)> = Vec::new();
        let mut known: FxHashMap<&str, (&Name, &str, Vec<usize>)> = FxHashMap::default();
        for (home, assertion) in self.assertions() {
            let Assertion::Requirement { name, formula, text } = assertion else { continue };
            let (first, first_text, meanings) = known.entry(&name.text).or_insert((name, text, Vec::new()));
            if first_text != text {
                d.push(conflict(&name.text, first.span, name.span));
                continue;
            }
            let resolve = |d: &mut _| formula.try_map(&mut |atom| self.condition(atom, home, d).ok_or(()));
            let Ok(formula) = d.noting(|| format!("in the requirement `{}`", name.text), resolve) else { continue };
            if meanings.iter().all(|&earlier| found[earlier].1.formula != formula) {
                meanings.push(found.len());
                let name = Some(name.text.clone()).filter(|name| name != text);
                found.push((home, Requirement { name, formula, text: text.clone() }));
            }
        }
        for &index in known.values().filter(|(.., meanings)| meanings.len() > 1).flat_map(|(.., meanings)| meanings) {
            if let (Some(home), Requirement { name, text, .. }) = &mut found[index] {
                *name = Some(format!("{}.{}", home.part.name, name.as_ref().unwrap_or(text)));
            }
        }
        found.into_iter().map(|(_, requirement)| requirement).collect()
    }

    fn asked(
        &self,
        formula: &label::Formula,
        text: &str,
        declared: &[Requirement],
        d: &mut Diagnostics,
    ) -> Option<Requirement> {
        let problems = &mut Diagnostics::default();
        let resolved = formula.try_map(&mut |atom| self.condition(atom, None, problems).ok_or(()));
        let is_name = matches!(&formula.kind, FormulaKind::Atom(atom) if matches!(atom.kind, ExprKind::Leaf(_)));
        let meant = closest(text, declared.iter().filter_map(|known| known.name.as_deref())).filter(|_| is_name);
        d.extend(problems.iter().cloned().map(|problem| match meant {
            Some(name) => problem.help(format!("did you mean the requirement `{name}`?")),
            None => problem,
        }));
        Some(Requirement { name: None, formula: resolved.ok()?, text: text.to_owned() })
    }

    /// A value hides an event of its name, and both hide `deadlock`.
    fn condition(&self, atom: &label::Expr, home: Home, d: &mut Diagnostics) -> Option<Condition> {
        let condition = atom.try_map(&mut |leaf, span| {
            if let Leaf::Name(name) = leaf
                && !self.values.contains_key(name.as_str())
            {
                if let Some(&event) = self.events.get(name.as_str()) {
                    return Ok(Condition::leaf(Atom::Event(event)));
                }
                if name == DEADLOCK {
                    return Ok(Condition::leaf(Atom::Deadlock));
                }
                let others = self.events.keys().copied().chain([DEADLOCK]);
                if let Some(meant) = closest(name, others).filter(|_| self.states_named(name, home).is_empty()) {
                    let problems = &mut Diagnostics::default();
                    self.with_type(&label::Expr::leaf(leaf.clone()).at(span), Reach::States, home, problems);
                    d.extend(problems.iter().map(|problem| problem.clone().help(format!("did you mean `{meant}`?"))));
                    return Err(());
                }
            }
            let (value, _) =
                self.with_type(&label::Expr::leaf(leaf.clone()).at(span), Reach::States, home, d).ok_or(())?;
            Ok(value.map(&mut |&reference| Condition::leaf(Atom::Value(reference))))
        });
        let condition = condition.ok()?;
        let ty = condition.type_of(&mut |leaf, _| match *leaf {
            Atom::Value(reference) => Ok(self.chart.type_of_ref(reference)),
            Atom::Event(_) | Atom::Deadlock => Ok(Type::Bool),
        });
        d.ok(ty.and_then(|ty| Type::Bool.require(ty, atom.span))).map(|_| condition)
    }

    fn fair_event(&self, Name { text, span }: &Name, d: &mut Diagnostics) -> Option<EventId> {
        let found = self.events.get(text.as_str()).copied();
        if found.is_none() && !self.has_gaps() {
            let advice = "name an event of the chart, or an edge by its ends, as in `Idle -> Busy`";
            let error = Diagnostic::new(UNKNOWN_MEASURE, format!("the chart has no event named `{text}`"));
            d.push(error.at(*span, "unknown").help(self.suggest(text, self.events.keys().copied(), advice)));
        }
        found
    }

    fn each_state(&self, paths: &[StatePath], home: Home, d: &mut Diagnostics) -> Vec<StateId> {
        paths.iter().filter_map(|path| self.state_named(&path.parts, path.span, home, d)).collect()
    }

    fn branches_between(
        &self,
        [from, to]: &[Vec<StatePath>; 2],
        home: Home,
        d: &mut Diagnostics,
    ) -> Vec<(TransitionId, usize, usize)> {
        let (chart, [sources, targets]) = (&self.chart, [from, to].map(|paths| self.each_state(paths, home, d)));
        let mut found = Vec::new();
        for (id, transition) in
            chart.transitions.iter().filter(|(_, it)| it.sources.iter().any(|it| sources.contains(it)))
        {
            let arrives = |branch: &Branch| {
                let mut ends = branch.targets.iter().map(|&target| chart.anchor(target));
                ends.any(|end| chart.path_up(end).any(|around| targets.contains(&around)))
                    || (branch.targets.is_empty() && targets.contains(&transition.holder))
            };
            for (index, case) in transition.cases.iter().enumerate() {
                let branches = case.branches.iter().enumerate().filter(|(_, branch)| arrives(branch));
                found.extend(branches.map(|(branch, _)| (id, index, branch)));
            }
        }
        if let ([source, ..], [target, ..], [], false) = (&sources[..], &targets[..], &found[..], self.has_gaps()) {
            let [source, target] = [source, target].map(|&state| chart.states[state].display_name());
            d.push(
                Diagnostic::new(NO_SUCH_EDGE, format!("no edge leads from `{source}` to `{target}`"))
                    .at(from[0].span, "from here")
                    .at(to[0].span, "to here")
                    .help("name the state at which the edge starts, and one of its targets; `stochart inspect` lists them"),
            );
        }
        found
    }
}
