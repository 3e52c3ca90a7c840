//! Values of properties, with bounds that hold.

mod options;
mod results;

use std::time::Instant;

pub use options::SolveOptions;
pub use results::{Bounds, Solution};

use super::loader::Request;
use super::problem::Error;
use super::simulate::session::{Models, Order, Overview, Session};
use super::simulate::{Contents, Figures, Page, given_facts};
use super::{Chart, Loader};
use crate::analysis::explore::{Limits, Progress};
use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::job::Subject;
use crate::analysis::simulate::model::Model as _;
use crate::analysis::simulate::sweep::Point;
use crate::analysis::solve::chart_model::solve_chart;
use crate::analysis::solve::modest_model;
use crate::analysis::{simulate, solve};
use crate::base::diagnostic::codes::solve::{SHORT_SWEEP, TOO_LARGE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::run::step::Program;

/// Hears now and then how many states a search has, or `None` once it is done. Stops the work by returning false.
pub(crate) type Watcher<'a> = &'a (dyn Fn(Option<usize>) -> bool + Sync);

const UNWATCHED: Watcher = &|_| true;

impl Loader {
    /// Computes properties of a model whose delays are exponential or Erlang, at each value of a swept constant.
    ///
    /// ```
    /// # use stochart::{Loader, SolveOptions};
    /// let chart = "@startuml\n[*] --> Up\nUp --> Down : after(EXP[r])\nDown --> Up : after(EXP[1])\n@enduml";
    /// let unit = Loader::new("unit.puml", chart).declare("const real r;").constant("r", "1,1e-12");
    /// let solution = unit.solve(&SolveOptions::default().property("1 - S(isIn(Up))"))?;
    /// for (bounds, down) in solution.results.iter().zip([0.5, 1e-12 / (1.0 + 1e-12)]) {
    ///     assert!(bounds.low <= down && down <= bounds.high && bounds.high - bounds.low <= 1e-6 * down);
    /// }
    /// # assert_eq!(solution.results.len(), 2);
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn solve(&self, options: &SolveOptions) -> Result<Solution, Error> {
        let (mut solution, warnings) = self.run(|sources, request, d| {
            let loaded = Calculation::load(sources, request, options, d);
            let calculation = d.ok(loaded)??;
            let mut solution = calculation.run(UNWATCHED, d)?;
            d.extend(solution.doubts());
            solution.report = options.report.then(|| calculation.report(&solution, sources, UNWATCHED).html);
            Some(solution)
        })?;
        solution.warnings = warnings;
        Ok(solution)
    }
}

impl Chart {
    /// As [`Loader::solve`].
    ///
    /// ```
    /// let chart = stochart::Chart::parse("repair.scd", std::fs::read("fixtures/repair.scd").unwrap())?;
    /// let solution = chart.solve(&stochart::SolveOptions::default().property("X(T, isIn(Hard))"))?;
    /// assert!((solution.results[0].value - 52.0).abs() < 1e-6);
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn solve(&self, options: &SolveOptions) -> Result<Solution, Error> {
        self.loader.solve(options)
    }
}

/// Whether `error` says that a limit was reached, and not that the input is wrong.
pub(crate) fn is_limit(error: &Diagnostic) -> bool {
    error.code == TOO_LARGE
}

/// A loaded model with its options.
pub(crate) struct Calculation<'a> {
    /// The time limit counts from here.
    began: Instant,
    options: &'a SolveOptions,
    order: Order,
    session: Session,
}

impl<'a> Calculation<'a> {
    /// `Err` if the options are wrong, and `None` if the model is.
    pub fn load(
        sources: &mut Sources,
        request: &Request,
        options: &'a SolveOptions,
        d: &mut Diagnostics,
    ) -> Result<Option<Self>, Diagnostic> {
        let began = Instant::now();
        options.check()?;
        let order = Order::new(sources, request, &options.properties, options.overview)?;
        let session = Session::load(sources, &order, d).filter(|_| !d.has_errors());
        Ok(session.map(|session| Self { began, options, order, session }))
    }

    pub fn run(&self, watcher: Watcher, d: &mut Diagnostics) -> Option<Solution> {
        let (answers, cut) = self.answers(&self.session, &self.order.points, watcher, d)?;
        let was_stopped = self.began.elapsed() >= self.options.time_limit || !watcher(None);
        let mut solution =
            Solution::new(answers, self.options.precision, self.began.elapsed().as_secs_f64(), was_stopped);
        solution.cut = cut;
        Some(solution)
    }

    /// With a warning if a limit ends a sweep after its first point.
    fn answers(
        &self,
        session: &Session,
        points: &[Point],
        watcher: Watcher,
        d: &mut Diagnostics,
    ) -> Option<(Vec<Answer>, Option<Diagnostic>)> {
        let (began, options) = (self.began, self.options);
        let goes_on = |states| watcher(states) && began.elapsed() < options.time_limit;
        let watch = |progress: Progress| goes_on(Some(progress.states));
        let limits = Limits { states: options.max_states, bytes: options.max_bytes, watch: Some(&watch) };
        let settings = solve::Settings { precision: options.precision, limits, goes_on: &|| goes_on(None) };
        let mut answers = Vec::new();
        for (index, point) in points.iter().enumerate() {
            let found = solve_at(&session.models, (index, point), settings, d)?;
            let found = match found.map_err(|error| solve::at_point(error, &point.swept)) {
                Err(error) if is_limit(&error) && index > 0 => {
                    let warning = Diagnostic { code: SHORT_SWEEP, ..error }.note("the sweep ends before that point");
                    return Some((answers, Some(warning)));
                }
                found => d.ok(found)?,
            };
            answers.extend(found.into_iter().map(|answer| Answer { point: point.swept.clone(), ..answer }));
        }
        Some((answers, None))
    }

    /// The diagram and the MoDeST are those of the first point of a sweep.
    pub fn report(&self, solution: &Solution, sources: &mut Sources, watcher: Watcher) -> Page {
        let (first_point, is_chart) = (&self.order.points[..1], self.session.is_of_charts());
        let request = self.order.request_at(&first_point[0], sources);
        let (mut answers, mut shortfall) = (solution.answers.clone(), None);
        if is_chart && answers.iter().all(|answer| answer.subject == Subject::Property) {
            let order = Order { points: first_point.to_vec(), overview: Overview::Alone, ..self.order.clone() };
            let d = &mut Diagnostics::default();
            match Session::load(sources, &order, d).and_then(|session| self.answers(&session, first_point, watcher, d))
            {
                Some((shares, _)) => answers.extend(shares),
                None => shortfall = Some(Page::unshaded(&super::simulate::first_error(d))),
            }
        }
        let mut facts = given_facts(&self.order.request, sources);
        facts.push(("Method".to_owned(), format!("numerical, with bounds to a relative {:e}", self.options.precision)));
        let contents = Contents { sources: sources.clone(), request, is_chart, facts, confidence: None, answers };
        Page { html: contents.whole_page(), shortfall }
    }
}

/// Solves the model at the `index`-th point of the sweep. `None` if it cannot be solved at any.
fn solve_at(
    models: &Models,
    (index, point): (usize, &Point),
    settings: solve::Settings,
    d: &mut Diagnostics,
) -> Option<Result<Vec<Answer>, Diagnostic>> {
    match models {
        Models::Charts(charts) => {
            let (chart, questions) = &charts[index];
            // The simulator's model names the parts, and reports open constants and inputs.
            let parts = (&simulate::chart_model::ChartModel::new(chart, &questions.probes, &[], d)?).parts();
            let program = Program::new(chart).ok()?;
            solve_chart((chart, &program), questions, &parts, settings).map_err(|errors| d.extend(errors)).ok()
        }
        Models::Modest(file, questions) => {
            d.ok(modest_model::refuse_clocks(&file.model))?;
            let simulated = simulate::modest_model::ModestModel::new(file, &point.all, &questions.probes, d)?;
            let mut model = modest_model::ModestModel::new(simulated, questions.probes.rewards.len());
            Some(solve::solve(&mut model, &questions.list, settings))
        }
    }
}
