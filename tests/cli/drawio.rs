//! draw.io files through the binary, and one chart in all three formats.

mod saved;

use std::fs;
use std::io::Write;

use base64::Engine;
use serde_json::Value;

use crate::common::{Run, command, run, stochart};

const FAN: &str = include_str!("../../fixtures/drawio/fan.drawio");

/// The chart of `gui_drawn.scd` and `fan.drawio`.
const FAN_IN_SCXML: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:st="urn:stochart:1" version="1.0">
  <st:declarations>input heat never;</st:declarations>
  <parallel id="On">
    <state id="Motor">
      <state id="Slow"><transition st:after="EXP[1]" target="Fast"><raise event="heat"/></transition></state>
      <state id="Fast"><transition st:after="EXP[2]" target="Slow"/></state>
    </state>
    <state id="Air">
      <state id="Cold"><transition event="heat" target="Hot"/></state>
      <state id="Hot">
        <transition st:after="EXP[4]"><st:branch weight="1" target="Cold"/><st:branch weight="3" target="Hot"/></transition>
      </state>
    </state>
  </parallel>
</scxml>"#;

/// Runs a command on `text`, in a file whose name tells nothing of its format.
fn on(text: &str, arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("chart.txt"), text).unwrap();
    run(command().current_dir(folder.path()).args(arguments).arg("chart.txt"))
}

/// As draw.io saves it with File > Properties > Compressed.
fn compressed(file: &str) -> String {
    let model = &file[file.find("<mxGraphModel").unwrap()..file.find("</diagram>").unwrap()];
    let mut deflater = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::default());
    write!(deflater, "{}", percent_encoding::utf8_percent_encode(model, percent_encoding::NON_ALPHANUMERIC)).unwrap();
    file.replace(model, &base64::engine::general_purpose::STANDARD.encode(deflater.finish().unwrap()))
}

#[test]
fn one_chart_gives_the_same_results_in_every_format() {
    let arguments = [
        "simulate",
        "--json",
        "--seed=1",
        "--runs=2000",
        "-p",
        "X(T, isIn(Hot) && isIn(Slow))",
        "-p",
        "At(20, isIn(Hot))",
    ];
    let results = [include_str!("../../fixtures/gui_drawn.scd"), FAN, FAN_IN_SCXML]
        .map(|text| serde_json::from_str::<Value>(&on(text, &arguments).exits(0).stdout).unwrap()["results"].take());
    assert_eq!(results[0], results[1]);
    assert_eq!(results[0], results[2]);
    // Hot comes with Fast, after a mean of 1. Slow then wins the race against Cold with 2/3, in a mean
    // of 1/3; else it starts anew after 1/2. So t = 1 + 1/3 + (1/2 + t)/3. The share of Hot is 4/9.
    for (result, exact) in results[0].as_array().unwrap().iter().zip([2.25, 4.0 / 9.0]) {
        let [low, high] = ["low", "high"].map(|bound| result[bound].as_f64().unwrap());
        assert!((low.midpoint(high) - exact).abs() < high - low && high - low < 0.2 * exact, "{result}");
    }
}

#[test]
fn a_compressed_page_gives_the_same_model() {
    let model = on(FAN, &["translate", "--strict"]).exits(0).stdout;
    assert_eq!(on(&compressed(FAN), &["translate", "--strict"]).exits(0).stdout, model);
}

#[test]
fn an_error_in_a_compressed_page_shows_the_unpacked_label() {
    let refusal = on(&compressed(&FAN.replace("EXP[4]", "EXP[4, 5]")), &["check"]).exits(1).stderr;
    assert!(refusal.contains("chart.txt (page 1)") && refusal.contains("after(EXP[4, 5])"), "{refusal}");
}

#[test]
fn generated_names_survive_edits_elsewhere() {
    let edge =
        r#"<mxCell id="new-1" value="after(9)" edge="1" parent="1" source="kT3vQx9LmWz2-7" target="kT3vQx9LmWz2-8"/>"#;
    let first = FAN.find("<mxCell id=\"kT3").unwrap();
    let [before, after] = [FAN, &format!("{}{edge}{}", &FAN[..first], &FAN[first..])]
        .map(|text| on(text, &["translate"]).exits(0).stdout);
    let exceptions = |model: &str| {
        model.lines().filter(|line| line.starts_with("exception trans_")).map(str::to_owned).collect::<Vec<_>>()
    };
    let (before, after) = (exceptions(&before), exceptions(&after));
    assert!(
        before.len() == 4 && after.len() == 5 && before.iter().all(|name| after.contains(name)),
        "{before:?} {after:?}"
    );
}

#[test]
fn a_loose_arrow_can_be_found_from_its_error() {
    let loose = FAN
        .replace("source=\"kT3vQx9LmWz2-5\" target=\"kT3vQx9LmWz2-4\"", "source=\"kT3vQx9LmWz2-5\"")
        .replacen("<Array", "<mxPoint x=\"160\" y=\"150\" as=\"targetPoint\"/><Array", 1);
    let refusal = on(&loose, &["translate"]).exits(1).stderr;
    assert!(
        refusal.contains("the head of the arrow `after(EXP[2])` from state `Fast` to the point (200, 190)"),
        "{refusal}"
    );
}

#[test]
fn a_wrong_page_lists_the_right_ones() {
    stochart(["check", "fixtures/drawio/fan.drawio", "--page", "Fan"]).exits(0);
    assert!(
        stochart(["check", "fixtures/drawio/fan.drawio", "--page", "2"]).exits(1).stderr.contains("its pages: 1 `Fan`")
    );
}
