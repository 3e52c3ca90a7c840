//! Generated charts with every shape, whose states Storm finds in their JANI export.

use std::ops::Range;
use std::path::Path;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::peers::Graph;
use super::{Atom, Case, lists};
use crate::common::{run, stochart};
use crate::generate::{self, Features, Kind};
use crate::python;

pub fn untimed(seeds: Range<u64>, folder: &Path) -> Vec<Case> {
    let features = Features { timers: false, arrivals: false, run_time_errors: false, lively: true, ..Features::ALL };
    cases(seeds, &features, folder)
}

pub fn markov(seeds: Range<u64>, folder: &Path) -> Vec<Case> {
    cases(seeds, &Features { lively: true, ..Features::MARKOV }, folder)
}

fn atoms(chart: &generate::Chart, random: &mut StdRng) -> Vec<Atom> {
    let basic: Vec<&String> = chart.states.iter().filter(|it| it.kind == Kind::Basic).map(|it| &it.name).collect();
    let in_state = |name: &&String| {
        let name = name.to_string();
        Atom { text: format!("isIn({name})"), holds: Box::new(move |line| lists(line, "active", &name)) }
    };
    let mut atoms: Vec<Atom> = basic.sample(random, 3).map(in_state).collect();
    if chart.has_variables {
        let value = random.random_range(0..2);
        let holds = Box::new(move |line: &serde_json::Value| line["variables"]["n"] == value);
        atoms.push(Atom { text: format!("n == {value}"), holds });
    }
    atoms
}

fn cases(seeds: Range<u64>, features: &Features, folder: &Path) -> Vec<Case> {
    let export = |seed: u64| {
        let (chart, file) = (generate::chart(seed, features), folder.join(format!("{seed}.scd")));
        let atoms = atoms(&chart, &mut StdRng::seed_from_u64(seed));
        std::fs::write(&file, chart.scd()).unwrap();
        let goals = ["true"].into_iter().chain(atoms.iter().map(|atom| atom.text.as_str()));
        let declare: String = goals.enumerate().map(|(at, goal)| format!("property Q{at} = P(<> {goal});")).collect();
        let jani = stochart(["translate", file.to_str().unwrap(), "--to", "jani", "--declare", &declare]).exits(0);
        std::fs::write(file.with_extension("jani"), jani.stdout).unwrap();
        Case { file, atoms, graph: Graph::default() }
    };
    let cases: Vec<Case> = seeds.into_par_iter().map(export).filter(|case| !case.atoms.is_empty()).collect();
    let files = cases.iter().map(|case| case.file.with_extension("jani"));
    let printed = run(python("storm_temporal.py").arg("explore").args(files)).exits(0).stdout;
    let graphs: Vec<Option<Graph>> = serde_json::from_str(&printed).unwrap();
    cases.into_iter().zip(graphs).filter_map(|(case, graph)| Some(Case { graph: graph?, ..case })).collect()
}
