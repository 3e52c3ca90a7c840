//! Text and numbers in pictures and pages. No font is at hand, so widths are estimates.

use serde::Serialize;

pub(super) const LINE_HEIGHT: f64 = 13.0;

/// In the picture's 11-pixel font, rounded up.
pub(super) fn width(line: &str) -> f64 {
    let of_character = |c| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | ' ' | '.' | ',' | ':' | ';' | '!' | '/' | '(' | ')' | '[' | ']' => {
            3.5
        }
        'm' | 'w' | 'M' | 'W' | '%' => 10.0,
        'A'..='Z' | '&' => 8.0,
        // From here on come the square scripts of East Asia.
        '\u{2e80}'.. => 11.0,
        _ => 6.3,
    };
    line.chars().map(of_character).sum()
}

/// The width and height of a block of text.
pub(super) fn extent(text: &str) -> (f64, f64) {
    (text.lines().map(width).fold(0.0, f64::max), text.lines().count() as f64 * LINE_HEIGHT)
}

/// Breaks `line` at spaces into lines that fit `room`, as far as its words do.
pub(super) fn wrap(line: &str, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        match lines.last_mut() {
            Some(last) if width(last) + width(" ") + width(word) <= room => last.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Breaks a label that does not fit `room`: before its guard and its actions, and then at spaces.
pub(super) fn wrap_label(label: &str, room: f64) -> Vec<String> {
    if width(label) <= room {
        return wrap(label, room);
    }
    let (mut depth, mut starts) = (0_isize, vec![0]);
    let mut has_actions = false;
    for (at, sign) in label.match_indices(['(', ')', '[', ']', '/']) {
        if depth == 0 && !has_actions && matches!(sign, "[" | "/") && label[..at].ends_with(' ') {
            starts.push(at);
            has_actions = sign == "/";
        }
        depth += isize::from(matches!(sign, "(" | "[")) - isize::from(matches!(sign, ")" | "]"));
    }
    starts.push(label.len());
    starts.array_windows().flat_map(|&[start, end]| wrap(&label[start..end], room)).collect()
}

/// `text` without the characters that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    text.replace(
        |c: char| (c.is_control() && !matches!(c, '\n' | '\t')) || matches!(c, '\u{fffe}' | '\u{ffff}'),
        "\u{fffd}",
    )
}

/// A coordinate, to a tenth of a pixel.
pub(crate) fn number(value: f64) -> String {
    // Adding 0 turns -0 into 0.
    ((value * 10.0).round() / 10.0 + 0.0).to_string()
}

/// `value` with at most `digits` significant digits, and an exponent only if very large or small.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let short: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match short.abs() {
        0.0 => "0".to_owned(),
        f64::INFINITY => if short < 0.0 { "−∞" } else { "∞" }.to_owned(),
        size if size.is_nan() => "unknown".to_owned(),
        1e-4..1e7 => short.to_string(),
        _ => format!("{short:e}"),
    }
}

/// A share as a percentage, which is `100%` only for 1 and `0%` only for 0.
pub(crate) fn percentage(share: f64) -> String {
    let with_digits = |digits| rounded(100.0 * share, digits);
    let shown = (3..=12).map(with_digits).find(|shown| shown != "100");
    format!("{}%", shown.as_deref().unwrap_or("100"))
}

/// Fills one of our own templates. Every value is escaped unless the template says `safe`.
pub(crate) fn fill_template(template: &str, values: &impl Serialize) -> String {
    let context = tera::Context::from_serialize(values).expect("wire structs are plain data");
    tera::Tera::one_off(template, &context, true).expect("the built-in templates are tested")
}

#[cfg(test)]
mod tests;
