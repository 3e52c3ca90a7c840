//! tscd
