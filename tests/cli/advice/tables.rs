//! The cases in `tables/`, whose notation `tests/common/advice.rs` describes.

use crate::common::advice::{Extent, follow_all};

/// Declares a test for each table, and the list of them.
macro_rules! tables {
    ($($name:ident),*) => {
        pub const TABLES: &[&str] = &[$(stringify!($name)),*];
        $(
            #[test]
            fn $name() {
                follow_all(stringify!($name), Extent::Quick);
            }
        )*
    };
}

tables!(charts, commands, edits, limits, modest, numbers, runs, sc, scenarios);
