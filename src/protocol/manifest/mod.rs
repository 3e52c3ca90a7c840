//! What a generated model says about itself, beyond its code.
//!
//! A back end appends it to the file as `// @` lines, after the templates have run. Tools read it,
//! and never the prose comments. `verify` does not read it.

pub(crate) mod jani;
mod lines;
pub(crate) mod migration;
#[cfg(test)]
mod tests;

use serde::Serialize;

pub(crate) use self::lines::{Malformed, Parts, key_of};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Manifest {
    pub version: u32,
    pub form: Option<Form>,
    /// Its name after `--to`.
    pub dialect: Option<String>,
    pub time_unit: Option<String>,
    #[serde(flatten)]
    pub arguments: Arguments,
    /// Those that the code cannot state.
    pub properties: Vec<Property>,
    pub rewards: Vec<Reward>,
    /// The events, variables and constants whose identifiers differ from their names.
    pub names: Vec<Spelling>,
    /// The variables that only the translation uses, beyond those whose names say so.
    pub internal: Vec<String>,
    /// The open inputs that the model sends too, and that a simulation does without.
    pub optional: Vec<String>,
    pub states: Vec<State>,
    /// In the compact form, the process that starts steps, if there is one.
    pub dispatcher: Option<String>,
    /// In the compact form, the processes of the regions.
    pub loops: Vec<String>,
    /// In the compact form, the inputs without arrivals.
    pub inputs: Vec<String>,
    /// In the compact form, the variables that hold the active states.
    pub regions: Vec<Region>,
    /// In the compact form, each state that is no value of a variable, with the one that is active whenever it is.
    /// A state in neither list is always active.
    pub within: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Region {
    pub variable: String,
    /// The identifiers of its states, which are constants.
    pub states: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Form {
    /// Bouter's scheme with its flaws mended.
    #[default]
    Paper,
    /// Bouter's scheme as published.
    Literal,
    /// A loop for each region, with a line for each transition.
    Compact,
}

/// The arguments of a translation that change the model, and that no chart holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Arguments {
    /// From `-E`.
    pub constants: std::collections::BTreeMap<String, String>,
    /// From `--templates`, starting at the model's folder.
    pub templates: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Property {
    pub name: String,
    /// In a chart's syntax.
    pub text: String,
}

/// One part of a reward.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Reward {
    pub name: String,
    /// Without one, it is earned for each unit of time.
    pub action: Option<String>,
    /// In a chart's syntax, over the model's identifiers.
    pub amount: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Spelling {
    pub ident: String,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct State {
    /// Also the name of its process.
    pub ident: String,
    /// The variable that says whether it is active.
    pub flag: String,
    pub name: String,
    /// Its name, after those of all its ancestors if another state has the same.
    pub path: String,
    pub is_basic: bool,
    /// Those that its process has a handler or, if they are internal, a timer for.
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Transition {
    /// What follows `trans_` in the name of its exception.
    pub key: String,
    pub source: String,
    /// Such as `Soft or Hard`; empty for an internal transition.
    pub targets: String,
    pub label: String,
    /// What follows `timer_` and `clock_`. The cases of a decision share it.
    pub timer: Option<String>,
}

impl Manifest {
    pub const VERSION: u32 = 1;

    /// The manifest of a MoDeST text. One that has none may be of the first release, or handwritten.
    pub fn of(text: &str) -> Result<Self, Malformed> {
        lines::read(text).unwrap_or_else(|| Ok(migration::read(text)))
    }

    /// Whether `text` has a manifest of its own, and needs no migration.
    pub fn stands_in(text: &str) -> bool {
        lines::start(text).is_some()
    }

    /// Whether `text` says that stochart wrote it.
    pub fn marks(text: &str) -> bool {
        Self::stands_in(text) || migration::has_header(text)
    }

    pub fn transitions(&self) -> impl Iterator<Item = &Transition> {
        self.states.iter().flat_map(|state| &state.transitions)
    }
}

impl Property {
    /// Reads `Name = text`.
    fn parse(line: &str) -> Option<Self> {
        let (name, text) = line.split_once('=')?;
        let (name, text) = (name.trim(), text.trim().trim_end_matches(';').trim_end());
        (!name.is_empty() && !text.is_empty()).then(|| Self { name: name.to_owned(), text: text.to_owned() })
    }
}

impl Reward {
    /// Reads `Name = rate` or `Name on action = amount`.
    fn parse(line: &str) -> Option<Self> {
        let Property { name: head, text: amount } = Property::parse(line)?;
        match head.split_whitespace().collect::<Vec<_>>()[..] {
            [name] => Some(Self { name: name.to_owned(), action: None, amount }),
            [name, "on", action] => Some(Self { name: name.to_owned(), action: Some(action.to_owned()), amount }),
            _ => None,
        }
    }
}

impl State {
    /// A state whose name is its identifier.
    pub fn new(ident: &str, is_basic: bool) -> Self {
        let [name, path] = [ident; 2].map(str::to_owned);
        Self { ident: ident.to_owned(), flag: super::flag(ident), name, path, is_basic, transitions: Vec::new() }
    }
}

/// As in `Up -> Soft or Hard: after(EXP[0.1])`.
impl std::fmt::Display for Transition {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.source)?;
        let mut parts = [(" -> ", &self.targets), (": ", &self.label)].into_iter().filter(|(_, part)| !part.is_empty());
        parts.try_for_each(|(sign, part)| write!(f, "{sign}{part}"))
    }
}
