//! Declarations and the questions of `-p`.

use rustc_hash::FxHashSet;

use super::expander::{Expander, Scope};
use super::template::Home;
use crate::base::diagnostic::codes::copies::NO_SUCH_COPY;
use crate::base::expr::{self, ExprKind, Measure, Operand, Role};
use crate::front::label::{Arrivals, Declaration, Expr, Leaf, Name, OfCopies, Query, Question};

impl Expander<'_> {
    /// In the order written, with those of each copy in place of `copies`. Those with an error are left out.
    pub fn declarations(&mut self) -> Vec<(Home, Declaration)> {
        let (template, mut all, mut done) = (self.template, Vec::new(), FxHashSet::default());
        for &(home, declaration) in &template.shared.declarations {
            let Declaration::Copies(copies) = declaration else {
                all.extend(self.declaration(declaration, Scope::new(home, None)).map(|ours| (home, ours)));
                continue;
            };
            let group = template.group_named[copies.name.text.as_str()];
            if done.insert(group) {
                let copies = self.copies_of(Some(group), None);
                for &(home, own) in &template.groups[group].own.declarations {
                    all.extend(self.of_each(own, home, &copies).into_iter().map(|ours| (home, ours)));
                }
            }
        }
        all
    }

    fn of_each(&mut self, declaration: &Declaration, home: Home, copies: &[Option<usize>]) -> Vec<Declaration> {
        if let Declaration::Formula { .. } = declaration {
            // It is only checked here, and the first copy may never use one such as `Station[i - 1].n`.
            let earlier = std::mem::take(self.d);
            self.declaration(declaration, Scope::new(home, copies[0]));
            let found = std::mem::replace(self.d, earlier);
            self.d.extend(found.iter().filter(|problem| problem.code != NO_SUCH_COPY).cloned());
            return Vec::new();
        }
        let each = copies.iter().filter_map(|&copy| self.declaration(declaration, Scope::new(home, copy)));
        let mut each: Vec<Declaration> = each.collect();
        match declaration {
            Declaration::Reward { .. } => each.into_iter().reduce(add_rewards).into_iter().collect(),
            Declaration::Property { name, .. }
                if each.len() > 1 && each.array_windows().all(|[a, b]| ask_alike(a, b)) =>
            {
                each.truncate(1);
                if let Declaration::Property { name: ours, .. } = &mut each[0] {
                    ours.clone_from(name);
                }
                each
            }
            Declaration::Property { name, .. } => {
                let names: Vec<String> = copies.iter().map(|&copy| self.full_name(copy, &name.text)).collect();
                self.own_properties.extend(names);
                each
            }
            _ => each,
        }
    }

    /// `None` after an error, and for what has done its work.
    fn declaration(&mut self, declaration: &Declaration, scope: Scope) -> Option<Declaration> {
        let own = |this: &Self, name: &Name| Name { text: this.full_name(scope.copy, &name.text), span: name.span };
        Some(match declaration {
            Declaration::Constant { name, .. } | Declaration::Shared(name)
                if self.fixed.contains_key(&own(self, name).text) =>
            {
                return None;
            }
            Declaration::Constant { name, ty, value } => {
                Declaration::Constant { name: own(self, name), ty: *ty, value: self.optional(value.as_ref(), scope)? }
            }
            Declaration::Variable { name, ty, range, initial } => Declaration::Variable {
                name: own(self, name),
                ty: *ty,
                range: self.range(range.as_ref(), scope)?,
                initial: self.optional(initial.as_ref(), scope)?,
            },
            Declaration::Input { name, arrivals: Arrivals::Every(gap) } => {
                Declaration::Input { name: own(self, name), arrivals: Arrivals::Every(self.delay(gap, scope)?) }
            }
            Declaration::Input { name, arrivals } => {
                Declaration::Input { name: own(self, name), arrivals: arrivals.clone() }
            }
            Declaration::Formula { value, .. } => {
                let value = self.expr(value, scope)?;
                self.checks.formulas.push((scope.home, value));
                return None;
            }
            Declaration::Property { name, query, text } => {
                Declaration::Property { name: own(self, name), query: self.query(query, scope)?, text: text.clone() }
            }
            Declaration::Reward { name, in_states, conditional, on_events } => {
                let (mut states, mut conditions, mut events) = (Vec::new(), Vec::new(), Vec::new());
                for (path, amount) in in_states {
                    for state in self.rewarded_states(path, scope)? {
                        states.push((state, self.expr(amount, scope)?));
                    }
                }
                for (condition, amount) in conditional {
                    conditions.push((self.expr(condition, scope)?, self.expr(amount, scope)?));
                }
                for (event, amount) in on_events {
                    for event in self.any_of(event, scope)? {
                        events.push((event, self.expr(amount, scope)?));
                    }
                }
                Declaration::Reward {
                    name: name.clone(),
                    in_states: states,
                    conditional: conditions,
                    on_events: events,
                }
            }
            Declaration::Assertion(assertion) => Declaration::Assertion(self.assertion(assertion, scope)?),
            Declaration::Copies(_) | Declaration::Event(_) => return None,
            Declaration::Initial(_)
            | Declaration::Shared(_)
            | Declaration::TimeUnit(..)
            | Declaration::Priority { .. }
            | Declaration::Queue(..) => declaration.clone(),
        })
    }

    /// The outer `None` stands for an error.
    pub fn optional(&mut self, expr: Option<&Expr>, scope: Scope) -> Option<Option<Expr>> {
        expr.map_or(Some(None), |expr| self.expr(expr, scope).map(Some))
    }

    /// The outer `None` stands for an error.
    pub fn range(&mut self, range: Option<&(Expr, Expr)>, scope: Scope) -> Option<Option<(Expr, Expr)>> {
        range.map_or(Some(None), |(low, high)| Some(Some((self.expr(low, scope)?, self.expr(high, scope)?))))
    }

    pub fn question(&mut self, question: &Question) -> Option<Question> {
        Some(match question {
            Question::Named(_) => question.clone(),
            Question::Query(query) => Question::Query(Box::new(self.query(query, Scope::NONE)?)),
        })
    }

    fn query(&mut self, query: &Query, scope: Scope) -> Option<Query> {
        let query = self.with_rewards(query, scope);
        let mut reward = |name: &Name| self.reward_named(name, scope).ok_or(());
        let query = query.try_map(&mut |expr, _| Ok(expr.clone()), &mut reward);
        let mut expr = |expr: &Expr, role| match self.property_named(expr, scope).filter(|_| role == Role::Number) {
            Some(property) => Ok(Expr::leaf(Leaf::Name(property)).at(expr.span)),
            None => self.expr(expr, scope).ok_or(()),
        };
        query.ok()?.try_map(&mut expr, &mut |name| Ok(name.clone())).ok()
    }

    /// The full name of the property of one copy that `expr` names.
    fn property_named(&self, expr: &Expr, scope: Scope) -> Option<String> {
        let name = name_of(expr)?;
        let own = self.copies_up(scope.copy).map(|copy| self.full_name(Some(copy), name));
        own.chain([name.to_owned()]).find(|name| self.own_properties.contains(name))
    }

    /// `query`, with each name that stands for a reward or for an event of copies marked as such.
    fn with_rewards(&self, query: &Query, scope: Scope) -> Query {
        let reward = |expr: &Expr| {
            let is_event = |name| self.is_own_event(name) && self.value_named(name, scope.copy).is_none();
            let name = name_of(expr).filter(|&name| self.template.rewards.contains(name) || is_event(name))?;
            Some(Name { text: name.to_owned(), span: expr.span })
        };
        let measure = match &query.measure {
            Measure::LongRun(value) if let Some(reward) = reward(value) => Measure::LongRunReward(reward),
            Measure::Cumulative { time, value } if let Some(reward) = reward(value) => {
                Measure::CumulativeReward { time: time.clone(), reward }
            }
            Measure::Calculation(formula) => Measure::Calculation(formula.map(&mut |operand| {
                expr::Expr::leaf(match operand {
                    Operand::Result(part) => Operand::Result(Box::new(self.with_rewards(part, scope))),
                    Operand::Constant(_) => operand.clone(),
                })
            })),
            other => other.clone(),
        };
        Query { optimum: query.optimum, measure, threshold: query.threshold.clone() }
    }
}

fn name_of(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Leaf(Leaf::Name(name)) => Some(name),
        ExprKind::Leaf(Leaf::OfCopies(question)) if let OfCopies::Member(path) = &**question => Some(path),
        _ => None,
    }
}

fn ask_alike(a: &Declaration, b: &Declaration) -> bool {
    matches!((a, b), (Declaration::Property { query: a, .. }, Declaration::Property { query: b, .. }) if a == b)
}

fn add_rewards(mut sum: Declaration, term: Declaration) -> Declaration {
    if let (
        Declaration::Reward { in_states, conditional, on_events, .. },
        Declaration::Reward { in_states: states, conditional: conditions, on_events: events, .. },
    ) = (&mut sum, term)
    {
        in_states.extend(states);
        conditional.extend(conditions);
        on_events.extend(events);
    }
    sum
}
