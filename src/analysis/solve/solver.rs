//! One quantity of an automaton: picks the method, and keeps what several quantities share.

use std::cell::{OnceCell, RefCell};

use super::aim::Aim;
use super::automaton::{Automaton, Obstacle, Role, State};
use super::bounds::Bounds;
use super::chain::{self, LongRun};
use super::choices::Choices;
use super::signal::Parts;
use super::transient;
use crate::base::components::Components;
use crate::base::expr::Optimum;
use crate::base::interval::Interval;

/// A quantity in terms of states and choices.
pub(crate) enum Task {
    /// The goal counts from the start of `span` to its end, which may be infinite. `early` roles hold until then.
    Reach {
        roles: Vec<Role>,
        early: Vec<Role>,
        span: Interval,
    },
    Total {
        roles: Vec<Role>,
        earnings: Parts,
    },
    LongRun(Parts),
    At {
        time: f64,
        values: Parts,
    },
    Earned {
        time: f64,
        earnings: Parts,
        is_average: bool,
    },
    Quantile {
        roles: Vec<Role>,
        level: f64,
    },
}

/// Bounds on the least and on the greatest value over the ways to choose. Without a choice they are the same.
pub(crate) type Extremes = [Bounds; 2];

pub(crate) struct Solver<'a> {
    automaton: &'a Automaton,
    start: State,
    long_run: OnceCell<Result<RefCell<LongRun>, Obstacle>>,
    choices: OnceCell<Choices<'a>>,
}

impl<'a> Solver<'a> {
    /// All states must be reachable from `start`.
    pub fn new(automaton: &'a Automaton, start: State) -> Self {
        Self { automaton, start, long_run: OnceCell::new(), choices: OnceCell::new() }
    }

    /// With an `optimum`, both extremes are that one.
    pub fn solve(&self, task: &Task, optimum: Option<Optimum>, aim: Aim) -> Result<Extremes, Obstacle> {
        let (automaton, start) = (self.automaton, self.start);
        let extremes = |find: &dyn Fn(&Choices, Optimum) -> Result<Bounds, Obstacle>| {
            let choices = self.choices.get_or_init(|| Choices::new(automaton, start));
            match optimum {
                Some(optimum) => Ok([find(choices, optimum)?; 2]),
                None => Ok([find(choices, Optimum::Min)?, find(choices, Optimum::Max)?]),
            }
        };
        let bounds = match *task {
            Task::Reach { ref roles, ref early, span } if span.low > 0.0 => {
                transient::reach_later(automaton, [early, roles], start, span, aim)?
            }
            Task::Reach { ref roles, span, .. } if span.high.is_finite() => {
                transient::reach(automaton, roles, start, span.high, aim)?
            }
            Task::Reach { ref roles, .. } => {
                let undecided = self.undecided(roles);
                if automaton.open_choice(undecided.nodes()).is_some() {
                    return extremes(&|choices, optimum| Ok(choices.probability(roles, &undecided, optimum, aim)));
                }
                self.probability(roles, &undecided, aim)
            }
            Task::Total { ref roles, ref earnings } => {
                let undecided = self.undecided(roles);
                if automaton.open_choice(undecided.nodes()).is_some() {
                    return extremes(&|choices, optimum| choices.total(roles, &undecided, earnings, optimum, aim));
                }
                chain::total(automaton, &undecided, start, earnings, aim)
            }
            Task::LongRun(ref earnings) if automaton.choice_count() > automaton.len() => {
                return extremes(&|choices, optimum| choices.average(earnings, optimum, aim));
            }
            Task::LongRun(ref earnings) => {
                let long_run = self.long_run.get_or_init(|| LongRun::new(automaton, start).map(RefCell::new));
                long_run.as_ref().map_err(|&obstacle| obstacle)?.borrow_mut().average(automaton, earnings, aim)
            }
            Task::At { time, ref values } => transient::value_at(automaton, start, values, time, aim)?,
            Task::Earned { time, ref earnings, is_average } => {
                transient::earned(automaton, start, earnings, (time, is_average), aim)?
            }
            Task::Quantile { ref roles, level } => {
                let undecided = self.undecided(roles);
                let ever = match automaton.open_choice(undecided.nodes()) {
                    // Either the choices make no difference, or they are refused.
                    Some(_) => {
                        extremes(&|choices, optimum| Ok(choices.probability(roles, &undecided, optimum, aim)))?[0]
                    }
                    None => self.probability(roles, &undecided, aim),
                };
                transient::quantile(automaton, roles, start, (level, ever), aim)?
            }
        };
        Ok([bounds; 2])
    }

    fn undecided(&self, roles: &[Role]) -> Components {
        self.automaton.components([self.start], |state| roles[state as usize] == Role::Undecided)
    }

    fn probability(&self, roles: &[Role], undecided: &Components, aim: Aim) -> Bounds {
        let join = |[value, complement]: [Interval; 2]| Bounds::share(value, complement);
        chain::probability(self.automaton, roles, undecided, &[(self.start, 1.0)], aim, &join)
    }
}
