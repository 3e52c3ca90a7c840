//! What the fuzz targets share.

use stochart::{Chart, Dialect};

/// Reads a chart. If that works it must translate or be refused, and its MoDeST must pass the checker.
pub fn read_and_translate(contents: &[u8]) {
    let Ok(chart) = Chart::parse("fuzz", contents) else { return };
    // One output for each input keeps the readers' share of the time high.
    let dialect = match contents.len() % 3 {
        0 => Dialect::Motor,
        1 => Dialect::Modest,
        _ => return drop(chart.to_jani()),
    };
    if let Ok(translation) = chart.to_modest(dialect)
        && let Err(error) = stochart::check_modest("fuzz.modest", &translation.text)
    {
        panic!("the generated MoDeST is wrong:\n{error}");
    }
}
