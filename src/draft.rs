//! A chart whose names are not yet resolved.
