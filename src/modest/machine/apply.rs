//! Taking a move: its weights, its assignments, and where each of its threads goes.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::code::{Address, Code};
use super::evaluate::Assigning;
use super::fault::{Fault, FaultKind};
use super::location::{Assign, Block, Branch, Commit, Edge, ExactLeaf, IDLE, Jump, Next, Placement, Slot, TERMINATED};
use super::moves::Part;
use super::state::Write;
use super::{Effects, Kind, Machine, Moves, State, Variable};

impl Assign {
    #[inline(always)]
    fn write(&self, address: Address, value: f64) -> Write {
        Write { address, value, kind: self.declared.kind, is_drawn: self.value.is_continuous_draw() }
    }
}

impl<'m> Machine<'m> {
    /// The initial state.
    pub fn start(&self, effects: &mut impl Effects) -> Result<State, Fault> {
        let mut state = State::default();
        self.restart(&mut state, effects).map(|()| state)
    }

    /// Makes `state` the initial one.
    pub(super) fn restart(&self, state: &mut State, effects: &mut impl Effects) -> Result<(), Fault> {
        state.clear();
        state.make_room((self.kinds.len() as u32, 1));
        self.initial.iter().try_for_each(|block| self.run_block(state, block, effects))?;
        self.follow(state, &self.main, effects)?;
        state.transients.clear();
        Ok(())
    }

    /// How many combinations of branches a move has.
    pub fn outcomes(&self, moves: &Moves, index: usize) -> usize {
        moves.parts(index).iter().fold(1, |count, &part| count.saturating_mul(self.edge(part).branches.len()))
    }

    /// The probability of each outcome of a move.
    pub fn probabilities(&self, state: &State, moves: &Moves, index: usize) -> Result<Vec<BigRational>, Fault> {
        let mut joint: Option<Vec<BigRational>> = None;
        for edge in moves.parts(index).iter().map(|&part| self.edge(part)).filter(|edge| edge.weights.is_some()) {
            let own = self.exact_probabilities(state, edge)?;
            joint = Some(match joint {
                Some(joint) => own.iter().flat_map(|own| joint.iter().map(move |earlier| earlier * own)).collect(),
                None => own,
            });
        }
        Ok(joint.unwrap_or_else(|| vec![BigRational::one()]))
    }

    fn exact_probabilities(&self, state: &State, edge: &Edge<'m>) -> Result<Vec<BigRational>, Fault> {
        let Some(weights) = &edge.weights else { return Ok(vec![BigRational::one()]) };
        if let Some(known) = weights.probabilities.get() {
            return Ok(known.clone());
        }
        let mut evaluator = self.evaluator(state);
        let mut leaf = |leaf: &ExactLeaf| match leaf {
            ExactLeaf::Known(value) => Some(value.clone()),
            ExactLeaf::Read(code) => BigRational::from_float(evaluator.value(code)),
        };
        let values: Option<Vec<BigRational>> = weights.exact.iter().map(|weight| weight.exact(&mut leaf)).collect();
        let values = evaluator.finish(values)?.filter(|values| !values.iter().any(Signed::is_negative));
        let Some(values) = values.filter(|values| !values.iter().all(Zero::is_zero)) else {
            return Err(self.bad_weights(state, edge, &weights.rounded));
        };
        let total: BigRational = values.iter().sum();
        let probabilities: Vec<BigRational> = values.iter().map(|value| value / &total).collect();
        if weights.rounded.iter().all(|weight| weight.constant().is_some()) {
            weights.probabilities.get_or_init(|| probabilities.clone());
        }
        Ok(probabilities)
    }

    #[cold]
    pub(super) fn bad_weights(&self, state: &State, edge: &Edge<'m>, weights: &[Code]) -> Fault {
        let mut evaluator = self.evaluator(state);
        let values: Vec<f64> = weights.iter().map(|weight| evaluator.value(weight)).collect();
        let message = match values.iter().find(|value| !(0.0..f64::INFINITY).contains(*value)) {
            Some(value) => format!("a weight of this `palt` is {value}, but must be finite and not negative"),
            None => format!("the weights of this `palt` add up to {}", values.iter().sum::<f64>()),
        };
        Fault::new(FaultKind::BadWeights, edge.span, message)
    }

    /// Takes a move, with one of its outcomes. After a fault, `state` is of no further use.
    pub fn apply(
        &self,
        state: &mut State,
        moves: &Moves,
        index: usize,
        outcome: usize,
        effects: &mut impl Effects,
    ) -> Result<(), Fault> {
        self.take_outcome(state, moves, index, outcome, effects).map(|()| state.forget_transients())
    }

    /// As [`Machine::apply`], but transient variables keep what the move assigns.
    pub(super) fn take_outcome(
        &self,
        state: &mut State,
        moves: &Moves,
        index: usize,
        mut outcome: usize,
        effects: &mut impl Effects,
    ) -> Result<(), Fault> {
        match *moves.parts(index) {
            [part] => self.take_alone(state, self.edge(part), outcome, effects)?,
            ref parts => {
                let mut branches = std::mem::take(&mut state.branches);
                branches.clear();
                branches.extend(parts.iter().map(|&part| {
                    let count = self.edge(part).branches.len();
                    let branch = outcome % count;
                    outcome /= count;
                    branch
                }));
                self.take_together(state, parts, &branches, effects)?;
                state.branches = branches;
            }
        }
        Ok(())
    }

    /// Takes an edge that has no partner. Transient variables keep what it assigns.
    #[inline(always)]
    pub(super) fn take_alone(
        &self,
        state: &mut State,
        edge: &Edge<'m>,
        branch: usize,
        effects: &mut impl Effects,
    ) -> Result<(), Fault> {
        let Branch { block, next } = &edge.branches[branch];
        edge.commits.iter().for_each(|&commit| self.commit(state, commit));
        self.run_block(state, block, effects)?;
        self.follow(state, next, effects)
    }

    /// Takes a branch of each of `parts` in one step. Transient variables keep what they assign.
    pub(super) fn take_together(
        &self,
        state: &mut State,
        parts: &[Part],
        branches: &[usize],
        effects: &mut impl Effects,
    ) -> Result<(), Fault> {
        let taken = parts.iter().zip(branches).map(|(&part, &branch)| &self.edge(part).branches[branch]);
        let (mut first, mut blocks) = (None, 0);
        for (&part, &branch) in parts.iter().zip(branches) {
            let edge = self.edge(part);
            edge.commits.iter().for_each(|&commit| self.commit(state, commit));
            let block = &edge.branches[branch].block;
            if !block.assignments.is_empty() {
                (first, blocks) = (first.or(Some(block)), blocks + 1);
            }
        }
        match first {
            Some(block) if blocks == 1 => self.run_block(state, block, effects)?,
            Some(_) => self.run_at_once(state, taken.clone().flat_map(|branch| &branch.block.assignments), effects)?,
            None => {}
        }
        taken.into_iter().try_for_each(|branch| self.follow(state, &branch.next, effects))
    }

    fn commit(&self, state: &mut State, Commit { slot, open, running }: Commit) {
        if state.locations[slot as usize] == open {
            let kept = &self.tables.locations[running].children;
            let all = &self.tables.locations[open].children;
            let first = all.iter().position(|child| Some(child) == kept.first()).unwrap_or(0);
            all[..first].iter().chain(&all[first + kept.len()..]).for_each(|&child| self.end_thread(state, child));
            state.place(Placement { slot, location: running, busy: false });
        }
    }

    #[inline(never)]
    fn end_thread(&self, state: &mut State, slot: Slot) {
        self.end_children(state, slot);
        state.place(Placement { slot, location: IDLE, busy: false });
    }

    #[inline(always)]
    fn end_children(&self, state: &mut State, slot: Slot) {
        for &child in &self.tables.locations[state.locations[slot as usize]].children {
            self.end_thread(state, child);
        }
    }

    #[inline(always)]
    fn resolve<'a>(&self, next: &'a Next<'m>) -> Result<&'a Jump<'m>, Fault> {
        next.jump.get_or_init(|| self.builder().jump(&next.goal)).as_ref().map_err(Fault::clone)
    }

    #[inline(always)]
    fn follow(&self, state: &mut State, next: &Next<'m>, effects: &mut impl Effects) -> Result<(), Fault> {
        let jump = self.resolve(next)?;
        state.make_room(jump.room);
        self.end_children(state, jump.thread.slot);
        state.place(jump.thread);
        if jump.start.blocks.is_empty() && jump.start.threads.is_empty() && jump.ending.is_none() {
            return Ok(());
        }
        self.arrive(state, jump, effects)
    }

    #[inline(never)]
    fn arrive(&self, state: &mut State, jump: &Jump<'m>, effects: &mut impl Effects) -> Result<(), Fault> {
        jump.start.blocks.iter().try_for_each(|block| self.run_block(state, block, effects))?;
        jump.start.threads.iter().for_each(|&thread| state.place(thread));
        match &jump.ending {
            Some(ending) if ending.slots.iter().all(|&slot| state.locations[slot as usize] == TERMINATED) => {
                self.follow(state, &ending.next, effects)
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn run_block(&self, state: &mut State, block: &Block, effects: &mut impl Effects) -> Result<(), Fault> {
        if !block.independent && !block.assignments.is_empty() {
            return self.run_at_once(state, block.assignments.iter(), effects);
        }
        for assign in &block.assignments {
            let value = match assign.value {
                Code::Constant(value) => value,
                _ => self.evaluate(state, &assign.value, Some(assign.address), effects)?,
            };
            let value = assign.declared.admit(value, assign.span)?;
            self.store(state, assign.write(assign.address, value), effects);
        }
        Ok(())
    }

    /// Runs `assignments` order by order. Those of one order all read the values from before it.
    #[inline(never)]
    fn run_at_once<'a>(
        &self,
        state: &mut State,
        assignments: impl Iterator<Item = &'a Assign> + Clone,
        effects: &mut impl Effects,
    ) -> Result<(), Fault> {
        let mut pending = std::mem::take(&mut state.pending);
        let mut next_order = assignments.clone().map(|assign| assign.order).min();
        while let Some(order) = next_order {
            pending.clear();
            let (group, mut span) = (assignments.clone().filter(|assign| assign.order == order), (Address::MAX, 0));
            for assign in group {
                let offset = assign.offset.as_ref().map(|offset| self.evaluate(state, offset, None, effects));
                let address = assign.address + offset.transpose()?.map_or(0, |offset| offset as Address);
                let value = self.evaluate(state, &assign.value, Some(address), effects)?;
                let value = assign.declared.admit(value, assign.span)?;
                // Whole arrays are written in order of address, which needs no search.
                let earlier = if (span.0..=span.1).contains(&address) { &pending[..] } else { &[] };
                if let Some(other) = earlier.iter().find(|other| other.address == address && other.value != value) {
                    let message = format!("one step gives `{}` both {} and {value}", assign.declared.name, other.value);
                    return Err(Fault::new(FaultKind::Conflict, assign.span, message));
                }
                span = (span.0.min(address), span.1.max(address));
                pending.push(assign.write(address, value));
            }
            pending.iter().for_each(|&write| self.store(state, write, effects));
            next_order = assignments.clone().map(|assign| assign.order).filter(|&later| later > order).min();
        }
        state.pending = pending;
        Ok(())
    }

    #[inline]
    fn global(&self, address: Address) -> Option<Variable> {
        ((address as usize) < self.kinds.len()).then_some(Variable(address))
    }

    #[inline]
    fn evaluate(
        &self,
        state: &State,
        code: &Code,
        into: Option<Address>,
        effects: &mut impl Effects,
    ) -> Result<f64, Fault> {
        let mut evaluator = self.evaluator(state);
        let address = into;
        let (into, whole) = (into.and_then(|address| self.global(address)), matches!(code, Code::Sample(..)));
        evaluator.assigning = Some(Assigning { effects, into, address, whole });
        let value = evaluator.value(code);
        evaluator.finish(value)
    }

    #[inline]
    fn store(&self, state: &mut State, write: Write, effects: &mut impl Effects) {
        let before = state.values[write.address as usize];
        if write.kind == Kind::Transient {
            state.transients.push((write.address, before));
        }
        state.set(write);
        if let Some(variable) = self.global(write.address) {
            effects.replaced(variable, before, write.value);
        }
    }
}
