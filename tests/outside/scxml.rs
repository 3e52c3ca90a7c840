//! scxml
