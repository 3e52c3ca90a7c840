//! The rules of a step, each on a small chart that shows it. Expectations follow `docs/semantics.md`.

mod timing;
mod untimed;

use crate::chart::Chart;
use crate::front::load;
use crate::sketch;

fn chart(notation: &str) -> Chart {
    load::for_test(&sketch::draw(notation))
}
