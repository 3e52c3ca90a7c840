//! tcm
