//! Gives everything its identifier, and warns of each guess about a name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use crate::base::diagnostic::codes::normalize::{GUESSED_CONSTANT, GUESSED_OUTPUT, GUESSED_VARIABLE, RENAMED};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::Type;
use crate::base::expr::parse::is_word_char;
use crate::base::namer::Namer;
use crate::chart::{Chart, EventKind, Ref, State, StateId};
use crate::protocol;

/// Calls `visit` with the name and the identifier of all but states. Those that users type on
/// command lines come first, and so keep their names in a clash.
fn for_each_name(chart: &mut Chart, visit: &mut dyn FnMut(&str, &mut String)) {
    macro_rules! visit_all {
        ($($arena:ident),*) => {$(
            for id in chart.$arena.ids() {
                let item = &mut chart.$arena[id];
                visit(&item.name, &mut item.ident);
            }
        )*};
    }
    visit_all!(constants, variables, events, rewards);
    chart.properties.iter_mut().for_each(|property| visit(&property.name, &mut property.ident));
}

impl Resolver<'_> {
    pub(super) fn assign_idents(&mut self, d: &mut Diagnostics) {
        let mut bearers = FxHashMap::<&str, usize>::default();
        for (id, state) in self.chart.states.iter() {
            *bearers.entry(&state.name).or_default() += usize::from(!self.is_file(id));
        }
        // What lies in a copy is named after it even if it is the only one, and so keeps its name as more come.
        let is_copied = |id| self.has_copies && self.chart.copy_around(id).is_some();
        let is_unique = |(id, state): (StateId, &State)| {
            bearers[state.name.as_str()] == usize::from(!self.is_file(id)) && !is_copied(id)
        };
        let is_unique: Vec<bool> = self.chart.states.iter().map(is_unique).collect();

        // Names that can stay as they are go first, so that no made-up one takes their place.
        let (mut namer, mut kept) = (protocol::namer(), FxHashSet::default());
        let mut keep = |name: &str, ident: &mut String| {
            let can_stay = namer.is_legal(name) && kept.insert(name.to_owned());
            if can_stay {
                *ident = namer.fresh(name);
            }
            can_stay
        };
        for_each_name(&mut self.chart, &mut |name, ident| _ = keep(name, ident));
        let states = self.chart.states.ids().filter(|&id| {
            let state = &mut self.chart.states[id];
            !(is_unique[id.index()] && keep(&state.name, &mut state.ident))
        });
        let left: Vec<StateId> = states.collect();
        for_each_name(&mut self.chart, &mut |name, ident| {
            if ident.is_empty() {
                *ident = namer.fresh(name);
            }
        });
        // A number by position would pass to another state, and take its hand edits there.
        let twins = self.twins();
        for id in left {
            let mut wanted = self.wanted_ident(id, is_unique[id.index()]);
            if twins.contains(&id) {
                wanted = format!("{wanted}_{}", self.chart.states[id].key);
            }
            self.chart.states[id].ident = namer.fresh(&wanted);
        }
        self.warn_of_guesses(&namer, d);
    }

    /// The states that not even the name of the state around them tells apart.
    fn twins(&self) -> FxHashSet<StateId> {
        let mut groups = FxHashMap::<_, Vec<StateId>>::default();
        for (id, state) in self.chart.states.iter().filter(|(_, state)| !state.name.is_empty() && !state.key.is_empty())
        {
            groups.entry((self.chart.named_around(id), &state.name)).or_default().push(id);
        }
        groups.into_values().filter(|group| group.len() > 1).flatten().collect()
    }

    /// Its ancestors already have theirs.
    fn wanted_ident(&self, id: StateId, is_unique: bool) -> String {
        let states = &self.chart.states;
        let state = &states[id];
        let of_copy = |copy: StateId| {
            let all = &states[self.chart.named_around(copy)?];
            states[copy].is_copy.then(|| format!("{}{}", all.ident, &states[copy].name[all.name.len()..]))
        };
        if let Some(ident) = of_copy(id) {
            ident
        } else if let Some(ident) =
            state.children.first().filter(|_| state.name.is_empty()).and_then(|&first| of_copy(first))
        {
            format!("{ident}_region")
        } else if state.name.is_empty() {
            match state.parent.map(|parent| &states[parent]).filter(|_| state.ident.is_empty()) {
                Some(parent) => format!("{}_{}", parent.ident, parent.children.partition_point(|&other| other <= id)),
                None => state.ident.clone(),
            }
        } else {
            match self.chart.named_around(id).filter(|_| !is_unique) {
                Some(around) => format!("{}_{}", states[around].ident, state.name),
                None => state.name.clone(),
            }
        }
    }

    fn warn_of_guesses(&self, namer: &Namer, d: &mut Diagnostics) {
        let chart = &self.chart;
        let exempt: FxHashSet<_> = self
            .instances
            .iter()
            .filter(|home| home.rules().has_free_names)
            .flat_map(|home| home.part.draft.states.iter().map(|state| state.span.file))
            .collect();
        let mut reported = FxHashSet::default();
        let mut renamed = |kind: &str, name: &str, ident: &str, span: Span| {
            // The names of copies, of what they own and of their counts are ours.
            let is_ours = self.has_copies && (span == Span::NONE || name.contains('['));
            let is_new = !is_ours
                && !name.is_empty()
                && !namer.is_legal(name)
                // The first release took these two in silence, and `--strict` must still accept such charts.
                && !["E", "with"].contains(&name)
                && !exempt.contains(&span.file)
                && reported.insert(span);
            is_new.then(|| {
                Diagnostic::new(RENAMED, format!("the {kind} `{name}` is called `{ident}` in the model"))
                    .at(span, "prose, or a reserved word")
                    .help(format!("to choose the spelling yourself, rename it, for example to `{ident}`"))
            })
        };
        for (_, state) in chart.states.iter().filter(|&(id, _)| !self.is_file(id)) {
            d.extend(renamed("state", &state.name, &state.ident, state.span));
        }
        for reward in chart.rewards.values() {
            d.extend(renamed("reward", &reward.name, &reward.ident, reward.span));
        }
        // A dot in the name of a property is ours, and comes after the name of its instance.
        for property in chart.properties.iter().filter(|property| !property.name.contains('.')) {
            d.extend(renamed("property", &property.name, &property.ident, property.span));
        }
        // What a name is depends on all its uses, and some are missing after an error.
        let is_sure = !self.has_gaps();
        // A declaration that names such an event is not where its spelling was chosen.
        let has_free_events = self.instances.iter().all(|home| home.rules().has_free_names);
        for event in chart.events.values().filter(|_| !has_free_events) {
            let warning = renamed("event", &event.name, &event.ident, event.span);
            let is_prose_output = event.kind == EventKind::Output && !event.name.chars().all(is_word_char);
            d.extend(warning.map(|warning| {
                match is_prose_output && is_sure {
                    true => Diagnostic::new(
                        GUESSED_OUTPUT,
                        format!("`{}` is taken for the output `{}`", event.name, event.ident),
                    )
                    .at(event.span, "an action in prose")
                    .help("to assign, write `name = value`; to send an event, give it a name of one word"),
                    false => warning,
                }
            }));
        }
        let guessed: FxHashSet<Ref> = self.guessed.iter().copied().collect();
        let flags: FxHashSet<_> = chart.scenarios.flags().collect();
        for (id, variable) in chart.variables.iter().filter(|(id, _)| !flags.contains(id)) {
            let (name, ident, ty) = (&variable.name, &variable.ident, variable.ty);
            if !guessed.contains(&Ref::Variable(id)) {
                d.extend(renamed("variable", name, ident, variable.span));
            } else if is_sure {
                let start = if ty == Type::Bool { "false" } else { "0" };
                let message = format!("`{name}` is taken for a variable of type `{ty}` that starts at {start}");
                d.push(
                    Diagnostic::new(GUESSED_VARIABLE, message)
                        .at(variable.span, "assigned, but not declared")
                        .help(format!("declare it: `{ty} {name} = {start};`")),
                );
            }
        }
        for (id, constant) in chart.constants.iter() {
            let (name, ident, ty) = (&constant.name, &constant.ident, constant.ty);
            if !guessed.contains(&Ref::Constant(id)) {
                // A reserved word such as `T` is a usual name, and only an open constant is ever set by its identifier.
                let is_usual = constant.value.is_some() && ident.strip_suffix('_') == Some(name);
                d.extend(renamed("constant", name, ident, constant.span).filter(|_| !is_usual));
            } else if is_sure {
                let example = if ty == Type::Bool { "true" } else { "1" };
                let known_as = if name == ident { String::new() } else { format!(", called `{ident}`") };
                let declare = match name.chars().all(is_word_char) {
                    true => format!("declare it: `const {ty} {name} = {example};`"),
                    false => "write a condition over variables in its place".to_owned(),
                };
                d.push(
                    Diagnostic::new(
                        GUESSED_CONSTANT,
                        format!("`{name}` is taken for an open constant of type `{ty}`{known_as}"),
                    )
                    .at(constant.span, "never assigned, and not declared")
                    .help(format!("set it with `-E {ident}={example}`, or {declare}")),
                );
            }
        }
    }
}
