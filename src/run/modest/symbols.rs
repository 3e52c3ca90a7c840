//! The symbol table of a model: what each global name is in the chart that it came from.
//!
//! The manifest says so. The declarations say what is still there after hand edits, and a state
//! that was added by hand is known by the name of its flag.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ModelFile;
use crate::base::expr::ExprKind;
use crate::modest::Dialect;
use crate::modest::ast::{Behaviour, BehaviourKind, ItemKind, Model, Process, Type};
use crate::modest::machine::walk;
use crate::protocol::manifest::{self, Form, Manifest};
use crate::protocol::{self, DECISION, DONE, NONE, STABLE, TURN};

/// How moves make up steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stepping {
    /// Not a translation that keeps to a chart's steps: each move is a step.
    #[default]
    Plain,
    /// A step is over when a state has been entered.
    Flat,
    /// A step is over when `turn` is at most `DONE`.
    Token,
    /// The compact form without a token: a step is over when each process is back at its loop.
    Lines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The flag of one of [`Symbols::states`].
    State(u32),
    /// In the compact form, its value is an active state.
    Region,
    Turn,
    Queue,
    /// Timers, and whatever else only the translation uses.
    Internal,
    User,
}

#[derive(Clone, Debug)]
pub(crate) struct StateFlag<'m> {
    pub ident: &'m str,
    /// Empty for a state of the compact form that is always active.
    pub variable: &'m str,
    /// In the compact form, the constant that `variable` equals while it is active.
    pub value: Option<&'m str>,
    /// In the compact form, those of the lines that test it first.
    pub transitions: &'m [manifest::Transition],
    /// Whether the flag is an `int`, as in MoTor's dialect.
    pub is_number: bool,
    /// The process that sets it.
    pub process: Option<&'m Process>,
    pub name: &'m str,
    /// Its name, after those of all its ancestors if another state has the same.
    pub path: &'m str,
    pub is_basic: bool,
    /// Whether the manifest has it.
    pub is_listed: bool,
}

#[derive(Default)]
pub(crate) struct Symbols<'m> {
    pub stepping: Stepping,
    pub states: Vec<StateFlag<'m>>,
    pub is_compact: bool,
    /// These three are empty unless it is compact.
    pub loops: Vec<&'m Process>,
    pub dispatcher: Option<&'m Process>,
    pub inputs: &'m [String],
    roles: FxHashMap<&'m str, Role>,
    /// What users wrote for the identifiers that differ.
    spellings: FxHashMap<&'m str, &'m str>,
}

impl<'m> Symbols<'m> {
    pub fn new(ModelFile { model, manifest }: &'m ModelFile) -> Self {
        if manifest.form == Some(Form::Compact) {
            return Self::of_compact(model, manifest);
        }
        let processes = walk::processes(&model.items).filter_map(|process| Some((flag_set_by(process)?, process)));
        let mut processes: FxHashMap<&str, &Process> = processes.collect();
        // An edit may set a flag too, so the manifest's word counts first.
        let by_name = walk::processes(&model.items).map(|process| (process.name.text.as_str(), process));
        let by_name: FxHashMap<&str, &Process> = by_name.collect();
        for state in &manifest.states {
            match by_name.get(state.ident.as_str()) {
                Some(&process) => _ = processes.insert(&state.flag, process),
                None if !state.is_basic => _ = processes.remove(state.flag.as_str()),
                None => {}
            }
        }
        let listed: FxHashMap<&str, _> = manifest.states.iter().map(|state| (state.flag.as_str(), state)).collect();
        let (mut symbols, mut token_words) = (Self::default(), FxHashSet::default());
        for item in &model.items {
            match &item.kind {
                ItemKind::Variable { name, ty: ty @ (Type::Bool | Type::Int), .. } if protocol::is_flag(&name.text) => {
                    let (variable, process) = (name.text.as_str(), processes.get(name.text.as_str()).copied());
                    let ident = process.map_or(&variable["isIn".len()..], |process| &process.name.text);
                    let is_basic = process.is_some_and(|it| it.parameters.iter().all(|it| it.name.text != DECISION));
                    let (name, path, is_basic) =
                        listed.get(variable).map_or((ident, ident, is_basic), |it| (&it.name, &it.path, it.is_basic));
                    symbols.roles.insert(variable, Role::State(symbols.states.len() as u32));
                    let (is_number, is_listed) = (*ty != Type::Bool, listed.contains_key(variable));
                    let (ident, value, transitions) = (&variable["isIn".len()..], None, &[][..]);
                    symbols.states.push(StateFlag {
                        ident,
                        variable,
                        value,
                        transitions,
                        is_number,
                        process,
                        name,
                        path,
                        is_basic,
                        is_listed,
                    });
                }
                ItemKind::Variable { name, .. } | ItemKind::Constant { name, .. } => {
                    token_words.extend([TURN, STABLE, DONE].into_iter().filter(|&word| word == name.text));
                    symbols.roles.insert(&name.text, role_by_name(&name.text));
                }
                _ => {}
            }
        }
        let is_entered_at_once = |state: &StateFlag| {
            state.process.is_some_and(|process| matches!(head(&process.body).kind, BehaviourKind::Urgent(..)))
        };
        symbols.stepping = match () {
            () if symbols.states.is_empty() => Stepping::Plain,
            () if token_words.len() == 3 => Stepping::Token,
            () if symbols.states.iter().all(|state| state.is_basic && is_entered_at_once(state)) => Stepping::Flat,
            () => Stepping::Plain,
        };
        if symbols.stepping == Stepping::Plain {
            symbols.roles.retain(|_, role| matches!(role, Role::State(_)));
        } else {
            symbols.add_names(manifest);
        }
        symbols
    }

    fn add_names(&mut self, manifest: &'m Manifest) {
        self.roles.extend(manifest.internal.iter().map(|variable| (variable.as_str(), Role::Internal)));
        self.spellings = manifest.names.iter().map(|it| (it.ident.as_str(), it.name.as_str())).collect();
    }

    /// A state that was added by hand is known by a constant that is assigned to a region's variable.
    fn of_compact(model: &'m Model, manifest: &'m Manifest) -> Self {
        let mut symbols = Self { is_compact: true, inputs: &manifest.inputs, ..Self::default() };
        let mut constants = FxHashSet::default();
        for item in &model.items {
            match &item.kind {
                ItemKind::Variable { name, .. } => _ = symbols.roles.insert(&name.text, role_by_name(&name.text)),
                ItemKind::Constant { name, .. } => _ = constants.insert(name.text.as_str()),
                _ => {}
            }
        }
        symbols.stepping = if symbols.roles.contains_key(TURN) { Stepping::Token } else { Stepping::Lines };
        let mut variables: FxHashMap<&str, &str> = FxHashMap::default();
        for region in &manifest.regions {
            let Some(role) = symbols.roles.get_mut(&*region.variable) else { continue };
            *role = Role::Region;
            variables.extend(region.states.iter().map(|state| (state.as_str(), region.variable.as_str())));
        }
        let within: FxHashMap<&str, &str> = manifest.within.iter().map(|(state, outer)| (&**state, &**outer)).collect();
        let values: FxHashSet<&str> = manifest.regions.iter().flat_map(|it| &it.states).map(String::as_str).collect();
        let is_number = manifest.dialect.as_deref() == Some(Dialect::Motor.name());
        let plain = |ident: &'m str, variable: &'m str, value| StateFlag {
            ident,
            variable,
            value,
            transitions: &[],
            is_number,
            process: None,
            name: ident,
            path: ident,
            is_basic: true,
            is_listed: false,
        };
        for state in &manifest.states {
            let value =
                Some(within.get(&*state.ident).copied().unwrap_or(&state.ident)).filter(|it| values.contains(it));
            // An edit may have removed it.
            let variable = value.map_or(Some(&""), |value| variables.get(value).filter(|_| constants.contains(value)));
            let (name, path, is_basic, transitions) =
                (&*state.name, &*state.path, state.is_basic, &state.transitions[..]);
            symbols.states.extend(variable.map(|&variable| StateFlag {
                name,
                path,
                is_basic,
                transitions,
                is_listed: true,
                ..plain(&state.ident, variable, value)
            }));
        }
        walk::all_behaviours(&model.items, &mut |step| {
            for (variable, value) in
                walk::block(step).iter().filter_map(|it| walk::as_name(&it.target).zip(walk::as_name(&it.value)))
            {
                let is_state = symbols.role(variable) == Role::Region && value != NONE && constants.contains(value);
                if is_state && variables.insert(value, variable).is_none() {
                    symbols.states.push(plain(value, variable, Some(value)));
                }
            }
        });
        let by_name: FxHashMap<&str, &Process> = walk::processes(&model.items).map(|it| (&*it.name.text, it)).collect();
        symbols.loops = manifest.loops.iter().filter_map(|name| by_name.get(&**name).copied()).collect();
        symbols.dispatcher = manifest.dispatcher.as_deref().and_then(|name| by_name.get(name).copied());
        symbols.roles.extend([STABLE, DONE, NONE].into_iter().chain(values).map(|constant| (constant, Role::Internal)));
        symbols.add_names(manifest);
        symbols
    }

    pub fn role(&self, variable: &str) -> Role {
        self.roles.get(variable).copied().unwrap_or(Role::User)
    }

    /// The chart's name for a variable, a constant or an event.
    pub fn spelling<'a>(&'a self, ident: &'a str) -> &'a str {
        self.spellings.get(ident).copied().unwrap_or(ident)
    }

    /// The identifier of what the chart calls `name`.
    pub fn ident<'a>(&'a self, name: &'a str) -> &'a str {
        self.spellings.iter().filter(|(_, spelling)| **spelling == name).map(|(&ident, _)| ident).min().unwrap_or(name)
    }

    /// Each state's name, after as many of its ancestors as tell it from the others.
    pub fn distinct_names(&self) -> Vec<&'m str> {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        self.states.iter().flat_map(StateFlag::endings).for_each(|ending| *uses.entry(ending).or_default() += 1);
        self.states.iter().map(|state| state.endings().find(|ending| uses[ending] == 1).unwrap_or(state.path)).collect()
    }
}

impl<'m> StateFlag<'m> {
    /// Its name, and then that with one more ancestor each.
    pub fn endings(&self) -> impl Iterator<Item = &'m str> + use<'m> {
        let (path, ancestors) = (self.path, &self.path[..self.path.len() - self.name.len()]);
        let starts = ancestors.rmatch_indices('.').map(|(dot, _)| dot + 1);
        starts.chain([0]).map(move |start| &path[start..])
    }
}

fn role_by_name(name: &str) -> Role {
    match name {
        TURN => Role::Turn,
        _ if protocol::is_queue_slot(name) => Role::Queue,
        _ if protocol::clock_of(name).is_some() => Role::Internal,
        _ => Role::User,
    }
}

fn flag_set_by(process: &Process) -> Option<&str> {
    let mut flag = None;
    walk::behaviours(&process.body, &mut |step| {
        let set = walk::block(step).iter().filter(|set| set.value.is(true) || set.value.kind == ExprKind::Int(1));
        flag = flag.or(set.filter_map(|set| walk::as_name(&set.target)).find(|name| protocol::is_flag(name)));
    });
    flag
}

fn head(behaviour: &Behaviour) -> &Behaviour {
    if let BehaviourKind::Sequence(parts) = &behaviour.kind { &parts[0] } else { behaviour }
}
