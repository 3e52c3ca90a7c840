//! Traces of MoDeST models.
