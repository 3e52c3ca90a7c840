//! The pages of the manual whose commands simulate for long.

use crate::common::manual::{is_slow, pages, run_page};

#[test]
fn their_commands_print_what_they_show() {
    assert!(pages().iter().filter(|page| is_slow(page)).map(|page| run_page(page)).sum::<usize>() > 5);
}
