//! Executable content: `<raise>`, `<send>`, `<assign>`, `<if>` and `<log>`.

use super::vocabulary::{USE_AFTER, kind};
use super::{Reader, ecmascript, given, words};
use crate::base::diagnostic::Text;
use crate::base::diagnostic::codes::scxml::{EXPRESSION, INVALID, TOO_LARGE, UNSUPPORTED};
use crate::base::limits::EXPRESSION_DEPTH;
use crate::front::draft::Action;
use crate::front::label::{Expr, Name};
use crate::front::read::xml::{Attribute, Element};

const SCXML_PROCESSOR: [&str; 2] = ["http://www.w3.org/TR/scxml/#SCXMLEventProcessor", "scxml"];

impl Reader<'_> {
    /// The actions directly in `block`. Those that cannot be read are reported and left out.
    pub(super) fn actions(&mut self, block: &Element<'_>) -> Vec<Action> {
        self.sequence(&block.children, 0)
    }

    fn sequence(&mut self, elements: &[Element<'_>], depth: usize) -> Vec<Action> {
        let action = |element: &Element<'_>| match kind(element) {
            "raise" => self.queue(element, true),
            "send" => self.send(element),
            "assign" => self.assign(element),
            "if" => self.choice(element, &element.children, depth),
            "log" => {
                if let Some(value) = given(element, "expr").filter(|value| ecmascript::assigns(&value.value())) {
                    self.report(
                        UNSUPPORTED,
                        value.span,
                        "a `<log>` that assigns is not supported",
                        "assign with `<assign>`",
                    );
                }
                None
            }
            _ => None,
        };
        elements.iter().filter_map(action).collect()
    }

    /// The attribute `name`, which holds one word.
    pub(super) fn required_word(&mut self, element: &Element<'_>, name: &str) -> Option<Name> {
        let mut found = given(element, name).map(words).unwrap_or_default();
        // `eventexpr` in place of `event` has been refused already.
        if found.len() != 1 && element.attribute(&format!("{name}expr")).is_none() {
            let message = format!("`<{}>` needs one name in `{name}`", element.name);
            self.report(INVALID, element.span, message, format!("write `{name}=\"name\"`, with no spaces in the name"));
        }
        found.pop()
    }

    fn queue(&mut self, element: &Element<'_>, is_internal: bool) -> Option<Action> {
        let event = self.required_word(element, "event")?;
        if is_internal { &mut self.raised } else { &mut self.sent }.push(event.clone());
        Some(Action::Send(event))
    }

    fn send(&mut self, element: &Element<'_>) -> Option<Action> {
        let is_zero = |delay: &Attribute<'_>| delay.value().trim().trim_end_matches(['m', 's']).parse() == Ok(0.0);
        if let Some(delay) = given(element, "delay").filter(|delay| !is_zero(delay)) {
            self.report(UNSUPPORTED, delay.span, "`<send>` with a `delay` is not supported", USE_AFTER);
        }
        let target = given(element, "target");
        let elsewhere = target.filter(|target| target.value().trim() != "#_internal");
        let by_other_means = given(element, "type").filter(|kind| !SCXML_PROCESSOR.contains(&kind.value().trim()));
        if let Some(attribute) = elsewhere.or(by_other_means) {
            let message = format!("`<send>` with the {} `{}` is not supported", attribute.name, attribute.value());
            let help =
                format!("remove `{}`: an event that no transition awaits is an output of the chart", attribute.name);
            self.report(UNSUPPORTED, attribute.span, message, help);
        }
        self.queue(element, target.is_some())
    }

    fn assign(&mut self, element: &Element<'_>) -> Option<Action> {
        let variable = self.required_word(element, "location")?;
        if variable.text.contains(['.', '[']) {
            self.report(
                EXPRESSION,
                variable.span,
                "objects and arrays are not supported",
                "give each value a `<data>` of its own",
            );
        }
        let Some(value) = self.value_of(element) else {
            self.report(INVALID, element.span, "`<assign>` needs a value", "add `expr=\"...\"`");
            return None;
        };
        Some(Action::Assign { variable, value: self.expression(&value)? })
    }

    /// The `expr` of an `<assign>` or a `<data>`, or else its content.
    pub(super) fn value_of(&mut self, element: &Element<'_>) -> Option<Text> {
        let content = Some(element.text()).filter(|text| !text.as_str().trim().is_empty());
        let attribute = given(element, "expr").map(Attribute::text);
        if let (Some(content), Some(_)) = (&content, &attribute) {
            self.report(INVALID, content.span(), format!("`<{}>` has two values", element.name), "keep only `expr`");
        }
        attribute.or(content)
    }

    /// The choice that starts at `head`, an `<if>` or an `<elseif>`, which `rest` follows.
    fn choice(&mut self, head: &Element<'_>, rest: &[Element<'_>], depth: usize) -> Option<Action> {
        if depth >= EXPRESSION_DEPTH {
            let message = format!("`<if>` and `<elseif>` go more than {EXPRESSION_DEPTH} levels deep");
            self.report(TOO_LARGE, head.span, message, "split the choice into several `<if>`");
            return None;
        }
        let divides = |element: &Element<'_>| matches!(kind(element), "elseif" | "else");
        let (then, rest) = rest.split_at(rest.iter().position(divides).unwrap_or(rest.len()));
        let then = self.sequence(then, depth + 1);
        let otherwise = match rest {
            [] => Vec::new(),
            [next, rest @ ..] if kind(next) == "elseif" => self.choice(next, rest, depth + 1).into_iter().collect(),
            [_, rest @ ..] => {
                if let Some(late) = rest.iter().find(|element| divides(element)) {
                    self.report(
                        INVALID,
                        late.span,
                        format!("`<{}>` cannot follow `<else>`", late.name),
                        "put `<else/>` last",
                    );
                }
                self.sequence(rest, depth + 1)
            }
        };
        let Some(condition) = given(head, "cond") else {
            self.report(INVALID, head.span, format!("`<{}>` needs a condition", head.name), "add `cond=\"...\"`");
            return None;
        };
        Some(Action::If { condition: self.expression(&condition.text())?, then, otherwise })
    }

    pub(super) fn expression(&mut self, text: &Text) -> Option<Expr> {
        let model = given(self.root, "datamodel");
        if let Some(model) =
            model.filter(|model| !["ecmascript", "null"].contains(&model.value().trim().to_lowercase().as_str()))
        {
            let message = format!("the data model `{}` is not supported", model.value());
            self.report(
                UNSUPPORTED,
                model.span,
                message,
                "write `datamodel=\"ecmascript\"`, and the expressions in that language",
            );
            return None;
        }
        self.d.ok(ecmascript::expression(text))
    }
}
