use super::*;

#[test]
fn a_comma_separates_settings_only_before_a_name() {
    let input = InputArgs { constants: vec!["N=16, p = 1,2,3,q=min(a, b)".into()], ..InputArgs::default() };
    assert_eq!(input.settings().unwrap(), [("N", "16"), ("p", "1,2,3"), ("q", "min(a, b)")]);
    assert!(InputArgs { constants: vec!["N".into()], ..input }.settings().is_err());
}
