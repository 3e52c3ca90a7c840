//! Resolves the names of a `.sc` file, and checks its static rules. What has an error is left out.

use rustc_hash::FxHashSet;

use super::names::Names;
use super::scope::{Data, Scope};
use super::syntax::{self, Declaration, Direction, File};
use crate::base::diagnostic::codes::sc::{BAD_ENDS, BAD_NAME, BAD_NUMBER, NEVER_RAISED, TOO_LARGE, WRONG_OWNER};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Name};
use crate::base::expr::Type;
use crate::base::limits::MSC_ITEMS;
use crate::chart::StateKind;
use crate::chart::sc::{
    Action, Chart, Event, EventId, Fairness, Instance, Item, Leaf, Leg, Message, MessageId, Msc, StateId, Target,
    Transition, Variable,
};

/// Completes `chart`, which has only its states. `definitions` gives the index in `file` of each.
pub(super) fn resolve(file: &File, chart: Chart, definitions: &[usize], d: &mut Diagnostics) -> Chart {
    let errors = d.error_count();
    let mut resolver = Resolver { scope: Scope::new(&chart), chart, d };
    file.declarations.iter().for_each(|(name, declaration)| resolver.declare(name, declaration));
    for (index, msc) in file.mscs.iter().enumerate() {
        resolver.scope.data.declare(&msc.name, Data::Msc(index), resolver.d);
    }
    let mut transitions = Names::new("transition");
    for (scope, &definition) in resolver.chart.states.ids().zip(definitions) {
        let state = &file.states[definition];
        resolver.chart.states[scope].init = state.init.as_ref().map(|init| resolver.leg(scope, init));
        for written in &state.transitions {
            let sources = resolver.ends(scope, written.sources.iter(), "source").into_iter().flatten().collect();
            let (name, leg) = (written.name.text.clone(), resolver.leg(scope, &written.leg));
            let id = resolver.chart.transitions.push(Transition { name, scope, sources, leg, span: written.span });
            transitions.declare(&written.name, id, resolver.d);
        }
    }
    resolver.chart.mscs = file.mscs.iter().map(|msc| resolver.msc(msc)).collect();
    let Resolver { mut chart, scope, d } = resolver;
    chart.requirements = file.requirements.iter().filter_map(|it| d.ok(scope.requirement(&chart, it))).collect();
    for fair in &file.fairness {
        let transitions = fair.transitions.iter().filter_map(|name| d.ok(transitions.find(name))).collect();
        chart.fairness.push(Fairness { is_strong: fair.is_strong, transitions });
    }
    if d.error_count() == errors {
        warn_of_silence(&chart, d);
    }
    chart
}

/// Warns once of each event and message that the chart waits for in vain.
fn warn_of_silence(chart: &Chart, d: &mut Diagnostics) {
    let actions = || chart.legs().flat_map(|leg| &leg.actions);
    let raised = actions().filter_map(|(action, _)| match *action {
        Action::Raise(event) => Some(event),
        Action::Send(message) => Some(chart.messages[message].sent),
        Action::Receive(message) => Some(chart.messages[message].received),
        Action::Assign(..) => None,
    });
    let mut settled: FxHashSet<EventId> = raised.collect();
    let leaves = chart.legs().flat_map(Leg::expressions).flat_map(|expr| expr.leaves());
    let read = leaves.filter_map(|(leaf, span)| match *leaf {
        Leaf::Event(event) => Some((event, span)),
        Leaf::Variable(variable) => Some((chart.messages[chart.variables[variable].message?].sent, span)),
        _ => None,
    });
    let received = actions().filter_map(|(action, span)| match *action {
        Action::Receive(message) => Some((chart.messages[message].sent, *span)),
        _ => None,
    });
    for (id, span) in received.chain(read).filter(|&(event, _)| settled.insert(event)) {
        let message = match chart.events[id].message.filter(|&message| chart.messages[message].sent == id) {
            Some(message) => format!("nothing sends `{}`", chart.message_name(message)),
            None => format!("nothing raises `{}`", chart.events[id].name),
        };
        let help = "nothing comes from outside a `.sc` chart: add a region that plays the environment";
        d.push(Diagnostic::new(NEVER_RAISED, message).at(span, "").help(help));
    }
}

struct Resolver<'d> {
    chart: Chart,
    scope: Scope,
    d: &'d mut Diagnostics,
}

impl Resolver<'_> {
    fn declare(&mut self, name: &Name, declaration: &Declaration) {
        let flag = |initial: bool, message| Variable {
            name: name.text.clone(),
            is_bool: true,
            message,
            low: 0,
            high: 1,
            initial: initial.into(),
        };
        let data = match *declaration {
            Declaration::Event => {
                self.declare_event(name, "", None, None);
                return;
            }
            Declaration::Action { ref owner } => {
                let owner = self.owner(owner);
                self.declare_event(name, "", owner, None);
                return;
            }
            Declaration::Message { ref sender, ref receiver } => {
                let (id, sender, receiver) =
                    (MessageId::new(self.chart.messages.len()), self.owner(sender), self.owner(receiver));
                let is_new = self.scope.data.get(&name.text).is_none();
                let [sent, received] = [("_out", sender), ("_in", receiver)].map(|(suffix, owner)| match is_new {
                    true => self.declare_event(name, suffix, owner, Some(id)),
                    false => EventId::new(0),
                });
                let pending = self.chart.variables.push(flag(false, Some(id)));
                let [sender, receiver] = [sender, receiver].map(|state| state.unwrap_or(Chart::MAIN));
                Data::Message(self.chart.messages.push(Message { pending, sender, receiver, sent, received }))
            }
            Declaration::Bool { initial } => Data::Variable(self.chart.variables.push(flag(initial, None))),
            Declaration::Int { low, high, initial, span } => {
                if !(low..=high).contains(&initial) {
                    let (message, help) = match low > high {
                        true => ("this range is empty", "write the lower bound first"),
                        false => ("the initial value is out of range", "widen the range, or start inside it"),
                    };
                    self.d.push(Diagnostic::new(BAD_NUMBER, message).at(span, "").help(help));
                }
                let variable = Variable { is_bool: false, low, high, initial, ..flag(false, None) };
                Data::Variable(self.chart.variables.push(variable))
            }
        };
        self.scope.data.declare(name, data, self.d);
    }

    /// `None` after an error, which then causes no others.
    fn owner(&mut self, name: &Name) -> Option<StateId> {
        self.d.ok(self.scope.states.find(name))
    }

    fn declare_event(
        &mut self,
        stem: &Name,
        suffix: &str,
        owner: Option<StateId>,
        message: Option<MessageId>,
    ) -> EventId {
        let name = Name { text: format!("{}{suffix}", stem.text), span: stem.span };
        let id = self.chart.events.push(Event { name: name.text.clone(), owner, message });
        self.scope.data.declare(&name, Data::Event(id), self.d);
        id
    }

    fn leg(&mut self, scope: StateId, written: &syntax::Leg) -> Leg {
        let states = self.ends(scope, written.targets.iter().map(|(name, _)| name), "target");
        let targets = states.into_iter().zip(&written.targets);
        let targets = targets.filter_map(|(state, &(_, entry))| Some(Target { state: state?, entry })).collect();
        let conditions = written.conditions.iter().map(|expr| self.scope.expr(&self.chart, expr, Type::Bool));
        let conditions = conditions.filter_map(|condition| self.d.ok(condition)).collect();
        let mut actions = Vec::new();
        for (action, span) in &written.actions {
            let action = self.action(scope, action);
            actions.extend(self.d.ok(action).map(|action| (action, *span)));
        }
        Leg { conditions, actions, targets, label: written.label.clone() }
    }

    /// The sources or the targets of something that `scope` declares. One with an error is `None`.
    fn ends<'n>(&mut self, scope: StateId, names: impl Iterator<Item = &'n Name>, role: &str) -> Vec<Option<StateId>> {
        let (chart, outer) = (&self.chart, &self.chart.states[scope].name);
        let inside = |name: &'n Name| {
            let state = self.scope.states.find(name)?;
            if state != scope && chart.contains(scope, state) {
                return Ok((state, name));
            }
            Err(Diagnostic::new(BAD_ENDS, format!("the {role} `{}` does not lie inside `{outer}`", name.text))
                .at(name.span, "")
                .help("an or-state leaves and enters only states inside it; move a transition to one that holds all its ends"))
        };
        let ends: Vec<_> = names.map(|name| self.d.ok(inside(name))).collect();
        // In the order of the tree, any two part where two neighbours between them do.
        let mut sorted: Vec<_> = ends.iter().flatten().collect();
        sorted.sort_by_key(|(state, _)| *state);
        for [&(first, first_name), &(second, second_name)] in sorted.array_windows().copied() {
            let mut around = std::iter::successors(Some(first), |&state| chart.states[state].parent);
            let fork = around.find(|&state| chart.contains(state, second)).expect("the main chart holds all");
            if fork == first || chart.states[fork].kind != StateKind::And {
                let (one, other) = (&first_name.text, &second_name.text);
                let help = match fork == first {
                    true => format!("leave `{one}` out: `{other}` implies it"),
                    false => format!("only one child of `{}` is active at a time", chart.states[fork].name),
                };
                let message = format!("the {role}s `{one}` and `{other}` are not in different regions");
                self.d.push(
                    Diagnostic::new(BAD_ENDS, message).at(second_name.span, "").at(first_name.span, "").help(help),
                );
            }
        }
        ends.iter().map(|end| end.map(|(state, _)| state)).collect()
    }

    fn action(&self, scope: StateId, written: &syntax::Action) -> Result<Action, Diagnostic> {
        let may_raise = |owner| self.chart.contains(owner, scope);
        match written {
            syntax::Action::Raise(name) => self.event(name, scope, &may_raise).map(Action::Raise),
            syntax::Action::Message(direction, name) => {
                let message = self.message(*direction, name, scope, &may_raise)?;
                Ok(if *direction == Direction::Out { Action::Send(message) } else { Action::Receive(message) })
            }
            syntax::Action::Assign(name, value) => match self.scope.find(name)? {
                Data::Variable(variable) => {
                    let wanted = if self.chart.variables[variable].is_bool { Type::Bool } else { Type::Int };
                    Ok(Action::Assign(variable, self.scope.expr(&self.chart, value, wanted)?))
                }
                other => Err(self.misuse(name, other, "a variable")),
            },
        }
    }

    /// An event or an action that `user` raises.
    fn event(&self, name: &Name, user: StateId, may_raise: &dyn Fn(StateId) -> bool) -> Result<EventId, Diagnostic> {
        match self.scope.find(name)? {
            Data::Event(id) if self.chart.events[id].message.is_none() => {
                self.check_owner(id, name, "raise", user, may_raise).map(|()| id)
            }
            other => Err(self.misuse(name, other, "an event or an action")),
        }
    }

    fn message(
        &self,
        direction: Direction,
        name: &Name,
        user: StateId,
        may_raise: &dyn Fn(StateId) -> bool,
    ) -> Result<MessageId, Diagnostic> {
        let data = self.scope.data.find(name).map_err(|error| match self.scope.states.get(&name.text) {
            Some(_) => error.help(format!("a statement takes a message; the condition is `[in({})]`", name.text)),
            None => error,
        })?;
        let Data::Message(id) = data else { return Err(self.misuse(name, data, "a message")) };
        let (event, verb) = match direction {
            Direction::Out => (self.chart.messages[id].sent, "send"),
            Direction::In => (self.chart.messages[id].received, "receive"),
        };
        self.check_owner(event, name, verb, user, may_raise).map(|()| id)
    }

    fn check_owner(
        &self,
        event: EventId,
        name: &Name,
        verb: &str,
        user: StateId,
        may_raise: &dyn Fn(StateId) -> bool,
    ) -> Result<(), Diagnostic> {
        let Some(owner) = self.chart.events[event].owner.filter(|&owner| !may_raise(owner)) else { return Ok(()) };
        let [owner, user] = [owner, user].map(|state| &self.chart.states[state].name);
        Err(Diagnostic::new(WRONG_OWNER, format!("only `{owner}` can {verb} `{}`", name.text))
            .at(name.span, format!("this stands in `{user}`"))
            .help(format!("move it into `{owner}`, or change the declaration of `{}`", name.text)))
    }

    fn misuse(&self, name: &Name, found: Data, wanted: &str) -> Diagnostic {
        let text = &name.text;
        let (found, help) = match found {
            Data::Event(id) if let Some(message) = self.chart.events[id].message => {
                let message = self.chart.message_name(message);
                ("a message's event", format!("`out({message})` and `in({message})` raise these"))
            }
            Data::Event(_) => ("an event", format!("raise it with the statement `{text}`")),
            Data::Variable(_) => ("a variable", format!("assign it with `{text} := value`, or test it in brackets")),
            Data::Message(_) => ("a message", format!("send it with `out({text})`, and take it with `in({text})`")),
            Data::Msc(_) => ("an MSC", "only requirements name MSCs".to_owned()),
        };
        Diagnostic::new(BAD_NAME, format!("expected {wanted}, but `{text}` is {found}")).at(name.span, "").help(help)
    }

    fn msc(&mut self, written: &syntax::Msc) -> Msc {
        if written.instances.iter().map(|(_, items)| items.len()).sum::<usize>() > MSC_ITEMS {
            let error = Diagnostic::new(TOO_LARGE, format!("this MSC has more than {MSC_ITEMS} items"));
            self.d.push(error.at(written.name.span, "").help("split it into several"));
        }
        let mut instances = Vec::new();
        for (name, items) in &written.instances {
            let Some(state) = self.owner(name) else { continue };
            let items: Vec<_> = items.iter().map(|item| self.item(state, item)).collect();
            instances.push(Instance { state, items: items.into_iter().filter_map(|item| self.d.ok(item)).collect() });
        }
        Msc { name: written.name.text.clone(), instances }
    }

    fn item(&self, instance: StateId, written: &syntax::Item) -> Result<Item, Diagnostic> {
        let sees = |owner| owner == instance;
        match written {
            syntax::Item::Condition(expr) => self.scope.expr(&self.chart, expr, Type::Bool).map(Item::Condition),
            syntax::Item::Action(name) => match self.event(name, instance, &sees)? {
                event if self.chart.events[event].owner.is_some() => Ok(Item::Event(event)),
                _ => Err(Diagnostic::new(WRONG_OWNER, format!("no instance sees `{}`", name.text))
                    .at(name.span, "")
                    .help(format!("declare it as `action {}: {}`", name.text, self.chart.states[instance].name))),
            },
            syntax::Item::Message(direction, name, partner) => {
                let Message { sent, received, .. } =
                    self.chart.messages[self.message(*direction, name, instance, &sees)?];
                let (own, other, verb) = match direction {
                    Direction::Out => (sent, received, "goes to"),
                    Direction::In => (received, sent, "comes from"),
                };
                if let Some((partner, declared)) = partner.as_ref().zip(self.chart.events[other].owner)
                    && self.scope.states.find(partner)? != declared
                {
                    let declared = &self.chart.states[declared].name;
                    return Err(Diagnostic::new(WRONG_OWNER, format!("`{}` {verb} `{declared}`", name.text))
                        .at(partner.span, "")
                        .help(format!("write `{declared}` or `env`")));
                }
                Ok(Item::Event(own))
            }
        }
    }
}
