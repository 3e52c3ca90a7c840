//! A sequence diagram as PlantUML.

use super::{Diagram, ENVIRONMENT, Row};

/// The first line of a file of runs, by which it is known that nobody's work is lost if it is replaced.
pub(crate) const MARK: &str = "' Runs written by stochart. Delete this line to keep the file from being replaced.\n";

/// One block for each of `diagrams`.
pub(crate) fn plantuml(diagrams: &[Diagram]) -> String {
    diagrams.iter().fold(MARK.to_owned(), |text, diagram| text + "\n" + &block(diagram))
}

fn block(diagram: &Diagram) -> String {
    let mut lines = vec!["@startuml".to_owned(), format!("title {}", escape(&diagram.title))];
    for (index, name) in diagram.lifelines.iter().enumerate().skip(usize::from(!diagram.has_environment())) {
        let kind = if index == ENVIRONMENT { "actor" } else { "participant" };
        lines.push(format!("{kind} \"{}\" as L{index}", escape(name)));
    }
    lines.extend(diagram.rows.iter().map(|row| match row {
        Row::Time(time) => format!("== {} ==", escape(time)),
        Row::Note(over, text) => {
            format!("note over L{over} : {}", text.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\\n"))
        }
        Row::Arrow { from, to, label } => format!("L{from} -> L{to} : {}", escape(label)),
        Row::Loop => "loop for ever".to_owned(),
        Row::Remark(remark) => format!("... {remark} ..."),
    }));
    lines.extend(diagram.rows.contains(&Row::Loop).then(|| "end".to_owned()));
    lines.join("\n") + "\n@enduml\n"
}

/// `text` on one line, with nothing that PlantUML would take for markup or for a call of its preprocessor.
fn escape(text: &str) -> String {
    let mut previous = None;
    let mut spelt = String::new();
    for sign in text.chars() {
        // Markup is a sign at the start of a line, or a doubled one.
        let is_alone = previous.is_some_and(|previous| previous != sign);
        match sign {
            ' ' | '→' | '\u{10000}'.. => spelt.push(sign),
            _ if sign.is_alphanumeric() || (is_alone && "()[].,:;=+-*/_?>".contains(sign)) => spelt.push(sign),
            _ if sign.is_control() => spelt.push('\u{fffd}'),
            _ => spelt += &format!("<U+{:04X}>", u32::from(sign)),
        }
        previous = Some(sign);
    }
    spelt
}
