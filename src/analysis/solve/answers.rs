//! The answer to each question about one model.

use super::aim::Aim;
use super::automaton::Obstacle;
use super::bounds::Bounds;
use super::calculation::{calculate, compare};
use super::digits::figures;
use super::model::{Explored, Model};
use super::refusals;
use super::solver::{Extremes, Solver, Task};
use super::tasks::Reader;
use crate::analysis::explore::Limits;
use crate::analysis::simulate::answer::{Answer, Solved};
use crate::analysis::simulate::job::Subject;
use crate::analysis::simulate::question::{Input, Quantity, Question};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::simulate::NO_LONG_RUN;
use crate::base::expr::{BinaryOp, Expr};
use crate::base::interval::Interval;

/// A float near 1 shows no more of its complement than the default precision of this.
const LEAST_COMPLEMENT: f64 = 1e-9;
/// In the overview, a smaller share or rate needs only the width that this would.
const LEAST_IN_OVERVIEW: f64 = 1e-12;
/// A calculation or a threshold can ask its results to be this precise.
const FINEST: f64 = 1e-13;

#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub precision: f64,
    pub limits: Limits<'a>,
    pub goes_on: &'a dyn Fn() -> bool,
}

/// One answer for each property and for each line of the overview, in the order of `questions`.
pub(crate) fn solve(
    model: &mut dyn Model,
    questions: &[Question],
    settings: Settings,
) -> Result<Vec<Answer>, Diagnostic> {
    let explored = Explored::new(model, questions, settings.limits);
    let explored = explored.map_err(|graph| refusals::unfinished(&graph, model, settings.limits))?;
    let mut inquiry = Inquiry {
        solver: Solver::new(&explored.automaton, explored.start()),
        reader: Reader { model, explored: &explored },
        aim: Aim {
            precision: settings.precision,
            least_value: 0.0,
            least_complement: LEAST_COMPLEMENT,
            goes_on: settings.goes_on,
        },
    };
    if let Some(state) = inquiry.reader.model.forbids_standstill().then(|| explored.automaton.standstill()).flatten() {
        return Err(inquiry.refusal(Obstacle::TimeStops(state), "any property"));
    }
    let mut answers = Vec::new();
    for question in questions {
        match question.quantities[..] {
            [Quantity::Overview] => answers.extend(inquiry.overview()?),
            _ => answers.push(inquiry.property(question)?),
        }
    }
    Ok(answers)
}

struct Inquiry<'a> {
    solver: Solver<'a>,
    reader: Reader<'a>,
    aim: Aim<'a>,
}

/// What is known of a property's value.
#[derive(Clone, Copy)]
struct Value {
    /// Holds it however choices are resolved.
    range: Bounds,
    /// Holds one value each that some way to choose gives, the smaller first.
    attained: Option<Extremes>,
    /// Whether it rests on a result that the choices change.
    is_open: bool,
}

impl Value {
    fn of(extremes: Extremes, aim: Aim) -> Self {
        let range = extremes[0].up_to(extremes[1]);
        let is_open = extremes[0] != extremes[1] && aim.shortfall(range) > 1.0;
        Self { range, attained: Some(extremes), is_open }
    }

    /// Of `formula`, where each quantity has one of `values`.
    fn calculated(formula: &Expr<Result<usize, f64>>, values: &[Self], aim: Aim) -> Self {
        let with = |pick: &dyn Fn(&Self) -> Bounds| {
            calculate(formula, &|leaf| leaf.map_or_else(Bounds::exactly, |quantity| pick(&values[quantity])))
        };
        let range = with(&|value| value.range);
        let open = values.iter().filter(|value| value.is_open).count();
        // Two results may need different ways to choose for their extremes.
        let attained = (open <= 1).then(|| {
            let mut ends = [0, 1].map(|end| with(&|value| value.attained.map_or(value.range, |ends| ends[end])));
            ends.sort_by(|a, b| (*a - *b).middle().partial_cmp(&0.0).unwrap_or(a.rest.low.total_cmp(&b.rest.low)));
            ends
        });
        Self { range, attained, is_open: open > 0 && aim.shortfall(range) > 1.0 }
    }

    /// Bounds on the least and the greatest value, unless a calculation has them somewhere between those attained.
    fn extremes(&self) -> Option<Extremes> {
        let [least, greatest] = self.attained.filter(|_| self.is_open)?;
        let (hull, range) = (least.interval().hull(greatest.interval()), self.range.interval());
        (hull.low <= range.low.next_up() && range.high.next_down() <= hull.high).then_some([least, greatest])
    }

    fn shortfall(&self, aim: Aim) -> f64 {
        match self.extremes() {
            Some([least, greatest]) => aim.shortfall(least).max(aim.shortfall(greatest)),
            None if self.is_open => 0.0,
            None => aim.shortfall(self.range),
        }
    }

    /// A threshold must hold however choices are resolved.
    fn verdict(&self, (op, number): (BinaryOp, f64)) -> Option<bool> {
        let fails_somehow = self.attained.into_iter().flatten().any(|end| compare(end, op, number) == Some(false));
        compare(self.range, op, number).or(fails_somehow.then_some(false))
    }
}

impl Inquiry<'_> {
    fn refusal(&mut self, obstacle: Obstacle, property: &str) -> Diagnostic {
        refusals::obstacle(obstacle, property, &mut |state| self.reader.describe(state))
    }

    fn overview(&mut self) -> Result<Vec<Answer>, Diagnostic> {
        let columns = self.reader.model.parts().columns();
        if columns.is_empty() {
            let error = Diagnostic::new(NO_LONG_RUN, "the model has no property, and no state or action to list");
            return Err(error.help("ask for a property, as in `-p 'S(n)'`"));
        }
        let aim = Aim { least_value: LEAST_IN_OVERVIEW, ..self.aim };
        let mut answers = Vec::new();
        for column in columns {
            let extremes = self.solver.solve(&self.reader.line(column.subject), None, aim);
            let value = Value::of(extremes.map_err(|obstacle| self.refusal(obstacle, "the overview"))?, aim);
            answers.push(self.answer(column.name, column.subject, value, aim));
        }
        Ok(answers)
    }

    fn property(&mut self, question: &Question) -> Result<Answer, Diagnostic> {
        let reader = &mut self.reader;
        let tasks: Result<Vec<Task>, _> = question.quantities.iter().map(|&quantity| reader.task(quantity)).collect();
        let tasks = tasks.map_err(|error| error.note(format!("in {}", question.text)))?;
        let comparison = question.comparison.map(|(op, probe)| (op, reader.constant(probe)));
        let formula = match &question.formula {
            Some(formula) => Some(formula.map(&mut |&input| {
                Expr::leaf(match input {
                    Input::Quantity(quantity) => Ok(quantity),
                    Input::Probe(probe) => Err(reader.constant(probe)),
                })
            })),
            None => (tasks.len() == 2).then(|| Expr::leaf(Ok(0)).binary(BinaryOp::Divide, Expr::leaf(Ok(1)))),
        };
        // A calculation can bring any complement to light, and its own base means nothing to the reader.
        let of_whole = Aim { least_complement: 1.0, ..self.aim };
        let mut aim = match formula {
            Some(_) => Aim { precision: self.aim.precision / (2 * tasks.len()) as f64, ..self.aim },
            None => self.aim,
        };
        let (value, misses_goal) = loop {
            let mut values = Vec::new();
            for (task, &optimum) in tasks.iter().zip(&question.optima) {
                let extremes = self.solver.solve(task, optimum, aim);
                values.push(Value::of(extremes.map_err(|obstacle| self.refusal(obstacle, &question.text))?, self.aim));
            }
            let value =
                formula.as_ref().map_or_else(|| values[0], |formula| Value::calculated(formula, &values, of_whole));
            let is_undecided = comparison.is_some_and(|comparison| value.verdict(comparison).is_none());
            let is_content = !is_undecided && (formula.is_none() || value.shortfall(of_whole) <= 1.0);
            let can_improve = values.iter().all(|value| value.shortfall(aim) <= 1.0) && aim.precision > FINEST;
            if is_content || !can_improve || !(aim.goes_on)() {
                break (value, values.iter().any(|value| value.range.size().is_infinite()));
            }
            let has_hidden_digits =
                values.iter().any(|value| value.shortfall(Aim { least_complement: 0.0, ..aim }) > 1.0);
            aim = match has_hidden_digits {
                true => Aim { least_complement: 0.0, ..aim },
                false => Aim { precision: (aim.precision * 1e-3).max(FINEST), least_complement: 0.0, ..aim },
            };
        };
        let mut answer = self.answer(question.text.clone(), Subject::Property, value, of_whole);
        answer.solved.iter_mut().for_each(|solved| solved.misses_goal = misses_goal);
        Ok(Answer {
            verdict: comparison.map(|comparison| value.verdict(comparison)),
            threshold: comparison.filter(|_| question.is_check).map(|(_, number)| number),
            ..answer
        })
    }

    fn answer(&self, name: String, subject: Subject, value: Value, aim: Aim) -> Answer {
        let aim = Aim { least_complement: 1.0, ..aim };
        let estimate = |bounds: Bounds| if bounds.size().is_infinite() { bounds.rest.low } else { bounds.middle() };
        let mut shown = figures(value.range, aim.precision);
        match value.extremes().map(|ends| ends.map(|end| figures(end, aim.precision))) {
            Some([[least, low, _], [greatest, _, high]]) => shown = [format!("{least} to {greatest}"), low, high],
            None if value.is_open => shown[0] = "?".to_owned(),
            None => {}
        }
        let with_bounds = |bounds: Bounds| -> (f64, Interval) { (estimate(bounds), bounds.interval()) };
        let solved = Solved {
            states: self.reader.explored.start() as usize,
            figures: shown,
            is_open: value.is_open,
            misses_goal: false,
            cut_off: None,
            extremes: value.extremes().map(|ends| ends.map(with_bounds)),
            is_vague: value.shortfall(Aim { precision: aim.precision.max(0.01), least_value: 1e-9, ..aim }) > 1.0,
        };
        let estimate = if value.is_open { f64::NAN } else { estimate(value.range) };
        Answer {
            is_precise: Some(value.shortfall(aim) <= 1.0),
            ..Answer::solved(name, subject, estimate, value.range.interval(), solved)
        }
    }
}
