//! The catalogue of diagnostic codes, a file for each area. A code keeps its meaning for good.

/// A kind of problem. Errors start with `E`, warnings with `W`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Code {
    pub id: &'static str,
    /// What `stochart explain` prints: a title line, an empty line, then cause and cure.
    pub explanation: &'static str,
}

/// Declares an area's codes. The doc comment of each is its explanation.
macro_rules! codes {
    ($($(#[doc = $line:literal])+ $name:ident = $id:literal;)*) => {
        $(
            $(#[doc = $line])+
            pub(crate) const $name: &super::Code =
                &super::Code { id: $id, explanation: concat!($($line, "\n"),+) };
        )*
        pub(super) const ALL: &[&super::Code] = &[$($name),*];
    };
}

pub(crate) mod cli;
pub(crate) mod copies;
pub(crate) mod drawio;
pub(crate) mod explore;
pub(crate) mod expr;
pub(crate) mod geometry;
pub(crate) mod jani;
pub(crate) mod label;
pub(crate) mod lint;
pub(crate) mod logic;
pub(crate) mod machine;
pub(crate) mod merge;
pub(crate) mod modest;
pub(crate) mod normalize;
pub(crate) mod prove;
pub(crate) mod read;
pub(crate) mod render;
pub(crate) mod run;
pub(crate) mod sc;
pub(crate) mod scenario;
pub(crate) mod scxml;
pub(crate) mod simulate;
pub(crate) mod solve;
pub(crate) mod text;
pub(crate) mod translate;
pub(crate) mod verify;
pub(crate) mod watch;

/// Every code.
pub(crate) fn all() -> impl Iterator<Item = &'static Code> {
    [
        cli::ALL,
        render::ALL,
        expr::ALL,
        read::ALL,
        text::ALL,
        label::ALL,
        normalize::ALL,
        copies::ALL,
        lint::ALL,
        logic::ALL,
        translate::ALL,
        modest::ALL,
        run::ALL,
        verify::ALL,
        prove::ALL,
        explore::ALL,
        watch::ALL,
        merge::ALL,
        simulate::ALL,
        solve::ALL,
        jani::ALL,
        sc::ALL,
        scxml::ALL,
        scenario::ALL,
        drawio::ALL,
        geometry::ALL,
        machine::ALL,
    ]
    .into_iter()
    .flatten()
    .copied()
}

#[cfg(test)]
mod tests;
