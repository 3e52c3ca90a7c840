//! Whether scenarios are consistent, and a chart that meets them.

mod sabotage;
mod warnings;
pub(crate) mod words;

pub use sabotage::{Play, Sabotage};

use super::Loader;
use super::loader::Request;
use super::problem::{Error, Problem};
use super::prove::ProveOptions;
use super::scenarios;
use crate::analysis::explore::{Limits, Progress, Stop};
use crate::analysis::game::{self, Specification};
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Presenter, Sources};
use crate::base::limits::{GAME_EVENTS, TEXT_LINES, TEXT_SIZE};
pub(crate) use crate::tools::scenario::chart_text::is_unedited;
use crate::tools::scenario::chart_text::{self, Spellings};

/// How large a game [`Loader::synthesize`] may build.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct SynthesizeOptions {
    pub(crate) max_states: usize,
    pub(crate) max_bytes: usize,
}

impl Default for SynthesizeOptions {
    fn default() -> Self {
        Self { max_states: Limits::default().states, max_bytes: Limits::default().bytes }
    }
}

impl SynthesizeOptions {
    /// Gives up when the game has more vertices than this, as `--max-states` does.
    pub fn max_states(self, max_states: usize) -> Self {
        Self { max_states, ..self }
    }

    /// Gives up when the game takes this many bytes.
    pub fn max_memory(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }
}

/// The answer of [`Loader::synthesize`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Synthesis {
    /// It displays as the command prints it.
    pub consistency: Consistency,
    /// Such as an existential scenario that the chart does not meet, or a deadlock that it can reach.
    pub warnings: Vec<Problem>,
}

/// Whether some system meets all universal scenarios, in any environment that keeps to them.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub enum Consistency {
    /// One does.
    #[non_exhaustive]
    Consistent {
        /// The size of the game.
        vertices: usize,
        /// That system as PlantUML. `None` if the text would be too long to be read back.
        chart: Option<String>,
        /// How many states the chart has.
        states: usize,
        /// How many transitions.
        transitions: usize,
    },
    /// None does.
    #[non_exhaustive]
    Inconsistent {
        /// The size of the game.
        vertices: usize,
        /// The names of scenarios that are inconsistent by themselves.
        conflict: Vec<String>,
        /// Whether no fewer are. If not, the search for fewer has reached its limit.
        is_smallest: bool,
        /// The nearest one, if the system can get into one by sending only what is required.
        deadlock: Option<Deadlock>,
        /// How the environment wins, under all of the scenarios.
        sabotage: Sabotage,
    },
    /// The game is past a limit.
    #[non_exhaustive]
    Undecided {
        /// Which, in one line.
        reason: String,
    },
}

/// A state in which events are required, and none of them can ever be sent.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Deadlock {
    /// The events that lead into it.
    pub way: Vec<String>,
    /// What is required there.
    pub required: Vec<BlockedEvent>,
}

/// An event that one scenario requires and another forbids.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct BlockedEvent {
    /// Its name.
    pub event: String,
    /// The name of a scenario.
    pub required_by: String,
    /// The line of the arrow that requires it.
    pub line: usize,
    /// The name of a scenario.
    pub forbidden_by: String,
}

impl Deadlock {
    fn new(found: &game::Deadlock, specification: &Specification, sources: &Sources) -> Self {
        let mut presenter = Presenter::new(sources);
        let required = found.duties.iter().map(|duty| BlockedEvent {
            event: specification.name(duty.event).to_owned(),
            required_by: specification.scenario_name(duty.required_by).to_owned(),
            line: presenter.position(duty.span.file, duty.span.start as usize).0,
            forbidden_by: specification.scenario_name(duty.forbidden_by).to_owned(),
        });
        let way = found.way.iter().map(|&event| specification.name(event).to_owned()).collect();
        Self { way, required: required.collect() }
    }
}

/// `watch` hears how many vertices the game at hand has so far.
pub(crate) fn synthesize(
    sources: &mut Sources,
    request: &Request,
    options: SynthesizeOptions,
    watch: &(dyn Fn(usize) + Sync),
    d: &mut Diagnostics,
) -> Option<Consistency> {
    d.ok(check_request(request))?;
    let scenarios = scenarios::read(sources, &request.charts, d)?;
    let specification = &Specification::new(&scenarios, d)?;
    let spellings = Spellings::new(specification, d)?;
    d.extend(warnings::of_missing_environment(&scenarios, specification));
    if specification.events.len() > GAME_EVENTS {
        return Some(Consistency::Undecided { reason: format!("the scenarios have more than {GAME_EVENTS} events") });
    }
    let watch = |progress: Progress| {
        watch(progress.states);
        true
    };
    let limits = Limits { states: options.max_states, bytes: options.max_bytes, watch: Some(&watch) };
    let game::Solution { vertices, verdict } = match game::solve(specification, limits) {
        Ok(solution) => solution,
        Err(stop) => return Some(Consistency::Undecided { reason: format!("the game {}", past(&stop, options)) }),
    };
    Some(match verdict {
        game::Verdict::Consistent { controller, deadlock } => {
            let files: Vec<&str> = request.charts.iter().map(|given| &given.file_name[..]).collect();
            let chart = chart_text::write(&controller, specification, &spellings, &files.join(", "));
            let chart = Some(chart).filter(|text| text.len() <= TEXT_SIZE && text.lines().count() < TEXT_LINES);
            d.extend(warnings::of_deadlock(deadlock.map_err(|stop| past(&stop, options)), specification));
            let proving = ProveOptions::default().max_states(options.max_states).max_memory(options.max_bytes);
            d.extend(warnings::of_existential(&scenarios, chart.as_deref(), sources, request, proving));
            let (states, transitions) = (controller.states.len(), controller.transition_count());
            Consistency::Consistent { vertices, chart, states, transitions }
        }
        game::Verdict::Inconsistent { conflict, deadlock, plan } => Consistency::Inconsistent {
            vertices,
            conflict: conflict.scenarios.iter().map(|&it| specification.scenario_name(it).to_owned()).collect(),
            is_smallest: conflict.is_smallest,
            deadlock: deadlock.map(|found| Deadlock::new(&found, specification, sources)),
            sabotage: Sabotage::new(plan, specification),
        },
    })
}

fn check_request(request: &Request) -> Result<(), Diagnostic> {
    let for_charts = [
        (!request.constants.is_empty(), "constants"),
        (!request.declarations.is_empty(), "declarations"),
        (request.page.is_some(), "`--page`"),
        (request.chart.is_some(), "`--chart`"),
    ];
    let Some((_, what)) = for_charts.into_iter().find(|&(is_given, _)| is_given) else { return Ok(()) };
    let error = Diagnostic::new(USAGE, format!("`synthesize` has no use for {what}"));
    Err(error.help("leave that out: it takes all scenarios of its files, and they have no data"))
}

/// The limit that a search has met, as a predicate.
fn past(stop: &Stop, options: SynthesizeOptions) -> String {
    match stop {
        Stop::Memory => format!("takes more than {} MiB; `--max-memory` allows more", options.max_bytes >> 20),
        _ => format!("has more than {} vertices; `--max-states` allows more", options.max_states),
    }
}

impl Loader {
    /// Decides whether the universal scenarios in its files are consistent, and makes a chart that meets them.
    ///
    /// ```
    /// use stochart::{Chart, Consistency, Loader, SynthesizeOptions};
    ///
    /// let scenario = "@startuml Answers\nactor User\ngroup prechart\nUser -> Bell : press\nend\nBell -> User : ring\n@enduml";
    /// let synthesis = Loader::new("bell.puml", scenario).synthesize(SynthesizeOptions::default())?;
    /// let Consistency::Consistent { chart: Some(text), .. } = synthesis.consistency else { panic!() };
    /// assert!(text.contains("Idle --> Idle : press / ring"));
    /// assert_eq!(Chart::parse("chart.puml", text)?.inspect().outputs, ["ring"]);
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn synthesize(&self, options: SynthesizeOptions) -> Result<Synthesis, Error> {
        let (consistency, warnings) =
            self.run(|sources, request, d| synthesize(sources, request, options, &|_| {}, d))?;
        Ok(Synthesis { consistency, warnings })
    }
}
