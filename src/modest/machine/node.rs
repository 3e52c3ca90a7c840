//! The parts of the syntax tree as keys.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use crate::modest::ast::Behaviour;

/// A part of the syntax tree that is equal only to itself.
#[derive(Debug)]
pub(super) struct Node<'m, T = Behaviour>(pub &'m T);

impl<T> Clone for Node<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Node<'_, T> {}

impl<T> PartialEq for Node<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Node<'_, T> {}

impl<T> Hash for Node<'_, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl<T> Deref for Node<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}
