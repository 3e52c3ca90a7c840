use super::{Contents, contents, scenarios, scenarios_for_test};
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::scenario::{Need, Points, Scenario};

fn one(body: &str) -> Scenario {
    scenarios_for_test(&format!("@startuml S\n{body}\n@enduml")).remove(0)
}

fn listed(points: Points) -> String {
    points.iter().map(|point| point.index().to_string()).collect()
}

/// Each point with its predecessors, then each condition and group with its anchor. Cold ones have a `~`.
fn outline(scenario: &Scenario) -> String {
    let cold = |is_hot: bool| if is_hot { "" } else { "~" };
    let guard = |id| scenario.guards[id].as_str();
    let points = scenario.points.values().map(|point| {
        let need = match &point.need {
            Need::Send(events) => events.join("&") + "!",
            Need::Receive(event) => format!("{event}?"),
            Need::Await(id) => format!("await({})", guard(*id)),
        };
        format!("{}{need}<{}", cold(point.is_hot), listed(point.predecessors))
    });
    let conditions =
        scenario.conditions.iter().map(|it| format!("{}[{}]@{}", cold(it.is_hot), guard(it.guard), listed(it.anchor)));
    let invariants =
        scenario.invariants.iter().map(|it| (format!("{}while({})", cold(it.is_hot), guard(it.guard)), &it.group));
    let bounds = scenario.bounds.iter().map(|it| (format!("within({})", it.time.as_str()), &it.group));
    let groups =
        invariants.chain(bounds).map(|(it, group)| format!("{it}@{}..{}", listed(group.anchor), listed(group.points)));
    points.chain(conditions).chain(groups).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn check(body: &str, expected: &str) {
    assert_eq!(outline(&one(&body.replace(" | ", "\n"))), expected);
}

/// The code of each problem, and the text that it underlines.
fn problems(text: &str) -> Vec<(&'static str, String)> {
    let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test.puml", text);
    let read = scenarios(&sources, file, "test.puml", &mut d);
    assert_eq!(read.is_none(), d.has_errors());
    d.iter().map(|problem| (problem.code.id, text[problem.span().range()].to_owned())).collect()
}

#[test]
fn points_are_ordered_along_lifelines() {
    check("A -> B : a | C --> D : b() | B <- C : c", "a!< ~b!< c!<01");
    check("A ->> B : a | A -> C : b | B <<-- C : c", "a!< a?<0 b!<0 ~c!<02 ~c?<0123");
    check("note over A | (aside) | end note | State ->> B : a", "a!< a?<0");
    check("actor A | note over A | [*] aside | end note | A -> B : a", "a!<");
    check("A ->> A : a | A -> A : b", "a!< a?<0 b!<01");
    check(
        "A -> B : a | par | A -> B : b | A -> B : c | else | B -> A : d | end | B -> C : e",
        "a!< b!<0 c!<01 d!<0 e!<0123",
    );
    check("group prechart | A -> B : a | end | C -> D : b", "a!< b!<0");
    check("A -> B : a | hnote over B, C : cold await x > 1 | C -> D : b", "a!< ~await(x > 1)<0 b!<01");
    check("!pragma teoz true | C -> D : a | A -->> B : b | & A -> C : c | B -> D : d", "a!< b&c!<0 ~b?<01 d!<012");
}

#[test]
fn conditions_and_groups_hang_on_the_line_above() {
    check("hnote over A : cold x | A ->> B : a | hnote over A : y | hnote over B : z", "a!< a?<0 ~[x]@ [y]@0 [z]@01");
    check("group prechart | A -> B : a | hnote over A : x | end | hnote over A : y", "a!< [x]@0 [y]@");
    check(
        "A -> B : a | par | A ->> B : b | else | hnote over A : x | A -> B : c | end | hnote over A : y",
        "a!< b!<0 b?<01 c!<0 [x]@0 [y]@123",
    );
    check(
        "group prechart | A -> B : a | end | group within 5 s | A ->> B : b | group cold while x | B -> A : c | end | end",
        "a!< b!<0 b?<01 c!<012 ~while(x)@1..3 within(5 s)@0..123",
    );
    check("A -> B : a | hnote over A : cold && x | hnote over A | cold y | end hnote", "a!< [cold && x]@0 ~[y]@0");
}

#[test]
fn the_header_and_the_prechart_set_the_modes() {
    let modes = |body: &str| {
        let scenario = one(&format!("{body}\nA -> B : b"));
        let restricts: Vec<_> = scenario.restricts.iter().map(|event| &event.text[..]).collect();
        (scenario.is_universal, scenario.is_initial, scenario.is_strict, restricts.join("+"))
    };
    assert_eq!(modes(""), (false, false, true, String::new()));
    assert_eq!(modes("group prechart\nend"), (true, false, true, String::new()));
    assert_eq!(modes("header lsc: existential\ngroup prechart\nend"), (false, false, true, String::new()));
    assert_eq!(modes("header lsc: Universal; initial; restricts x(), \"y z\";"), (true, true, true, "x+y z".into()));
    assert_eq!(modes("center header\nlsc: permissive\nrestricts x\nendheader"), (false, false, false, "x".into()));
}

#[test]
fn what_only_affects_the_picture_is_skipped() {
    let scenario = one("title Pump\nautonumber\nhide footbox\nskinparam sequence {\nArrowColor red\n}\n\
        box \"Plant\" #eee\nparticipant \"The pump\" as P <<hw>> order 1 #red\nend box\nactor U\n== Start ==\n\
        U -[#red]> P ++ : <b>go</b>\nnote left\nstate of things\nA -> B : no\nend note\n... later ...\n|||\n\
        ' U -> P : no\nrnote over U, P : fine\nactivate U\nU -[hidden]> P\nP --> \"U\" -- : all done\ndeactivate U\n\
        legend\nU -> P : no\nend legend");
    assert_eq!(outline(&scenario), "go!< ~all done!<0");
    let lifelines: Vec<_> = scenario.lifelines.values().map(|it| (&it.name.text[..], it.is_actor)).collect();
    assert_eq!(lifelines, [("P", false), ("U", true)]);
}

#[test]
fn mermaid_says_the_same() {
    let mermaid = "%% lsc: initial; restricts x\nsequenceDiagram\ntitle Serve\nactor U\u{a0}as\tThe user\nparticipant Big-pump\n\
        critical prechart\nU->>+Big-pump: a\nend\nrect rgb(0, 0, 9)\npar one\nBig-pump-)U: b\nand two\nBig-pump-->>-U: c; U--)U: d\n\
        end\nend\nNote over U: {cold x < 1}\nNote left of U: prose\ncritical within 2\nNote over U,Big-pump: {await y}\nend";
    let plantuml =
        one("header lsc: initial; restricts x\nactor U\ngroup prechart\nU -> P : a\nend\npar\nP ->> U : b\nelse\n\
        P --> U : c\nU -->> U : d\nend\nhnote over U : cold x < 1\ngroup within 2\nhnote over U, P : await y\nend");
    let read = scenarios_for_test(mermaid).remove(0);
    assert_eq!(outline(&read), outline(&plantuml));
    assert_eq!(
        (&read.name.text[..], read.is_initial, read.is_universal, read.restricts.len()),
        ("Serve", true, true, 1)
    );
    assert_eq!(read.lifelines.values().map(|it| it.is_actor).collect::<Vec<_>>(), [true, false]);
    assert_eq!(problems("sequenceDiagram\nloop ever\nA->>B: a\nend"), [("E2402", "loop".into())]);
    assert_eq!(problems("sequenceDiagram\nA-xB: a"), [("E2401", "A-xB: a".into())]);
}

#[test]
fn mistakes_are_reported_at_their_place() {
    let many = |line: &str, count| (0..count).map(|number| line.replace('#', &number.to_string())).collect::<String>();
    let cases = [
        ("alt x | A -> B : a | end", "E2402", "alt"),
        ("A -> B : a | return b", "E2402", "return"),
        ("group setup | A -> B : a | end", "E2402", "group setup"),
        ("[-> B : a | A -> B : b", "E2402", "[-> B : a"),
        ("A ->x B : a", "E2401", "A ->x B : a"),
        ("A <-> B : a", "E2401", "A <-> B : a"),
        ("!include x.puml | A -> B : a", "E0134", "!include"),
        ("header lsc: universl | A -> B : a", "E2403", "universl"),
        ("header lsc: strict; permissive | A -> B : a", "E2403", "permissive"),
        ("header lsc: restricts a b | A -> B : a", "E2403", "a b"),
        ("header lsc: restricts a, initial | A -> B : a", "E2403", "initial"),
        ("header universal | A -> B : a", "E2403", "header universal"),
        ("footer lsc: initial | A -> B : a", "E2403", "footer lsc: initial"),
        ("A -> B : a | group prechart | end", "E2404", "group prechart"),
        ("A -> B : a | end", "E2404", "end"),
        ("group while x | A -> B : a | else | end", "E2404", "else"),
        ("A -> B : a | group while x | end", "E2404", "group while x"),
        ("!pragma teoz true | par | & A -> B : a | end", "E2404", "& A -> B : a"),
        ("par | A -> B : a", "E0133", "par"),
        ("title lsc: universal | A -> B : a", "E2403", "title lsc: universal"),
        ("A -> B : %date()", "E0134", "%date"),
        ("A -> B : a\0b", "E2405", "a\0b"),
        ("A -> B", "E2405", "A -> B"),
        ("A -> B : a [x] / b", "E2405", "a [x] / b"),
        ("A -> B : a | C -> D : a", "E2406", "C -> D : a"),
        ("actor A | participant A | A -> B : a", "E2407", "A"),
        ("group prechart | A -> B : a | end", "E2408", "@startuml S"),
        (&many("A -> B : a# | ", 129), "E2409", "A -> B : a128"),
        (&many("hnote over A : x# | ", 129), "E2409", "x128"),
        ("A -> B : a | note over A : await x", "W2410", "note over A : await x"),
        ("A --> B : a", "W2410", "A --> B : a"),
        ("A -> B : a | rnote over A : n < 3", "W2410", "rnote over A : n < 3"),
        (
            "A -> B : a | note over A : cold {n != 3} | note over A : see <b>this</b>",
            "W2410",
            "note over A : cold {n != 3}",
        ),
        ("note over A : lsc: restricts b | A -> B : a", "W2410", "note over A : lsc: restricts b"),
        ("' lsc: restricts b | ' header lsc: initial | A -> B : a", "W2410", "' lsc: restricts b"),
        ("par | A -> B : a | A -> B : b | end", "W2410", "par"),
        ("A -> B : a | & A -> C : b", "W0138", "& A -> C : b"),
    ];
    for (body, code, place) in cases {
        let text = format!("@startuml S\n{}\n@enduml", body.replace(" | ", "\n"));
        assert_eq!(problems(&text), [(code, place.to_owned())], "{body}");
    }
    for wrong in ["hnote over A : x <", "hnote over A : await", "group within EXP[1]\nA -> B : a\nend"] {
        assert!(problems(&format!("@startuml\n{wrong}\n@enduml"))[0].0.starts_with("E02"), "{wrong}");
    }
    assert_eq!(problems(&"@startuml S\nA -> B : a\n@enduml\n".repeat(2)), [("E2407", "@startuml S".into())]);
    assert_eq!(problems("@startuml\n[*] --> A\n@enduml")[0].0, "E2400");
}

#[test]
fn a_file_may_hold_a_chart_and_other_diagrams_too() {
    let text = "@startuml\n[*] --> A\n@enduml\n@startuml\nclass A\nA --> B\n@enduml\n@startuml\nA -> B : a\n@enduml";
    assert_eq!(
        contents("x.puml", text),
        Contents { has_chart: true, has_scenarios: true, has_marked_scenarios: false }
    );
    assert_eq!(scenarios_for_test(text).iter().map(|it| &it.name.text[..]).collect::<Vec<_>>(), ["test"]);
    assert_eq!(problems(text), [("W2410", "@startuml".into())]);
}
