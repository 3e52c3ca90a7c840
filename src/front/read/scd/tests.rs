use super::*;
use crate::base::diagnostic::codes::read::*;
use crate::front::drawing::{NodeKind, Point, Rect};

const DRAWN: &str = include_str!("../../../../fixtures/gui_drawn.scd");

const SMALL: &str = r#"Storage{{Format 1.33}}
SCDOrState 1{{Name "A"}} SCDTransitionEdge 2{{Name "go"}{Subject1 1}{Subject2 1}}
View 3{} RoundedBox 4{{View 3}{Subject 1}{Position -410 30.5}} Line 5{{Subject 2}}"#;

fn read_text(text: &str) -> (Option<Drawing>, Diagnostics) {
    let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
    let file = sources.add("chart.scd", text);
    (read(&sources, file, &mut d), d)
}

#[test]
fn a_file_of_the_editor_is_read_with_its_places() {
    let (drawing, d) = read_text(DRAWN);
    let Drawing { nodes, edges, and_lines, .. } = drawing.unwrap();
    assert!(d.is_empty());
    assert_eq!((nodes.len(), edges.len(), and_lines.len()), (9, 8, 1));
    assert_eq!(nodes[1].bounds, Rect { left: 170.0, top: 150.0, right: 250.0, bottom: 190.0 });
    assert_eq!((nodes[8].kind, nodes[8].text.as_str()), (NodeKind::Note, "edit thisA \"fan\"\na\\b {c}"));
    assert_eq!(&DRAWN[nodes[8].text.span_of(11..17).range()], r#"\"fan\"\r"#);
    let heat = &edges[2];
    assert_eq!((&*heat.key, heat.source, heat.target), ("13", 1, 2));
    assert_eq!(
        (&DRAWN[heat.label.span().range()], heat.label_at),
        ("after(EXP[1]) / heat", Some(Point { x: 350.0, y: 160.0 }))
    );
}

#[test]
fn fields_may_be_missing_unknown_or_old() {
    let old = SMALL
        .replace(
            "1.33}}",
            "1.07}{Generator TSCD}} Diagram 9 {{Type \"Statechart Diagram\"}{Name my chart.scd}{Author}}",
        )
        .replace("Subject1", "Node1")
        .replace("{Subject2", "{Colour \"#f00\" 2} # a {comment\n{Node2");
    for text in [SMALL, &old] {
        let (drawing, d) = read_text(text);
        let drawing = drawing.unwrap();
        assert!(d.is_empty());
        assert_eq!(drawing.nodes[0].bounds, Rect::around(Point { x: -410.0, y: 30.0 }, 80.0, 40.0));
        assert_eq!(drawing.edges[0].label.as_str(), "go");
    }
}

#[test]
fn a_curve_is_flattened() {
    let curved =
        SMALL.replace("{Subject 2}", "{Subject 2}{Curved True}{Point 0 0}{Point 0 80}{Point 40 80}{Point 40 0}");
    let points = read_text(&curved).0.unwrap().edges.remove(0).points;
    assert_eq!(points[points.len() / 2], Point { x: 20.0, y: 60.0 });
}

#[test]
fn no_part_of_a_file_passes_for_the_whole() {
    let first_node = DRAWN.find("SCDAndState 1").unwrap();
    for length in
        (first_node + 1..DRAWN.trim_end().len()).step_by(7).chain(DRAWN.match_indices("\n}").map(|(at, _)| at + 2))
    {
        if (first_node..DRAWN.trim_end().len()).contains(&length) {
            let (drawing, d) = read_text(&DRAWN[..length]);
            assert!(drawing.is_none() && d.iter().all(|error| error.code == CUT_SHORT), "{length}: {d:?}");
        }
    }
}

#[test]
fn faults_are_shown_where_they_are() {
    for (from, to, code, place) in [
        ("View 3", "Document{{Type \"Activity Diagram\"}} !", WRONG_KIND, "Activity Diagram"),
        ("1.33", "1.40", NEWER_FORMAT, "1.40"),
        ("\"A\"}", "\"A\" {", MALFORMED, "{"),
        ("View 3{}", "\n<<<<<<< ours\nView 3{}", MALFORMED, "<<<<<<<"),
        ("\"A\"", "\"A \"big\" one\"", BAD_FIELD, "\"A \"big\" one\""),
        ("{Name \"A\"}", "{Name \"A\"}{Name \"B\"}", BAD_FIELD, "Name"),
        ("View 3{}", "\u{1b}[1m View 3{}", MALFORMED, "\u{1b}"),
        ("30.5", "1e3", BAD_FIELD, "1e3"),
        ("{Position -410 30.5}", "", BAD_FIELD, "RoundedBox 4"),
        ("{Subject2 1}", "", BAD_FIELD, "SCDTransitionEdge 2"),
        ("Subject2 1", "Subject2 77", BAD_REFERENCE, "77"),
        ("Edge 2", "Edge 1", BAD_REFERENCE, "SCDTransitionEdge 1"),
        ("SCDTransitionEdge", "SCDAndEdge", BAD_REFERENCE, "1"),
        ("SCDTransitionEdge", "ControlFlow", UNKNOWN_CLASS, "ControlFlow 2"),
        ("Line", "Box 6{{Subject 1}{Position 0 0}} Line", DRAWN_TWICE, "Box 6"),
        ("Line", "View 7{} Box 6{{View 7}{Subject 1}{Position 0 0}} Line", IGNORED, "Box 6"),
    ] {
        let text = SMALL.replace(from, to);
        let (drawing, d) = read_text(&text);
        let first = d.iter().next().unwrap();
        assert_eq!((first.code.id, &text[first.span().range()]), (code.id, place));
        assert_eq!(drawing.is_none(), first.is_error());
    }
}

#[test]
fn a_lost_quote_is_blamed_where_it_was_lost() {
    let text = DRAWN.replace("\"Slow\"", "\"Slow");
    let (_, d) = read_text(&text);
    assert!(text[d.iter().next().unwrap().span().range()].starts_with("\"Slow"), "{d:?}");
}
