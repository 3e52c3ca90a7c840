//! `<st:branch>`: weighted and guarded branches, as diamonds.

use super::vocabulary::{self, children};
use super::{Reader, given};
use crate::base::diagnostic::codes::scxml::{EXTENSION, TOO_LARGE};
use crate::base::limits::CHAINED_DIAMONDS;
use crate::front::draft::{Diamond, DiamondKind, End, Exit, Leg, Target};
use crate::front::label::{self, BranchLabel, Choice, Expr};
use crate::front::read::xml::{Attribute, Element};

const FORMS: &str = "write `<st:branch weight=\"0.9\" target=\"id\"/>` or `<st:branch cond=\"n > 0\" target=\"id\"/>`, \
    with any actions inside it; the last may have `weight=\"else\"` or `cond=\"else\"`";

impl Reader<'_> {
    /// What a transition does, and the targets of all its branches.
    pub(super) fn leg(&mut self, transition: &Element<'_>, key: &str) -> (Leg, Vec<Target>) {
        let mut targets = Vec::new();
        (self.leg_from(transition, key, 0, &mut targets), targets)
    }

    /// `element` is a transition, or a branch inside `depth` lists of branches.
    fn leg_from(&mut self, element: &Element<'_>, key: &str, depth: usize, all_targets: &mut Vec<Target>) -> Leg {
        let (actions, list) = (self.actions(element), given(element, "target"));
        let Some(first) = children(element, "st:branch").next() else {
            let targets = list.map_or_else(Vec::new, |list| self.targets(list));
            all_targets.extend(&targets);
            return Leg { actions, end: End::Targets(targets) };
        };
        if let Some(list) = list {
            let message = format!("a {} with branches has no `target` of its own", element.name);
            self.report(EXTENSION, list.span, message, "make it a further `<st:branch>`");
        }
        let is_action = |child: &&Element| !matches!(vocabulary::kind(child), "" | "st:branch");
        if let Some(late) = element.children.iter().filter(is_action).find(|child| child.span > first.span) {
            let help = "put it before the branches, or into them";
            self.report(EXTENSION, late.span, "an action cannot follow a branch", help);
        }
        let kind = if given(first, "cond").is_some() { DiamondKind::Decision } else { DiamondKind::Weighted };
        let mut exits: Vec<Exit> = Vec::new();
        for (number, branch) in children(element, "st:branch").enumerate() {
            if depth == CHAINED_DIAMONDS {
                let message = format!("branches nest more than {CHAINED_DIAMONDS} deep");
                self.report(TOO_LARGE, branch.span, message, "lead this one to a state, and branch again there");
                break;
            }
            let Some((attribute, value)) = self.choice_of(branch, kind) else { continue };
            if value.is_none() && exits.iter().any(|other| other.value.is_none()) {
                let help = format!("give this one a `{}` of its own", attribute.name);
                self.report(EXTENSION, attribute.span, "only one branch can have `else`", help);
            }
            let (key, text) = (format!("{key}_{}", number + 1), label::one_line(&attribute.value()));
            let leg = self.leg_from(branch, &key, depth + 1, all_targets);
            let label = if kind == DiamondKind::Decision { format!("[{text}]") } else { text };
            exits.push(Exit { key, value, leg, label, span: attribute.span });
        }
        if exits.is_empty() {
            return Leg { actions, end: End::Targets(Vec::new()) };
        }
        self.draft.diamonds.push(Diamond { kind, exits, span: element.span });
        Leg { actions, end: End::Diamond(self.draft.diamonds.len() - 1) }
    }

    /// The weight or the guard of `branch`, which is `None` for `else`.
    fn choice_of<'e>(
        &mut self,
        branch: &'e Element<'e>,
        kind: DiamondKind,
    ) -> Option<(&'e Attribute<'e>, Option<Expr>)> {
        let leads_on = given(branch, "target").is_some() || children(branch, "st:branch").next().is_some();
        let (message, help) = match (given(branch, "weight"), given(branch, "cond"), kind) {
            _ if !leads_on => ("a branch needs a `target`", FORMS),
            (None, None, _) => ("a branch needs a `weight` or a `cond`", FORMS),
            (None, Some(guard), DiamondKind::Decision) if guard.value().trim() == "else" => return Some((guard, None)),
            (None, Some(guard), DiamondKind::Decision) => return Some((guard, Some(self.expression(&guard.text())?))),
            (Some(weight), None, DiamondKind::Weighted) => match label::branch(&weight.text(), &|_| true, self.d)? {
                BranchLabel { choice: Choice::Weight(value), actions } if actions.is_empty() => {
                    return Some((weight, Some(value)));
                }
                BranchLabel { choice: Choice::Else(_), actions } if actions.is_empty() => return Some((weight, None)),
                _ => ("this branch's `weight` is no weight", FORMS),
            },
            _ => (
                "branches side by side have either a `weight` each or a `cond` each",
                "put the branches with `weight` inside one with `cond`",
            ),
        };
        self.report(EXTENSION, branch.span, message, help);
        None
    }
}
