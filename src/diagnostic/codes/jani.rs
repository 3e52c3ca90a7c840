//! Codes 1100 to 1199.

codes! {}
