//! Removes the variables that only watch: no guard, weight or delay depends on them.
//!
//! A counter that a user added would otherwise make the states endless. Variables with a range
//! and arrays stay, since storing into them can fail. Names are not resolved by scope: all
//! variables of one name stay if one of them must.

use petgraph::graph::DiGraph;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

use super::verdict::LeftOut;
use crate::modest::ast::{Expr, Item, ItemKind, Model, Term, Type};
use crate::modest::walk;

/// Removes the observers and the properties. Returns their names.
pub(super) fn remove(model: &mut Model, compared: impl Iterator<Item = String>) -> LeftOut {
    let needed = needed_names(model, compared.collect());
    walk::all_behaviours_mut(&mut model.items, &mut |behaviour| {
        if let Some(block) = walk::block_mut(behaviour) {
            block.retain(|assignment| walk::as_name(&assignment.target).is_none_or(|name| needed.contains(name)));
        }
    });
    let mut removed = LeftOut::default();
    let mut keep_needed = |items: &mut Vec<Item>| {
        items.retain(|item| match &item.kind {
            ItemKind::Variable { name, .. } if !needed.contains(&name.text) => {
                removed.observers.push(name.text.clone());
                false
            }
            ItemKind::Property(property) => {
                removed.properties.push(property.name.text.clone());
                false
            }
            _ => true,
        });
    };
    keep_needed(&mut model.items);
    walk::items_mut(&mut model.items, false, &mut |item, _| {
        if let ItemKind::Process(process) = item {
            keep_needed(&mut process.locals);
        }
    });
    removed
}

fn needed_names(model: &mut Model, mut roots: Vec<String>) -> FxHashSet<String> {
    let mut reads: Vec<(String, String)> = Vec::new();
    let mut store = |target: &str, value: &Expr, roots: &mut Vec<String>| {
        let can_fail = walk::terms(value).any(|term| matches!(term, Term::Index(_) | Term::Apply(..) | Term::Any(_)));
        roots.extend(can_fail.then(|| target.to_owned()));
        reads.extend(walk::values_read(value).map(|read| (target.to_owned(), read.to_owned())));
    };
    walk::items_mut(&mut model.items, false, &mut |item, _| match item {
        ItemKind::Variable { name, ty, initial, .. } => {
            roots.extend(matches!(ty, Type::Bounded(_) | Type::Array(_)).then(|| name.text.clone()));
            initial.iter().for_each(|value| store(&name.text, value, &mut roots));
        }
        ItemKind::Function { body, .. } => roots.extend(walk::values_read(body).map(str::to_owned)),
        ItemKind::Process(process) => roots.extend(process.parameters.iter().map(|it| it.name.text.clone())),
        _ => {}
    });
    walk::all_behaviours_mut(&mut model.items, &mut |behaviour| {
        if walk::block(behaviour).is_empty() {
            walk::expressions(behaviour, &mut |expr| roots.extend(walk::values_read(expr).map(str::to_owned)));
        }
        for assignment in walk::block(behaviour) {
            match walk::as_name(&assignment.target) {
                Some(target) => store(target, &assignment.value, &mut roots),
                None => {
                    let read = walk::values_read(&assignment.target).chain(walk::values_read(&assignment.value));
                    roots.extend(read.map(str::to_owned));
                }
            }
        }
    });
    let (mut dependencies, mut nodes) = (DiGraph::<&str, ()>::new(), FxHashMap::default());
    // No variable has the empty name, which reads all that is needed for its own sake.
    let edges = roots.iter().map(|root| ["", root]).chain(reads.iter().map(|(target, read)| [&**target, read]));
    let start = *nodes.entry("").or_insert(dependencies.add_node(""));
    for edge in edges {
        let [reader, read] = edge.map(|name| *nodes.entry(name).or_insert_with(|| dependencies.add_node(name)));
        dependencies.add_edge(reader, read, ());
    }
    Dfs::new(&dependencies, start).iter(&dependencies).map(|node| dependencies[node].to_owned()).collect()
}
