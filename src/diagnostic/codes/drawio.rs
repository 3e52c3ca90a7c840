//! Codes 1300 to 1399.

codes! {}
