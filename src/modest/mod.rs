//! The MoDeST language: its syntax tree, emitter, parser, checker and machine.
//!
//! Knows nothing of charts.

pub(crate) mod ast;
pub(crate) mod check;
pub(crate) mod emit;
pub(crate) mod machine;
pub(crate) mod parse;
pub(crate) mod walk;

/// A variant of the MoDeST language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Dialect {
    /// The language of 2006, as MoTor reads it.
    #[default]
    Motor,
    /// The language of the Modest Toolset.
    Modest,
}

impl Dialect {
    pub(crate) const ALL: [Self; 2] = [Self::Motor, Self::Modest];

    /// Its name after `--to`, and that of its folders of templates and golden files.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Motor => "motor",
            Self::Modest => "modest",
        }
    }
}
