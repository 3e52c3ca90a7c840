//! The states and transitions of one draft, with each copied state turned into an and-state of its copies.
//!
//! An edge belongs to each copy if it starts inside the copied state, or if all its ends lie in or on
//! that state. An edge from elsewhere to a state inside enters that state in every copy.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expander::{Expander, Scope};
use super::expressions::is_worked_out;
use crate::base::diagnostic::codes::copies::BAD_COPIES;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::{BinaryOp, Type};
use crate::chart::StateKind;
use crate::front::draft::{Action, Data, Diamond, Draft, End, Entry, Exit, History, Leg, State, Target, Transition};
use crate::front::label::{Declaration, Expr, Leaf, Name};

pub(super) struct Tree {
    pub draft: Draft,
    /// By state as written and copy: its index. With the copy around it, a copied state gives the and-state.
    states: FxHashMap<(usize, Option<usize>), usize>,
}

struct Builder<'e, 'a> {
    expander: &'e mut Expander<'a>,
    part: usize,
    written: &'a Draft,
    children: Vec<Vec<usize>>,
    /// The copied states that are an end of an edge of their copies, which a region cannot be.
    are_ends: FxHashSet<usize>,
    tree: Tree,
    histories: FxHashMap<(usize, Option<usize>), usize>,
    diamonds: FxHashMap<(usize, Option<usize>, bool), usize>,
}

/// Where the targets of an edge lie.
#[derive(Clone, Default)]
struct Targets {
    /// The innermost group that copies them all; `None` if there are no targets.
    group: Option<Option<usize>>,
    /// Those that are copied states.
    copied: FxHashSet<usize>,
}

impl Expander<'_> {
    pub fn tree(&mut self, part: usize) -> Tree {
        let written = self.template.parts[part].draft;
        let mut children = vec![Vec::new(); written.states.len()];
        for (index, state) in written.states.iter().enumerate() {
            state.parent.into_iter().for_each(|parent| children[parent].push(index));
        }
        let draft = Draft { rules: written.rules, gaps: written.gaps, ..Draft::default() };
        let (are_ends, states, histories, diamonds) = Default::default();
        let tree = Tree { draft, states };
        let mut builder = Builder { expander: self, part, written, children, are_ends, tree, histories, diamonds };
        builder.build();
        builder.tree
    }

    /// Lets the counted states keep their counts, and declares those.
    pub fn add_counters(&self, trees: &mut [Tree]) -> Vec<Declaration> {
        let mut counters: Vec<_> = self.counters.iter().collect();
        counters.sort_unstable();
        let declare = |(&(part, state, outer), name): (&(usize, usize, Option<usize>), &String)| {
            let copies = self.sets[&(self.template.group_around(part, state)?, outer)].clone();
            let name = Name::from(name.clone());
            let count = |op| Action::Assign {
                variable: name.clone(),
                value: Expr::leaf(Leaf::Name(name.text.clone())).binary(op, Expr::int(1)),
            };
            for copy in copies.clone() {
                let counted = &mut trees[part].draft.states[*trees[part].states.get(&(state, Some(copy)))?];
                counted.entry.insert(0, count(BinaryOp::Add));
                counted.exit.push(count(BinaryOp::Subtract));
            }
            let range = Some((Expr::int(0), Expr::int(copies.len() as i64)));
            Some(Declaration::Variable { name, ty: Type::Int, range, initial: None })
        };
        counters.into_iter().filter_map(declare).collect()
    }
}

impl Builder<'_, '_> {
    /// `None` once the expansion has grown too large.
    fn build(&mut self) -> Option<()> {
        let (written, template) = (self.written, self.expander.template);
        let mut beyond = Vec::new();
        for diamond in &written.diamonds {
            beyond.push(self.targets_of(diamond.exits.iter().map(|exit| &exit.leg), &beyond));
        }
        let groups: Vec<_> = written.transitions.iter().map(|transition| self.group_of(transition, &beyond)).collect();
        self.add_state(0, None, None)?;
        for (index, history) in written.histories.iter().enumerate() {
            for copy in self.expander.copies_of(template.group_of[self.part][history.parent], None) {
                self.expander.spend(1, history.span)?;
                self.histories.insert((index, copy), self.tree.draft.histories.len());
                let parent = self.tree.states[&(history.parent, copy)];
                self.tree.draft.histories.push(History { parent, default: None, ..*history });
            }
        }
        self.add_defaults()?;
        for (transition, group) in written.transitions.iter().zip(groups) {
            for copy in group.into_iter().flat_map(|group| self.expander.copies_of(group, None)).collect::<Vec<_>>() {
                self.expander.spend(1, transition.span)?;
                let transition = self.transition(transition, copy);
                self.tree.draft.transitions.extend(transition);
            }
        }
        self.add_data()?;
        let inputs = written.inputs.iter().filter(|input| !self.expander.is_own_event(&input.text));
        self.tree.draft.inputs = inputs.cloned().collect();
        Some(())
    }

    fn scope(&self, copy: Option<usize>) -> Scope {
        Scope::new(Some(self.part), copy)
    }

    fn key(&self, key: &str, copy: Option<usize>) -> String {
        let suffix = copy.filter(|_| !key.is_empty()).map_or("", |copy| &self.expander.copies[copy].key_suffix);
        format!("{key}{suffix}")
    }

    fn anchor(&self, target: Target) -> usize {
        match target {
            Target::State(state) => state,
            Target::History(history) => self.written.histories[history].parent,
        }
    }

    fn common_group(&self, a: Option<usize>, b: Option<usize>) -> Option<usize> {
        let template = self.expander.template;
        template.groups_up(a).find(|&group| template.groups_up(b).any(|other| other == group))
    }

    /// `beyond` has the targets of the diamonds that the legs may lead to.
    fn targets_of<'l>(&self, legs: impl Iterator<Item = &'l Leg>, beyond: &[Targets]) -> Targets {
        let (template, mut all) = (self.expander.template, Targets::default());
        let mut add = |group: Option<usize>| all.group = Some(self.common_group(all.group.unwrap_or(group), group));
        for leg in legs {
            match &leg.end {
                End::Diamond(diamond) => {
                    beyond[*diamond].group.into_iter().for_each(&mut add);
                    all.copied.extend(&beyond[*diamond].copied);
                }
                End::Targets(targets) => {
                    targets.iter().for_each(|&target| add(template.group_of[self.part][self.anchor(target)]));
                    all.copied.extend(targets.iter().filter_map(|&target| match target {
                        Target::State(state) => template.group_at(self.part, state).map(|_| state),
                        Target::History(_) => None,
                    }));
                }
            }
        }
        all
    }

    /// The group of which each copy has `transition`; `None` after an error.
    fn group_of(&mut self, transition: &Transition, beyond: &[Targets]) -> Option<Option<usize>> {
        let (template, part) = (self.expander.template, self.part);
        let targets = self.targets_of([&transition.leg].into_iter(), beyond);
        let sources = || transition.sources.iter().copied().chain([transition.holder]);
        let ends = sources().map(|source| template.group_of[part][source]).chain(targets.group);
        let common = ends.reduce(|a, b| self.common_group(a, b))?;
        let around = || sources().map(|source| template.group_around(part, source));
        let group = around().chain([common]).max_by_key(|&group| template.groups_up(group).count())?;
        if around().any(|other| self.common_group(other, group) != other) {
            let error = Diagnostic::new(BAD_COPIES, "this joins states of two different kinds of copies");
            let help = "start the edge in one of them, and ask for the other in a guard, as in `[count(Disk.Up) > 0]`";
            return self.expander.refuse(error.at(transition.span, "which copies are joined?").help(help));
        }
        let is_own = |&state: &usize| template.groups_up(group).any(|group| template.groups[group].state == state);
        self.are_ends.extend(sources().chain(targets.copied).filter(is_own));
        Some(group)
    }

    fn push(&mut self, state: State) -> Option<usize> {
        self.expander.spend(1, state.span)?;
        self.tree.draft.states.push(state);
        Some(self.tree.draft.states.len() - 1)
    }

    fn add_state(&mut self, index: usize, parent: Option<usize>, copy: Option<usize>) -> Option<()> {
        let written = &self.written.states[index];
        let (name, key, prose) = (written.name.clone(), self.key(&written.key, copy), written.prose.clone());
        let state = State {
            name,
            key,
            prose,
            is_final: written.is_final,
            is_hidden: written.is_hidden,
            ..State::new(written.kind, parent, written.span)
        };
        let Some(group) = self.expander.template.group_at(self.part, index) else {
            return self.fill(index, state, copy);
        };
        let whole = self.push(State { kind: StateKind::And, ..state })?;
        self.tree.states.insert((index, copy), whole);
        let is_region = written.kind == StateKind::Or
            && written.entry.is_empty()
            && written.exit.is_empty()
            && !self.are_ends.contains(&index);
        for own in self.expander.sets[&(group, copy)].clone() {
            let name = format!("{}[{}]", written.name, self.expander.copies[own].number);
            let (parent, key) = match is_region {
                true => (whole, String::new()),
                false => (
                    self.push(State::new(StateKind::Or, Some(whole), written.span))?,
                    self.key(&written.key, Some(own)),
                ),
            };
            let state = State { name, key, is_copy: true, ..State::new(written.kind, Some(parent), written.span) };
            self.fill(index, state, Some(own))?;
        }
        Some(())
    }

    /// Adds `state` with the actions and the children of the state `index`.
    fn fill(&mut self, index: usize, state: State, copy: Option<usize>) -> Option<()> {
        let (written, scope) = (&self.written.states[index], self.scope(copy));
        let (entry, exit) = (self.expander.actions(&written.entry, scope), self.expander.actions(&written.exit, scope));
        let added = self.push(State { entry, exit, ..state })?;
        self.tree.states.insert((index, copy), added);
        self.children[index].clone().into_iter().try_for_each(|child| self.add_state(child, Some(added), copy))
    }

    fn add_defaults(&mut self) -> Option<()> {
        let group_of = &self.expander.template.group_of[self.part];
        for (index, state) in self.written.states.iter().enumerate() {
            let Some(default) = &state.default else { continue };
            for copy in self.expander.copies_of(group_of[index], None) {
                self.tree.draft.states[self.tree.states[&(index, copy)]].default = Some(self.entry(default, copy)?);
            }
        }
        for (index, history) in self.written.histories.iter().enumerate() {
            let Some(default) = &history.default else { continue };
            for copy in self.expander.copies_of(group_of[history.parent], None) {
                self.tree.draft.histories[self.histories[&(index, copy)]].default = Some(self.entry(default, copy)?);
            }
        }
        Some(())
    }

    fn entry(&mut self, entry: &Entry, copy: Option<usize>) -> Option<Entry> {
        let actions = self.expander.actions(&entry.actions, self.scope(copy));
        Some(Entry { actions, targets: self.targets(&entry.targets, copy, entry.span)?, span: entry.span })
    }

    /// What `state` is to an edge of `copy`.
    fn locate(&self, state: usize, copy: Option<usize>) -> impl Iterator<Item = usize> {
        let (expander, template) = (&*self.expander, self.expander.template);
        let own = template.group_of[self.part][state].filter(|&group| expander.own_copy(group, copy).is_some());
        let copies = expander.copies_of(own.or(template.group_around(self.part, state)), copy);
        copies.into_iter().map(move |copy| self.tree.states[&(state, copy)])
    }

    fn targets(&mut self, targets: &[Target], copy: Option<usize>, span: Span) -> Option<Vec<Target>> {
        let mut located = Vec::new();
        for &target in targets {
            let before = located.len();
            match target {
                Target::State(state) => located.extend(self.locate(state, copy).map(Target::State)),
                Target::History(history) => {
                    let group = self.expander.template.group_of[self.part][self.anchor(target)];
                    let copies = self.expander.copies_of(group, copy).into_iter();
                    located.extend(copies.map(|copy| Target::History(self.histories[&(history, copy)])));
                }
            }
            self.expander.spend(located.len() - before, span)?;
        }
        Some(located)
    }

    /// `None` after an error, and if the numbers of copies rule its guard out.
    fn transition(&mut self, written: &Transition, copy: Option<usize>) -> Option<Transition> {
        let guard = self.expander.optional(written.guard.as_ref(), self.scope(copy))?;
        if guard
            .as_ref()
            .zip(written.guard.as_ref())
            .is_some_and(|(ours, typed)| ours.is(false) && is_worked_out(typed))
        {
            return None;
        }
        let computed = self.expander.checks.copy_numbers.len();
        let leg = self.leg((&written.leg, written.span), copy, true)?;
        if self.written.states[written.holder].is_hidden && self.expander.checks.copy_numbers.len() > computed {
            let error = Diagnostic::new(BAD_COPIES, "a delayed send cannot compute the number of a copy");
            let help = "send a plain event with the delay, and let the transition that takes it send to the copy";
            return self.expander.refuse(error.at(written.span, "it would be read only after the delay").help(help));
        }
        Some(Transition {
            key: self.key(&written.key, copy),
            sources: written.sources.iter().flat_map(|&source| self.locate(source, copy)).collect(),
            holder: { self.locate(written.holder, copy).next()? },
            trigger: self.expander.trigger(&written.trigger, self.scope(copy))?,
            guard,
            leg,
            label: written.label.clone(),
            span: written.span,
        })
    }

    /// A leg that cannot be taken keeps its targets, which bear on the scope, but not its actions.
    fn leg(&mut self, (leg, span): (&Leg, Span), copy: Option<usize>, is_live: bool) -> Option<Leg> {
        let actions = if is_live { self.expander.actions(&leg.actions, self.scope(copy)) } else { Vec::new() };
        let end = match &leg.end {
            End::Targets(targets) => End::Targets(self.targets(targets, copy, span)?),
            End::Diamond(diamond) => End::Diamond(self.diamond(*diamond, copy, is_live)?),
        };
        Some(Leg { actions, end })
    }

    fn diamond(&mut self, index: usize, copy: Option<usize>, is_live: bool) -> Option<usize> {
        if let Some(&added) = self.diamonds.get(&(index, copy, is_live)) {
            return Some(added);
        }
        let (written, scope) = (&self.written.diamonds[index], self.scope(copy));
        let value = |exit: &Exit| self.expander.optional(exit.value.as_ref(), scope);
        let values: Vec<Option<Expr>> = written.exits.iter().map(value).collect::<Option<_>>()?;
        let is_decided = values.iter().flatten().any(|value| value.is(true));
        let mut exits = Vec::new();
        for (exit, value) in written.exits.iter().zip(values) {
            let is_live = is_live && value.as_ref().map_or(!is_decided, |value| !value.is(false));
            let leg = self.leg((&exit.leg, exit.span), copy, is_live)?;
            exits.push(Exit { key: exit.key.clone(), value, leg, label: exit.label.clone(), span: exit.span });
        }
        self.diamonds.insert((index, copy, is_live), self.tree.draft.diamonds.len());
        self.tree.draft.diamonds.push(Diamond { exits, ..*written });
        Some(self.tree.draft.diamonds.len() - 1)
    }

    fn add_data(&mut self) -> Option<()> {
        let template = self.expander.template;
        let is_own = |data: &Data| template.value_owners.contains_key(data.name.text.as_str());
        let mut all: Vec<(&Data, Option<usize>)> =
            self.written.data.iter().filter(|data| !is_own(data)).map(|data| (data, None)).collect();
        for (index, copy) in self.expander.copies.iter().enumerate() {
            let group = &template.groups[copy.group];
            all.extend(group.own.data.iter().filter(|_| group.part == self.part).map(|&data| (data, Some(index))));
        }
        for (data, copy) in all {
            let name = Name { text: self.expander.full_name(copy, &data.name.text), span: data.name.span };
            let initial = self.expander.optional(data.initial.as_ref(), self.scope(copy))?;
            let range = self.expander.range(data.range.as_ref(), self.scope(copy))?;
            self.tree.draft.data.push(Data { name, initial, range, ..data.clone() });
        }
        Some(())
    }
}
