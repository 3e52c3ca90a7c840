//! The values of a model's constants: those that `-E` sets, and those that are still missing.

use nom::Parser;
use nom::combinator::all_consuming;
use num_rational::BigRational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Code;
use super::data::{Constant, Data, GLOBALS};
use super::fault::FaultKind;
use super::scope::{GLOBAL, Sort};
use super::{Kind, walk};
use crate::base::diagnostic::codes::machine::BAD_SETTING;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span, closest};
use crate::base::expr::parse::{self, ExprParser, Grammar, Parsed, SyntaxError};
use crate::base::expr::{Expr, ExprKind};
use crate::modest::ast::{ItemKind, Model, Type};

/// Sets the constants that `settings` name, and reports those that behaviours need but lack.
pub(super) fn settle<'m>(data: &mut Data<'m>, model: &'m Model, settings: &[(String, String)], d: &mut Diagnostics) {
    let constants = model.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Constant { name, ty, .. } => Some((name, ty, &item.kind)),
        _ => None,
    });
    let mut set = FxHashMap::default();
    for (name, text) in settings {
        let Some((_, Some(ItemKind::Constant { name, ty, .. }))) = data.scopes.item(GLOBAL, Sort::Data, name) else {
            let names: Vec<&str> = constants.clone().map(|(name, ..)| name.text.as_str()).collect();
            let help = match closest(name, names.iter().copied()) {
                Some(close) => format!("did you mean `{close}`?"),
                None if names.is_empty() => "the model has no constants".to_owned(),
                None => format!("it has {}", names[..names.len().min(12)].join(", ")),
            };
            d.push(Diagnostic::new(BAD_SETTING, format!("the model has no constant `{name}`")).help(help));
            continue;
        };
        set.insert(name.text.as_str(), text);
        // Text that is no number gets a value that no type admits.
        let (value, exact) = number(text).filter(|_| !matches!(ty, Type::Array(_))).unwrap_or((f64::NAN, None));
        data.constants.insert((GLOBALS, &name.text), Constant { value: Code::Constant(value).into(), exact });
    }
    let needed = needed_names(model, &set.keys().copied().collect());
    for (name, ty, item) in constants {
        let is_needed = needed.contains(name.text.as_str());
        let checked = data.constant(GLOBALS, item).and_then(|constant| {
            let Some(text) = set.get(name.text.as_str()) else { return Ok(()) };
            let declared = data.declare(GLOBALS, name, ty, false)?;
            let value = constant.value.items[0].constant().unwrap_or(f64::NAN);
            if declared.admit(value, name.span).is_err() || (declared.kind != Kind::Real && value.fract() != 0.0) {
                let help = match ty {
                    Type::Bool => "it takes `true` or `false`".to_owned(),
                    Type::Bounded(_) => format!("it takes a whole number from {} to {}", declared.low, declared.high),
                    Type::Int => "it takes a whole number".to_owned(),
                    Type::Array(_) => "`-E` cannot set an array; give it its value in the file".to_owned(),
                    Type::Real | Type::Clock => "it takes a number, such as `0.5` or `1/3`".to_owned(),
                };
                let message = format!("`{text}` is no value for the constant `{}`", name.text);
                d.push(Diagnostic::new(BAD_SETTING, message).at(name.span, "declared here").help(help));
            }
            Ok(())
        });
        match checked {
            // An open constant is reported once, and not again by those that are defined by it.
            Err(fault) if matches!(&fault.kind, FaultKind::Open(open) if *open != name.text) => {}
            Err(fault) if is_needed => d.push(fault.diagnostic()),
            _ => {}
        }
    }
}

/// The names that anything but a property mentions, directly or through the constants not `set`.
fn needed_names<'m>(model: &'m Model, set: &FxHashSet<&str>) -> FxHashSet<&'m str> {
    let mut pending = Vec::new();
    let mut definitions: FxHashMap<&str, Vec<_>> = FxHashMap::default();
    walk::all_behaviours(&model.items, &mut |behaviour| walk::expressions(behaviour, &mut |expr| pending.push(expr)));
    walk::items(&model.items, &mut |item| match item {
        ItemKind::Variable { ty, initial, .. } => pending.extend(walk::bounds(ty).iter().chain(initial)),
        ItemKind::Process(process) => pending.extend(process.parameters.iter().flat_map(|p| walk::bounds(&p.ty))),
        ItemKind::Function { name, body, .. } => definitions.entry(&name.text).or_default().push(body),
        ItemKind::Constant { name, ty, value } => {
            let value = value.iter().filter(|_| !set.contains(name.text.as_str()));
            definitions.entry(&name.text).or_default().extend(walk::bounds(ty).iter().chain(value));
        }
        _ => {}
    });
    let mut needed = FxHashSet::default();
    while let Some(expr) = pending.pop() {
        walk::names(expr, &mut |name| {
            if let Some(definition) = definitions.remove(name) {
                needed.insert(name);
                pending.extend(definition);
            }
        });
    }
    needed
}

/// The value of an expression without names, rounded and exact.
fn number(text: &str) -> Option<(f64, Option<BigRational>)> {
    let (_, expr): (_, Expr<()>) = all_consuming(|input| parse::expression(&Numbers, input)).parse(text.trim()).ok()?;
    Some((expr.value(&mut |()| None)?, expr.exact(&mut |()| None)))
}

struct Numbers;

impl Grammar for Numbers {
    type Leaf = ();

    fn span(&self, _: &str) -> Span {
        Span::NONE
    }

    fn name<'a>(&self, _: &ExprParser<'_, Self>, name: &'a str, _: &'a str) -> Parsed<'a, ExprKind<()>> {
        Err(SyntaxError::expected(name, "a number"))
    }
}
