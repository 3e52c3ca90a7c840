//! Run-time errors, as data.

use std::ops::Deref;

use crate::base::diagnostic::codes::machine as codes;
use crate::base::diagnostic::{Diagnostic, Span};

/// A run-time error. It is boxed, so that results stay small.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Details {
    pub kind: FaultKind,
    pub message: String,
    pub span: Span,
    /// In place of the advice for its kind.
    help: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FaultKind {
    /// The exception of this name left the whole model.
    Uncaught(String),
    Abort,
    OutOfRange,
    BadWeights,
    BadParameter,
    BadIndex,
    /// Two values for one variable in one step.
    Conflict,
    /// The constant of this name has no value.
    Open(String),
    Unsupported,
    Limit,
    TimeLock,
    Zeno,
}

impl Deref for Fault {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Fault {
    #[cold]
    pub fn new(kind: FaultKind, span: Span, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), span, help: None }))
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(super) fn unsupported(span: Span, construct: &str) -> Self {
        Self::new(FaultKind::Unsupported, span, format!("{construct} is not supported"))
    }

    pub fn diagnostic(&self) -> Diagnostic {
        let code = match self.kind {
            FaultKind::Uncaught(_) => codes::UNCAUGHT,
            FaultKind::Abort => codes::ABORTED,
            FaultKind::OutOfRange => codes::OUT_OF_RANGE,
            FaultKind::BadWeights => codes::BAD_WEIGHTS,
            FaultKind::BadParameter => codes::BAD_PARAMETER,
            FaultKind::BadIndex => codes::BAD_INDEX,
            FaultKind::Conflict => codes::CONFLICT,
            FaultKind::Open(_) => codes::OPEN_CONSTANT,
            FaultKind::Unsupported => codes::UNSUPPORTED,
            FaultKind::Limit => codes::LIMIT,
            FaultKind::TimeLock => codes::TIME_LOCK,
            FaultKind::Zeno => codes::ZENO,
        };
        let help = match &self.kind {
            FaultKind::Open(name) => format!("give it one with `-E {name}=VALUE`"),
            _ => format!("`stochart explain {}` says how to avoid this", code.id),
        };
        Diagnostic::new(code, &self.message).at(self.span, "").help(self.help.clone().unwrap_or(help))
    }
}

impl From<Fault> for Box<Diagnostic> {
    fn from(fault: Fault) -> Self {
        Self::new(fault.diagnostic())
    }
}
