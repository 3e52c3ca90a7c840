//! The declarations that hold for the whole chart: `timeunit`, `priority` and `queue`.

use super::{Instance, Resolver};
use crate::base::diagnostic::codes::normalize::{BAD_COMPOSITION, BORROWED_SETTING, CONFLICTING_DECLARATIONS};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::chart::{Priority, StateKind};
use crate::front::label::{Declaration, Unit};

pub(super) const DEFAULT_QUEUE_LENGTH: usize = 16;

/// The error for `what`, declared in one way at `first` and in another at `second`.
pub(in crate::front::normalize) fn conflict(what: &str, first: Span, second: Span) -> Diagnostic {
    Diagnostic::new(CONFLICTING_DECLARATIONS, format!("`{what}` is declared twice, in different ways"))
        .at(second, "again here")
        .at(first, "first here")
        .help("keep one of the two, or make them the same")
}

fn agree<T: PartialEq>(slot: &mut Option<(T, Span)>, value: T, span: Span, what: &str, d: &mut Diagnostics) {
    match slot {
        Some((earlier, first)) if *earlier != value => d.push(conflict(what, *first, span)),
        Some(_) => {}
        None => *slot = Some((value, span)),
    }
}

impl Resolver<'_> {
    pub(super) fn apply_settings(&mut self, d: &mut Diagnostics) {
        let (mut unit, mut is_inner, mut queue) = (None, None, None);
        for &(_, declaration) in &self.declarations {
            match *declaration {
                Declaration::TimeUnit(value, span) => agree(&mut unit, value, span, "timeunit", d),
                Declaration::Priority { inner, span } => agree(&mut is_inner, inner, span, "priority", d),
                Declaration::Queue(length, span) => agree(&mut queue, length, span, "queue", d),
                _ => {}
            }
        }
        if let Some((unit, _)) = unit {
            (self.declared_unit, self.chart.time_unit) = (Some(unit), unit.symbol());
        }
        if let Some((length, _)) = queue {
            self.chart.queue_length = length;
        }

        let file_with =
            |priority| self.instances.iter().find(|home| home.rules().priority == priority).map(|home| home.part);
        match (is_inner, file_with(Priority::Inner), file_with(Priority::Outer)) {
            (Some((true, _)), ..) | (None, Some(_), None) => self.chart.priority = Priority::Inner,
            (_, None, _) => {}
            (Some((false, _)), Some(_), _) => {
                let outer = |declaration: &Declaration| match *declaration {
                    Declaration::Priority { inner: false, span } => Some(span),
                    _ => None,
                };
                for (home, span) in self.borrowers(outer).filter(|(home, _)| home.rules().priority == Priority::Inner) {
                    let file = home.part.file_name;
                    d.push(
                        Diagnostic::new(
                            BAD_COMPOSITION,
                            format!("`{file}` has inner priority, unless it says otherwise"),
                        )
                        .at(span, "would change its meaning")
                        .help(format!("write `priority inner;`, or declare `priority outer;` in `{file}` too")),
                    );
                }
            }
            (None, Some(inner), Some(outer)) => {
                let message =
                    format!("`{}` has inner priority, and `{}` outer priority", inner.file_name, outer.file_name);
                d.push(
                    Diagnostic::new(BAD_COMPOSITION, message)
                        .help("if inner transitions may win in the drawing too, add `--declare 'priority inner;'`"),
                );
            }
        }
    }

    /// Warns of each file that means something else beside another than it does alone.
    pub(super) fn warn_of_borrowed_settings(&self, d: &mut Diagnostics) {
        let unit = |declaration: &Declaration| match *declaration {
            Declaration::TimeUnit(unit, span) if unit != Unit::Second => Some(span),
            _ => None,
        };
        for (home, declared) in self.borrowers(unit) {
            let Some(&bare) = self.unit_use.bare_in.borrow().get(&home.states[0]) else { continue };
            let (file, unit) = (home.part.file_name, self.chart.time_unit);
            d.push(
                Diagnostic::new(
                    BORROWED_SETTING,
                    format!("the delays of `{file}` are taken in `{unit}`, not in seconds"),
                )
                .at(bare, "no unit")
                .at(declared, "another file declares this for all")
                .help(format!(
                    "if that is meant, declare `timeunit {unit};` in `{file}` too; if not, give its delays units"
                )),
            );
        }
        let priority = |declaration: &Declaration| match *declaration {
            Declaration::Priority { inner: true, span } => Some(span),
            _ => None,
        };
        for (home, declared) in self.borrowers(priority).filter(|(home, _)| home.rules().priority == Priority::Outer) {
            let (file, mut states) = (home.part.file_name, home.part.draft.states.iter().skip(1));
            let Some(composite) = states.find(|state| state.kind != StateKind::Basic) else { continue };
            d.push(
                Diagnostic::new(
                    BORROWED_SETTING,
                    format!("`{file}` gets inner priority, which it does not have alone"),
                )
                .at(composite.span, "transitions inside this state win over its own")
                .at(declared, "another file declares this for all")
                .help(format!("if that is meant, declare `priority inner;` in `{file}` too")),
            );
        }
    }

    /// The instances that get a setting only from another one, each with the place where that has it.
    fn borrowers(&self, setting: fn(&Declaration) -> Option<Span>) -> impl Iterator<Item = (&Instance<'_>, Span)> {
        let found = || self.declarations.iter().filter_map(|&(home, declaration)| Some((home, setting(declaration)?)));
        let is_for_all = self.gaps.declarations || found().any(|(home, _)| home.is_none());
        let declared = found().next().filter(|_| !is_for_all).map(|(_, span)| span);
        let others =
            self.instances.iter().filter(move |home| home.part.draft.declarations.iter().find_map(setting).is_none());
        others.filter_map(move |home| Some((home, declared?)))
    }
}
