//! `stochart check` on MoDeST files.

use crate::edits::Project;

#[test]
fn problems_are_shown_with_their_place_and_a_way_out() {
    let project = Project::new();
    for (text, expected) in [
        ("action a;\nprocess P() {\n  a b\n}\nint = 3;\nP()", &["E0601", "m.modest:3:5", "m.modest:5:5"][..]),
        (
            "action send;\nint n;\nwhen(n) sned",
            &["E1601", "m.modest:3:6", "E0610", "m.modest:3:9", "did you mean `send`?"],
        ),
        ("broadcast action a;\na", &["E0602", "broadcast actions are not supported"]),
        ("action a;\n<<<<<<< HEAD\na\n=======\ntau\n>>>>>>> other\n", &["m.modest:2:1", "conflict"]),
        ("action a;", &["E0616"]),
    ] {
        project.write("m.modest", text);
        let stderr = project.run("check m.modest").exits(1).stderr;
        assert!(expected.iter().all(|part| stderr.contains(part)), "{stderr}");
    }
}

#[test]
fn a_file_from_windows_passes() {
    let project = Project::new();
    project.write("m.modest", b"// St\xf6rung\r\naction a;\r\ndo { a }\r\n");
    project.run("check m.modest --strict").exits(0);
}

#[test]
fn restricting_a_binary_action_as_a_whole_is_doubted() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.modest");
    for (set, code) in [("s", 1), ("s!, s?", 0)] {
        std::fs::write(&path, format!("binary action s; restrict {{ {set} }} par {{ :: s! :: s? }}")).unwrap();
        crate::common::stochart(["check", "--strict", path.to_str().unwrap()]).exits(code);
    }
}
