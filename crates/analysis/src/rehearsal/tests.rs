use std::sync::Arc;

use world::Database;
use world::fs::Real;

use super::*;

/// Each act as `folder: words`, after a `?` if it may not run. A probe is answered by the real shell.
#[track_caller]
fn check(script: &str, expected: &[&str]) {
    let root = tempfile::tempdir().unwrap();
    for name in ["a/Makefile", "a/x.c", "b/y.c", "list"] {
        let path = root.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, "a one\nb two three\n").unwrap();
    }
    let (db, folder) = (Database::over(Arc::new(Real::default())), root.path().to_str().unwrap());
    let (programs, mut answers) = (Programs::default(), Answers::default());
    let makes = loop {
        let (environment, folder) = (Some(&b"HOME=/home\0V=1 2\0"[..]), folder.as_bytes());
        let setting = Setting {
            db: &db,
            folder,
            environment,
            programs: &programs,
            answers: &answers,
            is_pending: &|_| false,
            enters_scripts: false,
        };
        let mut acts = rehearse(script.as_bytes(), setting);
        acts.retain(|act| matches!(act.role, Role::Make | Role::HidesMake | Role::Unreadable));
        let probes: Vec<_> = acts.iter().flat_map(|act| act.doubt().probes().to_vec()).collect();
        if probes.is_empty() {
            break acts;
        }
        for probe in probes {
            let mut shell = std::process::Command::new("/bin/sh");
            let done = shell
                .args(["-c", str::from_utf8(&probe.script).unwrap()])
                .current_dir(base::path::as_path(&probe.folder))
                .output()
                .unwrap();
            answers.insert(probe, Some(Captured { output: done.stdout, status: done.status.code().unwrap() }));
        }
    };
    let show =
        |text: &Text| text.known().map_or("<unknown>".into(), |it| String::from_utf8_lossy(it).replace(folder, "."));
    let shown = makes.iter().map(|act| {
        let words: Vec<String> = act.words.iter().map(show).collect();
        format!("{}{}: {}", if act.guard.is_sure() { "" } else { "? " }, show(&act.folder), words.join("|"))
    });
    assert_eq!(shown.collect::<Vec<_>>(), expected);
    assert_eq!(std::fs::read_dir(root.path()).unwrap().count(), 3, "a probe has written a file");
}

#[test]
fn follows_loops_and_folders() {
    check("for d in a b; do cd $d && make && cd -; done", &["./a: make", "./b: make"]);
    check("for d in */; do (cd $d; make) || exit 1; done; make z", &["./a: make", "./b: make", ".: make|z"]);
    check("for d in a b; do [ -f $d/Makefile ] || continue; make -C $d; done", &[".: make|-C|a"]);
    check("while read d rest; do make -C $d \"$rest\"; done <list", &[".: make|-C|a|one", ".: make|-C|b|two three"]);
    check("cut -c1 list | while read d; do make $d; break; done", &[".: make|a"]);
    check("f() { make \"$@\"; return; make no; }; f 'x y' z; pushd a; popd; f", &[".: make|x y|z", ".: make"]);
    check("n=0; until [ $n -ge 2 ]; do n=$((n + 1)); make $n; done", &[".: make|1", ".: make|2"]);
}

#[test]
fn expands_words() {
    check(
        r#"x=a/b.c.d; make $V "$V" '' ${U:-u} ${V:+v} ${x##*/} ${x%.*} \* */*.c ~"#,
        &[".: make|1|2|1 2||u|v|b.c.d|a/b.c|*|a/x.c|b/y.c|/home"],
    );
    check("t=`echo all-x | sed s/-x//`; case $t in b*|a*) make $t;; *) make no;; esac", &[".: make|all"]);
    check("make `test -f z || echo 'src/'`z $(cd a && pwd)", &[".: make|src/z|./a"]);
}

#[test]
fn sees_through_wrappers() {
    check("env A=1 nice -n 5 timeout 9 flock .lock make x", &[".: make|x"]);
    check("sh -ec 'cd a; exec make $1; make no' sh x; eval make y", &["./a: make|x", ".: make|y"]);
    check("echo make -C a; command -v make; docker run make -C a", &[".: docker|run|make|-C|a"]);
}

#[test]
fn runs_only_what_looks() {
    check("if grep -q one list; then make yes; else make no; fi", &[".: make|yes"]);
    check("make $(touch new; mkdir made; echo x) $(ls >out) $(mktemp new.XXX)", &[".: make|<unknown>|<unknown>"]);
    check("./gen >list; cmp -s list a/x.c || make", &["? .: make"]);
}

#[test]
fn says_what_is_unknown() {
    check("if ./probe; then d=a; else d=b; fi; make -C $d", &[".: make|-C|<unknown>"]);
    check("./check || make fix; ./check && make sure", &["? .: make|fix", ".: make|sure"]);
    check("if ./check; then make; else echo no; exit 1; fi", &[".: make"]);
    check("./check || exit 0; make", &["? .: make"]);
    check("./configure; test -f new && cd a && make; make", &["? ./a: make", "<unknown>: make"]);
    check("make; fi", &[".: <unknown>|<unknown>"]);
}

#[test]
fn comes_to_an_end() {
    check("while ! test -f never; do sleep 1; done; make", &[".: make"]);
    check("f() { f; f; }; f", &[".: "]);
    check("x=1; while :; do x=$x$x; done", &[]);
    let (db, mut random) = (Database::default(), fastrand::Rng::with_seed(1));
    let words = "if then else fi for in do done while case esac ;; ; && || | ( ) { } ! x x=1 $x ${x#a} ` \" $( f break eval read \n";
    let words: Vec<&str> = words.split(' ').collect();
    for _ in 0..20_000 {
        let script: Vec<&str> = (0..random.usize(..12)).filter_map(|_| random.choice(&words).copied()).collect();
        let (programs, answers) = (&Programs { make: b"make".to_vec(), compilers: Vec::new() }, &Answers::default());
        let setting = Setting {
            db: &db,
            folder: b"/nowhere",
            environment: None,
            programs,
            answers,
            is_pending: &|_| false,
            enters_scripts: false,
        };
        assert!(rehearse(script.join(" ").as_bytes(), setting).iter().all(|act| act.role != Role::Make));
    }
}
