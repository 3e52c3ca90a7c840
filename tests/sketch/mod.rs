//! Charts from a short notation.
