//! One name space of a `.sc` file.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::codes::sc::{BAD_NAME, DUPLICATE};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Name, Span, closest};

/// Each suggestion looks at all names, so only the first errors get one.
const MOST_SUGGESTIONS: usize = 50;

pub(super) struct Names<T> {
    /// What its names stand for.
    noun: &'static str,
    known: FxHashMap<String, (T, Span)>,
    misses: Cell<usize>,
}

impl<T: Copy> Names<T> {
    pub fn new(noun: &'static str) -> Self {
        Self { noun, known: FxHashMap::default(), misses: Cell::new(0) }
    }

    pub fn declare(&mut self, name: &Name, meaning: T, d: &mut Diagnostics) {
        match self.known.get(&name.text) {
            Some(&(_, other)) => d.push(
                twice(DUPLICATE, format!("the {} `{}` is declared twice", self.noun, name.text), name.span, other)
                    .help("rename one: a name holds in the whole file"),
            ),
            None => _ = self.known.insert(name.text.clone(), (meaning, name.span)),
        }
    }

    pub fn get(&self, name: &str) -> Option<T> {
        self.known.get(name).map(|&(meaning, _)| meaning)
    }

    pub fn find(&self, name: &Name) -> Result<T, Diagnostic> {
        self.get(&name.text).ok_or_else(|| {
            self.misses.set(self.misses.get() + 1);
            let candidates =
                self.known.keys().map(String::as_str).take_while(|_| self.misses.get() <= MOST_SUGGESTIONS);
            let help = closest(&name.text, candidates).map(|close| format!("did you mean `{close}`?"));
            Diagnostic::new(BAD_NAME, format!("the {} `{}` is not declared", self.noun, name.text))
                .at(name.span, "")
                .help(help.unwrap_or_else(|| "check its spelling, or declare it".to_owned()))
        })
    }
}

/// An error at the later of two places.
pub(super) fn twice(code: &'static Code, message: String, one: Span, other: Span) -> Diagnostic {
    Diagnostic::new(code, message).at(one.max(other), "again").at(one.min(other), "first")
}
