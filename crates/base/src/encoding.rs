//! UTF-16, which Windows editors and shells save. Any other encoding passes through as bytes.

use std::borrow::Cow;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Utf16 {
    LittleEndian,
    BigEndian,
}

impl Utf16 {
    /// A byte-order mark or two leading ASCII characters show it.
    pub fn of(source: &[u8]) -> Option<Utf16> {
        match source {
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(Utf16::LittleEndian),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(Utf16::BigEndian),
            _ => None,
        }
    }

    pub fn decode_lossy(self, source: &[u8]) -> String {
        let unit = if self == Utf16::LittleEndian { u16::from_le_bytes } else { u16::from_be_bytes };
        let characters = char::decode_utf16(source.as_chunks().0.iter().copied().map(unit));
        characters.map(|it| it.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    }

    /// `None` if the text is damaged.
    pub fn decode(self, source: &[u8]) -> Option<String> {
        Some(self.decode_lossy(source)).filter(|text| self.encode(text) == source)
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        let bytes = if self == Utf16::LittleEndian { u16::to_le_bytes } else { u16::to_be_bytes };
        text.encode_utf16().flat_map(bytes).collect()
    }
}

/// The text as UTF-8 if it is UTF-16.
pub fn decode(source: &[u8]) -> Cow<'_, [u8]> {
    Utf16::of(source).and_then(|order| order.decode(source)).map_or(source.into(), |text| text.into_bytes().into())
}
