//! Expressions: formulas, the names that copies own, and questions about all copies.

use super::choice;
use super::expander::{Expander, Scope};
use super::selection::{Joins, Path};
use super::template::Value;
use crate::base::diagnostic::codes::copies::{BAD_COPIES, BAD_FORMULA};
use crate::base::diagnostic::codes::normalize::{BAD_SETTING, UNDECLARED};
use crate::base::diagnostic::{Diagnostic, Span, closest};
use crate::base::expr::{ExprKind, Type};
use crate::base::limits::EXPRESSION_DEPTH;
use crate::front::label::{self, Delay, Expr, Fold, Leaf, OfCopies};

impl<'a> Expander<'a> {
    /// Works out how many copies there are of everything.
    pub fn add_copies(&mut self) -> Option<()> {
        self.is_fixing = true;
        for (index, group) in self.template.groups.iter().enumerate() {
            for outer in self.copies_of(group.outer, None) {
                let (low, high) = &group.declared.range;
                let [low, high] = [low, high].map(|end| {
                    let end = self.expr(end, Scope::new(Some(group.part), outer))?;
                    self.literal(&end, Type::Int)
                });
                self.add_set(index, outer, (low? as i64, high? as i64))?;
            }
            self.checks.copied_files.extend(group.is_file.then_some(group.part));
        }
        self.is_fixing = false;
        Some(())
    }

    /// `expr` as `scope` means it. What the numbers of copies decide is left out, so that
    /// `i < N && Station[i + 1].busy` asks for no copy that is not there.
    pub fn expr(&mut self, expr: &Expr, scope: Scope) -> Option<Expr> {
        self.spend(1, expr.span)?;
        if self.depth > EXPRESSION_DEPTH {
            let message = format!("with its formulas, this expression is more than {EXPRESSION_DEPTH} levels deep");
            let error = Diagnostic::new(BAD_FORMULA, message).at(expr.span, "");
            return self.refuse(error.help("keep a part of it in a constant or a variable"));
        }
        self.depth += 1;
        let expanded = self.node(expr, scope);
        self.depth -= 1;
        Some(expanded?.at(expr.span))
    }

    fn node(&mut self, expr: &Expr, scope: Scope) -> Option<Expr> {
        let kind = match &expr.kind {
            ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Real(_) => expr.kind.clone(),
            ExprKind::Leaf(leaf) => self.leaf(leaf, expr.span, scope)?.kind,
            ExprKind::Not(inner) => match self.expr(inner, scope)? {
                Expr { kind: ExprKind::Bool(value), .. } if is_worked_out(inner) => ExprKind::Bool(!value),
                inner => ExprKind::Not(Box::new(inner)),
            },
            ExprKind::Negate(inner) => ExprKind::Negate(Box::new(self.expr(inner, scope)?)),
            ExprKind::All(parts) => self.connect(parts, true, scope)?.kind,
            ExprKind::Any(parts) => self.connect(parts, false, scope)?.kind,
            ExprKind::If(parts) => match self.expr(&parts[0], scope)? {
                Expr { kind: ExprKind::Bool(holds), .. } if is_worked_out(&parts[0]) => {
                    self.expr(&parts[if holds { 1 } else { 2 }], scope)?.kind
                }
                condition => Expr::choice(condition, self.expr(&parts[1], scope)?, self.expr(&parts[2], scope)?).kind,
            },
            ExprKind::Binary(op, parts) => {
                let both = self.expr(&parts[0], scope)?.binary(*op, self.expr(&parts[1], scope)?);
                let is_literal = op.compares() && both.leaves().next().is_none() && is_worked_out(expr);
                match is_literal {
                    true => ExprKind::Bool(self.literal(&both, Type::Bool)? != 0.0),
                    false => both.kind,
                }
            }
            ExprKind::Call(function, parts) => ExprKind::Call(*function, self.exprs(parts, scope)?),
        };
        Some(kind.into())
    }

    pub fn exprs(&mut self, parts: &[Expr], scope: Scope) -> Option<Vec<Expr>> {
        parts.iter().map(|part| self.expr(part, scope)).collect()
    }

    /// The conjunction if `neutral` is true, and else the disjunction.
    fn connect(&mut self, parts: &[Expr], neutral: bool, scope: Scope) -> Option<Expr> {
        let mut kept = Vec::new();
        for part in parts {
            match self.expr(part, scope)? {
                expanded if expanded.is(!neutral) && is_worked_out(part) => return Some(expanded),
                expanded if expanded.is(neutral) && is_worked_out(part) => {}
                expanded => kept.push(expanded),
            }
        }
        Some(match kept.len() {
            0 | 1 => kept.pop().unwrap_or(neutral.into()),
            _ if neutral => ExprKind::All(kept).into(),
            _ => ExprKind::Any(kept).into(),
        })
    }

    pub fn delay(&mut self, delay: &Delay, scope: Scope) -> Option<Delay> {
        Some(Delay { arguments: self.exprs(&delay.arguments, scope)?, ..*delay })
    }

    fn leaf(&mut self, leaf: &Leaf, span: Span, scope: Scope) -> Option<Expr> {
        if self.is_in_requirement
            && let Some(meaning) = self.requirement_leaf(leaf, span, scope)
        {
            return meaning;
        }
        match leaf {
            Leaf::Name(name) | Leaf::Prose(name) | Leaf::Unit { spelling: name, .. } => {
                if let Some(&(_, number)) = self.named_numbers.iter().rfind(|(named, _)| named == name) {
                    return Some(Expr::int(number));
                }
                match (self.value_named(name, scope.copy), self.template.value_owners.get(name.as_str())) {
                    (Some((value, holder)), _) => self.value((name, span), value, holder, scope),
                    (None, Some(&group)) if !matches!(leaf, Leaf::Unit { .. }) => {
                        let (one, all) = (self.example(group), self.template.groups[group].name());
                        let help = format!(
                            "say which, as in `{one}.{name}`, or ask all: `sum({all}, {name})`, `any({all}, {name})`"
                        );
                        self.which_copy(name, group, span, help)
                    }
                    (None, _) => Some(Expr::leaf(leaf.clone())),
                }
            }
            Leaf::IsIn(parts) => self.is_in(parts, span, scope),
            Leaf::Scenario(..) => Some(Expr::leaf(leaf.clone())),
            Leaf::Duration(amount, unit) => {
                Some(Expr::leaf(Leaf::Duration(Box::new(self.expr(amount, scope)?), *unit)))
            }
            Leaf::OfCopies(question) => match &**question {
                OfCopies::Member(path) => {
                    let joins = Joins { every: None, computed: Some(choice::value) };
                    self.member((path, span), scope, &joins, &mut |this, name, value, copy| {
                        this.value((name, span), value, copy, scope)
                    })
                }
                OfCopies::Count(path) => self.count(path, span, scope),
                OfCopies::Fold { fold, number, copies, value } => {
                    self.fold(*fold, (number.as_deref(), copies, span), value, scope)
                }
            },
        }
    }

    /// What `name` means inside `copy`, and the copy that owns it.
    pub fn value_named(&self, name: &str, copy: Option<usize>) -> Option<(&'a Value<'a>, Option<usize>)> {
        let template = self.template;
        let own = |copy: usize| Some((&template.groups[self.copies[copy].group].own.values.get(name)?.0, Some(copy)));
        self.copies_up(copy).find_map(own).or_else(|| Some((&template.shared.values.get(name)?.0, None)))
    }

    /// Joins what `each` gives for the `n` of the copies that `Station[k].n` may mean.
    pub fn member<T>(
        &mut self,
        (path, span): (&str, Span),
        scope: Scope,
        joins: &Joins<T>,
        each: &mut impl FnMut(&mut Self, &str, &'a Value<'a>, Option<usize>) -> Option<T>,
    ) -> Option<T> {
        let steps = label::steps(path);
        let Some((group, name)) = self.split_path(&steps) else { return self.no_copies_named(steps[0].name, span) };
        let (copies, own) = (self.template.groups[group].name(), &self.template.groups[group].own);
        let Some((value, _)) = own.values.get(name) else {
            let help = match closest(name, own.values.keys().copied()) {
                _ if own.events.contains(name) => format!("`{name}` is an event: send it or await it"),
                _ if self.template.shared.values.contains_key(name) => format!("it is shared: write `{name}`"),
                Some(meant) => format!("did you mean `{meant}`?"),
                None => {
                    format!("for a state, write `isIn({path})`; declare a value in the braces of `copies {copies}`")
                }
            };
            let error = Diagnostic::new(UNDECLARED, format!("the copies of `{copies}` have no value `{name}`"));
            return self.refuse(error.at(span, "unknown").help(help));
        };
        let selection = self.select(Some(group), Path { steps: &steps, span, scope, names_all: true })?;
        self.join(&selection, (name, span), joins, &mut |this, copy| each(this, name, value, copy))
    }

    fn value(
        &mut self,
        (name, span): (&str, Span),
        value: &Value,
        holder: Option<usize>,
        scope: Scope,
    ) -> Option<Expr> {
        let name = self.full_name(holder, name);
        match *value {
            Value::CopyNumber => Some(Expr::int(self.copies[holder?].number)),
            Value::Constant(..) if let Some(fixed) = self.fixed.get(&name) => Some(fixed.clone()),
            Value::Constant(ty, declared) if self.is_fixing => self.fix((name, span), ty, declared, holder),
            Value::Constant(..) | Value::Variable | Value::Timer => Some(Expr::leaf(Leaf::Name(name))),
            Value::Formula(formula, ref homes) => {
                let home = if let [only] = homes[..] { only.or(scope.home) } else { scope.home };
                self.spell_out((name, span), formula, Scope { copy: holder, home, user: scope.user })
            }
        }
    }

    fn spell_out(&mut self, (name, span): (String, Span), value: &Expr, scope: Scope) -> Option<Expr> {
        if self.pending.contains(&name) {
            let error = Diagnostic::new(BAD_FORMULA, format!("`{name}` depends on itself"));
            let help = "define one of the names in this circle without the others; to keep a value, use a variable";
            return self.refuse(error.at(span, "needed for its own value").help(help));
        }
        let named_numbers = std::mem::take(&mut self.named_numbers);
        self.pending.push(name);
        let expanded = self.expr(value, scope);
        self.pending.pop();
        self.named_numbers = named_numbers;
        expanded
    }

    /// Gives the constant `name` its value for good.
    fn fix(
        &mut self,
        (name, span): (String, Span),
        ty: Option<Type>,
        declared: Option<&Expr>,
        holder: Option<usize>,
    ) -> Option<Expr> {
        let mut settings = self.settings.iter().filter(|(set, _)| set.text == name);
        let set = settings.next().map(|(_, value)| value);
        if let Some((again, _)) = settings.find(|(_, value)| Some(value) != set) {
            let error = Diagnostic::new(BAD_SETTING, format!("`-E` sets `{name}` twice")).at(again.span, "");
            return self.refuse(error.help("keep one of the two values"));
        }
        let Some(given) = set.or(declared) else {
            let error =
                Diagnostic::new(BAD_COPIES, format!("a number of copies depends on `{name}`, which has no value"));
            return self.refuse(error.at(span, "open").help(format!("give it one, as with `-E {name}=3`")));
        };
        let expr = self.spell_out((name.clone(), span), given, Scope::new(None, holder))?;
        let ty = ty.or_else(|| expr.type_of(&mut |_, _| Ok(Type::Real)).ok()).unwrap_or(Type::Real);
        let value = self.literal(&expr, ty)?;
        let literal = match ty {
            Type::Bool => Expr::from(value != 0.0),
            Type::Int => Expr::int(value as i64),
            Type::Real => Expr::real(value)?,
        };
        self.fixed.insert(name, literal.clone());
        Some(literal)
    }

    fn fold(&mut self, fold: Fold, subject: (Option<&str>, &str, Span), value: &Expr, scope: Scope) -> Option<Expr> {
        let (number, copies, span) = subject;
        let steps = label::steps(copies);
        let groups = &self.template.group_named;
        if let Some(unknown) = steps.iter().find(|step| !groups.contains_key(step.name)) {
            return self.no_copies_named(unknown.name, span);
        }
        let group = groups[steps.last()?.name];
        let selection = self.select(Some(group), Path { steps: &steps, span, scope, names_all: true })?;
        let every: fn(Vec<Expr>) -> Expr = match fold {
            Fold::Count | Fold::Sum => Expr::sum,
            Fold::All => Expr::all,
            Fold::Any => Expr::any,
        };
        let joins = Joins { every: Some(every), computed: Some(choice::value) };
        self.join(&selection, (copies, span), &joins, &mut |this, copy| {
            let term = match number {
                None => this.expr(value, Scope { copy, ..scope }),
                Some(name) => {
                    this.named_numbers.push((name.to_owned(), this.copies[copy?].number));
                    let term = this.expr(value, scope);
                    this.named_numbers.pop();
                    term
                }
            }?;
            Some(if fold == Fold::Count { Expr::choice(term, Expr::int(1), Expr::int(0)) } else { term })
        })
    }
}

/// Whether a literal in place of `written` is our result, and not what the user typed.
pub(super) fn is_worked_out(written: &Expr) -> bool {
    written.leaves().next().is_some()
}
