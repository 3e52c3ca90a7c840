//! Drawings as people save and draw them.

use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, ZlibEncoder};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use stochart::{Chart, Dialect};

use super::FAN;
use crate::common::stochart;

#[test]
fn each_file_is_read_as_the_editor_shows_it() {
    for (file, expected, warning) in [
        ("placeholder_stale.drawio", "Up: after(EXP[2])", ""),
        ("file_vars.drawio", "Up: after(EXP[2])", ""),
        ("text.drawio.png", "Up: after(EXP[2])", ""),
        ("percent.drawio.svg", "Up: after(EXP[2])", ""),
        ("base64.drawio.svg", "Up: after(EXP[2])", ""),
        ("free_label_missed.drawio", "Driving: arrived", "W0357"),
        ("two_lines_two_events.drawio", "Low: overheat unplugged", "write `overheat, unplugged`"),
        ("range_label_advice.drawio", "Low: ", "write `[3 < level && level < 8]`"),
        ("dash_for_no_action.drawio", "Low: coin", ""),
        ("start_arrow_with_dot.drawio", "default Low", ""),
        ("junction.drawio", "[false] -> Right", ""),
    ] {
        let path = format!("tests/cli/drawio/files/{file}");
        let inspected = stochart(["inspect", &path]).exits(0).stdout;
        assert!(inspected.contains(expected), "{file}: {inspected}");
        let warnings = stochart(["check", &path]).exits(0).stderr;
        assert!(warnings.contains(warning) && (!warning.is_empty() || !warnings.contains("[W1")), "{file}: {warnings}");
    }
}

/// A picture of one pixel, with one more chunk.
fn png(kind: png::chunk::ChunkType, data: &[u8]) -> Vec<u8> {
    let mut picture = Vec::new();
    let mut writer = png::Encoder::new(&mut picture, 1, 1).write_header().unwrap();
    writer.write_chunk(kind, data).unwrap();
    writer.write_image_data(&[0]).unwrap();
    drop(writer);
    picture
}

#[test]
fn a_png_is_read_however_its_diagram_is_stored() {
    let model = |bytes: &[u8]| Chart::parse("fan", bytes).map(|chart| chart.to_modest(Dialect::Modest).unwrap().text);
    let encoded = utf8_percent_encode(FAN, NON_ALPHANUMERIC).to_string();
    let (mut raw, mut zlib) =
        (DeflateEncoder::new(Vec::new(), Compression::fast()), ZlibEncoder::new(Vec::new(), Compression::fast()));
    raw.write_all(encoded.replace("%20", "+").as_bytes()).unwrap();
    zlib.write_all(encoded.as_bytes()).unwrap();
    let compressed = |data: Vec<u8>| png(png::chunk::zTXt, &[b"mxGraphModel\0\0", &data[..]].concat());
    let plain = png(png::chunk::tEXt, format!("mxfile\0{encoded}").as_bytes());
    let twice = png(png::chunk::tEXt, format!("mxfile\0{}", encoded.replace('%', "%25")).as_bytes());
    // Some versions of the desktop program cut the last chunk short.
    let cut = plain[..plain.len() - 8].to_vec();
    for picture in [&plain, &twice, &cut, &compressed(raw.finish().unwrap()), &compressed(zlib.finish().unwrap())] {
        assert_eq!(model(picture).unwrap(), model(FAN.as_bytes()).unwrap());
    }
    for picture in [&png(png::chunk::tEXt, b"Title\0A fan"), &compressed(vec![7; 9]), &plain[..99]] {
        assert!(model(picture).unwrap_err().to_string().contains("this picture holds no diagram"));
    }
}
