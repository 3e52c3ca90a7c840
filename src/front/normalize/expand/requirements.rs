//! Requirements, fairness and resting places, for each copy.

use super::expander::{Expander, Scope};
use crate::base::diagnostic::Span;
use crate::front::label::{self, Assertion, Declaration, Expr, Formula, Leaf, Name, OfCopies, StatePath};

impl Expander<'_> {
    pub fn assertion(&mut self, assertion: &Assertion, scope: Scope) -> Option<Assertion> {
        Some(match assertion {
            Assertion::Requirement { name, formula, text } => Assertion::Requirement {
                name: Name { text: self.full_name(scope.copy, &name.text), span: name.span },
                formula: self.requirement(formula, scope)?,
                text: text.clone(),
            },
            Assertion::Asked { formula, text } if self.is_own_requirement(text) => Assertion::Asked {
                formula: formula.map(&mut |atom| Expr::leaf(Leaf::Name(text.clone())).at(atom.span)),
                text: text.clone(),
            },
            Assertion::Asked { formula, text } => {
                Assertion::Asked { formula: self.requirement(formula, scope)?, text: text.clone() }
            }
            Assertion::Fair { is_strong, edges, events } => {
                let ends = |[from, to]: &[Vec<StatePath>; 2]| Some([self.paths(from, scope)?, self.paths(to, scope)?]);
                let edges = edges.iter().map(ends).collect::<Option<_>>()?;
                let events: Option<Vec<Vec<Name>>> = events.iter().map(|event| self.any_of(event, scope)).collect();
                Assertion::Fair { is_strong: *is_strong, edges, events: events?.concat() }
            }
            Assertion::RestIn(paths) => Assertion::RestIn(self.paths(paths, scope)?),
            Assertion::RestWhile(condition) => Assertion::RestWhile(self.atom(condition, scope)?),
        })
    }

    /// Whether `text` names the requirement of one copy, as `Station[2].Served` does.
    fn is_own_requirement(&self, text: &str) -> bool {
        let steps = label::steps(text);
        let Some((group, wanted)) = self.split_path(&steps).filter(|_| label::is_member(text)) else { return false };
        self.template.groups[group].own.declarations.iter().any(|&(_, declaration)| {
            matches!(declaration, Declaration::Assertion(Assertion::Requirement { name, .. }) if name.text == wanted)
        })
    }

    fn paths(&mut self, paths: &[StatePath], scope: Scope) -> Option<Vec<StatePath>> {
        paths.iter().map(|path| self.rewarded_states(path, scope)).collect::<Option<Vec<_>>>().map(|all| all.concat())
    }

    fn requirement(&mut self, formula: &Formula, scope: Scope) -> Option<Formula> {
        formula.try_map(&mut |atom| self.atom(atom, scope).ok_or(())).ok()
    }

    fn atom(&mut self, atom: &Expr, scope: Scope) -> Option<Expr> {
        self.is_in_requirement = true;
        let expanded = self.expr(atom, scope);
        self.is_in_requirement = false;
        expanded
    }

    /// What `leaf` means in a requirement, unless that is what it means elsewhere. The inner `None` stands for an error.
    pub fn requirement_leaf(&mut self, leaf: &Leaf, span: Span, scope: Scope) -> Option<Option<Expr>> {
        let name = match leaf {
            Leaf::Name(name) => name,
            Leaf::OfCopies(question) if let OfCopies::Member(path) = &**question => path,
            // A counting variable would change what every other command makes of the chart.
            Leaf::OfCopies(question) if let OfCopies::Count(path) = &**question => {
                let states = self.rewarded_states(&StatePath { parts: vec![path.clone()], span }, scope);
                let one = |state: StatePath| {
                    Expr::choice(Expr::leaf(Leaf::IsIn(state.parts)).at(span), Expr::int(1), Expr::int(0))
                };
                return Some(states.map(|states| Expr::sum(states.into_iter().map(one).collect())));
            }
            _ => return None,
        };
        (self.is_own_event(name) && self.value_named(name, scope.copy).is_none()).then(|| {
            let events = self.any_of(&Name { text: name.clone(), span }, scope)?;
            Some(Expr::any(events.into_iter().map(|event| Expr::leaf(Leaf::Name(event.text)).at(span))))
        })
    }
}
