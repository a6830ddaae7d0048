//! Recognises a command that would start a shell only for it to end at once, with no output and no error.
//!
//! Recipes have many: a comment, `: text`, or the `set -e; trap '…' INT;` that Linux puts around a command which turns
//! out to be empty. Only what POSIX defines for every shell counts.

use base::shell::lexer::{Quoting, Token, token};
use world::Command;

/// With one of these in its environment, a shell may print something, fail or be watched before it reads its script.
const MEDDLING: [&[u8]; 5] = [b"LD_AUDIT=", b"LD_DEBUG=", b"LD_PRELOAD=", b"OPTIND=", b"SHELLOPTS="];

/// No system refuses a command of this size, with its environment.
const SURE_TO_FIT: usize = 100 << 10;

/// Setting a trap for one of these runs nothing.
const SIGNALS: [&[u8]; 10] = [b"HUP", b"INT", b"QUIT", b"PIPE", b"TERM", b"1", b"2", b"3", b"13", b"15"];

pub fn is_idle(command: Command<'_>) -> bool {
    let [shell, flags, script] = command.arguments else { return false };
    let meddles = |entry: &[u8]| MEDDLING.iter().any(|start| entry.starts_with(start));
    shell == b"/bin/sh"
        && (flags == b"-c" || flags == b"-ec")
        && is_idle_script(script)
        && !script.contains(&0)
        && script.len() + command.environment.len() < SURE_TO_FIT
        && !command.environment.split(|byte| *byte == 0).any(meddles)
}

/// The first word as it is written, if nothing in it is expanded.
fn split_word(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut rest = text;
    loop {
        rest = match token(rest, Quoting::None) {
            None | Some((Token::Byte(b' ' | b'\t' | b'\n' | b';'), _)) => break,
            Some((Token::SingleQuoted(_), after)) => after,
            Some((Token::Byte(byte), after)) if byte.is_ascii_alphanumeric() || b"%+,-./:=@_".contains(&byte) => after,
            _ => return None,
        }
    }
    (rest.len() < text.len()).then(|| text.split_at(text.len() - rest.len()))
}

fn is_idle_script(mut script: &[u8]) -> bool {
    let mut words = Vec::new();
    loop {
        script = match script {
            [] => return words.is_empty() || is_idle_command(&words),
            [b' ' | b'\t', rest @ ..] => rest,
            [b'#', ..] => &script[script.iter().position(|byte| *byte == b'\n').unwrap_or(script.len())..],
            [b'\n', rest @ ..] if words.is_empty() => rest,
            [b';' | b'\n', rest @ ..] if is_idle_command(&words) => {
                words.clear();
                rest
            }
            _ => {
                let Some((word, rest)) = split_word(script) else { return false };
                words.push(word);
                rest
            }
        }
    }
}

fn is_idle_command(words: &[&[u8]]) -> bool {
    match words {
        [b":", ..] | [b"set", b"-e"] => true,
        // An action that starts otherwise may be taken for an option or a signal.
        [b"trap", [b'\'', first, ..], signals @ ..] if first.is_ascii_lowercase() => {
            !signals.is_empty() && signals.iter().all(|signal| SIGNALS.contains(signal))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(shell: &str, script: &str, environment: &str) -> bool {
        let arguments = [shell, "-c", script].map(|word| word.as_bytes().to_vec());
        is_idle(Command { arguments: &arguments, environment: environment.as_bytes() })
    }

    #[test]
    fn comments_colons_and_traps_are_idle() {
        for script in ["# it's $(this)", ": a.o 'b > c' # d", "set -e;  trap 'rm -f a; kill $$' HUP 2; ", ":\n\n# a"] {
            assert!(check("/bin/sh", script, "A=1\0"), "{script}");
        }
    }

    #[test]
    fn anything_that_acts_prints_or_fails_is_not() {
        let acting = [": >a", ": $(a)", ": `a`", ": ${a?}", ": a#b; c", "# a \\\nb", ": && a", ": 'a'\\'; b", ":a"];
        let traps = ["trap", "trap 'a' EXIT", "trap 'a' INT 0", "trap 'a' NONE", "trap '-p' INT", "trap 'a'"];
        for script in acting.into_iter().chain(traps).chain(["set", "set -x; :", ";", ":;;", ": 'a", ":\r", "a=1"]) {
            assert!(!check("/bin/sh", script, ""), "{script}");
        }
    }

    #[test]
    fn the_shell_must_be_the_plain_one() {
        assert!(!check("/bin/bash", "# a", ""));
        assert!(!check("/bin/sh", "# a", "A=1\0SHELLOPTS=verbose\0"));
        assert!(!check("/bin/sh", "# a", "LD_PRELOAD=a.so\0"));
        assert!(!check("/bin/sh", &"#".repeat(200_000), ""));
    }

    #[test]
    fn the_real_shell_agrees() {
        let parts = [":", "set -e", "trap 'echo a'", "INT", "0", "#", "'", ";", "\n", "\\", "echo", " ", " "];
        let mut random = fastrand::Rng::with_seed(1);
        let scripts = std::iter::repeat_with(|| (0..6).map(|_| parts[random.usize(..parts.len())]).collect::<String>());
        for script in scripts.filter(|script| check("/bin/sh", script, "")).take(300) {
            let ran = std::process::Command::new("/bin/sh").args(["-c", &script]).output().unwrap();
            assert!(ran.status.success() && ran.stdout.is_empty() && ran.stderr.is_empty(), "{script:?}");
        }
    }
}
