//! Paths in the graph as runs of the machine.

use super::space::{IDLE, ScSpace};
use crate::analysis::explore::{Graph, Label, Node};
use crate::analysis::prove::finding::Run;
use crate::run::sc::trace::line;

/// A shortest run to `node`.
pub(super) fn to(space: &mut ScSpace, graph: &Graph, node: Node) -> Run {
    let labels = labels_to(space, graph, node);
    along(space, labels, None)
}

/// A shortest run to `node`, from which only idle steps follow.
pub(super) fn to_rest(space: &mut ScSpace, graph: &Graph, node: Node) -> Run {
    let labels = labels_to(space, graph, node);
    along(space, [&labels[..], &[IDLE]].concat(), Some(labels.len()))
}

fn labels_to(space: &mut ScSpace, graph: &Graph, node: Node) -> Vec<Label> {
    graph.run(space, node).into_iter().skip(1).map(|(label, _)| label).collect()
}

/// The run that takes these steps, and repeats those from `loop_start` on.
pub(super) fn along(space: &ScSpace, mut labels: Vec<Label>, mut loop_start: Option<usize>) -> Run {
    let machine = space.machine;
    let mut states = vec![machine.start().expect("a valid chart starts")];
    let mut steps = vec![line(machine, 0, &[], &states[0])];
    while let Some(&label) = labels.get(steps.len() - 1) {
        let mut fired: Vec<_> = space.transitions(label).collect();
        fired.reverse();
        let next = machine.step(&states[steps.len() - 1], &fired).expect("the graph has only the machine's steps");
        steps.push(line(machine, steps.len(), &fired, &next));
        states.push(next);
        // The graph forgets events that nothing reads. If they differ, the loop closes one step later.
        if let Some(start) =
            loop_start.filter(|&start| states.len() > labels.len() && states[start] != states[labels.len()])
        {
            labels.push(labels[start]);
            loop_start = Some(start + 1);
        }
    }
    // A loop of idle steps that change nothing is rest.
    if let Some(start) = loop_start.filter(|&start| labels[start..].iter().all(|&label| label == IDLE)) {
        steps.truncate(start + 1);
    }
    Run { steps, loop_start, ..Run::default() }
}
