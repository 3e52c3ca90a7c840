//! The copies that a path such as `Station[k]` stands for.

use super::expander::{Expander, Scope};
use crate::base::diagnostic::codes::copies::{BAD_COPIES, NO_SUCH_COPY, NOT_ONE_COPY};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::Type;
use crate::front::label::{self, Expr, Step};
use crate::front::normalize::resolve::CopyNumber;

pub(super) enum Selection {
    /// `None` is the chart outside all copies.
    One(Option<usize>),
    /// A group, named without a number.
    Every(usize, Vec<Self>),
    /// The cases for the number `first` and those after it.
    Computed { number: Expr, first: i64, cases: Vec<Self> },
}

/// A path in a text.
#[derive(Clone, Copy)]
pub(super) struct Path<'p> {
    pub steps: &'p [Step<'p>],
    pub span: Span,
    pub scope: Scope,
    /// Whether a name without a number means all copies even inside one of them.
    pub names_all: bool,
}

/// How the results for single copies make that of a [`Selection`].
pub(super) struct Joins<T> {
    pub every: Option<fn(Vec<T>) -> T>,
    pub computed: Option<Choose<T>>,
}

/// Takes a computed number with the first value that it can have, and the case for each value.
type Choose<T> = fn((&Expr, i64), Vec<T>) -> T;

impl Expander<'_> {
    /// The innermost group that the leading steps name, and the name after them.
    pub fn split_path<'p>(&self, steps: &[Step<'p>]) -> Option<(usize, &'p str)> {
        let (_, leading) = steps.split_last()?;
        let groups = leading.iter().map_while(|step| self.template.group_named.get(step.name));
        groups.enumerate().last().map(|(at, &group)| (group, steps[at + 1].onward))
    }

    pub fn no_copies_named<T>(&mut self, name: &str, span: Span) -> Option<T> {
        let names: Vec<String> =
            self.template.groups.iter().take(4).map(|group| format!("`{}`, ", group.name())).collect();
        let or = if names.is_empty() { "" } else { "or " };
        let known = if names.is_empty() { String::new() } else { format!("write {}", names.concat()) };
        let error = Diagnostic::new(BAD_COPIES, format!("there are no copies of `{name}`")).at(span, "");
        self.refuse(error.help(format!("{known}{or}declare them, as in `copies {name}[3];`")))
    }

    /// The copies of `group` that `path` means.
    pub fn select(&mut self, group: Option<usize>, path: Path) -> Option<Selection> {
        let mut chain: Vec<usize> = self.template.groups_up(group).collect();
        chain.reverse();
        let is_stray = |step: &&Step| {
            step.number.is_some()
                && self.template.group_named.get(step.name).is_some_and(|group| !chain.contains(group))
        };
        if let Some(stray) = path.steps.iter().find(is_stray) {
            let error = Diagnostic::new(BAD_COPIES, format!("`{}` cannot have a number here", stray.name));
            let help = "name copies from the outside in; to ask for one copy's state, write `isIn(Station[k].Full)`";
            return self.refuse(error.at(path.span, "").help(help));
        }
        self.descend(&chain, None, path)
    }

    fn descend(&mut self, chain: &[usize], outer: Option<usize>, path: Path) -> Option<Selection> {
        self.spend(1, path.span)?;
        let Some((&group, inner)) = chain.split_first() else { return Some(Selection::One(outer)) };
        let name = self.template.groups[group].name();
        let Some(set) = self.sets.get(&(group, outer)).cloned() else {
            let error = Diagnostic::new(BAD_COPIES, format!("a number of copies cannot depend on those of `{name}`"));
            return self.refuse(error.at(path.span, "").help("work both numbers out from shared constants"));
        };
        let step = path.steps.iter().find(|step| step.name == name);
        let each = |this: &mut Self| -> Option<Vec<Selection>> {
            set.clone().map(|copy| this.descend(inner, Some(copy), path)).collect()
        };
        let Some(typed) = step.and_then(|step| step.number) else {
            let own = self.own_copy(group, path.scope.copy).filter(|own| set.contains(own));
            return match own.filter(|_| step.is_none() || !path.names_all) {
                Some(own) => self.descend(inner, Some(own), path),
                None => Some(Selection::Every(group, each(self)?)),
            };
        };
        let (first, last) = (self.copies[set.start].number, self.copies[set.end - 1].number);
        let number = label::copy_number(typed, path.span, self.d)?;
        let number = self.expr(&number, path.scope)?;
        let value = match self.decided.iter().find(|(decided, _)| *decided == number) {
            Some(&(_, value)) => value,
            None if number.leaves().next().is_none() => self.literal(&number, Type::Int)? as i64,
            None => {
                // Each case tests the number anew.
                self.spend(set.len() * (number.leaves().count() + 1), path.span)?;
                let (copies, typed) = (name.to_owned(), typed.trim().to_owned());
                let check = CopyNumber { number: number.clone(), typed, copies, first, last };
                self.checks.copy_numbers.push((path.scope.user, check));
                return Some(Selection::Computed { number, first, cases: each(self)? });
            }
        };
        if !(first..=last).contains(&value) {
            let error = Diagnostic::new(NO_SUCH_COPY, format!("there is no `{name}[{value}]`"))
                .at(path.span, format!("the numbers are {first} to {last}"));
            let Some(copy) = path.scope.copy else {
                return self.refuse(error.help("correct the number, or make more copies"));
            };
            let help = "test the number first, as in `[i < N] / Station[i + 1].go`, or go round with `i % N + 1`";
            return self.refuse(error.note(format!("in `{}`", self.copies[copy].path)).help(help));
        }
        self.descend(inner, Some(set.start + (value - first) as usize), path)
    }

    /// Joins what `each` gives for the selected copies. `name` is what is asked of them.
    pub fn join<T>(
        &mut self,
        selection: &Selection,
        (name, span): (&str, Span),
        joins: &Joins<T>,
        each: &mut dyn FnMut(&mut Self, Option<usize>) -> Option<T>,
    ) -> Option<T> {
        match (selection, joins.every, joins.computed) {
            (Selection::One(copy), ..) => each(self, *copy),
            (Selection::Every(_, all), Some(every), _) => {
                all.iter().map(|one| self.join(one, (name, span), joins, each)).collect::<Option<_>>().map(every)
            }
            (&Selection::Every(group, _), None, _) => {
                let (one, all) = (self.example(group), self.template.groups[group].name());
                let help = format!(
                    "say which, as in `{one}.{name}`. To ask them all, use `count`, `sum`, `all` or `any`, \
                     as in `any({all}, ...)`; to tell them all, send an event that they share"
                );
                self.which_copy(name, group, span, help)
            }
            (Selection::Computed { number, first, cases }, _, Some(computed)) => {
                let cases = cases.iter().zip(*first..).map(|(case, value)| {
                    self.decided.push((number.clone(), value));
                    let result = self.join(case, (name, span), joins, each);
                    self.decided.pop();
                    result
                });
                Some(computed((number, *first), cases.collect::<Option<_>>()?))
            }
            (Selection::Computed { .. }, _, None) => self.refuse(
                Diagnostic::new(NOT_ONE_COPY, "the number of a copy cannot be computed here")
                    .at(span, "reads a variable or a constant")
                    .help("write the number itself, or leave the brackets out to mean any copy"),
            ),
        }
    }

    /// The value of an expression that reads nothing.
    pub fn literal(&mut self, expr: &Expr, ty: Type) -> Option<f64> {
        let reads = |span| {
            Diagnostic::new(BAD_COPIES, "a number of copies can read only declared constants")
                .at(span, "no constant")
                .help("declare a constant, as in `const int N = 3;`, and write `copies Station[N];`")
        };
        self.d.ok(expr.expect(ty, &mut |_, span| Err(reads(span))))?;
        let value = expr.value(&mut |_| None).filter(|value| value.abs() <= crate::base::expr::LARGEST_INT);
        value.or_else(|| {
            let error = Diagnostic::new(BAD_COPIES, "this number is too large, or not finite").at(expr.span, "");
            self.refuse(error.help("check for a division by 0"))
        })
    }
}
