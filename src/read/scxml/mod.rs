//! SCXML.
