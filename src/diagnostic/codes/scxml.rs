//! Codes 1200 to 1299.

codes! {}
