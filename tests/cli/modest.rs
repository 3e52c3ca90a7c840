//! modest
