//! Codes 0100 to 0199.

codes! {}
