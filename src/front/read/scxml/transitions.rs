//! `<transition>`: its trigger, and the sources that give it SCXML's domain.

use super::vocabulary::{children, our_attribute};
use super::{Reader, given, parent_of};
use crate::base::diagnostic::Span;
use crate::base::diagnostic::codes::scxml::{EXTENSION, INNER_HISTORY, INVALID, ROOT_TRANSITION};
use crate::base::namer::Namer;
use crate::chart::StateKind;
use crate::front::draft::{Leg, Target, Transition};
use crate::front::label::{self, Trigger};
use crate::front::read::xml::Element;

impl Reader<'_> {
    /// The transitions of the state `holder`, whose children are `inside`.
    pub(super) fn add_transitions(&mut self, holder: usize, inside: &[usize], namer: &mut Namer) {
        let Some(state) = self.elements[holder] else { return };
        let mut ident = None;
        for (number, element) in children(state, "transition").enumerate() {
            if holder == 0 {
                self.leave_out(element);
                continue;
            }
            // The key names the source, so that edits to other states do not change it.
            let ident = ident.get_or_insert_with(|| namer.fresh(&self.draft.states[holder].name));
            let key = format!("{}_{}", number + 1, ident.trim_end_matches('_'));
            let (leg, targets) = self.leg(element, &key);
            let transition = Transition {
                key,
                sources: vec![holder],
                holder,
                trigger: self.trigger(element),
                guard: given(element, "cond").and_then(|condition| self.expression(&condition.text())),
                leg,
                label: label_of(element),
                span: element.span,
            };
            let stays_inside = given(element, "type").is_some_and(|kind| kind.value().trim() == "internal")
                && self.draft.states[holder].kind == StateKind::Or
                && !targets.is_empty()
                && targets
                    .iter()
                    .all(|&target| self.draft.path_up(parent_of(&self.draft, target)).any(|state| state == holder));
            if stays_inside {
                self.add_for_each_child(&transition, inside, &targets);
            } else {
                self.add_with_domain(transition, &targets);
            }
        }
    }

    fn leave_out(&mut self, element: &Element<'_>) {
        let (Leg { actions, .. }, targets) = self.leg(element, "");
        let message = "a transition cannot stand directly in `<scxml>`";
        let help = "wrap all states in one `<state>`, and move the transition there";
        if actions.is_empty() && targets.is_empty() {
            self.report(
                ROOT_TRANSITION,
                element.span,
                format!("{message}; this one does nothing, and is left out"),
                help,
            );
        } else {
            self.report(INVALID, element.span, message, help);
        }
    }

    fn trigger(&mut self, element: &Element<'_>) -> Trigger {
        match (given(element, "event"), our_attribute(element, "after"), our_attribute(element, "rate")) {
            (None, None, None) => Trigger::None,
            (Some(events), None, None) => Trigger::Events(self.descriptors(events)),
            (None, Some(delay), None) => label::delay(&delay.text(), self.d).map_or(Trigger::None, Trigger::After),
            (None, None, Some(rate)) => {
                let text = rate.text();
                label::rate(&text, text.as_str(), self.d).map_or(Trigger::None, Trigger::After)
            }
            (_, _, Some(second)) | (_, Some(second), _) => {
                let message = "a transition has one trigger: an event, a delay or a rate, but not both of these";
                self.report(EXTENSION, second.span, message, "write two transitions");
                Trigger::None
            }
        }
    }

    /// `type="internal"` leaves whichever child is active, and not the source.
    fn add_for_each_child(&mut self, transition: &Transition, inside: &[usize], targets: &[Target]) {
        let Transition { holder, span, .. } = *transition;
        if let Trigger::After(delay) = &transition.trigger
            && !delay.is_rate
        {
            let help = "remove `type`, so that the source is entered again and the delay starts anew";
            return self.report(EXTENSION, delay.span, "`type=\"internal\"` with a target cannot have a delay", help);
        }
        self.warn_of_inner_history(inside[0], targets, span);
        for (number, &child) in inside.iter().enumerate() {
            if !self.can_expand(1 + targets.len() + transition.leg.actions.len(), span) {
                return;
            }
            let key = format!("{}_{}", transition.key, number + 1);
            self.draft.transitions.push(Transition { key, sources: vec![child], ..transition.clone() });
            self.scopes.push(Some(holder));
        }
    }

    /// SCXML's domain is never a `<parallel>`, and so never a region that was put around its child.
    fn add_with_domain(&mut self, mut transition: Transition, targets: &[Target]) {
        let draft = &self.draft;
        let around = targets.iter().fold(parent_of(draft, Target::State(transition.holder)), |all, &target| {
            let other = parent_of(draft, target);
            draft.path_up(all.max(other)).find(|&state| state <= all.min(other)).expect("the root comes first")
        });
        let or_states = || draft.path_up(around).filter(|&state| draft.states[state].kind == StateKind::Or);
        let lowest = or_states().next();
        let domain = or_states().find(|&state| self.elements[state].is_some()).filter(|_| !targets.is_empty());
        if domain.is_some() && domain != lowest {
            transition.sources.extend(draft.path_up(around).find(|&state| draft.states[state].parent == domain));
        }
        self.warn_of_inner_history(transition.holder, targets, transition.span);
        self.draft.transitions.push(transition);
        self.scopes.push(domain);
    }

    /// SCXML takes the domain from the states that a history stands for, which can make it lower.
    fn warn_of_inner_history(&mut self, source: usize, targets: &[Target], span: Span) {
        let draft = &self.draft;
        let differs = |&target: &Target| {
            let Target::History(index) = target else { return false };
            let history = &draft.histories[index];
            let Some(depth) = draft.path_up(source).skip(1).position(|state| state == history.parent) else {
                return false;
            };
            let has_actions = history.default.as_ref().is_some_and(|default| !default.actions.is_empty());
            let mut defaults = history.default.iter().flat_map(|default| &default.targets);
            let reaches_deep = history.deep || defaults.any(|&default| parent_of(draft, default) != history.parent);
            has_actions || (depth > 0 && reaches_deep)
        };
        if targets.iter().any(differs) {
            let message =
                "SCXML may leave other states, or run other actions, on this way into a history from inside its state";
            self.report(
                INNER_HISTORY,
                span,
                message,
                "start the transition at the state that holds the history, or name its targets",
            );
        }
    }
}

/// The transition as a drawing would label it, without its actions.
fn label_of(element: &Element<'_>) -> String {
    let event = given(element, "event").map(|event| event.value().into_owned());
    let timed = |name| our_attribute(element, name).map(|attribute| format!("{name}({})", attribute.value()));
    let trigger = event.or(timed("after")).or(timed("rate"));
    let guard = given(element, "cond").map(|condition| format!("[{}]", condition.value()));
    label::one_line(&trigger.into_iter().chain(guard).collect::<Vec<_>>().join(" "))
}
