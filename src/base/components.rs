//! Strongly connected components of a graph in compressed rows, by Tarjan's algorithm without recursion.

use std::ops::Range;

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// Each comes after all that it leads to.
pub(crate) struct Components {
    members: Vec<u32>,
    starts: Vec<u32>,
    numbers: Vec<u32>,
}

impl Components {
    /// Of the nodes that `roots` lead to. `target` gives none for an edge that is to be left out.
    pub fn new(
        nodes: usize,
        roots: impl IntoIterator<Item = u32>,
        edges: impl Fn(u32) -> Range<usize>,
        target: impl Fn(usize) -> Option<u32>,
    ) -> Self {
        let mut found = Self { members: Vec::new(), starts: vec![0], numbers: vec![u32::MAX; nodes] };
        // A node's height on the stack, from 1, serves as its index.
        let (mut lowest, mut stack) = (vec![UNSEEN; nodes], Vec::new());
        let mut path: Vec<(u32, Range<usize>)> = Vec::new();
        for root in roots {
            let mut entered = Some(root).filter(|&root| lowest[root as usize] == UNSEEN);
            loop {
                if let Some(node) = entered.take() {
                    stack.push(node);
                    lowest[node as usize] = stack.len() as u32;
                    path.push((node, edges(node)));
                }
                let Some((node, rest)) = path.last_mut() else { break };
                let (node, mut low) = (*node, lowest[*node as usize]);
                for next in rest.filter_map(&target) {
                    if lowest[next as usize] == UNSEEN {
                        entered = Some(next);
                        break;
                    }
                    low = low.min(lowest[next as usize]);
                }
                lowest[node as usize] = low;
                if entered.is_some() {
                    continue;
                }
                path.pop();
                if stack[low as usize - 1] == node {
                    for member in stack.drain(low as usize - 1..) {
                        lowest[member as usize] = DONE;
                        found.numbers[member as usize] = found.starts.len() as u32 - 1;
                        found.members.push(member);
                    }
                    found.starts.push(found.members.len() as u32);
                } else if let Some(&(parent, _)) = path.last() {
                    lowest[parent as usize] = lowest[parent as usize].min(low);
                }
            }
        }
        found
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of the component that holds `node`, if that was reached.
    #[inline]
    pub fn of(&self, node: u32) -> Option<usize> {
        Some(self.numbers[node as usize]).filter(|&number| number != u32::MAX).map(|number| number as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|ends| &self.members[ends[0] as usize..ends[1] as usize])
    }

    /// All nodes that were reached.
    pub fn nodes(&self) -> &[u32] {
        &self.members
    }
}
