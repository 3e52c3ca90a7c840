//! What follows `lsc:`: the modes of a scenario, and the events that it restricts.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_till1;
use nom::character::complete::char;
use nom::combinator::all_consuming;
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

use super::super::syntax::{keyword, line_end, quoted, token};
use crate::base::diagnostic::codes::scenario::HEADER;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Name, Span, Text, closest};
use crate::base::expr::parse::matched;
use crate::front::label;

/// Each mode, and its opposite.
const MODES: [[&str; 2]; 3] = [["universal", "existential"], ["initial", "invariant"], ["strict", "permissive"]];

#[derive(Default)]
pub(super) struct Header {
    /// For each pair of [`MODES`]: whether the first is chosen, and where.
    chosen: [Option<(bool, Span)>; 3],
    pub restricts: Vec<Name>,
}

impl Header {
    /// Whether it is universal, initial and strict, as far as that is said.
    pub fn modes(&self) -> [Option<bool>; 3] {
        self.chosen.map(|chosen| chosen.map(|(is_first, _)| is_first))
    }

    pub fn read(&mut self, text: &Text, d: &mut Diagnostics) {
        for item in text.as_str().split([';', '\n']).map(str::trim).filter(|item| !item.is_empty()) {
            let read = match keyword("restricts").parse(item) {
                Ok(_) => self.restrict(text, item),
                Err(_) => self.choose(item, text.span_of_part(item)),
            };
            if d.ok(read).is_none() {
                return;
            }
        }
    }

    fn restrict(&mut self, text: &Text, item: &str) -> Result<(), Diagnostic> {
        let event = alt((matched(quoted), take_till1(|c| c == ',')));
        let list = preceded(keyword("restricts"), terminated(separated_list1(token(char(',')), event), line_end));
        let wrong = |span| {
            let error = Diagnostic::new(HEADER, "`restricts` needs events, with commas between them").at(span, "");
            error.help("write `restricts stop, reset`; put a mode after a `;`, and a name of several words in quotes")
        };
        let (_, events) = all_consuming(list).parse(item).map_err(|_| wrong(text.span_of_part(item)))?;
        for event in events.into_iter().map(str::trim) {
            let is_mode = MODES.as_flattened().contains(&event);
            if event.is_empty() || is_mode || (event.contains(char::is_whitespace) && quoted(event).is_err()) {
                return Err(wrong(text.span_of_part(event)));
            }
            self.restricts.push(label::message(text, event)?);
        }
        Ok(())
    }

    fn choose(&mut self, item: &str, span: Span) -> Result<(), Diagnostic> {
        let all = MODES.as_flattened();
        let Some(index) = all.iter().position(|mode| mode.eq_ignore_ascii_case(item)) else {
            let word = item.split_whitespace().next().unwrap_or(item);
            let help = match closest(word, all.iter().copied().chain(["restricts"])) {
                Some(meant) if word == item || meant == "restricts" => format!("write `{meant}`"),
                _ => "write `universal` or `existential`; `invariant` or `initial`; `strict` or `permissive`; \
                      `restricts x, y`, with `;` between them"
                    .to_owned(),
            };
            return Err(Diagnostic::new(HEADER, "this is no mode of a scenario").at(span, "").help(help));
        };
        let ([first, second], is_first) = (MODES[index / 2], index % 2 == 0);
        match self.chosen[index / 2].replace((is_first, span)) {
            Some((was_first, earlier)) if was_first != is_first => {
                let error = Diagnostic::new(HEADER, format!("a scenario is either {first} or {second}"));
                Err(error.at(span, "").at(earlier, "").help("delete one of the two"))
            }
            _ => Ok(()),
        }
    }
}
