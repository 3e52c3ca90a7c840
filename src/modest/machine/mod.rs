//! The MoDeST machine.
