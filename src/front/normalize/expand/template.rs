//! The chart as written: which states are copied, and which names belong to each copy.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::codes::copies::{BAD_COPIES, NEVER_SENT, TOO_MANY_COPIES};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::Type;
use crate::base::limits::NESTED_COPIES;
use crate::chart::StateKind;
use crate::front::draft::{Action, Data, Draft, State};
use crate::front::label::{self, Copies, Declaration, Expr, Name};
use crate::front::normalize::resolve::{Input, Part, conflict};

/// The index of the part in which a text stands; `None` for one from the command line.
pub(super) type Home = Option<usize>;

pub(super) struct Template<'a> {
    pub parts: Vec<Part<'a>>,
    /// Each after the one around it.
    pub groups: Vec<Group<'a>>,
    pub group_named: FxHashMap<&'a str, usize>,
    /// By part and state: the innermost group that copies it.
    pub group_of: Vec<Vec<Option<usize>>>,
    pub shared: Members<'a>,
    /// For the names that are not shared, a group that has each.
    pub value_owners: FxHashMap<&'a str, usize>,
    pub event_owners: FxHashMap<&'a str, usize>,
    pub rewards: FxHashSet<&'a str>,
}

/// What one `copies` declares.
pub(super) struct Group<'a> {
    pub declared: &'a Copies,
    pub part: usize,
    /// The state that is copied.
    pub state: usize,
    pub outer: Option<usize>,
    pub is_file: bool,
    pub own: Members<'a>,
}

#[derive(Default)]
pub(super) struct Members<'a> {
    pub declarations: Vec<(Home, &'a Declaration)>,
    pub data: Vec<&'a Data>,
    pub values: FxHashMap<&'a str, (Value<'a>, Span)>,
    pub events: FxHashSet<&'a str>,
}

#[derive(PartialEq)]
pub(super) enum Value<'a> {
    CopyNumber,
    Variable,
    /// The variable that starts the timer of a delayed send.
    Timer,
    Constant(Option<Type>, Option<&'a Expr>),
    /// With each part that declares it.
    Formula(&'a Expr, Vec<Home>),
}

pub(super) fn declarations<'a>(input: &Input<'a>) -> impl Iterator<Item = (Home, &'a Declaration)> {
    let parts = input.parts.iter().enumerate();
    let own = parts.flat_map(|(index, part)| part.draft.declarations.iter().map(move |item| (Some(index), item)));
    own.chain(input.declarations.iter().map(|item| (None, item)))
}

fn copies<'a>(input: &Input<'a>) -> impl Iterator<Item = (Home, &'a Copies)> {
    declarations(input).filter_map(|(home, declaration)| match declaration {
        Declaration::Copies(copies) => Some((home, copies)),
        _ => None,
    })
}

/// By part: if it is copied as a whole, its draft with one more state around all others, which comes last.
pub(super) fn box_copied_files(input: &Input) -> Vec<Option<Draft>> {
    let mut names: FxHashSet<&str> = copies(input).map(|(_, copies)| copies.name.text.as_str()).collect();
    input.parts.iter().flat_map(|part| &part.draft.states).for_each(|state| _ = names.remove(state.name.as_str()));
    let boxed = |part: &Part| {
        let (mut draft, around) = (part.draft.clone(), part.draft.states.len());
        let parents = draft.states.iter_mut().filter_map(|state| state.parent.as_mut());
        let parents = parents.chain(draft.histories.iter_mut().map(|history| &mut history.parent));
        parents.filter(|parent| **parent == 0).for_each(|parent| *parent = around);
        let root = State::new(StateKind::Or, None, draft.states[0].span);
        let old_root = std::mem::replace(&mut draft.states[0], root);
        draft.states.push(State { name: part.name.to_owned(), parent: Some(0), ..old_root });
        draft
    };
    input
        .parts
        .iter()
        .map(|part| (names.contains(part.name) && part.draft.states.len() > 1).then(|| boxed(part)))
        .collect()
}

impl<'a> Template<'a> {
    pub fn new(input: &Input<'a>, boxed: &'a [Option<Draft>], d: &mut Diagnostics) -> Option<Self> {
        let errors = d.error_count();
        let parts = input.parts.iter().zip(boxed);
        let parts: Vec<Part> =
            parts.map(|(&part, boxed)| Part { draft: boxed.as_ref().unwrap_or(part.draft), ..part }).collect();
        let mut groups = find_groups(input, &parts, d);
        let depth = |group: &Group| parts[group.part].draft.path_up(group.state).count();
        groups.sort_by_cached_key(depth);
        groups.iter_mut().for_each(|group| {
            group.is_file = boxed[group.part].as_ref().is_some_and(|draft| group.state + 1 == draft.states.len());
        });
        let mut template = Self {
            group_named: groups.iter().enumerate().map(|(index, group)| (group.name(), index)).collect(),
            group_of: parts.iter().map(|part| vec![None; part.draft.states.len()]).collect(),
            parts,
            groups,
            shared: Members::default(),
            value_owners: FxHashMap::default(),
            event_owners: FxHashMap::default(),
            rewards: FxHashSet::default(),
        };
        template.nest(d);
        template.add_own_members(d);
        template.add_completion_members();
        template.add_other_members(input, d);
        template.find_owners(d);
        template.warn_of_unsent_events(d);
        (d.error_count() == errors).then_some(template)
    }

    /// `group`, the one around it, and so on.
    pub fn groups_up(&self, group: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(group, |&group| self.groups[group].outer)
    }

    /// The group of which `state` is the copied state itself.
    pub fn group_at(&self, part: usize, state: usize) -> Option<usize> {
        self.group_of[part][state].filter(|&group| self.groups[group].state == state)
    }

    /// The innermost group that has `state` inside its copied state.
    pub fn group_around(&self, part: usize, state: usize) -> Option<usize> {
        self.group_at(part, state).map_or(self.group_of[part][state], |group| self.groups[group].outer)
    }

    fn nest(&mut self, d: &mut Diagnostics) {
        let at: FxHashMap<(usize, usize), usize> =
            self.groups.iter().enumerate().map(|(index, group)| ((group.part, group.state), index)).collect();
        for part in self.groups.iter().map(|group| group.part).collect::<FxHashSet<_>>() {
            for (state, group) in self.group_of[part].iter_mut().enumerate() {
                *group = self.parts[part].draft.path_up(state).find_map(|around| at.get(&(part, around)).copied());
            }
        }
        for index in 0..self.groups.len() {
            let Group { part, state, declared, .. } = self.groups[index];
            self.groups[index].outer =
                self.parts[part].draft.states[state].parent.and_then(|parent| self.group_of[part][parent]);
            if self.groups_up(Some(index)).count() == NESTED_COPIES + 1 {
                let message = format!("copies lie more than {NESTED_COPIES} levels deep inside copies");
                let error = Diagnostic::new(TOO_MANY_COPIES, message).at(declared.name.span, "one level too many");
                d.push(error.help("make one level of copies out of two"));
            }
        }
    }

    fn add_own_members(&mut self, d: &mut Diagnostics) {
        for group in &mut self.groups {
            group.declared.number.iter().for_each(|name| group.own.add_value(name, Value::CopyNumber, d));
            group.declared.own.iter().for_each(|declaration| group.own.add(Some(group.part), declaration, d));
        }
    }

    /// What the SCXML reader made to tell that a state is done belongs to the copy that the state lies in.
    fn add_completion_members(&mut self) {
        for (index, part) in self.parts.iter().enumerate().filter(|(_, part)| part.draft.rules.matches_prefixes) {
            let counters: FxHashMap<&str, &Data> =
                part.draft.data.iter().map(|data| (&*data.name.text, data)).collect();
            let states = part.draft.states.iter().zip(&self.group_of[index]).filter(|(state, _)| state.is_final);
            for (state, group) in states.filter_map(|(state, group)| Some((state, (*group)?))) {
                let own = &mut self.groups[group].own;
                for action in flattened(&state.entry) {
                    match action {
                        Action::Send(event) if event.text.starts_with("done.state.") => {
                            _ = own.events.insert(&event.text)
                        }
                        Action::Assign { variable, .. }
                            if variable.span == Span::NONE && !counters[&*variable.text].is_hidden =>
                        {
                            own.add_data(counters[&*variable.text]);
                        }
                        _ => {}
                    }
                }
            }
        }
    }

    /// A copied file's `<data>`, formulas, rewards and properties are each copy's own. What it
    /// declares otherwise is shared, unless the braces of `copies` declare it too.
    fn add_other_members(&mut self, input: &Input<'a>, d: &mut Diagnostics) {
        let files: FxHashMap<Home, usize> = (0..self.groups.len())
            .filter(|&group| self.groups[group].is_file)
            .map(|group| (Some(self.groups[group].part), group))
            .collect();
        for (home, declaration) in declarations(input) {
            let own = files.get(&home).map(|&group| &mut self.groups[group].own);
            match (own, declaration) {
                (
                    Some(own),
                    Declaration::Formula { .. }
                    | Declaration::Reward { .. }
                    | Declaration::Property { .. }
                    | Declaration::Assertion(_),
                ) => {
                    own.add(home, declaration, d);
                }
                (Some(own), Declaration::Input { name, .. }) if own.events.contains(&*name.text) => {}
                (Some(own), _) if declaration.value_name().is_some_and(|name| own.values.contains_key(&*name.text)) => {
                }
                _ => self.shared.add(home, declaration, d),
            }
        }
        for (index, part) in self.parts.iter().enumerate() {
            for data in &part.draft.data {
                let is_own = |group: &Group| group.part == index && group.own.values.contains_key(&*data.name.text);
                match files.get(&Some(index)) {
                    _ if data.name.span == Span::NONE && self.groups.iter().any(is_own) => {}
                    Some(&group) => self.groups[group].own.add_data(data),
                    None => self.shared.add_data(data),
                }
            }
        }
    }

    fn find_owners(&mut self, d: &mut Diagnostics) {
        let both = |name: &str, own: Span, shared: Span| {
            Diagnostic::new(BAD_COPIES, format!("`{name}` is declared both for each copy and for all"))
                .at(own, "each copy's own")
                .at(shared, "shared")
                .help("keep one of the two, or rename one")
        };
        for (index, group) in self.groups.iter().enumerate() {
            for (&name, &(_, span)) in &group.own.values {
                d.extend(self.shared.values.get(name).map(|&(_, shared)| both(name, span, shared)));
                self.value_owners.entry(name).or_insert(index);
            }
            group.own.events.iter().for_each(|name| _ = self.event_owners.entry(name).or_insert(index));
        }
        let own = self.groups.iter().flat_map(|group| &group.own.declarations);
        self.rewards.extend(own.chain(&self.shared.declarations).filter_map(|(_, declaration)| match declaration {
            Declaration::Reward { name, .. } => Some(name.text.as_str()),
            _ => None,
        }));
        for (_, declaration) in &self.shared.declarations {
            let (Declaration::Input { name, .. } | Declaration::Shared(name)) = declaration else { continue };
            let owner = self.event_owners.get(&*name.text).or(self.value_owners.get(&*name.text));
            d.extend(owner.map(|&group| both(&name.text, self.groups[group].declared.name.span, name.span)));
        }
    }

    fn warn_of_unsent_events(&self, d: &mut Diagnostics) {
        let actions = self.parts.iter().flat_map(|part| actions_of(part.draft));
        let sent = actions.filter_map(|action| if let Action::Send(event) = action { Some(event) } else { None });
        let sent: FxHashSet<&str> = sent.flat_map(|event| label::steps(&event.text)).map(|step| step.onward).collect();
        for group in &self.groups {
            for declaration in &group.declared.own {
                let Declaration::Event(Name { text, span }) = declaration else { continue };
                if !sent.contains(text.as_str()) {
                    let help = format!(
                        "send it with `{}[k].{text}`; if it comes from outside, write `input {text};` in its place",
                        group.name()
                    );
                    d.push(Diagnostic::new(NEVER_SENT, format!("nothing sends `{text}`")).at(*span, "").help(help));
                }
            }
        }
    }
}

impl<'a> Group<'a> {
    pub fn name(&self) -> &'a str {
        &self.declared.name.text
    }
}

impl<'a> Members<'a> {
    fn add(&mut self, home: Home, declaration: &'a Declaration, d: &mut Diagnostics) {
        self.declarations.push((home, declaration));
        match declaration {
            Declaration::Constant { name, ty, value } => self.add_value(name, Value::Constant(*ty, value.as_ref()), d),
            Declaration::Variable { name, .. } => self.add_value(name, Value::Variable, d),
            Declaration::Formula { name, value } => match self.values.get_mut(&*name.text) {
                Some((Value::Formula(earlier, homes), _)) if *earlier == value => homes.push(home),
                _ => self.add_value(name, Value::Formula(value, vec![home]), d),
            },
            Declaration::Input { name, .. } | Declaration::Event(name) => _ = self.events.insert(&name.text),
            _ => {}
        }
    }

    fn add_value(&mut self, name: &'a Name, value: Value<'a>, d: &mut Diagnostics) {
        match self.values.get(&*name.text) {
            Some((earlier, first)) if *earlier != value => d.push(conflict(&name.text, *first, name.span)),
            Some(_) => {}
            None => _ = self.values.insert(&name.text, (value, name.span)),
        }
    }

    fn add_data(&mut self, data: &'a Data) {
        if !self.values.contains_key(&*data.name.text) {
            self.values
                .insert(&data.name.text, (if data.is_hidden { Value::Timer } else { Value::Variable }, data.name.span));
            self.data.push(data);
        }
    }
}

/// `actions` and all actions inside them.
fn flattened(actions: &[Action]) -> Vec<&Action> {
    let inside = actions.iter().flat_map(|action| match action {
        Action::If { then, otherwise, .. } => [flattened(then), flattened(otherwise)].concat(),
        _ => vec![action],
    });
    inside.collect()
}

fn actions_of(draft: &Draft) -> impl Iterator<Item = &Action> {
    let exits = draft.diamonds.iter().flat_map(|diamond| &diamond.exits).map(|exit| &exit.leg);
    let legs = draft.transitions.iter().map(|transition| &transition.leg).chain(exits).map(|leg| &leg.actions);
    let defaults = draft.states.iter().map(|state| &state.default);
    let defaults = defaults.chain(draft.histories.iter().map(|history| &history.default)).flatten();
    let own = draft.states.iter().flat_map(|state| [&state.entry, &state.exit]);
    legs.chain(own).chain(defaults.map(|entry| &entry.actions)).flat_map(|actions| flattened(actions))
}

fn find_groups<'a>(input: &Input<'a>, parts: &[Part<'a>], d: &mut Diagnostics) -> Vec<Group<'a>> {
    let mut bearers: FxHashMap<&str, Vec<(usize, usize)>> =
        copies(input).map(|(_, copies)| (copies.name.text.as_str(), Vec::new())).collect();
    for (index, part) in parts.iter().enumerate() {
        for (state, State { name, .. }) in part.draft.states.iter().enumerate() {
            bearers.get_mut(name.as_str()).into_iter().for_each(|found| found.push((index, state)));
        }
    }
    let (mut groups, mut earlier) = (Vec::new(), FxHashMap::<&str, &Copies>::default());
    for (_, declared) in copies(input) {
        let Name { text: name, span } = &declared.name;
        let refuse = |message: String| Diagnostic::new(BAD_COPIES, message).at(*span, "");
        let span_of = |&(part, state): &(usize, usize)| parts[part].draft.states[state].span;
        match (earlier.insert(name, declared), &bearers[name.as_str()][..]) {
            (Some(first), _) if first != declared => d.push(conflict(name, first.name.span, *span)),
            (Some(_), _) => {}
            (None, []) => d.push(refuse(format!("no state or file is named `{name}`")).help(format!(
                "put what is to be copied into a state named `{name}`, or give its file as `{name}=FILE`"
            ))),
            (None, &[(part, state)]) if parts[part].draft.states[state].is_final => {
                d.push(refuse(format!("`{name}` is a final state")).help("copy the state around it"));
            }
            (None, &[(part, state)]) => {
                groups.push(Group { declared, part, state, outer: None, is_file: false, own: Members::default() });
            }
            (None, [first, second, ..]) if span_of(first) == span_of(second) => d.push(
                refuse(format!("`{name}` is copied in a file that serves twice"))
                    .help("give the file once, as `Unit=FILE`, and add `--declare 'copies Unit[2];'`"),
            ),
            (None, [first, second, ..]) => d.push(
                refuse(format!("several states are named `{name}`"))
                    .at(span_of(first), "one of them")
                    .at(span_of(second), "another")
                    .help("give the one that is copied a name of its own"),
            ),
        }
    }
    groups
}
