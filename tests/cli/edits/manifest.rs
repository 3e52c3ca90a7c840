//! The manifest: tools read it and not the comments, and files of the first release get one.

use std::path::Path;

use super::Project;
use crate::sketch::draw;

const TRANSLATE: &str = "translate pump.scd -o pump.modest";

/// A copy of a folder under `tests`.
fn copy_of(folder: &str) -> Project {
    let (project, folder) = (Project::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder));
    for entry in walkdir::WalkDir::new(&folder).into_iter().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
        let name = entry.path().strip_prefix(&folder).unwrap().to_str().unwrap();
        project.write(name, std::fs::read(entry.path()).unwrap());
    }
    project
}

fn split(model: &str) -> (&str, &str) {
    model.split_at(model.find("\n// @stochart manifest 1").unwrap())
}

/// `model` with each prose comment replaced by what `change` makes of it, or deleted.
fn with_comments(model: &str, change: Change) -> String {
    let (code, manifest) = split(model);
    let lines = code.lines().filter_map(|line| match line.split_once("// ") {
        Some((indent, comment)) => change(comment).map(|comment| format!("{indent}{comment}\n")),
        None => Some(format!("{line}\n")),
    });
    lines.collect::<String>() + manifest
}

type Change = fn(&str) -> Option<String>;

/// The last two say what is false, in the words of the first release.
const CHANGES: [Change; 5] = [
    |_| None,
    |comment| Some(format!("// {}", comment.chars().rev().collect::<String>())),
    |comment| Some(format!("/* {comment} */")),
    |_| Some("// The unit of time is 1 d.".to_owned()),
    |_| Some("// isIn(Other)".to_owned()),
];

/// It has all that the first release said in comments: names, a unit, properties, rewards and a history.
fn plant(rate: &str, has_spare: bool) -> Project {
    let project = Project::new();
    let spare = if has_spare { "<state id='Spare'/>" } else { "" };
    project.write(
        "plant.scxml",
        format!(
            "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:st='urn:stochart:1'>
             <state id='at-work'><history id='H'><transition target='Up'/></history>
               <state id='Up'><transition st:after='EXP[{rate}]' target='Störung'><raise event='alarm.on'/></transition></state>
               <state id='Störung'><transition st:after='EXP[2]' target='Up'/></state>
               <transition st:after='EXP[0.5]' target='stop'/></state>
             <state id='stop'><transition st:after='EXP[3]' target='H'/></state>{spare}</scxml>"
        ),
    );
    project.write(
        "plant.decl",
        "timeunit h; reward Cost = 3 in Störung; property Spend = S(Cost); property Soon = At(30 min, isIn(Störung));",
    );
    project
}

#[test]
fn trace_and_simulate_read_no_comment() {
    for dialect in ["motor", "modest"] {
        let project = plant("1", false);
        let model = project.run(&format!("translate plant.scxml --to {dialect}")).exits(0).stdout;
        let results = |model: &str| {
            project.write("m.modest", model);
            ["trace m.modest --steps 12 --json", "simulate m.modest --runs 2 --overview --csv"]
                .map(|arguments| project.run(arguments).exits(0).stdout)
        };
        let expected = results(&model);
        assert!(["Störung", "alarm.on"].iter().all(|name| expected[0].contains(name)), "{}", expected[0]);
        assert!(!expected[0].contains("wasIn"), "{}", expected[0]);
        assert!(["Spend", "Soon", "Störung -> Up"].iter().all(|name| expected[1].contains(name)), "{}", expected[1]);
        for change in CHANGES {
            assert_eq!(results(&with_comments(&model, change)), expected);
        }
    }
}

#[test]
fn golden_reads_no_comment() {
    for change in CHANGES {
        let project = plant("1", false);
        let golden = "golden --fixtures . --golden .golden";
        project.run(&format!("{golden} --bless")).exits(0);
        for file in [".golden/motor/plant.modest", ".golden/modest/plant.modest"] {
            project.write(file, with_comments(&project.read(file), change));
        }
        assert!(project.run(golden).exits(1).stdout.ends_with("2 changed (2 text only)\n"));
        project.replace("plant.decl", "3 in", "4 in");
        assert!(project.run(golden).exits(1).stdout.contains("(2 behaviour differs)"));
    }
}

#[test]
fn the_merge_reads_no_comment() {
    let edit = |model: &str| {
        model.replace("isInUp = false", "isInUp = false, ups++").replace("bool isInUp;", "bool isInUp;\nint ups;")
    };
    let code = |model: &str| {
        let bare = with_comments(&model.replace("/* ", "// "), |_| None);
        bare.lines().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
    };
    let (before, after) = (plant("1", true), plant("7", false));
    after.replace("plant.decl", "timeunit h", "timeunit min");
    let expected = code(&edit(&after.run("translate plant.scxml --to modest").exits(0).stdout));
    for change in CHANGES {
        before.run("translate plant.scxml --to modest -o m.modest --force").exits(0);
        after.write("m.modest", edit(&with_comments(&before.read("m.modest"), change)));
        after.write("m.modest.base", before.read("m.modest.base"));
        after.run("translate plant.scxml -o m.modest").exits(0);
        let merged = after.read("m.modest");
        assert_eq!(code(&merged), expected);
        assert!(
            change("Up -> Störung: after(EXP[1])").is_none_or(|_| merged.contains("// ") || merged.contains("/* "))
        );
    }
}

#[test]
fn an_edit_stays_with_its_transition_however_comments_are_written() {
    for (template, is_first_release) in
        [("/* {{ text }} */", false), ("", false), ("/* {{ text }} */", true), ("", true)]
    {
        let project = copy_of("cli/edits/charts");
        project.write("t/common/comment.tera", template);
        project.write(
            "order.decl",
            "property Reached = P(<> isIn(C)); input x ~ EXP[1]; input y ~ EXP[1]; input z never;",
        );
        project.run("translate order.scxml --templates t -o m.modest").exits(0);
        let mut model = project.read("m.modest");
        if is_first_release {
            model = split(&model).0.to_owned();
            project.write("m.modest.base", first_release_base(&model));
        }
        let handler_of_b = |model: &str| model.split("catch").find(|it| it.contains("    B()\n")).unwrap().to_owned();
        let edited = handler_of_b(&model).replace("isInA = 0", "isInA = 0, to_b = 1");
        project.write("m.modest", format!("int to_b;\n{}", model.replace(&handler_of_b(&model), &edited)));

        project.write("order.scxml", project.read("order_swapped.scxml"));
        project.run("translate order.scxml --templates t -o m.modest").exits(0);
        let merged = project.read("m.modest");
        assert!(handler_of_b(&merged).contains("to_b = 1") && merged.matches("to_b = 1").count() == 1, "{merged}");
        assert!(project.run("simulate m.modest --runs 10").exits(0).stdout.contains("Reached"));
    }
}

fn first_release_base(text: &str) -> String {
    use sha2::Digest;
    let digest: String = sha2::Sha256::digest(text)[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("// stochart base, version 1\n// Do not edit.\n// text {} {digest}\n{text}", text.len())
}

#[test]
fn a_golden_folder_of_the_first_release_passes_and_differs_only_by_the_manifest() {
    let project = copy_of("released/051f8a5/golden");
    let (before, golden) = (project.files(), "golden --fixtures charts --golden expected");
    assert_eq!(project.run(golden).exits(0).stdout, "3 charts: 6 unchanged\n");
    project.run(&format!("{golden} --bless")).exits(0);
    let moved = "// Properties of the chart that this dialect cannot state:\n// GivesUp = P(<> isIn(Failed))\n\n";
    for (name, old) in before.into_iter().filter(|(name, _)| name.starts_with("expected")) {
        let (old, new) = (String::from_utf8(old).unwrap(), project.read(&name));
        let (code, manifest) = split(&new);
        assert_eq!(
            code,
            old.split("\n\n").filter(|it| !it.starts_with("// Properties of")).collect::<Vec<_>>().join("\n\n")
        );
        assert_eq!(old.contains(moved), manifest.contains("// @property GivesUp = P(<> isIn(Failed))\n"));
    }
}

/// The estimate of each property of `pump.modest`.
fn estimates(project: &Project) -> Vec<(String, f64)> {
    let results = project.run("simulate pump.modest --json --runs 2").exits(0).stdout;
    let results: serde_json::Value = serde_json::from_str(&results).unwrap();
    let estimate = |it: &serde_json::Value| (it["name"].as_str().unwrap().to_owned(), it["estimate"].as_f64().unwrap());
    results["results"].as_array().unwrap().iter().map(estimate).collect()
}

#[test]
fn what_users_wrote_into_the_comments_of_the_first_release_survives_and_stays_editable() {
    let project = copy_of("released/051f8a5/edited");
    project.run(&format!("{TRANSLATE} --check --strict")).exits(0);
    project.replace("pump.modest", "// Availability = S(isIn(Up))", "// for the audit:\n// Paid = S(Rent)");
    project.replace("pump.modest", "// Cost on alarm = 10", "// Cost on alarm = 0\n// Rent = 5");
    project.replace("pump.modest", "isInHard ? 3 : 0", "2");
    let constant = |paid: f64| [("Spend".to_owned(), 2.0), ("Paid".to_owned(), paid)];
    let is_near = |found: &[(String, f64)], expected: &[(String, f64)]| {
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() < 1e-9)
    };
    assert!(is_near(&estimates(&project), &constant(5.0)));

    project.replace("pump.scd", "EXP[2]", "EXP[7]");
    project.run(TRANSLATE).exits(0);
    assert!(is_near(&estimates(&project), &constant(5.0)), "{}", project.read("pump.modest"));
    let model = project.read("pump.modest");
    assert!(model.contains("// for the audit:") && !split(&model).0.contains("Rent"), "{model}");

    project.replace("pump.modest", "// @reward Rent = 5", "// @reward Rent = 6");
    project.replace("pump.scd", "EXP[7]", "EXP[8]");
    project.run(TRANSLATE).exits(0);
    assert!(is_near(&estimates(&project), &constant(6.0)));

    project.replace("pump.decl", "10 on alarm", "20 on alarm");
    assert!(project.run(TRANSLATE).exits(1).stderr.contains("conflict in reward `Cost on alarm` of the manifest"));
}

#[test]
fn a_mistyped_line_is_an_error_and_a_deleted_manifest_comes_back() {
    let project = copy_of("released/051f8a5/edited");
    project.run(TRANSLATE).exits(0);
    let model = project.read("pump.modest");
    project.write("pump.modest", format!("{model}// @propery Down = S(isIn(Hard))\n"));
    for command in ["check", "trace", "simulate"] {
        let errors = project.run(&format!("{command} pump.modest")).exits(1).stderr;
        assert!(errors.contains("E0912") && errors.contains("write `// @property NAME = QUERY`"), "{errors}");
    }
    project.replace("pump.modest", "propery", "property");
    assert_eq!(estimates(&project).len(), 3);

    project.write("pump.modest", split(&model).0);
    project.replace("pump.scd", "EXP[2]", "EXP[7]");
    project.run(TRANSLATE).exits(0);
    assert_eq!(
        project.read("pump.modest"),
        model.replace("EXP[2]", "EXP[7]").replace("Exponential(2)", "Exponential(7)")
    );
}

#[test]
fn verify_trusts_no_manifest_and_names_what_it_leaves_out() {
    let project = copy_of("released/051f8a5/edited");
    project.run("translate unit.scxml -o unit.modest").exits(0);
    project.replace("unit.modest", "// @state Up", "// @nonsense\n// @state Up Down");
    project.replace("unit.modest", "urgent alarm;", "urgent alarm; urgent siren;");
    project.replace("unit.modest", "action alarm;", "action alarm, siren, unused;");
    let verify = "verify unit.scxml --against unit.modest";
    let verdict = project.run(verify).exits(0).stdout;
    let left_out: Vec<&str> = verdict.lines().skip(1).map(|line| line.split_once(": ").unwrap().1).collect();
    assert_eq!(left_out, ["repairs", "siren", "Availability"]);
    assert!(project.run(&format!("{verify} --json")).exits(0).stdout.contains(r#""actions":["siren"]"#));

    project.replace("unit.modest", "// @nonsense", "// @internal isInUp\n// @name isInSoft isInHard");
    project.replace("unit.modest", ":0.8: Soft()", ":0.8: Hard()");
    project.run(verify).exits(1);
}

#[test]
fn constants_and_templates_are_remembered_until_forgotten() {
    let project = Project::new();
    project.write("pump.scd", draw("* -> Up\nUp -> Down : after(EXP[a])\nDown -> Up : after(EXP[b])"));
    project.write("pump.decl", "const real a = 1; const real b = 2;");
    project.write("my/t/motor/throw.tera", "throw {{ exception }}");
    project.write("out/notes.txt", "");
    for (output, arguments) in [("out/m.modest", "-E a=0.25,b=4 --templates my/t"), ("out/m.jani", "-E a=0.25,b=4")] {
        let translate = format!("translate pump.scd -o {output}");
        project.run(&format!("{translate} {arguments} --strict")).exits(0);
        let model = project.read(output);
        for further in ["", " --force", " --check"] {
            assert!(project.run(&format!("{translate}{further}")).exits(0).stderr.contains("-E a=0.25 -E b=4"));
            assert_eq!(project.read(output), model);
        }
        project.run(&format!("{translate} {arguments} --strict")).exits(0);

        let mut elsewhere = project.command(&format!("translate ../pump.scd -o ../{output} -E a=0.75"));
        let warning = crate::common::run(elsewhere.current_dir(project.path("my"))).exits(0).stderr;
        assert!(warning.contains("W0909") && !warning.contains("a="), "{warning}");
        assert_eq!(project.read(output), model.replace("0.25", "0.75"));

        project.run(&format!("{translate} --forget --strict")).exits(0);
        let to = if output.ends_with("jani") { "jani" } else { "motor" };
        assert_eq!(project.read(output), project.run(&format!("translate pump.scd --to {to}")).stdout);
    }
}

#[test]
fn templates_read_the_manifest_and_cannot_change_it() {
    let project = plant("1", false);
    let plain = project.run("translate plant.scxml").exits(0).stdout;
    project.write(
        "t/common/model.tera",
        "// @stochart manifest 1\n// @unit d\n// in {{ manifest.time_unit }} for {{ manifest.dialect }}\n{{ items }}",
    );
    project.write(
        "t/common/process.tera",
        "{% for state in manifest.states %}{% if state.ident == name %}// is {{ state.name }}\n{% endif %}{% endfor %}\
         process {{ name }}({{ parameters | join(sep=\", \") }}) { {{ body }} }",
    );
    let model = project.run("translate plant.scxml --templates t").exits(0).stdout;
    assert!(model.contains("// in h for motor") && model.contains("// is Störung\nprocess Stoerung("), "{model}");
    assert!(model.replace("// @templates t\n", "").ends_with(split(&plain).1));
    let [plain, templated] = [plain, model].map(|model| {
        project.write("m.modest", model);
        project.run("simulate m.modest -p Soon --runs 50 --csv").exits(0).stdout
    });
    assert_eq!(plain, templated);
}
