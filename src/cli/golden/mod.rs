//! `stochart golden`.

mod fixture;

use std::collections::BTreeSet;
use std::path::PathBuf;

use self::fixture::Folder;
use super::console::{Console, wants_colour};
use super::destination::Product;
use super::{Failure, Outcome, files, folders};
use crate::api::golden::{self, Finding, Fixture, Shelf, Status};
use crate::api::work::Work;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::merge::NOTHING_FOUND;
use crate::base::threads;

const AFTER_HELP: &str = "\
The golden folder has a folder for each output that is compared: `motor`, `modest`, `jani`. Create
or delete one to choose; with none, both MoDeST dialects are expected. `diagnostics` holds the
messages of charts that fail or warn.

NAME.toml beside a chart can give it more:
  version = 1
  charts = [\"receiver.scd\", \"Spare=pump.scd\"]
  templates = \"my-templates\"
  [constants]
  lambda = 0.1

Examples:
  stochart golden
  stochart golden pump --bless
  stochart golden --fixtures charts --golden expected --junit report.xml";

/// Compare the translations of a folder of charts with their golden files
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Only the charts whose path contains one of these
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// The folder of charts
    #[arg(long, value_name = "DIR", default_value = "fixtures")]
    fixtures: PathBuf,

    /// The folder of golden files
    #[arg(long, value_name = "DIR", default_value = "golden")]
    golden: PathBuf,

    /// Accept what differs: write changed and missing golden files, and delete orphaned ones
    #[arg(long)]
    bless: bool,

    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// The states to explore for a changed file's verdict, before it is "undecided"
    #[arg(long, value_name = "N", default_value_t = 200_000)]
    max_states: usize,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::default();
    let root = args.golden.display().to_string();
    let root = root.trim_end_matches('/');
    let shelves = golden::kept_shelves(|folder| args.golden.join(folder).is_dir());
    let junit = args.junit.as_ref().map(|path| folders::destination(path, Product::Other, &args.inputs()));
    let junit = console.require(junit.transpose())?;
    let compared = compare(args, &shelves);
    if let (Err(error), Some(junit)) = (&compared, &junit) {
        // A report left from an earlier run must not pass for this one's.
        let failed =
            Finding { path: args.fixtures.display().to_string(), status: Status::Broken(error.message.clone()) };
        console.diagnostics.ok(junit.write(&golden::junit(&[failed], root, false)));
    }
    let (charts, findings) = console.require(compared)?;
    if args.bless {
        console.require(bless(args, &shelves, &findings))?;
    }
    if let Some(junit) = &junit {
        console.require(junit.write(&golden::junit(&findings, root, args.bless)))?;
    }
    let colour = wants_colour(&std::io::stdout());
    let report: String = findings.iter().map(|finding| golden::describe(finding, root, colour)).collect();
    let printed = console.print(&(report + &golden::summary(charts, &findings)));

    let broken = findings.iter().filter(|finding| matches!(finding.status, Status::Broken(_))).count();
    let differing = findings.iter().filter(|finding| !finding.status.passes()).count() - broken;
    match differing {
        0 => {}
        _ if args.bless => console.status("blessed: the golden files now match"),
        _ => console.status("if this is as it should be, accept it with `--bless`"),
    }
    if broken > 0 || (differing > 0 && !args.bless) { Err(Failure::Input) } else { printed }
}

impl Args {
    /// The files of both folders, apart from earlier reports. `compare` tells of a folder that cannot be read.
    fn inputs(&self) -> Vec<PathBuf> {
        let files = |folder: &PathBuf| {
            let names = folders::list(folder).into_iter().flatten().filter(|file| !file.ends_with(".xml"));
            names.map(|file| folder.join(file)).collect::<Vec<_>>()
        };
        [&self.fixtures, &self.golden].into_iter().flat_map(files).collect()
    }

    /// Whether a fixture's name or path is asked for, also by a path that starts at the fixtures folder.
    fn selects(&self, path: &str) -> bool {
        let is_in = |name: &String| path.contains(name) || self.fixtures.join(path).starts_with(name);
        self.names.is_empty() || self.names.iter().any(is_in)
    }
}

/// The number of charts tried, and a finding for each golden file.
fn compare(args: &Args, shelves: &[Shelf]) -> Result<(usize, Vec<Finding>), Diagnostic> {
    let names =
        folders::list(&args.fixtures).map_err(|error| error.help("name the folder of charts with `--fixtures DIR`"))?;
    let holds_chart = |name: &str| match files::read_bytes(&args.fixtures.join(name)) {
        Ok(bytes) => Work::of(name, &bytes) == Some(Work::Chart),
        // It may be one, and is then reported as broken.
        Err(_) => [".xml", ".svg", ".md"].iter().any(|ending| name.ends_with(ending)),
    };
    let all = golden::fixtures(&names, holds_chart, |file| fixture::text_of(&args.fixtures.join(file)).ok().flatten());
    let place = args.fixtures.display();
    if all.is_empty() {
        let nothing = Diagnostic::new(NOTHING_FOUND, format!("there is no chart under `{place}`"));
        return Err(nothing.help("put charts there, or name their folder with `--fixtures DIR`"));
    }
    let folder = Folder::new(&args.fixtures, &all);
    let is_named = |fixture: &&Fixture| args.selects(fixture.chart.as_ref().unwrap_or(&fixture.name));
    let wholes: BTreeSet<&str> = all.iter().filter(is_named).flat_map(|part| folder.wholes_of(part)).copied().collect();
    let chosen: Vec<&Fixture> = all.iter().filter(|it| is_named(it) || wholes.contains(&*it.name)).collect();
    let orphans = orphans(args, shelves, &all)?;
    if chosen.is_empty() && orphans.is_empty() {
        let message = format!("no chart under `{place}` has `{}` in its path", args.names.join("` or `"));
        return Err(Diagnostic::new(NOTHING_FOUND, message).help("check the name, or leave it out to compare all"));
    }
    let findings =
        threads::map_in_parallel(&chosen, |fixture| folder.compare(fixture, &args.golden, shelves, args.max_states));
    Ok((chosen.len(), findings.into_iter().flatten().chain(orphans).collect()))
}

fn orphans(args: &Args, shelves: &[Shelf], fixtures: &[Fixture]) -> Result<Vec<Finding>, Diagnostic> {
    let known: BTreeSet<&str> = fixtures.iter().map(|fixture| fixture.name.as_str()).collect();
    let mut orphans = Vec::new();
    for shelf in shelves.iter().copied().chain([Shelf::Diagnostics]) {
        let folder = args.golden.join(shelf.folder());
        let files = if folder.is_dir() { folders::list(&folder)? } else { Vec::new() };
        let names = files
            .iter()
            .filter_map(|file| shelf.owner(file))
            .filter(|name| !known.contains(name) && args.selects(name));
        orphans
            .extend(names.map(|name| Finding { path: shelf.path(name), status: Status::Orphaned("it has no chart") }));
    }
    Ok(orphans)
}

fn bless(args: &Args, shelves: &[Shelf], findings: &[Finding]) -> Result<(), Diagnostic> {
    shelves.iter().try_for_each(|shelf| folders::create(&args.golden.join(shelf.folder())))?;
    // All are admitted before the first is touched, so that a refusal leaves the folder as it was.
    let mut changes = Vec::new();
    for Finding { path, status } in findings {
        let text = match status {
            Status::Same | Status::Broken(_) | Status::Part(_) => continue,
            Status::Changed { expected, .. } | Status::Missing { expected } | Status::AsGood { expected } => {
                Some(expected)
            }
            Status::Orphaned(_) => None,
        };
        changes.push((folders::destination(&args.golden.join(path), Product::Golden, &[])?, text));
    }
    changes.into_iter().try_for_each(|(file, text)| text.map_or_else(|| file.delete(), |text| file.write(text)))
}
