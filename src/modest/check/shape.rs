//! The type of a value, as far as the checker cares.

use std::fmt;

use crate::base::expr::Type;
use crate::modest::ast;

/// A type without its bounds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shape {
    pub element: Type,
    pub dimensions: usize,
    /// Whether the value changes while time passes.
    pub is_clock: bool,
}

impl From<Type> for Shape {
    fn from(element: Type) -> Self {
        Self { element, dimensions: 0, is_clock: false }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.element, "[]".repeat(self.dimensions))
    }
}

impl Shape {
    pub fn of(ty: &ast::Type) -> Self {
        match ty {
            ast::Type::Bool => Type::Bool.into(),
            ast::Type::Int | ast::Type::Bounded(_) => Type::Int.into(),
            ast::Type::Real => Type::Real.into(),
            ast::Type::Clock => Self { is_clock: true, ..Type::Real.into() },
            ast::Type::Array(element) => Self::of(element).array(),
        }
    }

    pub fn array(self) -> Self {
        Self { dimensions: self.dimensions + 1, ..self }
    }

    pub fn accepts(self, found: Self) -> bool {
        self.dimensions == found.dimensions && self.element.accepts(found.element)
    }
}
