//! What the end-to-end cases of `--lint` do not show: that fixes work, and that no text makes a lint panic.

use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;

use analysis::excerpt::Written;
use analysis::lint::{Finding, Inert, Lint, lint};
use base::Name;
use eval::{Dialect, Invocation, Session};
use world::Database;

fn findings(dialect: &'static Dialect, text: &[u8]) -> (Session, Vec<Finding>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let mut invocation = Invocation::new(dialect, Name::new("/"));
    invocation.options.makefiles.push(file.path().as_os_str().as_bytes().to_vec());
    let mut session = Session::new(Database::default(), Rc::new(Inert), invocation);
    // An editor lints what came before an error, too.
    let _ = analysis::lint::read(&mut session, &[]);
    let found = lint(&mut session);
    (session, found)
}

fn check_fix(before: &str, after: &str) {
    let (session, found) = findings(&Dialect::GNU, before.as_bytes());
    let [Finding { fix: Some(fix), .. }] = found.as_slice() else { panic!("{found:?}") };
    let line = Written::at(&session.reading.sources, fix.site.at).unwrap().start.line as usize;
    let start: usize = before.split_inclusive('\n').take(line - 1).map(str::len).sum();
    let mut fixed = before.to_owned();
    let range = start + fix.site.range.start..start + fix.site.range.end;
    fixed.replace_range(range, str::from_utf8(&fix.replacement).unwrap());
    assert_eq!(fixed, after);
    assert_eq!(findings(&Dialect::GNU, after.as_bytes()).1, []);
}

#[test]
fn each_fix_removes_its_finding() {
    check_fix("NAME = é\nA = é $(NMAE)\n", "NAME = é\nA = é $(NAME)\n");
    check_fix("NAME = a\nA = $NAME\n", "NAME = a\nA = $(NAME)\n");
    check_fix("a.x:\n\tcp $HOME/a $@\n", "a.x:\n\tcp $$HOME/a $@\n");
    check_fix("clean:\n\trm a\n", ".PHONY: clean\nclean:\n\trm a\n");
    check_fix("a.x b.x:\n\ttouch a.x b.x\n", "a.x b.x &:\n\ttouch a.x b.x\n");
    check_fix("export A = $(shell id)\n", "export A := $(shell id)\n");
    check_fix("a.x: ; @make b\n", "a.x: ; @$(MAKE) b\n");
    check_fix("A = b \t# c\n", "A = b# c\n");
}

#[test]
fn the_manual_has_every_lint() {
    let manual = include_str!("../../../docs/lint.md");
    Lint::ALL.iter().for_each(|lint| assert!(manual.contains(&format!("| `{}` |", lint.name())), "{lint:?}"));
}

#[test]
fn every_site_lies_in_its_statement() {
    let pieces = "\n|\n|\n\t|\n\t|\\\n| | |:|: |=| = |;|#|# nolint: x|$|$(|)|'|\"|é|NAME|$(NMAE)|$NAME|$(call  NMAE,)|cd x|make|\
        clean|a.x b.x|export |$(shell a)|define A\n|\nendef\n|ifdef A\n|\nendif\n|.RECIPEPREFIX = >\n|\n>|NAME = a\n|\r";
    let pieces: Vec<&[u8]> = pieces.split('|').map(str::as_bytes).chain([&b"\xff"[..]]).collect();
    let (mut random, mut count) = (fastrand::Rng::with_seed(5), 0);
    for dialect in Dialect::ALL.iter().cycle().take(600) {
        let text: Vec<u8> = (0..14).flat_map(|_| pieces[random.usize(..pieces.len())]).copied().collect();
        let (session, found) = findings(dialect, &text);
        for site in found.iter().flat_map(|it| [&it.site].into_iter().chain(it.fix.iter().map(|fix| &fix.site))) {
            let written = Written::at(&session.reading.sources, site.at).unwrap();
            assert!(written.text.get(site.range.clone()).is_some(), "{}", text.escape_ascii());
            count += 1;
        }
    }
    assert!(count > 40, "only {count} findings");
}
