//! scd
