//! Which local variables a thread may still read, so that states which differ in no others are equal.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::code::Address;
use super::control::{Builder, FrameKind};
use super::location::Declared;
use super::node::Node;
use super::point::{EnvId, FrameId};
use super::scope::{GLOBAL, ScopeId, Scopes, Sort};
use super::walk;
use crate::modest::ast::{Behaviour, BehaviourKind as Kind};

impl<'m> Builder<'m> {
    /// The locals of a thread that has the behaviours `ahead` of it, and then what `frame` leaves to do.
    pub fn live(&mut self, mut ahead: Vec<(Node<'m>, EnvId)>, frame: FrameId) -> Box<[(Address, Arc<Declared>)]> {
        for frame in self.own_frames(frame).filter(|frame| self.data.env(frame.env).has_locals) {
            let mut add = |behaviour| ahead.push((Node(behaviour), frame.env));
            match frame.kind {
                FrameKind::Then(Node(Behaviour { kind: Kind::Sequence(parts), .. }), part) => {
                    parts[part as usize..].iter().for_each(add);
                }
                FrameKind::Try(Node(Behaviour { kind: Kind::Try { catches, .. }, .. })) => {
                    catches.iter().for_each(|catch| add(&catch.body));
                }
                FrameKind::Loop(node) | FrameKind::Constrain(node) => add(node.0),
                _ => {}
            }
        }
        let (data, mut live) = (&self.data, BTreeMap::new());
        for (node, env) in ahead.into_iter().filter(|&(_, env)| data.env(env).has_locals) {
            let names = self.mentions.entry(node).or_insert_with(|| mentions(&data.scopes, node, data.env(env).scope));
            for (name, place) in data.chain(env).flat_map(|env| &data.env(env).places) {
                if names.as_ref().is_none_or(|names| names.contains(name)) {
                    let addresses = place.address..place.address + place.size();
                    live.extend(addresses.map(|address| (address, place.declared.clone())));
                }
            }
        }
        live.into_iter().collect()
    }
}

fn mentions<'m>(scopes: &Scopes<'m>, node: Node<'m>, scope: ScopeId) -> Option<FxHashSet<&'m str>> {
    let is_inner = |sort, name: &str| scopes.find(scope, sort, name).is_some_and(|(owner, _)| owner != GLOBAL);
    let (mut names, mut calls_inner) = (FxHashSet::default(), false);
    walk::behaviours(node.0, &mut |behaviour| {
        walk::expressions(behaviour, &mut |expr| walk::names(expr, &mut |name| _ = names.insert(name)));
        calls_inner |= matches!(&behaviour.kind, Kind::Call { process, .. } if is_inner(Sort::Process, &process.text));
    });
    (!calls_inner && !names.iter().any(|name| is_inner(Sort::Function, name))).then_some(names)
}
