//! The text of a state: its name, its entry and exit actions, its internal transitions and prose.

use super::action::{actions, assigns};
use super::scan::{self, first_word, keyword, one_line, shown};
use super::{InternalTransition, Name, StateText, edge};
use crate::diagnostic::codes::label::{IGNORED_LINE, TRIGGER};
use crate::diagnostic::{Diagnostic, Diagnostics, Text};

#[derive(Clone, Copy)]
enum Moment {
    Entry,
    Exit,
}

/// Lines that cannot be read are reported and left out.
pub(crate) fn state(text: &Text, d: &mut Diagnostics) -> StateText {
    let all = text.as_str().trim();
    let mut lines = all.split_inclusive('\n');
    let mut length = 0;
    if let Some(first) = lines.next().filter(|line| !is_action_line(line)) {
        let more = lines.take_while(|line| !line.trim().is_empty() && !line.contains(['/', ':']));
        length = first.len() + more.map(str::len).sum::<usize>();
    }
    let (name, body) = all.split_at(length);
    let name = if name.is_empty() { Name { text: String::new(), span: text.span() } } else { scan::name(text, name) };
    let mut state = StateText { name, entry: Vec::new(), exit: Vec::new(), internal: Vec::new(), prose: Vec::new() };
    let mut is_unfinished = false;
    for line in body.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let parts = scan::split_at(line, "/").filter(|(head, _)| !is_prose_head(head));
        match parts {
            Some((head, tail)) => add_behaviour(&mut state, text, line, (head, tail), d),
            None => {
                warn_of_lost_action(text, line, is_unfinished, d);
                state.prose.push(one_line(line));
            }
        }
        is_unfinished = parts.is_some() && line.ends_with(['/', ';', ',']);
    }
    state
}

/// The moment that `line` starts with, and the rest.
fn moment(line: &str) -> Option<(Moment, &str)> {
    let line = keyword(line, "on").map_or(line, str::trim_start);
    let (word, rest) = first_word(line)?;
    match word.to_lowercase().as_str() {
        "entry" | "onentry" | "on_entry" => Some((Moment::Entry, rest.trim())),
        "exit" | "onexit" | "on_exit" => Some((Moment::Exit, rest.trim())),
        _ => None,
    }
}

/// Whether even a first line is no name. `Entry/Exit` is one.
fn is_action_line(line: &str) -> bool {
    line.starts_with(char::is_lowercase) && moment(line).is_some_and(|(_, rest)| rest.starts_with('/'))
}

/// Whether the slash after `head` starts no actions, as in `do: read I/O`, `do / hum` and `// note`.
fn is_prose_head(head: &str) -> bool {
    head.trim().eq_ignore_ascii_case("do") || scan::split_at(head, ":").is_some()
}

fn add_behaviour(state: &mut StateText, text: &Text, line: &str, (head, tail): (&str, &str), d: &mut Diagnostics) {
    let span = text.span_of_part(line);
    match moment(head) {
        _ if line.starts_with("//") => state.prose.push(one_line(line.trim_start_matches('/'))),
        Some((moment, "" | "()")) => {
            let list = match moment {
                Moment::Entry => &mut state.entry,
                Moment::Exit => &mut state.exit,
            };
            if d.ok(scan::check_brackets(text, tail)).is_some() {
                list.extend(actions(text, tail, d).unwrap_or_default());
            }
        }
        Some((_, guard)) if guard.starts_with('[') => d.push(
            Diagnostic::new(TRIGGER, "entry and exit actions cannot have a guard")
                .at(text.span_of_part(guard), "")
                .help("assign a choice, as in `entry / n = busy ? n + 1 : n`, or move the action to the edges"),
        ),
        _ => {
            let label = edge::label(text, line, d);
            state.internal.extend(label.map(|label| InternalTransition { label, text: one_line(line), span }));
        }
    }
}

fn warn_of_lost_action(text: &Text, line: &str, follows_unfinished: bool, d: &mut Diagnostics) {
    let do_activity = keyword(line, "do").map(|rest| rest.trim_start_matches([' ', '/', ':']));
    let help = match moment(line).and_then(|(moment, rest)| Some((moment, rest.strip_prefix(':')?))) {
        Some((Moment::Entry, tail)) => format!("write `entry / {}`", shown(tail)),
        Some((Moment::Exit, tail)) => format!("write `exit / {}`", shown(tail)),
        None if follows_unfinished && do_activity.is_none() => "join it to the line above".to_owned(),
        None if assigns(do_activity.unwrap_or(line)) => {
            format!("write `entry / {}`", shown(do_activity.unwrap_or(line)))
        }
        None if keyword(line, "after").is_some_and(|rest| rest.trim_start().starts_with('(')) => {
            "add `/ actions`, or put the delay on an edge".to_owned()
        }
        None if scan::check_brackets(text, line).is_err() && line.contains('/') => "close its brackets".to_owned(),
        None => return,
    };
    let warning = Diagnostic::new(IGNORED_LINE, format!("the line `{}` is only a comment", shown(line)));
    d.push(warning.at(text.span_of_part(line), "does nothing").help(format!("if it is meant to act, {help}")));
}
