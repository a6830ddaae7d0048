//! A command that failed, and the line with which the user can run it again.

use base::shell::{commands, is_name, is_name_byte};
use base::{Name, Position, cat, count, words};
use sys::process::Exit;

use crate::Start;

/// What makes and shells set for themselves, by the start of the entry.
const PLUMBING: &str = "MAKEFLAGS= GNUMAKEFLAGS= MFLAGS= MAKELEVEL= MAKEOVERRIDES= MAKEBASEDIRECTORY= MAKE_ MEMAKE_ \
    PWD= OLDPWD= SHLVL= _= GIT_PAGER=cat MANPAGER=cat SYSTEMD_PAGER=cat";
/// What programs read although no command names it.
const COMMONLY_READ: &str = "PATH CPATH LIBRARY_PATH LD_LIBRARY_PATH PKG_CONFIG_PATH PYTHONPATH CLASSPATH LANG LC_ALL";
/// The value of a variable with one of these in its name must not end up in a log.
const SECRET: &str = "TOKEN SECRET PASS KEY CREDENTIAL AUTH";
/// Where all exported variables would be longer than this, only those that likely count are given.
const MOST_EXPORTED: usize = 300;
/// These would change or end the user's shell, or mean something else there.
const OF_THE_SHELL: &[&str] = &[
    ".", "[", "[[", "alias", "declare", "echo", "eval", "exec", "exit", "export", "function", "popd", "pushd", "read",
    "readonly", "set", "shopt", "source", "test", "trap", "ulimit", "umask", "unset",
];

#[derive(Debug, Clone)]
pub struct FailedCommand {
    /// Expanded, and without its prefixes.
    pub text: Vec<u8>,
    pub arguments: Vec<Vec<u8>>,
    /// `$(SHELL)` and its flags, also if the command needed no shell.
    pub shell: Vec<u8>,
    pub shell_flags: Vec<u8>,
    pub folder: Name,
    /// A built-in recipe has none.
    pub position: Option<Position>,
    /// `NAME=value` entries, each ended by a NUL.
    pub environment: Vec<u8>,
    pub exit: Exit,
    pub is_recursive: bool,
    pub was_echoed: bool,
    /// A listener sets it, if it is going to show the command.
    pub is_in_recap: bool,
}

/// One word of shell that survives being copied from a terminal.
fn quoted(word: &[u8]) -> Vec<u8> {
    if !word.is_empty() && word.iter().all(|byte| is_name_byte(*byte) || b"%+,-./:=@".contains(byte)) {
        return word.to_vec();
    }
    let visible = |byte: u8| match byte.is_ascii_control() && !b"\t\n".contains(&byte) {
        true => format!(r#"'"$(printf '\{byte:03o}')"'"#).into_bytes(),
        false => vec![byte],
    };
    base::shell::quote(word).into_iter().flat_map(visible).collect()
}

fn holds(text: &[u8], part: &[u8]) -> bool {
    base::find::bytes(part, text).is_some()
}

impl FailedCommand {
    pub fn variables(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        base::shell::variables(&self.environment)
    }

    /// The assignments that give it what the makefiles exported, and how many more there are.
    fn exports(&self, start: &Start) -> (Vec<Vec<u8>>, usize) {
        let is_exported = |(name, value): &(&[u8], &[u8])| {
            let entry = cat!(name, "=", value);
            !start.has(&entry) && !PLUMBING.split_whitespace().any(|it| entry.starts_with(it.as_bytes()))
        };
        let mut given: Vec<_> = self.variables().filter(is_exported).collect();
        let all = given.len();
        given.retain(|(name, _)| {
            is_name(name) && !SECRET.split(' ').any(|word| holds(&name.to_ascii_uppercase(), word.as_bytes()))
        });
        if given.iter().map(|(name, value)| name.len() + value.len()).sum::<usize>() > MOST_EXPORTED {
            given.retain(|(name, _)| {
                COMMONLY_READ.split(' ').any(|known| *name == known.as_bytes())
                    || ["$", "${"].iter().any(|sign| holds(&self.text, &cat!(sign, name)))
            });
        }
        given.sort_unstable();
        (given.iter().map(|(name, value)| cat!(name, "=", quoted(value))).collect(), all - given.len())
    }

    /// Whether the text does in the user's shell what it did in make's, after assignments if it `has_exports`.
    fn may_stand_alone(&self, has_exports: bool) -> bool {
        let commands: Vec<_> = commands(&self.text).collect();
        (self.shell.as_slice(), self.shell_flags.as_slice()) == (b"/bin/sh", b"-c")
            && !self.text.iter().any(|byte| byte.is_ascii_control() || b"$`!{(<#".contains(byte))
            && commands.iter().all(|it| it.words.first().is_some_and(|word| !word.is(OF_THE_SHELL)))
            && (!has_exports || commands.len() == 1)
    }

    /// `heading`, and below it a line to paste into a shell in any folder.
    pub fn to_run_again(&self, start: &Start, heading: &str) -> Vec<u8> {
        let (mut line, omitted) = self.exports(start);
        match self.may_stand_alone(!line.is_empty()) {
            true => line.push(self.text.trim_ascii_start().to_vec()),
            false => line.extend(self.arguments.iter().map(|word| quoted(word))),
        }
        let without = (omitted > 0).then(|| format!(", without {}", count(omitted, "more exported variable")));
        let folder = quoted(self.folder.bytes());
        cat!(heading, without.unwrap_or_default(), ":\n    cd ", folder, " && ", words::join(line), "\n")
    }
}
