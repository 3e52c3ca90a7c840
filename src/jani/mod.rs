//! JANI.
