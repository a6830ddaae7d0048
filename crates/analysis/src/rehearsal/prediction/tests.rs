use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use world::Database;
use world::fs::Real;

use super::*;

/// The prediction, and what the real shell gives.
fn compare(script: &str) -> (Option<Prediction>, std::process::Output) {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().canonicalize().unwrap();
    std::fs::create_dir_all(folder.join("sub/deep")).unwrap();
    for name in ["z.c", "sub/b.c", "sub/a.c", "sub/.hidden.c", "sub/c.h", "sub/deep/d.c"] {
        std::fs::write(folder.join(name), "").unwrap();
    }
    std::os::unix::fs::symlink("sub", folder.join("link")).unwrap();
    std::fs::write(folder.join("VERSION"), "v1.2.3\nsecond\n").unwrap();
    let arguments = [b"/bin/sh".to_vec(), b"-c".to_vec(), script.into()];
    let command = Command { arguments: &arguments, environment: b"PATH=/usr/bin:/bin\0V=1 2\0" };
    let prediction = predict(&Database::over(Arc::new(Real::default())), folder.as_os_str().as_bytes(), command);
    let mut shell = std::process::Command::new("/bin/sh");
    shell.args(["-c", script]).current_dir(&folder).env_clear().envs([("PATH", "/usr/bin:/bin"), ("V", "1 2")]);
    (prediction, shell.output().unwrap())
}

#[test]
fn an_answer_is_that_of_the_real_shell() {
    let scripts = [
        "pwd",
        "cd sub && pwd",
        "cd sub/..; pwd -P",
        "uname",
        "uname -ms -r",
        "uname -s 2>/dev/null || echo unknown",
        "uname | tr A-Z a-z",
        "uname -s | tr '[:upper:]' '[:lower:]'",
        "uname | tr '[A-Z]' '[a-z]'",
        "uname -m | sed 's/x86_64/amd64/' | sed -e 's/aarch64/arm64/g'",
        "id -u; id -g",
        "getconf _NPROCESSORS_ONLN",
        "echo a  'b  c' $V \"$V\"",
        "echo -n x; echo -DX",
        "printf '%s-%s\\n' a b c; printf 100%%",
        "dirname /a//b/; dirname a; dirname /; dirname /a",
        "basename /a/b.c .c; basename a/; basename /; basename .c .c",
        "basename $(pwd)",
        "command -v sh",
        "cat VERSION",
        "head -n1 VERSION | sed 's/^v//' | cut -d. -f1-2",
        "head -1 <VERSION | cut -c 2-",
        "cat VERSION | cut -f 2 -d . | tr -d '\\n'",
        "realpath sub/../VERSION",
        "test -f VERSION && echo yes",
        "[ -d none ] && echo yes",
        "if [ -e none ]; then echo a; else echo b; fi",
        "for i in a b; do echo $i.o; done",
        "echo V*",
        "false",
        "sh -c 'uname -s 2>/dev/null || echo not'",
        "find",
        "find . -name '*.c'",
        "find sub/ VERSION -type f",
        "find . -mindepth 1 -maxdepth 1 -type d",
        "find . -type f -iname '*.C' -not -path './sub/deep/*' | grep -v b",
        "find sub \\( -name '*.c' -o -name '*.h' \\) ! -name 'a*' -print",
        "find . -path ./sub/deep -prune -o -name '*.c' -print",
        "find . -name deep -prune -o -type l",
    ];
    for script in scripts {
        let (prediction, real) = compare(script);
        let Prediction { output, status, .. } = prediction.unwrap_or_else(|| panic!("no answer for {script}"));
        assert_eq!((output.as_bstr(), status), (real.stdout.as_bstr(), real.status.code()), "{script}");
    }
}

#[test]
fn work_that_prints_nothing_has_an_output_but_no_status() {
    for script in ["mkdir -p a/b", "ls >/dev/null 2>&1", "echo x >file", "mkdir a && touch a/b"] {
        let (prediction, real) = compare(script);
        assert_eq!(prediction.map(|it| (it.output, it.status)), Some((real.stdout, None)), "{script}");
    }
}

#[test]
fn there_is_no_answer_where_it_might_be_wrong() {
    let scripts = [
        "date",
        "echo $(date)",
        "echo 'a\\nb'",
        "echo -e a",
        "echo $NOT_SET",
        "echo $((1 + 1))",
        "printf %d 1",
        "cat none",
        "cd none && pwd",
        "cd none; pwd",
        "command -v no-such-tool || echo none",
        "command -v echo",
        "test -x VERSION && echo yes",
        "test -f /no/such/library.so || echo none",
        "[ a == a ] && echo same",
        "ls none >/dev/null || { echo bad; exit 1; }",
        "ls none >/dev/null || exit 1; echo good",
        "ls none 2>&1 >/dev/null",
        "mkdir sub 2>&1",
        "mkdir -v new",
        "echo a >VERSION; cat VERSION",
        "echo a >>log; echo done",
        "echo abc | sed 's/a./x/'",
        "set -e; false; echo a",
        "uname -p",
        "find none",
        "find . -newer VERSION",
        "find . -name",
        "echo a | grep b",
        "A=1; sh -c 'echo $A'",
        "exit 3; echo a",
    ];
    for script in scripts {
        assert_eq!(compare(script).0, None, "{script}");
    }
}

#[test]
fn an_answer_about_the_machine_is_local() {
    for (script, is_local) in [("uname", true), ("echo $V", true), ("command -v sh", true), ("cat VERSION", false)] {
        assert_eq!(compare(script).0.map(|it| it.is_local), Some(is_local), "{script}");
    }
}
