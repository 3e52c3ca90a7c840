//! Every use of a name in labels, from which events and undeclared names get their kinds.

use super::{Home, Instance};
use crate::base::diagnostic::Span;
use crate::base::expr::{Distribution, Type};
use crate::front::draft::{Action, DiamondKind};
use crate::front::label::{Arrivals, Declaration, Delay, Expr, Leaf, Name, Trigger};

#[derive(Clone, Copy)]
pub(super) enum Use<'a> {
    /// An expression, and the type that is wanted of it.
    Reads(&'a Expr, Type),
    Assigns(&'a Name, &'a Expr),
    Sends(&'a Name),
    Awaits(&'a Name),
}

/// Properties are left out: they can ask only about what the chart has.
pub(super) fn collect<'a>(
    instances: &'a [Instance<'a>],
    declarations: &[(Home<'a>, &'a Declaration)],
) -> Vec<(Home<'a>, Use<'a>)> {
    let mut uses = Vec::new();
    for home in instances {
        let (draft, add) = (home.part.draft, &mut |item| uses.push((Some(home), item)));
        for transition in &draft.transitions {
            match &transition.trigger {
                Trigger::None => {}
                Trigger::Events(events) => events.iter().for_each(|event| add(Use::Awaits(event))),
                Trigger::After(delay) => in_delay(delay, add),
            }
            transition.guard.iter().for_each(|guard| add(Use::Reads(guard, Type::Bool)));
            in_actions(&transition.leg.actions, add);
        }
        for diamond in &draft.diamonds {
            let wanted = if diamond.kind == DiamondKind::Decision { Type::Bool } else { Type::Real };
            for exit in &diamond.exits {
                exit.value.iter().for_each(|value| add(Use::Reads(value, wanted)));
                in_actions(&exit.leg.actions, add);
            }
        }
        for state in &draft.states {
            in_actions(&state.entry, add);
            in_actions(&state.exit, add);
        }
        let defaults = draft.states.iter().map(|state| &state.default);
        for entry in defaults.chain(draft.histories.iter().map(|history| &history.default)).flatten() {
            in_actions(&entry.actions, add);
        }
    }
    for &(home, declaration) in declarations {
        let add = &mut |item| uses.push((home, item));
        match declaration {
            Declaration::Input { arrivals: Arrivals::Every(delay), .. } => in_delay(delay, add),
            Declaration::Reward { in_states, conditional, on_events, .. } => {
                let amounts = in_states.iter().map(|item| &item.1).chain(on_events.iter().map(|item| &item.1));
                amounts
                    .chain(conditional.iter().map(|item| &item.1))
                    .for_each(|amount| add(Use::Reads(amount, Type::Real)));
                conditional.iter().for_each(|(condition, _)| add(Use::Reads(condition, Type::Bool)));
            }
            _ => {}
        }
    }
    uses
}

/// The type of a distribution's parameter.
pub(super) fn parameter_type(distribution: Distribution, index: usize) -> Type {
    if (distribution, index) == (Distribution::Erlang, 0) { Type::Int } else { Type::Real }
}

fn in_delay<'a>(delay: &'a Delay, add: &mut impl FnMut(Use<'a>)) {
    for (index, argument) in delay.arguments.iter().enumerate() {
        add(Use::Reads(argument, parameter_type(delay.distribution, index)));
    }
}

fn in_actions<'a>(actions: &'a [Action], add: &mut impl FnMut(Use<'a>)) {
    for action in actions {
        match action {
            Action::Send(event) => add(Use::Sends(event)),
            Action::Assign { variable, value } => add(Use::Assigns(variable, value)),
            Action::If { condition, then, otherwise } => {
                add(Use::Reads(condition, Type::Bool));
                in_actions(then, add);
                in_actions(otherwise, add);
            }
            Action::SendLater(_) | Action::Cancel(_) => unreachable!("these have become timers"),
        }
    }
}

/// The names of the variables and constants that `expr` reads, from left to right.
pub(super) fn names_in(expr: &Expr) -> Vec<(&str, Span)> {
    let mut names = Vec::new();
    for (leaf, span) in expr.leaves() {
        match leaf {
            Leaf::Name(name) | Leaf::Prose(name) => names.push((name.as_str(), span)),
            Leaf::Duration(amount, _) => names.extend(names_in(amount)),
            Leaf::IsIn(_) | Leaf::Unit { .. } | Leaf::OfCopies(_) | Leaf::Scenario(..) => {}
        }
    }
    names
}
