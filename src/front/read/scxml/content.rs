//! Executable content: `<raise>`, `<assign>`, `<if>` and `<log>`.

use rustc_hash::FxHashSet;

use super::vocabulary::kind;
use super::{Reader, ecmascript, given, words};
use crate::base::diagnostic::codes::scxml::{EXPRESSION, FAILING_LOG, INVALID, TOO_LARGE, UNSUPPORTED};
use crate::base::diagnostic::{Diagnostic, Text};
use crate::base::limits::EXPRESSION_DEPTH;
use crate::front::draft::{Action, Target};
use crate::front::label::{self, Declaration, Expr, Leaf, Name};
use crate::front::read::xml::{Attribute, Element};

impl Reader<'_> {
    /// The actions directly in `block`. Those that cannot be read are reported and left out.
    pub(super) fn actions(&mut self, block: &Element<'_>) -> Vec<Action> {
        self.sequence(&block.children, 0)
    }

    fn sequence(&mut self, elements: &[Element<'_>], depth: usize) -> Vec<Action> {
        let action = |element: &Element<'_>| match kind(element) {
            "raise" => self.required_word(element, "event").map(|event| self.queue(event, true)),
            "send" => self.send(element),
            "assign" => self.assign(element),
            "if" => self.choice(element, &element.children, depth),
            "cancel" => self.cancel(element),
            "log" => {
                self.log(element);
                None
            }
            _ => None,
        };
        elements.iter().filter_map(action).collect()
    }

    /// The attribute `name`, which holds one word.
    pub(super) fn required_word(&mut self, element: &Element<'_>, name: &str) -> Option<Name> {
        let mut found = given(element, name).map_or_else(Vec::new, words);
        if found.len() != 1 {
            let message = format!("`<{}>` needs one name in `{name}`", element.name);
            self.report(INVALID, element.span, message, format!("write `{name}=\"name\"`, with no spaces in the name"));
        }
        found.pop()
    }

    pub(super) fn queue(&mut self, event: Name, is_internal: bool) -> Action {
        if is_internal { &mut self.raised } else { &mut self.sent }.push(event.clone());
        Action::Send(event)
    }

    /// What is logged is no part of a model, but working it out must not change or stop anything.
    fn log(&mut self, element: &Element<'_>) {
        let Some(value) = given(element, "expr") else { return };
        if ecmascript::assigns(&value.value()) {
            self.report(UNSUPPORTED, value.span, "a `<log>` that assigns is not supported", "assign with `<assign>`");
        }
        self.logged.push(value.text());
    }

    pub(super) fn warn_of_failing_logs(&mut self) {
        let declared = self.draft.declarations.iter().filter_map(Declaration::value_name);
        let data: FxHashSet<&str> =
            declared.chain(self.draft.data.iter().map(|data| &data.name)).map(|name| name.text.as_str()).collect();
        for value in &self.logged {
            let Some(name) = ecmascript::unknown_name(value.as_str(), |name| data.contains(name)) else { continue };
            self.d.push(
                Diagnostic::new(FAILING_LOG, format!("this `<log>` reads `{name}`, which does not exist"))
                    .at(value.span(), "SCXML raises `error.execution` and skips the rest of the block; here it runs")
                    .help("log a `<data>`, or a text in quotes, as in `expr=\"'text'\"`"),
            );
        }
    }

    fn assign(&mut self, element: &Element<'_>) -> Option<Action> {
        let variable = self.required_word(element, "location")?;
        if variable.text.contains(['.', '[']) && !label::is_member(&variable.text) {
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
        self.require_ecmascript()?;
        let written = self.d.ok(ecmascript::expression(text))?;
        // A history is never active.
        let is_history = |id: &String| matches!(self.ids.get(id), Some((Target::History(_), _)));
        Some(written.map(&mut |leaf| match leaf {
            Leaf::IsIn(path) if path.iter().all(is_history) => false.into(),
            _ => Expr::leaf(leaf.clone()),
        }))
    }

    pub(super) fn require_ecmascript(&mut self) -> Option<()> {
        let is_other = |model: &&Attribute| !["ecmascript", "null"].contains(&&*model.value().trim().to_lowercase());
        let Some(model) = given(self.root, "datamodel").filter(is_other) else { return Some(()) };
        let help = "write `datamodel=\"ecmascript\"`, and the expressions in that language";
        self.report(UNSUPPORTED, model.span, format!("the data model `{}` is not supported", model.value()), help);
        None
    }
}
