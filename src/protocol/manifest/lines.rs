//! A manifest as `// @keyword …` lines.
//!
//! Git conflicts on changes to neighbouring lines. So nothing here counts or sums up other lines,
//! and a bare `//` follows each transition, whose label changes most often.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use super::{Form, Manifest, Property, Region, Reward, Spelling, State, Transition};
use crate::base::diagnostic::codes::merge::BAD_MANIFEST;
use crate::base::diagnostic::{Diagnostic, FileId, Span, closest};

const FORMS: [Form; 3] = [Form::Paper, Form::Literal, Form::Compact];

/// Each keyword, and what follows it.
const SHAPES: [(&str, &str); 18] = [
    ("form", "paper"),
    ("dialect", "NAME"),
    ("unit", "UNIT"),
    ("constant", "NAME VALUE"),
    ("templates", "FOLDER"),
    ("property", "NAME = QUERY"),
    ("reward", "NAME [on ACTION] = AMOUNT"),
    ("name", "IDENTIFIER NAME"),
    ("internal", "VARIABLE"),
    ("optional", "ACTION"),
    ("dispatcher", "PROCESS"),
    ("loop", "PROCESS"),
    ("input", "ACTION"),
    ("region", "VARIABLE STATE..."),
    ("within", "STATE OUTER"),
    ("state", "IDENTIFIER [NAME [PATH]]"),
    ("composite", "IDENTIFIER [NAME [PATH]]"),
    ("transition", "KEY SOURCE -> TARGETS LABEL [timer KEY]"),
];

/// A line of a manifest that cannot be read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Malformed {
    range: Range<usize>,
    message: &'static str,
    help: String,
}

impl Malformed {
    pub fn diagnostic(self, file: FileId) -> Diagnostic {
        Diagnostic::new(BAD_MANIFEST, self.message).at(Span::new(file, self.range), "").help(self.help)
    }
}

/// A file's text, taken apart.
pub(crate) struct Parts<'a> {
    pub code: Cow<'a, str>,
    /// The manifest's lines; empty if there is none.
    pub manifest: String,
    /// How much of the code stands below the manifest's first line.
    pub trailing: usize,
}

impl<'a> Parts<'a> {
    pub fn of(text: &'a str) -> Self {
        let Some(start) = start(text) else { return Self { code: text.into(), manifest: String::new(), trailing: 0 } };
        let (before, rest) = text.split_at(start);
        let mut code = before.strip_suffix('\n').filter(|code| code.ends_with('\n')).unwrap_or(before).to_owned();
        let (mut manifest, mut is_inside, leading) = (String::new(), true, code.len());
        for line in rest.split_inclusive('\n') {
            is_inside = entry(line).is_some() || (is_inside && line.trim() == "//");
            if is_inside { manifest.extend([line.trim(), "\n"]) } else { code += line }
        }
        Self { trailing: code.len() - leading, code: code.into(), manifest }
    }
}

/// What follows the `// @` of `line`.
fn entry(line: &str) -> Option<&str> {
    line.trim().strip_prefix("//")?.trim_start().strip_prefix('@')
}

/// The keyword of a manifest's line, and what tells it from the others with that keyword.
pub(crate) fn key_of(line: &str) -> Option<(&str, &str)> {
    let (keyword, rest) = first_word(entry(line)?);
    let subject = match keyword {
        "form" | "dialect" | "unit" | "templates" => "",
        "property" | "reward" => rest.split_once('=').map_or(rest, |(head, _)| head.trim_end()),
        _ => first_word(rest).0,
    };
    Some((keyword, subject))
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// Where the manifest starts. Only the last one counts, so that no comment or template can forge it.
/// If its first line has been deleted, the second serves.
pub(super) fn start(text: &str) -> Option<usize> {
    let last = |sign: &str, words: [&str; 2]| {
        let mut lines = text.rmatch_indices(sign).map(|(at, _)| text[..at].rfind('\n').map_or(0, |end| end + 1));
        lines.find(|&line| {
            text[line..].lines().next().and_then(entry).is_some_and(|entry| entry.split_whitespace().take(2).eq(words))
        })
    };
    last("@stochart", ["stochart", "manifest"])
        .or_else(|| FORMS.iter().find_map(|form| last("@form", ["form", form.name()])))
}

/// `None` if `text` has no manifest.
pub(super) fn read(text: &str) -> Option<Result<Manifest, Malformed>> {
    let mut at = start(text)?;
    let mut manifest = Manifest { version: Manifest::VERSION, ..Manifest::default() };
    for line in text[at..].split_inclusive('\n') {
        if let Some(Err((message, help))) = entry(line).map(|entry| manifest.add(entry)) {
            return Some(Err(Malformed { range: at..at + line.trim_end().len(), message, help }));
        }
        at += line.len();
    }
    Some(Ok(manifest))
}

impl Manifest {
    /// The error is a message and its help.
    fn add(&mut self, entry: &str) -> Result<(), (&'static str, String)> {
        let (keyword, rest) = first_word(entry);
        if let ("stochart", ("manifest", rest)) = (keyword, first_word(rest)) {
            let is_known = first_word(rest).0.parse() == Ok(Self::VERSION);
            let help = || format!("this stochart reads version {}; use a newer one", Self::VERSION);
            return is_known.then_some(()).ok_or_else(|| ("the manifest's version is not known", help()));
        }
        let added = match keyword {
            "property" => Property::parse(rest).map(|property| self.properties.push(property)),
            "reward" => Reward::parse(rest).map(|reward| self.rewards.push(reward)),
            _ => fields(rest).and_then(|fields| self.add_fields(keyword, &fields)),
        };
        added.ok_or_else(|| {
            let meant = closest(keyword, SHAPES.map(|(keyword, _)| keyword));
            let help = match SHAPES.iter().find(|(keyword, _)| Some(*keyword) == meant) {
                Some((keyword, shape)) => format!("write `// @{keyword} {shape}`, or delete the line"),
                None => "if it is a comment of your own, take out the `@`".to_owned(),
            };
            ("this line of the manifest cannot be read", help)
        })
    }

    fn add_fields(&mut self, keyword: &str, fields: &[String]) -> Option<()> {
        match (keyword, fields) {
            ("form", [form]) => self.form = Some(FORMS.into_iter().find(|it| it.name() == form)?),
            ("dialect", [dialect]) => self.dialect = Some(dialect.clone()),
            ("unit", [unit]) => self.time_unit = Some(unit.clone()),
            ("constant", [name, value]) => _ = self.arguments.constants.insert(name.clone(), value.clone()),
            ("templates", [folder]) => self.arguments.templates = Some(folder.clone()),
            ("name", [ident, name]) => self.names.push(Spelling { ident: ident.clone(), name: name.clone() }),
            ("internal", [variable]) => self.internal.push(variable.clone()),
            ("optional", [action]) => self.optional.push(action.clone()),
            ("dispatcher", [process]) => self.dispatcher = Some(process.clone()),
            ("loop", [process]) => self.loops.push(process.clone()),
            ("input", [action]) => self.inputs.push(action.clone()),
            ("region", [variable, states @ ..]) => {
                self.regions.push(Region { variable: variable.clone(), states: states.to_vec() });
            }
            ("within", [state, outer]) => self.within.push((state.clone(), outer.clone())),
            ("state" | "composite", [ident, names @ ..]) if names.len() <= 2 => {
                let name = names.first().unwrap_or(ident).clone();
                let path = Some(names.last().unwrap_or(ident).clone()).filter(|path| path.ends_with(&name))?;
                self.states.push(State { name, path, ..State::new(ident, keyword == "state") });
            }
            ("transition", [key, source, arrow, targets, label, rest @ ..]) if arrow == "->" => {
                let timer = match rest {
                    [] => None,
                    [word, timer] if word == "timer" => Some(timer.clone()),
                    _ => return None,
                };
                let [key, source, targets, label] = [key, source, targets, label].map(String::clone);
                self.states.last_mut()?.transitions.push(Transition { key, source, targets, label, timer });
            }
            _ => return None,
        }
        Some(())
    }
}

impl Form {
    pub fn name(self) -> &'static str {
        match self {
            Self::Paper => "paper",
            Self::Literal => "literal",
            Self::Compact => "compact",
        }
    }
}

/// The fields of `text`: words, and JSON strings.
fn fields(mut text: &str) -> Option<Vec<String>> {
    let mut fields = Vec::new();
    while !text.is_empty() {
        let (field, rest) = if text.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
            (strings.next()?.ok()?, text[strings.byte_offset()..].trim_start())
        } else {
            let (word, rest) = first_word(text);
            (word.to_owned(), rest)
        };
        fields.push(field);
        text = rest;
    }
    Some(fields)
}

fn line<'a>(keyword: &str, fields: impl IntoIterator<Item = &'a str>) -> String {
    let is_special = |c: char| c.is_whitespace() || c.is_control() || c == '"' || c == '\\';
    fields.into_iter().fold(format!("// @{keyword}"), |line, field| {
        match field.is_empty() || field.contains(is_special) {
            true => format!("{line} {}", serde_json::Value::from(field)),
            false => line + " " + field,
        }
    }) + "\n"
}

impl fmt::Display for Manifest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "// @stochart manifest {} (for tools; you may edit its properties and rewards)", self.version)?;
        let facts = [
            ("form", self.form.map(Form::name)),
            ("dialect", self.dialect.as_deref()),
            ("templates", self.arguments.templates.as_deref()),
            ("unit", self.time_unit.as_deref()),
            ("dispatcher", self.dispatcher.as_deref()),
        ];
        facts.into_iter().try_for_each(|(key, value)| value.map_or(Ok(()), |it| f.write_str(&line(key, [it]))))?;
        let reward = |Reward { name, action, amount }: &Reward| match action {
            Some(action) => format!("// @reward {name} on {action} = {amount}\n"),
            None => format!("// @reward {name} = {amount}\n"),
        };
        let paragraphs: [String; 11] = [
            self.arguments.constants.iter().map(|(name, value)| line("constant", [&**name, value])).collect(),
            self.properties.iter().map(|it| format!("// @property {} = {}\n", it.name, it.text)).collect(),
            self.rewards.iter().map(reward).collect(),
            self.names.iter().map(|it| line("name", [&*it.ident, &it.name])).collect(),
            self.internal.iter().map(|variable| line("internal", [&**variable])).collect(),
            self.optional.iter().map(|action| line("optional", [&**action])).collect(),
            self.inputs.iter().map(|action| line("input", [&**action])).collect(),
            self.loops.iter().map(|process| line("loop", [&**process])).collect(),
            self.regions
                .iter()
                .map(|it| line("region", [&it.variable].into_iter().chain(&it.states).map(String::as_str)))
                .collect(),
            self.within.iter().map(|(state, outer)| line("within", [&**state, outer])).collect(),
            self.states.iter().map(state_lines).collect(),
        ];
        paragraphs.iter().filter(|lines| !lines.is_empty()).try_for_each(|lines| write!(f, "//\n{lines}"))
    }
}

fn state_lines(State { ident, name, path, is_basic, transitions, .. }: &State) -> String {
    let count = if path != name { 3 } else { 1 + usize::from(name != ident) };
    let mut lines = line(if *is_basic { "state" } else { "composite" }, [&**ident, name, path].into_iter().take(count));
    for Transition { key, source, targets, label, timer } in transitions {
        let timer = timer.iter().flat_map(|timer| ["timer", timer]);
        lines += &line("transition", [&**key, source, "->", targets, label].into_iter().chain(timer));
        lines += "//\n";
    }
    lines
}
