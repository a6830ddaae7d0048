//! `find`, with the tests of names and kinds.

use base::{Name, cat};
use bstr::ByteSlice;
use world::glob;

use super::filters::number;
use super::programs::basename;
use crate::rehearsal::control::Shell;

/// A larger tree is not searched, since an editor would have to watch all of it. Below this, `find` takes the entries of
/// a folder in the order in which the system lists them.
const MOST_ENTRIES: usize = 10_000;
const MOST_WORDS: usize = 200;

enum Test<'w> {
    Name(&'w [u8]),
    NameInAnyCase(&'w [u8]),
    Path(&'w [u8]),
    Kind(u8),
    Prune,
    Print,
    Not(Box<Test<'w>>),
    All(Vec<Test<'w>>),
    Any(Vec<Test<'w>>),
}

struct Parser<'a, 'w> {
    words: &'a [&'w [u8]],
    depths: std::ops::RangeInclusive<usize>,
}

impl<'w> Parser<'_, 'w> {
    fn eat(&mut self, any: &[&str]) -> bool {
        let is_next = self.words.first().is_some_and(|word| any.iter().any(|it| it.as_bytes() == *word));
        is_next && self.words.split_off_first().is_some()
    }

    fn alternatives(&mut self) -> Option<Test<'w>> {
        let mut any = vec![self.series()?];
        while self.eat(&["-o", "-or"]) {
            any.push(self.series()?);
        }
        Some(Test::Any(any))
    }

    fn series(&mut self) -> Option<Test<'w>> {
        let mut all = vec![self.single()?];
        while !matches!(self.words, [] | [b"-o" | b"-or" | b")", ..]) {
            self.eat(&["-a", "-and"]);
            all.push(self.single()?);
        }
        // A kind costs a look at the file, which its name may spare.
        if !all.iter().any(|test| test.has(&|it| matches!(it, Test::Print | Test::Prune))) {
            all.sort_by_key(|test| matches!(test, Test::Kind(_)));
        }
        Some(Test::All(all))
    }

    fn single(&mut self) -> Option<Test<'w>> {
        let word = *self.words.split_off_first()?;
        let mut value = || self.words.split_off_first().copied();
        Some(match word {
            b"!" | b"-not" => Test::Not(self.single()?.into()),
            b"(" => self.alternatives().filter(|_| self.eat(&[")"]))?,
            b"-name" => Test::Name(value()?),
            b"-iname" => Test::NameInAnyCase(value().filter(|it| it.is_ascii() && !it.contains(&b'['))?),
            b"-path" | b"-wholename" => Test::Path(value()?),
            b"-type" => Test::Kind(value().filter(|kind| matches!(*kind, b"d" | b"f" | b"l"))?[0]),
            b"-prune" => Test::Prune,
            b"-print" => Test::Print,
            b"-mindepth" | b"-maxdepth" => {
                let (depth, (least, most)) = (number(value()?)?, self.depths.clone().into_inner());
                self.depths = if word == b"-mindepth" { depth..=most } else { least..=depth };
                Test::All(Vec::new())
            }
            _ => return None,
        })
    }
}

/// A file that the search has come to.
struct Visit<'a> {
    path: &'a [u8],
    /// As the letter of `-type`. It is looked up only where it is asked for.
    kind: &'a dyn Fn() -> u8,
    is_pruned: bool,
    output: &'a mut Vec<u8>,
}

impl Test<'_> {
    fn has(&self, is_wanted: &dyn Fn(&Test<'_>) -> bool) -> bool {
        match self {
            Test::Not(inner) => inner.has(is_wanted),
            Test::All(tests) | Test::Any(tests) => tests.iter().any(|test| test.has(is_wanted)),
            other => is_wanted(other),
        }
    }

    fn holds(&self, visit: &mut Visit<'_>) -> bool {
        match self {
            Test::Name(pattern) => return glob::matches_text(pattern, basename(visit.path, b"")),
            Test::NameInAnyCase(pattern) => {
                return glob::matches_text(
                    &pattern.to_ascii_lowercase(),
                    &basename(visit.path, b"").to_ascii_lowercase(),
                );
            }
            Test::Path(pattern) => return glob::matches_text(pattern, visit.path),
            Test::Kind(kind) => return (visit.kind)() == *kind,
            Test::Not(inner) => return !inner.holds(visit),
            Test::All(tests) => return tests.iter().all(|test| test.holds(visit)),
            Test::Any(tests) => return tests.iter().any(|test| test.holds(visit)),
            Test::Prune => visit.is_pruned = true,
            Test::Print => visit.output.extend(cat!(visit.path, "\n")),
        }
        true
    }
}

impl Shell<'_> {
    pub(super) fn find(&self, arguments: &[&[u8]]) -> Option<Vec<u8>> {
        let count = arguments.iter().take_while(|word| !matches!(**word, [] | [b'-', ..] | b"(" | b"!")).count();
        let (starts, words) = arguments.split_at(count);
        let mut parser = Parser { words: Some(words).filter(|_| words.len() <= MOST_WORDS)?, depths: 0..=usize::MAX };
        let test =
            if words.is_empty() { Test::Print } else { parser.alternatives().filter(|_| parser.words.is_empty())? };
        let test = if test.has(&|it| matches!(it, Test::Print)) { test } else { Test::All(vec![test, Test::Print]) };
        let (db, folder, mut output) = (self.setting.db, self.state.folder.known()?, Vec::new());
        let mut pending = Vec::new();
        for start in starts.iter().copied().chain(starts.is_empty().then_some(&b"."[..])).rev() {
            db.fs().stat_entry(&self.observed(start)?).ok()?;
            pending.push((start.to_vec(), true, 0));
        }
        let mut entries = 0;
        while let Some((path, may_be_folder, depth)) = pending.pop() {
            let whole = base::path::join(folder, &path);
            let kind = &|| match db.fs().stat_entry(&whole).map(|stat| stat.kind) {
                Ok(kind) if kind.is_dir() => b'd',
                Ok(kind) if kind.is_file() => b'f',
                Ok(kind) if kind.is_symlink() => b'l',
                _ => b'?',
            };
            let mut visit = Visit { path: &path, kind, is_pruned: false, output: &mut output };
            parser.depths.contains(&depth).then(|| test.holds(&mut visit));
            if visit.is_pruned || depth >= *parser.depths.end() || !may_be_folder || kind() != b'd' {
                continue;
            }
            let listing = world::listing(db, db.path(Name::new(&whole))).ok()?;
            entries += listing.entries().len();
            if entries > MOST_ENTRIES {
                return None;
            }
            let (slash, first) = (if path.ends_with_str("/") { "" } else { "/" }, pending.len());
            let inside = listing.entries().filter(|entry| !matches!(entry.name, b"." | b".."));
            pending.extend(inside.map(|entry| (cat!(path, slash, entry.name), entry.may_be_folder, depth + 1)));
            pending[first..].reverse();
        }
        Some(output)
    }
}
