//! What a command may do to the file of a target, as far as its words tell.

use base::shell::{Command, Word};

use crate::is_listed;

/// They make no file, except by a redirection.
const BARREN: [&str; 11] = [":", "[", "cd", "echo", "exit", "false", "printf", "rm", "rmdir", "test", "true"];

/// Their first argument is a file. That of other programs, as in `go build`, may just as well be a verb.
const MAKERS: [&str; 4] = ["mkdir", "mkfifo", "tee", "touch"];

/// Their arguments are verbs, services and things to read. A file that they write follows an option.
const TASK_RUNNERS: &str = "ansible-playbook aws az black docker docker-compose eslint flake8 gcloud golangci-lint helm isort \
    kind kubectl minikube mypy podman prettier pre-commit pylint pytest rspec rubocop ruff shellcheck systemctl terraform \
    tox twine vagrant";

pub fn is_barren(command: &Command) -> bool {
    let is_stream = |word: &Word| word.is(&["1", "2", "/dev/null"]);
    command.redirected.iter().all(is_stream) && (command.words.is_empty() || command.runs(&BARREN))
}

pub fn is_compiler(command: &Command) -> bool {
    command.runs(&["c++", "cc", "clang", "clang++", "g++", "gcc"])
}

pub fn is_task_runner(command: &Command) -> bool {
    match command.words.as_slice() {
        [program, verb, ..] if program.is(&["go", "cargo", "npm", "yarn", "pnpm"]) => {
            verb.is(&["test", "vet", "fmt", "clippy", "start", "publish"])
        }
        [program, ..] => is_listed(TASK_RUNNERS, program.base()),
        [] => false,
    }
}

/// Whether the command names the file where it might write it.
pub fn may_make(command: &Command, name: &[u8]) -> bool {
    let is_it = |word: &Word| {
        word.text.split(|byte| b"/=".contains(byte)).any(|part| part.strip_prefix(b"-o").unwrap_or(part) == name)
    };
    let is_argument = |pair: &[Word]| match pair {
        [before, word] if is_task_runner(command) => {
            is_it(word)
                && (before.text.starts_with(b"-o") || before.text.starts_with(b"--out") || word.text.contains(&b'='))
        }
        [before, word] => is_it(word) && (*before != command.words[0] || word.text != name || command.runs(&MAKERS)),
        _ => false,
    };
    command.redirected.iter().any(is_it) || !command.runs(&BARREN) && command.words.windows(2).any(is_argument)
}

/// The folders that a command makes, without final slashes.
pub fn folders_made(command: &Command) -> impl Iterator<Item = &[u8]> {
    let makes = command.runs(&["mkdir"]) || command.runs(&["install"]) && command.words.iter().any(|it| it.is(&["-d"]));
    let arguments = command.words.iter().skip(1).filter(move |word| makes && !word.text.starts_with(b"-"));
    arguments.map(|word| plain_path(&word.text))
}

pub fn plain_path(name: &[u8]) -> &[u8] {
    bstr::ByteSlice::trim_end_with(base::path::strip_dot_slash(name), |it| it == '/')
}
