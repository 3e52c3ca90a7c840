//! Temporal formulas. One that can be read is also checked and classed, on a small chart.

#![no_main]

use std::sync::LazyLock;

use stochart::{Chart, ProveOptions};

static CHART: LazyLock<Chart> = LazyLock::new(|| {
    let text = "@startuml
state c <<choice>>
[*] --> Idle
Idle --> c : go
c --> Idle : 0.5 / lost
c --> Busy : 0.5 / n = (n + 1) % 3
Busy --> Idle : after(EXP[1])
note as N
declarations
int(0..2) n = 0;
fair strong go;
end note
@enduml
";
    Chart::parse("fuzz.puml", text).unwrap()
});

libfuzzer_sys::fuzz_target!(|formula: &str| {
    let _ = CHART.prove(&ProveOptions::default().requirement(formula).max_memory(16 << 20));
});
