//! What to ask of a MoDeST model: its own properties, or texts in a chart's notation or in Modest's.

mod rewards;

use std::convert::Infallible;

use self::rewards::Earning;
use crate::analysis::simulate::modest_model::Reward;
use crate::analysis::simulate::question::Questions;
use crate::base::diagnostic::codes::machine::{BAD_PROPERTY, PROPERTY_SKIPPED};
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources, Span, Text, closest};
use crate::base::expr::{self, BinaryOp, ExprKind, Measure, Operand};
use crate::base::limits::CALCULATION_SIZE;
use crate::front::label::{self, Leaf, Question, Unit};
use crate::modest::ast::{BehaviourKind, Expr, Item, ItemKind, Model, Property, Term, Type};
use crate::modest::machine::walk;
use crate::modest::{check, parse};
use crate::protocol::manifest::{self, Manifest};
use crate::run::modest::ModelFile;
use crate::run::modest::symbols::{Role, Stepping, Symbols};

type Query = expr::Query<Term, Reward>;

/// The questions of `texts`, or else the model's own; and the query of `importance`.
pub(crate) fn questions(
    file: &ModelFile,
    sources: &mut Sources,
    texts: &[FileId],
    importance: Option<FileId>,
    d: &mut Diagnostics,
) -> Option<(Questions<Term, Reward>, Option<Query>)> {
    let (ModelFile { model, manifest }, symbols) = (file, Symbols::new(file));
    let earnings: Vec<_> = manifest.rewards.iter().map(|part| Earning::read(part, sources)).collect();
    let names = Names {
        model,
        manifest,
        symbols: &symbols,
        earnings: &earnings,
        home: "",
        earlier: manifest.properties.len(),
        depth: 0,
    };
    let is_flag = |term: &Term| names.type_of(term) == Some(expr::Type::Bool);
    let (mut questions, errors) = (Questions::default(), d.error_count());
    let mut ask = |text: &str, query: Query| questions.ask(text, &query, &is_flag);
    for &file in texts {
        names.read(sources, file, d).into_iter().for_each(|asked| ask(sources.text(file).trim(), asked));
    }
    if texts.is_empty() {
        names.declared().for_each(|property| ask(&property.name.text, adopt(property)));
        for manifest::Property { name, text } in &names.manifest.properties {
            let mut problems = Diagnostics::default();
            match names.read_listed(sources, name, text, &mut problems) {
                Some(asked) => ask(name, asked),
                None => d.extend(problems.iter().next().map(|problem| {
                    Diagnostic::new(PROPERTY_SKIPPED, format!("the property `{name}` is left out: {}", problem.message))
                        .help("simulate the chart itself")
                })),
            }
        }
    }
    let importance = importance.and_then(|file| names.read(sources, file, d));
    (d.error_count() == errors).then_some((questions, importance))
}

fn adopt(property: &Property) -> Query {
    let Ok(query) = property
        .query
        .try_map::<_, _, Infallible>(&mut |expr, _| Ok(expr.clone()), &mut |reward| Ok(Reward::Sum(reward.clone())));
    query
}

fn refusal(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(BAD_PROPERTY, message).at(span, "")
}

fn unknown<'a>(span: Span, what: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Diagnostic {
    let listed: Vec<String> = known.clone().take(12).map(|name| format!("`{name}`")).collect();
    let help = match closest(name, known) {
        Some(close) => format!("did you mean `{close}`?"),
        None if listed.is_empty() => "it has none at its top level".to_owned(),
        None => format!("it has {}", listed.join(", ")),
    };
    refusal(span, format!("the model has no {what} `{name}`")).help(help)
}

/// The global names of a model.
struct Names<'m> {
    model: &'m Model,
    manifest: &'m Manifest,
    symbols: &'m Symbols<'m>,
    earnings: &'m [Earning<'m>],
    /// For the property `A.Name` of a file that serves twice, `A.`: its states are the ones meant.
    home: &'m str,
    /// How many of the properties in a chart's notation a calculation may name: those before its own.
    earlier: usize,
    /// How many properties are being read, each because the one before names it.
    depth: usize,
}

impl<'m> Names<'m> {
    fn declared(&self) -> impl Iterator<Item = &'m Property> + Clone {
        self.model
            .items
            .iter()
            .filter_map(|item| if let ItemKind::Property(found) = &item.kind { Some(&**found) } else { None })
    }

    /// The constants and variables, each with its type and whether it is transient.
    fn values(&self) -> impl Iterator<Item = (&'m str, &'m Type, Option<bool>)> + Clone {
        self.model.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Constant { name, ty, .. } => Some((name.text.as_str(), ty, None)),
            ItemKind::Variable { name, ty, transient, .. } => Some((name.text.as_str(), ty, Some(*transient))),
            _ => None,
        })
    }

    fn value(&self, name: &str) -> Option<(&'m str, &'m Type, Option<bool>)> {
        let ident = self.symbols.ident(name);
        self.values().find(|&(known, ..)| known == ident)
    }

    fn actions(&self) -> impl Iterator<Item = &'m str> + Clone {
        self.model.items.iter().filter_map(|item| {
            if let ItemKind::Action { name, .. } = &item.kind { Some(name.text.as_str()) } else { None }
        })
    }

    fn type_of(&self, term: &Term) -> Option<expr::Type> {
        let Term::Name(name) = term else { return None };
        Some(match self.values().find(|&(known, ..)| known == name)?.1 {
            Type::Bool => expr::Type::Bool,
            Type::Int | Type::Bounded(_) => expr::Type::Int,
            _ => expr::Type::Real,
        })
    }

    fn read_listed(&self, sources: &mut Sources, name: &'m str, text: &str, d: &mut Diagnostics) -> Option<Query> {
        let file = sources.add(format!("property {name}"), text);
        let Question::Query(query) = label::question(&Text::whole(file, text), d)? else { return None };
        let home = &name[..name.rfind('.').map_or(0, |dot| dot + 1)];
        let position = self.manifest.properties.iter().position(|known| known.name == name);
        d.ok(Self { home, earlier: position.unwrap_or(self.earlier), depth: self.depth + 1, ..*self }
            .resolve(sources, &query))
    }

    /// A chart's notation comes first. Modest's adds arrays, functions, `U`, `S(r)` and `T(r)`.
    fn read(&self, sources: &mut Sources, file: FileId, d: &mut Diagnostics) -> Option<Query> {
        let text = sources.text(file).to_owned();
        let mut problems = Diagnostics::default();
        let question = label::question(&Text::whole(file, &text), &mut problems);
        let resolved = match &question {
            Some(Question::Named(name)) => return self.named(sources, name, d),
            Some(Question::Query(query)) => problems.ok(self.resolve(sources, query)),
            None => None,
        };
        if resolved.is_none() {
            let mut others = Diagnostics::default();
            match self.read_modest(sources, &text, &mut others) {
                Some(asked) if !others.has_errors() => return Some(asked),
                Some(_) if question.is_none() && !text.contains("isIn(") => problems = others,
                _ => {}
            }
        }
        d.extend(problems.iter().cloned());
        resolved
    }

    fn named(&self, sources: &mut Sources, name: &label::Name, d: &mut Diagnostics) -> Option<Query> {
        if let Some(property) = self.declared().find(|property| property.name.text == name.text) {
            return Some(adopt(property));
        }
        let listed = self.manifest.properties.iter();
        if let Some(manifest::Property { name, text }) =
            listed.clone().find(|known| known.name.replace('.', "_") == name.text)
        {
            return self.read_listed(sources, name, text, d);
        }
        let known =
            self.declared().map(|property| property.name.text.as_str()).chain(listed.map(|it| it.name.as_str()));
        d.push(unknown(name.span, "property", &name.text, known));
        None
    }

    /// Reads `text` as a property at the end of the model. `None` if it does not parse.
    fn read_modest(&self, sources: &mut Sources, text: &str, d: &mut Diagnostics) -> Option<Query> {
        let (operator, rest) = text.trim().trim_end_matches(';').split_once('(')?;
        let operator = operator.trim_end();
        let written = match operator {
            // Modest has no notation for these two, but this one has the same parts.
            "At" | "Avg" => rest.split_once(',').map(|(time, value)| format!("Smax({time}) / Smax({value}"))?,
            "P" | "X" | "S" => format!("{operator}max({rest}"),
            _ => format!("{operator}({rest}"),
        };
        let file = sources.add("-p", format!("property asked_ = {written};"));
        let mut model = parse::parse(sources, file, d)?;
        let [Item { kind: ItemKind::Property(property), .. }] = &model.items[..] else { return None };
        let mut query = adopt(property);
        let is_data = |item: &&Item| {
            matches!(item.kind, ItemKind::Constant { .. } | ItemKind::Variable { .. } | ItemKind::Function { .. })
        };
        model.items.extend(self.model.items.iter().filter(is_data).cloned());
        model.items.push(Item {
            spaced: false,
            comments: Vec::new(),
            kind: ItemKind::Main(BehaviourKind::Stop.into()),
        });
        check::check(&model, d);
        if let ("At" | "Avg", Some(parts)) = (operator, query.ratio()) {
            let [Measure::LongRun(time), Measure::LongRun(value)] = parts.map(|part| part.measure.clone()) else {
                return None;
            };
            d.ok(self.require_constant(&time, "a property's time"));
            query.measure =
                if operator == "At" { Measure::At { time, value } } else { Measure::Average { time, value } };
        }
        query.optimum = query.optimum.filter(|_| operator.ends_with("min") || operator.ends_with("max"));
        Some(query)
    }

    fn resolve(&self, sources: &mut Sources, query: &label::Query) -> Result<Query, Diagnostic> {
        let measure = match &query.measure {
            Measure::Calculation(formula) => {
                let whole = self.calculation(sources, formula)?;
                let threshold = query.threshold.as_ref().map(|(op, number)| Ok((*op, self.constant(number)?)));
                return Ok(Query { threshold: threshold.transpose()?, ..whole });
            }
            Measure::LongRun(value) if let Some(name) = self.meant_as_reward(value)? => Measure::LongRunReward(name),
            Measure::Cumulative { time, value } if let Some(reward) = self.meant_as_reward(value)? => {
                Measure::CumulativeReward { time: time.clone(), reward }
            }
            measure => measure.clone(),
        };
        let mut expression = |expr: &label::Expr, role| match role {
            expr::Role::Time => {
                self.expression(expr).and_then(|time| self.require_constant(&time, "a property's time").map(|()| time))
            }
            expr::Role::Number => self.constant(expr),
            expr::Role::Condition => self.goal(expr),
            expr::Role::Value => self.expression(expr),
        };
        label::Query { measure, ..query.clone() }.try_map(&mut expression, &mut |name| self.reward(name))
    }

    /// The name in `S(name)` or `Total(t, name)`, if that asks for a reward and not for a value.
    fn meant_as_reward(&self, watched: &label::Expr) -> Result<Option<label::Name>, Diagnostic> {
        let ExprKind::Leaf(Leaf::Name(text)) = &watched.kind else { return Ok(None) };
        let name = label::Name { text: text.clone(), span: watched.span };
        if self.is_declared_reward(text) {
            return Ok(Some(name));
        }
        if self.value(text).is_some_and(|(.., transient)| transient != Some(true)) {
            return Ok(None);
        }
        let known = self.reward_names().chain(self.user_values().map(|name| self.symbols.spelling(name)));
        self.reward(&name).map_err(|_| unknown(name.span, "variable or action", text, known))?;
        Ok(Some(name))
    }

    /// `formula`, with the definition of each property in place of its name.
    fn calculation(
        &self,
        sources: &mut Sources,
        formula: &expr::Expr<Operand<Leaf, label::Name>>,
    ) -> Result<Query, Diagnostic> {
        let too_large = || refusal(formula.span, format!("this calculation has more than {CALCULATION_SIZE} parts"));
        if self.depth > CALCULATION_SIZE {
            return Err(too_large());
        }
        let resolved = formula.try_map(&mut |operand, span| match operand {
            Operand::Result(part) => self.resolve(sources, part).map(Query::into_formula),
            Operand::Constant(number) => match self.named_operand(sources, number)? {
                Some(query) if query.threshold.is_some() => {
                    Err(refusal(span, "a property with a threshold is no number"))
                }
                Some(query) => Ok(query.into_formula()),
                None => Ok(expr::Expr::leaf(Operand::Constant(Box::new(self.constant(number)?)))),
            },
        })?;
        if resolved.size() > CALCULATION_SIZE {
            return Err(too_large());
        }
        Some(Query::calculate(resolved)).filter(|whole| !whole.measures().is_empty()).ok_or_else(|| {
            refusal(formula.span, "this property measures nothing").help("ask about the model, as in `S(n)`")
        })
    }

    /// The property that an operand of a calculation names, if it names one.
    fn named_operand(&self, sources: &mut Sources, operand: &label::Expr) -> Result<Option<Query>, Diagnostic> {
        let ExprKind::Leaf(Leaf::Name(text)) = &operand.kind else { return Ok(None) };
        for name in [format!("{}{text}", self.home), text.clone()] {
            let ident = name.replace('.', "_");
            let is_meant = |known: &str| known == ident || known == self.symbols.ident(&name);
            if let Some(property) = self.declared().find(|property| is_meant(&property.name.text)) {
                return Ok(Some(adopt(property)));
            }
            let mut earlier = self.manifest.properties[..self.earlier].iter();
            if let Some(manifest::Property { name, text }) = earlier.find(|known| known.name.replace('.', "_") == ident)
            {
                let found = self.read_listed(sources, name, text, &mut Diagnostics::default());
                return found.map(Some).ok_or_else(|| refusal(operand.span, format!("`{name}` cannot be read")));
            }
        }
        Ok(None)
    }

    fn constant(&self, number: &label::Expr) -> Result<Expr, Diagnostic> {
        let number = self.expression(number)?;
        self.require_constant(&number, "a number beside a measure").map(|()| number)
    }

    fn user_values(&self) -> impl Iterator<Item = &'m str> + Clone {
        self.values().map(|(name, ..)| name).filter(|name| self.symbols.role(name) == Role::User)
    }

    fn require_constant(&self, value: &Expr, what: &str) -> Result<(), Diagnostic> {
        let mut variable = None;
        walk::names(value, &mut |name| variable = variable.or(self.value(name).filter(|(.., kind)| kind.is_some())));
        variable.map_or(Ok(()), |(name, ..)| {
            Err(refusal(value.span, format!("{what} must be constant, but this reads `{name}`")))
        })
    }

    fn goal(&self, goal: &label::Expr) -> Result<Expr, Diagnostic> {
        let goal = self.expression(goal)?;
        // In MoTor's dialect a chart's `bool` has become an `int`.
        let has_no_bools =
            self.symbols.stepping != Stepping::Plain && self.symbols.states.iter().any(|state| state.is_number);
        match goal.type_of(&mut |term, _| Ok(self.type_of(term).unwrap_or(expr::Type::Real))) {
            Ok(expr::Type::Int) if has_no_bools => Ok(goal.binary(BinaryOp::NotEqual, Expr::int(0))),
            Ok(found) => expr::Type::Bool.require(found, goal.span).map(|_| goal),
            // A condition counts as 0 or 1 here, which the types of MoDeST do not allow.
            Err(_) => Ok(goal),
        }
    }

    fn expression(&self, expr: &label::Expr) -> Result<Expr, Diagnostic> {
        expr.try_map(&mut |leaf, span| match leaf {
            Leaf::Unit { unit, spelling } if self.value(spelling).is_none() => self.length_of(*unit, span),
            Leaf::Name(name) | Leaf::Prose(name) | Leaf::Unit { spelling: name, .. } => {
                match self.value(name) {
                    Some((_, Type::Array(_), _)) => Err(refusal(span, format!("`{name}` is an array"))
                        .help(format!("name an element, as in `{name}[0]`"))),
                    Some((ident, ..)) => Ok(Expr::leaf(Term::Name(ident.to_owned()))),
                    None => Err(unknown(span, "global variable or constant", name, self.user_values())),
                }
            }
            Leaf::OfCopies(asked) => match self.value(&asked.show(&|_| String::new())) {
                Some((ident, ..)) => Ok(Expr::leaf(Term::Name(ident.to_owned()))),
                None => Err(refusal(span, "a model has its copies spelt out, and has no variable for this")
                    .help("ask the chart instead, or name the model's variables, as in `Station_1_n + Station_2_n`")),
            },
            Leaf::IsIn(parts) => self.is_in(&parts.join("."), span),
            Leaf::Scenario(..) => {
                Err(refusal(span, "scenarios are measured on charts").help("give the chart that the model came from"))
            }
            Leaf::Duration(amount, unit) => {
                Ok(self.expression(amount)?.binary(BinaryOp::Multiply, self.length_of(*unit, span)?))
            }
        })
    }

    fn length_of(&self, unit: Unit, span: Span) -> Result<Expr, Diagnostic> {
        let own = self.manifest.time_unit.as_deref().and_then(Unit::named).ok_or_else(|| {
            refusal(span, "this model does not say what its unit of time is").help("write the number without a unit")
        })?;
        Ok(Expr::int(unit.milliseconds()).binary(BinaryOp::Divide, Expr::int(own.milliseconds())))
    }

    fn is_in(&self, path: &str, span: Span) -> Result<Expr, Diagnostic> {
        let states = &self.symbols.states;
        let mut named: Vec<usize> =
            (0..states.len()).filter(|&at| states[at].endings().any(|end| end == path)).collect();
        let is_at_home = |&at: &usize| states[at].path.starts_with(self.home);
        if named.iter().any(is_at_home) {
            named.retain(is_at_home);
        }
        let by_ident = states.iter().position(|state| state.ident == path);
        let state = match named[..] {
            [state] => state,
            [] if states.is_empty() => {
                return Err(refusal(span, "`isIn` needs a model that was generated from a chart")
                    .help("ask about the model's global variables instead"));
            }
            [] => by_ident.ok_or_else(|| {
                let names = self.symbols.distinct_names();
                let own_name = path.rsplit('.').next().filter(|own| names.contains(own));
                let error = unknown(span, "state", path, names.iter().copied());
                own_name
                    .map_or(error.clone(), |own| error.help(format!("write `isIn({own})`: one state has that name")))
            })?,
            _ => {
                let names = self.symbols.distinct_names();
                let offers: Vec<String> = named.iter().take(6).map(|&at| format!("`isIn({})`", names[at])).collect();
                return Err(refusal(span, format!("several states are named `{path}`"))
                    .help(format!("write {}", offers.join(" or "))));
            }
        };
        let flag = Expr::leaf(Term::Name(states[state].variable.to_owned()));
        if self.symbols.is_compact {
            let has = |value: &str| flag.binary(BinaryOp::Equal, Expr::leaf(Term::Name(value.to_owned())));
            return Ok(states[state].value.map_or(true.into(), has));
        }
        Ok(if states[state].is_number { flag.binary(BinaryOp::NotEqual, Expr::int(0)) } else { flag })
    }
}
