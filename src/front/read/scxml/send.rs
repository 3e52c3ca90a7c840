//! `<send>` and `<cancel>`.

use rustc_hash::FxHashSet;

use super::vocabulary::our_attribute;
use super::{Reader, ecmascript, given};
use crate::base::diagnostic::codes::scxml::{EXTENSION, INVALID, NOTHING_TO_CANCEL, UNSUPPORTED};
use crate::base::expr::{Decimal, ExprKind};
use crate::front::draft::{Action, DelayedSend};
use crate::front::label::{Expr, Name, Unit};
use crate::front::read::xml::Element;

const SCXML_PROCESSOR: [&str; 2] = ["http://www.w3.org/TR/scxml/#SCXMLEventProcessor", "scxml"];

/// The largest `st:pending`. A send picks its timer in a choice that nests this deep.
pub(super) const MOST_PENDING: usize = 64;

/// The amount and the unit of a time such as `1.5s`. Only 0 needs no unit.
fn duration(text: &str) -> Option<(Expr, Unit)> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let amount = match number.parse::<u32>() {
        Ok(whole) => Expr::int(whole.into()),
        Err(_) => ExprKind::Real(Decimal::new(number)?).into(),
    };
    let unit =
        if unit.is_empty() && is_zero(&amount) { Unit::Second } else { ecmascript::unit_named(unit.trim_start())? };
    Some((amount, unit))
}

fn is_zero(amount: &Expr) -> bool {
    amount.value(&mut |_| None) == Some(0.0)
}

impl Reader<'_> {
    pub(super) fn send(&mut self, element: &Element<'_>) -> Option<Action> {
        let target = self.fixed(element, "target");
        let elsewhere = target.clone().filter(|target| target.text != "#_internal");
        let by_other_means = self.fixed(element, "type").filter(|kind| !SCXML_PROCESSOR.contains(&kind.text.as_str()));
        if let Some((name, value)) = elsewhere.map(|it| ("target", it)).or(by_other_means.map(|it| ("type", it))) {
            let message = format!("`<send>` with the {name} `{}` is not supported", value.text);
            let help = format!("remove `{name}`: an event that no transition awaits is an output of the chart");
            self.report(UNSUPPORTED, value.span, message, help);
        }
        let (event, delay) = (self.name_in(element, "event"), self.delay(element));
        let Some((amount, unit)) = delay.filter(|(amount, _)| !is_zero(amount)) else {
            return Some(self.queue(event?, target.is_some()));
        };
        if let Some(internal) = target.filter(|target| target.text == "#_internal") {
            self.report(INVALID, internal.span, "a send to `#_internal` cannot have a delay", "remove `target`");
        }
        let id = given(element, "id").map(|id| Name { text: id.value().trim().to_owned(), span: id.span });
        self.send_ids.extend(id.iter().map(|id| id.text.clone()));
        let event = event?;
        self.sent_later.push(event.clone());
        let most_pending = self.most_pending(element);
        Some(Action::SendLater(Box::new(DelayedSend { event, amount, unit, id, most_pending, span: element.span })))
    }

    fn delay(&mut self, element: &Element<'_>) -> Option<(Expr, Unit)> {
        let computed = given(element, "delayexpr").filter(|_| given(element, "delay").is_none());
        if let Some(computed) = computed.filter(|computed| ecmascript::string(&computed.value()).is_none()) {
            self.require_ecmascript()?;
            return self.d.ok(ecmascript::duration(&computed.text()));
        }
        let Name { text, span } = self.fixed(element, "delay")?;
        let Some((amount, unit)) = duration(&text) else {
            let help = "write a number and its unit, as in `500ms` or `1.5s`; for a random delay, \
                        give a transition `st:after=\"EXP[2]\"`";
            self.report(INVALID, span, format!("`{text}` is no delay"), help);
            return None;
        };
        Some((amount.at(span), unit))
    }

    fn most_pending(&mut self, element: &Element<'_>) -> Option<usize> {
        let attribute = our_attribute(element, "pending")?;
        let number = attribute.value().trim().parse().ok().filter(|number| (1..=MOST_PENDING).contains(number));
        if number.is_none() {
            let help = format!("write a whole number from 1 to {MOST_PENDING}");
            self.report(EXTENSION, attribute.span, "this is no number of pending sends", help);
        }
        number
    }

    pub(super) fn cancel(&mut self, element: &Element<'_>) -> Option<Action> {
        let id = self.fixed(element, "sendid");
        if given(element, "sendid").or(given(element, "sendidexpr")).is_none() {
            self.report(INVALID, element.span, "`<cancel>` needs a `sendid`", "write the `id` of a `<send>` there");
        }
        self.cancelled.extend(id.clone());
        id.map(Action::Cancel)
    }

    pub(super) fn warn_of_idle_cancels(&mut self) {
        let ids: FxHashSet<String> = std::mem::take(&mut self.send_ids);
        for Name { text, span } in std::mem::take(&mut self.cancelled).into_iter().filter(|id| !ids.contains(&id.text))
        {
            let message = format!("no `<send>` with a delay has the id `{text}`, so this cancels nothing");
            self.report(NOTHING_TO_CANCEL, span, message, format!("give the delayed `<send>` `id=\"{text}\"`"));
        }
    }

    /// The one name in the attribute `name`, or in the string of its `…expr`.
    fn name_in(&mut self, element: &Element<'_>, name: &str) -> Option<Name> {
        if given(element, &format!("{name}expr")).is_none() {
            return self.required_word(element, name);
        }
        let found = self.fixed(element, name)?;
        if found.text.split_whitespace().count() != 1 {
            self.report(INVALID, found.span, "this string must hold one name", "write a name with no spaces");
        }
        Some(found)
    }

    /// The text of the attribute `name`, or of its twin `…expr` if that is a string as it stands.
    fn fixed(&mut self, element: &Element<'_>, name: &str) -> Option<Name> {
        let twin = format!("{name}expr");
        let (text, span) = match (given(element, name), given(element, &twin)) {
            (None, None) => return None,
            (Some(plain), None) => (plain.value().into_owned(), plain.span),
            (None, Some(computed)) if let Some(text) = ecmascript::string(&computed.value()) => {
                (text.to_owned(), computed.span)
            }
            (None, Some(computed)) => {
                let help = format!("write the text in `{name}`, and choose between several with `<if>`");
                self.report(UNSUPPORTED, computed.span, format!("a computed `{twin}` is not supported"), help);
                return None;
            }
            (Some(_), Some(computed)) => {
                let message = format!("`<{}>` has both `{name}` and `{twin}`", element.name);
                self.report(INVALID, computed.span, message, "keep one of them");
                return None;
            }
        };
        Some(Name { text: text.trim().to_owned(), span })
    }
}
