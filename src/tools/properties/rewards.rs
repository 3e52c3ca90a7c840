//! What the name of a reward stands for in a MoDeST model.

use super::{Names, refusal, unknown};
use crate::analysis::simulate::modest_model::Reward;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources, Text};
use crate::front::label;
use crate::modest::ast::{Accumulation, Expr, Term};
use crate::protocol::manifest;

/// One part of a reward in the manifest.
pub(super) struct Earning<'m> {
    reward: &'m str,
    /// Without one, it is earned for each unit of time.
    action: Option<&'m str>,
    amount: Result<label::Expr, Diagnostic>,
}

impl<'m> Earning<'m> {
    pub fn read(
        manifest::Reward { name: reward, action, amount }: &'m manifest::Reward,
        sources: &mut Sources,
    ) -> Self {
        let line = format!("amount = {amount}");
        let text = Text::whole(sources.add(format!("reward {reward}"), &line), &line);
        let amount = label::setting(&text, &mut Diagnostics::default()).map(|(_, amount)| amount);
        let unreadable =
            || refusal(text.span(), "this reward cannot be read").help("correct its line in the model's manifest");
        Self { reward, action: action.as_deref(), amount: amount.ok_or_else(unreadable) }
    }
}

impl Names<'_> {
    pub(super) fn is_declared_reward(&self, name: &str) -> bool {
        self.earnings.iter().any(|earning| earning.reward == name)
    }

    pub(super) fn reward_names(&self) -> impl Iterator<Item = &str> + Clone {
        let declared = self.earnings.chunk_by(|a, b| a.reward == b.reward).map(|parts| parts[0].reward);
        declared.chain(self.actions().map(|name| self.symbols.spelling(name)))
    }

    fn declared_reward(&self, name: &label::Name) -> Result<Reward, Diagnostic> {
        let (mut rates, mut on_actions) = (Vec::new(), Vec::new());
        for earning in self.earnings.iter().filter(|earning| earning.reward == name.text) {
            let amount = self.expression(earning.amount.as_ref().map_err(Diagnostic::clone)?)?;
            match earning.action {
                None => rates.push(amount),
                Some(action) if self.actions().any(|known| known == action) => {
                    self.require_constant(&amount, "a reward's amount")?;
                    on_actions.push((action.to_owned(), amount));
                }
                Some(action) => return Err(unknown(name.span, "action", action, self.actions())),
            }
        }
        Ok(Reward::Declared(Expr::sum(rates), on_actions))
    }

    pub(super) fn reward(&self, name: &label::Name) -> Result<Reward, Diagnostic> {
        if self.is_declared_reward(&name.text) {
            return self.declared_reward(name);
        }
        let ident = self.symbols.ident(&name.text);
        match (self.actions().find(|&action| action == ident), self.value(&name.text)) {
            (Some(action), _) => Ok(Reward::Count(action.to_owned())),
            (_, Some((ident, _, Some(true)))) => {
                Ok(Reward::Sum(Accumulation::Steps(Expr::leaf(Term::Name(ident.to_owned())).at(name.span))))
            }
            _ => Err(unknown(name.span, "action", &name.text, self.reward_names())
                .note("a reward is an action, a transient variable, `S(e)`, `T(e)`, or one that the chart declared")),
        }
    }
}
