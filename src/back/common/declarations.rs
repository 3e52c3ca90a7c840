//! The declarations that stand for the chart's own names.

use rustc_hash::FxHashMap;

use super::build::{expression, item, variable};
use super::comments::comment;
use crate::base::expr;
use crate::chart::{Chart, StateId};
use crate::modest::ast::{Expr, Item, ItemKind, Type};

pub(in crate::back) fn action(name: &str) -> Item {
    item(ItemKind::Action { name: name.into(), kind: None })
}

/// `item`, with the user's name above it if the identifier differs.
fn spelt(item: Item, name: &str, ident: &str) -> Item {
    if name == ident { item } else { Item { comments: vec![comment(name)], ..item } }
}

pub(in crate::back) fn events(chart: &Chart) -> impl Iterator<Item = Item> {
    chart.events.values().map(|event| spelt(action(&event.ident), &event.name, &event.ident))
}

/// The chart's own constants and variables.
pub(in crate::back) fn chart_data(chart: &Chart) -> Vec<Item> {
    let plain = |ty| match ty {
        expr::Type::Bool => Type::Bool,
        expr::Type::Int => Type::Int,
        expr::Type::Real => Type::Real,
    };
    let constants = chart.constants.values().map(|constant| {
        let value = constant.value.as_ref().map(|value| expression(chart, value));
        let kind = ItemKind::Constant { name: constant.ident.as_str().into(), ty: plain(constant.ty), value };
        spelt(item(kind), &constant.name, &constant.ident)
    });
    let variables = chart.variables.values().map(|declared| {
        let bounded = |(low, high): &(_, _)| Type::Bounded(Box::new([expression(chart, low), expression(chart, high)]));
        let ty = declared.range.as_ref().map_or(plain(declared.ty), bounded);
        spelt(
            variable(&declared.ident, ty, Some(expression(chart, &declared.initial))),
            &declared.name,
            &declared.ident,
        )
    });
    constants.chain(variables).collect()
}

/// Each state with a box, and unless its identifier says it all, its name: after those of its
/// ancestors if another state has the same.
pub(in crate::back) fn state_paths(chart: &Chart) -> impl Iterator<Item = (StateId, Option<String>)> {
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    chart.states.values().for_each(|state| *uses.entry(&state.name).or_default() += 1);
    chart.states.iter().filter(|&(id, _)| !chart.is_boxless(id)).map(move |(id, state)| {
        let is_shared = uses[state.name.as_str()] > 1;
        if state.name.is_empty() || (state.name == state.ident && !is_shared) {
            return (id, None);
        }
        let named = chart.path_up(id).map(|id| chart.states[id].name.as_str()).filter(|name| !name.is_empty());
        let mut path: Vec<&str> = named.take(if is_shared { usize::MAX } else { 1 }).collect();
        path.reverse();
        (id, Some(path.join(".")))
    })
}

pub(in crate::back) fn bounded(low: i64, high: usize) -> Type {
    Type::Bounded(Box::new([Expr::int(low), Expr::int(high as i64)]))
}
