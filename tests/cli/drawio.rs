//! drawio
