//! Two branches change a chart and regenerate its edited model, and git merges them.

#[path = "../cli/edits/project.rs"]
#[expect(dead_code)]
mod project;

use std::process::Command;

use self::project::Project;
use crate::common::{Run, run};

const TRANSLATE: &str = "translate unit.scxml -o unit.modest";
const EDIT: (&str, &str) = ("isInHard = false", "isInHard = false, repairs++");

fn git(project: &Project, arguments: &str) -> Run {
    let mut command = Command::new("git");
    command.current_dir(project.path("")).env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
    run(command.args(["-c", "user.name=test", "-c", "user.email=test@localhost"]).args(arguments.split(' ')))
}

/// A repository with an edited model as the first release stored it.
fn first_release() -> Project {
    let project = Project::new();
    for name in ["unit.scxml", "unit.modest", "unit.modest.base"] {
        let path = format!("{}/tests/released/051f8a5/edited/{name}", env!("CARGO_MANIFEST_DIR"));
        project.write(name, std::fs::read(path).unwrap());
    }
    // Git would conflict on the chart itself, whose states stand on neighbouring lines.
    project.replace("unit.scxml", "\n", "\n\n");
    for arguments in ["init -b main", "add .", "commit -m start"] {
        git(&project, arguments).exits(0);
    }
    project
}

fn current() -> Project {
    let project = first_release();
    project.run(TRANSLATE).exits(0);
    git(&project, "commit -am regenerate").exits(0);
    project
}

/// Makes each change on a branch, and merges them.
fn merge(project: &Project, style: &str, changes: [&dyn Fn(&Project); 2]) -> Run {
    for (branch, change) in ["one", "two"].into_iter().zip(changes) {
        git(project, &format!("checkout -b {branch} main")).exits(0);
        change(project);
        git(project, "commit -am change").exits(0);
    }
    git(project, &format!("-c merge.conflictStyle={style} merge --no-edit one"))
}

fn changing(old: &'static str, new: &'static str) -> impl Fn(&Project) {
    move |project| {
        project.replace("unit.scxml", old, new);
        project.run(TRANSLATE).exits(0);
    }
}

/// The model is the chart's translation with the one edit, and the base knows that.
#[track_caller]
fn assert_is_current(project: &Project) {
    let generated = project.run("translate unit.scxml --to modest").exits(0).stdout;
    assert_eq!(project.read("unit.modest").replace("int repairs;\n", ""), generated.replace(EDIT.0, EDIT.1));
    project.run("translate unit.scxml --to modest -o fresh.modest").exits(0);
    assert_eq!(project.read("unit.modest.base"), project.read("fresh.modest.base"));
}

#[test]
fn changes_to_different_transitions_merge_in_all_three_files() {
    let rate = changing("EXP[2]", "EXP[7]");
    let state = changing("</scxml>", "<state id='Spare'><transition event='go' target='Up'/></state></scxml>");
    for other in [&changing("EXP[0.25]", "EXP[0.5]") as &dyn Fn(&Project), &changing("EXP[lambda]", "EXP[3]"), &state] {
        let project = current();
        merge(&project, "merge", [&rate, other]).exits(0);
        project.run(&format!("{TRANSLATE} --check")).exits(0);
        assert_is_current(&project);
    }
}

#[test]
fn translate_mends_conflicts_in_generated_lines() {
    for style in ["merge", "diff3", "zdiff3"] {
        let project = current();
        merge(&project, style, [&changing("EXP[2]", "EXP[7]"), &changing("EXP[2]", "EXP[8]")]).exits(1);
        git(&project, "checkout --theirs unit.scxml").exits(0);
        project.run(TRANSLATE).exits(0);
        assert!(project.read("unit.modest").contains("Exponential(7)"));
        assert_is_current(&project);
    }
}

#[test]
fn a_model_that_was_resolved_by_hand_is_not_taken_for_edited() {
    for side in ["--ours", "--theirs"] {
        let project = current();
        merge(&project, "merge", [&changing("EXP[2]", "EXP[7]"), &changing("EXP[2]", "EXP[8]")]).exits(1);
        git(&project, &format!("checkout {side} unit.modest")).exits(0);
        git(&project, "checkout --theirs unit.scxml").exits(0);
        project.run(TRANSLATE).exits(0);
        assert_is_current(&project);
    }
}

#[test]
fn conflicts_between_hand_edits_are_left_to_the_user() {
    let project = current();
    let editing = |rate: &'static str, new: &'static str| {
        move |project: &Project| {
            changing("EXP[2]", rate)(project);
            project.replace("unit.modest", "repairs++", new);
        }
    };
    merge(&project, "merge", [&editing("EXP[7]", "repairs += 2"), &editing("EXP[8]", "repairs += 3")]).exits(1);
    git(&project, "checkout --theirs unit.scxml").exits(0);
    let before = project.read("unit.modest");
    assert!(project.run(TRANSLATE).exits(1).stderr.contains("E0902"));
    assert_eq!(project.read("unit.modest"), before);
}

/// As the first release did it: the same change in all three files, and a new checksum.
fn in_first_release(old: &'static str, new: &'static str) -> impl Fn(&Project) {
    use sha2::Digest;
    move |project| {
        let change = |text: &str| {
            let text = text.replace(&format!("EXP[{old}]"), &format!("EXP[{new}]"));
            text.replace(&format!("Exponential({old})"), &format!("Exponential({new})"))
        };
        ["unit.scxml", "unit.modest"].iter().for_each(|name| project.write(name, change(&project.read(name))));
        let base = project.read("unit.modest.base");
        let (head, rest) = base.split_once("// text ").unwrap();
        let text = change(rest.split_once('\n').unwrap().1);
        let digest: String = sha2::Sha256::digest(&text)[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        project.write("unit.modest.base", format!("{head}// text {} {digest}\n{text}", text.len()));
    }
}

#[test]
fn translate_mends_the_base_of_branches_that_the_first_release_wrote() {
    for other in [&in_first_release("0.25", "0.5") as &dyn Fn(&Project), &changing("EXP[0.25]", "EXP[0.5]")] {
        let project = first_release();
        merge(&project, "merge", [&in_first_release("2", "7"), other]).exits(1);
        assert_eq!(git(&project, "diff --name-only --diff-filter=U").stdout, "unit.modest.base\n");
        project.run(TRANSLATE).exits(0);
        assert!(["Exponential(7)", "Exponential(0.5)"].iter().all(|rate| project.read("unit.modest").contains(rate)));
        assert_is_current(&project);
    }
}
