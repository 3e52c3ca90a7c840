//! `verify` can fail: it catches small changes to correct output.
//!
//! A mutant that is still proved must change nothing. The test checks that in a second way, by
//! timed runs beside the original with the same seeds. Dropping a guard reorders the moves, and with
//! them the draws, so there it checks that the guard was none of the chart's.

use std::collections::BTreeMap;
use std::path::Path;

use stochart::{Chart, Dialect, Error, Translation, Verdict};

use super::mutations::Mutant;
use super::{compact_mutations, mutations};
use crate::common::stochart;

/// Between them, these use every part of the protocol.
const CHARTS: [&str; 13] = [
    "border_crossing",
    "broadcast",
    "coin",
    "etcs_sender",
    "fork_join",
    "grid",
    "gui_drawn",
    "isin_guard",
    "priority",
    "repair",
    "retry",
    "three_regions",
    "timers",
];

#[derive(Default)]
struct Tally {
    caught: usize,
    undecided: usize,
    harmless: usize,
}

/// Some timed runs of a model, as text.
fn runs(model: &str, folder: &Path) -> String {
    let path = folder.join("model.modest");
    std::fs::write(&path, model).unwrap();
    let run = |seed| stochart(["trace", path.to_str().unwrap(), "--until", "60", "--json", "--seed", seed]).exits(0);
    ["1", "2", "3"].map(|seed| run(seed).stdout).concat()
}

/// Whether a guard only orders moves, repeats what the dispatcher has tested, or stands on a line
/// that starts no transition, as a range check does.
fn is_protocol(guard: &str, line: &str) -> bool {
    !guard.contains("clock_") && (guard.starts_with("turn == ") || line.contains("proceed") || !line.contains("trans_"))
}

#[test]
fn every_mutant_is_caught_or_changes_nothing() {
    let is_excused = |mutant: &Mutant| is_protocol(&mutant.replaced, &mutant.changed);
    let tallies = judge(Chart::to_modest, mutations::mutants, is_excused);
    assert_eq!(tallies.len(), 11);
    for (kind, Tally { caught, undecided, harmless }) in tallies {
        assert!(caught > harmless + undecided && undecided * 50 <= caught, "{kind}");
    }
}

#[test]
fn every_mutant_of_the_compact_form_is_caught_or_changes_nothing() {
    // An event that leads from a state without clocks to that same state changes nothing, but takes a draw.
    let is_excused = |mutant: &Mutant| {
        let is_event = !["rate(", "clock_", "urgent"].iter().any(|word| mutant.changed.contains(word));
        mutant.replaced.starts_with("turn == ") || (is_event && mutant.replaced.starts_with("state"))
    };
    assert_eq!(judge(Chart::to_compact_modest, compact_mutations::mutants, is_excused).len(), 10);
}

/// The tally for each kind of change. `is_excused` tells the dropped guards that only order moves.
fn judge(
    translate: fn(&Chart, Dialect) -> Result<Translation, Error>,
    mutants: fn(&str) -> Vec<Mutant>,
    is_excused: fn(&Mutant) -> bool,
) -> BTreeMap<&'static str, Tally> {
    let folder = tempfile::tempdir().unwrap();
    let mut tallies: BTreeMap<&str, Tally> = BTreeMap::new();
    for name in CHARTS {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("fixtures/{name}.scd"));
        let chart = Chart::parse(name, std::fs::read(path).unwrap()).unwrap();
        for dialect in [Dialect::Motor, Dialect::Modest] {
            let original = translate(&chart, dialect).unwrap().text;
            let expected = std::cell::LazyCell::new(|| runs(&original, folder.path()));
            for mutant in mutants(&original) {
                let place = format!("{name}, {dialect:?}: {} in line {}: {}", mutant.kind, mutant.line, mutant.changed);
                assert!(stochart::check_modest(name, &mutant.text).is_ok(), "{place}");
                let tally = tallies.entry(mutant.kind).or_default();
                match chart.verify(&mutant.text) {
                    Verdict::Differs { .. } => tally.caught += 1,
                    Verdict::Proved { .. } => {
                        if mutant.kind != "guard dropped" || !is_excused(&mutant) {
                            assert_eq!(runs(&mutant.text, folder.path()), *expected, "{place}");
                        }
                        tally.harmless += 1;
                    }
                    verdict => {
                        assert!(mutant.kind.starts_with("guard"), "{place}: {verdict}");
                        tally.undecided += 1;
                    }
                }
            }
        }
    }
    for (kind, Tally { caught, undecided, harmless }) in &tallies {
        println!("{kind:<20}{caught:>5} caught{undecided:>5} undecided{harmless:>5} harmless");
        assert!(*caught > 0 && undecided * 30 <= *caught, "{kind}");
    }
    for kind in ["weight", "rate or delay", "clock comparison", "target"] {
        assert_eq!(tallies[kind].harmless, 0, "{kind}");
    }
    tallies
}
