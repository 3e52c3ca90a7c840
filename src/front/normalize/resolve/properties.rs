//! Rewards and properties, and the questions of `-p`.

mod queries;

use rustc_hash::FxHashMap;

use super::expressions::Reach;
use super::settings::conflict;
use super::units::{BARE, RATE};
use super::{Home, Resolver};
use crate::base::diagnostic::codes::normalize::UNKNOWN_MEASURE;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::{ExprKind, Type};
use crate::chart::{Expr, Property, Query, Ref, Reward};
use crate::front::label::{Declaration, Name, Question};

impl Resolver<'_> {
    /// A reward that several instances declare alike is earned in the states of each.
    pub(super) fn add_rewards(&mut self, d: &mut Diagnostics) {
        let mut first_of = FxHashMap::default();
        let mut earned = FxHashMap::default();
        for &(home, declaration) in &self.declarations {
            let Declaration::Reward { name, in_states, conditional, on_events } = declaration else { continue };
            let paths: Vec<_> = in_states.iter().map(|(path, amount)| (&path.parts, amount)).collect();
            let essence = (paths, conditional, on_events);
            let (first, earlier) = first_of.entry(&name.text).or_insert_with(|| (name, essence.clone()));
            if *earlier != essence {
                d.push(conflict(&name.text, first.span, name.span));
                continue;
            }
            let resolve = |d: &mut Diagnostics| {
                let rate = |rate, d: &mut _| self.quantity(rate, (Type::Real, RATE), Reach::States, home, d);
                let mut rates = Vec::new();
                for (path, amount) in in_states {
                    let state = self.state_named(&path.parts, path.span, home, d);
                    rates.push(state.map(|state| Expr::leaf(Ref::IsIn(state))).zip(rate(amount, d)));
                }
                for (condition, amount) in conditional {
                    rates.push(self.typed(condition, Type::Bool, Reach::States, home, d).zip(rate(amount, d)));
                }
                let each = |each, d: &mut _| self.quantity(each, (Type::Real, BARE), Reach::Constants, home, d);
                let on_events = on_events
                    .iter()
                    .filter_map(|(event, amount)| self.event_named(event, "event", d).zip(each(amount, d)));
                (rates, on_events.collect())
            };
            let (rates, on_events) = d.noting(|| format!("in the reward `{}`", name.text), resolve);
            let id = *self.rewards.entry(&name.text).or_insert_with(|| {
                let (name, ident, span) = (name.text.clone(), String::new(), name.span);
                let (in_states, conditional) = (Vec::new(), Vec::new());
                self.chart.rewards.push(Reward { name, ident, in_states, conditional, on_events, span })
            });
            for (index, term) in rates.into_iter().enumerate() {
                let known: &mut Vec<(Expr, Expr)> = earned.entry((id, index)).or_default();
                let Some((condition, amount)) = term.filter(|term| !known.contains(term)) else { continue };
                known.push((condition.clone(), amount.clone()));
                let is_constant = amount.leaves().all(|(leaf, _)| matches!(leaf, Ref::Constant(_)));
                let reward = &mut self.chart.rewards[id];
                match condition.kind {
                    ExprKind::Leaf(Ref::IsIn(state)) if is_constant => reward.in_states.push((state, amount)),
                    _ => reward.conditional.push((condition, amount)),
                }
            }
        }
    }

    /// A property that means something else in each instance is there for each, as `Region.Name`.
    pub(super) fn add_properties(&mut self, d: &mut Diagnostics) {
        let mut index_of = FxHashMap::default();
        let mut groups = Vec::new();
        // What each name so far means in each instance, by its root. `None` stands for an error.
        let mut so_far: FxHashMap<&str, Vec<(_, Option<Query>)>> = FxHashMap::default();
        for &(home, declaration) in &self.declarations {
            let Declaration::Property { name, query, text } = declaration else { continue };
            let index = *index_of.entry(&name.text).or_insert_with(|| {
                groups.push((name, query, text, Vec::<(Home, Query)>::new()));
                groups.len() - 1
            });
            let (first, earlier, _, meanings) = &mut groups[index];
            if *earlier != query {
                d.push(conflict(&name.text, first.span, name.span));
                continue;
            }
            let root = home.map(|home| home.states[0]);
            let named = |name: &Name, d: &mut Diagnostics| {
                let all = so_far.get(name.text.as_str())?;
                let own = all.iter().find(|(place, _)| *place == root);
                let meaning = own.or(all.first().filter(|first| all.iter().all(|other| other.1 == first.1)));
                d.extend(meaning.is_none().then(|| {
                    Diagnostic::new(UNKNOWN_MEASURE, format!("`{}` means something else in each file", name.text))
                        .at(name.span, "ambiguous")
                        .help("write its definition here")
                }));
                Some(meaning.and_then(|(_, query)| query.clone()))
            };
            let errors = d.error_count();
            let resolved =
                d.noting(|| format!("in the property `{}`", name.text), |d| self.query(query, home, &named, d));
            so_far.entry(&name.text).or_default().push((root, resolved.clone()));
            match resolved {
                Some(query) if meanings.iter().all(|(_, known)| *known != query) => meanings.push((home, query)),
                Some(_) => {}
                None if d.error_count() == errors && !self.has_gaps() => {
                    self.chart.scenarios.unmeasured.push(name.clone())
                }
                None => self.gaps.declarations = true,
            }
        }
        for (name, _, text, meanings) in groups {
            let is_shared = meanings.len() == 1;
            self.chart.properties.extend(meanings.into_iter().map(|(home, query)| Property {
                name: match home.filter(|_| !is_shared) {
                    Some(home) => format!("{}.{}", home.part.name, name.text),
                    None => name.text.clone(),
                },
                ident: String::new(),
                query,
                text: text.clone(),
                span: name.span,
            }));
        }
    }

    pub(super) fn answer(&self, question: &Question, d: &mut Diagnostics) -> Option<Query> {
        let properties = || self.chart.properties.iter();
        let find = |Name { text, .. }: &Name| {
            let found = properties().find(|known| known.name == *text);
            found.or_else(|| properties().find(|known| known.ident == *text)).map(|known| known.query.clone())
        };
        let name = match question {
            Question::Query(query) => return self.query(query, None, &|name, _| find(name).map(Some), d),
            Question::Named(name) => name,
        };
        let (found, text) = (find(name), &name.text);
        if found.is_none() && !self.gaps.declarations {
            let names: Vec<String> = properties().take(8).map(|known| format!("`{}`, ", known.ident)).collect();
            let advice = format!(
                "write {}a property such as `S(isIn(Up))`",
                names.concat() + if names.is_empty() { "" } else { "or " }
            );
            let help = self.suggest(text, properties().map(|known| known.ident.as_str()), &advice);
            d.push(
                Diagnostic::new(UNKNOWN_MEASURE, format!("no property is named `{text}`"))
                    .at(name.span, "unknown")
                    .help(help),
            );
        }
        found
    }
}
