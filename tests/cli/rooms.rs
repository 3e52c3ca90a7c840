//! The rules of `docs/architecture.md` on what may import what.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

/// Each room, and those that it may import.
const ROOMS: &[(&str, &[&str])] = &[
    ("base", &[]),
    ("protocol", &["base"]),
    ("scenario", &["base"]),
    ("chart", &["base", "scenario"]),
    ("front", &["base", "protocol", "scenario", "chart"]),
    ("modest", &["base"]),
    ("back", &["base", "protocol", "chart", "modest"]),
    ("run", &["base", "protocol", "scenario", "chart", "modest"]),
    ("analysis", &["base", "protocol", "scenario", "chart", "modest", "run"]),
    ("tools", &["base", "protocol", "scenario", "chart", "front", "modest", "back", "run", "analysis"]),
    ("api", &["base", "protocol", "scenario", "chart", "front", "modest", "back", "run", "analysis", "tools"]),
    ("cli", &["base", "api"]),
];

/// The names from the crate's root down to a module or an item.
type Path = Vec<String>;

/// Each module but the tests, with the paths in the crate that it names.
fn imports() -> BTreeMap<Path, Vec<Path>> {
    let files = walkdir::WalkDir::new("src").into_iter().map(|entry| entry.unwrap().into_path());
    let mut modules = BTreeMap::new();
    for file in files.filter(|file| file.extension().is_some_and(|extension| extension == "rs")) {
        let mut module: Path = file.with_extension("").iter().skip(1).map(|it| it.to_str().unwrap().into()).collect();
        module.pop_if(|last| last == "mod");
        if !module.iter().any(|name| ["tests", "lib", "main"].contains(&&name[..])) {
            modules.insert(module, std::fs::read_to_string(file).unwrap());
        }
    }
    let is_module = |path: &Path| modules.contains_key(path);
    modules.iter().map(|(module, text)| (module.clone(), named_paths(module, text, &is_module))).collect()
}

fn named_paths(module: &Path, text: &str, is_module: &dyn Fn(&Path) -> bool) -> Vec<Path> {
    let code: String = text.lines().map(|line| line.split("//").next().unwrap().to_owned() + " ").collect();
    let spaced = code.replace("::", " § ").replace(|c: char| !(c.is_alphanumeric() || "_§{},".contains(c)), " ");
    let spaced = spaced.replace('{', " { ").replace('}', " } ").replace(',', " , ");
    let mut words = spaced.split_whitespace().peekable();
    let mut found = Vec::new();
    while let Some(word) = words.next() {
        let child = [&module[..], &[word.to_owned()]].concat();
        if words.peek() == Some(&"§") {
            let mut named = Vec::new();
            expand(module.clone(), word, &mut words, &mut named);
            found.extend(named.into_iter().filter(|_| ["crate", "super", "self"].contains(&word) || is_module(&child)));
        }
    }
    found
}

/// Follows one path from `word` on, and each of its branches in braces.
fn expand<'t>(
    mut path: Path,
    word: &str,
    words: &mut std::iter::Peekable<impl Iterator<Item = &'t str>>,
    found: &mut Vec<Path>,
) {
    match word {
        "{" => {
            while let Some(next) = words.next().filter(|&next| next != "}") {
                if next != "," {
                    expand(path.clone(), next, words, found);
                }
            }
            return;
        }
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        "self" => {}
        name => path.push(name.to_owned()),
    }
    match words.next_if_eq(&"§").and_then(|_| words.next()) {
        Some(next) => expand(path, next, words, found),
        None => found.push(path),
    }
}

fn trespasses(imports: &BTreeMap<Path, Vec<Path>>) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for (module, paths) in imports {
        let (_, allowed) = ROOMS.iter().find(|(room, _)| *room == module[0]).expect("every module is in a room");
        let rooms = paths.iter().filter_map(|path| path.first()).filter(|&room| *room != module[0]);
        let forbidden = rooms.filter(|room| !allowed.contains(&&room[..]));
        found.extend(forbidden.map(|room| format!("{} imports {room}", module.join("::"))));
    }
    found
}

/// Modules of one folder that import each other, also through what their parent passes on.
fn circles(imports: &BTreeMap<Path, Vec<Path>>) -> Vec<Vec<String>> {
    let origin = |path: &Path| {
        let depth = (0..=path.len()).rev().find(|&depth| imports.contains_key(&path[..depth]))?;
        let is_passed_on = |other: &&Path| other.len() > depth + 1 && other.last() == path.get(depth);
        let parent = &path[..depth];
        imports[parent].iter().filter(|other| other.starts_with(parent)).find(is_passed_on).cloned()
    };
    let mut graph = DiGraph::<String, ()>::new();
    let nodes: BTreeMap<&[String], _> = imports.keys().map(|it| (&it[..], graph.add_node(it.join("::")))).collect();
    for (module, paths) in imports {
        for path in paths.iter().map(|path| origin(path).unwrap_or_else(|| path.clone())) {
            let fork = module.iter().zip(&path).position(|(own, other)| own != other);
            graph.extend_with_edges(fork.and_then(|at| Some((nodes[&module[..=at]], *nodes.get(&path[..=at])?))));
        }
    }
    let circles = kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1);
    circles.map(|circle| circle.into_iter().map(|node| graph[node].clone()).collect()).collect()
}

#[test]
fn each_room_imports_only_what_it_may() {
    assert_eq!(trespasses(&imports()), BTreeSet::new());
}

#[test]
fn no_modules_import_each_other() {
    let circles = circles(&imports());
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn both_rules_can_fail() {
    let files = [
        ("run", "pub use a::A;"),
        ("run/a", "use super::{b::{B, C}, super::back};"),
        ("run/b", "fn f(a: super::A) { crate::front::load() } // crate::cli"),
    ];
    let path = |name: &str| name.split('/').map(str::to_owned).collect::<Path>();
    let is_module = |module: &Path| files.iter().any(|(name, _)| path(name) == *module);
    let imports = BTreeMap::from(files.map(|(name, text)| (path(name), named_paths(&path(name), text, &is_module))));
    assert_eq!(Vec::from_iter(trespasses(&imports)), ["run::a imports back", "run::b imports front"]);
    assert_eq!(circles(&imports).concat().len(), 2);
}
