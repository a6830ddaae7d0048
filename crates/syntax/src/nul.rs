//! NUL bytes in a makefile, as a crash leaves them in a file that was being written.

use std::borrow::Cow;

use base::find;

/// The text of a file as the parser gets it. A line that starts with a NUL is empty. Elsewhere a NUL hides the rest of
/// its line with the newline.
pub fn readable(file: &[u8]) -> Cow<'_, [u8]> {
    let text = base::encoding::decode(file);
    if find::byte(0, &text).is_none() {
        return text;
    }
    let kept = text.split_inclusive(|byte| *byte == b'\n').map(|line| match find::byte(0, line) {
        Some(0) => b"\n",
        Some(nul) => &line[..nul],
        None => line,
    });
    kept.collect::<Vec<_>>().concat().into()
}

/// The numbers of the lines that start with a NUL.
pub fn ignored_lines(file: &[u8]) -> Vec<u32> {
    let text = base::encoding::decode(file);
    let counted = text.split(|byte| *byte == b'\n').filter(|line| find::byte(0, line).is_none_or(|nul| nul == 0));
    counted.zip(1..).filter_map(|(line, number)| line.starts_with(b"\0").then_some(number)).collect()
}
