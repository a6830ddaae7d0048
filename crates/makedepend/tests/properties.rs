//! Seeded random input: the scanner never panics, does not depend on threads, and agrees with the C compiler.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use bstr::ByteSlice;
use fastrand::Rng;
use makedepend::scan::{Config, Detail, IncludeFolders, MissingHeaders, Scanner};

const LINE_STARTS: &str = "#if |#if |#if F(|#elif |#ifdef |#elifndef |#else|#endif|#endif|#define A |#define B |\
    #define F(x,...) |#define G(x,y) |#define G(|#undef |#include |#include |#include_next |#import |#embed |\
    #include \"0.h\"|#include \"1.h\"|#include <2.h>|#pragma once|#pragma push_macro(|#pragma pop_macro(|#|%:|";
const PIECES: &str = "A A B F F( G G( x x y ( ( ) ) ) , , # ## ## ... __VA_ARGS__ __VA_OPT__( defined __has_include( \
    __FILE__ __COUNTER__ \"A\" \"1.h\" < > << >> / % * - ! ~ ? : && || 0 1 0x 1u 1' 99999999999999999999 'a' '\\x' \
    L'\u{e9}' '' ' \" R\"( )\" /* */ // \\ \\\n \r \0 . .. and";

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn noise(rng: &mut Rng) -> Vec<u8> {
    let (starts, pieces): (Vec<_>, Vec<_>) = (LINE_STARTS.split('|').collect(), PIECES.split(' ').collect());
    let mut text = Vec::new();
    for _ in 0..rng.usize(..30) {
        text.extend(pick(rng, &starts).bytes());
        for _ in 0..rng.usize(..8) {
            text.extend(pick(rng, &pieces).bytes().chain(rng.bool().then_some(b' ')));
        }
        text.push(if rng.u8(..20) == 0 { rng.u8(..) } else { b'\n' });
    }
    text.truncate(text.len().saturating_sub(rng.usize(..3)));
    if rng.u8(..30) == 0 { [b"\xFF\xFE", &text[..]].concat() } else { text }
}

fn scanner(folder: &Path) -> Scanner {
    let include_folders = IncludeFolders { plain: vec![folder.into()], ..IncludeFolders::default() };
    Scanner::new(Config { include_folders, detail: Detail::Inclusions, ..Config::default() }).unwrap()
}

#[test]
fn noise_never_panics_and_shared_caches_never_show() {
    let folder = tempfile::tempdir().unwrap();
    let files: Vec<PathBuf> = ["0.h", "1.h", "2.h", "3.cc"].map(|name| folder.path().join(name)).into();
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        for file in &files {
            fs::write(file, noise(&mut rng)).unwrap();
        }
        let shared = scanner(folder.path());
        for (file, report) in files.chunks(1).zip(shared.scan(&files)) {
            assert_eq!(scanner(folder.path()).scan(file), [report], "seed {seed}");
        }
    }
}

const MACROS: &str = "#define SUM 1 + 2\n#define SELF (SELF + 3)\n#define SAME(x) x\n#define LESS(a, b) a - b\n\
    #define GLUE(a, b) a ## b\n#define LAST(a, ...) (__VA_ARGS__)\n#define ALIAS SAME\n";

fn expression(rng: &mut Rng, depth: u8) -> String {
    const VALUES: &[&str] =
        &["0", "1", "2u", "7", "010", "0x7FFFFFFFFFFFFFFF", "'a'", "'\\377'", "SUM", "SELF", "NONE", "GLUE(S, UM)"];
    const OPERATORS: &[&str] = &["+", "-", "*", "<", ">", "<=", ">=", "==", "!=", "&", "|", "^", "&&", "||"];
    if depth == 0 {
        return pick(rng, VALUES).into();
    }
    let [a, b, c] = [(); 3].map(|()| {
        let depth = rng.u8(..depth);
        expression(rng, depth)
    });
    match rng.u8(..10) {
        0 => format!("{} {a}", pick(rng, &["-", "+", "!", "~"])),
        1 => format!("{a} ? {b} : {c}"),
        2 => format!("({a} {} (({b}) | 1))", pick(rng, &["/", "%"])),
        3 => format!("({a} {} (({b}) & 31))", pick(rng, &["<<", ">>"])),
        4 => format!("{}({a})", pick(rng, &["", "SAME", "ALIAS"])),
        5 => format!("{}({a}, {b})", pick(rng, &["LESS", "LAST"])),
        _ => format!("{a} {} {b}", pick(rng, OPERATORS)),
    }
}

#[test]
fn conditions_agree_with_the_c_compiler() {
    let folder = tempfile::tempdir().unwrap();
    let sources = [folder.path().join("conditions.c")];
    let mut rng = Rng::with_seed(1);
    let expressions: Vec<String> = (0..3000).map(|_| expression(&mut rng, 5)).collect();
    let mut text = MACROS.to_owned();
    for (index, expression) in expressions.iter().enumerate() {
        text += &format!("#if {expression}\ntrue\n#include \"true{index}\"\n#else\nfalse\n#endif\n");
    }
    fs::write(&sources[0], &text).unwrap();
    let config = Config { missing_quoted_headers: MissingHeaders::List, ..Config::default() };
    let scanner = Scanner::new(config).unwrap();
    let report = scanner.scan(&sources).remove(0);
    assert_eq!(report.warnings, []);

    fs::write(&sources[0], text.replace("#include", "//")).unwrap();
    let compiled = Command::new("cc").args(["-E", "-P", "-w"]).args(&sources).output().unwrap();
    let answers: Vec<&[u8]> = compiled.stdout.fields_with(char::is_whitespace).collect();
    assert_eq!(answers.len(), expressions.len(), "{}", compiled.stderr.as_bstr());
    for (index, (expression, answer)) in expressions.iter().zip(answers).enumerate() {
        let taken = report.headers.contains(&format!("true{index}").as_bytes());
        assert_eq!(taken, answer == b"true", "{expression}");
    }
}

#[test]
fn a_condition_is_evaluated_afresh_when_anything_behind_it_differs() {
    let folder = tempfile::tempdir().unwrap();
    let header = folder.path().join("x.h");
    fs::write(&header, "#if OUTER || true\n#error\n#endif").unwrap();
    let cases = [
        ("a.c", "#define OUTER INNER", 0),
        ("b.c", "#define OUTER 1", 1),
        ("c.cc", "", 1),
        ("d.c", "#define OUTER INNER\n#include <x.h>\n#define INNER 1", 1),
        ("e.c", "#define OUTER __COUNTER__\n#include <x.h>", 1),
        ("f.c", "#define OUTER defined INNER\n#include <x.h>\n#define INNER 0", 1),
        ("g.c", "", 0),
    ];
    let sources = cases.map(|(name, text, _)| {
        let source = [folder.path().join(name)];
        fs::write(&source[0], format!("{text}\n#include <x.h>")).unwrap();
        source
    });
    for first in &sources {
        let scanner = scanner(folder.path());
        scanner.scan(first);
        for (source, (name, _, errors)) in sources.iter().zip(cases) {
            assert_eq!(scanner.scan(source)[0].warnings.len(), errors, "{name} after {first:?}");
        }
    }
}

#[test]
fn a_header_is_read_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (name, text) in [("a.c", "#include <x.h>"), ("b.c", "#include <x.h>"), ("x.h", "#include <y.h>"), ("y.h", "")] {
        fs::write(path(name), text).unwrap();
    }
    let (scanner, sources) = (scanner(folder.path()), [path("a.c"), path("b.c")]);
    let first = scanner.scan(&sources[..1]).remove(0);
    fs::write(path("x.h"), "").unwrap();
    assert_eq!(first.headers.len(), 2);
    assert_eq!(scanner.scan(&sources[1..])[0].headers, first.headers);
}
