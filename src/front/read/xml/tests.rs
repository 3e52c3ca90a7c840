use super::*;
use crate::base::diagnostic::Sources;

fn parsed(text: &str) -> Result<Element<'_>, Diagnostic> {
    parse(Sources::default().add("f", ""), text)
}

#[test]
fn values_and_text_lose_their_escapes_and_keep_their_places() {
    let file =
        "\n<?xml version='1.0'?><a b='x &lt; &#228;\ny&#10;' c=''> <!-- no -->n &amp;<i/> <![CDATA[<m>&]]></a>\n";
    let root = parsed(file).unwrap();
    let value = root.attribute("b").unwrap().text();
    assert_eq!(value.as_str(), "x < ä y\n");
    assert_eq!(root.attribute("b").unwrap().value(), value.as_str());
    assert_eq!(&file[value.span_of(2..3).range()], "&lt;");
    assert_eq!(root.attribute("c").unwrap().value(), "");
    let text = root.text();
    assert_eq!(text.as_str(), "n & <m>&");
    assert_eq!(&file[text.span_of(4..7).range()], "<m>");
    assert_eq!(&file[root.children[0].span.range()], "<i/>");
}

#[test]
fn namespaces_hold_within_their_element() {
    let root =
        parsed("<a xmlns='one' xmlns:p='two'><p:b p:x='1' x='2' xmlns:p='three'/><p:c/><d xmlns=''/></a>").unwrap();
    let names: Vec<_> = root.children.iter().map(|child| (child.namespace, child.name)).collect();
    assert_eq!((root.namespace, names), ("one", vec![("three", "b"), ("two", "c"), ("", "d")]));
    assert!(root.attributes.is_empty());
    assert_eq!(root.children[0].attributes[0].namespace, "three");
    assert_eq!(root.children[0].attribute("x").unwrap().value(), "2");
}

#[test]
fn faults_are_shown_where_they_are() {
    let deep = "<a>".repeat(1_000_000);
    for (file, code, place) in [
        ("<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>", ENTITY, "&e;"),
        ("<a b='&e;'/>", ENTITY, "&e;"),
        ("<a b='x && y; z'/>", BAD_XML, "&"),
        ("<a>x && y</a>", BAD_XML, "&"),
        ("<a b='&#xd800;'/>", BAD_XML, "&#xd800;"),
        ("<a b='1' b='2'/>", BAD_XML, "b"),
        ("<a b=ä/>", BAD_XML, "ä"),
        ("<p:a/>", BAD_XML, "p"),
        ("<a><b></a>", BAD_XML, "<"),
        ("<a/><b/>", BAD_XML, "<b/>"),
        ("<a/>\nrest", BAD_XML, "rest"),
        ("<a><b c='", CUT_SHORT, "<b c='"),
        ("<a><b/>", CUT_SHORT, ""),
        (&deep, XML_TOO_DEEP, "<a>"),
    ] {
        let error = parsed(file).unwrap_err();
        assert_eq!((error.code.id, &file[error.span().range()]), (code.id, place), "{}", error.message);
    }
}
