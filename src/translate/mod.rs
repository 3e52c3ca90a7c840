//! Charts to MoDeST.
