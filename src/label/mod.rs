//! The texts of a chart: edge labels, state texts, declarations and properties.
//!
//! Reports what is wrong with a text by itself. Resolves no names and converts no units.

mod syntax;

pub(crate) use syntax::*;
