//! MoDeST that is a Markov automaton: it has `rate`, and no clocks.

use super::model::Model;
use crate::analysis::explore::{Choices, Interner, Label, Owner, Space};
use crate::analysis::simulate::job::Subject;
use crate::analysis::simulate::model::{Fault, Model as _, Observer, Parts};
use crate::analysis::simulate::modest_model::{self as simulated, Run};
use crate::base::diagnostic::codes::solve::NO_MARKOV_AUTOMATON;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::enumeration::Enumeration;
use crate::modest::ast::{self, ItemKind, Type};
use crate::modest::machine::{Future, Moves, Outcome, walk};
use crate::run::modest::stepper::Step;

/// Sure moves in a row that one edge stands for. A cycle of them would have no end.
const MOST_FOLDED: usize = 1000;

/// A state is one word: the number of its compact form.
pub(crate) struct ModestModel<'m> {
    model: simulated::ModestModel<'m>,
    rewards: usize,
    states: Interner<Vec<u8>>,
    /// By state.
    steps: Vec<Step>,
    effects: Interner<Effect>,
    size: usize,
    /// The state that was read last, and its number.
    loaded: (Run, Option<u64>),
}

/// What happens on an edge.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Effect {
    /// By reward, the bits of what it earns.
    earned: Vec<u64>,
    fired: Vec<usize>,
    dropped: Vec<usize>,
}

impl Observer for Effect {
    fn fired(&mut self, transition: usize) {
        self.fired.push(transition);
    }

    fn dropped(&mut self, event: usize) {
        self.dropped.push(event);
    }
}

/// The error for a model with a clock.
pub(crate) fn refuse_clocks(model: &ast::Model) -> Result<(), Diagnostic> {
    let mut first: Option<Span> = None;
    let is_clock = |ty| *walk::element_type(ty) == Type::Clock;
    walk::items(&model.items, &mut |item| match item {
        ItemKind::Variable { name, ty, .. } if is_clock(ty) => first = first.or(Some(name.span)),
        ItemKind::Process(process) => {
            first = first.or(process.parameters.iter().find(|it| is_clock(&it.ty)).map(|it| it.name.span));
        }
        _ => {}
    });
    first.map_or(Ok(()), |span| {
        let error = Diagnostic::new(NO_MARKOV_AUTOMATON, "a model with clocks is no Markov automaton").at(span, "a clock");
        Err(error.help(
            "write each delay as `rate(r)`, as `translate --to modest --form compact` does for `EXP`; or use `simulate`",
        ))
    })
}

impl<'m> ModestModel<'m> {
    pub fn new(model: simulated::ModestModel<'m>, rewards: usize) -> Self {
        let (states, effects, loaded) = (Interner::default(), Interner::default(), (model.new_run(), None));
        Self { model, rewards, states, steps: Vec::new(), effects, size: 0, loaded }
    }

    fn load(&mut self, state: &[u64]) -> (&simulated::ModestModel<'m>, &Run) {
        let (run, loaded) = &mut self.loaded;
        if loaded.replace(state[0]) != Some(state[0]) {
            self.model.decode(&self.states[state[0] as u32], self.steps[state[0] as usize], run);
        }
        (&self.model, run)
    }

    /// Goes on through the moves of a step that leave nothing open, and pushes the state after them.
    fn push(&mut self, mut run: Run, weight: f64, mut effect: Effect, out: &mut Choices) -> Result<(), Fault> {
        let mut moves = Moves::default();
        for _ in 0..MOST_FOLDED {
            if run.is_between_steps() {
                break;
            }
            let Future::Choice(choices) = self.model.future(&run, &mut moves)? else { break };
            let [outcome] = choices.concat()[..] else { break };
            let (mut next, mut later, mut draws) = (run.clone(), effect.clone(), Enumeration::default());
            self.model.take(&mut next, (&moves, outcome), &mut draws, &mut later)?;
            if draws.has_next_run() {
                break;
            }
            (run, effect) = (next, later);
        }
        effect.earned = (0..self.rewards).map(|reward| self.model.reward_impulses(&run, reward).to_bits()).collect();
        let mut bytes = Vec::new();
        self.model.encode(&run, &mut bytes);
        let number = self.states.intern(&bytes);
        if number as usize == self.steps.len() {
            self.steps.push(run.step());
            self.size += 2 * (bytes.len() + size_of::<Vec<u8>>()) + size_of::<Step>();
        }
        out.push(&[number.into()], weight, self.effects.intern(&effect));
        Ok(())
    }

    fn choice(&mut self, run: &Run, moves: &Moves, outcomes: &[Outcome], out: &mut Choices) -> Result<(), Fault> {
        for &outcome in outcomes {
            let mut draws = Enumeration::default();
            loop {
                let (mut next, mut effect) = (run.clone(), Effect::default());
                let weight = self.model.take(&mut next, (moves, outcome), &mut draws, &mut effect)?;
                self.push(next, weight, effect, out)?;
                if !draws.has_next_run() {
                    break;
                }
            }
        }
        Ok(())
    }
}

impl Space for ModestModel<'_> {
    fn words(&self) -> usize {
        1
    }

    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic> {
        let run = self.model.begin().map_err(|fault| *fault)?;
        out.open(Owner::System);
        self.push(run, 1.0, Effect::default(), out).map_err(|fault| *fault)
    }

    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        let (run, mut moves) = (self.load(state).1.clone(), Moves::default());
        let (owner, choices) = match self.model.future(&run, &mut moves).map_err(|fault| *fault)? {
            Future::Race(outcomes) => (Owner::Timer, vec![outcomes]),
            Future::Choice(choices) => (Owner::System, choices),
        };
        choices.iter().try_for_each(|outcomes| {
            out.open(owner);
            self.choice(&run, &moves, outcomes, out).map_err(|fault| *fault)
        })
    }

    fn variables(&mut self, state: &[u64], each: &mut dyn FnMut(&str, f64)) {
        let (model, run) = self.load(state);
        model.numbers(run).for_each(|(name, value)| each(name, value));
    }

    fn bytes(&self) -> usize {
        self.size
    }
}

impl Model for ModestModel<'_> {
    fn space(&self) -> &dyn Space {
        self
    }

    fn space_mut(&mut self) -> &mut dyn Space {
        self
    }

    fn value(&mut self, state: &[u64], probe: usize) -> f64 {
        let (model, run) = self.load(state);
        model.value(run, probe)
    }

    fn reward_rate(&mut self, state: &[u64], reward: usize) -> f64 {
        let (model, run) = self.load(state);
        model.reward_rate(run, reward)
    }

    fn impulse(&self, label: Label, reward: usize) -> f64 {
        f64::from_bits(self.effects[label].earned[reward])
    }

    fn is_readable(&mut self, state: &[u64]) -> bool {
        self.load(state).1.is_between_steps()
    }

    fn parts(&self) -> Parts {
        self.model.parts()
    }

    fn is_in(&mut self, state: &[u64], part: usize) -> bool {
        let (model, run) = self.load(state);
        model.is_in(run, part)
    }

    fn count(&self, label: Label, subject: Subject) -> f64 {
        let (list, part) = match subject {
            Subject::Transition(part) => (&self.effects[label].fired, part),
            Subject::Dropped(part) => (&self.effects[label].dropped, part),
            Subject::Property | Subject::State(_) => return 0.0,
        };
        list.iter().filter(|&&listed| listed == part).count() as f64
    }

    fn describe(&mut self, state: &[u64]) -> String {
        let (model, run) = self.load(state);
        model.describe(run)
    }

    fn forbids_standstill(&self) -> bool {
        self.model.expects_time()
    }
}
