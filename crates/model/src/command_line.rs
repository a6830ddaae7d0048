//! Turns the text of a command into a program's arguments, without a shell where none is needed.

use std::borrow::Cow;

use base::shell::lexer::{Quoting, Token, token};

use crate::Prefixes;

const DEFAULT_SHELL: &[u8] = b"/bin/sh";

/// Outside single quotes, any of these calls for a shell.
const SPECIAL: [bool; 256] = {
    let characters = b"!\"#$&()*;<>?[]^`{|}~";
    let mut table = [false; 256];
    let mut index = 0;
    while index < characters.len() {
        table[characters[index] as usize] = true;
        index += 1;
    }
    table
};

/// Commands that only a shell can run.
const BUILT_IN: &[&str] = &[
    ".", ":", "alias", "bg", "break", "case", "cd", "command", "continue", "eval", "exec", "exit", "export", "fc",
    "fg", "for", "getopts", "hash", "if", "jobs", "login", "logout", "read", "readonly", "return", "set", "shift",
    "test", "times", "trap", "type", "ulimit", "umask", "unalias", "unset", "wait", "while",
];

const POSIX_SHELLS: &[&str] = &["sh", "bash", "ksh", "rksh", "zsh", "ash", "dash"];

type Words = Vec<Vec<u8>>;

/// The variables that decide how a command runs.
#[derive(Debug, Clone, Copy)]
pub struct Shell<'a> {
    /// `$(SHELL)`
    pub program: &'a [u8],
    /// `$(.SHELLFLAGS)`
    pub flags: &'a [u8],
    /// `$(IFS)`
    pub ifs: &'a [u8],
    pub one_shell: bool,
}

impl Shell<'_> {
    const DEFAULT: Shell<'static> = Shell { program: DEFAULT_SHELL, flags: b"-c", ifs: b"", one_shell: false };

    /// Whether we know how this shell would split a simple command.
    fn is_predictable(&self) -> bool {
        self.program == DEFAULT_SHELL
            && is_plain_flag(self.flags)
            && self.ifs.iter().all(|byte| b" \t\n".contains(byte))
    }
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

/// What a newline without a backslash means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Newline {
    EndsCommand,
    IsText,
}

/// The arguments of the first command of an expanded recipe line, if it has any, and the rest of the line from
/// the newline that ends that command.
pub fn arguments<'a>(line: &'a [u8], shell: &Shell<'_>) -> (Option<Words>, &'a [u8]) {
    first_command(line, shell, if shell.one_shell { Newline::IsText } else { Newline::EndsCommand })
}

/// The arguments for the text of `$(shell)` or `!=`, which is one command however many lines it has.
pub fn function_arguments(text: &[u8], shell: &Shell<'_>) -> Option<Words> {
    first_command(text, shell, Newline::IsText).0
}

/// What each shell gets of an expanded recipe line, which may hold several commands, each with its prefixes.
pub fn scripts(line: &[u8]) -> Vec<Vec<u8>> {
    let lines: Vec<&[u8]> = line.split_inclusive(|byte| *byte == b'\n').collect();
    let joined = lines.chunk_by(|line, _| line.ends_with(b"\\\n")).map(<[&[u8]]>::concat);
    let trimmed = |script: Vec<u8>| {
        let mut script = Prefixes::split(&script).1;
        // A continued line may have expanded to nothing.
        while let [rest @ .., b'\\', b'\n'] | [rest @ .., b' ' | b'\t' | b'\r' | b'\n'] = script {
            script = rest;
        }
        script.to_vec()
    };
    joined.map(trimmed).collect()
}

/// Whether these arguments are a shell's `:`, for which a recipe starts no process.
pub fn does_nothing(arguments: &[Vec<u8>]) -> bool {
    matches!(arguments, [program, flag, text] if text == b":" && is_plain_flag(flag) && is_posix_shell(program))
}

/// A `.ONESHELL` recipe as it is run and echoed: for a POSIX shell, no line starts with a blank, `@`, `-` or `+`.
pub fn strip_prefixes<'a>(script: &'a [u8], shell: &Shell<'_>) -> Cow<'a, [u8]> {
    if !shell.one_shell || !is_posix_shell(shell.program) {
        return Cow::Borrowed(script);
    }
    let mut stripped = Vec::with_capacity(script.len());
    let mut continued = false;
    for line in script.split_inclusive(|&byte| byte == b'\n') {
        let prefix = if continued { 0 } else { line.iter().take_while(|byte| b" \t@-+".contains(byte)).count() };
        stripped.extend_from_slice(&line[prefix..]);
        continued = line.iter().rev().skip(1).take_while(|&&byte| byte == b'\\').count() % 2 == 1;
    }
    Cow::Owned(stripped)
}

fn is_plain_flag(flags: &[u8]) -> bool {
    matches!(flags, b"-c" | b"-ec")
}

fn is_posix_shell(program: &[u8]) -> bool {
    let name = program.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
    is_among(name, POSIX_SHELLS)
}

fn is_among(word: &[u8], list: &[&str]) -> bool {
    list.iter().any(|entry| entry.as_bytes() == word)
}

fn skip_blanks(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()..]
}

fn first_command<'a>(text: &'a [u8], shell: &Shell<'_>, newline: Newline) -> (Option<Words>, &'a [u8]) {
    let text = skip_blanks(text);
    if text.is_empty() {
        return (None, text);
    }
    if shell.is_predictable()
        && let Some((words, rest)) = split_simple(text, shell, newline)
    {
        return (Some(words).filter(|words| !words.is_empty()), rest);
    }
    if shell.one_shell {
        return (Some(for_one_shell(text, shell)), b"");
    }
    let (command, rest) = match newline {
        Newline::EndsCommand => split_at_line_end(text),
        Newline::IsText => (text, &b""[..]),
    };
    (if command.is_empty() { None } else { through_shell(command, shell) }, rest)
}

/// Splits a command as a shell would. `None` if it takes a real shell.
fn split_simple<'a>(mut text: &'a [u8], shell: &Shell<'_>, newline: Newline) -> Option<(Words, &'a [u8])> {
    let mut words = Words::new();
    let mut word = Vec::new();
    let mut has_quotes = false;
    while let Some((token, rest)) = token(text, Quoting::None) {
        if token == Token::Byte(b'\n') && newline == Newline::EndsCommand {
            break;
        }
        text = rest;
        match token {
            Token::Byte(b'\n') if shell.one_shell => return None,
            Token::Byte(b'=') if words.is_empty() => return None,
            Token::Byte(b' ' | b'\t') => {
                words.push(std::mem::take(&mut word));
                has_quotes = false;
                text = skip_blanks(text);
            }
            Token::SingleQuoted(quoted) if newline == Newline::IsText || split_at_line_end(quoted).1.is_empty() => {
                word.extend_from_slice(quoted);
                has_quotes = true;
            }
            Token::Continuation if word.is_empty() => text = skip_blanks(text),
            // A backslash at the very end is dropped.
            Token::Continuation | Token::Byte(b'\\') => {}
            Token::Escaped(byte) => word.push(byte),
            Token::Byte(byte) if !SPECIAL[usize::from(byte)] => word.push(byte),
            _ => return None,
        }
    }
    if has_quotes || !word.is_empty() {
        words.push(word);
    }
    (!words.first().is_some_and(|first| is_among(first, BUILT_IN))).then_some((words, text))
}

/// Splits at the first newline that follows no backslash. As in GNU make, even an escaped backslash counts.
fn split_at_line_end(text: &[u8]) -> (&[u8], &[u8]) {
    match base::find::each_byte(b'\n', text).find(|&at| !text[..at].ends_with(b"\\")) {
        Some(at) => text.split_at(at),
        None => (text, b""),
    }
}

/// `SHELL` and `.SHELLFLAGS` may hold several words and quotes, so they are read as a command of their own, with
/// `command` as its last word.
fn through_shell(command: &[u8], shell: &Shell<'_>) -> Option<Words> {
    let mut line = Vec::with_capacity(shell.program.len() + shell.flags.len() + 8);
    for &byte in shell.program {
        if SPECIAL[usize::from(byte)] {
            line.push(b'\\');
        }
        line.push(byte);
    }
    line.push(b' ');
    line.extend_from_slice(shell.flags);
    line.push(b' ');
    // Mostly the command stays one word, which then need not be escaped and split again.
    let is_whole =
        !command.starts_with(b"\n") && base::find::each_byte(b'\n', command).all(|at| command[at - 1] == b'\\');
    if let Some((mut words, _)) =
        split_simple(skip_blanks(&[&line[..], b"x"].concat()), &Shell::DEFAULT, Newline::IsText)
        && is_whole
        && words.len() > 1
        && words.pop_if(|last| last == b"x").is_some()
    {
        words.push(command.to_vec());
        return Some(words);
    }
    let mut previous = 0;
    for &byte in command {
        // Escaping a bare newline makes it vanish, as it does in GNU make's `$(shell)`.
        let is_continuation = byte == b'\n' && previous == b'\\';
        if !is_continuation && (SPECIAL[usize::from(byte)] || matches!(byte, b'\\' | b'\'' | b' ' | b'\t'..=b'\r')) {
            line.push(b'\\');
        }
        line.push(byte);
        previous = byte;
    }
    function_arguments(&line, &Shell::DEFAULT)
}

/// Here `SHELL` is one word, whatever it holds.
fn for_one_shell(script: &[u8], shell: &Shell<'_>) -> Words {
    let script = strip_prefixes(script, shell).into_owned();
    let program = shell.program.to_vec();
    match split_simple(skip_blanks(shell.flags), &Shell::DEFAULT, Newline::IsText) {
        Some((flags, _)) => [program].into_iter().chain(flags).chain([script]).collect(),
        // GNU make garbles flags that only a shell can read. Let one read them.
        None => {
            let launcher = [b"exec \"$0\" ", shell.flags, b" \"$1\""].concat();
            vec![DEFAULT_SHELL.to_vec(), b"-c".to_vec(), launcher, program, script]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SH: Shell<'static> = Shell::DEFAULT;
    const ONE: Shell<'static> = Shell { one_shell: true, ..SH };

    fn show(words: Option<Words>) -> String {
        words.unwrap_or_default().iter().map(|word| format!("<{}>", String::from_utf8_lossy(word))).collect()
    }

    /// `expected` is each argument in angle brackets, then the rest of the line.
    #[track_caller]
    fn check(shell: Shell<'_>, line: &str, expected: &str) {
        let (words, rest) = arguments(line.as_bytes(), &shell);
        assert_eq!(show(words) + &String::from_utf8_lossy(rest), expected);
    }

    #[test]
    fn simple_commands_need_no_shell() {
        check(SH, " cc  -DA=1\tx.c ", "<cc><-DA=1><x.c>");
        check(SH, r"a 'b; c' d\ e '' f''", "<a><b; c><d e><><f>");
        check(SH, "a\\", "<a>");
        check(Shell { flags: b"-ec", ifs: b" \n", ..SH }, "a b", "<a><b>");
        check(SH, " \t", "");
        check(SH, "\\\n", "");
    }

    #[test]
    fn shell_syntax_goes_to_the_shell_unchanged() {
        for line in ["a; b ", "a \"b\"", "A=1 b", "cd x", "'cd'", "a 'b", "a ~", "a|\\\n b"] {
            check(SH, line, &format!("</bin/sh><-c><{line}>"));
        }
        check(Shell { ifs: b":", ..SH }, "a", "</bin/sh><-c><a>");
    }

    #[test]
    fn continuations_vanish_outside_quotes() {
        check(SH, "a b\\\nc \\\n  d", "<a><bc><d>");
        check(SH, "a 'b\\\nc'", "<a><b\\\nc>");
    }

    #[test]
    fn a_newline_ends_a_recipe_command() {
        check(SH, "a\n@b\nc", "<a>\n@b\nc");
        check(SH, "a;\nb", "</bin/sh><-c><a;>\nb");
        check(SH, "a 'b\nc'", "</bin/sh><-c><a 'b>\nc'");
        check(SH, "\nb", "\nb");
    }

    #[test]
    fn a_newline_does_not_end_a_function_command() {
        assert_eq!(show(function_arguments(b"a b\nc", &SH)), "<a><b\nc>");
        assert_eq!(show(function_arguments(b"a;\nb", &SH)), "</bin/sh><-c><a;b>");
    }

    #[test]
    fn the_shell_and_its_flags_are_split() {
        check(Shell { program: b"env 'a b' c;d", flags: b"-e '-x y'", ..SH }, "f g", "<env><a b><c;d><-e><-x y><f g>");
        check(Shell { flags: b"", ..SH }, "a", "</bin/sh><a>");
        check(Shell { program: b"A=1 sh", ..SH }, "a b", r"</bin/sh><-c><A=1 sh -c a\ b>");
    }

    #[test]
    fn one_shell_gets_the_whole_recipe() {
        check(ONE, "a b", "<a><b>");
        check(ONE, "a\n @-b\\\n +c\\\\\n\t+d", "</bin/sh><-c><a\nb\\\n +c\\\\\nd>");
        check(Shell { program: b"my perl", flags: b"-w 'a;b'", ..ONE }, "a\n @b", "<my perl><-w><a;b><a\n @b>");
        check(Shell { flags: b"\"-c\"", ..ONE }, "a", r#"</bin/sh><-c><exec "$0" "-c" "$1"></bin/sh><a>"#);
    }

    #[test]
    fn only_a_lone_colon_does_nothing() {
        let is_idle = |line: &[u8], shell| does_nothing(&arguments(line, &shell).0.unwrap());
        assert!(is_idle(b" :", SH));
        assert!(!is_idle(b": >file", SH));
        assert!(!is_idle(b":", Shell { program: b"perl", ..SH }));
    }
}
