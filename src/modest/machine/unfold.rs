//! The first steps of a behaviour: its edges, with their guards, deadlines, rates and branches.

use std::sync::OnceLock;

use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use super::code::Code;
use super::control::{Builder, FrameKind};
use super::fault::{Fault, FaultKind};
use super::location::{Block, Branch, Edge, LocationId, Placement, Slot, Start, Weights};
use super::node::Node;
use super::point::{EnvId, FrameId, Goal, Point};
use super::scope::Sort;
use super::{Label, walk};
use crate::base::diagnostic::Span;
use crate::modest::ast::{Alternative, Assignment, Behaviour, BehaviourKind as Kind, Expr, Name, Weighted};

/// A location while it is put together.
#[derive(Default)]
pub(super) struct Draft<'m> {
    pub id: LocationId,
    /// Each with its label and its frame where it is written.
    pub edges: Vec<(Edge<'m>, Label, FrameId)>,
    pub constraints: Vec<(Code, Span)>,
    /// The frames of the `par`s that it starts.
    pub pars: Vec<FrameId>,
    pub children: Vec<Slot>,
    /// The behaviour that it stands for, and the bodies of the processes called at its head.
    pub ahead: Vec<(Node<'m>, EnvId)>,
}

struct Unfolding<'a, 'm> {
    builder: &'a mut Builder<'m>,
    draft: Draft<'m>,
    start: &'a mut Start,
    /// The instances that the alternatives so far use.
    reserved: FxHashSet<EnvId>,
    /// What the constructs around the present one add to its edges.
    guards: Vec<Code>,
    deadlines: Vec<Code>,
    rate: Option<Code>,
    depth: u32,
}

impl<'m> Builder<'m> {
    /// Builds the location of the behaviour at `point`, and adds the calls at its head to `start`.
    pub fn build(&mut self, point: Point<'m>, start: &mut Start) -> Result<Placement, Fault> {
        let mut unfolding = Unfolding {
            draft: Draft { id: self.new_location(), ahead: vec![(point.node, point.env)], ..Draft::default() },
            reserved: self.data.chain(point.env).collect(),
            builder: self,
            start,
            guards: Vec::new(),
            deadlines: Vec::new(),
            rate: None,
            depth: 0,
        };
        unfolding.unfold(point)?;
        let draft = unfolding.draft;
        self.publish(draft, point.frame)
    }

    /// Builds the location of a thread that only waits for the `par` of `frame`.
    pub fn build_running(&mut self, id: LocationId, frame: FrameId) -> Result<Placement, Fault> {
        let children = self.networks[&frame].ending.slots.to_vec();
        self.publish(Draft { id, pars: vec![frame], children, ..Draft::default() }, frame)
    }
}

impl<'m> Unfolding<'_, 'm> {
    fn unfold(&mut self, point: Point<'m>) -> Result<(), Fault> {
        self.builder.spend(self.depth, point.node.span)?;
        self.depth += 1;
        match self.builder.descend(point, &self.reserved, self.start)? {
            Some(inner) => {
                match &point.node.0.kind {
                    Kind::Call { .. } => {
                        self.reserved.insert(inner.env);
                        self.draft.ahead.push((inner.node, inner.env));
                    }
                    Kind::Constrain { condition, .. } => self.constrain(condition, point)?,
                    _ => {}
                }
                self.unfold(inner)?;
            }
            None => self.construct(point)?,
        }
        self.depth -= 1;
        Ok(())
    }

    fn construct(&mut self, point: Point<'m>) -> Result<(), Fault> {
        let (node, scope) = (point.node.0, self.builder.data.env(point.env).scope);
        match &node.kind {
            Kind::Step { action, .. } => {
                let label = self.builder.data.scopes.label(scope, action.as_ref())?;
                let block = self.block(walk::block(node), label, point)?;
                self.edge(point, label, vec![Branch { block, next: Goal::Return(point.frame).into() }]);
            }
            Kind::Palt { action, branches } => {
                let label = self.builder.data.scopes.label(scope, action.as_ref())?;
                self.palt(point, label, branches)?;
            }
            Kind::Alt(parts) => self.alternatives(point, parts)?,
            Kind::Do(parts) => {
                let inside = self.builder.push(point, FrameKind::Loop(point.node))?;
                self.alternatives(inside, parts)?;
            }
            Kind::Par(parts) => self.par(point, parts)?,
            Kind::If { condition, then, otherwise } => {
                let condition = self.builder.data.condition(condition, point.env)?;
                self.guarded(condition.clone(), |this| this.unfold(point.at(then)))?;
                self.guarded(condition.not(), |this| match otherwise {
                    Some(otherwise) => this.unfold(point.at(otherwise)),
                    None => Ok(_ = this.plain_edge(point, Label::Tau, Goal::Return(point.frame))),
                })?;
            }
            Kind::When(guard, body) => {
                let guard = self.builder.data.condition(guard, point.env)?;
                self.guarded(guard, |this| this.unfold(point.at(body)))?;
            }
            Kind::Urgent(deadline, body) => {
                self.deadlines.push(self.builder.data.condition(deadline, point.env)?);
                self.unfold(point.at(body))?;
                self.deadlines.pop();
            }
            Kind::Constrain { condition, body, .. } => {
                self.constrain(condition, point)?;
                self.unfold(point.at(body))?;
            }
            Kind::Rate(rate, body) => {
                if self.rate.replace(self.builder.data.lower(point.env).scalar(rate)?).is_some() {
                    return Err(Fault::unsupported(node.span, "a second `rate` for one step"));
                }
                self.unfold(point.at(body))?;
                self.rate = None;
            }
            Kind::Throw(exception) => self.throw(point, exception)?,
            Kind::Break => {
                let frames = self.builder.all_frames(point.frame);
                let after = frames.map(|(_, frame)| frame).find(|frame| matches!(frame.kind, FrameKind::Loop(_)));
                self.plain_edge(point, Label::Tau, Goal::Return(after.map_or(point.frame, |frame| frame.parent)));
            }
            Kind::Abort => {
                let fault = Fault::new(FaultKind::Abort, node.span, "the model reached `abort`");
                self.plain_edge(point, Label::Abort, Goal::Fail(fault));
            }
            Kind::Else(_) => return Err(Fault::unsupported(node.span, "an `else` that is no whole alternative")),
            Kind::Stop => {}
            Kind::Sequence(_)
            | Kind::Try { .. }
            | Kind::Call { .. }
            | Kind::Hide(..)
            | Kind::Extend(..)
            | Kind::Restrict(..)
            | Kind::Relabel(..) => unreachable!("`descend` has gone inside these"),
        }
        Ok(())
    }

    fn guarded(&mut self, guard: Code, inside: impl FnOnce(&mut Self) -> Result<(), Fault>) -> Result<(), Fault> {
        self.guards.push(guard);
        inside(self)?;
        self.guards.pop();
        Ok(())
    }

    fn constrain(&mut self, condition: &'m Expr, point: Point<'m>) -> Result<(), Fault> {
        self.draft.constraints.push((self.builder.data.condition(condition, point.env)?, condition.span));
        Ok(())
    }

    fn alternatives(&mut self, point: Point<'m>, parts: &'m [Alternative]) -> Result<(), Fault> {
        let otherwise = |part: &'m Alternative| if let Kind::Else(body) = &part.body.kind { Some(body) } else { None };
        let (edges, pars) = (self.draft.edges.len(), self.draft.pars.len());
        for part in parts.iter().filter(|part| otherwise(part).is_none()) {
            self.unfold(point.at(&part.body))?;
        }
        let others = edges..self.draft.edges.len();
        for body in parts.iter().filter_map(otherwise) {
            if self.draft.pars.len() > pars {
                return Err(Fault::unsupported(body.span, "an `else` beside an alternative that starts with `par`"));
            }
            // These include the guards around the `alt`, which hold whenever the `else` is asked.
            let some_other = Code::any(self.draft.edges[others.clone()].iter().map(|(edge, ..)| edge.guard.clone()));
            self.guarded(some_other.not(), |this| this.unfold(point.at(body)))?;
        }
        Ok(())
    }

    fn par(&mut self, point: Point<'m>, parts: &'m [Alternative]) -> Result<(), Fault> {
        if self.rate.is_some() {
            return Err(Fault::unsupported(point.node.span, "a `rate` before `par`"));
        }
        let open = (self.draft.id, self.draft.children.len() as u32, self.conditions());
        let (frame, _) = self.builder.fork(point, parts, Some(open), self.start)?;
        self.draft.children.extend(&self.builder.networks[&frame].ending.slots);
        self.draft.pars.push(frame);
        Ok(())
    }

    fn throw(&mut self, point: Point<'m>, name: &Name) -> Result<(), Fault> {
        let scope = self.builder.data.env(point.env).scope;
        let exception = self.builder.data.scopes.resolve(scope, Sort::Exception, name)?;
        let (label, goal) = match self.builder.handler(point.frame, exception)? {
            Some(handler) => (Label::Tau, Goal::Enter(handler)),
            None => {
                let message = format!("nothing catches the exception `{}`", name.text);
                let fault = Fault::new(FaultKind::Uncaught(name.text.clone()), point.node.span, message);
                (Label::Exception(exception), Goal::Fail(fault))
            }
        };
        self.plain_edge(point, label, goal).thrown = Some(exception);
        Ok(())
    }

    fn palt(&mut self, point: Point<'m>, label: Label, parts: &'m [Weighted]) -> Result<(), Fault> {
        let is_block = |head: &Behaviour| matches!(head.kind, Kind::Step { action: None, block: Some(_) });
        let (mut branches, mut rounded, mut exact) = (Vec::new(), Vec::new(), Vec::new());
        for Weighted { weight, body } in parts {
            let head = match &body.kind {
                Kind::Sequence(parts) if is_block(&parts[0]) => self.builder.sequence(point.at(body), 0)?,
                _ => point.at(body),
            };
            branches.push(match is_block(head.node.0) {
                true => {
                    let block = self.block(walk::block(head.node.0), label, point)?;
                    Branch { block, next: Goal::Return(head.frame).into() }
                }
                false => Branch { block: Block::default(), next: Goal::Enter(head).into() },
            });
            let mut lowering = self.builder.data.lower(point.env);
            // Rounded once, so that `1 - 0.9 - 0.1` is 0 and not a little less.
            let constant = lowering.exact_constant(weight)?.and_then(|exact| exact.to_f64());
            rounded.push(constant.map_or_else(|| lowering.scalar(weight), |value| Ok(Code::Constant(value)))?);
            exact.push(lowering.exact(weight)?);
        }
        let weights = Weights { rounded: rounded.into(), exact: exact.into(), probabilities: OnceLock::new() };
        self.edge(point, label, branches).weights = Some(Box::new(weights));
        Ok(())
    }

    /// A sender's assignments come before those of its receiver.
    fn block(&mut self, block: &[Assignment], label: Label, point: Point<'m>) -> Result<Block, Fault> {
        let shift = i64::from(matches!(label, Label::Receive(_))) - i64::from(matches!(label, Label::Send(_)));
        self.builder.data.lower(point.env).block(block, shift)
    }

    /// The guard and the deadline that stand before the present construct.
    fn conditions(&self) -> [Code; 2] {
        [Code::all(self.guards.iter().cloned()), Code::any(self.deadlines.iter().cloned())]
    }

    /// Adds an edge that assigns nothing.
    fn plain_edge(&mut self, point: Point<'m>, label: Label, goal: Goal<'m>) -> &mut Edge<'m> {
        self.edge(point, label, vec![Branch { block: Block::default(), next: goal.into() }])
    }

    fn edge(&mut self, point: Point<'m>, label: Label, branches: Vec<Branch<'m>>) -> &mut Edge<'m> {
        let [guard, deadline] = self.conditions();
        let edge = Edge {
            guard,
            deadline,
            rate: self.rate.clone(),
            branches: branches.into(),
            weights: None,
            commits: Box::default(),
            thrown: None,
            span: point.node.span,
        };
        &mut self.draft.edges.push_mut((edge, label, point.frame)).0
    }
}
