//! Hand edits, `translate -o` with its options, `diff`, and users' templates.

mod components;
#[cfg(unix)]
mod faults;
mod manifest;
mod project;
mod renaming;
mod templates;
mod watch;

pub use project::Project;

const TRANSLATE: &str = "translate pump.scd -o m.modest";

/// A pump whose repair takes `repair`, and whose third state is called `third`.
pub fn pump(repair: &str, third: &str) -> String {
    crate::sketch::draw(&format!(
        "* -> Up\nUp -> Down : after(EXP[0.25])\nDown -> {third} : after({repair}) / fixed\n{third} -> Up : start"
    ))
}

/// A pump with another state in place of `Test`, which is entered and left in other ways.
fn replaced_test() -> String {
    crate::sketch::draw(
        "* -> Up\nUp -> Down : after(EXP[0.25])\nDown -> Trial : after(EXP[2]) / fixed\nTrial -> Up : go",
    )
}

/// A project whose model counts the pump's runs, by an edit in the process `Up`.
fn edited() -> Project {
    let project = Project::new();
    project.write("pump.scd", pump("UNIF[1, 3]", "Test"));
    project.run(TRANSLATE).exits(0);
    project.write("m.modest", counting(&project.read("m.modest")));
    project
}

fn counting(model: &str) -> String {
    assert!(model.contains("isInUp = 1") && model.contains("action fixed;\n"), "{model}");
    model.replace("isInUp = 1", "isInUp = 1, runs = 1").replace("action fixed;\n", "action fixed;\nint runs;\n")
}

fn generated(project: &Project) -> String {
    project.run("translate pump.scd").exits(0).stdout
}

#[test]
fn edits_survive_changes_of_the_chart() {
    let project = edited();
    for (repair, third) in [("UNIF[1, 5]", "Test"), ("EXP[2]", "Trial"), ("UNIF[1, 3]", "Test")] {
        project.write("pump.scd", pump(repair, third));
        assert!(project.run(TRANSLATE).exits(0).stderr.contains("kept the hand edits"));
        assert_eq!(project.read("m.modest"), counting(&generated(&project)));
    }
    assert_eq!(project.files().into_keys().collect::<Vec<_>>(), ["m.modest", "m.modest.base", "pump.scd"]);
}

#[test]
fn a_file_keeps_its_dialect_unless_another_is_asked_for() {
    let project = Project::new();
    project.write("pump.scd", pump("UNIF[1, 3]", "Test"));
    project.run(&format!("{TRANSLATE} --to modest")).exits(0);
    project.write("pump.scd", pump("UNIF[1, 5]", "Test"));
    project.run(TRANSLATE).exits(0);
    assert_eq!(project.read("m.modest"), project.run("translate pump.scd --to modest").exits(0).stdout);
    project.run(&format!("{TRANSLATE} --to motor")).exits(0);
    assert_eq!(project.read("m.modest"), generated(&project));
}

#[test]
fn a_conflict_is_marked_and_blocks_until_it_is_resolved() {
    let project = edited();
    project.replace("m.modest", "Uniform(1, 3)", "Uniform(2, 3)");
    project.write("pump.scd", pump("UNIF[1, 5]", "Test"));
    assert!(project.run(TRANSLATE).exits(1).stderr.contains("conflict in process `Down`"));
    let marked = project.read("m.modest");
    let parts: Vec<&str> = ["<<<<<<< hand edits\n", "=======\n", ">>>>>>> generated\n"]
        .into_iter()
        .fold(vec![marked.as_str()], |parts, marker| parts.into_iter().flat_map(|it| it.split(marker)).collect());
    assert!(parts.len() == 4 && parts[1].contains("Uniform(2, 3)") && parts[2].contains("Uniform(1, 5)"), "{marked}");

    project.write("pump.scd", pump("UNIF[1, 5]", "Trial"));
    let before = project.files();
    for arguments in [TRANSLATE, &format!("{TRANSLATE} --check")] {
        assert!(project.run(arguments).exits(1).stderr.contains("E0902"));
    }
    assert_eq!(project.files(), before);

    project.write("m.modest", [parts[0], parts[1], parts[3]].concat());
    project.run(TRANSLATE).exits(0);
    assert_eq!(project.read("m.modest"), counting(&generated(&project)).replace("Uniform(1, 5)", "Uniform(2, 3)"));
}

#[test]
fn an_edit_in_a_replaced_or_deleted_state_is_a_conflict() {
    let without_test =
        crate::sketch::draw("* -> Up\nUp -> Down : after(EXP[0.25])\nDown -> Up : after(UNIF[1, 3]) / fixed");
    for chart in [replaced_test(), without_test] {
        let project = edited();
        project.replace("m.modest", "isInTest = 1", "isInTest = 1, runs = 0");
        project.write("pump.scd", chart);
        let run = project.run(TRANSLATE).exits(1);
        assert!(run.stderr.contains("conflict in process `Test`: it has hand edits"), "{}", run.stderr);
        assert!(project.read("m.modest").contains("isInTest = 1, runs = 0"));
    }
}

#[test]
fn an_edit_that_names_something_gone_is_reported_at_its_line() {
    let project = edited();
    project.replace("m.modest", "runs = 1", "runs = isInTest");
    project.write("pump.scd", replaced_test());
    let run = project.run(TRANSLATE).exits(1);
    let line = project.read("m.modest").lines().position(|line| line.contains("runs = isInTest")).unwrap() + 1;
    assert!(run.stderr.contains("`isInTest`") && run.stderr.contains(&format!("m.modest:{line}:")), "{}", run.stderr);
}

#[test]
fn a_file_that_cannot_be_merged_is_refused_until_forced() {
    type Damage = fn(&Project);
    let cases: [(Damage, &str); 6] = [
        (|it| it.remove("m.modest.base"), "is missing"),
        (|it| it.replace("m.modest.base", "0.25", "0.26"), "is damaged"),
        (|it| it.replace("m.modest.base", "version 2", "version 3"), "newer stochart"),
        (|it| it.write("m.modest.base", "notes"), "is another file"),
        (|it| it.write("m.modest", "action a; a"), "is not a model that stochart generated"),
        (
            |it| (it.remove("m.modest.base"), it.write("m.modest", b"\xff\0\x01")).1,
            "is not a model that stochart generated",
        ),
    ];
    for (damage, message) in cases {
        let project = edited();
        damage(&project);
        let before = project.files();
        let run = project.run(TRANSLATE).exits(1);
        assert!(run.stderr.contains(message) && run.stderr.contains("help:"), "{}", run.stderr);
        assert_eq!(project.files(), before);

        assert!(project.run(&format!("{TRANSLATE} --force")).exits(0).stderr.contains("m.modest.bak"));
        assert_eq!(project.files()["m.modest.bak"], before["m.modest"]);
        assert_eq!(project.read("m.modest"), generated(&project));
        assert_eq!(project.run("diff m.modest").exits(0).stdout, "");
    }
}

#[test]
fn a_second_backup_keeps_the_first() {
    let project = edited();
    let first = project.read("m.modest");
    project.run(&format!("{TRANSLATE} --force")).exits(0);
    project.write("m.modest", "second");
    project.run(&format!("{TRANSLATE} --force")).exits(0);
    assert_eq!((project.read("m.modest.bak"), project.read("m.modest.bak.2")), (first, "second".to_owned()));
}

#[test]
fn an_empty_file_and_one_without_edits_need_no_base() {
    let project = edited();
    for text in [String::new(), generated(&project)] {
        project.remove("m.modest.base");
        project.write("m.modest", text);
        project.run(TRANSLATE).exits(0);
        project.run("diff m.modest --exit-code").exits(0);
    }
}

#[test]
fn line_ends_and_a_byte_order_mark_are_kept() {
    let project = edited();
    let as_on_windows = |text: String| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for file in ["m.modest", "m.modest.base"] {
        project.write(file, as_on_windows(project.read(file)));
    }
    project.write("pump.scd", pump("EXP[2]", "Test"));
    project.run(TRANSLATE).exits(0);
    assert_eq!(project.read("m.modest"), as_on_windows(counting(&generated(&project))));
}

#[cfg(unix)]
#[test]
fn permissions_and_a_link_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = edited();
    symlink("m.modest", project.path("link.modest")).unwrap();
    std::fs::set_permissions(project.path("m.modest"), PermissionsExt::from_mode(0o640)).unwrap();
    project.write("pump.scd", pump("EXP[2]", "Test"));
    project.run("translate pump.scd -o link.modest").exits(0);
    assert_eq!(project.read("m.modest"), counting(&generated(&project)));
    project.run("translate pump.scd -o link.modest --force").exits(0);
    assert!(project.path("link.modest").is_symlink());
    for file in ["m.modest", "m.modest.bak"] {
        assert_eq!(project.path(file).metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}

#[test]
fn check_fails_only_if_the_output_is_out_of_date() {
    let project = edited();
    project.replace("m.modest", "int runs;", "int runs, ;");
    project.run(&format!("{TRANSLATE} --check")).exits(0);
    project.write("pump.scd", pump("UNIF[1, 5]", "Test"));
    let before = project.files();
    let run = project.run(&format!("{TRANSLATE} --check")).exits(1);
    assert!(run.stderr.contains("out of date") && run.stdout.contains("Uniform(1, 5)"), "{run:?}");
    assert!(project.run("translate pump.scd -o new.modest --check").exits(1).stderr.contains("not been generated"));
    project.run("translate pump.scd --check").exits(2);
    assert_eq!(project.files(), before);
}

#[test]
fn diff_shows_just_the_edits_and_verify_judges_them() {
    let project = edited();
    let changed_lines = |arguments: &str| {
        let diff = project.run(arguments).exits(0).stdout;
        diff.lines().skip(2).filter(|line| line.starts_with(['+', '-'])).map(str::to_owned).collect::<Vec<_>>()
    };
    let edits = changed_lines("diff m.modest");
    assert!(edits.len() == 3 && edits[0] == "+int runs;" && edits[2].contains("runs = 1"), "{edits:?}");
    project.run("diff m.modest --exit-code").exits(1);

    project.write("m.modest", project.read("m.modest").replace("    ", "\t").replace(") {\n", ")\n{\n"));
    assert!(changed_lines("diff m.modest").len() > 20);
    assert_eq!(changed_lines("diff -w m.modest"), edits);
    project.run("verify pump.scd --against m.modest").exits(0);

    project.write("pump.scd", pump("EXP[2]", "Trial"));
    project.run(TRANSLATE).exits(0);
    project.run("verify pump.scd --against m.modest").exits(0);
    project.replace("m.modest", "Exponential(0.25)", "Exponential(0.5)");
    project.run("verify pump.scd --against m.modest").exits(1);
    assert!(project.run("diff pump.scd").exits(1).stderr.contains("E0904"));
}

#[test]
fn jani_replaces_only_jani() {
    let project = edited();
    project.run("translate pump.scd -o m.jani").exits(0);
    project.write("pump.scd", pump("EXP[2]", "Test"));
    project.run("translate pump.scd -o m.jani --check").exits(1);
    project.run("translate pump.scd -o m.jani").exits(0);
    assert_eq!(project.read("m.jani"), project.run("translate pump.scd --to jani").exits(0).stdout);

    project.write("other.json", r#"{"name": "jani-version"}"#);
    let before = project.files();
    for arguments in ["--to jani -o m.modest", "--to jani -o other.json", "--to motor -o m.jani"] {
        assert!(project.run(&format!("translate pump.scd {arguments}")).exits(1).stderr.contains("E0904"));
    }
    project.run("translate pump.scd -o pump.scd --force").exits(1);
    assert_eq!(project.files(), before);
    assert!(!before.contains_key("m.jani.base"));
}

#[test]
fn the_base_keeps_the_dialect_of_a_file_without_its_header() {
    let project = Project::new();
    project.write("pump.scd", pump("UNIF[1, 3]", "Test"));
    let model = project.run("translate pump.scd --to modest").exits(0).stdout;
    project.run(&format!("{TRANSLATE} --to modest")).exits(0);
    let titled = model.replace(model.lines().next().unwrap(), "// My pump");
    project.write("m.modest", &titled);
    project.run(TRANSLATE).exits(0);
    assert_eq!(project.read("m.modest"), titled);
    project.remove("m.modest");
    project.run(TRANSLATE).exits(0);
    assert_eq!(project.read("m.modest"), model);
}

#[test]
fn check_warns_of_edits_that_do_not_load() {
    let project = edited();
    project.run(&format!("{TRANSLATE} --check --strict")).exits(0);
    project.replace("m.modest", "int runs;", "");
    assert!(project.run(&format!("{TRANSLATE} --check")).exits(0).stderr.contains("W0908"));
    project.run(&format!("{TRANSLATE} --check --strict")).exits(1);
}

#[test]
fn other_commands_do_not_write_over_an_edited_model() {
    let project = edited();
    let before = project.files();
    for command in
        ["render pump.scd -o m.modest", "simulate pump.scd -o m.modest", "simulate pump.scd --report m.modest"]
    {
        assert!(project.run(command).exits(1).stderr.contains("may have hand edits"), "{command}");
    }
    assert_eq!(project.files(), before);
}
