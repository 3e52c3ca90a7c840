//! Elements and attributes of other namespaces: an editor's are ignored, and all others named.

use rustc_hash::FxHashSet;

use super::problem;
use crate::base::diagnostic::codes::scxml::{FOREIGN, UNSUPPORTED};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::front::read::xml::{Attribute, Element};

/// What editors store even among actions.
const LAYOUT: [&str; 5] = ["editorinfo", "metadata", "layout", "geometry", "comment"];

/// Further names that can only describe or place a shape.
const PICTURE: &str = "note notes description documentation doc annotation title label position pos location bounds \
    point points waypoint waypoints size x y w h width height left top style color colour fill font icon collapsed expanded";

/// Namespaces that hold no behaviour: XML's own, and those of Qt Creator and the Visual SCXML Editor.
const HARMLESS: [&str; 4] = [
    "http://www.w3.org/XML/1998/namespace",
    "http://www.w3.org/2001/XMLSchema-instance",
    "http://www.qt.io/2015/02/scxml-ext",
    "http://phrogz.net/visual-scxml",
];

/// What a parent of a foreign element holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Actions,
    Value,
    Other,
}

/// The names that have been warned of.
#[derive(Default)]
pub(super) struct Foreign<'a>(FxHashSet<(&'a str, &'a str)>);

fn is_include(element: &Element<'_>) -> bool {
    element.namespace.starts_with("http://www.w3.org/") && element.namespace.ends_with("/XInclude")
}

fn holds(element: &Element<'_>, is_wanted: &impl Fn(&Element<'_>) -> bool) -> bool {
    element.children.iter().any(|child| is_wanted(child) || holds(child, is_wanted))
}

impl<'a> Foreign<'a> {
    /// `is_scxml` tells the elements that mean something in SCXML.
    pub fn element(
        &mut self,
        element: &Element<'a>,
        (parent, content): (&str, Content),
        is_scxml: impl Fn(&Element<'_>) -> bool,
    ) -> Option<Diagnostic> {
        let Element { namespace, name, span, .. } = *element;
        let help = match content {
            _ if is_include(element) => "put the elements of the other file in its place",
            Content::Value => "remove it, or say the same in plain SCXML",
            _ if LAYOUT.contains(&name) => return None,
            Content::Actions => "remove it, or say the same in plain SCXML",
            Content::Other if holds(element, &|inner| is_scxml(inner) || is_include(inner)) => {
                "it holds SCXML: put that in its place, or remove it"
            }
            Content::Other => return self.unknown(namespace, name, format!("`<{name}>`"), span),
        };
        Some(problem(UNSUPPORTED, span, format!("`<{name}>` of `{namespace}` is not supported in `<{parent}>`"), help))
    }

    pub fn attribute(&mut self, attribute: &Attribute<'a>) -> Option<Diagnostic> {
        let Attribute { namespace, name, span, .. } = *attribute;
        self.unknown(namespace, name, format!("the attribute `{name}`"), span)
    }

    fn unknown(&mut self, namespace: &'a str, name: &'a str, shown: String, span: Span) -> Option<Diagnostic> {
        let mut harmless = LAYOUT.into_iter().chain(PICTURE.split(' '));
        let is_harmless = HARMLESS.contains(&namespace) || harmless.any(|known| known.eq_ignore_ascii_case(name));
        (!is_harmless && self.0.insert((namespace, name))).then(|| {
            let message = format!("{shown} of `{namespace}` is ignored, here and wherever it stands");
            problem(
                FOREIGN,
                span,
                message,
                "if it changes what the chart does, say that in plain SCXML; then remove it",
            )
        })
    }
}
