//! Spin and Storm, asked whether a graph has a fair run that meets a formula.

use std::fmt::Write;
use std::process::Command;

use serde::Deserialize;
use serde_json::{Value, json};

use super::formula::Formula;
use crate::common::run;
use crate::python;

#[derive(Default, Deserialize)]
pub struct Graph {
    pub initial: Vec<usize>,
    pub states: Vec<State>,
    /// For each action that a run must be fair to.
    #[serde(skip)]
    pub is_strong: Vec<bool>,
}

#[derive(Default, Deserialize)]
pub struct State {
    pub atoms: Vec<bool>,
    /// Each is a random draw among its targets.
    pub choices: Vec<Vec<usize>>,
    /// A bit for each action.
    #[serde(skip)]
    pub enabled: u32,
    /// By the step into this state.
    #[serde(skip)]
    pub taken: u32,
    /// The fields of the line of `trace --json` that ends here.
    #[serde(skip)]
    pub line: Value,
}

pub struct Question<'g> {
    pub graph: &'g Graph,
    pub paths: Vec<Formula>,
}

impl Graph {
    /// Whether `lines` are a run, and their loop is one that closes and is fair.
    pub fn has_fair_run(&self, lines: &[Value], loop_start: Option<usize>) -> bool {
        let fits = |state: usize, line: &Value| {
            let list = |value: &Value| if value.is_null() { json!([]) } else { value.clone() };
            self.states[state].line.as_object().unwrap().iter().all(|(field, value)| list(value) == list(&line[field]))
        };
        let mut runs: Vec<Vec<usize>> =
            self.initial.iter().filter(|&&it| fits(it, &lines[0])).map(|&it| vec![it]).collect();
        for line in &lines[1..] {
            let longer = |run: &Vec<usize>| {
                let mut targets = self.states[run[run.len() - 1]].choices.concat();
                targets.sort_unstable();
                targets.dedup();
                targets
                    .into_iter()
                    .filter(|&it| fits(it, line))
                    .map(|it| [&run[..], &[it]].concat())
                    .collect::<Vec<_>>()
            };
            runs = runs.iter().flat_map(longer).collect();
        }
        let Some(start) = loop_start else { return !runs.is_empty() };
        runs.iter().any(|run| {
            let is_fair_to = |(action, &is_strong): (usize, &bool)| {
                let cycle = || run[start..].iter().map(|&state| &self.states[state]);
                let enabling = cycle().filter(|state| state.enabled >> action & 1 == 1).count();
                let is_due = if is_strong { enabling > 0 } else { enabling == cycle().count() };
                !is_due || cycle().any(|state| state.taken >> action & 1 == 1)
            };
            self.states[run[run.len() - 1]].choices.concat().contains(&run[start])
                && self.is_strong.iter().enumerate().all(is_fair_to)
        })
    }

    fn actions(&self, strong: bool) -> u32 {
        self.is_strong.iter().enumerate().map(|(action, &it)| u32::from(it == strong) << action).sum()
    }
}

/// With `has_chance`, the runs must have positive probability under some scheduler. Else each outcome is a choice.
/// `None` where Storm refuses the formula.
pub fn storm(questions: &[Question], has_chance: bool) -> Vec<Vec<Option<bool>>> {
    let job = |Question { graph, paths }: &Question| {
        let duty = |(at, &is_strong): (usize, &bool)| match is_strong {
            true => format!("((G (F \"taken{at}\")) | (F (G (!\"enabled{at}\")))) & "),
            false => format!("(G (F (\"taken{at}\" | (!\"enabled{at}\")))) & "),
        };
        let fair: String = graph.is_strong.iter().enumerate().map(duty).collect();
        let mut labels = serde_json::Map::new();
        let mut label = |name: String, holds: &dyn Fn(&State) -> bool| {
            labels.insert(name, (0..graph.states.len()).filter(|&state| holds(&graph.states[state])).collect());
        };
        (0..graph.states[0].atoms.len()).for_each(|at| label(format!("p{at}"), &|state| state.atoms[at]));
        for at in 0..graph.is_strong.len() {
            label(format!("taken{at}"), &|state| state.taken >> at & 1 == 1);
            label(format!("enabled{at}"), &|state| state.enabled >> at & 1 == 1);
        }
        let choices = |state: &State| match has_chance {
            true => state.choices.clone(),
            false => state.choices.concat().into_iter().map(|target| vec![target]).collect(),
        };
        let formulas: Vec<String> = paths.iter().map(|path| path.storm_never(&fair)).collect();
        let rows: Vec<_> = graph.states.iter().map(choices).collect();
        json!({ "initial": graph.initial, "rows": rows, "labels": labels, "formulas": formulas })
    };
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, Value::from_iter(questions.iter().map(job)).to_string()).unwrap();
    let printed = run(python("storm_temporal.py").arg("check").arg(file.path())).exits(0).stdout;
    let never: Vec<Vec<Option<bool>>> = serde_json::from_str(&printed).unwrap();
    never.into_iter().map(|answers| answers.into_iter().map(|never| Some(!never?)).collect()).collect()
}

/// Walks the tables of one of several graphs. A formula with a premise for each action would take Spin minutes to
/// translate, so the model keeps the books: `round` holds whenever each action has been served once more. A run may
/// give up a strongly fair action, and has no more rounds if that is ever enabled again.
const WALKER: &str = "
int s; byte graph, due, given_up; bool round, cheated, p0, p1, p2, p3;
inline enter(target) {
  s = target; p0 = atoms[s] & 1; p1 = atoms[s] >> 1 & 1; p2 = atoms[s] >> 2 & 1; p3 = atoms[s] >> 3 & 1;
  cheated = cheated || (enabling[s] & given_up) != 0;
  due = due & ~(taken[s] | given_up | (weak[graph] & ~enabling[s]));
  round = due == 0 && !cheated;
  due = (due == 0 -> weak[graph] | strong[graph] : due)
}
";

/// Compiling a model takes most of the time, so that one serves so many graphs.
const GRAPHS_IN_A_MODEL: usize = 16;

pub fn spin(questions: &[Question]) -> Vec<Vec<Option<bool>>> {
    let answer = |questions: &[Question]| {
        let folder = tempfile::tempdir().unwrap();
        let tool = |program: &str, arguments: &[&str]| {
            run(Command::new(program).args(arguments).current_dir(folder.path())).exits(0).stdout
        };
        std::fs::write(folder.path().join("model.pml"), promela(questions)).unwrap();
        tool("spin", &["-a", "model.pml"]);
        tool("gcc", &["-O0", "-w", "-DNOREDUCE", "-o", "pan", "pan.c"]);
        let has_run = |graph: usize, path: usize| {
            let claim = format!("f{graph}_{path}");
            let printed = tool(folder.path().join("pan").to_str().unwrap(), &["-a", "-w14", "-m200000", "-N", &claim]);
            assert!(printed.contains("errors: ") && !printed.contains("depth too small"), "{printed}");
            let has_run = !printed.contains("errors: 0");
            assert!(!has_run || printed.contains("acceptance cycle (at depth"), "{printed}");
            Some(has_run)
        };
        let each = |(graph, it): (usize, &Question)| (0..it.paths.len()).map(|path| has_run(graph, path)).collect();
        questions.iter().enumerate().map(each).collect::<Vec<_>>()
    };
    questions.chunks(GRAPHS_IN_A_MODEL).flat_map(answer).collect()
}

fn promela(questions: &[Question]) -> String {
    let [mut atoms, mut enabling, mut taken, mut targets, mut first] = [vec![], vec![], vec![], vec![], vec![0]];
    let (mut starts, mut claims) = (String::new(), String::new());
    for (number, Question { graph, paths }) in questions.iter().enumerate() {
        assert!(graph.is_strong.len() <= 8 && graph.states[0].atoms.len() <= 4);
        let offset = atoms.len();
        for state in &graph.states {
            atoms.push(state.atoms.iter().enumerate().map(|(at, &holds)| usize::from(holds) << at).sum());
            enabling.push(state.enabled as usize);
            taken.push(state.taken as usize);
            targets.extend(state.choices.concat().iter().map(|target| offset + target));
            first.push(targets.len());
        }
        for start in graph.initial.iter().map(|start| offset + start) {
            writeln!(starts, "  :: d_step {{ graph = {number}; s = {start} }}").unwrap();
        }
        for (at, path) in paths.iter().enumerate() {
            let claim = run(Command::new("spin").args(["-f", &format!("([] <> round) && {}", path.spin())])).exits(0);
            // The claim lets the walker choose its graph, and reads on from the first state of that.
            let (_, body) = claim.stdout.split_once('\n').unwrap();
            write!(claims, "never f{number}_{at} {{\n  true; graph == {number};\n{body}").unwrap();
        }
    }
    let widest = first.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap();
    let step = |at| format!("  :: d_step {{ first[s] + {at} < first[s + 1] -> enter(targets[first[s] + {at}]) }}\n");
    let give_up = |bit| format!("  :: d_step {{ strong[graph] & ~given_up & {bit} -> given_up = given_up | {bit} }}\n");
    let moves: String = (0..widest).map(step).chain((0..8).map(|at| give_up(1 << at))).collect();
    let actions = |strong| questions.iter().map(|it| it.graph.actions(strong) as usize).collect();
    let tables = [("atoms", atoms), ("enabling", enabling), ("taken", taken), ("targets", targets), ("first", first)];
    let table = |(name, values): (&str, Vec<usize>)| {
        let listed = values.iter().map(usize::to_string).collect::<Vec<_>>().join(",\n");
        format!("hidden int {name}[{}] = {{ {listed}, 0 }};\n", values.len() + 1)
    };
    let tables: String =
        tables.into_iter().chain([("weak", actions(false)), ("strong", actions(true))]).map(table).collect();
    format!(
        "{tables}{WALKER}active proctype walker() {{\n  if\n{starts}  fi;\n  d_step {{ enter(s) }};\n  do\n{moves}  od\n}}\n{claims}"
    )
}
