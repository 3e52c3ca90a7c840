//! `stochart simulate` and `stochart combine`.

mod command;
mod goals;
mod long_run;
mod properties;
mod rare;
mod rates;
mod shards;
mod support;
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
