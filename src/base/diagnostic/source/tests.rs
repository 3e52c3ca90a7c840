use super::*;

#[test]
fn every_encoding_gives_the_same_text() {
    let utf16: Vec<u8> = "\u{feff}Störung\r\n€".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [&b"St\xf6rung\r\x80"[..], "\u{feff}Störung\r\n€".as_bytes(), b"St\xf6rung\n\xe2\x82\xac", &utf16] {
        let mut sources = Sources::default();
        let file = sources.add_bytes("f", bytes);
        assert_eq!(sources.text(file), "Störung\n€");
    }
}
