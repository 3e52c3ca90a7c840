//! The text of a state: its name, its entry and exit actions, its internal transitions and prose.

use super::action::{actions, assigns, is_formal};
use super::scan::{self, first_word, is_word, keyword, one_line, shown};
use super::{InternalTransition, Name, StateText, edge};
use crate::base::diagnostic::codes::label::{DOUBTFUL_EVENT, IGNORED_LINE, PROSE_ACTION, TRIGGER, WRAPPED_LINE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text};

#[derive(Clone, Copy)]
enum Moment {
    Entry,
    Exit,
}

/// The line directly above, which people may have meant to go on.
#[derive(Clone, Copy)]
enum Above<'a> {
    Nothing,
    Words(&'a str),
    Behaviour(&'a str),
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
    let (name_lines, body) = all.split_at(length);
    let name = if length == 0 { Name { text: String::new(), span: text.span() } } else { scan::name(text, name_lines) };
    let mut state = StateText { name, entry: Vec::new(), exit: Vec::new(), internal: Vec::new(), prose: Vec::new() };
    let last_of_name = name_lines.trim_end().rsplit_once('\n').filter(|_| name_lines.ends_with('\n'));
    let mut above = last_of_name.map_or(Above::Nothing, |(_, line)| Above::Words(line.trim()));
    for line in body.lines().map(str::trim) {
        above = match scan::split_at(line, "/").filter(|(head, _)| !is_prose_head(head)) {
            _ if line.is_empty() => Above::Nothing,
            _ if line.starts_with("//") => {
                state.prose.push(one_line(line.trim_start_matches('/')));
                Above::Nothing
            }
            Some((head, tail)) => {
                d.extend(wrapped_trigger(text, above, line));
                add_behaviour(&mut state, text, line, (head, tail), d);
                Above::Behaviour(line)
            }
            None => {
                d.extend(lost_action(text, above, line));
                state.prose.push(one_line(line));
                if line.contains(':') { Above::Nothing } else { Above::Words(line) }
            }
        };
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

/// Whether the slash after `head` starts no actions, as in `do: read I/O` and `do / hum`.
fn is_prose_head(head: &str) -> bool {
    head.trim().eq_ignore_ascii_case("do") || scan::split_at(head, ":").is_some()
}

fn add_behaviour(state: &mut StateText, text: &Text, line: &str, (head, tail): (&str, &str), d: &mut Diagnostics) {
    let span = text.span_of_part(line);
    match moment(head) {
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
            d.extend(
                scan::split(head, |piece| piece == "," || piece.starts_with('['))
                    .into_iter()
                    .find_map(|event| near_moment(text, event)),
            );
            d.extend(deferral(text, tail.trim()));
            state.internal.extend(label.map(|label| InternalTransition { label, text: one_line(line), span }));
        }
    }
}

/// Warns of a trigger such as `enter`, `entyr`, or `entry` beside others. `edit` and `emit` are events.
fn near_moment(text: &Text, event: &str) -> Option<Diagnostic> {
    let word = keyword(event, "on").unwrap_or(event).trim().to_lowercase();
    let is_slip_for = |meant: &str| {
        word.len() <= meant.len() && word.chars().all(|c| meant.contains(c)) && strsim::osa_distance(&word, meant) <= 1
    };
    let meant = match word.as_str() {
        "enter" | "entery" | "onenter" | "on_enter" => "entry",
        _ => ["entry", "exit"].into_iter().find(|meant| is_slip_for(meant))?,
    };
    let help = format!("for an {meant} action, write a line `{meant} / actions`; for an event, write `\"{event}\"`");
    let warning = Diagnostic::new(DOUBTFUL_EVENT, format!("`{event}` is read as the name of an event"));
    Some(warning.at(text.span_of_part(event), format!("no {meant} action")).help(help))
}

fn deferral(text: &Text, actions: &str) -> Option<Diagnostic> {
    actions.eq_ignore_ascii_case("defer").then(|| {
        Diagnostic::new(PROSE_ACTION, format!("deferring events is not supported: this sends the event `{actions}`"))
            .at(text.span_of_part(actions), "the trigger is used up")
            .help(format!("count the event in a variable, and test that in the state that serves it; to send, write `\"{actions}\"`"))
    })
}

fn wrapped_trigger(text: &Text, above: Above<'_>, line: &str) -> Option<Diagnostic> {
    let Above::Words(words) = above else { return None };
    line.starts_with(['[', '/']).then(|| {
        Diagnostic::new(WRAPPED_LINE, format!("`{}` has no trigger", shown(line)))
            .at(text.span_of_part(line), "fires at once")
            .at(text.span_of_part(words), "not its trigger")
            .help(format!("write `{} {}` on one line, or put an empty line between them", shown(words), shown(line)))
    })
}

fn lost_action(text: &Text, above: Above<'_>, line: &str) -> Option<Diagnostic> {
    let do_activity = keyword(line, "do").map(|rest| rest.trim_start_matches([' ', '/', ':']));
    let is_action = |part: &str| is_word(part) || is_formal(part);
    let unslashed = moment(line)
        .and_then(|(moment, rest)| Some((moment, rest.strip_prefix(':').or(is_action(rest).then_some(rest))?)));
    // As Stateflow abbreviates them.
    let mut abbreviated = [(Moment::Entry, "en:"), (Moment::Exit, "ex:")].into_iter();
    let unslashed = unslashed.or(abbreviated.find_map(|(moment, word)| Some((moment, line.strip_prefix(word)?))));
    let help = match (unslashed, above) {
        (Some((Moment::Entry, tail)), _) => format!("write `entry / {}`", shown(tail)),
        (Some((Moment::Exit, tail)), _) => format!("write `exit / {}`", shown(tail)),
        (_, Above::Behaviour(above))
            if do_activity.is_none() && (above.ends_with(['/', ';', ',']) || is_action(line)) =>
        {
            "join it to the line above, with `;` between actions".to_owned()
        }
        _ if assigns(do_activity.unwrap_or(line)) => format!("write `entry / {}`", shown(do_activity.unwrap_or(line))),
        _ if keyword(line, "after").is_some_and(|rest| rest.trim_start().starts_with('(')) => {
            "add `/ actions`, or put the delay on an edge".to_owned()
        }
        _ if scan::check_brackets(text, line).is_err() && line.contains('/') => "close its brackets".to_owned(),
        _ => return None,
    };
    let warning = Diagnostic::new(IGNORED_LINE, format!("the line `{}` is only a comment", shown(line)));
    let help = format!("if it is meant to act, {help}; if not, start it with `//`");
    Some(warning.at(text.span_of_part(line), "does nothing").help(help))
}
