//! The automaton of one instance of a message sequence chart. The chart is the `and` of its instances.

/// Holds on a path if some run from state 0 reaches `states.len()`. What follows on the path does not matter.
///
/// Its only cycles are loops that advance, so that its complement needs no subset construction.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Automaton<A> {
    pub states: Vec<Vec<Move<A>>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Move<A> {
    /// What must hold in the path's current state.
    pub guard: Option<A>,
    /// Whether the automaton goes on to the path's next state, or reads the same one again.
    pub advances: bool,
    pub to: usize,
}

impl<A: Clone + PartialEq> Automaton<A> {
    /// With each guard's place in `atoms`, which gains those that it lacks.
    pub fn numbered(&self, atoms: &mut Vec<A>) -> Automaton<usize> {
        let mut numbered = |Move { guard, advances, to }: &Move<A>| Move {
            guard: guard.as_ref().map(|guard| number(guard, atoms)),
            advances: *advances,
            to: *to,
        };
        Automaton { states: self.states.iter().map(|moves| moves.iter().map(&mut numbered).collect()).collect() }
    }
}

pub(super) fn number<A: Clone + PartialEq>(atom: &A, atoms: &mut Vec<A>) -> usize {
    atoms.iter().position(|known| known == atom).unwrap_or_else(|| {
        atoms.push(atom.clone());
        atoms.len() - 1
    })
}
