//! Codes 0900 to 0999.

codes! {}
