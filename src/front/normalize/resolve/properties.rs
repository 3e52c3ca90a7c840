//! Rewards and properties, and the questions of `-p`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expressions::Reach;
use super::settings::conflict;
use super::units::{BARE, DURATION, RATE};
use super::{Home, Resolver};
use crate::base::diagnostic::codes::normalize::{BAD_VALUE, UNKNOWN_MEASURE};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::{ExprKind, Measure, Type};
use crate::chart::{EventId, Expr, Property, Query, Reward, RewardRef};
use crate::front::label::{self, Declaration, Leaf, Name, Question};

impl Resolver<'_> {
    /// A reward that several instances declare alike is earned in the states of each.
    pub(super) fn add_rewards(&mut self, d: &mut Diagnostics) {
        let mut first_of = FxHashMap::default();
        let mut earned = FxHashSet::default();
        for &(home, declaration) in &self.declarations {
            let Declaration::Reward { name, in_states, on_events } = declaration else { continue };
            let essence = (in_states.iter().map(|(path, amount)| (&path.parts, amount)).collect::<Vec<_>>(), on_events);
            let (first, earlier) = first_of.entry(&name.text).or_insert_with(|| (name, essence.clone()));
            if *earlier != essence {
                d.push(conflict(&name.text, first.span, name.span));
                continue;
            }
            let resolve = |d: &mut Diagnostics| {
                let amount =
                    |amount, per, d: &mut _| self.quantity(amount, (Type::Real, per), Reach::Constants, home, d);
                let in_states = in_states
                    .iter()
                    .map(|(path, rate)| self.state_named(&path.parts, path.span, home, d).zip(amount(rate, RATE, d)));
                let in_states: Vec<_> = in_states.collect();
                let on_events = on_events
                    .iter()
                    .filter_map(|(event, each)| self.event_named(event, "event", d).zip(amount(each, BARE, d)));
                (in_states, on_events.collect())
            };
            let (in_states, on_events) = d.noting(|| format!("in the reward `{}`", name.text), resolve);
            let id = *self.rewards.entry(&name.text).or_insert_with(|| {
                let (name, ident, span) = (name.text.clone(), String::new(), name.span);
                self.chart.rewards.push(Reward { name, ident, in_states: Vec::new(), on_events, span })
            });
            let terms = in_states.into_iter().enumerate().filter_map(|(index, term)| Some((index, term?)));
            let new = terms.filter(|(index, (state, _))| earned.insert((id, *index, *state)));
            self.chart.rewards[id].in_states.extend(new.map(|(_, term)| term));
        }
    }

    /// A property that means something else in each instance is there for each, as `Region.Name`.
    pub(super) fn add_properties(&mut self, d: &mut Diagnostics) {
        let mut index_of = FxHashMap::default();
        let mut groups = Vec::new();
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
            match d.noting(|| format!("in the property `{}`", name.text), |d| self.query(query, home, d)) {
                Some(query) if meanings.iter().all(|(_, known)| *known != query) => meanings.push((home, query)),
                Some(_) => {}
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
        let Name { text, span } = match question {
            Question::Query(query) => return self.query(query, None, d),
            Question::Named(name) => name,
        };
        let properties = || self.chart.properties.iter();
        let found =
            properties().find(|known| known.name == *text).or_else(|| properties().find(|known| known.ident == *text));
        if found.is_none() && !self.gaps.declarations {
            let names: Vec<String> = properties().take(8).map(|known| format!("`{}`, ", known.ident)).collect();
            let advice = format!(
                "write {}a property such as `S(isIn(Up))`",
                names.concat() + if names.is_empty() { "" } else { "or " }
            );
            let help = self.suggest(text, properties().map(|known| known.ident.as_str()), &advice);
            d.push(
                Diagnostic::new(UNKNOWN_MEASURE, format!("no property is named `{text}`"))
                    .at(*span, "unknown")
                    .help(help),
            );
        }
        found.map(|property| property.query.clone())
    }

    fn query(&self, query: &label::Query, home: Home, d: &mut Diagnostics) -> Option<Query> {
        let condition = |expr, d: &mut _| self.typed(expr, Type::Bool, Reach::States, home, d);
        let value = |expr, d: &mut _| self.with_type(expr, Reach::States, home, d).map(|(value, _)| value);
        // Both parts are resolved before either fails, so that both report their errors.
        let measure = match &query.measure {
            Measure::Reach { goal, within, holding } => {
                let within = within.as_ref().map_or(Some(None), |time| self.time(time, true, d).map(Some));
                let holding = holding.as_ref().map_or(Some(None), |holding| condition(holding, d).map(Some));
                Measure::Reach { goal: condition(goal, d)?, within: within?, holding: holding? }
            }
            Measure::Total { reward, goal } => {
                let reward = reward.as_ref().map_or(Some(None), |name| self.reward_named(name, d).map(Some));
                Measure::Total { goal: condition(goal, d)?, reward: reward? }
            }
            Measure::LongRun(expr) => match &expr.kind {
                ExprKind::Leaf(Leaf::Name(text)) if self.is_meant_as_reward(text) => {
                    Measure::LongRunReward(self.reward_named(&Name { text: text.clone(), span: expr.span }, d)?)
                }
                _ => Measure::LongRun(value(expr, d)?),
            },
            Measure::LongRunReward(name) => Measure::LongRunReward(self.reward_named(name, d)?),
            Measure::At { time, value: expr } => {
                self.time(time, true, d).zip(value(expr, d)).map(|(time, value)| Measure::At { time, value })?
            }
            Measure::Average { time, value: expr } => {
                self.time(time, false, d).zip(value(expr, d)).map(|(time, value)| Measure::Average { time, value })?
            }
            Measure::Ratio(parts) => {
                let [above, below] = parts.each_ref().map(|part| self.query(part, home, d));
                Measure::Ratio(Box::new([above?, below?]))
            }
        };
        Some(Query { optimum: query.optimum, measure })
    }

    fn time(&self, time: &label::Expr, may_be_zero: bool, d: &mut Diagnostics) -> Option<Expr> {
        let resolved = self.quantity(time, (Type::Real, DURATION), Reach::Constants, None, d)?;
        let is_bad = |value: &f64| !value.is_finite() || *value < 0.0 || (*value == 0.0 && !may_be_zero);
        let Some(value) = self.value_of(&resolved).filter(is_bad) else { return Some(resolved) };
        let error = Diagnostic::new(BAD_VALUE, format!("this time is {value}")).at(time.span, "out of range");
        d.push(error.help("give a finite time greater than 0"));
        None
    }

    /// Whether `S(name)` asks for a reward, and not for the mean of a value.
    fn is_meant_as_reward(&self, name: &str) -> bool {
        self.rewards.contains_key(name)
            || (!self.values.contains_key(name)
                && (self.events.contains_key(name) || self.states_named(name, None).is_empty()))
    }

    fn reward_named(&self, name: &Name, d: &mut Diagnostics) -> Option<RewardRef> {
        match self.rewards.get(name.text.as_str()) {
            Some(&id) => Some(RewardRef::Declared(id)),
            None => self.event_named(name, "reward or event", d).map(RewardRef::Count),
        }
    }

    fn event_named(&self, Name { text, span }: &Name, wanted: &str, d: &mut Diagnostics) -> Option<EventId> {
        let found = self.events.get(text.as_str()).copied();
        if found.is_none() && !self.has_gaps() {
            let names = self.events.keys().chain(self.rewards.keys()).chain(self.values.keys()).copied();
            let advice = "name an event that the chart sends or awaits; `stochart inspect` lists them";
            d.push(
                Diagnostic::new(UNKNOWN_MEASURE, format!("the chart has no {wanted} named `{text}`"))
                    .at(*span, "unknown")
                    .help(self.suggest(text, names.filter(|name| name != text), advice)),
            );
        }
        found
    }
}
