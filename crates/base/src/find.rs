//! Searches that look at sixteen bytes at once, also in shorter text.
//!
//! memchr is faster on long text, but it goes byte by byte through short text, and most words and lines are short.
//! Its first call also asks the processor for its features, which in a virtual machine is 3% of a small run.

use std::ops::Range;

pub use wide::u8x16 as Block;

const WIDTH: usize = 16;
/// Long text is taken so many bytes at a time.
const STRIDE: usize = 64;
/// Past this many bytes, memchr takes over a search for several bytes, which here is quadratic at worst.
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

#[inline(always)]
fn marked_blocks(stride: &[u8; STRIDE], test: impl Fn(Block) -> Block) -> [Block; STRIDE / WIDTH] {
    std::array::from_fn(|place| test(Block::from_array(stride.as_chunks().0[place])))
}

/// A bit for each mark.
#[inline(always)]
fn bits(blocks: [Block; STRIDE / WIDTH]) -> u64 {
    blocks.iter().rev().fold(0, |bits, marks| bits << WIDTH | u64::from(marks.to_bitmask() as u16))
}

/// As [`bits`], for 1 to 63 bytes. The bits past their end mean nothing.
#[inline(always)]
fn short_bits(text: &[u8], test: impl Fn(Block) -> Block) -> u64 {
    let marks = |block| u64::from(test(block).to_bitmask() as u16);
    let Some(last) = text.last_chunk() else {
        let (marks, half) = (marks(both_ends(text)), if text.len() < 8 { 4 } else { 8 });
        return marks & ((1 << half) - 1) | marks >> half << text.len().checked_sub(half).unwrap_or(half);
    };
    let last = marks(Block::from_array(*last)) << (text.len() - WIDTH);
    let blocks = text.as_chunks().0.iter().enumerate();
    blocks.fold(last, |bits, (number, block)| bits | marks(Block::from_array(*block)) << (number * WIDTH))
}

/// As [`first`], but faster where the match is far or the text long.
#[inline(always)]
pub fn first_far(text: &[u8], test: impl Fn(Block) -> Block) -> Option<usize> {
    let Some(last) = text.last_chunk() else { return first(text, test) };
    let hit = |stride| {
        let blocks @ [a, b, c, d] = marked_blocks(stride, &test);
        ((a | b | c | d).to_bitmask() != 0).then(|| bits(blocks).trailing_zeros() as usize)
    };
    for (number, stride) in text.as_chunks().0.iter().enumerate() {
        if let Some(at) = hit(stride) {
            return Some(number * STRIDE + at);
        }
    }
    Some(text.len() - STRIDE + hit(last)?)
}

pub fn any<const N: usize>(wanted: [u8; N], text: &[u8]) -> Option<usize> {
    first_far(text, |block| among(block, wanted))
}

#[inline]
pub fn byte(wanted: u8, text: &[u8]) -> Option<usize> {
    any([wanted], text)
}

/// The last place of a byte that is mostly near the end, as a name's last slash or dot is.
#[inline]
pub fn last_byte(wanted: u8, mut text: &[u8]) -> Option<usize> {
    while let Some((before, block)) = text.split_last_chunk() {
        if let Some(at) = among(Block::from_array(*block), [wanted]).to_bitmask().checked_ilog2() {
            return Some(before.len() + at as usize);
        }
        text = before;
    }
    text.iter().rposition(|byte| *byte == wanted)
}

/// Gives `found` each place that `test` marks. With many in a long text, that is faster than a search for each.
#[inline(always)]
pub fn each(text: &[u8], test: impl Fn(Block) -> Block, found: impl FnMut(usize)) {
    each_bit(text, test, |bits| bits, found);
}

/// Gives `found` each stretch of `text` between the bytes that `gaps` marks.
#[inline(always)]
pub fn each_word(text: &[u8], gaps: impl Fn(Block) -> Block, mut found: impl FnMut(Range<usize>)) {
    let (mut follows_gap, mut start) = (1, None);
    let edges = |gaps: u64| gaps ^ (gaps << 1 | std::mem::replace(&mut follows_gap, gaps >> (STRIDE - 1)));
    each_bit(text, gaps, edges, |at| match start.take() {
        Some(start) => found(start..at),
        None => start = Some(at),
    });
    start.inspect(|start| found(*start..text.len()));
}

/// Gives `found` the place of each bit that `choose` makes of the marks of each stride.
#[inline(always)]
fn each_bit(
    text: &[u8],
    test: impl Fn(Block) -> Block,
    mut choose: impl FnMut(u64) -> u64,
    mut found: impl FnMut(usize),
) {
    for (number, stride) in text.chunks(STRIDE).enumerate() {
        let marks = match stride.try_into() {
            Ok(whole) => bits(marked_blocks(whole, &test)),
            Err(_) => short_bits(stride, &test),
        };
        let mut chosen = choose(marks) & u64::MAX >> (STRIDE - stride.len());
        while chosen != 0 {
            found(number * STRIDE + chosen.trailing_zeros() as usize);
            chosen &= chosen - 1;
        }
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
        for len in (0..70_usize).chain(126..132) {
            for place in 0..=len {
                let text: Vec<u8> = (0..len).map(|at| if at < place { b'a' } else { b"\r "[at % 2] }).collect();
                assert_eq!(first(&text, spaces), (place < len).then_some(place));
                assert_eq!(byte(b' ', &text), text.iter().position(|it| *it == b' '));
                assert_eq!(last_byte(b'a', &text), place.checked_sub(1));
                let pair = first_pair(&text, 3, |left, right| among(left, *b"a") & spaces(right));
                assert_eq!(pair, text.windows(4).position(|it| it[0] == b'a' && it[3] != b'a'));
            }
        }
    }

    #[test]
    fn words_and_marks_are_found_across_strides() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in (0..200).flat_map(|len| [len; 20]) {
            let rarity = random.u8(1..100);
            let text: Vec<u8> = (0..len).map(|_| if random.u8(..=rarity) == 0 { b' ' } else { b'a' }).collect();
            let (mut words, mut places) = (Vec::new(), Vec::new());
            each_word(&text, spaces, |word| words.push(&text[word]));
            each(&text, spaces, |at| places.push(at));
            assert!(words.into_iter().eq(text.split(|byte| *byte == b' ').filter(|word| !word.is_empty())));
            assert!(places.into_iter().eq((0..len).filter(|at| text[*at] == b' ')));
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
        assert!((0..=255).all(|byte| first(&[byte], spaces).is_some() == crate::words::is_space(byte)));
    }
}
