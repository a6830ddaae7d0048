//! What is known of programs by their names: which wrap another, which only look, and which files they write.

use base::path::join;
use bstr::ByteSlice;

use super::builtins::assignment;
use super::{Act, Exports, Text};
use crate::compilations::compiler;
use crate::is_listed;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Make,
    /// It is told to start a make, in a way that cannot be followed.
    HidesMake,
    Compiler,
    /// It prints its arguments.
    Printer,
    /// It looks at files, and changes none.
    Reader,
    MakesFolders,
    /// It changes no files but those that it names.
    Writer,
    /// The words are text that is no script, or one without an end.
    Unreadable,
    Other,
}

const PRINTERS: &str = "echo printf sleep tput";
/// Their status is an answer.
const TESTS: &str = "cmp command diff egrep expr fgrep grep hash pkg-config pkgconf type which";
const READERS: &str =
    "basename cat cut date dirname head ls nproc readlink realpath sed seq sort tail tr uname uniq wc find";
/// With one of these, a reader writes or runs something after all. A single letter may stand among others.
const NOT_READING: [(&str, &[&str]); 3] = [
    ("sed", &["-i", "--in-place"]),
    ("sort", &["-o", "--output"]),
    ("find", &["-exec", "-ok", "-delete", "-fprint", "-fls"]),
];
const READING_GIT: &str = "config describe diff grep log ls-files ls-tree rev-list rev-parse show status";
const WRITERS: &str = "chmod cp install ln mktemp mv rm rmdir tee touch";
const SHELLS: &str = "ash bash dash ksh sh zsh";

/// They run the rest of their command line. Each has the options that take a value, and the number of its own operands.
/// `compile` and `depcomp` are automake's.
const WRAPPERS: &[(&str, &[&str], usize)] = &[
    ("buildcache ccache compile depcomp distcc icecc pump sccache", &[], 0),
    ("command exec fakeroot nohup setsid", &[], 0),
    ("doltcompile libtool glibtool slibtool", &["--tag", "--mode"], 0),
    ("env", &["-u", "-C"], 0),
    ("chrt taskset", &[], 1),
    ("flock", &["-w", "-E"], 1),
    ("ionice nice", &["-c", "-n"], 0),
    ("stdbuf time", &["-e", "-f", "-i", "-o"], 0),
    ("timeout", &["-k", "-s"], 1),
    (SHELLS, &["-o"], 0),
];

/// libtool takes these for itself, even after the compiler's name.
const OF_LIBTOOL: [&str; 6] = ["-Xcompiler", "-no-suppress", "-prefer-non-pic", "-prefer-pic", "-shared", "-static"];

pub fn is_shell(program: &[u8]) -> bool {
    is_listed(SHELLS, base::path::split(program).1)
}

pub struct Unwrapped<'w> {
    pub words: Vec<Text>,
    /// That of `env -C`.
    pub folder: Option<&'w Text>,
    /// That of `sh -c`, whose `words` are its arguments from `$0` on.
    pub script: Option<&'w Text>,
}

/// Takes the wrappers off a command, and notes what they do to its environment.
pub fn unwrap<'w>(mut words: &'w [Text], exports: &mut Exports) -> Unwrapped<'w> {
    let (mut folder, mut through_libtool) = (None, false);
    while let [first, rest @ ..] = words
        && let Some(&(_, with_value, mut operands)) = WRAPPERS.iter().find(|it| is_listed(it.0, first.base()))
        && !(first.is(&["command"]) && rest.first().is_some_and(|it| it.is(&["-v", "-V"])))
    {
        let (mut rest, is_env, takes_script) =
            (rest, first.base() == b"env", is_shell(&first.bytes) || first.base() == b"flock");
        through_libtool |= first.base().ends_with(b"libtool") || first.base() == b"doltcompile";
        while let [word, more @ ..] = rest {
            match (word.bytes.as_slice(), more) {
                ([b'-', b'c'] | [b'-', b'a'..=b'z', .., b'c'], [script, arguments @ ..]) if takes_script => {
                    return Unwrapped { words: arguments.to_vec(), folder, script: Some(script) }.or_opaque(words);
                }
                (_, [value, later @ ..]) if word.is(with_value) => {
                    exports.changes.extend((is_env && word.is(&["-u"])).then(|| (value.bytes.clone(), None)));
                    folder = folder.or((is_env && word.is(&["-C"])).then_some(value));
                    rest = later;
                    continue;
                }
                (b"-" | b"-i", _) if is_env => (exports.starts_empty, exports.changes) = (true, Vec::new()),
                ([b'-', ..], _) => {}
                _ if let Some((name, value)) = assignment(word) => exports.changes.push((name.to_vec(), Some(value))),
                _ if operands > 0 => operands -= 1,
                _ => break,
            }
            rest = more;
        }
        if rest.is_empty() {
            break;
        }
        words = rest;
    }
    let words = words.iter().filter(|word| !through_libtool || !word.is(&OF_LIBTOOL)).cloned().collect();
    Unwrapped { words, folder, script: None }
}

impl Unwrapped<'_> {
    /// A shell whose script is unknown is a program like any other.
    fn or_opaque(self, whole: &[Text]) -> Self {
        if self.script.and_then(Text::known).is_some() { self } else { Unwrapped { words: whole.to_vec(), ..self } }
    }
}

/// What the makefile itself calls its tools.
#[derive(Debug, Clone, Default)]
pub struct Programs {
    pub compilers: Vec<Vec<u8>>,
    /// The value of `$(MAKE)`.
    pub make: Vec<u8>,
}

impl Programs {
    pub fn is_make(&self, word: &Text) -> bool {
        word.bytes == self.make
            || !word.bytes.contains(&b' ') && matches!(word.base(), b"make" | b"gmake")
            || word.known().is_none() && [&b"$MAKE"[..], b"${MAKE"].iter().any(|it| word.bytes.starts_with(it))
    }

    /// The role of a command, and its words from the program that has the role.
    pub(super) fn recognize(&self, mut words: Vec<Text>) -> (Role, Vec<Text>) {
        let Some(first) = words.first() else { return (Role::Printer, words) };
        let name = first.base();
        let has = |option: &str| {
            words.iter().any(|word| match (option.as_bytes(), word.bytes.as_slice()) {
                ([b'-', letter], [b'-', letters @ ..]) => !letters.starts_with(b"-") && letters.contains(letter),
                (option, word) => word.starts_with(option),
            })
        };
        let is_active = || {
            NOT_READING.iter().any(|(program, options)| name == program.as_bytes() && options.iter().any(|it| has(it)))
        };
        let role = match name {
            _ if self.is_make(first) => Role::Make,
            _ if is_listed(PRINTERS, name) => Role::Printer,
            _ if (is_listed(TESTS, name) || is_listed(READERS, name)) && !is_active() => Role::Reader,
            b"mkdir" => Role::MakesFolders,
            b"install" | b"install-sh" if words.iter().any(|word| word.is(&["-d"])) => Role::MakesFolders,
            _ if is_listed(WRITERS, name) => Role::Writer,
            _ if let Some(start) = compiler::start(&words, &self.compilers) => {
                words.drain(..start);
                Role::Compiler
            }
            _ if self.hides_make(&words) => Role::HidesMake,
            b"sed" | b"sort" => Role::Writer,
            _ => Role::Other,
        };
        (role, words)
    }

    fn hides_make(&self, words: &[Text]) -> bool {
        let all: Vec<&[u8]> = words.iter().flat_map(|word| base::words::words(&word.bytes)).collect();
        all.windows(2).any(|pair| pair[1].starts_with(b"-") && self.is_make(&Text::new(pair[0])))
    }
}

pub(super) fn is_test(act: &Act) -> bool {
    act.role == Role::Reader && is_listed(TESTS, act.words[0].base())
}

/// Whether the words of a program that is not known to be a reader show that it changes files.
pub(super) fn is_known_to_write(act: &Act) -> bool {
    act.runs(&["find", "xargs"]) || act.runs(&["git"]) && !act.words.iter().any(|it| is_listed(READING_GIT, &it.bytes))
}

/// Whether the command looks at the text of a target to spare it a write.
pub fn compares(act: &Act, is_target: impl Fn(&Text) -> bool) -> bool {
    let spares = |word: &Text| ["if-change", "if_change", "if_different"].iter().any(|it| word.bytes.contains_str(it));
    act.runs(&["cmp", "diff"])
        || act.runs(&["cat", "grep"]) && act.words.iter().any(is_target)
        || act.runs(&["install"]) && act.words.iter().any(|word| word.is(&["-C", "--compare"]))
        || act.words.iter().take(3).any(spares)
}

/// The files that `rm` removes.
pub fn removals(act: &Act) -> impl Iterator<Item = &Text> {
    act.words.iter().skip(1).filter(|word| act.runs(&["rm"]) && !word.bytes.is_empty() && word.bytes[0] != b'-')
}

/// The files that a command surely writes, by its words.
pub(super) fn outputs(words: &[Text], is_folder: impl Fn(&Text) -> bool) -> Vec<Text> {
    let Some((program, arguments)) = words.split_first() else { return Vec::new() };
    let has = |options: &[&str]| arguments.iter().any(|word| word.is(options));
    let operands: Vec<&Text> = arguments.iter().filter(|word| !word.bytes.starts_with(b"-")).collect();
    let name = program.base();
    match (name, operands.as_slice()) {
        (b"touch" | b"tee", _) if !has(&["-r", "-d", "-t", "-c"]) => operands.into_iter().cloned().collect(),
        (b"mkdir", _) => operands.into_iter().cloned().collect(),
        (b"install", _) if has(&["-d"]) => operands.into_iter().cloned().collect(),
        (b"cp" | b"install", _) if has(&["-u", "-n", "-C", "--compare", "-t"]) => Vec::new(),
        (b"cp" | b"mv" | b"ln" | b"install", [sources @ .., last]) if !sources.is_empty() => {
            if !last.bytes.ends_with(b"/") && (has(&["-T", "-sfn", "-snf", "-nsf"]) || !is_folder(last)) {
                return vec![(*last).clone()];
            }
            // The values of the options of `install` look like operands.
            let sources = &sources[if name == b"install" { sources.len() - 1 } else { 0 }..];
            let inside = |source: &&Text| Text {
                bytes: join(&last.bytes, source.base()),
                doubt: super::Doubt::of_all([*source, *last]),
            };
            sources.iter().map(inside).collect()
        }
        _ if name == b"ar" || name.ends_with(b"-ar") => match arguments {
            [mode, archive, ..] if mode.bytes.iter().any(|letter| b"rq".contains(letter)) => vec![archive.clone()],
            _ => Vec::new(),
        },
        _ if is_listed(PRINTERS, name) || is_listed(TESTS, name) || is_listed("find ls make gmake uname", name) => {
            Vec::new()
        }
        _ => Vec::from_iter(arguments.windows(2).find(|pair| pair[0].is(&["-o"])).map(|pair| pair[1].clone())),
    }
}
