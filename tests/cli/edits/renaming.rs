//! Edits in a state that the chart renames.

use super::Project;

const TRANSLATE: &str = "translate c.puml --to modest -o m.modest";
const RING: &str =
    "[*] --> Up\nUp --> Down : after(EXP[1])\nDown --> Test : after(EXP[2])\nTest --> Up : after(EXP[3])";

fn puml(arrows: &str) -> String {
    format!("@startuml\n{arrows}\n@enduml")
}

/// Counts how often `state` is entered and left, and watches it in a property.
fn counting(model: &str, state: &str) -> String {
    let (enter, leave) = (format!("isIn{state} = true"), format!("isIn{state} = false"));
    assert!(model.contains(&enter), "{model}");
    let model = model.replace(&enter, &format!("{enter}, n++")).replace(&leave, &format!("{leave}, n--"));
    let property = format!("// @unit s\n// @property Mine = S(isIn({state}))\n");
    model.replace("// Active states\n", "int n;\n\n// Active states\n").replace("// @unit s\n", &property)
}

fn edited(file: &str, chart: &str, state: &str) -> Project {
    let project = Project::new();
    project.write(file, chart);
    project.run(&TRANSLATE.replace("c.puml", file)).exits(0);
    project.write("m.modest", counting(&project.read("m.modest"), state));
    project
}

/// The merged model is the new translation with the same edits, made under the new name.
#[track_caller]
fn is_followed(file: &str, [before, after]: [&str; 2], [old, new]: [&str; 2]) {
    let project = edited(file, before, old);
    project.write(file, after);
    project.run(&TRANSLATE.replace("c.puml", file)).exits(0);
    let fresh = project.run(&format!("translate {file} --to modest")).exits(0).stdout;
    let [merged, expected] = [project.read("m.modest"), counting(&fresh, new)];
    let [merged, expected] = [&merged, &expected].map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
    assert_eq!(merged, expected);
}

#[test]
fn they_follow_the_state() {
    let one = RING.replace("Down", "Repair");
    let all = one.replace("Up", "Running").replace("Test", "Trial");
    for after in [&one, &all, &one.replace("EXP[1]", "EXP[5]")] {
        is_followed("c.puml", [&puml(RING), &puml(after)], ["Down", "Repair"]);
    }
}

#[test]
fn they_follow_a_composite_and_its_children() {
    let chart = "[*] --> On\nstate On {\n[*] --> Slow\nSlow --> Fast : after(EXP[1])\nFast --> Slow : after(EXP[2])\n}\n\
        On --> Off : after(EXP[3])\nOff --> Fast : after(EXP[4])";
    for (old, new) in [("On", "Working"), ("Fast", "Quick")] {
        is_followed("c.puml", [&puml(chart), &puml(&chart.replace(old, new))], [old, new]);
    }
}

#[test]
fn they_stay_with_a_transition_that_also_changes_its_place() {
    let chart = |name: &str, targets: [&str; 2]| {
        let arrows = targets.map(|target| format!("<transition event='to{target}' target='{target}'/>")).concat();
        format!(
            "<scxml xmlns='http://www.w3.org/2005/07/scxml'><state id='{name}'>{arrows}</state><state id='B'/><state id='C'/></scxml>"
        )
    };
    let project = edited("c.scxml", &chart("A", ["B", "C"]), "A");
    project.replace("m.modest", "        B()", "        urgent {= n = 7 =};\n        B()");
    project.write("c.scxml", chart("Start", ["C", "B"]));
    let run = project.run("translate c.scxml -o m.modest");
    let merged = project.read("m.modest");
    // Reordered handlers may conflict, as they do without a renaming.
    assert!(merged.contains("{= n = 7 =};\n        B()") && !merged.contains("isInA"), "{}\n{merged}", run.stderr);
}

#[test]
fn a_doubtful_renaming_is_a_conflict() {
    let twins = "[*] --> Up\nUp --> Down : after(EXP[1])\nUp --> Twin : after(EXP[1])";
    let taken = RING.replace("Down", "n");
    for (before, after) in [
        (twins, twins.replace("Down", "Left").replace("Twin", "Right")),
        (RING, RING.replace("Down", "Repair").replace("EXP[1]", "EXP[5]").replace("EXP[2]", "EXP[6]")),
        (RING, taken),
    ] {
        let project = edited("c.puml", &puml(before), "Down");
        project.write("c.puml", puml(&after));
        assert!(project.run(TRANSLATE).exits(1).stderr.contains("conflict in process `Down`"), "{after}");
        assert!(project.read("m.modest").contains("isInDown = true, n++"));
    }
}
