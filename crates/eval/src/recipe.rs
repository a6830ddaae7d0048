//! Recipes, and the automatic variables that they are expanded with.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use base::words::{is_blank, is_space, join, trim_start};
use base::{Name, find, name};
use bitflags::bitflags;
use rustc_hash::FxHashSet;
use syntax::scan::{reference_end, trailing_backslashes};
use world::archive;

use crate::command_line::Shell;
use crate::error::Result;
use crate::evaluator::Evaluator;
use crate::rules::{Prerequisite, Settings, Traits};
use crate::source::Location;
use crate::text::{Text, Value};
use crate::variables::{Flavor, Origin};

bitflags! {
    /// What `@`, `-` and `+` ask for.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Prefixes: u8 {
        const SILENT = 1;
        const IGNORE_ERRORS = 1 << 1;
        const RECURSIVE = 1 << 2;
        /// No other job starts while it runs.
        const EXCLUSIVE = 1 << 3;
    }
}

impl Prefixes {
    /// The prefixes that start `text`, and the rest of it.
    pub fn split(mut text: &[u8]) -> (Prefixes, &[u8]) {
        let mut prefixes = Prefixes::empty();
        while let [first, rest @ ..] = text {
            prefixes |= match first {
                b'@' => Prefixes::SILENT,
                b'-' => Prefixes::IGNORE_ERRORS,
                b'+' => Prefixes::RECURSIVE,
                _ if is_blank(*first) => Prefixes::empty(),
                _ => break,
            };
            text = rest;
        }
        (prefixes, text)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RecipeLine {
    /// As written, without the recipe prefix.
    pub written: Value,
    /// Its own place, in a dialect that does not count lines from the recipe's first.
    pub at: Option<Location>,
}

impl RecipeLine {
    pub fn new(written: Value) -> RecipeLine {
        RecipeLine { written, at: None }
    }

    /// The prefixes that show before expansion. A line that names `$(MAKE)` is recursive.
    pub fn prefixes(&self) -> Prefixes {
        let (mut prefixes, rest) = Prefixes::split(self.written.bytes());
        if [b"$(MAKE)", b"${MAKE}"].iter().any(|make| find::bytes(*make, rest).is_some()) {
            prefixes |= Prefixes::RECURSIVE;
        }
        prefixes
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recipe {
    pub lines: Vec<RecipeLine>,
    /// The first line. A built-in recipe has none.
    pub at: Option<Location>,
    /// The recipe prefix in force where it was written.
    pub prefix: u8,
}

impl Recipe {
    pub fn built_in(text: &'static str) -> Arc<Recipe> {
        let line = |text| RecipeLine::new(Text::constant(text));
        let has_one_line = find::byte(b'\n', text.as_bytes()).is_none();
        let lines = if has_one_line { vec![line(text)] } else { text.split('\n').map(line).collect() };
        Arc::new(Recipe { lines, at: None, prefix: b'\t' })
    }

    /// The place of a line, counting from zero.
    pub fn place(&self, line: u32) -> Option<Location> {
        self.lines.get(line as usize).and_then(|line| line.at).or(self.at.map(|at| at.later(line)))
    }

    /// Whether it holds nothing but prefixes and space.
    pub fn is_blank(&self) -> bool {
        self.lines.iter().flat_map(|line| line.written.bytes()).all(|byte| is_space(*byte) || b"@-+".contains(byte))
    }

    /// The lines as they are run: under `.ONESHELL`, all as one.
    pub fn commands(&self, one_shell: bool) -> Cow<'_, [RecipeLine]> {
        if !one_shell || self.lines.len() < 2 {
            return Cow::Borrowed(&self.lines);
        }
        let script = bstr::join("\n", self.lines.iter().map(|line| line.written.bytes()));
        Cow::Owned(vec![RecipeLine::new(Text::shared(script))])
    }
}

/// Continuations stay for the shell, except inside references, where each becomes one space.
fn join_inside_references(text: &[u8]) -> Option<Vec<u8>> {
    find::byte(b'\n', text)?;
    let (mut joined, mut from) = (Vec::with_capacity(text.len()), 0);
    while let Some(dollar) = find::byte(b'$', &text[from..]).map(|at| from + at) {
        joined.extend_from_slice(&text[from..dollar]);
        from = if matches!(text.get(dollar + 1), Some(b'(' | b'{')) { reference_end(text, dollar) } else { dollar + 1 };
        let mut rest = &text[dollar..from];
        while let Some(newline) = find::byte(b'\n', rest) {
            if trailing_backslashes(&rest[..newline]).is_multiple_of(2) {
                joined.extend_from_slice(&rest[..=newline]);
                rest = &rest[newline + 1..];
                continue;
            }
            joined.extend_from_slice(&rest[..newline - 1]);
            while joined.pop_if(|byte| is_blank(*byte)).is_some() {}
            joined.push(b' ');
            rest = trim_start(&rest[newline..]);
        }
        joined.extend_from_slice(rest);
    }
    joined.extend_from_slice(&text[from..]);
    Some(joined).filter(|joined| joined != text)
}

/// What the automatic variables are made of.
#[derive(Debug, Clone, Default)]
pub struct Automatic {
    pub target: Vec<u8>,
    pub stem: Vec<u8>,
    /// Those that go into `$?` are marked as changed.
    pub prerequisites: Arc<[Prerequisite]>,
    /// Whether the recipe is that of `.DEFAULT`, in which `$<` is the target.
    pub is_last_resort: bool,
}

impl Automatic {
    /// A file that is both a normal and an order-only prerequisite is a normal one, at its first place.
    pub fn merged(&self) -> Cow<'_, Automatic> {
        let is_normal = |it: &&Prerequisite| !it.traits.contains(Traits::ORDER_ONLY);
        if self.prerequisites.iter().all(|it| is_normal(&it)) {
            return Cow::Borrowed(self);
        }
        let normal: FxHashSet<Name> = self.prerequisites.iter().filter(is_normal).map(|it| it.name).collect();
        let mut merged = self.clone();
        Arc::make_mut(&mut merged.prerequisites)
            .iter_mut()
            .filter(|it| normal.contains(&it.name))
            .for_each(|it| it.traits -= Traits::ORDER_ONLY);
        Cow::Owned(merged)
    }

    /// The prerequisites that pass `wanted`, each once, with archive members by their own names.
    pub fn distinct(&self, wanted: impl Fn(Traits) -> bool) -> Vec<Name> {
        let names = self.prerequisites.iter().filter(|it| wanted(it.traits)).map(|it| it.name);
        let mut names: Vec<Name> = names.collect();
        let mut seen = FxHashSet::with_capacity_and_hasher(names.len(), Default::default());
        names.retain(|name| seen.insert(*name));
        names
    }

    /// The variables that hold one name.
    fn singles(&self) -> [(u8, &[u8]); 4] {
        let (target, member) = archive::split_name(&self.target).unwrap_or((&self.target, b""));
        let first = self.prerequisites.iter().find(|it| !it.traits.contains(Traits::ORDER_ONLY));
        let first = if self.is_last_resort { target } else { first.map_or(&[][..], |it| it.name.bytes()) };
        [(b'@', target), (b'%', member), (b'*', &self.stem), (b'<', first)]
    }

    /// The value of one of [`LISTS`].
    fn list(&self, variable: u8) -> Vec<u8> {
        let is_normal = |traits: Traits| !traits.contains(Traits::ORDER_ONLY);
        let names = match variable {
            b'+' => self.prerequisites.iter().filter(|it| is_normal(it.traits)).map(|it| it.name).collect(),
            b'^' => self.merged().distinct(is_normal),
            b'?' => self.merged().distinct(|traits| is_normal(traits) && traits.contains(Traits::CHANGED)),
            _ => self.merged().distinct(|traits| !is_normal(traits)),
        };
        join(names.iter().map(member_or_file))
    }

    /// Gives `found` each variable with its value.
    pub fn each(&self, mut found: impl FnMut(Name, &[u8])) {
        self.singles().into_iter().for_each(|(name, value)| found(Name::byte(name), value));
        LISTS.into_iter().for_each(|name| found(Name::byte(name), &self.list(name)));
    }
}

/// The automatic variables that list prerequisites.
const LISTS: [u8; 4] = *b"+^?|";

pub(crate) fn member_or_file(name: &Name) -> &'static [u8] {
    archive::split_name(name.bytes()).map_or(name.bytes(), |(_, member)| member)
}

/// The values of the variables that decide how a command runs.
#[derive(Debug, Clone)]
pub struct ShellSettings {
    pub program: Vec<u8>,
    pub flags: Vec<u8>,
    pub ifs: Vec<u8>,
    pub one_shell: bool,
    /// Whether the shell gets `-e` unless errors are ignored, and reads all quoting itself.
    pub is_strict: bool,
    /// Whether `flags` is the `-ec` of `.POSIX`, which a line whose errors are ignored does without.
    pub stops_at_errors_by_default: bool,
}

impl ShellSettings {
    pub fn shell(&self) -> Shell<'_> {
        Shell { program: &self.program, flags: &self.flags, ifs: &self.ifs, one_shell: self.one_shell }
    }

    pub fn shell_for(&self, prefixes: Prefixes, command: &[u8]) -> Shell<'_> {
        let mut shell = self.shell();
        if self.is_strict && !prefixes.contains(Prefixes::IGNORE_ERRORS) {
            shell.flags = b"-ec";
        }
        if self.stops_at_errors_by_default && prefixes.contains(Prefixes::IGNORE_ERRORS) {
            shell.flags = b"-c";
        }
        if self.is_strict && command.contains(&b'\\') {
            // The shell's own `echo` may read backslashes, so no word is split here.
            shell.ifs = b"\\";
        }
        shell
    }
}

impl Evaluator<'_> {
    pub(crate) fn bind_gnu_automatic(&mut self, automatic: &Automatic) {
        automatic.singles().into_iter().for_each(|(name, value)| self.bind(Name::byte(name), value));
        // An object can have thousands of headers, and few recipes ask for them.
        let shared = Rc::new(automatic.clone());
        for name in LISTS {
            let automatic = shared.clone();
            self.locals.defer(Name::byte(name), move || automatic.list(name));
        }
    }

    /// Expands each of [`Recipe::commands`], and drops the recipe prefix from continued lines.
    /// `then` sees each line before the next is expanded.
    pub(crate) fn expand_lines(
        &mut self,
        recipe: &Recipe,
        mut then: impl FnMut(&mut Self, &[u8]),
    ) -> Result<Vec<(Prefixes, Vec<u8>)>> {
        let one_shell = self.live()?.rules().settings.one_shell;
        let mut expanded = Vec::with_capacity(recipe.lines.len());
        for (index, line) in recipe.commands(one_shell).iter().enumerate() {
            self.at = recipe.at.map(|at| at.later(index as u32));
            let mut text = match join_inside_references(line.written.bytes()) {
                Some(joined) => self.expand_bytes(&joined)?,
                None => self.expand(&line.written)?,
            };
            if find::byte(b'\n', &text).is_some() {
                text = find::replace(&text, &[b'\n', recipe.prefix], b"\n");
            }
            then(self, &text);
            expanded.push((line.prefixes(), text));
        }
        self.at = None;
        Ok(expanded)
    }

    /// GNU make expands the stored text whatever its flavour, so a target's `+=` is not added to what it inherits.
    fn shell_flags(&mut self) -> Result<Vec<u8>> {
        match self.lookup(name!(".SHELLFLAGS"))?.filter(|flags| flags.flavor != Flavor::Recursive) {
            Some(flags) => self.expand(&flags.value),
            None => self.value_of(name!(".SHELLFLAGS")),
        }
    }

    pub(crate) fn gnu_shell_settings(&mut self) -> Result<ShellSettings> {
        let quiet = std::mem::replace(&mut self.quiet, true);
        let (program, flags, ifs) = (self.value_of(name!("SHELL")), self.shell_flags(), self.value_of(name!("IFS")));
        self.quiet = quiet;
        let Settings { one_shell, posix, .. } = self.live()?.rules().settings;
        let stops_at_errors_by_default =
            posix && self.lookup(name!(".SHELLFLAGS"))?.is_some_and(|flags| flags.origin == Origin::Default);
        Ok(ShellSettings {
            program: program?,
            flags: flags?,
            ifs: ifs?,
            one_shell,
            is_strict: false,
            stops_at_errors_by_default,
        })
    }
}
