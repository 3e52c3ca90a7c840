//! The manual's lists of proven and unconfirmed forms cover the golden files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::common::constructs::{constructs, table};

/// The texts of a folder of golden files, by their paths.
pub fn golden(folder: &str) -> BTreeMap<String, String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("golden").join(folder);
    let paths = walkdir::WalkDir::new(&folder).into_iter().map(|entry| entry.unwrap().into_path());
    let read = |path: &Path| {
        (path.strip_prefix(&folder).unwrap().display().to_string(), std::fs::read_to_string(path).unwrap())
    };
    let files: BTreeMap<_, _> = paths.filter(|path| path.is_file()).map(|path| read(&path)).collect();
    assert!(files.len() >= 40);
    files
}

fn listed(headings: &[&str]) -> BTreeSet<String> {
    headings.iter().flat_map(|heading| table(heading)).flat_map(|(names, _)| names).collect()
}

#[test]
fn the_manual_lists_each_construct_of_each_golden_file() {
    for (folder, headings) in [
        ("modest-compact", ["Proven forms", "Unconfirmed in the compact form"]),
        ("modest", ["Proven forms", "Unconfirmed in the paper's form"]),
        ("motor-compact", ["Proven for MoTor", "Unconfirmed for MoTor"]),
        ("motor", ["Proven for MoTor", "Unconfirmed for MoTor"]),
    ] {
        let listed = listed(&headings);
        for (name, text) in golden(folder) {
            let missing: Vec<_> = constructs(&text).difference(&listed).cloned().collect();
            assert!(missing.is_empty(), "{folder}/{name} has {missing:?}");
        }
    }
}

#[test]
fn exponential_charts_use_proven_forms_only() {
    let (proven, paper) = (listed(&["Proven forms"]), golden("modest"));
    let mut count = 0;
    for (name, text) in golden("modest-compact") {
        // The paper's form draws each delay, so it shows which charts are exponential.
        let mut draws =
            paper[&name].split("timer_").filter_map(|rest| rest.split_once(" = ")).filter(|it| !it.0.contains(' '));
        if draws.all(|(_, value)| value.starts_with("Exponential(")) {
            let own_functions = BTreeSet::from(["floor", "ceil", "log"].map(str::to_owned));
            let found = &(&constructs(&text) - &proven) - &own_functions;
            assert!(found.is_empty() && !constructs(&text).contains("clock"), "{name} has {found:?}");
            count += 1;
        }
    }
    assert!(count >= 25, "{count}");
}

#[test]
fn constructs_are_told_apart() {
    let found =
        constructs("action a; clock c; real x; /* try */ rate(1) a; when urgent(c >= x) tau palt { :1: {==} } // do");
    let expected = "action, c >= x, clock, rate, rate beside clock, rate(r) a, real, tau, tau palt, urgent(c >= x), when, \
        when urgent(b), {==}";
    assert_eq!(Vec::from_iter(found).join(", "), expected);
}
