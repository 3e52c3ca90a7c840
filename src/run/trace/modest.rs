//! Traces of MoDeST models. That of a generated model reads like the trace of its chart.

use std::rc::Rc;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use super::{Line, Progress, Traced, Value, no_such_input};
use crate::base::diagnostic::codes::run::{NO_SUCH_INPUT, OPEN_CHOICE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::time::Time;
use crate::modest::machine::{Advance, Label};
use crate::run::modest::stepper::{Hearer, Run, Stepper};
use crate::run::modest::symbols::Stepping;
use crate::run::modest::{ModelFile, open_delay};

#[derive(Clone)]
pub(crate) struct ModestTrace<'m> {
    stepper: Rc<Stepper<'m>>,
    names: Rc<Names<'m>>,
    run: Run,
    random: Xoshiro256PlusPlus,
    heard: Heard,
    /// An input that the next step takes.
    offered: Option<u32>,
    /// An input that the last step found nobody for.
    refused: Option<u32>,
}

struct Names<'m> {
    states: Vec<&'m str>,
    actions: Vec<&'m str>,
}

#[derive(Clone, Default)]
struct Heard {
    sent: Vec<u32>,
    known_choices: FxHashSet<[Span; 2]>,
    knows_open_delay: bool,
    warnings: Vec<Diagnostic>,
}

/// Further open choices get no warning: in a model with many processes they are everywhere.
const REPORTED_CHOICES: usize = 5;

impl Hearer for Heard {
    fn occurred(&mut self, action: u32, is_inside_step: bool) {
        self.sent.extend(is_inside_step.then_some(action));
    }

    fn open_choice(&mut self, [first, second]: [Span; 2]) {
        if self.known_choices.len() < REPORTED_CHOICES
            && self.known_choices.insert([first.min(second), first.max(second)])
        {
            let choice = match first == second {
                true => Diagnostic::new(OPEN_CHOICE, "this step leaves a choice open").at(first, "made at random"),
                false => Diagnostic::new(OPEN_CHOICE, "the choice between two steps is open, and was made at random")
                    .at(first, "this was possible")
                    .at(second, "and so was this"),
            };
            self.warnings.push(choice.help("another `--seed` may go the other way"));
        }
    }

    fn open_delay(&mut self, step: Span) {
        if !std::mem::replace(&mut self.knows_open_delay, true) {
            self.warnings.push(open_delay(step));
        }
    }
}

impl<'m> ModestTrace<'m> {
    /// In a model that was not generated, the actions in `events` happen only when they are sent.
    pub fn new(
        file: &'m ModelFile,
        settings: &[(String, String)],
        events: &[String],
        seed: u64,
        d: &mut Diagnostics,
    ) -> Option<Self> {
        let mut stepper = Stepper::new(file, settings, d)?;
        if stepper.symbols.stepping == Stepping::Plain {
            stepper.policy.inputs = events.iter().filter_map(|name| stepper.machine.action(name.trim())).collect();
            stepper.policy.inputs.sort();
            stepper.policy.reports_delays = true;
        }
        let names = Names { states: stepper.symbols.distinct_names(), actions: stepper.machine.actions().collect() };
        Some(Self {
            stepper: Rc::new(stepper),
            names: Rc::new(names),
            run: Run::default(),
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            heard: Heard::default(),
            offered: None,
            refused: None,
        })
    }

    fn action_name(&self, action: u32) -> &str {
        self.stepper.symbols.spelling(self.names.actions[action as usize])
    }

    /// Whether `--events` may name `action`.
    fn awaits(&self, action: u32) -> bool {
        let stepper = &self.stepper;
        stepper.symbols.stepping == Stepping::Plain
            || stepper.is_queued(action)
            || stepper.policy.inputs.binary_search(&Label::Action(action)).is_ok()
    }

    fn trigger(&self) -> Option<String> {
        let Stepper { symbols, sites, machine, .. } = &*self.stepper;
        match self.refused.map(|action| (Label::Action(action), Span::NONE)).or(self.run.step.cause)? {
            (label, _) if symbols.stepping == Stepping::Plain => Some(machine.label_name(label)),
            (label, _) if self.stepper.is_proceed(label) => None,
            (Label::Action(action), _) => Some(self.action_name(action).to_owned()),
            (_, span) => sites.show_trigger(span, symbols),
        }
    }
}

impl Traced for ModestTrace<'_> {
    fn start(&mut self, d: &mut Diagnostics) -> Result<(), Diagnostic> {
        let started = self.stepper.start(&mut self.run, &mut self.random, &mut self.heard);
        d.extend(self.heard.warnings.drain(..));
        started.map_err(|fault| fault.diagnostic())
    }

    fn advance(&mut self, until: f64, d: &mut Diagnostics) -> Result<Progress, Diagnostic> {
        let Self { stepper, run, random, heard, refused, .. } = self;
        heard.sent.clear();
        *refused = None;
        let advance = match self.offered.take() {
            Some(action) => stepper.input(run, action, random, heard).map(|is_taken| {
                *refused = (!is_taken).then_some(action);
                Advance::Moved
            }),
            None => stepper.step(run, until, random, heard),
        };
        d.extend(heard.warnings.drain(..).map(|warning| warning.note(format!("first at time {}", run.state().now()))));
        Ok(match advance.map_err(|fault| fault.diagnostic())? {
            Advance::Moved => Progress::Stepped,
            Advance::Waiting => Progress::Waiting,
            Advance::Halted => Progress::Halted,
        })
    }

    fn input(&mut self, name: &str, d: &mut Diagnostics) -> Result<(), Diagnostic> {
        let ident = self.stepper.symbols.ident(name);
        match self.stepper.machine.action(ident) {
            Some(Label::Action(action)) if self.awaits(action) => self.offered = Some(action),
            _ if self.stepper.sites.never.contains(ident) => d.push(
                Diagnostic::new(NO_SUCH_INPUT, format!("`{name}` never comes from outside, so it is dropped"))
                    .help("remove `never` in the chart to let it arrive"),
            ),
            _ => {
                let awaited = (0..self.names.actions.len() as u32).filter(|&action| self.awaits(action));
                d.push(no_such_input(name, awaited.map(|action| self.action_name(action))));
            }
        }
        Ok(())
    }

    fn time(&self) -> Time {
        self.run.state().time()
    }

    fn line(&self) -> Line {
        let (stepper, run) = (&self.stepper, &self.run);
        let paths: Vec<String> = stepper.active(run).map(|state| self.names.states[state].to_owned()).collect();
        let active: Vec<String> = match stepper.symbols.states.is_empty() {
            true => stepper.machine.processes(run.state()).into_iter().map(str::to_owned).collect(),
            false => stepper.active(run).map(|state| stepper.symbols.states[state].name.to_owned()).collect(),
        };
        Line {
            time: run.state().now(),
            waited: None,
            trigger: self.trigger(),
            is_dropped: self.refused.is_some() || run.step.is_dropped,
            paths: if paths == active { Vec::new() } else { paths },
            active,
            sent: self.heard.sent.iter().map(|&action| self.action_name(action).to_owned()).collect(),
            variables: stepper.variables(run, Value::new),
            ..Line::default()
        }
    }
}
