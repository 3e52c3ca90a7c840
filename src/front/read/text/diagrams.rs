//! Finds the diagrams in a file, and chooses one.

use nom::Parser;
use pulldown_cmark::{CodeBlockKind, Event, Tag, TagEnd};

use super::excerpt::{Excerpt, Language};
use super::syntax::keyword;
use super::{mermaid, plantuml};
use crate::base::diagnostic::codes::text::{NO_STATE_DIAGRAM, OUTSIDE_FRAME, TOO_LONG, UNCLOSED, WHICH_DIAGRAM};
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources, Span};
use crate::base::limits::{TEXT_LINES, TEXT_SIZE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    PlantUml,
    Mermaid,
    /// With a fenced block of one of the others.
    Markdown,
}

impl Notation {
    /// The content decides, and else the ending of the name.
    pub(super) fn of(file_name: &str, text: &str) -> Option<Self> {
        Self::of_content(text).or_else(|| Self::of_extension(&file_name.rsplit_once('.')?.1.to_lowercase()))
    }

    /// `extension` is in lower case.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "puml" | "plantuml" | "pu" | "wsd" => Some(Self::PlantUml),
            "mmd" | "mermaid" => Some(Self::Mermaid),
            "md" | "markdown" => Some(Self::Markdown),
            _ => None,
        }
    }

    pub fn of_content(text: &str) -> Option<Self> {
        let is_fence = |line: &str| {
            let line = line.trim_start_matches(|c: char| c.is_whitespace() || c == '>');
            (line.starts_with("```") || line.starts_with("~~~")) && language_of(line).is_some()
        };
        if text.lines().any(is_fence) {
            Some(Self::Markdown)
        } else if text
            .lines()
            .any(|line| keyword("startuml").parse(line.trim().strip_prefix('@').unwrap_or("")).is_ok())
        {
            Some(Self::PlantUml)
        } else {
            let is_sequence = |start| keyword("sequenceDiagram").parse(start).is_ok();
            (mermaid::body(text).is_some() || mermaid::after_preamble(text).is_some_and(is_sequence))
                .then_some(Self::Mermaid)
        }
    }
}

fn check_length(file: FileId, text: &str) -> Result<(), Diagnostic> {
    let limit = match text.len() > TEXT_SIZE {
        true => format!("{} MiB", TEXT_SIZE >> 20),
        false if text.bytes().filter(|byte| b"\n{};".contains(byte)).count() > TEXT_LINES => {
            format!("{TEXT_LINES} lines")
        }
        false => return Ok(()),
    };
    Err(Diagnostic::new(TOO_LONG, format!("this text has more than {limit}"))
        .at(Span::new(file, 0..0), "")
        .help("split the chart into several files, which run in parallel"))
}

/// A text that is too long to search is taken to have one.
pub(crate) fn has_state_diagram(markdown: &str) -> bool {
    let file = Sources::default().add("", "");
    check_length(file, markdown).is_err()
        || in_markdown(file, markdown, &mut Diagnostics::default()).iter().any(Diagram::is_of_states)
}

pub(super) struct Diagram {
    pub excerpt: Excerpt,
    /// After `@startuml`, in Mermaid's front matter, or else in the heading above.
    pub name: String,
    /// The line that starts it.
    pub start: Span,
}

impl Diagram {
    pub fn is_of_states(&self) -> bool {
        match self.excerpt.language {
            Language::PlantUml => plantuml::is_state_diagram(&self.excerpt),
            Language::Mermaid => mermaid::body(&self.excerpt.text).is_some(),
        }
    }
}

/// The diagrams of any kind in a file that is not too long.
pub(super) fn all(file: FileId, text: &str, notation: Notation, d: &mut Diagnostics) -> Option<Vec<Diagram>> {
    d.ok(check_length(file, text))?;
    let whole = |language| Excerpt { language, file, start: 0, text: text.to_owned() };
    Some(match notation {
        Notation::PlantUml => diagrams(whole(Language::PlantUml), d),
        Notation::Mermaid => diagrams(whole(Language::Mermaid), d),
        Notation::Markdown => in_markdown(file, text, d),
    })
}

pub(super) fn choose(
    file: FileId,
    text: &str,
    notation: Notation,
    page: Option<&str>,
    d: &mut Diagnostics,
) -> Option<Excerpt> {
    let all = all(file, text, notation, d)?;
    let (mut wanted, others): (Vec<_>, Vec<_>) = all.into_iter().partition(Diagram::is_of_states);
    let chosen = match wanted.len() {
        0 => Err(no_state_diagram(file, others.first())),
        1 => Ok(0),
        _ => choose_among(&wanted, page),
    };
    d.ok(chosen).map(|index| wanted.swap_remove(index).excerpt)
}

fn choose_among(diagrams: &[Diagram], page: Option<&str>) -> Result<usize, Diagnostic> {
    const MOST_LISTED: usize = 10;
    let page = page.map(str::trim);
    let named: Vec<usize> = (0..diagrams.len()).filter(|&index| Some(diagrams[index].name.as_str()) == page).collect();
    let numbered = page.and_then(|page| page.parse().ok()).filter(|number| (1..=diagrams.len()).contains(number));
    let message = match (&named[..], numbered, page) {
        (&[index], ..) => return Ok(index),
        (_, Some(number), _) => return Ok(number - 1),
        (_, _, None) => format!("the file has {} state diagrams", diagrams.len()),
        ([], _, Some(page)) => format!("the file has no state diagram `{page}`"),
        (_, _, Some(page)) => format!("several state diagrams are called `{page}`"),
    };
    let error = Diagnostic::new(WHICH_DIAGRAM, message).help("choose one by its number or name, as in `--page 1`");
    Err(diagrams.iter().take(MOST_LISTED).zip(1..).fold(error, |error, (diagram, number)| {
        error.at(diagram.start, format!("{number} {}", diagram.name).trim_end())
    }))
}

fn no_state_diagram(file: FileId, other: Option<&Diagram>) -> Diagnostic {
    let (mark, help) = match other.map(|other| other.excerpt.language) {
        Some(Language::PlantUml) => (
            "with no `[*]` and no `state`, PlantUML draws another kind of diagram",
            "if its arrows are transitions, add a line such as `[*] --> Idle` for the state that starts",
        ),
        Some(Language::Mermaid) => {
            ("expected `stateDiagram-v2`", "if its arrows are transitions, start it with a line `stateDiagram-v2`")
        }
        None => (
            "no block of PlantUML or Mermaid",
            "put the diagram between a line ```mermaid or ```plantuml and a line ```",
        ),
    };
    let span = other.map_or(Span::new(file, 0..0), |other| other.start);
    Diagnostic::new(NO_STATE_DIAGRAM, "the file has no state diagram").at(span, mark).help(help)
}

/// The language that a fence names, also as `{mermaid}` or `{.plantuml width=5cm}`.
fn language_of(fence: &str) -> Option<Language> {
    let name = fence.trim_start_matches(['`', '~', '{', '.', ' ']);
    let names = |words| keyword(words).parse(name).is_ok();
    let mermaid = names("mermaid mmd").then_some(Language::Mermaid);
    mermaid.or(names("plantuml puml uml").then_some(Language::PlantUml))
}

fn in_markdown(file: FileId, text: &str, d: &mut Diagnostics) -> Vec<Diagram> {
    let (mut found, mut block) = (Vec::new(), None);
    let (mut heading, mut is_in_heading) = (String::new(), false);
    for (event, range) in pulldown_cmark::Parser::new(text).into_offset_iter() {
        match (event, &mut block) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                block = language_of(&info).map(|language| Excerpt {
                    language,
                    file,
                    start: range.start,
                    text: String::new(),
                });
            }
            // The gaps hold the fence, and the marks of the lists and quotes around the block.
            (Event::Text(_), Some(block)) => {
                let done = block.start + block.text.len();
                block.text.extend(text[done..range.start].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
                block.text.push_str(&text[range]);
            }
            (Event::End(TagEnd::CodeBlock), block) => {
                for diagram in block.take().map(|block| diagrams(block, d)).into_iter().flatten() {
                    let name = if diagram.name.is_empty() { heading.clone() } else { diagram.name };
                    found.push(Diagram { name, ..diagram });
                }
            }
            (Event::Start(Tag::Heading { .. }), _) => (heading, is_in_heading) = (String::new(), true),
            (Event::End(TagEnd::Heading(_)), _) => is_in_heading = false,
            (Event::Text(words) | Event::Code(words), None) if is_in_heading => {
                const LONGEST: usize = 200;
                heading.push_str(&words);
                heading.truncate(heading.floor_char_boundary(LONGEST));
            }
            _ => {}
        }
    }
    found
}

/// The diagrams in a whole file, or in a fenced block.
fn diagrams(mut all: Excerpt, d: &mut Diagnostics) -> Vec<Diagram> {
    let framed = match all.language {
        Language::PlantUml => frames(&all, d),
        Language::Mermaid => Vec::new(),
    };
    if !framed.is_empty() {
        return framed;
    }
    let start = all.span(all.lines().next().unwrap_or(&all.text[..0]));
    let name = match all.language {
        Language::PlantUml => {
            plantuml::blank_comments(&mut all);
            String::new()
        }
        Language::Mermaid => mermaid::title(&all.text).to_owned(),
    };
    vec![Diagram { excerpt: all, name, start }]
}

/// What stands between each `@startuml` and its `@enduml`.
fn frames(all: &Excerpt, d: &mut Diagnostics) -> Vec<Diagram> {
    let (mut found, mut open, mut stray) = (Vec::new(), None, None);
    let mut close = |start: &str, name: &str, end: &str| {
        let mut excerpt = all.slice(all.range(all.between(start, end)));
        plantuml::blank_comments(&mut excerpt);
        let name = name.trim().trim_start_matches("(id=").trim_matches(['"', ')']).to_owned();
        found.push(Diagram { excerpt, name, start: all.span(start) });
    };
    let mut unclosed = None;
    for line in all.lines() {
        let directive = |word| keyword(word).parse(line.strip_prefix('@')?).ok();
        if let Some((name, _)) = directive("startuml") {
            unclosed = unclosed.or(open.replace((line, name)));
        } else if let Some((start, name)) = open.take_if(|_| directive("enduml").is_some()) {
            close(start, name, line);
        } else if open.is_none() && line.contains("->") && !line.starts_with('\'') {
            stray = stray.or(Some(line));
        }
    }
    if let Some((start, name)) = open {
        close(start, name, &all.text[all.text.len()..]);
    }
    if let Some((start, _)) = unclosed.or(open) {
        d.push(
            Diagnostic::new(UNCLOSED, "this diagram has no `@enduml`")
                .at(all.span(start), "starts here")
                .help("if the diagram is whole, end it with a line `@enduml`"),
        );
    }
    if let Some(line) = stray.filter(|_| !found.is_empty()) {
        d.push(
            Diagnostic::new(OUTSIDE_FRAME, "this arrow stands outside `@startuml` and `@enduml`")
                .at(all.span(line), "left out")
                .help("move it between them, or start the line with `'`"),
        );
    }
    found
}
