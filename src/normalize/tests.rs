//! What charts mean.
