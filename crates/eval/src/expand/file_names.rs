//! Turning a list into file names: quoted blanks, `./`, `~`, wildcards and archive members.

use std::borrow::Cow;

use base::find::{self, Block, among, within};
use base::path::strip_dot_slash;
use base::words::{is_blank, is_space, trim_start, word_len, words};
use base::{Batch, Name, cat, name};
use model::{Prerequisite, Traits};
use smallvec::SmallVec;
use syntax::scan::trailing_backslashes;
use world::fs::Question;
use world::{ReadError, archive, glob};

use super::evaluator::{Backing, Evaluator};
use crate::error::{Result, Stop};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NameUse {
    /// Targets and prerequisites. A wildcard that matches nothing stays as it is.
    Rule,
    /// As `Rule`, but parentheses mean nothing.
    Include,
    /// As `$(wildcard)`: only what exists, and `./` stays.
    Existing,
}

/// `name` with its leading `~` or `~user` replaced. An empty `home` means that of this process.
pub fn expand_home(name: &[u8], home: &[u8]) -> Option<Vec<u8>> {
    let rest = name.strip_prefix(b"~")?;
    let (user, rest) = rest.split_at(find::byte(b'/', rest).unwrap_or(rest.len()));
    Some(if user.is_empty() && !home.is_empty() { cat!(home, rest) } else { cat!(sys::user::home_of(user)?, rest) })
}

/// Some makes read `lib((symbol))` as the member that defines the symbol.
pub fn refuse_archive_symbol(name: &[u8]) -> Result<()> {
    match archive::split_name(name) {
        Some((_, [b'(', .., b')'])) => Err(Stop::fatal(None, cat!("attempt to use unsupported feature: '", name, "'"))),
        _ => Ok(()),
    }
}

/// Takes the next word, in which a backslash can quote a blank.
pub(crate) fn next_word<'a>(text: &mut &'a [u8]) -> Option<Cow<'a, [u8]>> {
    next_quoted(text, word_len)
}

/// As [`next_word`], but only a blank ends a file's name. Any other space, even a newline, is part of it.
fn next_name<'a>(text: &mut &'a [u8]) -> Option<Cow<'a, [u8]>> {
    next_quoted(text, |text| find::any(*b" \t", text).unwrap_or(text.len()))
}

fn next_quoted<'a>(text: &mut &'a [u8], word_len: fn(&[u8]) -> usize) -> Option<Cow<'a, [u8]>> {
    *text = trim_start(text);
    let (word, mut rest) = text.split_at(word_len(text));
    let mut word = Cow::Borrowed(word);
    while let [blank, after @ ..] = rest
        && is_blank(*blank)
        && let backslashes @ 1.. = trailing_backslashes(&word)
    {
        let owned = word.to_mut();
        owned.truncate(owned.len() - backslashes.div_ceil(2));
        if backslashes.is_multiple_of(2) {
            break;
        }
        owned.push(*blank);
        owned.extend_from_slice(&after[..word_len(after)]);
        rest = &after[word_len(after)..];
    }
    *text = rest;
    (!word.is_empty()).then_some(word)
}

/// Splits at the first `stop` that no backslash quotes, and halves the backslashes before each `stop` up to it.
pub(crate) fn split_unquoted(text: &[u8], stop: u8) -> (Cow<'_, [u8]>, Option<&[u8]>) {
    let (mut head, mut rest) = (Vec::new(), text);
    while let Some(at) = find::byte(stop, rest) {
        let backslashes = trailing_backslashes(&rest[..at]);
        if backslashes == 0 && head.is_empty() {
            return (Cow::Borrowed(&rest[..at]), Some(&rest[at + 1..]));
        }
        head.extend_from_slice(&rest[..at - backslashes.div_ceil(2)]);
        rest = &rest[at + 1..];
        if backslashes.is_multiple_of(2) {
            return (Cow::Owned(head), Some(rest));
        }
        head.push(stop);
    }
    (if head.is_empty() { Cow::Borrowed(text) } else { Cow::Owned(cat!(head, rest)) }, None)
}

/// Marks the spaces that are no blanks, and what can quote a blank or start a wildcard, a home folder or a member.
#[inline]
fn may_be_special(bytes: Block) -> Block {
    within(bytes, b'\n', b'\r') | within(bytes, b'(', b'*') | within(bytes, b'[', b'\\') | among(bytes, *b"?~")
}

/// Whether each word of the list is a name that stands for itself.
#[inline]
fn is_plain(text: &[u8]) -> bool {
    find::first_far(text, may_be_special).is_none()
}

impl Evaluator<'_> {
    pub fn each_file_name(&mut self, mut text: &[u8], usage: NameUse, found: &mut dyn FnMut(&[u8])) -> Result<()> {
        if usage == NameUse::Existing && is_plain(text) {
            return words(text).try_for_each(|word| self.find_plain_name(word, found));
        }
        let has_groups = usage != NameUse::Include && find::byte(b'(', text).is_some();
        while let Some(word) = next_name(&mut text) {
            let word = if usage == NameUse::Existing { &word } else { strip_dot_slash(&word) };
            let group =
                has_groups.then(|| find::byte(b'(', word)).flatten().filter(|open| *open > 0 && !word.ends_with(b")"));
            let ends_group = |at: &usize| text[*at] == b')' && text.get(at + 1).is_none_or(|next| is_space(*next));
            match group.and_then(|open| Some((open, (0..text.len()).find(ends_group)?))) {
                // `lib(a b)` is `lib(a) lib(b)`.
                Some((open, close)) => {
                    for member in words(&cat!(word[open + 1..], text[..close])) {
                        self.resolve_name(&cat!(word[..=open], member, ")"), usage, found)?;
                    }
                    text = &text[close + 1..];
                }
                None => self.resolve_name(word, usage, found)?,
            }
        }
        Ok(())
    }

    fn find_plain_name(&mut self, word: &[u8], found: &mut dyn FnMut(&[u8])) -> Result<()> {
        if word.ends_with(b"/") {
            return self.resolve_name(word, NameUse::Existing, found);
        }
        self.count_lookup();
        let is_there = match &mut self.backing {
            Backing::Live(session) => session.outside.db.matches_itself(word),
            Backing::Published { db, .. } => glob::matches_itself(*db, word),
        };
        if is_there? {
            found(word);
        }
        Ok(())
    }

    /// As [`Evaluator::each_file_name`] for a rule or an `include`.
    #[inline]
    fn each_interned(&mut self, text: &[u8], usage: NameUse, mut found: impl FnMut(Name)) -> Result<()> {
        if !is_plain(text) {
            return self.each_file_name(text, usage, &mut |name| found(Name::new(name)));
        }
        let mut batch = Batch::new(found);
        words(text).for_each(|word| batch.push(strip_dot_slash(word)));
        batch.finish();
        Ok(())
    }

    pub(crate) fn with_home<'n>(&mut self, name: &'n [u8]) -> Result<Cow<'n, [u8]>> {
        if !name.starts_with(b"~") {
            return Ok(Cow::Borrowed(name));
        }
        Ok(expand_home(name, &self.value_of(name!("HOME"))?).map_or(Cow::Borrowed(name), Cow::Owned))
    }

    /// Expands the `~` and the wildcards of one name.
    pub fn resolve_name(&mut self, word: &[u8], usage: NameUse, found: &mut dyn FnMut(&[u8])) -> Result<()> {
        let word = self.with_home(word)?;
        if usage != NameUse::Include {
            refuse_archive_symbol(&word)?;
        }
        if usage != NameUse::Existing && !glob::has_wildcards(&word) {
            found(&word);
            return Ok(());
        }
        let (file, member) = match archive::split_name(&word).filter(|_| usage != NameUse::Include) {
            Some((file, member)) => (file, Some(member)),
            None => (&*word, None),
        };
        self.count_lookup();
        let db = self.db();
        let mut files = glob::glob(db, file)?;
        if files.is_empty() && usage != NameUse::Existing {
            files.push(file.to_vec());
        }
        for file in files {
            let Some(member) = member else {
                found(&file);
                continue;
            };
            let all =
                glob::has_wildcards(member).then(|| archive::members(db, db.path(Name::new(&file)))).transpose()?;
            let mut members: Vec<&[u8]> = all.into_iter().flatten().map(|it| it.name.as_slice()).collect();
            members.retain(|name| glob::matches(member, name));
            members.sort_unstable();
            if members.is_empty() {
                members.push(member);
            }
            members.into_iter().for_each(|member| found(&cat!(file, "(", member, ")")));
        }
        Ok(())
    }

    /// Those of `names` that exist, made absolute and with their links followed.
    pub(crate) fn real_names(&mut self, names: impl Iterator<Item = impl AsRef<[u8]>>) -> Result<Vec<Vec<u8>>> {
        // No query follows links, so the answer cannot be memoized.
        self.live()?;
        let mut found = Vec::new();
        for name in names {
            self.count_lookup();
            self.db().note(Question::RealPath(name.as_ref()));
            match self.db().fs().real_path(name.as_ref()) {
                Ok(real) => found.push(real),
                Err(errno) => ReadError::from(errno).excuse(name)?,
            }
        }
        Ok(found)
    }

    /// A lookup costs far more time than its name takes memory, so no other limit would end a runaway recursion soon.
    fn count_lookup(&mut self) {
        self.lookups += usize::from(self.call_arguments > 0);
    }

    pub(crate) fn file_names(&mut self, text: &[u8], usage: NameUse) -> Result<SmallVec<[Name; 4]>> {
        let mut names = SmallVec::new();
        self.each_interned(text, usage, |name| names.push(name))?;
        Ok(names)
    }

    /// Reads an expanded list of prerequisites, with its `|` and `.WAIT`.
    pub fn prerequisites(&mut self, text: &[u8]) -> Result<Vec<Prerequisite>> {
        let (normal, order_only) = split_unquoted(text, b'|');
        let (mut list, barrier) = (Vec::new(), name!(".WAIT"));
        for (text, traits) in [(&*normal, Traits::empty()), (order_only.unwrap_or_default(), Traits::ORDER_ONLY)] {
            let mut wait = Traits::empty();
            self.each_interned(text, NameUse::Rule, |name| match name == barrier {
                true => wait = Traits::AFTER_WAIT,
                false => list.push(Prerequisite { name, traits: traits | std::mem::take(&mut wait) }),
            })?;
        }
        Ok(list)
    }
}
