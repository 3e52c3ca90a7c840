//! The W3C's own tests, in their ECMAScript form. Each ends in the state `pass` or `fail`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{configuration, steps};
use crate::common::{command, run};

const SILENT: &str = "differ in silence";

#[test]
#[ignore = "needs STOCHART_W3C, the folder Tests/ecma/W3C of alexzhornyak/SCXML-tutorial"]
fn no_test_of_the_w3c_differs_in_silence() {
    let folder = std::env::var_os("STOCHART_W3C").expect("set STOCHART_W3C to the folder of the tests");
    let files = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let name = |path: &PathBuf| path.file_stem().unwrap().to_string_lossy().into_owned();
    // A file with `sub` in its name is one that a test invokes.
    let tests = files.filter(|path| {
        path.extension().is_some_and(|end| end == "scxml")
            && path.parent().unwrap().ends_with("Auto")
            && !name(path).contains("sub")
    });
    let mut outcomes: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for test in tests {
        let trace = run(command().args(["trace", "--json", "--until=1000"]).arg(&test));
        let end = steps(&trace).last().map(|step| configuration(&step["active"]));
        let outcome = match (trace.code, end) {
            (Some(1), None) => "are refused",
            (Some(1), Some(_)) => "stop with a run-time error",
            (Some(0), Some(end)) if end.iter().eq(["pass"]) => "pass",
            (Some(0), Some(_)) if trace.stderr.contains("warning[W12") => "differ with a warning",
            (Some(0), Some(_)) => SILENT,
            _ => panic!("{test:?}: {trace:?}"),
        };
        outcomes.entry(outcome).or_default().push(name(&test));
    }
    for (outcome, names) in &outcomes {
        println!("{} {outcome}: {}", names.len(), names.join(" ").replace("test", ""));
    }
    assert!(outcomes.contains_key("pass") && !outcomes.contains_key(SILENT));
}
