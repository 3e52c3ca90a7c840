//! From texts to findings: loads a model for each point of a sweep, and runs its questions.

use crate::analysis::simulate::chart_model::ChartModel;
use crate::analysis::simulate::job::Settings;
use crate::analysis::simulate::model::{Model, Signal};
use crate::analysis::simulate::modest_model::{ModestModel, Reward};
use crate::analysis::simulate::question::{Quantity, Question, Questions};
use crate::analysis::simulate::sample::{Inquiry, Study, Task};
use crate::analysis::simulate::schedule::{self, Findings, Machine};
use crate::analysis::simulate::sweep::{self, Point};
use crate::api::loader;
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources};
use crate::base::expr::{Distribution, ExprKind, Measure, Query, Type};
use crate::chart::{Chart, Ref, RewardRef, StateId};
use crate::front::load::{self, Loaded, Request, ScenarioUse};
use crate::modest::ast::Term;
use crate::protocol::manifest::Manifest;
use crate::run::modest::ModelFile;
use crate::tools::properties;

/// What to simulate, and what to ask of it.
#[derive(Clone, Debug)]
pub(in crate::api) struct Order {
    /// Without `queries`, the model's own properties are asked. Its `constants` are not used.
    pub request: Request,
    pub points: Vec<Point>,
    /// An expression that grows towards the goal.
    pub importance: Option<String>,
    pub overview: Overview,
}

/// When the overview is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::api) enum Overview {
    /// If there is no property.
    ByDefault,
    Also,
    Alone,
}

impl Order {
    /// Asks `properties` at each point of the sweep in `request`.
    pub fn new(
        sources: &mut Sources,
        request: &Request,
        properties: &[String],
        adds_overview: bool,
    ) -> Result<Self, Diagnostic> {
        let points = sweep::points(&loader::constants(sources, request))?;
        let queries = properties.iter().map(|text| sources.add("-p", text)).collect();
        let request = Request { queries, scenario_use: ScenarioUse::Measured, ..request.clone() };
        let overview = if adds_overview { Overview::Also } else { Overview::ByDefault };
        Ok(Self { request, points, importance: None, overview })
    }

    /// The request with the constants of `point`.
    pub fn request_at(&self, point: &Point, sources: &mut Sources) -> Request {
        let constants = point.all.iter().map(|(name, value)| sources.add("-E", format!("{name}={value}"))).collect();
        Request { constants, ..self.request.clone() }
    }
}

pub(in crate::api) struct Session {
    points: Vec<Point>,
    pub models: Models,
}

pub(in crate::api) enum Models {
    /// One for each point.
    Charts(Vec<(Chart, Questions<Ref, RewardRef>)>),
    /// The same at each point.
    Modest(Box<ModelFile>, Questions<Term, Reward>),
}

impl Session {
    pub fn load(sources: &mut Sources, order: &Order, d: &mut Diagnostics) -> Option<Self> {
        // The readers know properties, so the importance is read as part of one.
        let importance = order.importance.as_ref().map(|text| sources.add("--importance", format!("At(0, {text})")));
        if loader::names_modest(sources, &order.request) {
            let model = loader::load_modest(sources, &order.request, d)?;
            let (mut questions, importance) =
                properties::questions(&model, sources, &order.request.queries, importance, d)?;
            // Scripts rely on the exit code that the first release gave for a file's own comparisons.
            if order.request.queries.is_empty() && !Manifest::stands_in(sources.text(order.request.charts[0].file)) {
                questions.list.iter_mut().for_each(|question| question.is_check = false);
            }
            let models = Models::Modest(Box::new(model), complete(questions, importance, order));
            return Some(Self { points: order.points.clone(), models });
        }
        let charts = order.points.iter().map(|point| load_chart(sources, order, point, importance, d));
        let models = Models::Charts(charts.collect::<Option<_>>()?);
        Some(Self { points: order.points.clone(), models })
    }

    /// The questions, which are the same at each point.
    pub fn questions(&self) -> &[Question] {
        match &self.models {
            Models::Charts(charts) => charts.first().map_or(&[], |(_, questions)| &questions.list),
            Models::Modest(_, questions) => &questions.list,
        }
    }

    /// The questions of the form `S(isIn(State))`, by their places, each with its state.
    pub fn asked_shares(&self) -> Vec<(usize, StateId)> {
        let Models::Charts(charts) = &self.models else { return Vec::new() };
        let (_, questions) = &charts[0];
        let state = |question: &Question| match (&question.quantities[..], &question.formula) {
            (&[Quantity::LongRun(Signal::Condition(probe))], None) => match questions.probes.values[probe].kind {
                ExprKind::Leaf(Ref::IsIn(state)) => Some(state),
                _ => None,
            },
            _ => None,
        };
        questions.list.iter().enumerate().filter_map(|(index, question)| Some((index, state(question)?))).collect()
    }

    pub fn is_of_charts(&self) -> bool {
        matches!(self.models, Models::Charts(_))
    }

    /// Whether it is of charts that have only the delays which `solve` takes.
    pub fn is_markov(&self) -> bool {
        let is_markov = |chart: &Chart| {
            let arrivals = chart.arrivals().map(|(_, gap)| gap);
            let mut delays = chart.transitions.values().filter_map(|transition| transition.delay()).chain(arrivals);
            delays.all(|delay| matches!(delay.distribution, Distribution::Exponential | Distribution::Erlang))
                && chart.scenarios.list.iter().all(|watched| watched.scenario.bounds.is_empty())
        };
        matches!(&self.models, Models::Charts(charts) if charts.iter().all(|(chart, _)| is_markov(chart)))
    }

    pub fn asks_for_a_probability(&self) -> bool {
        let mut quantities = self.questions().iter().flat_map(|question| &question.quantities);
        quantities.any(|quantity| matches!(quantity, Quantity::Reach { .. }))
    }

    /// The records come point by point, and for each in the order of the questions.
    pub fn simulate(&self, settings: &Settings, machine: Machine, d: &mut Diagnostics) -> Option<Findings> {
        match &self.models {
            Models::Charts(charts) => {
                // Each question gets runs that watch just the scenarios that it reads.
                let (kinds, kind_of) = charts[0].1.by_flags(&charts[0].0);
                let cases = || charts.iter().flat_map(|case| kinds.iter().map(move |flags| (case, flags)));
                let compiled =
                    cases().map(|((chart, questions), flags)| ChartModel::new(chart, &questions.probes, flags, d));
                let compiled: Vec<ChartModel> = compiled.collect::<Option<_>>()?;
                let studies = compiled.iter().zip(cases()).map(|(model, ((chart, questions), _))| {
                    Study::new(model, questions, settings, charts.len()).of_chart(chart, &questions.probes.values)
                });
                self.run(&studies.collect::<Vec<_>>(), &kind_of, settings, machine, d)
            }
            Models::Modest(model, questions) => {
                let compiled =
                    self.points.iter().map(|point| ModestModel::new(model, &point.all, &questions.probes, d));
                let compiled: Vec<ModestModel> = compiled.collect::<Option<_>>()?;
                let studies =
                    compiled.into_iter().map(|model| Study::new(model, questions, settings, self.points.len()));
                self.run(&studies.collect::<Vec<_>>(), &vec![0; questions.list.len()], settings, machine, d)
            }
        }
    }

    /// Each point has equally many `studies`, and `kind_of` says which of them each question takes.
    fn run<M: Model>(
        &self,
        studies: &[Study<M>],
        kind_of: &[usize],
        settings: &Settings,
        machine: Machine,
        d: &mut Diagnostics,
    ) -> Option<Findings> {
        let mut inquiries = Vec::new();
        for (studies, point) in studies.chunks(studies.len() / self.points.len()).zip(&self.points) {
            let inquiry = |(question, &kind)| Inquiry { study: &studies[kind], question, point: &point.swept };
            inquiries.extend(self.questions().iter().zip(kind_of).map(inquiry));
        }
        let tasks: Vec<&dyn Task> = inquiries.iter().map(|inquiry| inquiry as &dyn Task).collect();
        d.ok(schedule::run(&tasks, settings, machine).map_err(|fault| *fault))
    }
}

fn load_chart(
    sources: &mut Sources,
    order: &Order,
    point: &Point,
    importance: Option<FileId>,
    d: &mut Diagnostics,
) -> Option<(Chart, Questions<Ref, RewardRef>)> {
    let mut request = order.request_at(point, sources);
    request.queries.extend(importance);
    let Loaded { chart, mut queries } = load::load(sources, &request, d)?;
    let importance = importance.and_then(|_| queries.pop());
    let is_flag = |&leaf: &Ref| chart.type_of_ref(leaf) == Type::Bool;
    let mut questions = Questions::default();
    for (query, &file) in queries.iter().zip(&request.queries) {
        questions.ask(sources.text(file).trim(), query, &is_flag);
    }
    for property in chart.properties.iter().filter(|_| queries.is_empty()) {
        questions.ask(&property.name, &property.query, &is_flag);
    }
    Some((chart, complete(questions, importance, order)))
}

/// Adds the importance, which was read as `At(0, importance)`, and the overview if it is due.
fn complete<L: Clone, R: Clone>(
    mut questions: Questions<L, R>,
    importance: Option<Query<L, R>>,
    order: &Order,
) -> Questions<L, R> {
    if let Some(Query { measure: Measure::At { value, .. }, .. }) = importance {
        questions.importance = Some(questions.probe(&value));
    }
    if order.overview == Overview::Alone {
        questions.list.clear();
    }
    if order.overview == Overview::Also || questions.list.is_empty() {
        questions.ask_overview();
    }
    questions
}
