//! The folders that differ between two checkouts, and the marks that stand for them in the cache.

use base::cat;
use bstr::{BString, ByteSlice};
use serde::{Deserialize, Serialize};

use crate::settings::is_below;

/// No path, argument or variable holds a NUL.
const MARKS: [&[u8]; 2] = [b"\0T", b"\0H"];
/// The place of the last part of the tree's path. It has no mark, but a result may depend on it.
pub(super) const TREE_NAME: usize = 2;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Roots {
    pub tree: BString,
    /// Empty if the user has none.
    pub home: BString,
}

/// Where `folder` stands in a text as a whole name.
fn places<'a>(text: &'a [u8], folder: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    let goes_on = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-".contains(byte);
    text.find_iter(folder).filter(move |at| !text.get(at + folder.len()).is_some_and(goes_on))
}

impl Roots {
    /// The tree comes first, since it often lies in the home.
    fn all(&self) -> impl Iterator<Item = (usize, &[u8])> {
        [&self.tree[..], &self.home].into_iter().enumerate().filter(|(_, folder)| folder.len() > 1)
    }

    pub fn folder(&self, place: usize) -> &[u8] {
        match place {
            0 => &self.tree,
            TREE_NAME => base::path::split(&self.tree).1,
            _ => &self.home,
        }
    }

    /// Also as a part of a word with `_` or `-`, as in the name of a release.
    pub(super) fn is_tree_name_in(&self, text: &[u8]) -> bool {
        let (name, is_letter) =
            (self.folder(TREE_NAME), |at: usize| text.get(at).is_some_and(u8::is_ascii_alphanumeric));
        !name.is_empty() && text.find_iter(name).any(|at| !is_letter(at.wrapping_sub(1)) && !is_letter(at + name.len()))
    }

    pub fn pack_path(&self, path: &[u8]) -> Vec<u8> {
        let root = self.all().find(|(_, folder)| is_below(folder, path));
        root.map_or_else(|| path.to_vec(), |(place, folder)| cat!(MARKS[place], path[folder.len()..]))
    }

    pub fn unpack_path(&self, path: &[u8]) -> Vec<u8> {
        let root = (0..MARKS.len()).find_map(|place| Some(cat!(self.folder(place), path.strip_prefix(MARKS[place])?)));
        root.unwrap_or_else(|| path.to_vec())
    }

    pub fn pack_text(&self, text: &[u8]) -> Vec<u8> {
        self.all().fold(text.to_vec(), |text, (place, folder)| {
            let (mut packed, mut from) = (Vec::new(), 0);
            for at in places(&text, folder) {
                packed.extend(cat!(text[from..at], MARKS[place]));
                from = at + folder.len();
            }
            cat!(packed, text[from..])
        })
    }

    /// The places of those that the text names.
    pub fn named_in(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        self.all().filter(move |(_, folder)| places(text, folder).next().is_some()).map(|(place, _)| place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_checkouts_pack_alike() {
        let [one, other] =
            ["/home/a", "/home/b"].map(|home| Roots { tree: format!("{home}/src").into(), home: home.into() });
        assert_eq!(one.pack_text(b"-I/home/a/src/x /home/a/bin"), other.pack_text(b"-I/home/b/src/x /home/b/bin"));
        assert_ne!(one.pack_text(b"/home/ax"), other.pack_text(b"/home/bx"));
        assert_eq!(other.unpack_path(&one.pack_path(b"/home/a/src/x.c")), b"/home/b/src/x.c");
        assert_eq!(other.unpack_path(&one.pack_path(b"/home/a/srcx")), b"/home/b/srcx");
    }
}
