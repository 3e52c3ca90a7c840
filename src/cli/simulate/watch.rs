//! What can end a simulation early, the clock and Ctrl-C, and the progress bar.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::analysis::simulate::schedule::Status;

/// A simulation that is over sooner shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(300);
const BAR_STEPS: u64 = 1000;

/// The shell's code for a process that Ctrl-C has ended.
const INTERRUPTED_EXIT: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(super) struct Watch {
    began: OnceCell<Instant>,
    time_limit: Duration,
    bar: ProgressBar,
}

impl Watch {
    /// From here on, the first Ctrl-C only ends the runs. The bar shows only on a terminal.
    pub fn new(time_limit: Duration, wants_bar: bool) -> Self {
        let on_interrupt = || {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED_EXIT);
            }
        };
        // Without the handler, Ctrl-C just ends the process.
        ctrlc::set_handler(on_interrupt).ok();
        let target = if wants_bar { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {elapsed}");
        let bar = ProgressBar::with_draw_target(Some(BAR_STEPS), target)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        Self { began: OnceCell::new(), time_limit, bar }
    }

    /// Shows `status`, and says whether to go on. The clock starts at the first call.
    pub fn goes_on(&self, status: Status) -> bool {
        let elapsed = self.began.get_or_init(Instant::now).elapsed();
        if elapsed >= BAR_DELAY {
            let done = status.done.max(elapsed.div_duration_f64(self.time_limit));
            self.bar.set_message(format!("{} runs", HumanCount(status.runs)));
            self.bar.set_position((done * BAR_STEPS as f64) as u64);
        }
        elapsed < self.time_limit && !INTERRUPTED.load(Ordering::Relaxed)
    }

    /// Clears the bar, and says whether Ctrl-C was pressed.
    pub fn finish(self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}
