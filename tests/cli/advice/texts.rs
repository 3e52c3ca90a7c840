//! Mistakes in labels, declarations and copies, and files that were damaged in an editor.

use stochart::Loader;

use super::follow;
use crate::common::plantuml;

const PAIR: &str = "[*] --> A | A --> B : go";
const UNIT: &str = "[*] --> Unit | state Unit { | [*] --> A | A --> B : go | B --> A : after(1) | }";

/// A code, its advice, declarations and arrows with ` ¶ ` between them, and what the advice replaces by what.
const CASES: &[[&str; 5]] = &[
    ["E0201", "a condition such as", "int n; ¶ $2 [n >]", ">]", "> 1]"],
    ["E0202", "add the missing `]`", "int n; ¶ $2 [n > 1", "> 1", "> 1]"],
    ["E0204", "such as `n = n + 1`", "int n; ¶ $2 / n =", "n =", "n = n + 1"],
    ["W0223", "start with the variable's name", "int n; ¶ $2 / n + 1", "n + 1", "n = n + 1"],
    ["W0227", "`n -= 1`", "int n; ¶ $2 / n =- 1", "=- 1", "-= 1"],
    ["W0228", "`entry / n = 2`", "int n; ¶ $2 | A : entry | A : / n = 2", "entry | A : ", "entry "],
    ["W0352", "`const real r = 1;`", "timeunit h; ¶ $2 | B --> A : after(EXP[r])", "timeunit h;", "const real r = 1;"],
    [
        "E0205",
        "a weight such as",
        " ¶ state d <<choice>> | [*] --> A | A --> d : go | d --> A : 0.5 0.5 | d --> B : else",
        "0.5 0.5",
        "0.5",
    ],
    ["E0206", "`int(0..5) n = 0;`", "int n = ; ¶ $2", "int n = ;", "int(0..5) n = 0;"],
    ["E0206", "`const real p = 0.1;`", "const p; ¶ $2", "const p;", "const real p = 0.1;"],
    ["E0206", "`timeunit h;`", "timeunit week; ¶ $2", "week", "h"],
    ["E0206", "`input request ~ EXP[2];`", "input go EXP[1]; ¶ $2", " EXP", " ~ EXP"],
    ["E0206", "3 in Busy", "reward R = 3 at A; ¶ $2", " at ", " in "],
    ["E0206", "`priority inner;`", "priority first; ¶ $2", "first", "inner"],
    ["E0206", "`queue 16;`", "queue many; ¶ $2", "many", "16"],
    ["E0207", "`P(<> e)`", "property Q = P(isIn(B)); ¶ $2", "P(", "P(<> "],
    ["E0207", "`X(T, goal)`", "property Q = X(isIn(B)); ¶ $2", "X(", "X(T, "],
    ["E0207", "`P(<>[T<=10] e)`", "property Q = P(<> <= 3 isIn(B)); ¶ $2", " <= 3", "[T<=3]"],
    ["E0324", "keep one of the two", "int n = 1; int n = 2; ¶ $2", " int n = 2;", ""],
    ["E0327", "`Cost`", "reward Cost = 1 in A; property Q = S(Cots); ¶ $2", "Cots", "Cost"],
    [
        "W0356",
        "give the edge a trigger",
        " ¶ [*] --> Unit | state Unit { | [*] --> A | A --> [*] : go | -- | [*] --> B | } | Unit --> C",
        "Unit --> C",
        "Unit --> C : halt",
    ],
    ["E1801", "a state named `V`", "copies V[2]; ¶ $U", "V[", "Unit["],
    ["E1801", "at least one copy", "copies Unit[0]; ¶ $U", "[0]", "[1]"],
    ["E1802", "`sum(Unit, n)`", "copies Unit[2] { int n; } property Q = S(n); ¶ $U", "S(n)", "S(sum(Unit, n))"],
    ["E1802", "`Unit[1].n`", "copies Unit[2] { int n; } property Q = S(n); ¶ $U", "S(n)", "S(Unit[1].n)"],
    ["E1803", "more copies", "copies Unit[2]; property Q = S(isIn(Unit[3].A)); ¶ $U", "Unit[2]", "Unit[3]"],
    [
        "E1803",
        "`int(1..2)`",
        "int k = 1; copies Unit[2]; property Q = S(isIn(Unit[k].A)); ¶ $U",
        "int k",
        "int(1..2) k",
    ],
    [
        "E1803",
        "`Unit[max(1, min(k, 2))]`",
        "int k = 1; copies Unit[2]; property Q = S(isIn(Unit[k].A)); ¶ $U",
        "[k]",
        "[max(1, min(k, 2))]",
    ],
    ["E1804", "make fewer", "copies Unit[1000000]; ¶ $U", "1000000", "10"],
    ["E1805", "without the others", "formula f = g; formula g = f; property Q = S(f); ¶ $2", "g = f", "g = isIn(A)"],
    ["W1851", "`input go;`", "copies Unit[2] { event go; } ¶ $U", "event go", "input go"],
];

fn typed(case: &str) -> [Loader; 2] {
    let case = case.replace(" | ", "\n");
    let (declarations, lines) = case.split_once(" ¶ ").unwrap();
    let mermaid = format!("stateDiagram-v2\n{lines}\nnote left of A\ndeclarations\n{declarations}\nend note\n");
    [Loader::new("c.puml", plantuml(declarations, lines)), Loader::new("c.mmd", mermaid)]
}

#[test]
fn each_mistake_is_mended_as_its_message_says() {
    for [code, advice, case, old, new] in CASES {
        let faulty = case.replace("$2", PAIR).replace("$U", UNIT);
        for (faulty, mended) in typed(&faulty).iter().zip(&typed(&faulty.replacen(old, new, 1))) {
            follow(code, advice, faulty, mended);
        }
    }
}

#[test]
fn damaged_xml_is_mended_as_its_message_says() {
    let scxml =
        |body: &str| Loader::new("c.scxml", format!("<scxml xmlns='http://www.w3.org/2005/07/scxml'>{body}</scxml>"));
    let guarded = "<state id='A'><transition event='e' cond='true && true' target='A'/></state>";
    for [code, advice, body, old, new] in [
        ["E0110", "close each element", "<state id='A'>", ">", "/>"],
        ["E0110", "delete one of the two", "<state id='A' id='B'/>", " id='B'", ""],
        ["E0110", "each value in quotes", "<state id=A />", "=A", "='A'"],
        ["E0110", "`&amp;&amp;`", guarded, "&&", "&amp;&amp;"],
        ["E0111", "write out the text", "<state id='&a;'/>", "&a;", "A"],
    ] {
        follow(code, advice, &scxml(body), &scxml(&body.replace(old, new)));
    }
}

#[test]
fn a_damaged_file_of_tscd_is_mended_as_its_message_says() {
    let whole = crate::sketch::draw("state *Heads");
    for [code, advice, damaged] in [
        ["E0104", "in double quotes", r#"{ Name "He" "ads" }"#],
        ["E0104", "delete one of the two", r#"{ Name "Heads" } { Name "Tails" }"#],
        ["E0101", "check the braces", r#"{ Name "Heads" "#],
    ] {
        let faulty = whole.replace(r#"{ Name "Heads" }"#, damaged);
        follow(code, advice, &Loader::new("c.scd", faulty), &Loader::new("c.scd", whole.clone()));
    }
}
