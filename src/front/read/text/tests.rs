//! The expected nestings are those that PlantUML 1.2026.5 and Mermaid 12.4.1 draw.

use super::*;
use crate::base::diagnostic::codes::normalize::BAD_HISTORY;
use crate::base::diagnostic::codes::text::*;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::front::drawing::NodeKind;
use crate::front::load;

/// ` ¶ ` ends a line.
fn plantuml(body: &str) -> String {
    format!("@startuml\nhide empty description\n{}\n@enduml\n", body.replace(" ¶ ", "\n"))
}

fn mermaid(body: &str) -> String {
    format!("stateDiagram-v2\n{}\n", body.replace(" ¶ ", "\n"))
}

fn run(text: &str, page: Option<&str>) -> (Option<(Drawing, Nesting)>, Vec<Diagnostic>) {
    let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test", text);
    let read = read(&sources, file, Notation::of_content(text).unwrap(), page, &mut d);
    (read, d.iter().cloned().collect())
}

fn name(drawing: &Drawing, node: usize) -> &str {
    let node = &drawing.nodes[node];
    match node.kind {
        NodeKind::Dot => "●",
        NodeKind::Final => "◉",
        NodeKind::Diamond => "◇",
        NodeKind::Bar => "▬",
        _ => node.text.as_str().lines().next().unwrap_or("□"),
    }
}

/// Such as `● A(B | C); ● > A; B > C: go`.
#[track_caller]
fn reads_as(text: &str, expected: &str, warnings: &[&Code]) {
    let (read, problems) = run(text, None);
    assert_eq!(problems.iter().map(|problem| problem.code).collect::<Vec<_>>(), warnings, "{text}");
    let (drawing, nesting) = read.unwrap();
    let edges = drawing.edges.iter().map(|edge| {
        let label = if edge.label.as_str().is_empty() { String::new() } else { format!(": {}", edge.label.as_str()) };
        format!("; {} > {}{label}", name(&drawing, edge.source), name(&drawing, edge.target))
    });
    let tree = nesting.show(&nesting.top, &|node| name(&drawing, node).to_owned());
    assert_eq!(tree + &edges.collect::<String>(), expected, "{text}");
}

/// The first problem has `code`, and underlines `marked`.
#[track_caller]
fn reports(text: &str, code: &Code, marked: &str) {
    let problems = run(text, None).1;
    let first = problems.first().unwrap_or_else(|| panic!("no problem in {text}"));
    assert_eq!((first.code.id, &text[first.span().range()]), (code.id, marked), "{text}");
}

#[test]
fn plantuml_arrows_run_as_they_point() {
    for arrow in "-> --> ---> -up-> -l-> -DOWN-> -[#red,dashed]-> -[#red]down-> -u[bold]-> -[bold]>".split(' ') {
        reads_as(&plantuml(&format!("A {arrow} B : go ¶ A{arrow}B")), "A B; A > B: go; A > B", &[]);
    }
    reads_as(&plantuml("B <-- A ¶ B <-left- A"), "B A; A > B; A > B", &[]);
    reads_as(&plantuml("A -[hidden]-> B ¶ [*] -[hidden]-> A"), "A B", &[]);
    reads_as(&plantuml("x --> o ¶ o --> xo : a"), "x o xo; x > o; o > xo: a", &[]);
    reads_as(
        &plantuml("Title --> Scale ¶ Note : text ¶ State --> Note"),
        "Title Scale Note State; Title > Scale; State > Note",
        &[],
    );
}

#[test]
fn plantuml_puts_a_state_where_it_is_first_declared() {
    reads_as(&plantuml("Y --> X ¶ state A { ¶ X --> Z ¶ }"), "Y X A(Z); Y > X; X > Z", &[]);
    reads_as(&plantuml("Y --> X ¶ state A { ¶ X : text ¶ }"), "Y A(X); Y > X", &[]);
    reads_as(&plantuml("state A { ¶ P --> X ¶ } ¶ state X { ¶ state Y ¶ }"), "A(P) X(Y); P > X", &[]);
    reads_as(&plantuml("state A { ¶ P --> X ¶ } ¶ X : text"), "A(P) X; P > X", &[SHARED_ID]);
    reads_as(&plantuml("state A { ¶ P --> I ¶ } ¶ state B { ¶ Q --> I ¶ }"), "A(P I) B(Q); P > I; Q > I", &[SHARED_ID]);
    reads_as(&plantuml("state A { ¶ state I ¶ } ¶ state B { ¶ Q --> I ¶ }"), "A(I) B(Q); Q > I", &[]);
    reads_as(&plantuml("state A begin ¶ state I ¶ end state ¶ state B ¶ A.I --> B.I"), "A(I) B(I); I > I", &[]);
    reads_as(&plantuml("skinparam state ¶ { ¶ a b ¶ } ¶ state A ¶ { ¶ state B ¶ }"), "A(B)", &[]);
    reads_as(&plantuml("v1.0 --> v1.1"), "v1.0 v1.1; v1.0 > v1.1", &[]);
}

#[test]
fn mermaid_puts_a_state_into_the_last_block_that_names_it() {
    reads_as(&mermaid("Y --> X ¶ state A { ¶ X --> Z ¶ }"), "Y A(X Z); Y > X; X > Z", &[SHARED_ID]);
    reads_as(&mermaid("Y --> X ¶ state A { ¶ X ¶ }"), "Y A(X); Y > X", &[]);
    reads_as(&mermaid("state A { P --> X } ¶ X --> Y"), "A(P X) Y; P > X; X > Y", &[]);
    reads_as(&mermaid("state A { P --> X } ¶ state X { Y }"), "A(P X(Y)); P > X", &[SHARED_ID]);
    reads_as(&mermaid("state A { P --> I } ¶ state B { Q --> I }"), "A(P) B(I Q); P > I; Q > I", &[SHARED_ID]);
    reads_as(&mermaid("state A { P } ¶ state B { ¶ note left of P : a ¶ }"), "A B(P)", &[SHARED_ID]);
    reads_as(&mermaid("state A ¶ { ¶ P --> A ¶ }"), "A(P); P > A", &[]);
    reports(&mermaid("state A { P --> B } ¶ state B { Q --> A }"), BAD_NESTING, "A");
}

#[test]
fn each_region_has_its_own_start_end_and_history() {
    let body = "state S { ¶ [*] --> A ¶ A --> [*] ¶ -- ¶ [*] --> B ¶ B --> [H] ¶ }";
    for text in [plantuml(body), plantuml(&body.replace("¶ -- ¶", "¶ || ¶")), mermaid(body)] {
        reads_as(&text, "S(● A ◉ | ● B H); ● > A; A > ◉; ● > B; B > H", &[]);
    }
    reads_as(&plantuml("state A ¶ -- ¶ state B"), "□(A | B)", &[]);
    reports(&mermaid("A ¶ -- ¶ B"), UNSUPPORTED, "--");
}

#[test]
fn pseudo_states_are_told_from_states() {
    reads_as(
        &plantuml("state c <<Choice>> ¶ state f<<fork>> #red ¶ c --> ==B== ¶ state j <<junction>>"),
        "◇ ▬ ▬ j; ◇ > ▬",
        &[],
    );
    reads_as(&plantuml("state A { ¶ state B ¶ state h <<history*>> ¶ } ¶ C --> A[H]"), "A(B H* H) C; C > H", &[]);
    reads_as(&mermaid("state c [[choice]] ¶ state A { ¶ state \"H*\" as h ¶ }"), "◇ A(H*)", &[]);
    reads_as(&mermaid("A --> c ¶ state c <<choice>>"), "A ◇; A > ◇", &[OTHER_PICTURE]);
    reads_as(&plantuml("state A { ¶ state x <<exitPoint>> ¶ } ¶ x --> B : go"), "A(□) B; □ > B: go", &[WAITING_POINT]);
    let decision = "state c <<choice>> ¶ c --> A : [x] ¶ c --> B : / a";
    reads_as(&plantuml(decision), "◇ A B; ◇ > A: [x]; ◇ > B: [else] / a", &[GUESSED_ELSE]);
    reports(&plantuml("state A { ¶ state B ¶ -- ¶ state C ¶ } ¶ D --> A[H]"), BAD_HISTORY, "[H]");
    reports(&plantuml("state A <<inputPin>>"), UNSUPPORTED, "inputPin");
}

#[test]
fn a_state_called_h_is_no_history() {
    let chart = load::for_test(&plantuml("[*] --> S ¶ state S { ¶ [*] --> L ¶ L --> H : up ¶ }"));
    assert!(chart.histories.ids().next().is_none() && chart.states.values().any(|state| state.name == "H"));
}

#[test]
fn what_only_affects_the_picture_is_ignored() {
    let decorations = "skinparam state { ¶ A -> B ¶ } ¶ skinparam x y ¶ <style> ¶ a { ¶ } ¶ </style> ¶ title A -> B ¶ title ¶ \
        A -> B ¶ end title ¶ center footer x ¶ legend top left ¶ A -> B ¶ endlegend ¶ left to right direction ¶ scale 2 ¶ \
        !pragma layout smetana ¶ !theme plain ¶ ' A -> B ¶ /' A -> B ¶ A -> B '/ ¶ note \"a\" as N ¶ N --> X ¶ X .. N ¶ \
        note on link ¶ A -> B ¶ endnote ¶ note top of X #pink : b ¶ /' a '/ state X ##[dashed]red $tag [[link]] /' b '/";
    reads_as(&plantuml(decorations), "X", &[]);
    let colours =
        "state A #red-green ##00FFFF { ¶ state B #line.dotted:blue ¶ } ¶ state C #pink;line:red;line.bold;text:red : c";
    reads_as(&plantuml(colours), "A(B) C", &[]);
    let decorations = "direction LR ¶ classDef a fill:red ¶ Class X a ¶ style X fill:red ¶ accTitle: A --> B ¶ accDescr { ¶ \
        A --> B ¶ } ¶ %% A --> B ¶ # A --> B ¶ %%{init: { ¶ }}%% ¶ click X href \"a\" ¶ X:::a %% b";
    reads_as(&format!("---\ntitle: a\n---\n%%{{init: {{}}}}%%\n{}", mermaid(decorations)), "X", &[]);
}

#[test]
fn labels_are_read_as_the_picture_shows_them() {
    let label = |text: String| run(&text, None).0.unwrap().0.edges[0].label.as_str().to_owned();
    for (typed, shown) in [
        (r"a\n[b] / c", "a\n[b] / c"),
        ("**go** <color:red>[x]</color> //y//", "go [x] y"),
        ("[a<b && c>d] / x--, y--", "[a<b && c>d] / x--, y--"),
        ("[n &lt; 3] / a<U+003B> b = c&&not; d", "[n < 3] / a; b = c&&not; d"),
        ("go \\\n/ a", "go   / a"),
        ("it's [n % 2 == 0]", "it's [n % 2 == 0]"),
    ] {
        assert_eq!(label(plantuml(&format!("A --> B : {typed}"))), shown);
    }
    assert_eq!(label(mermaid("A-->B:[a #lt; b]<br/>/ x := 1#59; y")), "[a < b]\n/ x := 1; y");
}

#[test]
fn a_picture_that_differs_from_the_text_is_warned_of() {
    reads_as(&mermaid("A --> B : / a; b"), "A B; A > B: / a; b", &[OTHER_PICTURE]);
    reads_as(&mermaid("A --> B;"), "A B; A > B", &[OTHER_PICTURE]);
    reads_as(&mermaid("A --> B : [a<b]"), "A B; A > B: [a<b]", &[OTHER_PICTURE]);
    reads_as(&mermaid("A --> B : go %% why"), "A B; A > B: go", &[OTHER_PICTURE]);
    reads_as(&mermaid("state A { ¶ state B ¶ } ¶ note left of C : a"), "A(B)", &[OTHER_PICTURE, OTHER_PICTURE]);
    reads_as(&plantuml("A --> B:go"), "A B; A > B: go", &[OTHER_PICTURE]);
    reads_as(&(plantuml("state A") + "A --> B"), "A", &[OUTSIDE_FRAME]);
}

#[test]
fn captions_are_comments_and_descriptions_act() {
    for text in [
        plantuml("[*] --> A ¶ state \"Read / write\" as A : entry / a ¶ A : exit / b"),
        mermaid("[*] --> A ¶ state \"entry / a<br>// Read / write\" as A ¶ A : exit / b"),
        mermaid("[*] --> A ¶ state \"Read / write<br>entry / a\" as A ¶ A : A<br>exit / b"),
    ] {
        let chart = load::for_test(&text);
        let state = chart.states.values().find(|state| state.name == "A").unwrap();
        assert_eq!((state.entry.len(), state.exit.len(), &state.prose[..]), (1, 1, &["Read / write".to_owned()][..]));
        assert!(chart.transitions.ids().next().is_none());
    }
}

#[test]
fn each_line_of_a_state_keeps_its_place_in_the_file() {
    let text = plantuml("A --> B ¶ state B ¶ B : one\\ntwo ¶ state \"three\" as B");
    let drawing = run(&text, None).0.unwrap().0;
    let state = &drawing.nodes[1].text;
    assert_eq!(&text[state.span().range()], "B");
    for word in state.as_str().split_whitespace().filter(|&word| word != "//") {
        assert_eq!(&text[state.span_of_part(word).range()], word);
    }
}

#[test]
fn what_is_not_understood_is_refused_at_its_place() {
    for (body, code, marked) in [
        ("!include a.puml", PREPROCESSOR, "!include"),
        ("!theme a from https://example.com", PREPROCESSOR, "!theme"),
        ("title %getenv(\"A\")", PREPROCESSOR, "%getenv"),
        ("A --> B : %date()", PREPROCESSOR, "%date"),
        ("!$x = 1", PREPROCESSOR, "!$x"),
        ("note as N ¶ !ifdef X ¶ end note", PREPROCESSOR, "!ifdef"),
        ("remove A", UNSUPPORTED, "remove A"),
        ("A ..> B", UNREADABLE_LINE, "A ..> B"),
        ("A <--> B", UNREADABLE_LINE, "A <--> B"),
        ("A -- B", UNREADABLE_LINE, "A -- B"),
        ("a-b --> C", UNREADABLE_LINE, "a-b --> C"),
        ("state A {", UNCLOSED, "A"),
        ("note as N", UNCLOSED, "note as N"),
        ("/' a", UNCLOSED, "/' a"),
        ("}", BAD_NESTING, "}"),
        ("state N ¶ note \"a\" as N", BAD_NESTING, "N"),
    ] {
        reports(&plantuml(body), code, marked);
    }
    for line in ["A --> Long name", "A -> B", "A --> B --> C", "title My chart", "||", "\"A\" --> B", "A → B"] {
        reports(&mermaid(line), UNREADABLE_LINE, line);
    }
    reports("@startuml\n[*] --> A", UNCLOSED, "@startuml");
    reports("@startuml\nA --> B : hello\n@enduml", NO_STATE_DIAGRAM, "@startuml");
}

#[test]
fn markdown_gives_its_one_state_diagram_or_asks_which() {
    let others = "```mermaid\nflowchart LR\n```\n\n````text\n```mermaid\nstateDiagram\nX\n```\n````\n\n";
    let quoted =
        "# First\n> - item\n>\n>   ~~~ {.plantuml}\n>   [*] --> A : go\n>   note as N\n>   a\n>   end note\n>   ~~~\n";
    let one = format!("{others}{quoted}");
    reads_as(&one, "● A; ● > A: go", &[]);
    assert_eq!(&one[run(&one, None).0.unwrap().0.edges[0].label.span().range()], "go");

    let two = format!("{one}\n## The `second`\n```mermaid\nstateDiagram\nB\n```\n");
    reports(&two, WHICH_DIAGRAM, "[*] --> A : go");
    for (page, nodes) in [("1", 3), ("First", 3), ("2", 1), ("The second", 1)] {
        assert_eq!(run(&two, Some(page)).0.unwrap().0.nodes.len(), nodes);
    }
    assert_eq!(run(&two, Some("3")).1[0].code, WHICH_DIAGRAM);
    reports(others, NO_STATE_DIAGRAM, "flowchart LR");
}

#[test]
fn keys_do_not_depend_on_the_order_of_lines() {
    let mut lines = [
        "[*] --> A",
        "A --> B : after(EXP[1])",
        "A --> B : after(EXP[2])",
        "A --> B : go",
        "A --> c : stop",
        "c --> A : [true]",
        "c --> [*] : [else]",
        "B : after(1) / a",
        "B : after(2) / b",
        "B --> A_B",
        "A_B --> A",
        "A --> B_A",
    ];
    let keys = |lines: &[&str]| {
        let chart = load::for_test(&plantuml(&format!("state c <<choice>>\n{}", lines.join("\n"))));
        let cases =
            chart.transitions.values().flat_map(|it| it.cases.iter().map(|case| (case.key.clone(), it.label.clone())));
        cases.collect::<std::collections::BTreeMap<_, _>>()
    };
    let forwards = keys(&lines);
    lines.reverse();
    assert_eq!(keys(&lines), forwards);
    assert_eq!(forwards.len(), 10);
    assert!(["1_A_B_go", "1_B_A_B", "1_A_c_end"].iter().all(|key| forwards.contains_key(*key)), "{forwards:?}");
}

#[test]
fn a_damaged_text_is_read_or_refused() {
    let body =
        "state \"Ä<br>**b**\" as S { ¶ [*] --> A : [x #lt; 1] ¶ -- ¶ B --> [H*] ¶ } ¶ note left of A ¶ é ¶ end note";
    let quoted = format!(">\t```mermaid\n>\t{}```", mermaid("A : é ¶ %% b").replace('\n', "\n>\t"));
    for text in [plantuml(&format!("/' ü '/ A -[#a]l-> S.A \\ ¶ : c ¶ {body}")), mermaid(body), quoted] {
        let notation = Notation::of_content(&text).unwrap();
        for (at, letter) in text.char_indices() {
            for damaged in [text[..at].to_owned(), [&text[..at], &text[at + letter.len_utf8()..]].concat()] {
                let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
                let file = sources.add("test", &damaged);
                assert!(read(&sources, file, notation, None, &mut d).is_some() || d.has_errors(), "{damaged}");
                assert!(d.iter().all(|problem| damaged.get(problem.span().range()).is_some()), "{damaged}");
            }
        }
    }
}
