//! Checks a parsed model: names, types, constant expressions, and recursion.
//!
//! A model that passes can be compiled without a further look at any of these.

mod behaviour;
mod cycles;
mod expression;
mod scope;
mod shape;
#[cfg(test)]
mod tests;

use self::cycles::Dependencies;
use self::expression::Place;
use self::scope::{Kind, Meaning, Role, Scopes};
use self::shape::Shape;
use super::ast::{Accumulation, ActionKind, Expr, Item, ItemKind, Model, Name, Parameter, Query, Type};
use super::walk;
use crate::base::diagnostic::codes::modest::{MAIN_BEHAVIOUR, MISPLACED};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{self, Measure, Operand};

/// Reports everything that is wrong with `model`.
pub(crate) fn check(model: &Model, diagnostics: &mut Diagnostics) {
    let mut checker =
        Checker { scopes: Scopes::default(), dependencies: Dependencies::default(), definition: None, diagnostics };
    checker.scopes.open();
    checker.items(&model.items, true);
    checker.dependencies.report(checker.diagnostics);

    let mut behaviours = walk::mains(&model.items).map(|main| main.span);
    let Some(first) = behaviours.next() else {
        let last_process = walk::processes(&model.items).last().map(|process| &process.name);
        let (span, example) = last_process.map_or((Span::NONE, "Main"), |name| (name.span, &name.text));
        let help = format!("say what runs, at the end of the file: for example `{example}()`");
        let missing = Diagnostic::new(MAIN_BEHAVIOUR, "the file has no behaviour").at(span, "declared, but not run");
        return diagnostics.push(missing.help(help));
    };
    diagnostics.extend(behaviours.map(|span| {
        let second = Diagnostic::new(MAIN_BEHAVIOUR, "the file has a second behaviour");
        second.at(span, "").at(first, "the first").help("join them with `;`, or in a `par`")
    }));
}

struct Checker<'m, 'd> {
    scopes: Scopes<'m>,
    dependencies: Dependencies<'m>,
    /// The constant, function or process whose text is being checked.
    definition: Option<usize>,
    diagnostics: &'d mut Diagnostics,
}

impl<'m> Checker<'m, '_> {
    fn declare(&mut self, name: &'m Name, meaning: Meaning<'m>) {
        let declared = self.scopes.declare(name, meaning);
        self.diagnostics.ok(declared);
    }

    fn find(&mut self, kind: Kind, name: &'m str, span: Span) -> Option<Meaning<'m>> {
        self.diagnostics.ok(self.scopes.find(kind, name, span))
    }

    fn misplaced(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.diagnostics.push(Diagnostic::new(MISPLACED, message).at(span, "").help(help));
    }

    /// Declares all of `items` first, since their order is free.
    fn items(&mut self, items: &'m [Item], are_global: bool) {
        let definitions: Vec<_> = items.iter().map(|item| self.introduce(&item.kind)).collect();
        let outer = self.definition;
        for (item, definition) in items.iter().zip(definitions) {
            self.definition = definition;
            self.item(&item.kind, are_global);
        }
        self.definition = outer;
    }

    /// Declares the name of `item`, and returns its place among the dependencies if it has one.
    fn introduce(&mut self, item: &'m ItemKind) -> Option<usize> {
        let mut definition = None;
        let mut define = |name, kind| *definition.insert(self.dependencies.add(name, kind));
        let (name, meaning) = match item {
            ItemKind::Remark | ItemKind::Main(_) => return None,
            ItemKind::Action { name, kind } => (name, Meaning::Action { binary: *kind == Some(ActionKind::Binary) }),
            ItemKind::Exception(name) => (name, Meaning::Exception),
            ItemKind::Constant { name, ty, .. } => {
                (name, Meaning::Value(Shape::of(ty), Role::Constant(define(name, Kind::Value))))
            }
            ItemKind::Variable { name, ty, .. } => (name, Meaning::Value(Shape::of(ty), Role::Variable)),
            ItemKind::Function { name, result, parameters, .. } => {
                (name, Meaning::Function(Shape::of(result), parameters, define(name, Kind::Function)))
            }
            ItemKind::Property(property) => (&property.name, Meaning::Property),
            ItemKind::Process(process) => {
                (&process.name, Meaning::Process(&process.parameters, define(&process.name, Kind::Process)))
            }
        };
        self.declare(name, meaning);
        definition
    }

    fn item(&mut self, item: &'m ItemKind, is_global: bool) {
        match item {
            ItemKind::Remark | ItemKind::Action { .. } | ItemKind::Exception(_) => {}
            ItemKind::Constant { name, ty, value } => {
                if Shape::of(ty).is_clock {
                    self.misplaced(name.span, "a clock cannot be constant", "declare a `const real`");
                }
                if value.is_none() && !is_global {
                    self.misplaced(name.span, "a constant inside a process needs a value", "or declare it globally");
                }
                self.declared_value(ty, value.as_ref(), Place::Constant("a constant's value"));
            }
            ItemKind::Variable { ty, initial, .. } => {
                let place = if is_global { Place::Constant("a global variable's initial value") } else { Place::Plain };
                self.declared_value(ty, initial.as_ref(), place);
            }
            ItemKind::Function { result, parameters, body, .. } => {
                self.open_with(parameters, Role::Bound);
                self.declared_value(result, Some(body), Place::Function);
                self.scopes.close();
            }
            ItemKind::Property(property) => {
                if !is_global {
                    self.misplaced(property.name.span, "a property cannot stand inside a process", "move it out");
                }
                self.query(&property.query);
            }
            ItemKind::Process(process) => {
                self.open_with(&process.parameters, Role::Variable);
                self.items(&process.locals, false);
                self.body(&process.body);
                self.scopes.close();
            }
            ItemKind::Main(main) => self.body(main),
        }
    }

    fn open_with(&mut self, parameters: &'m [Parameter], role: Role) {
        parameters.iter().for_each(|parameter| self.bounds(&parameter.ty));
        self.scopes.open();
        for parameter in parameters {
            self.declare(&parameter.name, Meaning::Value(Shape::of(&parameter.ty), role));
        }
    }

    fn declared_value(&mut self, ty: &'m Type, value: Option<&'m Expr>, place: Place) {
        self.bounds(ty);
        if let Some(value) = value {
            self.require(value, Shape::of(ty), place);
        }
    }

    fn bounds(&mut self, ty: &'m Type) {
        match ty {
            Type::Bounded(bounds) => {
                for bound in bounds.iter() {
                    self.require(bound, expr::Type::Int.into(), Place::Constant("a bound"));
                }
            }
            Type::Array(element) => self.bounds(element),
            _ => {}
        }
    }

    fn query(&mut self, query: &'m Query) {
        const TIME: Place = Place::Constant("a property's time");
        if let Some((_, bound)) = &query.threshold {
            self.number(bound, Place::Constant("what a property is compared with"));
        }
        query.measure.reward().into_iter().for_each(|reward| self.reward(reward));
        match &query.measure {
            Measure::Reach { goal, holding, from, within } => {
                holding.iter().chain([goal]).for_each(|condition| self.condition(condition, Place::Plain));
                from.iter().chain(within).for_each(|time| self.number(time, TIME));
            }
            Measure::Total { goal, .. } => self.condition(goal, Place::Plain),
            Measure::LongRun(value) => _ = self.scalar(value, Place::Plain),
            Measure::LongRunReward(_) => {}
            Measure::At { time, value } | Measure::Average { time, value } | Measure::Cumulative { time, value } => {
                self.number(time, TIME);
                self.scalar(value, Place::Plain);
            }
            Measure::CumulativeReward { time, .. } => self.number(time, TIME),
            Measure::Quantile { level, goal } => {
                self.number(level, Place::Constant("the level of a quantile"));
                self.condition(goal, Place::Plain);
            }
            Measure::Calculation(formula) => formula.leaves().for_each(|(operand, _)| match operand {
                Operand::Result(part) => self.query(part),
                Operand::Constant(number) => self.number(number, Place::Constant("a number in a calculation")),
            }),
        }
    }

    fn reward(&mut self, reward: &'m Accumulation) {
        let (Accumulation::Steps(value) | Accumulation::Time(value)) = reward;
        self.number(value, Place::Plain);
    }
}
