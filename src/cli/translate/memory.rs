//! What an output remembers of the arguments that made it. To forget one must not change the model.

use std::path::{Component, Path, PathBuf};

use crate::api::Dialect;
use crate::api::translate::{Arguments, Form, arguments_of, dialect_of, form_of};
use crate::cli::files;
use crate::cli::stored::{FileSystem, Stored, StoredBase};

#[derive(Default)]
pub(super) struct Memory {
    pub dialect: Option<Dialect>,
    pub form: Option<Form>,
    pub constants: Vec<(String, String)>,
    pub templates: Option<PathBuf>,
}

impl Memory {
    /// Files that cannot be read remember nothing; the merge reports them.
    pub fn of(output: &Path) -> Self {
        let text = Stored::read(&FileSystem, output).ok().flatten().map_or(String::new(), |file| file.text);
        let base = StoredBase::read(&FileSystem, output, &text).ok().and_then(|base| base.origin.text.ok()?);
        // The base says what was generated, whatever has been edited since.
        let arguments = base.as_deref().filter(|_| !text.trim().is_empty()).and_then(arguments_of);
        let Arguments { constants, templates } = arguments.or_else(|| arguments_of(&text)).unwrap_or_default();
        Self {
            dialect: dialect_of(&text).or_else(|| dialect_of(base.as_ref()?)),
            form: form_of(&text).or_else(|| form_of(base.as_ref()?)),
            constants: constants.into_iter().collect(),
            templates: templates.map(|folder| files::link_target(output).with_file_name("").join(folder)),
        }
    }
}

/// The way from the folder of `file` to `folder`, which holds in any checkout and from any working directory.
pub(super) fn way_to(folder: &Path, file: &Path) -> String {
    let (Ok(start), Ok(end)) = (files::folder_of(&files::link_target(file)).canonicalize(), folder.canonicalize())
    else {
        return folder.display().to_string();
    };
    let shared = start.components().zip(end.components()).take_while(|(a, b)| a == b).count();
    if shared <= 1 {
        return end.display().to_string();
    }
    let steps = start.components().skip(shared).map(|_| Component::ParentDir).chain(end.components().skip(shared));
    let steps: Vec<_> = steps.map(|step| step.as_os_str().to_string_lossy()).collect();
    if steps.is_empty() { ".".to_owned() } else { steps.join("/") }
}
