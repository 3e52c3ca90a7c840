//! A picture of a chart, with its problems marked.

use super::loader::Request;
use super::problem::{self, Error, Problem};
use super::scenarios;
use super::{Chart, Loader, sc};
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::front::load::{self, Document};
use crate::tools::{render, scenario};

/// A drawn chart.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// A whole SVG file.
    pub svg: String,
    /// The errors and warnings, each of which is marked in the picture.
    pub problems: Vec<Problem>,
}

/// SVG of as much as could be read, whatever the errors; `None` if that is nothing.
pub(crate) fn svg(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<String> {
    if scenarios::are_meant(sources, request) {
        let scenarios = scenarios::summaries(sources, request, d)?;
        return d.ok(scenario::picture::svg(&scenarios));
    }
    let (loaded, documents) = match sc::is_named(sources, request) {
        true => (None, Vec::from_iter(sc::document(sources, request, d))),
        false => load::load_with_documents(sources, request, d),
    };
    let has_shapes = |document: &Document| document.drawing.is_some() || document.draft.is_some();
    documents.iter().any(has_shapes).then(|| {
        let mut problems = d.sorted();
        problems.sort_by_key(|problem| !problem.is_error());
        let plain = render::Picture::new(&documents, loaded.as_ref().map(|loaded| &loaded.chart));
        render::svg(&render::Picture { problems: Some((&problems, sources)), ..plain })
    })
}

impl Loader {
    /// Draws the chart, also if it has errors. Fails only if nothing could be read. Of scenarios, it draws
    /// the automata.
    ///
    /// ```
    /// let broken = r#"<scxml><state id="Up"><transition target="Nowhere"/></state></scxml>"#;
    /// let picture = stochart::Loader::new("pump.scxml", broken).render()?;
    /// assert!(picture.svg.contains("Up") && picture.problems[0].is_error());
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn render(&self) -> Result<Picture, Error> {
        let (svg, loader, diagnostics) = self.attempt(svg)?;
        let problems = problem::problems(&loader.sources, diagnostics.sorted());
        match svg {
            Some(svg) => Ok(Picture { svg, problems }),
            None => Err(Error(problems)),
        }
    }
}

impl Chart {
    /// As [`Loader::render`].
    pub fn render(&self) -> Result<Picture, Error> {
        self.loader.render()
    }
}
