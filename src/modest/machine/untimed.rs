//! The model without time: all that could follow a state, whatever its clocks and delays hold.
//!
//! It may list too much, and never too little, so that a goal it cannot reach is out of reach.

use num_traits::Zero;
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::GLOBALS;
use super::fault::FaultKind;
use super::location::Declared;
use super::moves::Part;
use super::{Draw, Effects, Machine, Moves, Policy, State, Variable, Watch, walk};
use crate::base::enumeration::Enumeration;
use crate::base::expr::{BinaryOp, Distribution, ExprKind};
use crate::modest::ast::{BehaviourKind, Expr, ItemKind, Model, Term, Type};

/// The successors of one state.
const SUCCESSORS: usize = 4096;

/// The variables that can decide what happens, apart from when. Those of one name count as one.
pub(crate) struct Relevance<'m> {
    names: FxHashSet<&'m str>,
    /// By address.
    globals: Vec<bool>,
    /// False if a clock or a continuous draw can get into one of them.
    is_discrete: bool,
}

impl<'m> Relevance<'m> {
    /// `watched` are the expressions whose values matter to the caller.
    pub fn new<'e>(machine: &Machine<'m>, model: &'m Model, watched: impl Iterator<Item = &'e Expr>) -> Self {
        let (mut clocks, mut others) = (FxHashSet::default(), FxHashSet::default());
        walk::variables(&model.items, &mut |name, ty| {
            if *walk::element_type(ty) == Type::Clock { &mut clocks } else { &mut others }.insert(name);
        });
        let is_clock = |name: &str| clocks.contains(name) && !others.contains(name);
        let mut read: Vec<&Expr> = Vec::new();
        let mut sources: FxHashMap<&str, Vec<&Expr>> = FxHashMap::default();
        walk::items(&model.items, &mut |item| match item {
            ItemKind::Variable { name, initial: Some(value), .. } | ItemKind::Function { name, body: value, .. } => {
                sources.entry(&name.text).or_default().push(value);
            }
            _ => {}
        });
        walk::all_behaviours(&model.items, &mut |behaviour| match &behaviour.kind {
            BehaviourKind::When(guard, _) | BehaviourKind::If { condition: guard, .. } => {
                untimed_parts(guard, &is_clock, &mut read);
            }
            BehaviourKind::Urgent(..) | BehaviourKind::Constrain { .. } => {}
            BehaviourKind::Step { .. } => {
                for assignment in walk::block(behaviour) {
                    let mut target = &assignment.target;
                    while let ExprKind::Leaf(Term::Index(parts)) = &target.kind {
                        read.push(&parts[1]);
                        target = &parts[0];
                    }
                    // Any other target is a fault when it is reached.
                    if let Some(name) = walk::as_name(target) {
                        sources.entry(name).or_default().push(&assignment.value);
                    }
                }
            }
            _ => walk::expressions(behaviour, &mut |expr| read.push(expr)),
        });

        let mut pending: Vec<&'m str> = Vec::new();
        let declared = |name: &str| {
            others.get(name).or(clocks.get(name)).copied().or(sources.get_key_value(name).map(|(&name, _)| name))
        };
        watched.for_each(|expr| walk::names(expr, &mut |name| pending.extend(declared(name))));
        read.iter().for_each(|expr| walk::names(expr, &mut |name| pending.push(name)));
        let (mut names, mut is_discrete) = (FxHashSet::default(), !read.iter().any(|expr| draws_a_real(expr)));
        while let Some(name) = pending.pop() {
            names.insert(name);
            is_discrete &= !clocks.contains(name);
            for source in sources.remove(name).unwrap_or_default() {
                is_discrete &= !draws_a_real(source);
                walk::names(source, &mut |name| pending.push(name));
            }
        }
        let mut globals = vec![false; machine.kinds.len()];
        for (name, place) in &machine.builder().data.env(GLOBALS).places {
            globals[place.address as usize..][..place.size() as usize].fill(names.contains(name));
        }
        Self { names, globals, is_discrete }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub(super) fn taken_as_discrete(self) -> Self {
        Self { is_discrete: true, ..self }
    }
}

/// Adds the parts of `condition` that are no comparisons of clocks.
fn untimed_parts<'m>(condition: &'m Expr, is_clock: &dyn Fn(&str) -> bool, parts: &mut Vec<&'m Expr>) {
    match &condition.kind {
        ExprKind::Not(_) | ExprKind::All(_) | ExprKind::Any(_) => {
            condition.operands().iter().for_each(|operand| untimed_parts(operand, is_clock, parts));
        }
        ExprKind::Binary(_, sides) if sides.iter().any(|side| is_timed(side, is_clock)) => {}
        _ => parts.push(condition),
    }
}

/// Whether `value` is a clock, or arithmetic on one, which no folding of constants can take away.
fn is_timed(value: &Expr, is_clock: &dyn Fn(&str) -> bool) -> bool {
    match &value.kind {
        ExprKind::Leaf(Term::Name(name)) => is_clock(name),
        ExprKind::Leaf(Term::Index(parts)) => is_timed(&parts[0], is_clock),
        ExprKind::Binary(op, parts) if !op.compares() => {
            matches!(op, BinaryOp::Add | BinaryOp::Subtract)
                && is_timed(&parts[0], is_clock) != is_timed(&parts[1], is_clock)
        }
        _ => false,
    }
}

pub(super) fn draws_a_real(expr: &Expr) -> bool {
    let mut draws = matches!(expr.kind, ExprKind::Leaf(Term::Sample(from, _)) if from != Distribution::DiscreteUniform);
    walk::operands(expr, &mut |operand| draws |= draws_a_real(operand));
    draws
}

/// Takes a move in each of the ways that its discrete draws allow.
struct Script<W> {
    choices: Enumeration,
    watch: W,
}

impl<W: Watch> Effects for Script<W> {
    fn draw(&mut self, Draw { distribution, arguments: [first, second], .. }: Draw) -> f64 {
        match distribution {
            Distribution::DiscreteUniform => first + self.choose((second - first + 1.0) as usize) as f64,
            _ => distribution.mean_delay([first, second]),
        }
    }

    fn choose(&mut self, count: usize) -> usize {
        self.choices.choose(count)
    }

    fn replaced(&mut self, variable: Variable, before: f64, value: f64) {
        self.watch.replaced(variable, before, value);
    }
}

impl Machine<'_> {
    /// Appends the locations of `state`, and the values that are relevant.
    pub fn encode_untimed(&self, state: &State, relevance: &Relevance, bytes: &mut Vec<u8>) {
        let keeps_local = |declared: &Declared| relevance.names.contains(declared.name.as_str());
        self.encode_some(state, |address| relevance.globals[address], keeps_local, bytes);
    }

    /// Each state that one move could lead to, with a copy of `watch` that has heard that move.
    /// Moves that end the run with an error are left out. `None` if they cannot all be listed.
    pub fn untimed_successors<W: Watch + Clone>(
        &self,
        state: &State,
        relevance: &Relevance,
        policy: &Policy,
        watch: &W,
    ) -> Option<Vec<(State, W)>> {
        let (mut moves, mut successors) = (Moves::default(), Vec::new());
        relevance.is_discrete.then_some(())?;
        self.scan_with::<true>(state, &mut moves).ok()?;
        self.expand_combinations_with::<true>(state, &mut moves).ok()?;
        let mut script = Script { choices: Enumeration::default(), watch: watch.clone() };
        self.withhold_inputs(policy, &mut moves);
        // A move that is enabled whatever the clocks hold leaves no time for a rate.
        let is_at_once = |&part: &Part| self.edge(part).rate.is_none() && !self.edge(part).guard.reads_time();
        if self.has_rates && (0..moves.len()).any(|index| moves.parts(index).iter().all(is_at_once)) {
            self.keep_immediate(&mut moves);
        }
        for index in 0..moves.len() {
            if self.rate(state, &moves, index).ok()? == Some(0.0) {
                continue;
            }
            let outcomes = Some(self.outcomes(&moves, index)).filter(|&outcomes| outcomes <= SUCCESSORS)?;
            let probabilities = if outcomes > 1 { self.probabilities(state, &moves, index).ok()? } else { Vec::new() };
            for outcome in (0..outcomes).filter(|&outcome| !probabilities.get(outcome).is_some_and(Zero::is_zero)) {
                loop {
                    let mut next = state.clone();
                    let sources = moves.parts(index).iter().map(|&part| self.edge(part).source());
                    script.watch.moving(state.time(), moves.label(index), sources);
                    let applied = self.apply(&mut next, &moves, index, outcome, &mut script);
                    let heard = std::mem::replace(&mut script.watch, watch.clone());
                    match applied {
                        Ok(()) if successors.len() < SUCCESSORS => successors.push((next, heard)),
                        Err(fault) if matches!(fault.kind, FaultKind::Uncaught(_) | FaultKind::Abort) => {}
                        // Another fault may come from a value that a real run would not have.
                        _ => return None,
                    }
                    if !script.choices.has_next_run() {
                        break;
                    }
                }
            }
        }
        Some(successors)
    }
}
