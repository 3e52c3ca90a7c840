//! Brings a model in the compact form closer to the paper's, by rewritings that keep its meaning.
//!
//! Afterwards each timer that has a variable has a clock and a delay. What a rewriting takes for granted is
//! noted, and the search checks it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outcome::ErrorKind;
use super::untime::TimerNames;
use super::verdict::Undecided;
use crate::base::diagnostic::Span;
use crate::base::expr::{BinaryOp, ExprKind};
use crate::modest::ast::{Action, Behaviour, BehaviourKind as Kind, Expr, Item, ItemKind, Model, Term, Type};
use crate::modest::walk;
use crate::protocol::{self, NEGATIVE_DELAY, OUT_OF_RANGE, QUEUE_OVERFLOW};
use crate::run::modest::loops::Continuations;

const ERRORS: [(&str, ErrorKind); 3] = [
    (QUEUE_OVERFLOW, ErrorKind::QueueOverflow),
    (OUT_OF_RANGE, ErrorKind::OutOfRange),
    (NEGATIVE_DELAY, ErrorKind::BadDelay),
];

/// How a model keeps a timer, where it has no variable for a drawn delay.
#[derive(Clone)]
pub(super) enum Keeping {
    /// It compares the clock with this.
    Fixed(Expr),
    /// A line with a rate sets a flag. The rate is the one that a variable has kept since the start, or else a constant.
    Flag { keeps_rate: bool },
}

#[derive(Default)]
pub(super) struct Compact {
    /// Whether the model has no clock, so that an enabled move keeps time from passing.
    pub is_markov: bool,
    /// By the index of the timer.
    pub keepings: FxHashMap<usize, Keeping>,
    /// The moves that set such a flag, each with the index of its timer. They assign nothing now.
    pub running_out: FxHashMap<Span, usize>,
    /// The variables that cannot be set without a run-time error. They have no range now.
    pub errors: Vec<(&'static str, ErrorKind)>,
    /// The moves that go on with a step.
    pub later: FxHashSet<Span>,
}

fn name(name: &str) -> Expr {
    Expr::leaf(Term::Name(name.to_owned()))
}

fn real(name: &str) -> Item {
    let kind = ItemKind::Variable { name: name.into(), ty: Type::Real, initial: None, transient: false };
    Item { spaced: false, comments: Vec::new(), kind }
}

impl Compact {
    /// `timers` are the chart's.
    pub fn new(model: &mut Model, timers: &[TimerNames]) -> Result<Self, Undecided> {
        let mut compact = Self { is_markov: true, errors: errors(model), ..Self::default() };
        let mut continuations = Continuations::new(model);
        walk::processes(&model.items).for_each(|process| continuations.add(process));
        compact.later = continuations.found;
        let mut declared: FxHashMap<String, usize> = FxHashMap::default();
        walk::variables(&model.items, &mut |name, ty| {
            compact.is_markov &= *walk::element_type(ty) != Type::Clock;
            *declared.entry(name.to_owned()).or_default() += 1;
        });

        let (mut flags, mut rates, mut clocks) = (FxHashMap::default(), FxHashMap::default(), FxHashMap::default());
        for (index, timer) in timers.iter().enumerate().filter(|(_, timer)| !declared.contains_key(&timer.delay)) {
            let (due, rate) = protocol::exponential(&timer.delay);
            if declared.contains_key(&timer.clock) {
                clocks.insert(timer.clock.clone(), index);
            } else if declared.get(&due) == Some(&1) {
                let keeps_rate = declared.get(&rate) == Some(&1);
                compact.keepings.insert(index, Keeping::Flag { keeps_rate });
                rates.extend(keeps_rate.then_some((rate, index)));
                flags.insert(due, index);
            }
        }
        let mut rewriting = Rewriting { compact, timers, flags, rates, clocks, declared, refusal: None };
        walk::all_behaviours_mut(&mut model.items, &mut |behaviour| rewriting.behaviour(behaviour));
        rewriting.declarations(model);
        rewriting.refusal.map_or(Ok(rewriting.compact), Err)
    }
}

/// The variables of errors that have the range `0..0`, or that are only set right before an `abort`.
fn errors(model: &Model) -> Vec<(&'static str, ErrorKind)> {
    let is_error = |&(error, _): &(&str, ErrorKind)| {
        let sets = |step: &Behaviour| walk::block(step).iter().any(|set| walk::as_name(&set.target) == Some(error));
        let (mut writes, mut aborts, mut types) = (0, 0, Vec::new());
        walk::variables(&model.items, &mut |name, ty| types.extend((name == error).then_some(ty)));
        walk::all_behaviours(&model.items, &mut |behaviour| {
            writes += usize::from(sets(behaviour));
            let Kind::Sequence(parts) = &behaviour.kind else { return };
            aborts += parts.windows(2).filter(|pair| sets(unguarded(&pair[0])) && pair[1].kind == Kind::Abort).count();
        });
        match types[..] {
            [Type::Bounded(bounds)] => bounds.iter().all(|bound| bound.kind == ExprKind::Int(0)),
            [Type::Int] => writes == aborts,
            _ => false,
        }
    };
    ERRORS.into_iter().filter(is_error).collect()
}

fn unguarded(behaviour: &Behaviour) -> &Behaviour {
    if let Kind::When(_, body) | Kind::Urgent(_, body) = &behaviour.kind { unguarded(body) } else { behaviour }
}

struct Rewriting<'a> {
    compact: Compact,
    timers: &'a [TimerNames],
    /// These three give the index of the timer for a variable.
    flags: FxHashMap<String, usize>,
    rates: FxHashMap<String, usize>,
    /// The clocks that have no delay beside them.
    clocks: FxHashMap<String, usize>,
    declared: FxHashMap<String, usize>,
    refusal: Option<Undecided>,
}

impl Rewriting<'_> {
    fn refuse(&mut self, span: Span, variable: &str) {
        let what = format!("the model uses `{variable}` in another way than a translation does");
        self.refusal.get_or_insert(Undecided::CannotJudge { what, span });
    }

    fn declarations(&mut self, model: &mut Model) {
        for item in &mut model.items {
            let ItemKind::Variable { name, ty, initial, .. } = &mut item.kind else { continue };
            if let Some(&index) = self.flags.get(&name.text) {
                (name.text, *ty) = (self.timers[index].clock.clone(), Type::Clock);
            } else if let Some(&index) = self.rates.get(&name.text) {
                name.text.clone_from(&self.timers[index].delay);
            } else if self.compact.errors.iter().any(|(error, _)| *error == name.text) {
                (*ty, *initial) = (Type::Int, None);
            }
        }
        let mut without: Vec<_> = self.compact.keepings.iter().collect();
        without.retain(|(_, keeping)| !matches!(keeping, Keeping::Flag { keeps_rate: true }));
        without.sort_by_key(|(index, _)| **index);
        model.items.extend(without.into_iter().map(|(&index, _)| real(&self.timers[index].delay)));
    }

    fn behaviour(&mut self, behaviour: &mut Behaviour) {
        match &mut behaviour.kind {
            Kind::Do(lines) => lines.iter_mut().for_each(|line| _ = self.running_out(&mut line.body)),
            Kind::When(condition, _) | Kind::Urgent(condition, _) | Kind::Constrain { condition, .. } => {
                self.condition(condition);
            }
            Kind::Step { block: Some(block), .. } => {
                for set in block {
                    let target = walk::as_name(&set.target).unwrap_or("").to_owned();
                    if let Some(&index) = self.rates.get(&target) {
                        set.target = name(&self.timers[index].delay);
                    } else if let Some(&index) = self.flags.get(&target) {
                        if !set.value.is(false) {
                            self.refuse(set.target.span, &target);
                        }
                        (set.target, set.value) = (name(&self.timers[index].clock), Expr::int(0));
                    }
                }
            }
            _ => {}
        }
        let mut left = None;
        walk::expressions(behaviour, &mut |expr| {
            let mut read = walk::values_read(expr);
            left = left.or(read.find(|&it| self.flags.contains_key(it) || self.rates.contains_key(it)));
        });
        if let Some(variable) = left {
            self.refuse(behaviour.span, variable);
        }
    }

    /// Takes the flag out of `when(g && !due) rate(r) {= due = true =}`. A rate that is kept becomes 1.
    fn running_out(&mut self, line: &mut Behaviour) -> Option<()> {
        let Kind::When(guard, body) = &mut line.kind else { return None };
        let Kind::Rate(rate, step) = &mut body.kind else { return None };
        let Kind::Step { action: None | Some(Action::Tau), block: Some(block) } = &mut step.kind else { return None };
        let [set] = &block[..] else { return None };
        let index = *self.flags.get(walk::as_name(&set.target).filter(|_| set.value.is(true))?)?;
        if matches!(self.compact.keepings[&index], Keeping::Flag { keeps_rate: true }) {
            (self.rates.get(walk::as_name(rate)?) == Some(&index)).then(|| *rate = Expr::int(1))?;
        }
        let is_not_due = !set.target.clone();
        *guard = Expr::all(walk::conjuncts(guard).into_iter().filter(|&part| *part != is_not_due).cloned());
        block.clear();
        self.compact.running_out.insert(step.span, index);
        Some(())
    }

    fn condition(&mut self, condition: &mut Expr) {
        let timers = self.timers;
        if let Some(&index) = walk::as_name(condition).and_then(|flag| self.flags.get(flag)) {
            let is_due = name(&timers[index].clock).binary(BinaryOp::GreaterOrEqual, name(&timers[index].delay));
            *condition = is_due.at(condition.span);
        } else if let ExprKind::Binary(op, sides) = &mut condition.kind
            && let Some(&index) = walk::as_name(&sides[0]).and_then(|clock| self.clocks.get(clock))
            && op.compares()
            && walk::values_read(&sides[1]).all(|read| !self.declared.contains_key(read))
        {
            let keeping = self.compact.keepings.entry(index).or_insert_with(|| Keeping::Fixed(sides[1].clone()));
            if matches!(keeping, Keeping::Fixed(delay) if *delay == sides[1]) {
                sides[1] = name(&timers[index].delay);
            }
        } else {
            condition.operands_mut().iter_mut().for_each(|part| self.condition(part));
        }
    }
}
