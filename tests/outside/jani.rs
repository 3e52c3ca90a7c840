//! jani
