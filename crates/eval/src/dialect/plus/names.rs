//! Lists of file names, in which a backslash makes a space part of a name.

use std::borrow::Cow;

use base::words::{is_blank, trim_start};
use syntax::scan::trailing_backslashes;

use crate::expand::file_names::next_word;

/// The names of a list as they are written, with their backslashes.
pub(super) fn written(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let start = trim_start(text);
        next_word(&mut text)?;
        Some(&start[..start.len() - text.len()])
    })
}

/// The names of a list as the disk has them.
pub(super) fn plain(mut text: &[u8]) -> impl Iterator<Item = Cow<'_, [u8]>> {
    std::iter::from_fn(move || next_word(&mut text))
}

pub(super) fn has_blank(name: &[u8]) -> bool {
    name.iter().copied().any(is_blank)
}

/// The name as a list must hold it.
pub(super) fn escaped(name: &[u8]) -> Cow<'_, [u8]> {
    if !has_blank(name) {
        return Cow::Borrowed(name);
    }
    let mut text = Vec::with_capacity(name.len() + 4);
    for (at, &byte) in name.iter().enumerate() {
        if is_blank(byte) {
            text.extend(std::iter::repeat_n(b'\\', trailing_backslashes(&name[..at]) + 1));
        }
        text.push(byte);
    }
    Cow::Owned(text)
}
