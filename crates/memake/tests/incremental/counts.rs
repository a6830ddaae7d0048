//! Counts statements, targets and the executions of queries.

use std::path::Path;
use std::sync::Arc;

use eval::{Dialect, Purpose};
use expect_test::expect;
use world::fs::Memory;

use crate::editor::{diagnostics, open};
use crate::make::Make;

const MAKEFILE: &str = "\
MAKEFLAGS += -Iinc
include flags.mk a.d b.d
COMPILE = $(COMPILER) $(OPTIMISE)
COMPILER = cache $(CC)
LINK = $(COMPILER) $(LIBRARIES)
.DEFAULT_GOAL = app
app: a.o b.o ; $(LINK)
%.o: %.c ; $(COMPILE) $<
";
const FLAGS: &str = "# Flags.\nOPTIMISE = -O1\nLIBRARIES = -lm\n";
const RECIPES: &str = "cache cc -O1 a.c\ncache cc -O1 b.c\ncache cc -lm\n";
const QUERIES: [&str; 5] = ["expand_var", "match_implicit_rule", "mtime", "parse", "resolve_include"];

fn work(make: &Make) -> String {
    let (statements, executions) = (make.statements(), make.executions());
    let counts = QUERIES.iter().filter_map(|query| Some(format!(", {query} {}", executions.get(*query)?)));
    format!("statements {statements}{}", counts.collect::<String>())
}

/// The work of a first dry run, and of one after each of a series of edits.
fn work_of_edits(purpose: Option<Purpose>) -> String {
    let files = Arc::new(Memory::new("/project"));
    let texts = [("Makefile", MAKEFILE), ("inc/flags.mk", FLAGS), ("a.d", "a.o: a.h\n"), ("b.d", "b.o: a.h\n")];
    let others = ["a.c", "b.c", "a.o", "b.o", "app", "a.h"].map(|name| (name, ""));
    texts.iter().chain(&others).for_each(|(name, text)| files.write(name, text));
    let mut make = Make::new(&Dialect::GNU, "/project", files.clone(), purpose);
    let edits = [
        ("first", None, RECIPES),
        ("no edit", None, RECIPES),
        ("comment", Some(("inc/flags.mk", FLAGS.replace("Flags.", "Flags,\n# on two lines."))), RECIPES),
        ("value", Some(("inc/flags.mk", FLAGS.replace("-O1", "-O2"))), &RECIPES.replace("-O1", "-O2")),
        ("prerequisite", Some(("b.d", "b.o: b.c\n".to_owned())), "cache cc -O2 a.c\ncache cc -lm\n"),
    ];
    let each = edits.iter().map(|(title, edit, recipes)| {
        edit.iter().for_each(|(name, text)| files.write(name, text));
        assert_eq!(make.dry_run(), *recipes);
        format!("{title}: {}\n", work(&make))
    });
    each.collect()
}

/// The statement with `-I` runs in every pass, since its folder may have come to lead elsewhere.
#[test]
fn with_a_timeline_only_what_an_edit_reaches_runs_again() {
    let work = work_of_edits(Some(Purpose::Watch));
    expect![[r#"
        first: statements 12, expand_var 3, match_implicit_rule 3, mtime 10, parse 4, resolve_include 1
        no edit: statements 1
        comment: statements 1, mtime 1, parse 1, resolve_include 1
        value: statements 3, expand_var 1, mtime 1, parse 1, resolve_include 1
        prerequisite: statements 2, match_implicit_rule 1, mtime 1, parse 1
    "#]]
    .assert_eq(&work);
    expect![[r#"
        first: statements 12, expand_var 3, match_implicit_rule 3, mtime 10, parse 4, resolve_include 1
        no edit: statements 1
        comment: statements 1, mtime 1, parse 1, resolve_include 1
        value: statements 3, expand_var 1, mtime 1, parse 1, resolve_include 1
        prerequisite: statements 2, match_implicit_rule 1, mtime 1, parse 1
    "#]]
    .assert_eq(&work_of_edits(Some(Purpose::Editor)));
}

#[test]
fn a_reading_after_a_remade_makefile_runs_each_statement_but_reuses_the_queries() {
    expect![[r#"
        first: statements 12, expand_var 3, match_implicit_rule 3, mtime 10, parse 4, resolve_include 1
        no edit: statements 12
        comment: statements 12, mtime 1, parse 1, resolve_include 1
        value: statements 12, expand_var 1, mtime 1, parse 1, resolve_include 1
        prerequisite: statements 12, match_implicit_rule 1, mtime 1, parse 1
    "#]]
    .assert_eq(&work_of_edits(None));
}

fn module(number: usize, flags: &str) -> String {
    format!("NAME := m{number}\nFLAGS := {flags}\ninclude library.mk\n")
}

/// The statements and targets that each step takes in the editor, with diagnostics and lints.
fn work_in_editor(dialect: &'static Dialect, modules: usize) -> String {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().canonicalize().unwrap();
    let includes: String = (0..modules).map(|number| format!("include m{number}.mk\n")).collect();
    let makefile = |top: &str, bottom: &str| format!("TOP = {top}\n.PHONY: all\nall:\n{includes}BOTTOM = {bottom}\n");
    let library = "$(NAME)_FLAGS := $(FLAGS)\nALL += $(NAME)\nall: $(NAME)\n$(NAME):\n\tcc $($@_FLAGS)\nDONE = 1\n";
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).unwrap();
    write("Makefile", &makefile("1", "1"));
    write("library.mk", library);
    (0..modules).for_each(|number| write(&format!("m{number}.mk"), &module(number, "-O1")));
    let (root, edited) = (folder.join("Makefile"), folder.join("m3.mk"));
    let mut workspace =
        open(&folder, dialect, &vec![(root.clone(), makefile("1", "1")), (edited.clone(), module(3, "-O1"))]);
    let mut step = |path: &Path, text: Option<String>| {
        let before = workspace.work();
        text.into_iter().for_each(|text| workspace.edit(path, text));
        diagnostics(&mut workspace, path);
        let view = &mut workspace.view(&root).unwrap();
        assert!(ide::hover(view, view.document.text().find("all:").unwrap()).is_some());
        (workspace.work().statements - before.statements, workspace.work().targets - before.targets)
    };
    let first = step(&root, None);
    assert!(first.0 as usize > 8 * modules && first.1 as usize > modules, "{first:?}");
    let steps = [
        ("hover", step(&root, None)),
        ("top", step(&root, Some(makefile("2", "1")))),
        ("bottom", step(&root, Some(makefile("2", "2")))),
        ("flags", step(&edited, Some(module(3, "-O2")))),
    ];
    format!("{steps:?}")
}

#[test]
fn an_edit_costs_the_same_in_a_project_of_any_size() {
    let small = Dialect::ALL.iter().map(|dialect| work_in_editor(dialect, 10)).collect::<Vec<_>>();
    expect![[r#"
        [("hover", (0, 0)), ("top", (1, 0)), ("bottom", (1, 0)), ("flags", (3, 0))]
        [("hover", (0, 0)), ("top", (1, 0)), ("bottom", (1, 0)), ("flags", (3, 0))]
        [("hover", (0, 0)), ("top", (1, 0)), ("bottom", (1, 0)), ("flags", (3, 0))]"#]]
    .assert_eq(&small.join("\n"));
    assert_eq!(Dialect::ALL.iter().map(|dialect| work_in_editor(dialect, 300)).collect::<Vec<_>>(), small);
    // Past the size from which lints wait for a pause.
    assert_eq!(work_in_editor(&Dialect::GNU, 5500), small[0]);
}
