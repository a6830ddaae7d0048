//! The reversible mapping between a makefile's bytes and the `str` that rowan holds.
//!
//! A byte that is not valid UTF-8 becomes one of the last 128 private-use characters. Those characters
//! themselves are treated as four invalid bytes, so that no input is ambiguous.

use std::borrow::Cow;

use base::find;

const ESCAPE_BASE: u32 = 0x10_FF00;
/// The first byte of every escape character in UTF-8.
pub const ESCAPE_LEAD: u8 = 0xF4;

fn escaped_byte(character: char) -> Option<u8> {
    (character as u32).checked_sub(ESCAPE_BASE).filter(|byte| *byte >= 0x80).map(|byte| byte as u8)
}

pub fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    if find::byte(ESCAPE_LEAD, bytes).is_none()
        && let Ok(text) = str::from_utf8(bytes)
    {
        return Cow::Borrowed(text);
    }
    let escape = |byte: &u8| char::from_u32(ESCAPE_BASE + u32::from(*byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match escaped_byte(character) {
                Some(_) => text.extend(character.encode_utf8(&mut [0; 4]).as_bytes().iter().filter_map(escape)),
                None => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().filter_map(escape));
    }
    Cow::Owned(text)
}

pub fn to_bytes(text: &str) -> Cow<'_, [u8]> {
    if find::byte(ESCAPE_LEAD, text.as_bytes()).is_none() {
        return Cow::Borrowed(text.as_bytes());
    }
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match escaped_byte(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    Cow::Owned(bytes)
}
