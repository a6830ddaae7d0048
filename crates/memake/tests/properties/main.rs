//! Seeded noise for the checks that the fuzz targets make at length.

mod checks;
mod editing;
mod formatting;

use std::sync::atomic::{AtomicUsize, Ordering};

use eval::Dialect;
use fastrand::Rng;

const WORDS: &str = include_str!("makefile-words.txt");
/// Most lines start well, or nearly every makefile would end at its first.
const STARTS: [&str; 9] = ["V = ", "V += ", "a := ", "a: ", "b x.o: ", "a: V += ", "%.o: ", "a:\n\t", ""];

fn makefile(random: &mut Rng) -> Vec<u8> {
    let (words, mut text) = (WORDS.lines().collect::<Vec<_>>(), Vec::new());
    for _ in 0..random.usize(1..8) {
        text.extend(STARTS[random.usize(..STARTS.len())].bytes());
        for _ in 0..random.usize(..6) {
            let word = words[random.usize(..words.len())];
            text.extend(word.bytes().chain(random.bool().then_some(b' ')));
            if word.starts_with("$(") && word.ends_with(' ') {
                let arguments: Vec<_> = (0..3).map(|_| words[random.usize(..words.len())]).collect();
                text.extend(arguments.join(",").bytes().chain([b')']));
            }
        }
        text.push(if random.u8(..30) == 0 { random.u8(1..) } else { b'\n' });
    }
    text
}

fn for_seeds(count: u64, check: impl Fn(&'static Dialect, &mut Rng) + std::panic::RefUnwindSafe) {
    for seed in 0..count {
        let dialect = Dialect::ALL[seed as usize % Dialect::ALL.len()];
        let result = std::panic::catch_unwind(|| check(dialect, &mut Rng::with_seed(seed)));
        assert!(result.is_ok(), "seed {seed}, dialect {}", dialect.name);
    }
}

#[test]
fn makefiles_parse_and_evaluate() {
    for_seeds(900, |dialect, random| {
        let text = makefile(random);
        checks::parses(dialect, &text);
        checks::evaluates(dialect, &text);
    });
}

#[test]
fn edits_get_answers() {
    for_seeds(90, |dialect, random| {
        let mut input = makefile(random);
        for _ in 0..4 {
            input.push(0);
            input.extend((0..5).map(|_| random.u8(1..)));
            input.extend(makefile(random).into_iter().take(random.usize(..12)));
        }
        editing::answers_after_edits(dialect.name, &input);
    });
}

#[test]
fn formatting_is_idempotent() {
    for_seeds(6000, |dialect, random| {
        formatting::is_idempotent(dialect, &makefile(random));
        formatting::is_idempotent(dialect, &formatting::untidy_makefile(random));
    });
}

#[test]
fn formatting_keeps_meaning() {
    let changed = AtomicUsize::new(0);
    for_seeds(450, |dialect, random| {
        let old = formatting::untidy_makefile(random);
        if let Some(new) = formatting::is_idempotent(dialect, &old) {
            formatting::keeps_meaning(dialect, &old, &new);
            changed.fetch_add(1, Ordering::Relaxed);
        }
    });
    assert!(changed.into_inner() > 200);
}

fn damaged(random: &mut Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    for _ in 0..random.usize(..4) {
        let at = random.usize(..bytes.len());
        bytes[at] = b"0129 /#`\n\"(\\\xFF"[random.usize(..13)];
    }
    bytes.truncate(bytes.len() - random.usize(..3) * random.usize(..20));
    bytes
}

#[test]
fn damaged_archives_are_read_as_far_as_they_go() {
    let member = |name: &str, body: &str| format!("{name:16}{:<12}{:20}{:<10}`\n{body}", 99, "", body.len());
    let members = [("//", "a-rather-long-name.o/\n"), ("/0", "xx"), ("short.o/", "yy"), ("#1/6", "bsd.o\0zz")];
    let archive = members.iter().fold("!<arch>\n".to_owned(), |text, (name, body)| text + &member(name, body));
    for_seeds(1000, |_, random| checks::reads_archive(&damaged(random, archive.clone().into())));
}

#[test]
fn damaged_c_is_scanned() {
    let source = "#define F(x, ...) x ## 1 /* c */\n#if F(2) > 1 && !defined G\n#include \"none.h\"\n#else\n#endif\n";
    for_seeds(300, |_, random| checks::scans_c(&damaged(random, source.into())));
}
