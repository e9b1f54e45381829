//! A file's bytes to text.

use crate::PresetError;

/// Reads UTF-8 or UTF-16. Without a byte-order mark, UTF-16 shows by the zero byte in its first character.
pub fn decode(bytes: &[u8]) -> Result<String, PresetError> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] => Err(unreadable("")),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Ok(text.to_owned()),
            Err(error) => Err(unreadable(&String::from_utf8_lossy(&bytes[..error.valid_up_to()]))),
        },
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, PresetError> {
    let (pairs, rest) = bytes.as_chunks();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| unreadable(&text))?);
    }
    if rest.is_empty() { Ok(text) } else { Err(unreadable(&text)) }
}

fn unreadable(text_before: &str) -> PresetError {
    PresetError::on_line(text_before.matches('\n').count() + 1, "this is not UTF-8 or UTF-16 text; save it as UTF-8")
}
