//! Ctrl-C, which ends a simulation early, and the progress bar.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::api::simulate::Status;

/// A simulation that is over sooner shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(300);
const BAR_STEPS: u64 = 1000;

/// The shell's code for a process that Ctrl-C has ended.
const INTERRUPTED_EXIT: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From here on, the first Ctrl-C only ends the work.
pub(in crate::cli) fn catch_interrupt() {
    let on_interrupt = || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED_EXIT);
        }
    };
    // Without the handler, Ctrl-C just ends the process.
    ctrlc::set_handler(on_interrupt).ok();
}

pub(in crate::cli) fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Shows each status, and says whether to go on.
/// The bar shows only on a terminal, and until this is dropped.
pub(super) fn watcher(wants_bar: bool) -> impl Fn(Status) -> bool {
    catch_interrupt();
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
        !is_interrupted()
    }
}
