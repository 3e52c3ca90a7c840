//! Mermaid state diagrams, also in Markdown.

#![no_main]

libfuzzer_sys::fuzz_target!(|contents: &[u8]| stochart_fuzz::read_and_translate(contents));
