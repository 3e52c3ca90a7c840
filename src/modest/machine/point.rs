//! Points of control: where in the model's text a thread is, and where it goes next.

use super::fault::Fault;
use super::node::Node;
use crate::modest::ast::Behaviour;

/// One instance of a scope.
pub(super) type EnvId = u32;

/// What remains to be done around a behaviour.
pub(super) type FrameId = u32;

/// A behaviour, with all that surrounds it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Point<'m> {
    pub node: Node<'m>,
    pub env: EnvId,
    pub frame: FrameId,
}

impl<'m> Point<'m> {
    pub fn at(self, behaviour: &'m Behaviour) -> Self {
        Self { node: Node(behaviour), ..self }
    }
}

#[derive(Clone)]
pub(super) enum Goal<'m> {
    Enter(Point<'m>),
    /// What ran inside this frame has terminated.
    Return(FrameId),
    Fail(Fault),
}
