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
        ("Storage()", Format::Modest),
        ("", Format::Modest),
    ] {
        assert_eq!(format_of(text), format, "{text}");
    }
}
