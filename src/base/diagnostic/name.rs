//! A name with its place, in a chart or in MoDeST.

use super::Span;

/// A name where it is declared or used, without quotes and with single spaces. Equality ignores the span.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl<T: Into<String>> From<T> for Name {
    fn from(text: T) -> Self {
        Self { text: text.into(), span: Span::NONE }
    }
}
