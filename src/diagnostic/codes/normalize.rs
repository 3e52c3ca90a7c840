//! Codes 0300 to 0399.

codes! {}
