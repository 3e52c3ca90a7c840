//! `stochart templates` and `--templates`.

use super::{TRANSLATE, counting, edited, generated};

#[test]
fn exported_templates_give_the_same_text_and_a_changed_one_applies_everywhere() {
    let project = edited();
    project.run("templates mine").exits(0);
    for dialect in ["motor", "modest"] {
        let translate = |more: &str| project.run(&format!("translate pump.scd --to {dialect}{more}")).exits(0).stdout;
        assert_eq!(translate(" --templates mine"), translate(""));
    }
    project.replace("mine/motor/throw.tera", "throw (", "throw  (");
    assert!(project.run("templates mine").exits(0).stderr.contains("kept mine/motor/throw.tera"));
    project.run(&format!("{TRANSLATE} --templates mine")).exits(0);
    let model = project.read("m.modest").replace("// @templates mine\n", "");
    assert_eq!(model, counting(&generated(&project)).replace("throw (", "throw  ("));
    project.run(&format!("{TRANSLATE} --check --forget")).exits(1);
}

#[test]
fn a_spelling_that_stochart_cannot_read_is_no_error_in_the_edits() {
    let project = edited();
    project.write("mine/motor/throw.tera", "raise {{ exception }}\n");
    assert!(project.run(&format!("{TRANSLATE} --templates mine")).exits(0).stderr.contains("W0907"));
    assert!(project.read("m.modest").contains("runs = 1") && project.read("m.modest").contains("raise trans_"));
}

#[test]
fn a_mistake_names_its_file_and_line() {
    let project = edited();
    let before = project.read("m.modest");
    let refusal = |folder: &str| project.run(&format!("{TRANSLATE} --templates {folder}")).exits(1).stderr;
    for text in ["{# mine #}\nthrow {{ exception", "{# mine #}\nthrow {{ exceptoin }}"] {
        project.write("mine/motor/throw.tera", text);
        assert!(refusal("mine").contains("mine/motor/throw.tera:2:"), "{}", refusal("mine"));
    }
    project.write("typo/common/thorw.tera", "");
    project.write("empty/notes.txt", "");
    for (folder, message) in [("typo", "common/throw.tera"), ("empty", "holds no template"), ("absent", "cannot read")]
    {
        assert!(refusal(folder).contains(message), "{}", refusal(folder));
    }
    assert_eq!(project.read("m.modest"), before);
}
