//! What one step of a chart does, and the labels that stand for steps.

use rustc_hash::FxHashMap;

use crate::analysis::explore::space::Label;
use crate::base::expr::Distribution;
use crate::chart::{EventId, StateId};
use crate::run::step::{Fault, TimerId, Way};

/// What sets a step off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Stimulus {
    #[default]
    Start,
    Triggerless,
    /// The oldest event in the queue.
    Event(EventId),
    /// An input with no declared arrivals. It is queued and taken in one step.
    Input(EventId),
    /// An `after`, a `rate`, or an arrival, which is queued and taken in one step too.
    Timer(TimerId),
}

/// After a fault, it holds what happened up to there.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Step {
    pub stimulus: Stimulus,
    /// The event that came from outside.
    pub arrived: Option<EventId>,
    /// The event taken from the queue. It was dropped if nothing fired.
    pub taken: Option<EventId>,
    /// In order, each with its branch.
    pub fired: Vec<(Way, usize)>,
    /// What a driver must answer to its choices and branches, in order, to make this step.
    pub picks: Vec<usize>,
    /// Queued or output, in order.
    pub sent: Vec<EventId>,
    pub entered: Vec<StateId>,
    pub left: Vec<StateId>,
    /// The timers that it started and that still run. A `rate` that may change has the arguments 0.
    pub started: Vec<(TimerId, Distribution, [f64; 2])>,
    /// The timers that ran before it and whose state it left. They may have started again.
    pub cancelled: Vec<TimerId>,
    pub fault: Option<Fault>,
}

impl Step {
    pub fn dropped(&self) -> Option<EventId> {
        self.taken.filter(|_| self.fired.is_empty() && self.fault.is_none())
    }

    /// Keeps the room of its lists.
    pub(super) fn reset(&mut self, stimulus: Stimulus) {
        (self.stimulus, self.arrived, self.taken, self.fault) = (stimulus, None, None, None);
        self.fired.clear();
        self.picks.clear();
        self.sent.clear();
        self.entered.clear();
        self.left.clear();
        self.started.clear();
        self.cancelled.clear();
    }

    /// Numbers that tell it from every other step. What they leave out follows from them.
    fn write_key(&self, key: &mut Vec<u32>) {
        fn list<T, const N: usize>(key: &mut Vec<u32>, items: &[T], numbers: impl Fn(&T) -> [usize; N]) {
            key.push(items.len() as u32);
            items.iter().for_each(|item| key.extend(numbers(item).map(|number| number as u32)));
        }
        key.extend(match self.stimulus {
            Stimulus::Start => [0, 0],
            Stimulus::Triggerless => [1, 0],
            Stimulus::Event(event) => [2, event.index() as u32],
            Stimulus::Input(event) => [3, event.index() as u32],
            Stimulus::Timer(timer) => [4, timer.index() as u32],
        });
        list(key, &self.fired, |&(way, branch)| [way.transition.index(), way.case, branch]);
        list(key, &self.picks, |&pick| [pick]);
        list(key, &self.sent, |event| [event.index()]);
        list(key, &self.entered, |state| [state.index()]);
        list(key, &self.left, |state| [state.index()]);
        list(key, &self.started, |(timer, _, arguments)| {
            let [a, b] = arguments.map(f64::to_bits);
            [timer.index(), a as usize, (a >> 32) as usize, b as usize, (b >> 32) as usize]
        });
        if let Some(fault) = &self.fault {
            key.extend(format!("{fault:?}").bytes().map(u32::from));
        }
    }
}

/// Every step that has been made, each once.
#[derive(Default)]
pub(super) struct Steps {
    pub list: Vec<Step>,
    labels: FxHashMap<Box<[u32]>, Label>,
    key: Vec<u32>,
    pub bytes: usize,
}

impl Steps {
    pub fn label(&mut self, step: &Step) -> Label {
        self.key.clear();
        step.write_key(&mut self.key);
        if let Some(&label) = self.labels.get(&self.key[..]) {
            return label;
        }
        let label = self.list.len() as Label;
        self.bytes += 2 * size_of::<Step>() + 3 * size_of_val(&self.key[..]);
        self.labels.insert(self.key[..].into(), label);
        self.list.push(step.clone());
        label
    }
}
