//! Files as editors save them.

use twinstep_core::engine::decode;

const CLEAN: &str = "first // café\nsecond\n";

#[test]
fn marks_line_ends_and_utf16_give_the_clean_text() {
    for text in [CLEAN.to_owned(), CLEAN.replace('\n', "\r\n"), CLEAN.replace('\n', "\r")] {
        for text in [format!("\u{feff}{text}"), text] {
            let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).as_deref(), Ok(CLEAN));
            }
        }
    }
}

#[test]
fn a_legacy_code_page_is_named_with_its_place() {
    let rejection = decode(b"first\r\n// caf\xe9\r\n").unwrap_err();
    assert_eq!((rejection.kind.as_str(), rejection.line, rejection.column), ("encoding", 2, 7));
    assert!(rejection.message.contains("code page"), "{rejection}");
}

#[test]
fn broken_utf16_is_refused() {
    for bytes in [&b"\xff\xfea\0b"[..], b"\xff\xfe\0\xd8a\0", b"\xff\xfe\0\0a\0\0\0"] {
        assert_eq!(decode(bytes).unwrap_err().kind, "encoding");
    }
}
