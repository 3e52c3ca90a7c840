//! A small XML element tree with spans, for the readers of draw.io and SCXML.

use quick_xml::Reader;
use quick_xml::events::Event;

/// The root element's name without its prefix; empty if the XML breaks off before it. `None` if
/// `text` is not XML.
pub(crate) fn root_name(text: &str) -> Option<&str> {
    let text = text.trim_start();
    text.strip_prefix('<').filter(|rest| rest.starts_with(|c: char| c.is_alphabetic() || "?!_".contains(c)))?;
    let mut reader = Reader::from_str(text);
    loop {
        let start = reader.buffer_position() as usize;
        if let Ok(Event::Start(_) | Event::Empty(_) | Event::Eof) | Err(_) = reader.read_event() {
            let tag = text.get(start + 1..).unwrap_or_default();
            let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?;
            return name.rsplit(':').next();
        }
    }
}
