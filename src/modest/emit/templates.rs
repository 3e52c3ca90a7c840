//! The templates of a dialect: the built-in ones, with the user's laid over them.

use rustc_hash::FxHashMap;
use tera::{Context, ErrorKind, Tera, Value};

use crate::base::diagnostic::codes::translate::{BAD_TEMPLATE, UNKNOWN_TEMPLATE};
use crate::base::diagnostic::{Diagnostic, FileId, Sources, Span, closest};
use crate::modest::Dialect;

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../templates/", $name)))),*]
    };
}

/// Each template's path and text. A dialect's folder has only what differs from `common`.
pub(crate) const BUILT_IN: &[(&str, &str)] = built_in![
    "common/action.tera",
    "common/alternative.tera",
    "common/block.tera",
    "common/branch.tera",
    "common/call.tera",
    "common/catch.tera",
    "common/choice.tera",
    "common/comment.tera",
    "common/constant.tera",
    "common/exception.tera",
    "common/function.tera",
    "common/group.tera",
    "common/if.tera",
    "common/keyword.tera",
    "common/model.tera",
    "common/palt.tera",
    "common/prefix.tera",
    "common/process.tera",
    "common/property.tera",
    "common/rename.tera",
    "common/sample.tera",
    "common/sequence.tera",
    "common/step.tera",
    "common/throw.tera",
    "common/try.tera",
    "common/type.tera",
    "common/urgent.tera",
    "common/variable.tera",
    "modest/urgent.tera",
    "motor/constant.tera",
    "motor/throw.tera",
    "motor/type.tera",
];

pub(super) struct Templates<'a> {
    tera: Tera,
    /// For each kind of node, such as `throw`, the path of the template that writes it.
    paths: FxHashMap<&'a str, &'a str>,
    overrides: &'a [(String, FileId)],
    sources: &'a Sources,
}

impl<'a> Templates<'a> {
    pub fn new(dialect: Dialect, overrides: &'a [(String, FileId)], sources: &'a Sources) -> Result<Self, Diagnostic> {
        let mut texts: FxHashMap<&str, &str> = BUILT_IN.iter().copied().collect();
        for (path, file) in overrides {
            check_path(path, sources.name(*file))?;
            texts.insert(path, sources.text(*file));
        }
        let mut paths = FxHashMap::default();
        for folder in ["common", dialect.name()] {
            let in_folder = |path: &'a str| Some((split_path(path).filter(|parts| parts.0 == folder)?.1, path));
            paths.extend(texts.keys().copied().filter_map(in_folder));
        }
        let mut templates = Self { tera: Tera::new(), paths, overrides, sources };
        // A file's last line end is no part of the node.
        let mut texts: Vec<_> = texts.into_iter().map(|(path, text)| (path, text.trim_end_matches('\n'))).collect();
        texts.sort_unstable();
        templates.tera.add_raw_templates(texts).map_err(|error| templates.explain(&error))?;
        Ok(templates)
    }

    pub fn render<const N: usize>(
        &self,
        node: &str,
        variables: [(&'static str, Value); N],
    ) -> Result<String, Diagnostic> {
        let mut context = Context::new();
        for (name, value) in variables {
            context.insert_value(name, value);
        }
        self.tera.render(self.paths[node], &context).map_err(|error| self.explain(&error))
    }

    fn explain(&self, error: &tera::Error) -> Diagnostic {
        let diagnostic = match error.kind() {
            ErrorKind::SyntaxError(report) | ErrorKind::RenderingError(report) => {
                let file = self.overrides.iter().find(|(path, _)| path == report.filename()).map(|&(_, file)| file);
                let name = file.map_or(report.filename(), |file| self.sources.name(file));
                let message =
                    format!("in the template `{name}`, line {}: {}", report.span().start_line, report.message());
                let span = file.map_or(Span::NONE, |file| Span::new(file, report.span().range.clone()));
                Diagnostic::new(BAD_TEMPLATE, message).at(span, "")
            }
            _ => Diagnostic::new(BAD_TEMPLATE, format!("a template cannot be used: {error}")),
        };
        diagnostic.help("mend the template, or delete it to get the built-in one")
    }
}

/// The folder and the node of `folder/node.tera`.
fn split_path(path: &str) -> Option<(&str, &str)> {
    path.strip_suffix(".tera")?.split_once('/')
}

/// Refuses a template that nothing would use, since its author expects an effect.
fn check_path(path: &str, file_name: &str) -> Result<(), Diagnostic> {
    let nodes = || BUILT_IN.iter().filter_map(|(path, _)| Some(split_path(path)?.1));
    let (folder, node) = split_path(path).unwrap_or(("", path.trim_end_matches(".tera")));
    let known_folder = folder == "common" || Dialect::ALL.iter().any(|dialect| dialect.name() == folder);
    if node.starts_with('_') || (known_folder && nodes().any(|known| known == node)) {
        return Ok(());
    }
    let folder = if known_folder { folder } else { "common" };
    let help = match closest(node, nodes()) {
        Some(node) => format!("did you mean `{folder}/{node}.tera`?"),
        None => "`stochart templates DIR` shows the names; one that is only included starts with `_`".to_owned(),
    };
    Err(Diagnostic::new(UNKNOWN_TEMPLATE, format!("`{file_name}` is not one of the templates")).help(help))
}
