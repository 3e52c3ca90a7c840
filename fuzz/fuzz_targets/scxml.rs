//! SCXML documents. The format is told by content, so this differs from `drawio` in its corpus.

#![no_main]

libfuzzer_sys::fuzz_target!(|contents: &[u8]| stochart_fuzz::read_and_translate(contents));
