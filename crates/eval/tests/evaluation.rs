//! Reads makefiles from memory. No test here touches the disk or starts a process.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use base::{Name, words};
use eval::{Dialect, Invocation, Session, Stop};
use expect_test::{Expect, expect};
use world::fs::Memory;
use world::{Captured, Command, Database, Host, Message, Refusal, Stream, WriteMode};

/// Notes each effect. A command gives its own last argument as its output.
struct Log {
    text: RefCell<String>,
    files: Arc<Memory>,
}

impl Host for Log {
    fn print(&self, _: Stream, text: &[u8]) {
        self.text.borrow_mut().push_str(&String::from_utf8_lossy(text));
    }

    fn report(&self, message: &Message) {
        let place = message.position.map(|at| format!("{}:{}: ", at.file.bytes().escape_ascii(), at.line));
        self.print(Stream::Error, &base::cat!(place.unwrap_or_default(), message.text, "\n"));
    }

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        self.print(Stream::Out, &base::cat!("run ", words::join(command.arguments), "\n"));
        Ok(Captured { output: command.arguments.last().cloned().unwrap_or_default(), status: 0 })
    }

    fn write_file(&self, path: &[u8], text: &[u8], _: WriteMode) -> Result<(), Refusal> {
        self.files.write(str::from_utf8(path).unwrap(), text);
        Ok(())
    }
}

struct Project {
    log: Rc<Log>,
    session: Session,
}

impl Project {
    /// The fixture starts with `Makefile`, and a line `--- NAME` starts each further file.
    fn new(dialect: &'static Dialect, fixture: &str) -> Project {
        let files = Arc::new(Memory::new("/project"));
        for file in format!("Makefile\n{fixture}").split("--- ") {
            let (name, text) = file.split_once('\n').unwrap();
            files.write(name, text);
        }
        let log = Rc::new(Log { text: RefCell::default(), files: files.clone() });
        let invocation = Invocation::new(dialect, Name::new("/project"));
        Project { session: Session::new(Database::over(files), log.clone(), invocation), log }
    }

    /// Compares the effects of a reading, its error, and then each target's prerequisites.
    fn check(&mut self, expected: Expect) {
        self.session.forget_disk();
        if let Err(Stop::Fatal(fatal)) = self.session.read() {
            self.session.warn(fatal.at, base::cat!("*** ", fatal.text));
        }
        for target in self.session.snapshot().rules.targets().iter().filter(|it| !it.name.bytes().starts_with(b".")) {
            let names = target.rules.iter().flat_map(|rule| rule.prerequisites()).map(|it| it.name);
            self.log.print(Stream::Out, &base::cat!(target.name, " <- [", words::join(names), "]\n"));
        }
        expected.assert_eq(&self.log.text.take());
    }
}

fn check(fixture: &str, expected: Expect) {
    Project::new(&Dialect::GNU, fixture).check(expected);
}

#[test]
fn flavours_expand_at_different_times() {
    check(
        "A = 1\nR = $A\nS := $A\nA = 2\nS += $A\n$(info $R $S)\n",
        expect![[r#"
        2 1 2
    "#]],
    );
}

#[test]
fn a_template_makes_rules() {
    check(
        "define T\n$1.o: $1.c\nendef\n$(foreach x,a b,$(eval $(call T,$x)))\n",
        expect![[r#"
        a.o <- [a.c]
        b.o <- [b.c]
    "#]],
    );
}

#[test]
fn wildcards_and_includes_start_from_the_base_folder() {
    check(
        "include sub/*.mk\nall: $(wildcard */*.c) $(realpath sub/b.c none)\n--- sub/a.mk\n$(info in)\n--- sub/b.c\n",
        expect![[r#"
        in
        all <- [sub/b.c /project/sub/b.c]
    "#]],
    );
}

#[test]
fn a_file_that_was_just_written_is_seen() {
    check(
        "$(info [$(wildcard x)])\n$(file >x,text)\n$(info [$(wildcard x)] $(file <x))\n",
        expect![[r#"
        []
        [x] text
    "#]],
    );
}

#[test]
fn a_command_runs_once_for_each_expansion() {
    check(
        "R = $(shell echo r)\nS != echo s\n$(info $R $R $S $S)\n",
        expect![[r#"
        run echo s
        run echo r
        run echo r
        r r s s
    "#]],
    );
}

#[test]
fn an_error_names_the_line_and_keeps_what_came_before() {
    check(
        "a: b\ninclude other\nc: d\n--- other\n\n$(error stop)\n",
        expect![[r#"
        other:2: *** stop
        a <- [b]
    "#]],
    );
}

#[test]
fn a_second_reading_sees_edits() {
    let mut project = Project::new(&Dialect::GNU, "-include more\nall: $(wildcard *.c) $X\n--- a.c\n");
    project.check(expect![[r#"
        all <- [a.c]
    "#]]);
    project.log.files.remove("a.c");
    project.log.files.write("b.c", "");
    project.log.files.write("more", "X = x\n");
    project.check(expect![[r#"
        all <- [b.c x]
    "#]]);
}

#[test]
fn a_failed_read_is_no_answer() {
    for (makefile, expected) in [
        (
            "-include bad\n",
            expect![[r#"
            Makefile:1: *** bad: Input/output error
        "#]],
        ),
        (
            "all: $(wildcard bad)\n",
            expect![[r#"
            *** bad: Input/output error
        "#]],
        ),
        (
            "all: $(realpath bad)\n",
            expect![[r#"
            *** bad: Input/output error
        "#]],
        ),
    ] {
        let mut project = Project::new(&Dialect::GNU, makefile);
        project.log.files.damage("bad");
        project.check(expected);
    }
}

#[test]
fn bsd_loops_and_modifiers() {
    Project::new(&Dialect::BSD, ".for s in a.c b.c\n${s:R}.out: ${s}\n.endfor\n").check(expect![[r#"
        a.out <- [a.c]
        b.out <- [b.c]
    "#]]);
}

#[test]
fn plus_reads_its_configuration_first() {
    Project::new(&Dialect::PLUS, "all: $(FROM)\n--- make.conf\nFROM = conf\n").check(expect![[r#"
        all <- [conf]
    "#]]);
}
