//! How far a search has come: after a second, a line that updates itself on a terminal, and elsewhere a line now and then.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::console::{Console, MessageFormat};

pub(super) struct Progress {
    first: Instant,
    next: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(format: MessageFormat) -> Self {
        let is_watched = format == MessageFormat::Human && std::io::stderr().is_terminal();
        let first = Instant::now() + Duration::from_secs(1);
        Self { first, next: first, bar: is_watched.then(ProgressBar::new_spinner) }
    }

    /// Whether the search has gone on long enough to be shown.
    pub fn has_begun(&self) -> bool {
        Instant::now() >= self.first
    }

    pub fn show(&mut self, console: &Console, line: impl FnOnce() -> String) {
        if Instant::now() < self.next {
            return;
        }
        match &self.bar {
            Some(bar) => bar.set_message(line()),
            None => console.status(&line()),
        }
        self.next = Instant::now() + Duration::from_millis(if self.bar.is_some() { 100 } else { 10_000 });
    }

    /// As [`Progress::show`], but only on a terminal.
    pub fn spin(&mut self, line: impl FnOnce() -> String) {
        if let Some(bar) = self.bar.as_ref().filter(|_| Instant::now() >= self.next) {
            bar.set_message(line());
            self.next = Instant::now() + Duration::from_millis(100);
        }
    }

    /// Prints `text`, which stays.
    pub fn tell(&self, console: &Console, text: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| console.status(text)),
            None => console.status(text),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
