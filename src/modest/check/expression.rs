//! The types of MoDeST's expressions, arrays included, and what may stand in which place.

use super::Checker;
use super::scope::{Kind, Meaning, Role};
use super::shape::Shape;
use crate::base::diagnostic::codes::expr::WRONG_TYPE;
use crate::base::diagnostic::codes::modest::{ARGUMENT_COUNT, NOT_CONSTANT, UNSUPPORTED};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::{self, BinaryOp, Distribution, ExprKind, Function, Type};
use crate::modest::ast::{Expr, Name, Parameter, Term};

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// It is needed before the model runs; the text says as what.
    Constant(&'static str),
    /// A function's body.
    Function,
    /// A guard, deadline or constraint.
    Timed,
    Rate,
    /// The right side of an assignment.
    Assigned,
    Plain,
}

impl<'m> Checker<'m, '_> {
    pub(super) fn condition(&mut self, expr: &'m Expr, place: Place) {
        self.require(expr, Type::Bool.into(), place);
    }

    pub(super) fn number(&mut self, expr: &'m Expr, place: Place) {
        self.require(expr, Type::Real.into(), place);
    }

    /// The shape of `expr`, if `wanted` accepts it.
    pub(super) fn require(&mut self, expr: &'m Expr, wanted: Shape, place: Place) -> Option<Shape> {
        let found = match &expr.kind {
            ExprKind::Leaf(Term::Any(choice)) if wanted == Type::Int.into() => self.choice(choice, expr.span, place)?,
            ExprKind::Leaf(Term::List(elements)) if elements.is_empty() && wanted.dimensions > 0 => wanted,
            _ => self.shape(expr, place)?,
        };
        self.conform(found, wanted, expr.span)
    }

    fn conform(&mut self, found: Shape, wanted: Shape, span: Span) -> Option<Shape> {
        if wanted.dimensions + found.dimensions == 0 {
            let result = wanted.element.require(found.element, span).map_err(|error| match wanted.element {
                Type::Int if found.element == Type::Bool => {
                    error.help("an `int` is no `bool`: write 1 or 0, or `c ? 1 : 0`")
                }
                Type::Bool => error.help("a `bool` is no number: write `true` or `false`, or compare, as in `n == 1`"),
                _ => error,
            });
            return self.diagnostics.ok(result).map(|_| found);
        }
        if !wanted.accepts(found) {
            let help = match found.dimensions > wanted.dimensions {
                true => "pick an element, as in `a[0]`",
                false => "an array is written `[1, 2]` or `array(i, 2, 0)`",
            };
            self.wrong_type(span, format!("expected the type `{wanted}`, but this has `{found}`"), help);
        }
        wanted.accepts(found).then_some(found)
    }

    fn wrong_type(&mut self, span: Span, message: String, help: &str) {
        self.diagnostics.push(Diagnostic::new(WRONG_TYPE, message).at(span, "").help(help));
    }

    pub(super) fn scalar(&mut self, expr: &'m Expr, place: Place) -> Option<Shape> {
        let found = self.shape(expr, place)?;
        self.conform(found, found.element.into(), expr.span)
    }

    pub(super) fn shape(&mut self, expr: &'m Expr, place: Place) -> Option<Shape> {
        match &expr.kind {
            ExprKind::Leaf(term) => return self.term(term, expr.span, place),
            ExprKind::If(parts) => {
                let condition = self.require(&parts[0], Type::Bool.into(), place);
                let value = self.common(&parts[1..], place)?;
                return Some(Shape { is_clock: value.is_clock || condition?.is_clock, ..value });
            }
            _ => {}
        }
        // Every leaf is looked at before the first error ends the search.
        let mut leaves = Vec::new();
        for (term, span) in expr.leaves() {
            leaves.push(self.term(term, span, place).and_then(|found| self.conform(found, found.element.into(), span)));
        }
        let mut leaves = leaves.into_iter();
        let typed = expr.try_map(&mut |_, _| leaves.next().flatten().map(expr::Expr::leaf).ok_or(())).ok()?;
        let element = self.diagnostics.ok(typed.type_of(&mut |leaf, _| Ok(leaf.element)))?;
        let is_clock = match reads_clock_linearly(&typed) {
            Ok(is_clock) => is_clock,
            Err(span) if place == Place::Timed => return self.not_linear(span),
            Err(_) => true,
        };
        Some(Shape { is_clock, ..element.into() })
    }

    fn not_linear(&mut self, span: Span) -> Option<Shape> {
        let help = "in a guard, deadline or constraint, only add, scale and compare clocks, as in `c >= 2 * x`";
        self.misplaced(span, "this is not linear in its clocks", help);
        None
    }

    /// The shape that holds each of `values`.
    fn common(&mut self, values: &'m [Expr], place: Place) -> Option<Shape> {
        let shapes: Vec<_> = values.iter().map(|value| self.shape(value, place)).collect();
        let mut widest = shapes.first().copied().unwrap_or(Some(Type::Int.into()))?;
        for (shape, value) in shapes.into_iter().zip(values) {
            let shape = shape?;
            if shape.accepts(widest) {
                widest.element = shape.element;
            }
            widest.is_clock |= self.conform(shape, widest, value.span)?.is_clock;
        }
        Some(widest)
    }

    fn term(&mut self, term: &'m Term, span: Span, place: Place) -> Option<Shape> {
        match term {
            Term::Name(name) => self.value(name, span, place),
            Term::Index(parts) => {
                let (array, index) = (self.shape(&parts[0], place), self.require(&parts[1], Type::Int.into(), place));
                let array = array?;
                let Some(dimensions) = array.dimensions.checked_sub(1) else {
                    self.wrong_type(
                        parts[0].span,
                        format!("this has the type `{array}`, and is no array"),
                        "drop the index",
                    );
                    return None;
                };
                self.stepwise(Shape { dimensions, ..array }, index?.is_clock, span, place)
            }
            Term::Sample(distribution, arguments) => {
                self.only_assigned("a random value", span, place);
                let is_discrete = *distribution == Distribution::DiscreteUniform;
                let result = Shape::from(if is_discrete { Type::Int } else { Type::Real });
                arguments.iter().for_each(|argument| _ = self.require(argument, result, place));
                Some(result)
            }
            Term::Apply(name, arguments) => {
                let Some(Meaning::Function(result, parameters, function)) =
                    self.find(Kind::Function, &name.text, name.span)
                else {
                    arguments.iter().for_each(|argument| _ = self.shape(argument, place));
                    return None;
                };
                self.depend_on(function, span, place);
                if let Place::Constant(_) = place {
                    self.dependencies.use_as_constant(function, span);
                }
                let takes_clock = self.arguments(name, parameters, arguments, place);
                self.stepwise(Shape { is_clock: false, ..result }, takes_clock, span, place)
            }
            Term::Truncate(value) => {
                let is_choice = matches!(value.kind, ExprKind::Leaf(Term::Any(_)));
                let found = self.require(value, if is_choice { Type::Int } else { Type::Real }.into(), place)?;
                self.stepwise(Type::Int.into(), found.is_clock, span, place)
            }
            Term::List(elements) => self.common(elements, place).map(Shape::array),
            Term::Array(parts) => {
                let (index, length, element) = &**parts;
                self.require(length, Type::Int.into(), Place::Constant("an array's length"));
                self.with_bound(index, |checker| checker.shape(element, place)).map(Shape::array)
            }
            Term::Any(_) => {
                let real = Diagnostic::new(UNSUPPORTED, "`any` over real numbers is not supported").at(span, "");
                self.diagnostics.push(real.help("choose a whole number: `(int)any(i, 1 <= i && i <= N)`"));
                None
            }
        }
    }

    /// `result`, of something that does not follow a clock in its operand linearly.
    fn stepwise(&mut self, result: Shape, takes_clock: bool, span: Span, place: Place) -> Option<Shape> {
        if takes_clock && place == Place::Timed { self.not_linear(span) } else { Some(result) }
    }

    fn value(&mut self, name: &'m str, span: Span, place: Place) -> Option<Shape> {
        let Meaning::Value(shape, role) = self.find(Kind::Value, name, span)? else { return None };
        match (role, place) {
            (Role::Constant(constant), _) => self.depend_on(constant, span, place),
            (Role::Variable, Place::Constant(what)) => {
                let varying = Diagnostic::new(NOT_CONSTANT, format!("{what} cannot use the variable `{name}`"));
                self.diagnostics.push(varying.at(span, "").help("use a number, or a name declared with `const`"));
            }
            (Role::Variable, Place::Rate | Place::Function) if shape.is_clock => {
                let reader = if place == Place::Rate { "a rate" } else { "a function" };
                self.misplaced(span, format!("{reader} cannot read the clock `{name}`"), "store its value in a `real`");
            }
            (Role::Variable, Place::Function) => {
                self.definition.into_iter().for_each(|function| self.dependencies.read_variable(function, span));
            }
            _ => {}
        }
        Some(shape)
    }

    fn depend_on(&mut self, used: usize, span: Span, place: Place) {
        if matches!(place, Place::Constant(_) | Place::Function) {
            self.dependencies.need(self.definition, used, span);
        }
    }

    fn only_assigned(&mut self, what: &str, span: Span, place: Place) {
        if place != Place::Assigned {
            let help = "assign it to a variable first, as in `{= x = Exponential(2) =}`, and use that";
            self.misplaced(span, format!("{what} can stand only on the right of an assignment"), help);
        }
    }

    fn choice(&mut self, (name, condition): &'m (Name, Expr), span: Span, place: Place) -> Option<Shape> {
        self.only_assigned("`any`", span, place);
        self.with_bound(name, |checker| checker.require(condition, Type::Bool.into(), Place::Plain))?;
        Some(Type::Int.into())
    }

    fn with_bound<T>(&mut self, name: &'m Name, check: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open();
        self.declare(name, Meaning::Value(Type::Int.into(), Role::Bound));
        let result = check(self);
        self.scopes.close();
        result
    }

    /// Checks the arguments of a call, and says whether one reads a clock.
    pub(super) fn arguments(
        &mut self,
        callee: &Name,
        parameters: &[Parameter],
        given: &'m [Expr],
        place: Place,
    ) -> bool {
        if parameters.len() != given.len() {
            let names: Vec<&str> = parameters.iter().map(|parameter| parameter.name.text.as_str()).collect();
            let plural = if parameters.len() == 1 { "" } else { "s" };
            let message = format!("`{}` takes {} argument{plural}, but has {}", callee.text, names.len(), given.len());
            let help = format!("write `{}({})`", callee.text, names.join(", "));
            self.diagnostics.push(Diagnostic::new(ARGUMENT_COUNT, message).at(callee.span, "").help(help));
        }
        let mut reads_clock = false;
        for (parameter, argument) in parameters.iter().zip(given) {
            reads_clock |= self.require(argument, Shape::of(&parameter.ty), place).is_some_and(|found| found.is_clock);
        }
        reads_clock
    }
}

/// Whether `expr` reads a clock; the place where it does so in a way that is not piecewise linear.
fn reads_clock_linearly(expr: &expr::Expr<Shape>) -> Result<bool, Span> {
    let (mut readers, mut last_reads) = (0, false);
    for operand in expr.operands() {
        last_reads = reads_clock_linearly(operand)?;
        readers += usize::from(last_reads);
    }
    let is_linear = match &expr.kind {
        ExprKind::Leaf(leaf) => return Ok(leaf.is_clock),
        ExprKind::Binary(BinaryOp::Multiply, _) => readers < 2,
        ExprKind::Binary(BinaryOp::Divide, _) => !last_reads,
        ExprKind::Call(Function::Min | Function::Max | Function::Abs, _) => true,
        ExprKind::Binary(BinaryOp::Remainder, _) | ExprKind::Call(..) => readers == 0,
        _ => true,
    };
    if is_linear { Ok(readers > 0) } else { Err(expr.span) }
}
