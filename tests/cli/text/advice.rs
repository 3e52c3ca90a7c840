//! Each piece of advice about PlantUML and Mermaid, followed.

use crate::edits::Project;

/// Lines that end in ` ¶ `, a part of the advice for them, and what following it replaces with what.
type Case = (&'static str, &'static str, &'static str, &'static str);

#[track_caller]
fn follow(file: &str, frame: &str, cases: &[Case]) {
    let project = Project::new();
    for (lines, advice, old, new) in cases {
        let [lines, old, new] = [lines, old, new].map(|text| text.replace(" ¶ ", "\n"));
        project.write(file, frame.replace("LINES", &lines));
        let check = || project.run(&format!("check {file} --strict --message-format json"));
        let stderr = check().exits(1).stderr;
        assert!(stderr.contains(advice), "no `{advice}` for\n{lines}\nin {stderr}");
        project.replace(file, &old, &new);
        let mended = check();
        assert_eq!(mended.code, Some(0), "{}\n{}", project.read(file), mended.stderr);
    }
}

const IN_BOTH: [Case; 10] = [
    ("A --> B --> C", "each arrow on a line of its own", "B --> C", "B ¶ B --> C"),
    ("A --> Long name", "an id is one word", "Long name", "Long_name ¶ state \"Long name\" as Long_name"),
    ("A –> B", "two plain hyphens", "–>", "-->"),
    ("A --> B ¶ state B as C D", "write `state A`", "B as C D", "\"C D\" as B"),
    ("int n = 0", "put declarations between", "int n = 0", "note left of A ¶ declarations ¶ int n = 0 ¶ end note"),
    ("note left of A ¶ text", "a line `end note`", "text", "text ¶ end note"),
    ("A --> On ¶ state On { ¶ [*] --> B", "a line `}`", "--> B", "--> B ¶ }"),
    (
        "A --> B : 0.3 ¶ A --> C : 0.7",
        "`state c <<choice>>`",
        "A --> B : 0.3 ¶ A",
        "state c <<choice>> ¶ A --> c : go ¶ c --> B : 0.3 ¶ c",
    ),
    ("A --> On ¶ state On { ¶ B --> C : go ¶ C --> B : go ¶ }", "`[*] --> A`", "{", "{ ¶ [*] --> B"),
    ("state c <<choice>> ¶ A --> c : go ¶ c --> A : [isIn(A)] ¶ c --> B", "`[else]`", "c --> B", "c --> B : [else]"),
];

const TWO_IDLES: &str =
    "A --> On : a ¶ A --> Off : b ¶ state On { ¶ [*] --> Idle ¶ } ¶ state Off { ¶ [*] --> B ¶ B --> Idle : c ¶ }";

#[test]
fn advice_works_in_plantuml() {
    let frame = "@startuml\n[*] --> A\nLINES\n@enduml\n";
    follow("a.puml", frame, &IN_BOTH);
    let cases = [
        ("!include style.puml", "start the line with `'`", "!include", "'!include"),
        (
            "!$r = 2 ¶ A --> B : after($r)",
            "declare `const real",
            "!$r = 2 ¶ A --> B : after($r)",
            "note \"declarations\\nconst real r = 2;\" as N ¶ A --> B : after(r)",
        ),
        ("frame On { ¶ state B ¶ } ¶ A --> B", "write `state` in its place", "frame", "state"),
        ("A --> B:go", "a space after the colon", ":go", ": go"),
        ("what is this", "start it with `'`", "what", "'what"),
        ("@enduml ¶ A --> B", "move it between them", "@enduml ¶ A --> B", "A --> B"),
        (TWO_IDLES, "such as `Idle2`", "B --> Idle", "B --> Idle2"),
        (TWO_IDLES, "write `state Idle`", "[*] --> Idle", "[*] --> Idle ¶ state Idle"),
        (
            "On --> A : a ¶ A --> On[H] : b ¶ state On { ¶ state B ¶ -- ¶ state C ¶ }",
            "write `Outer[H*]`",
            "On[H] : b ¶ state On { ¶ state B ¶ -- ¶ state C",
            "Outer[H*] : b ¶ state Outer { ¶ state On { ¶ state B ¶ -- ¶ state C ¶ }",
        ),
        (
            "A --> B : a ¶ state On { ¶ state B ¶ state x <<exitPoint>> ¶ } ¶ B --> x : b ¶ x --> A : c",
            "leave only actions",
            ": c",
            ": / c",
        ),
    ];
    follow("a.puml", frame, &cases);
    follow(
        "a.puml",
        "LINES",
        &[
            ("@startuml ¶ A --> B ¶ @enduml", "add a line such as `[*] --> Idle`", "A --> B", "[*] --> A ¶ A --> B"),
            ("@startuml ¶ [*] --> A", "a line `@enduml`", "> A", "> A ¶ @enduml"),
        ],
    );
}

#[test]
fn advice_works_in_mermaid() {
    let frame = "stateDiagram-v2\n[*] --> A\nLINES\n";
    follow("a.mmd", frame, &IN_BOTH);
    follow(
        "a.mmd",
        frame,
        &[
            ("A --> B : go / a; b", "write `,` between actions", ";", ","),
            ("A --> B : go / a; b", "write `#59;`", ";", "#59;"),
            ("A --> B : go %% why", "a line of its own", " %%", " ¶ %%"),
            (
                "A --> c : go ¶ state c <<choice>> ¶ c --> B",
                "declare it before",
                "A --> c : go ¶ state c <<choice>>",
                "state c <<choice>> ¶ A --> c : go",
            ),
            ("state A : entry / a", "leave out the word `state`", "state A", "A"),
            (
                "A --> On ¶ state On { B } ¶ On : entry / a ¶ On : exit / b",
                "with `<br>` between",
                " ¶ On : exit",
                "<br>exit",
            ),
            ("title A pump", "delete it", "title A pump", ""),
            ("A --> On ¶ state On { ¶ B ¶ || ¶ C ¶ }", "write `--`", "||", "--"),
            (TWO_IDLES, "such as `Idle2`", "B --> Idle", "B --> Idle2"),
            (TWO_IDLES, "cross a border at the top level", "B --> Idle : c ¶ }", "} ¶ B --> Idle : c"),
            ("A --> B ¶ state On { ¶ B --> C : go ¶ }", "there on a line `B` too", "{", "{ ¶ B"),
        ],
    );
    follow(
        "a.mmd",
        "LINES",
        &[
            ("[*] --> A", "a line `stateDiagram-v2`", "[*]", "stateDiagram-v2 ¶ [*]"),
            (
                "stateDiagram ¶ A ¶ -- ¶ B",
                "between `state System {` and `}`",
                "A ¶ -- ¶ B",
                "state System { ¶ A ¶ -- ¶ B ¶ }",
            ),
        ],
    );
    follow(
        "a.md",
        "LINES",
        &[("``` ¶ A --> B ¶ ```", "a line ```mermaid", "``` ¶ A", "```mermaid ¶ stateDiagram ¶ [*] --> A ¶ A")],
    );
}
