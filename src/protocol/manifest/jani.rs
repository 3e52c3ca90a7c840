//! The manifest of a JANI file. No tool reads such a file back, so it holds only the form and the arguments, on
//! one line, and only if there are any. JANI leaves the fields that start with `x-` to tools.

use serde::{Deserialize, Serialize};

use super::{Arguments, Form, Manifest};

const FIELD: &str = "  \"x-stochart-manifest\": ";

#[derive(Deserialize, Serialize)]
struct Field {
    version: u32,
    constants: std::collections::BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    compact: bool,
}

/// `document`, which has one field on each line, with the manifest as its second.
pub(crate) fn write(mut document: String, compact: bool, arguments: &Arguments) -> String {
    let has_any = compact || !arguments.constants.is_empty();
    if let Some((end, _)) = document.match_indices('\n').nth(1).filter(|_| has_any) {
        let field = Field { version: Manifest::VERSION, constants: arguments.constants.clone(), compact };
        document.insert_str(end + 1, &format!("{FIELD}{},\n", serde_json::json!(field)));
    }
    document
}

pub(crate) fn read(document: &str) -> Option<(Form, Arguments)> {
    #[derive(Deserialize)]
    struct Document {
        #[serde(rename = "x-stochart-manifest")]
        manifest: Field,
    }
    let Document { manifest } = serde_json::from_str(document).ok()?;
    let form = if manifest.compact { Form::Compact } else { Form::Paper };
    Some((form, Arguments { constants: manifest.constants, templates: None }))
}

pub(crate) fn without_manifest(document: &str) -> String {
    document.split_inclusive('\n').filter(|line| !line.starts_with(FIELD)).collect()
}
