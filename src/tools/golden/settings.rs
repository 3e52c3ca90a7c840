//! `NAME.toml`, which tells how the fixture `NAME` is translated.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::{Spanned, Value};

use crate::base::diagnostic::codes::merge::BAD_SETTINGS;
use crate::base::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::protocol::manifest::Form;

const VERSION: i64 = 1;

/// Each field stands for an argument of `translate`. Paths start at the file's folder.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    #[serde(rename = "version")]
    _version: i64,
    /// Each is `FILE` or `NAME=FILE`.
    pub charts: Vec<String>,
    pub declarations: Vec<String>,
    pub declare: Option<String>,
    constants: BTreeMap<String, Value>,
    pub templates: Option<String>,
    page: Option<Value>,
    chart: Option<Choice>,
    form: Option<FormName>,
    literal: bool,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum FormName {
    Paper,
    Compact,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "`chart` is the name or number of one chart on a page; files go into `charts`")]
enum Choice {
    Name(String),
    Number(u64),
}

impl Settings {
    pub fn parse(sources: &Sources, file: FileId) -> Result<Self, Diagnostic> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<Spanned<i64>>,
        }
        let wrong = |message: &str, place: Option<std::ops::Range<usize>>, help: &str| {
            let error = Diagnostic::new(BAD_SETTINGS, format!("in `{}`: {message}", sources.name(file)));
            error.at(Span::new(file, place.unwrap_or_default()), "").help(help)
        };
        let unreadable =
            |error: toml::de::Error| wrong(error.message(), error.span(), "`stochart golden --help` shows the form");
        match toml::from_str::<Versioned>(sources.text(file)).map_err(unreadable)?.version {
            Some(version) if *version.get_ref() == VERSION => {
                match toml::from_str(sources.text(file)).map_err(unreadable)? {
                    Self { literal: true, form: Some(_), .. } => {
                        Err(wrong("`literal` is a form of its own", None, "leave out `literal` or `form`"))
                    }
                    settings => Ok(settings),
                }
            }
            Some(other) => Err(wrong("this version is not known", Some(other.span()), "this stochart reads version 1")),
            None => Err(wrong("the version is missing", None, "start the file with `version = 1`")),
        }
    }

    /// The error for settings that have no chart beside them and name none.
    pub fn without_charts(name: &str) -> Diagnostic {
        Diagnostic::new(BAD_SETTINGS, format!("`{name}.toml` names no chart")).help("list one in `charts`")
    }

    pub fn form(&self) -> Form {
        match self.form {
            _ if self.literal => Form::Literal,
            Some(FormName::Compact) => Form::Compact,
            Some(FormName::Paper) | None => Form::Paper,
        }
    }

    /// Each as `NAME=VALUE`.
    pub fn constants(&self) -> Vec<String> {
        self.constants.iter().map(|(name, value)| format!("{name}={}", unquoted(value))).collect()
    }

    pub fn chart(&self) -> Option<String> {
        self.chart.as_ref().map(|choice| match choice {
            Choice::Name(name) => name.clone(),
            Choice::Number(number) => number.to_string(),
        })
    }

    pub fn page(&self) -> Option<String> {
        self.page.as_ref().map(unquoted)
    }
}

fn unquoted(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
