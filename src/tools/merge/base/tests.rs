use super::*;

#[test]
fn any_damage_is_noticed() {
    let base = Base { text: Some("stop // é\n".into()), pending: None };
    let file = base.to_file();
    assert_eq!(Base::parse(&file), Ok(base));
    for (at, _) in file.char_indices() {
        assert!(Base::parse(&file[..at]).is_err(), "cut at {at}");
    }
    assert_eq!(Base::parse(&file.replace("stop", "step")), Err(Unusable::Damaged));
    assert_eq!(Base::parse(&file.replace("version 1", "version 2")), Err(Unusable::OtherVersion));
    assert_eq!(Base::parse("my notes"), Err(Unusable::Foreign));
}
