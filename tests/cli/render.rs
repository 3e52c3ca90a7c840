//! `stochart render`.

use std::fs;

use quick_xml::events::Event;

use crate::common::{command, run, stochart};
use crate::sketch;

/// An element of the picture, and the class of the group around it.
#[derive(Debug)]
struct Element {
    name: String,
    class: String,
    group: String,
    at: Option<(f64, f64)>,
    text: String,
}

/// Panics unless `svg` is well-formed XML.
fn elements(svg: &str) -> Vec<Element> {
    let mut reader = quick_xml::Reader::from_str(svg);
    let (mut all, mut open): (Vec<Element>, Vec<usize>) = Default::default();
    loop {
        let event = reader.read_event().unwrap();
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let attribute = |name: &str| tag.try_get_attribute(name).unwrap().map(|found| found.value.to_string());
                let number = |name| attribute(name).map(|value| value.parse::<f64>().unwrap());
                all.push(Element {
                    name: tag.name().as_ref().to_string(),
                    class: attribute("class").unwrap_or_default(),
                    group: open.last().map(|&outer| all[outer].class.clone()).unwrap_or_default(),
                    at: number("x").zip(number("y")).or(number("cx").zip(number("cy"))),
                    text: String::new(),
                });
                open.extend(matches!(event, Event::Start(_)).then_some(all.len() - 1));
            }
            Event::End(_) => _ = open.pop(),
            Event::Text(text) => open.last().iter().for_each(|&&inner| all[inner].text.push_str(text)),
            Event::GeneralRef(name) => {
                all[*open.last().unwrap()].text += &quick_xml::escape::unescape(&format!("&{};", &**name)).unwrap();
            }
            Event::Eof => return all,
            _ => {}
        }
    }
}

fn render(file_text: &str, arguments: &[&str], code: i32) -> Vec<Element> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("chart"), file_text).unwrap();
    elements(&run(command().current_dir(folder.path()).arg("render").args(arguments)).exits(code).stdout)
}

fn texts<'a>(picture: &'a [Element], class: &str) -> Vec<&'a str> {
    picture.iter().filter(|element| element.class == class).map(|element| element.text.as_str()).collect()
}

#[track_caller]
fn text<'a>(picture: &'a [Element], wanted: &str) -> &'a Element {
    picture.iter().find(|element| element.name == "text" && element.text == wanted).expect(wanted)
}

#[test]
fn the_picture_in_the_readme_is_current() {
    let svg = stochart(["render", "fixtures/etcs_sender.scd"]).exits(0).stdout;
    assert_eq!(svg, include_str!("../../docs/etcs_sender.svg").replace("\r\n", "\n"));
}

#[test]
fn states_stand_where_their_author_put_them_and_regions_differ_in_tint() {
    let picture = elements(&stochart(["render", "fixtures/grid.scd"]).exits(0).stdout);
    let file = fs::read_to_string("fixtures/grid.scd").unwrap();
    for name in ["PumpOn", "ValveOn", "FanOn", "HeaterOn"] {
        let before = file.split(&format!("\n{{\n\t{{ Name \"{name}\"")).next().unwrap();
        let shape = file.split(&format!("{{ Subject {} }}", before.rsplit(' ').next().unwrap())).nth(1).unwrap();
        let position: Vec<f64> = shape.split_whitespace().skip(2).take(2).map(|word| word.parse().unwrap()).collect();
        let (x, y) = text(&picture, name).at.unwrap();
        assert!(x == position[0] && (y - position[1]).abs() < 6.0, "{name} is at {x}, {y}, not at {position:?}");
    }
    let tints = picture.iter().filter_map(|element| element.class.strip_prefix("region "));
    assert_eq!(tints.collect::<Vec<_>>(), ["tint0", "tint1", "tint2", "tint3"]);
}

#[test]
fn branches_show_their_probabilities_where_those_are_known() {
    let chart = sketch::draw(
        "declare const real p = 0.2; int n = 1;\n state *A\n diamond d\n diamond e\n diamond f\n A -> d : go\n d -> A : p\n \
         d -> e : else\n e -> A : 1\n e -> f : 2\n f -> A : n\n f -> B : 1",
    );
    assert_eq!(texts(&render(&chart, &["chart"], 0), "odds"), ["20%", "80%", "33.3%", "66.7%"]);
    assert_eq!(texts(&render(&chart, &["chart", "-E", "p=0.00001"], 0), "odds")[..2], ["0.001%", "99.999%"]);
}

#[test]
fn a_chart_with_errors_is_drawn_with_each_one_marked() {
    let picture = elements(&stochart(["render", "fixtures/errors/several.scd"]).exits(1).stdout);
    assert_eq!(text(&picture, "request [isIn(Idel)]").group, "edge error");
    assert_eq!(text(&picture, "0.9").group, "edge warning");
    assert_eq!(text(&picture, "Idle").group, "node");
    text(&picture, "error E0319: `treis` is not declared");
}

#[test]
fn a_box_across_a_border_marks_both_states() {
    let chart = fs::read_to_string("fixtures/errors/no_default.scd").unwrap();
    let picture = render(&chart, &["chart"], 1);
    let (x, y) = text(&picture, "Slow").at.unwrap();
    let position = chart.lines().find(|line| line.contains(&format!("Position {x} {}", (y - 3.9).round()))).unwrap();
    let (left, _) = text(&picture, "On").at.unwrap();
    let moved = chart.replace(position, &position.replacen(&x.to_string(), &(left - 7.0).to_string(), 1));
    let picture = render(&moved, &["chart"], 1);
    let is_marked = |name| text(&picture, name).group.ends_with("error");
    assert_eq!(["On", "Slow", "Fast", "Off"].map(is_marked), [true, true, false, false]);
}

#[test]
fn scxml_is_laid_out_with_its_problems_on_their_transitions() {
    let scxml = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml">
        <parallel id="on"><state id="left"><state id="a"><transition event="go" target="b"><assign location="n" expr="1"/>
        </transition></state><state id="b"><transition event="back" target="a"/></state></state><state id="c"/></parallel></scxml>"#;
    let picture = render(scxml, &["chart"], 1);
    assert_eq!(["go / n = 1", "back"].map(|label| &text(&picture, label).group), ["edge error", "edge"]);
    let [left, a, b, c] = ["left", "a", "b", "c"].map(|name| text(&picture, name).at.unwrap());
    assert!(left.1 < a.1 && a.1 < b.1 && a.0 < c.0);

    let picture = render(&scxml.replace(r#"<state id="c"/>"#, r#"<state id="c"><invoke/></state>"#), &["chart"], 1);
    assert_eq!(["c", "b"].map(|name| &text(&picture, name).group), ["node error", "node"]);
}

#[test]
fn names_stay_text() {
    let chart = sketch::draw("state *<script>\n state a&b \u{1} as other\n <script> -> other : <b>\n comment </svg>");
    let picture = render(&chart, &["chart"], 0);
    for name in ["<script>", "a&b \u{fffd}", "<b>", "</svg>"] {
        text(&picture, name);
    }
    assert!(picture.iter().all(|element| element.name != "script" && element.name != "b"));
}

#[test]
fn a_file_that_serves_twice_is_drawn_twice() {
    let picture = render(&sketch::draw("state *Up"), &["Left=chart", "Right=chart"], 0);
    assert_eq!(texts(&picture, "title"), ["Left", "Right"]);
    assert_eq!(picture.iter().filter(|element| element.name == "text" && element.text == "Up").count(), 2);
}

#[test]
fn the_output_replaces_neither_an_input_nor_a_picture_by_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("a.scd", sketch::draw("state *A")), ("bad.scd", "Storage {".into()), ("a.svg", "old".into())];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    for arguments in [["a.scd", "-o", "a.scd"], ["bad.scd", "-o", "a.svg"]] {
        run(command().current_dir(folder.path()).arg("render").args(arguments)).exits(1);
    }
    files.iter().for_each(|(name, text)| assert_eq!(&fs::read_to_string(folder.path().join(name)).unwrap(), text));
}

#[test]
fn svg_is_not_written_under_the_name_of_another_format() {
    let path = tempfile::tempdir().unwrap().path().join("a.png");
    let run = stochart(["render", "fixtures/repair.scd", "-o", path.to_str().unwrap()]).exits(2);
    assert!(run.stderr.contains("writes SVG"), "{}", run.stderr);
}

#[test]
fn the_cluster_fits_a_page_and_counts_its_copies() {
    let svg = stochart(["render", "fixtures/benchmarks/cluster.puml"]).exits(0).stdout;
    let width: f64 = svg.split("width=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap();
    assert!(width < 1100.0, "{width}");
    assert_eq!(svg.matches(">Side × 2<").count(), 1);
}
