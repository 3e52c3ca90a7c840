//! A MoDeST model's state as separate facts.

use super::{ModestModel, Reward, Run};
use crate::analysis::simulate::model::{Model, Random, Signal};
use crate::analysis::simulate::view::{Fact, Slot, View};
use crate::base::interval::Interval;
use crate::modest::ast::{Accumulation, Expr};
use crate::modest::machine::{Influence, ThreadFact, Variable};
use crate::protocol::{self, HAS_LEFT, LAST, WAS_IN};
use crate::run::modest::symbols::{Role, Stepping};

pub(super) struct ModestView<'a, 'm> {
    model: &'a ModestModel<'m>,
    signal: Signal,
    influence: Influence<'m>,
    /// The user's, and what the histories of the compact form keep.
    variables: Vec<Variable>,
    /// For each history, the flags that it keeps, each with that of the same state.
    histories: Vec<Vec<[Variable; 2]>>,
}

impl<'a, 'm> ModestView<'a, 'm> {
    pub fn new(model: &'a ModestModel<'m>, signal: Signal) -> Self {
        let (machine, symbols) = (&model.stepper.machine, &model.stepper.symbols);
        let watched: Vec<&Expr> = match signal {
            Signal::Time => Vec::new(),
            Signal::Condition(probe) | Signal::Number(probe) => vec![&model.probes.values[probe]],
            Signal::Reward(reward) => match &model.probes.rewards[reward] {
                Reward::Sum(Accumulation::Time(amount) | Accumulation::Steps(amount)) | Reward::Declared(amount, _) => {
                    vec![amount]
                }
                Reward::Count(_) => Vec::new(),
            },
        };
        let influence = Influence::new(machine, model.tree, &watched);
        let users = influence.globals().iter().filter(|(_, name)| symbols.role(name) == Role::User);
        let mut variables: Vec<Variable> = users.map(|&(address, _)| Variable(address as u32)).collect();
        // The overview lists the `bool`s of a model without states.
        let listed = (0..).zip(&model.switches).filter(|(_, place)| signal == Signal::Time && place.is_some());
        variables
            .extend(listed.map(|(address, _)| Variable(address)).filter(|it| influence.name(it.0 as usize).is_none()));
        let mut histories: Vec<Vec<[Variable; 2]>> = Vec::new();
        for (name, variable, _) in machine.variables().filter(|(name, ..)| symbols.role(name) == Role::Internal) {
            let flag = name.strip_prefix(WAS_IN).and_then(|ident| machine.variable(&protocol::flag(ident)));
            match (histories.last_mut(), flag) {
                (Some(history), Some(flag)) => history.push([variable, flag]),
                _ if name.starts_with(HAS_LEFT) => histories.push(Vec::new()),
                _ => {}
            }
            let is_record = symbols.is_compact && (name.starts_with(LAST) || name.starts_with(HAS_LEFT));
            variables.extend(is_record.then_some(variable));
        }
        Self { model, signal, influence, variables, histories }
    }
}

impl View<Run> for ModestView<'_, '_> {
    fn facts(&self, run: &Run, facts: &mut Vec<Fact>) {
        let (stepper, state) = (&self.model.stepper, run.steps.state());
        let get = |variable: Variable| stepper.machine.get(state, variable);
        let variable = |&variable: &Variable| Fact { slot: Slot::Variable(variable.0 as usize), value: get(variable) };
        facts.extend(self.variables.iter().map(variable));
        if stepper.symbols.stepping == Stepping::Plain {
            return stepper.machine.visit_thread_facts(state, &self.influence, &mut |fact| {
                facts.push(match fact {
                    ThreadFact::At { thread, location } => Fact { slot: Slot::Control(thread), value: location as f64 },
                    ThreadFact::Local { address, value } => Fact { slot: Slot::Variable(address), value },
                });
            });
        }
        // Locations would also tell apart the ways in which a state was entered.
        facts.extend(stepper.active(&run.steps).map(|state| Fact { slot: Slot::Control(state), value: 1.0 }));
        // While its parent is active, a history holds what will be overwritten.
        for history in self.histories.iter().filter(|history| history.iter().all(|&[_, flag]| get(flag) == 0.0)) {
            let kept = history.iter().filter(|&&[kept, _]| get(kept) != 0.0);
            facts.extend(kept.map(|[_, flag]| Fact { slot: Slot::History(flag.0 as usize), value: 1.0 }));
        }
    }

    fn successors(&self, run: &Run, visit: &mut dyn FnMut(&Run)) {
        self.model.successors(run, &self.influence.relevance, visit);
    }

    /// A forced step gives each delay that it starts its mean.
    fn resume(&self, run: &mut Run, random: &mut Random) -> bool {
        self.model.redraw(run, random);
        true
    }

    fn name(&self, fact: Fact) -> Option<String> {
        let (machine, symbols) = (&self.model.stepper.machine, &self.model.stepper.symbols);
        let name = match fact.slot {
            Slot::Variable(address) => symbols.spelling(self.influence.name(address)?),
            Slot::Control(_) if symbols.stepping == Stepping::Plain => return None,
            Slot::Control(state) => symbols.states[state].name,
            Slot::History(flag) => {
                symbols
                    .states
                    .iter()
                    .find(|state| machine.variable(state.variable) == Some(Variable(flag as u32)))?
                    .name
            }
        };
        Some(name.to_owned())
    }

    fn threshold(&self, slot: Slot) -> f64 {
        if let Slot::Variable(address) = slot { self.influence.threshold(address) } else { 0.0 }
    }

    fn impulses(&self) -> Interval {
        let amounts = self.model.counts.iter().filter(|&&(reward, ..)| self.signal == Signal::Reward(reward));
        amounts.map(|&(.., amount)| Interval::point(amount)).fold(Interval::point(0.0), Interval::hull)
    }
}
