//! Translates one fixture, and compares the results with its golden files.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use super::Args;
use crate::back::generate::{Options, Target, generate};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::cli::console::human_text;
use crate::cli::input::InputArgs;
use crate::cli::translate::stored::{FileSystem, Stored};
use crate::cli::{files, templates};
use crate::front::load::load;
use crate::tools::golden::layout::{Fixture, Shelf};
use crate::tools::golden::settings::Settings;
use crate::tools::golden::{Finding, Status, Verdict};

/// The text of a file, with `\n` line ends; `None` if there is no such file.
pub(super) fn text_of(path: &Path) -> Result<Option<String>, Diagnostic> {
    Ok(Stored::read(&FileSystem, path)?.map(|file| file.text))
}

pub(super) fn compare(args: &Args, targets: &[Target], fixture: &Fixture) -> Vec<Finding> {
    let mut sources = Sources::default();
    // Files are read by absolute paths, whose common start is then easy to take out of messages.
    let root = args.fixtures.canonicalize().unwrap_or_else(|_| args.fixtures.clone());
    findings(args, targets, fixture, &root, &mut sources).unwrap_or_else(|error| {
        let mut diagnostics = Diagnostics::default();
        diagnostics.push(error);
        vec![Finding { path: fixture.name.clone(), status: Status::Broken(shown(&sources, &diagnostics, &root)) }]
    })
}

fn shown(sources: &Sources, diagnostics: &Diagnostics, root: &Path) -> String {
    human_text(sources, diagnostics, false).replace(&format!("{}{MAIN_SEPARATOR}", root.display()), "")
}

fn findings(
    args: &Args,
    targets: &[Target],
    fixture: &Fixture,
    root: &Path,
    sources: &mut Sources,
) -> Result<Vec<Finding>, Diagnostic> {
    let settings = match &fixture.settings {
        Some(path) => files::read(sources, &root.join(path)).and_then(|file| Settings::parse(sources, file))?,
        None => Settings::default(),
    };
    let folder = root.join(&fixture.name).with_file_name("");
    let mut request =
        arguments(fixture.chart.as_ref().map(|chart| root.join(chart)), &settings, &folder).request(sources)?;
    let place = format!("the constants of {}.toml", fixture.name);
    for setting in &mut request.constants {
        *setting = sources.add(&place, sources.text(*setting).to_owned());
    }
    if request.charts.is_empty() {
        return Err(Settings::without_charts(&fixture.name));
    }
    let templates = templates::read(sources, settings.templates.as_ref().map(|path| folder.join(path)).as_deref())?;

    let mut diagnostics = Diagnostics::default();
    let chart =
        load(sources, &request, &mut diagnostics).map(|loaded| loaded.chart).filter(|_| !diagnostics.has_errors());
    let mut messages = shown(sources, &diagnostics, root);
    let mut findings = Vec::new();
    let mut compare = |shelf: Shelf, expected, why_unexpected| {
        let path = shelf.path(&fixture.name);
        let judge = |stored: &str, new: &str| {
            let chart = chart.as_ref().filter(|_| matches!(shelf, Shelf::Output(Target::Modest(_))))?;
            Some(Verdict::of(chart, stored, new, args.max_states))
        };
        let status = Status::of(text_of(&args.golden.join(&path))?, expected, why_unexpected, judge);
        findings.extend(status.map(|status| Finding { path, status }));
        Ok::<_, Diagnostic>(())
    };
    for &target in targets {
        let options = Options { target, literal: settings.literal, templates: templates.clone() };
        let mut diagnostics = Diagnostics::default();
        let text = chart.as_ref().and_then(|chart| generate(chart, &options, sources, &mut diagnostics));
        if !diagnostics.is_empty() {
            messages += &format!("With --to {}:\n\n{}", target.name(), shown(sources, &diagnostics, root));
        }
        compare(Shelf::Output(target), text.filter(|_| !diagnostics.has_errors()), "its chart now fails")?;
    }
    let messages = (!messages.is_empty()).then(|| format!("{}\n", messages.trim_end()));
    compare(Shelf::Diagnostics, messages, "its chart now has no errors or warnings")?;
    Ok(findings)
}

/// The arguments of `translate` that `settings` in `folder` stand for.
fn arguments(chart: Option<PathBuf>, settings: &Settings, folder: &Path) -> InputArgs {
    let further = settings.charts.iter().map(|entry| match entry.split_once('=') {
        Some((name, path)) if !folder.join(entry).exists() => format!("{name}={}", folder.join(path).display()).into(),
        _ => folder.join(entry),
    });
    InputArgs {
        files: chart.into_iter().chain(further).collect(),
        declarations: settings.declarations.iter().map(|path| folder.join(path)).collect(),
        declare: settings.declare.iter().cloned().collect(),
        constants: settings.constants(),
        page: settings.page(),
        ..InputArgs::default()
    }
}
