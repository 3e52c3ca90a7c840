//! Small changes to the compact form, one for each place where one fits.

use super::mutations::{Edit, Mutant, bracketed, conditions, mutated, numbers};

pub fn mutants(model: &str) -> Vec<Mutant> {
    let regions: Vec<Vec<&str>> = model
        .lines()
        .filter_map(|line| line.strip_prefix("// @region "))
        .map(|line| line.split(' ').collect())
        .collect();
    let lines: Vec<&str> = model.lines().collect();
    let first = lines.iter().position(|line| line.starts_with("process ")).unwrap();
    let mut mutants = Vec::new();
    for (index, &whole) in lines.iter().enumerate().skip(first) {
        let line = whole.split("//").next().unwrap().trim_end();
        let edits = [numbers(line), conditions(line), rates(line), states(line, &regions), omissions(line, whole)];
        mutants.extend(edits.into_iter().flatten().map(|edit| mutated(&lines, index, edit)));
    }
    mutants
}

fn rates(line: &str) -> Vec<Edit> {
    let rates = bracketed(line, "rate(").into_iter().map(|(_, rate)| rate.start);
    let is_clock = |at: usize| line[..at].rsplit([' ', '(']).next().unwrap().contains("clock_");
    let constants = line.match_indices(" >= ").filter(|&(at, _)| is_clock(at) && !line[at + 4..].starts_with("timer_"));
    let starts = rates.chain(constants.map(|(at, _)| at + 4));
    starts.map(|at| ("rate or delay", at..at, "0.001 + ".to_owned())).collect()
}

/// Each of `regions` is a variable and its states.
fn states(line: &str, regions: &[Vec<&str>]) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (variable, states) in regions.iter().map(|region| (region[0], &region[1..])) {
        for (at, start) in line.match_indices(&format!(" {variable} = ")) {
            let from = at + start.len();
            let value = line[from..].split([',', ' ']).next().unwrap();
            edits.extend(match states.iter().position(|state| *state == value) {
                Some(place) => {
                    Some(("target", from..from + value.len(), states[(place + 1) % states.len()].to_owned()))
                }
                None => (value == "NONE").then(|| ("flag reset", from..from + value.len(), variable.to_owned())),
            });
        }
    }
    edits
}

fn omissions(line: &str, with_comment: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    if let Some(at) = line.find(":: ").filter(|_| with_comment.ends_with("is ignored") && !line.ends_with(';')) {
        edits.push(("flower or petal", at + 3..line.len(), "stop".to_owned()));
    }
    for (at, _) in line.match_indices(", clock_") {
        edits.push(("clock reset", at..at + line[at..].find(" = 0").unwrap() + " = 0".len(), String::new()));
    }
    edits.extend(line.match_indices("urgent ").map(|(at, word)| ("urgent", at..at + word.len(), String::new())));
    for (at, condition) in [bracketed(line, "urgent("), bracketed(line, "invariant(")].concat() {
        let is_guard_too = line[..at].ends_with("when ");
        let dropped = if is_guard_too { at - 1..condition.start - 1 } else { at..condition.end + 1 };
        edits.push(("urgent", dropped, String::new()));
    }
    edits
}
