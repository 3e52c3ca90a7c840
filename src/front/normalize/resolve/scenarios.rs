//! The guards and times of scenarios, and what properties ask about scenarios.

use super::Resolver;
use super::expressions::Reach;
use super::units::DURATION;
use crate::base::diagnostic::codes::normalize::BAD_VALUE;
use crate::base::diagnostic::codes::watch::{NEVER_RESTS, NOT_MEASURABLE, SCENARIOS_UNREAD, UNKNOWN_SCENARIO};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{Measure, Type};
use crate::chart::{Expr, Property, Query, Ref, Variable, VariableId, Watched};
use crate::front::label::{self, Fate};
use crate::front::scenarios::Parsed;

/// What `occurred(..)` and `violated(..)` do in the texts that are being resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flags {
    Refused,
    /// They fail without an error, so that their property is left out.
    Skipped,
    Known,
}

impl Resolver<'_> {
    pub(super) fn add_scenarios(&mut self, scenarios: &[Parsed], are_measured: bool, d: &mut Diagnostics) {
        for Parsed { scenario, guards, times } in scenarios {
            let resolve = |d: &mut Diagnostics| {
                // A stand-in for what has an error keeps the scenario's name known.
                let guard = |guard| self.typed(guard, Type::Bool, Reach::States, None, d).unwrap_or(true.into());
                let guards = guards.iter().map(guard).collect();
                (guards, times.iter().map(|time| self.time_of_bound(time, d).unwrap_or(Expr::int(0))).collect())
            };
            let name = &scenario.name.text;
            let (guards, times) = d.noting(|| format!("in the scenario `{name}`"), resolve);
            let occurred = are_measured.then(|| self.add_flag(Fate::Occurred.of(name)));
            let violated = (are_measured && scenario.is_universal).then(|| self.add_flag(Fate::Violated.of(name)));
            self.chart.scenarios.list.push(Watched { scenario: scenario.clone(), guards, times, occurred, violated });
        }
        self.chart.scenarios.cut_off = (are_measured && !scenarios.is_empty()).then(|| self.add_flag("cut off".into()));
    }

    fn time_of_bound(&self, time: &label::Expr, d: &mut Diagnostics) -> Option<Expr> {
        let resolved = self.quantity(time, (Type::Real, DURATION), Reach::Constants, None, d)?;
        let is_bad = |value: &f64| !value.is_finite() || *value < 0.0;
        let Some(value) = self.value_of(&resolved).filter(is_bad) else { return Some(resolved) };
        let error = Diagnostic::new(BAD_VALUE, format!("this time bound is {value}")).at(time.span, "out of range");
        d.push(error.help("give a finite time that is not negative"));
        None
    }

    fn add_flag(&mut self, name: String) -> VariableId {
        self.chart.variables.push(Variable {
            name,
            ident: String::new(),
            ty: Type::Bool,
            range: None,
            initial: false.into(),
            is_hidden: true,
            overflow: None,
            span: Span::NONE,
        })
    }

    pub(super) fn flag(&self, fate: Fate, name: &str, span: Span, d: &mut Diagnostics) -> Option<Ref> {
        let list = &self.chart.scenarios.list;
        let found = list.iter().find(|watched| watched.scenario.name.text == name);
        let flag = found.map(|watched| if fate == Fate::Occurred { watched.occurred } else { watched.violated });
        let (code, message, help) = match (self.flags, flag) {
            (Flags::Known, Some(Some(flag))) => return Some(Ref::Variable(flag)),
            (Flags::Skipped, _) => return None,
            (Flags::Known, None) if self.gaps.declarations => return None,
            (Flags::Refused, _) => (
                NOT_MEASURABLE,
                format!("`{}` can be read only in a property of `simulate` or `solve`", fate.of(name)),
                "`stochart prove --scenarios FILE` gives a verdict on each scenario".to_owned(),
            ),
            (Flags::Known, Some(None)) => (
                NOT_MEASURABLE,
                format!("`{name}` is existential, so no run violates it"),
                format!("ask for `occurred({name})`, or give it a prechart or `header lsc: universal`"),
            ),
            (Flags::Known, None) => {
                let names = list.iter().map(|watched| watched.scenario.name.text.as_str());
                let help = self.suggest(name, names, "give the file that has it with `--scenarios FILE`");
                (UNKNOWN_SCENARIO, format!("no scenario is named `{name}`"), help)
            }
        };
        d.push(Diagnostic::new(code, message).at(span, "read here").help(help));
        None
    }

    /// `value`, unless it reads a flag: those never fall, so they have no average worth a run.
    pub(super) fn without_flags(&self, value: Expr, d: &mut Diagnostics) -> Option<Expr> {
        let Some(&flag) = self.chart.scenarios.flags_in([&value]).first() else { return Some(value) };
        let name = &self.chart.variables[flag].name;
        let error =
            Diagnostic::new(NOT_MEASURABLE, format!("`{name}` has no long-run average: once true, it stays so"));
        d.push(error.at(value.span, "read here").help(format!("ask for `P(<> {name})` or `X(T, {name})`")));
        None
    }

    fn reads_flag(&self, query: &Query, is_wanted: impl Fn(VariableId) -> bool) -> bool {
        self.chart.scenarios.flags_in(&query.expressions()).into_iter().any(is_wanted)
    }

    /// A hot point with no time bound is missed only in a run that rests, and arrivals let none rest.
    pub(super) fn warn_of_endless_waits(&self, asked: &[Query], d: &mut Diagnostics) {
        let Some((input, _)) = self.chart.arrivals().next() else { return };
        let declared = self.chart.properties.iter().map(|property| &property.query).filter(|_| asked.is_empty());
        let queries: Vec<&Query> = asked.iter().chain(declared).collect();
        for Watched { scenario, violated, .. } in &self.chart.scenarios.list {
            let is_read = || queries.iter().any(|query| self.reads_flag(query, |flag| Some(flag) == *violated));
            let mut main_chart = (scenario.last_cut() - scenario.prechart).iter();
            let is_bounded = |point| scenario.bounds.iter().any(|bound| bound.group.points.contains(point));
            if let Some(point) = main_chart.find(|&point| scenario.points[point].is_hot && !is_bounded(point))
                && is_read()
            {
                let message = format!("`violated({})` does not count the runs that wait for ever", scenario.name.text);
                let warning = Diagnostic::new(NEVER_RESTS, message)
                    .at(scenario.points[point].span, "has no time bound")
                    .note(format!("`{}` keeps arriving, so no run comes to rest", self.chart.events[input].name));
                d.push(warning.help("put it in a `group within`, or make it cold if only its order matters"));
            }
        }
    }

    /// Gives the scenarios a use if no property reads them: where nothing is `asked`, the probability of each.
    pub(super) fn measure_unread_scenarios(&mut self, asked: &[Query], d: &mut Diagnostics) {
        let scenarios = &self.chart.scenarios;
        let reads_one = |query: &Query| self.reads_flag(query, |_| true);
        let is_declared = self.chart.properties.iter().any(|property| reads_one(&property.query));
        if !asked.is_empty() && !is_declared && !asked.iter().any(reads_one) {
            let flag = scenarios.list.first().and_then(|watched| watched.violated.or(watched.occurred));
            d.extend(flag.map(|flag| {
                let help = format!("ask for one, as in `-p 'P(<> {})'`", self.chart.variables[flag].name);
                Diagnostic::new(SCENARIOS_UNREAD, "no property reads a scenario").help(help)
            }));
        } else if asked.is_empty() && !is_declared {
            let properties = scenarios.list.iter().filter_map(|watched| {
                let flag = watched.violated.or(watched.occurred)?;
                let (goal, text) =
                    (Expr::leaf(Ref::Variable(flag)), format!("P(<> {})", self.chart.variables[flag].name));
                let query = Measure::Reach { goal, holding: None, from: None, within: None }.into();
                Some(Property {
                    name: text.clone(),
                    ident: text.clone(),
                    query,
                    text,
                    span: watched.scenario.name.span,
                })
            });
            let properties: Vec<Property> = properties.collect();
            self.chart.properties.extend(properties);
        }
    }
}
