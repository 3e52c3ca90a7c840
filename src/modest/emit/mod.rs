//! The emitter.
