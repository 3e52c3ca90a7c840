//! Verification, for the library.
