//! What a command uses that bash has, and a POSIX shell need not.

use base::shell::{Command, Word, is_name_byte};
use bstr::ByteSlice;

use super::script::Script;
use crate::is_listed;

const COMMANDS: &str = "source [[ pushd popd dirs declare typeset let shopt mapfile readarray compgen disown";

const FILE_PROGRAMS: &[&str] = &["cp", "mv", "rm", "ls", "cat", "chmod", "install", "tar"];

const NOT_FOUND: i32 = 127;
const MISUSE: i32 = 2;

pub struct Bashism {
    /// What it is called, and what to mark in the makefile.
    pub name: String,
    pub mark: Vec<u8>,
    /// A script without effects, which succeeds in a shell that has it.
    pub test: String,
    /// How POSIX writes it.
    pub portable: Option<&'static str>,
}

fn found(name: &str, mark: &str, test: &str, portable: Option<&'static str>) -> Bashism {
    Bashism { name: name.to_owned(), mark: mark.into(), test: test.to_owned(), portable }
}

/// What ends a shell that lacks it, with status 2.
fn syntax(script: &Script<'_>) -> impl Iterator<Item = Bashism> {
    let bare = &script.bare;
    let has = |text: &str| bare.contains_str(text);
    let is_loop = |at: usize| bare[at + "for".len()..].trim_ascii_start().starts_with(b"((");
    let all = [
        (has("<("), found("'<(...)'", "<(", ": <(:)", None)),
        (has(">("), found("'>(...)'", ">(", ": >(:)", None)),
        (has("=("), found("an array", "=(", "a=(1)", None)),
        (has("<<<"), found("'<<<'", "<<<", ": <<<a", Some("echo ... |"))),
        (has("|&"), found("'|&'", "|&", ": |& :", Some("2>&1 |"))),
        (bare.find_iter("for").any(is_loop), found("'for ((...))'", "((", "for ((;0;)); do :; done", None)),
        (
            script.programs().any(|it| it == b"function"),
            found("'function'", "function", "function f { :; }", Some("name() { ...; }")),
        ),
        (has("[[") && has("=~") && has("("), found("'[['", "[[", "[[ a ]]", None)),
    ];
    all.into_iter().filter_map(|(is_there, bashism)| is_there.then_some(bashism))
}

fn parameter(inner: &[u8]) -> Option<Bashism> {
    let name = inner.iter().take_while(|byte| is_name_byte(**byte)).count();
    let form = match (name, &inner[name..]) {
        (0, [b'!', _, ..]) => "${!a}",
        (0, [b'#', .., b']']) | (1.., [b'[', ..]) => "${a[0]}",
        (1.., [b'/', ..]) => "${a/b/c}",
        (1.., [b'^' | b',', ..]) => "${a^^}",
        (1.., [b':', next, ..]) if !b"-=?+".contains(next) => "${a:0:1}",
        _ => return None,
    };
    let name = format!("'${{{}}}'", crate::excerpt::printable(inner));
    Some(Bashism { name, mark: inner.to_vec(), test: format!("a=a; : {form}"), portable: None })
}

/// With the status that a shell without it gives the command.
fn command(command: &Command) -> Option<(Bashism, i32)> {
    let [first, rest @ ..] = command.words.as_slice() else { return None };
    let has = |words: &[&str]| rest.iter().any(|word| word.is(words));
    let has_flag = |letters: &[u8]| {
        rest.iter().filter_map(|word| word.text.strip_prefix(b"-")).flatten().copied().find(|it| letters.contains(it))
    };
    Some(match str::from_utf8(&first.text).ok()? {
        word if is_listed(COMMANDS, word.as_bytes()) => {
            let portable = [("source", "."), ("[[", "[ ... ]"), ("pushd", "cd")].into_iter().find(|it| it.0 == word);
            (found(&format!("'{word}'"), word, &format!("command -v '{word}'"), portable.map(|it| it.1)), NOT_FOUND)
        }
        "set" if has(&["pipefail"]) => (pipefail(), MISUSE),
        "set" if has_flag(b"E").is_some() => (found("'set -E'", "set", "set -E", None), MISUSE),
        "[" | "test" if has(&["=="]) => (found("'==' in a test", "==", "[ a == a ]", Some("=")), MISUSE),
        "trap" if has(&["ERR"]) => (found("a trap for ERR", "ERR", "trap : ERR", None), 1),
        "read" => {
            let name = format!("'read -{}'", char::from(has_flag(b"adnst")?));
            (found(&name, "read", "echo a | read -s -n 1 a", None), MISUSE)
        }
        _ => return None,
    })
}

fn pipefail() -> Bashism {
    found("'pipefail'", "pipefail", "set -o pipefail", None)
}

/// A word such as `a.{c,h}` in the last command, which then got a name that is no file's.
fn braces(script: &Script<'_>) -> Option<Bashism> {
    let last = script.commands.last().filter(|it| it.runs(FILE_PROGRAMS))?;
    list_in_braces(script, last)
}

fn list_in_braces(script: &Script<'_>, command: &Command) -> Option<Bashism> {
    let list = |word: &Word| {
        let bare = script.bare.get(word.range.clone())?;
        let start = bare.find_byte(b'{')?;
        let end = start + bare[start..].find_byte(b'}')?;
        let is_list = bare[start..end].contains(&b',') || bare[start..end].contains_str("..");
        is_list.then(|| script.text[word.range.clone()][start..=end].to_vec())
    };
    let mark = command.words.iter().find_map(list)?;
    Some(Bashism { mark, ..found("a list in braces", "", "set -- {a,b}; [ $# = 2 ]", None) })
}

/// What other shells take for something else, so that the command goes wrong without failing.
fn misread(script: &Script<'_>) -> impl Iterator<Item = Bashism> {
    let has_escapes =
        |it: &Command| it.runs(&["echo"]) && it.words.get(1).is_some_and(|it| it.is(&["-e", "-ne", "-en"]));
    let is_built_in = |it: &&Command| it.words.first().is_some_and(|word| word.is(&["echo"]));
    let range = script.bare.split(u8::is_ascii_whitespace).find(|word| {
        let ends = word.strip_prefix(b"{").and_then(|it| it.split_once_str("}")?.0.split_once_str(".."));
        ends.is_some_and(|(first, _)| first.iter().all(u8::is_ascii_digit))
    });
    let all = [
        (script.bare.contains_str("&>"), found("'&>'", "&>", "[ -z \"$(echo a &>/dev/null)\" ]", Some(">file 2>&1"))),
        (
            script.commands.iter().filter(is_built_in).any(has_escapes),
            found("'echo -e'", "echo -", "[ -z \"$(echo -e)\" ]", Some("printf")),
        ),
        (range.is_some(), found("a range in braces", "{", "set -- {1..2}; [ $# = 2 ]", Some("seq"))),
    ];
    all.into_iter().filter_map(|(is_there, bashism)| is_there.then_some(bashism))
}

/// Whether it has syntax that the POSIX grammar may refuse.
pub fn has_own_syntax(script: &Script<'_>) -> bool {
    let openers = ["[[", "((", "$'", ";&", "@(", "!(", "+(", "*(", "?(", "select ", "time "];
    syntax(script).next().is_some() || openers.iter().any(|it| script.bare.contains_str(it))
}

/// All that a script has, whether or not it would fail.
pub fn all(script: &Script<'_>) -> Vec<Bashism> {
    let (mut all, inner) = (Vec::new(), Vec::from_iter(script.substitutions.iter().map(|text| Script::new(text))));
    for script in std::iter::once(script).chain(&inner) {
        all.extend(script.commands.iter().filter_map(command).map(|it| it.0));
        all.extend(syntax(script).chain(misread(script)));
        all.extend(script.parameters.iter().filter_map(|inner| parameter(inner)));
        // Other programs, such as test runners, may understand the braces themselves.
        let takes_files = |it: &&Command| it.runs(FILE_PROGRAMS) || it.runs(&["mkdir", "touch", "ln", "rmdir"]);
        all.extend(script.commands.iter().filter(takes_files).find_map(|it| list_in_braces(script, it)));
    }
    all
}

/// A command such as `((count++))`, which other shells take for a program in two subshells.
fn arithmetic(script: &Script<'_>) -> Option<Bashism> {
    let inner = script.bare.split_once_str("((")?.1.split_once_str("))")?.0;
    inner.find_byteset("();").is_none().then(|| found("'((...))'", "((", "((1))", None))
}

/// Those that can have led to this status, the likeliest first.
pub fn suspects(script: &Script<'_>, shell_flags: &[u8], status: i32) -> Vec<Bashism> {
    let mut suspects = Vec::from_iter((status == MISUSE && shell_flags.contains_str("pipefail")).then(pipefail));
    let inner: Vec<Script<'_>> = script.substitutions.iter().map(|text| Script::new(text)).collect();
    for script in std::iter::once(script).chain(&inner) {
        if status == MISUSE {
            suspects.extend(syntax(script));
            suspects.extend(script.parameters.iter().filter_map(|inner| parameter(inner)));
        }
        suspects.extend(script.commands.iter().filter_map(command).filter(|it| it.1 == status).map(|it| it.0));
    }
    // What no condition guards has run, so whatever failed later did so without it.
    let guard = ["&&", "||", " then ", " do ", "case "].iter().filter_map(|text| script.bare.find(text)).min();
    let is_sure = |it: &&Command| it.words.first().is_some_and(|word| guard.is_none_or(|at| word.range.start < at));
    suspects.extend(script.commands.iter().filter(is_sure).filter_map(command).map(|it| it.0));
    suspects.extend(arithmetic(script).filter(|_| status == NOT_FOUND));
    suspects.extend(braces(script));
    suspects
}
