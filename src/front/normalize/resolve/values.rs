//! Variables and constants: declared, set with `-E`, or guessed from their use.

use petgraph::graph::DiGraph;
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use super::expressions::Reach;
use super::infer::{Typing, infer};
use super::settings::conflict;
use super::uses::{Use, names_in};
use super::{Home, Resolver};
use crate::base::diagnostic::codes::normalize::{BAD_COMPOSITION, BAD_SETTING, BAD_VALUE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{LARGEST_INT, Type};
use crate::chart::{self, Constant, ConstantId, Ref, Variable, VariableId};
use crate::front::draft::Data;
use crate::front::label::{Declaration, Expr, Name};

/// A variable or a constant whose expressions are not yet resolved.
struct Value<'a> {
    name: &'a str,
    span: Span,
    is_constant: bool,
    is_guess: bool,
    typing: Typing,
    range: Option<&'a (Expr, Expr)>,
    /// A constant's value, or a variable's first.
    value: Option<&'a Expr>,
    data: Option<&'a Data>,
}

impl<'a> Value<'a> {
    fn variable(name: &'a Name, typing: Typing, value: Option<&'a Expr>) -> Self {
        Self {
            name: &name.text,
            span: name.span,
            is_constant: false,
            is_guess: false,
            typing,
            range: None,
            value,
            data: None,
        }
    }
}

#[derive(Default)]
struct Values<'a> {
    list: Vec<Value<'a>>,
    index_of: FxHashMap<&'a str, usize>,
}

impl<'a> Values<'a> {
    /// Adds `value`, or gives the earlier one of its name.
    fn add(&mut self, value: Value<'a>) -> Option<&Value<'a>> {
        let index = *self.index_of.entry(value.name).or_insert(self.list.len());
        if index < self.list.len() {
            return Some(&self.list[index]);
        }
        self.list.push(value);
        None
    }

    /// What is assigned becomes a variable, and what is only read an open constant.
    fn guess(&mut self, uses: &[(Home, Use<'a>)]) {
        let is_strict = |home: &Home| home.is_some_and(|home| home.rules().declares_all_values);
        let uses = || uses.iter().filter(|(home, _)| !is_strict(home)).map(|&(_, item)| item);
        for item in uses() {
            if let Use::Assigns(name, _) = item {
                self.add(Value { is_guess: true, ..Value::variable(name, Typing::ByValues, None) });
            }
        }
        for item in uses() {
            let (Use::Reads(expr, _) | Use::Assigns(_, expr)) = item else { continue };
            for (name, span) in names_in(expr) {
                let typing = Typing::Open;
                self.add(Value {
                    name,
                    span,
                    is_constant: true,
                    is_guess: true,
                    typing,
                    range: None,
                    value: None,
                    data: None,
                });
            }
        }
    }

    /// The constants, each after those that it reads. One that reads itself loses its value.
    fn order_constants(&mut self, d: &mut Diagnostics) -> Vec<usize> {
        let reads: Vec<Vec<(usize, Span)>> = self.list.iter().map(|value| self.constants_read_by(value)).collect();
        let mut graph = DiGraph::<(), (), usize>::default();
        reads.iter().for_each(|_| _ = graph.add_node(()));
        for (index, reads) in reads.iter().enumerate() {
            graph.extend_with_edges(reads.iter().rev().map(|&(read, _)| (index, read)));
        }
        let (mut search, mut order) = (DfsPostOrder::empty(&graph), Vec::new());
        for start in graph.node_indices().filter(|start| self.list[start.index()].is_constant) {
            search.move_to(start);
            order.extend(std::iter::from_fn(|| search.next(&graph)).map(|node| node.index()));
        }
        let mut is_done = vec![false; self.list.len()];
        for &index in &order {
            if let Some(&(read, span)) = reads[index].iter().find(|&&(read, _)| !is_done[read]) {
                self.list[index].value = None;
                d.push(
                    Diagnostic::new(BAD_VALUE, format!("the constant `{}` depends on itself", self.list[read].name))
                        .at(span, "needed for its own value")
                        .help("give one of the constants in this circle a plain number"),
                );
            }
            is_done[index] = true;
        }
        order
    }

    fn constants_read_by(&self, value: &Value) -> Vec<(usize, Span)> {
        let names = value.value.into_iter().flat_map(names_in);
        let reads = names.filter_map(|(name, span)| Some((*self.index_of.get(name)?, span)));
        reads.filter(|&(read, _)| self.list[read].is_constant).collect()
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn declare_values(
        &mut self,
        uses: &[(Home, Use<'a>)],
        settings: &'a [(Name, Expr)],
        d: &mut Diagnostics,
    ) {
        let mut values = self.declared_values(d);
        let is_informal = values.list.is_empty() && !self.gaps.declarations && !self.has_copies;
        self.add_data(&mut values, d);
        if is_informal {
            values.guess(uses);
        }
        self.apply_constant_settings(&mut values, settings, d);

        // A name's own value is the best evidence of its type, so those come first.
        let names: Vec<Name> =
            values.list.iter().map(|value| Name { text: value.name.into(), span: value.span }).collect();
        let own = values.list.iter().zip(&names).filter_map(|(value, name)| Some(Use::Assigns(name, value.value?)));
        let evidence: Vec<Use> = own.chain(uses.iter().map(|&(_, item)| item)).collect();
        let types = infer(&values.list.iter().map(|value| (value.name, value.typing)).collect(), &evidence);

        let constants = values.order_constants(d);
        let variables = (0..values.list.len()).filter(|&index| !values.list[index].is_constant);
        let ordered: Vec<&Value> = constants.into_iter().chain(variables).map(|index| &values.list[index]).collect();
        let references: Vec<Ref> = ordered.iter().map(|value| self.register(value, types[value.name])).collect();
        for (value, reference) in ordered.into_iter().zip(references) {
            match reference {
                Ref::Constant(id) => self.define_constant(id, value, d),
                Ref::Variable(id) => self.define_variable(id, value, d),
                Ref::IsIn(_) => {}
            }
        }
    }

    fn declared_values(&self, d: &mut Diagnostics) -> Values<'a> {
        let mut values = Values::default();
        for &(_, declaration) in &self.declarations {
            let value = match declaration {
                Declaration::Constant { name, ty, value } => Value {
                    is_constant: true,
                    ..Value::variable(name, ty.map_or(Typing::ByValues, Typing::Given), value.as_ref())
                },
                Declaration::Variable { name, ty, range, initial } => {
                    Value { range: range.as_ref(), ..Value::variable(name, Typing::Given(*ty), initial.as_ref()) }
                }
                _ => continue,
            };
            let essence = |value: &Value<'a>| (value.is_constant, value.typing, value.range, value.value);
            let (span, own) = (value.span, essence(&value));
            if let Some(first) = values.add(value).filter(|first| essence(first) != own) {
                let error = conflict(first.name, first.span, span);
                d.push(error.note("`-E NAME=VALUE` changes a constant for one run"));
            }
        }
        values
    }

    fn add_data(&self, values: &mut Values<'a>, d: &mut Diagnostics) {
        for data in self.instances.iter().flat_map(|home| &home.part.draft.data) {
            let variable = Value::variable(&data.name, Typing::ByValues, data.initial.as_ref());
            if let Some(first) = values.add(Value { range: data.range.as_ref(), data: Some(data), ..variable }) {
                d.push(
                    Diagnostic::new(BAD_COMPOSITION, format!("there would be two variables named `{}`", first.name))
                        .at(data.name.span, "belongs to one machine")
                        .at(first.span, "the other one")
                        .help(format!(
                            "rename one, in a copy of the file if it serves twice; to share it, declare it in place of \
                             the `<data>`, and add `shared {};`",
                            first.name
                        )),
                );
            }
        }
    }

    fn apply_constant_settings(&self, values: &mut Values<'a>, settings: &'a [(Name, Expr)], d: &mut Diagnostics) {
        let mut earlier = FxHashMap::default();
        for (name, value) in settings {
            let text = name.text.as_str();
            let refuse = |message: String| Diagnostic::new(BAD_SETTING, message).at(name.span, "");
            match values.index_of.get(text).copied() {
                Some(index) if !values.list[index].is_constant => d.push(
                    refuse(format!("`{text}` is a variable, and `-E` sets constants"))
                        .help(format!("declare a constant `{text}_0`, start `{text}` with that, and set it")),
                ),
                Some(index) if earlier.insert(index, value).is_some_and(|first| first != value) => {
                    d.push(refuse(format!("`-E` sets `{text}` twice")).help("keep one of the two values"));
                }
                Some(index) => (values.list[index].value, values.list[index].is_guess) = (Some(value), false),
                None if self.has_gaps() => {}
                None => {
                    let constants = values.list.iter().filter(|value| value.is_constant).map(|value| value.name);
                    let help = self.suggest(text, constants, "leave it out; `stochart inspect` lists the constants");
                    d.push(refuse(format!("the chart has no constant `{text}`")).help(help));
                }
            }
        }
    }

    fn register(&mut self, value: &Value<'a>, ty: Type) -> Ref {
        let (name, ident, span) = (value.name.to_owned(), String::new(), value.span);
        let reference = if value.is_constant {
            Ref::Constant(self.chart.constants.push(Constant { name, ident, ty, value: None, span }))
        } else {
            let initial = if ty == Type::Bool { false.into() } else { chart::Expr::int(0) };
            let (is_hidden, overflow) =
                value.data.map_or((false, None), |data| (data.is_hidden, data.overflow.clone()));
            let variable = Variable { name, ident, ty, range: None, initial, is_hidden, overflow, span };
            Ref::Variable(self.chart.variables.push(variable))
        };
        self.values.insert(value.name, reference);
        self.guessed.extend(value.is_guess.then_some(reference));
        reference
    }

    /// A constant expression that a value of type `ty` can hold.
    fn storable(&self, expr: &Expr, ty: Type, d: &mut Diagnostics) -> Option<chart::Expr> {
        let resolved = self.typed(expr, ty, Reach::Constants, None, d)?;
        let (message, help) = match self.value_of(&resolved) {
            Some(value) if !value.is_finite() => ("this is not a finite number", "check for a division by 0"),
            Some(value) if ty == Type::Int && value.abs() > LARGEST_INT => {
                ("this is too large for an `int`", "use a `real`")
            }
            _ => return Some(resolved),
        };
        d.push(Diagnostic::new(BAD_VALUE, message).at(expr.span, "").help(help));
        None
    }

    fn define_constant(&mut self, id: ConstantId, constant: &Value, d: &mut Diagnostics) {
        let place = || format!("in the value of the constant `{}`", constant.name);
        let value = d.noting(place, |d| self.storable(constant.value?, self.chart.constants[id].ty, d));
        self.known.push(value.as_ref().and_then(|value| self.value_of(value)));
        self.exact.push(value.as_ref().and_then(|value| self.exact_value_of(value)));
        self.chart.constants[id].value = value;
    }

    fn define_variable(&mut self, id: VariableId, variable: &Value, d: &mut Diagnostics) {
        let (name, ty) = (variable.name, self.chart.variables[id].ty);
        let mut resolve =
            |expr, ty| d.noting(|| format!("in the declaration of `{name}`"), |d| self.storable(expr, ty, d));
        let range = variable.range.and_then(|(low, high)| resolve(low, Type::Int).zip(resolve(high, Type::Int)));
        let initial = match variable.value {
            Some(initial) => resolve(initial, ty),
            None => Some(self.chart.variables[id].initial.clone()),
        };
        let Some(initial) = initial else { return };
        if let Some((low, high)) = &range {
            let span = low.span.to(high.span);
            let shown = |bound| self.value_of(bound).map_or_else(|| self.chart.show(bound), |value| value.to_string());
            let (bounds, start) = (format!("{}..{}", shown(low), shown(high)), shown(&initial));
            let exceeds = |a, b| self.value_of(a).zip(self.value_of(b)).is_some_and(|(a, b)| a > b);
            if exceeds(low, high) {
                let error = Diagnostic::new(BAD_VALUE, format!("the range of `{name}` is empty")).at(span, bounds);
                d.push(error.help("write the lower bound first"));
            } else if exceeds(low, &initial) || exceeds(&initial, high) {
                d.push(
                    Diagnostic::new(BAD_VALUE, format!("`{name}` starts at {start}, outside its range"))
                        .at(initial.span, "its initial value")
                        .at(span, bounds)
                        .help(format!("give it an initial value within the range, as in `{name} = {}`", shown(low))),
                );
            }
        }
        let variable = &mut self.chart.variables[id];
        (variable.range, variable.initial) = (range, initial);
    }
}
