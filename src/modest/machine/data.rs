//! Storage: the variables of the file and of each instance of a process, and the constants.

use std::sync::Arc;

use num_rational::BigRational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Address, Code, Value};
use super::evaluate::Evaluator;
use super::fault::{Fault, FaultKind};
use super::location::{Assign, Block, Declared, Slot, Tables};
use super::node::Node;
use super::point::EnvId;
use super::scope::{GLOBAL, ScopeId, Scopes};
use super::{Kind, State, walk};
use crate::base::diagnostic::Span;
use crate::base::expr::LARGEST_INT;
use crate::modest::ast::{Expr, ItemKind, Name, Type};

/// Values in a state.
pub(super) const VALUES: usize = 1 << 24;

/// Constants that are defined by way of each other, against the order of the file.
const CONSTANT_DEPTH: usize = 1000;

/// The file's variables.
pub(super) const GLOBALS: EnvId = 0;

/// The variables of one instance of a scope.
pub(super) struct Env<'m> {
    pub scope: ScopeId,
    /// The instance of the scope around it.
    pub parent: EnvId,
    pub places: FxHashMap<&'m str, Place>,
    /// They give the variables, but not the parameters, their initial values.
    pub initial: Vec<Block>,
    /// Whether it, or one around it, has variables that are not global.
    pub has_locals: bool,
}

/// A variable, or a part of an array.
#[derive(Clone)]
pub(super) struct Place {
    pub address: Address,
    pub offset: Option<Code>,
    /// The lengths of an array, from the outside in; empty for a single value.
    pub shape: Vec<u32>,
    pub declared: Arc<Declared>,
}

impl Place {
    pub fn size(&self) -> u32 {
        self.shape.iter().product()
    }

    /// An assignment for each of its elements.
    pub fn assign(&self, value: Value, order: i64, span: Span) -> Result<Vec<Assign>, Fault> {
        if value.shape != self.shape {
            return Err(Fault::unsupported(span, &format!("changing the length of `{}`", self.declared.name)));
        }
        let (offset, declared) = (&self.offset, &self.declared);
        let assign = |(value, address)| Assign {
            order,
            address,
            offset: offset.clone(),
            value,
            declared: declared.clone(),
            span,
        };
        Ok(value.items.into_iter().zip(self.address..).map(assign).collect())
    }
}

impl From<Vec<Assign>> for Block {
    fn from(mut assignments: Vec<Assign>) -> Self {
        assignments.sort_by_key(|assign| assign.order);
        let independent = assignments.chunk_by(|a, b| a.order == b.order).all(|group| {
            let mut written = FxHashSet::default();
            group.iter().all(|assign| {
                let reads_written = assign.value.contains(&|part| match part {
                    Code::Read(address) | Code::Is(address, _) | Code::IsNot(address, _) => written.contains(address),
                    Code::Element(..) | Code::Apply(..) => !written.is_empty(),
                    _ => false,
                });
                !reads_written && assign.offset.is_none() && written.insert(assign.address)
            })
        });
        Self { assignments: assignments.into(), independent }
    }
}

#[derive(Clone)]
pub(super) struct Constant {
    pub value: Value,
    pub exact: Option<BigRational>,
}

/// Tells apart the instances of a scope.
#[derive(Clone, PartialEq, Eq, Hash)]
struct EnvKey {
    scope: ScopeId,
    parent: EnvId,
    slot: Slot,
    /// A thread can need several at once, as when it calls a process in two alternatives.
    copy: u32,
    shapes: Vec<Vec<u32>>,
}

/// A function's body, the instance around it, and the shape of each argument.
type FunctionKey<'m> = (Node<'m, Expr>, EnvId, Vec<Vec<u32>>);

pub(super) struct Data<'m> {
    pub scopes: Arc<Scopes<'m>>,
    pub tables: Arc<Tables<'m>>,
    pub envs: Vec<Env<'m>>,
    instances: FxHashMap<EnvKey, EnvId>,
    /// How many addresses are taken.
    pub size: Address,
    pub constants: FxHashMap<(EnvId, &'m str), Constant>,
    constant_depth: usize,
    /// The number of each function's code.
    pub functions: FxHashMap<FunctionKey<'m>, u32>,
    pub function_count: u32,
    conditions: FxHashMap<(Node<'m, Expr>, EnvId), Code>,
}

impl<'m> Data<'m> {
    pub fn new(scopes: Arc<Scopes<'m>>, tables: Arc<Tables<'m>>) -> Self {
        let globals = Env {
            scope: GLOBAL,
            parent: GLOBALS,
            places: FxHashMap::default(),
            initial: Vec::new(),
            has_locals: false,
        };
        Self {
            scopes,
            tables,
            envs: vec![globals],
            instances: FxHashMap::default(),
            size: 0,
            constants: FxHashMap::default(),
            constant_depth: 0,
            functions: FxHashMap::default(),
            function_count: 0,
            conditions: FxHashMap::default(),
        }
    }

    pub fn env(&self, env: EnvId) -> &Env<'m> {
        &self.envs[env as usize]
    }

    /// `env` and the instances around it, without the file's.
    pub fn chain(&self, env: EnvId) -> impl Iterator<Item = EnvId> {
        std::iter::successors(Some(env), |&env| Some(self.env(env).parent)).take_while(|&env| env != GLOBALS)
    }

    /// The instance of `scope` that is `env` or lies around it.
    pub fn enclosing(&self, env: EnvId, scope: ScopeId) -> EnvId {
        self.chain(env).find(|&env| self.env(env).scope == scope).unwrap_or(GLOBALS)
    }

    /// A guard, a deadline or a constraint. Long ones are shared by all locations that use them.
    pub fn condition(&mut self, expr: &'m Expr, env: EnvId) -> Result<Code, Fault> {
        if let Some(code) = self.conditions.get(&(Node(expr), env)) {
            return Ok(code.clone());
        }
        let code = self.lower(env).scalar(expr)?.timed(expr.span)?;
        self.conditions.insert((Node(expr), env), code.clone());
        Ok(code)
    }

    /// The value of code that reads no variable.
    pub fn fold(&self, code: &Code, span: Span) -> Result<f64, Fault> {
        let empty = State::default();
        let mut evaluator = Evaluator::new(&self.tables.functions, &empty);
        let value = evaluator.value(code);
        Some(evaluator.finish(value)?)
            .filter(|value| value.is_finite())
            .ok_or_else(|| Fault::new(FaultKind::OutOfRange, span, "this must be a constant, finite number"))
    }

    pub fn constant(&mut self, env: EnvId, item: &'m ItemKind) -> Result<Constant, Fault> {
        let ItemKind::Constant { name, ty, value } = item else { unreachable!("only constants are passed") };
        if let Some(known) = self.constants.get(&(env, name.text.as_str())) {
            return Ok(known.clone());
        }
        let Some(expr) = value else {
            let message = format!("the constant `{}` has no value", name.text);
            return Err(Fault::new(FaultKind::Open(name.text.clone()), name.span, message));
        };
        if self.constant_depth >= CONSTANT_DEPTH {
            let message = format!("`{}` is defined by way of more than {CONSTANT_DEPTH} later constants", name.text);
            return Err(Fault::new(FaultKind::Limit, name.span, message));
        }
        self.constant_depth += 1;
        let constant = self.define(env, name, ty, expr);
        self.constant_depth -= 1;
        constant.inspect(|constant| drop(self.constants.insert((env, &name.text), constant.clone())))
    }

    fn define(&mut self, env: EnvId, name: &Name, ty: &'m Type, expr: &'m Expr) -> Result<Constant, Fault> {
        let mut value = self.lower(env).value(expr)?;
        let declared = self.declare(env, name, ty, false)?;
        for item in &mut value.items {
            *item = Code::Constant(declared.admit(self.fold(item, expr.span)?, expr.span)?);
        }
        let exact = if value.shape.is_empty() { self.lower(env).exact_constant(expr)? } else { None };
        Ok(Constant { value, exact })
    }

    pub fn declare(&mut self, env: EnvId, name: &Name, ty: &'m Type, transient: bool) -> Result<Declared, Fault> {
        let (kind, low, high) = match walk::element_type(ty) {
            Type::Bool => (Kind::Bool, 0.0, 1.0),
            Type::Int => (Kind::Int, -LARGEST_INT, LARGEST_INT),
            Type::Bounded(bounds) => {
                (Kind::Int, self.lower(env).number(&bounds[0])?, self.lower(env).number(&bounds[1])?)
            }
            Type::Clock => (Kind::Clock, f64::MIN, f64::MAX),
            Type::Real | Type::Array(_) => (Kind::Real, f64::MIN, f64::MAX),
        };
        Ok(Declared { name: name.text.clone(), kind: if transient { Kind::Transient } else { kind }, low, high })
    }

    fn allocate(&mut self, env: EnvId, name: &'m Name, declared: Declared, shape: Vec<u32>) -> Result<Place, Fault> {
        let place = Place { address: self.size, offset: None, shape, declared: Arc::new(declared) };
        if self.size as usize + place.size() as usize > VALUES {
            return Err(Fault::new(FaultKind::Limit, name.span, format!("the model needs more than {VALUES} values")));
        }
        self.size += place.size();
        self.envs[env as usize].places.insert(&name.text, place.clone());
        Ok(place)
    }

    /// Makes room for the variables that the scope of `env` declares, and compiles their start.
    pub fn allocate_variables(&mut self, env: EnvId) -> Result<(), Fault> {
        let items = self.scopes.get(self.env(env).scope).items;
        let variables = items.iter().filter_map(|item| match &item.kind {
            ItemKind::Variable { name, ty, initial, transient } => Some((name, ty, initial.as_ref(), *transient)),
            _ => None,
        });
        // Single values first: an initial value may read a variable that is declared further down.
        for (name, ty, _, transient) in variables.clone().filter(|(_, ty, ..)| !matches!(ty, Type::Array(_))) {
            let declared = self.declare(env, name, ty, transient)?;
            self.allocate(env, name, declared, Vec::new())?;
        }
        let (mut fixed, mut computed) = (Vec::new(), Vec::new());
        for (name, ty, initial, transient) in variables {
            let known = self.env(env).places.get(name.text.as_str()).cloned();
            let value = match (initial, &known) {
                (Some(initial), _) => self.lower(env).value(initial)?,
                (None, Some(place)) if !walk::bounds(ty).is_empty() => Code::Constant(place.declared.low).into(),
                (None, Some(_)) => Code::Constant(0.0).into(),
                (None, None) => return Err(Fault::unsupported(name.span, "an array without an initial value")),
            };
            let place = match known {
                Some(place) => place,
                None => {
                    let declared = self.declare(env, name, ty, transient)?;
                    self.allocate(env, name, declared, value.shape.clone())?
                }
            };
            let is_fixed = value.items.iter().all(|item| item.constant().is_some());
            let assignments = place.assign(value, 0, name.span)?;
            if is_fixed { fixed.extend(assignments) } else { computed.push(Block::from(assignments)) }
        }
        let fixed = (!fixed.is_empty()).then(|| Block::from(fixed));
        self.envs[env as usize].initial = fixed.into_iter().chain(computed).collect();
        Ok(())
    }

    /// The first instance of the process `scope` for `slot` that is not `taken`, and adds to
    /// `blocks` what a call from `caller` with `arguments` assigns.
    pub fn call(
        &mut self,
        (scope, slot): (ScopeId, Slot),
        (caller, arguments): (EnvId, &'m [Expr]),
        taken: impl Fn(&Self, EnvId) -> bool,
        blocks: &mut Vec<Block>,
    ) -> Result<EnvId, Fault> {
        let values = arguments.iter().map(|argument| self.lower(caller).value(argument));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let callee = self.scopes.get(scope);
        let (has_variables, parameters) = (callee.has_variables, callee.process.map_or(&[][..], |p| &p.parameters));
        let mut key = EnvKey {
            scope,
            parent: self.enclosing(caller, callee.parent),
            slot: if has_variables { slot } else { 0 },
            copy: 0,
            shapes: values.iter().map(|value| value.shape.clone()).collect(),
        };
        while has_variables && self.instances.get(&key).is_some_and(|&env| taken(self, env)) {
            key.copy += 1;
        }
        let env = match self.instances.get(&key) {
            Some(&env) => env,
            None => {
                let env = self.envs.len() as EnvId;
                let (parent, has_locals) = (key.parent, has_variables || self.env(key.parent).has_locals);
                self.envs.push(Env { scope, parent, places: FxHashMap::default(), initial: Vec::new(), has_locals });
                for (parameter, shape) in parameters.iter().zip(&key.shapes) {
                    let declared = self.declare(env, &parameter.name, &parameter.ty, false)?;
                    self.allocate(env, &parameter.name, declared, shape.clone())?;
                }
                self.allocate_variables(env)?;
                self.instances.insert(key, env);
                env
            }
        };
        let mut passing = Vec::new();
        for ((parameter, value), argument) in parameters.iter().zip(values).zip(arguments) {
            passing.extend(self.env(env).places[parameter.name.text.as_str()].assign(value, 0, argument.span)?);
        }
        blocks.extend((!passing.is_empty()).then(|| Block::from(passing)));
        blocks.extend_from_slice(&self.env(env).initial);
        Ok(env)
    }
}

impl Declared {
    /// `value`, if the variable can hold it. Adding 0 turns -0 into 0, so that equal values look alike.
    #[inline]
    pub fn admit(&self, value: f64, span: Span) -> Result<f64, Fault> {
        if self.low <= value && value <= self.high { Ok(value + 0.0) } else { Err(self.refuse(value, span)) }
    }

    #[cold]
    fn refuse(&self, value: f64, span: Span) -> Fault {
        let Self { name, low, high, .. } = self;
        let message = match value.is_finite() {
            true => format!("`{name}` would become {value}, outside its range {low}..{high}"),
            false => format!("`{name}` would become {value}, which is not a finite number"),
        };
        Fault::new(FaultKind::OutOfRange, span, message)
    }
}
