//! Finds the transitions that an event or a changed value concerns, without a look at the others.
//!
//! A short list of dependents is fixed, and its inactive members are skipped. A long one is kept as
//! the set of its active members, which transitions join and leave with their states.

use crate::chart::{EventId, TransitionId};

/// Up to here, skipping inactive members is cheaper than keeping track of them.
const LARGEST_FIXED: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub transition: TransitionId,
    /// In an active set, its index into [`ActiveSets::positions`].
    number: u32,
}

/// One transition's membership of one active set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Membership {
    set: u32,
    member: Member,
}

#[derive(Debug)]
enum List {
    Fixed(Box<[Member]>),
    Active(u32),
}

#[derive(Debug, Default)]
pub(super) struct Dependents {
    /// For each event, then for each slot.
    all: Vec<List>,
    first_slot: usize,
    active_sets: u32,
    memberships: u32,
}

impl Dependents {
    /// Takes the transitions that await each event and that read each slot, and hands out their memberships.
    pub fn new(
        awaiting: Vec<Vec<TransitionId>>,
        reading: Vec<Vec<TransitionId>>,
        mut issue: impl FnMut(TransitionId, Membership),
    ) -> Self {
        let mut dependents = Self { first_slot: awaiting.len(), ..Self::default() };
        for transitions in awaiting.into_iter().chain(reading) {
            if transitions.len() <= LARGEST_FIXED {
                let members = transitions.into_iter().map(|transition| Member { transition, number: 0 });
                dependents.all.push(List::Fixed(members.collect()));
                continue;
            }
            for transition in transitions {
                let member = Member { transition, number: dependents.memberships };
                issue(transition, Membership { set: dependents.active_sets, member });
                dependents.memberships += 1;
            }
            dependents.all.push(List::Active(dependents.active_sets));
            dependents.active_sets += 1;
        }
        dependents
    }

    /// All active transitions that await `event`, and perhaps a few inactive ones.
    #[inline(always)]
    pub fn awaiting<'a>(&'a self, event: EventId, active_sets: &'a ActiveSets) -> &'a [Member] {
        self.members(event.index(), active_sets)
    }

    /// The transition that awaits `event`, if there is just one.
    pub fn only_awaiting(&self, event: EventId) -> Option<TransitionId> {
        match &self.all[event.index()] {
            List::Fixed(members) if members.len() == 1 => Some(members[0].transition),
            _ => None,
        }
    }

    /// As [`Dependents::awaiting`], for the triggerless and timed transitions whose guards read `slot`.
    #[inline]
    pub fn reading<'a>(&'a self, slot: usize, active_sets: &'a ActiveSets) -> &'a [Member] {
        self.members(self.first_slot + slot, active_sets)
    }

    #[inline(always)]
    fn members<'a>(&'a self, index: usize, active_sets: &'a ActiveSets) -> &'a [Member] {
        match &self.all[index] {
            List::Fixed(members) => members,
            List::Active(set) => &active_sets.present[*set as usize],
        }
    }
}

/// The members that each active set has now.
#[derive(Clone, Debug)]
pub(super) struct ActiveSets {
    present: Vec<Vec<Member>>,
    /// Where each member stands in its set.
    positions: Vec<u32>,
}

impl ActiveSets {
    pub fn new(dependents: &Dependents) -> Self {
        Self {
            present: vec![Vec::new(); dependents.active_sets as usize],
            positions: vec![0; dependents.memberships as usize],
        }
    }

    pub fn clear(&mut self) {
        self.present.iter_mut().for_each(Vec::clear);
    }

    pub fn join(&mut self, Membership { set, member }: Membership) {
        let present = &mut self.present[set as usize];
        self.positions[member.number as usize] = present.len() as u32;
        present.push(member);
    }

    pub fn leave(&mut self, Membership { set, member }: Membership) {
        let (present, position) = (&mut self.present[set as usize], self.positions[member.number as usize]);
        present.swap_remove(position as usize);
        if let Some(moved) = present.get(position as usize) {
            self.positions[moved.number as usize] = position;
        }
    }
}
