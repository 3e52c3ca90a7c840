//! Which elements and attributes may stand where, so that nothing is passed over in silence.

use super::foreign::{Content, Foreign};
use super::{given, problem};
use crate::base::diagnostic::codes::scxml::{EXTENSION, INVALID, UNSUPPORTED};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span, closest};
use crate::front::read::xml::{Attribute, Element, OUR_NAMESPACE};

const SCXML: &str = "http://www.w3.org/2005/07/scxml";

const EXECUTABLE: &str = "raise send cancel assign if log";
const BRANCHING: &str = "raise send cancel assign if log st:branch";

/// Each element with its attributes and its children. Our own have the prefix `st:` here.
const ELEMENTS: [(&str, &str, &str); 21] = [
    (
        "scxml",
        "initial name version datamodel binding profile",
        "state parallel final datamodel transition st:declarations",
    ),
    ("state", "id initial", "state parallel final history initial transition onentry onexit datamodel"),
    ("parallel", "id", "state parallel history transition onentry onexit datamodel"),
    ("final", "id", "onentry onexit"),
    ("history", "id type", "transition"),
    ("initial", "id", "transition"),
    ("transition", "event cond target type st:after st:rate", BRANCHING),
    ("onentry", "", EXECUTABLE),
    ("onexit", "", EXECUTABLE),
    ("datamodel", "", "data"),
    ("data", "id expr", ""),
    ("raise", "event", ""),
    ("send", "event eventexpr target targetexpr type typeexpr id delay delayexpr st:pending", ""),
    ("cancel", "sendid sendidexpr", ""),
    ("assign", "location expr", ""),
    ("if", "cond", "raise send cancel assign if log elseif else"),
    ("elseif", "cond", ""),
    ("else", "", ""),
    ("log", "label expr", ""),
    ("st:branch", "weight cond target", BRANCHING),
    ("st:declarations", "", ""),
];

const NO_EVENT_DATA: &str = "events carry no data: put the value into a variable with `<assign>`";

/// The elements and attributes of SCXML whose meaning a chart cannot keep, with a way out.
const REFUSED: [(&str, &str); 6] = [
    ("script", "write it with `<assign>` and `<if>`"),
    ("invoke finalize", "draw the service as a region of a `<parallel>`, or give its chart as a further file"),
    ("foreach", "there are no arrays: write out each round"),
    ("idlocation", "give the `<send>` an `id`, and name that in the `sendid` of `<cancel>`"),
    ("donedata param content namelist", NO_EVENT_DATA),
    ("src", "put the content into this file"),
];

fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Its name as [`ELEMENTS`] has it; empty if it belongs to another namespace.
pub(super) fn kind<'a>(element: &Element<'a>) -> &'a str {
    match (element.namespace, element.name) {
        ("" | SCXML, name) => name,
        (OUR_NAMESPACE, "branch") => "st:branch",
        (OUR_NAMESPACE, "declarations") => "st:declarations",
        _ => "",
    }
}

/// The children of `element` that are of one kind.
pub(super) fn children<'a>(element: &'a Element<'a>, wanted: &'a str) -> impl Iterator<Item = &'a Element<'a>> {
    element.children.iter().filter(move |child| kind(child) == wanted)
}

/// The attribute `st:name`.
pub(super) fn our_attribute<'a>(element: &'a Element<'a>, name: &str) -> Option<&'a Attribute<'a>> {
    element.attributes.iter().find(|attribute| (attribute.namespace, attribute.name) == (OUR_NAMESPACE, name))
}

/// `text` is the whole file.
pub(super) fn check(root: &Element<'_>, text: &str, d: &mut Diagnostics) {
    if kind(root) != "scxml" {
        let message = format!("`{}` is not SCXML's namespace", root.namespace);
        return d.push(problem(INVALID, root.span, message, format!("write `xmlns=\"{SCXML}\"`")));
    }
    const DEFAULTS: &str = "<!ATTLIST";
    if let Some(at) = text[..root.span.start as usize].find(DEFAULTS) {
        let span = Span::new(root.span.file, at..at + DEFAULTS.len());
        let help = "remove the `<!DOCTYPE>`, and write the attributes that it gives into their elements";
        d.push(problem(UNSUPPORTED, span, "`<!ATTLIST>` is not supported", help));
    }
    check_element(root, &mut Foreign::default(), d);
}

fn check_element<'a>(element: &Element<'a>, foreign: &mut Foreign<'a>, d: &mut Diagnostics) {
    let Some(&(name, attributes, allowed)) = ELEMENTS.iter().find(|(name, ..)| *name == kind(element)) else { return };
    d.extend(element.attributes.iter().filter_map(|attribute| check_attribute(name, attributes, attribute, foreign)));
    for (owner, attribute, values) in [
        ("transition", "type", "internal external"),
        ("history", "type", "shallow deep"),
        ("scxml", "binding", "early late"),
    ] {
        if let Some(found) =
            given(element, attribute).filter(|found| owner == name && !has(values, found.value().trim()))
        {
            let help = format!("write `{}`", values.replace(' ', "` or `"));
            d.push(problem(
                INVALID,
                found.span,
                format!("`{}` is no `{attribute}` of `<{name}>`", found.value()),
                help,
            ));
        }
    }
    let text = element.text();
    if !text.as_str().trim().is_empty() && !has("data assign log st:declarations", name) {
        let help = "make it a comment, `<!-- ... -->`; actions are elements, such as `<assign>` and `<raise>`";
        d.push(problem(INVALID, text.span_of_part(text.as_str().trim()), format!("`<{name}>` cannot hold text"), help));
    }
    for child in &element.children {
        match check_child(name, allowed, child, foreign) {
            Some(error) => d.push(error),
            None => check_element(child, foreign, d),
        }
    }
}

/// Whether it is an element that SCXML defines, or one of ours.
fn is_scxml(element: &Element<'_>) -> bool {
    let name = kind(element);
    ELEMENTS.iter().any(|(known, ..)| *known == name) || REFUSED.iter().any(|(names, _)| has(names, name))
}

fn refusal(name: &str, shown: &str, span: Span) -> Option<Diagnostic> {
    let (_, help) = REFUSED.iter().find(|(names, _)| has(names, name))?;
    Some(problem(UNSUPPORTED, span, format!("{shown} is not supported"), *help))
}

/// The error for something of ours in a wrong namespace, or for something wrong in our namespace.
fn stray_extension(namespace: &str, name: &str, span: Span) -> Option<Diagnostic> {
    let is_meant_as_ours =
        namespace.to_lowercase().contains("stochart") || has("after rate weight branch declarations", name);
    let help = format!(
        "with `xmlns:st=\"{OUR_NAMESPACE}\"`, a `<transition>` takes `st:after=\"...\"` or `st:rate=\"...\"`, and \
         `<st:branch weight=\"...\" target=\"...\"/>`, a `<send>` takes `st:pending=\"...\"`, and `<scxml>` takes `<st:declarations>`"
    );
    let place = if namespace.is_empty() { "without a prefix".to_owned() } else { format!("of `{namespace}`") };
    is_meant_as_ours.then(|| problem(EXTENSION, span, format!("`{name}` {place} means nothing here"), help))
}

fn check_attribute<'a>(
    element: &str,
    allowed: &str,
    attribute: &Attribute<'a>,
    foreign: &mut Foreign<'a>,
) -> Option<Diagnostic> {
    let &Attribute { namespace, name, span, .. } = attribute;
    match namespace {
        "" if has(allowed, name) => None,
        OUR_NAMESPACE if has(allowed, &format!("st:{name}")) => None,
        "" | SCXML => refusal(name, &format!("`{name}` in `<{element}>`"), span)
            .or_else(|| stray_extension(namespace, name, span))
            .or_else(|| {
                let help = match closest(name, allowed.split(' ')).filter(|meant| !meant.is_empty()) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None if allowed.is_empty() => "remove it".to_owned(),
                    None => format!("its attributes are `{}`", allowed.replace(' ', "`, `")),
                };
                Some(problem(INVALID, span, format!("`<{element}>` has no attribute `{name}`"), help))
            }),
        // Editors describe the file at its root.
        _ => stray_extension(namespace, name, span)
            .or_else(|| (element != "scxml").then(|| foreign.attribute(attribute))?),
    }
}

fn check_child<'a>(parent: &str, allowed: &str, child: &Element<'a>, foreign: &mut Foreign<'a>) -> Option<Diagnostic> {
    let Element { namespace, name, span, .. } = *child;
    match kind(child) {
        "" => stray_extension(namespace, name, span).or_else(|| {
            let content = match parent {
                _ if has(allowed, "raise") => Content::Actions,
                "data" | "assign" => Content::Value,
                _ => Content::Other,
            };
            foreign.element(child, (parent, content), is_scxml)
        }),
        kind if has(allowed, kind) => None,
        _ => refusal(name, &format!("`<{name}>`"), span).or_else(|| stray_extension(namespace, name, span)).or_else(
            || {
                let help = match closest(name, allowed.split(' ')).filter(|meant| !meant.is_empty()) {
                    Some(meant) => format!("did you mean `<{meant}>`?"),
                    None if allowed.is_empty() => format!("`<{parent}>` holds no elements"),
                    None => format!("it can hold `<{}>`", allowed.replace(' ', ">`, `<")),
                };
                Some(problem(INVALID, span, format!("`<{name}>` cannot stand in `<{parent}>`"), help))
            },
        ),
    }
}
