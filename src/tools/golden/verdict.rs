//! Whether a change to a MoDeST golden file is one of behaviour.

use std::collections::BTreeSet;
use std::fmt;

use crate::analysis::verify;
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::chart::Chart;
use crate::modest::ast::{ItemKind, Type};
use crate::modest::machine::Machine;
use crate::run::modest::ModelFile;
use crate::run::modest::symbols::{Role, Symbols};
use crate::tools::merge::{Ids, Renaming};

const OLD: &str = "the old golden file";
const NEW: &str = "the new translation";

pub(crate) enum Verdict {
    /// Both texts mean what the chart means, and show and answer the same.
    TextOnly,
    /// How, with the shortest trace if one shows it.
    Differs(String),
    Undecided(String),
}

impl Verdict {
    pub fn of(chart: &Chart, stored: &str, new: &str, max_states: usize) -> Self {
        Self::compare(chart, stored, new, max_states).err().unwrap_or(Self::TextOnly)
    }

    /// The new text is verified too: else a fault in it would pass as a change of text only.
    fn compare(chart: &Chart, stored: &str, new: &str, max_states: usize) -> Result<(), Self> {
        let options = verify::Options { max_states, ..verify::Options::default() };
        let prove = |text: &str, which: &str| {
            let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
            let undecided = |reason| Self::Undecided(format!("for {which}, {reason}"));
            let file = sources.add("model", text);
            let file =
                ModelFile::read(&sources, file, &mut d).ok_or_else(|| undecided(verify::Undecided::invalid(&d)))?;
            match verify::verify(chart, &file.model, &options, &mut |_| {}) {
                verify::Verdict::Proved(proof) => Ok((file, proof.left_out.actions)),
                verify::Verdict::Differs(difference) => {
                    Err(Self::Differs(format!("{which} does not mean what the chart means\n{difference}")))
                }
                verify::Verdict::Undecided(reason) => Err(undecided(reason)),
            }
        };
        // `verify` goes by the ids of timers, which in SCXML change with the order of the transitions.
        let renamed = Some(Renaming::between(stored, new, Ids::of(chart)).apply(stored)).filter(|it| it != stored);
        let old = renamed.and_then(|renamed| prove(&renamed, OLD).ok()).map_or_else(|| prove(stored, OLD), Ok)?;
        let new = prove(new, NEW)?;

        let [old_facts, new_facts] = [&old, &new].map(|(file, actions)| facts(file, actions));
        let only = |which, own: &BTreeSet<String>, other| {
            let facts: Vec<&str> = own.difference(other).map(String::as_str).collect();
            (!facts.is_empty()).then(|| format!("only {which} {}", facts.join(", ")))
        };
        let mut differences: Vec<String> =
            [only(OLD, &old_facts, &new_facts), only(NEW, &new_facts, &old_facts)].into_iter().flatten().collect();
        if answers_differ(chart, &old.0, &new.0) {
            differences
                .push("the steps are the same, but its properties, constants or unit of time have changed".into());
        }
        if differences.is_empty() { Ok(()) } else { Err(Self::Differs(differences.join("; "))) }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::TextOnly => "text only",
            Self::Differs(_) => "behaviour differs",
            Self::Undecided(_) => "undecided",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TextOnly => write!(f, "{}: {OLD} still means what the chart means", self.name()),
            Self::Differs(reason) | Self::Undecided(reason) => write!(f, "{}: {reason}", self.name()),
        }
    }
}

/// What a trace or a query can see of a model, also where the chart has no such thing.
/// `actions` are those that it performs beyond the chart's events.
fn facts(file: &ModelFile, actions: &[String]) -> BTreeSet<String> {
    let symbols = Symbols::new(file);
    let declared = file.model.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Variable { name, ty, transient: false, .. }
            if *ty != Type::Clock && symbols.role(&name.text) == Role::User =>
        {
            Some(format!("has the variable `{}`", symbols.spelling(&name.text)))
        }
        ItemKind::Action { name, .. } if symbols.spelling(&name.text) != name.text => {
            Some(format!("has the event `{}`", symbols.spelling(&name.text)))
        }
        _ => None,
    });
    let states = symbols.states.iter().map(|state| format!("has the state `{}`", state.path));
    actions.iter().map(|action| format!("sends `{action}`")).chain(states).chain(declared).collect()
}

/// Whether the same steps could give other results.
fn answers_differ(chart: &Chart, old: &ModelFile, new: &ModelFile) -> bool {
    fn same_elements<T: PartialEq>(a: &[T], b: &[T]) -> bool {
        a.len() == b.len() && a.iter().all(|it| b.contains(it)) && b.iter().all(|it| a.contains(it))
    }
    let [old_properties, new_properties] = [old, new].map(|file| {
        let items = file.model.items.iter().map(|item| &item.kind);
        items.filter(|kind| matches!(kind, ItemKind::Property(_))).collect::<Vec<_>>()
    });
    !(same_elements(&old_properties, &new_properties)
        && same_elements(&old.manifest.properties, &new.manifest.properties)
        && same_elements(&old.manifest.rewards, &new.manifest.rewards)
        && old.manifest.time_unit == new.manifest.time_unit)
        || constants_differ(chart, old, new)
}

/// Whether a constant of the chart that both declare has two values. A property may read it.
fn constants_differ(chart: &Chart, old: &ModelFile, new: &ModelFile) -> bool {
    let machines = [old, new].map(|file| Machine::new(&file.model, &[], &mut Diagnostics::default()));
    chart.constants.values().any(|constant| {
        let declarations = [old, new].map(|file| {
            let mut items = file.model.items.iter().map(|item| &item.kind);
            items.find(|kind| matches!(kind, ItemKind::Constant { name, .. } if name.text == constant.ident))
        });
        match (declarations, machines.each_ref().map(|machine| machine.as_ref()?.constant(&constant.ident))) {
            (_, [Some(old), Some(new)]) => old != new,
            ([Some(old), Some(new)], _) => old != new,
            _ => false,
        }
    })
}
