//! The states that `isIn`, `count` and rewards name.

use super::choice;
use super::expander::{Expander, Scope};
use super::selection::{Joins, Path};
use crate::base::diagnostic::codes::copies::BAD_COPIES;
use crate::base::diagnostic::codes::normalize::{AMBIGUOUS_STATE, UNKNOWN_STATE};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::front::label::{self, Expr, Leaf, StatePath, Step};

/// A part, and a state of its draft.
type Place = (usize, usize);

impl Expander<'_> {
    pub fn is_in(&mut self, parts: &[String], span: Span, scope: Scope) -> Option<Expr> {
        let joins = Joins { every: None, computed: Some(choice::condition) };
        self.states(parts, span, scope, &joins, |parts| Expr::leaf(Leaf::IsIn(parts)))
    }

    /// The states in which a reward is earned: that of every copy, unless `path` names one.
    pub fn rewarded_states(&mut self, path: &StatePath, scope: Scope) -> Option<Vec<StatePath>> {
        let joins = Joins { every: Some(|all: Vec<Vec<StatePath>>| all.concat()), computed: None };
        self.states(&path.parts, path.span, scope, &joins, |parts| vec![StatePath { parts, span: path.span }])
    }

    fn states<T>(
        &mut self,
        parts: &[String],
        span: Span,
        scope: Scope,
        joins: &Joins<T>,
        each: impl Fn(Vec<String>) -> T,
    ) -> Option<T> {
        let (template, typed) = (self.template, parts.join("."));
        let is_away = scope.home != scope.user && template.parts.len() > 1;
        if template.groups.is_empty() && !is_away {
            return Some(each(parts.to_vec()));
        }
        let steps = label::steps(&typed);
        let Some((part, state)) = self.find_state(&steps, span, scope)? else { return Some(each(parts.to_vec())) };
        // Without a number, the copied state is the and-state around all its copies.
        let is_whole = steps.last()?.number.is_none();
        let group = if is_whole { template.group_around(part, state) } else { template.group_of[part][state] };
        if group.is_none() && !is_away {
            return Some(each(parts.to_vec()));
        }
        let selection = self.select(group, Path { steps: &steps, span, scope, names_all: false })?;
        let name = (steps.last()?.name, span);
        self.join(&selection, name, joins, &mut |this, copy| Some(each(this.full_path((part, state), copy))))
    }

    /// `count(Station.Full)`: a variable that the state's entry and exit actions keep, so that it
    /// costs the same however many copies there are.
    pub fn count(&mut self, typed: &str, span: Span, scope: Scope) -> Option<Expr> {
        let (template, steps) = (self.template, label::steps(typed));
        let Some((part, state)) = self.find_state(&steps, span, scope)? else {
            let error =
                Diagnostic::new(UNKNOWN_STATE, format!("no copied state is named `{typed}`")).at(span, "unknown");
            return self.refuse(error.help("write `count(Station.Full)`, where `copies Station[N];` is declared"));
        };
        let Some(group) = template.group_around(part, state) else {
            let error = Diagnostic::new(BAD_COPIES, format!("`{typed}` lies in no copy")).at(span, "");
            return self.refuse(error.help("name a state inside the one that is copied, as in `count(Station.Full)`"));
        };
        let selection =
            self.select(template.groups[group].outer, Path { steps: &steps, span, scope, names_all: true })?;
        let joins = Joins { every: Some(Expr::sum), computed: Some(choice::value) };
        self.join(&selection, (typed, span), &joins, &mut |this, outer| {
            let states = &template.parts[part].draft.states;
            let inside = template.parts[part].draft.path_up(state).take_while(|&at| at != template.groups[group].state);
            let mut names: Vec<&str> = inside.map(|at| &*states[at].name).filter(|name| !name.is_empty()).collect();
            let unnamed = format!("p_{}", states[state].key);
            names.splice(..0, states[state].name.is_empty().then_some(&*unnamed));
            names.push(template.groups[group].name());
            names.reverse();
            let name = format!("count({})", this.full_name(outer, &names.join(".")));
            Some(Expr::leaf(Leaf::Name(this.counters.entry((part, state, outer)).or_insert(name).clone())))
        })
    }

    /// The state that `steps` name: one in the copy around `scope` if there is any, or else one of
    /// its file. `Some(None)` leaves it to the resolver, which then reports a name that is unknown.
    fn find_state(&mut self, steps: &[Step], span: Span, scope: Scope) -> Option<Option<Place>> {
        let template = self.template;
        let plain = |step: &Step| match step.number {
            Some(number) if !template.group_named.contains_key(step.name) => format!("{}[{number}]", step.name),
            _ => step.name.to_owned(),
        };
        let path = steps.iter().map(plain).collect::<Vec<_>>().join(".");
        if !self.states_named.contains_key(&path) {
            let parts = template.parts.iter().enumerate();
            let places = parts.flat_map(|(index, part)| (0..part.draft.states.len()).map(move |state| (index, state)));
            self.states_named.insert(path.clone(), places.filter(|&place| self.is_named(place, &path)).collect());
        }
        let all = &self.states_named[&path];
        let inside =
            |&(part, state): &Place, group| template.groups_up(template.group_of[part][state]).any(|g| g == group);
        let those = |keep: &dyn Fn(&Place) -> bool| {
            Some(all.iter().copied().filter(keep).collect::<Vec<_>>()).filter(|found| !found.is_empty())
        };
        let own = self.copies_up(scope.copy).find_map(|copy| those(&|place| inside(place, self.copies[copy].group)));
        let found = own.or_else(|| those(&|&(part, _)| Some(part) == scope.home)).unwrap_or_else(|| all.clone());
        match found[..] {
            [only] => Some(Some(only)),
            _ if found.iter().all(|&(part, state)| template.group_around(part, state).is_none()) => {
                let numbered = steps.iter().rev().skip(1).find(|step| step.number.is_some());
                match numbered.filter(|step| found.is_empty() && !template.group_named.contains_key(step.name)) {
                    Some(step) => self.no_copies_named(step.name, span),
                    None => Some(None),
                }
            }
            _ => {
                let spans = found.iter().take(4).map(|&(part, state)| template.parts[part].draft.states[state].span);
                let error = Diagnostic::new(AMBIGUOUS_STATE, format!("{} states are named `{path}`", found.len()));
                let error = spans.fold(error.at(span, "which one?"), |error, span| error.at(span, "one of them"));
                self.refuse(error.help("name the states around it too, as in `Left.Idle`, or rename one of them"))
            }
        }
    }

    /// Whether `path` is the end of the state's path. Between a name of copies and the next, states may be left out.
    fn is_named(&self, (part, state): Place, path: &str) -> bool {
        let (template, draft) = (self.template, self.template.parts[part].draft);
        let (own, mut rest) = (&draft.states[state], path);
        if own.name.is_empty() {
            let Some(before) = path.strip_suffix(&own.key).and_then(|before| before.strip_suffix("p_")) else {
                return false;
            };
            if own.key.is_empty() || before.is_empty() {
                return !own.key.is_empty();
            }
            rest = before.strip_suffix('.').unwrap_or(path);
        }
        let names = draft
            .path_up(state)
            .map(|at| (at, if at == 0 { template.parts[part].name } else { &draft.states[at].name }));
        for (at, name) in
            names.filter(|&(at, name)| !name.is_empty() && (at > 0 || (state > 0 && template.parts.len() > 1)))
        {
            let wants_copies = || template.group_named.contains_key(rest.rsplit('.').next().unwrap_or(rest));
            match rest.strip_suffix(name) {
                Some("") => return true,
                Some(before) if let Some(before) = before.strip_suffix('.') => rest = before,
                _ if at != state && wants_copies() => {}
                _ => return false,
            }
        }
        false
    }

    /// A path that means just this state of the expanded chart. `copy` is the innermost one that it is or lies in.
    fn full_path(&self, (part, state): Place, mut copy: Option<usize>) -> Vec<String> {
        let (draft, is_copied) = (self.template.parts[part].draft, copy.is_some());
        if draft.states[state].name.is_empty() {
            let suffix = copy.map_or("", |copy| &self.copies[copy].key_suffix);
            return vec![format!("p_{}{suffix}", draft.states[state].key)];
        }
        let mut names = Vec::new();
        for at in draft.path_up(state).filter(|&at| !draft.states[at].name.is_empty()) {
            let name = &draft.states[at].name;
            if let Some(own) =
                copy.map(|copy| &self.copies[copy]).filter(|own| self.template.groups[own.group].state == at)
            {
                names.push(format!("{name}[{}]", own.number));
                copy = own.outer;
            }
            if is_copied && copy.is_none() {
                break;
            }
            names.push(name.clone());
        }
        names.extend((!is_copied).then(|| self.template.parts[part].name.to_owned()));
        names.reverse();
        names
    }
}
