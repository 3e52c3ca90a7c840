//! Codes 1400 to 1499.

codes! {}
