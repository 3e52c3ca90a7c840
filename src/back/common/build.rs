//! Short ways to make MoDeST trees. They know the language and the names, but not the protocol.

use rustc_hash::FxHashSet;

use super::comments::comment;
use crate::back::names::ChartNames;
use crate::base::expr::{BinaryOp, Distribution};
use crate::chart::{self, Chart, Ref, Stimulus};
use crate::modest::ast::{
    Action, Alternative, Assignment, Behaviour, BehaviourKind, Expr, Item, ItemKind, Model, Parameter, Process, Term,
    Type,
};
use crate::protocol::PROCEED;

pub(in crate::back) fn name(name: &str) -> Expr {
    Expr::leaf(Term::Name(name.to_owned()))
}

/// An expression over names alone, for a comment.
pub(in crate::back) fn shown(expr: &Expr) -> String {
    expr.print(&mut |term| if let Term::Name(name) = term { name.clone() } else { String::new() })
}

pub(in crate::back) fn equals(variable: &str, constant: &str) -> Expr {
    name(variable).binary(BinaryOp::Equal, name(constant))
}

pub(in crate::back) fn differs(variable: &str, constant: &str) -> Expr {
    name(variable).binary(BinaryOp::NotEqual, name(constant))
}

/// A chart's expression over the model's names.
pub(in crate::back) fn expression(chart: &Chart, expr: &chart::Expr) -> Expr {
    expr.map(&mut |leaf| match *leaf {
        Ref::Variable(id) => name(&chart.variables[id].ident),
        Ref::Constant(id) => name(&chart.constants[id].ident),
        Ref::IsIn(id) => is_in(chart, id),
    })
}

pub(in crate::back) fn is_in(chart: &Chart, state: chart::StateId) -> Expr {
    chart.flag_name(state).map_or(true.into(), |flag| name(&flag))
}

/// The assignments that start a timer: a draw, and the reset of its clock.
pub(in crate::back) fn start_timer(
    (clock, timer): (String, String),
    delay: &chart::Delay,
    spell: &dyn Fn(&chart::Expr) -> Expr,
) -> [Assignment; 2] {
    let mut arguments: Vec<Expr> = delay.arguments.iter().map(spell).collect();
    let draw = match delay.distribution {
        Distribution::Fixed => arguments.swap_remove(0),
        distribution => Expr::leaf(Term::Sample(distribution, arguments)),
    };
    [assign(&timer, draw), assign(&clock, Expr::int(0))]
}

pub(in crate::back) fn has_run_out((clock, timer): (String, String)) -> Expr {
    name(&clock).binary(BinaryOp::GreaterOrEqual, name(&timer))
}

pub(in crate::back) fn trigger_name(chart: &Chart, stimulus: Stimulus) -> &str {
    match stimulus {
        Stimulus::Proceed => PROCEED,
        Stimulus::Event(event) => &chart.events[event].ident,
    }
}

pub(in crate::back) fn exception_of(case: &chart::Case) -> String {
    format!("trans_{}", case.key)
}

pub(in crate::back) fn assign(target: &str, value: Expr) -> Assignment {
    Assignment { order: 0, target: name(target), value }
}

pub(in crate::back) fn action(name: &str) -> Action {
    Action::Plain(name.into())
}

pub(in crate::back) fn tau() -> Behaviour {
    BehaviourKind::Step { action: Some(Action::Tau), block: None }.into()
}

pub(in crate::back) fn block(assignments: impl IntoIterator<Item = Assignment>) -> Behaviour {
    BehaviourKind::Step { action: None, block: Some(assignments.into_iter().collect()) }.into()
}

/// The action, with a block if there is something to assign.
pub(in crate::back) fn step(name: &str, assignments: Vec<Assignment>) -> Behaviour {
    BehaviourKind::Step { action: Some(action(name)), block: Some(assignments).filter(|block| !block.is_empty()) }
        .into()
}

pub(in crate::back) fn call(process: &str, arguments: impl IntoIterator<Item = Expr>) -> Behaviour {
    BehaviourKind::Call { process: process.into(), arguments: arguments.into_iter().collect() }.into()
}

pub(in crate::back) fn throw(exception: &str) -> Behaviour {
    BehaviourKind::Throw(exception.into()).into()
}

/// The parts one after another; `tau` if there are none.
pub(in crate::back) fn sequence(parts: impl IntoIterator<Item = Behaviour>) -> Behaviour {
    let mut flat = Vec::new();
    for part in parts {
        match part.kind {
            BehaviourKind::Sequence(inner) => flat.extend(inner),
            _ => flat.push(part),
        }
    }
    if flat.len() > 1 { BehaviourKind::Sequence(flat).into() } else { flat.pop().unwrap_or_else(tau) }
}

/// Puts a prefix on the first part of `body`, where it means the same and needs no braces.
fn prefixed(body: Behaviour, prefix: impl FnOnce(Box<Behaviour>) -> BehaviourKind) -> Behaviour {
    match body.kind {
        BehaviourKind::Sequence(mut parts) => {
            parts[0] = prefix(Box::new(std::mem::replace(&mut parts[0], tau()))).into();
            BehaviourKind::Sequence(parts).into()
        }
        _ => prefix(Box::new(body)).into(),
    }
}

pub(in crate::back) fn when(guard: Expr, body: Behaviour) -> Behaviour {
    if guard.is(true) { body } else { prefixed(body, |body| BehaviourKind::When(guard, body)) }
}

pub(in crate::back) fn urgent(deadline: Expr, body: Behaviour) -> Behaviour {
    prefixed(body, |body| BehaviourKind::Urgent(deadline, body))
}

pub(in crate::back) fn rate(rate: Expr, body: Behaviour) -> Behaviour {
    prefixed(body, |body| BehaviourKind::Rate(rate, body))
}

/// Until the first move of `body`, time passes only while `condition` holds.
pub(in crate::back) fn invariant(condition: Expr, body: Behaviour) -> Behaviour {
    prefixed(body, |body| BehaviourKind::Constrain { condition, lasts: false, body })
}

/// `body`, as soon as `guard` holds.
pub(in crate::back) fn when_urgent(guard: Expr, body: Behaviour) -> Behaviour {
    when(guard.clone(), urgent(guard, body))
}

/// `body` if `condition` holds, and otherwise an exception that nobody catches.
pub(in crate::back) fn checked(condition: Expr, body: Behaviour, exception: &str) -> Behaviour {
    if condition.is(true) {
        return body;
    }
    one_of([when(condition.clone(), body), when(!condition, throw(exception))])
}

impl From<Behaviour> for Alternative {
    fn from(body: Behaviour) -> Self {
        Self { comments: Vec::new(), body }
    }
}

pub(in crate::back) fn noted(note: &str, body: Behaviour) -> Alternative {
    Alternative { comments: vec![comment(note)], body }
}

fn alternatives(bodies: impl IntoIterator<Item = impl Into<Alternative>>) -> Vec<Alternative> {
    bodies.into_iter().map(Into::into).collect()
}

pub(in crate::back) fn alt(bodies: impl IntoIterator<Item = impl Into<Alternative>>) -> Behaviour {
    BehaviourKind::Alt(alternatives(bodies)).into()
}

pub(in crate::back) fn par(bodies: impl IntoIterator<Item = impl Into<Alternative>>) -> Behaviour {
    BehaviourKind::Par(alternatives(bodies)).into()
}

pub(in crate::back) fn repeat(bodies: impl IntoIterator<Item = impl Into<Alternative>>) -> Behaviour {
    BehaviourKind::Do(alternatives(bodies)).into()
}

/// An `alt` only where there is a choice: a single body stands alone, and none is `stop`.
pub(in crate::back) fn one_of(bodies: impl IntoIterator<Item = Behaviour>) -> Behaviour {
    let mut bodies: Vec<Behaviour> = bodies.into_iter().collect();
    // Whether two calls at the head of one `alt` keep their arguments apart is not documented.
    let mut called = FxHashSet::default();
    for body in &mut bodies {
        separate_repeated_call(body, false, &mut called);
    }
    if bodies.len() > 1 { alt(bodies) } else { bodies.pop().unwrap_or(BehaviourKind::Stop.into()) }
}

/// Puts a `tau` before a call with arguments at the head of `body`, if it is in `called`. An `urgent` then covers
/// only the `tau`, so the call gets one too.
fn separate_repeated_call(body: &mut Behaviour, mut is_urgent: bool, called: &mut FxHashSet<String>) {
    fn head<'b>(body: &'b mut Behaviour, is_urgent: &mut bool) -> &'b mut Behaviour {
        *is_urgent |= matches!(&body.kind, BehaviourKind::Urgent(deadline, _) if deadline.is(true));
        if !matches!(body.kind, BehaviourKind::When(..) | BehaviourKind::Urgent(..) | BehaviourKind::Sequence(_)) {
            return body;
        }
        match &mut body.kind {
            BehaviourKind::When(_, inner) | BehaviourKind::Urgent(_, inner) => head(inner, is_urgent),
            BehaviourKind::Sequence(parts) => head(&mut parts[0], is_urgent),
            _ => unreachable!("other kinds have returned above"),
        }
    }
    let first = head(body, &mut is_urgent);
    match &mut first.kind {
        BehaviourKind::Alt(inner) => {
            inner.iter_mut().for_each(|inner| separate_repeated_call(&mut inner.body, is_urgent, called))
        }
        BehaviourKind::Call { process, arguments } if !arguments.is_empty() && !called.insert(process.text.clone()) => {
            let call = std::mem::replace(first, tau());
            let mut parts = match std::mem::replace(&mut body.kind, BehaviourKind::Stop) {
                BehaviourKind::Sequence(parts) => parts,
                single => vec![single.into()],
            };
            parts.insert(1, if is_urgent { urgent(true.into(), call) } else { call });
            *body = sequence(parts);
        }
        _ => {}
    }
}

pub(in crate::back) fn item(kind: ItemKind) -> Item {
    Item { spaced: false, comments: Vec::new(), kind }
}

pub(in crate::back) fn constant(name: &str, value: i64) -> Item {
    item(ItemKind::Constant { name: name.into(), ty: Type::Int, value: Some(Expr::int(value)) })
}

pub(in crate::back) fn variable(name: &str, ty: Type, initial: Option<Expr>) -> Item {
    item(ItemKind::Variable { name: name.into(), ty, initial, transient: false })
}

/// A process with at most one parameter, an `int`.
pub(in crate::back) fn process(name: &str, parameter: Option<&str>, comments: Vec<String>, body: Behaviour) -> Item {
    let parameters = parameter.map(|name| Parameter { name: name.into(), ty: Type::Int }).into_iter().collect();
    // A copy has no spare room in its lists, which would otherwise take much of a large model's memory.
    let process = Process { name: name.into(), parameters, locals: Vec::new(), body }.clone();
    Item { comments, ..item(ItemKind::Process(Box::new(process))) }
}

/// The items of a file, in groups with an empty line between them.
#[derive(Default)]
pub(in crate::back) struct Sections(Vec<Item>);

impl Sections {
    pub fn group(&mut self, items: impl IntoIterator<Item = Item>) {
        let first = self.0.len();
        self.0.extend(items);
        if let Some(item) = self.0.get_mut(first) {
            item.spaced = first > 0;
        }
    }

    /// A group under a heading, if it has items. The heading stands apart, so that it belongs to
    /// no declaration that comes or goes.
    pub fn headed(&mut self, heading: &str, items: impl IntoIterator<Item = Item>) {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            self.remark(vec![heading.to_owned()]);
            self.group(items);
        }
    }

    pub fn remark(&mut self, comments: Vec<String>) {
        if !comments.is_empty() {
            self.group([Item { comments, ..item(ItemKind::Remark) }]);
        }
    }

    pub fn each_alone(&mut self, items: Vec<Item>) {
        items.into_iter().for_each(|item| self.group([item]));
    }

    pub fn finish(self) -> Model {
        Model { items: self.0 }
    }
}
