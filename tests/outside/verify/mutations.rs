//! Small changes to generated MoDeST, one for each place where one fits.

use std::ops::Range;

pub struct Mutant {
    pub kind: &'static str,
    pub line: usize,
    pub replaced: String,
    /// The changed line.
    pub changed: String,
    pub text: String,
}

/// A kind of change, the part of a line that it replaces, and the new text.
pub type Edit = (&'static str, Range<usize>, String);

pub fn mutants(model: &str) -> Vec<Mutant> {
    let lines: Vec<&str> = model.lines().collect();
    let basic_states: Vec<&str> = (lines.windows(2).filter(|pair| pair[0].starts_with("// State ")))
        .filter_map(|pair| pair[1].strip_prefix("process ")?.strip_suffix("() {"))
        .collect();
    let first = lines.iter().position(|line| line.starts_with("process ")).unwrap();
    let mut mutants = Vec::new();
    let mut process = "";
    for (index, &line) in lines.iter().enumerate().skip(first).filter(|(_, line)| !line.trim().starts_with("//")) {
        if let Some(name) = line.strip_prefix("process ") {
            process = name;
            continue;
        }
        let edits = [numbers(line), conditions(line), calls(line, &basic_states), omissions(line, process)];
        mutants.extend(edits.into_iter().flatten().map(|edit| mutated(&lines, index, edit)));
    }
    mutants
}

pub fn mutated(lines: &[&str], index: usize, (kind, range, new): Edit) -> Mutant {
    let line = lines[index];
    let changed = format!("{}{new}{}", &line[..range.start], &line[range.end..]);
    let text = [&lines[..index], &[&changed], &lines[index + 1..]].concat().join("\n");
    Mutant { kind, line: index + 1, replaced: line[range].to_owned(), changed: changed.trim().to_owned(), text }
}

/// Where `opening`, which ends with a bracket, occurs, and what stands in the brackets.
pub fn bracketed(line: &str, opening: &str) -> Vec<(usize, Range<usize>)> {
    let inside = |(at, _): (usize, &str)| {
        let (start, mut depth) = (at + opening.len(), 1);
        let length = line[start..].find(|c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0
        })?;
        Some((at, start..start + length))
    };
    line.match_indices(opening).filter_map(inside).collect()
}

pub fn numbers(line: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    let indent = line.len() - line.trim_start().len();
    if line[indent..].starts_with(':') && !line[indent..].starts_with("::") {
        edits.push(("weight", indent + 1..indent + 1, "1 + ".to_owned()));
    }
    for (at, _) in line.match_indices("timer_") {
        let Some((name, value)) = line[at..].split_once(" = ").filter(|(name, _)| !name.contains(' ')) else {
            continue;
        };
        let sample = value.find(|c: char| !c.is_alphabetic()).filter(|&end| end > 0 && value[end..].starts_with('('));
        let start = at + name.len() + 3 + sample.map_or(0, |end| end + 1);
        edits.push(("rate or delay", start..start, "0.001 + ".to_owned()));
    }
    edits
}

pub fn conditions(line: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (_, guard) in [bracketed(line, "when("), bracketed(line, "when urgent(")].concat() {
        edits.push(("guard negated", guard.clone(), format!("!({})", &line[guard.clone()])));
        edits.push(("guard dropped", guard.clone(), "true".to_owned()));
        for (at, _) in line[guard.clone()].match_indices(" >= timer_") {
            let sign = guard.start + at + 1..guard.start + at + 3;
            edits.extend([">", "<=", ">= 0.001 +"].map(|new| ("clock comparison", sign.clone(), new.to_owned())));
        }
    }
    edits
}

fn calls(line: &str, basic_states: &[&str]) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (index, state) in basic_states.iter().enumerate().filter(|_| basic_states.len() > 1) {
        let other = basic_states[(index + 1) % basic_states.len()];
        let call = line.find(&format!(" {state}()"));
        edits.extend(call.map(|at| ("target", at + 1..at + 1 + state.len(), other.to_owned())));
    }
    for (_, argument) in bracketed(line, "(").into_iter().filter(|_| !line.contains("Send(")) {
        let text = &line[argument.clone()];
        if text == "decision" || (text.starts_with("TO_") && !text.contains(' ')) {
            edits.push(("decision", argument, "0".to_owned()));
        }
    }
    edits
}

fn omissions(line: &str, process: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    let is_petal = process.starts_with("Flower") && !line.ends_with(';');
    if let Some(at) = line.find(":: ").filter(|_| is_petal || line.contains(":: Flower")) {
        edits.push(("flower or petal", at + 3..line.len(), "stop".to_owned()));
    }
    let word = |at: usize| &line[at..at + line[at..].find(' ').unwrap_or(0)];
    for (at, _) in line.match_indices("isIn") {
        let resets = [" = 0", " = false"].map(|value| format!("{}{value}", word(at)));
        let reset = resets.into_iter().find(|reset| line[at..].starts_with(reset));
        edits.extend(reset.map(|reset| ("flag reset", at..at + reset.len(), format!("{0} = {0}", word(at)))));
    }
    for (at, _) in line.match_indices(", clock_") {
        edits.push(("clock reset", at..at + ", ".len() + word(at + 2).len() + " = 0".len(), String::new()));
    }
    edits.extend(line.match_indices("urgent ").map(|(at, word)| ("urgent", at..at + word.len(), String::new())));
    for (at, condition) in [bracketed(line, "urgent("), bracketed(line, "constrain(")].concat() {
        let is_guard_too = line[..at].ends_with("when ");
        edits.push((
            "urgent",
            if is_guard_too { at - 1..condition.start - 1 } else { at..condition.end + 1 },
            String::new(),
        ));
    }
    edits
}
