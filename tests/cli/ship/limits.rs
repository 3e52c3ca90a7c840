//! The limits of `docs/limits.md`: input past one is refused, and input just within works everywhere.
//!
//! Every command runs under a cap on its address space and its CPU time.

use std::fmt::Write as _;
use std::io::Write as _;
use std::path::Path;
use std::process::Command;

use base64::Engine;

use crate::common::{Run, plantuml, run};
use crate::sketch;

fn capped(folder: &Path, mebibytes: usize, seconds: usize, arguments: &str) -> Run {
    let script = format!("ulimit -v {} && ulimit -t {seconds} && exec \"$0\" {arguments}", mebibytes << 10);
    run(Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_stochart")]).current_dir(folder))
}

fn folder_with(text: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("input"), text).unwrap();
    folder
}

/// The message must name the limit.
#[track_caller]
fn is_refused(text: &str, limit: &str) {
    let refusal = capped(folder_with(text).path(), 512, 10, "check input").exits(1);
    let names_limit = |line: &str| (line.starts_with("error[") || line.trim().starts_with('=')) && line.contains(limit);
    assert!(refusal.stderr.lines().any(names_limit), "{}", refusal.stderr);
    assert!(refusal.stderr.len() < 200_000, "{} bytes of messages", refusal.stderr.len());
}

/// Takes a chart with a state `A` through every command that reads charts or what they become.
#[track_caller]
fn works_everywhere(text: &str) {
    let folder = folder_with(text);
    let simulate = "--runs 2 --threads 1 -p 'At(1, isIn(A))'";
    for arguments in [
        "inspect input --json",
        "render input",
        "translate input --to jani",
        "translate input --to motor -o motor.modest",
        "translate input --to modest -o out.modest",
        "check motor.modest",
        "trace input --steps 3",
        "trace out.modest --steps 3",
        &format!("simulate input {simulate}"),
        &format!("simulate out.modest {simulate}"),
        "verify input --to modest",
    ] {
        let ended = capped(folder.path(), 2048, 60, arguments);
        assert_eq!(ended.code, Some(0), "{arguments}: {}", ended.stderr.chars().take(3000).collect::<String>());
    }
}

/// `A` lies at level `levels`.
fn nested(levels: usize) -> String {
    let boxes: String = (1..levels).map(|level| format!("state *S{level} {{\n")).collect();
    let edges = "A -> B : after(EXP[1])\nB -> A : after(EXP[1])";
    sketch::draw(&format!("state B\n{boxes}state *A\n{}{edges}", "}\n".repeat(levels - 1)))
}

fn nested_scxml(levels: usize) -> String {
    let boxes: String = (1..levels).map(|level| format!("<state id='S{level}'>")).collect();
    let ends = "</state>".repeat(levels - 1);
    format!("<scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0'>{boxes}<state id='A'/>{ends}</scxml>")
}

fn guarded(guard: &str) -> String {
    sketch::draw(&format!("declare int(0..1) n = 0;\n* -> A\nA -> A : after(EXP[1]) [{guard}]"))
}

/// Diamonds in a row, each with `ways` edges to the next.
fn diamonds(count: usize, ways: usize) -> String {
    let mut notation = "* -> A\nA -> d1 : after(EXP[1])\n".to_owned();
    for at in 1..=count {
        let next = if at == count { "A".to_owned() } else { format!("d{}", at + 1) };
        write!(notation, "diamond d{at}\n{}", format!("d{at} -> {next} : 1\n").repeat(ways)).unwrap();
    }
    sketch::draw(&notation)
}

fn queue(length: &str) -> String {
    sketch::draw(&format!("declare queue {length};\n* -> A\nA -> B : after(EXP[1]) / e; e\nB -> A : e"))
}

#[test]
fn a_file_that_is_too_large_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::File::create(folder.path().join("huge")).unwrap().set_len((512 << 20) + 1).unwrap();
    assert!(capped(folder.path(), 512, 10, "check huge").exits(1).stderr.contains("512 MiB"));
    // A stream has no length to ask for, so it is read up to the limit.
    assert!(capped(folder.path(), 2048, 20, "check - < /dev/zero").exits(1).stderr.contains("512 MiB"));
}

#[test]
fn a_page_that_inflates_without_end_is_refused() {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(&[b' '; 1 << 20]).unwrap();
    encoder.flush().unwrap();
    // Flushed blocks end on a byte, so they can be repeated: here to 4 GiB.
    let page = base64::engine::general_purpose::STANDARD.encode(encoder.get_ref().repeat(4096));
    let folder = folder_with(&format!("<mxfile><diagram name='P'>{page}</diagram></mxfile>"));
    assert!(capped(folder.path(), 2048, 30, "check input").exits(1).stderr.contains("512 MiB"));
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for levels in [301, 400] {
        is_refused(&nested(levels), "300");
    }
    is_refused(&nested_scxml(301), "300");
    is_refused(&nested_scxml(100_000), "400");
    is_refused(&format!("<mxfile>{}", "<diagram>".repeat(100_000)), "400");
}

/// The lines of both languages, in which `A` lies at level `levels`.
fn nested_text(levels: usize) -> String {
    let blocks: String = (1..levels).map(|level| format!("state S{level} {{\n")).collect();
    format!("{blocks}A --> A : after(1)\n{}", "}\n".repeat(levels - 1))
}

#[test]
fn a_text_past_a_limit_is_refused() {
    for frame in ["@startuml\nLINES\n@enduml", "stateDiagram\nLINES", "```mermaid\nstateDiagram\nLINES\n```"] {
        is_refused(&frame.replace("LINES", &nested_text(301)), "300");
        is_refused(&frame.replace("LINES", &"[*]-->A\n".repeat(1_000_001)), "1000000 lines");
    }
    // Each block is flat, but names the next.
    let chain: String = (0..301).map(|level| format!("state S{level} {{ S{} }}\n", level + 1)).collect();
    is_refused(&format!("stateDiagram\n{chain}"), "300");
    is_refused(&format!("@startuml\nstate A\nstate A{}\n@enduml", ".A".repeat(1000)), "300");
    is_refused(&format!("@startuml\n{}", "A".repeat(64 << 20)), "64 MiB");
}

#[test]
fn the_deepest_text_is_read() {
    capped(folder_with(&format!("stateDiagram\n{}", nested_text(300))).path(), 2048, 60, "render input").exits(0);
}

#[test]
fn expressions_past_the_limit_are_refused() {
    for depth in [201, 100_000] {
        is_refused(&guarded(&format!("{}n == 0{}", "(".repeat(depth), ")".repeat(depth))), "200");
        is_refused(&guarded(&format!("n{} == 0", " + n".repeat(depth))), "200");
        is_refused(&guarded(&format!("{}true", "!".repeat(depth))), "200");
        is_refused(&guarded(&format!("{}true", "n == 0 ? true : ".repeat(depth))), "200");
    }
}

#[test]
fn modest_past_the_limit_is_refused() {
    let depth = 100_000;
    is_refused(&format!("{}stop{}", "alt { :: ".repeat(depth), "}".repeat(depth)), "1000");
    is_refused(&format!("{}stop", "when(true) ".repeat(depth)), "1000");
    is_refused(&format!("const int n = {}1{};\nstop", "(".repeat(depth), ")".repeat(depth)), "1000");
}

#[test]
fn diamonds_past_the_limits_are_refused() {
    is_refused(&diamonds(65, 1), "64");
    is_refused(&diamonds(3000, 1), "64");
    is_refused(&diamonds(14, 2), "10000");
    is_refused(&diamonds(64, 3), "10000");
}

#[test]
fn a_queue_past_the_limit_is_refused() {
    is_refused(&queue("1025"), "1024");
    is_refused(&queue("99999999999999"), "1024");
}

#[test]
fn the_deepest_nesting_works() {
    works_everywhere(&nested(300));
}

#[test]
fn the_deepest_scxml_works() {
    works_everywhere(&nested_scxml(300));
}

#[test]
fn the_deepest_expressions_work() {
    works_everywhere(&guarded(&format!("n{} == 0", " + n".repeat(198))));
    works_everywhere(&guarded(&format!("{}n{} == 0", "abs(".repeat(198), ")".repeat(198))));
}

#[test]
fn the_longest_chain_of_diamonds_works() {
    works_everywhere(&diamonds(64, 1));
}

#[test]
fn the_most_branches_work() {
    works_everywhere(&diamonds(4, 10));
}

#[test]
fn the_longest_queue_works() {
    works_everywhere(&queue("1024"));
}

fn timed_regions(count: usize) -> String {
    let region = |i| format!("[*] --> A{i}\nA{i} --> B{i} : after(UNIF[1, 2])\nB{i} --> A{i} : after(EXP[1])\n");
    plantuml("", &format!("[*] --> P\nstate P {{\n{}}}", (0..count).map(region).collect::<Vec<_>>().join("--\n")))
}

#[test]
fn clock_zones_keep_to_the_memory_within_one_state() {
    // The first state's 200 successors have zones of 640 kB each.
    let folder = folder_with(&timed_regions(200));
    let proof = capped(folder.path(), 512, 60, "prove input --max-states 1000 --max-memory 4").exits(3);
    assert!(proof.stdout.contains("with clock zones reached the limit of 4 MiB"), "{}", proof.stdout);
}

#[test]
fn too_many_clocks_leave_a_run_untested() {
    let folder = folder_with(&timed_regions(2001));
    let proof = capped(folder.path(), 512, 60, "prove input -r 'G !isIn(B0)' --max-states 100").exits(3);
    let why = "could not be tested against the delays: more than 2000";
    assert!(proof.stdout.contains(why), "{}", proof.stdout);
}
