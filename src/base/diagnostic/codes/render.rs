//! Codes 1700 to 1799.

codes! {}
