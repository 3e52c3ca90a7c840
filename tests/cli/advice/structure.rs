//! Mistakes in how shapes are joined, and in names and numbers. Every drawn format shares these messages.

use stochart::Loader;

use super::follow;
use crate::sketch;

const DIAMOND: &str = "declare int n; | state *A | diamond d | A -> d : go";
const COOK: &str = "state *Idle | and Cook { | state *A | -- | state *C | } | bar b";
const HISTORY: &str = "state *Off | Off -> h : go | state On { | state H as h | state A | state B | A -> B : on";

/// A code, its advice, a sketch, and what the advice replaces in that by what. ` | ` ends a line.
const CASES: &[[&str; 5]] = &[
    ["E0301", "draw at least one state", "note nothing yet", "note nothing yet", "state A"],
    ["E0302", "draw a dot", "state A | A -> B : go | B -> A : back", "state A", "state *A"],
    ["E0302", "`initial A;`", "state A | A -> B : go | B -> A : back", "state A", "declare initial A;"],
    ["W0380", "`initial A;`", "state A | A -> B : go", "state A", "declare initial A;"],
    ["E0303", "delete one", "state *A | state *B | A -> B : go", "*B", "B"],
    ["E0303", "keep one of the two", "declare initial B; | state *A | A -> B : go", "declare initial B; | ", ""],
    ["E0304", "a state beside it", "state *Box { | A -> B : go | * -> Box | }", "-> Box", "-> A"],
    ["E0305", "lead the edge to a state", "dot d | d -> A | A -> d : go", "A -> d", "A -> A"],
    ["E0306", "from the diamond to a state", "$D", "go", "go | d -> B"],
    ["E0307", "put a state on the way back", "$D | d -> B : 1 | d -> d : 1", "d -> d : 1", "d -> C : 1 | C -> d"],
    [
        "E0308",
        "diamonds for the weights",
        "$D | d -> A : 1 | d -> B : [n > 0]",
        "d -> A : 1",
        "diamond e | d -> e : [else] | e -> A : 1",
    ],
    ["E0308", "write `else`", "$D | d -> A : 0.3 | d -> B", "-> B", "-> B : else"],
    [
        "E0309",
        "put a state between",
        "$D | diamond e | d -> e : 1 | d -> A : 1 | e -> A : [n > 0] | e -> B : [else]",
        "d -> e : 1",
        "d -> C : 1 | C -> e",
    ],
    [
        "E0310",
        "put a state before the diamond",
        "$D / n++ | d -> A : [n > 0] | d -> B : [else]",
        "A -> d",
        "C -> d | A -> C",
    ],
    ["E0312", "spell the condition out", "declare int n; | state *A | A -> B : go [else] / n++", "[else]", "[n < 1]"],
    ["E0313", "on one of them", "$C | Idle -> b : go | b -> A : / x | b -> C", " | b -> A : / x", " / x | b -> A"],
    [
        "E0313",
        "lead the join to a new state",
        "$C | Idle -> Cook : go | A -> b | C -> b | b -> Idle : after(1)",
        "b -> Idle",
        "b -> Wait | Wait -> Idle",
    ],
    ["E0314", "different regions", "$C | Idle -> b : go | b -> Cook | b -> C", "-> Cook", "-> A"],
    ["E0315", "from the history to the state that starts", "$H | * -> h | }", "* -> h", "* -> h | h -> A"],
    ["E0315", "keep one edge", "$H | h -> A : back | }", " : back", ""],
    ["E0316", "as fractions", "$D | d -> A : 90 | d -> B : else", "90", "90%"],
    ["E0318", "`ERLANG[3, mean=90 min]`", "state *A | A -> B : after(ERLANG[3, 1 h])", "1 h", "mean=90 min"],
    ["E0319", "`count`", "declare int count; | state *A | A -> B : go / cuont++", "cuont", "count"],
    ["E0320", "`Idle`", "declare initial Idel; | Idle -> B : go", "Idel", "Idle"],
    ["E0323", "without `const`", "declare const int n = 0; | state *A | A -> B : go / n = 1", "const ", ""],
    ["E0325", "the lower bound first", "declare int(3..1) n = 2; | state *A", "3..1", "1..3"],
    ["E0325", "`n = 1`", "declare int(1..3) n; | state *A", " n;", " n = 1;"],
    ["W0350", "`Voice_released`", "state *Voice released", "Voice released", "Voice_released"],
    ["W0351", "`int n = 0;`", "state *A | A -> A : go / n++", "state *A", "declare int n = 0; | state *A"],
    ["W0353", "a name of one word", "state *A | A -> A : go / ring the bell", "ring the bell", "ring"],
    ["W0354", "write `else`", "$D | d -> A : 0.5 | d -> B : 0.4", "0.4", "else"],
    [
        "W0355",
        "`timeunit s;`",
        "state *A | A -> B : after(1 h) | B -> A : after(2)",
        "state *A",
        "declare timeunit s; | state *A",
    ],
    ["W0358", "or delete it", "state *A | dot d", " | dot d", ""],
    ["W0359", "rename it", "state *A | A -> H : go", "-> H", "-> Hot"],
    ["W0360", "`[busy]`", "declare bool busy = true; | state *A | A -> B : busy", ": busy", ": [busy]"],
    [
        "W0363",
        "`EXP[mean=mttf]`",
        "declare const real mttf = 9; | state *A | A -> B : after(EXP[mttf])",
        "[mttf]",
        "[mean=mttf]",
    ],
    ["W0224", "`declarations`", "note int n = 1; | state *A", "note ", "note declarations\\n"],
    ["W0225", "`entry / beep`", "state *A : entry: beep", "entry:", "entry /"],
];

fn drawn(notation: &str) -> Loader {
    Loader::new("c.scd", sketch::draw(&notation.replace(" | ", "\n")))
}

#[test]
fn each_mistake_is_mended_as_its_message_says() {
    for [code, advice, notation, old, new] in CASES {
        let faulty = notation.replace("$D", DIAMOND).replace("$C", COOK).replace("$H", HISTORY);
        assert!(faulty.contains(old), "{faulty}");
        follow(code, advice, &drawn(&faulty), &drawn(&faulty.replacen(old, new, 1)));
    }
}

#[test]
fn one_of_several_charts_is_picked_in_every_format_that_can_hold_several() {
    let written = "[*] --> A\nA --> B : go\n[*] --> C\nC --> D : on\n";
    let several = drawn("state *A | A -> B : go | state *C | C -> D : on");
    follow("E0303", "`--chart 1`", &several, &several.clone().chart("1"));
    let unmarked = drawn("A -> B : go | C -> D : on");
    follow("E0302", "`--chart 1`", &unmarked, &unmarked.clone().chart("1").declare("initial A;"));
    let model = several.chart("D").load().unwrap().to_modest(stochart::Dialect::Modest).unwrap().text;
    assert!(model.contains("process C(") && !model.contains("process A("), "{model}");
    // In a text, one `[*]` has all the arrows, so this is one chart.
    let text = Loader::new("c.puml", format!("@startuml\n{written}@enduml\n"));
    assert_eq!(text.chart("2").load().unwrap_err().problems()[0].code(), "E0345");
    let scxml = Loader::new("c.scxml", "<scxml xmlns='http://www.w3.org/2005/07/scxml'><state id='A'/></scxml>");
    follow("E0345", "leave `--chart` out", &scxml.clone().chart("1"), &scxml);
}

#[test]
fn behaviour_in_an_annotation_is_warned_of() {
    let faulty = sketch::draw("state A").replace("{ Annotation \"\" }", "{ Annotation \"entry / beep\" }");
    follow("W0108", "type actions into the state", &Loader::new("c.scd", faulty), &drawn("state A : entry / beep"));
}
