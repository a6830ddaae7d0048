//! Options from each source, seen as the operands, the messages and the `MAKEFLAGS` that they give.

use expect_test::{Expect, expect};
use options::{
    DebugLevels, Jobs, OptionStyle, Options, Outcome, OwnOption, OwnValue, Purpose, Shuffle, Source, UsageError,
    Vocabulary, lift_own_options, quote, split_flags, usage, version_banner,
};
use proptest::prelude::*;

const OWN: &[OwnOption] = &[
    OwnOption { name: "explain", value: OwnValue::Optional("GOAL"), help: "Say why" },
    OwnOption { name: "dialect", value: OwnValue::Required("NAME"), help: "Choose a dialect" },
    OwnOption { name: "watch", value: OwnValue::None, help: "Keep making" },
];

/// Words between spaces, with `''` for an empty one.
fn words(line: &str) -> Vec<Vec<u8>> {
    line.split_whitespace().map(|word| word.replace("''", "").into_bytes()).collect()
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn list(words: &[Vec<u8>]) -> String {
    words.iter().map(|word| format!(" <{}>", text(word))).collect()
}

fn parse(line: &str) -> Options {
    let mut options = Options::default();
    options.apply(&words(line), Source::CommandLine).unwrap();
    options
}

/// Runs `command line`, or `environment | command line | makefile`.
fn run(case: &str) -> String {
    let (environment, command_line, makefile) = match case.split('|').collect::<Vec<_>>()[..] {
        [environment, command_line, makefile] => (environment.trim(), command_line, makefile.trim()),
        _ => ("", case, ""),
    };
    let mut options = Options::default();
    let mut shown = String::new();
    for (words, source) in [
        (split_flags(environment.as_bytes()), Source::Environment),
        (words(command_line), Source::CommandLine),
        (split_flags(makefile.as_bytes()), Source::Makefile),
    ] {
        match options.apply(&words, source) {
            Ok(operands) => shown += &list(&operands),
            Err(UsageError { messages, outcome: Outcome::Continue(operands) }) => {
                shown += &(list(&messages) + &list(&operands));
            }
            Err(error) => return format!("{:?}{}", error.outcome, list(&error.messages)),
        }
    }
    options.settle();
    format!("[{}]{shown}", text(&options.makeflags(Purpose::Build).makeflags))
}

/// Takes each line up to ` => ` as a case, and expects the rest.
fn check(cases: Expect) {
    let inputs = cases.data().lines().filter_map(|line| Some(line.split_once(" =>")?.0.trim()));
    let shown: String = inputs.map(|case| format!("{case} => {}\n", run(case))).collect();
    cases.assert_eq(&shown);
}

#[test]
fn spellings() {
    check(expect![[r#"
        -kis all a=b => [iks] <all> <a=b>
        all -k other => [k] <all> <other>
        -k -- -i => [k] <-i>
        - '' all => [] <all>
        --keep --dry --qui => [kns]
        --assume-o=x --c => [L]
        -bm => []
        -kId -I e --include-dir f --inc=g -I=h => [k -Id -Ie -If -Ig -I=h]
        -I -k => [ -I-k]
        -f -- -k => [k]
    "#]]);
}

#[test]
fn optional_values() {
    check(expect![[r#"
        -j => [ -j]
        -j 4 => [ -j4]
        -kj 4 all => [k -j4] <all>
        --jobs 4 => [ -j4]
        -j 4x => [ -j] <4x>
        -j -- 4 => [ -j] <4>
        -j3 -j => [ -j]
        -j+2 => [ -j2]
        -j-1 => []
        -l 2.50 => [ -l2.5]
        --max-load .5x => [ -l0.5]
        -l3 -l => []
        -l all => [] <all>
        -O line => [ -Otarget] <line>
        -Ofoo -Oline => [ -Oline]
        --debug b => [ --debug=basic] <b>
    "#]]);
}

#[test]
fn load_is_written_like_percent_g() {
    check(expect![[r#"
        -lx => [ -l0]
        --load= => [ -l0]
        -l-1 => []
        -l-2 => [ -l-2]
        -l100000 => [ -l100000]
        -l1234567 => [ -l1.23457e+06]
        -l999999.5 => [ -l1e+06]
        -l0.0001 => [ -l0.0001]
        -l0.00001 => [ -l1e-05]
        -l0x10 => [ -l16]
        -linf => [ -linf]
        -lnan => [ -lnan]
    "#]]);
}

#[test]
fn bad_options() {
    check(expect![[r#"
        -x -y --foo=1 -j0 => Usage <invalid option -- 'x'> <invalid option -- 'y'> <unrecognized option '--foo=1'> <the '-j' option requires a positive integer argument>
        -k-i => Usage <invalid option -- '-'>
        --s => Usage <option '--s' is ambiguous; possibilities: '--silent' '--sync-mutex' '--shuffle' '--stop'>
        --no-b=3 => Usage <option '--no-b=3' is ambiguous; possibilities: '--no-builtin-rules' '--no-builtin-variables'>
        --ju=1 => Usage <option '--just-print' doesn't allow an argument>
        --=x => Usage <option '--' doesn't allow an argument>
        -f => Usage <option requires an argument -- 'f'>
        --fil => Usage <option '--file' requires an argument>
        --dir= => Usage <the '-C' option requires a non-empty string argument>
        --debug= => Usage <the '--debug' option requires a non-empty string argument>
        -j '' => Usage <the '-j' option requires a positive integer argument>
        -j2x => Usage <the '-j' option requires a positive integer argument>
        -j2147483648 => Usage <the '-j' option requires a positive integer argument>
        -Ol => Fatal <unknown output-sync type 'l'>
        --debug=b,xy,z => Fatal <unknown debug level specification 'xy,z'>
        --debug=b,,v => Fatal <unknown debug level specification ',v'>
        --shuffle=3x => Fatal <invalid shuffle mode: Invalid value: '3x'>
        -x -Ofoo => Usage <invalid option -- 'x'>
    "#]]);
}

#[test]
fn order_of_flags() {
    check(expect![[r#"
        -wtsRrqpnLkiedB => [BdeikLnpqrRstw]
        -t -S -s -R => [rRsSt]
        --shuffle=REVERSE --no-silent --sync-mutex=m --warn --no-print --trace --jobserver-fds=3,4 --debug=b -O -l2 -j3 -Id => [ -Id -j3 -l2 -Otarget --debug=b --jobserver-auth=3,4 --trace --no-print-directory --warn-undefined-variables --sync-mutex=m --no-silent --shuffle=reverse]
        -Cd -fm -oa -Wb -Ex=1 -v -h --jobserver-style=pipe --temp-stdin=t => []
    "#]]);
}

#[test]
fn lists() {
    check(expect![[r#"
        -Ia -I- -Ia -I- -Ib => [ -Ia -I- -Ib]
        -I./x -Ix -I./x -I.// -I././y/ => [ -Ix -Ix -I./ -Iy/]
        --debug=b --debug --debug=b --debug=basic => [ --debug=b --debug=basic]
        -Ia$b\c => [ -Ia$$b\\c]
    "#]]);
}

#[test]
fn debug_none_drops_d() {
    check(expect![[r#"
        --debug=n -d => [ --debug=n]
        -d --debug=n --debug=b => [d --debug=n --debug=b]
    "#]]);
}

#[test]
fn shuffle() {
    check(expect![[r#"
        --shuffle=012 => [ --shuffle=12]
        --shuffle=-1 => [ --shuffle=4294967295]
        --shuffle=identity => [ --shuffle=identity]
        --shuffle=1 --shuffle=none => []
        | --shuffle=reverse | --shuffle=foo => [ --shuffle=foo]
    "#]]);
}

#[test]
fn last_switch_wins() {
    check(expect![[r#"
        -k -S => [S]
        -S -k => [k]
        -k -S -k -k => [k]
        -s --no-silent => [ --no-silent]
        --no-print-directory -w => [w]
        --jobserver-auth=a --jobserver-fds=b => [ --jobserver-auth=b]
    "#]]);
}

#[test]
fn precedence() {
    check(expect![[r#"
        k | -S | => [S]
        S | | k => [S]
        | --no-silent | s => [ --no-silent]
        w | | --no-print-directory => [w]
        | | -k -S => [S]
        -j2 | -j3 | => [ -j3]
        -j2 | | -j4 => [ -j4]
        | -j2 | -j4 => [ -j2]
        -j2 | -j-1 | => [ -j2]
        | -l2 -Otarget | -l4 -Oline => [ -l4 -Oline]
        | | R => [rR]
    "#]]);
}

#[test]
fn faults_outside_the_command_line() {
    check(expect![[r#"
        kx | | => Usage <invalid option -- 'x'>
        --eval= | | => Usage <the '-E' option requires a non-empty string argument>
        k goal a=b | | => [k] <goal> <a=b>
        | | kxi --foo -f => [ik]
        | | -j0 -k a=b => [k] <the '-j' option requires a positive integer argument> <a=b>
        | | -Ofoo => Fatal <unknown output-sync type 'foo'>
    "#]]);
}

#[test]
fn fields() {
    let options = parse("-fa -f./a -Cd -Cd -Ex=1 -Ex=1 -oa -Wb -j3 --trace --debug=v");
    assert_eq!(options.makefiles, words("a a"));
    assert_eq!(options.directories, words("d"));
    assert_eq!(options.evals, words("x=1"));
    assert_eq!((options.old_files, options.new_files), (words("a"), words("b")));
    assert_eq!((options.jobs, options.command_line_jobs), (Jobs::Limit(3), Jobs::Limit(3)));
    let levels = DebugLevels::BASIC | DebugLevels::VERBOSE | DebugLevels::PRINT | DebugLevels::WHY;
    assert_eq!(options.debug, levels);
}

#[test]
fn a_random_shuffle_passes_its_seed_on() {
    let options = parse("--shuffle");
    let Shuffle::Random(seed) = options.shuffle else { panic!("{:?}", options.shuffle) };
    assert_eq!(text(&options.makeflags(Purpose::Build).mflags), format!("--shuffle={seed}"));
}

#[test]
fn a_makefile_is_too_late_for_some_options() {
    let mut options = Options::default();
    options.apply(&words("-Cd -fm -h --shuffle=reverse"), Source::Makefile).unwrap();
    assert_eq!(options, Options { shuffle_passed_on: Some("reverse".into()), ..Options::default() });
}

#[test]
fn makefiles_are_remade_for_real() {
    let flags = parse("-nqtk -Id").makeflags(Purpose::RemakingMakefiles);
    assert_eq!((text(&flags.makeflags), text(&flags.mflags)), ("k -Id".into(), "-k -Id".into()));
}

#[test]
fn homes_are_expanded_in_names_only() {
    let mut options = parse("-I~/a -Ib~ -E~");
    options.expand_homes(|name| Some([b"/home", &name[1..]].concat()));
    assert_eq!((options.include_dirs, options.evals), (words("/home/a b~"), words("~")));
}

#[test]
fn splitting() {
    let cases = ["", "  ", " ki  -I\td", "a=b k", r"-I a\ b\\c\d\", "-j ", "k\n-i"];
    let shown: String = cases.map(|case| format!("{case:?}:{:?}\n", list(&split_flags(case.as_bytes())))).concat();
    expect![[r#"
        "":""
        "  ":""
        " ki  -I\td":" <-ki> <-I> <d>"
        "a=b k":" <a=b> <k>"
        "-I a\\ b\\\\c\\d\\":" <-I> <a b\\cd\\>"
        "-j ":" <-j> <>"
        "k\n-i":" <-k\n-i>"
    "#]]
    .assert_eq(&shown);
}

#[test]
fn lifting() {
    let show = |line| match lift_own_options(OptionStyle::Gnu(Vocabulary::Gnu), &words(line), OWN) {
        Ok(lifted) => {
            let own: Vec<_> = lifted.own.iter().map(|(name, value)| (name, value.as_deref().map(text))).collect();
            format!("{own:?}{}\n", list(&lifted.rest))
        }
        Err(error) => format!("{:?}{}\n", error.outcome, list(&error.messages)),
    };
    let cases = [
        "--explain all --explain=x -k",
        "--dialect bsd --dialect=gnu --watch",
        "-kf --watch --eval --watch -- --watch",
        "-j --watch -x --wat",
        "--watch=1",
        "--dialect",
    ];
    expect![[r#"
        [("explain", None), ("explain", Some("x"))] <all> <-k>
        [("dialect", Some("bsd")), ("dialect", Some("gnu")), ("watch", None)]
        [] <-kf> <--watch> <--eval> <--watch> <--> <--watch>
        [("watch", None)] <-j> <-x> <--wat>
        Usage <option '--watch' doesn't allow an argument>
        Usage <option '--dialect' requires an argument>
    "#]]
    .assert_eq(&cases.map(show).concat());
}

#[test]
fn help_and_banner() {
    options::command(options::Vocabulary::Gnu, OWN).debug_assert();
    expect_test::expect_file!["usage.txt"]
        .assert_eq(&usage(options::Vocabulary::Gnu, "make", OWN).replace(&sys::platform::host(), "HOST"));
    assert!(version_banner().starts_with("GNU Make 4.4.1\nThis is memake "));
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    /// A sub-make reads from `MAKEFLAGS` what its parent wrote there, whatever the bytes.
    #[test]
    fn flags_survive_a_sub_make(
        given in prop::collection::vec(
            "-[BbdeikLmnpqrRsStwjlO]{1,3}|-[jl][1-9]|--(tr|no-s|no-p|warn|shuffle|debug=[bnv])",
            0..6,
        ),
        folder in prop::collection::vec(any::<u8>().prop_filter("", |byte| !b"$.".contains(byte)), 1..9),
    ) {
        let mut given: Vec<_> = given.into_iter().map(String::into_bytes).collect();
        given.extend([b"-I".to_vec(), folder]);
        let (mut parent, mut child) = (Options::default(), Options::default());
        if parent.apply(&given, Source::CommandLine).is_ok() {
            let flags = parent.makeflags(Purpose::Build);
            prop_assert_eq!(child.apply(&split_flags(&flags.makeflags), Source::Environment), Ok(vec![]));
            prop_assert_eq!(child.makeflags(Purpose::Build), flags);
            prop_assert_eq!(child.include_dirs, parent.include_dirs);
        }
    }
}

#[test]
fn quoting() {
    assert_eq!(text(&quote(b"a b\t$c\\")), "a\\ b\\\t$$c\\\\");
}
