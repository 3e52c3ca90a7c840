//! `.sc` files, which have steps of their own and no time.

use super::loader::Request;
use crate::base::diagnostic::codes::sc::{BAD_NAME, UNTIMED};
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources, Span};
use crate::chart::sc::{Chart, Requirement};
use crate::front::load::Document;
use crate::front::read::sc as reader;
use crate::run::sc::{Machine, Snapshot};

/// A valid chart, and its initial state.
#[derive(Clone, Debug)]
pub(crate) struct Sc {
    pub chart: Chart,
    pub start: Snapshot,
}

impl Sc {
    /// With their names: those of `asked`, each a formula or the number of a declared one; or else all declared.
    pub(super) fn requirements(
        &self,
        sources: &Sources,
        asked: &[FileId],
        d: &mut Diagnostics,
    ) -> Option<Vec<(String, Requirement)>> {
        let declared = &self.chart.requirements;
        let numbered = |index: usize| Some(((index + 1).to_string(), declared.get(index)?.clone()));
        if asked.is_empty() {
            return (0..declared.len()).map(numbered).collect();
        }
        let requirement = |&file: &FileId| match sources.text(file).trim().parse::<usize>() {
            Ok(number) => number.checked_sub(1).and_then(numbered).ok_or_else(|| {
                Diagnostic::new(BAD_NAME, format!("there is no requirement {number}: the file has {}", declared.len()))
                    .at(Span::new(file, 0..sources.text(file).len()), "")
                    .help("the `spec:` and `ltl:` lines count from 1")
            }),
            Err(_) => reader::requirement(sources, file, &self.chart).map(|it| (it.text.clone(), it)),
        };
        let all: Vec<_> = asked.iter().map(|file| d.ok(requirement(file))).collect();
        all.into_iter().collect()
    }
}

pub(super) fn is_named(sources: &Sources, request: &Request) -> bool {
    request.charts.iter().any(|given| given.is_sc(sources))
}

/// The chart that `request` names, if it has no errors.
pub(super) fn load(sources: &Sources, request: &Request, d: &mut Diagnostics) -> Option<Sc> {
    let errors = d.error_count();
    let (chart, start) = read(sources, request, d)?;
    Some(Sc { chart, start: start? }).filter(|_| d.error_count() == errors)
}

/// As much as can be drawn, whatever the errors.
pub(super) fn document(sources: &Sources, request: &Request, d: &mut Diagnostics) -> Option<Document> {
    let (chart, _) = read(sources, request, d)?;
    let draft = Some(reader::draft(&chart));
    Some(Document { file: request.charts[0].file, file_name: chart.file_name, drawing: None, nesting: None, draft })
}

/// The chart has a start only if it is valid.
fn read(sources: &Sources, request: &Request, d: &mut Diagnostics) -> Option<(Chart, Option<Snapshot>)> {
    let [given] = &request.charts[..] else {
        let error = Diagnostic::new(UNTIMED, "a `.sc` file runs alone, but several files were given");
        return d.ok(Err(error.help("make the charts the regions of one `and` chart, in one file")));
    };
    let declares = !request.declarations.is_empty() || given.declarations.is_some();
    let unfit = [
        (
            declares,
            "takes no declarations",
            "declare its data in the file; leave out `--declare`, and any `.decl` file",
        ),
        (!request.constants.is_empty(), "has no constants", "leave out `-E`"),
        (request.page.is_some() || request.chart.is_some(), "holds one chart", "leave out `--page` and `--chart`"),
    ];
    for (_, fact, help) in unfit.into_iter().filter(|(applies, ..)| *applies) {
        d.push(refusal(fact, help));
    }
    let errors = d.error_count();
    let chart = Chart { file_name: given.file_name.clone(), ..reader::read(sources, given.file, d)? };
    let start = (d.error_count() == errors).then(|| d.ok(Machine::new(&chart).start())).flatten();
    Some((chart, start))
}

/// The error for an option that has no meaning, since a `.sc` file `fact`.
pub(super) fn refusal(fact: &str, help: &str) -> Diagnostic {
    Diagnostic::new(UNTIMED, format!("a `.sc` file {fact}")).help(help)
}
