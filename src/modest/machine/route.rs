//! Follows each edge out through the renamings and `par`s around it, and indexes the result.
//!
//! Of the components that synchronise on an action, the first leads; of a binary action, the sender.
//! Only leading edges are tried in each state, and they ask the others for their offers.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::Label;
use super::code::{Code, ZERO};
use super::control::{Builder, Frame, FrameKind, ROOT};
use super::fault::Fault;
use super::location::{Edge, KEYS, Lead, Location, Offer, Placement, Rule, Slot, Synchronisation};
use super::point::FrameId;
use super::unfold::Draft;

#[derive(Clone)]
struct Route {
    label: Label,
    joins: Vec<(Arc<Synchronisation>, Slot)>,
    leads: bool,
}

impl<'m> Builder<'m> {
    /// Completes `draft`, which lies inside `frame`, and enters it in the tables.
    pub fn publish(&mut self, draft: Draft<'m>, frame: FrameId) -> Result<Placement, Fault> {
        let slot = self.frame(frame).slot;
        let (mut edges, mut unindexed, mut indexed, mut offers) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut deadlines, mut implied) = (Vec::new(), Vec::new());
        for (index, (mut edge, label, frame)) in (0..).zip(draft.edges) {
            for Route { label, joins, leads } in self.routes(&mut edge, label, frame)? {
                let lead = |guard: Code| Lead {
                    guard: guard.conjuncts().into(),
                    edge: index,
                    label,
                    joins: joins.as_slice().into(),
                };
                if edge.deadline != ZERO {
                    let enables = edge.deadline == edge.guard && joins.is_empty() && edge.rate.is_none();
                    if enables { &mut implied } else { &mut deadlines }.push(lead(edge.deadline.clone()));
                }
                match self.split_key(&edge.guard) {
                    _ if !leads || edge.guard == ZERO => {}
                    Some((key, rest)) => indexed.push((key, lead(rest))),
                    None => unindexed.push(lead(edge.guard.clone())),
                }
            }
            offers.extend(self.offered(label, frame)?.map(|label| (label, Offer::Edge(index))));
            edges.push(edge);
        }
        for &par in &draft.pars {
            let mut joins: Vec<Arc<Synchronisation>> = self.networks[&par].joins.values().cloned().collect();
            joins.sort_by_key(|join| join.label);
            for join in joins {
                offers.extend(self.offered(join.label, par)?.map(|label| (label, Offer::Synchronisation(join))));
            }
        }
        offers.sort_by_key(|&(label, _)| label);
        indexed.sort_by_key(|&(key, _)| key);
        indexed.iter().for_each(|&(key, _)| self.add_to_index(key, slot));
        let mut constraints = self.constraints(self.own_frames(frame).collect())?;
        constraints.extend(draft.constraints);

        let env = draft.ahead.first().map_or(self.frame(frame).env, |&(_, env)| env);
        let process = self.data.scopes.get(self.data.env(env).scope).process;
        let placement = Placement { slot, location: draft.id, busy: !unindexed.is_empty() };
        let location = Location {
            rank: self.ranks[slot as usize],
            reads: Default::default(),
            process: process.map_or("", |process| &process.name.text),
            edges: edges.into(),
            unindexed: unindexed.into(),
            indexed: indexed.into(),
            offers: offers.into(),
            locking: deadlines.len(),
            deadlines: deadlines.into_iter().chain(implied).collect(),
            constraints: constraints.into(),
            children: draft.children.into(),
            live: self.live(draft.ahead, frame),
            room: self.room(),
        };
        self.data.tables.locations.set(draft.id, location);
        Ok(placement)
    }

    /// The ways in which `label` reaches the top. Adds to `edge` what open choices on the way ask.
    fn routes(&mut self, edge: &mut Edge<'m>, label: Label, mut id: FrameId) -> Result<Vec<Route>, Fault> {
        let mut routes = vec![Route { label, joins: Vec::new(), leads: true }];
        let mut commits = Vec::new();
        while id != ROOT {
            let frame = self.frame(id);
            match frame.kind {
                FrameKind::Rename(_) => {
                    for mut route in std::mem::take(&mut routes) {
                        if let Some(label) = self.rename(frame, route.label)? {
                            route.label = label;
                            routes.push(route);
                        }
                    }
                }
                FrameKind::Thread => synchronise(&mut routes, frame.slot, |label| {
                    self.networks[&frame.parent].joins.get(&label).cloned()
                }),
                FrameKind::Par(_, Some(_)) => {
                    if let Some(gate) = &self.networks[&id].gate {
                        edge.guard = Code::all([gate.guard.clone(), edge.guard.clone()]);
                        edge.deadline = Code::any([gate.deadline.clone(), edge.deadline.clone()]);
                        commits.push(gate.commit);
                    }
                }
                _ => {}
            }
            id = frame.parent;
        }
        edge.commits = commits.into();
        Ok(routes)
    }

    fn rename(&mut self, frame: Frame<'m>, label: Label) -> Result<Option<Label>, Fault> {
        match frame.kind {
            FrameKind::Rename(node) => {
                self.alphabets.rename(&self.data.scopes, node, self.data.env(frame.env).scope, label)
            }
            _ => Ok(Some(label)),
        }
    }

    /// What `label` is called at the edge of its thread, if other threads can ask for it there.
    fn offered(&mut self, label: Label, frame: FrameId) -> Result<Option<Label>, Fault> {
        let is_shared = |label: &Label| matches!(label, Label::Action(_) | Label::Send(_) | Label::Receive(_));
        let (mut label, mut frame) = (Some(label).filter(is_shared), self.frame(frame));
        while let Some(inner) = label
            && frame.kind != FrameKind::Thread
        {
            label = self.rename(frame, inner)?.filter(is_shared);
            frame = self.frame(frame.parent);
        }
        Ok(label.filter(|_| frame.slot != 0))
    }

    /// The value that `guard` asks of the key variable, and the rest of it.
    fn split_key(&self, guard: &Code) -> Option<(i32, Code)> {
        let parts = guard.conjuncts();
        let (at, key) = parts.iter().enumerate().find_map(|(at, part)| match *part {
            Code::Is(address, value) if Some(address) == self.key && value.fract() == 0.0 => Some((at, value as i32)),
            _ => None,
        })?;
        KEYS.contains(&key).then(|| (key, Code::all(parts[..at].iter().chain(&parts[at + 1..]).cloned())))
    }

    fn add_to_index(&mut self, key: i32, slot: Slot) {
        if self.indexed.insert((key, slot)) {
            let (tables, list, entry) = (&self.data.tables, key.abs_diff(KEYS.start), self.indexed.len() as u32);
            tables.key_index.set(list, AtomicU32::new(0));
            let newest = &tables.key_index[list];
            tables.index_entries.set(entry, (slot, newest.load(Ordering::Relaxed)));
            newest.store(entry, Ordering::Release);
        }
    }
}

/// Takes `routes` out of the component in `slot` of a `par`.
fn synchronise(routes: &mut Vec<Route>, slot: Slot, join: impl Fn(Label) -> Option<Arc<Synchronisation>>) {
    for index in 0..routes.len() {
        let route = &mut routes[index];
        let wanted = match route.label {
            Label::Send(action) => Label::Receive(action),
            Label::Receive(action) => Label::Send(action),
            other => other,
        };
        let Some(join) = join(wanted).filter(|join| *join.slots != [slot]) else { continue };
        match route.label {
            Label::Send(action) | Label::Receive(action) => {
                let leads = route.leads && route.label == Label::Send(action);
                let joins = route.joins.iter().cloned().chain([(join, slot)]).collect();
                routes.push(Route { label: Label::Action(action), joins, leads });
            }
            _ if join.rule == Rule::One => {}
            _ => {
                route.leads &= join.slots[0] == slot;
                route.joins.push((join, slot));
            }
        }
    }
}
