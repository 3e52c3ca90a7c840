//! Visits the parts of a MoDeST syntax tree, for the passes that prepare it for the search.

use crate::base::expr::ExprKind;
use crate::modest::ast::{Assignment, Behaviour, BehaviourKind, Expr, Item, ItemKind, Term};

/// Calls `visit` on `items`, and on the declarations inside processes with `true` for local.
pub(super) fn each_item(items: &mut [Item], is_local: bool, visit: &mut impl FnMut(&mut ItemKind, bool)) {
    for item in items {
        visit(&mut item.kind, is_local);
        if let ItemKind::Process(process) = &mut item.kind {
            each_item(&mut process.locals, true, visit);
        }
    }
}

/// Calls `visit` on every behaviour, outer before inner.
pub(super) fn each_behaviour(items: &mut [Item], visit: &mut impl FnMut(&mut Behaviour)) {
    each_item(items, false, &mut |item, _| {
        let mut pending = match item {
            ItemKind::Process(process) => vec![&mut process.body],
            ItemKind::Main(body) => vec![body],
            _ => return,
        };
        while let Some(behaviour) = pending.pop() {
            visit(behaviour);
            pending.extend(parts(behaviour).into_iter().rev());
        }
    });
}

/// The behaviours right inside `behaviour`.
fn parts(behaviour: &mut Behaviour) -> Vec<&mut Behaviour> {
    use BehaviourKind as B;
    match &mut behaviour.kind {
        B::Palt { branches, .. } => branches.iter_mut().map(|branch| &mut branch.body).collect(),
        B::Sequence(parts) => parts.iter_mut().collect(),
        B::Alt(parts) | B::Do(parts) | B::Par(parts) => parts.iter_mut().map(|part| &mut part.body).collect(),
        B::If { then, otherwise, .. } => std::iter::once(&mut **then).chain(otherwise.as_deref_mut()).collect(),
        B::Try { body, catches } => {
            std::iter::once(&mut **body).chain(catches.iter_mut().map(|catch| &mut catch.body)).collect()
        }
        B::Else(body) | B::When(_, body) | B::Urgent(_, body) | B::Constrain { body, .. } | B::Rate(_, body) => {
            vec![body]
        }
        B::Hide(_, body) | B::Extend(_, body) | B::Restrict(_, body) | B::Relabel(_, body) => vec![body],
        B::Step { .. } | B::Throw(_) | B::Call { .. } | B::Break | B::Stop | B::Abort => Vec::new(),
    }
}

/// The behaviours right inside `behaviour` that can make its first move.
pub(super) fn heads(behaviour: &mut Behaviour) -> Vec<&mut Behaviour> {
    let count = match behaviour.kind {
        BehaviourKind::Palt { .. } => 0,
        BehaviourKind::Sequence(_) | BehaviourKind::Try { .. } => 1,
        _ => usize::MAX,
    };
    parts(behaviour).into_iter().take(count).collect()
}

/// The expressions of `behaviour` itself, apart from those in assignments.
pub(super) fn expressions(behaviour: &Behaviour) -> Vec<&Expr> {
    use BehaviourKind as B;
    match &behaviour.kind {
        B::Palt { branches, .. } => branches.iter().map(|branch| &branch.weight).collect(),
        B::If { condition, .. } | B::Constrain { condition, .. } => vec![condition],
        B::When(expr, _) | B::Urgent(expr, _) | B::Rate(expr, _) => vec![expr],
        B::Call { arguments, .. } => arguments.iter().collect(),
        _ => Vec::new(),
    }
}

pub(super) fn block(behaviour: &mut Behaviour) -> Option<&mut Vec<Assignment>> {
    match &mut behaviour.kind {
        BehaviourKind::Step { block, .. } => block.as_mut(),
        _ => None,
    }
}

/// Every term in `expr`, also those inside other terms.
pub(super) fn terms(expr: &Expr) -> impl Iterator<Item = &Term> {
    let mut pending: Vec<&Term> = expr.leaves().map(|(term, _)| term).collect();
    std::iter::from_fn(move || {
        let term = pending.pop()?;
        let inner: Vec<&Expr> = match term {
            Term::Name(_) => Vec::new(),
            Term::Index(parts) => parts.iter().collect(),
            Term::Sample(_, parts) | Term::Apply(_, parts) | Term::List(parts) => parts.iter().collect(),
            Term::Truncate(value) => vec![value],
            Term::Array(parts) => vec![&parts.1, &parts.2],
            Term::Any(parts) => vec![&parts.1],
        };
        pending.extend(inner.into_iter().flat_map(Expr::leaves).map(|(term, _)| term));
        Some(term)
    })
}

/// Every name that `expr` reads.
pub(super) fn names(expr: &Expr) -> impl Iterator<Item = &str> {
    terms(expr).filter_map(|term| if let Term::Name(name) = term { Some(name.as_str()) } else { None })
}

/// The name that `expr` consists of, if it does.
pub(super) fn as_name(expr: &Expr) -> Option<&str> {
    if let ExprKind::Leaf(Term::Name(name)) = &expr.kind { Some(name) } else { None }
}
