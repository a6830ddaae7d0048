//! `test` and `[`.

use base::path::join;
use world::fs::Stat;

use super::control::{Shell, Status};
use super::{Doubt, Text};

impl Shell<'_> {
    pub(super) fn test(&self, words: &[Text]) -> Status {
        let doubt = Doubt::of_all(words);
        if !doubt.is_sure() {
            return Status::Unknown(doubt);
        }
        let words: Vec<&[u8]> = words.iter().map(|word| word.bytes.as_slice()).collect();
        let holds = self.primary(&words).or_else(|| {
            let all = |terms: &[&[u8]]| {
                terms.split(|it| *it == b"-a").try_fold(true, |all, it| Some(self.primary(it)? && all))
            };
            words.split(|word| *word == b"-o").try_fold(false, |any, terms| Some(all(terms)? || any))
        });
        let hopeless =
            || if self.state.folder.doubt.is_sure() { Doubt::HOPELESS } else { self.state.folder.doubt.clone() };
        holds.map_or_else(|| Status::Unknown(hopeless()), Status::from)
    }

    /// `None` if it is unknown.
    fn primary(&self, words: &[&[u8]]) -> Option<bool> {
        let number = |word: &[u8]| str::from_utf8(word).ok()?.trim().parse::<i64>().ok();
        let time = |file| Some(self.stat(file, b"-e")?.map(|stat| stat.time));
        Some(match *words {
            [] => false,
            [word] | [b"-n", word] => !word.is_empty(),
            [b"-z", word] => word.is_empty(),
            [left, b"=" | b"==", right] => left == right,
            [left, b"!=", right] => left != right,
            [left, b"-eq", right] => number(left)? == number(right)?,
            [left, b"-ne", right] => number(left)? != number(right)?,
            [left, b"-lt", right] | [right, b"-gt", left] => number(left)? < number(right)?,
            [left, b"-le", right] | [right, b"-ge", left] => number(left)? <= number(right)?,
            [left, b"-nt", right] | [right, b"-ot", left] => time(left)? > time(right)?,
            [b"!", ref rest @ ..] if rest.len() <= 3 => !self.primary(rest)?,
            [b"(", ref inner @ .., b")"] if inner.len() <= 3 => self.primary(inner)?,
            [operator @ (b"-e" | b"-r" | b"-w" | b"-x"), file] => self.stat(file, operator)?.is_some(),
            [operator @ b"-f", file] => self.stat(file, operator)?.is_some_and(|it| it.kind.is_file()),
            [operator @ b"-d", file] => self.stat(file, operator)?.is_some_and(|it| it.kind.is_dir()),
            [operator @ b"-s", file] => self.stat(file, operator)?.is_some_and(|it| it.size > 0),
            [operator @ (b"-h" | b"-L"), file] => self.stat(file, operator)?.is_some_and(|it| it.kind.is_symlink()),
            _ => return None,
        })
    }

    /// `None` if a command that was not run may have changed the answer.
    fn stat(&self, file: &[u8], operator: &[u8]) -> Option<Option<Stat>> {
        let (fs, path) = (self.setting.db.fs(), join(self.state.folder.known()?, file));
        let found = if matches!(operator, b"-h" | b"-L") { fs.stat_entry(&path) } else { fs.stat(&path) };
        match found {
            _ if file.is_empty() => Some(None),
            _ if self.is_touched(&path) => None,
            Ok(stat) => Some(Some(stat)),
            Err(errno) => (world::ReadError::from(errno).is_answer() && !self.has_worked).then_some(None),
        }
    }

    pub(super) fn is_touched(&self, path: &[u8]) -> bool {
        !self.touched.is_empty() && self.touched.contains(&base::path::absolute(b"/", path))
    }
}
