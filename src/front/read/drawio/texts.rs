//! The whole text of each state and note: its own, and that of the text cells in it.

use std::collections::BTreeMap;

use super::cell::Role;
use super::html::{first_line, join};
use super::scene::{Figure, Scene};
use super::shape::is_statesmith_frame;
use crate::base::diagnostic::codes::drawio::{STRUCK_OUT, TEXT_IN_STATE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text, TextBuilder};
use crate::front::drawing::NodeKind;

/// The state or note of which `figure` is a part, if it is text and no mere remark.
pub(super) fn state_of(scene: &Scene<'_, '_>, figure: usize) -> Option<usize> {
    let figure = &scene.figures[figure];
    let (cell, text) = (&scene.cells[figure.cell], figure.text.as_str());
    if figure.kind != Some(NodeKind::Comment)
        || cell.style.has_name("edgeLabel")
        || starts_with_word(text, "declarations")
    {
        return None;
    }
    let parent = cell.parent.and_then(|parent| scene.figure_of[parent]).filter(|&parent| {
        let Figure { kind, is_composite, .. } = scene.figures[parent];
        // The compartments of a box stand at its left border.
        kind == Some(NodeKind::Note)
            || scene.figures[parent].is_state() && (!is_composite || cell.geometry.place.x == 0.0)
    });
    parent.or(figure.within.filter(|&state| {
        let state = &scene.figures[state];
        let is_action = text.contains('/') && ["entry", "exit"].iter().any(|word| starts_with_word(text, word));
        is_action
            || !state.is_composite && (text.contains('/') || scene.cells[state.cell].label.text.as_str().is_empty())
    }))
}

fn starts_with_word(text: &str, word: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric()).next().is_some_and(|first| first.eq_ignore_ascii_case(word))
}

pub(super) fn merge_into_states(scene: &mut Scene<'_, '_>, d: &mut Diagnostics) {
    let mut parts: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (number, figure) in scene.figures.iter().enumerate() {
        match state_of(scene, number) {
            Some(state) => parts.entry(state).or_default().push(number),
            None if figure.is_state() => drop(parts.entry(number).or_default()),
            None => d.extend(stray_action(scene, figure)),
        }
    }
    let is_statesmith = scene.cells.iter().any(is_statesmith_frame);
    for (state, mut parts) in parts {
        parts.sort_by(|&a, &b| scene.figures[a].bounds.top.total_cmp(&scene.figures[b].bounds.top));
        // An empty line ends a name: after a bold heading, and after each compartment.
        let pieces = std::iter::once(&state).chain(&parts).flat_map(|&part| {
            let label = &scene.cells[scene.figures[part].cell].label;
            let (text, length) = (&label.text, label.text.as_str().len());
            let heading = label.bold_until.unwrap_or(length);
            [("\n\n", text, 0..heading), ("\n", text, heading..length)]
        });
        if let Some(text) = join(pieces) {
            scene.figures[state].text = if is_statesmith { from_statesmith(&text) } else { text };
        }
        parts.into_iter().for_each(|part| scene.figures[part].kind = None);
    }
    for figure in scene.figures.iter_mut().filter(|figure| figure.is_prose() && figure.text.as_str().is_empty()) {
        figure.kind = None;
    }
}

/// Text that is struck out may or may not be meant. Only in a remark does that not matter.
pub(super) fn refuse_struck_out(scene: &Scene<'_, '_>, d: &mut Diagnostics) {
    let is_remark = |figure: usize| {
        scene.figures[figure].is_prose() && !starts_with_word(scene.figures[figure].text.as_str(), "declarations")
    };
    for (cell, figure) in scene.cells.iter().zip(&scene.figure_of) {
        let is_read =
            matches!(cell.role, Role::Edge | Role::EdgeLabel) || figure.is_some_and(|figure| !is_remark(figure));
        d.extend(cell.label.struck.filter(|_| is_read).map(|span| {
            let line = first_line(cell.label.text.as_str());
            Diagnostic::new(STRUCK_OUT, format!("the text `{line}` is struck out, wholly or in part"))
                .at(span, "struck out from here")
                .help("delete what no longer holds, or remove the line through it")
        }));
    }
}

/// Free text with a slash in a composite state could be an internal transition or an arrow's label.
/// In a basic state, an assignment lacks its trigger.
fn stray_action(scene: &Scene<'_, '_>, figure: &Figure) -> Option<Diagnostic> {
    let (state, text) = (&scene.figures[figure.within?], figure.text.as_str());
    let acts = text.contains('/') || !state.is_composite && (text.contains('=') || text.contains("++"));
    let is_free_text = figure.kind == Some(NodeKind::Comment) && !scene.cells[figure.cell].style.has_name("edgeLabel");
    (is_free_text && acts && !text.starts_with("//") && !starts_with_word(text, "declarations")).then(|| {
        Diagnostic::new(TEXT_IN_STATE, format!("{} in {} is taken for a remark", figure.describe(), state.describe()))
            .at(figure.text.span(), format!("drawn at {}", figure.bounds.centre()))
            .help("type an internal transition into the state's own text, a label on its arrow, and a remark in a note")
    })
}

/// StateSmith writes `$H` for a history, and `enter /` for `entry /`.
fn from_statesmith(text: &Text) -> Text {
    let mut ours = TextBuilder::new(text.span());
    for line in text.as_str().split_inclusive('\n') {
        let is_entry = line.strip_prefix("enter").is_some_and(|rest| rest.trim_start().starts_with('/'));
        let (head, skipped) = if is_entry { ("entry", "enter".len()) } else { ("", usize::from(line == "$H")) };
        ours.push(head, text.span_of_part(line).start as usize);
        for character in line[skipped..].split_inclusive(|_| true) {
            ours.push(character, text.span_of_part(character).start as usize);
        }
    }
    ours.finish()
}
