//! Goes through all ways in which a deterministic computation can make its choices, by running it
//! again and again: depth first through the tree of its choices.

/// The choices of the present run. Each has a note `N`, and collects a result `R` for each option.
#[derive(Debug)]
pub(crate) struct Enumeration<N = (), R = ()> {
    path: Vec<Choice<N, R>>,
    /// How many of those the present run has made.
    made: usize,
}

#[derive(Debug)]
struct Choice<N, R> {
    options: usize,
    note: N,
    /// Of the options that are done. The next one is being tried.
    results: Vec<R>,
}

impl<N, R> Default for Enumeration<N, R> {
    fn default() -> Self {
        Self { path: Vec::new(), made: 0 }
    }
}

impl<N, R> Enumeration<N, R> {
    /// The option that this run takes at its next choice, and that choice's note. `describe` gives
    /// the number of options and the note, and is called only when a run first gets here.
    pub fn choose_noted(&mut self, describe: impl FnOnce() -> (usize, N)) -> (usize, &N) {
        if self.made == self.path.len() {
            let (options, note) = describe();
            self.path.push(Choice { options, note, results: Vec::new() });
        }
        self.made += 1;
        let choice = &self.path[self.made - 1];
        (choice.results.len(), &choice.note)
    }

    /// Ends a run that gave `result`. `combine` makes one result of those of a choice whose options
    /// are all done. Returns the result of the whole tree if this was the last run.
    pub fn end_run_with(&mut self, mut result: R, mut combine: impl FnMut(N, Vec<R>) -> R) -> Option<R> {
        self.made = 0;
        while let Some(mut choice) = self.path.pop() {
            choice.results.push(result);
            if choice.results.len() < choice.options {
                self.path.push(choice);
                return None;
            }
            result = combine(choice.note, choice.results);
        }
        Some(result)
    }
}

impl Enumeration {
    /// The one of `options` that this run takes at its next choice.
    pub fn choose(&mut self, options: usize) -> usize {
        self.choose_noted(|| (options, ())).0
    }

    /// Ends a run, and says whether another must follow.
    pub fn has_next_run(&mut self) -> bool {
        self.end_run_with((), |(), _| ()).is_none()
    }
}
