//! The judge of a layout is `geometry`: from coordinates alone, it must find the chart's own tree.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::lay_out;
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::front::drawing::{Drawing, NodeKind, Rect};
use crate::front::geometry::{self, Nesting};
use crate::tools::render::text::extent;

/// A state with the next free id, whose transitions lead to states up to that one.
fn random_state(rng: &mut Xoshiro256PlusPlus, count: &mut usize, depth: usize) -> String {
    let id = *count;
    *count += 1;
    let children = if depth > 0 && rng.random_bool(0.6) { rng.random_range(1..5) } else { 0 };
    let mut content: String = (0..children).map(|_| random_state(rng, count, depth - 1)).collect();
    for _ in 0..rng.random_range(0..3) {
        let (event, target) = ("e".repeat(rng.random_range(1..20)), rng.random_range(0..*count));
        content += &format!(r#"<transition event="{event}" target="s{target}"/>"#);
    }
    if children > 0 && rng.random_bool(0.2) {
        content += "<history/>";
    }
    let tag = if children > 0 && rng.random_bool(0.4) { "parallel" } else { "state" };
    format!(r#"<{tag} id="s{id}">{content}</{tag}>"#)
}

#[track_caller]
fn checked_layout(states: &str) -> Drawing {
    let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test", format!(r#"<scxml xmlns="http://www.w3.org/2005/07/scxml">{states}</scxml>"#));
    let (drawing, nesting) = lay_out(&crate::front::read::scxml::read(&sources, file, &mut d).unwrap());
    let tree = |nesting: &Nesting| {
        let areas = nesting.areas.iter().map(|areas| areas.iter().map(|area| area.nodes.clone()).collect::<Vec<_>>());
        (nesting.top.clone(), areas.collect::<Vec<_>>())
    };
    assert!(!d.has_errors(), "{d:#?}");
    assert_eq!(geometry::nest(&drawing, &mut d).as_ref().map(tree), Some(tree(&nesting)), "{states}\n{d:#?}");
    for edge in &drawing.edges {
        for (node, end) in [(edge.source, edge.points[0]), (edge.target, edge.points[edge.points.len() - 1])] {
            let rect = drawing.nodes[node].bounds;
            assert!(rect.grown(0.1).holds(end) && !rect.grown(-0.1).holds(end), "an edge ends off its box in {states}");
        }
    }
    drawing
}

#[test]
fn random_charts_look_like_what_they_are_and_the_same_each_time() {
    for seed in 0..60 {
        let (mut rng, mut count) = (Xoshiro256PlusPlus::seed_from_u64(seed), 0);
        let states: String = (0..4).map(|_| random_state(&mut rng, &mut count, 3)).collect();
        assert_eq!(format!("{:?}", checked_layout(&states)), format!("{:?}", checked_layout(&states)));
    }
}

#[test]
fn many_regions_and_a_hub_fit_on_a_page_with_no_label_covered() {
    let edge = |event: String, target: String| format!(r#"<transition event="{event}" target="{target}"/>"#);
    let part = |n| {
        let fails = edge(format!("a_rather_long_name_for_the_failure_of_{n}"), format!("down{n}"));
        let (ticks, back) =
            (edge(format!("tick_{n}"), format!("up{n}")), edge(format!("mended_{n}"), format!("up{n}")));
        format!(
            r#"<state id="part{n}"><state id="up{n}">{fails}{ticks}</state><state id="down{n}">{back}</state></state>"#
        )
    };
    let calls: String = (0..8).map(|n| edge(format!("inspect_the_part_number_{n}"), format!("fix{n}"))).collect();
    let fix = |n| {
        let ways_back = ["done", "given_up"].map(|how| edge(format!("{how}_with_the_part_number_{n}"), "idle".into()));
        format!(r#"<state id="fix{n}">{}</state>"#, ways_back.concat())
    };
    let (parts, fixes): (String, String) = (0..8).map(|n| (part(n), fix(n))).unzip();
    let drawing = checked_layout(&format!(
        r#"<parallel id="all">{parts}<state id="crew"><state id="idle">{calls}</state>{fixes}</state></parallel>"#
    ));
    let whole = drawing.nodes[0].bounds;
    assert!(whole.width() <= 1000.0 && whole.height() <= 1800.0, "{whole:?}");

    let labels = drawing.edges.iter().filter(|edge| !edge.label.as_str().is_empty()).map(|edge| {
        let (width, height) = extent(edge.label.as_str());
        Rect::around(edge.label_at.unwrap(), width, height)
    });
    let boxes = drawing.nodes.iter().filter(|node| node.kind == NodeKind::State).map(|node| node.bounds);
    let all: Vec<Rect> = labels.chain(boxes).collect();
    for (index, a) in all.iter().enumerate() {
        let is_apart = |b: &Rect| a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top;
        assert!(all[..index].iter().all(is_apart), "{a:?}");
    }
}

#[test]
fn a_region_too_large_for_layers_becomes_a_grid() {
    let state = |id| format!(r#"<state id="s{id}"><transition event="e" target="s{}"/></state>"#, (id + 1) % 900);
    let drawing = checked_layout(&(0..900).map(state).collect::<String>());
    let bottom = drawing.nodes.iter().map(|node| node.bounds.bottom).fold(0.0, f64::max);
    assert!(bottom < 4000.0, "{bottom}");
}
