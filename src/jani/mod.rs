//! JANI.

pub(crate) fn export(_: &crate::chart::Chart, _: &mut crate::diagnostic::Diagnostics) -> Option<String> {
    None
}
