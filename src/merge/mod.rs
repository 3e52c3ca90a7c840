//! Regeneration over hand edits.
