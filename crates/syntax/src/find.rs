//! Searches that look at sixteen bytes at once, also in shorter text.
//!
//! memchr is faster on long text, but it goes byte by byte through short text, and most words and lines are short.
//! Its first call also asks the processor for its features, which in a virtual machine is 3% of a small run.

pub use wide::u8x16 as Block;

const WIDTH: usize = 16;
/// Past this many bytes, memchr takes over.
const NEAR: usize = 32 << 10;
/// The same for a search for several bytes, which here is quadratic at worst.
const SHORT: usize = 2 << 10;

/// Marks the bytes that are among `wanted`.
#[inline(always)]
pub fn among<const N: usize>(block: Block, wanted: [u8; N]) -> Block {
    wanted.into_iter().fold(Block::splat(0), |marks, byte| marks | block.simd_eq(Block::splat(byte)))
}

/// Marks the bytes from `low` to `high`, both included.
#[inline(always)]
pub fn within(block: Block, low: u8, high: u8) -> Block {
    (block - Block::splat(low)).saturating_sub(Block::splat(high - low)).simd_eq(Block::splat(0))
}

/// Marks what [`is_space`](crate::scan::is_space) holds for.
#[inline(always)]
pub fn spaces(block: Block) -> Block {
    among(block, *b" ") | within(block, b'\t', b'\r')
}

/// The start and the end of a text of 1 to 15 bytes, overlapping, and repeated to fill a block.
#[inline(always)]
fn both_ends(text: &[u8]) -> Block {
    let (low, high) = if let (Some(start), Some(end)) = (text.first_chunk(), text.last_chunk()) {
        (u64::from_le_bytes(*start), u64::from_le_bytes(*end))
    } else if let (Some(start), Some(end)) = (text.first_chunk(), text.last_chunk()) {
        let both = u64::from(u32::from_le_bytes(*start)) | u64::from(u32::from_le_bytes(*end)) << 32;
        (both, both)
    } else {
        let all = u32::from_le_bytes([text[0], text[text.len() / 2], text[text.len() - 1], text[0]]);
        (u64::from(all) * 0x1_0000_0001, u64::from(all) * 0x1_0000_0001)
    };
    Block::from_array((u128::from(low) | u128::from(high) << 64).to_le_bytes())
}

/// The first place at which `test` marks the pair of the byte there and the one `gap` further on.
#[inline(always)]
pub fn first_pair(text: &[u8], gap: usize, test: impl Fn(Block, Block) -> Block) -> Option<usize> {
    let len = text.len().checked_sub(gap).filter(|len| *len > 0)?;
    let (left, right) = (&text[..len], &text[gap..]);
    let hit = |left, right| Some(test(left, right).to_bitmask()).filter(|it| *it != 0).map(|it| it.trailing_zeros());
    let (Some(last_left), Some(last_right)) = (left.last_chunk(), right.last_chunk()) else {
        let (at, half) = (hit(both_ends(left), both_ends(right))? as usize, if len < 8 { 4 } else { 8 });
        return Some(if at < half { at } else { at + len - 2 * half });
    };
    for (number, (left, right)) in left.as_chunks().0.iter().zip(right.as_chunks().0).enumerate() {
        if let Some(at) = hit(Block::from_array(*left), Block::from_array(*right)) {
            return Some(number * WIDTH + at as usize);
        }
    }
    Some(len - WIDTH + hit(Block::from_array(*last_left), Block::from_array(*last_right))? as usize)
}

/// The first byte that `test` marks.
#[inline(always)]
pub fn first(text: &[u8], test: impl Fn(Block) -> Block) -> Option<usize> {
    first_pair(text, 0, |block, _| test(block))
}

pub fn any<const N: usize>(wanted: [u8; N], text: &[u8]) -> Option<usize> {
    let test = |block| among(block, wanted);
    let is_clear = |run: &&[u8; 4 * WIDTH]| {
        let marks = run.as_chunks().0.iter().map(|block| test(Block::from_array(*block)));
        marks.fold(Block::splat(0), |all, marks| all | marks).to_bitmask() == 0
    };
    let clear = text.as_chunks().0.iter().take_while(is_clear).count() * 4 * WIDTH;
    Some(clear + first(&text[clear..], test)?)
}

pub fn byte(wanted: u8, text: &[u8]) -> Option<usize> {
    let (near, far) = text.split_at(text.len().min(NEAR));
    match any([wanted], near) {
        None if !far.is_empty() => Some(NEAR + memchr::memchr(wanted, far)?),
        found => found,
    }
}

/// Each place of the byte.
pub fn each_byte(wanted: u8, text: &[u8]) -> impl Iterator<Item = usize> {
    let mut from = 0;
    std::iter::from_fn(move || {
        from += byte(wanted, &text[from..])? + 1;
        Some(from - 1)
    })
}

/// Where `wanted` first stands in `text`.
pub fn bytes(wanted: &[u8], text: &[u8]) -> Option<usize> {
    let (start, end) = match *wanted {
        [] => return Some(0),
        [only] => return byte(only, text),
        [start, .., end] if text.len() <= SHORT => (start, end),
        _ => return memchr::memmem::find(text, wanted),
    };
    let mut from = 0;
    loop {
        from += first_pair(&text[from..], wanted.len() - 1, |x, y| among(x, [start]) & among(y, [end]))?;
        if text[from..].starts_with(wanted) {
            return Some(from);
        }
        from += 1;
    }
}

/// `text` with each `from`, which is not empty, replaced.
pub fn replace(mut text: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let mut replaced = Vec::with_capacity(text.len());
    while let Some(at) = bytes(from, text) {
        replaced.extend_from_slice(&text[..at]);
        replaced.extend_from_slice(to);
        text = &text[at + from.len()..];
    }
    replaced.extend_from_slice(text);
    replaced
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_match_is_found_at_each_place_of_each_length() {
        for len in (0..50).chain(126..132).chain(NEAR - 1..NEAR + 3) {
            for place in len.saturating_sub(132)..=len {
                let text: Vec<u8> = (0..len).map(|at| if at < place { b'a' } else { b"\r "[at % 2] }).collect();
                assert_eq!(first(&text, spaces), (place < len).then_some(place));
                assert_eq!(byte(b' ', &text), text.iter().position(|it| *it == b' '));
                let pair = first_pair(&text, 3, |left, right| among(left, *b"a") & spaces(right));
                assert_eq!(pair, text.windows(4).position(|it| it[0] == b'a' && it[3] != b'a'));
            }
        }
    }

    #[test]
    fn text_is_found_past_false_starts() {
        for filler in [0, 1, 20, SHORT] {
            let text = "a-c".repeat(filler) + "aabcabc";
            assert_eq!(bytes(b"abc", text.as_bytes()), Some(filler * 3 + 1));
            assert_eq!(bytes(b"abcd", text.as_bytes()), None);
            assert_eq!(replace(text.as_bytes(), b"abc", b"."), text.replace("abc", ".").as_bytes());
            assert_eq!(each_byte(b'b', text.as_bytes()).collect::<Vec<_>>(), [filler * 3 + 2, filler * 3 + 5]);
        }
    }

    #[test]
    fn spaces_are_those_of_is_space() {
        assert!((0..=255).all(|byte| first(&[byte], spaces).is_some() == crate::scan::is_space(byte)));
    }
}
