//! The data of cells and of the file, which a text shows through placeholders.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::codes::drawio::{BAD_CELL, PAGE_TOO_LARGE, UNSHOWN_DATA};
use crate::base::diagnostic::{Diagnostic, Text, TextBuilder};
use crate::front::read::xml::Element;

/// Bytes that the placeholders of one page may add. It keeps a small file from growing into a huge text.
const MOST_FILLED: usize = 64 << 20;

/// The names under which people might store a part of a label.
const BEHAVIOUR: [&str; 14] = [
    "action",
    "actions",
    "after",
    "condition",
    "delay",
    "effect",
    "entry",
    "event",
    "exit",
    "guard",
    "probability",
    "rate",
    "trigger",
    "weight",
];

/// File > Properties > Variables.
#[derive(Default)]
pub(super) struct Variables {
    values: FxHashMap<String, String>,
    filled: usize,
}

impl Variables {
    pub fn of(file: &Element<'_>) -> Result<Self, Diagnostic> {
        let Some(json) = file.attribute("vars").filter(|json| !json.value().trim().is_empty()) else {
            return Ok(Self::default());
        };
        let values: FxHashMap<String, serde_json::Value> = serde_json::from_str(&json.value()).map_err(|_| {
            Diagnostic::new(BAD_CELL, "the file's variables are not a JSON object")
                .at(json.span, "")
                .help("mend or delete the attribute `vars`")
        })?;
        let shown = |value: serde_json::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        Ok(Self { values: values.into_iter().map(|(name, value)| (name, shown(value))).collect(), filled: 0 })
    }

    /// What the editor shows for `cell`, whose stored text is `label`. `lineage` is the cell and those around it.
    pub fn shown<'r, 'a: 'r>(
        &mut self,
        cell: &Element<'a>,
        label: Text,
        lineage: impl Iterator<Item = &'r Element<'a>> + Clone,
    ) -> Result<Text, Diagnostic> {
        if !has_placeholders(cell) {
            return Ok(label);
        }
        // An `<mxCell>` has no data: its attributes are the editor's own.
        let data =
            |name: &str| lineage.clone().filter(|cell| cell.name != "mxCell").find_map(|cell| cell.attribute(name));
        let Self { values, filled } = self;
        let mut count = |length: usize| {
            *filled += length;
            (*filled <= MOST_FILLED).then_some(()).ok_or_else(|| {
                Diagnostic::new(PAGE_TOO_LARGE, format!("placeholders add more than {} MiB of text", MOST_FILLED >> 20))
                    .at(cell.span, "")
                    .help("shorten the data that they show")
            })
        };
        if let Some(name) = cell.attribute("placeholder") {
            let text = data(&name.value()).map_or_else(|| Text::new("", cell.span), |value| value.text());
            return count(text.as_str().len()).map(|()| text);
        }
        let lookup = |name: &str| match name {
            "label" | "tooltip" => None,
            _ => data(name).map(|value| value.value()).or_else(|| values.get(name).map(Cow::from)),
        };
        let (mut text, mut offset) = (TextBuilder::new(label.span()), 0);
        while let Some(first) = label.as_str()[offset..].chars().next() {
            let rest = &label.as_str()[offset..];
            let escaped = rest
                .strip_prefix('%')
                .and_then(placeholder)
                .map(|name| (name.len() + 3, rest[1..name.len() + 3].into()));
            let known = || placeholder(rest).and_then(|name| Some((name.len() + 2, lookup(name)?)));
            let (length, piece) = escaped.or_else(known).unwrap_or((first.len_utf8(), rest[..first.len_utf8()].into()));
            count(piece.len().saturating_sub(length))?;
            text.push(&piece, label.span_of(offset..offset).start as usize);
            offset += length;
        }
        Ok(text.finish())
    }
}

fn has_placeholders(cell: &Element<'_>) -> bool {
    cell.attribute("placeholders").is_some_and(|flag| flag.value() == "1")
}

/// The name in the `%name%` that `text` starts with.
fn placeholder(text: &str) -> Option<&str> {
    text.strip_prefix('%')?.split_once('%').map(|(name, _)| name).filter(|name| !name.is_empty())
}

/// A warning if `cell` has data that sounds like behaviour and that `text`, as it is shown, lacks.
pub(super) fn unshown(cell: &Element<'_>, text: &str) -> Option<Diagnostic> {
    if let Some(link) = cell.attribute("link").filter(|link| link.value().starts_with("data:page/")) {
        let name = text.lines().next().map(|line| format!(" of `{}`", line.trim())).unwrap_or_default();
        return Some(
            Diagnostic::new(UNSHOWN_DATA, format!("the link{name} to another page is not followed"))
                .at(link.span, "")
                .help("if that page shows the inside of this state, draw it in the state; if not, remove the link"),
        );
    }
    let is_unshown = |name: &str, value: &str| {
        BEHAVIOUR.contains(&&*name.to_lowercase()) && !value.trim().is_empty() && !text.contains(value.trim())
    };
    let data = cell.attributes.iter().find(|data| is_unshown(data.name, &data.value()))?;
    Some(
        Diagnostic::new(UNSHOWN_DATA, format!("the data `{}` is not shown, and is left out", data.name))
            .at(data.span, "")
            .help(format!(
                "write it into the text, or put `%{}%` there and tick Placeholders under Edit Data",
                data.name
            )),
    )
}
