//! The tables of advice in full, which only a release build gets through in good time.

use crate::common::advice::{Extent, follow_all, tables};

#[test]
fn all_advice_is_followed_in_every_format() {
    for table in tables() {
        follow_all(&table, Extent::Full);
    }
}
