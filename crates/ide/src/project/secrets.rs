//! Keeps the values of the environment out of what the editor shows, since they may be secrets.

use base::{Name, cat};
use bstr::ByteSlice;
use eval::Session;
use model::SourceText;

/// They say where and as whom the editor runs, and paths are built on them.
const PUBLIC: [&str; 12] =
    ["HOME", "LANG", "LOGNAME", "OLDPWD", "OS", "OSTYPE", "PATH", "PWD", "SHELL", "TERM", "TMPDIR", "USER"];
/// A shorter value is a switch, and would be found in many a text by chance.
const SHORTEST_SECRET: usize = 4;

fn is_named_in_makefiles(session: &Session, name: Name) -> bool {
    session.file_readings().into_iter().any(|id| match &session.reading.sources.get(id).text {
        SourceText::File { map, .. } => map.text().as_bytes().contains_str(name),
        _ => false,
    })
}

/// `text` with `‹$NAME›` for the value of each variable of the environment that the makefiles name, but for `asked`.
pub fn concealed(session: &Session, text: &[u8], asked: Option<Name>) -> Vec<u8> {
    let environment = session.invocation.environment.iter().map(|(name, value)| (*name, value.trim_ascii()));
    let mut secrets: Vec<(Name, &[u8])> = environment
        .filter(|(name, value)| value.len() >= SHORTEST_SECRET && Some(*name) != asked && text.contains_str(value))
        .filter(|(name, _)| !PUBLIC.iter().any(|it| it.as_bytes() == name.bytes()))
        .filter(|(name, _)| is_named_in_makefiles(session, *name))
        .collect();
    // One value may be a part of another.
    secrets.sort_by_key(|(_, value)| usize::MAX - value.len());
    secrets.into_iter().fold(text.to_vec(), |text, (name, value)| text.replace(value, cat!("‹$", name, "›")))
}

pub fn holds_secret(session: &Session, text: &[u8]) -> bool {
    concealed(session, text, None) != text
}
