//! The environment of a recipe, as the record holds it.

use std::sync::LazyLock;

use base::name;
use bstr::{BString, ByteSlice};
use eval::Invocation;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use trace::fingerprint;

/// These tell of the terminal or the login, and not of the build. A final `*` stands for any ending.
const OF_THE_LOGIN: &str = "_ OLDPWD SHLVL TERM TERM_* COLORTERM COLUMNS LINES DISPLAY WAYLAND_DISPLAY WINDOWID GPG_TTY \
    SSH_* TMUX* STY WINDOW VSCODE_* GNOME_TERMINAL_* KITTY_* ITERM_* WT_* XDG_SESSION_* XDG_VTNR DBUS_SESSION_BUS_ADDRESS \
    INVOCATION_ID JOURNAL_STREAM SYSTEMD_EXEC_PID MAKE_TERMOUT MAKE_TERMERR MEMAKE_*";

/// These change with the options and the goals, or with the way that leads to a make.
const OF_MAKE: &str = "MAKEFLAGS MFLAGS GNUMAKEFLAGS CARGO_MAKEFLAGS MAKELEVEL MAKEOVERRIDES MAKECMDGOALS MAKEFILE_LIST \
    MAKE_RESTARTS MAKE_DIALECT PWD MAKE_TERMOUT MAKE_TERMERR _";

/// These tell of the user or the machine. A recipe that names one depends on it all the same.
const OF_THE_USER: &str = "HOME USER LOGNAME HOSTNAME MAIL SHELL TMPDIR XDG_* EDITOR VISUAL PAGER LESS* LS_COLORS";

fn patterns(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    list.split(|byte| matches!(byte, b' ' | b',' | b'\t' | b'\n'))
}

/// For a list of variables, in which a final `*` stands for any ending.
pub fn is_listed(list: &[u8], name: &[u8]) -> bool {
    patterns(list).any(|pattern| pattern.strip_suffix(b"*").map_or(pattern == name, |start| name.starts_with(start)))
}

/// One of the lists above, which each variable of each recipe is looked up in.
struct List {
    names: FxHashSet<&'static [u8]>,
    starts: Vec<&'static [u8]>,
}

impl List {
    fn of(texts: &[&'static str]) -> List {
        let all = || texts.iter().flat_map(|text| patterns(text.as_bytes()));
        List { names: all().collect(), starts: all().filter_map(|it| it.strip_suffix(b"*")).collect() }
    }

    fn has(&self, name: &[u8]) -> bool {
        self.names.contains(name)
            || self.starts.iter().any(|start| start.first() == name.first() && name.starts_with(start))
    }
}

fn is_ignored_by_user(invocation: &Invocation, name: &[u8]) -> bool {
    invocation.inherited(name!("MEMAKE_IGNORE_ENV")).is_some_and(|it| is_listed(it, name))
}

/// Whether it is left out when two runs of make are compared.
pub fn is_ignored(invocation: &Invocation, name: &[u8]) -> bool {
    is_listed(b"_ OLDPWD SHLVL MAKE_TERMOUT MAKE_TERMERR MEMAKE_*", name) || is_ignored_by_user(invocation, name)
}

/// The names that a shell would take from its environment.
pub fn referenced(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| *byte == b'$').skip(1).map(|rest| {
        let rest = rest.strip_prefix(b"{").unwrap_or(rest);
        &rest[..rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count()]
    })
}

/// From `NAME=value` entries, each ended by a NUL.
pub fn entries(environment: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    environment.split(|byte| *byte == 0).filter_map(|entry| entry.split_once_str("="))
}

/// Whether it takes part when two runs of a recipe are compared. It `counts` if the makefile sets it or a command names it.
pub fn is_compared(invocation: &Invocation, name: &[u8], counts: bool) -> bool {
    static LEFT_OUT: LazyLock<List> = LazyLock::new(|| List::of(&[OF_THE_LOGIN, OF_THE_USER]));
    !is_of_make(name) && !is_ignored_by_user(invocation, name) && (counts || !LEFT_OUT.has(name))
}

pub fn is_of_make(name: &[u8]) -> bool {
    static LIST: LazyLock<List> = LazyLock::new(|| List::of(&[OF_MAKE]));
    LIST.has(name)
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    pub name: BString,
    /// The value's fingerprint.
    pub value: u64,
    /// Whether another value is a change, and not only a doubt.
    pub counts: bool,
}

/// In the order of their names, with the umask as one of them.
pub fn variables<'a>(
    entries: impl Iterator<Item = (&'a [u8], &'a [u8])>,
    counts: impl Fn(&[u8]) -> bool,
) -> Vec<Variable> {
    let variable =
        |(name, value): (&[u8], &[u8])| Variable { name: name.into(), value: fingerprint(value), counts: counts(name) };
    let mut variables: Vec<Variable> = entries.map(variable).collect();
    variables.push(Variable { name: "the umask".into(), value: sys::user::umask().into(), counts: false });
    variables.sort_by(|one, other| one.name.cmp(&other.name));
    variables
}

/// Those that only one list has, or that have two values. One counts if it does in either.
pub fn differences<'a>(old: &'a [Variable], new: &'a [Variable]) -> impl Iterator<Item = (&'a BString, bool)> {
    let pairs = itertools::merge_join_by(old, new, |old, new| old.name.cmp(&new.name));
    pairs.filter_map(|pair| match pair {
        itertools::EitherOrBoth::Both(old, new) => {
            (old.value != new.value).then_some((&old.name, old.counts || new.counts))
        }
        itertools::EitherOrBoth::Left(only) | itertools::EitherOrBoth::Right(only) => Some((&only.name, only.counts)),
    })
}
