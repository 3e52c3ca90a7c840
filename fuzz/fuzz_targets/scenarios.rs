//! Sequence diagrams of PlantUML and Mermaid. A chart that is made from them must load.

#![no_main]

use stochart::{Chart, Consistency, Loader, SynthesizeOptions};

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let loader = Loader::new("fuzz", contents);
    let Ok(scenarios) = loader.inspect_scenarios() else { return };
    scenarios.iter().for_each(|scenario| drop(scenario.to_string()));
    if let Ok(synthesis) = loader.synthesize(SynthesizeOptions::default().max_states(2000))
        && let Consistency::Consistent { chart: Some(text), .. } = synthesis.consistency
        && let Err(error) = Chart::parse("chart.puml", text)
    {
        panic!("the synthesised chart is wrong:\n{error}");
    }
});
