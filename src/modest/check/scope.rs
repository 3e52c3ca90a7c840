//! What each name means at a place. Kinds of name do not clash, and local names hide outer ones.

use rustc_hash::FxHashMap;

use super::shape::Shape;
use crate::base::diagnostic::codes::modest::{DUPLICATE, UNDECLARED, UNSUPPORTED};
use crate::base::diagnostic::{Diagnostic, Span, closest};
use crate::modest::ast::{Name, Parameter};

/// Each suggestion looks at every name, so only this many unknown names get one.
const SUGGESTIONS: usize = 50;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Value,
    Action,
    Exception,
    Process,
    Function,
    Property,
}

impl Kind {
    const USABLE: [Self; 5] = [Self::Value, Self::Action, Self::Exception, Self::Process, Self::Function];

    fn noun(self) -> &'static str {
        match self {
            Self::Value => "variable or constant",
            Self::Action => "action",
            Self::Exception => "exception",
            Self::Process => "process",
            Self::Function => "function",
            Self::Property => "property",
        }
    }

    /// How to declare `name` as one of this kind, and how to use it.
    fn examples(self, name: &str) -> [String; 2] {
        match self {
            Self::Value | Self::Property => [format!("int {name};"), format!("{{= {name} = 1 =}}")],
            Self::Action => [format!("action {name};"), name.to_owned()],
            Self::Exception => [format!("exception {name};"), format!("throw({name})")],
            Self::Process => [format!("process {name}() {{ ... }}"), format!("{name}()")],
            Self::Function => [format!("function real {name}(real x) = ...;"), format!("{{= x = {name}(...) =}}")],
        }
    }
}

/// A `usize` is a place among the dependencies.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'m> {
    Value(Shape, Role),
    Action { binary: bool },
    Exception,
    Process(&'m [Parameter], usize),
    Function(Shape, &'m [Parameter], usize),
    Property,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Constant(usize),
    Variable,
    /// A function's parameter, or the name in `array` or `any`.
    Bound,
}

impl Meaning<'_> {
    fn kind(self) -> Kind {
        match self {
            Self::Value(..) => Kind::Value,
            Self::Action { .. } => Kind::Action,
            Self::Exception => Kind::Exception,
            Self::Process(..) => Kind::Process,
            Self::Function(..) => Kind::Function,
            Self::Property => Kind::Property,
        }
    }
}

type Scope<'m> = FxHashMap<(Kind, &'m str), (Meaning<'m>, Span)>;

#[derive(Default)]
pub(super) struct Scopes<'m> {
    /// From the file's inwards.
    open: Vec<Scope<'m>>,
    unknown_names: usize,
}

impl<'m> Scopes<'m> {
    pub fn open(&mut self) {
        self.open.push(FxHashMap::default());
    }

    pub fn close(&mut self) {
        self.open.pop();
    }

    pub fn declare(&mut self, name: &'m Name, meaning: Meaning<'m>) -> Result<(), Diagnostic> {
        let Some(scope) = self.open.last_mut() else { return Ok(()) };
        let key = (meaning.kind(), name.text.as_str());
        if let Some(&(_, first)) = scope.get(&key) {
            let message = format!("the {} `{}` is declared twice", key.0.noun(), name.text);
            let twice = Diagnostic::new(DUPLICATE, message).at(name.span, "").at(first, "first declared here");
            return Err(twice.help("remove or rename one"));
        }
        scope.insert(key, (meaning, name.span));
        Ok(())
    }

    fn get(&self, kind: Kind, name: &'m str) -> Option<(Meaning<'m>, Span)> {
        self.open.iter().rev().find_map(|scope| scope.get(&(kind, name)).copied())
    }

    pub fn find(&mut self, kind: Kind, name: &'m str, span: Span) -> Result<Meaning<'m>, Diagnostic> {
        self.get(kind, name).map(|(meaning, _)| meaning).ok_or_else(|| self.unknown(kind, name, span))
    }

    fn unknown(&mut self, kind: Kind, name: &'m str, span: Span) -> Diagnostic {
        let unsupported = |message: String, help| Diagnostic::new(UNSUPPORTED, message).at(span, "").help(help);
        match (kind, name) {
            (Kind::Value, "time") => {
                return unsupported(
                    "the built-in `time` is not supported".into(),
                    "declare a clock, and never reset it",
                );
            }
            (Kind::Function, "Gamma" | "Beta" | "Bernoulli" | "Binomial" | "Poisson" | "Geometric" | "Triangular") => {
                let help = "the distributions are Exponential, Uniform, Normal, LogNormal, Erlang, Weibull and DiscreteUniform";
                return unsupported(format!("the distribution `{name}` is not supported"), help);
            }
            _ => {}
        }
        let unknown = Diagnostic::new(UNDECLARED, format!("no {} `{name}` is declared", kind.noun())).at(span, "");
        if let Some((other, (_, place))) = Kind::USABLE.into_iter().find_map(|it| Some((it, self.get(it, name)?))) {
            let [_, usage] = other.examples(name);
            let label = format!("the {} of that name", other.noun());
            return unknown.at(place, label).help(format!("the {} is used as in `{usage}`", other.noun()));
        }
        self.unknown_names += 1;
        let built_in: &[&str] = if kind == Kind::Function { &BUILT_IN } else { &[] };
        let known = self.open.iter().flat_map(|scope| scope.keys()).filter(|key| key.0 == kind).map(|key| key.1);
        let similar = (self.unknown_names <= SUGGESTIONS).then(|| closest(name, known.chain(built_in.iter().copied())));
        unknown.help(match similar.flatten() {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => format!("declare it, as in `{}`", kind.examples(name)[0]),
        })
    }
}

/// The built-in functions and distributions that are long enough to be misspelt.
const BUILT_IN: [&str; 10] =
    ["Exponential", "Uniform", "Normal", "LogNormal", "Erlang", "Weibull", "DiscreteUniform", "floor", "ceil", "sqrt"];
