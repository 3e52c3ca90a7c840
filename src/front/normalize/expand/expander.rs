//! The state of an expansion, and the copies that it has made.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::template::{Home, Template};
use crate::base::diagnostic::codes::copies::{BAD_COPIES, NOT_ONE_COPY, TOO_MANY_COPIES};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::limits::{COPIES, EXPANSION};
use crate::front::label::{Declaration, Expr, Name};
use crate::front::normalize::resolve::Checks;
use crate::protocol;

pub(super) struct Expander<'a> {
    pub template: &'a Template<'a>,
    pub settings: &'a [(Name, Expr)],
    pub d: &'a mut Diagnostics,
    pub copies: Vec<OneCopy>,
    /// The copies of a group inside one copy of the group around it.
    pub sets: FxHashMap<(usize, Option<usize>), Range<usize>>,
    /// The constants that numbers of copies depend on, with their values.
    pub fixed: FxHashMap<String, Expr>,
    /// Whether a number of copies is being worked out, so that each constant that is read becomes fixed.
    pub is_fixing: bool,
    /// Whether the current expression is an atom of a requirement, and so may read events.
    pub is_in_requirement: bool,
    /// The numbers that `sum(j in Station, ...)` and its like have named around the current expression.
    pub named_numbers: Vec<(String, i64)>,
    /// In the assignment to `Station[k].n`: the value that `k` has in the current case.
    pub decided: Vec<(Expr, i64)>,
    /// The formulas and constants that are being spelt out.
    pub pending: Vec<String>,
    pub depth: usize,
    /// By part, state and the copy around its group: the variable that counts the copies in that state.
    pub counters: FxHashMap<(usize, usize, Option<usize>), String>,
    /// By path as written, the states that it may mean, each with its part.
    pub states_named: FxHashMap<String, Vec<(usize, usize)>>,
    pub sent: FxHashSet<String>,
    /// For `S(Station.served)`, by name.
    pub event_counts: FxHashMap<String, Declaration>,
    /// The full names of the properties that differ from copy to copy.
    pub own_properties: FxHashSet<String>,
    pub checks: Checks,
    pub items: usize,
}

pub(super) struct OneCopy {
    pub group: usize,
    pub number: i64,
    pub outer: Option<usize>,
    /// Such as `Rack[1].Disk[2]`.
    pub path: String,
    pub key_suffix: String,
}

/// Where a text is read.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub copy: Option<usize>,
    /// Where the text was written, and where it ends up. These differ for a formula from another file.
    pub home: Home,
    pub user: Home,
}

impl Scope {
    pub const NONE: Self = Self { copy: None, home: None, user: None };

    pub fn new(home: Home, copy: Option<usize>) -> Self {
        Self { copy, home, user: home }
    }
}

impl<'a> Expander<'a> {
    pub fn new(template: &'a Template<'a>, settings: &'a [(Name, Expr)], d: &'a mut Diagnostics) -> Self {
        let (copies, sets, fixed, named_numbers, decided, pending) = Default::default();
        let (counters, states_named, sent, event_counts, own_properties, checks) = Default::default();
        Self {
            template,
            settings,
            d,
            copies,
            sets,
            fixed,
            is_fixing: false,
            is_in_requirement: false,
            named_numbers,
            decided,
            pending,
            depth: 0,
            counters,
            states_named,
            sent,
            event_counts,
            own_properties,
            checks,
            items: 0,
        }
    }

    /// Adds the copies `low` to `high` of `group` inside `outer`.
    pub fn add_set(&mut self, group: usize, outer: Option<usize>, (low, high): (i64, i64)) -> Option<()> {
        let declared = self.template.groups[group].declared;
        let (name, span) = (&declared.name.text, declared.range.0.span.to(declared.range.1.span));
        if low < 0 || high < low {
            let message = format!("the copies of `{name}` would have the numbers {low} to {high}");
            let error = Diagnostic::new(BAD_COPIES, message).at(span, "");
            return self.refuse(error.help("make at least one copy, and start the numbers at 0 or above"));
        }
        if high - low >= (COPIES - self.copies.len()) as i64 {
            let error = Diagnostic::new(TOO_MANY_COPIES, format!("the chart would have more than {COPIES} copies"));
            let help = "make fewer, or keep only a count of alike components, as in `rate(up * lambda) / up -= 1`";
            return self.refuse(error.at(span, format!("{low} to {high}")).help(help));
        }
        let (start, spelt) = (self.copies.len(), protocol::namer().fresh(name));
        for number in low..=high {
            let around = outer.map_or("", |outer| &self.copies[outer].key_suffix);
            let key_suffix = format!("{around}_{}_{number}", spelt.trim_end_matches('_'));
            let path = self.full_name(outer, &format!("{name}[{number}]"));
            self.copies.push(OneCopy { group, number, outer, path, key_suffix });
        }
        self.sets.insert((group, outer), start..self.copies.len());
        Some(())
    }

    /// The name of what `copy` calls `name`.
    pub fn full_name(&self, copy: Option<usize>, name: &str) -> String {
        copy.map_or_else(|| name.to_owned(), |copy| format!("{}.{name}", self.copies[copy].path))
    }

    /// `copy`, the one around it, and so on.
    pub fn copies_up(&self, copy: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(copy, |&copy| self.copies[copy].outer)
    }

    /// The copy of `group` that `copy` is or lies in.
    pub fn own_copy(&self, group: usize, copy: Option<usize>) -> Option<usize> {
        self.copies_up(copy).find(|&copy| self.copies[copy].group == group)
    }

    /// The copies of `group` as seen from `viewer`: its own, if it lies in one. Without a group, just `None`.
    pub fn copies_of(&self, group: Option<usize>, viewer: Option<usize>) -> Vec<Option<usize>> {
        let Some(group) = group else { return vec![None] };
        if let Some(own) = self.own_copy(group, viewer) {
            return vec![Some(own)];
        }
        let outer = self.copies_of(self.template.groups[group].outer, viewer);
        outer.into_iter().flat_map(|outer| self.sets[&(group, outer)].clone().map(Some)).collect()
    }

    /// Counts `items` more states, transitions or parts of expressions; `None` once they are too many.
    pub fn spend(&mut self, items: usize, span: Span) -> Option<()> {
        let fitted = self.items <= EXPANSION;
        self.items += items;
        if fitted && self.items > EXPANSION {
            let message = format!("spelling out copies and formulas takes more than {EXPANSION} items");
            let help = "make fewer copies. Inside a copy, `count(Station.Full)` is one item, but `sum`, `all`, `any` \
                        and a computed number are some for each other copy";
            self.d.push(Diagnostic::new(TOO_MANY_COPIES, message).at(span, "the limit is reached here").help(help));
        }
        (self.items <= EXPANSION).then_some(())
    }

    pub fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.d.push(error);
        None
    }

    /// The error for `name`, which each copy of `group` has, where just one can be meant.
    pub fn which_copy<T>(&mut self, name: &str, group: usize, span: Span, help: String) -> Option<T> {
        let message = format!("each copy of `{}` has its own `{name}`", self.template.groups[group].name());
        self.refuse(Diagnostic::new(NOT_ONE_COPY, message).at(span, "of which copy?").help(help))
    }

    /// A path to one copy of `group` as an example, such as `Rack[1].Disk[1]`.
    pub fn example(&self, group: usize) -> String {
        let first = self.copies.iter().find(|copy| copy.group == group);
        first.map_or_else(|| format!("{}[1]", self.template.groups[group].name()), |copy| copy.path.clone())
    }
}
