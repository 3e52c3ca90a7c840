//! Codes 1000 to 1099.

codes! {}
