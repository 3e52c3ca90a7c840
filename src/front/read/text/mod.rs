//! State diagrams written in PlantUML or Mermaid, alone or in a fenced block of Markdown.
//!
//! Each language is parsed into the same statements. `nesting` finds where each state lives, by that
//! language's rule, and `shapes` makes the drawing, which has no coordinates. The sequence diagrams
//! of the same files are scenarios, which `sequence` reads.

mod diagrams;
mod excerpt;
mod glossary;
mod markup;
mod mermaid;
mod nesting;
mod plantuml;
mod sequence;
mod shapes;
mod syntax;
#[cfg(test)]
mod tests;

pub(crate) use diagrams::{Notation, has_state_diagram};
use excerpt::Language;
pub(crate) use glossary::with_notation;
#[cfg(test)]
pub(crate) use sequence::scenarios_for_test;
pub(crate) use sequence::{Contents, contents, scenarios};

use crate::base::diagnostic::{Diagnostics, FileId, Sources};
use crate::front::drawing::Drawing;
use crate::front::geometry::Nesting;

/// `page` chooses among several diagrams, by name or by number from 1.
pub(crate) fn read(
    sources: &Sources,
    file: FileId,
    notation: Notation,
    page: Option<&str>,
    d: &mut Diagnostics,
) -> Option<(Drawing, Nesting)> {
    let errors = d.error_count();
    let mut problems = Diagnostics::default();
    let excerpt = diagrams::choose(file, sources.text(file), notation, page, &mut problems);
    d.extend(problems.iter().cloned().map(|problem| sequence::with_way_out(problem, sources, file)));
    let excerpt = excerpt?;
    let statements = match excerpt.language {
        Language::PlantUml => plantuml::parse(&excerpt, d),
        Language::Mermaid => mermaid::parse(&excerpt, d),
    };
    // What follows from a line that could not be read would only mislead.
    if d.error_count() > errors {
        return None;
    }
    let tree = nesting::resolve(&excerpt, &statements, d)?;
    shapes::draw(&excerpt, &statements, &tree, d)
}
