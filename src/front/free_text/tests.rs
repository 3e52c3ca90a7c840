use super::*;
use crate::base::diagnostic::Span;

fn node(kind: NodeKind, text: &str, [x, y]: [f64; 2], width: f64) -> Node {
    let bounds = Rect::around(Point { x, y }, width, width / 2.0);
    Node { key: String::new(), kind, text: Text::new(text, Span::NONE), bounds }
}

/// Upright edges from a state at the top to one at the bottom, each at its `x` with its label, and free texts.
/// The result is each label, and the number of warnings.
fn read(edges: &[(f64, &str)], texts: &[(&str, [f64; 2])]) -> (Vec<String>, usize) {
    let mut drawing = Drawing::default();
    drawing.nodes.extend([0.0, 400.0].map(|y| node(NodeKind::State, "S", [0.0, y], 120.0)));
    drawing.nodes.extend(texts.iter().map(|&(text, centre)| node(NodeKind::Comment, text, centre, 60.0)));
    drawing.edges.extend(edges.iter().map(|&(x, label)| Edge {
        key: String::new(),
        source: 0,
        target: 1,
        label: Text::new(label, Span::NONE),
        points: vec![Point { x, y: 30.0 }, Point { x, y: 370.0 }],
        label_at: None,
    }));
    let mut d = Diagnostics::default();
    adopt_labels(&mut drawing, &mut d);
    assert!(d.iter().all(|warning| warning.code == LOOSE_LABEL));
    (drawing.edges.iter().map(|edge| edge.label.as_str().to_owned()).collect(), d.iter().count())
}

fn beside_one(text: &str, centre: [f64; 2]) -> (String, usize) {
    let (mut labels, warnings) = read(&[(0.0, "")], &[(text, centre)]);
    (labels.remove(0), warnings)
}

#[test]
fn the_gap_counts_from_the_letters() {
    assert_eq!(beside_one("arrived", [60.0, 200.0]), ("arrived".into(), 1));
    let long = "after(EXP[lambda]) / failures++";
    assert_eq!(beside_one(long, [-110.0, 200.0]), (long.into(), 1));
    assert_eq!(beside_one("arrived", [90.0, 200.0]), (String::new(), 1));
    assert_eq!(beside_one("arrived", [200.0, 200.0]), (String::new(), 0));
    assert_eq!(beside_one("after(5)", [900.0, 200.0]), (String::new(), 1));
}

#[test]
fn a_remark_is_no_label() {
    assert_eq!(beside_one("// arrived", [10.0, 200.0]), (String::new(), 0));
    for (text, centre) in [("It is done.", [10.0, 200.0]), ("n (", [10.0, 200.0]), ("lamp on", [55.0, 40.0])] {
        assert_eq!(beside_one(text, centre), (String::new(), 1), "{text}");
    }
}

#[test]
fn an_ambiguous_text_stays_where_it_is() {
    let two = [(-20.0, ""), (20.0, "")];
    assert_eq!(read(&two, &[("a", [0.0, 200.0])]), (vec![String::new(); 2], 1));
    assert_eq!(read(&two, &[("a", [-30.0, 200.0]), ("b", [30.0, 200.0])]), (vec!["a".into(), "b".into()], 2));
    assert_eq!(read(&two[..1], &[("a", [-30.0, 100.0]), ("b", [-30.0, 300.0])]), (vec![String::new()], 2));
}

#[test]
fn beside_a_label_only_what_reads_like_more_of_it_is_warned_of() {
    for (text, warnings) in [("ready", 0), ("[spare ok]", 1), ("/ alarm", 1)] {
        assert_eq!(read(&[(0.0, "go")], &[(text, [10.0, 200.0])]), (vec!["go".into()], warnings), "{text}");
    }
}
