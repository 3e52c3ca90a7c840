//! `.sc` files. One that loads is also shown, traced and searched a little.

#![no_main]

use stochart::{Chart, ProveOptions, TraceOptions};

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let Ok(chart) = Chart::parse("fuzz.sc", contents) else { return };
    match contents.len() % 4 {
        0 => drop(chart.inspect().to_string()),
        1 => drop(chart.render().expect("a valid chart can be drawn")),
        2 => drop(chart.trace(&TraceOptions::default().steps(20)).expect("a valid chart can run")),
        _ => drop(chart.prove(&ProveOptions::default().max_states(200).max_memory(1 << 24)).expect("it has verdicts")),
    }
});
