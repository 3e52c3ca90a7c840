//! The parser and the checker of MoDeST.

#![no_main]

libfuzzer_sys::fuzz_target!(|contents: &[u8]| drop(stochart::check_modest("fuzz.modest", contents)));
