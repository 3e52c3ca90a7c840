//! Resolves the names in expressions and actions, and checks their types.

use std::convert::Infallible;

use num_rational::BigRational;

use super::{Home, Resolver};
use crate::base::diagnostic::codes::normalize::{ASSIGNED_CONSTANT, NOT_READABLE, UNDECLARED};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{BinaryOp, ExprKind, Function, Type};
use crate::chart::{Action, Expr, Ref};
use crate::front::draft;
use crate::front::label::{self, Leaf, Name};

/// What an expression may read. Each includes the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Reach {
    Constants,
    Variables,
    States,
}

impl Resolver<'_> {
    /// An expression whose type `wanted` accepts.
    pub(super) fn typed(
        &self,
        expr: &label::Expr,
        wanted: Type,
        reach: Reach,
        home: Home,
        d: &mut Diagnostics,
    ) -> Option<Expr> {
        let (resolved, found) = self.with_type(expr, reach, home, d)?;
        let explain = |error: Diagnostic| match hyphenated(expr).filter(|_| wanted == Type::Bool) {
            Some(name) => error.note(format!("`-` subtracts; if these words are one name, write `{name}`")),
            None => error,
        };
        d.ok(wanted.require(found, expr.span).map_err(explain)).map(|_| resolved)
    }

    /// A well-typed expression, in the model's time unit, and its type.
    pub(super) fn with_type(
        &self,
        expr: &label::Expr,
        reach: Reach,
        home: Home,
        d: &mut Diagnostics,
    ) -> Option<(Expr, Type)> {
        let mut is_whole = true;
        let Ok(resolved) = expr.try_map::<_, Infallible>(&mut |leaf, span| {
            let resolved = self.leaf(leaf, span, reach, home, d);
            is_whole &= resolved.is_some();
            Ok(resolved.unwrap_or(false.into()))
        });
        let ty = d.ok(is_whole.then(|| resolved.type_of(&mut |&leaf, _| Ok(self.chart.type_of_ref(leaf))))?)?;
        Some((resolved, ty))
    }

    fn leaf(&self, leaf: &Leaf, span: Span, reach: Reach, home: Home, d: &mut Diagnostics) -> Option<Expr> {
        let reference = match leaf {
            Leaf::Name(name) | Leaf::Prose(name) => self.value_named(name, span, d)?,
            Leaf::IsIn(path) => Ref::IsIn(self.state_named(path, span, home, d)?),
            Leaf::Duration(amount, unit) => {
                return Some(times(self.typed(amount, Type::Real, reach, home, d)?, self.length_of(*unit)));
            }
            Leaf::OfCopies(_) => return self.without_copies(span, d),
            Leaf::Scenario(fate, name) => self.flag(*fate, name, span, d)?,
            Leaf::Unit { unit, spelling } => match self.values.get(spelling.as_str()) {
                Some(&reference) => reference,
                None => return Some(self.length_of(*unit)),
            },
        };
        let (message, help) = match (reference, reach) {
            (Ref::Variable(id), Reach::Constants) => (
                format!("`{}` is a variable, and only constants can be read here", self.chart.variables[id].name),
                "use a number, or declare a constant".to_owned(),
            ),
            (Ref::IsIn(_), Reach::Constants | Reach::Variables) => (
                "`isIn` can be read only in guards and in the conditions of properties".to_owned(),
                "test it in a guard, or keep a variable that the state's `entry` and `exit` actions set".to_owned(),
            ),
            _ => return Some(Expr::leaf(reference)),
        };
        d.push(Diagnostic::new(NOT_READABLE, message).at(span, "read here").help(help));
        None
    }

    fn value_named(&self, name: &str, span: Span, d: &mut Diagnostics) -> Option<Ref> {
        let found = self.values.get(name).copied();
        let may_be_lost = self.gaps.declarations || (self.gaps.labels && self.guessed.len() == self.values.len());
        if found.is_none() && !may_be_lost {
            let advice = if !self.states_named(name, None).is_empty() {
                format!("for the state, write `isIn({name})`")
            } else if self.events.contains_key(name) {
                format!("`{name}` is an event: `S({name})` gives its rate; for a value, count it in a variable")
            } else if name == "T" {
                "to bound the time of a goal, write `P(<>[T<=10] goal)`; a value named `T` must be declared".to_owned()
            } else if name.contains(' ') {
                "write a condition over declared names in place of the prose".to_owned()
            } else {
                format!("declare it, as in `int {name} = 0;`, `bool {name} = false;` or `const real {name} = 1;`")
            };
            let help = self.suggest(name, self.values.keys().copied(), &advice);
            d.push(Diagnostic::new(UNDECLARED, format!("`{name}` is not declared")).at(span, "unknown").help(help));
        }
        found
    }

    /// The actions that have no error.
    pub(super) fn actions(&self, actions: &[draft::Action], home: Home, d: &mut Diagnostics) -> Vec<Action> {
        actions.iter().filter_map(|action| self.action(action, home, d)).collect()
    }

    fn action(&self, action: &draft::Action, home: Home, d: &mut Diagnostics) -> Option<Action> {
        match action {
            draft::Action::Send(event) => Some(Action::Send(self.events[event.text.as_str()])),
            draft::Action::Assign { variable, value } => self.assignment(variable, value, home, d),
            draft::Action::If { condition, then, otherwise } => {
                let condition = self.typed(condition, Type::Bool, Reach::Variables, home, d);
                let (then, otherwise) = (self.actions(then, home, d), self.actions(otherwise, home, d));
                Some(Action::If { condition: condition?, then, otherwise })
            }
            draft::Action::SendLater(_) | draft::Action::Cancel(_) => unreachable!("these have become timers"),
        }
    }

    fn assignment(&self, name: &Name, value: &label::Expr, home: Home, d: &mut Diagnostics) -> Option<Action> {
        if label::is_member(&name.text) && !self.has_copies {
            return self.without_copies(name.span, d);
        }
        let target = self.value_named(&name.text, name.span, d);
        // `n++` reads `n` at the place where it assigns it, which is then the same error again.
        let value = self.with_type(value, Reach::Variables, home, d);
        match target? {
            Ref::Variable(variable) => {
                let (value, found) = value?;
                d.ok(self.chart.variables[variable].ty.require(found, value.span))?;
                Some(Action::Assign { variable, value })
            }
            _ => {
                d.push(
                    Diagnostic::new(
                        ASSIGNED_CONSTANT,
                        format!("`{}` is a constant, and cannot be assigned", name.text),
                    )
                    .at(name.span, "assigned here")
                    .help("declare it without `const`"),
                );
                None
            }
        }
    }

    pub(super) fn add_state_actions(&mut self, d: &mut Diagnostics) {
        for home in self.instances {
            for (state, &id) in home.part.draft.states.iter().zip(&home.states) {
                let resolve =
                    |d: &mut _| [&state.entry, &state.exit].map(|actions| self.actions(actions, Some(home), d));
                let [entry, exit] = d.noting(|| format!("in {}", self.describe(id)), resolve);
                (self.chart.states[id].entry, self.chart.states[id].exit) = (entry, exit);
            }
        }
    }

    /// The value of an expression that reads only constants with values.
    pub(super) fn value_of(&self, expr: &Expr) -> Option<f64> {
        expr.value(&mut |leaf| *leaf.constant_in(&self.known)?)
    }

    pub(super) fn exact_value_of(&self, expr: &Expr) -> Option<BigRational> {
        expr.exact(&mut |leaf| leaf.constant_in(&self.exact)?.clone())
    }
}

/// `valid_key` for `valid-key`.
fn hyphenated(expr: &label::Expr) -> Option<String> {
    let ExprKind::Binary(BinaryOp::Subtract, parts) = &expr.kind else { return None };
    let [first, second] = parts.each_ref().map(|part| match &part.kind {
        ExprKind::Leaf(Leaf::Name(word)) => Some(word.clone()),
        _ => hyphenated(part),
    });
    Some(format!("{}_{}", first?, second?))
}

/// Whether `expr` is arithmetic on literals, with a rational value.
pub(super) fn is_literal(expr: &Expr) -> bool {
    !matches!(
        expr.kind,
        ExprKind::Leaf(_) | ExprKind::Call(Function::Pow | Function::Sqrt | Function::Exp | Function::Log, _)
    ) && expr.operands().iter().all(is_literal)
}

/// A number that we computed, as one exact value if it is made of literals. Constants stay, so
/// that they can be changed in the generated model.
pub(super) fn folded(expr: Expr) -> Expr {
    let value = is_literal(&expr).then(|| expr.exact(&mut |_| None)).flatten();
    let span = expr.span;
    value.as_ref().and_then(Expr::rational).map_or(expr, |value| value.at(span))
}

/// The product, without a factor of 1.
pub(super) fn times(left: Expr, right: Expr) -> Expr {
    match (&left.kind, &right.kind) {
        (ExprKind::Int(1), _) => right,
        (_, ExprKind::Int(1)) => left,
        _ => folded(left.binary(BinaryOp::Multiply, right)),
    }
}
