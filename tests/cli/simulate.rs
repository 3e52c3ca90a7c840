//! `stochart simulate` and `stochart combine`.

mod command;
mod goals;
mod long_run;
mod properties;
mod rare;
mod rates;
mod shards;
mod support;
mod time;
mod values;

use support::{Drawn, Results};

use crate::common::Run;

/// Simulates a sketch, for a test that looks at the messages and the exit code.
fn run(notation: &str, arguments: &[&str]) -> Run {
    crate::common::stochart(["simulate", Drawn::new(notation).path()].iter().chain(arguments))
}

/// Simulates a sketch at a precision of 10%, unless `arguments` give another.
fn roughly(notation: &str, arguments: &[&str]) -> Results {
    let precision = if arguments.contains(&"--precision") { &[][..] } else { &["--precision", "10%"] };
    Results::of(&[&[Drawn::new(notation).path(), "--confidence", "0.999"], precision, arguments].concat())
}

/// The chart, and its translations.
fn forms(chart: &Drawn) -> [String; 3] {
    let translated = |dialect: &str| {
        let model = chart.beside(&format!("{dialect}.modest"));
        crate::common::stochart(["translate", chart.path(), "--to", dialect, "-o", &model]).exits(0);
        model
    };
    [chart.path().to_owned(), translated("motor"), translated("modest")]
}
