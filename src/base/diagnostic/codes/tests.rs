#[test]
fn codes_are_unique_and_explained() {
    let mut seen = std::collections::HashSet::new();
    for code in super::all() {
        assert!(seen.insert(code.id), "{} is used twice", code.id);
        assert!(code.explanation.lines().count() >= 3, "{} has only a title", code.id);
    }
}
