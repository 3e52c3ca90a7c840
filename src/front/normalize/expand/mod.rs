//! Spells out copies and formulas, so that later stages see only ordinary states, names and expressions.
//!
//! What a copy owns is named after it, as in `Station[2].n`. A constant that a number of copies
//! depends on is replaced by its value: nothing that is made from the chart could follow a change of it.

mod choice;
mod declarations;
mod events;
mod expander;
mod expressions;
mod requirements;
mod selection;
mod states;
mod template;
#[cfg(test)]
mod tests;
mod tree;

use super::resolve::{Checks, Input, Part};
use crate::base::diagnostic::Diagnostics;
use crate::front::draft::Draft;
use crate::front::label::{Declaration, Expr, Name, Question};
use crate::front::scenarios::Parsed;
use expander::{Expander, Scope};
use template::Template;

/// What takes the place of an [`Input`].
pub(super) struct Expanded {
    /// One for each part.
    drafts: Vec<Draft>,
    declarations: Vec<Declaration>,
    settings: Vec<(Name, Expr)>,
    questions: Vec<Question>,
    scenarios: Vec<Parsed>,
    pub checks: Checks,
}

impl Expanded {
    pub fn input<'a>(&'a self, original: &Input<'a>) -> Input<'a> {
        let parts = original.parts.iter().zip(&self.drafts).map(|(&part, draft)| Part { draft, ..part }).collect();
        let Self { declarations, settings, questions, scenarios, .. } = self;
        Input { parts, declarations, settings, questions, scenarios, lacks_declarations: false, ..*original }
    }
}

pub(super) fn is_needed(input: &Input) -> bool {
    template::declarations(input)
        .any(|(_, declaration)| matches!(declaration, Declaration::Formula { .. } | Declaration::Copies(_)))
}

/// `None` after an error, also after one in the declarations: any name may have stood there.
pub(super) fn expand(input: &Input, d: &mut Diagnostics) -> Option<Expanded> {
    let is_incomplete = input.lacks_declarations || input.parts.iter().any(|part| part.draft.gaps.declarations);
    if is_incomplete {
        return None;
    }
    let errors = d.error_count();
    let boxed = template::box_copied_files(input);
    let template = Template::new(input, &boxed, d)?;
    let mut expander = Expander::new(&template, input.settings, d);
    expander.add_copies()?;
    let mut trees: Vec<tree::Tree> = (0..input.parts.len()).map(|part| expander.tree(part)).collect();
    let mut declarations = Vec::new();
    for (home, declaration) in expander.declarations() {
        home.map_or(&mut declarations, |part| &mut trees[part].draft.declarations).push(declaration);
    }
    let questions = input.questions.iter().filter_map(|question| expander.question(question)).collect();
    let scenarios = input.scenarios.iter().filter_map(|Parsed { scenario, guards, times }| {
        let [guards, times] = [guards, times].map(|exprs| expander.exprs(exprs, Scope::NONE));
        Some(Parsed { scenario: scenario.clone(), guards: guards?, times: times? })
    });
    let scenarios = scenarios.collect();
    let open: Vec<_> = input.settings.iter().filter(|(name, _)| !expander.fixed.contains_key(&name.text)).collect();
    let settings =
        open.into_iter().filter_map(|(name, value)| Some((name.clone(), expander.expr(value, Scope::NONE)?)));
    let settings = settings.collect();
    declarations.extend(expander.add_counters(&mut trees));
    declarations.extend(expander.event_declarations());
    let checks = expander.checks;
    let drafts = trees.into_iter().map(|tree| tree.draft).collect();
    (d.error_count() == errors).then_some(Expanded { drafts, declarations, settings, questions, scenarios, checks })
}
