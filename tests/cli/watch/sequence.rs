//! Runs as sequence diagrams.

use stochart::{Chart, Loader, TraceOptions};

use crate::common::{plantuml, stochart};

fn traced(declarations: &str, lines: &str, options: &TraceOptions) -> String {
    let chart = Chart::parse("shop.puml", plantuml(declarations, &lines.replace(" | ", "\n"))).unwrap();
    chart.trace(options).unwrap().to_plantuml()
}

fn arrows(diagram: &str) -> Vec<&str> {
    diagram.lines().filter(|line| line.contains(" -> ")).collect()
}

const SHOP: &str = "[*] --> Open | state Open { | [*] --> Clerk | state Clerk { | [*] --> Idle | Idle --> Asked : order / fetch \
    | Asked --> Idle : here / sold | } | -- | [*] --> Store | state Store { | [*] --> Full | Full --> Gone : fetch / n++ \
    | Gone : entry / here | } | }";

#[test]
fn regions_are_lifelines_and_events_point_to_those_that_take_them() {
    let diagram = traced("int n = 0;", SHOP, &TraceOptions::default().event("order").event("order").event("order"));
    let expected = "@startuml | title A run | actor \"Environment\" as L0 | participant \"Clerk\" as L1 \
        | participant \"Store\" as L2 | note over L1 : Idle | note over L2 : Full\\nn = 0 \
        | L0 -> L1 : order | note over L1 : order → Asked | L1 -> L2 : fetch \
        | note over L2 : fetch → Gone\\nn = 1 | L2 -> L1 : here | note over L1 : here → Idle | L1 -> L0 : sold \
        | L0 -> L1 : order | note over L1 : order → Asked | L1 -> L2 : fetch (dropped) \
        | L0 -> L1 : order (dropped) | @enduml";
    assert_eq!(diagram.lines().skip(2).collect::<Vec<_>>(), expected.split(" | ").collect::<Vec<_>>());
    let cut_short = traced("int n = 0;", SHOP, &TraceOptions::default().event("order").steps(1));
    assert_eq!(arrows(&cut_short), ["L0 -> L1 : order", "L1 -> L2 : fetch (pending)"]);
}

#[test]
fn an_event_is_sent_by_the_region_whose_action_it_is() {
    let lines = "[*] --> Both | state Both { | [*] --> A | A : exit / a | -- | [*] --> B | B : exit / b | } \
        | Both --> Done : after(2) / c";
    let diagram = traced("", lines, &TraceOptions::default());
    assert_eq!(arrows(&diagram), ["L1 -> L0 : a", "L2 -> L0 : b", "L3 -> L0 : c"]);
    assert!(diagram.contains("participant \"shop\" as L3") && diagram.contains("== time 2 =="), "{diagram}");
}

#[test]
fn a_model_is_one_lifeline() {
    let chart = Chart::parse("shop.puml", plantuml("int n = 0;", &SHOP.replace(" | ", "\n"))).unwrap();
    let model = Loader::new("shop.modest", chart.to_modest(stochart::Dialect::Modest).unwrap().text);
    let diagram = model.trace(&TraceOptions::default().event("order")).unwrap().to_plantuml();
    assert_eq!(arrows(&diagram), ["L0 -> L1 : order", "L1 -> L1 : fetch", "L1 -> L1 : here", "L1 -> L0 : sold"]);
}

#[test]
fn a_message_of_an_sc_file_points_to_its_receiver() {
    let chart = Chart::parse("lift.sc", std::fs::read("fixtures/sc/lift.sc").unwrap()).unwrap();
    let diagram = chart.trace(&TraceOptions::default().steps(4)).unwrap().to_plantuml();
    assert!(diagram.contains("participant \"Control\" as L1\nparticipant \"Door\" as L2"), "{diagram}");
    assert_eq!(
        (arrows(&diagram)[0], *arrows(&diagram).last().unwrap()),
        ("L1 -> L2 : close", "L1 -> L2 : close (pending)")
    );
}

#[test]
fn names_stay_text() {
    let chart = Chart::parse("a.scxml", r#"<scxml><state id="%date()**$x**&lt;b>"/></scxml>"#).unwrap();
    let diagram = chart.trace(&TraceOptions::default()).unwrap().to_plantuml();
    assert!(diagram.contains("date"), "{diagram}");
    assert!(!diagram.contains(['%', '$']) && !diagram.contains("**") && !diagram.contains("<b>"), "{diagram}");
}

#[test]
fn the_command_replaces_its_own_diagram_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.puml");
    let trace = || stochart("trace fixtures/broadcast.scd --steps 5 --sequence".split(' ').chain(path.to_str()));
    assert!(trace().exits(0).stdout.contains("(start)"));
    trace().exits(0);
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains(" : ping\n"), "{text}");
    std::fs::write(&path, text.split_once('\n').unwrap().1).unwrap();
    assert!(trace().stderr.contains("would overwrite"));
}
