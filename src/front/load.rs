//! From texts to a checked chart: picks each file's reader, then normalizes and lints.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::codes::normalize::{NO_SUCH_CHART, NOT_A_CHART};
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources, Span, Text};
use crate::base::expr::Type;
use crate::chart::{Chart, Query, lint};
use crate::front::draft::Draft;
use crate::front::drawing::{Drawing, NodeKind};
use crate::front::geometry::{self, Nesting};
use crate::front::label::{self, Assertion, Declaration};
use crate::front::normalize::{self, Input, Part};
use crate::front::read::{self, Format};
pub(crate) use crate::front::scenarios::ScenarioUse;
use crate::front::{free_text, pick, scenarios};

/// What a chart is made from. Every text is in [`Sources`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    /// Several are the regions of one and-state.
    pub charts: Vec<ChartFile>,
    /// From `--declarations` and `--declare`.
    pub declarations: Vec<FileId>,
    /// From `-E`: each text is one `NAME=VALUE`.
    pub constants: Vec<FileId>,
    /// Further texts, each a property or the name of a declared one.
    pub queries: Vec<FileId>,
    /// From `-r`: each text is a temporal formula, or the name of a declared requirement.
    pub requirements: Vec<FileId>,
    /// From `--scenarios`.
    pub scenarios: Vec<FileId>,
    pub scenario_use: ScenarioUse,
    /// The name or number of the page of a draw.io file, or of one diagram among several in a text.
    pub page: Option<String>,
    /// Which of several charts on that page: its number, its frame's title or one of its states.
    pub chart: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct ChartFile {
    /// The name of its region: `NAME` of `NAME=FILE`, or else the file's stem.
    pub name: String,
    /// The file's name without its folder.
    pub file_name: String,
    pub file: FileId,
    /// The `.decl` file beside it.
    pub declarations: Option<FileId>,
}

impl ChartFile {
    pub fn is_modest(&self, sources: &Sources) -> bool {
        self.format(sources) == Format::Modest
    }

    pub fn is_sc(&self, sources: &Sources) -> bool {
        self.format(sources) == Format::Sc
    }

    fn format(&self, sources: &Sources) -> Format {
        read::format_of(&self.file_name, sources.text(self.file))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub chart: Chart,
    /// One for each of [`Request::queries`].
    pub queries: Vec<Query>,
}

/// As much of one file as could be understood.
#[derive(Debug)]
pub(crate) struct Document {
    pub file: FileId,
    pub file_name: String,
    /// SCXML has none.
    pub drawing: Option<Drawing>,
    pub nesting: Option<Nesting>,
    pub draft: Option<Draft>,
}

/// `None` if there was an error, which is then in `diagnostics`.
pub(crate) fn load(sources: &mut Sources, request: &Request, diagnostics: &mut Diagnostics) -> Option<Loaded> {
    run(sources, request, false, diagnostics).0
}

/// As [`load`], and also gives each distinct file with its drawing, even after an error.
pub(crate) fn load_with_documents(
    sources: &mut Sources,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> (Option<Loaded>, Vec<Document>) {
    run(sources, request, true, diagnostics)
}

fn run(
    sources: &mut Sources,
    request: &Request,
    keeps_drawings: bool,
    diagnostics: &mut Diagnostics,
) -> (Option<Loaded>, Vec<Document>) {
    let d = &mut Diagnostics::default();
    let mut seen = FxHashSet::default();
    let files: Vec<&ChartFile> = request.charts.iter().filter(|chart| seen.insert(chart.file)).collect();
    let mut documents: Vec<Document> = files.iter().map(|chart| read_document(sources, chart, request, d)).collect();
    let text = |&file: &FileId| Text::whole(file, sources.text(file));

    // Declarations come before labels, since they decide whether `1/n` divides or sends `n`.
    let errors = d.error_count();
    let mut shared: Vec<Declaration> =
        request.declarations.iter().flat_map(|file| label::declarations(&text(file), d)).collect();
    let settings: Vec<_> = request.constants.iter().filter_map(|file| label::setting(&text(file), d)).collect();
    let mut own: Vec<Vec<Declaration>> = Vec::new();
    for (document, chart) in documents.iter().zip(&files) {
        let nodes = document.drawing.iter().flat_map(|drawing| &drawing.nodes);
        let notes = nodes.filter(|node| matches!(node.kind, NodeKind::Note | NodeKind::Comment));
        let mut declarations: Vec<Declaration> = notes.flat_map(|note| label::note(&note.text, d)).collect();
        declarations.extend(chart.declarations.iter().flat_map(|file| label::declarations(&text(file), d)));
        own.push(declarations);
    }
    let lacks_declarations = d.error_count() > errors;

    let written = documents.iter().flat_map(|document| &document.draft).flat_map(|draft| &draft.declarations);
    let numbers: FxHashSet<String> =
        own.iter().flatten().chain(&shared).chain(written).flat_map(number_names).collect();
    for (document, declarations) in documents.iter_mut().zip(own) {
        if let Some(drawing) = &document.drawing {
            document.draft = normalize::draft(drawing, document.nesting.as_ref(), &|name| numbers.contains(name), d);
        }
        document.draft.iter_mut().for_each(|draft| draft.declarations.extend_from_slice(&declarations));
        if !keeps_drawings {
            (document.drawing, document.nesting) = (None, None);
        }
    }

    let questions: Vec<_> = request.queries.iter().filter_map(|file| label::question(&text(file), d)).collect();
    shared.extend(request.requirements.iter().filter_map(|file| {
        let text = text(file);
        let formula = d.ok(label::requirement(&text))?;
        let text = label::one_line(text.as_str().trim().trim_end_matches(';'));
        Some(Declaration::Assertion(Assertion::Asked { formula, text }))
    }));
    let declared = documents.iter().flat_map(|document| &document.draft).flat_map(|draft| &draft.declarations);
    let wants_scenarios = match request.scenario_use {
        ScenarioUse::Ignored => false,
        ScenarioUse::Checked => true,
        ScenarioUse::Measured => {
            !request.scenarios.is_empty() || scenarios::are_read(declared.chain(&shared), &questions)
        }
    };
    let (own_files, errors) = (files.iter().map(|chart| chart.file).collect::<Vec<_>>(), d.error_count());
    let scenarios =
        if wants_scenarios { scenarios::read(sources, &own_files, &request.scenarios, d) } else { Vec::new() };
    let lacks_declarations = lacks_declarations || d.error_count() > errors;
    let drafts = request.charts.iter().map(|chart| {
        let draft = documents.iter().find(|document| document.file == chart.file)?.draft.as_ref()?;
        let prefix = if request.charts.len() > 1 { chart.name.as_str() } else { "" };
        (!draft.gaps.structure).then(|| read::scxml::with_timers(draft, prefix, d))?
    });
    let resolved = drafts.collect::<Option<Vec<_>>>().and_then(|drafts| {
        let parts = request.charts.iter().zip(&drafts);
        let parts =
            parts.map(|(chart, draft)| Part { name: &chart.name, file_name: &chart.file_name, draft }).collect();
        let input = Input {
            parts,
            declarations: &shared,
            settings: &settings,
            questions: &questions,
            scenarios: &scenarios,
            scenario_use: request.scenario_use,
            lacks_declarations,
        };
        normalize::resolve(&input, d)
    });
    if let Some((chart, _)) = &resolved {
        lint::lint(chart, d);
    }
    let formats: FxHashMap<FileId, Format> = files.iter().map(|chart| (chart.file, chart.format(sources))).collect();
    diagnostics.extend(d.iter().cloned().map(|problem| match formats.get(&problem.span().file) {
        Some(Format::Scxml) => read::scxml::with_notation(problem),
        Some(Format::Text(_)) => read::text::with_notation(problem),
        _ => problem,
    }));
    (resolved.map(|(chart, queries)| Loaded { chart, queries }), documents)
}

fn read_document(sources: &mut Sources, chart: &ChartFile, request: &Request, d: &mut Diagnostics) -> Document {
    let (file, page) = (chart.file, request.page.as_deref());
    let (mut drawing, mut nesting, mut draft) = (None, None, None);
    match chart.format(sources) {
        Format::Scd => drawing = read::scd::read(sources, file, d),
        Format::Drawio => drawing = read::drawio::read(sources, file, page, d),
        Format::Scxml => draft = read::scxml::read(sources, file, d),
        Format::Text(notation) => (drawing, nesting) = read::text::read(sources, file, notation, page, d).unzip(),
        Format::Sc => d.push(read::sc::untimed(sources.name(file))),
        format @ (Format::Modest | Format::Unknown) => d.push(not_a_chart(sources, chart, format)),
    }
    let mut nesting = nesting.or_else(|| geometry::nest(drawing.as_ref()?, d));
    let (start, is_alone) = (Span::new(file, 0..0), request.charts.len() == 1);
    let picked = match (drawing.as_mut().zip(nesting.as_mut()), request.chart.as_deref()) {
        // Beside other files, one that holds a single chart is not meant.
        (Some((drawing, nesting)), Some(wanted)) if is_alone || pick::count(drawing, nesting) > 1 => {
            pick::keep(drawing, nesting, wanted, start)
        }
        (Some((drawing, nesting)), _) => pick::several(drawing, nesting).map_or(Ok(()), Err),
        (None, Some(_)) if is_alone && draft.is_some() => {
            Err(Diagnostic::new(NO_SUCH_CHART, "an SCXML file holds just one chart")
                .at(start, "")
                .help("leave `--chart` out"))
        }
        (None, _) => Ok(()),
    };
    if d.ok(picked).is_none() {
        (nesting, draft) = (None, None);
    }
    drawing.iter_mut().for_each(|drawing| free_text::adopt_labels(drawing, d));
    Document { file, file_name: chart.file_name.clone(), drawing, nesting, draft }
}

fn not_a_chart(sources: &Sources, chart: &ChartFile, format: Format) -> Diagnostic {
    const FORMATS: &str = "give a chart from TSCD or draw.io, or in SCXML, PlantUML (from `@startuml`) or Mermaid (from \
        `stateDiagram-v2`); name a MoDeST file `.modest`";
    let text = sources.text(chart.file).trim();
    let (verdict, mark, help) = match format {
        Format::Modest => (
            "is not a chart",
            "this is MoDeST",
            "give the chart that it came from; `verify CHART --against FILE.modest` compares the two",
        ),
        _ if text.is_empty() => ("is empty", "", "`stochart new NAME.puml` writes a chart to start from"),
        _ if text.starts_with('{') && text.contains("\"jani-version\"") => (
            "is not a chart",
            "this is a JANI file",
            "give the chart that it came from; stochart writes JANI for other tools, and does not read it",
        ),
        _ if chart.file_name.ends_with(".decl") => ("is not a chart", "", "declarations go after `--declarations`"),
        _ => ("has an unknown format", "no chart or model starts like this", FORMATS),
    };
    let error = Diagnostic::new(NOT_A_CHART, format!("`{}` {verdict}", sources.name(chart.file)));
    error.at(Span::new(chart.file, 0..0), mark).help(help)
}

/// The names that `declaration` gives to what may be a number.
fn number_names(declaration: &Declaration) -> Vec<String> {
    match declaration {
        Declaration::Constant { ty: Some(Type::Bool), .. } | Declaration::Variable { ty: Type::Bool, .. } => Vec::new(),
        Declaration::Constant { name, .. } | Declaration::Variable { name, .. } | Declaration::Formula { name, .. } => {
            vec![name.text.clone()]
        }
        Declaration::Copies(copies) => {
            let own =
                copies.own.iter().flat_map(number_names).chain(copies.number.iter().map(|name| name.text.clone()));
            own.chain(["count", "sum"].map(String::from)).collect()
        }
        _ => Vec::new(),
    }
}

/// The chart in a file's text. Panics with the diagnostics if it has an error.
#[cfg(test)]
pub(crate) fn for_test(text: &str) -> Chart {
    let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test.scd", text);
    let chart = ChartFile { name: "test".into(), file_name: "test.scd".into(), file, declarations: None };
    let loaded = load(&mut sources, &Request { charts: vec![chart], ..Request::default() }, &mut d);
    let mut presenter = crate::base::diagnostic::Presenter::new(&sources);
    let problems: String = d.iter().map(|problem| presenter.text(problem, false)).collect();
    loaded.unwrap_or_else(|| panic!("the chart has errors:\n{problems}")).chart
}
