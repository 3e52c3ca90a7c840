//! Walks over the syntax tree, for passes that need not know each construct.

use super::ast::{Assignment, Behaviour, BehaviourKind as Kind, Expr, Item, ItemKind, Process, Term, Type};
use crate::base::expr::ExprKind;

/// Visits the behaviours directly inside `behaviour`.
pub(crate) fn children<'m>(behaviour: &'m Behaviour, visit: &mut dyn FnMut(&'m Behaviour)) {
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

/// The processes in `items`, and not those inside them.
pub(crate) fn processes(items: &[Item]) -> impl Iterator<Item = &Process> {
    items.iter().filter_map(|item| if let ItemKind::Process(process) = &item.kind { Some(&**process) } else { None })
}

/// The file's behaviours. A checked model has exactly one.
pub(crate) fn mains(items: &[Item]) -> impl Iterator<Item = &Behaviour> {
    items.iter().filter_map(|item| if let ItemKind::Main(main) = &item.kind { Some(main) } else { None })
}

/// Visits the name and the type of each variable and parameter of a process in `list`.
pub(crate) fn variables<'m>(list: &'m [Item], visit: &mut dyn FnMut(&'m str, &'m Type)) {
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
pub(crate) fn expressions<'m>(behaviour: &'m Behaviour, visit: &mut dyn FnMut(&'m Expr)) {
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
pub(crate) fn bounds(ty: &Type) -> &[Expr] {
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

/// Every term in `expr`, also those inside other terms.
pub(crate) fn terms(expr: &Expr) -> impl Iterator<Item = &Term> {
    let mut pending = vec![expr];
    let all = std::iter::from_fn(move || {
        let next = pending.pop()?;
        operands(next, &mut |operand| pending.push(operand));
        Some(next)
    });
    all.filter_map(|expr| if let ExprKind::Leaf(term) = &expr.kind { Some(term) } else { None })
}

/// The name of each constant and variable that `expr` reads.
pub(crate) fn values_read(expr: &Expr) -> impl Iterator<Item = &str> {
    terms(expr).filter_map(|term| if let Term::Name(name) = term { Some(name.as_str()) } else { None })
}

/// As [`items`], to change them. `visit` also learns whether each is local.
pub(crate) fn items_mut(list: &mut [Item], is_local: bool, visit: &mut impl FnMut(&mut ItemKind, bool)) {
    for item in list {
        visit(&mut item.kind, is_local);
        if let ItemKind::Process(process) = &mut item.kind {
            items_mut(&mut process.locals, true, visit);
        }
    }
}

/// As [`all_behaviours`], to change them: each before those inside it.
pub(crate) fn all_behaviours_mut(list: &mut [Item], visit: &mut impl FnMut(&mut Behaviour)) {
    items_mut(list, false, &mut |item, _| {
        let mut pending = match item {
            ItemKind::Process(process) => vec![&mut process.body],
            ItemKind::Main(body) => vec![body],
            _ => return,
        };
        while let Some(behaviour) = pending.pop() {
            visit(behaviour);
            pending.extend(children_mut(behaviour).into_iter().rev());
        }
    });
}

/// The behaviours right inside `behaviour`.
fn children_mut(behaviour: &mut Behaviour) -> Vec<&mut Behaviour> {
    match &mut behaviour.kind {
        Kind::Palt { branches, .. } => branches.iter_mut().map(|branch| &mut branch.body).collect(),
        Kind::Sequence(parts) => parts.iter_mut().collect(),
        Kind::Alt(parts) | Kind::Do(parts) | Kind::Par(parts) => parts.iter_mut().map(|part| &mut part.body).collect(),
        Kind::If { then, otherwise, .. } => std::iter::once(&mut **then).chain(otherwise.as_deref_mut()).collect(),
        Kind::Try { body, catches } => {
            std::iter::once(&mut **body).chain(catches.iter_mut().map(|catch| &mut catch.body)).collect()
        }
        Kind::Else(body)
        | Kind::When(_, body)
        | Kind::Urgent(_, body)
        | Kind::Constrain { body, .. }
        | Kind::Rate(_, body) => {
            vec![body]
        }
        Kind::Hide(_, body) | Kind::Extend(_, body) | Kind::Restrict(_, body) | Kind::Relabel(_, body) => vec![body],
        Kind::Step { .. } | Kind::Throw(_) | Kind::Call { .. } | Kind::Break | Kind::Stop | Kind::Abort => Vec::new(),
    }
}

/// The behaviours right inside `behaviour` that can make its first move.
pub(crate) fn heads_mut(behaviour: &mut Behaviour) -> Vec<&mut Behaviour> {
    let count = match behaviour.kind {
        Kind::Palt { .. } => 0,
        Kind::Sequence(_) | Kind::Try { .. } => 1,
        _ => usize::MAX,
    };
    children_mut(behaviour).into_iter().take(count).collect()
}

pub(crate) fn block_mut(behaviour: &mut Behaviour) -> Option<&mut Vec<Assignment>> {
    match &mut behaviour.kind {
        Kind::Step { block, .. } => block.as_mut(),
        _ => None,
    }
}

impl Item {
    /// The body of a process, or the file's behaviour.
    pub fn behaviour_mut(&mut self) -> Option<&mut Behaviour> {
        match &mut self.kind {
            ItemKind::Process(process) => Some(&mut process.body),
            ItemKind::Main(behaviour) => Some(behaviour),
            _ => None,
        }
    }
}

impl Behaviour {
    /// Calls `visit` on this behaviour and then on each one inside it.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Kind)) {
        visit(&mut self.kind);
        children_mut(self).into_iter().for_each(|child| child.walk_mut(visit));
    }
}
