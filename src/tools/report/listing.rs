//! A model's text, cut into processes that the states of the diagram can link to.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::base::expr::parse::is_word_char;
use crate::chart::{Chart, StateId};

/// A process with the comments above it, or the text between two.
#[derive(Default, Serialize)]
pub(super) struct Section {
    /// Empty between processes.
    process: String,
    /// The identifier of a state that links here.
    state: String,
    text: String,
}

/// Together they hold all of `model`.
pub(super) fn sections(model: &str) -> Vec<Section> {
    let mut sections = vec![Section::default()];
    let (mut comments, mut depth) = (String::new(), 0_isize);
    for line in model.split_inclusive('\n') {
        let code = line.split_once("//").map_or(line, |(code, _)| code);
        if depth == 0 && line.starts_with("//") {
            comments.push_str(line);
            continue;
        }
        if let Some(rest) = code.strip_prefix("process ").filter(|_| depth == 0) {
            let process = rest.trim_start().chars().take_while(|&c| is_word_char(c)).collect();
            sections.push(Section { process, ..Section::default() });
        }
        depth += code.matches('{').count() as isize - code.matches('}').count() as isize;
        let Some(section) = sections.last_mut() else { continue };
        section.text.extend([&std::mem::take(&mut comments), line]);
        if depth == 0 && code.contains('}') && !section.process.is_empty() {
            sections.push(Section::default());
        }
    }
    sections.push(Section { text: comments, ..Section::default() });
    sections.retain(|section| !section.text.is_empty());
    sections
}

/// For each state the id of its process, or for one that needs none, of the first inside it.
pub(super) fn link(chart: &Chart, sections: &mut [Section]) -> FxHashMap<StateId, String> {
    let index_of: FxHashMap<String, usize> =
        sections.iter().enumerate().map(|(index, section)| (section.process.clone(), index)).collect();
    let boxes = chart.states.iter().filter(|&(id, _)| !chart.is_boxless(id));
    let links = boxes.filter_map(|(id, state)| {
        let section = &mut sections[*chart.subtree(id).find_map(|inner| index_of.get(&chart.states[inner].ident))?];
        section.state.clone_from(&state.ident);
        Some((id, format!("process-{}", section.process)))
    });
    links.collect()
}

#[cfg(test)]
mod tests;
