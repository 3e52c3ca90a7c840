use super::*;

#[test]
fn unpacking_stops_at_the_limit() {
    // Python: base64.b64encode(zlib.compress(b"%41" * 1000)[2:-4])
    let packed = "7cIxCQAADAMwNRVQqH9ts7EjIVmjqqr+fg==";
    assert_eq!(unpack(packed, Span::NONE, 3000).unwrap(), [b'A'; 1000]);
    assert_eq!(unpack(packed, Span::NONE, 2999).unwrap_err().code, PAGE_TOO_LARGE);
    assert_eq!(unpack(&packed[..16], Span::NONE, 3000).unwrap_err().code, DAMAGED_PAGE);
}
