//! What one letter does to one copy of a scenario. The states of this deterministic Büchi automaton are the cuts.

use rustc_hash::FxHashSet;

use crate::scenario::{GuardId, Need, Points, Scenario};

/// The sending of an event, `m!`, or its reception, `m?`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signal {
    pub event: String,
    pub is_reception: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Letter {
    /// A bit for each of [`Automaton::signals`].
    pub signals: u128,
    /// A bit for each of the scenario's guards.
    pub truths: u128,
    /// Whether `await` and `while` read it. In a chart's run, they read only the letters that close a step.
    pub is_closing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    At(Points),
    /// The copy has reached the last cut.
    Completed,
    /// A legal exit, or any failure outside the main chart of a universal scenario.
    Dropped,
    Violated(Breach),
}

/// The numbers are indices of a signal, of a condition and of an invariant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Breach {
    Forbidden(usize),
    Condition(usize),
    Invariant(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    scenario: Scenario,
    signals: Vec<Signal>,
    /// The signals of each point.
    needs: Vec<u128>,
    restricted: u128,
}

impl Letter {
    /// A letter of a plain word, in which no guard holds.
    pub fn of(signals: u128) -> Self {
        Self { signals, truths: 0, is_closing: true }
    }
}

impl Automaton {
    pub fn new(scenario: &Scenario) -> Self {
        let mut signals = Vec::new();
        let mut bit = |event: &String, is_reception| {
            let signal = Signal { event: event.clone(), is_reception };
            let index = signals.iter().position(|known| *known == signal).unwrap_or_else(|| {
                signals.push(signal);
                signals.len() - 1
            });
            1 << index
        };
        let needs = scenario.points.values().map(|point| match &point.need {
            Need::Send(events) => events.iter().fold(0, |all, event| all | bit(event, false)),
            Need::Receive(event) => bit(event, true),
            Need::Await(_) => 0,
        });
        let needs: Vec<u128> = needs.collect();
        let own = if scenario.is_strict { needs.iter().fold(0, |all, need| all | need) } else { 0 };
        let restricted = scenario.restricts.iter().fold(own, |all, event| all | bit(&event.text, false));
        Self { scenario: scenario.clone(), signals, needs, restricted }
    }

    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    pub fn restricted(&self) -> u128 {
        self.restricted
    }

    /// The signals of `points`.
    pub fn needs(&self, points: Points) -> u128 {
        points.iter().fold(0, |all, point| all | self.needs[point.index()])
    }

    /// Whether a copy at `cut` can be violated.
    pub fn is_binding(&self, cut: Points) -> bool {
        self.scenario.is_universal && self.scenario.is_in_main_chart(cut)
    }

    /// The hot points that a copy at `cut` must still pass, and can pass now.
    pub fn due(&self, cut: Points) -> Points {
        let enabled = if self.is_binding(cut) { self.scenario.enabled(cut) } else { Points::NONE };
        enabled.iter().filter(|&point| self.scenario.points[point].is_hot).collect()
    }

    pub fn required(&self, cut: Points) -> u128 {
        self.needs(self.due(cut))
    }

    /// The time bounds whose running out discards a copy, and violates nothing.
    pub fn discarding_bounds(&self) -> impl Iterator<Item = usize> {
        let discards = |&bound: &usize| self.scenario.bounds[bound].group.is_in_prechart || !self.scenario.is_universal;
        (0..self.scenario.bounds.len()).filter(discards)
    }

    /// Whether a condition is read on the letter that begins a copy.
    pub fn has_activation_condition(&self) -> bool {
        let has_prechart = !self.scenario.prechart.is_empty();
        self.scenario.conditions.iter().any(|it| it.anchor.is_empty() && (it.is_in_prechart || !has_prechart))
    }

    /// Where a new copy stands, after a letter with these `truths`.
    pub fn begin(&self, truths: u128) -> Outcome {
        if self.false_at_top(true, truths).next().is_some() {
            Outcome::Dropped
        } else if self.scenario.prechart.is_empty() {
            self.enter_main_chart(truths)
        } else {
            Outcome::At(Points::NONE)
        }
    }

    pub fn read(&self, cut: Points, letter: Letter) -> Outcome {
        let scenario = &self.scenario;
        let fired = self.fired(cut, letter);
        let after = cut | fired;
        let forbidden = letter.signals & self.restricted & !self.needs(fired);
        if forbidden != 0 {
            return self.failure(cut, Breach::Forbidden(forbidden.trailing_zeros() as usize));
        }
        let conditions = self.conditions_tested(cut, after).map(|index| {
            let condition = &scenario.conditions[index];
            (condition.guard, condition.is_hot, Breach::Condition(index))
        });
        let invariants = self.invariants_tested(cut, after).filter(|_| letter.is_closing).map(|index| {
            let invariant = &scenario.invariants[index];
            (invariant.guard, invariant.is_hot, Breach::Invariant(index))
        });
        let failed = conditions.chain(invariants).filter(|&(guard, ..)| !holds(guard, letter.truths));
        match failed.min_by_key(|&(_, is_hot, _)| !is_hot) {
            Some((_, true, breach)) => self.failure(cut, breach),
            Some(_) => Outcome::Dropped,
            None if after == scenario.prechart && !fired.is_empty() => self.enter_main_chart(letter.truths),
            None => self.arrive(after),
        }
    }

    /// The conditions whose anchor a copy completes on its way from `before` to `after`.
    pub fn conditions_tested(&self, before: Points, after: Points) -> impl Iterator<Item = usize> {
        let anchors = self.scenario.conditions.iter().map(|condition| condition.anchor).enumerate();
        anchors.filter(move |&(_, anchor)| after.includes(anchor) && !before.includes(anchor)).map(|(index, _)| index)
    }

    pub fn invariants_tested(&self, before: Points, after: Points) -> impl Iterator<Item = usize> {
        let groups = self.scenario.invariants.iter().map(|invariant| &invariant.group).enumerate();
        groups.filter(move |(_, group)| group.is_open(before) && group.is_open(after)).map(|(index, _)| index)
    }

    /// All cuts, the smaller ones first. `None` if there are more than `most`.
    pub fn cuts(&self, most: usize) -> Option<Vec<Points>> {
        let (mut cuts, mut known, mut next) = (vec![Points::NONE], FxHashSet::default(), 0);
        while let Some(&cut) = cuts.get(next).filter(|_| cuts.len() <= most) {
            let larger = self.scenario.enabled(cut).iter().map(|point| cut | Points::of(point));
            cuts.extend(larger.filter(|&larger| known.insert(larger)));
            next += 1;
        }
        (cuts.len() <= most).then_some(cuts)
    }

    /// Each set of points that one letter could add to `cut`.
    pub fn fired_sets(&self, cut: Points) -> impl Iterator<Item = Points> + use<> {
        let enabled = self.scenario.enabled(cut).0;
        let next = move |subset: &u128| Some(subset.wrapping_sub(enabled) & enabled).filter(|&next| next != 0);
        std::iter::successors(next(&0), next).map(Points)
    }

    fn fired(&self, cut: Points, letter: Letter) -> Points {
        let mut fired = Points::NONE;
        for point in self.scenario.enabled(cut).iter() {
            let need = self.needs[point.index()];
            match self.scenario.points[point].need {
                Need::Await(guard) if letter.is_closing && holds(guard, letter.truths) => fired |= Points::of(point),
                _ if need & letter.signals == 0 => {}
                _ if need & letter.signals == need => fired |= Points::of(point),
                _ => return Points::NONE,
            }
        }
        fired
    }

    /// The conditions at the top of the main chart say when it applies, so the cold ones come first.
    fn enter_main_chart(&self, truths: u128) -> Outcome {
        let (conditions, cut) = (&self.scenario.conditions, self.scenario.prechart);
        match self.false_at_top(false, truths).min_by_key(|&index| conditions[index].is_hot) {
            Some(index) if conditions[index].is_hot => self.failure(cut, Breach::Condition(index)),
            Some(_) => Outcome::Dropped,
            None => self.arrive(cut),
        }
    }

    fn false_at_top(&self, of_prechart: bool, truths: u128) -> impl Iterator<Item = usize> {
        let conditions = self.scenario.conditions.iter().enumerate();
        let at_top = conditions.filter(move |(_, it)| it.anchor.is_empty() && it.is_in_prechart == of_prechart);
        at_top.filter(move |(_, condition)| !holds(condition.guard, truths)).map(|(index, _)| index)
    }

    fn arrive(&self, cut: Points) -> Outcome {
        if cut.len() == self.needs.len() { Outcome::Completed } else { Outcome::At(cut) }
    }

    fn failure(&self, cut: Points, breach: Breach) -> Outcome {
        if self.is_binding(cut) { Outcome::Violated(breach) } else { Outcome::Dropped }
    }
}

fn holds(guard: GuardId, truths: u128) -> bool {
    truths >> guard.index() & 1 != 0
}
