//! Recognises the files that hold a user's work, which no output may replace.

use crate::base::diagnostic::{Diagnostics, Sources, Text};
use crate::front::label;
use crate::front::read::text::{Notation, contents, has_state_diagram};
use crate::front::read::{self, Format, xml};
use crate::modest::parse::parse;
use crate::protocol::manifest::Manifest;
use crate::tools::merge::base::{Base, Unusable};
use crate::tools::render::sequence::MARK;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    Chart,
    /// A chart of Canver's, which has no translation.
    Sc,
    Declarations,
    /// MoDeST, generated or written by hand.
    Model,
    Base,
}

/// A file that is half written is known only by its name.
const ENDINGS: [(&str, Work); 7] = [
    (".scd", Work::Chart),
    (".drawio", Work::Chart),
    (".drawio.png", Work::Chart),
    (".scxml", Work::Chart),
    (".decl", Work::Declarations),
    (".modest", Work::Model),
    (".modest.base", Work::Base),
];

impl Work {
    /// `None` for an empty file, and for what stochart can write again, such as results or a picture.
    pub fn of(file_name: &str, bytes: &[u8]) -> Option<Self> {
        let mut sources = Sources::default();
        let file = sources.add_bytes(file_name, bytes);
        let text = Some(sources.text(file)).filter(|text| !text.trim().is_empty() && !text.starts_with(MARK))?;
        let is_chart = match read::format_of(file_name, text) {
            Format::Text(Notation::Markdown) => {
                has_state_diagram(text) || contents(file_name, text).has_marked_scenarios
            }
            Format::Sc => return Some(Self::Sc),
            Format::Scd | Format::Scxml | Format::Text(_) => true,
            Format::Drawio => xml::parse(file, text).is_ok_and(|root| match root.name {
                "svg" => root.attribute("content").is_some(),
                name => ["mxfile", "mxGraphModel"].contains(&name),
            }),
            Format::Modest | Format::Unknown => {
                if text.starts_with("//") && !matches!(Base::parse(text), Err(Unusable::Foreign)) {
                    return Some(Self::Base);
                }
                if Manifest::marks(text) {
                    return Some(Self::Model);
                }
                false
            }
        };
        let by_name = || ENDINGS.iter().find(|(end, _)| file_name.to_lowercase().ends_with(end)).map(|&(_, work)| work);
        let by_grammar = || {
            let problems = &mut Diagnostics::default();
            let declarations = label::declarations(&Text::whole(file, text), problems).len();
            let is_model = || parse(&sources, file, &mut Diagnostics::default()).is_some();
            match (declarations, problems.error_count()) {
                (1.., 0) => Some(Self::Declarations),
                _ if is_model() => Some(Self::Model),
                (read, unread) => (read > unread).then_some(Self::Declarations),
            }
        };
        // Results and reports can be long, and start as neither language does.
        is_chart.then_some(Self::Chart).or_else(by_name).or_else(|| (!text.starts_with(['{', '<'])).then(by_grammar)?)
    }
}
