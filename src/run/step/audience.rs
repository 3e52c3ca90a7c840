//! Finds the transitions that an event or a changed value concerns, without a look at the others.
//!
//! A small audience is a fixed list, whose inactive members are skipped. A large one is a *crowd*,
//! which transitions join and leave with their states, so that its size costs nothing.

use crate::chart::{EventId, TransitionId};

/// Up to here, skipping inactive members is cheaper than keeping track of them.
const LARGEST_FIXED: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub transition: TransitionId,
    /// In a crowd, its index into [`Crowds::seats`].
    number: u32,
}

/// One transition's membership of one crowd.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ticket {
    crowd: u32,
    member: Member,
}

#[derive(Debug)]
enum Audience {
    Fixed(Box<[Member]>),
    Crowd(u32),
}

#[derive(Debug, Default)]
pub(super) struct Audiences {
    /// For each event, then for each slot.
    all: Vec<Audience>,
    first_slot: usize,
    crowds: u32,
    tickets: u32,
}

impl Audiences {
    /// Takes the transitions that await each event and that read each slot, and issues their tickets.
    pub fn new(
        awaiting: Vec<Vec<TransitionId>>,
        reading: Vec<Vec<TransitionId>>,
        mut issue: impl FnMut(TransitionId, Ticket),
    ) -> Self {
        let mut audiences = Self { first_slot: awaiting.len(), ..Self::default() };
        for transitions in awaiting.into_iter().chain(reading) {
            if transitions.len() <= LARGEST_FIXED {
                let members = transitions.into_iter().map(|transition| Member { transition, number: 0 });
                audiences.all.push(Audience::Fixed(members.collect()));
                continue;
            }
            for transition in transitions {
                let member = Member { transition, number: audiences.tickets };
                issue(transition, Ticket { crowd: audiences.crowds, member });
                audiences.tickets += 1;
            }
            audiences.all.push(Audience::Crowd(audiences.crowds));
            audiences.crowds += 1;
        }
        audiences
    }

    /// All active transitions that await `event`, and perhaps a few inactive ones.
    #[inline(always)]
    pub fn awaiting<'a>(&'a self, event: EventId, crowds: &'a Crowds) -> &'a [Member] {
        self.members(event.index(), crowds)
    }

    /// The transition that awaits `event`, if there is just one.
    pub fn only_awaiting(&self, event: EventId) -> Option<TransitionId> {
        match &self.all[event.index()] {
            Audience::Fixed(members) if members.len() == 1 => Some(members[0].transition),
            _ => None,
        }
    }

    /// As [`Audiences::awaiting`], for the triggerless and timed transitions whose guards read `slot`.
    #[inline]
    pub fn reading<'a>(&'a self, slot: usize, crowds: &'a Crowds) -> &'a [Member] {
        self.members(self.first_slot + slot, crowds)
    }

    #[inline(always)]
    fn members<'a>(&'a self, index: usize, crowds: &'a Crowds) -> &'a [Member] {
        match &self.all[index] {
            Audience::Fixed(members) => members,
            Audience::Crowd(crowd) => &crowds.present[*crowd as usize],
        }
    }
}

/// Who is in each crowd now.
#[derive(Clone, Debug)]
pub(super) struct Crowds {
    present: Vec<Vec<Member>>,
    /// Where each member stands in its crowd.
    seats: Vec<u32>,
}

impl Crowds {
    pub fn new(audiences: &Audiences) -> Self {
        Self { present: vec![Vec::new(); audiences.crowds as usize], seats: vec![0; audiences.tickets as usize] }
    }

    pub fn clear(&mut self) {
        self.present.iter_mut().for_each(Vec::clear);
    }

    pub fn join(&mut self, Ticket { crowd, member }: Ticket) {
        let present = &mut self.present[crowd as usize];
        self.seats[member.number as usize] = present.len() as u32;
        present.push(member);
    }

    pub fn leave(&mut self, Ticket { crowd, member }: Ticket) {
        let (present, seat) = (&mut self.present[crowd as usize], self.seats[member.number as usize]);
        present.swap_remove(seat as usize);
        if let Some(moved) = present.get(seat as usize) {
            self.seats[moved.number as usize] = seat;
        }
    }
}
