//! The long seeded runs of `verify`: generated charts, and mutants of correct output.

mod compact_mutations;
mod generated;
mod mutants;
mod mutations;

use stochart::{Chart, Dialect, Verdict};

use crate::common::{plantuml, rings};

#[test]
fn a_search_that_is_wide_enough_for_several_cores_counts_each_state_once_and_finds_a_shortest_run() {
    let (lines, chart) = (rings(7, 4), |lines: &str| Chart::parse("c.puml", plantuml("", lines)).unwrap());
    let verdict = |other: &str| chart(&lines).verify(&chart(other).to_modest(Dialect::Modest).unwrap().text);
    assert!(matches!(verdict(&lines), Verdict::Proved { states, .. } if states == 4_usize.pow(7)));
    // Nine steps lead to the first state in which the guard is false.
    let edge = "R0S3 --> R0S0 : after(EXP[1])";
    let Verdict::Differs { report, .. } =
        verdict(&lines.replace(edge, &format!("{edge} [!(isIn(R1S3) && isIn(R2S3))]")))
    else {
        panic!("the guard goes unnoticed")
    };
    assert_eq!(report.matches("runs out: in").count(), 9, "{report}");
}
