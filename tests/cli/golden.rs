//! `stochart golden`, on this project's own files and on a user's.

use crate::common::stochart;
use crate::edits::{Project, pump};
use crate::sketch::draw;

/// To accept a change, read the diff and its verdict, then run `cargo run -- golden --bless`.
#[test]
fn the_fixtures_match_their_golden_files() {
    stochart(["golden"]).exits(0);
}

fn blessed() -> Project {
    let project = Project::new();
    project.write("fixtures/pump.scd", pump("UNIF[1, 3]", "Test"));
    project.write("fixtures/more/lamp.scd", draw("* -> Off\nOff -> On : press\nOn -> Off : press"));
    let before = project.files();
    assert!(project.run("golden").exits(1).stdout.ends_with("2 charts: 4 missing\n"));
    assert_eq!(project.files(), before);
    project.run("golden --bless").exits(0);
    project
}

#[test]
fn blessing_stores_the_translations_and_line_ends_do_not_count() {
    let project = blessed();
    for (dialect, name) in [("motor", "pump"), ("modest", "more/lamp")] {
        let (translation, golden) = (
            project.run(&format!("translate fixtures/{name}.scd --to {dialect}")),
            format!("golden/{dialect}/{name}.modest"),
        );
        assert_eq!(project.read(&golden), translation.stdout);
        project.replace(&golden, "\n", "\r\n");
    }
    project.replace("fixtures/pump.scd", "\n", "\r\n");
    assert_eq!(project.run("golden").exits(0).stdout, "2 charts: 4 unchanged\n");
}

#[test]
fn only_the_outputs_that_have_a_folder_are_compared() {
    let project = blessed();
    std::fs::remove_dir_all(project.path("golden/motor")).unwrap();
    assert_eq!(project.run("golden").exits(0).stdout, "2 charts: 2 unchanged\n");
    std::fs::create_dir(project.path("golden/jani")).unwrap();
    assert!(project.run("golden --bless").exits(0).stdout.contains("missing: golden/jani/pump.jani"));
    assert_eq!(project.read("golden/jani/pump.jani"), project.run("translate fixtures/pump.scd --to jani").stdout);
}

#[test]
fn a_changed_file_gets_a_diff_and_a_verdict() {
    for (old, new, options, verdict) in [
        ("process Up()", "process  Up()", "", "text only: the old golden file still means"),
        ("Exponential(0.25)", "Exponential(0.5)", "", "behaviour differs: the old golden file does not mean"),
        ("process Up()", "process Up(", "", "undecided: for the old golden file"),
        ("process Up()", "process  Up()", " --max-states 1", "undecided: for the old golden file"),
    ] {
        let project = blessed();
        project.replace("golden/motor/pump.modest", old, new);
        let report = project.run(&format!("golden{options}")).exits(1).stdout;
        let has_line =
            |sign: char, part: &str| report.lines().any(|line| line.starts_with(sign) && line.contains(part));
        assert!(
            has_line('-', new) && has_line('+', old) && report.contains(verdict) && !report.contains('\x1b'),
            "{report}"
        );
        project.run("golden lamp").exits(0);
        project.run("golden lamp --bless").exits(0);
        project.run("golden fixtures/pump.scd").exits(1);
        project.run("golden pump --bless").exits(0);
        project.run("golden").exits(0);
    }
}

#[test]
fn a_new_text_that_is_wrong_or_asks_another_question_is_not_waved_through() {
    let project = blessed();
    project.write("fixtures/pump.toml", "version = 1\ntemplates = 'mine'");
    project.write("fixtures/mine/motor/throw.tera", "stop");
    assert!(project.run("golden").exits(1).stdout.contains("behaviour differs: the new translation does not mean"));
    project.write("fixtures/pump.toml", "version = 1\ndeclare = 'property up = S(isIn(Up));'");
    assert!(project.run("golden").exits(1).stdout.contains("but its properties"));
}

#[test]
fn whatever_changes_the_results_is_no_change_of_text_only() {
    let declared = "const real mission = 10; reward Cost = 2 in Up; property R = P(<>[T<=mission] isIn(Down));";
    for (old, new) in [("= 10", "= 1000"), ("2 in", "3 in"), ("isIn(Down)", "isIn(Up)"), ("const", "timeunit h; const")]
    {
        let project = Project::new();
        project.write("fixtures/pump.scd", pump("EXP[2]", "Test"));
        project.write("fixtures/pump.decl", declared);
        project.run("golden --bless").exits(0);
        project.replace("fixtures/pump.decl", old, new);
        let report = project.run("golden").exits(1).stdout;
        assert!(report.contains("but its properties") && report.ends_with("(2 behaviour differs)\n"), "{report}");
    }
}

#[test]
fn the_order_of_racing_delays_in_scxml_is_text_only() {
    let chart = |rates: [u32; 2]| {
        let edges = rates.map(|rate| format!("<transition st:after='EXP[{rate}]' target='B{rate}'/>")).concat();
        format!(
            "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:st='urn:stochart:1'>\
             <state id='A'>{edges}</state><state id='B1'/><state id='B2'/></scxml>"
        )
    };
    let project = Project::new();
    project.write("fixtures/race.scxml", chart([1, 2]));
    project.run("golden --bless").exits(0);
    project.write("fixtures/race.scxml", chart([2, 1]));
    assert!(project.run("golden").exits(1).stdout.ends_with("2 changed (2 text only)\n"));

    project.write("fixtures/race.toml", "version = 1\n[constants]\nrat = 1");
    project.run("golden --bless").exits(0);
    assert!(project.read("golden/diagnostics/race.txt").contains("the constants of race.toml"));
}

#[test]
fn orphans_fail_and_only_they_are_deleted() {
    let project = blessed();
    project.remove("fixtures/pump.scd");
    project.write("golden/motor/README.md", "");
    assert!(project.run("golden").exits(1).stdout.contains("orphaned: golden/motor/pump.modest"));
    project.run("golden lamp --bless").exits(0);
    assert!(project.run("golden --bless").exits(0).stdout.ends_with("1 chart: 2 unchanged, 2 orphaned\n"));
    let kept = [
        "fixtures/more/lamp.scd",
        "golden/modest/more/lamp.modest",
        "golden/motor/README.md",
        "golden/motor/more/lamp.modest",
    ];
    assert_eq!(project.files().into_keys().collect::<Vec<_>>(), kept);
}

#[test]
fn finding_no_chart_fails_and_deletes_nothing() {
    let project = blessed();
    project.write("empty/notes.txt", "");
    let before = project.files();
    for arguments in ["--fixtures empty", "--fixtures absent", "nothing"] {
        assert!(project.run(&format!("golden {arguments} --bless")).exits(1).stderr.contains("help:"));
    }
    assert_eq!(project.files(), before);
}

#[test]
fn diagnostics_are_golden_wherever_the_folder_is() {
    let project = blessed();
    project.write("fixtures/pump.scd", pump("UNIF[1", "Test"));
    project.write("fixtures/more/wear.scd", pump("WEIBULL[2, 3]", "Test"));
    let report = project.run("golden --bless").exits(0).stdout;
    assert!(report.contains("orphaned: golden/motor/pump.modest (its chart now fails)"), "{report}");
    assert!(project.read("golden/diagnostics/pump.txt").contains("─ pump.scd:"));
    assert!(project.read("golden/diagnostics/more/wear.txt").contains("With --to motor:"));
    assert!(project.path("golden/modest/more/wear.modest").exists());

    std::fs::rename(project.path("fixtures"), project.path("moved")).unwrap();
    project.run(&format!("golden --fixtures {}", project.path("moved").display())).exits(0);
    project.write("moved/pump.scd", pump("UNIF[1, 3]", "Test"));
    assert!(project.run("golden --fixtures moved").exits(1).stdout.contains("orphaned: golden/diagnostics/pump.txt"));
}

#[test]
fn settings_give_further_charts_constants_and_templates() {
    let project = blessed();
    project.write("fixtures/pump.scd", pump("EXP[mu]", "Test"));
    project.write("fixtures/pump.decl", "const real mu;");
    project.write("fixtures/t/motor/throw.tera", "throw {{ exception }}");
    project.write(
        "fixtures/pump.toml",
        "version = 1\ncharts = ['Light=more/lamp.scd']\ntemplates = 't'\n[constants]\nmu = 0.5",
    );
    project.run("golden --bless").exits(0);
    let expected =
        project.run("translate fixtures/pump.scd Light=fixtures/more/lamp.scd -E mu=0.5 --templates fixtures/t");
    assert_eq!(project.read("golden/motor/pump.modest"), expected.exits(0).stdout);

    for (settings, message) in [
        ("charts = []", "version = 1"),
        ("version = 2", "pump.toml:1:"),
        ("version = 1\nchart = []", "pump.toml:2:"),
        ("version = 1\ncharts = ['gone.scd']", "cannot read `gone.scd`"),
    ] {
        project.write("fixtures/pump.toml", settings);
        let before = project.files();
        let report = project.run("golden --bless").exits(1).stdout;
        assert!(report.contains(message) && report.ends_with("1 broken\n"), "{report}");
        assert_eq!(project.files(), before);
    }
}

#[test]
fn the_junit_report_is_xml_with_a_case_for_each_file() {
    use quick_xml::events::Event;
    let project = blessed();
    project.replace("golden/motor/pump.modest", "process Up()", "// <&\"]]>\x01\nprocess Up()");
    project.run("golden --junit out/report.xml").exits(1);
    let report = project.read("out/report.xml");
    let (mut reader, mut elements) = (quick_xml::Reader::from_str(&report), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => elements.push(tag.name().as_ref().to_owned()),
            Event::Eof => break,
            _ => {}
        }
    }
    assert_eq!(elements.len(), 7, "{report}");
    assert!(
        report.contains(r#"tests="4" failures="1""#)
            && report.contains("changed: text only")
            && !report.contains('\x01')
    );

    project.run("golden nothing --junit out/report.xml").exits(1);
    assert!(project.read("out/report.xml").contains(r#"errors="1""#));
}

#[test]
fn a_constant_without_a_value_is_broken_and_costs_no_golden_file() {
    let project = blessed();
    project.write("fixtures/pump.toml", "version = 1\n[constants]\nN = ''");
    let before = project.files();
    project.run("golden --bless").exits(1);
    assert_eq!(project.files(), before);
}

#[test]
fn what_only_one_side_shows_is_no_change_of_text_only() {
    let chart = |declarations: &str, actions: &str, more: &str| {
        let project = Project::new();
        project.write(
            "c.scd",
            draw(&format!("* -> Up\nUp -> Down : after(EXP[1]){actions}\nDown -> Up : after(2)\n{more}")),
        );
        (project.read("c.scd"), declarations.to_owned())
    };
    let plain = chart("", "", "");
    for (richer, told) in [
        (chart("", " / alarm", ""), "sends `alarm`"),
        (chart("int falls = 0;", " / falls = 1", ""), "has the variable `falls`"),
        (chart("int unused = 0;", "", ""), "has the variable `unused`"),
        (chart("", "", "state Spare"), "has the state `Spare`"),
    ] {
        for (old, new) in [(&richer, &plain), (&plain, &richer)] {
            let project = Project::new();
            let mut report = String::new();
            for ((drawing, declarations), arguments) in [(old, "golden --bless"), (new, "golden")] {
                project.write("fixtures/c.scd", drawing);
                project.write("fixtures/c.decl", declarations);
                report = project.run(arguments).stdout;
            }
            assert!(report.contains("2 behaviour differs") && !report.contains("text only"), "{told}: {report}");
            assert!(old == &plain || report.contains(&format!("only the old golden file {told}")), "{report}");
        }
    }
}

#[test]
fn a_warning_may_move_but_not_change() {
    let chart = |comments: usize, name: &str| {
        let lines = "<!-- a note -->\n".repeat(comments);
        format!(
            "<scxml xmlns='http://www.w3.org/2005/07/scxml'>\n{lines}<state id='A'/>{}<state id='{name}'/></scxml>",
            " ".repeat(comments)
        )
    };
    let project = Project::new();
    project.write("fixtures/c.scxml", chart(0, "Lost"));
    project.run("golden --bless").exits(0);
    assert!(project.read("golden/diagnostics/c.txt").contains("c.scxml:2:"));
    project.write("fixtures/c.scxml", chart(120, "Lost"));
    assert_eq!(project.run("golden").exits(0).stdout, "1 chart: 3 unchanged\n");
    project.run("golden --bless").exits(0);
    assert!(project.read("golden/diagnostics/c.txt").contains("c.scxml:122:"));
    project.write("fixtures/c.scxml", chart(120, "Gone"));
    assert!(project.run("golden").exits(1).stdout.contains("changed: golden/diagnostics/c.txt"));
}

#[test]
fn no_chart_is_passed_over_for_its_name() {
    let project = Project::new();
    let scxml = "<scxml xmlns='http://www.w3.org/2005/07/scxml'><state id='A'/></scxml>";
    for name in ["a.drawio.svg", "b.drawio.png", "c.puml", "d.mmd"] {
        project.write(&format!("fixtures/{name}"), "half written");
    }
    for name in ["e.txt", "e.scxml.bak"] {
        project.write(&format!("fixtures/{name}"), scxml);
    }
    project.write("fixtures/README.md", "# Our charts");
    project.write("fixtures/logo.svg", "<svg xmlns='http://www.w3.org/2000/svg'/>");
    let report = project.run("golden").exits(1).stdout;
    let files = ["diagnostics/a.txt", "diagnostics/b.txt", "diagnostics/c.txt", "diagnostics/d.txt", "motor/e.modest"];
    assert!(files.iter().all(|file| report.contains(&format!("missing: golden/{file}"))), "{report}");
    assert!(report.ends_with("5 charts: 6 missing\n"), "{report}");
}

#[test]
fn a_part_that_cannot_stand_alone_is_compared_within_its_whole() {
    let project = Project::new();
    project.write("fixtures/parts/pump.scd", pump("EXP[2]", "Test"));
    project.write("fixtures/parts/lamp.scd", draw("* -> Off\nOff -> On : press [isIn(Down)]\nOn -> Off : press"));
    project.write("fixtures/plant.toml", "version = 1\ncharts = ['parts/pump.scd', 'Light=parts/../parts/lamp.scd']");
    let report = project.run("golden --bless").exits(0).stdout;
    assert!(report.contains("not alone: parts/lamp (it is a part of plant)"), "{report}");
    assert!(
        project.path("golden/motor/parts/pump.modest").exists() && project.path("golden/motor/plant.modest").exists()
    );
    assert!(project.files().keys().all(|file| !file.starts_with("golden") || !file.contains("lamp")));
    project.run("golden").exits(0);

    project.replace("fixtures/parts/lamp.scd", "isIn(Down)", "isIn(Dwon)");
    assert!(project.run("golden lamp").exits(1).stdout.contains("missing: golden/diagnostics/plant.txt"));
}
