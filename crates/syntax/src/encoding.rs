//! UTF-16, which Windows editors and shells save. Any other encoding passes through as bytes.

use std::borrow::Cow;

/// The text as UTF-8 if it is UTF-16, which a byte-order mark or two leading ASCII characters show.
pub fn decode(source: &[u8]) -> Cow<'_, [u8]> {
    let unit = match source {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => u16::from_be_bytes,
        _ => return source.into(),
    };
    let (units, odd) = source.as_chunks();
    match char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<String, _>>() {
        Ok(text) if odd.is_empty() => text.into_bytes().into(),
        _ => source.into(),
    }
}
