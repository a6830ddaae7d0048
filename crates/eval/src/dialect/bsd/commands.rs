//! A target's commands, and the local variables that they are expanded with.

use base::words::{is_space, join};
use base::{Name, cat, name, path};
use model::{Automatic, Marks, Prefixes, Recipe, Traits, member_or_file};
use options::bsd::Debug;
use world::archive;

use super::trace;
use crate::error::Result;
use crate::expand::evaluator::Evaluator;

/// Whether a command seems to start a make.
fn looks_recursive(command: &[u8]) -> bool {
    let mut words = command.split(|byte| is_space(*byte) || b";&|()`'\"".contains(byte));
    words.any(|word| !word.starts_with(b"-") && path::split(word).1.ends_with(b"make") && !word.ends_with(b".make"))
}

impl Evaluator<'_> {
    pub(crate) fn bind_locals(&mut self, automatic: &Automatic) {
        let in_archive = archive::split_name(&automatic.target);
        let target = in_archive.map_or(automatic.target.as_slice(), |(_, member)| member);
        let (archive, member) = in_archive.unwrap_or_default();
        let all = automatic.distinct(|_| true);
        let newer = automatic.distinct(|traits| traits.contains(Traits::CHANGED));
        for (name, value) in [
            (b'@', target),
            (b'%', member),
            (b'!', archive),
            (b'*', if automatic.stem.is_empty() { target } else { &automatic.stem }),
            (b'>', &join(all.iter().map(member_or_file))),
            (b'?', &join(newer.iter().map(member_or_file))),
        ] {
            self.bind(Name::byte(name), value);
        }
        let implied = automatic.distinct(|traits| traits.contains(Traits::IMPLIED)).pop().map(Name::bytes);
        if let Some(source) = implied.or(automatic.is_last_resort.then_some(target)) {
            self.bind(Name::byte(b'<'), source);
        }
        if let Ok(state) = self.bsd() {
            state.target = Some(Name::new(&automatic.target));
        }
    }

    pub(crate) fn expand_commands(&mut self, recipe: &Recipe) -> Result<Vec<(Prefixes, Vec<u8>)>> {
        let session = self.live()?;
        let marks = session.reading.bsd().target.map(|target| session.reading.rules.marks(target)).unwrap_or_default();
        let mut commands = Vec::with_capacity(recipe.lines.len());
        if session.reading.options.bsd.debug.contains(Debug::RANDOMNESS)
            && !session.reading.options.just_print
            && let Some(most @ 1..) = self.number_in(name!("RANDOM_DELAY"))?
        {
            commands.push((Prefixes::SILENT, format!("sleep {}", fastrand::u32(..=most)).into_bytes()));
        }
        for line in &recipe.lines {
            self.at = line.at;
            self.bsd()?.in_command = true;
            let text = self.expand(&line.written);
            self.bsd()?.in_command = false;
            let (text, session) = (text?, self.live()?);
            let (mut prefixes, command) = Prefixes::split(&text);
            let seems_expensive = || prefixes.contains(Prefixes::RECURSIVE) || looks_recursive(command);
            if marks.contains(Marks::EXPENSIVE) || !marks.contains(Marks::CHEAP) && seems_expensive() {
                trace(session, Debug::EXPENSIVE, || cat!("expensive: ", command));
                prefixes |= Prefixes::EXCLUSIVE;
            }
            if marks.contains(Marks::RECURSIVE) {
                prefixes |= Prefixes::RECURSIVE;
            }
            if (marks | session.reading.rules.settings.everywhere).contains(Marks::IGNORE_ERRORS)
                || session.reading.options.ignore_errors
            {
                prefixes |= Prefixes::IGNORE_ERRORS;
            }
            commands.push((prefixes, text));
        }
        self.at = None;
        Ok(commands)
    }
}
