//! Codes 0800 to 0899.

codes! {}
