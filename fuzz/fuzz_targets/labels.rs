//! Labels, state texts, declarations and properties, set into a drawing that is always well formed.
//!
//! Backticks cut the input into an edge's label, two branch labels, a state's text and declarations.

#![no_main]

#[path = "../../tests/sketch/mod.rs"]
pub mod sketch;

use std::sync::LazyLock;

/// Each backtick is a hole, followed by the number of the text that fills it.
static DRAWING: LazyLock<String> = LazyLock::new(|| {
    sketch::draw("* -> A\ndiamond d\nA -> d : `0\nd -> A : `1\nd -> B : `2\nstate B : `3\nB -> A : back\ndeclare `4")
});

libfuzzer_sys::fuzz_target!(|input: &str| {
    let texts: Vec<&str> = input.split('`').collect();
    let mut pieces = DRAWING.split('`');
    let mut drawing = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let hole = usize::from(piece.as_bytes()[0] - b'0');
        let text = texts.get(hole).unwrap_or(&["go", "1", "1", "", ""][hole]);
        drawing += &text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\r");
        drawing += &piece[1..];
    }
    stochart_fuzz::read_and_translate(drawing.as_bytes());
});
