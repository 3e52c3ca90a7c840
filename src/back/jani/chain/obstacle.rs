//! Why a chart cannot be written as a Markov chain.

use crate::base::diagnostic::codes::jani::NO_MARKOV_CHAIN;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::chart::Chart;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    /// It has none, or one that is not exponential.
    Delays,
    OpenInput,
    OpenChoice,
    /// The chart does not start in one sure state, with nothing earned.
    Start,
    /// The property with this index may be decided in a state in which no time passes.
    Fleeting(usize),
    Size,
}

impl Obstacle {
    /// The warning for the property at `span`, which needs a Markov chain, or else for the compact form.
    pub fn warning(self, chart: &Chart, span: Option<Span>) -> Diagnostic {
        let (cause, help) = match self {
            Self::Delays
                if chart.transitions.values().all(|it| it.delay().is_none()) && chart.arrivals().next().is_none() =>
            {
                ("it has no delays".to_owned(), "write `--form paper`".to_owned())
            }
            Self::Delays => ("its delays are not exponential".to_owned(), "write `--form paper`".to_owned()),
            Self::OpenInput => ("an input has no arrivals".to_owned(), "declare its arrivals".to_owned()),
            Self::OpenChoice => (
                "two transitions, or two edges of a decision, may be open at once".to_owned(),
                "give them guards that exclude each other, such as `[g]` and `[!g]`".to_owned(),
            ),
            Self::Start => (
                "its first steps draw a branch, earn a reward, may fail, or depend on an open constant".to_owned(),
                "start in a state that waits, and give open constants values with `-E`".to_owned(),
            ),
            Self::Fleeting(index) => {
                let name = &chart.properties[index].name;
                (
                    format!("`{name}` may be decided in a state that is left at once"),
                    format!("translate once without `{name}`"),
                )
            }
            Self::Size => (
                "its steps have too many outcomes, or follow each other for too long".to_owned(),
                "estimate it with `stochart simulate`".to_owned(),
            ),
        };
        let Some(span) = span else {
            let warning = Diagnostic::new(NO_MARKOV_CHAIN, "this chart has no compact form in JANI");
            return warning.note(format!("the model is the full automaton, because {cause}")).help(help);
        };
        Diagnostic::new(NO_MARKOV_CHAIN, "Storm checks this property only in a Markov chain")
            .at(span, "")
            .note(format!("the model is a Markov automaton, because {cause}"))
            .help(help)
    }
}
