use super::*;
use crate::base::diagnostic::codes::cli::USAGE;

#[test]
fn a_long_line_is_cut_but_keeps_its_position() {
    let mut sources = Sources::default();
    let file = sources.add("f", format!("\n{}here\u{1b}{}", "ä".repeat(5000), "x".repeat(5000)));
    let diagnostic = Diagnostic::new(USAGE, "wrong").at(Span::new(file, 10_001..10_005), "this");
    let text = Presenter::new(&sources).text(&diagnostic, false);
    assert!(text.contains("f:2:5001") && text.contains("here?x") && text.contains("^^^^ this"), "{text}");
    assert!(text.len() < 600);
}
