//! Compiles expressions and assignments for one instance of a scope. Arrays become their elements.

use std::sync::Arc;

use num_rational::BigRational;

use super::code::{Code, Value, ZERO};
use super::data::{Constant, Data, Place, VALUES};
use super::fault::{Fault, FaultKind};
use super::location::{Block, Declared, ExactLeaf};
use super::node::Node;
use super::point::EnvId;
use super::scope::Sort;
use super::{Kind, walk};
use crate::base::diagnostic::Span;
use crate::base::expr::{self, BinaryOp, ExprKind, Function};
use crate::modest::ast::{Assignment, Expr, ItemKind, Name, Term};

pub(super) struct Lowering<'a, 'm> {
    data: &'a mut Data<'m>,
    env: EnvId,
    /// The parameters of the function being compiled, and the names of `array` and `any`.
    bound: Vec<(String, Value)>,
    /// How many [`Code::Argument`]s those use.
    arguments: u32,
    /// The variable that the present expression is assigned to.
    target: Option<Arc<Declared>>,
}

impl<'m> Data<'m> {
    pub fn lower(&mut self, env: EnvId) -> Lowering<'_, 'm> {
        Lowering { data: self, env, bound: Vec::new(), arguments: 0, target: None }
    }
}

impl<'m> Lowering<'_, 'm> {
    /// The assignments of a block, each with `shift` added to its order.
    pub fn block(&mut self, block: &[Assignment], shift: i64) -> Result<Block, Fault> {
        let mut assignments = Vec::new();
        for Assignment { order, target, value } in block {
            let place = self.place(target)?.ok_or_else(|| Fault::unsupported(target.span, "assigning to this"))?;
            if matches!(value.kind, ExprKind::Leaf(Term::Any(_))) && place.declared.kind == Kind::Real {
                return Err(Fault::unsupported(value.span, "an `any` among real numbers"));
            }
            if !place.shape.is_empty() && place.offset.as_ref().is_some_and(Code::is_random) {
                return Err(Fault::unsupported(target.span, "a random choice between arrays"));
            }
            self.target = Some(place.declared.clone());
            let value = self.value(value)?;
            assignments.extend(place.assign(value, i64::from(*order) + shift, target.span)?);
        }
        Ok(assignments.into())
    }

    /// The value of a constant expression.
    pub fn number(&mut self, expr: &Expr) -> Result<f64, Fault> {
        let code = self.scalar(expr)?;
        self.data.fold(&code, expr.span)
    }

    /// `expr`, for evaluation in fractions.
    pub fn exact(&mut self, expr: &Expr) -> Result<expr::Expr<ExactLeaf>, Fault> {
        expr.try_map(&mut |term, span| {
            let known = match term {
                Term::Name(name) => self.constant(name)?.and_then(|constant| constant.exact),
                _ => None,
            };
            Ok(expr::Expr::leaf(match known {
                Some(known) => ExactLeaf::Known(known),
                None => ExactLeaf::Read(self.scalar(&Expr::leaf(term.clone()).at(span))?),
            }))
        })
    }

    /// The exact value of `expr`, if it is constant.
    pub fn exact_constant(&mut self, expr: &Expr) -> Result<Option<BigRational>, Fault> {
        Ok(self.exact(expr)?.exact(&mut |leaf| match leaf {
            ExactLeaf::Known(value) => Some(value.clone()),
            ExactLeaf::Read(code) => BigRational::from_float(code.constant()?),
        }))
    }

    pub fn scalar(&mut self, expr: &Expr) -> Result<Code, Fault> {
        Ok(match &expr.kind {
            ExprKind::Bool(value) => Code::Constant(f64::from(*value)),
            ExprKind::Int(value) => Code::Constant(*value as f64),
            ExprKind::Real(decimal) => Code::Constant(decimal.value()),
            ExprKind::Not(inner) => self.scalar(inner)?.not(),
            ExprKind::Negate(inner) => Code::binary(BinaryOp::Subtract, ZERO, self.scalar(inner)?),
            ExprKind::All(parts) => Code::all(self.scalars(parts)?),
            ExprKind::Any(parts) => Code::any(self.scalars(parts)?),
            ExprKind::Binary(op, parts) => Code::binary(*op, self.scalar(&parts[0])?, self.scalar(&parts[1])?),
            ExprKind::Call(function, parts) => {
                let [first, second] = self.pair(parts)?;
                Code::call(*function, first, second)
            }
            ExprKind::Leaf(Term::Sample(distribution, parts)) => {
                Code::Sample(*distribution, Arc::new((self.pair(parts)?, expr.span)))
            }
            ExprKind::Leaf(Term::Truncate(inner)) => match self.scalar(inner)? {
                Code::Constant(value) => Code::Constant(value.trunc()),
                code => Code::Truncate(Arc::new(code)),
            },
            ExprKind::Leaf(Term::Apply(function, parts)) => self.apply(function, parts)?,
            ExprKind::Leaf(Term::Any(parts)) => self.any(&parts.0.text, &parts.1, expr.span)?,
            ExprKind::If(_) | ExprKind::Leaf(_) => match self.value(expr)? {
                Value { shape, mut items } if shape.is_empty() => items.swap_remove(0),
                _ => return Err(Fault::unsupported(expr.span, "an array in this place")),
            },
        })
    }

    fn scalars(&mut self, parts: &[Expr]) -> Result<Vec<Code>, Fault> {
        parts.iter().map(|part| self.scalar(part)).collect()
    }

    fn pair(&mut self, parts: &[Expr]) -> Result<[Code; 2], Fault> {
        let mut codes = self.scalars(parts)?.into_iter();
        Ok([codes.next().unwrap_or(ZERO), codes.next().unwrap_or(ZERO)])
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value, Fault> {
        if let Some(place) = self.place(expr)? {
            return read(&place, expr.span);
        }
        match &expr.kind {
            ExprKind::Leaf(Term::Name(name)) => match self.bound.iter().rfind(|(bound, _)| bound == name) {
                Some((_, value)) => Ok(value.clone()),
                None => self
                    .constant(name)?
                    .map(|constant| constant.value)
                    .ok_or_else(|| Fault::unsupported(expr.span, &format!("reading `{name}` before it has a value"))),
            },
            ExprKind::Leaf(Term::Index(parts)) => {
                let (array, index) = (self.value(&parts[0])?, self.scalar(&parts[1])?);
                select(array, index, parts[1].span)
            }
            ExprKind::Leaf(Term::List(parts)) => stack(parts.iter().map(|part| self.value(part)), expr.span),
            ExprKind::Leaf(Term::Array(parts)) => {
                let (index, length, element) = &**parts;
                let length = self.scalar(length)?;
                if length.contains(&|part| matches!(part, Code::Read(_) | Code::Argument(_))) {
                    return Err(Fault::unsupported(expr.span, "an array whose length is not constant"));
                }
                let rows = (0..self.data.fold(&length, expr.span)? as i64).map(|position| {
                    self.with(&index.text, Code::Constant(position as f64), |this| this.value(element))
                });
                stack(rows, expr.span)
            }
            ExprKind::If(parts) => {
                let condition = self.scalar(&parts[0])?;
                if let Some(truth) = condition.constant() {
                    return self.value(&parts[if truth != 0.0 { 1 } else { 2 }]);
                }
                let (then, otherwise) = (self.value(&parts[1])?, self.value(&parts[2])?);
                if then.shape != otherwise.shape || (!then.shape.is_empty() && condition.is_random()) {
                    return Err(Fault::unsupported(expr.span, "a choice between arrays, at random or of two lengths,"));
                }
                let choose = |(then, otherwise)| Code::choice(condition.clone(), then, otherwise);
                Ok(Value {
                    shape: then.shape,
                    items: then.items.into_iter().zip(otherwise.items).map(choose).collect(),
                })
            }
            _ => Ok(self.scalar(expr)?.into()),
        }
    }

    fn with<T>(&mut self, name: &str, code: Code, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.bound.push((name.to_owned(), code.into()));
        let result = inside(self);
        self.bound.pop();
        result
    }

    /// The instance that declares `name`, and the declaration.
    fn declaration(&self, sort: Sort, name: &str) -> Option<(EnvId, Option<&'m ItemKind>)> {
        let (scope, item) = self.data.scopes.item(self.data.env(self.env).scope, sort, name)?;
        Some((self.data.enclosing(self.env, scope), item))
    }

    fn constant(&mut self, name: &str) -> Result<Option<Constant>, Fault> {
        match self.declaration(Sort::Data, name) {
            Some((env, Some(item @ ItemKind::Constant { .. }))) => self.data.constant(env, item).map(Some),
            _ => Ok(None),
        }
    }

    /// The variable, or the part of one, that `expr` names.
    fn place(&mut self, expr: &Expr) -> Result<Option<Place>, Fault> {
        match &expr.kind {
            ExprKind::Leaf(Term::Name(name)) if self.bound.iter().all(|(bound, _)| bound != name) => {
                let env = self.declaration(Sort::Data, name).map(|(env, _)| self.data.env(env));
                Ok(env.and_then(|env| env.places.get(name.as_str())).cloned())
            }
            ExprKind::Leaf(Term::Index(parts)) => {
                let Some(mut place) = self.place(&parts[0])?.filter(|place| !place.shape.is_empty()) else {
                    return Ok(None);
                };
                let index = Code::index(self.scalar(&parts[1])?, place.shape.remove(0), parts[1].span);
                let step = match place.size() {
                    1 => index,
                    size => Code::binary(BinaryOp::Multiply, index, Code::Constant(size.into())),
                };
                match (step.constant(), place.offset.take()) {
                    (Some(step), offset) => (place.address, place.offset) = (place.address + step as u32, offset),
                    (None, Some(offset)) => place.offset = Some(Code::binary(BinaryOp::Add, offset, step)),
                    (None, None) => place.offset = Some(step),
                }
                Ok(Some(place))
            }
            _ => Ok(None),
        }
    }

    fn apply(&mut self, function: &Name, parts: &[Expr]) -> Result<Code, Fault> {
        let Some((env, Some(ItemKind::Function { parameters, body, .. }))) =
            self.declaration(Sort::Function, &function.text)
        else {
            return Err(Fault::unsupported(function.span, &format!("the undeclared function `{}`", function.text)));
        };
        let values = parts.iter().map(|part| self.value(part)).collect::<Result<Vec<_>, _>>()?;
        let key = (Node(body), env, values.iter().map(|value| value.shape.clone()).collect());
        let number = match self.data.functions.get(&key) {
            Some(&number) => number,
            None => {
                let number = self.data.function_count;
                self.data.function_count += 1;
                self.data.functions.insert(key.clone(), number);
                let mut inner = self.data.lower(env);
                for (parameter, value) in parameters.iter().zip(&values) {
                    let items = (inner.arguments..).take(value.items.len()).map(Code::Argument).collect();
                    inner.bound.push((parameter.name.text.clone(), Value { shape: value.shape.clone(), items }));
                    inner.arguments += value.items.len() as u32;
                }
                let code = inner.scalar(body).inspect_err(|_| _ = self.data.functions.remove(&key))?;
                self.data.tables.functions.set(number, code);
                number
            }
        };
        let arguments = values.into_iter().flat_map(|value| value.items).collect();
        Ok(Code::Apply(number, Arc::new((arguments, function.span))))
    }

    /// Chooses among the whole numbers that the condition's own bounds leave, or else the target's.
    fn any(&mut self, name: &str, condition: &Expr, span: Span) -> Result<Code, Fault> {
        use BinaryOp::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
        let mut bounds: [Option<Code>; 2] = [None, None];
        for part in walk::conjuncts(condition) {
            let ExprKind::Binary(op, sides) = &part.kind else { continue };
            for side in (0..2).filter(|&side| walk::as_name(&sides[side]) == Some(name)) {
                let mut circular = false;
                walk::names(&sides[1 - side], &mut |other| circular |= other == name);
                let ends = match op {
                    _ if circular => 0..0,
                    Equal => 0..2,
                    Less | LessOrEqual => 1 - side..2 - side,
                    Greater | GreaterOrEqual => side..side + 1,
                    _ => 0..0,
                };
                for end in ends {
                    let new = self.scalar(&sides[1 - side])?;
                    let old = bounds[end].take().unwrap_or_else(|| new.clone());
                    bounds[end] = Some(Code::call([Function::Max, Function::Min][end], old, new));
                }
            }
        }
        let range = self.target.as_ref().map_or([f64::MIN, f64::MAX], |target| [target.low, target.high]);
        let [low, high] = [0, 1].map(|end| bounds[end].take().unwrap_or(Code::Constant(range[end])));
        self.arguments += 1;
        let condition = self.with(name, Code::Argument(self.arguments - 1), |this| this.scalar(condition));
        self.arguments -= 1;
        Ok(Code::Choose(Arc::new(([low, high, condition?], span))))
    }
}

fn read(place: &Place, span: Span) -> Result<Value, Fault> {
    if !place.shape.is_empty() && place.offset.as_ref().is_some_and(Code::is_random) {
        return Err(Fault::unsupported(span, "a random choice between arrays"));
    }
    let element = |address| {
        let stored = place.offset.clone().map_or(Code::Read(address), |offset| Code::Element(address, offset.into()));
        if place.declared.kind == Kind::Clock { Code::Clock(stored.into()) } else { stored }
    };
    Ok(Value {
        shape: place.shape.clone(),
        items: (place.address..place.address + place.size()).map(element).collect(),
    })
}

/// An array of `rows`.
fn stack(rows: impl Iterator<Item = Result<Value, Fault>>, span: Span) -> Result<Value, Fault> {
    let mut array = Value { shape: vec![0], items: Vec::new() };
    for row in rows {
        let row = row?;
        if array.shape[0] == 0 {
            array.shape.extend(&row.shape);
        } else if array.shape[1..] != row.shape {
            return Err(Fault::unsupported(span, "an array whose rows differ in length"));
        }
        array.shape[0] += 1;
        array.items.extend(row.items);
        if array.items.len().max(array.shape[0] as usize) > VALUES / 16 {
            return Err(Fault::new(
                FaultKind::Limit,
                span,
                format!("this array has more than {} elements", VALUES / 16),
            ));
        }
    }
    Ok(array)
}

/// `array[index]`, for an array that is no variable.
fn select(array: Value, index: Code, span: Span) -> Result<Value, Fault> {
    let Some((&length, shape)) = array.shape.split_first().filter(|(_, rest)| rest.is_empty() || !index.is_random())
    else {
        return Err(Fault::unsupported(span, "a random choice between arrays"));
    };
    let (index, size) = (Code::index(index, length, span), shape.iter().product::<u32>() as usize);
    let column = |first: usize| match index.constant() {
        Some(row) => array.items[row as usize * size + first].clone(),
        None => {
            Code::Select([&index].into_iter().chain(array.items.iter().skip(first).step_by(size)).cloned().collect())
        }
    };
    Ok(Value { shape: shape.to_vec(), items: (0..size).map(column).collect() })
}
