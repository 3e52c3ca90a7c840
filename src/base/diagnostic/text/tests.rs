use super::*;

#[test]
fn offsets_map_back_through_escapes() {
    let file = r#""go\r/ x""#;
    let mut builder = TextBuilder::new(Span::new(FileId(0), 1..8));
    builder.push("go", 1);
    builder.push("\n", 3);
    builder.push("/ x", 5);
    let text = builder.finish();
    assert_eq!(&file[text.span_of(2..3).range()], r"\r");
    assert_eq!(&file[text.span_of_part(&text.as_str()[5..]).range()], "x");
}
