//! The values of integer and character constants in `#if`.

use std::ffi::c_char;

use bstr::ByteSlice;

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy)]
pub struct Value {
    pub bits: i64,
    pub unsigned: bool,
}

impl Value {
    pub fn signed(bits: impl Into<i64>) -> Self {
        Self { bits: bits.into(), unsigned: false }
    }

    pub fn is_true(self) -> bool {
        self.bits != 0
    }

    pub fn exact(self) -> i128 {
        if self.unsigned { self.bits.cast_unsigned().into() } else { self.bits.into() }
    }
}

pub fn integer(spelling: &[u8]) -> Option<Value> {
    let (radix, mut rest) = match spelling {
        [b'0', b'x' | b'X', rest @ ..] if !rest.is_empty() => (16, rest),
        [b'0', b'b' | b'B', rest @ ..] if !rest.is_empty() => (2, rest),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    let mut value = take_digits(&mut rest, radix, usize::MAX, 0);
    while let [b'\'', more @ ..] = rest {
        rest = more;
        value = take_digits(&mut rest, radix, usize::MAX, value);
    }
    let bits = value.cast_signed();
    let unsigned = bits < 0 || rest.iter().any(|byte| matches!(byte, b'u' | b'U'));
    rest.iter().all(|byte| b"uUlLzZwWbB".contains(byte)).then_some(Value { bits, unsigned })
}

/// Moves up to `limit` digits from `text` onto the end of `value`.
fn take_digits(text: &mut &[u8], radix: u32, limit: usize, mut value: u64) -> u64 {
    for digit in text.iter().take(limit).map_while(|&byte| char::from(byte).to_digit(radix)) {
        value = value.wrapping_mul(radix.into()).wrapping_add(digit.into());
        *text = &text[1..];
    }
    value
}

pub fn character(spelling: &[u8]) -> Option<Value> {
    let (prefix, rest) = spelling.split_once_str("'")?;
    let mut rest = rest.strip_suffix(b"'")?;
    let mut units = Vec::new();
    while let [first, tail @ ..] = rest {
        let (wide, length) = bstr::decode_utf8(rest);
        rest = tail;
        units.push(match wide {
            Some('\\') => take_escape(&mut rest)?,
            Some(wide) if !prefix.is_empty() => {
                rest = &rest[length - 1..];
                wide.into()
            }
            _ => (*first).into(),
        });
    }
    Some(match (prefix, units.as_slice()) {
        (_, []) => return None,
        (b"", &[unit]) => Value::signed(unit as c_char),
        (b"", _) => Value::signed(units.iter().fold(0, |value, &unit| value << 8 | i32::from(unit as u8))),
        (_, &[.., unit]) => Value { bits: unit.cast_signed(), unsigned: prefix != b"L" },
    })
}

fn take_escape(text: &mut &[u8]) -> Option<u64> {
    if let [b'0'..=b'7', ..] = text {
        return Some(take_digits(text, 8, 3, 0));
    }
    Some(match *text.split_off_first()? {
        b'x' => take_digits(text, 16, usize::MAX, 0),
        b'u' => take_digits(text, 16, 4, 0),
        b'U' => take_digits(text, 16, 8, 0),
        b'a' => 7,
        b'b' => 8,
        b't' => 9,
        b'n' => 10,
        b'v' => 11,
        b'f' => 12,
        b'r' => 13,
        b'e' => 27,
        other => other.into(),
    })
}
