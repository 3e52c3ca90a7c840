//! Codes 1500 to 1599.

codes! {}
