//! Actions and triggers: the events and variables that they name.

use super::choice;
use super::expander::{Expander, Scope};
use super::selection::{Joins, Path, Selection};
use super::template::Value;
use crate::base::diagnostic::codes::copies::BAD_COPIES;
use crate::base::diagnostic::codes::normalize::ASSIGNED_CONSTANT;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::front::draft::Action;
use crate::front::label::{self, Arrivals, Declaration, Expr, Name, Trigger};

impl Expander<'_> {
    /// Those that have no error.
    pub fn actions(&mut self, actions: &[Action], scope: Scope) -> Vec<Action> {
        actions.iter().filter_map(|action| self.action(action, scope)).collect()
    }

    fn action(&mut self, action: &Action, scope: Scope) -> Option<Action> {
        let joins = Joins { every: None, computed: Some(choice::action) };
        match action {
            Action::Send(event) => {
                let (selection, name) = self.receivers(event, scope)?;
                self.join(&selection, (name, event.span), &joins, &mut |this, copy| {
                    let text = this.full_name(copy, name);
                    this.sent.insert(text.clone());
                    Some(Action::Send(Name { text, span: event.span }))
                })
            }
            Action::Assign { variable: Name { text, span }, value } => {
                let mut assign = |this: &mut Self, name: &str, target: &Value, holder: Option<usize>| {
                    if *target == Value::Timer && holder != scope.copy {
                        return this.refuse(shared_timer(value.span));
                    }
                    this.assignment(Name { text: this.full_name(holder, name), span: *span }, target, value, scope)
                };
                match (self.value_named(text, scope.copy), self.template.value_owners.get(text.as_str())) {
                    (Some((target, holder)), _) => assign(self, text, target, holder),
                    _ if label::is_member(text) => self.member((text, *span), scope, &joins, &mut assign),
                    (None, Some(&group)) => self.which_copy(
                        text,
                        group,
                        *span,
                        format!("say which, as in `{}.{text}`", self.example(group)),
                    ),
                    (None, None) => assign(self, text, &Value::Variable, None),
                }
            }
            Action::If { condition, then, otherwise } => {
                let condition = self.expr(condition, scope)?;
                let then = if condition.is(false) { Vec::new() } else { self.actions(then, scope) };
                let otherwise = if condition.is(true) { Vec::new() } else { self.actions(otherwise, scope) };
                Some(Action::If { condition, then, otherwise })
            }
            Action::SendLater(_) | Action::Cancel(_) => unreachable!("these have become timers"),
        }
    }

    fn assignment(&mut self, variable: Name, target: &Value, value: &Expr, scope: Scope) -> Option<Action> {
        let what = match target {
            Value::Variable | Value::Timer => {
                return Some(Action::Assign { variable, value: self.expr(value, scope)? });
            }
            Value::Constant(..) => "a constant",
            Value::Formula(..) => "a formula",
            Value::CopyNumber => "the number of a copy",
        };
        let error =
            Diagnostic::new(ASSIGNED_CONSTANT, format!("`{}` is {what}, and cannot be assigned", variable.text));
        self.refuse(error.at(variable.span, "assigned here").help("assign a variable, declared as in `int n = 0;`"))
    }

    pub fn trigger(&mut self, trigger: &Trigger, scope: Scope) -> Option<Trigger> {
        Some(match trigger {
            Trigger::None => Trigger::None,
            Trigger::After(delay) => Trigger::After(self.delay(delay, scope)?),
            Trigger::Events(events) => {
                let events: Option<Vec<Vec<Name>>> = events.iter().map(|event| self.any_of(event, scope)).collect();
                Trigger::Events(events?.concat())
            }
        })
    }

    /// The events that a trigger or a reward means by `event`.
    pub fn any_of(&mut self, event: &Name, scope: Scope) -> Option<Vec<Name>> {
        let (selection, name) = self.receivers(event, scope)?;
        let joins = Joins { every: Some(|all: Vec<Vec<Name>>| all.concat()), computed: None };
        self.join(&selection, (name, event.span), &joins, &mut |this, copy| {
            Some(vec![Name { text: this.full_name(copy, name), span: event.span }])
        })
    }

    /// Whether `text` names an event that copies own, with or without their name before it.
    pub fn is_own_event(&self, text: &str) -> bool {
        let member = self.split_path(&label::steps(text));
        self.template.event_owners.contains_key(text)
            || member.is_some_and(|(group, name)| self.template.groups[group].own.events.contains(name))
    }

    /// The copies whose event is meant, and its name there.
    fn receivers<'n>(&mut self, Name { text, span }: &'n Name, scope: Scope) -> Option<(Selection, &'n str)> {
        self.spend(1, *span)?;
        let (template, span, steps) = (self.template, *span, label::steps(text));
        let owns = |group: usize, name: &str| template.groups[group].own.events.contains(name);
        if let Some(copy) = self.copies_up(scope.copy).find(|&copy| owns(self.copies[copy].group, text)) {
            return Some((Selection::One(Some(copy)), text));
        }
        let is_numbered = label::is_member(text) && !template.groups.is_empty();
        match (self.split_path(&steps), template.event_owners.get(text.as_str())) {
            (Some((group, name)), _) if owns(group, name) => {
                Some((self.select(Some(group), Path { steps: &steps, span, scope, names_all: true })?, name))
            }
            (Some((group, name)), _)
                if is_numbered || !template.parts.iter().any(|part| part.draft.rules.has_free_names) =>
            {
                let copies = template.groups[group].name();
                let error = Diagnostic::new(BAD_COPIES, format!("the copies of `{copies}` have no event `{name}`"));
                let states = &template.parts[template.groups[group].part].draft.states;
                let help = match states.iter().any(|state| state.name == name) {
                    true if is_numbered => format!("for the state, write `isIn({text})`"),
                    true => format!("for the number of copies in that state, write `count({text})`"),
                    false => format!("declare it as each copy's own: `copies {copies}[...] {{ event {name}; }}`"),
                };
                self.refuse(error.at(span, "").help(help))
            }
            (None, _) if is_numbered => self.no_copies_named(steps[0].name, span),
            (_, Some(&group)) => {
                let (one, all) = (self.example(group), template.groups[group].name());
                let help = match text.starts_with("done.state.") {
                    true => {
                        format!("outside them, wait with a condition such as `all({all}, In('Done'))` in its place")
                    }
                    false => format!(
                        "write `{one}.{text}` for one copy's; a trigger or a reward takes `{all}.{text}` for any"
                    ),
                };
                self.which_copy(text, group, span, help)
            }
            _ => Some((Selection::One(None), text)),
        }
    }

    /// Says that the own events that nothing sends do not come from outside either, and adds the
    /// rewards that count an event of several copies.
    pub fn event_declarations(&mut self) -> Vec<Declaration> {
        let mut counts: Vec<(String, Declaration)> = self.event_counts.drain().collect();
        counts.sort_by(|a, b| a.0.cmp(&b.0));
        let mut declarations: Vec<Declaration> = counts.into_iter().map(|(_, reward)| reward).collect();
        for (index, copy) in self.copies.iter().enumerate() {
            for declaration in &self.template.groups[copy.group].declared.own {
                let Declaration::Event(event) = declaration else { continue };
                let name = Name { text: self.full_name(Some(index), &event.text), span: event.span };
                if !self.sent.contains(&name.text) {
                    declarations.push(Declaration::Input { name, arrivals: Arrivals::Never });
                }
            }
        }
        declarations
    }

    /// The reward or event that a property means by `name`.
    pub fn reward_named(&mut self, name: &Name, scope: Scope) -> Option<Name> {
        if self.template.rewards.contains(name.text.as_str()) {
            return Some(name.clone());
        }
        let events = self.any_of(name, scope)?;
        if let [only] = &events[..] {
            return Some(only.clone());
        }
        let count = Name { text: self.full_name(scope.copy, &name.text), span: Span::NONE };
        let on_events = events.into_iter().map(|event| (event, Expr::int(1))).collect();
        let reward =
            Declaration::Reward { name: count.clone(), in_states: Vec::new(), conditional: Vec::new(), on_events };
        self.event_counts.insert(count.text.clone(), reward);
        Some(count)
    }
}

fn shared_timer(span: Span) -> Diagnostic {
    Diagnostic::new(BAD_COPIES, "a copied state cannot send with a delay, or cancel such a send")
        .at(span, "all copies would share one timer")
        .help("use a transition with `st:after`, or move the state to a file of its own and copy that")
}
