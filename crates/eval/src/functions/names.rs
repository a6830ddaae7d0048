//! Functions on file names.

use base::words::{List, words};
use base::{Name, cat, describe, path};

use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::expand::file_names::NameUse;

pub fn folder_part(name: &[u8]) -> &[u8] {
    Some(path::split(name).0).filter(|folder| !folder.is_empty()).unwrap_or(b"./")
}

pub fn dir(arguments: &[&[u8]], out: &mut Vec<u8>) {
    List::new(out).extend(words(arguments[0]).map(folder_part));
}

pub fn notdir(arguments: &[&[u8]], out: &mut Vec<u8>) {
    List::new(out).extend(words(arguments[0]).map(|name| path::split(name).1));
}

pub fn split_suffix(name: &[u8]) -> (&[u8], &[u8]) {
    let dot = name.iter().rposition(|byte| matches!(byte, b'.' | b'/')).filter(|at| name[*at] == b'.');
    name.split_at(dot.unwrap_or(name.len()))
}

pub fn basename(arguments: &[&[u8]], out: &mut Vec<u8>) {
    List::new(out).extend(words(arguments[0]).map(|name| split_suffix(name).0));
}

pub fn suffix(arguments: &[&[u8]], out: &mut Vec<u8>) {
    List::new(out).extend(words(arguments[0]).map(|name| split_suffix(name).1).filter(|suffix| !suffix.is_empty()));
}

impl Evaluator<'_> {
    /// The folder in which these names are made absolute. It is empty while the command line is being read.
    pub(crate) fn base_for<'n>(&mut self, mut names: impl Iterator<Item = &'n [u8]>) -> Result<Name> {
        let folder = self.live()?.invocation.folder;
        // With any other answer, `rm -r $(abspath build)/*` would reach for the root.
        if folder == Name::EMPTY
            && names.any(|name| !name.starts_with(b"/"))
            && let Err(error) = self.db().fs().real_path(b".")
        {
            return Err(Stop::fatal(self.at, cat!("abspath: getcwd: ", describe(&error.into()))));
        }
        Ok(folder)
    }
}

pub fn abspath(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let folder = evaluator.base_for(words(arguments[0]))?;
    evaluator.check_growth(arguments[0], folder.bytes().len())?;
    let known = words(arguments[0]).filter(|name| name.starts_with(b"/") || !folder.bytes().is_empty());
    List::new(out).extend(known.map(|name| path::absolute(folder.bytes(), name)));
    Ok(())
}

pub fn realpath(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    List::new(out).extend(evaluator.real_names(words(arguments[0]))?);
    Ok(())
}

pub fn wildcard(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let mut list = List::new(out);
    evaluator.each_file_name(arguments[0], NameUse::Existing, &mut |name| list.push(name))
}
