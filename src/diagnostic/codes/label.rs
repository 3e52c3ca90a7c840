//! Codes 0200 to 0299.

codes! {}
