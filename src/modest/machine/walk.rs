//! Walks over the syntax tree, for analyses that need not know each construct.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use crate::base::expr::ExprKind;
use crate::modest::ast::{Assignment, Behaviour, BehaviourKind as Kind, Expr, Item, ItemKind, Term, Type};

/// A part of the syntax tree that is equal only to itself.
#[derive(Debug)]
pub(super) struct Node<'m, T = Behaviour>(pub &'m T);

impl<T> Clone for Node<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Node<'_, T> {}

impl<T> PartialEq for Node<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Node<'_, T> {}

impl<T> Hash for Node<'_, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl<T> Deref for Node<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}

/// Visits the behaviours directly inside `behaviour`.
pub(super) fn children<'m>(behaviour: &'m Behaviour, visit: &mut dyn FnMut(&'m Behaviour)) {
    match &behaviour.kind {
        Kind::Palt { branches, .. } => branches.iter().for_each(|branch| visit(&branch.body)),
        Kind::Sequence(parts) => parts.iter().for_each(visit),
        Kind::Alt(parts) | Kind::Do(parts) | Kind::Par(parts) => parts.iter().for_each(|part| visit(&part.body)),
        Kind::If { then, otherwise, .. } => std::iter::once(then).chain(otherwise).for_each(|part| visit(part)),
        Kind::Else(body)
        | Kind::When(_, body)
        | Kind::Urgent(_, body)
        | Kind::Constrain { body, .. }
        | Kind::Rate(_, body)
        | Kind::Hide(_, body)
        | Kind::Extend(_, body)
        | Kind::Restrict(_, body)
        | Kind::Relabel(_, body) => visit(body),
        Kind::Try { body, catches } => {
            visit(body);
            catches.iter().for_each(|catch| visit(&catch.body));
        }
        Kind::Step { .. } | Kind::Throw(_) | Kind::Call { .. } | Kind::Break | Kind::Stop | Kind::Abort => {}
    }
}

/// Visits `behaviour` and all behaviours in its text.
pub(crate) fn behaviours<'m>(behaviour: &'m Behaviour, visit: &mut dyn FnMut(&'m Behaviour)) {
    visit(behaviour);
    children(behaviour, &mut |child| behaviours(child, visit));
}

/// Visits `items` and the declarations inside their processes.
pub(crate) fn items<'m>(list: &'m [Item], visit: &mut dyn FnMut(&'m ItemKind)) {
    for item in list {
        visit(&item.kind);
        if let ItemKind::Process(process) = &item.kind {
            items(&process.locals, visit);
        }
    }
}

/// Visits the name and the type of each variable and parameter of a process in `list`.
pub(super) fn variables<'m>(list: &'m [Item], visit: &mut dyn FnMut(&'m str, &'m Type)) {
    items(list, &mut |item| match item {
        ItemKind::Variable { name, ty, .. } => visit(&name.text, ty),
        ItemKind::Process(process) => process.parameters.iter().for_each(|given| visit(&given.name.text, &given.ty)),
        _ => {}
    });
}

/// Visits every behaviour in the text of `list`.
pub(crate) fn all_behaviours<'m>(list: &'m [Item], visit: &mut dyn FnMut(&'m Behaviour)) {
    items(list, &mut |item| match item {
        ItemKind::Process(process) => behaviours(&process.body, visit),
        ItemKind::Main(main) => behaviours(main, visit),
        _ => {}
    });
}

/// The assignments of a step; none for any other behaviour.
pub(crate) fn block(behaviour: &Behaviour) -> &[Assignment] {
    match &behaviour.kind {
        Kind::Step { block: Some(block), .. } => block,
        _ => &[],
    }
}

/// Visits the expressions of `behaviour` itself, and not those of the behaviours inside it.
pub(super) fn expressions<'m>(behaviour: &'m Behaviour, visit: &mut dyn FnMut(&'m Expr)) {
    match &behaviour.kind {
        Kind::Palt { branches, .. } => branches.iter().for_each(|branch| visit(&branch.weight)),
        Kind::If { condition: expr, .. }
        | Kind::When(expr, _)
        | Kind::Urgent(expr, _)
        | Kind::Constrain { condition: expr, .. }
        | Kind::Rate(expr, _) => visit(expr),
        Kind::Call { arguments, .. } => arguments.iter().for_each(visit),
        _ => block(behaviour).iter().flat_map(|assignment| [&assignment.target, &assignment.value]).for_each(visit),
    }
}

/// Visits the expressions directly inside `expr`, those inside a leaf too.
pub(crate) fn operands<'m>(expr: &'m Expr, visit: &mut dyn FnMut(&'m Expr)) {
    match &expr.kind {
        ExprKind::Leaf(Term::Name(_)) => {}
        ExprKind::Leaf(Term::Index(parts)) => parts.iter().for_each(visit),
        ExprKind::Leaf(Term::Sample(_, parts) | Term::Apply(_, parts) | Term::List(parts)) => {
            parts.iter().for_each(visit);
        }
        ExprKind::Leaf(Term::Truncate(inner)) => visit(inner),
        ExprKind::Leaf(Term::Array(parts)) => [&parts.1, &parts.2].into_iter().for_each(visit),
        ExprKind::Leaf(Term::Any(parts)) => visit(&parts.1),
        _ => expr.operands().iter().for_each(visit),
    }
}

/// Visits the name of each constant, variable and function that `expr` mentions.
pub(crate) fn names<'m>(expr: &'m Expr, visit: &mut dyn FnMut(&'m str)) {
    match &expr.kind {
        ExprKind::Leaf(Term::Name(name)) => visit(name),
        ExprKind::Leaf(Term::Apply(function, _)) => visit(&function.text),
        _ => {}
    }
    operands(expr, &mut |operand| names(operand, visit));
}

/// The type of an array's elements, or `ty` itself if it is no array.
pub(crate) fn element_type(ty: &Type) -> &Type {
    match ty {
        Type::Array(element) => element_type(element),
        _ => ty,
    }
}

/// The bounds of `ty` or of its elements, if it has any.
pub(super) fn bounds(ty: &Type) -> &[Expr] {
    match element_type(ty) {
        Type::Bounded(bounds) => &bounds[..],
        _ => &[],
    }
}

/// The conditions that `&&` joins at the top of `expr`.
pub(crate) fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::All(parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![expr],
    }
}

/// The name that `expr` consists of.
pub(crate) fn as_name(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Leaf(Term::Name(name)) => Some(name),
        _ => None,
    }
}
