use super::*;

#[test]
fn every_encoding_gives_the_same_text() {
    let utf16: Vec<u8> = "\u{feff}Störung\r\n€".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [&b"St\xf6rung\r\x80"[..], "\u{feff}Störung\r\n€".as_bytes(), &utf16] {
        let mut sources = Sources::default();
        let file = sources.add_bytes("f", bytes);
        assert_eq!(sources.text(file), "Störung\n€");
    }
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let cases: [(&str, &[u8], &str); 4] = [
        ("windows-1251", b"\xd1\xe1\xee\xe9", "Сбой"),
        ("Shift_JIS", b"\x8c\xcc\x8f\xe1", "故障"),
        ("ISO-8859-1", "Störung".as_bytes(), "Störung"),
        ("UTF-8", b"St\xf6rung", "Störung"),
    ];
    for (label, bytes, text) in cases {
        let declaration = format!("<?xml version='1.0' encoding='{label}'?>");
        let mut sources = Sources::default();
        let file = sources.add_bytes("f", &[declaration.as_bytes(), bytes].concat());
        assert_eq!(sources.text(file), declaration + text);
    }
}
