//! The constructs of a MoDeST text, by its tokens alone, and the manual's tables of them.

use std::collections::{BTreeMap, BTreeSet};

const KEYWORDS: &str = "abort action alt binary bool break catch clock const constrain do exception extern float int invariant \
    par process property rate real relabel stop tau throw transient try when if else hide extend restrict function";
const FUNCTIONS: &str = "min max abs floor ceil pow sqrt exp log sin cos Exponential Uniform Normal Erlang Weibull \
    LogNormal DiscreteUniform";
const SIGNS: [&str; 13] = ["{=", "=}", "::", "..", "<>", "<=", ">=", "==", "!=", "&&", "||", "++", "--"];

/// The words, numbers and signs of `text`, without comments.
pub fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start_matches('\u{feff}').trim_start());
    while let Some(first) = rest.chars().next() {
        let end_of = |sign: &str| rest.find(sign).map_or(rest.len(), |at| at + sign.len());
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let sign = SIGNS.iter().find(|sign| rest.starts_with(**sign)).map_or(first.len_utf8(), |sign| sign.len());
        let (length, is_token) = match () {
            () if rest.starts_with("//") => (end_of("\n"), false),
            () if rest.starts_with("/*") => (end_of("*/"), false),
            () => (if word > 0 { word } else { sign }, true),
        };
        tokens.extend(is_token.then_some(&rest[..length]));
        rest = rest[length..].trim_start();
    }
    tokens
}

struct Text<'a> {
    tokens: Vec<&'a str>,
    /// For each name, the word that declares it.
    kinds: BTreeMap<&'a str, &'a str>,
}

impl<'a> Text<'a> {
    fn at(&self, place: usize) -> &'a str {
        self.tokens.get(place).copied().unwrap_or("")
    }

    fn is(&self, place: usize, kind: &str) -> bool {
        self.kinds.get(self.at(place)) == Some(&kind)
    }

    /// What the bracket at `open` holds, and the place after its partner.
    fn inside(&self, open: usize) -> (&[&'a str], usize) {
        let mut depth = 0;
        let close = (open..self.tokens.len()).find(|&place| {
            depth += i32::from(["(", "{", "{="].contains(&self.at(place)));
            depth -= i32::from([")", "}", "=}"].contains(&self.at(place)));
            depth == 0
        });
        let close = close.unwrap_or(self.tokens.len());
        (&self.tokens[(open + 1).min(close)..close], close + 1)
    }

    fn has_clock(&self, tokens: &[&str]) -> bool {
        tokens.iter().any(|token| self.kinds.get(token) == Some(&"clock"))
    }

    /// The constructs that start at `place`, beyond a keyword by itself.
    fn combinations(&self, place: usize) -> Vec<&'static str> {
        let (before, next) = (self.at(place.wrapping_sub(1)), self.at(place + 1));
        let (inside, after) = if ["(", "{"].contains(&next) { self.inside(place + 1) } else { (&[][..], place + 1) };
        let tests: &[(bool, &str)] = match self.at(place) {
            "palt" => &[(before == "tau", "tau palt"), (before != "tau", "a palt")],
            "rate" => &[
                (self.is(after, "action"), "rate(r) a"),
                (self.at(after) == "alt", "rate(r) alt"),
                (self.at(after) == "palt" || self.at(after + 1) == "palt", "rate(r) palt"),
                (self.kinds.values().any(|&kind| kind == "clock"), "rate beside clock"),
            ],
            "urgent" => &[
                (before == "when", "when urgent(b)"),
                (before != "when" && next == "(", "urgent(b)"),
                (next != "(", "urgent P"),
                (self.has_clock(inside), "urgent(c >= x)"),
            ],
            "invariant" | "constrain" => {
                &[(inside.contains(&"||"), "invariant(b || c <= x)"), (!self.has_clock(inside), "invariant(b)")]
            }
            "relabel" => &[(self.at(self.inside(after + 1).1) == "par", "relabel … par")],
            "try" => &[
                (inside.contains(&"par"), "par inside try"),
                (self.at(self.inside(after + 2).1) == "catch", "catch … catch"),
            ],
            "catch" if next != "(" => {
                let ends_in_call =
                    self.inside(place + 2).0.windows(2).any(|it| self.kinds.get(it[0]) == Some(&"process"));
                &[(ends_in_call, "a call inside catch")]
            }
            "throw" => {
                let name = inside.first().copied().unwrap_or(next);
                let is_caught = self.tokens.windows(3).any(|it| it[0] == "catch" && it[1..].contains(&name));
                &[(!is_caught, "an uncaught throw")]
            }
            "int" => {
                &[(next == "(" && inside.contains(&".."), "int(a..b)"), (inside.first() == Some(&"-"), "int(-1..b)")]
            }
            "const" => {
                let declaration = self.tokens[place..].iter().take_while(|&&token| token != ";");
                &[(declaration.filter(|&&token| token == "=").count() > 1, "const int A = 1, B = 2")]
            }
            "process" => &[(self.at(place + 3) != ")", "process P(int n)")],
            "{=" => &[
                (next == "=}", "{==}"),
                (next != "=}", "{= x = e =}"),
                (self.is(place.wrapping_sub(1), "action"), "a {= … =}"),
            ],
            "?" => &[(!self.is(place.wrapping_sub(1), "action"), "c ? a : b")],
            "%" => &[(true, "%")],
            "Pmax" | "Pmin" => &[
                (inside.contains(&"<>"), "Pmax(<> e)"),
                (inside.windows(2).any(|it| it == ["<>", "["]), "Pmax(<>[T<=t] e)"),
                (inside.contains(&"U"), "Pmax(a U b)"),
            ],
            "Xmax" | "Xmin" => &[
                (inside.starts_with(&["T", ","]), "Xmax(T, e)"),
                (inside.starts_with(&["S", "("]), "Xmax(S(r), e)"),
                (inside.starts_with(&["T", "("]), "Xmax(T(r), e)"),
            ],
            "Smax" | "Smin" => &[(true, "Smax(e)")],
            _ if self.is(place, "clock") => &[(next == ">=" && self.is(place + 2, "real"), "c >= x")],
            _ if self.is(place, "process") => {
                &[(next == "(" && self.at(after) == ";" && before != "process", "P(); Q")]
            }
            _ => &[],
        };
        tests.iter().filter(|(holds, _)| *holds).map(|(_, name)| *name).collect()
    }
}

pub fn constructs(text: &str) -> BTreeSet<String> {
    let (tokens, mut kinds) = (tokens(text), BTreeMap::new());
    for (place, &word) in tokens.iter().enumerate() {
        let kind = if word == "float" { "real" } else { word };
        let is_constant = place > 0 && tokens[place - 1] == "const";
        let listed = tokens[place + 1..].iter().take_while(|&&token| ![";", "(", "=", ")"].contains(&token));
        if ["action", "clock", "process", "real"].contains(&kind) && !is_constant {
            kinds.extend(listed.filter(|&&name| name != ",").map(|&name| (name, kind)));
        }
    }
    let text = Text { tokens, kinds };
    let mut found = BTreeSet::new();
    for (place, &token) in text.tokens.iter().enumerate() {
        let is_in = |list: &str| list.split_whitespace().any(|word| word == token);
        found.extend((is_in(KEYWORDS) || (is_in(FUNCTIONS) && text.at(place + 1) == "(")).then(|| token.to_owned()));
        found.extend(text.combinations(place).into_iter().map(str::to_owned));
    }
    found
}

/// The rows of the table under `heading` in `docs/forms.md`: the constructs in the first cell, and the second cell.
pub fn table(heading: &str) -> Vec<(Vec<String>, String)> {
    let page = include_str!("../../docs/forms.md");
    let section = page.split_once(&format!("# {heading}\n")).unwrap().1.split("\n#").next().unwrap();
    let rows = section.lines().filter_map(|line| line.strip_prefix("| `")?.split_once(" | "));
    let names =
        |cell: &str| cell.split('`').step_by(2).filter(|it| !it.is_empty()).map(|it| it.replace("\\|", "|")).collect();
    rows.map(|(cell, rest)| (names(cell), rest.trim_end_matches(" |").to_owned())).collect()
}
