//! Where the delayed sends stand, how often each can be pending at once, and what a cancel can reach.

use std::collections::BTreeMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::Span;
use crate::chart::StateKind;
use crate::front::draft::{Action, DelayedSend, Draft, End, Target, Transition};
use crate::front::label::{Declaration, Leaf};
use crate::front::read::scxml::parent_of;

/// The timers of a send that may be made again while it is pending, unless it has `st:pending`.
const USUAL_TIMERS: usize = 4;

/// A list of actions in a draft.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Block {
    Entry(usize),
    Exit(usize),
    Default(usize),
    HistoryDefault(usize),
    Transition(usize),
    /// By its diamond and its number there.
    Branch(usize, usize),
}

impl Block {
    pub fn all(draft: &Draft) -> impl Iterator<Item = Self> {
        let of_states = draft.states.iter().enumerate().flat_map(|(index, state)| {
            [Self::Entry(index), Self::Exit(index)]
                .into_iter()
                .chain(state.default.as_ref().map(|_| Self::Default(index)))
        });
        let histories = (0..draft.histories.len()).filter(|&index| draft.histories[index].default.is_some());
        let diamonds = draft.diamonds.iter().enumerate();
        of_states
            .chain(histories.map(Self::HistoryDefault))
            .chain((0..draft.transitions.len()).map(Self::Transition))
            .chain(diamonds.flat_map(|(at, diamond)| (0..diamond.exits.len()).map(move |exit| Self::Branch(at, exit))))
    }

    fn actions(self, draft: &Draft) -> &[Action] {
        match self {
            Self::Entry(state) => &draft.states[state].entry,
            Self::Exit(state) => &draft.states[state].exit,
            Self::Default(state) => &draft.states[state].default.as_ref().expect(LISTED).actions,
            Self::HistoryDefault(history) => &draft.histories[history].default.as_ref().expect(LISTED).actions,
            Self::Transition(index) => &draft.transitions[index].leg.actions,
            Self::Branch(diamond, exit) => &draft.diamonds[diamond].exits[exit].leg.actions,
        }
    }

    pub fn actions_mut(self, draft: &mut Draft) -> &mut Vec<Action> {
        match self {
            Self::Entry(state) => &mut draft.states[state].entry,
            Self::Exit(state) => &mut draft.states[state].exit,
            Self::Default(state) => &mut draft.states[state].default.as_mut().expect(LISTED).actions,
            Self::HistoryDefault(history) => &mut draft.histories[history].default.as_mut().expect(LISTED).actions,
            Self::Transition(index) => &mut draft.transitions[index].leg.actions,
            Self::Branch(diamond, exit) => &mut draft.diamonds[diamond].exits[exit].leg.actions,
        }
    }
}

const LISTED: &str = "only defaults that exist are blocks";

/// One delayed send.
pub(super) struct Site<'d> {
    pub send: &'d DelayedSend,
    pub timers: usize,
    /// Whether its delay reads more than constants.
    pub is_computed: bool,
    pub can_be_cancelled: bool,
    /// The state that sends it on entry and cancels it on exit.
    pub confined_to: Option<usize>,
    /// The site that is always sent just before it with the same delay, and so arrives before it.
    pub follows: Option<usize>,
}

/// The parent of the state that a send is confined to, and that state.
type Confinement = Option<(usize, usize)>;

pub(super) struct Sites<'d> {
    draft: &'d Draft,
    pub list: Vec<Site<'d>>,
    /// `type="internal"` repeats a transition, and its repeats share their sites.
    by_place: FxHashMap<(Span, Block), usize>,
    /// The first of the repeats of each transition.
    originals: Vec<usize>,
    by_id: FxHashMap<&'d str, BTreeMap<Confinement, Vec<usize>>>,
}

fn for_each_action<'d>(actions: &'d [Action], visit: &mut impl FnMut(&'d Action)) {
    for action in actions {
        visit(action);
        if let Action::If { then, otherwise, .. } = action {
            for_each_action(then, visit);
            for_each_action(otherwise, visit);
        }
    }
}

fn cancels(actions: &[Action], id: &str) -> bool {
    actions.iter().any(|action| matches!(action, Action::Cancel(other) if other.text == id))
}

impl<'d> Sites<'d> {
    /// `None` if `draft` has neither delayed sends nor cancels.
    pub fn of(draft: &'d Draft) -> Option<Self> {
        let (mut has_sends, mut cancelled) = (false, FxHashSet::default());
        for block in Block::all(draft) {
            for_each_action(block.actions(draft), &mut |action| match action {
                Action::SendLater(_) => has_sends = true,
                Action::Cancel(id) => _ = cancelled.insert(id.text.as_str()),
                _ => {}
            });
        }
        if !has_sends && cancelled.is_empty() {
            return None;
        }
        let mut firsts = FxHashMap::default();
        let transitions = draft.transitions.iter().enumerate();
        let originals = transitions.map(|(index, it)| *firsts.entry((it.span, it.holder)).or_insert(index)).collect();
        let (list, by_place, by_id) = Default::default();
        let mut sites = Self { draft, list, by_place, originals, by_id };
        let constants = draft.declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Constant { name, .. } => Some(name.text.as_str()),
            _ => None,
        });
        let facts = Facts {
            can_end: draft.states.iter().any(|state| state.is_final && state.parent == Some(0)),
            constants: constants.collect(),
            is_entered_once: entered_once(draft),
            cancelled,
        };
        for block in Block::all(draft) {
            if sites.original(block) == block {
                sites.add(block.actions(draft), block, &mut Vec::new(), &facts);
            }
        }
        Some(sites)
    }

    fn original(&self, block: Block) -> Block {
        if let Block::Transition(index) = block { Block::Transition(self.originals[index]) } else { block }
    }

    /// `just_cancelled` are the ids that `block` has surely cancelled before `actions`.
    fn add(&mut self, actions: &'d [Action], block: Block, just_cancelled: &mut Vec<&'d str>, facts: &Facts<'_>) {
        let (outer, mut single) = (just_cancelled.len(), Vec::<usize>::new());
        for action in actions {
            match action {
                Action::Cancel(id) => just_cancelled.push(&id.text),
                Action::If { then, otherwise, .. } => {
                    self.add(then, block, just_cancelled, facts);
                    self.add(otherwise, block, just_cancelled, facts);
                }
                Action::SendLater(send) => {
                    let (index, mut site) = (self.list.len(), self.site(send, block, just_cancelled, facts));
                    if site.timers == 1 && !site.is_computed {
                        let has_same_delay =
                            |other: &DelayedSend| other.amount == send.amount && other.unit == send.unit;
                        site.follows =
                            single.iter().rev().copied().find(|&other| has_same_delay(self.list[other].send));
                        single.push(index);
                    }
                    if let Some(id) = &send.id {
                        let place = site.confined_to.map(|state| (parent_of(self.draft, Target::State(state)), state));
                        self.by_id.entry(&id.text).or_default().entry(place).or_default().push(index);
                    }
                    self.by_place.insert((send.span, block), index);
                    self.list.push(site);
                }
                Action::Send(_) | Action::Assign { .. } => {}
            }
        }
        just_cancelled.truncate(outer);
    }

    fn site(&self, send: &'d DelayedSend, block: Block, just_cancelled: &[&str], facts: &Facts<'_>) -> Site<'d> {
        let (draft, id) = (self.draft, send.id.as_ref().map(|id| id.text.as_str()));
        let confined_to = match block {
            Block::Entry(state) if id.is_some_and(|id| cancels(&draft.states[state].exit, id)) => Some(state),
            _ => None,
        };
        let runs_once = match block {
            Block::Entry(state) | Block::Exit(state) | Block::Default(state) => facts.is_entered_once[state],
            Block::Transition(index) => {
                let transition = &draft.transitions[index];
                let leaves_holder =
                    transition.sources[0] == transition.holder && !targets(draft, transition).is_empty();
                leaves_holder && facts.is_entered_once[transition.holder]
            }
            Block::HistoryDefault(_) | Block::Branch(..) => false,
        };
        let is_single = runs_once || confined_to.is_some() || id.is_some_and(|id| just_cancelled.contains(&id));
        let is_constant = |leaf: &Leaf| matches!(leaf, Leaf::Name(name) if facts.constants.contains(name.as_str()));
        Site {
            send,
            timers: if is_single { 1 } else { send.most_pending.unwrap_or(USUAL_TIMERS) },
            is_computed: !send.amount.leaves().all(|(leaf, _)| is_constant(leaf)),
            can_be_cancelled: facts.can_end || id.is_some_and(|id| facts.cancelled.contains(id)),
            confined_to,
            follows: None,
        }
    }

    pub fn index_of(&self, send: &DelayedSend, block: Block) -> usize {
        self.by_place[&(send.span, self.original(block))]
    }

    /// The sites that can be pending when `block` cancels `id`. Many states often use one id, and
    /// what is confined to a state is over before one beside it is entered.
    pub fn cancelled_by(&self, id: &str, block: Block) -> impl Iterator<Item = usize> {
        let (Block::Entry(state @ 1..) | Block::Exit(state @ 1..)) = block else {
            return self.with_id(id, ..).collect::<Vec<_>>().into_iter();
        };
        let parent = parent_of(self.draft, Target::State(state));
        let before = self.with_id(id, ..Some((parent, 0)));
        let own = self.with_id(id, Some((parent, state))..=Some((parent, state)));
        before.chain(own).chain(self.with_id(id, Some((parent + 1, 0))..)).collect::<Vec<_>>().into_iter()
    }

    fn with_id(&self, id: &str, places: impl std::ops::RangeBounds<Confinement>) -> impl Iterator<Item = usize> {
        self.by_id.get(id).map(|sites| sites.range(places)).into_iter().flatten().flat_map(|(_, sites)| sites).copied()
    }
}

/// What holds of the whole draft.
struct Facts<'d> {
    /// Whether it has an outermost final state.
    can_end: bool,
    constants: FxHashSet<&'d str>,
    is_entered_once: Vec<bool>,
    /// The ids that some cancel names.
    cancelled: FxHashSet<&'d str>,
}

/// The targets of all branches.
fn targets(draft: &Draft, transition: &Transition) -> Vec<Target> {
    let (mut targets, mut ends) = (Vec::new(), vec![&transition.leg.end]);
    while let Some(end) = ends.pop() {
        match end {
            End::Targets(some) => targets.extend(some),
            End::Diamond(index) => ends.extend(draft.diamonds[*index].exits.iter().map(|exit| &exit.leg.end)),
        }
    }
    targets
}

/// By state: that no run enters it twice, since neither it nor a state around it lies on a cycle among siblings.
fn entered_once(draft: &Draft) -> Vec<bool> {
    let count = draft.states.len();
    let mut moves = DiGraph::<(), ()>::with_capacity(count, draft.transitions.len());
    (0..count).for_each(|_| _ = moves.add_node(()));
    let (mut is_on_cycle, mut repeats_children) = (vec![false; count], vec![false; count]);
    for transition in &draft.transitions {
        let targets = targets(draft, transition);
        let ends = transition.sources.iter().map(|&source| Target::State(source)).chain(targets.iter().copied());
        let mut around: Vec<usize> = draft.path_up(transition.sources[0]).collect();
        for end in ends {
            let outer: FxHashSet<usize> = draft.path_up(parent_of(draft, end)).collect();
            around.retain(|state| outer.contains(state) && draft.states[*state].kind == StateKind::Or);
        }
        let scope = around[0];
        let child = |state: usize| draft.path_up(state).find(|&outer| draft.states[outer].parent == Some(scope));
        for target in targets {
            let entered = child(if let Target::State(state) = target { state } else { parent_of(draft, target) });
            match child(transition.sources[0]).zip(entered) {
                Some((left, entered)) if left == entered => is_on_cycle[left] = true,
                Some((left, entered)) => _ = moves.add_edge(NodeIndex::new(left), NodeIndex::new(entered), ()),
                // The history of the scope itself may enter any child.
                None => repeats_children[scope] = true,
            }
        }
    }
    let cycles = kosaraju_scc(&moves).into_iter().filter(|component| component.len() > 1);
    cycles.flatten().for_each(|node| is_on_cycle[node.index()] = true);
    let repeats =
        |state: usize| is_on_cycle[state] || draft.states[state].parent.is_some_and(|it| repeats_children[it]);
    (0..count).map(|state| !draft.path_up(state).any(repeats)).collect()
}
