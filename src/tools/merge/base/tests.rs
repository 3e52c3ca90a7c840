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
    assert_eq!(Base::parse(&file.replace("version 2", "version 3")), Err(Unusable::OtherVersion));
    assert_eq!(Base::parse("my notes"), Err(Unusable::Foreign));
}

#[test]
fn changes_to_different_lines_merge() {
    let file = |rates: [u32; 2]| {
        Base { text: Some(format!("rate({});\n\nrate({})\n", rates[0], rates[1])), pending: None }.to_file()
    };
    let [base, ours, theirs] = [[1, 2], [10, 2], [1, 20]].map(file);
    assert_eq!(similar::TextMerge::from_lines(&base, &ours, &theirs).to_string(), file([10, 20]));
}
