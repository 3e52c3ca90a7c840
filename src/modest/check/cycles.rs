//! What constants, functions and processes need before they can give a value or take a step.

use super::scope::Kind;
use crate::base::diagnostic::codes::modest::{CIRCULAR, NOT_CONSTANT};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::modest::ast::Name;

/// Names of a cycle that a message lists.
const NAMES_SHOWN: usize = 8;

#[derive(Default)]
pub(super) struct Dependencies<'m> {
    definitions: Vec<Definition<'m>>,
    /// Functions applied where a constant is wanted.
    constant_uses: Vec<(usize, Span)>,
}

struct Definition<'m> {
    name: &'m Name,
    kind: Kind,
    needs: Vec<(usize, Span)>,
    needed_by: Vec<usize>,
    /// Where it, or a function that it applies, reads a variable.
    reads_variable: Option<Span>,
}

impl<'m> Dependencies<'m> {
    pub fn add(&mut self, name: &'m Name, kind: Kind) -> usize {
        self.definitions.push(Definition {
            name,
            kind,
            needs: Vec::new(),
            needed_by: Vec::new(),
            reads_variable: None,
        });
        self.definitions.len() - 1
    }

    pub fn need(&mut self, user: Option<usize>, used: usize, span: Span) {
        if let Some(user) = user {
            self.definitions[user].needs.push((used, span));
            self.definitions[used].needed_by.push(user);
        }
    }

    pub fn read_variable(&mut self, function: usize, span: Span) {
        self.definitions[function].reads_variable = Some(span);
    }

    pub fn use_as_constant(&mut self, function: usize, span: Span) {
        self.constant_uses.push((function, span));
    }

    pub fn report(mut self, diagnostics: &mut Diagnostics) {
        self.spread_variable_reads();
        for &(function, span) in &self.constant_uses {
            let Definition { name, reads_variable: Some(read), .. } = &self.definitions[function] else { continue };
            let varying = Diagnostic::new(NOT_CONSTANT, format!("`{}` gives no constant value", name.text));
            diagnostics
                .push(varying.at(span, "").at(*read, "it reads this variable").help("pass the value as an argument"));
        }
        // Functions alone may be recursive, so a cycle is reported from a member of another kind.
        let component = self.components();
        let mut is_reported = vec![false; component.len()];
        for (index, definition) in self.definitions.iter().enumerate() {
            let returning = definition.needs.iter().find(|(used, _)| component[*used] == component[index]);
            if let Some(&(_, span)) = returning.filter(|_| definition.kind != Kind::Function)
                && !std::mem::replace(&mut is_reported[component[index]], true)
            {
                diagnostics.push(self.circular(index, span, &component));
            }
        }
    }

    fn spread_variable_reads(&mut self) {
        let all = 0..self.definitions.len();
        let mut pending: Vec<usize> = all.filter(|&index| self.definitions[index].reads_variable.is_some()).collect();
        while let Some(reader) = pending.pop() {
            for user in self.definitions[reader].needed_by.clone() {
                if self.definitions[user].kind == Kind::Function && self.definitions[user].reads_variable.is_none() {
                    self.definitions[user].reads_variable = self.definitions[reader].reads_variable;
                    pending.push(user);
                }
            }
        }
    }

    /// For each definition, one that stands for all on a cycle with it (Kosaraju, without recursion).
    fn components(&self) -> Vec<usize> {
        let count = self.definitions.len();
        let (mut is_seen, mut finished) = (vec![false; count], Vec::with_capacity(count));
        let mut pending: Vec<(usize, bool)> = (0..count).map(|index| (index, false)).collect();
        while let Some((index, is_done)) = pending.pop() {
            if is_done {
                finished.push(index);
            } else if !std::mem::replace(&mut is_seen[index], true) {
                pending.push((index, true));
                pending.extend(self.definitions[index].needs.iter().map(|&(used, _)| (used, false)));
            }
        }
        let mut component = vec![usize::MAX; count];
        for &root in finished.iter().rev() {
            let mut pending = vec![root];
            while let Some(index) = pending.pop() {
                if component[index] == usize::MAX {
                    component[index] = root;
                    pending.extend(&self.definitions[index].needed_by);
                }
            }
        }
        component
    }

    fn circular(&self, start: usize, span: Span, component: &[usize]) -> Diagnostic {
        let Definition { name, kind, .. } = &self.definitions[start];
        let mut way = vec![start];
        while way.len() <= NAMES_SHOWN && !way[..way.len() - 1].contains(&way[way.len() - 1]) {
            let needs = &self.definitions[way[way.len() - 1]].needs;
            let on_cycle = needs.iter().map(|need| need.0).filter(|&used| component[used] == component[start]);
            way.push(on_cycle.min_by_key(|&used| used != start).unwrap_or(start));
        }
        let names: Vec<&str> = way.iter().map(|&index| self.definitions[index].name.text.as_str()).collect();
        let more = if way.last() == Some(&start) { "" } else { " -> ..." };
        let (message, help) = match kind {
            Kind::Process => ("can call itself without taking a step", "put a step, such as `tau;`, before the call"),
            _ => ("is defined by its own value", "give one of these a value that needs none of the others"),
        };
        let circular = Diagnostic::new(CIRCULAR, format!("`{}` {message}", name.text)).at(span, "");
        circular.note(format!("{}{more}", names.join(" -> "))).help(help)
    }
}
