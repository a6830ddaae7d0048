//! Counts the queries that a `--watch` cycle runs. It is alone in its process, since make changes the current folder
//! and waits for any child.

#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::{Duration, UNIX_EPOCH};

use base::Name;
use eval::{Dialect, Invocation, Session};
use expect_test::expect;
use graph::Status;
use memake::monitors::{MonitorOptions, Monitors};
use runner::Slots;
use runner::system::console::Console;
use runner::system::temporary::Folder;
use watch::Method;
use world::Database;

const MAKEFILE: &str = "OBJS := $(patsubst src/%.c,obj/%.o,$(wildcard src/*/*.c))\napp: $(OBJS)\n\t@touch $@\n\
                        obj/%.o: src/%.c\n\t@touch $@\n-include $(OBJS:.o=.d)\n";

fn write(name: &str, text: &str, second: u64) {
    fs::create_dir_all(std::path::Path::new(name).parent().unwrap()).unwrap();
    fs::write(name, text).unwrap();
    File::open(name).unwrap().set_modified(UNIX_EPOCH + Duration::from_secs(second)).unwrap();
}

/// The executions of each query, from saving one source until make is idle again.
fn executions(folders: usize) -> String {
    let scratch = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&scratch).unwrap();
    for stem in (0..folders * 10).map(|number| format!("m{}/f{number}", number / 10)) {
        write(&format!("src/{stem}.c"), "", 1000);
        write(&format!("obj/{stem}.d"), &format!("obj/{stem}.o: src/{stem}.c common.h\n"), 2000);
        write(&format!("obj/{stem}.o"), "", 2000);
    }
    write("common.h", "", 1000);
    write("Makefile", MAKEFILE, 1000);
    write("app", "", 3000);

    let counts = Arc::new(Mutex::new(BTreeMap::<String, usize>::new()));
    let log = counts.clone();
    let db = Database::logging(move |query| {
        *log.lock().unwrap().entry(query.split('(').next().unwrap().to_owned()).or_default() += 1;
    });
    let console = Rc::new(Console::new(b"make", 0, Folder::from_environment().0));
    let invocation = Invocation::new(&Dialect::GNU, Name::new(scratch.path().as_os_str().as_bytes()));
    let (mut session, mut slots) = (Session::new(db, console.clone(), invocation), Slots::default());
    let following = MonitorOptions { watch: Some(Method::Notify), ..MonitorOptions::default() };
    let monitors = Monitors::new(&following, None, &mut session, &console).unwrap();
    let mut watcher = monitors.watcher(&session, &console).unwrap();
    assert_eq!(watcher.cycle(&mut session, &mut slots), Ok(Status::Success));
    assert!(std::mem::take(&mut *counts.lock().unwrap())["match_implicit_rule"] >= folders * 10);

    write("src/m1/f12.c", "saved", 4000);
    watcher.await_change(&mut session).unwrap();
    let before = session.outside.work.get();
    assert_eq!(watcher.cycle(&mut session, &mut slots), Ok(Status::Success));
    let is_remade = |name| fs::metadata(name).unwrap().modified().unwrap() > UNIX_EPOCH + Duration::from_secs(4000);
    assert_eq!(["obj/m1/f12.o", "app", "obj/m1/f13.o"].map(is_remade), [true, true, false]);
    let work = session.outside.work.get();
    let (statements, targets) = (work.statements - before.statements, work.targets - before.targets);
    format!("{statements} statements, {targets} targets, {:?}", counts.lock().unwrap())
}

#[test]
fn a_save_runs_the_same_few_queries_in_a_tree_of_any_size() {
    let small = executions(3);
    expect![[r#"0 statements, 3 targets, {"mtime": 3}"#]].assert_eq(&small);
    assert_eq!(executions(100), small);
}
