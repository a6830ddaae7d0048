//! How a recipe is expanded, and with which shell it runs.

use std::rc::Rc;

use base::words::{is_blank, trim_start};
use base::{Name, find, name};
use model::{AUTOMATIC_LISTS, Automatic, Flavor, Origin, Prefixes, Recipe, Settings, ShellSettings};
use syntax::scan::{reference_end, trailing_backslashes};

use crate::error::Result;
use crate::expand::evaluator::Evaluator;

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

impl Evaluator<'_> {
    pub(crate) fn bind_gnu_automatic(&mut self, automatic: &Automatic) {
        automatic.singles().into_iter().for_each(|(name, value)| self.bind(Name::byte(name), value));
        // An object can have thousands of headers, and few recipes ask for them.
        let shared = Rc::new(automatic.clone());
        for name in AUTOMATIC_LISTS {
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
