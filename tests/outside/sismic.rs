//! sismic
