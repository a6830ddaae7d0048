//! Searches that look at sixteen bytes at once, also in shorter text.
//!
//! memchr is faster on long text, but it goes byte by byte through short text, and most words and lines are short.

pub use wide::u8x16 as Block;

const WIDTH: usize = 16;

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
    first(text, |block| among(block, wanted))
}

pub fn byte(wanted: u8, text: &[u8]) -> Option<usize> {
    const NEAR: usize = 8 * WIDTH;
    let (near, far) = text.split_at(text.len().min(NEAR));
    match first(near, |block| among(block, [wanted])) {
        None if !far.is_empty() => Some(NEAR + memchr::memchr(wanted, far)?),
        found => found,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_match_is_found_at_each_place_of_each_length() {
        for len in (0..50).chain(126..132) {
            for place in 0..=len {
                let text: Vec<u8> = (0..len).map(|at| if at < place { b'a' } else { b"\r "[at % 2] }).collect();
                assert_eq!(first(&text, spaces), (place < len).then_some(place));
                assert_eq!(byte(b' ', &text), text.iter().position(|it| *it == b' '));
                let pair = first_pair(&text, 3, |left, right| among(left, *b"a") & spaces(right));
                assert_eq!(pair, text.windows(4).position(|it| it[0] == b'a' && it[3] != b'a'));
            }
        }
    }

    #[test]
    fn spaces_are_those_of_is_space() {
        assert!((0..=255).all(|byte| first(&[byte], spaces).is_some() == crate::scan::is_space(byte)));
    }
}
