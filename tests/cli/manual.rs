//! The manual says what the product does.

use rayon::prelude::*;

use crate::common::manual::{is_slow, pages, run_page};

#[test]
#[cfg(target_os = "linux")]
fn its_commands_print_what_it_shows() {
    assert!(pages().par_iter().filter(|page| !is_slow(page)).map(|page| run_page(page)).sum::<usize>() > 20);
}

#[test]
fn its_links_lead_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                link.starts_with("http") || page.parent().unwrap().join(link).exists(),
                "{}: {link}",
                page.display()
            );
        }
    }
}
