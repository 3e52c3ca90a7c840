use crate::analysis::explore::*;
use crate::base::diagnostic::Diagnostic;

/// Counters that each count round, one at a time.
struct Torus {
    counters: Vec<(Field, u64)>,
    words: usize,
}

fn torus(sizes: &[u64]) -> Torus {
    let mut layout = Layout::default();
    Torus { counters: sizes.iter().map(|&size| (layout.field(size - 1), size)).collect(), words: layout.words() }
}

impl Space for Torus {
    fn words(&self) -> usize {
        self.words
    }

    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic> {
        out.push(&[], 1.0, 99);
        Ok(())
    }

    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        out.open(Owner::Environment);
        for (label, &(field, size)) in (0..).zip(&self.counters) {
            out.open(Owner::Timer);
            field.set(out.push(state, size as f64, label), (field.get(state) + 1) % size);
        }
        Ok(())
    }

    fn variables(&mut self, state: &[u64], each: &mut dyn FnMut(&str, f64)) {
        for (name, (field, _)) in ["a", "b", "c"].iter().zip(&self.counters) {
            each(name, field.get(state) as f64);
        }
    }
}

#[test]
fn a_torus_has_the_product_of_its_sizes_and_paths_as_long_as_their_sum() {
    let mut space = torus(&[7, 11, 13]);
    let graph = explore(&mut space, Keep::ALL, Limits::default());
    assert!(graph.is_complete());
    assert_eq!((graph.len(), graph.steps(), graph.targets().len()), (1001, 3003, 3003));
    for node in 0..1001 {
        let run = graph.run(&mut space, node);
        assert_eq!(run[0], (99, 0));
        for (label, (field, _)) in (0..).zip(&space.counters) {
            assert_eq!(run.iter().filter(|step| step.0 == label).count() as u64, field.get(graph.state(node)));
        }
        assert_eq!(graph.find(graph.state(node)), Some(node));
    }
    assert_eq!(Vec::from_iter(graph.choices(1)), [3, 4, 5].map(|edge| (Owner::Timer, edge..edge + 1)));
    assert_eq!(graph.weights()[graph.edges(1000)], [7.0, 11.0, 13.0]);
    assert_eq!(graph.successors(0), [1, 2, 3]);
}

#[test]
fn each_limit_stops_a_search_and_the_variable_that_grows_is_named() {
    let mut space = torus(&[8, 1 << 62, 6]);
    assert_eq!(space.words, 2);
    let graph = explore(&mut space, Keep::PATHS, Limits { states: 5000, ..Limits::default() });
    assert_eq!(graph.stop(), Some(&Stop::States));
    assert!(graph.targets().is_empty() && graph.len() <= 5300);
    assert_eq!(Vec::from_iter(graph.growing(&mut space).into_iter().map(|growth| growth.name)), ["b"]);

    let graph = explore(&mut space, Keep::ALL, Limits { bytes: 1 << 20, ..Limits::default() });
    assert_eq!(graph.stop(), Some(&Stop::Memory));
    assert!(graph.bytes() < 2 << 20);

    let watch = |progress: Progress| progress.depth < 100;
    let graph = explore(&mut space, Keep::PATHS, Limits { watch: Some(&watch), ..Limits::default() });
    assert_eq!(graph.stop(), Some(&Stop::Interrupted));

    assert!(explore(&mut torus(&[5, 5]), Keep::PATHS, Limits { states: 25, ..Limits::default() }).is_complete());
}
