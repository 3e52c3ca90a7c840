//! Codes 0700 to 0799.

codes! {}
