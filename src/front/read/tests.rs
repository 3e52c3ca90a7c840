use super::*;

#[test]
fn formats_are_told_by_content() {
    for (text, format) in [
        ("Storage \n{\n\t{ Format 1.33 }", Format::Scd),
        ("\n# mine\nStorage{", Format::Scd),
        ("Document { { Type \"Statechart Diagram\" } }", Format::Scd),
        ("<?xml version=\"1.0\"?>\n<!-- <mxfile> -->\n<scxml/>", Format::Scxml),
        ("<!DOCTYPE scxml [<!ENTITY a \"<b>\">]><s:scxml xmlns:s=\"x\">", Format::Scxml),
        (" <mxfile host=\"cut off", Format::Drawio),
        ("<mxGraphModel>", Format::Drawio),
        ("// Storage {\naction a;", Format::Modest),
        ("<<<<<<< ours\naction a;", Format::Modest),
        ("/* ```mermaid\n@startuml */ par { :: A() }", Format::Modest),
        ("Storage()\nprocess Storage() { tau }", Format::Modest),
        ("' mine\n@startuml\n@enduml", Format::Text(Notation::PlantUml)),
        ("---\ntitle: a\n---\n%% b\nstateDiagram-v2", Format::Text(Notation::Mermaid)),
        ("<p>A</p>\n\n```mermaid\n", Format::Text(Notation::Markdown)),
        ("<html>", Format::Drawio),
        ("{\"jani-version\": 1, \"comment\": \"an action \"}", Format::Unknown),
        ("digraph G { a -> b }", Format::Unknown),
        ("state,next\nUp,Down", Format::Unknown),
        ("", Format::Unknown),
    ] {
        assert_eq!(format_of("stdin", text), format, "{text}");
    }
}

#[test]
fn a_name_decides_where_the_content_does_not() {
    for (name, text, format) in [
        ("a.modest", "acton a;", Format::Modest),
        ("a.decl", "const int n = 1;", Format::Unknown),
        ("a.PUML", "[*] --> A", Format::Text(Notation::PlantUml)),
        ("a.mmd", "flowchart LR", Format::Text(Notation::Mermaid)),
        ("a.mmd", "```mermaid\nstateDiagram\n```", Format::Text(Notation::Markdown)),
        ("a.md", "<!-- a --><p>if only", Format::Text(Notation::Markdown)),
        ("a.puml", "<scxml/>", Format::Scxml),
    ] {
        assert_eq!(format_of(name, text), format, "{name}");
    }
}
