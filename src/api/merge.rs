//! Carries the hand edits of a model over to a new translation.

use super::Translation;
use super::problem::{self, Error, Problem};
use super::translate::Generated;
use crate::base::diagnostic::codes::merge::{BROKEN_EDITS, CONFLICT, NO_BASE, NOT_CHECKED, NOT_OURS, UNRESOLVED};
use crate::base::diagnostic::codes::modest::UNDECLARED;
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources, Span};
use crate::base::threads;
use crate::protocol::manifest::Manifest;
use crate::run::modest::ModelFile;
pub(crate) use crate::tools::merge::base::{Base, Pending, Unusable};
pub(crate) use crate::tools::merge::diff::unified;
use crate::tools::merge::{self, Cause, Conflict};
pub(crate) use crate::tools::merge::{Merged as Update, lacks_only_the_manifest};

/// What is known of the text last generated for a model.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    /// The name of the base file.
    pub name: String,
    /// `None` if there is no such file.
    pub text: Result<Option<String>, Unusable>,
}

impl Origin {
    /// `file` is the text of the base file, and `model` that of its model.
    pub fn new(name: String, file: Option<&str>, model: &str) -> Self {
        Self { name, text: file.map_or(Ok(None), |file| Base::parse(file).map(|base| base.text_for(model))) }
    }

    /// The generated text and the `model` that stems from it, both without the conflicts that git
    /// has left in generated lines; or why that text is not known.
    fn require(&self, name: &str, model: &str) -> Result<(String, String), Diagnostic> {
        let base = &self.name;
        let problem = match &self.text {
            Ok(Some(text)) if Manifest::of(text).is_err() => "is from a newer stochart",
            Ok(Some(text)) => match merge::settle_git_conflicts(text, model) {
                Some(texts) => return Ok(texts),
                None => "is damaged",
            },
            Ok(None) => "is missing",
            Err(Unusable::Damaged) => "is damaged",
            Err(Unusable::OtherVersion) => "is from a newer stochart",
            Err(Unusable::Foreign) => {
                let message = format!("`{base}` is needed as the base of `{name}`, but is another file");
                return Err(Diagnostic::new(NOT_OURS, message).help("rename it, or choose another output"));
            }
        };
        let message = format!("cannot tell the hand edits in `{name}`: its base `{base}` {problem}");
        Err(Diagnostic::new(NO_BASE, message).help(format!(
            "restore `{base}` from version control; or translate with `--force`, and copy any edits over from the backup"
        )))
    }
}

/// A file that a translation is to replace.
#[derive(Clone, Copy)]
pub(crate) struct Existing<'a> {
    pub name: &'a str,
    /// Empty if there is no file.
    pub text: &'a str,
    /// JANI is regenerated whole, and has none.
    pub origin: Option<&'a Origin>,
}

impl Existing<'_> {
    /// The text that the file should have, unless it must be left alone.
    pub fn update(self, generated: &Generated, sources: &mut Sources, d: &mut Diagnostics) -> Option<Update> {
        let Self { name, text, origin } = self;
        let fresh = || Update { text: generated.text.clone(), conflicts: Vec::new() };
        let has_no_edits = text.trim().is_empty() || text == generated.text;
        let not_ours = |what: &str| {
            Diagnostic::new(NOT_OURS, format!("`{name}` exists, and is not {what}"))
                .help("choose another output, or use `--force`, which keeps the file as a backup")
        };
        let Some(origin) = origin else {
            return d.ok((has_no_edits || is_jani(text)).then(fresh).ok_or_else(|| not_ours("a JANI file")));
        };
        if has_no_edits && !matches!(origin.text, Err(Unusable::Foreign | Unusable::OtherVersion)) {
            return Some(fresh());
        }
        let is_ours = match &origin.text {
            Ok(Some(base)) => merge::descends_from(base, text),
            _ => has_no_edits || Manifest::marks(text),
        };
        if !is_ours {
            return d.ok(Err(not_ours("a model that stochart generated")));
        }
        let texts = origin.require(name, text);
        if !merge::unresolved(texts.as_ref().map_or(text, |(_, edited)| edited)).is_empty() {
            let (file, message) =
                (sources.add(name, text), format!("`{name}` has an unresolved conflict, and was left as it is"));
            d.extend(merge::unresolved(text).into_iter().map(|range| {
                let unresolved = Diagnostic::new(UNRESOLVED, &message).at(Span::new(file, range), "");
                unresolved.help("keep what you want, and delete the marker lines")
            }));
            return None;
        }
        d.ok(texts).map(|(base, edited)| merge::merge(&base, &edited, &generated.text, generated.ids))
    }

    /// Its hand edits, as a unified diff.
    pub fn edits(self, ignores_layout: bool, colour: bool) -> Result<String, Diagnostic> {
        let Self { name, text, origin } = self;
        let Some(origin) = origin.filter(|origin| origin.text != Ok(None) || Manifest::marks(text)) else {
            let foreign = Diagnostic::new(NOT_OURS, format!("`{name}` is not a model that stochart generated"));
            return Err(foreign.help("name a MoDeST file written by `stochart translate CHART -o FILE`"));
        };
        let (generated, text) = origin.require(name, text)?;
        let text = if ignores_layout { merge::laid_out_like(&generated, &text) } else { text };
        Ok(unified(&generated, &text, [&format!("{name} (generated)"), name], colour))
    }
}

fn is_jani(text: &str) -> bool {
    #[derive(serde::Deserialize)]
    struct Jani {
        #[serde(rename = "jani-version")]
        _version: serde::de::IgnoredAny,
    }
    text.trim_start().starts_with('{') && serde_json::from_str::<Jani>(text).is_ok()
}

/// Reports the conflicts of `update`, or else what is wrong with its hand edits.
pub(crate) fn review(name: &str, update: &Update, generated: &str, sources: &mut Sources, d: &mut Diagnostics) {
    if update.text == generated {
        return;
    }
    let file = sources.add(name, update.text.as_str());
    if !update.conflicts.is_empty() {
        return d.extend(update.conflicts.iter().map(|conflict| conflict_error(conflict, file)));
    }
    let mut found = Diagnostics::default();
    if ModelFile::read(sources, file, &mut found).is_none() && !is_readable(generated) {
        let unchecked = Diagnostic::new(NOT_CHECKED, "the hand edits are kept, but not checked");
        let unchecked = unchecked.note("the generated text is itself not MoDeST as stochart reads it");
        return d.push(unchecked.help("check the file with the tool that it is meant for"));
    }
    for problem in found.iter() {
        let merged = problem.clone().note("in the file as merged with its hand edits");
        let cause = "if the chart has renamed or dropped it, change the edit: declaring it would not connect the two";
        d.push(if problem.code == UNDECLARED { merged.note(cause) } else { merged });
    }
}

/// Hand edits alone never fail `--check`, so this is only a warning.
pub(crate) fn broken_edits(name: &str, edited: &str, generated: &str) -> Option<Diagnostic> {
    (edited != generated && !is_readable(edited) && is_readable(generated)).then(|| {
        Diagnostic::new(BROKEN_EDITS, format!("`{name}` is up to date, but its hand edits have errors"))
            .help(format!("`stochart check {name}` shows them"))
    })
}

fn is_readable(text: &str) -> bool {
    let mut sources = Sources::default();
    let file = sources.add("", text);
    ModelFile::read(&sources, file, &mut Diagnostics::default()).is_some()
}

fn conflict_error(Conflict { item, cause, offset }: &Conflict, file: FileId) -> Diagnostic {
    const CHOOSE: &str = "keep what you want, and delete the three marker lines";
    let (problem, help) = match cause {
        Cause::BothChanged => ("a hand edit and the chart change the same lines", CHOOSE),
        Cause::BothAdded => {
            ("it was added by hand, and is now generated too", "rename yours, and delete the marker lines")
        }
        Cause::Removed => ("it was removed by hand, and the chart has changed it", CHOOSE),
        Cause::Gone => (
            "it has hand edits, but is no longer generated",
            "if its state was renamed, move the edits to the new process; then delete the rest, with the marker lines",
        ),
    };
    let marker = Span::new(file, *offset..offset + "<<<<<<<".len());
    Diagnostic::new(CONFLICT, format!("conflict in {item}: {problem}")).at(marker, "").help(help)
}

/// A new translation with the hand edits of an earlier one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merged {
    /// The whole file. Where both sides changed a line it has both, between conflict markers.
    pub text: String,
    /// What `translate -o FILE` would store in `FILE.base`, for the next merge.
    pub base: String,
    /// One for each pair of markers, with its place in [`Merged::text`].
    pub conflicts: Vec<Problem>,
    /// Without conflicts, the errors and warnings of the merged model, such as an edit that names
    /// a state which has left the chart.
    pub problems: Vec<Problem>,
}

/// Carries the hand edits in `edited` over to the `new` translation, as `translate -o` does.
///
/// `base` is the text that `edited` started from, or the contents of its `.base` file. `name` is
/// what messages call the model. Fails if `edited` still has conflict markers, or is another model.
///
/// ```
/// use stochart::{Dialect, Loader};
///
/// let retry = Loader::new("retry.scd", std::fs::read("fixtures/retry.scd")?);
/// let old = retry.load()?.to_modest(Dialect::Modest)?;
/// let edited = old.text.replace("isInDone = true", "isInDone = true, tries = 0");
///
/// let new = retry.constant("n", "5").load()?.to_modest(Dialect::Modest)?;
/// let merged = stochart::merge("retry.modest", &old.text, &edited, &new)?;
/// assert!(merged.conflicts.is_empty());
/// assert!(merged.text.contains("const int n = 5;") && merged.text.contains("true, tries = 0"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn merge(name: &str, base: impl AsRef<[u8]>, edited: impl AsRef<[u8]>, new: &Translation) -> Result<Merged, Error> {
    let (mut sources, base_name) = (Sources::default(), format!("{name}.base"));
    let files = [(&*base_name, base.as_ref()), (name, edited.as_ref())]
        .map(|(name, bytes)| problem::within_limit(name, bytes).map(|bytes| sources.add_bytes(name, bytes)));
    let [base, edited] = files;
    let (base, edited) = (sources.text(base?), sources.text(edited?));
    let mut origin = Origin::new(base_name, Some(base), edited);
    if origin.text == Err(Unusable::Foreign) {
        origin.text = Ok(Some(base.to_owned()));
    }
    let existing = Existing { name, text: edited, origin: Some(&origin).filter(|_| !is_jani(&new.text)) };
    let generated = Generated { text: new.text.clone(), ids: new.ids };
    threads::with_deep_stack(|| {
        let (mut sources, mut refusals, mut found) =
            (Sources::default(), Diagnostics::default(), Diagnostics::default());
        let update = existing.update(&generated, &mut sources, &mut refusals);
        let (update, _) = problem::conclude(update, &sources, &refusals)?;
        review(name, &update, &new.text, &mut sources, &mut found);
        let (Ok(((), found)) | Err(found)) =
            problem::conclude(Some(()), &sources, &found).map_err(|Error(found)| found);
        let (conflicts, problems) = found.into_iter().partition(|problem| problem.code() == CONFLICT.id);
        let base = Base { text: Some(new.text.clone()), pending: None }.to_file();
        Ok(Merged { text: update.text, base, conflicts, problems })
    })
}
