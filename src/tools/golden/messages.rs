//! Tells a change of a chart's messages from a change of their places.

/// Whether two texts hold the same errors and warnings, wherever in their files these now stand.
pub(crate) fn are_same(stored: &str, new: &str) -> bool {
    without_places(stored) == without_places(new)
}

/// Each message with the heading above it, in an order of their own.
fn without_places(text: &str) -> Vec<(&str, Vec<&str>)> {
    let (mut messages, mut heading) = (Vec::new(), "");
    for line in text.lines() {
        if line.starts_with("With --to ") {
            heading = line;
            continue;
        }
        if messages.is_empty() || line.starts_with("error[") || line.starts_with("warning[") {
            messages.push((heading, Vec::new()));
        }
        let words = match (line.trim_start().strip_prefix("┌─ "), line.split_once('│')) {
            (Some(place), _) => place.trim_end_matches(|c: char| c == ':' || c.is_ascii_digit()),
            // Below a quoted line stand the marks, and what they say.
            (_, Some((gutter, marks))) if gutter.trim().is_empty() => marks.trim_start_matches(is_mark),
            (_, Some((gutter, _))) if gutter.trim().parse::<usize>().is_ok() => "",
            _ => line.trim_start_matches([' ', '·', '│']),
        };
        messages.last_mut().into_iter().filter(|_| !words.is_empty()).for_each(|(_, lines)| lines.push(words));
    }
    messages.sort_unstable();
    messages
}

fn is_mark(c: char) -> bool {
    " ^-'│─╭╰".contains(c)
}
