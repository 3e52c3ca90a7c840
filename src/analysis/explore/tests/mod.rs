#[allow(dead_code, reason = "shared with the tests of the commands")]
#[path = "../../../../tests/generate/mod.rs"]
mod generate;
mod markov;
mod search;
mod untimed;

use crate::chart::Chart;
use crate::front::load;
use crate::run::step::Program;
use crate::sketch;

fn compiled(text: &str) -> (Chart, Program) {
    let chart = load::for_test(text);
    let program = Program::new(&chart).unwrap();
    (chart, program)
}

fn sketched(notation: &str) -> (Chart, Program) {
    compiled(&sketch::draw(notation))
}
