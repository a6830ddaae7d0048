//! The functions that Make+ adds, and its path functions, which keep escaped spaces inside a name.

use base::words::{List, trim, words};
use base::{cat, path};

use super::names::{escaped, has_blank, plain, written};
use crate::error::Result;
use crate::expand::evaluator::Evaluator;
use crate::expand::file_names::NameUse;
use crate::expand::function::{Body, Function};
use crate::functions::{folder_part, functions, split_suffix};

functions! {
    "abspath" "names" 0 1 Strict(abspath) "Makes each name absolute, without following links.";
    "addprefix" "prefix,names" 2 2 Strict(addprefix) "Puts the prefix before each name.";
    "addsuffix" "suffix,names" 2 2 Strict(addsuffix) "Puts the suffix after each name.";
    "basename" "names" 0 1 Pure(basename) "Each name without its suffix.";
    "defined" "macro" 0 1 Strict(defined) "The macro's name if it is defined, even as empty.";
    "dir" "names" 0 1 Pure(dir) "The folder of each name, with its slash.";
    "findword" "word,text" 2 2 Pure(findword) "The first argument if it is a whole word of the text, or nothing.";
    "join" "list,list,separator" 2 3 Strict(join) "Joins the names of two lists in pairs, with the separator between.";
    "not" "condition" 0 1 Pure(not) "The word true if the argument is empty, or else nothing.";
    "notdir" "names" 0 1 Pure(notdir) "Each name without its folder.";
    "quote" "names" 0 1 Pure(quote) "Puts each name that has escaped spaces in double quotes, without the escapes.";
    "realpath" "names" 0 1 Strict(realpath) "The absolute name of each existing file, with links followed.";
    "suffix" "names" 0 1 Pure(suffix) "The suffix of each name that has one.";
    "wildcard" "patterns" 0 1 Strict(wildcard) "The existing files that match the patterns, with spaces escaped.";
}

pub(super) fn find(name: &[u8]) -> Option<&'static Function> {
    FUNCTIONS.iter().find(|function| function.name.as_bytes() == name).or_else(|| crate::functions::built_in(name))
}

fn abspath(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let folder = escaped(evaluator.base_for(written(arguments[0]))?.bytes());
    evaluator.check_growth(arguments[0], folder.len())?;
    List::new(out).extend(written(arguments[0]).map(|name| path::absolute(&folder, name)));
    Ok(())
}

fn surround(evaluator: &Evaluator<'_>, [prefix, names, suffix]: [&[u8]; 3], out: &mut Vec<u8>) -> Result<()> {
    evaluator.check_growth(names, prefix.len() + suffix.len())?;
    List::new(out).extend(written(names).map(|name| cat!(prefix, name, suffix)));
    Ok(())
}

fn addprefix(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    surround(evaluator, [arguments[0], arguments[1], b""], out)
}

fn addsuffix(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    surround(evaluator, [b"", arguments[1], arguments[0]], out)
}

fn basename(arguments: &[&[u8]], out: &mut Vec<u8>) {
    List::new(out).extend(written(arguments[0]).map(|name| split_suffix(name).0));
}

fn defined(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let name = trim(arguments[0]);
    if evaluator.lookup_text(name)?.is_some() {
        out.extend_from_slice(name);
    }
    Ok(())
}

fn dir(arguments: &[&[u8]], out: &mut Vec<u8>) {
    List::new(out).extend(written(arguments[0]).map(folder_part));
}

fn findword(arguments: &[&[u8]], out: &mut Vec<u8>) {
    let wanted = trim(arguments[0]);
    out.extend_from_slice(words(arguments[1]).find(|word| *word == wanted).unwrap_or_default());
}

fn join(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let separator = arguments.get(2).copied().unwrap_or_default();
    evaluator.check_growth(arguments[0], separator.len())?;
    let (mut rights, mut list) = (written(arguments[1]), List::new(out));
    for left in written(arguments[0]) {
        list.push(rights.next().map_or_else(|| left.to_vec(), |right| cat!(left, separator, right)));
    }
    list.extend(rights);
    Ok(())
}

fn not(arguments: &[&[u8]], out: &mut Vec<u8>) {
    if trim(arguments[0]).is_empty() {
        out.extend_from_slice(b"true");
    }
}

fn notdir(arguments: &[&[u8]], out: &mut Vec<u8>) {
    List::new(out).extend(written(arguments[0]).map(|name| path::split(name).1));
}

fn quote(arguments: &[&[u8]], out: &mut Vec<u8>) {
    let quoted = plain(arguments[0]).map(|name| if has_blank(&name) { cat!("\"", name, "\"").into() } else { name });
    List::new(out).extend(quoted);
}

fn realpath(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    List::new(out).extend(evaluator.real_names(plain(arguments[0]))?.iter().map(|name| escaped(name)));
    Ok(())
}

fn suffix(arguments: &[&[u8]], out: &mut Vec<u8>) {
    List::new(out).extend(written(arguments[0]).map(|name| split_suffix(name).1).filter(|suffix| !suffix.is_empty()));
}

fn wildcard(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let mut list = List::new(out);
    evaluator.each_file_name(arguments[0], NameUse::Existing, &mut |name| list.push(escaped(name)))
}
