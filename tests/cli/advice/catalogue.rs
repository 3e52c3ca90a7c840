//! No code is added to the catalogue without a test that follows its advice.

use std::collections::BTreeSet;

use super::codes;
use super::tables::TABLES;
use crate::common::advice::{Extent, FOLDER, cases, tables};

/// The codes whose advice no test follows, and why.
const EXEMPT: &[(&str, &str)] = &[
    ("E0113", "it needs a file of 12 million XML elements"),
    ("E0906", "it needs a save between two steps of one command, and the advice is only to run that again"),
    ("W0907", "the advice is to check the file with another tool"),
    ("W1057", "it is a verdict, and has no advice"),
];

/// The tests whose cases are written in Rust. A case has its code as a string, and then a string that is no code.
const SOURCES: [&str; 6] = [
    include_str!("../advice.rs"),
    include_str!("drawio.rs"),
    include_str!("structure.rs"),
    include_str!("texts.rs"),
    include_str!("../scxml/advice.rs"),
    include_str!("../interrupt.rs"),
];

fn is_code(text: &str) -> bool {
    text.len() == 5 && text.starts_with(['E', 'W']) && text[1..].bytes().all(|byte| byte.is_ascii_digit())
}

fn followed_in(source: &str) -> Vec<String> {
    let code: String = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let pieces: Vec<&str> = code.split('"').collect();
    let cases = pieces.windows(3).filter(|it| is_code(it[0]) && it[1].trim() == "," && !is_code(it[2]));
    cases.map(|it| it[0].to_owned()).collect()
}

#[test]
fn a_code_that_is_only_mentioned_does_not_count() {
    let source = "(\"E0001\",\n \"advice\");\n// (\"E0002\", \"advice\")\n[\"E0003\", \"E0004\"]; has(\"E0005\");";
    assert_eq!(followed_in(source), ["E0001"]);
}

#[test]
fn every_code_is_followed_or_exempt() {
    let in_tables = TABLES.iter().flat_map(|table| cases(table, Extent::Full)).map(|(_, case)| case[..5].to_owned());
    let followed: BTreeSet<String> = in_tables.chain(SOURCES.into_iter().flat_map(followed_in)).collect();
    let all: BTreeSet<String> = codes("").into_iter().collect();
    assert!(followed.is_subset(&all), "not in the catalogue: {:?}", &followed - &all);
    let exempt: BTreeSet<String> = EXEMPT.iter().map(|&(code, _)| code.to_owned()).collect();
    assert_eq!(&all - &followed, exempt, "follow the advice of each new code by a line in {FOLDER}");
}

#[test]
fn every_table_is_run() {
    assert_eq!(tables(), TABLES.iter().map(|&table| table.to_owned()).collect());
}
