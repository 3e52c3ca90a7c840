//! The progress bar of a simulation.

use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::api::simulate::Status;
use crate::cli::interrupt;

/// A simulation that is over sooner shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(300);
const BAR_STEPS: u64 = 1000;

/// Shows each status, and says whether to go on.
/// The bar shows only on a terminal, and until this is dropped.
pub(super) fn watcher(wants_bar: bool) -> impl Fn(Status) -> bool {
    interrupt::catch();
    let target = if wants_bar { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {elapsed}");
    let bar = ProgressBar::with_draw_target(Some(BAR_STEPS), target)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    move |status| {
        if bar.elapsed() >= BAR_DELAY {
            bar.set_message(format!("{} runs", HumanCount(status.runs)));
            bar.set_position((status.done * BAR_STEPS as f64) as u64);
        }
        !interrupt::has_come()
    }
}
