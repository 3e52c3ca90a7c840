//! What can be said of copies and formulas only once names are resolved.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expressions::Reach;
use super::uses::{Use, names_in};
use super::{Home, Instance, Resolver};
use crate::base::diagnostic::codes::copies::{BAD_COPIES, LOOKS_PRIVATE, NO_SUCH_COPY};
use crate::base::diagnostic::codes::normalize::UNDECLARED;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::Type;
use crate::base::interval::Interval;
use crate::chart::{Ref, StateId};
use crate::front::label::{Arrivals, Declaration, Expr};

/// What spelling out copies and formulas leaves to check. Each expression comes with the index of its part.
#[derive(Default)]
pub(in crate::front::normalize) struct Checks {
    pub formulas: Vec<(Option<usize>, Expr)>,
    pub copy_numbers: Vec<(Option<usize>, CopyNumber)>,
    /// The parts that are copied as a whole.
    pub copied_files: Vec<usize>,
}

/// The `k` of `copies[k]`, which must lie between `first` and `last`.
pub(in crate::front::normalize) struct CopyNumber {
    pub number: Expr,
    pub typed: String,
    pub copies: String,
    pub first: i64,
    pub last: i64,
}

impl Resolver<'_> {
    /// The error for a text about copies in a chart that has none.
    pub(super) fn without_copies<T>(&self, span: Span, d: &mut Diagnostics) -> Option<T> {
        let error = Diagnostic::new(BAD_COPIES, "this asks for copies, and the chart has none").at(span, "");
        d.extend((!self.gaps.declarations).then(|| error.help("declare them, as in `copies Station[3] { int n; }`")));
        None
    }

    pub(super) fn run_checks(&self, checks: &Checks, d: &mut Diagnostics) {
        let home = |part: Option<usize>| part.map(|part| &self.instances[part]);
        for (part, formula) in &checks.formulas {
            self.with_type(formula, Reach::States, home(*part), d);
        }
        for (part, CopyNumber { number, typed, copies, first, last }) in &checks.copy_numbers {
            let Some(resolved) = self.typed(number, Type::Int, Reach::States, home(*part), d) else { continue };
            let Interval { low, high } = self.chart.range_of(&resolved, &self.known).unwrap_or(Interval::ALL);
            if low < *first as f64 || high > *last as f64 {
                let message = format!("`{copies}[{typed}]` may be a copy that is not there");
                let range = match low.is_finite() && high.is_finite() {
                    true => format!("`{typed}` can be {low} to {high}"),
                    false => format!("`{typed}` has no known range"),
                };
                let help = format!(
                    "declare what it reads with a range, as in `int({first}..{last})`; \
                     if a guard rules the other numbers out, write `{copies}[max({first}, min({typed}, {last}))]`"
                );
                let error = Diagnostic::new(NO_SUCH_COPY, message);
                d.push(error.at(number.span, format!("{range}, and the copies are {first} to {last}")).help(help));
            }
        }
    }

    /// Warns of each event and variable that copies share, though it looks like each one's own.
    pub(super) fn warn_of_sharing(&self, uses: &[(Home, Use)], checks: &Checks, d: &mut Diagnostics) {
        let meant = self.declared_as_shared(d);
        let place = |home: &Instance| home.part.draft.states[1].span;
        let mut servings = FxHashMap::<_, usize>::default();
        self.instances.iter().for_each(|home| *servings.entry(place(home)).or_default() += 1);
        checks.copied_files.iter().for_each(|&part| *servings.entry(place(&self.instances[part])).or_default() += 1);
        let is_repeated = |home: &&Instance| servings[&place(home)] > 1;
        if self.has_gaps() || !(self.has_copies || servings.values().any(|&count| count > 1)) {
            return;
        }
        let is_open = |name: &str| !meant.contains(name) && !name.contains('[');
        let advice = |copies: Option<&str>, file: &str, own: String, name: &str| {
            let way = match copies {
                Some(copies) => format!("put `{own}` into the braces of `copies {copies}`"),
                None => format!("give the file once, as `Unit={file}`, and declare `copies Unit[2] {{ {own} }}`"),
            };
            let copies = copies.unwrap_or("Unit");
            format!(
                "to give each copy its own, {way}, which others then call `{copies}[k].{name}`; if sharing is meant, declare `shared {name};`"
            )
        };

        let sent = uses.iter().filter_map(|(_, item)| if let Use::Sends(name) = item { Some(*name) } else { None });
        let arriving = self.declarations.iter().filter_map(|(home, declaration)| match declaration {
            Declaration::Input { name, arrivals: Arrivals::Every(_) } => home.filter(is_repeated).map(|_| name),
            _ => None,
        });
        let mut causes: FxHashMap<_, _> = sent.map(|name| (self.events[&*name.text], (name.span, None))).collect();
        causes.extend(arriving.map(|name| (self.events[&*name.text], (name.span, Some("the same arrivals for all")))));
        for transition in self.chart.transitions.values().filter(|transition| !transition.events().is_empty()) {
            let copies = self.copies_around(transition.holder);
            let home = &self.instances[self.instances.partition_point(|home| home.states[0] <= transition.holder) - 1];
            for event in transition.events().iter().filter(|_| copies.is_some() || is_repeated(&home)) {
                let name = &self.chart.events[*event].name;
                let Some((cause, arrives)) = causes.remove(event).filter(|_| is_open(name)) else { continue };
                let own = if arrives.is_some() { format!("input {name} ~ ...;") } else { format!("event {name};") };
                d.push(
                    Diagnostic::new(LOOKS_PRIVATE, format!("all copies share the event `{name}`"))
                        .at(transition.span, "each copy takes it, whichever it was meant for")
                        .at(cause, arrives.unwrap_or("sent to all"))
                        .help(advice(copies, home.part.file_name, own, name)),
                );
            }
        }

        // By name, the one repeated file that knows it; `None` once another text names it.
        let mut knower = FxHashMap::<&str, Option<&Instance>>::default();
        let declared = self.declarations.iter().filter_map(|(home, item)| Some((*home, &*item.value_name()?.text)));
        let used = uses.iter().flat_map(|&(home, item)| {
            let (assigned, read) = match item {
                Use::Assigns(name, value) => (Some(&*name.text), Some(value)),
                Use::Reads(value, _) => (None, Some(value)),
                Use::Sends(_) | Use::Awaits(_) => (None, None),
            };
            read.into_iter().flat_map(names_in).map(|(name, _)| name).chain(assigned).map(move |name| (home, name))
        });
        for (home, name) in declared.chain(used) {
            let first = knower.entry(name).or_insert(home.filter(is_repeated));
            *first = first.filter(|first| home.is_some_and(|home| place(home) == place(first)));
        }
        for (_, item) in uses {
            let Use::Assigns(name, _) = item else { continue };
            let (Some(Some(home)), Some(&Ref::Variable(id))) =
                (knower.remove(&*name.text), self.values.get(&*name.text))
            else {
                continue;
            };
            let variable = &self.chart.variables[id];
            if is_open(&name.text) && name.span != Span::NONE {
                let own = format!("{} {} = {};", variable.ty, name.text, self.chart.show(&variable.initial));
                let copies = home.states.last().and_then(|&state| self.copies_around(state));
                d.push(
                    Diagnostic::new(LOOKS_PRIVATE, format!("all copies share the variable `{}`", name.text))
                        .at(name.span, "each copy changes it for all")
                        .note(format!("only `{}` uses it", home.part.file_name))
                        .help(advice(copies, home.part.file_name, own, &name.text)),
                );
            }
        }
    }

    /// The name of the innermost copies that `state` lies in.
    fn copies_around(&self, state: StateId) -> Option<&str> {
        let copy = self.chart.copy_around(state)?;
        Some(&self.chart.states[self.chart.named_around(copy)?].name)
    }

    fn declared_as_shared(&self, d: &mut Diagnostics) -> FxHashSet<&str> {
        let mut names = FxHashSet::default();
        for (_, declaration) in &self.declarations {
            let Declaration::Shared(name) = declaration else { continue };
            let text = name.text.as_str();
            if !self.events.contains_key(text) && !self.values.contains_key(text) && !self.has_gaps() {
                let known = self.events.keys().chain(self.values.keys()).copied();
                let help = self.suggest(text, known, "write only the name, and declare a variable by itself");
                let error = Diagnostic::new(UNDECLARED, format!("the chart has no event or variable `{text}`"));
                d.push(error.at(name.span, "unknown").help(help));
            }
            names.insert(text);
        }
        names
    }
}
