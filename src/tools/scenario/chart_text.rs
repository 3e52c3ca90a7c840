//! A synthesised controller as a PlantUML chart.

use sha2::{Digest, Sha256};

use crate::analysis::game::{Controller, EventId, Player, Specification};
use crate::base::diagnostic::codes::scenario::UNWRITABLE_EVENT;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Name, Span, Text};
use crate::front::label::{self, Action, Declaration, EdgeLabel, Trigger};

const SEAL: &str = "' `stochart synthesize` may replace this file until you edit it. ";

/// How each event of a specification is written in a label.
pub(crate) struct Spellings(Vec<String>);

impl Spellings {
    pub fn new(specification: &Specification, d: &mut Diagnostics) -> Option<Self> {
        let spellings: Vec<_> = specification.events.values().map(|event| d.ok(spelling(&event.name))).collect();
        spellings.into_iter().collect::<Option<_>>().map(Self)
    }

    fn list(&self, events: &[EventId]) -> String {
        events.iter().map(|event| &self.0[event.index()][..]).collect::<Vec<_>>().join(", ")
    }

    fn label(&self, trigger: &str, outputs: &[EventId]) -> String {
        match (trigger, outputs) {
            ("", []) => String::new(),
            (_, []) => format!(" : {trigger}"),
            ("", _) => format!(" : / {}", self.list(outputs)),
            _ => format!(" : {trigger} / {}", self.list(outputs)),
        }
    }
}

fn spelling(name: &Name) -> Result<String, Diagnostic> {
    let text = &name.text;
    if text.chars().all(|c| c.is_alphanumeric() || c == '_') && reads_back(text, name) {
        return Ok(text.clone());
    }
    if label::is_member(text) || !reads_back(&format!("\"{text}\""), name) {
        let error = Diagnostic::new(UNWRITABLE_EVENT, format!("a flat chart cannot have an event `{text}`"));
        return Err(error.at(name.span, "").help("give it a name of letters, digits and `_`"));
    }
    // Other signs could be markup to PlantUML.
    let escaped = |c: char| match c.is_alphanumeric() || " _.()".contains(c) {
        true => c.to_string(),
        false => format!("<U+{:04X}>", u32::from(c)),
    };
    Ok(format!("\"{}\"", text.chars().map(escaped).collect::<String>()))
}

/// Whether a chart takes `spelt` for the event `name`, without a warning, wherever an event can stand.
fn reads_back(spelt: &str, name: &Name) -> bool {
    let d = &mut Diagnostics::default();
    let trigger = Trigger::Events(vec![name.clone()]);
    let meant = EdgeLabel { trigger, guard: None, actions: vec![Action::Send(name.clone())] };
    let read = label::edge(&Text::new(format!("{spelt} / {spelt}"), Span::NONE), d);
    let declared = label::declarations(&Text::new(format!("input {spelt};"), Span::NONE), d);
    read == Some(meant) && matches!(&declared[..], [Declaration::Input { name: it, .. }] if it == name) && d.is_empty()
}

/// `origin` names the files of the scenarios.
pub(crate) fn write(controller: &Controller, specification: &Specification, spelt: &Spellings, origin: &str) -> String {
    let mut body = format!("' Made from the scenarios in {}.\n", origin.replace(char::is_control, " "));
    body += "hide empty description\n\n";
    body += &format!("[*] --> {}{}\n", controller.states[0].name, spelt.label("", &controller.opening));
    for state in controller.states.iter().filter(|state| !(state.transitions.is_empty() && state.repeated.is_empty())) {
        body.push('\n');
        for transition in &state.transitions {
            let label = spelt.label(&spelt.list(&transition.inputs), &transition.outputs);
            body += &format!("{} --> {}{label}\n", state.name, controller.states[transition.target].name);
        }
        if !state.repeated.is_empty() {
            body += &format!("{0} --> {0}{1}\n", state.name, spelt.label("after(1)", &state.repeated));
        }
    }
    let declaration = |input| format!("  input {}\n", spelt.list(&[input]));
    let inputs: String = specification.events_of(Player::Environment).map(declaration).collect();
    if !inputs.is_empty() {
        body += &format!("\nnote as Declarations\n  declarations\n{inputs}end note\n");
    }
    sealed(&(body + "@enduml\n"))
}

fn sealed(body: &str) -> String {
    format!("@startuml\n{SEAL}{:.16x}\n{body}", Sha256::digest(body))
}

/// Whether `text` is a chart just as [`write`] made it.
pub(crate) fn is_unedited(text: &str) -> bool {
    let text = text.replace("\r\n", "\n");
    text.splitn(3, '\n').nth(2).is_some_and(|body| sealed(body) == text)
}
