//! Ctrl-C and the time limit, for the commands that then print what they know.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::console::{Console, MessageArgs};
use super::destination::Destination;
use super::{Failure, Outcome};
use crate::api::simulate::Page;
use crate::base::diagnostic::codes::cli::NO_TIME_LEFT;
use crate::base::diagnostic::{Diagnostic, Sources};

/// The shell's code for a process that Ctrl-C has ended.
const INTERRUPTED_EXIT: i32 = 130;

/// How long work has to end by itself, with results.
const GRACE: Duration = Duration::from_millis(750);
const LOOK_EVERY: Duration = Duration::from_millis(25);

static INTERRUPTED_AT: OnceLock<Instant> = OnceLock::new();

/// From here on, the first Ctrl-C only ends the work.
pub(super) fn catch() {
    let on_interrupt = || {
        if INTERRUPTED_AT.set(Instant::now()).is_err() {
            std::process::exit(INTERRUPTED_EXIT);
        }
    };
    // Without the handler, Ctrl-C just ends the process.
    ctrlc::set_handler(on_interrupt).ok();
}

pub(super) fn has_come() -> bool {
    INTERRUPTED_AT.get().is_some()
}

/// Ends the process if work that cannot stop halfway, such as reading a chart, outlasts Ctrl-C or the time limit.
/// No file may be written while one is on duty.
pub(super) struct Watchdog(Arc<Mutex<bool>>);

impl Watchdog {
    /// `missed` says what has not happened yet, as in "before the model was read".
    pub fn new(messages: &MessageArgs, deadline: Option<Instant>, missed: &'static str) -> Self {
        let (is_on_duty, messages) = (Arc::new(Mutex::new(true)), messages.clone());
        let watchdog = Self(Arc::clone(&is_on_duty));
        let watch = move || {
            loop {
                std::thread::sleep(LOOK_EVERY);
                let end = deadline.iter().chain(INTERRUPTED_AT.get()).min();
                // The lock is held to the end, so that the work cannot go on to write.
                let is_on_duty = is_on_duty.lock().unwrap_or_else(PoisonError::into_inner);
                if !*is_on_duty {
                    return;
                } else if end.is_some_and(|end| end.elapsed() > GRACE) {
                    Console::new(&messages).fail(no_time_left(missed));
                    std::process::exit(Failure::Limit.exit_code().into());
                }
            }
        };
        // If the system grants no thread, the work just takes its time.
        std::thread::Builder::new().spawn(watch).ok();
        watchdog
    }

    /// From here on the work stops by itself.
    pub fn dismiss(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = false;
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.dismiss();
    }
}

/// Writes the page that `draw` makes, if that is done in time.
pub(super) fn write_report(
    console: &mut Console,
    report: &Destination,
    (messages, deadline): (&MessageArgs, Option<Instant>),
    draw: impl FnOnce(&mut Sources) -> Page,
) -> Outcome {
    let watchdog = Watchdog::new(messages, deadline, "before the report was made");
    let page = draw(&mut console.sources);
    watchdog.dismiss();
    page.shortfall.inspect(|shortfall| console.status(shortfall));
    console.require(report.write(&page.html))
}

fn no_time_left(missed: &str) -> Diagnostic {
    match has_come() {
        true => Diagnostic::new(NO_TIME_LEFT, format!("interrupted {missed}")),
        false => {
            Diagnostic::new(NO_TIME_LEFT, format!("the time was up {missed}")).help("give a longer `--time-limit`")
        }
    }
}
